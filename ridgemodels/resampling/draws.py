"""Draw each method's resamples of rows in memory, in batches."""

from collections.abc import Iterable

import numpy as np

from ridgemodels._errors import RidgeError, check_count, counted
from ridgemodels.core import resampling
from ridgemodels.core.blocks import Array
from ridgemodels.resampling.batches import in_batches
from ridgemodels.resampling.refit import Refitter


class Draws:
    """The draws of one method from rows in memory: `count` units, in blocks of `length`."""

    def __init__(
        self, refitter: Refitter, method: str, block_length: int | None, indices: Array | None
    ) -> None:
        self._refitter, self._method, self._indices = refitter, method, indices
        whole = refitter.units is not None
        by_row = np.arange(refitter.rows.nobs) if refitter.units is None else refitter.units
        self.count, self.length, self.description = int(by_row.max()) + 1, 1, method
        if method == "block":
            if self.count < 2:
                raise RidgeError("Blocks need at least 2 periods. Use method='pairs' or 'wild'.")
            length = round(self.count ** (1 / 3)) if block_length is None else block_length
            self.length = check_count(length, "block_length", 1, self.count - 1)
            size = counted(self.length, "period") if whole else f"{self.length:,}"
            self.description = f"blocks of {size}"
        elif whole:
            self.description = f"{method}, {self.count:,} clusters"
        self.deleted = by_row // self.length

    def steps(self, rng: np.random.Generator, reps: int) -> Iterable[int]:
        refitter, indices, count = self._refitter, self._indices, self.count

        def counts(start: int, size: int) -> Array:
            if indices is not None:
                return resampling.to_counts(indices[start : start + size], count)
            return resampling.draw_counts(rng, size, count, self.length)

        if self._method in ("pairs", "block"):
            return in_batches(refitter, refitter.by_counts, counts, reps, 64)
        # Outliers drag the mean, so centring would shift a new M-estimate's centre.
        outliers = refitter.reselect and refitter.prepared.options.robust
        residuals = _residuals(refitter, centred=self._method == "residual" and not outliers)

        def errors(start: int, size: int) -> Array:
            if self._method == "wild":
                signs = resampling.draw_signs(rng, size, count)
                return (signs if refitter.units is None else signs[:, refitter.units]) * residuals
            given = None if indices is None else indices[start : start + size]
            return residuals[resampling.draw_indices(rng, size, count) if given is None else given]

        return in_batches(refitter, refitter.by_errors, errors, reps, 8)


def _residuals(refitter: Refitter, *, centred: bool) -> Array:
    """Return weighted residuals, stretched to have variance σ².

    They are least squares', and are added to its fit: adding to the ridge fit would shrink twice,
    and centre the replicates away from the estimate. Wide data has only the ridge residuals.
    """
    rows, solution = refitter.coordinates, refitter.solution
    residuals = rows[:, -1]
    if not refitter.problem.spectrum.df:
        residuals = rows[:, :-1] @ solution.unfitted(np.zeros(rows.shape[1] - 1))
    if centred:
        residuals = residuals - residuals.mean()
    # Effects within a cluster take nothing from its sum of scores, so they call for no stretch.
    nested = max(len(refitter.ownership.holders) - 1, 0)
    return residuals * np.sqrt((refitter.prepared.nobs - nested) / solution.stats.df_resid)
