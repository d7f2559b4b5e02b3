"""A fit's bias and MSE matrix, and how they compare with another fit's."""

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_choice
from ridgemodels.core import dominance
from ridgemodels.core.blocks import Array
from ridgemodels.core.solution import Solution
from ridgemodels.fitting.choice import Choice
from ridgemodels.inference.fit import Fit


def bias(fit: Fit) -> pd.Series:
    """Return the estimated bias of the scaled, penalized coefficients."""
    prepared = fit.prepared
    return pd.Series(fit.solution.bias, prepared.labels[prepared.problem.penalized_columns])


def matrix(fit: Fit) -> pd.DataFrame:
    """Return their covariance plus the outer product of `bias`."""
    b = bias(fit)
    _limits.check_cells(len(b), len(b), "mse_matrix", "Use mse, bias and bse instead.")
    return pd.DataFrame(fit.solution.scaled_covariance() + np.outer(b, b), b.index, b.index)


def dominates(fit: Fit, other: Fit | None, criterion: str) -> bool:
    """Say whether a fit is better than the `other`, which is None if it is no ridge fit."""
    check_choice(criterion, ("mse_matrix", "mse", "covariance"), "criterion")
    rival, signs = _rival(fit, other)
    if criterion == "mse":
        return bool(fit.stats.mse < rival.stats.mse)
    return dominance.dominates(fit.solution, rival, signs, with_bias=criterion == "mse_matrix")


def dominance_over(fit: Fit, other: Fit | None) -> float:
    return dominance.dominance(fit.solution, *_rival(fit, other))


def dominance_over_least_squares(fit: Fit) -> float:
    return dominance.dominance(fit.solution, Choice(0.0).solve(fit.prepared.problem), 1.0)


def _rival(fit: Fit, other: Fit | None) -> tuple[Solution, Array]:
    """Return the other's solution, and the signs that make its components this fit's."""
    if other is None or (signs := fit.solution.signs_against(other.solution)) is None:
        raise RidgeError(
            "dominates compares two ridge fits to the same rows, columns, weights and "
            "scaling. Fit both from one model; for least squares, use model.fit(k=0)."
        )
    return other.solution, signs
