"""Penalized least squares under exact or stochastic linear restrictions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ridgemodels._errors import refusal
from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import column_lengths
from ridgemodels.core.shrinkage import Shrinkage, ratio
from ridgemodels.core.solution import Solution


@dataclass(frozen=True)
class Restrictions:
    """``target = matrix @ β + u`` over ``[1, X]``, with ``Var u = root @ root'``.

    Exact restrictions have a `root` with no columns.
    """

    matrix: Array
    target: Array
    root: Array

    @cached_property
    def values(self) -> Array:
        """The value of each coefficient that is fixed outright, and NaN for the others."""
        if self.root.size:
            return np.full(self.matrix.shape[1], np.nan)
        size = np.abs(self.matrix).max(axis=0)
        size[size == 0] = 1.0
        unit = self.matrix / size
        inverse = _right_inverse(unit)
        fixed = np.einsum("ij,ji->i", inverse, unit) > 1 - 1e-14
        inverse[np.abs(inverse) < 1e-14] = 0.0
        return np.where(fixed, inverse @ self.target / size, np.nan)


class RestrictedSolution(Solution):
    """``β + G (q − Rβ)``, with ``G = M⁻¹R'(RM⁻¹R' + Ω/σ²)⁻¹`` and ``M = X'X + ΓKΓ'``.

    This is the constrained minimum where Ω = 0, and Theil and Goldberger's estimate otherwise.
    """

    unrestricted = False

    def __init__(self, base: Solution, restrictions: Restrictions) -> None:
        problem = self.problem = base.problem
        self.k, self.factors, self._base, self._root = base.k, base.factors, base, restrictions.root
        self._restrictions = restrictions
        _check(base, restrictions)
        self._rows = problem.about_origin(restrictions.matrix)
        self._loads = problem.load(self._rows)
        target = restrictions.target - restrictions.matrix[:, 0] * problem.origin[-1]
        gap = target - self._rows @ base.params
        self._pinned = 0
        self.coordinate_gain, unseen_gain = self._gains()
        self._gain = problem.loadings @ self.coordinate_gain + problem.lift(unseen_gain)
        self.params = base.params + self._gain @ gap
        self.hat = np.diag(self.factors) - self.coordinate_gain @ (self._loads * self.factors)
        self.moved = self.coordinate_gain @ gap
        self.unseen_part = unseen_gain @ gap
        self.distance = self.params - problem.least_squares
        # Stochastic restrictions are right on average; exact ones may be false, at a cost in bias.
        self._biased_gap = gap
        if self._root.size:
            self._biased_gap = self._rows @ (problem.least_squares - base.params)
        self.stats = _RestrictedStats(self, base.stats)

    def _gains(self) -> tuple[Array, Array]:
        """Return G in coordinates, and in the scaled directions that have λ = 0."""
        problem, root_f = self.problem, np.sqrt(self.factors)
        k = self.common_k or 0.0
        unseen = problem.unseen(self._rows)
        noise = self._root / np.sqrt(problem.spectrum.sigma2) if self._root.size else self._root
        spread = np.hstack([self._loads * root_f, noise])
        if k > 0:
            inverse = _right_inverse(np.hstack([spread, unseen / np.sqrt(k)]))
            return root_f[:, None] * inverse[: len(root_f)], inverse[spread.shape[1] :] / np.sqrt(k)
        # Unpenalized directions with λ = 0 are free: they meet what they can, at no cost in fit.
        size = column_lengths(problem.pull(self._rows).T)
        size[size == 0] = 1.0
        left, values, right = np.linalg.svd(unseen / size[:, None], full_matrices=False)
        rank = self._pinned = int(np.sum(values > 1e-9))
        rest = np.linalg.qr(left[:, :rank], mode="complete")[0][:, rank:].T / size
        inverse = _right_inverse(rest @ spread) @ rest
        reach = (right[:rank].T / values[:rank]) @ (left[:, :rank].T / size)
        unmet = np.eye(len(size)) - spread @ inverse
        return root_f[:, None] * inverse[: len(root_f)], reach @ unmet

    def _project(self, matrix: Array) -> Array:
        return matrix - self._gain @ (self._rows @ matrix)

    @cached_property
    def response(self) -> Array:
        return self._project(self._base.response)

    @property
    def determined(self) -> Array:
        return ~np.isnan(self._restrictions.values)

    @property
    def reported(self) -> Array:
        # The algebra leaves rounding error in a fixed coefficient, which would read as an estimate.
        return np.where(self.determined, self._restrictions.values, super().reported)

    @property
    def outside_noise(self) -> Array:
        return self._gain @ self._root

    def unfitted(self, change: Array) -> Array:
        return self._base.unfitted(np.zeros(1)) - self.moved + change - change @ self.hat.T

    @property
    def identified(self) -> bool:
        problem = self.problem
        missing = len(problem.penalized) - problem.spectrum.rank
        return self._base.identified or self._pinned == missing

    def leverage(self, coordinates: Array) -> Array:
        return np.einsum("ij,ij->i", coordinates @ self.hat, coordinates)

    def posterior_root(self) -> Array:
        return self._project(self._base.posterior_root())

    @property
    def scaled_bias(self) -> Array:
        return self._base.scaled_bias + self.problem.to_scaled(self._gain @ self._biased_gap)

    @property
    def bias_response(self) -> Array:
        """The change in the estimated bias per unit of each coordinate of y."""
        if self._root.size:
            return self._project(self._base.response - self.problem.loadings)
        return self.response - self.problem.loadings

    def vif(self) -> Array:
        rows = self.problem.scaled_columns
        spread = np.sum(self.response[rows] ** 2, axis=1)
        if self._root.size:
            spread += np.sum(self.outside_noise[rows] ** 2, axis=1) / self.stats.scale
        return spread * self.problem.lengths[rows] ** 2

    def canonical_error(self) -> tuple[Array, Array]:
        spectrum = self.problem.spectrum
        hat, gain = self.hat[spectrum.unpenalized :], self.coordinate_gain[spectrum.unpenalized :]
        noise = gain @ self._root
        least_squares = np.eye(len(hat)) if spectrum.df else 0.0
        spread = self.stats.scale * (hat @ hat.T - least_squares)
        bias = self._base.canonical_error()[1] + gain @ self._biased_gap
        return spread + noise @ noise.T, bias


def _check(base: Solution, restrictions: Restrictions) -> None:
    if base.problem.free_deficient:
        raise refusal(
            "Restrictions need unpenalized columns that are linearly independent",
            "Remove the redundant ones, or give them a positive penalty_factor.",
        )
    if (base.factors < 0).any() or (base.factors > 1).any():
        raise refusal(
            "Restrictions need an estimator whose shrinkage factors lie between 0 and 1, as only "
            "then does it solve a penalized least-squares problem",
            "Use k, or other parameters.",
        )
    if restrictions.root.size and not base.problem.spectrum.sigma2 > 0:
        raise refusal(
            "Stochastic restrictions are weighed against the least-squares σ², and these data "
            "have none: least squares fits them exactly",
            "Leave out restriction_cov.",
        )


def _right_inverse(matrix: Array) -> Array:
    """Return ``W'(WW')⁻¹`` without forming ``WW'``."""
    size = column_lengths(matrix.T)
    if not len(size):
        return matrix.T
    if size.all() and len(size) <= matrix.shape[1]:
        left, values, right = np.linalg.svd(matrix / size[:, None], full_matrices=False)
        if values[-1] > 1e-13:
            return (right.T / values) @ (left.T / size)
    raise refusal(
        "The restrictions cannot be met, because an infinite k (or a shrinkage factor of 0) "
        "holds the coefficients that they involve at the prior mean",
        "Use a finite k.",
    )


