"""What the summary and the plot of a cross-validation show."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.fitting.validating.validation import Validation
from ridgemodels.report.summary import Summary
from ridgemodels.views.look_ahead import look_ahead_notes
from ridgemodels.views.model_notes import design_notes
from ridgemodels.views.plot_axes import is_geometric
from ridgemodels.views.summaries import Facts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHOICES = ("k_min", "k_1se")


def validation_summary(validation: Validation, decimals: int | None) -> Summary:
    prepared, plan = validation.prepared, validation.plan
    table = pd.DataFrame(validation.chosen, list(_CHOICES), ["k", "mse", "se"]).dropna(subset="k")
    table["edf"] = Shrinkage.path(prepared.problem.spectrum, table["k"].to_numpy()).edf
    facts: Facts = [
        ("Dep. Variable", prepared.design.response),
        ("Scheme", plan.scheme),
        ("Scaling", prepared.scaling),
        ("No. Observations", prepared.design.moments.nobs),
        ("Folds", validation.count),
        ("Rows held out", validation.scored),
    ]
    notes = [
        f"Each fold holds out {plan.words}.",
        *_boundary_notes(validation),
        "k_1se is the largest k whose mse is within one se of the least. edf is for all rows.",
        *_method_notes(validation),
        *validation.cautions,
        *design_notes(prepared),
    ]
    return Summary("Ridge Cross-Validation", facts, table, notes, decimals=decimals)


def _boundary_notes(validation: Validation) -> list[str]:
    k_min, k_1se = validation.chosen[:, 0]
    notes = []
    if k_min == 0:
        notes.append("The minimum is at k = 0: least squares predicts best, with no shrinkage.")
    if np.isinf(k_min):
        notes.append("The minimum is at k = infinity: the penalized regressors do not help.")
    elif np.isinf(k_1se):
        notes.append("k_1se is infinite: the penalized regressors gain less than one se.")
    if np.isnan(k_1se):
        notes.append("One fold gives no standard error, and so no k_1se.")
    return notes


def _method_notes(validation: Validation) -> list[str]:
    prepared, forecasts = validation.prepared, validation.plan.forecasts
    notes = []
    if validation.closed_form:
        notes.append(
            "These many small folds are left out by the closed form, with no refit: the scaling "
            "is held at that of all rows, as loocv holds it."
        )
    if prepared.design.effects is not None:
        whence = "from each training set" if forecasts else "once, from all rows"
        notes.append(f"The effects are absorbed {whence}.")
    if prepared.options.robust:
        notes.append("Each training set has its own robust weights; held-out errors have none.")
    if forecasts:
        notes.append("se takes the folds' errors to be independent, which forecasts' may not be.")
        notes += look_ahead_notes(prepared)
    return notes


def plot_validation(validation: Validation, ax: "Axes | None") -> "Axes":
    from ridgemodels.report import plots

    table = validation.table[np.isfinite(validation.table[:, 0])]
    if not len(table):
        raise RidgeError("There is no finite k to plot. Give cross_validate a grid with some.")
    ks, mse, se = table[np.argsort(table[:, 0])].T
    marks = {
        name: k
        for name, k in zip(_CHOICES, validation.chosen[:, 0].tolist(), strict=True)
        if np.isfinite(k)
    }
    ax = plots.curves(
        pd.DataFrame({"Mean ± one standard error": mse}, ks),
        xlabel="k",
        ylabel="Held-out mean squared error",
        title=f"Cross-validation: {validation.plan.scheme}",
        marks=marks,
        logx=is_geometric(ks),
        logy=bool(mse.max() > 10 * mse.min() and (mse - se).min() > 0),
        ax=ax,
    )
    ax.fill_between(ks, mse - se, mse + se, color="C0", alpha=0.2, linewidth=0)
    return ax
