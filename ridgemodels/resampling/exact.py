"""Fit one resample as the original was fitted."""

import copy
from dataclasses import replace

import numpy as np

from ridgemodels._errors import refusal
from ridgemodels.core import identified
from ridgemodels.core.blocks import Array
from ridgemodels.core.penalty import Penalty
from ridgemodels.core.problem import Problem
from ridgemodels.core.solution import Solution
from ridgemodels.fitting.choice import Choice
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling.ownership import CountsOf, Ownership
from ridgemodels.resampling.sampler import Resample

# These rules judge how well a fit predicts, or explains, rows beyond those that it has used up. To
# them a copy of a row would be a row that is predicted perfectly, so they see each row once.
ONCE_EACH = ("gcv", "loocv", "reml", "aic", "bic")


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
