"""The plots that `ridgemodels.report.plots` offers, and the pieces that they share."""
