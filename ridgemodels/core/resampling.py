"""Draw resamples. Each replicate takes its own stretch of one random stream, in order, so the
size of a batch never changes what is drawn."""

import numpy as np
from scipy import special

from ridgemodels.core.blocks import Array

_CELLS_AT_ONCE = 1 << 16
_POISSON_CDF = special.pdtr(np.arange(18), 1.0)


def to_counts(indices: Array, size: int) -> Array:
    """Count how often each of `size` units occurs in each row of `indices`."""
    shifted = indices + size * np.arange(len(indices))[:, None] if len(indices) > 1 else indices
    return np.bincount(shifted.ravel(), minlength=len(indices) * size).reshape(-1, size)


def draw_indices(rng: np.random.Generator, reps: int, size: int, length: int = 1) -> Array:
    """Draw `size` positions per replicate, in moving blocks of `length`."""
    starts = rng.integers(size - length + 1, size=(reps, -(-size // length)))
    if length == 1:
        return starts
    return (starts[:, :, None] + np.arange(length)).reshape(reps, -1)[:, :size]


def draw_counts(rng: np.random.Generator, reps: int, size: int, length: int = 1) -> Array:
    """As `draw_indices`, counted a few replicates at a time into one byte each."""
    counts: Array = np.empty((reps, size), dtype=np.uint8)
    step = max(_CELLS_AT_ONCE // size, 1)
    for start in range(0, reps, step):
        part = to_counts(draw_indices(rng, min(step, reps - start), size, length), size)
        if part.max() > np.iinfo(counts.dtype).max:
            counts = counts.astype(np.int64)
        counts[start : start + step] = part
    return counts


def draw_signs(rng: np.random.Generator, reps: int, size: int) -> Array:
    """Draw Rademacher multipliers."""
    return np.where(rng.random((reps, size)) < 0.5, -1.0, 1.0)


def poisson_counts(keys: Array, seed: int, replicates: Array) -> Array:
    """Return Poisson(1) counts that depend only on the key, the seed and the replicate.

    A cluster therefore gets the same count in every partition that holds part of it.
    """
    streams = _mix(_mix(np.array([seed], dtype=np.uint64)) + replicates.astype(np.uint64))
    uniform = (_mix(_mix(keys) ^ streams[:, None]) >> np.uint64(11)) * 2.0**-53
    return np.searchsorted(_POISSON_CDF, uniform, side="right").astype(np.uint8)


def _mix(x: Array) -> Array:
    """The SplitMix64 finalizer, which turns counters into independent-looking bits."""
    x = x + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))
