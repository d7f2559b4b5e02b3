"""Plots of many values: a scatter of rows, and a histogram of bootstrap replicates."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ridgemodels._errors import RidgeError, check_choice, check_count
from ridgemodels.report.cells import format_numbers
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE, LITERAL, Array
from ridgemodels.report.drawing.labels import LINE_SPACING, Spreader

_FONT = 8.0


def scatter(
    x: pd.Series,
    y: pd.Series,
    *,
    xlabel: str,
    ylabel: str,
    title: str | None,
    reference: Literal["zero", "diagonal"] | None,
    label_extremes: int = 3,
    ax: Axes | None = None,
) -> Axes:
    """Draw a point per row, and name the rows that lie furthest out.

    Parameters
    ----------
    x, y : Series
        Paired by position. The index of `y` names the rows.
    xlabel, ylabel, title : str
        Shown as plain text.
    reference : {"zero", "diagonal", None}
        Draw the line y = 0, the line y = x, or neither.
    label_extremes : int, default 3
        How many rows to name: those with the largest ``abs(y)``.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    across, up = canvas.floats(x, "x"), canvas.floats(y, "y")
    if len(across) != len(up):
        raise RidgeError(f"x has {len(across):,} values and y has {len(up):,}. Give one x per y.")
    if reference is not None:
        check_choice(reference, ("zero", "diagonal"), "reference")
    count = check_count(label_extremes, "label_extremes", 0)
    rows = np.flatnonzero(np.isfinite(across) & np.isfinite(up))
    ax = canvas.axes(ax, 6.4, 4.5)
    # Points shrink and fade as they multiply, so that their density shows.
    crowding = np.log10(max(len(rows), 1))
    size, alpha = (np.interp(crowding, [2, 4, 6], at) for at in ([5, 2.5, 1.2], [0.8, 0.4, 0.15]))
    points = ax.plot(across[rows], up[rows], "o", markersize=size, markeredgewidth=0, alpha=alpha)
    points[0].set_rasterized(len(rows) > 5000)  # keeps a PDF small
    if reference == "zero":
        ax.axhline(0, **GUIDE).set_zorder(2.5)
    elif reference == "diagonal" and rows.size:
        centre = across[rows].mean()
        ax.axline((centre, centre), slope=1, **GUIDE).set_zorder(2.5)
    if count := min(count, len(rows)):
        extreme = rows[np.argpartition(-np.abs(up[rows]), count - 1)[:count]]
        _name_points(ax, across[extreme], up[extreme], y.index[extreme])
    canvas.name_axes(ax, xlabel, ylabel, title)
    if len(rows) < len(up):
        lost = len(up) - len(rows)
        canvas.footnote(ax, f"{lost:,} of {len(up):,} points are not finite and not shown.")
    return ax


def _name_points(ax: Axes, x: Array, y: Array, names: pd.Index) -> None:
    ax.plot(x, y, "o", color="C3", markersize=5, markeredgewidth=0)
    middle = np.mean(ax.get_xlim())
    if isinstance(names, pd.DatetimeIndex):
        names = names.astype(str)  # without a time of day, if all are at midnight
    # No line leads to these labels: beside a row's number it would read as a minus sign.
    style = {"textcoords": "offset points", "va": "center", "fontsize": _FONT, **LITERAL}
    labels = []
    for across, up, name in zip(x, y, names, strict=True):
        offset, side = ((5, 0), "left") if across < middle else ((-5, 0), "right")
        labels.append(ax.annotate(canvas.short(name), (across, up), offset, ha=side, **style))
    ax.add_artist(Spreader(labels, [_FONT * LINE_SPACING] * len(labels), axis=1))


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
