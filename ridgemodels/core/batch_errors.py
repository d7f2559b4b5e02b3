"""Refit many resamples that keep X and redraw the errors, so that one decomposition serves all."""

import numpy as np

from ridgemodels.core.batch import WEAK, Shrink, reported_params
from ridgemodels.core.batch_rules import Spectra
from ridgemodels.core.blocks import Array
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import goodness
from ridgemodels.core.solution import Solution


def _moved(problem: Problem, coordinates: Array, errors: Array) -> tuple[Array, Array, Array]:
    """Return how each row of `errors` moves y's coordinates, then the new RSS and total."""
    change = errors @ coordinates
    rss = np.maximum(np.einsum("bi,bi->b", errors, errors) - np.sum(change**2, axis=1), 0)
    moved = problem.response_coordinates + change[:, problem.spectrum.unpenalized :]
    return change, rss, rss + np.sum(moved**2, axis=1)


def refit_errors(solution: Solution, coordinates: Array, errors: Array) -> tuple[Array, Array]:
    """Fit the least-squares values plus each row of `errors`; X, and so the map, is unchanged."""
    problem = solution.problem
    change, rss, total = _moved(problem, coordinates, errors)
    ssr = rss + np.sum(solution.unfitted(change) ** 2, axis=1)
    params = (
        solution.reported + problem.report(solution.response @ change.T).T * ~solution.determined
    )
    return params, goodness(ssr, total)


def reselect_errors(
    problem: Problem, shrink: Shrink, coordinates: Array, errors: Array
) -> tuple[Array, Array, Array]:
    """As `refit_errors`, with each resample's own factors. Returns as `batch.refit_counts`."""
    change, rss, total = _moved(problem, coordinates, errors)
    moved = problem.coordinates + change
    coef = moved[:, problem.spectrum.unpenalized :] / problem.singular
    weak = rss < WEAK * problem.spectrum.rss
    spectra = Spectra.like(problem.spectrum, coef, rss=np.where(weak, 1.0, rss), total=total)
    kept = problem.pad(shrink(spectra)) * moved
    gof = goodness(rss + np.sum((moved - kept) ** 2, axis=1), total)
    return reported_params(problem, kept.T), gof, weak | np.isnan(kept).any(axis=1)
