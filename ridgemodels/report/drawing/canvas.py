"""Axes, titles, legends and scales, with names shown as text."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import Bbox, ScaledTranslation
from numpy.typing import NDArray

from ridgemodels._errors import RidgeError
from ridgemodels.report.cells import visible
from ridgemodels.report.drawing.sizes import panel_grid

Array = NDArray[np.float64]

# Without these, a name with two dollar signs would be read as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 0.8, "zorder": 1.5}
_LONGEST_NAME = 40
_FOOTNOTE = 12  # points
_MOST_ROOM = 0.4  # the share of the axes that `make_room` gives up on one side


def axes(ax: Axes | None, width: float = 7.0, height: float = 4.5) -> Axes:
    """Return the user's axes, or those of a new figure of this size in inches."""
    if ax is None:
        return add_panels(_figure(width, height), 1)[0]
    if not isinstance(ax, Axes):
        raise RidgeError(
            f"ax must be one matplotlib Axes; got {type(ax).__name__}. "
            "Make one with `fig, ax = plt.subplots()`, or leave ax out."
        )
    return ax


def panels(count: int) -> list[Axes]:
    """Return the axes of a new figure with this many panels, two to a row."""
    return add_panels(_figure(11, 3.4 * panel_grid(count)[0]), count)


def add_panels(figure: Figure, count: int) -> list[Axes]:
    """Fill an empty figure with this many axes, which are open at the top and the right."""
    added = [figure.add_subplot(*panel_grid(count), at + 1) for at in range(count)]
    for ax in added:
        ax.spines[["top", "right"]].set_visible(False)
    return added


def _figure(width: float, height: float) -> Figure:
    from matplotlib import pyplot  # picks a backend, which the user's own axes do not need

    return pyplot.figure(figsize=(width, height), layout="constrained")


def size_in_points(ax: Axes) -> tuple[float, float]:
    """Return the width and height of the plotting area."""
    scale = 72 / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale


def side_room(ax: Axes) -> float:
    """Return the most points that labels may take beside the axes."""
    # A layout engine also uses the figure's margins.
    share = _MOST_ROOM if ax.figure.figure.get_layout_engine() is None else 1.5 * _MOST_ROOM
    return share * size_in_points(ax)[0]


def make_room(
    ax: Axes, left: float = 0, right: float = 0, bottom: float = 0, top: float = 0
) -> None:
    """Shrink the axes by these points, for labels around them, unless a layout engine will."""
    figure = ax.figure.figure
    if figure.get_layout_engine() is not None:
        return
    width, height = size_in_points(ax)
    sides = np.minimum(np.array([[left, bottom], [right, top]]) / [width, height], _MOST_ROOM)
    box = ax.get_position()
    ax.set_position(Bbox(box.get_points() + sides * [[1], [-1]] * box.size))
    ax.set_in_layout(True)  # so that a later tight_layout() still arranges these axes


def short(name: object, longest: int = _LONGEST_NAME) -> str:
    """Return a name on one line, with its middle elided if it would crowd out the plot."""
    text, half = visible(name), longest // 2
    return text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}"


def name_axes(
    ax: Axes, xlabel: object, ylabel: object, title: str | None, pad: float | None = None
) -> None:
    """Set the axis labels and, `pad` points above the axes, the title."""
    ax.set_xlabel(visible(xlabel), **LITERAL)
    ax.set_ylabel(visible(ylabel), **LITERAL)
    make_room(ax, top=max((pad or 0) - 20, 0))
    if title:
        ax.set_title(textwrap.fill(visible(title), 64), pad=pad, **LITERAL)


def legend(ax: Axes, handles: Sequence[Artist], names: Iterable[object], **options: Any) -> None:
    """Add a legend that shows every name as it is; without a `loc`, under the x label."""
    texts = [short(name) for name in names]
    if "loc" not in options:
        options = _under_axes(ax, texts) | options
    # Named afterwards, as matplotlib leaves out a label that starts with an underscore.
    box = ax.legend(handles, ["name"] * len(handles), fontsize="small", **options)
    for text, name in zip(box.get_texts(), texts, strict=True):
        text.set(text=name, **LITERAL)
    box.get_title().set(**LITERAL)


def _under_axes(ax: Axes, texts: Sequence[str]) -> dict[str, Any]:
    """Make room for a legend where it covers nothing, and return the options that put it there."""
    font = FontProperties(size="small").get_size_in_points()

    def shape(names: Sequence[str]) -> tuple[int, int]:
        entry = font * (4 + 0.55 * max(map(len, names), default=0))
        rows = -(-len(names) // max(int(size_in_points(ax)[0] / entry), 1))
        return rows, -(-len(names) // max(rows, 1))

    earlier = ax.get_legend()
    taken = 0 if earlier is None else shape([text.get_text() for text in earlier.get_texts()])[0]
    rows, across = shape(texts)
    make_room(ax, bottom=1.5 * font * max(rows - taken, 0) + (0 if taken else font))
    # Below the ticks' labels, the x label and any footnote.
    drop = 4.1 * font + _FOOTNOTE * any(text.get_gid() == "footnote" for text in ax.texts)
    shift = ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans)
    place = {"bbox_to_anchor": (0.5, 0), "bbox_transform": ax.transAxes + shift}
    return {"loc": "upper center", "ncols": across, "frameon": False, "borderaxespad": 0, **place}


def footnote(ax: Axes, text: str) -> None:
    """Say, under the x label, what the plot leaves out. Call it before `legend`."""
    make_room(ax, bottom=_FOOTNOTE)
    ax.annotate(
        text,
        xy=(0.5, 0),
        xycoords=ax.xaxis.label,
        xytext=(0, -3),
        textcoords="offset points",
        ha="center",
        va="top",
        fontsize="x-small",
        color="0.35",
        gid="footnote",
    )


def log_scale(ax: Axes, axis: Literal["x", "y"], values: Array) -> None:
    """Make an axis logarithmic, with a short linear stretch if it has to show zero."""
    finite = values[np.isfinite(values)]
    sizes = np.abs(finite[finite != 0])
    if not sizes.size:
        return
    set_scale = ax.set_xscale if axis == "x" else ax.set_yscale
    if finite.min() > 0:
        set_scale("log")
        return
    # Values at the level of rounding error must not add decades of nothing.
    first = np.floor(np.log10(max(sizes.min(), sizes.max() * 1e-16)))
    decades = np.log10(sizes.max()) - first
    set_scale("symlog", linthresh=10.0**first, linscale=max(decades / 12, 0.3))
    ticks = 10.0 ** np.arange(first, first + decades + 1, max(np.ceil(decades / 8), 1))
    (ax.xaxis if axis == "x" else ax.yaxis).set_major_locator(FixedLocator([*-ticks, 0, *ticks]))


def floats(data: Any, what: str) -> Array:
    """Return a pandas object's numbers, with NaN for whatever is missing."""
    if data.size == 0:
        raise RidgeError(f"There is nothing to plot: {what} is empty.")
    try:
        return np.array(data.to_numpy(dtype=float, na_value=np.nan))
    except (TypeError, ValueError) as error:
        raise RidgeError(
            f"Only numbers can be plotted, and {what} holds others: {error}."
        ) from error
