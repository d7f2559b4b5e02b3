"""What the estimation of robust weights adds to a fit's variance."""

import numpy as np

from ridgemodels.core.blocks import Array, Source, times
from ridgemodels.core.problem import Problem
from ridgemodels.fitting.robust import least_spread, norm


class Influence:
    """How an M-estimate's coordinates vary, given that its weights are estimated too.

    `kept` are those of `all_rows` to which the `weights` give any, and `problem` is theirs.
    """

    def __init__(
        self, all_rows: Source, kept: Source, problem: Problem, weights: Array, name: str
    ) -> None:
        from statsmodels.robust import scale

        basis, positive = problem.row_basis(problem.least_squares), weights > 0
        self._rows = times(all_rows, problem.origin, basis[:, :-1])
        errors = np.full(len(weights), np.inf)
        errors[positive] = times(kept, problem.origin, basis[:, -1]) / np.sqrt(weights[positive])
        spread = max(scale.mad(errors, center=0), least_spread(problem))
        self._slopes = np.zeros(len(weights))  # ψ'
        self._slopes[positive] = norm(name).psi_deriv(errors[positive] / spread)
        self._squares = float(np.sum((weights[positive] * errors[positive]) ** 2))  # Σ (sψ)²
        self._used = self._rows.shape[1] + problem.spectrum.absorbed

    @property
    def _even_bread(self) -> Array:
        """``K (m X'X)⁻¹``, where m is the mean of ψ' and K is Huber's correction."""
        mean = self._slopes.mean()
        correction = 1 + self._used / len(self._slopes) * self._slopes.var() / mean**2
        return correction / mean * np.linalg.inv(self._rows.T @ self._rows)

    @property
    def covariance(self) -> Array:
        """``K² Σ(sψ)²/(n − p) / m² · (X'X)⁻¹``: statsmodels' "H1", after Huber (1981)."""
        bread, df = self._even_bread, len(self._slopes) - self._used
        return self._squares / df * bread @ (self._rows.T @ self._rows) @ bread

    @property
    def bread(self) -> Array:
        """``(Σ ψ' x x')⁻¹``, which goes on each side of the meat of the weighted rows."""
        curvature = self._rows.T * self._slopes @ self._rows
        # The weighted rows are orthonormal, so next to nothing here means a flat direction, as
        # when every row of a level is an outlier.
        if np.linalg.eigvalsh(curvature)[0] < 0.05:
            return self._even_bread
        return np.linalg.inv(curvature)
