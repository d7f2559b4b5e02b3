"""Which quantities' replicates can bear a standard error."""

from typing import Any

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import LEAST_VISIBLE, Covariance
from ridgemodels.inference.cov_types import CovType
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.noise import estimate_noise

# With fewer distinct resamples, not even the most extreme is as rare as 1 in 20.
FEWEST_RESAMPLES = 20
# Three clusters give only 10 resamples, or 8 sets of signs.
FEWEST_UNITS = 4
_ROUNDING = 1e-11
_EPS = np.finfo(float).eps


def rounding_error(fit: Fit) -> Array:
    """Return the spread that rounding alone may give each reported coefficient, then GoF."""
    problem, params = fit.solution.problem, fit.solution.reported
    moments = fit.prepared.moments
    levels = np.abs(moments.shift) @ np.abs(np.r_[params[1:], 1.0])
    spectrum = problem.spectrum
    in_response = _ROUNDING * np.sqrt(max(spectrum.tss, spectrum.total))
    in_response += 4 * _EPS * levels * moments.root_weight / np.sqrt(moments.nobs)
    reach = np.sqrt(problem.per_coefficient(fit.solution.factors**2))
    return np.r_[
        (reach * in_response + 16 * _EPS * np.abs(params))[fit.prepared.first :], _ROUNDING
    ]


def held(fit: Fit) -> Array:
    """Say which reported coefficients, then GoF, the model holds still whatever the data."""
    solution = fit.solution
    problem, still = solution.problem, solution.determined.copy()
    still[problem.inert] = True
    still |= problem.per_coefficient(solution.factors**2) == 0  # as at k = ∞
    return np.r_[still[fit.prepared.first :], True]


def hidden(fit: Fit, units: Any, method: str) -> Array:
    """Say which of ``[1, X]`` rest on so few `units` that drawing these whole misses their noise.

    Resampling sees of a unit what cluster errors do: its sum of scores.
    """
    # A row of leverage 1 has no residual to flip, but moves a shrunken fit by coming and going.
    seen = not fit.stats.spectrum.df or (method == "pairs" and fit.shrinks)
    noise = estimate_noise(fit.prepared, CovType("cluster", [units], correct=True), use_pilot=seen)
    return Covariance(fit.solution, noise).visible_shares() < LEAST_VISIBLE


def misjudged(fit: Fit, method: str, reselect: bool, own_columns: Array) -> list[str]:
    """Say where the replicates' spread is known to miss the estimate's.

    `own_columns` are the drawn clusters' dummies, which come and go with their rows.
    """
    prepared, spectrum, cautions = fit.prepared, fit.stats.spectrum, []
    own = np.count_nonzero(prepared.problem.penalty.factors[own_columns])
    # A resample holds about 63% of the distinct rows.
    crowded = 2 * (spectrum.rank - own) > spectrum.free_rows - own
    if method in ("pairs", "block") and crowded:
        cautions.append(
            "There are over half as many columns as rows, and a resample has fewer distinct rows "
            "still, so these errors can be far too small, or at a k near 0 too large. Prefer "
            "method='wild'."
        )
    if prepared.options.robust and not reselect:
        cautions.append(
            "The robust weights are held fixed, so these errors are too small. Use reselect=True "
            "to find them anew in each replicate."
        )
    return cautions


def scarce(values: Array, noise: Array) -> Array:
    """Say which columns rest on too few distinct resamples, given each one's rounding error.

    A run that is short by the user's choice is not scarce while most of its replicates differ.
    """
    needed = min(FEWEST_RESAMPLES, max(len(values) / 2, 2))
    known = ~np.isnan(values)
    # Resamples that differ give some quantity another value.
    labels = np.zeros(len(values), dtype=np.int64)
    for column, step in zip(values.T, noise, strict=True):
        order = np.lexsort((column, labels))
        ranked = column[order]
        new = (np.diff(labels[order]) > 0) | (np.diff(ranked) > step) | np.diff(np.isnan(ranked))
        labels[order] = np.r_[0, np.cumsum(new)]
        if labels.max() + 1 == len(values) or (known.all() and labels.max() + 1 >= needed):
            return known.sum(axis=0) < needed
    return np.array([len(np.unique(labels[rows])) < needed for rows in known.T])
