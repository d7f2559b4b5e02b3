"""The numbers behind each of lmridge's plots."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import check_choice
from ridgemodels.compat._lmridge.fit import LmridgeFit
from ridgemodels.views.trace_plots import is_geometric

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = ("trace", "ridge", "vif", "bias", "cv", "info", "isrm")


def plot_lmridge(fit: LmridgeFit, kind: str, ax: "Axes | None") -> "Axes":
    from ridgemodels.report import plots

    check_choice(kind, KINDS, "kind of plot")
    options: dict[str, Any] = {"xlabel": "K", "logx": is_geometric(np.sort(fit.ks[fit.ks > 0]))}
    options["ax"] = ax
    index = pd.Index(fit.ks, name="K")

    def best(name: str, criterion: Any) -> dict[str, float]:
        k = fit.best(np.asarray(criterion))
        return {f"Least {name}, K = {k:.4g}": k} if len(fit.ks) > 1 and np.isfinite(k) else {}

    if kind in ("trace", "ridge"):
        frame = pd.DataFrame(fit.scaled, index, fit.design.columns)
        # The MSE needs least squares, which the trace itself does not.
        has_mse = not fit.problem.deficient and fit.problem.spectrum.df
        options["marks"] = best("MSE", fit.rstats1()["MSE"]) if has_mse else {}
        return plots.paths(
            frame, ylabel="Scaled coefficient", title="Ridge trace", reference=0, **options
        )
    if kind == "vif":
        # The usual limit of 10 means nothing where V's diagonal has the data's units.
        options["reference"] = 10 if fit.scaling == "sc" else None
        options["marks"] = best("GCV", fit.path.gcv)
        frame = pd.DataFrame(fit.vif, index, fit.design.columns)
        return plots.paths(frame, ylabel="VIF", title="VIF trace", logy=True, **options)
    if kind == "bias":
        frame = pd.DataFrame(fit.rstats1(), index)[["Variance", "Bias^2", "MSE"]]
        frame = frame.rename(columns={"Bias^2": "Squared bias"})
        options |= {"ylabel": "Scaled coefficients' error", "marks": best("MSE", frame["MSE"])}
        return plots.curves(frame, title="Variance, bias and MSE", minimum=["MSE"], **options)
    if kind == "cv":
        frame = pd.DataFrame({"CV": fit.press / fit.nobs, "GCV": fit.path.gcv}, index)
        options["ylabel"] = "Mean squared prediction error"
        options["marks"] = best("CV", frame["CV"]) | best("GCV", frame["GCV"])
        return plots.curves(frame, title="Cross-validation", minimum=list(frame), **options)
    if kind == "info":
        frame = pd.DataFrame(fit.infocr(), fit.path.edf)
        # lmridge's BIC lies about n log n above its AIC, which would flatten both on one axis.
        options |= {"xlabel": "DF ridge", "logx": False, "ylabel": "AIC", "twin": True}
        return plots.curves(frame, title="Information criteria", minimum=list(frame), **options)
    fit.need_least_squares("ISRM")
    frame = pd.DataFrame({"ISRM": fit.isrm}, index)
    options |= {"title": "Index of stability of relative magnitudes", "minimum": ["ISRM"]}
    return plots.curves(frame, ylabel="ISRM", marks=best("ISRM", fit.isrm), **options)
