"""The jackknife behind BCa's acceleration."""

import numpy as np

from ridgemodels._errors import RidgeError, listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling.batches import drain, in_batches
from ridgemodels.resampling.refit import Refits, Refitter

# Beyond this many units, the jackknife deletes groups of them, which estimates the same skewness.
MOST_UNITS = 5000


def jackknife(fit: Fit, units: Array | None, reselect: bool) -> Refits:
    """Refit without each row, cluster or block in turn."""
    if units is None:
        raise RidgeError("BCa intervals are not supported on Dask data. Use method='percentile'.")
    count = int(units.max()) + 1
    if count > MOST_UNITS:
        count = MOST_UNITS // 5
        units = np.random.default_rng(0).permutation(units.max() + 1)[units] % count
    refitter = Refitter(fit, reselect, count, units if count < len(units) else None)
    numbers = units if refitter.units is None else np.arange(count)

    def leave_out(start: int, size: int) -> Array:
        return (numbers != np.arange(start, start + size)[:, None]).view(np.uint8)

    drain(in_batches(refitter, refitter.by_counts, leave_out, count, 64), count, None)
    out = refitter.out
    if out.failures.total() > count - 2:
        raise RidgeError(
            "BCa needs fits that each omit one unit, and these fail. Use 'percentile'."
        )
    if (lost := np.isnan(out.params[:, fit.prepared.first :])).any():
        warn(
            f"{lost.any(axis=1).sum():,} of BCa's {count:,} jackknife fits leave some of "
            f"{listing(fit.prepared.names[lost.any(axis=0)], 6)} undetermined, as when a level "
            "has one row. The acceleration rests on the other fits."
        )
    return out
