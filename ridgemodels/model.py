"""The model: a design, decomposed once, from which any number of fits follow."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ridgemodels import diagnostics, rules
from ridgemodels._errors import RidgeError, listing, warn
from ridgemodels.core.moments import reduce_rows
from ridgemodels.core.problem import Problem
from ridgemodels.core.rules import component_gain, component_k
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.design import build
from ridgemodels.design.correlation import correlation_design
from ridgemodels.design.rows import Rows
from ridgemodels.estimators import Estimator
from ridgemodels.fitting import request as _fitting
from ridgemodels.fitting.options import Options
from ridgemodels.fitting.robust import robust_weights
from ridgemodels.formula.terms import INTERCEPT
from ridgemodels.inference.cov_types import read_cov_type
from ridgemodels.results import RidgeResults
from ridgemodels.trace import Trace


class _Default(str):
    """Tells the default rule from the same name typed out."""


_GCV = _Default("gcv")


def ridge(
    formula: str,
    data: Any,
    *,
    scaling: str = "correlation",
    penalize_intercept: bool = False,
    penalty_factor: Mapping[str, Any] | None = None,
    weights: Any = None,
    prior: Mapping[str, Any] | None = None,
    robust: str | None = None,
    missing: str = "drop",
    context: Mapping[str, Any] | None = None,
) -> "RidgeModel":
    """Build a ridge model from a formula, and decompose it once for all later fits.

    A fit is Holland's (1973) ``β = δ + (X'WX + K)⁻¹ X'W (y − Xδ)`` on centred and scaled columns,
    which with unit weights and no prior mean is Hoerl and Kennard's (1970) eq. 2.1.

    Parameters
    ----------
    formula : str
        As in R: ``"y ~ x1 + log(x2) + g"``. A formula is code, so it must be trusted.
    data : DataFrame, Polars or Arrow table, dict of columns, or Dask DataFrame
        Never modified. Later edits to an in-memory table do not reach the model.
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

    Returns
    -------
    RidgeModel

    Examples
    --------
    >>> import ridgemodels as rm
    >>> round(rm.ridge("y ~ .", rm.datasets.load("cement")).fit(k="hkb").k, 5)
    0.01308
    """
    options = Options(scaling, penalize_intercept, penalty_factor, prior, robust)
    return RidgeModel(build.from_formula(formula, data, weights, missing, context), options)


class RidgeModel:
    """A decomposed design. Make one with `ridge`, `from_arrays` or `from_correlation`."""

    def __init__(self, design: build.Design, options: Options) -> None:
        if not isinstance(design, build.Design):
            raise RidgeError(
                "Make a model with rm.ridge(formula, data) or rm.RidgeModel.from_arrays(y, X)."
            )
        self._design, self._options = design, options
        self._labels = pd.Index([INTERCEPT, *design.columns])
        self._first = len(self._labels) - len(design.reported)
        # The rows that count: the design's, less any to which an M-estimator gives no weight.
        self._rows, self._moments = design.rows, design.moments
        self._robust_weights: np.ndarray | None = None
        self._problem = self._decompose(options.penalty(design))
        if options.robust is not None:
            self._downweight(options.robust)

    def _decompose(self, penalty: Any) -> Problem:
        problem, nobs = Problem(self._moments, penalty), self._moments.nobs
        if problem.flat_response:
            raise RidgeError(
                f"The response {self.endog_names!r} is constant across the {nobs:,} rows used, "
                "so there is nothing to explain. Use a sample in which it varies."
            )
        if len(problem.constant) and self.scaling != "none":
            raise RidgeError(
                f"Cannot scale {listing(self._labels[problem.constant])}: constant across the "
                f"{nobs:,} rows used. Remove it from the model, or use a sample in which it varies."
            )
        return problem

    def _downweight(self, name: str) -> None:
        rows = self._rows
        if not isinstance(rows, Rows):
            raise RidgeError("Robust ridge is not supported on Dask data. Leave out robust.")
        self._robust_weights, converged = robust_weights(rows, self._problem, name)
        if not converged:
            warn(
                f"The {name} M-estimator did not converge, so its last weights are used. Look at "
                "model.robust_weights; most rows may be fitted exactly, or try robust='huber'."
            )
        self._rows = rows.reweighted(self._robust_weights)
        self._moments = reduce_rows(self._rows)
        self._problem = self._decompose(self._problem.penalty)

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
    ) -> Self:
        """Build a model without a formula. The other options are those of `ridge`.

        Parameters
        ----------
        y : array_like of shape (n,)
            The response.
        X : array_like or DataFrame of shape (n, p)
            The regressors, with no column of ones. An array's columns are named x1, x2, …
        intercept : bool
            Whether to add an intercept.

        Returns
        -------
        RidgeModel
        """
        options = Options(scaling, penalize_intercept, penalty_factor, prior, robust)
        return cls(build.from_arrays(y, X, intercept, weights, missing), options)

    @classmethod
    def from_correlation(
        cls,
        corr: pd.DataFrame,
        response: str,
        nobs: int,
        *,
        penalty_factor: Mapping[str, Any] | None = None,
        prior: Mapping[str, Any] | None = None,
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
        penalty_factor, prior : dict, optional
            As in `ridge`, for standardized coefficients.

        Returns
        -------
        RidgeModel
        """
        options = Options("correlation", False, penalty_factor, prior, None)
        return cls(correlation_design(corr, response, nobs), options)

    @property
    def formula(self) -> str | None:
        """The formula, or None for a model made without one."""
        return self._design.recipe.formula.text if self._design.recipe else None

    @property
    def endog_names(self) -> str:
        """The response's name."""
        return self._design.response

    @property
    def exog_names(self) -> list[str]:
        """The coefficients' names, in order."""
        return list(self._design.reported)

    @property
    def terms(self) -> dict[str, list[str]]:
        """Each term's name, with the names of its columns."""
        return {name: list(columns) for name, columns in self._design.names.terms.items()}

    @property
    def nobs(self) -> int:
        """The number of rows with a positive weight and no missing value."""
        return self._moments.nobs

    @property
    def scaling(self) -> str:
        """How the columns are scaled."""
        return self._options.scaling

    @property
    def penalize_intercept(self) -> bool:
        """Whether the model has an intercept that is shrunk."""
        return bool(self._problem.penalty.factors[0])

    @property
    def robust(self) -> str | None:
        """The M-estimator's name, or None."""
        return self._options.robust

    @property
    def weights(self) -> pd.Series:
        """The final weight of each row that counts: yours, times any robust weight."""
        return self._need_rows("weights").series(_weights, "weights")

    @property
    def robust_weights(self) -> pd.Series | None:
        """The M-estimator's weight for each row, zeros included; None without `robust`."""
        rows = self._design.rows
        if self._robust_weights is None or not isinstance(rows, Rows):
            return None
        return pd.Series(self._robust_weights.copy(), rows.labels, name="robust_weights")

    @property
    def canonical(self) -> diagnostics.Canonical:
        """The eigenvalues, eigenvectors, least-squares coefficients ξ and σ²."""
        return diagnostics.canonical(self._problem, self._labels)

    def fit(
        self,
        k: float | str | Mapping[int, float] | Callable[[diagnostics.Canonical], Any] = _GCV,
        *,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        use_t: bool | None = None,
        estimator: Estimator | None = None,
        restrictions: Any = None,
        restriction_cov: Any = None,
    ) -> RidgeResults:
        """Fit ``β(K) = (X'X + ΓKΓ')⁻¹X'y`` (Salmerón, García and Hortal 2024, eq. 3).

        Parameters
        ----------
        k : float, str, dict or callable
            A penalty for all components; the name of one of `k_rules`; ``{component: k}``,
            numbered from 1, with 0 for the rest; or a function of `canonical` that returns a
            number or one per component.
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "cluster", "HAC", "posterior"}
            statsmodels' covariances, or Holland's posterior covariance (eq. 3-6).
        cov_kwds : dict, optional
            For "cluster", `groups`: a column name or labels, or two of them. For "HAC",
            `maxlags`, and optionally `kernel`. Both take `use_correction`.
        use_t : bool, optional
            Test against t rather than the normal. By default, unless the covariance is robust.
        estimator : Estimator, optional
            One of `ridgemodels.estimators`, in place of `k`.
        restrictions : str or tuple, optional
            ``"x1 = x2, x3 + x4 = 1"``, or ``(R, q)``, in the data's units. A rule's k and σ²
            come from the unrestricted model.
        restriction_cov : float or array_like, optional
            The restrictions' variances or covariance matrix, which makes them stochastic.

        Returns
        -------
        RidgeResults
        """
        if estimator is not None and k is not _GCV and k is not None:
            raise RidgeError("Give k or estimator, not both: an estimator has its own parameters.")
        limits = _fitting.read_restrictions(
            restrictions, restriction_cov, self._design.reported, len(self._labels)
        )
        request = _fitting.request(k, estimator, limits)
        fixed = request.fix(self._problem, self._labels, self._over_rows)
        solution = fixed.solve(self._problem)
        covariance = read_cov_type(cov_type, cov_kwds, solution, self._need_rows)
        _fitting.warn_about(solution, request.rule, self._labels)
        return RidgeResults(self, request, fixed, solution, covariance, use_t)

    def component_table(self) -> pd.DataFrame:
        """Shrink one component at a time (Salmerón, García and Hortal 2024, Table 1).

        Returns
        -------
        DataFrame
            By component: its `eigenvalue`; ``k = σ²/ξ²``; the `mse` with that k for it and 0 for
            the rest; and `always_better`, whether ``ξ² < σ²/λ``, so that any k beats least squares.
        """
        spectrum = self._problem.spectrum
        if not spectrum.df:
            raise RidgeError(
                "component_table needs the least-squares σ², and least squares fits these data "
                "exactly. See model.canonical for the eigenvalues."
            )
        columns = {
            "eigenvalue": spectrum.eigenvalues.copy(),
            "k": component_k(spectrum),
            "mse": Shrinkage.ridge(spectrum, 0.0).mse - component_gain(spectrum),
            "always_better": spectrum.explained < spectrum.sigma2,
        }
        return pd.DataFrame(columns, diagnostics.component_index(spectrum.rank))

    def k_table(self) -> pd.DataFrame:
        """Apply every rule that suits these data.

        Returns
        -------
        DataFrame
            By rule: `k` (NaN where it differs by component), `edf`, `mse`, `gof`, `gcv` and
            `source`. ``attrs["omitted"]`` gives the reason for each rule left out, and so does
            the printed table.
        """
        return rules.k_table(self._need_penalty("k_table"), self._over_rows)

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
        return rules.k_for(self._need_penalty("k_for"), targets | {"edf": edf, "max_vif": max_vif})

    def trace(self, k: Any = None, *, component: int | None = None) -> Trace:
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
        self._need_penalty("trace")
        return Trace(self, k, component)

    def diagnostics(self) -> diagnostics.Diagnostics:
        """Measure collinearity: eigenvalues, condition indices, variance proportions and VIFs.

        Returns
        -------
        Diagnostics
        """
        return diagnostics.diagnose(self._need_penalty("diagnostics"), self._labels)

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
        known = self._design.names
        names = known.find_all(terms, "drop")
        for name in names:
            if name not in known.terms:
                owner = next(term for term, columns in known.terms.items() if name in columns)
                raise RidgeError(
                    f"{name!r} is one column of the term {owner!r}. Drop the whole term."
                )
        design = self._design.without(names)
        return type(self)(design, self._options.within(self._design, design))

    def __repr__(self) -> str:
        about = f"{self.nobs:,} rows, {len(self._design.reported):,} coefficients"
        return f"<RidgeModel {self.formula or self.endog_names!r}: {about}, {self.scaling} scaling>"

    @cached_property
    def _names(self) -> pd.Index:
        return self._labels[self._first :]

    @property
    def _over_rows(self) -> rules.OverRows:
        return None if self._rows is None else self._rows.reduce

    def _need_rows(self, what: str) -> Any:
        if self._rows is None:
            raise RidgeError(
                f"{what} needs the rows of the data, and this model was built from a correlation "
                "matrix. Build it with rm.ridge(formula, data) instead."
            )
        return self._rows

    def _need_penalty(self, what: str) -> Problem:
        if not self._problem.spectrum.rank:
            raise RidgeError(f"{what} needs a penalized regressor, and this model has none.")
        return self._problem


def _weights(rows: Rows) -> np.ndarray:
    return np.ones(rows.nobs) if rows.weights is None else rows.weights.copy()
