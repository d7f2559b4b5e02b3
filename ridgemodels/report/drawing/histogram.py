"""The histogram of bootstrap replicates."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ridgemodels._errors import RidgeError
from ridgemodels.report.cells import format_numbers
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import Array


def histogram(
    values: pd.Series,
    *,
    estimate: float,
    interval: tuple[float, float],
    title: str | None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the replicates of one quantity, with its estimate and its interval.

    Parameters
    ----------
    values : Series
        The replicates; its name labels the x axis. A footnote counts any that are missing, or so
        far out that the rest would fall into one bar.
    estimate : float
        Drawn as a solid line.
    interval : (float, float)
        Drawn as dashed lines.
    title : str or None
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    draws = canvas.floats(values, "the list of replicates")
    finite = draws[np.isfinite(draws)]
    if not finite.size:
        raise RidgeError(f"There is nothing to plot: none of the {len(draws):,} values is finite.")
    edges = _bin_edges(finite)
    ax = canvas.axes(ax, 6.4, 4.2)
    ax.hist(finite, edges.tolist(), color="C0", alpha=0.6)
    point, low, high = format_numbers([estimate, *interval])
    line = ax.axvline(estimate, color="black", linewidth=1.5)
    ends: list[Artist] = [ax.axvline(end, color="C3", linestyle="--") for end in interval]
    canvas.name_axes(ax, "" if values.name is None else values.name, "Replicates", title)
    if lost := len(draws) - np.count_nonzero((finite >= edges[0]) & (finite <= edges[-1])):
        canvas.footnote(ax, f"{lost:,} of {len(draws):,} replicates are off the scale or missing.")
    canvas.legend(ax, [line, ends[0]], [f"Estimate {point}", f"Interval [{low}, {high}]"])
    return ax


def _bin_edges(values: Array) -> Array:
    low, high = values.min(), values.max()
    first, last = np.quantile(values, [0.025, 0.975])
    if last > first:
        low, high = max(low, first - 2 * (last - first)), min(high, last + 2 * (last - first))
    if high - low <= 1e-12 * max(abs(low), abs(high)):  # constant, but for rounding
        return low + (abs(low) or 1.0) * np.linspace(-0.01, 0.01, 22)
    return np.linspace(low, high, int(np.clip(np.sqrt(len(values)), 5, 60)) + 1)
