"""Lines against the penalty: coefficient paths and criteria."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ridgemodels._errors import RidgeError, check_choice, check_number
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE, LITERAL, Array
from ridgemodels.report.drawing.labels import (
    LINE_SPACING,
    Spreader,
    fit_text,
    pointer,
    text_room,
    text_width,
)

_MOST_LABELS = 80  # with more lines than this, only the largest few are told apart
_FEW_LABELS = 20
_FONT, _SMALLEST_FONT = 9.0, 6.0
_MARK_FONT = 8.0
_DASHES = ("-", "--", "-.", ":")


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
    ax : Axes, optional
        Where to draw; by default a new figure, as tall as its labels need.

    Returns
    -------
    Axes
    """
    x, y = _sorted_values(frame)
    places = _places(marks)
    levels = [] if reference is None else [check_number(reference, "reference")]
    count = y.shape[1] if y.shape[1] <= _MOST_LABELS else _FEW_LABELS
    ax = canvas.axes(ax, 7.5, max(4.5, 1.4 + 0.13 * count))
    room = 0.9 * canvas.size_in_points(ax)[1] / LINE_SPACING
    count = max(min(count, int(room / _SMALLEST_FONT)), 1)
    largest = np.argsort(-np.nan_to_num(np.abs(y)).max(axis=0), kind="stable")
    named, rest = np.sort(largest[:count]), largest[count:]

    _scale(ax, x, places, logx)
    if logy:
        canvas.log_scale(ax, "y", np.append(y, levels))
    if rest.size:
        _draw_crowd(ax, x, y[:, rest])
        canvas.footnote(ax, f"The {count} largest of {y.shape[1]:,} lines are labelled.")
    width = 1.6 if count <= 10 else 1.0
    lines = [_line(ax, x, y[:, j], frame.columns[j], linewidth=width) for j in named]
    for level in levels:
        ax.axhline(level, **GUIDE)
    _label_ends(ax, lines, x, y[:, named], float(np.clip(room / count, _SMALLEST_FONT, _FONT)))
    canvas.name_axes(ax, xlabel, ylabel, title, _draw_marks(ax, places))
    return ax


def curves(
    frame: pd.DataFrame,
    *,
    xlabel: str,
    ylabel: str,
    title: str | None = None,
    marks: Mapping[str, float] | None = None,
    logx: bool = False,
    logy: bool = False,
    twin: bool = False,
    minimum: Sequence[str] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw a few criteria against the index, with a legend.

    Parameters
    ----------
    frame, xlabel, ylabel, title, marks, logx, logy, ax
        As in `paths`.
    twin : bool, default False
        Give the second of two columns its own y axis, on the right. The columns' names then
        label the two axes, in place of `ylabel`.
    minimum : sequence of str
        Columns whose lowest point gets a dot.

    Returns
    -------
    Axes
        With `twin`, those of the first column.
    """
    x, y = _sorted_values(frame)
    places = _places(marks)
    names = [str(name) for name in frame.columns]
    wanted = [minimum] if isinstance(minimum, str) else minimum
    dotted = [check_choice(name, names, "column") for name in wanted]
    if twin and len(names) != 2:
        raise RidgeError(f"twin=True needs two columns, one for each y axis; got {len(names)}.")
    ax = canvas.axes(ax)
    _scale(ax, x, places, logx)
    homes = [ax, ax.twinx()] if twin else [ax] * len(names)
    lines = []
    for j, (name, home) in enumerate(zip(names, homes, strict=True)):
        if logy and (twin or j == 0):
            canvas.log_scale(home, "y", y[:, j] if twin else y)
        lines.append(_line(home, x, y[:, j], name, color=f"C{j}", linestyle=_DASHES[j % 4]))
        if name in dotted and not np.isnan(y[:, j]).all():
            lowest = np.nanargmin(y[:, j])
            home.plot(x[lowest], y[lowest, j], "o", color=f"C{j}", clip_on=False, zorder=3)
    canvas.name_axes(ax, xlabel, ylabel, title, _draw_marks(ax, places))
    if twin:
        homes[1].spines[["top", "left", "bottom"]].set_visible(False)
        for home, line, name in zip(homes, lines, names, strict=True):
            home.set_ylabel(canvas.short(name), color=line.get_color(), **LITERAL)
    # "best" sees one axes only; a rising and a falling curve leave the top centre free.
    canvas.legend(ax, lines, names, loc="upper center" if twin else "best")
    return ax


def _sorted_values(frame: pd.DataFrame) -> tuple[Array, Array]:
    y, x = canvas.floats(frame, "the table"), canvas.floats(frame.index, "the index")
    if not np.isfinite(x).all():
        raise RidgeError(f"Cannot place x = {x[~np.isfinite(x)][0]} on an axis. Use finite values.")
    order = np.argsort(x, kind="stable")
    return x[order], np.where(np.isfinite(y), y, np.nan)[order]


def _places(marks: Mapping[str, float] | None) -> list[tuple[str, float]]:
    return [
        (canvas.short(name), check_number(place, f"The position of the mark {name!r}"))
        for name, place in ({} if marks is None else marks).items()
    ]


def _scale(ax: Axes, x: Array, places: list[tuple[str, float]], logx: bool) -> None:
    ax.set_xmargin(0)
    if logx:
        canvas.log_scale(ax, "x", np.append(x, [place for _, place in places]))


def _line(ax: Axes, x: Array, y: Array, name: object, **style: object) -> Line2D:
    # A point with no neighbour makes no line, so it gets a dot.
    known = np.pad(~np.isnan(y), 1)
    lone = known[1:-1] & ~known[:-2] & ~known[2:]
    (line,) = ax.plot(x, y, label=canvas.short(name))
    line.set(**style, **({"marker": ".", "markevery": lone.tolist()} if lone.any() else {}))
    return line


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
    while font >= _SMALLEST_FONT + 1 and max(text_room(name, font) for name in names) > widest:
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


def _draw_marks(ax: Axes, places: list[tuple[str, float]]) -> float | None:
    """Draw vertical lines, named above the axes, and return the title's padding in points."""
    if not places:
        return None
    widths = [text_width(name, _MARK_FONT) + 8 for name, _ in places]
    upright = sum(widths) > 0.7 * canvas.size_in_points(ax)[0]
    line = _MARK_FONT * LINE_SPACING
    style = {"color": GUIDE["color"], "fontsize": _MARK_FONT, "rotation": 90 if upright else 0}
    labels = []
    for name, place in places:
        ax.axvline(place, linestyle=":", **GUIDE)
        labels.append(
            pointer(ax, name, (place, 1), (0, 9), xycoords=("data", "axes fraction"), **style)
        )
    ax.add_artist(Spreader(labels, [line] * len(labels) if upright else widths, axis=0))
    return 16 + (max(widths) if upright else line)
