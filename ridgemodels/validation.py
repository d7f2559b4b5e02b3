"""A cross-validation: the error on held-out rows, along k."""

from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas as pd

from ridgemodels._saved.model import prepared_of
from ridgemodels._saved.plain import State
from ridgemodels._saved.saveable import Saveable
from ridgemodels._saved.validation import restore_validation, validation_state
from ridgemodels.fitting.path import read_grid
from ridgemodels.fitting.validating.held_out import predictions
from ridgemodels.fitting.validating.validation import Validation
from ridgemodels.report.summary import Summary
from ridgemodels.views.validation_views import plot_validation, validation_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ModelT = TypeVar("ModelT")


class CrossValidation(Saveable, Generic[ModelT]):
    """The held-out error along k, from `RidgeModel.cross_validate`.

    Attributes
    ----------
    model : RidgeModel
        The model validated.
    """

    def __init__(self, model: ModelT, validation: Validation) -> None:
        self.model, self._validation = model, validation

    @property
    def table(self) -> pd.DataFrame:
        """By k: `mse`, the weighted mean of all held-out squared errors, and its `se`.

        With F folds of weights W and mean squared errors m,
        ``se² = Σ W (m − mse)² / Σ W / (F − 1)``, as in R's ``cv.glmnet``.
        """
        values = self._validation.table.copy()
        return pd.DataFrame(values[:, 1:], pd.Index(values[:, 0], name="k"), ["mse", "se"])

    @property
    def k_min(self) -> float:
        """The k with the least `mse`, on the grid or off it. It may be 0 or ∞."""
        return float(self._validation.chosen[0, 0])

    @property
    def k_1se(self) -> float:
        """The largest k whose `mse` is at most `k_min`'s plus its `se`. It may be ∞."""
        return float(self._validation.chosen[1, 0])

    def predictions(self, k: Any = None) -> Any:
        """Predict each row from the training set that held it out.

        Parameters
        ----------
        k : float or array_like, optional
            Any penalty, or several. By default `k_min`.

        Returns
        -------
        Series or DataFrame
            A value for each fitted row, NaN if it was never held out; for several k, a column
            each. Lazy for Dask data.
        """
        ks = read_grid(self.k_min if k is None else k, "predictions")
        values = predictions(self._validation, ks)
        if not isinstance(values, pd.DataFrame):
            return values
        if np.ndim(k):
            return values.set_axis(pd.Index(ks, name="k"), axis=1)
        return values[0].rename(None)

    def summary(self, *, decimals: int | None = None) -> Summary:
        """Show `k_min` and `k_1se` with their errors, and say how the rows were held out.

        Parameters
        ----------
        decimals : int, optional
            Print this many decimals.

        Returns
        -------
        Summary
        """
        return validation_summary(self._validation, decimals)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw `mse` against k, with a band of one `se`, and mark `k_min` and `k_1se` if finite.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
        """
        return plot_validation(self._validation, ax)

    def _state(self) -> State:
        return validation_state(self._validation)

    def _restore(self, state: State) -> None:
        self._validation = restore_validation(state, prepared_of(self.model))

    def __repr__(self) -> str:
        response, scheme = self._validation.prepared.design.response, self._validation.plan.scheme
        chosen = f"k_min = {self.k_min:.4g}, k_1se = {self.k_1se:.4g}"
        return f"<CrossValidation of {response!r}, {scheme}: {chosen}>"
