"""Which rows each fold trains on and holds out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.groups import sorted_by


@dataclass(frozen=True)
class Runs:
    """Folds made of runs of cells. `cells` numbers each row's fold or period from 0.

    `bounds` has a start and a stop for each fold's three runs: one to train on, one to hold out,
    and another to train on.
    """

    cells: Array
    bounds: Array

    def __len__(self) -> int:
        return len(self.bounds)

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """Yield each fold's rows to train on, and to hold out."""
        for at in range(len(self)):
            yield self[at]

    def __getitem__(self, at: int) -> tuple[Array, Array]:
        before, held, after = (self.order[a:b] for a, b in self.spans[at].tolist())
        return np.concatenate([before, after]), held

    @cached_property
    def order(self) -> Array:
        """The rows, sorted by cell."""
        return sorted_by(self.cells)

    @cached_property
    def spans(self) -> Array:
        """`bounds`, as positions in `order`."""
        sizes = np.bincount(self.cells, minlength=self.bounds.max())
        return np.r_[0, np.cumsum(sizes)][self.bounds]

    @property
    def leaves_each_out(self) -> bool:
        """Whether each fold holds out one cell, and trains on all the others."""
        return np.array_equal(self.bounds, each_left_out(len(self)))

    def take(self, positions: Array) -> "Runs":
        """Return the folds of a resample, in which each row keeps its cell."""
        return Runs(self.cells[positions], self.bounds)

    def coarsened(self) -> "Runs":
        """Return the same folds, with cells that no fold tells apart joined."""
        cuts = np.unique(np.r_[0, self.bounds.ravel()])
        if len(cuts) == cuts[-1] + 1:
            return self
        cell_of = np.searchsorted(cuts, np.arange(cuts[-1]), side="right") - 1
        return Runs(cell_of[self.cells], np.searchsorted(cuts, self.bounds))


@dataclass(frozen=True)
class Listed:
    """Folds given as their rows, out of `nobs`: those to train on, and those to hold out."""

    pairs: list[tuple[Array, Array]]
    nobs: int

    def __len__(self) -> int:
        return len(self.pairs)

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        return iter(self.pairs)

    def __getitem__(self, at: int) -> tuple[Array, Array]:
        return self.pairs[at]

    def take(self, positions: Array) -> "Listed":
        """Return the folds of a resample, in which each row keeps its roles."""

        def copies(rows: Array) -> Array:
            times = np.bincount(rows, minlength=self.nobs)[positions]
            return np.repeat(np.arange(len(positions)), times)

        return Listed([(copies(train), copies(held)) for train, held in self], len(positions))

    def simplified(self) -> "Splits":
        """Return these as `Runs`, which share their moments, if they are plain k-fold."""
        cells, everything = np.full(self.nobs, -1), np.arange(self.nobs)
        for at, (train, held) in enumerate(self):
            uses_all = np.array_equal(np.sort(np.r_[train, held]), everything)
            if not uses_all or (cells[held] >= 0).any():
                return self
            cells[held] = at
        return self if (cells < 0).any() else Runs(cells, each_left_out(len(self)))


Splits: TypeAlias = Runs | Listed


def bounds_of(*edges: Array | int) -> Array:
    """Return `Runs.bounds` from its six edges."""
    return np.stack(np.broadcast_arrays(*edges), axis=-1).reshape(-1, 3, 2)


def each_left_out(count: int) -> Array:
    at = np.arange(count)
    return bounds_of(0, at, at, at + 1, at + 1, count)


def in_blocks(periods: int, count: int, gap: int) -> Array:
    sizes = periods // count + (np.arange(count) < periods % count)
    start, stop = np.cumsum(sizes) - sizes, np.cumsum(sizes)
    before, after = np.maximum(start - gap, 0), np.minimum(stop + gap, periods)
    return bounds_of(0, before, start, stop, after, periods)


def by_origin(periods: int, start: int, horizon: int, window: int | None) -> Array:
    t = np.arange(start, periods - horizon + 1)
    first = 0 if window is None else np.maximum(t - min(window, periods), 0)
    return bounds_of(first, t, t + horizon - 1, t + horizon, periods, periods)


def deal(count: int, folds: int, seed: Any) -> Array:
    """Give each of `count` things a random fold, as evenly as can be."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(folds).astype(np.min_scalar_type(folds))  # small, to stay in cache
    return rng.permutation(np.tile(order, count // folds + 1)[:count])
