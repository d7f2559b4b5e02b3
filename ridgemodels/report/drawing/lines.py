"""A frame's columns as lines against its index."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ridgemodels._errors import RidgeError
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import Array


def sorted_values(frame: pd.DataFrame) -> tuple[Array, Array]:
    y, x = canvas.floats(frame, "the table"), canvas.floats(frame.index, "the index")
    if not np.isfinite(x).all():
        raise RidgeError(f"Cannot place x = {x[~np.isfinite(x)][0]} on an axis. Use finite values.")
    order = np.argsort(x, kind="stable")
    return x[order], np.where(np.isfinite(y), y, np.nan)[order]


def scale_x(ax: Axes, x: Array, places: list[tuple[str, float]], logx: bool) -> None:
    ax.set_xmargin(0)
    if logx:
        canvas.log_scale(ax, "x", np.append(x, [place for _, place in places]))


def draw_line(ax: Axes, x: Array, y: Array, name: object, **style: object) -> Line2D:
    # A point with no neighbour makes no line, so it gets a dot.
    known = np.pad(~np.isnan(y), 1)
    lone = known[1:-1] & ~known[:-2] & ~known[2:]
    (line,) = ax.plot(x, y, label=canvas.short(name))
    line.set(**style, **({"marker": ".", "markevery": lone.tolist()} if lone.any() else {}))
    return line
