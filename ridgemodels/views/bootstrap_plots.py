"""The numbers behind a bootstrap's plots."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.resampling.replicates import GOF, Replicates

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
    title = f"{100 * (1 - alpha):g}% {'BCa' if method == 'bca' else method} bootstrap interval"
    if term is None:
        shown, own = _columns(replicates, terms, "terms"), ends.iloc[:-1]
        frames = (part.loc[shown].to_frame("Bootstrap") for part in (fit.params, own[0], own[1]))
        return plots.intervals(*frames, xlabel="Coefficient", title=f"{title}s", ax=ax)
    name = _quantity(replicates, term)
    at = list(ends.index).index(name)
    values = pd.Series(replicates.values[:, at], name=name)
    interval = (ends.iloc[at, 0], ends.iloc[at, 1])
    return plots.histogram(
        values, estimate=replicates.estimates[at], interval=interval, title=title, ax=ax
    )


def _columns(replicates: Replicates, terms: Any, what: str) -> list[str]:
    names = replicates.fit.prepared.design.names
    if terms is None:
        return list(replicates.fit.prepared.names)
    found = [name for term in names.find_all(terms, what) for name in names.columns_of(term)]
    if not found:
        raise RidgeError("terms is empty. Name at least one term, or leave it out for all.")
    return list(dict.fromkeys(found))


def _quantity(replicates: Replicates, term: Any) -> str:
    if isinstance(term, str) and term == GOF:
        return GOF
    columns = _columns(replicates, term, "plot")
    if len(columns) > 1:
        raise RidgeError(
            f"A histogram shows one coefficient, and {term!r} has {listing(columns, 6)}. Name one "
            f"of them, or draw their intervals with terms={term!r}."
        )
    return columns[0]
