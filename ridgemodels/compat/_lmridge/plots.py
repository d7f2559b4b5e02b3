"""The numbers behind each of lmridge's plots."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_choice
from ridgemodels.compat._lmridge.fit import LmridgeFit
from ridgemodels.views.plot_axes import is_geometric

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PANELS = ("df", "rss", "press")
KINDS = ("trace", "ridge", "vif", "bias", "cv", "info", "isrm", "rplots", *_PANELS)


def plot_lmridge(fit: LmridgeFit, kind: str, ax: "Axes | None") -> "Axes":
    from ridgemodels.report import plots

    check_choice(kind, KINDS, "kind of plot")
    if kind == "rplots":
        return _plot_panels(fit, ax)
    options: dict[str, Any] = {"xlabel": "K", "logx": is_geometric(fit.ks), "ax": ax}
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
        options["marks"] = best("GCV", fit.gcv)
        frame = pd.DataFrame(fit.vif, index, fit.design.columns)
        return plots.paths(frame, ylabel="VIF", title="VIF trace", logy=True, **options)
    if kind == "bias":
        frame = pd.DataFrame(fit.rstats1(), index)[["Variance", "Bias^2", "MSE"]]
        frame = frame.rename(columns={"Bias^2": "Squared bias"})
        options |= {"ylabel": "Scaled coefficients' error", "marks": best("MSE", frame["MSE"])}
        return plots.curves(frame, title="Variance, bias and MSE", minimum=["MSE"], **options)
    if kind == "cv":
        frame = pd.DataFrame({"CV": fit.cv, "GCV": fit.gcv}, index)
        # lmridge's GCV is about 1/n of its CV, which a linear axis would flatten.
        options |= {"ylabel": "Criterion", "logy": True}
        options["marks"] = best("CV", frame["CV"]) | best("GCV", frame["GCV"])
        return plots.curves(frame, title="Cross-validation", minimum=list(frame), **options)
    if kind == "info":
        frame = pd.DataFrame(fit.infocr(), fit.path.edf)
        # lmridge's BIC lies about n log n above its AIC, which would flatten both on one axis.
        options |= {"xlabel": "DF ridge", "logx": False, "ylabel": "AIC", "twin": True}
        return plots.curves(frame, title="Information criteria", minimum=list(frame), **options)
    if kind == "df":
        frame = pd.DataFrame({"DF ridge": fit.path.edf}, index)
        return plots.curves(frame, ylabel="DF ridge", title="Degrees of freedom", **options)
    if kind == "rss":
        frame = pd.DataFrame({"RSS": fit.path.ssr}, index)
        return plots.curves(frame, ylabel="RSS", title="Residual sum of squares", **options)
    if kind == "press":
        frame = pd.DataFrame({"PRESS": fit.press}, index)
        options |= {"title": "Prediction sum of squares", "marks": best("PRESS", fit.press)}
        return plots.curves(frame, ylabel="PRESS", minimum=["PRESS"], **options)
    fit.need_least_squares("ISRM")
    frame = pd.DataFrame({"ISRM": fit.isrm}, index)
    options |= {"title": "Index of stability of relative magnitudes", "minimum": ["ISRM"]}
    return plots.curves(frame, ylabel="ISRM", marks=best("ISRM", fit.isrm), **options)


def _plot_panels(fit: LmridgeFit, ax: "Axes | None") -> "Axes":
    from ridgemodels.report.drawing.canvas import panels

    if ax is not None:
        raise RidgeError(
            "rplots has three panels, and makes its own figure. Leave ax out, or draw 'df', 'rss' "
            "and 'press' on your own axes."
        )
    fit.rows("PRESS")  # refused before there is a figure to leave behind
    axes = panels(len(_PANELS))
    for kind, panel in zip(_PANELS, axes, strict=True):
        plot_lmridge(fit, kind, panel)
    return axes[0]
