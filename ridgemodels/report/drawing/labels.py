"""Labels that point at their places and keep clear of one another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.text import Annotation
from matplotlib.textpath import text_to_path
from scipy.optimize import isotonic_regression

from ridgemodels.report.drawing.canvas import LITERAL, Array, short

LINE_SPACING = 1.25  # the room that a line of text takes, in font sizes
SMALLEST_FONT = 6.0
_HINTING = 0.6  # points that a letter may gain when it is fitted to a screen's pixels


def text_width(text: str, size: float) -> float:
    """Return the width of a text in points."""
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def text_room(text: str, size: float) -> float:
    """Return the points that a text may need, at any resolution."""
    return text_width(text, size) + _HINTING * len(text)


def fit_text(text: str, size: float, room: float) -> str:
    """Elide the middle of a text until it needs at most `room` points, or little is left."""
    fitted = text
    while len(fitted) > 12 and text_room(fitted, size) > room:
        fitted = short(text, len(fitted) - 1)
    return fitted


def spread(wanted: Array, sizes: Array, low: float, high: float) -> Array:
    """Return the centres, nearest to `wanted`, of segments that do not overlap.

    They stay from `low` to `high` if they fit. With each segment's share of the room taken out,
    the centres need only be in order, which is isotonic regression.
    """
    order = np.argsort(wanted, kind="stable")
    taken = np.cumsum(sizes[order]) - sizes[order] / 2
    ordered = isotonic_regression(wanted[order] - taken).x
    centres = np.empty_like(wanted)
    centres[order] = np.clip(ordered, low, max(low, high - sizes.sum())) + taken
    return centres


def pointer(
    ax: Axes, text: str, xy: tuple[float, float], offset: tuple[float, float], **style: Any
) -> Annotation:
    """Write a label `offset` points from `xy`, with a thin line back to that place."""
    across, up = np.sign(offset)
    line = {"arrowstyle": "-", "color": style["color"], "linewidth": 0.5, "patchA": None}
    line |= {"shrinkA": 1, "shrinkB": 1, "relpos": ((1 - across) / 2, (1 - up) / 2)}
    return ax.annotate(
        text,
        xy,
        xytext=offset,
        textcoords="offset points",
        ha=("right", "center", "left")[int(across) + 1],
        va=("top", "center", "bottom")[int(up) + 1],
        arrowprops=line,
        **LITERAL,
        **style,
    )


class Spreader(Artist):
    """Slides labels apart along one axis (0 for x, 1 for y) just before they are drawn.

    Only then is the room known: the layout, the figure's size and the limits may all change
    after the plot is made. `sizes` are the labels' extents along that axis, in points.
    """

    def __init__(self, labels: Sequence[Annotation], sizes: Sequence[float], axis: int) -> None:
        super().__init__()
        self._labels, self._sizes, self._axis = labels, np.array(sizes, dtype=float), axis
        self.set(zorder=0, in_layout=False)

    def draw(self, renderer: Any) -> None:
        ax, axis = self._labels[0].axes, self._axis
        assert ax is not None
        place = ax.transData if axis else ax.get_xaxis_transform()
        point = renderer.points_to_pixels(1.0)
        wanted = place.transform([label.xy for label in self._labels])[:, axis] / point
        low, high = ax.bbox.get_points()[:, axis] / point
        shown = np.flatnonzero((wanted >= low - 1) & (wanted <= high + 1))
        if not shown.size:
            return
        moves = spread(wanted[shown], self._sizes[shown], low, high) - wanted[shown]
        for position, move in zip(shown.tolist(), moves, strict=True):
            label = self._labels[position]
            (label.set_y if axis else label.set_x)(move)
