"""Many lines against the penalty, each labelled at its end."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ridgemodels._errors import check_number
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE, Array
from ridgemodels.report.drawing.labels import (
    LINE_SPACING,
    SMALLEST_FONT,
    Spreader,
    fit_text,
    pointer,
    text_room,
)
from ridgemodels.report.drawing.lines import draw_line, scale_x, sorted_values
from ridgemodels.report.drawing.marks import draw_marks, read_marks
from ridgemodels.report.drawing.sizes import MOST_LABELS

_FEW_LABELS = 20  # of more than `MOST_LABELS` lines
_FONT = 9.0
_BAND: dict[str, Any] = {"alpha": 0.18, "linewidth": 0}


def paths(
    frame: pd.DataFrame,
    *,
    xlabel: str,
    ylabel: str,
    title: str | None = None,
    marks: Mapping[str, float] | None = None,
    logx: bool = False,
    logy: bool = False,
    reference: float | None = None,
    bands: tuple[pd.DataFrame, pd.DataFrame] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a line per column against the index, labelled at the end where they lie furthest apart.

    When the labels cannot all fit, the largest lines get them, the others are grey, and a
    footnote says so.

    Parameters
    ----------
    frame : DataFrame
        Indexed by the x values, in any order. NaN leaves a gap.
    xlabel, ylabel, title : str
        Shown as plain text.
    marks : mapping of str to float, optional
        Labelled vertical lines, at x values.
    logx, logy : bool, default False
        Use a logarithmic axis; it still shows zero and negative values.
    reference : float, optional
        The height of a horizontal line.
    bands : (DataFrame, DataFrame), optional
        The lower and upper edges of a band around each line, labelled as `frame` is.
    ax : Axes, optional
        Where to draw; by default a new figure, as tall as its labels need.

    Returns
    -------
    Axes
    """
    x, y = sorted_values(frame)
    places = read_marks(marks)
    levels = [] if reference is None else [check_number(reference, "reference")]
    count = y.shape[1] if y.shape[1] <= MOST_LABELS else _FEW_LABELS
    ax = canvas.axes(ax, 7.5, max(4.5, 1.4 + 0.13 * count))
    room = 0.9 * canvas.size_in_points(ax)[1] / LINE_SPACING
    count = max(min(count, int(room / SMALLEST_FONT)), 1)
    largest = np.argsort(-np.nan_to_num(np.abs(y)).max(axis=0), kind="stable")
    named, rest = np.sort(largest[:count]), largest[count:]

    scale_x(ax, x, places, logx)
    if logy:
        canvas.log_scale(ax, "y", np.append(y, levels))
    if rest.size:
        _draw_crowd(ax, x, y[:, rest])
        canvas.footnote(ax, f"The {count} largest of {y.shape[1]:,} lines are labelled.")
    width = 1.6 if count <= 10 else 1.0
    lines = [draw_line(ax, x, y[:, j], frame.columns[j], linewidth=width) for j in named]
    for level in levels:
        ax.axhline(level, **GUIDE)
    _label_ends(ax, lines, x, y[:, named], float(np.clip(room / count, SMALLEST_FONT, _FONT)))
    if bands is not None:
        lower, upper = (sorted_values(edge)[1] for edge in bands)
        for j, line in zip(named, lines, strict=True):
            ax.fill_between(x, lower[:, j], upper[:, j], color=line.get_color(), **_BAND)
    canvas.name_axes(ax, xlabel, ylabel, title, draw_marks(ax, places))
    return ax


def _draw_crowd(ax: Axes, x: Array, y: Array) -> None:
    points = np.stack(np.broadcast_arrays(x, y.T), axis=-1)
    crowd = LineCollection(list(points), colors="0.78", linewidths=0.5, zorder=1)
    crowd.set_rasterized(len(points) > 1000)  # keeps a PDF small
    ax.add_collection(crowd, autolim=False)
    ax.update_datalim(points.reshape(-1, 2))


def _label_ends(ax: Axes, lines: list[Line2D], x: Array, y: Array, font: float) -> None:
    known = ~np.isnan(y)
    drawn = np.flatnonzero(known.any(axis=0))
    if not drawn.size:
        return
    first, last = known.argmax(axis=0)[drawn], len(x) - 1 - known[::-1].argmax(axis=0)[drawn]
    height = ax.yaxis.get_transform().transform
    # The margin keeps labels on the right, their usual place, unless the left is clearly better.
    left = np.std(height(y[first, drawn])) > 1.1 * np.std(height(y[last, drawn]))
    rows = first if left else last
    if len(lines) > 10:  # colours repeat, so deal them in the order of the labels
        for rank, j in enumerate(drawn[np.argsort(y[rows, drawn])]):
            lines[j].set_color(f"C{rank % 10}")
    reach = 12.0 if len(lines) <= 10 else 30.0
    offset = (-reach if left else reach, 0.0)
    gaps = reach + 6
    widest = canvas.side_room(ax) - gaps
    names = [str(lines[j].get_label()) for j in drawn]
    # Smaller type loses less than elision does.
    while font >= SMALLEST_FONT + 1 and max(text_room(name, font) for name in names) > widest:
        font -= 1
    labels = []
    for row, j, whole in zip(rows, drawn, names, strict=True):
        name, color = fit_text(whole, font, widest), lines[j].get_color()
        labels.append(pointer(ax, name, (x[row], y[row, j]), offset, color=color, fontsize=font))
    ax.add_artist(Spreader(labels, [font * LINE_SPACING] * len(labels), axis=1))
    room = gaps + max(text_room(label.get_text(), font) for label in labels)
    if left:
        ax.spines["left"].set_position(("outward", room))
        canvas.make_room(ax, left=room)
    else:
        canvas.make_room(ax, right=room)
