"""R's lmridge 1.2.2: its functions as methods that return labelled tables."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_choice
from ridgemodels._saved.design import design_state, restore_design
from ridgemodels._saved.plain import State
from ridgemodels._saved.saveable import Saveable
from ridgemodels.compat._inputs import read_design, vector
from ridgemodels.compat._lmridge import text
from ridgemodels.compat._lmridge.choices import choices
from ridgemodels.compat._lmridge.fit import SCALINGS, LmridgeFit
from ridgemodels.compat._lmridge.plots import plot_lmridge
from ridgemodels.core.blocks import Array
from ridgemodels.design.rows import Rows
from ridgemodels.formula.frames import is_dask
from ridgemodels.inference import prediction
from ridgemodels.views.compared import Entry
from ridgemodels.views.package_fit import PackageFit, design_facts
from ridgemodels.views.provenance import Provenance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    check_choice(scaling, SCALINGS, "scaling")
    ks = vector(K, "K", 0)
    return LmridgeResults(LmridgeFit(read_design(formula, data), ks, scaling))


class LmridgeResults(Saveable):
    """A fit by `lmridge`, with a method for each of that package's functions.

    In the formulas X and y are centred and scaled, p counts the slopes, λ and ξ are the canonical
    form, ``f = λ/(λ + K)``, ``df = Σf``, ``V = (X'X + K)⁻¹ X'X (X'X + K)⁻¹``, and
    ``s² = RSS_OLS/(n − p)``. Tables hold full precision; ``print`` shows them as R does.
    """

    __module__ = "ridgemodels.compat"

    def __init__(self, fit: LmridgeFit) -> None:
        self._fit = fit

    @property
    def K(self) -> list[float]:
        """The penalties, in the order given."""
        return self._fit.ks.tolist()

    @property
    def scaling(self) -> str:
        """lmridge's name for the scaling."""
        return self._fit.scaling

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return self._fit.nobs

    def coef(self, scaled: bool = False) -> pd.DataFrame:
        """Return the coefficients in the data's units, a row per K.

        Parameters
        ----------
        scaled : bool
            Return b instead, the slopes of the scaled columns: R's ``t(fit$coef)``.

        Returns
        -------
        DataFrame
            The intercept is ``ȳ − x̄'β``, and is left out where the formula has none.
        """
        fit, design = self._fit, self._fit.design
        if scaled:
            values, names = fit.scaled, design.columns
        else:
            values, names = fit.params[:, int(not design.intercept) :].copy(), design.reported
        return text.LmridgeTable(values, self._index, names).styled("coef")

    def vif(self) -> pd.DataFrame:
        """Return ``diag V``, a row per K.

        Returns
        -------
        DataFrame
            These are Marquardt's VIFs only under the scaling "sc".
        """
        return text.LmridgeTable(
            self._fit.vif.copy(), self._index, self._fit.design.columns
        ).styled("vif")

    def vcov(self) -> list[pd.DataFrame]:
        """Return the scaled slopes' covariance, ``rsigma2 · V``.

        Returns
        -------
        list of DataFrame
            One per K.
        """
        names, problem = self._fit.design.columns, self._fit.problem
        _limits.check_cells(len(names), len(names), "vcov", "Use vif instead.")
        spreads = self._fit.path.f / problem.singular * np.sqrt(self._fit.rsigma2)[:, None]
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
        return text.LmridgeTable(self._fit.rstats1(), self._index, copy=True).styled("rstats1")

    def rstats2(self) -> pd.DataFrame:
        """Return lmridge's second table of statistics, a row per K.

        Returns
        -------
        DataFrame
            `CK` ``RSS/rsigma2 − n + 2 + 2 df``; `DF ridge`; `EP` ``Σ(2f − f²)``; `REDF`
            ``n − EP``; `EF` ``s²(Σ1/λ − tr V)/Bias²``, 0 at K = 0; `ISRM`
            ``Σ(p f²/(tr V · Σλ) − 1)²``; `m scale` ``p − df``; `PRESS`.
        """
        return text.LmridgeTable(self._fit.rstats2(), self._index, copy=True).styled("rstats2")

    def infocr(self) -> pd.DataFrame:
        """Return the information criteria, a row per K.

        Returns
        -------
        DataFrame
            `AIC` ``n log(RSS/n) + 2 df``, and `BIC` ``n log(RSS) + df log n``, which lacks the
            usual division by n.
        """
        return text.LmridgeTable(self._fit.infocr(), self._index).styled("infocr")

    def kest(self) -> pd.Series:
        """Return lmridge's 22 choices of k.

        Returns
        -------
        Series
            Under R's keys: `kCV` and `kGCV`, the best of the given K; `mHKB`, `LW`, `LW76`,
            `HKB`, `DSk`, `KibAM`, `KibGM`, `KibMED`, `KM2` to `KM6`, `KMN8` to `KMN12`, `KD` and
            `KAD4`. All use s², so they differ from the native rules of the same names.
            As in R, the keys or attributes `CV` and `GCV` give those two criteria by K.
        """
        ks = choices(self._fit)
        found = text.LmridgeChoices({key: ks[key] for key in text.AUTHORS}, dtype=float, name="k")
        found.CV = pd.Series(self._fit.cv, self._index, name="CV")
        found.GCV = pd.Series(self._fit.gcv, self._index, name="GCV")
        return found

    def summary(self) -> text.LmridgeSummary:
        """Return the tests of the coefficients and of the whole fit, which print as in R.

        Slopes are tested on ``n − df − 1`` degrees of freedom, or ``n − df`` without an
        intercept. The intercept's "Estimate (Sc)" is ``ȳ − x̄'b``, scaled slopes with raw means.

        Returns
        -------
        LmridgeSummary
        """
        self._fit.need_least_squares("summary")
        first, path = self.rstats1(), self._fit.path
        stats = pd.concat([first[["R2", "adj-R2"]], first["F"], self.infocr()], axis=1)
        stats.insert(2, "DF ridge", path.edf)
        stats["MSE"], stats["REDF"] = first["MSE"].to_numpy(), path.noise_df
        stats["f_pvalue"] = special.fdtrc(path.edf, path.noise_df, first["F"].to_numpy())
        return text.LmridgeSummary(self._heading, self._tables(), stats)

    def fitted(self) -> pd.DataFrame:
        """Return ``Xb``, which lacks the response's mean; `predict` has it.

        Returns
        -------
        DataFrame
            A row per observation and a column per K.
        """
        basis, _ = self._fit.coordinates("fitted")
        return self._by_row(basis @ (self._fit.path.f * self._fit.problem.response_coordinates).T)

    def residuals(self) -> pd.DataFrame:
        """Return ``y − Xb``.

        Returns
        -------
        DataFrame
            A row per observation and a column per K.
        """
        return self._by_row(self._fit.residuals(*self._fit.coordinates("residuals")))

    def press(self) -> pd.DataFrame:
        """Return the leave-one-out errors, ``e_i/(1 − 1/n − h_ii)``.

        Returns
        -------
        DataFrame
            A row per observation and a column per K; NaN for a row that is fitted exactly.
        """
        return self._by_row(self._fit.loo_errors())

    def hatr(self) -> list[pd.DataFrame]:
        """Return the hat matrix ``X (X'X + K)⁻¹ X'``: the only output that is n × n.

        Returns
        -------
        list of DataFrame
            One per K.
        """
        remedy = "For its diagonal plus 1/n, use the leverage of a native fit."
        _limits.check_cells(self.nobs * len(self._fit.ks), self.nobs, "hatr", remedy)
        basis, labels = self._fit.coordinates("hatr")[0], self._fit.rows("hatr").labels
        return [
            pd.DataFrame(basis * f @ basis.T, labels, labels, copy=False) for f in self._fit.path.f
        ]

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
        recipe, problem = self._fit.prepared.recipe_for("predict"), self._fit.problem
        if newdata is None:
            rows = self._fit.rows("predict")
        else:
            rows = Rows.for_prediction(recipe, prediction.as_table(self._fit.prepared, newdata))
        values = prediction.fitted(rows, problem.origin, problem.params(self._fit.path.f))
        if not self._fit.design.intercept:
            values -= self._fit.params[:, 0]
        if newdata is None:
            return self._by_row(values)
        return pd.DataFrame(rows.spread(values), rows.table.labels, self._index)

    def plot(self, kind: str = "trace", ax: "Axes | None" = None) -> "Axes":
        """Draw one of lmridge's plots over the given K.

        Parameters
        ----------
        kind : {"trace", "vif", "bias", "cv", "info", "isrm", "rplots", "df", "rss", "press"}
            R's ``plot`` (whose name for the trace, "ridge", also works), ``plot(type = "vif")``,
            ``bias.plot``, ``cv.plot``, ``info.plot``, ``isrm.plot`` and ``rplots.plot``.
            The last three kinds are the panels of "rplots", each by itself.
        ax : Axes, optional
            Where to draw; by default a new figure, which "rplots" always makes.

        Returns
        -------
        Axes
            For "rplots" the first panel; its `figure` has all three.
        """
        return plot_lmridge(self._fit, kind, ax)

    def _state(self) -> State:
        fit = self._fit
        return {"design": design_state(fit.design), "ks": fit.ks, "scaling": fit.scaling}

    def _restore(self, state: State) -> None:
        self._fit = LmridgeFit(restore_design(state["design"]), state["ks"], state["scaling"])

    def __repr__(self) -> str:
        return f"{self._heading}\n\n{self.coef()}\n"

    @property
    def _heading(self) -> str:
        formula = str(self._fit.prepared.formula)
        return text.heading(formula, self.K, self._fit.scaling, self._fit.design.counts)

    @property
    def _index(self) -> pd.Index:
        return pd.Index(self.K, name="K")

    def _tables(self) -> list[pd.DataFrame]:
        return [
            pd.DataFrame(one, self._fit.design.reported, text.TESTS) for one in self._fit.tests()
        ]

    def _by_row(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._fit.rows("output by row").labels, self._index, copy=False)

    def __compared__(self) -> dict[str, Entry]:
        """Offer a column for each K to `compare`."""
        shared, gaps = design_facts(self._fit.prepared), {}
        # A comparison's edf counts the intercept, which lmridge's "DF ridge" does not.
        by_k = {"k": self._fit.ks, "edf": self._fit.path.edf + 1, "df_resid": self._fit.t_df}
        try:
            by_k["mse"] = self.rstats1()["MSE"].to_numpy()
        except RidgeError as error:
            gaps["mse"] = str(error)
        # The error in the intercept's row belongs to the intercept only where nothing is scaled.
        divisors = np.r_[
            1.0 if self._fit.prepared.scaling == "none" else np.nan,
            self._fit.problem.divisors(slice(1, None)),
        ]
        columns = {}
        for at, tests in enumerate(self._tables()):
            columns[f"K={self.K[at]:.15g}" if len(self._fit.ks) > 1 else ""] = PackageFit(
                gaps,
                params=tests["Estimate"],
                bse=tests["StdErr (Sc)"] / divisors[-len(tests) :],
                tvalues=tests["t-value (Sc)"],
                pvalues=tests["Pr(>|t|)"],
                cov_type="lmridge's",
                **{name: float(values[at]) for name, values in by_k.items()},
                **shared,
            )
        provenance = Provenance.of(self._fit.prepared)
        return {name: Entry(fit, provenance) for name, fit in columns.items()}
