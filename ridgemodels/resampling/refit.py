"""Fit resamples as the original was fitted: in a batch where possible, else one at a time."""

from collections import Counter
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, reason_of, refusal
from ridgemodels.core import batch
from ridgemodels.core.blocks import Array, DenseSource, gather, times
from ridgemodels.core.moments import Moments, reduce_rows
from ridgemodels.core.parallel import one_thread
from ridgemodels.core.problem import Problem
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.robust import robust_weights
from ridgemodels.inference.fit import Fit


@dataclass
class Refits:
    """A row per resample, NaN where one failed. `params` runs over ``[1, X]``.

    `failures` counts resamples by reason, and `constant` by the column that they held constant.
    """

    params: Array
    gof: Array
    k: Array
    failures: Counter[str] = field(default_factory=Counter)
    constant: Counter[int] = field(default_factory=Counter)


class Refitter:
    """Fills in `out`. With `reselect`, k and robust weights are worked out for each resample."""

    def __init__(self, fit: Fit, reselect: bool, reps: int) -> None:
        self.prepared, self.request, self.choice = fit.prepared, fit.request, fit.choice
        self.solution, self.reselect = fit.solution, reselect
        self.problem = self.solution.problem
        # Robust weights are chosen anew from all rows, those that the first fit rejected too.
        self.rows: Any = self.prepared.design.rows if reselect else self.prepared.rows
        k = np.nan if self.choice.k is None else self.choice.k
        shape = (reps, *np.shape(k))
        ks = np.full(shape, np.nan) if reselect else np.broadcast_to(k, shape)
        params = np.full((reps, len(self.prepared.labels)), np.nan)
        self.out = Refits(params, np.full(reps, np.nan), ks)

    @cached_property
    def coordinates(self) -> Array:
        """Each weighted row in the fit's orthonormal basis, then its least-squares residual."""
        return times(
            self.rows, self.problem.origin, self.problem.row_basis(self.problem.least_squares)
        )

    @cached_property
    def _dense(self) -> Array:
        rows: Rows = self.rows
        return np.ascontiguousarray(gather(rows, np.arange(rows.nobs)))

    def by_counts(self, start: int, counts: Array) -> Iterable[int]:
        """Fit resamples given as counts of rows, yielding how many more are done."""
        left = np.arange(len(counts))
        if not self.reselect and batch.can_batch(self.solution):
            params, gof, weak = batch.refit_counts(
                self.solution, self.choice.shrink, self.coordinates, counts
            )
            done = start + left[~weak]
            self.out.params[done], self.out.gof[done] = params[~weak], gof[~weak]
            left = left[weak]
            yield len(counts) - len(left)
        with self._threads():
            for at in left.tolist():
                self.one(start + at, self._resample(counts[at]))
                yield 1

    def _threads(self) -> AbstractContextManager[Any]:
        small = min(self.rows.nobs, self.rows.width) < 500
        return one_thread() if small else nullcontext()

    def _resample(self, counts: Array) -> DenseSource | Moments:
        weights = np.ones(len(counts)) if self.rows.weights is None else self.rows.weights
        if self.reselect:
            # Leave-one-out and M-estimators tell a repeated row from a heavier one.
            chosen = np.repeat(np.arange(len(counts)), counts)
            return DenseSource(self._dense[chosen], weights[chosen])
        drawn = counts > 0
        moments = reduce_rows(DenseSource(self._dense[drawn], (weights * counts)[drawn]))
        return replace(moments, nobs=int(counts.sum()))

    def by_errors(self, start: int, errors: Array) -> Iterable[int]:
        """Fit the least-squares values plus each row of weighted `errors`."""
        if not self.reselect:
            fits = batch.refit_errors(self.solution, self.coordinates[:, :-1], errors)
            done = slice(start, start + len(errors))
            self.out.params[done], self.out.gof[done] = fits
            yield len(errors)
            return
        values, weights = self._dense.copy(), self.rows.weights
        root = 1.0 if weights is None else np.sqrt(weights)
        with self._threads():
            for at, row in enumerate(errors, start):
                values[:, -1] = self._dense[:, -1] + (row - self.coordinates[:, -1]) / root
                self.one(at, DenseSource(values, weights))
                yield 1

    def one(self, at: int, resample: DenseSource | Moments) -> None:
        """Fit one resample exactly, or record why it cannot be fitted."""
        try:
            self._fit(at, resample)
        except (RidgeError, np.linalg.LinAlgError) as error:
            self.out.failures[reason_of(error)] += 1

    def _fit(self, at: int, resample: DenseSource | Moments) -> None:
        penalty, choice = self.problem.penalty, self.choice
        source = resample if isinstance(resample, DenseSource) else None
        problem = Problem(
            resample if isinstance(resample, Moments) else reduce_rows(resample), penalty
        )
        if source is not None and self.prepared.options.robust:  # rows are passed only to reselect
            weights, converged = robust_weights(source, problem, self.prepared.options.robust)
            if not converged:
                raise refusal("the M-estimator did not converge")
            weights = weights if source.weights is None else weights * source.weights
            source = DenseSource(source.values[weights > 0], weights[weights > 0])
            problem = Problem(reduce_rows(source), penalty)
        if problem.spectrum.unpenalized < self.problem.spectrum.unpenalized:
            raise refusal("an unpenalized column was constant, or depended on the others")
        if self.reselect:
            over_rows = None if source is None else lambda work: work(source)
            choice = self.request.choose(problem, self.prepared.labels, over_rows)
        solution = choice.solve(problem)
        if not solution.identified and problem.spectrum.rank < self.problem.spectrum.rank:
            raise refusal("at k = 0 a column was constant, or depended on the others")
        self.out.params[at], self.out.gof[at] = solution.reported, solution.stats.gof
        self.out.constant.update(problem.constant.tolist())
        if self.reselect and choice.k is not None:
            if self.out.k.ndim == 1:
                self.out.k[at] = np.nan if np.ndim(choice.k) else choice.k
            else:
                shared = min(self.out.k.shape[1], problem.spectrum.rank)
                self.out.k[at, :shared] = np.resize(choice.k, shared)
