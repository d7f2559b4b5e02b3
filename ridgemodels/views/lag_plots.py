"""The numbers behind the plot of a distributed lag."""

from typing import TYPE_CHECKING, Any

from ridgemodels._errors import RidgeError, listing
from ridgemodels.inference import lags
from ridgemodels.inference.fit import Fit
from ridgemodels.views.phrases import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_lags(fit: Fit, term: Any, alpha: float, ax: "Axes | None") -> "Axes":
    from matplotlib.ticker import MaxNLocator

    from ridgemodels.report.drawing.bands import band

    terms = lags.find_ranges(fit.prepared.design, term, "plot_lags")
    if len(terms) > 1:
        raise RidgeError(f"plot_lags draws one term. Name one of {listing(terms)}.")
    table = lags.by_lag(fit, terms[0], alpha).set_axis([terms[0], "low", "high"], axis=1)
    ax = band(
        table,
        xlabel="Lag" if table.index[0] >= 0 else "Lag (a lead is negative)",
        ylabel="Coefficient",
        band_label=f"{percent(alpha)} interval, lag by lag",
        marks={},
        ax=ax,
    )
    # The line joins lags that need not be neighbours, so mark those that were estimated.
    ax.plot(table.iloc[:, 0], "o", color="C0", markersize=4)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
