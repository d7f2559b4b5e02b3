"""Search columns of text that Arrow holds, giving NumPy's masks."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


def mask(flags: pa.Array) -> Mask:
    """Convert Arrow's booleans, with null as False."""
    return np.asarray(flags.fill_null(False), dtype=bool)


def matches(cells: pa.Array, expression: str) -> Mask:
    """Flag the cells in which `expression` is found."""
    return mask(pc.match_substring_regex(cells, expression))


def all_match(cells: pa.Array, expression: str) -> bool:
    """Tell whether `expression` is found in every cell, trying the first few first."""
    return bool(matches(cells[:500], expression).all() and matches(cells, expression).all())


def filled(cells: pa.Array) -> Mask:
    """Flag the cells that are not empty."""
    return np.asarray(pc.binary_length(cells)) > 0


def buffers(chunk: pa.Array) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    """View an array of text as the offsets of its cells and their bytes."""
    _, index, text = chunk.buffers()
    width = np.int64 if pa.types.is_large_string(chunk.type) else np.int32
    offsets: NDArray[Any] = np.frombuffer(index, width, chunk.offset + len(chunk) + 1)
    offsets = offsets[chunk.offset :]
    used = np.frombuffer(text or b"", np.uint8)[offsets[0] : offsets[-1]]
    return offsets - offsets[0] if offsets[0] else offsets, used


def starts(cells: pa.Array) -> Iterator[tuple[pa.Array, NDArray[np.uint8], NDArray[np.integer]]]:
    """Yield each chunk with its cells' first bytes (0 if empty) and lengths, from its buffers.

    Screening on these is several times faster than Arrow's string functions.
    """
    for chunk in cells.chunks if isinstance(cells, pa.ChunkedArray) else [cells]:
        offsets, text = buffers(chunk)
        sizes = np.diff(offsets)
        first = text.take(offsets[:-1], mode="clip") if len(text) else sizes.astype(np.uint8)
        yield chunk, np.where(sizes > 0, first, 0), sizes


def _key(first: NDArray[np.uint8], sizes: NDArray[Any]) -> NDArray[Any]:
    return (sizes.astype(np.uint16) & 15) << 8 | first


def among(cells: pa.Array, values: Iterable[str]) -> Mask:
    """Flag the cells that equal one of `values`."""
    wanted, flags = pa.array(list(values), cells.type), []
    possible = np.zeros(1 << 12, bool)  # By first byte and length, which few cells share.
    _, first, sizes = next(starts(wanted))
    possible[_key(first, sizes)] = True
    for chunk, first, sizes in starts(cells):
        found = possible.take(_key(first, sizes))
        if found.any() and len(rows := np.flatnonzero(found & (sizes > 0))):
            found[rows] = mask(pc.is_in(chunk.take(rows), wanted))
        flags.append(found)
    return np.concatenate(flags)


def only(cells: pa.Array, keep: Mask) -> pa.Array:
    """Make every other cell null."""
    return cells if keep.all() else pc.if_else(keep, cells, None)
