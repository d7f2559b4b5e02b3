"""The numbers behind a fit's residual plots."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from ridgemodels._errors import RidgeError, check_choice
from ridgemodels.core.leave_one_out import influence, one_minus
from ridgemodels.design.rows import Rows
from ridgemodels.inference import prediction as _prediction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ridgemodels.results import RidgeResults

_STANDARDIZED = "Standardized residual"


def plot_residuals(res: "RidgeResults", kind: str, ax: "Axes | None") -> "Axes":
    from ridgemodels.report.plots import scatter

    check_choice(kind, ("residuals", "qq", "scale_location", "leverage"), "kind of plot")
    rows, solution = res.model._need_rows("A residual plot"), res._solution
    if not isinstance(rows, Rows):
        raise RidgeError("Residual plots are not supported on Dask data. Plot a sample of resid.")
    if kind == "residuals":
        return scatter(
            res.fittedvalues,
            res.resid,
            xlabel="Fitted value",
            ylabel="Residual",
            title="Residuals and fitted values",
            reference="zero",
            ax=ax,
        )
    errors, leverage = influence(rows, solution)
    standard = pd.Series(errors / np.sqrt(res.scale * np.abs(one_minus(leverage))), rows.labels)
    if kind == "qq":
        ordered = standard.dropna().sort_values()
        quantiles = special.ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
        return scatter(
            pd.Series(quantiles, ordered.index),
            ordered,
            xlabel="Normal quantile",
            ylabel=_STANDARDIZED,
            title="Normal Q-Q",
            reference="diagonal",
            ax=ax,
        )
    if kind == "leverage":
        return scatter(
            pd.Series(leverage, rows.labels),
            standard,
            xlabel="Leverage",
            ylabel=_STANDARDIZED,
            title="Residuals and leverage",
            reference="zero",
            ax=ax,
        )
    fitted = pd.Series(
        _prediction.fitted(rows, solution.problem.origin, solution.params), rows.labels
    )
    return scatter(
        fitted,
        standard.abs() ** 0.5,
        xlabel="Fitted value",
        ylabel="√|standardized residual|",
        title="Scale and location",
        reference=None,
        ax=ax,
    )
