"""The numbers behind a fit's residual plots."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from ridgemodels._errors import check_choice
from ridgemodels.core.leave_one_out import influence, one_minus
from ridgemodels.inference import prediction
from ridgemodels.inference.fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STANDARDIZED = "Standardized residual"


def plot_residuals(fit: Fit, kind: str, ax: "Axes | None") -> "Axes":
    from ridgemodels.report.plots import scatter

    check_choice(kind, ("residuals", "qq", "scale_location", "leverage"), "kind of plot")
    rows = fit.prepared.rows.in_memory("A residual plot", "Plot a sample of resid.")
    solution = fit.solution
    if kind == "residuals":
        return scatter(
            prediction.by_row(fit, prediction.fitted, "fittedvalues"),
            prediction.by_row(fit, prediction.residuals, "resid"),
            xlabel="Fitted value",
            ylabel="Residual",
            title="Residuals and fitted values",
            reference="zero",
            ax=ax,
        )
    errors, leverage = influence(rows, solution)
    standard = pd.Series(
        errors / np.sqrt(fit.stats.scale * np.abs(one_minus(leverage))), rows.labels
    )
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
        prediction.fitted(rows, solution.problem.origin, solution.params), rows.labels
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
