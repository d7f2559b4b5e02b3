"""The middle of the sandwich ``A Ω A'``, in the problem's orthonormal coordinates."""

from collections.abc import Iterator

import numpy as np

from ridgemodels.core.blocks import Array, Source, blocks
from ridgemodels.core.leave_one_out import one_minus
from ridgemodels.core.solution import Solution

# The power of 1 − h that divides each squared residual.
LEVERAGE_POWER = {"HC0": 0, "HC1": 0, "HC2": 1, "HC3": 2}


def _scores(source: Source, solution: Solution, power: int = 0) -> Iterator[tuple[slice, Array]]:
    """Yield each row's coordinates times its residual."""
    basis = solution.problem.row_basis(solution.params)
    for rows, block in blocks(source, solution.problem.origin):
        values = block @ basis
        coordinates, errors = values[:, :-1], values[:, -1]
        if power:
            errors = errors / np.abs(one_minus(solution.leverage(coordinates))) ** (power / 2)
        yield rows, coordinates * errors[:, None]


def heteroskedastic_meat(source: Source, solution: Solution, power: int) -> Array:
    """Return ``Σ q q' e² / (1 − h)^power``."""
    return np.asarray(sum(scores.T @ scores for _, scores in _scores(source, solution, power)))


def cluster_sums(source: Source, solution: Solution, codes: Array, count: int) -> Array:
    """Return the sum of the scores in each of `count` clusters."""
    from scipy.sparse import csr_array

    sums = np.zeros((count, len(solution.factors)))
    for rows, scores in _scores(source, solution):
        present, local = np.unique(codes[rows], return_inverse=True)
        members = csr_array((np.ones(len(local)), (local, np.arange(len(local)))))
        sums[present] += members @ scores
    return sums


def autocorrelated_meat(source: Source, solution: Solution, lag_weights: Array) -> Array:
    """Return Newey and West's ``Σ_i Σ_j w_|i−j| s_i s_j'``, given the weights of lags 1, 2, …"""
    size, lags = len(solution.factors), len(lag_weights)
    meat, earlier = np.zeros((size, size)), np.zeros((lags, size))
    for _, scores in _scores(source, solution):
        window = np.vstack([earlier, scores])
        smoothed = scores / 2
        for lag, weight in enumerate(lag_weights, start=1):
            smoothed += weight * window[lags - lag : len(window) - lag]
        meat += scores.T @ smoothed
        earlier = window[len(window) - lags :]
    return meat + meat.T
