"""Which of a fit's coefficients a resample leaves undetermined."""

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import column_lengths
from ridgemodels.core.moments import Moments
from ridgemodels.core.problem import Problem

_TOUCHED = 1e-8


def flat_directions(fit: Problem, resample: Moments, size: int, count: int) -> Array:
    """Return `count` moves of the reported coefficients that change none of a resample's fit.

    They lie among the fit's first `size` coordinates. Those are orthonormal over the whole sample,
    so units play no part, and a dependence that the fit itself has is not found again.
    """
    loadings = fit.loadings[:, :size]
    rows = resample.about(fit.origin)[:, :-1] @ loadings
    right = np.linalg.svd(rows, full_matrices=len(rows) < size)[2]
    moves = fit.report(loadings @ right[size - count :].T)
    reach = column_lengths(fit.report(loadings).T)
    moves[column_lengths(moves.T) <= _TOUCHED * reach] = 0.0
    return moves


def allowed_by(restrictions: Array, moves: Array) -> Array:
    """Return the mixes of `moves` that leave ``restrictions @ β`` as it is."""
    sizes = np.abs(restrictions) @ column_lengths(moves.T)
    if not sizes.any():
        return moves
    _, singular, right = np.linalg.svd((restrictions @ moves)[sizes > 0] / sizes[sizes > 0, None])
    left = moves @ right[np.sum(singular > _TOUCHED) :].T
    left[column_lengths(left.T) <= _TOUCHED * column_lengths(moves.T)] = 0.0
    return left


def redundant(moves: Array) -> Array:
    """Return a column of ``[1, X]`` for each move, such that holding these still stops them all."""
    from scipy.linalg import qr

    sizes = column_lengths(moves[1:].T)
    unit = moves[1:] / np.where(sizes > 0, sizes, 1.0)[:, None]
    return 1 + qr(unit.T, mode="r", pivoting=True)[1][: moves.shape[1]]
