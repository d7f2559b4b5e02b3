"""Take folds from anything with scikit-learn's `split` method, or from what that yields."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, gather
from ridgemodels.core.splits import Listed, Splits
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.validating.fold_labels import coded, key_order

_Pairs = list[tuple[Array, Array]]


def is_splitter(given: Any) -> bool:
    return not isinstance(given, str | bytes) and callable(getattr(type(given), "split", None))


def is_pairs(given: Any) -> bool:
    """Say whether these are ``(train, test)`` pairs, as `split` yields, and not labels."""
    if not isinstance(given, list | tuple) or not given:
        return isinstance(given, Iterator)
    return isinstance(given[0], list | tuple) and any(map(pd.api.types.is_list_like, given[0]))


def goes_by_time(splitter: Any) -> bool:
    return any(kind.__name__ == "TimeSeriesSplit" for kind in type(splitter).__mro__)


def run_splitter(rows: Rows, splitter: Any) -> tuple[Splits, bool]:
    """Return a splitter's folds, and whether the rows were put in order of time for it."""
    name = type(splitter).__name__
    if len(labels := getattr(splitter, "test_fold", range(rows.nobs))) != rows.nobs:
        if len(labels) != len(rows.table):
            raise RidgeError(
                f"{name} has {len(labels):,} labels for {len(rows.table):,} rows. Give it one for "
                "each row of the table."
            )
        return read_pairs(rows, splitter.split(), name), False
    order = key_order(rows) if goes_by_time(splitter) else np.arange(rows.nobs)
    grouped = "Group" in name and type(splitter).__module__.startswith("sklearn.")
    groups = _units(rows, name) if grouped else None
    values = gather(rows if rows.effects is None else rows.effects.raw, order)
    try:
        made = splitter.split(values[:, :-1], values[:, -1], groups)
        pairs = [(order[train], order[held]) for train, held in made]
    except (ValueError, IndexError, TypeError) as error:
        raise RidgeError(
            f"{name} cannot split the {rows.nobs:,} fitted rows: {str(error).rstrip('.')}. Change "
            "its settings, or use rm.folds."
        ) from error
    return _checked(pairs, rows.nobs, name), bool((np.diff(order) < 0).any())


def read_pairs(rows: Rows, given: Any, name: str) -> Splits:
    """Return folds that are given as positions in the table, less the rows that are not fitted."""
    place = np.nan_to_num(rows.spread(np.arange(rows.nobs)), nan=-1).astype(int)
    try:
        pairs = [(place[np.asarray(train)], place[np.asarray(held)]) for train, held in given]
    except (ValueError, IndexError, TypeError) as error:
        raise RidgeError(
            f"Each fold must be a pair (train, test) of positions among the table's {len(place):,} "
            "rows, as a splitter's split gives. Correct them, or give a label for each row."
        ) from error
    # A fold with a side whose rows are all dropped, as a lag drops the first period, is no fold.
    kept = [pair for pair in pairs if not any(len(side) and side.max() < 0 for side in pair)]
    fitted = [(train[train >= 0], held[held >= 0]) for train, held in kept or pairs]
    return _checked(fitted, rows.nobs, name)


def _units(rows: Rows, name: str) -> Array:
    keys = rows.keys
    if keys is None or keys.unit_name is None:
        raise RidgeError(
            f"{name} takes its groups from the model's unit, and it has none. Give unit=, or "
            "use rm.folds.kfold(groups=...), or give the groups themselves as folds."
        )
    return coded(rows, keys.unit_name, "unit")[0]


def _checked(pairs: _Pairs, nobs: int, name: str) -> Splits:
    if not pairs:
        raise RidgeError(f"{name} made no folds. Change its settings, or use rm.folds.")
    for at, (train, held) in enumerate(pairs, 1):
        if not len(train) or not len(held) or np.isin(held, train).any():
            raise RidgeError(
                f"Fold {at} of {name} must train on some rows and hold out others, with none in "
                "both. Change its settings, or use rm.folds."
            )
    return Listed(pairs, nobs).simplified()
