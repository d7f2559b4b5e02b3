"""Tell rounding noise from data, against the size of the quantities that went in."""

from collections.abc import Sequence

import numpy as np

from ridgemodels.core.blocks import Array, Source, blocks
from ridgemodels.core.linalg import RightVectors
from ridgemodels.core.shrinkage import runs

_EPS = np.finfo(float).eps
# The error of a stored value, as a share of it.
STORED = 2 * _EPS
# A column that varies by less than this share of its mean is a constant, computed with error.
FLAT = 128 * _EPS
# The error that reducing and decomposing leave, as a share of a column's length.
COMPUTED = 64 * _EPS
# Singular values this close are equal: a cross-product promises ten digits.
_TIE = 1e-10


def even_out_ties(singular: Array, projected: Array, right: RightVectors, noise: float) -> None:
    """Make ties exact, and turn each so that y lies equally along its vectors, all in place.

    Any basis of a tie is as good as another, so without this the order of the rows would choose.
    A coordinate of y no larger than `noise` becomes 0.
    """
    projected[np.abs(projected) <= noise] = 0.0
    for tie in runs(singular[:-1] - singular[1:] <= _TIE * singular[1:]):
        singular[tie] = singular[tie].mean()
        along = projected[tie]
        if along.any():
            each = np.linalg.norm(along) / np.sqrt(len(along))
            # Of the two reflections that make them equal, this one has no cancellation.
            sign = 1.0 if along.sum() >= 0 else -1.0
            right.reflect(tie, along / each + sign, -sign)
            projected[tie] = each


def distinct_rows(source: Source, most: int) -> set[bytes]:
    """Return the distinct rows of ``[X y]``, stopping once there are more than `most`."""
    seen: set[bytes] = set()
    for _, block in blocks(source, np.zeros(source.width), weighted=False):
        # Copies can differ in their last bits, as rows of a computed basis do: keep 36 of them.
        fraction, exponent = np.frexp(block)
        rounded = np.ldexp(np.rint(fraction * 2.0**36), exponent - 36)
        for row in np.unique(rounded + 0.0, axis=0):  # adding 0 turns −0 into 0
            seen.add(row.tobytes())
            if len(seen) > most:
                return seen
    return seen


def union(parts: Sequence[set[bytes]]) -> set[bytes]:
    return set().union(*parts)
