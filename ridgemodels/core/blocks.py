"""Rows of a design, read a block at a time so that no copy of the whole is made."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Selection: TypeAlias = slice | Array

# About a megabyte, which stays in the processor's cache between the copy and the product.
_BLOCK_CELLS = 1 << 17


class Source(Protocol):
    """Rows of ``[X y]`` with positive weights. X has no intercept column."""

    @property
    def nobs(self) -> int: ...

    @property
    def width(self) -> int: ...

    @property
    def weights(self) -> Array | None: ...

    @property
    def effects(self) -> Any:
        """The `absorb.RowEffects` that were taken out of these rows, or None."""

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        """Write the chosen rows, less `shift`, into `out`."""


@dataclass(frozen=True)
class DenseSource:
    """A `Source` held as one array."""

    values: Array
    weights: Array | None = None
    effects: Any = None

    @property
    def nobs(self) -> int:
        return self.values.shape[0]

    @property
    def width(self) -> int:
        return self.values.shape[1]

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        np.subtract(self.values[rows], shift, out=out)


@contextmanager
def unbuffered() -> Iterator[None]:
    """Keep NumPy from copying short columns through its buffer, which halves its speed."""
    with np.errstate():  # which restores the buffer's size
        np.setbufsize(256)
        yield


def gather(source: Source, rows: Array) -> Array:
    """Return the given rows of ``[X y]``, unweighted and unshifted."""
    out = np.empty((len(rows), source.width), order="F")
    source.fill(out, rows, np.zeros(source.width))
    return out


def effect_leverage(source: Source, rows: Selection) -> Array | float:
    """Return what absorbed effects add to the leverage of these rows."""
    return 0.0 if source.effects is None else source.effects.leverage[rows]


def cache_effect_leverage(source: Source) -> None:
    """Work out `effect_leverage` once, before several threads ask for it."""
    effect_leverage(source, slice(0))


def block_rows(source: Source) -> int:
    """Choose a block height at which products run at full speed."""
    # Taking out effects needs many short calls, during which threads would queue for Python.
    cells = _BLOCK_CELLS if source.effects is None else 4 * _BLOCK_CELLS
    return max(2048, min(cells // source.width, 16384), 2 * source.width)


def blocks(
    source: Source,
    shift: Array,
    *,
    weighted: bool = True,
    span: range | None = None,
    height: int | None = None,
) -> Iterator[tuple[slice, Array]]:
    """Yield row ranges and their ``√w [1, X − shift, y − shift]``, in one reused buffer."""
    span = range(source.nobs) if span is None else span
    size = height or block_rows(source)
    weights = source.weights if weighted else None
    block = np.empty((0, 0))
    for start in range(span.start, span.stop, size):
        rows = slice(start, min(start + size, span.stop))
        if len(block) != rows.stop - start:
            block = np.empty((rows.stop - start, source.width + 1), order="F")
        block[:, 0] = 1.0
        with unbuffered():
            source.fill(block[:, 1:], rows, shift)
            if weights is not None:
                block *= np.sqrt(weights[rows])[:, None]
        yield rows, block


def times(source: Source, shift: Array, matrix: Array, *, weighted: bool = True) -> Array:
    """Return ``√w [1, X − shift, y − shift] @ matrix``."""
    out = np.empty((source.nobs, *matrix.shape[1:]))
    for rows, block in blocks(source, shift, weighted=weighted):
        np.matmul(block, matrix, out=out[rows])
    return out
