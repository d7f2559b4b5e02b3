"""The covariance of a fit's coefficients, kept as factors so that it need not be p × p."""

from dataclasses import dataclass

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import column_lengths
from ridgemodels.core.solution import Solution


@dataclass(frozen=True)
class Covariance:
    """``A Ω A'``, where the fit is ``A y``; or Holland's posterior covariance (eq. 3-6).

    `meat` is Ω in the problem's coordinates. None stands for σ²I.
    """

    solution: Solution
    meat: Array | None = None
    posterior: bool = False

    @property
    def _unseen(self) -> float:
        """The variance in directions with λ = 0, where the posterior is the prior."""
        k = self.solution.common_k
        return self.solution.stats.scale / k if self.posterior and k else 0.0

    def _sides(self, contrasts: Array | None) -> tuple[Array, Array]:
        """Return two matrices whose product, the second transposed, is the covariance."""
        solution = self.solution

        def carry(matrix: Array) -> Array:
            if contrasts is None:
                return solution.problem.report(matrix) * ~solution.determined[:, None]
            return contrasts @ matrix

        root = carry(solution.posterior_root() if self.posterior else solution.response)
        left = root * solution.stats.scale if self.meat is None else root @ self.meat
        if contrasts is not None and not solution.unrestricted:
            # What is left of a combination that the restrictions fix is rounding error.
            free = solution.problem.load(contrasts) * solution.factors
            fixed = column_lengths(root.T) < 1e-12 * column_lengths(free.T)
            root[fixed] = left[fixed] = 0.0
        outside = carry(solution.outside_noise)
        return np.hstack([left, outside]), np.hstack([root, outside])

    def variances(self, contrasts: Array | None = None) -> Array:
        """Return the diagonal of `matrix`."""
        solution = self.solution
        if contrasts is None and self.meat is None and solution.unrestricted:
            weights = solution.stats.scale * solution.factors ** (1 if self.posterior else 2)
            return solution.problem.per_coefficient(weights, self._unseen)
        out = np.einsum("ij,ij->i", *self._sides(contrasts))
        if self._unseen and contrasts is not None:
            out += self._unseen * np.sum(solution.problem.unseen(contrasts) ** 2, axis=1)
        return out

    def matrix(self, contrasts: Array | None = None) -> Array:
        """Return the covariance of the reported coefficients, or of rows about the origin."""
        problem = self.solution.problem
        left, right = self._sides(contrasts)
        out = left @ right.T
        if self._unseen and problem.deficient:
            rows = problem.about_origin(np.eye(len(out))) if contrasts is None else contrasts
            unseen = problem.unseen(rows)
            out += self._unseen * unseen @ unseen.T
        return (out + out.T) / 2
