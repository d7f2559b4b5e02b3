"""The k at which a convention comes closest to printed coefficients."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ridgemodels.compat._printed import Printed
from ridgemodels.core.blocks import Array
from ridgemodels.core.search import log_grid
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.fitting.prepared import Prepared

_VALLEYS = 8


class Closest(NamedTuple):
    """A convention at its best k, with each value's error and the error allowed it."""

    prepared: Prepared
    k: float
    errors: Array
    allowed: Array

    @property
    def misfit(self) -> float:
        """The largest error, as a share of what is allowed."""
        return float(np.max(self.errors / self.allowed))

    @property
    def matches(self) -> bool:
        return self.misfit <= 1


def closest(prepared: Prepared, printed: Printed, allowed: Array) -> Closest:
    """Minimize the misfit over k ≥ 0. Where least squares matches, it is preferred."""
    problem = prepared.problem

    def errors(ks: Array) -> Array:
        path = problem.params(Shrinkage.path(problem.spectrum, ks).f)
        return np.abs(problem.report_params(path)[printed.places].T - printed.values)

    def at(k: float) -> Closest:
        return Closest(prepared, k, errors(np.array([k]))[0], allowed)

    least_squares = at(0.0)
    if least_squares.matches or not problem.spectrum.rank:
        return least_squares
    logs = log_grid(problem.spectrum, step=0.05)
    best = at(_minimize(lambda ks: np.max(errors(ks) / allowed, axis=1), logs))
    return best if best.misfit < least_squares.misfit * (1 - 1e-9) else least_squares


def _minimize(error: Callable[[Array], Array], logs: Array) -> float:
    """Narrow down the grid's deepest valleys. Their floors are corners, so slopes are no help."""
    heights = np.r_[np.inf, error(np.exp(logs)), np.inf]
    floors = np.flatnonzero((heights[1:-1] < heights[:-2]) & (heights[1:-1] <= heights[2:]))
    found = []
    for at in floors[np.argsort(heights[floors + 1])[:_VALLEYS]]:
        points = logs
        for _ in range(14):  # each round is 16 times narrower, down to the spacing of floats
            points = np.linspace(points[max(at - 1, 0)], points[min(at + 1, len(points) - 1)], 33)
            errors = error(np.exp(points))
            at = errors.argmin()
        found.append((float(np.exp(points[at])), float(errors[at])))
    return min(found, key=lambda pair: pair[1])[0]
