"""Score folds by the cheapest way that is right for them: moments, refits or the closed form."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from ridgemodels import _limits
from ridgemodels.core.blocks import Source
from ridgemodels.core.fold_moments import Subset, merge_by_cell, moments_by_cell
from ridgemodels.core.folds import FoldErrors
from ridgemodels.core.leave_groups_out import GroupsLeftOut
from ridgemodels.core.moments import Moments, reduce_rows
from ridgemodels.core.parallel import one_thread
from ridgemodels.core.problem import Problem
from ridgemodels.core.splits import Runs, Splits
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.validating.fold_labels import Dealer
from ridgemodels.fitting.validating.plan import Plan
from ridgemodels.fitting.validating.training import Remarks, Trainer
from ridgemodels.report.progress import progress_bar

# More folds than this, averaging at most this many rows, are left out by the closed form.
MANY_GROUPS, SMALL_GROUP = 200, 20


@contextmanager
def scored(
    prepared: Prepared, plan: Plan, progress: bool | None
) -> Iterator[tuple[FoldErrors, Remarks]]:
    """Score the folds. The bar stays open, as the closed form's work is in reading the curve."""
    rows: Any = prepared.design.rows
    total = None if _has_closed_form(prepared, plan, plan.splits) else len(plan.splits)
    with progress_bar("Cross-validation", "fold", total, progress) as advance:
        trainer = Trainer(prepared, plan, advance)
        if plan.dealer is not None and isinstance(plan.splits, Runs):
            by_cell = by_partition(prepared, plan.dealer)
            errors: FoldErrors = trainer.score_moments(by_cell, plan.splits.bounds)
        else:
            errors = score(trainer, rows, plan.splits)
        with threads(prepared):
            yield errors, trainer.remarks


def score(trainer: Trainer, source: Source, splits: Splits) -> FoldErrors:
    """Score rows in memory: the design's, or a resample's."""
    prepared, plan = trainer.prepared, trainer.plan
    if _has_closed_form(prepared, plan, splits) and isinstance(splits, Runs):
        problem = prepared.problem
        if source is not prepared.rows:
            problem = Problem(reduce_rows(source), problem.penalty)
        groups = GroupsLeftOut(source, problem, splits.cells, trainer.advance)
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
        with threads(prepared):
            return trainer.score_moments(by_cell, splits.bounds)
    with threads(prepared):
        return trainer.score_rows(source, splits)


def _has_closed_form(prepared: Prepared, plan: Plan, splits: Splits) -> bool:
    if len(splits) <= MANY_GROUPS or prepared.options.robust or plan.dealer is not None:
        return False
    if not isinstance(splits, Runs) or not splits.leaves_each_out:
        return False
    return len(splits.cells) <= SMALL_GROUP * len(splits)


def threads(prepared: Prepared) -> Any:
    """Keep BLAS to one thread where the matrices are small."""
    small = min(prepared.nobs, len(prepared.labels)) < 200
    return one_thread() if small else nullcontext()


def unwatched(done: int) -> None:
    """Count work for no bar."""


def by_partition(prepared: Prepared, dealer: Dealer) -> dict[int, Moments]:
    """Return each fold's moments, from one pass over Dask's partitions."""
    width = len(prepared.labels) + 1
    _limits.check_cells(
        min(dealer.count * width, prepared.nobs),
        width,
        f"Keeping {dealer.count:,} folds apart",
        "Use fewer folds, as in rm.folds.kfold(10, groups=...).",
    )
    work = partial(_partition_moments, dealer=dealer)
    return prepared.rows.reduce(work, merge_by_cell, columns=dealer.columns)


def _partition_moments(rows: Rows, dealer: Dealer) -> dict[int, Moments]:
    return moments_by_cell(rows, dealer(rows))
