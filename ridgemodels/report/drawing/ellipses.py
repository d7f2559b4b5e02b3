"""Covariance ellipses along the ridge path, which show bias and variance together."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ridgemodels._errors import RidgeError, check_number
from ridgemodels.report.cells import visible
from ridgemodels.report.drawing import canvas
from ridgemodels.report.drawing.canvas import GUIDE, Array

_MOST_IN_LEGEND = 10


def ellipse_outlines(centres: ArrayLike, covariances: ArrayLike, radius: float) -> Array:
    """Return points z on each ellipse ``(z - centre)' inv(covariance) (z - centre) = radius**2``.

    Parameters
    ----------
    centres : array of shape (m, 2)
    covariances : array of shape (m, 2, 2)
        A singular one gives a segment or a point.
    radius : float
        In standard deviations.

    Returns
    -------
    ndarray of shape (m, 361, 2)
        A point for each degree; the last repeats the first.
    """
    middle, cov = np.asarray(centres, dtype=float), np.asarray(covariances, dtype=float)
    if middle.ndim != 2 or middle.shape[1] != 2 or cov.shape != (len(middle), 2, 2):
        raise RidgeError(
            "Ellipses need two coefficients and a 2 x 2 covariance for each k; "
            f"got shapes {middle.shape} and {cov.shape}."
        )
    # Through the correlation, which is exact however far apart the two units are.
    sd = np.sqrt(np.maximum(np.diagonal(cov, axis1=1, axis2=2), 0))
    product = sd.prod(axis=1)
    correlation = np.divide(cov[:, 0, 1], product, out=np.zeros(len(sd)), where=product > 0)
    phase = np.arccos(np.clip(correlation, -1, 1))[:, None, None] * [0, 1]
    angle = np.linspace(0, 2 * np.pi, 361)[:, None]
    return middle[:, None] + check_number(radius, "radius", 0) * sd[:, None] * np.cos(angle + phase)


def ellipses(
    centres: pd.DataFrame,
    covariances: ArrayLike,
    *,
    radius: float,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the path of two coefficients, with a covariance ellipse around each point.

    Parameters
    ----------
    centres : DataFrame
        Two columns, which name the axes, and a row per k.
    covariances : array of shape (len(centres), 2, 2)
        Where one is NaN, only the centre is drawn.
    radius : float
        The ellipses' size, in standard deviations.
    title : str, optional
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    middle = canvas.floats(centres, "the table of centres")
    outlines = ellipse_outlines(middle, covariances, radius)
    ks = canvas.floats(centres.index, "the index")
    ax = canvas.axes(ax, 7.0, 5.0)
    colors = colormaps["viridis"](np.linspace(0, 0.85, len(middle)))
    ax.plot(*middle.T, **GUIDE)
    lines = [
        ax.plot(*outline.T, color=color, linewidth=1.3)[0]
        for outline, color in zip(outlines, colors, strict=True)
    ]
    ax.scatter(middle[:, 0], middle[:, 1], c=colors, s=18, zorder=3)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    if left < 0 < right:
        ax.axvline(0, color="0.85", linewidth=0.8, zorder=0)
    if bottom < 0 < top:
        ax.axhline(0, color="0.85", linewidth=0.8, zorder=0)
    canvas.name_axes(ax, centres.columns[0], centres.columns[1], title)
    if unknown := np.isnan(outlines).any(axis=(1, 2)).sum():
        canvas.footnote(ax, f"{unknown} of {len(ks)} ellipses are undefined and not shown.")
    keyed = np.linspace(0, len(ks) - 1, min(len(ks), _MOST_IN_LEGEND)).round().astype(int)
    name = visible(centres.index.name or "k")
    canvas.legend(ax, [lines[i] for i in keyed], [f"{name} = {ks[i]:.3g}" for i in keyed])
    return ax
