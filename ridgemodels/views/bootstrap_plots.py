"""The numbers behind a bootstrap's plots."""

from typing import TYPE_CHECKING

import pandas as pd

from ridgemodels._errors import check_choice
from ridgemodels.resampling.replicates import GOF, Replicates

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bootstrap(
    replicates: Replicates, term: str | None, ax: "Axes | None", alpha: float, method: str
) -> "Axes":
    from ridgemodels.report import plots

    fit, ends = replicates.fit, replicates.conf_int(alpha, method)
    title = f"{100 * (1 - alpha):g}% {'BCa' if method == 'bca' else method} bootstrap interval"
    if term is None:
        own = replicates.params_conf_int(alpha, method)
        frames = (part.to_frame("Bootstrap") for part in (fit.params, own[0], own[1]))
        return plots.intervals(*frames, xlabel="Coefficient", title=f"{title}s", ax=ax)
    name = term if term == GOF else fit.prepared.design.names.find(term, "plot")
    at = list(ends.index).index(check_choice(name, list(ends.index), "coefficient"))
    values = pd.Series(replicates.values[:, at], name=name).dropna()
    interval = (ends.iloc[at, 0], ends.iloc[at, 1])
    return plots.histogram(
        values, estimate=replicates.estimates[at], interval=interval, title=title, ax=ax
    )
