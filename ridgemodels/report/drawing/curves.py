"""A few criteria against the penalty, named in a legend."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ridgemodels._errors import RidgeError, check_choice
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE, LITERAL
from ridgemodels.report.drawing.lines import draw_line, scale_x, sorted_values
from ridgemodels.report.drawing.marks import draw_marks, read_marks

_DASHES = ("-", "--", "-.", ":")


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
        As in `plots.paths`.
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
    x, y = sorted_values(frame)
    places = read_marks(marks)
    names = [str(name) for name in frame.columns]
    dotted = [check_choice(name, names, "column") for name in minimum]
    if twin and len(names) != 2:
        raise RidgeError(f"twin=True needs two columns, one for each y axis; got {len(names)}.")
    ax = canvas.axes(ax)
    scale_x(ax, x, places, logx)
    homes = [ax, _twin(ax)] if twin else [ax] * len(names)
    earlier = len(_keyed(ax, "curve"))
    lines = []
    for j, (name, home) in enumerate(zip(names, homes, strict=True)):
        if logy and (twin or j == 0):
            canvas.log_scale(home, "y", y[:, j] if twin else y)
        color, dashes = f"C{earlier + j}", _DASHES[j % 4]
        lines.append(draw_line(home, x, y[:, j], name, color=color, linestyle=dashes, gid="curve"))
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
    canvas.name_axes(ax, xlabel, ylabel, title, draw_marks(ax, places))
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
