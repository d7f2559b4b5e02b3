"""Plots of labelled numbers. Each takes and returns matplotlib axes and sets nothing global.

Importing this module imports matplotlib, so import it where a plot is drawn.
"""

from ridgemodels.report.drawing.canvas import footnote
from ridgemodels.report.drawing.ellipses import ellipse_outlines, ellipses
from ridgemodels.report.drawing.intervals import intervals
from ridgemodels.report.drawing.lines import curves, paths
from ridgemodels.report.drawing.samples import histogram, scatter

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
