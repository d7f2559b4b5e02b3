"""The model: a design, decomposed once, from which any number of fits follow."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from ridgemodels import diagnostics, rules
from ridgemodels._errors import RidgeError
from ridgemodels._saved.model import prepared_state, restore_prepared
from ridgemodels._saved.plain import State
from ridgemodels._saved.saveable import Saveable
from ridgemodels.design import build, matrices
from ridgemodels.design.correlation import correlation_design
from ridgemodels.design.rows import Rows
from ridgemodels.effect import EffectResults
from ridgemodels.estimators import Estimator
from ridgemodels.fitting.canonical import Canonical, canonical
from ridgemodels.fitting.dropping import without_terms
from ridgemodels.fitting.options import Options
from ridgemodels.fitting.path import Path
from ridgemodels.fitting.prepared import Prepared, prepare
from ridgemodels.fitting.request import read_request
from ridgemodels.fitting.restrictions import read_restrictions
from ridgemodels.fitting.validating.validation import validate
from ridgemodels.folds import Scheme
from ridgemodels.inference.effect_request import make_effect
from ridgemodels.inference.fit import make_fit
from ridgemodels.inference.prediction import as_table
from ridgemodels.results import RidgeResults
from ridgemodels.trace import Trace
from ridgemodels.validation import CrossValidation


class _Default(str):
    """Tells the default rule from the same name typed out."""


_GCV = _Default("gcv")


def ridge(
    formula: str,
    data: Any,
    *,
    unit: str | None = None,
    time: str | None = None,
    step: float | str | None = None,
    subset: Any = None,
    scaling: str = "correlation",
    penalize_intercept: bool = False,
    penalty_factor: Mapping[str, Any] | None = None,
    weights: Any = None,
    prior: Mapping[str, Any] | None = None,
    robust: str | None = None,
    missing: str = "drop",
    context: Mapping[str, Any] | None = None,
    singletons: str = "drop",
    penalty_matrix: pd.DataFrame | None = None,
    smooth: Mapping[str, int] | None = None,
) -> "RidgeModel":
    """Build a ridge model from a formula, and decompose it once for all later fits.

    A fit is Holland's (1973) ``β = δ + (X'WX + K)⁻¹ X'W (y − Xδ)`` on centred and scaled columns,
    which with unit weights and no prior mean is Hoerl and Kennard's (1970) eq. 2.1.

    Parameters
    ----------
    formula : str
        As in R: ``"y ~ x1 + log(x2) + g"``, with any effects to absorb after a bar:
        ``"y ~ x | firm + state^year"``. A formula is code, so it must be trusted.
    data : DataFrame, Polars or Arrow table, dict of columns, or Dask DataFrame
        Never modified. Later edits to an in-memory table do not reach the model.
    unit, time : str, optional
        The columns or index levels that identify a row. `lag`, `lead` and `diff` move by time
        within unit, and so do HAC errors and folds over time.
    step : float or str, optional
        The length of one period, where `time` leaves it unclear: a number; a frequency such as
        "Y", "Q", "M", "W", "B" or "D"; or "rank", which counts each distinct time as one step.
    subset : str or array_like of bool, optional
        The rows to fit, as in ``"year >= 1990"``. They are chosen after lags are taken.
    scaling : {"correlation", "sd", "none"}
        Divide each column by its length, by its standard deviation, or by 1. This sets the
        units of k. The response is never scaled.
    penalize_intercept : bool
        Shrink the intercept like any other column, and centre nothing.
    penalty_factor : dict, optional
        Multiplies k for a term or a column; 0 leaves it unpenalized.
    weights : str or array_like, optional
        Precisions, as in statsmodels' WLS. Rows of weight 0 count nowhere.
    prior : dict, optional
        The mean δ toward which a term or a column shrinks, in the data's units; by default 0.
    robust : {"huber", "bisquare", "andrews"}, optional
        Multiply the weights by those of this M-estimator (Holland §5).
    missing : {"drop", "raise"}
        What to do with rows that have a missing value. The summary counts those dropped.
    context : dict, optional
        Values for names in the formula that are not columns. Functions and modules that are
        visible where you call need not be listed.
    singletons : {"drop", "keep"}
        What to do with rows that are alone in a level of an absorbed effect, which fits them
        exactly. The summary counts those dropped.
    penalty_matrix : DataFrame, optional
        S, labelled by coefficient on both axes. Those columns' penalty is ``k (β − δ)' S (β − δ)``
        in the data's units. With ``S = σ²Σ⁻¹`` and k = 1 the fit is Holland's Theorem 1.
    smooth : dict, optional
        ``{term: d}`` penalizes the squared d-th differences of that term's coefficients, in
        place of their squares: Shiller's smooth lags.

    Returns
    -------
    RidgeModel

    Examples
    --------
    >>> import ridgemodels as rm
    >>> round(rm.ridge("y ~ .", rm.datasets.load("cement")).fit(k="hkb").k, 5)
    0.01308
    """
    options = Options(
        scaling, penalize_intercept, penalty_factor, prior, robust, penalty_matrix, smooth
    )
    design = build.from_formula(
        formula,
        data,
        weights,
        missing,
        context,
        singletons=singletons,
        unit=unit,
        time=time,
        step=step,
        subset=subset,
    )
    return RidgeModel(prepare(design, options))


class RidgeModel(Saveable):
    """A decomposed design. Make one with `ridge`, `from_arrays` or `from_correlation`."""

    def __init__(self, prepared: Prepared, *_: object) -> None:
        if not isinstance(prepared, Prepared):
            raise RidgeError(
                "Make a model with rm.ridge(formula, data) or rm.RidgeModel.from_arrays(y, X)."
            )
        self._prepared = prepared

    @classmethod
    def from_arrays(
        cls,
        y: Any,
        X: Any,
        *,
        intercept: bool = True,
        scaling: str = "correlation",
        penalize_intercept: bool = False,
        penalty_factor: Mapping[str, Any] | None = None,
        weights: Any = None,
        prior: Mapping[str, Any] | None = None,
        robust: str | None = None,
        missing: str = "drop",
        penalty_matrix: pd.DataFrame | None = None,
    ) -> Self:
        """Build a model without a formula. The other options are those of `ridge`.

        Parameters
        ----------
        y : array_like of shape (n,)
            The response.
        X : array_like or DataFrame of shape (n, p)
            The regressors. An array's columns are named x1, x2, …
        intercept : bool
            Whether to fit an intercept. A column of ones in X is then taken for it.

        Returns
        -------
        RidgeModel
        """
        options = Options(
            scaling, penalize_intercept, penalty_factor, prior, robust, penalty_matrix
        )
        return cls(prepare(build.from_arrays(y, X, intercept, weights, missing), options))

    @classmethod
    def from_correlation(
        cls,
        corr: pd.DataFrame,
        response: str,
        nobs: int,
        *,
        penalty_factor: Mapping[str, Any] | None = None,
        prior: Mapping[str, Any] | None = None,
        penalty_matrix: pd.DataFrame | None = None,
    ) -> Self:
        """Build a model from correlations, as Hoerl and Kennard did: ``y'y = 1``, ``N = n − 1``.

        Coefficients are standardized and have no intercept row. Whatever needs rows, such as
        residuals, PRESS, robust errors and the bootstrap, raises an error that says so.

        Parameters
        ----------
        corr : DataFrame
            Correlations of the regressors and the response, labelled on both axes.
        response : str
            The response's label.
        nobs : int
            The number of rows behind the matrix.
        penalty_factor, prior, penalty_matrix : optional
            As in `ridge`, for standardized coefficients.

        Returns
        -------
        RidgeModel
        """
        options = Options(penalty_factor=penalty_factor, prior=prior, penalty_matrix=penalty_matrix)
        return cls(prepare(correlation_design(corr, response, nobs), options))

    @property
    def formula(self) -> str | None:
        """The formula, or None for a model made without one."""
        return self._prepared.formula

    @property
    def endog_names(self) -> str:
        """The response's name."""
        return self._prepared.design.response

    @property
    def exog_names(self) -> list[str]:
        """The coefficients' names, in order."""
        return list(self._prepared.design.reported)

    @property
    def exog(self) -> np.ndarray:
        """The fitted rows' unweighted columns, one per coefficient, less any absorbed effects."""
        return matrices.exog(self._prepared.design)

    @property
    def endog(self) -> np.ndarray:
        """The response, less any offset and absorbed effects: ``exog @ params + resid``."""
        return matrices.endog(self._prepared.design)

    def design_matrix(self, newdata: Any = None) -> pd.DataFrame:
        """Code rows as the formula does, with the levels, knots and means of the fit.

        Parameters
        ----------
        newdata : table, optional
            As in ``predict``. By default, the fitted rows.

        Returns
        -------
        DataFrame
            A column per coefficient, with no effects taken out. A new row that lacks an input
            is NaN.
        """
        return matrices.design_matrix(self._prepared.design, as_table(self._prepared, newdata))

    @property
    def terms(self) -> dict[str, list[str]]:
        """Each term's name, with the names of its columns."""
        return {name: list(columns) for name, columns in self._prepared.design.names.terms.items()}

    @property
    def nobs(self) -> int:
        """The number of rows with a positive weight and no missing value."""
        return self._prepared.nobs

    @property
    def scaling(self) -> str:
        """How the columns are scaled."""
        return self._prepared.scaling

    @property
    def penalize_intercept(self) -> bool:
        """Whether the model has an intercept that is shrunk."""
        return self._prepared.penalize_intercept

    @property
    def robust(self) -> str | None:
        """The M-estimator's name, or None."""
        return self._prepared.options.robust

    @property
    def weights(self) -> pd.Series:
        """The final weight of each row that counts: yours, times any robust weight."""
        return self._prepared.rows.require("weights").series(_weights, "weights")

    @property
    def robust_weights(self) -> pd.Series | None:
        """The M-estimator's weight for each row, zeros included; None without `robust`."""
        if (weights := self._prepared.robust_weights) is None:
            return None
        return self._prepared.design.rows.series(lambda _: weights.copy(), "robust_weights")

    @property
    def canonical(self) -> Canonical:
        """The eigenvalues, eigenvectors, least-squares coefficients ξ and σ²."""
        return canonical(self._prepared.problem, self._prepared.labels)

    def fit(
        self,
        k: float | str | Scheme | Mapping[int, float] | Callable[[Canonical], Any] = _GCV,
        *,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        use_t: bool | None = None,
        estimator: Estimator | None = None,
        restrictions: Any = None,
        restriction_cov: Any = None,
        cluster: Any = None,
    ) -> RidgeResults[Self]:
        """Fit ``β(K) = (X'X + ΓKΓ')⁻¹X'y`` (Salmerón, García and Hortal 2024, eq. 3).

        Parameters
        ----------
        k : float, str, Scheme, dict or callable
            A penalty for all components; the name of one of `k_rules`; a scheme from
            `ridgemodels.folds`, whose `k_min` is used; ``{component: k}``, numbered from 1, with 0
            for the rest; or a function of `canonical` that returns a number or one per component.
        cov_type : {"nonrobust", "HC0" to "HC3", "cluster", "CR3", "HAC", "DK", "posterior"}
            statsmodels' covariances, the cluster jackknife, Driscoll and Kraay's, or Holland's
            posterior covariance (eq. 3-6).
        cov_kwds : dict, optional
            For "cluster" and "CR3", `groups`: a column name or labels; "cluster" takes two too.
            For "HAC" and "DK", `maxlags` and `kernel`. All but "CR3" take `use_correction`.
        use_t : bool, optional
            Test against t rather than the normal. By default, unless the covariance is robust.
        estimator : Estimator, optional
            One of `ridgemodels.estimators`, in place of `k`.
        restrictions : str or tuple, optional
            ``"x1 = x2, x3 + x4 = 1"``, or ``(R, q)``, in the data's units. A rule's k and σ²
            come from the unrestricted model.
        restriction_cov : float or array_like, optional
            The restrictions' variances or covariance matrix, which makes them stochastic.
        cluster : str, array_like, or a list of two, optional
            Short for ``cov_type="cluster"`` with these `groups`, and ``use_t=True``.

        Returns
        -------
        RidgeResults
        """
        if estimator is not None and k is not _GCV and k is not None:
            raise RidgeError("Give k or estimator, not both: an estimator has its own parameters.")
        prepared = self._prepared
        restrictions = read_restrictions(
            restrictions, restriction_cov, prepared.design.reported, len(prepared.labels)
        )
        request = read_request(k, estimator, restrictions)
        return RidgeResults(self, make_fit(prepared, request, cov_type, cov_kwds, use_t, cluster))

    def effect(
        self,
        terms: str | Iterable[str] | None = None,
        *,
        bound: float | None = None,
        standardized_bound: float | None = None,
        alpha: float = 0.05,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        use_t: bool | None = None,
        cluster: Any = None,
    ) -> EffectResults[Self]:
        """Test true coefficients, allowing for bias (Armstrong, Kolesár and Kwon 2020).

        Each is left unpenalized for its own interval, and the other penalized coefficients are
        shrunk by the k that makes that interval shortest. With no bound it is least squares'.

        Parameters
        ----------
        terms : str or list of str, optional
            Terms or coefficients; by default every slope.
        bound : float, optional
            C, your bound on the length of the other penalized coefficients, less any prior
            mean, on the scale of `params_scaled`.
        standardized_bound : float, optional
            The same bound as beta weights: ``C = standardized_bound · √TSS``.
        alpha : float
            One less the coverage.
        cov_type, cov_kwds, use_t, cluster : optional
            As in `fit`. A robust covariance is applied at the k that is best under one variance.

        Returns
        -------
        EffectResults
        """
        covariance = (cov_type, cov_kwds, use_t, cluster)
        effect = make_effect(self._prepared, terms, bound, standardized_bound, alpha, *covariance)
        return EffectResults(self, effect)

    def component_table(self) -> pd.DataFrame:
        """Shrink one component at a time (Salmerón, García and Hortal 2024, Table 1).

        Returns
        -------
        DataFrame
            By component: its `eigenvalue`; ``k = σ²/ξ²``; the `mse` with that k for it and 0 for
            the rest; and `always_better`, whether ``ξ² < σ²/λ``, so that any k beats least squares.
        """
        return rules.component_table(self._prepared.problem)

    def k_table(self) -> pd.DataFrame:
        """Apply every rule that suits these data.

        Returns
        -------
        DataFrame
            By rule: `k` (NaN where it differs by component), `edf`, `mse`, `gof`, `gcv` and
            `source`. ``attrs["omitted"]`` gives the reason for each rule left out, and so does
            the printed table.
        """
        prepared = self._prepared.with_penalty("k_table")
        return rules.k_table(prepared.problem, prepared.over_rows)

    def k_for(
        self,
        *,
        squared_length: float | None = None,
        ssr: float | None = None,
        rsquared: float | None = None,
        edf: float | None = None,
        max_vif: float | None = None,
    ) -> float:
        """Find the k that meets one target: Hoerl and Kennard's (1970) constrained problems.

        Parameters
        ----------
        squared_length, ssr, rsquared, edf : float, optional
            The value that the fit's attribute of that name should take.
        max_vif : float, optional
            The largest VIF among the penalized columns.

        Returns
        -------
        float
        """
        targets = {"squared_length": squared_length, "ssr": ssr, "rsquared": rsquared}
        targets |= {"edf": edf, "max_vif": max_vif}
        return rules.k_for(self._prepared.with_penalty("k_for").problem, targets)

    def trace(self, k: Any = None, *, component: int | None = None) -> Trace[Self]:
        """Follow the fit along a grid of k: Hoerl and Kennard's (1970) ridge trace.

        Parameters
        ----------
        k : array_like, optional
            The grid. By default 0, then 100 values that span the eigenvalues.
        component : int, optional
            Vary only this component's k, and leave the others at 0.

        Returns
        -------
        Trace
        """
        return Trace(self, Path(self._prepared.with_penalty("trace"), k, component))

    def cross_validate(
        self, folds: Any = 10, k: Any = None, *, seed: int = 0, progress: bool | None = None
    ) -> CrossValidation[Self]:
        """Measure the error on held-out rows at every k, and find the k that minimizes it.

        Each training set is centred, scaled and partialled anew. The formula is evaluated once.

        Parameters
        ----------
        folds : int, str, array_like, splitter or Scheme
            A count of random folds; a column or array of fold labels, so that ``"firm"`` leaves
            out one firm at a time; a scikit-learn splitter, or a list of (train, test) positions;
            or a scheme from `ridgemodels.folds`.
        k : array_like, optional
            The grid of the table and the plot. `k_min` and `k_1se` do not depend on it.
        seed : int
            For a count of folds.
        progress : bool, optional
            Show a progress bar. By default, after a second, in a terminal or a notebook.

        Returns
        -------
        CrossValidation
        """
        return CrossValidation(self, validate(self._prepared, folds, k, seed, progress))

    def diagnostics(self) -> diagnostics.Diagnostics:
        """Measure collinearity: eigenvalues, condition indices, variance proportions and VIFs.

        Returns
        -------
        Diagnostics
        """
        prepared = self._prepared.with_penalty("diagnostics")
        return diagnostics.diagnose(prepared.problem, prepared.labels)

    def drop(self, terms: str | Iterable[str]) -> Self:
        """Make a new model without some terms, on the same rows and with the same options.

        Parameters
        ----------
        terms : str or list of str
            Names from `terms`. To keep the other coefficients as they are, see
            ``predict(discard=...)``.

        Returns
        -------
        RidgeModel
        """
        return type(self)(without_terms(self._prepared, terms))

    def _state(self) -> State:
        return prepared_state(self._prepared)

    def _restore(self, state: State) -> None:
        self._prepared = restore_prepared(state)

    def __repr__(self) -> str:
        about = f"{self.nobs:,} rows, {len(self._prepared.design.reported):,} coefficients"
        return f"<RidgeModel {self.formula or self.endog_names!r}: {about}, {self.scaling} scaling>"


def _weights(rows: Rows) -> np.ndarray:
    return np.ones(rows.nobs) if rows.weights is None else rows.weights.copy()
