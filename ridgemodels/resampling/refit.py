"""Fit resamples as the original was fitted: in a batch where possible, else one at a time."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, reason_of
from ridgemodels.core import batch, batch_errors, batch_rules
from ridgemodels.core.absorb import absorb
from ridgemodels.core.batch_rules import Spectra
from ridgemodels.core.blocks import Array, DenseSource, gather
from ridgemodels.core.parallel import one_thread
from ridgemodels.core.rules import RULES
from ridgemodels.core.shrinkage import ridge_factors
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling import exact
from ridgemodels.resampling.crossed import FEW_LEVELS, CrossedDummies, crossed_levels
from ridgemodels.resampling.ownership import CountsOf, Ownership, find_ownership
from ridgemodels.resampling.sampler import Resample, Sampler


@dataclass
class Refits:
    """A row per resample, with NaN for what it did not determine. `params` runs over ``[1, X]``.

    `failures` counts those that gave nothing, by reason; `constant` counts resamples by the
    penalized column that they held constant.
    """

    params: Array
    gof: Array
    k: Array
    failures: Counter[str] = field(default_factory=Counter)
    constant: Counter[int] = field(default_factory=Counter)


def rows_drawn(fit: Fit, reselect: bool) -> Any:
    """Robust weights are chosen anew from all rows, those that the first fit rejected too."""
    return fit.prepared.design.rows if reselect else fit.prepared.rows


class Refitter:
    """Fills in `out`. With `reselect`, k and robust weights are worked out for each resample.

    `units` numbers, by row, the clusters or periods that are drawn whole; None stands for rows.
    """

    def __init__(self, fit: Fit, reselect: bool, reps: int, units: Array | None = None) -> None:
        self.fit, self.reselect, self.units = fit, reselect, units
        self.prepared, self.solution = fit.prepared, fit.solution
        self.problem = fit.solution.problem
        self.rows = rows_drawn(fit, reselect)
        self.ownership = Ownership(crossed=self.prepared.design.effects is not None)
        if units is not None:
            self.ownership = find_ownership(self.prepared, self.rows, lambda _: units)
        k = np.nan if fit.choice.k is None else fit.choice.k
        shape = (reps, *np.shape(k))
        ks = np.full(shape, np.nan) if reselect else np.broadcast_to(k, shape)
        params = np.full((reps, len(self.prepared.labels)), np.nan)
        self.out = Refits(params, np.full(reps, np.nan), ks)

    @cached_property
    def coordinates(self) -> Array:
        """Each weighted row in the fit's orthonormal basis, then its least-squares residual."""
        return self.problem.row_coordinates(self.rows)

    @cached_property
    def _dummies(self) -> CrossedDummies | None:
        """The effects that reach across what is drawn, where a batch can carry them."""
        effects, nested = self.prepared.design.effects, self.ownership.nested
        if effects is None or not 0 < crossed_levels(effects, nested) <= FEW_LEVELS:
            return None
        return CrossedDummies.of(effects, nested)

    @cached_property
    def _batched(self) -> Array:
        if self._dummies is None:
            return self.coordinates
        return np.hstack([self._dummies.basis(self.rows), self.coordinates])

    @property
    def width(self) -> int:
        """The most columns that a batch carries."""
        return len(self.problem.coordinates) + 1 + (self._dummies.width if self._dummies else 0)

    @cached_property
    def _sampler(self) -> Sampler:
        rows = self.rows.effects.raw if self.rows.effects else self.rows
        values = np.ascontiguousarray(gather(rows, np.arange(rows.nobs)))
        return Sampler(self.fit, self.rows, values, self.reselect)

    @cached_property
    def _batches_rule(self) -> bool:
        """Whether k is chosen anew by a rule that needs only a resample's spectrum."""
        rule, spectrum = self.fit.request.k, self.problem.spectrum
        plain = self.solution.unrestricted and not self.prepared.options.robust
        named = isinstance(rule, str) and RULES[rule].criterion is None
        return (
            plain and named and bool(spectrum.df and spectrum.rss > batch.WEAK**3 * spectrum.total)
        )

    def by_counts(self, start: int, drawn: Array) -> Iterable[int]:
        """Fit resamples given as counts of units, yielding how many more are done."""
        counts = drawn if self.units is None else drawn[:, self.units]
        left, ownership = np.arange(len(counts)), self.ownership
        absorbs = self._dummies is not None or not ownership.crossed
        unchanged = absorbs and not self.problem.penalty.factors[ownership.columns].any()
        common = batch.solvable(self.solution) and not self.reselect
        batches_choice = not self.reselect or self._batches_rule
        if unchanged and batches_choice and batch.can_batch(self.solution, common):
            shrink = None if common else partial(self._shrink_drawn, start, drawn, counts)
            params, gof, weak = batch.refit_counts(self.solution, shrink, self._batched, counts)
            if self._dummies is not None:
                weak |= self._dummies.thin(self.rows, counts)
            left = self._keep(start, params, gof, weak)
            yield len(counts) - len(left)
        with self._threads():
            for at in left.tolist():
                self.one(start + at, partial(self._sampler.draw, counts[at]), drawn[at].take)
                yield 1

    def _shrink_drawn(self, start: int, drawn: Array, counts: Array, spectra: Spectra) -> Array:
        if not self.reselect:
            factors = self.fit.choice.shrink(spectra).f
            return np.where(spectra.tied[:, None], np.nan, factors)
        once = self.fit.request.rule in exact.ONCE_EACH
        if once:
            drawn, counts = drawn > 0, counts > 0
        # Each copy of a cluster brings the effects within it, and an absent one takes them away.
        holders = self.ownership.holders
        change = drawn[:, holders].sum(axis=1, dtype=np.int64) - len(holders)
        nobs = counts.sum(axis=1, dtype=np.int64)
        return self._shrink(start, replace(spectra, nobs=nobs, absorbed=spectra.absorbed + change))

    def _shrink(self, start: int, spectra: Spectra) -> Array:
        """Choose and record each resample's k. Return its factors; NaN asks for an exact refit."""
        by_component = self.out.k.ndim == 2
        ks = batch_rules.choose(RULES[self.fit.request.k], spectra, by_component)
        self.out.k[start : start + len(ks)] = ks if by_component else ks[:, 0]
        return ridge_factors(spectra.eigenvalues, ks)[0]

    def _keep(self, start: int, params: Array, gof: Array, weak: Array) -> Array:
        """Record a batch, and return the resamples in it that need an exact refit."""
        done, left = start + np.flatnonzero(~weak), np.flatnonzero(weak)
        self.out.params[done], self.out.gof[done] = params[~weak], gof[~weak]
        if self.reselect:
            self.out.k[start + left] = np.nan
        return left

    def _threads(self) -> AbstractContextManager[Any]:
        small = min(self.rows.nobs, self.rows.width) < 500
        return one_thread() if small else nullcontext()

    def by_errors(self, start: int, errors: Array) -> Iterable[int]:
        """Fit the least-squares values plus each row of weighted `errors`."""
        root = 1.0 if self.rows.weights is None else np.sqrt(self.rows.weights)
        if self.ownership.crossed:  # signs by cluster leave nested effects at 0
            source = DenseSource((errors / root).T, self.rows.weights)
            errors = absorb(source, self.rows.effects.codes).values.T * root
        basis, left = self.coordinates[:, :-1], np.arange(len(errors))
        if not self.reselect:
            done = slice(start, start + len(errors))
            self.out.params[done], self.out.gof[done] = batch_errors.refit_errors(
                self.solution, basis, errors
            )
            yield len(errors)
            return
        if self._batches_rule:
            shrink = partial(self._shrink, start)
            params, gof, weak = batch_errors.reselect_errors(self.problem, shrink, basis, errors)
            left = self._keep(start, params, gof, weak)
            yield len(errors) - len(left)
        once = np.ones(self.rows.nobs, dtype=int)
        with self._threads():
            for at in left.tolist():
                moved = (errors[at] - self.coordinates[:, -1]) / root
                self.one(start + at, partial(self._sampler.moved(moved).draw, once), once.take)
                yield 1

    def one(self, at: int, draw: Callable[[], Resample], counts_of: CountsOf) -> None:
        """Fit one resample exactly, or record why it cannot be fitted."""
        try:
            solution, lost = exact.refit(self.fit, draw(), self.ownership, counts_of, self.reselect)
        except (RidgeError, np.linalg.LinAlgError) as error:
            self.out.failures[reason_of(error)] += 1
            return
        problem, out = solution.problem, self.out
        out.params[at] = np.where(lost, np.nan, solution.reported)
        out.gof[at] = np.nan if problem.flat_response else solution.stats.gof
        out.constant.update(problem.constant[~lost[problem.constant]].tolist())
        if self.reselect and solution.k is not None:
            if out.k.ndim == 1:
                out.k[at] = np.nan if np.ndim(solution.k) else solution.k
            else:
                shared = min(out.k.shape[1], problem.spectrum.rank)
                out.k[at, :shared] = np.resize(solution.k, shared)
