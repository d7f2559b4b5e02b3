"""One fit of a model, read like statsmodels' results."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._saved.fit import fit_state, restore_fit
from ridgemodels._saved.model import prepared_of
from ridgemodels._saved.plain import State
from ridgemodels._saved.saveable import Saveable
from ridgemodels.bootstrap import BootstrapResults
from ridgemodels.core import leave_one_out
from ridgemodels.estimators import Estimator
from ridgemodels.inference import hypotheses, intervals, lags, mse, prediction, prediction_errors
from ridgemodels.inference.fit import Fit
from ridgemodels.report.summary import Summary
from ridgemodels.resampling.schemes import DEFAULT_REPS, resample
from ridgemodels.views.compared import Entry
from ridgemodels.views.lag_plots import plot_lags
from ridgemodels.views.provenance import Provenance
from ridgemodels.views.residual_plots import plot_residuals
from ridgemodels.views.summaries import fit_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ModelT = TypeVar("ModelT")


class RidgeResults(Saveable, Generic[ModelT]):
    """The results of `RidgeModel.fit`: read-only, picklable, and lazy about passes over the rows.

    In the formulas ``f = λ/(λ + k)``, and SGH is Salmerón, García and Hortal (2024). Tests and
    ordinary intervals are about ``E[β(K)]``, not β, and treat k as fixed in advance.
    """

    _model: ModelT
    _fit: Fit

    def __init__(self, model: ModelT, fit: Fit) -> None:
        vars(self).update(_model=model, _fit=fit)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"Results are read-only; cannot set {name!r}. Fit the model again.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"Results are read-only; cannot delete {name!r}.")

    @property
    def model(self) -> ModelT:
        """The model that was fitted."""
        return self._model

    @property
    def params(self) -> pd.Series:
        """The coefficients, in the data's units."""
        return self._fit.params

    @property
    def params_scaled(self) -> pd.Series:
        """The coefficients of the scaled columns, without a free intercept."""
        prepared, params = self._fit.prepared, self._fit.solution.params
        columns = prepared.problem.scaled_columns
        return pd.Series(prepared.problem.on_scale(params, columns), prepared.labels[columns])

    @property
    def nobs(self) -> int:
        """n, the number of rows that count."""
        return self._fit.prepared.nobs

    @property
    def edf(self) -> float:
        """Effective degrees of freedom: ``Σf`` plus the rank of the unpenalized columns."""
        return float(self._fit.stats.edf)

    @property
    def k_constant(self) -> int:
        """1 if the model's `exog` has the intercept's column, and otherwise 0."""
        return int(self._fit.prepared.design.shows_intercept)

    @property
    def df_model(self) -> float:
        """`edf`, less 1 for an intercept."""
        return float(self._fit.stats.df_model)

    @property
    def df_resid(self) -> float:
        """Least squares' ``N − r``; on wide data, ``N − Σ(2f − f²)``."""
        return float(self._fit.stats.df_resid)

    @property
    def scale(self) -> float:
        """σ²: least squares' residual variance, or on wide data ``ssr / df_resid``."""
        return float(self._fit.stats.scale)

    @property
    def ssr(self) -> float:
        """The weighted residual sum of squares."""
        return float(self._fit.stats.ssr)

    @property
    def rsquared(self) -> float:
        """``1 − ssr/TSS``, with TSS about the mean if the formula has an intercept, else 0."""
        return float(self._fit.stats.rsquared)

    @property
    def rsquared_adj(self) -> float:
        """``1 − (1 − rsquared)(n − c)/(n − edf)``, where c is 1 with an intercept."""
        return float(self._fit.stats.rsquared_adj)

    @property
    def rsquared_within(self) -> float:
        """The R² after absorbed effects, which is `gof`."""
        return float(self._fit.stats.gof)

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood at `ssr`, as in statsmodels' WLS."""
        return float(self._fit.stats.llf)

    @property
    def aic(self) -> float:
        """``−2 llf + 2 edf``."""
        return float(self._fit.stats.aic)

    @property
    def bic(self) -> float:
        """``−2 llf + edf · log n``."""
        return float(self._fit.stats.bic)

    @property
    def gcv(self) -> float:
        """Generalized cross-validation: ``n · ssr / (n − edf)²``."""
        return float(self._fit.stats.gcv)

    @property
    def gof(self) -> float:
        """``1 − ssr/y'y`` (SGH eq. 16), with unpenalized columns partialled out of y."""
        return float(self._fit.stats.gof)

    @property
    def gof_augmented(self) -> float:
        """``1 − (ssr + Σ k f² ξ²)/y'y`` (SGH eq. 18)."""
        return float(self._fit.stats.gof_augmented)

    @property
    def variance(self) -> float:
        """``σ² Σ f²/λ``: the total variance of the scaled, penalized coefficients."""
        return float(self._fit.stats.variance)

    @property
    def bias2(self) -> float:
        """``Σ (1 − f)² ξ²``: their squared bias, with least squares in place of the truth."""
        return float(self._fit.stats.bias2)

    @property
    def mse(self) -> float:
        """``variance + bias2``: the coefficients' plug-in MSE, which overstates their bias."""
        return float(self._fit.stats.mse)

    @property
    def mse_unbiased(self) -> float:
        """`mse` less ``σ² Σ (1 − f)²/λ``, which the noise in ξ adds to `bias2`; it can be < 0."""
        return float(self._fit.stats.mse_unbiased)

    @property
    def bias(self) -> pd.Series:
        """``b = Γ diag(f − 1) ξ``: the estimated bias of the scaled, penalized coefficients."""
        return mse.bias(self._fit)

    @property
    def mse_matrix(self) -> pd.DataFrame:
        """``σ² Γ diag(f²/λ) Γ' + bb'``, whose trace is `mse` unless the penalty has structure."""
        return mse.matrix(self._fit)

    @property
    def squared_length(self) -> float:
        """``Σ f² ξ²``: of the scaled, penalized coefficients, measured from the prior mean."""
        return float(self._fit.stats.squared_length)

    @property
    def squared_distance(self) -> float:
        """``‖β̂ − β(K)‖²``: from least squares, on the scale of X."""
        return float(self._fit.stats.squared_distance)

    @property
    def vif(self) -> pd.Series:
        """Marquardt's VIFs: ``diag(Γ diag(f²/λ) Γ')`` times each column's squared length."""
        prepared = self._fit.prepared
        return pd.Series(self._fit.solution.vif(), prepared.labels[prepared.problem.scaled_columns])

    @property
    def k(self) -> float | pd.Series:
        """The penalty: a float, a Series by component, or NaN for another estimator."""
        return self._fit.k

    @property
    def rule(self) -> str | None:
        """The name of the rule or function that chose k; None where k was given."""
        return self._fit.request.rule

    @property
    def estimator(self) -> Estimator | None:
        """The estimator used in place of k, with any parameter that the data chose."""
        return self._fit.choice.estimator

    @property
    def cov_type(self) -> str:
        """The kind of covariance behind `bse` and the tests."""
        return self._fit.cov_type.name

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals use the t distribution rather than the normal."""
        return self._fit.use_t

    @property
    def bse(self) -> pd.Series:
        """The coefficients' standard errors."""
        return self._fit.bse

    @property
    def tvalues(self) -> pd.Series:
        """``params / bse``; NaN for a coefficient with no variance."""
        return self._fit.tvalues

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values of `tvalues`."""
        return self._fit.pvalues

    @property
    def fvalue(self) -> float:
        """F for the hypothesis that every slope is 0; NaN where the covariance cannot bear it."""
        return hypotheses.joint_test(self._fit)[0]

    @property
    def f_pvalue(self) -> float:
        """The p-value of `fvalue`."""
        return hypotheses.joint_test(self._fit)[1]

    def fixef(self) -> dict[str, pd.Series]:
        """Return the absorbed effects, which are not shrunk.

        Returns
        -------
        dict of Series
            By effect, the value of each level. The first effect takes the constant, and each
            other is 0 at its first level in each connected set.
        """
        return prediction.fixef(self._fit)

    def cov_params(self) -> pd.DataFrame:
        """Return the coefficients' covariance in the data's units.

        Returns
        -------
        DataFrame
            By default ``σ² Γ diag(f²/λ) Γ'``, carried back from the scaled columns.
        """
        names, first = self._fit.prepared.names, self._fit.prepared.first
        _limits.check_cells(len(names), len(names), "cov_params", "Use bse or t_test instead.")
        return pd.DataFrame(self._fit.covariance.matrix()[first:, first:], names, names)

    def conf_int(self, alpha: float = 0.05, *, bound: float | None = None) -> pd.DataFrame:
        """Return confidence intervals for ``E[β(K)]``, or with `bound` for β itself.

        With a bound C, a coefficient's bias is at most ``B = C‖b‖``, where b is its row of
        ``Γ diag(f − 1) Γ'`` in the data's units. The interval is the estimate ``± c·se``, where
        ``P(|T + B/se| ≤ c) = 1 − alpha`` (after Armstrong, Kolesár and Kwon, arXiv 2012.14823).

        Parameters
        ----------
        alpha : float
            One less the coverage.
        bound : float, optional
            Your assumption on the length of the true penalized coefficients, less the prior
            mean, on the scale of `params_scaled`. The guarantee is for a k fixed in advance.

        Returns
        -------
        DataFrame
            Lower ends in column 0, and upper ends in column 1.
        """
        return intervals.conf_int(self._fit, alpha, bound)

    def tidy(self, alpha: float = 0.05, *, bound: float | None = None) -> pd.DataFrame:
        """Return the coefficient table as data.

        Parameters
        ----------
        alpha, bound : float
            As in `conf_int`. A bound changes the intervals, and not the tests.

        Returns
        -------
        DataFrame
            By term: `estimate`, `std_error`, `statistic`, `p_value`, `conf_low`, `conf_high`.
        """
        return intervals.tidy(self._fit, alpha, bound)

    def summary(
        self,
        alpha: float = 0.05,
        *,
        bound: float | None = None,
        title: str | None = None,
        keep: Any = None,
        drop: Any = None,
        decimals: int | None = None,
    ) -> Summary:
        """Return the summary, which prints as text and shows as a table in a notebook.

        Parameters
        ----------
        alpha, bound : float
            As in `conf_int`.
        title : str, optional
            Replaces the first line.
        keep, drop : str or list of str, optional
            The terms or coefficients to show, in that order, or to leave out.
        decimals : int, optional
            Show exactly this many decimals, and never a power of ten.

        Returns
        -------
        Summary
            With `as_text`, `as_markdown`, `as_latex`, `as_html`, `as_csv` and `to_excel`.
        """
        return fit_summary(self._fit, alpha, bound, title, keep, drop, decimals)

    def t_test(self, r_matrix: Any, use_t: bool | None = None) -> Any:
        """Test each row of ``R E[β(K)] = q`` by itself.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Text such as ``"x1 = x2, x3 = -1"``, a matrix R, or ``(R, q)``. A term's name, such
            as ``"C(year)"``, says that each of its coefficients is 0.
        use_t : bool, optional
            Overrides the fit's choice between t and the normal.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        return hypotheses.t_test(self._fit, r_matrix, self.use_t if use_t is None else use_t)

    def wald_test(self, r_matrix: Any, use_f: bool | None = None, scalar: bool = True) -> Any:
        """Test all rows of ``R E[β(K)] = q`` jointly, by ``(Rβ − q)'(RVR')⁻¹(Rβ − q)``.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in `t_test`.
        use_f : bool, optional
            F rather than χ². By default, where the fit uses t.
        scalar : bool
            Accepted for code written for statsmodels. The statistic is always a float.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        return hypotheses.wald_test(self._fit, r_matrix, self.use_t if use_f is None else use_f)

    def f_test(self, r_matrix: Any) -> Any:
        """Return `wald_test` in its F form."""
        return self.wald_test(r_matrix, use_f=True)

    def lag_sum(self, term: Any = None, alpha: float = 0.05) -> pd.DataFrame:
        """Add up a distributed lag's coefficients: ``1'β``, with the error ``√(1'V1)``.

        Parameters
        ----------
        term : str or list of str, optional
            Such as ``"lag(x, 0:12)"``. By default every term with several lags or leads.
        alpha : float
            One less the coverage.

        Returns
        -------
        DataFrame
            By term, with the columns of `tidy`.
        """
        terms = lags.find_ranges(self._fit.prepared.design, term, "lag_sum")
        return lags.lag_sums(self._fit, terms, alpha)

    @property
    def fittedvalues(self) -> pd.Series:
        """The fitted value of each row used, under its label; lazy for Dask data."""
        return prediction.by_row(self._fit, prediction.fitted, "fittedvalues")

    @property
    def resid(self) -> pd.Series:
        """The response less `fittedvalues`, unweighted; lazy for Dask data."""
        return prediction.by_row(self._fit, prediction.residuals, "resid")

    @property
    def leverage(self) -> pd.Series:
        """The diagonal of the whole hat matrix, which sums to `edf`."""
        work = partial(leave_one_out.leverage, solution=self._fit.solution)
        return self._fit.prepared.rows.require("leverage").series(work)

    @cached_property
    def press(self) -> float:
        """``Σ (e_i / (1 − h_ii))²`` on weighted residuals; NaN if a row is fitted exactly."""
        work = partial(leave_one_out.press, solution=self._fit.solution)
        return float(self._fit.prepared.rows.require("press").reduce(work))

    def predict(self, newdata: Any = None, *, discard: Any = None) -> pd.Series:
        """Predict the response, with the levels and transforms that the fit learned.

        Parameters
        ----------
        newdata : table, optional
            By default the fitted rows. A model from arrays also takes an array. One from a
            correlation matrix takes standard scores, and gives the response's.
        discard : str or list of str, optional
            Terms to hold at their means, with no refit: Hoerl and Kennard's way to drop a factor.

        Returns
        -------
        Series
            One value per row, NaN where an input is missing; lazy for Dask data.
        """
        return prediction.predict(self._fit.prepared, self._fit.solution.params, newdata, discard)

    def get_prediction(self, newdata: Any = None, *, weights: Any = None) -> Any:
        """Predict with standard errors, which ignore shrinkage bias.

        Parameters
        ----------
        newdata : table, optional
            As in `predict`.
        weights : float, str or array_like, optional
            The rows' precisions, for the intervals of new observations. By default the model's
            weights, for the fitted rows and for new ones that hold its column; otherwise 1.

        Returns
        -------
        statsmodels.regression._prediction.PredictionResults
            Its `summary_frame` has intervals for the mean and for an observation.
        """
        return prediction_errors.get_prediction(self._fit, newdata, weights)

    def dominates(self, other: "RidgeResults", criterion: str = "mse_matrix") -> bool:
        """Say whether this fit is better than another of the same model.

        Least squares' ξ and σ² stand in for the unknown truth, so the answer is an estimate.
        `dominance` gives the number behind the verdict by MSE matrix.

        Parameters
        ----------
        other : RidgeResults
            A fit to the same rows and columns, with the same scaling.
        criterion : {"mse_matrix", "mse", "covariance"}
            For a matrix, the other's less this one's must be positive semidefinite and not
            zero. "covariance" is the classical one, whatever `cov_type` is.

        Returns
        -------
        bool
        """
        return mse.dominates(self._fit, _fit_of(other), criterion)

    def dominance(self, other: "RidgeResults | None" = None) -> float:
        """Return the statistic that is at most 1 where this fit `dominates` by MSE matrix.

        It is ``b'M⁺b``, where b is this fit's bias, and M is the other's MSE matrix less this
        one's covariance. Against least squares that is ``Σ ξ²/(2/k + 1/λ) / σ²``.

        Parameters
        ----------
        other : RidgeResults, optional
            As in `dominates`; by default least squares.

        Returns
        -------
        float
            Infinite where, in some direction, this fit's variance alone uses up the other's MSE.
        """
        if other is None:
            return mse.dominance_over_least_squares(self._fit)
        return mse.dominance_over(self._fit, _fit_of(other))

    def bootstrap(
        self,
        reps: int = DEFAULT_REPS,
        *,
        method: str = "pairs",
        groups: Any = None,
        block_length: int | None = None,
        reselect: bool = False,
        seed: int | np.random.Generator | None = None,
        indices: Any = None,
        progress: bool | None = None,
    ) -> BootstrapResults[Self]:
        """Resample and refit: centre, scale and decompose each resample anew (SGH §7).

        Parameters
        ----------
        reps : int
            The number of replicates, at least 2.
        method : {"pairs", "residual", "wild", "block"}
            Resample rows; add resampled, or randomly signed, least-squares residuals to the
            least-squares fit; or resample moving blocks of rows, or of periods if `time` is set.
        groups : str, array_like or False, optional
            Cluster labels. "pairs" and "wild" then treat each cluster as one unit. By default a
            clustered fit's own; False asks for rows.
        block_length : int, optional
            For "block"; by default the cube root of the number of rows, or of periods.
        reselect : bool
            Apply the rule or the folds for k, and find robust weights, again in each replicate.
        seed : int or Generator, optional
            One seed gives one set of resamples. Without one, the summary shows the seed drawn.
        indices : array_like of shape (reps, n), optional
            Positions among the fitted rows, from 0, to repeat another program's resamples.
        progress : bool, optional
            By default a long run shows a bar in a terminal or a notebook, and none in a pipe.

        Returns
        -------
        BootstrapResults
        """
        replicates = resample(
            self._fit, reps, method, groups, block_length, reselect, seed, indices, progress
        )
        return BootstrapResults(self, replicates)

    def plot(self, kind: str = "residuals", ax: "Axes | None" = None) -> "Axes":
        """Plot the residuals.

        Parameters
        ----------
        kind : {"residuals", "qq", "scale_location", "leverage"}
            Against fitted values; against normal quantiles; their spread against fitted values;
            or against leverage. The last three use ``√w e / (σ √(1 − h))``.
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
        """
        return plot_residuals(self._fit, kind, ax)

    def plot_lags(
        self, term: str | None = None, alpha: float = 0.05, ax: "Axes | None" = None
    ) -> "Axes":
        """Plot a distributed lag's coefficients by lag, in the band of their `conf_int`.

        Parameters
        ----------
        term : str, optional
            Such as ``"lag(x, 0:12)"``. It may be left out where the model has just one.
        alpha : float
            One less each interval's coverage.
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
        """
        return plot_lags(self._fit, term, alpha, ax)

    def _state(self) -> State:
        return {"model": self._model, **fit_state(self._fit)}

    def _restore(self, state: State) -> None:
        model = state["model"]
        vars(self).update(_model=model, _fit=restore_fit(state, prepared_of(model)))

    def __repr__(self) -> str:
        if self.estimator:
            how = repr(self.estimator)
        else:
            how = f"k={self.k:.6g}" if isinstance(self.k, float) else "k by component"
        if self.rule:
            how += f" ({self.rule})"
        response = self._fit.prepared.design.response
        return f"<RidgeResults for {response!r}: {how}, {self.nobs:,} rows>"

    def __compared__(self) -> dict[str, Entry]:
        """Offer this fit to `compare`."""
        return {"": Entry(self, Provenance.of(self._fit.prepared), fit=self._fit)}


def _fit_of(other: Any) -> Fit | None:
    return other._fit if isinstance(other, RidgeResults) else None
