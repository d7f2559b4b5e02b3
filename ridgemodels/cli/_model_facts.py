"""What the commands ask of a model that has been built."""

from argparse import Namespace

import ridgemodels as rm
from ridgemodels._saved.model import prepared_of
from ridgemodels.fitting.cautions import warn_about_design
from ridgemodels.inference import lags
from ridgemodels.views.model_notes import design_notes, rank_notes


def effects_of(model: rm.RidgeModel) -> dict[str, int]:
    """Return the number of levels of each absorbed effect."""
    effects = prepared_of(model).design.effects
    return {} if effects is None else dict(zip(effects.names, effects.counts, strict=True))


def is_panel(model: rm.RidgeModel) -> bool:
    """Say whether the model has absorbed effects, a unit or a time."""
    recipe = prepared_of(model).design.recipe
    return bool(effects_of(model)) or (recipe is not None and recipe.panel is not None)


def lag_ranges(model: rm.RidgeModel) -> list[str]:
    """Return the terms that hold several lags."""
    return lags.ranges(prepared_of(model).design)


def model_notes(model: rm.RidgeModel) -> list[str]:
    """Return what a summary says of the model whatever k is, such as the rows dropped."""
    prepared = prepared_of(model)
    warn_about_design(prepared.problem, prepared.labels)
    return design_notes(prepared) + rank_notes(prepared)


def has_least_squares(model: rm.RidgeModel) -> bool:
    """Say whether least squares leaves residuals, as it does not on wide data."""
    return model.canonical.sigma2 >= 0  # False for NaN


def least_squares_name(args: Namespace) -> str:
    """Name the fit at k = 0."""
    return "k=0" if args.robust else "OLS" if args.weights is None else "WLS"
