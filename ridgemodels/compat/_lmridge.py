"""R's lmridge 1.2.2, from the canonical form."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ridgemodels import _limits, _prediction
from ridgemodels._errors import RidgeError, check_choice
from ridgemodels.compat import _lmridge_text as text
from ridgemodels.compat._column import Column, provenance
from ridgemodels.compat._inputs import decompose, deficiency, read_design, rows_in_memory, vector
from ridgemodels.compat._lmridge_plots import plot_lmridge
from ridgemodels.core.blocks import Array, times
from ridgemodels.core.inference import two_sided
from ridgemodels.core.leave_one_out import one_minus
from ridgemodels.core.rules import RULES, Evidence
from ridgemodels.core.shrinkage import Shrinkage, ratio
from ridgemodels.design.build import Design
from ridgemodels.design.rows import Rows
from ridgemodels.design.table import is_dask

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCALINGS = {"sc": "correlation", "scaled": "sd", "centered": "none", "non": "none"}
# The keys of kest that are native rules, applied with lmridge's s².
_RULES = {
    "mHKB": "thisted",
    "LW76": "lawless_wang",
    "HKB": "hkb",
    "DSk": "dwivedi_srivastava",
    "KibGM": "kibria_gm",
    "KibMED": "kibria_median",
    **{f"KM{number}": f"km{number}" for number in range(2, 7)},
    **{f"KMN{number}": f"kmn{number}" for number in range(8, 13)},
    "KAD4": "dorugade_2014",
}


def lmridge(formula: str, data: Any, K: Any = 0, scaling: str = "sc") -> "LmridgeResults":
    """Fit ``b = (X'X + KI)⁻¹X'y`` (Hoerl and Kennard 1970, eq. 2.1) as R's lmridge 1.2.2 does.

    X is always centred, even where the formula has no intercept. lmridge rounds to five decimals
    as it goes and this does not, so the last printed digits can differ.

    Parameters
    ----------
    formula, data
        As in `ridgemodels.ridge`. Rows with missing values are dropped, and the printed fit and
        summary count them.
    K : float or array_like
        One penalty or several, each at least 0.
    scaling : {"sc", "scaled", "centered", "non"}
        Divide each centred column by its length, by its standard deviation, or by 1. "non" is
        "centered" with the response left uncentred, which puts its mean into the residuals.

    Returns
    -------
    LmridgeResults

    Examples
    --------
    >>> import ridgemodels as rm
    >>> fit = rm.compat.lmridge("y ~ .", rm.datasets.load("cement"), K=[0.012, 0.1])
    >>> fit.coef()["x1"].round(5).tolist()
    [1.30461, 1.09962]
    """
    check_choice(scaling, _SCALINGS, "scaling")
    ks = vector(K, "K", 0)
    return LmridgeResults(read_design(formula, data), ks, scaling)


def with_intercept(design: Design) -> Design:
    """Return the design that lmridge fits, which is centred whatever the formula says."""
    return replace(design, intercept=True)


class LmridgeResults:
    """A fit by `lmridge`, with a method for each of that package's functions.

    In the formulas X and y are centred and scaled, p counts the slopes, λ and ξ are the canonical
    form, ``f = λ/(λ + K)``, ``df = Σf``, ``V = (X'X + K)⁻¹ X'X (X'X + K)⁻¹``, and
    ``s² = RSS_OLS/(n − p)``. Tables hold full precision; ``print`` shows them as R does.
    """

    def __init__(self, design: Design, ks: Array, scaling: str) -> None:
        if not design.columns:
            raise RidgeError("lmridge needs a regressor, and this formula has none. Add one.")
        self._design, self._ks, self._scaling = design, ks, scaling
        self._model = decompose(with_intercept(design), _SCALINGS[scaling])
        problem = self._problem = self._model._problem
        if not ks.all():
            self._need_least_squares("fit at K = 0", "Use K > 0")
        self._means = design.moments.shift + design.moments.offset
        self._left_in = self._means[-1] if scaling == "non" else 0.0  # y's mean, where it stays
        extra = self.nobs * self._left_in**2
        # lmridge spends no degree of freedom on the intercept.
        own = problem.spectrum
        self._spectrum = replace(own, held=0, rss=own.rss + extra, total=own.total + extra)
        self._path = Shrinkage.path(self._spectrum, ks)

    @property
    def K(self) -> list[float]:
        """The penalties, in the order given."""
        return self._ks.tolist()

    @property
    def scaling(self) -> str:
        """lmridge's name for the scaling."""
        return self._scaling

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return self._model.nobs

    def coef(self) -> pd.DataFrame:
        """Return the coefficients in the data's units, a row per K.

        Returns
        -------
        DataFrame
            The intercept is ``ȳ − x̄'β``, and is left out where the formula has none.
        """
        values = self._params[:, int(not self._design.intercept) :]
        return text.ByK(values.copy(), self._index, self._design.reported).styled("coef")

    def vif(self) -> pd.DataFrame:
        """Return ``diag V``, a row per K.

        Returns
        -------
        DataFrame
            These are Marquardt's VIFs only under the scaling "sc".
        """
        return text.ByK(self._vif.copy(), self._index, self._design.columns).styled("vif")

    def vcov(self) -> list[pd.DataFrame]:
        """Return the scaled slopes' covariance, ``rsigma2 · V``.

        Returns
        -------
        list of DataFrame
            One per K.
        """
        names, problem = self._design.columns, self._problem
        _limits.check_cells(len(names), len(names), "vcov", "Use vif instead.")
        spreads = self._path.f / problem.singular * np.sqrt(self._rsigma2)[:, None]
        roots = (problem.vectors * spread for spread in spreads)
        return [pd.DataFrame(root @ root.T, names, names) for root in roots]

    def rstats1(self) -> pd.DataFrame:
        """Return lmridge's first table of statistics, a row per K.

        Returns
        -------
        DataFrame
            `Variance` ``rsigma2 · tr V``; `Bias^2` ``Σ(1 − f)²ξ²``; `MSE`, their sum; `F`
            ``b' vcov⁻¹ b/p``; `R2` ``‖Xb‖²/y'y``, which is not ``1 − RSS/TSS`` for K > 0;
            `adj-R2`; `rsigma2` ``RSS/(n − Σ(2f − f²))``; `CN` ``(λ₁ + K)/(λ_p + K)``.
        """
        self._need_least_squares("rstats1")
        path, spectrum, n, p = self._path, self._spectrum, self.nobs, self._spectrum.rank
        variance = self._rsigma2 * self._vif.sum(axis=1)
        r2 = path.f**2 @ spectrum.explained / spectrum.total
        columns = {
            "Variance": variance,
            "Bias^2": path.bias2,
            "MSE": variance + path.bias2,
            "F": ratio(spectrum.explained.sum(), p * self._rsigma2),
            "R2": r2,
            "adj-R2": 1 - (1 - r2) * (n - 1) / (n - p),
            "rsigma2": self._rsigma2,
            "CN": (spectrum.eigenvalues[0] + self._ks) / (spectrum.eigenvalues[-1] + self._ks),
        }
        return text.ByK(columns, self._index, copy=True).styled("rstats1")

    def rstats2(self) -> pd.DataFrame:
        """Return lmridge's second table of statistics, a row per K.

        Returns
        -------
        DataFrame
            `CK` ``RSS/rsigma2 − n + 2 + 2 df``; `DF ridge`; `EP` ``Σ(2f − f²)``; `REDF`
            ``n − EP``; `EF` ``s²(Σ1/λ − tr V)/Bias²``, 0 at K = 0; `ISRM`
            ``Σ(p f²/(tr V · Σλ) − 1)²``; `m scale` ``p − df``; `PRESS`.
        """
        self._need_least_squares("rstats2")
        path, spectrum = self._path, self._spectrum
        saved = spectrum.sigma2 * np.sum(path.g * (1 + path.f) / spectrum.eigenvalues, axis=1)
        effective = np.sum(path.f * (1 + path.g), axis=1)
        columns = {
            "CK": 2 + 2 * path.edf - effective,  # RSS/rsigma2 is n − EP
            "DF ridge": path.edf,
            "EP": effective,
            "REDF": path.noise_df,
            "EF": np.where(self._ks > 0, ratio(saved, path.bias2), 0.0),
            "ISRM": self._isrm,
            "m scale": path.g.sum(axis=1),
            "PRESS": self._press,
        }
        return text.ByK(columns, self._index, copy=True).styled("rstats2")

    def infocr(self) -> pd.DataFrame:
        """Return the information criteria, a row per K.

        Returns
        -------
        DataFrame
            `AIC` ``n log(RSS/n) + 2 df``, and `BIC` ``n log(RSS) + df log n``, which lacks the
            usual division by n.
        """
        self._need_residuals()
        n, df = self.nobs, self._path.edf
        with np.errstate(divide="ignore"):
            misfit = n * np.log(self._path.ssr)
        columns = {"AIC": misfit - n * np.log(n) + 2 * df, "BIC": misfit + df * np.log(n)}
        return text.ByK(columns, self._index).styled("infocr")

    def kest(self) -> pd.Series:
        """Return lmridge's 22 choices of k.

        Returns
        -------
        Series
            Under R's keys: `kCV` and `kGCV`, the best of the given K; `mHKB`, `LW`, `LW76`,
            `HKB`, `DSk`, `KibAM`, `KibGM`, `KibMED`, `KM2` to `KM6`, `KMN8` to `KMN12`, `KD` and
            `KAD4`. All use s², so they differ from the native rules of the same names.
        """
        self._need_least_squares("kest")
        s, n = self._spectrum, self.nobs
        if not s.rss:
            raise RidgeError(
                "lmridge's kest needs s², and least squares fits these data exactly. Use fewer "
                "columns, or rm.ridge(formula, data).k_table() for the rules that apply."
            )
        # The bare formulas: with one regressor R reports a negative k, where our rules refuse.
        evidence = Evidence(s, partial(self._problem.vif, np.ones(s.rank)))
        with np.errstate(divide="ignore", invalid="ignore"):
            ks = {key: RULES[rule].solve(evidence) for key, rule in _RULES.items()}
            ks["KibAM"] = np.mean(s.sigma2 / (self._problem.vectors @ s.coef) ** 2)
        ks["LW"] = ks["LW76"] * n * (s.rank - 2) / s.rank
        ks["KD"] = max(0.0, ks["HKB"] - self._vif.max() / n)
        ks["kCV"], ks["kGCV"] = self._best(self._press), self._best(self._path.gcv)
        return text.Choices({key: ks[key] for key in text.AUTHORS}, dtype=float, name="k")

    def summary(self) -> text.LmridgeSummary:
        """Return the tests of the coefficients and of the whole fit, which print as in R.

        Slopes are tested on ``n − df − 1`` degrees of freedom, or ``n − df`` without an
        intercept. The intercept's "Estimate (Sc)" is ``ȳ − x̄'b``, scaled slopes with raw means.

        Returns
        -------
        LmridgeSummary
        """
        self._need_least_squares("summary")
        first, path = self.rstats1(), self._path
        stats = pd.concat([first[["R2", "adj-R2"]], first["F"], self.infocr()], axis=1)
        stats.insert(2, "DF ridge", path.edf)
        stats["MSE"], stats["REDF"] = first["MSE"].to_numpy(), path.noise_df
        stats["f_pvalue"] = special.fdtrc(path.edf, path.noise_df, first["F"].to_numpy())
        return text.LmridgeSummary(self._heading, self._tests(), stats)

    def fitted(self) -> pd.DataFrame:
        """Return ``Xb``, which lacks the response's mean; `predict` has it.

        Returns
        -------
        DataFrame
            A row per observation and a column per K.
        """
        basis, _ = self._coordinates("fitted")
        return self._by_row(basis @ (self._path.f * self._problem.response_coordinates).T)

    def residuals(self) -> pd.DataFrame:
        """Return ``y − Xb``.

        Returns
        -------
        DataFrame
            A row per observation and a column per K.
        """
        return self._by_row(self._residuals(*self._coordinates("residuals")))

    def press(self) -> pd.DataFrame:
        """Return the leave-one-out errors, ``e_i/(1 − 1/n − h_ii)``.

        Returns
        -------
        DataFrame
            A row per observation and a column per K; NaN for a row that is fitted exactly.
        """
        basis, errors = self._coordinates("PRESS")
        gaps = one_minus(1 / self.nobs + basis**2 @ self._path.f.T)
        return self._by_row(self._residuals(basis, errors) / gaps)

    def hatr(self) -> list[pd.DataFrame]:
        """Return the hat matrix ``X (X'X + K)⁻¹ X'``: the only output that is n × n.

        Returns
        -------
        list of DataFrame
            One per K.
        """
        remedy = "For its diagonal plus 1/n, use the leverage of a native fit."
        _limits.check_cells(self.nobs * len(self._ks), self.nobs, "hatr", remedy)
        basis, labels = self._coordinates("hatr")[0], self._rows("hatr").labels
        return [pd.DataFrame(basis * f @ basis.T, labels, labels, copy=False) for f in self._path.f]

    def predict(self, newdata: Any = None) -> pd.DataFrame:
        """Return the design's rows times `coef`, in the response's units.

        Parameters
        ----------
        newdata : table, optional
            By default the fitted rows.

        Returns
        -------
        DataFrame
            A row per observation and a column per K; NaN where an input is missing.
        """
        if is_dask(newdata):
            raise RidgeError("predict does not take Dask data here. Pass newdata.compute().")
        recipe, problem = self._design.recipe, self._problem
        assert recipe is not None
        if newdata is None:
            rows = self._rows("predict")
        else:
            rows = Rows.for_prediction(recipe, _prediction.as_table(self._model, newdata))
        params = np.pad(problem.params(self._path.f), ((0, 1), (0, 0)))
        values = times(rows, problem.origin, params) + problem.origin[-1]
        if not self._design.intercept:
            values -= self._params[:, 0]
        if newdata is None:
            return self._by_row(values)
        spread = np.column_stack([rows.spread(column) for column in values.T])
        return pd.DataFrame(spread, rows.table.labels, self._index)

    def plot(self, kind: str = "trace", ax: "Axes | None" = None) -> "Axes":
        """Draw one of lmridge's plots over the given K.

        Parameters
        ----------
        kind : {"trace", "vif", "bias", "cv", "info", "isrm"}
            R's ``plot`` (whose name for the trace, "ridge", also works), ``plot(type = "vif")``,
            ``bias.plot``, ``cv.plot``, ``info.plot`` and ``isrm.plot``.
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
        """
        return plot_lmridge(self, kind, ax)

    def __repr__(self) -> str:
        return f"{self._heading}\n\n{self.coef()}\n"

    @property
    def _heading(self) -> str:
        assert self._design.recipe is not None
        formula = str(self._design.recipe.formula.text)
        return text.heading(formula, self.K, self._scaling, self._design.counts)

    @property
    def _index(self) -> pd.Index:
        return pd.Index(self.K, name="K")

    @cached_property
    def _params(self) -> Array:
        return self._problem.report_params(self._problem.params(self._path.f)).T

    @property
    def _scaled(self) -> Array:
        return self._params[:, 1:] * self._problem.scales[1:]

    @cached_property
    def _vif(self) -> Array:
        return self._path.f**2 / self._spectrum.eigenvalues @ self._problem.vectors.T**2

    @property
    def _rsigma2(self) -> Array:
        self._need_residuals()
        return self._path.ssr / self._path.noise_df

    @property
    def _isrm(self) -> Array:
        spectrum = self._spectrum
        mean = self._vif.sum(axis=1, keepdims=True) * spectrum.eigenvalues.mean()
        return np.sum((self._path.f**2 / mean - 1) ** 2, axis=1)

    @cached_property
    def _press(self) -> Array:
        return np.sum(self.press().to_numpy() ** 2, axis=0)

    @property
    def _t_df(self) -> Array:
        return self._path.slack - self._design.intercept

    def _best(self, criterion: Array) -> float:
        return np.nan if np.isnan(criterion).all() else self.K[int(np.nanargmin(criterion))]

    def _tests(self) -> list[pd.DataFrame]:
        n, means, first = self.nobs, self._means, int(not self._design.intercept)
        variances = self._rsigma2[:, None] * self._vif
        level = self._spectrum.tss / (n - 1) / n + variances @ means[:-1] ** 2
        scaled = np.column_stack([means[-1] - self._scaled @ means[:-1], self._scaled])
        errors = np.sqrt(np.column_stack([level, variances]))
        t = ratio(scaled, errors)
        df: Any = self._t_df[:, None]
        tables = np.stack([self._params, scaled, errors, t, two_sided(t, df)], axis=-1)
        return [pd.DataFrame(one[first:], self._design.reported, text.TESTS) for one in tables]

    def _rows(self, what: str) -> Rows:
        return rows_in_memory(self._design, f"lmridge's {what}")

    def _coordinates(self, what: str) -> tuple[Array, Array]:
        """Return the rows in the components' orthonormal basis, and least squares' residuals."""
        problem = self._problem
        both = times(self._rows(what), problem.origin, problem.row_basis(problem.least_squares))
        return both[:, 1:-1], both[:, -1:] + self._left_in

    def _residuals(self, basis: Array, errors: Array) -> Array:
        return errors + basis @ (self._path.g * self._problem.response_coordinates).T

    def _by_row(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._rows("output by row").labels, self._index, copy=False)

    def _need_least_squares(self, what: str, remedy: str = "Use rm.ridge(formula, data)") -> None:
        if reason := deficiency(self._model):
            raise RidgeError(
                f"lmridge's {what} needs the least-squares coefficients, which are undefined "
                f"here: {reason}. {remedy}, or remove some columns."
            )

    def _need_residuals(self) -> None:
        if not (self._problem.spectrum.df or self._ks.all()):
            raise RidgeError(
                f"At K = 0 these {self.nobs:,} rows are fitted exactly, so lmridge's error "
                "variance is undefined. Use K > 0, or remove some columns."
            )

    def _comparable(self) -> dict[str, Column]:
        shared, gaps = provenance(self._model), {}
        # A comparison's edf counts the intercept, which lmridge's "DF ridge" does not.
        by_k = {"k": self._ks, "edf": self._path.edf + 1, "df_resid": self._t_df}
        try:
            by_k["mse"] = self.rstats1()["MSE"].to_numpy()
        except RidgeError as error:
            gaps["mse"] = str(error)
        # The error in the intercept's row belongs to the intercept only where nothing is scaled.
        divisors = np.r_[1.0 if self._model.scaling == "none" else np.nan, self._problem.scales[1:]]
        columns = {}
        for at, tests in enumerate(self._tests()):
            columns[f"K={self.K[at]:.15g}" if len(self._ks) > 1 else ""] = Column(
                gaps,
                params=tests["Estimate"],
                bse=tests["StdErr (Sc)"] / divisors[-len(tests) :],
                tvalues=tests["t-value (Sc)"],
                pvalues=tests["Pr(>|t|)"],
                cov_type="lmridge's",
                **{name: float(values[at]) for name, values in by_k.items()},
                **shared,
            )
        return columns
