"""Rows by group: numbered from 0, put in order, stacked by size, and summed."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from ridgemodels.core.blocks import Array


def sorted_by(codes: Array) -> Array:
    """Return the rows in order of group. NumPy sorts small integers by radix, far faster."""
    small = codes.astype(np.min_scalar_type(codes.max(initial=0)), copy=False)
    return np.argsort(small, kind="stable")


def equal_sized(codes: Array, at_once: Callable[[int], int]) -> Iterator[tuple[Array, Array]]:
    """Yield groups of one size, ``at_once(size)`` at a time, and a line of row numbers for each."""
    order, sizes = sorted_by(codes), np.bincount(codes)
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes[sizes > 0]).tolist():
        groups, step = np.flatnonzero(sizes == size), max(at_once(size), 1)
        for at in range(0, len(groups), step):
            chosen = groups[at : at + step]
            yield chosen, order[starts[chosen, None] + np.arange(size)]


def weighted_sums(values: Array, codes: Array, count: int, weights: Array | None) -> Array:
    """Return the weighted sum of the rows of `values` in each of `count` groups."""
    rows = len(codes)
    entries = np.ones(rows) if weights is None else weights
    return sparse.csc_array((entries, codes, np.arange(rows + 1)), (count, rows)) @ values


def renumber(codes: Array) -> tuple[Array, Array]:
    """Return codes with no level left out, and the old code of each level."""
    present = np.bincount(codes) > 0
    if present.all():
        return codes, np.arange(len(present))
    return (np.cumsum(present) - 1).astype(codes.dtype)[codes], np.flatnonzero(present)


def not_singletons(codes: Sequence[Array], rows: Array | None = None) -> Array:
    """Return which rows are left once those alone in a level are dropped, again and again.

    `rows` says how many rows each entry stands for.
    """
    kept = np.arange(len(codes[0]))
    while True:
        alone = np.zeros(len(kept), dtype=bool)
        for factor in codes:
            single = np.bincount(factor, rows) == 1
            if single.any():
                alone |= single[factor]
        if not alone.any():
            return kept
        kept, codes = kept[~alone], [factor[~alone] for factor in codes]
        rows = None if rows is None else rows[~alone]
