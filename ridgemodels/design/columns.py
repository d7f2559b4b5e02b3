"""Columns of the design that are written out one block of rows at a time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ridgemodels.core.blocks import Array, Selection


class Columns(Protocol):
    @property
    def width(self) -> int: ...

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        """Write the chosen rows of the table, less `shift`, into `out`."""


@dataclass(frozen=True)
class Numbers:
    """Columns held as an array of any real dtype, often a view of the user's table."""

    values: Array

    @property
    def width(self) -> int:
        return self.values.shape[1]

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        if isinstance(rows, slice) or not self.values.flags.f_contiguous:
            chosen = self.values[rows]
        else:
            chosen = self.values.T.take(rows, axis=1).T
        np.subtract(chosen, shift, out=out)


@dataclass(frozen=True)
class Dummies:
    """Indicators; `column` gives each code's, with −1 for the base level."""

    codes: Array
    column: Array
    width: int

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        columns = self.column[self.codes[rows]]
        hit = np.flatnonzero(columns >= 0)
        out[...] = -shift
        out[hit, columns[hit]] += 1.0


@dataclass(frozen=True)
class Contrast:
    """Any other coding of a factor; `matrix` has a row per code."""

    codes: Array
    matrix: Array

    @property
    def width(self) -> int:
        return self.matrix.shape[1]

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        np.subtract(self.matrix[self.codes[rows]], shift, out=out)


@dataclass(frozen=True)
class Interaction:
    """Every product of one column from each side, the first side varying fastest."""

    sides: list[Columns]

    @property
    def width(self) -> int:
        return int(np.prod([side.width for side in self.sides]))

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        product = np.ones((1, len(out)))
        for side in self.sides:
            values = np.empty((side.width, len(out)))
            side.fill(values.T, rows, np.zeros(side.width))
            product = (values[:, None] * product).reshape(-1, len(out))
        np.subtract(product.T, shift, out=out)
