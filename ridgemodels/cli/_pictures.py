"""Draw the library's plots into bytes, with no window and no global state."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ridgemodels._errors import RidgeError

_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff")
_DOTS_PER_INCH = 180
_MOST_LABELS = 80  # of more lines, a plot labels only the largest few


def picture_format(file: str) -> str:
    """Return the format that the name of a plot's file asks for."""
    kind = Path(file).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise RidgeError(
            f"Cannot tell what kind of picture {file!r} is to be. End the name of --plot in one "
            f"of {', '.join(f'.{name}' for name in _FORMATS)}."
        )
    return kind


def draw(plot: Callable[..., Any], kind: str, height: float, width: float = 7.5) -> bytes:
    """Call ``plot(ax=...)`` on a new figure of this size in inches, and return its file."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    ax = figure.subplots()
    ax.spines[["top", "right"]].set_visible(False)
    plot(ax=ax)
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH)
    return file.getvalue()


def trace_height(lines: int) -> float:
    """Return the inches that leave room for a label at the end of each line."""
    return max(4.0, 1.2 + 0.12 * lines) if lines <= _MOST_LABELS else 5.0


def intervals_height(terms: int, models: int = 1) -> float:
    """Return the inches that leave room for a row per term."""
    return min(max(2.6, 1.3 + terms * (0.1 + 0.1 * models)), 8.5)
