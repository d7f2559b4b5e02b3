"""Keep moments by cell, and merge them into those of each training set."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ridgemodels.core.blocks import Array, Selection, Source, block_rows, blocks
from ridgemodels.core.groups import sorted_by
from ridgemodels.core.moments import (
    Moments,
    cholesky_factor,
    merge,
    moments_of,
    reduce_rows,
    typical_row,
)
from ridgemodels.core.parallel import sum_over_spans

T = TypeVar("T")

# With fewer numbers than this, reading the rows once for each cell costs nothing that matters.
_FEW_NUMBERS = 1 << 18
_MOST_CELLS, _WIDEST = 64, 256


@dataclass(frozen=True)
class Subset:
    """Some of a `Source`'s rows. Any effects stay as they were absorbed from all of them."""

    source: Source
    rows: Array
    weights: Array | None
    effects = None

    @classmethod
    def of(cls, source: Source, rows: Array) -> "Subset":
        return cls(source, rows, None if source.weights is None else source.weights[rows])

    @property
    def nobs(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return self.source.width

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        self.source.fill(out, self.rows[rows], shift)


def moments_by_cell(source: Source, cells: Array) -> dict[int, Moments]:
    """Reduce the rows of each cell that has any."""
    parts = np.split(sorted_by(cells), np.cumsum(np.bincount(cells))[:-1])
    subsets = {at: Subset.of(source, rows) for at, rows in enumerate(parts) if len(rows)}
    large = source.nobs * source.width > _FEW_NUMBERS
    if not large or len(parts) > _MOST_CELLS or source.width > _WIDEST:
        return {at: reduce_rows(subset) for at, subset in subsets.items()}
    shift = typical_row(source)
    grams, moments = _cross_products(source, shift, cells, len(parts)), {}
    for at, subset in subsets.items():
        factor = cholesky_factor(subset, shift, grams[at])
        # A cell that is nearly singular needs QR, and a shift of its own to show what is constant.
        moments[at] = reduce_rows(subset) if factor is None else moments_of(subset, shift, factor)
    return moments


def _cross_products(source: Source, shift: Array, cells: Array, count: int) -> Array:
    """Return each cell's cross-product from one pass, sorting each block while it is in cache."""

    def work(span: range) -> Array:
        total = np.zeros((count, source.width + 1, source.width + 1))
        # Not a multiple of 512, at which a block's columns would compete for the same cache lines.
        height = max(block_rows(source), min(500 * count, 8000))
        columns: Array = np.empty(0)  # reused, since fresh memory costs more than the sort
        for rows, block in blocks(source, shift, span=span, height=height):
            if columns.shape != block.T.shape:
                columns = np.empty(block.T.shape)
            block.T.take(sorted_by(cells[rows]), axis=1, out=columns, mode="wrap")
            stops = np.cumsum(np.bincount(cells[rows])).tolist()
            for at, (start, stop) in enumerate(zip([0, *stops], stops, strict=False)):
                part = columns[:, start:stop]
                total[at] += part @ part.T
        return total

    return sum_over_spans(work, source)


def merge_by_cell(parts: Sequence[dict[int, Moments]]) -> dict[int, Moments]:
    cells = sorted({cell for part in parts for cell in part})
    return {cell: merge([part[cell] for part in parts if cell in part]) for cell in cells}


class MergedRuns(Generic[T]):
    """What any run of cells merges into, from aligned runs of 1, 2, 4, … cells.

    Nothing is ever subtracted, so a large row outside a run costs it no accuracy.
    """

    def __init__(self, by_cell: dict[int, T], merge: Callable[[Sequence[T]], T]) -> None:
        self._merge = merge
        self._known: dict[tuple[int, int], T | None] = {(at, 1): by_cell[at] for at in by_cell}

    def of(self, runs: Array) -> T | None:
        """Merge the cells of these runs; None if they have no rows."""
        parts = []
        for start, stop in runs.tolist():
            while start < stop:
                size = 1 << ((stop - start).bit_length() - 1)
                while start % size:
                    size //= 2
                parts.append(self._aligned(start, size))
                start += size
        return self._merged(parts)

    def _aligned(self, start: int, size: int) -> T | None:
        if size > 1 and (start, size) not in self._known:
            half = size // 2
            halves = [self._aligned(start, half), self._aligned(start + half, half)]
            self._known[start, size] = self._merged(halves)
        return self._known.get((start, size))

    def _merged(self, parts: Sequence[T | None]) -> T | None:
        present = [part for part in parts if part is not None]
        return self._merge(present) if len(present) > 1 else next(iter(present), None)
