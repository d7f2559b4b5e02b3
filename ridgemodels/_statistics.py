"""The statistics of a fit that need no covariance and no rows."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels.core.blocks import Array
from ridgemodels.core.solution import Solution

if TYPE_CHECKING:
    from ridgemodels.model import RidgeModel


@dataclass(frozen=True)
class MseScale:
    """What a fit's MSE is summed over. Two MSEs can be compared only where these are equal."""

    text: str = field(compare=False)
    sizes: tuple[str, ...]  # the response's sum of squares, and the columns' divisors

    def __str__(self) -> str:
        return self.text


class FitStatistics:
    """In the formulas ``f = λ/(λ + k)``, and SGH is Salmerón, García and Hortal (2024)."""

    _model: "RidgeModel"
    _solution: Solution

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"Results are read-only; cannot set {name!r}. Fit the model again.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"Results are read-only; cannot delete {name!r}.")

    def _by_term(self, values: Array) -> pd.Series:
        """Label a copy of values that run over ``[1, X]``."""
        return pd.Series(values[self._model._first :].copy(), self._model._names, copy=False)

    @property
    def model(self) -> "RidgeModel":
        """The model that was fitted."""
        return self._model

    @property
    def params(self) -> pd.Series:
        """The coefficients, in the data's units."""
        return self._by_term(self._solution.reported)

    @property
    def params_scaled(self) -> pd.Series:
        """The coefficients of the scaled columns, without a free intercept."""
        problem = self._solution.problem
        scaled = (self._solution.params * problem.scales)[problem.scaled]
        return pd.Series(scaled, self._model._labels[problem.scaled])

    @property
    def nobs(self) -> int:
        """n, the number of rows that count."""
        return self._model.nobs

    @property
    def edf(self) -> float:
        """Effective degrees of freedom: ``Σf`` plus the rank of the unpenalized columns."""
        return float(self._solution.stats.edf)

    @property
    def df_model(self) -> float:
        """`edf`, less 1 for an intercept."""
        return float(self._solution.stats.df_model)

    @property
    def df_resid(self) -> float:
        """Least squares' ``N − r``; on wide data, ``N − Σ(2f − f²)``."""
        return float(self._solution.stats.df_resid)

    @property
    def scale(self) -> float:
        """σ²: least squares' residual variance, or on wide data ``ssr / df_resid``."""
        return float(self._solution.stats.scale)

    @property
    def ssr(self) -> float:
        """The weighted residual sum of squares."""
        return float(self._solution.stats.ssr)

    @property
    def rsquared(self) -> float:
        """``1 − ssr/TSS``, with TSS about the mean if the formula has an intercept, else 0."""
        return float(self._solution.stats.rsquared)

    @property
    def rsquared_adj(self) -> float:
        """``1 − (1 − rsquared)(n − c)/(n − edf)``, where c is 1 with an intercept."""
        return float(self._solution.stats.rsquared_adj)

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood at `ssr`, as in statsmodels' WLS."""
        return float(self._solution.stats.llf)

    @property
    def aic(self) -> float:
        """``−2 llf + 2 edf``."""
        return float(self._solution.stats.aic)

    @property
    def bic(self) -> float:
        """``−2 llf + edf · log n``."""
        return float(self._solution.stats.bic)

    @property
    def gcv(self) -> float:
        """Generalized cross-validation: ``n · ssr / (n − edf)²``."""
        return float(self._solution.stats.gcv)

    @property
    def gof(self) -> float:
        """``1 − ssr/y'y`` (SGH eq. 16), with unpenalized columns partialled out of y."""
        return float(self._solution.stats.gof)

    @property
    def gof_augmented(self) -> float:
        """``1 − (ssr + Σ k f² ξ²)/y'y`` (SGH eq. 18)."""
        return float(self._solution.stats.gof_augmented)

    @property
    def variance(self) -> float:
        """``σ² Σ f²/λ``: the total variance of the scaled, penalized coefficients."""
        return float(self._solution.stats.variance)

    @property
    def bias2(self) -> float:
        """``Σ (1 − f)² ξ²``: their squared bias, with least squares in place of the truth."""
        return float(self._solution.stats.bias2)

    @property
    def mse(self) -> float:
        """``variance + bias2``: the coefficients' mean squared error, not the residuals'."""
        return float(self._solution.stats.mse)

    @property
    def bias(self) -> pd.Series:
        """``b = Γ diag(f − 1) ξ``: the estimated bias of the scaled, penalized coefficients."""
        return pd.Series(self._solution.bias, self._model._labels[self._solution.problem.penalized])

    @property
    def mse_matrix(self) -> pd.DataFrame:
        """``σ² Γ diag(f²/λ) Γ' + bb'``, whose trace is `mse`."""
        bias = self.bias
        _limits.check_cells(len(bias), len(bias), "mse_matrix", "Use mse, bias and bse instead.")
        matrix = self._solution.scaled_covariance() + np.outer(bias, bias)
        return pd.DataFrame(matrix, bias.index, bias.index)

    @property
    def squared_length(self) -> float:
        """``Σ f² ξ²``: of the scaled, penalized coefficients, measured from the prior mean."""
        return float(self._solution.stats.squared_length)

    @property
    def squared_distance(self) -> float:
        """``‖β̂ − β(K)‖²``: from least squares, on the scale of X."""
        return float(self._solution.stats.squared_distance)

    @property
    def vif(self) -> pd.Series:
        """Marquardt's VIFs: ``diag(Γ diag(f²/λ) Γ')`` times each column's squared length."""
        return pd.Series(self._solution.vif(), self._model._labels[self._solution.problem.scaled])
