"""Bootstrap intervals. Replicates run down axis 0, and NaN marks one that failed."""

import numpy as np
from scipy import special

from ridgemodels.core.blocks import Array
from ridgemodels.core.inference import critical
from ridgemodels.core.shrinkage import ratio


def means(replicates: Array) -> Array:
    """Return each column's mean, or NaN where it has no values."""
    return ratio(np.nansum(replicates, axis=0), np.sum(~np.isnan(replicates), axis=0))


def standard_errors(replicates: Array) -> Array:
    return np.nanstd(replicates, axis=0, ddof=1)


def percentile(replicates: Array, alpha: float) -> Array:
    """Return lower and upper ends, interpolating linearly as R's `quantile` does (SGH §7)."""
    return np.nanquantile(replicates, [alpha / 2, 1 - alpha / 2], axis=0)


def basic(replicates: Array, estimate: Array, alpha: float) -> Array:
    return 2 * estimate - percentile(replicates, alpha)[::-1]


def normal(replicates: Array, estimate: Array, alpha: float) -> Array:
    return estimate + np.outer([-1, 1], critical(alpha / 2, None) * standard_errors(replicates))


def bca(replicates: Array, estimate: Array, jackknife: Array, alpha: float) -> Array:
    """Return Efron's bias-corrected and accelerated interval; NaN where it does not exist."""
    fitted = np.sum(~np.isnan(replicates), axis=0)
    below = np.sum(replicates < estimate, axis=0) + np.sum(replicates <= estimate, axis=0)
    bias = special.ndtri(below / (2 * fitted))
    pull = means(jackknife) - jackknife
    skew = ratio(np.nansum(pull**3, axis=0), 6 * np.nansum(pull**2, axis=0) ** 1.5)
    with np.errstate(invalid="ignore"):
        z = bias + np.array([[-1], [1]]) * critical(alpha / 2, None)
        levels = special.ndtr(bias + z / (1 - np.nan_to_num(skew) * z))
    ends = np.full(levels.shape, np.nan)
    for at in np.flatnonzero(np.isfinite(levels).all(axis=0)):
        ends[:, at] = np.nanquantile(replicates[:, at], levels[:, at])
    return ends
