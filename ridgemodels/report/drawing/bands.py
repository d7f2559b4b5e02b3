"""An estimate and its interval, followed along an assumption."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE
from ridgemodels.report.drawing.curves import curves


def band(
    frame: pd.DataFrame,
    *,
    xlabel: str,
    ylabel: str,
    band_label: str,
    marks: Mapping[str, float],
    ax: Axes | None = None,
) -> Axes:
    """Draw the first column against the index, in a band from the second to the third.

    Parameters
    ----------
    frame : DataFrame
        Indexed by rising x values.
    xlabel, ylabel, band_label : str
        Shown as plain text.
    marks : mapping of str to float
        Labelled vertical lines, at x values.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    ax = curves(frame.iloc[:, :1], xlabel=xlabel, ylabel=ylabel, marks=marks, ax=ax)
    name = canvas.short(frame.columns[0])
    line = next(line for line in ax.lines[::-1] if line.get_label() == name)
    _, lower, upper = canvas.floats(frame, "the table").T
    area = ax.fill_between(frame.index, lower, upper, color="C0", alpha=0.2, linewidth=0)
    ax.axhline(0, **GUIDE)
    canvas.legend(ax, [line, area], [name, band_label])
    return ax
