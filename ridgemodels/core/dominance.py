"""Whether one fit's MSE matrix is below another's, and the statistic that decides it."""

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.solution import Solution

_ROUNDING = 1e-10
# A unit is at least this share of the terms that cancelled in it, which keeps their rounding error
# far under `_ROUNDING`.
_LEAST_UNIT = 1e-3


def dominance(a: Solution, b: Solution, signs: Array | float) -> float:
    """Return ``u'M⁺u``, where u is a's bias, and M is b's MSE matrix less a's covariance.

    ``M − uu'`` is positive semidefinite just when M is, u lies in its range, and this is at most
    1. It is infinite where either of the first two fails.
    """
    return _statistic(*_room_and_bias(a, b, signs, with_bias=True))


def dominates(a: Solution, b: Solution, signs: Array, *, with_bias: bool) -> bool:
    """Whether b's MSE matrix (or covariance) less a's is positive semidefinite and not zero."""
    room, bias = _room_and_bias(a, b, signs, with_bias=with_bias)
    differ = np.any(np.abs(room - np.outer(bias, bias)) > _ROUNDING)
    return bool(differ and _statistic(room, bias) <= 1 + _ROUNDING)


def _room_and_bias(
    a: Solution, b: Solution, signs: Array | float, *, with_bias: bool
) -> tuple[Array, Array]:
    """Return M and u, in units in which a component that is hardly shrunk counts as any other."""
    (spread_a, bias_a), (spread_b, bias_b) = a.canonical_error(), b.canonical_error()
    bias_a, bias_b = bias_a * with_bias, bias_b * signs * with_bias
    room = spread_b * np.outer(signs, signs) - spread_a + np.outer(bias_b, bias_b)
    cancelled = np.abs(np.diag(spread_a)) + np.abs(np.diag(spread_b))
    if not (a.unrestricted and b.unrestricted):
        cancelled += a.stats.scale  # least squares' variance, which was subtracted
    unit = np.sqrt(np.abs(np.diag(room)) + _LEAST_UNIT * cancelled)
    unit[unit == 0] = unit.max(initial=0.0) or 1.0
    return room / np.outer(unit, unit), bias_a / unit


def _statistic(room: Array, bias: Array) -> float:
    if not (np.isfinite(room).all() and np.isfinite(bias).all()):
        return np.nan
    values, vectors = np.linalg.eigh(room)
    squares = (vectors.T @ bias) ** 2
    inside = values > _ROUNDING
    if (values < -_ROUNDING).any() or squares[~inside].sum() > _ROUNDING * max(squares.sum(), 1):
        return np.inf
    return float(np.sum(squares[inside] / values[inside]))
