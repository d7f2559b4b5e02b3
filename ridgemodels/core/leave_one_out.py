"""Exact leave-one-out errors, a block of rows at a time."""

import numpy as np

from ridgemodels.core.blocks import Array, Source, blocks, cache_effect_leverage, effect_leverage
from ridgemodels.core.parallel import sum_over_spans
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import Shrinkage, ridge_factors
from ridgemodels.core.solution import Solution

# A row whose leverage is this near 1 is fitted exactly: what is left is rounding error.
EXACT_FIT = 1e-10


def press_path(source: Source, problem: Problem, ks: Array) -> Array:
    """Return ``Σ (e_i / (1 − h_ii))²`` at each k, above its derivative in log k.

    `ks` may also have a column per component.
    Both e and 1 − h are built up from least squares by adding terms in ``1 − f``, so their ratio
    stays accurate for rows that least squares fits exactly, as it does all rows of wide data.

    There a copy would predict its row without error, so copies are left out together: least
    squares gives each its share of their leverage, and dividing by that share restores the whole.
    """
    offset, count = problem.spectrum.unpenalized, len(ks)
    f, g = ridge_factors(problem.spectrum.eigenvalues, ks.reshape(count, -1))
    basis = problem.row_basis(problem.least_squares).T
    lost = np.vstack([g, f * g])  # 1 − f, then its derivative
    to_gap = np.column_stack([lost, np.repeat([1.0, 0.0], count)])
    to_error = to_gap * np.r_[problem.coordinates[offset:], 1.0]
    cache_effect_leverage(source)

    def work(span: range) -> Array:
        total = np.zeros((2, count))
        for chosen, block in blocks(source, problem.origin, span=span):
            rows = basis @ block.T
            squares = rows * rows
            hat = effect_leverage(source, chosen) + squares[:-1].sum(axis=0)
            inexact = (1 - hat > EXACT_FIT) & (problem.spectrum.df > 0)
            squares[-1] = (1 - hat) * inexact
            rows[-1] *= inexact & (not problem.spectrum.noise_free)
            # A row that the unpenalized columns alone fit exactly has no leave-one-out error.
            squares[-1, squares[offset:].sum(axis=0) < EXACT_FIT**2] = np.nan
            if problem.spectrum.repeats:
                squares /= np.maximum(hat, EXACT_FIT**2)
            errors, gaps = to_error @ rows[offset:], to_gap @ squares[offset:]
            with np.errstate(divide="ignore", invalid="ignore"):
                inverse = np.reciprocal(gaps[:count], out=gaps[:count])
                left_out = np.multiply(errors[:count], inverse, out=errors[:count])
                gaps[count:] *= left_out
                errors[count:] -= gaps[count:]
                errors[count:] *= inverse
            total[0] += np.einsum("ij,ij->i", left_out, left_out)
            total[1] += 2 * np.einsum("ij,ij->i", left_out, errors[count:])
        return total

    return sum_over_spans(work, source)


def influence(source: Source, solution: Solution) -> tuple[Array, Array]:
    """Return each row's weighted residual and its leverage."""
    errors, hat = np.empty(source.nobs), np.empty(source.nobs)
    basis = solution.problem.row_basis(solution.params)
    for rows, block in blocks(source, solution.problem.origin):
        coordinates = block @ basis
        errors[rows] = coordinates[:, -1]
        hat[rows] = solution.leverage(coordinates[:, :-1]) + effect_leverage(source, rows)
    return errors, hat


def leverage(source: Source, solution: Solution) -> Array:
    """Return the diagonal of the hat matrix."""
    return influence(source, solution)[1]


def one_minus(hat: Array) -> Array:
    """Return ``1 − h``, or NaN for a row that is fitted exactly."""
    gap = 1 - hat
    return np.where(np.abs(gap) > EXACT_FIT, gap, np.nan)


def press(source: Source, solution: Solution) -> float:
    """Return ``Σ (e_i / (1 − h_ii))²`` for any one fit."""
    if solution.common_k is not None and solution.unrestricted:
        return float(press_path(source, solution.problem, np.array([solution.common_k]))[0, 0])
    errors, hat = influence(source, solution)
    problem = solution.problem
    if problem.spectrum.repeats:
        hat /= leverage(source, Solution(problem, Shrinkage.ridge(problem.spectrum, 0.0), 0.0))
    return float(np.sum((errors / one_minus(hat)) ** 2))
