"""The ridge trace: one model's fits along a grid of k."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_count
from ridgemodels.core.blocks import Array
from ridgemodels.core.leave_one_out import press_path
from ridgemodels.core.shrinkage import Shrinkage, Spectrum
from ridgemodels.fitting.request import check_k
from ridgemodels.views.trace_plots import plot_trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ridgemodels.model import RidgeModel

_STATISTICS = (
    "edf ssr rsquared rsquared_adj gof gof_augmented variance bias2 mse squared_length "
    "squared_distance gcv aic bic"
)
_PRESS_AT_ONCE = 128


class Trace:
    """Hoerl and Kennard's (1970) ridge trace, from `RidgeModel.trace`. Tables have a row per k.

    Attributes
    ----------
    model : RidgeModel
        The model traced.
    component : int or None
        The one component whose k varies, if not all do.
    """

    def __init__(self, model: "RidgeModel", k: Any, component: int | None) -> None:
        self.model, self._problem = model, model._problem
        spectrum = self._problem.spectrum
        self.component = component
        if component is not None:
            self.component = check_count(component, "component", 1, spectrum.rank)
        self._grid = _default_grid(spectrum, self.component) if k is None else _read_grid(k)
        _limits.check_cells(
            len(self._grid), len(model._labels), "This trace", "Use fewer values of k."
        )
        self._ks = self._grid[:, None]
        if self.component is not None:
            self._ks = np.where(np.arange(spectrum.rank) == self.component - 1, self._ks, 0.0)
        self._path = Shrinkage.ridge(spectrum, self._ks)

    @property
    def k(self) -> pd.Index:
        """The grid."""
        return pd.Index(self._grid.copy(), name="k")

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, in the data's units."""
        params = self._problem.report_params(self._problem.params(self._path.f))
        return pd.DataFrame(params[self.model._first :].T, self.k, self.model._names)

    @property
    def params_scaled(self) -> pd.DataFrame:
        """The coefficients of the scaled columns, which can be compared with one another."""
        scaled = self._problem.params(self._path.f).T * self._problem.scales
        return self._by_scaled_column(scaled[:, self._problem.scaled])

    @property
    def vif(self) -> pd.DataFrame:
        """Marquardt's variance inflation factors."""
        return self._by_scaled_column(self._problem.vif(self._path.f))

    @property
    def table(self) -> pd.DataFrame:
        """The statistics that need no rows, named as a fit's attributes, and `max_vif`."""
        columns = {name: getattr(self._path, name) for name in _STATISTICS.split()}
        columns["max_vif"] = self._problem.penalized_vif(self._path.f).max(axis=1)
        return pd.DataFrame(columns, self.k)

    @property
    def press(self) -> pd.Series:
        """Exact leave-one-out PRESS. Unlike the rest of the trace, it reads the rows."""
        return pd.Series(self._press.copy(), self.k, name="press")

    def stability(self) -> pd.DataFrame:
        """Say how each scaled coefficient behaves as k rises over the grid.

        Returns
        -------
        DataFrame
            By coefficient: `sign_changes`; its `first` and `last` values; `movement`, its
            largest value less its smallest; and `k_vif_under_10`, the same in every row: the
            first k on the grid at which every penalized column's VIF is under 10, or NaN.
        """
        path = self.params_scaled.sort_index()
        signs = np.sign(path).replace(0, np.nan).ffill()
        calm = self._grid[self.table["max_vif"] < 10]
        columns = {
            "sign_changes": (signs.diff().abs() == 2).sum(),
            "first": path.iloc[0],
            "last": path.iloc[-1],
            "movement": path.max() - path.min(),
            "k_vif_under_10": calm.min() if len(calm) else np.nan,
        }
        return pd.DataFrame(columns)

    def plot(
        self,
        kind: str = "coefficients",
        ax: "Axes | None" = None,
        *,
        x: str = "k",
        rules: str | Sequence[str | float] | None = None,
        terms: str | Sequence[str] | None = None,
    ) -> "Axes":
        """Draw the trace.

        Parameters
        ----------
        kind : {"coefficients", "mse", "ssr", "gof", "cv", "vif", "ellipses"}
            The scaled coefficients; variance, squared bias and MSE; residual sum of squares and
            squared length; GoF; GCV and PRESS; VIFs; or two coefficients' covariance ellipses.
        ax : Axes, optional
            Where to draw; by default a new figure.
        x : {"k", "edf"}
            The horizontal axis.
        rules : list of str or float, optional
            Rules, or values of k, to mark. By default "hkb" and "gcv", where they are on the grid.
        terms : list of str, optional
            The coefficients to draw. "ellipses" takes two, by default those that move most.

        Returns
        -------
        Axes
        """
        return plot_trace(self, kind, ax, x, rules, terms)

    def __repr__(self) -> str:
        whose = "" if self.component is None else f" for component {self.component}"
        span = f"from {self._grid.min():.4g} to {self._grid.max():.4g}"
        return (
            f"<Trace of {self.model.endog_names!r}: {len(self._grid)} values of k{whose}, {span}>"
        )

    def _by_scaled_column(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self.k, self.model._labels[self._problem.scaled])

    @cached_property
    def _press(self) -> Array:
        rows = self.model._need_rows("PRESS")
        batches = np.split(self._ks, range(_PRESS_AT_ONCE, len(self._ks), _PRESS_AT_ONCE))
        passes = (partial(press_path, problem=self._problem, ks=ks) for ks in batches)
        return np.concatenate([rows.reduce(work)[0] for work in passes])


def _default_grid(spectrum: Spectrum, component: int | None) -> Array:
    """Run from where shrinkage begins to where half of the strongest component is gone."""
    values = spectrum.eigenvalues if component is None else spectrum.eigenvalues[[component - 1]]
    top = max(values[0], 100 * values[-1] if component else 10 * values[-1])
    grid = np.geomspace(values[-1] / 100, top, 100)
    return np.r_[0.0, grid] if spectrum.df else grid


def _read_grid(k: Any) -> Array:
    k = np.array(k, dtype=object)
    if k.ndim > 1 or not k.size:
        raise RidgeError("k for a trace must be a flat list with at least one number.")
    return np.array([check_k(value, "Each k of a trace") for value in np.atleast_1d(k).tolist()])
