"""Read `folds`: from a count, labels, a splitter or a scheme to the rows of each fold."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import folds as schemes
from ridgemodels._errors import RidgeError, counted, warn
from ridgemodels.core import splits
from ridgemodels.core.blocks import Array
from ridgemodels.core.splits import Runs, Splits
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.validating.fold_labels import Dealer, key_order, read_labels
from ridgemodels.fitting.validating.splitters import (
    goes_by_time,
    is_pairs,
    is_splitter,
    read_pairs,
    run_splitter,
)
from ridgemodels.folds import Blocks, KFold, Rolling

_ON_DASK = "Use a count of folds, a column of fold labels, or rm.folds.kfold."


@dataclass(frozen=True)
class Plan:
    """The folds of a design's rows. On Dask, `splits` has no cells, and a `dealer` gives them.

    `scheme` names the folds, and `words` says what they hold out. Messages call a fold by its
    `noun` and its entry in `names`. Folds that are `forecasts` may learn nothing from other rows.
    """

    splits: Splits
    scheme: str
    words: str
    noun: str
    names: pd.Index
    forecasts: bool = False
    dealer: Dealer | None = None

    def name(self, at: int) -> str:
        label = self.names[at]
        if isinstance(label, pd.Timestamp) and label == label.normalize():
            label = label.date()
        return f"{self.noun} {label!r}" if isinstance(label, str) else f"{self.noun} {label}"


def read_folds(prepared: Prepared, given: Any, seed: Any = 0) -> Plan:
    """Return the plan for whatever `cross_validate` takes as `folds`."""
    prepared.rows.require("Cross-validation")
    if isinstance(given, numbers.Number):
        given = schemes.kfold(given, seed=seed)  # type: ignore[arg-type]
    elif _has_another_seed(given, seed):
        raise RidgeError(
            "seed applies only to a count of folds. Leave it out, and give it to rm.folds.kfold "
            "or to the splitter."
        )
    check_called(given)
    if isinstance(given, KFold):
        return _kfold(prepared, given) if given.groups is None else _grouped(prepared, given)
    if isinstance(given, Blocks):
        return _blocks(prepared.design.rows.in_memory("rm.folds.blocks", _ON_DASK), given)
    if isinstance(given, Rolling):
        return _rolling(prepared, given)
    if is_splitter(given):
        return _from_splitter(prepared.design.rows.in_memory("A splitter", _ON_DASK), given)
    if is_pairs(given):
        return _from_pairs(prepared.design.rows.in_memory("A list of folds", _ON_DASK), given)
    if not isinstance(given, str) and not hasattr(given, "__len__"):
        raise RidgeError(
            "folds must be a count, a column's name, a label for each row, a scikit-learn "
            f"splitter, or one of rm.folds.kfold, blocks and rolling; got {given!r}."
        )
    return _labelled(prepared, given)


def _has_another_seed(given: Any, seed: Any) -> bool:
    """Say whether `seed` was set in vain for folds that are random."""
    if isinstance(seed, numbers.Integral) and seed == 0:
        return False
    if isinstance(given, KFold):
        return bool(given.seed != seed)
    return is_splitter(given) and getattr(given, "shuffle", hasattr(given, "random_state"))


def check_called(given: Any) -> None:
    """Refuse ``rm.folds.kfold`` where ``rm.folds.kfold()`` was meant."""
    if any(given is each for each in (schemes.kfold, schemes.blocks, schemes.rolling)):
        raise RidgeError(f"Call rm.folds.{given.__name__}, as in rm.folds.{given.__name__}(20).")


def _numbered(cells: Array, count: int, scheme: str, words: str, dealer: Dealer | None) -> Plan:
    runs = Runs(cells, splits.each_left_out(count))
    return Plan(runs, scheme, words, "fold", pd.RangeIndex(1, count + 1), dealer=dealer)


def _kfold(prepared: Prepared, scheme: KFold) -> Plan:
    nobs = prepared.design.moments.nobs
    _check_enough(scheme.n, "folds", nobs, "row")
    words = f"random rows (seed {scheme.seed})"
    if prepared.rows.lazy:
        dealer = Dealer(scheme.n, scheme.seed)
        return _numbered(np.zeros(0, dtype=int), scheme.n, repr(scheme), words, dealer)
    rows: Any = prepared.design.rows
    cells = splits.deal(nobs, scheme.n, scheme.seed)
    if rows.keys is not None:
        cells[key_order(rows)] = cells.copy()
    return _numbered(cells, scheme.n, repr(scheme), words, None)


def _grouped(prepared: Prepared, scheme: KFold) -> Plan:
    codes, labels = read_labels(prepared, scheme.groups, "groups")
    _check_enough(scheme.n, "folds", len(labels), "group")
    fold_of_label, dealer = splits.deal(len(labels), scheme.n, scheme.seed), None
    if prepared.rows.lazy:
        dealer = Dealer(scheme.n, 0, scheme.groups, labels, fold_of_label)
    by = f" by {scheme.groups!r}" if isinstance(scheme.groups, str) else ""
    words = f"whole groups, out of {len(labels):,}{by} (seed {scheme.seed})"
    return _numbered(fold_of_label[codes], scheme.n, repr(scheme), words, dealer)


def _labelled(prepared: Prepared, given: Any) -> Plan:
    codes, labels = read_labels(prepared, given, "folds")
    if len(labels) < 2:
        raise RidgeError(
            "The fold labels put all rows in one fold, which leaves none to train on. Use labels "
            "that vary."
        )
    runs, dealer = Runs(codes, splits.each_left_out(len(labels))), None
    if prepared.rows.lazy:
        dealer = Dealer(len(labels), 0, given, labels, np.arange(len(labels)))
    if isinstance(given, str):
        words = f"the rows of one value of {given!r}"
        return Plan(runs, f"by {given}", words, given, labels, dealer=dealer)
    return Plan(runs, "by label", "the rows of one label", "fold", labels)


def _periods(rows: Rows) -> tuple[Array, pd.Index, str]:
    """Return each row's period, the periods' labels, and what one is called."""
    keys = rows.keys
    if keys is not None and keys.time is not None:
        return pd.factorize(keys.time, sort=True)[0], pd.Index(keys.periods), "period"
    if keys is not None:
        warn(
            f"The model has unit={keys.unit_name!r} and no time, so each row counts as a period "
            "of its own, in the table's order. Give time= to hold out all units' periods together."
        )
    return np.arange(rows.nobs), rows.labels, "row"


def _blocks(rows: Rows, scheme: Blocks) -> Plan:
    cells, periods, noun = _periods(rows)
    _check_enough(scheme.n, "blocks", len(periods), noun)
    bounds = splits.in_blocks(len(periods), scheme.n, min(scheme.gap, len(periods)))
    if not np.diff(bounds[:, ::2]).sum(axis=(1, 2)).all():
        raise RidgeError(
            f"With gap={scheme.gap}, a block leaves none of the {counted(len(periods), noun)} to "
            "train on. Use a smaller gap, or more blocks."
        )
    words = f"a run of {noun}s, out of {len(periods):,}"
    if scheme.gap:
        words += f", and leaves {scheme.gap:,} more on each side out of training"
    return Plan(Runs(cells, bounds), repr(scheme), words, "block", pd.RangeIndex(1, scheme.n + 1))


def _rolling(prepared: Prepared, scheme: Rolling) -> Plan:
    rows = prepared.design.rows.in_memory("rm.folds.rolling", _ON_DASK)
    cells, periods, noun = _periods(rows)
    if (most := len(periods) - scheme.horizon) < scheme.start:
        remedy = f"Use a start of at most {most:,}." if most > 0 else "Use a shorter horizon."
        if noun == "period" and len(named := np.flatnonzero(periods == scheme.start)):
            remedy = f"start is a count: to train through {scheme.start}, use {named[0] + 1}."
        raise RidgeError(
            f"start={scheme.start} with horizon={scheme.horizon} lies beyond the sample, which "
            f"has {counted(len(periods), noun)} once incomplete rows are dropped. {remedy}"
        )
    _refuse_time_effects(prepared, rows, cells)
    runs = Runs(cells, splits.by_origin(len(periods), scheme.start, scheme.horizon, scheme.window))
    trained = (
        f"all {noun}s" if scheme.window is None else f"the last {counted(scheme.window, noun)}"
    )
    words = f"one {noun}, forecast {scheme.horizon:,} ahead from {trained} up to then"
    return Plan(runs, repr(scheme), words, noun, periods[runs.bounds[:, 1, 0]], forecasts=True)


def _refuse_time_effects(prepared: Prepared, rows: Rows, periods: Array) -> None:
    """Refuse an effect none of whose levels lasts beyond one period."""
    if prepared.design.effects is None or rows.effects is None:
        return
    for name, codes in zip(prepared.design.effects.names, rows.effects.codes, strict=True):
        period_of_level = np.zeros(codes.max() + 1, dtype=int)
        period_of_level[codes] = periods
        if (period_of_level[codes] == periods).all():
            raise RidgeError(
                f"rm.folds.rolling cannot forecast with the time effect {name!r}, since no earlier "
                "period tells a later one's. Leave it out, use a trend, or use rm.folds.blocks."
            )


def _check_enough(count: int, what: str, available: int, noun: str) -> None:
    if count > available:
        remedy = f"Use at most {available:,}." if available > 1 else f"Use more {noun}s."
        raise RidgeError(
            f"There are more {what} ({count:,}) than {noun}s ({available:,}) to hold out. {remedy}"
        )


def _from_splitter(rows: Rows, splitter: Any) -> Plan:
    name = type(splitter).__name__
    made, reordered = run_splitter(rows, splitter)
    words = f"the rows that {name} chooses"
    if reordered:
        words += ", having been given them in order of time"
    names = pd.RangeIndex(1, len(made) + 1)
    return Plan(made, name, words, "fold", names, forecasts=goes_by_time(splitter))


def _from_pairs(rows: Rows, pairs: Any) -> Plan:
    made = read_pairs(rows, pairs, "the list")
    return Plan(made, "as listed", "the rows listed", "fold", pd.RangeIndex(1, len(made) + 1))
