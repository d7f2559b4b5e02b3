"""Draw the library's plots into bytes, with no window and no global state."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError

_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff")
_DOTS_PER_INCH = 180
_MOST_LABELS = 80  # of more lines, a plot labels only the largest few
MOST_PANELS = 12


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
    return _draw_panels([plot], kind, height, width)


def draw_sensitivity(effect: rm.EffectResults, kind: str) -> bytes:
    """Draw each coefficient's interval over the bound."""
    names = effect.params.dropna().index
    if names.empty:
        raise RidgeError("There is nothing to plot: the data identify none of these terms.")
    return _draw_each([partial(effect.plot, name) for name in names], kind)


def draw_lags(res: rm.RidgeResults, terms: Sequence[str], kind: str, **level: Any) -> bytes:
    """Draw each of these terms' coefficients by lag."""
    return _draw_each([partial(res.plot_lags, term, **level) for term in terms], kind)


def _draw_each(plots: Sequence[Callable[..., Any]], kind: str) -> bytes:
    if len(plots) > MOST_PANELS:
        raise RidgeError(
            f"A picture holds {MOST_PANELS} panels, and this one needs {len(plots):,}. Name "
            "fewer terms."
        )
    return _draw_panels(plots, kind, 3.6 * -(-len(plots) // 2), 7.5 if len(plots) == 1 else 11)


def _draw_panels(
    plots: Sequence[Callable[..., Any]], kind: str, height: float, width: float
) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    columns = min(len(plots), 2)
    for at, plot in enumerate(plots, 1):
        ax = figure.add_subplot(-(-len(plots) // columns), columns, at)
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
