"""Draw the library's plots into bytes, with no window and no global state."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.report.drawing import sizes

_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff")
_DOTS_PER_INCH = 180


def picture_format(file: str) -> str:
    """Return the format that the name of a plot's file asks for."""
    kind = Path(file).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise RidgeError(
            f"Cannot tell what kind of picture {file!r} is to be. End the name of --plot in one "
            f"of {', '.join(f'.{name}' for name in _FORMATS)}."
        )
    return kind


def draw(plot: Callable[..., Any], kind: str, height: float) -> bytes:
    """Call ``plot(ax=...)`` on a new figure of this height in inches, and return its file."""
    return _draw_panels([plot], kind, height)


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
    if len(plots) > sizes.MOST_PANELS:
        raise RidgeError(
            f"A picture holds {sizes.MOST_PANELS} panels, and this one needs {len(plots):,}. Name "
            "fewer terms."
        )
    return _draw_panels(plots, kind, 3.6 * sizes.panel_grid(len(plots))[0])


def _draw_panels(plots: Sequence[Callable[..., Any]], kind: str, height: float) -> bytes:
    from matplotlib.figure import Figure

    from ridgemodels.report.drawing.canvas import add_panels

    figure = Figure(figsize=(7.5 if len(plots) == 1 else 11, height), layout="constrained")
    for plot, ax in zip(plots, add_panels(figure, len(plots)), strict=True):
        plot(ax=ax)
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH)
    return file.getvalue()


def trace_height(lines: int) -> float:
    """Return the inches that leave room for a label at the end of each line."""
    return max(4.0, 1.2 + 0.12 * lines) if lines <= sizes.MOST_LABELS else 5.0


def intervals_height(terms: int, models: int = 1) -> float:
    """Return the inches that leave room for a row per term, within one printed page."""
    return sizes.intervals_height(terms, models, 2.6, 8.5)
