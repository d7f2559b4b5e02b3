"""A scatter of rows, with the furthest named."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ridgemodels._errors import RidgeError, check_choice
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE, LITERAL, Array
from ridgemodels.report.drawing.labels import LINE_SPACING, Spreader

_FONT = 8.0
_NAMED = 3


def scatter(
    x: pd.Series,
    y: pd.Series,
    *,
    xlabel: str,
    ylabel: str,
    title: str | None,
    reference: Literal["zero", "diagonal"] | None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a point per row, and name the few rows with the largest ``abs(y)``.

    Parameters
    ----------
    x, y : Series
        Paired by position. The index of `y` names the rows.
    xlabel, ylabel, title : str
        Shown as plain text.
    reference : {"zero", "diagonal", None}
        Draw the line y = 0, the line y = x, or neither.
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
    if count := min(_NAMED, len(rows)):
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
