"""One fit, as a linear map from the response's coordinates to the coefficients."""

from functools import cached_property
from typing import Any

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import Shrinkage


class Solution:
    """A problem shrunk by one vector of factors.

    `k` is a float, an array by component, or None for an estimator that has no penalty.
    """

    unrestricted = True

    def __init__(self, problem: Problem, stats: Shrinkage, k: Any) -> None:
        self.problem, self.stats, self.k = problem, stats, k
        self.factors = problem.pad(stats.f)
        self.params = problem.params(stats.f)

    @property
    def common_k(self) -> float | None:
        return self.k if isinstance(self.k, float) else None

    @property
    def reported(self) -> Array:
        """The coefficients with the usual intercept."""
        return self.problem.report_params(self.params)

    @property
    def determined(self) -> Array:
        """Which reported coefficients the restrictions fix outright."""
        return np.zeros(len(self.params), dtype=bool)

    @cached_property
    def response(self) -> Array:
        """The change in the coefficients per unit of each coordinate of y."""
        return self.problem.loadings * self.factors

    @property
    def outside_noise(self) -> Array:
        """A root of the covariance that does not come from y."""
        return np.zeros((len(self.params), 0))

    def unfitted(self, change: Array) -> Array:
        """Return the residual's coordinates, had y's coordinates moved by rows of `change`."""
        return self.problem.pad(self.stats.g, 0.0) * (self.problem.coordinates + change)

    @property
    def identified(self) -> bool:
        """Whether one set of penalized coefficients alone attains the minimum."""
        return not self.problem.deficient or bool(self.common_k or self.stats.g.any())

    def leverage(self, coordinates: Array) -> Array:
        """Return the diagonal of the hat matrix for rows with these coordinates."""
        return coordinates**2 @ self.factors

    def posterior_root(self) -> Array:
        """A root of ``Γ diag(1/(λ + k)) Γ'`` (Holland eq. 3-6), over directions with λ > 0."""
        return self.problem.loadings * np.sqrt(self.factors)

    @property
    def scaled_bias(self) -> Array:
        """``Γ diag(f − 1) ξ``."""
        return -self.problem.vectors @ (self.stats.g * self.problem.spectrum.coef)

    @property
    def bias(self) -> Array:
        """`scaled_bias` by penalized column, on the scale of X."""
        problem = self.problem
        return problem.on_scale(problem.lift(self.scaled_bias), problem.penalized_columns)

    def scaled_covariance(self) -> Array:
        """``σ² Γ diag(f²/λ) Γ'``, on the scale of X."""
        root = np.hstack([np.sqrt(self.stats.scale) * self.response, self.outside_noise])
        root = self.problem.on_scale(root, self.problem.penalized_columns)
        return root @ root.T

    def vif(self) -> Array:
        return self.problem.vif(self.stats.f)

    def signs_against(self, other: "Solution") -> Array | None:
        """Return the signs that make another fit's components ours; None if its problem differs."""
        a, b = self.problem, other.problem
        if a is b:
            return np.ones_like(a.singular)
        if a.vectors.shape != b.vectors.shape or len(a.penalty.blocks) != len(b.penalty.blocks):
            return None
        signs = np.einsum("ij,ij->j", a.vectors, b.vectors)
        pairs: list[tuple[Any, Any]] = [
            (a.singular, b.singular),
            (np.abs(signs), 1.0),
            (a.spectrum.rss, b.spectrum.rss),
            (a.response_coordinates, b.response_coordinates * signs),
        ]
        same = all(np.allclose(x, y, 1e-8, 1e-8 * np.max(np.abs(x), initial=0)) for x, y in pairs)
        return np.sign(signs) if same else None

    def canonical_error(self) -> tuple[Array, Array]:
        """Return the covariance less least squares', and the bias, of ``Λ^½ Γ'β``."""
        spectrum, stats = self.problem.spectrum, self.stats
        change = -stats.g * (1 + stats.f) if spectrum.df else stats.f**2
        return np.diag(stats.scale * change), -stats.g * self.problem.singular * spectrum.coef
