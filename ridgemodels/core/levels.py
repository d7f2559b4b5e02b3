"""Reduce rows that hold a factor of many levels from sums by level, with no dense dummies.

Indicators of all the levels are orthogonal, and the other columns are their means by level plus
what is left within levels. So a row per level, above a factor of what is left, has the rows'
cross-product, as accurately as QR would give it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ridgemodels.core.blocks import Array, Selection, Source, blocks
from ridgemodels.core.groups import weighted_sums

# With fewer dummies than this, writing them out is as fast.
FEWEST_DUMMIES = 100


@dataclass(frozen=True)
class Split:
    """Where in ``[X y]`` one factor's `dummies` and the `others` are, and the `rest` as rows.

    `levels` has each row's dummy, counted from 1, or 0 for a base level.
    """

    dummies: Array
    others: Array
    levels: Array
    rest: Source


def split_of(source: Source) -> Split | None:
    """Take apart rows that have a `split_factor` method, if they hold a factor that is worth it."""
    if source.width <= FEWEST_DUMMIES or source.nobs <= source.width + 1:
        return None
    return source.split_factor() if hasattr(source, "split_factor") else None


@dataclass
class _Within:
    """A `Source` of the other columns, less `shift` and less their `means` by level."""

    split: Split
    shift: Array
    means: Array
    effects = None

    @property
    def nobs(self) -> int:
        return self.split.rest.nobs

    @property
    def width(self) -> int:
        return self.split.rest.width

    @property
    def weights(self) -> Array | None:
        return self.split.rest.weights

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        self.split.rest.fill(out, rows, self.shift)
        out -= self.means[self.split.levels[rows]] + shift

    def sums(self) -> Array:
        """Return the weighted sums by level."""
        total = np.zeros_like(self.means)
        for rows, block in blocks(self, np.zeros(self.width), weighted=False):
            weights = None if self.weights is None else self.weights[rows]
            total += weighted_sums(block[:, 1:], self.split.levels[rows], len(total), weights)
        return total


def rows_by_level(split: Split, shift: Array, reduce: Callable[[Source, Array], Array]) -> Array:
    """Return few rows with the cross-product of ``√w [1, X − shift, y − shift]``.

    `reduce` gives the factor, as `Moments` holds it, of a narrow source less a shift.
    """
    count, width = len(split.dummies) + 1, len(split.others)
    weight = np.bincount(split.levels, split.rest.weights, count)
    present = np.flatnonzero(weight)
    within = _Within(split, shift[split.others], np.zeros((count, width)))
    for _ in range(2):  # the second pass corrects the rounding of long sums
        within.means[present] += within.sums()[present] / weight[present, None]
    left = reduce(within, np.zeros(width))[1:, 1:]

    rows = np.zeros((len(present) + len(left), len(shift) + 1), order="F")
    by_level, marked = rows[: len(present)], np.flatnonzero(present)
    by_level[:, 0] = 1.0
    by_level[:, split.dummies + 1] = -shift[split.dummies]
    by_level[marked, split.dummies[present[marked] - 1] + 1] += 1.0
    by_level[:, split.others + 1] = within.means[present]
    by_level *= np.sqrt(weight[present])[:, None]
    rows[len(present) :, split.others + 1] = left
    return rows
