"""Rows by group: in order, stacked by size, and summed. Groups are numbered from 0."""

from collections.abc import Callable, Iterator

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
