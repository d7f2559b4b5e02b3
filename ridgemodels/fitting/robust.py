"""Holland's robust ridge (§5): the weights that an M-estimator gives the rows."""

import warnings

import numpy as np

from ridgemodels._errors import refusal
from ridgemodels.core.blocks import Array, Source, times
from ridgemodels.core.problem import Problem

NORMS = {"huber": "HuberT", "bisquare": "TukeyBiweight", "andrews": "AndrewWave"}
MOST_ITERATIONS = 500
_TOLERANCE = 1e-10


def robust_weights(source: Source, problem: Problem, name: str) -> tuple[Array, bool]:
    """Run statsmodels' RLM on the rows times √w. Return its weights, and whether it converged."""
    from statsmodels.robust import norms
    from statsmodels.robust.robust_linear_model import RLM

    if not problem.spectrum.df:
        raise refusal(
            "Robust ridge needs more rows than independent columns, since the M-estimator would "
            "otherwise fit every row exactly",
            "Leave out robust, or use fewer regressors.",
        )
    # An M-estimator is equivariant, so it may run on an orthonormal basis and the least-squares
    # residuals in their own unit. Its test of convergence is then free of the data's units.
    rows = times(source, problem.origin, problem.row_basis(problem.least_squares))
    unit = np.median(np.abs(rows[:, -1]))
    if problem.spectrum.rss <= 1e-26 * problem.spectrum.total:
        return np.ones(source.nobs), True
    unit = max(unit, 1e-8 * np.sqrt(problem.spectrum.sigma2))
    model = RLM(
        rows[:, -1] / unit, rows[:, :-1] * np.sqrt(source.nobs), getattr(norms, NORMS[name])()
    )
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # its own complaints are all failures to converge
        fit = model.fit(maxiter=MOST_ITERATIONS, tol=_TOLERANCE, conv="coefs")
    # With more than half of the rows fitted exactly, the scale collapses to rounding error.
    if not fit.scale > 1e-9 or getattr(fit, "weights", None) is None:
        return np.where(np.abs(fit.resid) < 1e-6, 1.0, 0.0), False
    *_, before, last = fit.fit_history["params"]
    return np.asarray(fit.weights), bool(np.abs(last - before).max() <= _TOLERANCE)


class Influence:
    """How an M-estimate's coordinates vary, given that its weights are estimated too.

    `kept` are those of `all_rows` to which the `weights` give any, and `problem` is theirs.
    """

    def __init__(
        self, all_rows: Source, kept: Source, problem: Problem, weights: Array, name: str
    ) -> None:
        from statsmodels.robust import norms, scale

        basis, positive = problem.row_basis(problem.least_squares), weights > 0
        self._rows = times(all_rows, problem.origin, basis[:, :-1])
        errors = np.full(len(weights), np.inf)
        errors[positive] = times(kept, problem.origin, basis[:, -1]) / np.sqrt(weights[positive])
        spread = max(scale.mad(errors, center=0), 1e-8 * np.sqrt(problem.spectrum.sigma2))
        self._slopes = np.zeros(len(weights))  # ψ'
        self._slopes[positive] = getattr(norms, NORMS[name])().psi_deriv(errors[positive] / spread)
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
