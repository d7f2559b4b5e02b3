"""Held-out errors at any k, from one decomposition of each training set."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ridgemodels.core import rounding, search
from ridgemodels.core.blocks import Array
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import ridge_factors

CELLS_AT_ONCE = 1 << 17
_MOST_CELLS = 1 << 23


@dataclass(frozen=True)
class Forecasts:
    """What one training set predicts for some rows: ``level + gains @ f``.

    f are the shrinkage factors of its `eigenvalues`. A stack of folds has a leading axis.
    """

    eigenvalues: Array
    level: Array
    gains: Array

    @classmethod
    def of(cls, problem: Problem, rows: Array) -> "Forecasts":
        """Predict ``y − origin`` for rows of ``[1, X − origin]``, or any mixes of such rows."""
        own = slice(problem.spectrum.unpenalized, None)
        level = rows @ problem.params(np.zeros(problem.spectrum.rank))
        gains = problem.load(rows)[:, own] * problem.coordinates[own]
        return cls(problem.spectrum.eigenvalues, level, gains)

    @classmethod
    def stack(cls, folds: Sequence["Forecasts"]) -> "Forecasts":
        """Stack folds of one shape."""
        return cls(
            np.array([fold.eigenvalues for fold in folds]),
            np.array([fold.level for fold in folds]),
            np.array([fold.gains for fold in folds]),
        )

    def less(self, response: Array) -> "Forecasts":
        """Return the errors of these forecasts, in the same form."""
        return Forecasts(self.eigenvalues, self.level - response, self.gains)

    def weighted(self, roots: Array) -> "Forecasts":
        """Multiply errors by the roots of their weights, and keep as few rows as give their sum."""
        rows = np.column_stack([self.gains, self.level]) * roots[:, None]
        if len(rows) > rows.shape[1]:
            rows = np.linalg.qr(rows, mode="r")
        return Forecasts(self.eigenvalues, rows[:, -1], rows[:, :-1])

    def at(self, ks: Array) -> tuple[Array, Array]:
        """Return a column of values for each k, and their slopes in log k."""
        f, g = ridge_factors(self.eigenvalues[..., None], ks)
        return self.level[..., None] + self.gains @ f, -self.gains @ (f * g)


class FoldErrors(Protocol):
    """`weights` are the sums of each fold's held-out weights; `span` bounds all eigenvalues."""

    weights: Array
    span: Array

    def squares(self, ks: Array, with_slope: bool) -> tuple[Array, Array]:
        """Return the weighted sum of squared errors by fold and k, and the total's slope or 0."""


class Refitted:
    """The `FoldErrors` of folds that each have their own fit, stacked where their shapes agree."""

    def __init__(self, errors: Sequence[Forecasts], weights: Sequence[float]) -> None:
        by_shape = defaultdict(list)
        for at, fold in enumerate(errors):
            by_shape[fold.gains.shape].append(at)
        self.weights = np.array([weights[at] for folds in by_shape.values() for at in folds])
        self._stacks = []
        for shape, folds in by_shape.items():
            step = max(CELLS_AT_ONCE // (64 * max(shape)), 1)
            for start in range(0, len(folds), step):
                chosen = folds[start : start + step]
                self._stacks.append(Forecasts.stack([errors[at] for at in chosen]))
        values = np.concatenate([stack.eigenvalues.ravel() for stack in self._stacks])
        self.span = np.array([values.max(), values.min()]) if len(values) else values

    def squares(self, ks: Array, with_slope: bool) -> tuple[Array, Array]:
        sums, slope = [], np.zeros(len(ks))
        for stack in self._stacks:
            errors, slopes = stack.at(ks)
            sums.append(np.einsum("fik,fik->fk", errors, errors))
            if with_slope:
                slope += 2 * np.einsum("fik,fik->k", errors, slopes)
        return np.concatenate(sums), slope


def curve(errors: FoldErrors, ks: Array, with_slope: bool = False) -> Array:
    """Return three rows: the mean squared error at each k, its standard error, and its slope or 0.

    With F folds of weights W and mean squared errors m, cv.glmnet's standard error is
    ``√(Σ W (m − mse)² / Σ W / (F − 1))``.
    """
    weights, parts = errors.weights, []
    shares, step = weights / weights.sum(), max(_MOST_CELLS // len(weights), 1)
    for start in range(0, len(ks), step):
        sums, slope = errors.squares(ks[start : start + step], with_slope)
        means = sums / weights[:, None]
        mse = shares @ means
        unit = np.where(mse > 0, mse, 1.0)  # fourth powers of the data could overflow
        spread = shares @ ((means - mse) / unit) ** 2
        se = unit * np.sqrt(spread / (len(weights) - 1 or np.nan))
        parts.append([mse, se, slope / weights.sum()])
    return np.concatenate(parts, axis=1)


def best_k(errors: FoldErrors) -> float:
    """Return the k with the least error, which may be 0 or ∞."""
    k = search.minimize(
        lambda ks: tuple(curve(errors, ks, with_slope=True)[::2]), _log_grid(errors)
    )
    at_zero, least, most = curve(errors, np.array([0.0, k, np.inf]))[0]
    # A dip beside k = 0 that is no deeper than rounding error is not a minimum.
    noise = rounding.COMPUTED * least + rounding.COMPUTED**2 * most
    return 0.0 if at_zero <= least + noise < most else k


def largest_k_within(errors: FoldErrors, k_min: float) -> float:
    """Return the largest k whose error is at most one standard error above that at `k_min`."""
    ceiling = curve(errors, np.array([k_min]))[:2].sum()
    if np.isnan(ceiling):
        return np.nan
    if curve(errors, np.array([np.inf]))[0, 0] <= ceiling:
        return np.inf
    logs = _log_grid(errors)
    if k_min > 0:
        logs = np.r_[np.log(k_min), logs[logs > np.log(k_min)]]
    found = search.roots(lambda ks: curve(errors, ks)[0] - ceiling, logs)
    return float(found[-1]) if len(found) else k_min


def _log_grid(errors: FoldErrors) -> Array:
    return search.log_grid_over(errors.span, step=0.5)
