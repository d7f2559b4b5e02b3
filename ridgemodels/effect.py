"""Tests and intervals for true coefficients, which allow for shrinkage bias."""

from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from ridgemodels._errors import check_alpha
from ridgemodels._saved.effect import effect_state, restore_effect
from ridgemodels._saved.model import prepared_of
from ridgemodels._saved.plain import State
from ridgemodels._saved.saveable import Saveable
from ridgemodels.inference.effect import Effect
from ridgemodels.report.summary import Summary
from ridgemodels.views.compared import Entry
from ridgemodels.views.effect_sensitivity import plot_sensitivity, sensitivity
from ridgemodels.views.effect_summary import assumption, cautions, effect_summary
from ridgemodels.views.provenance import Provenance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ModelT = TypeVar("ModelT")


class EffectResults(Saveable, Generic[ModelT]):
    """The results of `RidgeModel.effect`, after Armstrong, Kolesár and Kwon (arXiv 2012.14823).

    Each coefficient comes from its own fit, in which it is unpenalized, so together they are no
    single regression. Each interval holds by itself, for the true β, if the bound does.
    """

    def __init__(self, model: ModelT, effect: Effect) -> None:
        self._model, self._effect = model, effect

    def _level(self, alpha: float | None) -> float:
        return self.alpha if alpha is None else check_alpha(alpha)

    @property
    def model(self) -> ModelT:
        """The model whose coefficients these are."""
        return self._model

    @property
    def nobs(self) -> int:
        """n, the number of rows that count."""
        return self._effect.prepared.nobs

    @property
    def alpha(self) -> float:
        """The level at which k makes the intervals shortest, and `breakdown` is found."""
        return self._effect.alpha

    @property
    def bound(self) -> float | None:
        """C on the scale of `params_scaled`, however it was given; None if it was not."""
        effect = self._effect
        return None if effect.bound is None else effect.bound * effect.unit

    @property
    def standardized_bound(self) -> float | None:
        """C as beta weights, if it was given so."""
        return self._effect.bound if self._effect.standardized else None

    @property
    def assumption(self) -> str:
        """What the tests and intervals rest on, in words, and whether the data reject it."""
        return " ".join([assumption(self._effect), *cautions(self._effect)])

    @property
    def cov_type(self) -> str:
        """The kind of covariance behind `bse`."""
        return self._effect.pilot.cov_type.name

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals use the t distribution rather than the normal."""
        return self._effect.pilot.use_t

    @property
    def params(self) -> pd.Series:
        """The estimates in the data's units: ``b_j / F_jj``, with ``F = Γ diag(f) Γ'``."""
        return self._effect.column("estimate")

    @property
    def bse(self) -> pd.Series:
        """Their standard errors, ``se_j / F_jj``. The intervals also allow for `max_bias`."""
        return self._effect.column("std_error")

    @property
    def max_bias(self) -> pd.Series:
        """Their largest biases under the bound, ``C ‖F_j,−j‖ / F_jj``, in the data's units."""
        return self._effect.column("max_bias")

    @property
    def k(self) -> pd.Series:
        """For each coefficient, the k that makes its interval shortest under one variance."""
        return self._effect.column("k")

    @property
    def tvalues(self) -> pd.Series:
        """``params / bse``, which the bias can shift by up to ``max_bias / bse``."""
        return self._effect.column("statistic")

    @property
    def pvalues(self) -> pd.Series:
        """``P(|T + max_bias/bse| ≥ |tvalues|)``: the alpha at which `conf_int` reaches 0."""
        return self._effect.column("p_value")

    @property
    def breakdown(self) -> pd.Series:
        """The largest bound whose interval excludes 0: 0 if none does, ∞ if least squares' does.

        It is in beta weights if `standardized_bound` was given, and otherwise on the scale of
        `bound`.
        """
        return self._effect.labelled(self._effect.breakdown)

    @property
    def smallest_bound(self) -> pd.Series:
        """The smallest bound that the data allow, in the units of `breakdown`.

        It is the least length of the other coefficients within their ``1 − alpha`` confidence
        ellipsoid. The data can show that a bound is too small, never that it is large enough.
        """
        return self._effect.labelled(self._effect.smallest)

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Return ``params ± c·bse``, where ``P(|T + max_bias/bse| ≤ c) = 1 − alpha``.

        Parameters
        ----------
        alpha : float, optional
            One less the coverage; by default as given to `effect`. Another leaves k as it is,
            so its interval holds, and may be a little longer than it need be.

        Returns
        -------
        DataFrame
            Lower ends in column 0, and upper ends in column 1.
        """
        return self._effect.conf_int(self._level(alpha))

    def tidy(self, alpha: float | None = None) -> pd.DataFrame:
        """Return the coefficient table as data.

        Parameters
        ----------
        alpha : float, optional
            As in `conf_int`.

        Returns
        -------
        DataFrame
            By term: `estimate`, `std_error`, `statistic`, `p_value`, `conf_low`, `conf_high`,
            `max_bias`, `k` and `breakdown`.
        """
        return self._effect.table(self._level(alpha)).assign(breakdown=self._effect.breakdown)

    def summary(
        self, alpha: float | None = None, *, title: str | None = None, decimals: int | None = None
    ) -> Summary:
        """Return the summary, which states the assumption and says if the data reject it.

        Parameters
        ----------
        alpha : float, optional
            As in `conf_int`.
        title : str, optional
            Replaces the first line.
        decimals : int, optional
            Show exactly this many decimals.

        Returns
        -------
        Summary
        """
        return effect_summary(self._effect, self._level(alpha), title, decimals)

    def sensitivity(self, bounds: Any = None) -> pd.DataFrame:
        """Follow each interval over the bound, with k chosen anew at each.

        Parameters
        ----------
        bounds : array_like, optional
            In the units of `breakdown`. By default an even grid from 0, with the marks.

        Returns
        -------
        DataFrame
            A row per term and bound: `bound` or `standardized_bound`; the columns of `tidy` up
            to `k`; whether the data have `allowed` the bound; and a `mark` at "breakdown", the
            "smallest allowed" and the one "assumed".
        """
        return sensitivity(self._effect, bounds)

    def plot(self, term: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Plot the estimate and its interval over the bound, with the marks of `sensitivity`.

        Parameters
        ----------
        term : str, optional
            A term or a coefficient. By default all, with a panel each, up to 12.
        ax : Axes, optional
            Where to draw one coefficient; by default a new figure.

        Returns
        -------
        Axes
            The first panel's.
        """
        return plot_sensitivity(self._effect, term, ax)

    def _state(self) -> State:
        return {"model": self._model, "effect": effect_state(self._effect)}

    def _restore(self, state: State) -> None:
        self._model = state["model"]
        self._effect = restore_effect(state["effect"], prepared_of(self._model))

    def __repr__(self) -> str:
        effect = self._effect
        bound = "no bound" if effect.bound is None else f"{effect.bound_name}={effect.bound:g}"
        response = effect.prepared.design.response
        return f"<EffectResults for {response!r}: {bound}, {self.nobs:,} rows>"

    def __compared__(self) -> dict[str, Entry]:
        """Offer these estimates, with their own tests and intervals, to `compare`."""
        effect = self._effect
        return {"": Entry(self, Provenance.of(effect.prepared), fit=effect.pilot)}
