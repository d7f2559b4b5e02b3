"""A penalty ``β'Sβ`` on some columns, turned into ordinary ridge on mixes of them.

With ``S = VΩV'``, the columns ``X V Ω^(−½)`` are penalized as any others are, and those along
S's null space are not penalized. The mixes take the places of the columns that they are made of.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ridgemodels.core.blocks import Array


@dataclass(frozen=True)
class Block:
    """The penalty ``‖root @ b‖²`` on the scaled coefficients b of these `columns` of ``[1, X]``.

    `root` has independent rows. Without `divisors`, the columns share the root mean square of
    their own.
    """

    columns: Array
    root: Array
    divisors: Array | None = None


@dataclass(frozen=True)
class Turn:
    """One block's mixes, as the columns of `matrix`: penalized, then free, then idle ones.

    An idle mix is unpenalized and constant, as the sum of all of a factor's dummies is. It keeps
    a coefficient of 0, which leaves the level to the intercept.
    """

    columns: Array
    matrix: Array
    inverse: Array
    stretch: Array  # Ω^(−½), for the penalized mixes
    free: int

    @classmethod
    def of(cls, block: Block, x: Array, errors: Array) -> "Turn":
        """Turn a block, given its scaled columns and the rounding error in each."""
        _, singular, right = np.linalg.svd(block.root)
        rank, free = len(singular), 0
        if rank < len(right):
            null = right[rank:]
            _, lengths, turn = np.linalg.svd(np.linalg.qr(x @ null.T, mode="r"))
            null[:] = turn @ null
            free = int(np.sum(lengths > np.abs(null[: len(lengths)]) @ errors))
        sizes = np.r_[singular, np.ones(len(right) - rank)]
        return cls(block.columns, right.T / sizes, right * sizes[:, None], 1 / singular, free)

    @property
    def rank(self) -> int:
        return len(self.stretch)


class Rotation:
    """The map from coefficients of the mixes to those of the scaled columns; most are their own.

    Arrays run over ``[1, X]``, or by column over its last entries. Each method works in place.
    """

    def __init__(self, turns: Sequence[Turn], size: int) -> None:
        self.turns, self._size = turns, size
        self.columns = np.concatenate([np.zeros(0, dtype=int), *(turn.columns for turn in turns)])

    def roles(self, factors: Array) -> tuple[Array, Array]:
        """Return whether each mix is penalized, and whether it is free."""
        penalized, free = factors > 0, factors == 0
        for turn in self.turns:
            penalized[turn.columns[turn.rank :]] = False
            free[turn.columns[turn.rank : turn.rank + turn.free]] = True
        return penalized, free

    def mix(self, matrix: Array) -> Array:
        """Turn columns, or the rows that multiply coefficients, into the mixes'."""
        for turn in self.turns:
            at = turn.columns - self._size
            matrix[..., at] = matrix[..., at] @ turn.matrix
        return matrix

    def unmix(self, matrix: Array) -> Array:
        """Undo `mix`."""
        for turn in self.turns:
            at = turn.columns - self._size
            matrix[..., at] = matrix[..., at] @ turn.inverse
        return matrix

    def mix_sizes(self, sizes: Array) -> Array:
        """Return the size of what goes into each mix, before any of it cancels."""
        for turn in self.turns:
            sizes[turn.columns] = np.sqrt(sizes[turn.columns] ** 2 @ turn.matrix**2)
        return sizes

    def to_columns(self, coefficients: Array) -> Array:
        for turn in self.turns:
            coefficients[turn.columns] = turn.matrix @ coefficients[turn.columns]
        return coefficients

    def to_mixes(self, coefficients: Array) -> Array:
        for turn in self.turns:
            coefficients[turn.columns] = turn.inverse @ coefficients[turn.columns]
        return coefficients

    def directions(self, vectors: Array) -> Array:
        """Write orthonormal vectors of penalized mixes by column, by V alone."""
        for turn in self.turns:
            basis = turn.matrix[:, : turn.rank] / turn.stretch
            vectors[turn.columns] = basis @ vectors[turn.columns[: turn.rank]]
        return vectors

    def touching(self, mixes: Array) -> Array:
        """Return the columns that these mixes are made of."""
        if not self.turns:
            return mixes
        touched = np.zeros(self._size, dtype=bool)
        touched[mixes] = True
        for turn in self.turns:
            touched[turn.columns] = touched[turn.columns].any()
        return np.flatnonzero(touched)
