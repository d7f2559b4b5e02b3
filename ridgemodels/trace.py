"""The ridge trace: one model's fits along a grid of k."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from ridgemodels._saved.model import prepared_of
from ridgemodels._saved.plain import State
from ridgemodels._saved.saveable import Saveable
from ridgemodels.fitting.path import Path
from ridgemodels.inference.prediction import predict_path
from ridgemodels.views.trace_plots import plot_trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ModelT = TypeVar("ModelT")


class Trace(Saveable, Generic[ModelT]):
    """Hoerl and Kennard's (1970) ridge trace, from `RidgeModel.trace`. Tables have a row per k.

    Attributes
    ----------
    model : RidgeModel
        The model traced.
    component : int or None
        The one component whose k varies, if not all do.
    """

    def __init__(self, model: ModelT, path: Path) -> None:
        self.model, self.component, self._path = model, path.component, path

    @property
    def k(self) -> pd.Index:
        """The grid."""
        return self._path.k

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, in the data's units."""
        return self._path.params

    @property
    def params_scaled(self) -> pd.DataFrame:
        """The coefficients of the scaled columns, which can be compared with one another."""
        return self._path.params_scaled

    @property
    def vif(self) -> pd.DataFrame:
        """Marquardt's variance inflation factors."""
        return self._path.vif

    @property
    def table(self) -> pd.DataFrame:
        """The statistics that need no rows, named as a fit's attributes, and `max_vif`."""
        return self._path.table

    @property
    def press(self) -> pd.Series:
        """Exact leave-one-out PRESS. Unlike the rest of the trace, it reads the rows."""
        return pd.Series(self._path.press.copy(), self.k, name="press")

    def predict(self, newdata: Any = None) -> pd.DataFrame:
        """Predict the response at every k, as each fit's `predict` would.

        Parameters
        ----------
        newdata : table, optional
            By default the fitted rows. A model from arrays also takes an array.

        Returns
        -------
        DataFrame
            A row per row and a column per k. A model of Dask data needs `newdata`; a Dask table
            there gives a lazy result.
        """
        return predict_path(self._path, newdata)

    def stability(self) -> pd.DataFrame:
        """Say how each scaled coefficient behaves as k rises over the grid.

        Returns
        -------
        DataFrame
            By coefficient: `sign_changes`; its `first` and `last` values; `movement`, its
            largest value less its smallest; and `k_vif_under_10`, the same in every row: the
            first k on the grid at which every penalized column's VIF is under 10, or NaN.
        """
        return self._path.stability()

    def plot(
        self,
        kind: str = "coefficients",
        ax: "Axes | None" = None,
        *,
        x: str = "k",
        rules: str | Sequence[str | float] | None = None,
        terms: str | Sequence[str] | None = None,
        curves: str | Sequence[str] | None = None,
        label: str | None = None,
        alpha: float | None = 0.05,
        cov_type: str | None = None,
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool | None = None,
        cluster: Any = None,
    ) -> "Axes":
        """Draw the trace.

        Parameters
        ----------
        kind : {"coefficients", "estimates", "mse", "ssr", "length", "gof", "cv", "vif", "ellipses"}
            The scaled coefficients; those in the data's units, with a band for `terms`; variance,
            squared bias and MSE; residual sum of squares and squared length; squared length beside
            an orthogonal system's; GoF; GCV and PRESS; VIFs; or two coefficients' covariance
            ellipses.
        ax : Axes, optional
            Where to draw; by default a new figure. Curves drawn over another trace's take other
            colours, and join its legend.
        x : {"k", "edf"}
            The horizontal axis.
        rules : list of str or float, optional
            Rules, or values of k, to mark. By default "hkb" and "gcv", where they are on the grid.
        terms : list of str, optional
            The coefficients to draw. "ellipses" takes two, by default those that move most.
        curves : str or list of str, optional
            Which of the plot's statistics to draw, such as "mse" alone; by default all.
        label : str, optional
            Follows each curve's name in the legend.
        alpha : float or None, default 0.05
            The band of "estimates" is each k's ``conf_int(alpha)``; None leaves it out.
        cov_type, cov_kwds, use_t, cluster
            The band's covariance, as in `RidgeModel.fit`.

        Returns
        -------
        Axes
        """
        band: dict[str, Any] = {"alpha": alpha, "cov_type": cov_type, "cov_kwds": cov_kwds}
        band |= {"use_t": use_t, "cluster": cluster}
        return plot_trace(self._path, kind, ax, x, rules, terms, curves=curves, label=label, **band)

    def _state(self) -> State:
        return {"grid": self._path.grid}

    def _restore(self, state: State) -> None:
        self._path = Path(prepared_of(self.model), state["grid"], self.component)

    def __repr__(self) -> str:
        whose = "" if self.component is None else f" for component {self.component}"
        grid, response = self._path.grid, self._path.prepared.design.response
        span = f"from {grid.min():.4g} to {grid.max():.4g}"
        return f"<Trace of {response!r}: {len(grid)} values of k{whose}, {span}>"
