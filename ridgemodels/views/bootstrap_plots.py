"""The numbers behind a bootstrap's plots."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.resampling.replicates import GOF, Replicates
from ridgemodels.views.phrases import interval_method, percent
from ridgemodels.views.plot_axes import named_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bootstrap(
    replicates: Replicates,
    term: str | None,
    terms: Any,
    ax: "Axes | None",
    alpha: float,
    method: str,
) -> "Axes":
    from ridgemodels.report import plots

    if term is not None and terms is not None:
        raise RidgeError(
            "Give term for one histogram, or terms for several intervals, and not both."
        )
    fit, ends = replicates.fit, replicates.conf_int(alpha, method)
    title = f"{percent(alpha)} {interval_method(method)} bootstrap interval"
    if term is None:
        shown = list(fit.prepared.names) if terms is None else named_columns(fit.prepared, terms)
        own = ends.iloc[:-1]
        frames = (part.loc[shown].to_frame("Bootstrap") for part in (fit.params, own[0], own[1]))
        return plots.intervals(*frames, xlabel="Coefficient", title=f"{title}s", ax=ax)
    name = _quantity(replicates, term)
    at = list(ends.index).index(name)
    values = pd.Series(replicates.values[:, at], name=name)
    interval = (ends.iloc[at, 0], ends.iloc[at, 1])
    return plots.histogram(
        values, estimate=replicates.estimates[at], interval=interval, title=title, ax=ax
    )


def _quantity(replicates: Replicates, term: Any) -> str:
    if isinstance(term, str) and term == GOF:
        return GOF
    columns = named_columns(replicates.fit.prepared, term, "plot")
    if len(columns) > 1:
        raise RidgeError(
            f"A histogram shows one coefficient, and {term!r} has {listing(columns, 6)}. Name one "
            f"of them, or draw their intervals with terms={term!r}."
        )
    return columns[0]