class _RestrictedStats(Shrinkage):
    """The statistics that restrictions change; the others follow from these."""

    def __init__(self, solution: RestrictedSolution, base: Shrinkage) -> None:
        super().__init__(base.spectrum, base.f, base.g)
        self._solution = solution
        missed = solution.unfitted(np.zeros(len(solution.moved)))
        self.ssr = base.spectrum.rss + missed @ missed
        given_up = np.sum(solution.factors - np.diag(solution.hat))
        self.edf, self.residual_edf = base.edf - given_up, base.residual_edf + given_up
        self.noise_df = base.spectrum.df + np.sum((np.eye(len(missed)) - solution.hat) ** 2)

    @property
    def variance(self) -> Any:
        fit = self._solution
        own = self.scale * np.sum(fit.problem.to_scaled(fit.response) ** 2)
        return own + np.sum(fit.problem.to_scaled(fit.outside_noise) ** 2)

    @property
    def squared_distance(self) -> Any:
        return np.sum(self._solution.problem.to_scaled(self._solution.distance) ** 2)

    @property
    def bias2(self) -> Any:
        return np.sum(self._solution.scaled_bias**2)

    @property
    def noise_in_bias2(self) -> Any:
        fit = self._solution
        return self.scale * np.sum(fit.problem.to_scaled(fit.bias_response) ** 2)

    @property
    def t_df(self) -> Any:
        if self.spectrum.df:
            return self.spectrum.df
        left = np.eye(len(self._solution.hat)) - self._solution.hat
        return np.nan_to_num(ratio(self.noise_df**2, np.sum((left.T @ left) ** 2)))[()]

    @property
    def squared_length(self) -> Any:
        fit = self._solution
        return np.sum((fit.problem.to_scaled(fit.params) - fit.problem.prior) ** 2)

    @property
    def penalty(self) -> Any:
        fit, offset, live = self._solution, self.spectrum.unpenalized, self.f > 0
        kept = (self.f * fit.problem.coordinates[offset:] + fit.moved[offset:])[live]
        total = np.sum(self.g[live] / self.f[live] * kept**2)
        if fit.common_k and fit.unseen_part.any():
            total += fit.common_k * np.sum(fit.unseen_part**2)
        return total
