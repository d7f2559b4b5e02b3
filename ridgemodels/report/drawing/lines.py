"""Lines against the penalty: coefficient paths and criteria."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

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
_BAND: dict[str, Any] = {"alpha": 0.18, "linewidth": 0}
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
    if bands is not None:
        lower, upper = (_sorted_values(edge)[1] for edge in bands)
        for j, line in zip(named, lines, strict=True):
            ax.fill_between(x, lower[:, j], upper[:, j], color=line.get_color(), **_BAND)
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
    levels: Mapping[str, float] | None = None,
    points: Mapping[str, tuple[float, float]] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a few criteria against the index, with a legend under them.

    On axes that already hold such curves, these take the next colours and join the legend.

    Parameters
    ----------
    frame, xlabel, ylabel, title, marks, logx, logy, ax
        As in `paths`.
    twin : bool, default False
        Give the second of two columns its own y axis, on the right. The columns' names then
        label the two axes, in place of `ylabel`.
    minimum : sequence of str
        Columns whose lowest point gets a dot.
    levels, points : mapping, optional
        By name in the legend, the heights of horizontal lines, and the places of black dots.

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
    homes = [ax, _twin(ax)] if twin else [ax] * len(names)
    earlier = len(_keyed(ax, "curve"))
    lines = []
    for j, (name, home) in enumerate(zip(names, homes, strict=True)):
        if logy and (twin or j == 0):
            canvas.log_scale(home, "y", y[:, j] if twin else y)
        color, dashes = f"C{earlier + j}", _DASHES[j % 4]
        lines.append(_line(home, x, y[:, j], name, color=color, linestyle=dashes, gid="curve"))
        if name in dotted and not np.isnan(y[:, j]).all():
            lowest = np.nanargmin(y[:, j])
            home.plot(x[lowest], y[lowest, j], "o", color=color, clip_on=False, zorder=3)
    for j, (name, level) in enumerate((levels or {}).items()):
        ax.axhline(level, linestyle=_DASHES[j % 4], label=name, gid="guide", **GUIDE)
    for name, (across, up) in (points or {}).items():
        ax.plot(across, up, "ko", label=name, gid="guide", clip_on=False, zorder=3)
    sides = [
        home.get_ylabel() if earlier else name for home, name in zip(homes, names, strict=True)
    ]
    canvas.name_axes(ax, xlabel, ylabel, title, _draw_marks(ax, places))
    if twin:
        homes[1].spines[["top", "left", "bottom"]].set_visible(False)
        for home, line, name in zip(homes, lines, sides, strict=True):
            ink = "black" if earlier else line.get_color()
            home.set_ylabel(canvas.short(name), color=ink, **LITERAL)
    guides = {line.get_label(): line for line in _keyed(ax, "guide")}
    keyed = [*_keyed(ax, "curve"), *guides.values()]
    canvas.legend(ax, keyed, [line.get_label() for line in keyed])
    return ax


def _twins(ax: Axes) -> list[Axes]:
    return [
        one
        for one in ax.get_shared_x_axes().get_siblings(ax)
        if one.get_gid() == "twin" and one.get_subplotspec() == ax.get_subplotspec()
    ]


def _twin(ax: Axes) -> Axes:
    """Return the axes of the second y scale, which overlaid plots must share."""
    if not _twins(ax):
        ax.twinx().set_gid("twin")
    return _twins(ax)[0]


def _keyed(ax: Axes, kind: str) -> list[Line2D]:
    """Return the lines of one kind that `curves` has drawn here."""
    return [line for home in (ax, *_twins(ax)) for line in home.lines if line.get_gid() == kind]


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
    # Those of an earlier plot are named again, so that all keep clear of one another.
    earlier = [
        label for label in ax.texts if isinstance(label, Annotation) and label.get_gid() == "mark"
    ]
    known = [(label.get_text(), label.xy[0]) for label in earlier]
    for artist in (*earlier, *(one for one in ax.artists if one.get_gid() == "mark")):
        artist.remove()
    places = list(dict.fromkeys(known + places))
    if not places:
        return None
    widths = [text_width(name, _MARK_FONT) + 8 for name, _ in places]
    upright = sum(widths) > 0.7 * canvas.size_in_points(ax)[0]
    line = _MARK_FONT * LINE_SPACING
    style = {"color": GUIDE["color"], "fontsize": _MARK_FONT, "rotation": 90 if upright else 0}
    labels = []
    for name, place in places:
        if (name, place) not in known:
            ax.axvline(place, linestyle=":", **GUIDE)
        labels.append(
            pointer(ax, name, (place, 1), (0, 9), xycoords=("data", "axes fraction"), **style)
        )
    spreader = Spreader(labels, [line] * len(labels) if upright else widths, axis=0)
    for artist in (*labels, ax.add_artist(spreader)):
        artist.set_gid("mark")
    return 16 + (max(widths) if upright else line)
