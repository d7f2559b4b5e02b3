"""Vertical lines at chosen places, named above the axes."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.text import Annotation

from ridgemodels._errors import check_number
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE
from ridgemodels.report.drawing.labels import LINE_SPACING, Spreader, pointer, text_width

_MARK_FONT = 8.0


def read_marks(marks: Mapping[str, float] | None) -> list[tuple[str, float]]:
    return [
        (canvas.short(name), check_number(place, f"The position of the mark {name!r}"))
        for name, place in ({} if marks is None else marks).items()
    ]


def draw_marks(ax: Axes, places: list[tuple[str, float]]) -> float | None:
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
