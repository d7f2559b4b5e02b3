"""Fit one resample as the original was fitted."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ridgemodels._errors import refusal
from ridgemodels.core import identified
from ridgemodels.core.absorb import absorb, not_singletons
from ridgemodels.core.blocks import Array, DenseSource
from ridgemodels.core.moments import Moments, reduce_rows
from ridgemodels.core.problem import Penalty, Problem
from ridgemodels.core.solution import Solution
from ridgemodels.fitting.choice import Choice
from ridgemodels.fitting.robust import robust_weights
from ridgemodels.fitting.validating.validation import Revalidation
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling.ownership import CountsOf, Ownership

# These rules judge how well a fit predicts, or explains, rows beyond those that it has used up. To
# them a copy of a row would be a row that is predicted perfectly, so they see each row once.
ONCE_EACH = ("gcv", "loocv", "reml", "aic", "bic")


@dataclass(frozen=True)
class Resample:
    """Distinct rows, each weighted by its count; `moments.nobs` counts the copies too.

    Where the rows are at hand, `source` holds them. `k` is what the fit's folds choose for them.
    """

    moments: Moments
    distinct: int
    source: DenseSource | None = None
    k: float | None = None


class Sampler:
    """Makes resamples of rows in memory. `values` is ``[X y]``, before effects are absorbed."""

    def __init__(self, fit: Fit, rows: Any, values: Array, reselect: bool) -> None:
        prepared = fit.prepared
        self.values, self._penalty = values, prepared.problem.penalty
        self.weights = np.ones(rows.nobs) if rows.weights is None else rows.weights
        self._codes = rows.effects.codes if rows.effects else []
        effects = prepared.design.effects
        self._drops_singletons = effects is not None and effects.singletons == "drop"
        self._robust = prepared.options.robust if reselect else None
        self._leaves_out = reselect and fit.request.rule == "loocv"
        scheme = fit.request.scheme if reselect else None
        self._folds = None if scheme is None else Revalidation(prepared, scheme)

    def moved(self, change: Array) -> "Sampler":
        """Return a sampler of the same rows, with `change` added to the response."""
        new = copy.copy(self)
        new.values = np.column_stack([self.values[:, :-1], self.values[:, -1] + change])
        return new

    def draw(self, counts: Array) -> Resample:
        weights = self.weights * counts
        if self._robust:
            weights = self._robust_weights(counts, self._robust)
        kept = np.flatnonzero(weights)
        if self._drops_singletons:
            kept = self._accompanied(kept, counts[kept])
        source = self._source(kept, weights)
        moments = replace(reduce_rows(source), nobs=int(counts[kept].sum()))
        distinct = len(kept)
        if self._codes and self._leaves_out:
            # A row alone with its copies in a level cannot be predicted, and bears on no slope.
            kept = self._accompanied(kept, None)
            source = source if len(kept) == distinct else self._source(kept, weights)
        if self._folds is None:
            return Resample(moments, distinct, source)
        return Resample(moments, distinct, source, self._folds.k(self.values, _copies(counts)))

    def _source(self, kept: Array, weights: Array) -> DenseSource:
        source = DenseSource(self.values[kept], weights[kept])
        return absorb(source, [codes[kept] for codes in self._codes]) if self._codes else source

    def _accompanied(self, kept: Array, counts: Array | None) -> Array:
        kept = kept[not_singletons([codes[kept] for codes in self._codes], counts)]
        if not len(kept):
            raise refusal("every row drawn was alone in a level of the effects")
        return kept

    def _robust_weights(self, counts: Array, norm: str) -> Array:
        """An M-estimator tells a repeated row from a heavier one, so it gets every copy."""
        chosen = _copies(counts)
        source = DenseSource(self.values[chosen], self.weights[chosen])
        found, converged = robust_weights(source, Problem(reduce_rows(source), self._penalty), norm)
        if not converged:
            raise refusal("the M-estimator did not converge")
        return self.weights * np.bincount(chosen, found, len(counts))


def _copies(counts: Array) -> Array:
    return np.repeat(np.arange(len(counts)), counts)


def refit(
    fit: Fit, resample: Resample, ownership: Ownership, counts_of: CountsOf, reselect: bool
) -> tuple[Solution, Array]:
    """Return a resample's solution, and which coefficients of ``[1, X]`` it leaves undetermined."""
    original, moments = fit.prepared.problem, resample.moments
    restrictions = fit.choice.restrictions
    penalty = ownership.penalty(original.penalty, moments, counts_of)
    copied = ownership.copied_effects(counts_of)
    problem = _problem(resample, penalty, copied)
    size = original.spectrum.unpenalized
    moves = np.zeros((len(fit.prepared.labels), 0))
    if (short := size - problem.spectrum.unpenalized) > 0:
        moves = identified.flat_directions(original, moments, size, short)
        if restrictions is not None:
            problem = _problem(resample, _holding(penalty, moves, restrictions.matrix), copied)
    choice = _choose(fit, problem, resample, copied) if reselect else fit.choice
    solution = choice.solve(problem)
    size = len(original.coordinates)
    # A rule's minimum at k = 0 stands for the limit of ridge, which is one solution.
    limit = reselect and fit.request.rule is not None and bool(fit.stats.g.any())
    if not (solution.identified or limit) and (short := size - len(problem.coordinates)) > 0:
        moves = identified.flat_directions(original, moments, size, short)
        if restrictions is not None:
            moves = identified.allowed_by(restrictions.matrix, moves)
    lost = np.asarray(moves.any(axis=1))
    if lost[fit.prepared.first :].all():
        raise refusal("the rows drawn determined no coefficient")
    return solution, lost


def _problem(resample: Resample, penalty: Penalty, copied_effects: int) -> Problem:
    problem = Problem(resample.moments, penalty)
    spectrum = problem.spectrum
    if resample.distinct <= spectrum.unshrunk_df + spectrum.rank:
        # Least squares fits every distinct row, so the copies leave it no residuals.
        problem.spectrum = replace(spectrum, rss=0.0, repeats=spectrum.nobs - resample.distinct)
    elif copied_effects and spectrum.df:
        problem.spectrum = replace(spectrum, absorbed=spectrum.absorbed + copied_effects)
    return problem


def _holding(penalty: Penalty, moves: Array, restrictions: Array) -> Penalty:
    """Restrictions need independent unpenalized columns, so hold the redundant ones still."""
    if restrictions[:, moves.any(axis=1)].any():
        raise refusal("the rows drawn did not determine an unpenalized, restricted coefficient")
    factors = penalty.factors.copy()
    factors[identified.redundant(moves)] = 1.0
    return replace(penalty, factors=factors)


def _choose(fit: Fit, problem: Problem, resample: Resample, copied_effects: int) -> Choice:
    if resample.k is not None:
        return Choice(resample.k, None, fit.request.restrictions)
    source, spectrum = resample.source, problem.spectrum
    if fit.request.rule in ONCE_EACH and spectrum.df:
        problem, absorbed = copy.copy(problem), spectrum.absorbed - copied_effects
        problem.spectrum = replace(spectrum, nobs=resample.distinct, absorbed=absorbed)
    over_rows = None if source is None else lambda work: work(source)
    return fit.request.choose(problem, fit.prepared.labels, over_rows)
