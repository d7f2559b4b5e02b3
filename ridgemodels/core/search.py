"""Roots and global minima over all k > 0.

Every criterion is a smooth function of log k that bends only near the eigenvalues. A grid
brackets each sign change, and a Chebyshev interpolant then gives the root to rounding error.
Each stage is one call on many values of k, which for leave-one-out is one pass over the rows.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from ridgemodels.core.blocks import Array
from ridgemodels.core.shrinkage import Spectrum

Curve = Callable[[Array], Array]
CurveAndSlope = Callable[[Array], tuple[Array, Array]]

_STEP = 1e-20  # of the complex-step derivative, which has no cancellation to fear
_TAIL_STEP = 2.0
_MARGIN = 3.0
_SHARES = np.linspace(0, 1, 33)


def log_grid(spectrum: Spectrum, step: float = 0.1) -> Array:
    """Return values of log k: close together among the eigenvalues, wide apart beyond them."""
    return log_grid_over(spectrum.eigenvalues, step, interpolates=not spectrum.df)


def log_grid_over(eigenvalues: Array, step: float, *, interpolates: bool = False) -> Array:
    """As `log_grid`, for the eigenvalues of any number of fits."""
    low, high = np.log([eigenvalues.min(), eigenvalues.max()]) + np.array([-_MARGIN, _MARGIN])
    # Near interpolation, slopes are differences of nearly equal terms: stop above their noise.
    below = np.arange(18 if interpolates else 34, 0, -_TAIL_STEP)
    above = np.arange(_TAIL_STEP, 30, _TAIL_STEP)
    middle = np.linspace(low, high, int((high - low) / step) + 2)
    return np.concatenate([low - below, middle, high + above])


def with_slope(curve: Curve) -> CurveAndSlope:
    """Pair a curve with its derivative in log k."""

    def both(ks: Array) -> tuple[Array, Array]:
        values = curve(ks * (1 + 1j * _STEP))
        return values.real, values.imag / _STEP

    return both


def roots(curve: Curve, logs: Array) -> Array:
    """Return every k at which `curve` changes sign on the grid, in rising order."""
    positive = curve(np.exp(logs)) > 0
    return _refine(curve, logs, np.flatnonzero(positive[:-1] != positive[1:]))


def crossing(curve: Curve, logs: Array) -> float | None:
    """Return the k at which a monotone curve, which may have kinks, is 0; None if off the grid."""
    from scipy.optimize import brentq

    ks = np.exp(logs)
    signs = np.sign(curve(ks))
    changes = np.flatnonzero(signs[:-1] != signs[1:])
    if not len(changes):
        return None
    # One step wider, since a curve that is 0 on the grid may round either way when asked again.
    low, high = ks[max(changes[0] - 1, 0)], ks[min(changes[-1] + 2, len(ks) - 1)]
    if np.sign(curve(np.array([low]))) == np.sign(curve(np.array([high]))):
        return float(ks[changes[0]])
    return float(brentq(lambda k: curve(np.array([k]))[0], low, high, xtol=1e-300, maxiter=500))


def bisect(too_small: Callable[[Array], Array], low: Array, high: Array, halvings: int) -> Array:
    """Return the point in each bracket at which `too_small` turns false."""
    for _ in range(halvings):
        middle = (low + high) / 2
        rise = too_small(middle)
        low, high = np.where(rise, middle, low), np.where(rise, high, middle)
    return high


def minimize(curve: CurveAndSlope, logs: Array) -> float:
    """Return the k with the lowest value, which may be 0 or ∞."""
    values, slopes = curve(np.exp(logs))
    rising = slopes > 0
    minima = _refine(lambda ks: curve(ks)[1], logs, np.flatnonzero(~rising[:-1] & rising[1:]))
    ends = []
    if rising[0]:
        ends.append((0.0, values[0]))
    if not rising[-1]:
        ends.append((np.inf, values[-1]))
    if not ends and len(minima) == 1:
        return float(minima[0])
    inner = list(zip(minima, curve(minima)[0], strict=True)) if len(minima) else []
    best = min(value for _, value in ends + inner)
    # The ends come first: a dip no deeper than rounding error is not a minimum.
    return float(next(k for k, value in ends + inner if value <= best + 4e-15 * abs(best)))


def _refine(curve: Curve, logs: Array, brackets: Array) -> Array:
    if not len(brackets):
        return np.zeros(0)
    middle = (logs[brackets] + logs[brackets + 1]) / 2
    half = (logs[brackets + 1] - logs[brackets]) / 2
    nodes, to_series = _chebyshev(12 if half.max() < 0.3 else 22)
    values = curve(np.exp(middle[:, None] + half[:, None] * nodes).ravel())
    series = values.reshape(-1, len(nodes)) @ to_series
    return np.exp(middle + half * np.array([_series_root(row) for row in series]))


@cache
def _chebyshev(count: int) -> tuple[Array, Array]:
    """Return the nodes, and the matrix that takes values there to a multiple of their series."""
    nodes = chebyshev.chebpts1(count)
    to_series = chebyshev.chebvander(nodes, count - 1)
    to_series[:, 0] /= 2
    return nodes, to_series


def _series_root(series: Array) -> float:
    """Find the root in [−1, 1] of a Chebyshev series by repeated subdivision."""
    low, high = -1.0, 1.0
    orders = np.arange(len(series))
    for _ in range(5):
        points = low + (high - low) * _SHARES
        values = np.cos(np.arccos(points)[:, None] * orders) @ series
        positive = values > 0
        at = (positive[:-1] != positive[1:]).argmax()
        if positive[at] == positive[at + 1]:
            return float(points[np.abs(values).argmin()])
        low, high = points[at], points[at + 1]
    return float(low - values[at] * (high - low) / (values[at + 1] - values[at]))
