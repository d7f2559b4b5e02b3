"""Cross-validate a design: choose how to score its folds, and read the curve."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, counted, listing, warn
from ridgemodels.core import folds
from ridgemodels.core.absorb import absorb
from ridgemodels.core.blocks import Array, DenseSource, Source, times
from ridgemodels.core.fold_moments import MergedRuns, Subset, merge_by_cell, moments_by_cell
from ridgemodels.core.folds import FoldErrors
from ridgemodels.core.leave_groups_out import GroupsLeftOut
from ridgemodels.core.moments import Moments, merge, reduce_rows
from ridgemodels.core.parallel import one_thread
from ridgemodels.core.problem import Problem
from ridgemodels.core.splits import Runs, Splits
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.path import read_grid
from ridgemodels.fitting.plan import Dealer, Plan, read_folds
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.training import Advance, Remarks, Trainer, held_out
from ridgemodels.folds import Scheme
from ridgemodels.report.progress import progress_bar

# More folds than this, averaging at most this many rows, are left out by the closed form.
MANY_GROUPS, SMALL_GROUP = 200, 20
_GRID = 100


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
    with _scored(prepared, plan, progress) as (errors, remarks):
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
    with _scored(prepared, plan, None) as (errors, remarks):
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
        trainer = Trainer(self._prepared, self._plan, _unwatched)
        return folds.best_k(_score(trainer, source, self._plan.splits.take(positions), _unwatched))


def predictions(validation: Validation, ks: Array) -> Any:
    """Return each row's held-out prediction, with a column per k; for Dask, at one k."""
    prepared, plan = validation.prepared, validation.plan
    rows: Any = prepared.design.rows
    trainer = Trainer(prepared, plan, _unwatched)
    if plan.dealer is not None and isinstance(plan.splits, Runs):
        if len(ks) > 1:
            raise RidgeError("On Dask data, predictions takes one k at a time.")
        merged = MergedRuns(_by_partition(prepared, plan.dealer), merge)
        problems = dict(trainer.from_moments(merged, plan.splits.bounds))
        work = partial(_predict_partition, dealer=plan.dealer, problems=problems, ks=ks)
        return rows.series(work, columns=_read_by(plan.dealer))
    _limits.check_cells(rows.nobs, len(ks), "predictions", "Ask for fewer values of k.")
    if validation.closed_form and isinstance(plan.splits, Runs):
        errors = GroupsLeftOut(rows, prepared.problem, plan.splits.cells, _unwatched).by_row(ks)
        if rows.weights is not None:
            errors /= np.sqrt(rows.weights)[:, None]
        raw = rows if rows.effects is None else rows.effects.raw
        response = times(raw, np.zeros(rows.width), np.eye(rows.width + 1)[-1], weighted=False)
        return pd.DataFrame((response + rows.baseline - errors.T).T, rows.labels)
    out, seen = np.full((rows.nobs, len(ks)), np.nan), np.zeros(rows.nobs, dtype=bool)
    with _threads(prepared):
        for fold in trainer.from_rows(rows, plan.splits):
            if seen[fold.rows].any():
                raise RidgeError(
                    f"{plan.scheme} holds some rows out more than once, so they have no one "
                    "prediction. Use folds that hold each row out at most once."
                )
            out[fold.rows], seen[fold.rows] = fold.forecasts.at(ks)[0], True
    return pd.DataFrame((out.T + rows.baseline).T, rows.labels)


@contextmanager
def _scored(
    prepared: Prepared, plan: Plan, progress: bool | None
) -> Iterator[tuple[FoldErrors, Remarks]]:
    """Score the folds. The bar stays open, as the closed form's work is in reading the curve."""
    total = None if _has_closed_form(prepared, plan, plan.splits) else len(plan.splits)
    with progress_bar("Cross-validation", "fold", total, progress) as advance:
        trainer = Trainer(prepared, plan, advance)
        if plan.dealer is not None and isinstance(plan.splits, Runs):
            by_cell = _by_partition(prepared, plan.dealer)
            errors: FoldErrors = trainer.score_moments(by_cell, plan.splits.bounds)
        else:
            errors = _score(trainer, prepared.design.rows.in_memory("", ""), plan.splits, advance)
        with _threads(prepared):
            yield errors, trainer.remarks


def _score(trainer: Trainer, source: Source, splits: Splits, advance: Advance) -> FoldErrors:
    """Score rows in memory, by the cheapest way that is right for them."""
    prepared, plan = trainer.prepared, trainer.plan
    if _has_closed_form(prepared, plan, splits) and isinstance(splits, Runs):
        problem = prepared.problem
        if source is not prepared.rows:
            problem = Problem(reduce_rows(source), problem.penalty)
        groups = GroupsLeftOut(source, problem, splits.cells, advance)
        # A refit of a few groups names the columns that depend on them. In wide data all do.
        needed = groups.needed(unpenalized=True)[:1].tolist()
        if problem.spectrum.df:
            needed += groups.needed(unpenalized=False)[:3].tolist()
        for at in needed:
            trainer.fit(at, Subset.of(source, splits[at][0]))
        trainer.remarks.scored = source.nobs
        return groups
    refits = prepared.options.robust or (source.effects is not None and plan.forecasts)
    # Moments save nothing unless they are shorter than the rows.
    if isinstance(splits, Runs) and not refits and source.nobs > 2 * source.width:
        splits = splits.coarsened()
        by_cell = moments_by_cell(source, splits.cells)
        with _threads(prepared):
            return trainer.score_moments(by_cell, splits.bounds)
    with _threads(prepared):
        return trainer.score_rows(source, splits)


def _has_closed_form(prepared: Prepared, plan: Plan, splits: Splits) -> bool:
    if len(splits) <= MANY_GROUPS or prepared.options.robust or plan.dealer is not None:
        return False
    if not isinstance(splits, Runs) or not splits.leaves_each_out:
        return False
    return len(splits.cells) <= SMALL_GROUP * len(splits)


def _threads(prepared: Prepared) -> Any:
    small = min(prepared.nobs, len(prepared.labels)) < 200
    return one_thread() if small else nullcontext()


def _unwatched(done: int) -> None:
    """Count work for no bar."""


def _by_partition(prepared: Prepared, dealer: Dealer) -> dict[int, Moments]:
    width = len(prepared.labels) + 1
    _limits.check_cells(
        min(dealer.count * width, prepared.nobs),
        width,
        f"Keeping {dealer.count:,} folds apart",
        "Use fewer folds, as in rm.folds.kfold(10, groups=...).",
    )
    work = partial(_partition_moments, dealer=dealer)
    return prepared.rows.reduce(work, merge_by_cell, columns=_read_by(dealer))


def _read_by(dealer: Dealer) -> list[str]:
    return [] if dealer.column is None else [dealer.column]


def _partition_moments(rows: Rows, dealer: Dealer) -> dict[int, Moments]:
    return moments_by_cell(rows, dealer(rows))


def _predict_partition(
    rows: Rows, dealer: Dealer, problems: dict[int, Problem], ks: Array
) -> Array:
    out = np.full(rows.nobs, np.nan)
    cells = dealer(rows) if rows.nobs else np.zeros(0, dtype=int)
    for at in problems.keys() & set(np.unique(cells).tolist()):
        fold = held_out(problems[at], rows, np.flatnonzero(cells == at))
        out[fold.rows] = fold.forecasts.at(ks)[0][:, 0]
    return out + rows.baseline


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
    return cautions
