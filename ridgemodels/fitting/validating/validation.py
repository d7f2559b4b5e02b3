"""Cross-validate a design or a resample, and read the curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ridgemodels._errors import counted, listing, warn
from ridgemodels.core import folds
from ridgemodels.core.absorb import absorb
from ridgemodels.core.blocks import Array, DenseSource
from ridgemodels.core.leave_groups_out import GroupsLeftOut
from ridgemodels.fitting.path import read_grid
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.validating.plan import Plan, read_folds
from ridgemodels.fitting.validating.scoring import score, scored, unwatched
from ridgemodels.fitting.validating.training import Remarks, Trainer
from ridgemodels.folds import Scheme

_GRID = 100
# Up to here, folds that split the levels halve k, or worse.
_FEW_ROWS_PER_LEVEL = 3


@dataclass(frozen=True)
class Validation:
    """A finished cross-validation.

    `table` has k, mse and se on the grid, and `chosen` the same at `k_min` and `k_1se`. `scored`
    counts the held-out rows, and `cautions` are the warnings that were given.
    """

    prepared: Prepared
    plan: Plan
    table: Array
    chosen: Array
    count: int
    scored: int
    closed_form: bool
    cautions: list[str]


def validate(
    prepared: Prepared, given: Any, k: Any, seed: Any, progress: bool | None
) -> Validation:
    plan = read_folds(prepared.with_penalty("cross_validate"), given, seed)
    grid = None if k is None else read_grid(k, "cross_validate")
    with scored(prepared, plan, progress) as (errors, remarks):
        k_min = folds.best_k(errors)
        ks = np.array([k_min, folds.largest_k_within(errors, k_min)])
        ks = np.r_[ks, _default_grid(errors.span, ks) if grid is None else grid]
        values = np.column_stack([ks, folds.curve(errors, np.nan_to_num(ks, posinf=np.inf))[:2].T])
    values[np.isnan(ks)] = np.nan
    cautions = _cautions(prepared, plan, remarks, k_min)
    for caution in cautions:
        warn(caution)
    closed_form, count = isinstance(errors, GroupsLeftOut), len(errors.weights)
    return Validation(
        prepared, plan, values[2:], values[:2], count, remarks.scored, closed_form, cautions
    )


def validated_k(prepared: Prepared, scheme: Scheme) -> float:
    """Return `k_min` alone, for a fit."""
    plan = read_folds(prepared.with_penalty(f"k={scheme!r}"), scheme)
    with scored(prepared, plan, None) as (errors, remarks):
        k = folds.best_k(errors)
    for caution in _cautions(prepared, plan, remarks, k):
        warn(caution)
    if np.isinf(k):
        warn(
            f"The held-out error under {scheme!r} falls all the way to k = ∞, so k is infinite and "
            "the penalized coefficients equal the prior mean: the regressors do not help."
        )
    return k


class Revalidation:
    """Repeats a scheme on resamples. Each row keeps its fold, so no copy predicts its original."""

    def __init__(self, prepared: Prepared, scheme: Scheme) -> None:
        self._rows = prepared.design.rows.in_memory(
            "Choosing k anew by folds", "Leave out reselect."
        )
        self._prepared, self._plan = prepared, read_folds(prepared, scheme)

    def k(self, values: Array, positions: Array) -> float:
        """Return `k_min` for these `positions`, with repeats, among the design's rows.

        `values` are all those rows' ``[X y]``, before any effects are absorbed.
        """
        weights, effects = self._rows.weights, self._rows.effects
        source = DenseSource(values[positions], None if weights is None else weights[positions])
        if effects is not None:
            source = absorb(source, [codes[positions] for codes in effects.codes])
        trainer = Trainer(self._prepared, self._plan, unwatched)
        return folds.best_k(score(trainer, source, self._plan.splits.take(positions)))


def _default_grid(span: Array, chosen: Array) -> Array:
    """Run from 0, and from where shrinkage begins to where it ends, with room for `chosen`."""
    inner = chosen[np.isfinite(chosen) & (chosen > 0)]
    low, high = min(span[1] / 100, *inner / 10, np.inf), max(100 * span[0], *10 * inner, 0.0)
    return np.r_[0.0, np.geomspace(low, high, _GRID)]


def _cautions(prepared: Prepared, plan: Plan, remarks: Remarks, k_min: float) -> list[str]:
    def holding_out(where: list[int]) -> str:
        more = " (among others)" if len(set(where)) > 1 else ""
        return f"Holding out {plan.name(min(where))}{more}"

    cautions = []
    if remarks.inert:
        where = [at for each in remarks.inert.values() for at in each]
        columns = sorted(remarks.inert, key=lambda column: remarks.inert[column][0])
        cautions.append(
            f"{holding_out(where)} leaves {listing(prepared.labels[columns], 6)} unidentified: the "
            "rows to train on say nothing of the coefficient, so there it stays at its prior mean "
            "(by default 0)."
        )
    elif remarks.deficient and k_min == 0:
        cautions.append(
            f"{holding_out(remarks.deficient)} leaves the columns linearly dependent, so the error "
            "at k = 0 is that of one least-squares fit of many (the shortest)."
        )
    if remarks.unconverged:
        cautions.append(
            f"{holding_out(remarks.unconverged)}, the M-estimator did not converge, so its last "
            "weights are used."
        )
    if remarks.unseen:
        cautions.append(
            f"The error leaves out {counted(remarks.unseen, 'held-out row')} whose effects the "
            "earlier periods do not give: a level was new, or had been a singleton."
        )
    if short := _split_short_effects(prepared, plan):
        cautions.append(
            f"The folds split the levels of {listing(short)}, which have few rows each and are "
            "absorbed from all rows. Held-out rows then help to predict themselves, so the error "
            "and k are too small. Hold out whole levels, with rm.folds.kfold(groups=...)."
        )
    return cautions


def _split_short_effects(prepared: Prepared, plan: Plan) -> list[str]:
    """Name the effects with few rows to a level, whose held-out rows' levels are trained on."""
    effects = prepared.design.effects
    rows: Any = prepared.design.rows
    if effects is None or plan.forecasts:
        return []
    short = np.flatnonzero(prepared.nobs <= _FEW_ROWS_PER_LEVEL * np.array(effects.counts))
    if plan.dealer is not None:  # on Dask, only random rows are known to split them
        return [effects.names[at] for at in short if plan.dealer.column is None]

    def split(codes: Array) -> bool:
        train, held = plan.splits[0]
        return bool(np.isin(codes[held], codes[train]).mean() > 0.5)

    return [effects.names[at] for at in short if split(rows.effects.codes[at])]
