"""Take fixed effects out of rows: ``[MX, My]``, where M projects off the effects' dummies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from ridgemodels.core.blocks import Array, DenseSource, Selection, Source, block_rows, blocks
from ridgemodels.core.groups import renumber, weighted_sums
from ridgemodels.core.moments import (
    ALWAYS_QR,
    CROSS_PRODUCT_CONDITION,
    SPANNED,
    Absorbed,
    typical_row,
)
from ridgemodels.core.projection import Projection

_MOST_CELLS = 1 << 21
_CACHED_CELLS = 1 << 15
_WIDEST_PRODUCTS = 256


@dataclass(frozen=True)
class LevelSums:
    """The weighted sums of ``[1, X − shift, y − shift]`` by level, and of its squares overall.

    `products` is its whole cross-product, where that was asked for: `factor_from_sums` then needs
    no second pass. Sums that are added together do not keep it.
    """

    shift: Array
    by_level: list[Array]
    squares: Array
    products: Array | None = None

    @classmethod
    def of(
        cls, source: Source, codes: Sequence[Array], counts: Sequence[int], products: bool = False
    ) -> "LevelSums":
        shift = typical_row(source)
        sums = [np.zeros((count, source.width + 1)) for count in counts]
        squares = np.zeros(source.width + 1)
        gram = np.zeros((len(squares), len(squares))) if products else None
        # Each block adds a table of the levels that it spans, so unsorted rows call for tall ones.
        height = block_rows(source)
        spread = max(int(np.ptp(factor[:height])) for factor in codes)
        height = max(height, min(spread, _MOST_CELLS // source.width))
        for rows, block in blocks(source, shift, weighted=False, height=height):
            weights = None if source.weights is None else source.weights[rows]
            rooted = block if weights is None else block * np.sqrt(weights)[:, None]
            if gram is None:
                squares += np.einsum("ij,ij->j", rooted, rooted)
            else:
                gram += rooted.T @ rooted
            values = np.ascontiguousarray(block)
            for table, factor in zip(sums, codes, strict=True):
                low = factor[rows].min()
                spanned = table[low : factor[rows].max() + 1]
                spanned += weighted_sums(values, factor[rows] - low, len(spanned), weights)
        return cls(shift, sums, squares if gram is None else np.diag(gram), gram)

    def about(self, shift: Array) -> "LevelSums":
        """Return the sums of the same rows less another shift."""
        step, overall = np.r_[0.0, self.shift - shift], self.by_level[0].sum(axis=0)
        squares = self.squares + step * (2 * overall + step * overall[0])
        return LevelSums(shift, [table + table[:, :1] * step for table in self.by_level], squares)

    def __add__(self, other: "LevelSums") -> "LevelSums":
        other = other.about(self.shift)
        tables = [a + b for a, b in zip(self.by_level, other.by_level, strict=True)]
        return LevelSums(self.shift, tables, self.squares + other.squares)


@dataclass(frozen=True)
class Absorption:
    """How the effects fit each column of ``[X y] − shift``: a table by level for each factor.

    `means` are those columns' means. `spanned` lists the ones that the effects fit exactly.
    """

    projection: Projection
    shift: Array
    means: Array
    tables: list[Array]
    absorbed: Absorbed
    spanned: tuple[int, ...] = ()

    @classmethod
    def of(cls, projection: Projection, sums: LevelSums) -> "Absorption":
        weight, overall = sums.squares[0], sums.by_level[0][:, 1:].sum(axis=0)
        means = overall / weight
        tss = max(float(sums.squares[-1] - overall[-1] * means[-1]), 0.0)
        # A column far from 0 carries rounding error of its own, which must not pass for variation.
        sizes = np.sqrt(sums.squares[1:]) + 1e-6 * np.sqrt(weight) * np.abs(sums.shift)
        tables = projection.solve([table[:, 1:] for table in sums.by_level])
        return cls(projection, sums.shift, means, tables, Absorbed(projection.rank, tss, sizes))

    def without_noise(self, lengths: Array) -> "Absorption":
        """Mark the columns of which only rounding error is left, given what is left of each."""
        spanned = np.flatnonzero(lengths <= SPANNED * self.absorbed.sizes)
        return replace(self, spanned=tuple(spanned.tolist()))

    def values(self, params: Array) -> list[Array]:
        """Return each level's effect beside coefficients of ``[1, X − shift]``, less y's shift."""
        return [(table[:, -1] - (table[:, :-1] @ params[1:]).T).T for table in self.tables]


@dataclass(frozen=True, eq=False)
class RowEffects:
    """An absorption applied to the rows of `raw`, whose levels are `codes`."""

    absorption: Absorption
    codes: list[Array]
    raw: Source

    @property
    def projection(self) -> Projection:
        return self.absorption.projection

    @property
    def absorbed(self) -> Absorbed:
        return self.absorption.absorbed

    @cached_property
    def leverage(self) -> Array:
        """The effects' part of the diagonal of the hat matrix."""
        unit = self.projection.leverage(self.codes)
        return unit if self.raw.weights is None else unit * self.raw.weights

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        """Write the chosen rows of ``[MX, My] − shift`` into `out`."""
        absorption = self.absorption
        self.raw.fill(out, rows, absorption.shift)
        levels = [codes[rows] for codes in self.codes]
        # Tables run by row and blocks by column, so the two meet in pieces that stay in cache.
        step = max(_CACHED_CELLS // out.shape[1], 64)
        for start in range(0, len(out), step):
            part = slice(start, start + step)
            fitted = absorption.tables[0].take(levels[0][part], axis=0)
            for table, codes in zip(absorption.tables[1:], levels[1:], strict=True):
                fitted += table.take(codes[part], axis=0)
            np.subtract(out[part].T, fitted.T, out=out[part].T)
        out[:, list(absorption.spanned)] = 0.0
        if shift.any():
            out -= shift


def products_pay(source: Source, projection: Projection) -> bool:
    """Whether to try `factor_from_sums`, which saves a second pass over many rows."""
    tall = source.nobs * source.width > ALWAYS_QR and source.nobs > 10 * source.width
    return tall and source.width <= _WIDEST_PRODUCTS and projection.direct


def factor_from_sums(sums: LevelSums, absorption: Absorption) -> Array | None:
    """Factor the cross-product of ``[1, MX, My]``, which is the raw one less the effects' part.

    Return None where that subtraction would not keep ten digits.
    """
    if sums.products is None:
        return None
    gram, squares = sums.products[1:, 1:].copy(), sums.squares[1:]
    for by_level, table in zip(sums.by_level, absorption.tables, strict=True):
        gram -= by_level[:, 1:].T @ table
        # Effects that cancel one another carry more rounding error than the column does.
        squares = np.maximum(squares, np.einsum("i,ij,ij->j", by_level[:, 0], table, table))
    if not (squares.all() and np.isfinite(gram).all()):
        return None
    sizes = np.sqrt(squares)
    unit, raw = (each / np.outer(sizes, sizes) for each in (gram, sums.products[1:, 1:]))
    largest = max(np.linalg.eigvalsh(raw)[-1], 1.0)
    if np.linalg.eigvalsh(unit)[0] * CROSS_PRODUCT_CONDITION**2 < largest:
        return None
    return linalg.block_diag(np.sqrt(sums.squares[0]), np.linalg.cholesky(unit).T * sizes)


def absorb(source: Source, codes: Sequence[Array]) -> DenseSource:
    """Absorb effects from rows held whole, as a resample's or a window's are."""
    levels = [renumber(factor)[0] for factor in codes]
    projection = Projection(levels, source.weights)
    absorption = Absorption.of(projection, LevelSums.of(source, levels, projection.counts))
    values = np.empty((source.nobs, source.width))
    RowEffects(absorption, levels, source).fill(values, slice(None), np.zeros(source.width))
    weights = np.ones(source.nobs) if source.weights is None else source.weights
    absorption = absorption.without_noise(np.sqrt(weights @ values**2))
    values[:, list(absorption.spanned)] = 0.0
    return DenseSource(values, source.weights, RowEffects(absorption, levels, source))
