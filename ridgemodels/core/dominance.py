"""The statistic that decides whether one fit's MSE matrix is below another's."""

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.solution import Solution

_ROUNDING = 1e-10


def dominance(a: Solution, b: Solution, signs: Array | float) -> float:
    """Return ``u'M⁺u``, where u is a's bias, and M is b's MSE matrix less a's covariance.

    ``M − uu'`` is positive semidefinite just when M is, u lies in its range, and this is at most
    1. It is infinite where either of the first two fails.
    """
    (spread_a, bias_a), (spread_b, bias_b) = a.canonical_error(), b.canonical_error()
    room = (spread_b + np.outer(bias_b, bias_b)) * np.outer(signs, signs) - spread_a
    if not (np.isfinite(room).all() and np.isfinite(bias_a).all()):
        return np.nan
    # On a unit diagonal, a component that is hardly shrunk is not mistaken for rounding error.
    scale = np.sqrt(np.abs(np.diag(room)))
    scale[scale == 0] = scale.max(initial=0.0) or 1.0
    values, vectors = np.linalg.eigh(room / np.outer(scale, scale))
    squares = (vectors.T @ (bias_a / scale)) ** 2
    inside = values > _ROUNDING
    if (values < -_ROUNDING).any() or squares[~inside].sum() > _ROUNDING * squares.sum():
        return np.inf
    return float(np.sum(squares[inside] / values[inside]))
