"""The coefficient plot: estimates and their intervals, for one model or several."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ridgemodels._errors import RidgeError
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE, LITERAL, Array
from ridgemodels.report.drawing.labels import LINE_SPACING, SMALLEST_FONT
from ridgemodels.report.drawing.sizes import intervals_height

_MARKERS = "osD^vPX"
_ACROSS = 3  # models in one line of the legend
_WIDEST_RATIO = 50  # beyond this, the smallest row would be a dot on a shared scale
_FONT = 10.0


def intervals(
    estimates: pd.DataFrame,
    lower: pd.DataFrame,
    upper: pd.DataFrame,
    *,
    xlabel: str,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a row per term, holding each model's estimate and interval.

    When the terms differ too much in size to share a scale, each row is drawn in its own power
    of ten, which is written at its right.

    Parameters
    ----------
    estimates, lower, upper : DataFrame
        Terms by models, labelled alike. NaN where a model lacks a term or an interval.
    xlabel, title : str
        Shown as plain text.
    ax : Axes, optional
        Where to draw; by default a new figure, as tall as its rows need.

    Returns
    -------
    Axes
    """
    frames = (estimates, lower, upper)
    if not all(
        f.index.equals(estimates.index) and f.columns.equals(estimates.columns) for f in frames
    ):
        raise RidgeError(
            "estimates, lower and upper must list the same terms and models, in order."
        )
    values = np.stack([canvas.floats(frame, "the table of estimates") for frame in frames])
    terms, models = estimates.shape
    powers = _row_powers(values)
    if powers is not None:
        values /= 10.0 ** powers[:, None]
        xlabel = f"{xlabel}, in the unit at the right of each row"
    ax = canvas.axes(ax, 7.0, intervals_height(terms, models, 3, 16))
    row_height = canvas.size_in_points(ax)[1] / terms
    _draw_models(ax, values, estimates.columns, row_height)

    font = float(np.clip(row_height / LINE_SPACING, SMALLEST_FONT, _FONT))
    step = int(np.ceil(SMALLEST_FONT * LINE_SPACING / row_height))
    rows = np.arange(0, terms, step)
    ax.set_yticks(rows, map(canvas.short, estimates.index[rows]), fontsize=font, **LITERAL)
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(terms - 0.5, -0.5)
    if step > 1:
        canvas.footnote(ax, f"One in {step:,} of the {terms:,} terms is labelled.")
    else:
        for row in rows[1::2]:
            ax.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
    if powers is not None:
        units = ax.secondary_yaxis("right")
        names = [rf"$\times 10^{{{power}}}$" if power else r"$\times 1$" for power in powers[rows]]
        units.set_yticks(rows, names, fontsize=font, parse_math=True)
        units.tick_params(length=0)
    canvas.name_axes(ax, xlabel, "", title, pad=_legend_room(models))
    return ax


def _row_powers(values: Array) -> Array | None:
    """Return each row's power of ten, or None if all rows can share a scale."""
    sizes = np.nan_to_num(np.abs(values), posinf=0).max(axis=(0, 2))
    if not sizes.any() or sizes.max() <= _WIDEST_RATIO * sizes[sizes > 0].min():
        return None
    return np.floor(np.log10(np.where(sizes > 0, sizes, 1))).astype(int)


def _draw_models(ax: Axes, values: Array, names: pd.Index, row_height: float) -> None:
    terms, models = values.shape[1:]
    size = float(np.clip(0.8 * row_height / models, 1.5, 5.5))
    # An unbounded interval runs past every finite one.
    reach = 1.5 * np.nan_to_num(np.abs(values), posinf=0).max()
    estimate, lower, upper = np.clip(values, -reach, reach)
    handles = []
    for j in range(models):
        y = np.arange(terms) + 0.7 * (j - (models - 1) / 2) / models
        ax.hlines(y, lower[:, j], upper[:, j], color=f"C{j}", linewidth=size / 4)
        marker = _MARKERS[j % len(_MARKERS)]
        handles += ax.plot(estimate[:, j], y, marker, color=f"C{j}", markersize=size)
    ax.axvline(0, **GUIDE)
    if models > 1:
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0.2}
        canvas.legend(
            ax, handles, names, ncols=_ACROSS, frameon=False, markerscale=5.5 / size, **place
        )


def _legend_room(models: int) -> float | None:
    """Return the points above the axes that the title must leave to the legend."""
    return 12 + 13 * float(np.ceil(models / _ACROSS)) if models > 1 else None
