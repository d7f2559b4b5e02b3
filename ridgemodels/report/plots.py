"""Plots of labelled numbers. Each takes and returns matplotlib axes and sets nothing global.

Importing this module imports matplotlib, so import it where a plot is drawn.
"""

from ridgemodels.report.drawing.canvas import footnote
from ridgemodels.report.drawing.curves import curves
from ridgemodels.report.drawing.ellipses import ellipse_outlines, ellipses
from ridgemodels.report.drawing.histogram import histogram
from ridgemodels.report.drawing.intervals import intervals
from ridgemodels.report.drawing.paths import paths
from ridgemodels.report.drawing.scatter import scatter

__all__ = [
    "curves",
    "ellipse_outlines",
    "ellipses",
    "footnote",
    "histogram",
    "intervals",
    "paths",
    "scatter",
]
