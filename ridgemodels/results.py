"""One fit of a model, read like statsmodels' results."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_alpha, check_choice, check_number, listing, warn
from ridgemodels._statistics import FitStatistics, MseScale
from ridgemodels.bootstrap import BootstrapResults
from ridgemodels.core import inference, leave_one_out
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Covariance
from ridgemodels.core.shrinkage import ratio
from ridgemodels.core.solution import Solution, dominates
from ridgemodels.design.constraints import linear_system
from ridgemodels.design.rows import Rows
from ridgemodels.diagnostics import component_index
from ridgemodels.estimators import Estimator
from ridgemodels.fitting.request import Fixed, Request
from ridgemodels.inference import hypotheses as _hypotheses
from ridgemodels.inference import prediction as _prediction
from ridgemodels.inference.cov_types import CovType
from ridgemodels.report.summary import Summary
from ridgemodels.resampling.schemes import DEFAULT_REPS, resample
from ridgemodels.views.residual_plots import plot_residuals
from ridgemodels.views.summaries import fit_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ridgemodels.model import RidgeModel


class RidgeResults(FitStatistics):
    """The results of `RidgeModel.fit`: read-only, picklable, and lazy about passes over the rows.

    In the formulas ``f = λ/(λ + k)``, and SGH is Salmerón, García and Hortal (2024). Tests and
    ordinary intervals are about ``E[β(K)]``, not β, and treat k as fixed in advance.
    """

    _request: Request
    _fixed: Fixed
    _cov_type: CovType
    _use_t: bool

    def __init__(
        self,
        model: "RidgeModel",
        request: Request,
        fixed: Fixed,
        solution: Solution,
        cov_type: CovType,
        use_t: bool | None,
    ) -> None:
        vars(self).update(_model=model, _request=request, _fixed=fixed, _solution=solution)
        vars(self).update(
            _cov_type=cov_type, _use_t=not cov_type.robust if use_t is None else use_t
        )

    @property
    def k(self) -> float | pd.Series:
        """The penalty: a float, a Series by component, or NaN for another estimator."""
        k = self._fixed.k
        if isinstance(k, np.ndarray):
            return pd.Series(k.copy(), component_index(len(k)), name="k")
        return np.nan if k is None else k

    @property
    def rule(self) -> str | None:
        """The name of the rule or function that chose k; None where k was given."""
        return self._request.rule

    @property
    def estimator(self) -> Estimator | None:
        """The estimator used in place of k, with any parameter that the data chose."""
        return self._fixed.estimator

    @property
    def cov_type(self) -> str:
        """The kind of covariance behind `bse` and the tests."""
        return self._cov_type.name

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals use the t distribution rather than the normal."""
        return bool(self._use_t)

    @property
    def bse(self) -> pd.Series:
        """The coefficients' standard errors."""
        return self._by_term(self._errors)

    @property
    def tvalues(self) -> pd.Series:
        """``params / bse``; NaN for a coefficient with no variance."""
        return pd.Series(ratio(self.params.to_numpy(), self.bse.to_numpy()), self._model._names)

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values of `tvalues`."""
        return pd.Series(inference.two_sided(self.tvalues.to_numpy(), self._df), self._model._names)

    def cov_params(self) -> pd.DataFrame:
        """Return the coefficients' covariance in the data's units.

        Returns
        -------
        DataFrame
            By default ``σ² Γ diag(f²/λ) Γ'``, carried back from the scaled columns.
        """
        names, first = self._model._names, self._model._first
        _limits.check_cells(len(names), len(names), "cov_params", "Use bse or t_test instead.")
        return pd.DataFrame(self._covariance.matrix()[first:, first:], names, names)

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
        alpha = check_alpha(alpha)
        if bound is None:
            half = inference.critical(alpha / 2, self._df) * self._errors
        elif self._solution.unrestricted:
            bias = check_number(bound, "bound", 0) * inference.worst_bias(self._solution)
            half = inference.bias_aware_half_width(self._errors, bias, alpha, self._df)
        else:
            raise RidgeError(
                "Bias-aware intervals are not available under restrictions, whose own bias has "
                "no bound. Leave out bound, or fit without restrictions."
            )
        params, half = self.params.to_numpy(), half[self._model._first :]
        return pd.DataFrame(np.column_stack([params - half, params + half]), self._model._names)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the coefficient table as data.

        Parameters
        ----------
        alpha : float
            One less the intervals' coverage.

        Returns
        -------
        DataFrame
            By term: `estimate`, `std_error`, `statistic`, `p_value`, `conf_low`, `conf_high`.
        """
        parts = [self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)]
        names = ["estimate", "std_error", "statistic", "p_value", "conf_low", "conf_high"]
        return pd.concat(parts, axis=1).set_axis(names, axis=1).rename_axis("term")

    def summary(
        self, alpha: float = 0.05, *, bound: float | None = None, title: str | None = None
    ) -> Summary:
        """Return the summary, which prints as text and shows as a table in a notebook.

        Parameters
        ----------
        alpha, bound : float
            As in `conf_int`.
        title : str, optional
            Replaces the first line.

        Returns
        -------
        Summary
            With `as_text`, `as_markdown`, `as_latex`, `as_html`, `as_csv` and `to_excel`.
        """
        return fit_summary(self, alpha, bound, title)

    def t_test(self, r_matrix: Any, use_t: bool | None = None) -> Any:
        """Test each row of ``R E[β(K)] = q`` by itself.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            Text such as ``"x1 = x2, x3 = -1"``, a matrix R, or ``(R, q)``.
        use_t : bool, optional
            Overrides the fit's choice between t and the normal.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        effect, target, rows = self._hypothesis(r_matrix)
        use_t = self.use_t if use_t is None else use_t
        return _hypotheses.t_test(
            effect, target, self._covariance.variances(rows), self._t_df, use_t
        )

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
        effect, target, rows = self._hypothesis(r_matrix)
        use_f = self.use_t if use_f is None else use_f
        return _hypotheses.wald_test(
            effect - target, self._covariance.matrix(rows), self._t_df, use_f
        )

    def f_test(self, r_matrix: Any) -> Any:
        """Return `wald_test` in its F form."""
        return self.wald_test(r_matrix, use_f=True)

    @property
    def fittedvalues(self) -> pd.Series:
        """The fitted value of each row used, under its label; lazy for Dask data."""
        return self._by_row(_prediction.fitted, "fittedvalues")

    @property
    def resid(self) -> pd.Series:
        """The response less `fittedvalues`, unweighted; lazy for Dask data."""
        return self._by_row(_prediction.residuals, "resid")

    @property
    def leverage(self) -> pd.Series:
        """The diagonal of the whole hat matrix, which sums to `edf`."""
        return self._model._need_rows("leverage").series(
            partial(_leverage, solution=self._solution)
        )

    @cached_property
    def press(self) -> float:
        """``Σ (e_i / (1 − h_ii))²`` on weighted residuals; NaN if a row is fitted exactly."""
        work = partial(leave_one_out.press, solution=self._solution)
        return float(self._model._need_rows("press").reduce(work))

    def predict(self, newdata: Any = None, *, discard: Any = None) -> pd.Series:
        """Predict the response, with the levels and transforms that the fit learned.

        Parameters
        ----------
        newdata : table, optional
            By default the fitted rows. A model from arrays also takes an array.
        discard : str or list of str, optional
            Terms to hold at their means, with no refit: Hoerl and Kennard's way to drop a factor.

        Returns
        -------
        Series
            One value per row, NaN where an input is missing; lazy for Dask data.
        """
        return _prediction.predict(self._model, self._solution, newdata, discard)

    def get_prediction(self, newdata: Any = None, *, weights: Any = None) -> Any:
        """Predict with standard errors, which ignore shrinkage bias.

        Parameters
        ----------
        newdata : table, optional
            As in `predict`.
        weights : float, str or array_like, optional
            The rows' precisions, for the intervals of new observations. By default 1 for new
            rows, and the model's weights for the fitted ones.

        Returns
        -------
        statsmodels.regression._prediction.PredictionResults
            Its `summary_frame` has intervals for the mean and for an observation.
        """
        from statsmodels.regression._prediction import PredictionResults

        labels, mean, variance, weights = _prediction.with_errors(
            self._model, self._covariance, newdata, weights
        )
        dist = "t" if self.use_t else "norm"
        return PredictionResults(mean, variance, self.scale / weights, self._t_df, dist, labels)

    def dominates(self, other: "RidgeResults", criterion: str = "mse_matrix") -> bool:
        """Say whether this fit is better than another of the same model.

        Least squares' ξ and σ² stand in for the unknown truth, so the answer is an estimate.
        Against least squares, by MSE matrix, the condition is ``Σ ξ²/(2/k + 1/λ) ≤ σ²``.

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
        check_choice(criterion, ("mse_matrix", "mse", "covariance"), "criterion")
        ours = isinstance(other, RidgeResults)
        if not ours or (signs := self._solution.signs_against(other._solution)) is None:
            raise RidgeError(
                "dominates compares two ridge fits to the same rows, columns, weights and "
                "scaling. Fit both from one model; for least squares, use model.fit(k=0)."
            )
        if criterion == "mse":
            return self.mse < other.mse
        return dominates(
            self._solution, other._solution, signs, with_bias=criterion == "mse_matrix"
        )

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
    ) -> BootstrapResults:
        """Resample and refit: centre, scale and decompose each resample anew (SGH §7).

        Parameters
        ----------
        reps : int
            The number of replicates, at least 2.
        method : {"pairs", "residual", "wild", "block"}
            Resample rows; add resampled, or randomly signed, least-squares residuals to the
            least-squares fit; or resample moving blocks of rows.
        groups : str or array_like, optional
            Cluster labels. "pairs" and "wild" then treat each cluster as one unit.
        block_length : int, optional
            For "block"; by default the cube root of the number of rows.
        reselect : bool
            Apply the rule for k, and work out robust weights, again in each replicate.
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
        run = resample(self, reps, method, groups, block_length, reselect, seed, indices, progress)
        return BootstrapResults(self, run)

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
        return plot_residuals(self, kind, ax)

    def __repr__(self) -> str:
        k = f"k={self.k:.6g}" if isinstance(self.k, float) else "k by component"
        how = repr(self.estimator) if self.estimator else k + f" ({self.rule})" * bool(self.rule)
        return f"<RidgeResults for {self._model.endog_names!r}: {how}, {self.nobs:,} rows>"

    @cached_property
    def _estimated(self) -> tuple[Covariance, list[int]]:
        return self._cov_type.estimate(self._solution, self._model._rows)

    @property
    def _covariance(self) -> Covariance:
        return self._estimated[0]

    @cached_property
    def _errors(self) -> Array:
        variances = self._covariance.variances()
        if self._cov_type.name in ("HC2", "HC3") and np.isnan(variances).any():
            warn(
                f"{self.cov_type} errors are NaN, because a row has leverage 1 (the only row of a "
                "level, for one). Use 'HC1', or remove that row."
            )
        if (negative := variances < 0).any():
            warn(
                f"The {self.cov_type} covariance gives {listing(self._model._labels[negative])} a "
                "negative variance, so the standard error is NaN. Use more clusters, or fewer lags."
            )
        return np.sqrt(np.where(negative, np.nan, variances))

    @property
    def _t_df(self) -> float:
        clustered = self._cov_type.name == "cluster" and self._cov_type.cluster_df
        return min(self._estimated[1]) - 1 if clustered else self.df_resid

    @property
    def _df(self) -> float | None:
        return self._t_df if self.use_t else None

    @property
    def _row_labels(self) -> pd.Index | None:
        rows = self._model._design.rows
        if not isinstance(rows, Rows):
            return None
        # Bare arrays have positions, which say nothing about another fit's labels.
        bare = self._model.formula is None and isinstance(rows.table.labels, pd.RangeIndex)
        return None if bare else rows.labels

    @property
    def _mse_scale(self) -> MseScale:
        model, problem = self._model, self._solution.problem
        text = "unscaled" if model.scaling == "none" else f"{model.scaling} scaling"
        text += ", penalized intercept" * model.penalize_intercept
        text += ", weighted" * (model._design.weights is not None) + ", robust" * bool(model.robust)
        count = len(problem.penalized)
        text += f", {count:,} penalized column{'s' * (count != 1)}, response {model.endog_names}"
        sizes = [problem.spectrum.tss, *np.sort(problem.scales[problem.penalized])]
        return MseScale(text, tuple(f"{size:.8g}" for size in sizes))

    def _by_row(self, work: Any, what: str) -> pd.Series:
        """Rows that an M-estimator rejects are kept here: their residuals are the ones to see."""
        self._model._need_rows(what)
        rows: Any = self._model._design.rows
        origin = self._solution.problem.origin
        return rows.series(partial(work, origin=origin, params=self._solution.params))

    def _hypothesis(self, given: Any) -> tuple[Array, Array, Array]:
        matrix, target = linear_system(given, self._model._design.reported)
        padded = np.pad(matrix, ((0, 0), (self._model._first, 0)))
        return matrix @ self.params.to_numpy(), target, self._solution.problem.about_origin(padded)


def _leverage(rows: Rows, solution: Solution) -> Array:
    return leave_one_out.influence(rows, solution)[1]
