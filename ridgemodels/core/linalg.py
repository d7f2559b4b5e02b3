"""Decompositions that keep their accuracy whatever the columns' units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ridgemodels.core.blocks import Array, unbuffered

RANK_TOLERANCE = 1e-11
_NEGLIGIBLE = RANK_TOLERANCE / 10
# A plain SVD has absolute error eps × the largest value: below this ratio, small ones suffer.
_PLAIN_SVD_RATIO = 1e-5
# The eigenvalues of XX' or X'X keep ten digits down to this share of the largest.
GRAM_RATIO = 2e-6
# Up to this many columns an SVD costs nothing that matters.
_LARGE = 500
# So many cells of a wide matrix are stretched at a time.
_SLAB_CELLS = 1 << 20


def column_lengths(matrix: Array) -> Array:
    """Return the Euclidean length of each column."""
    with np.errstate(over="ignore"):
        return np.sqrt(np.einsum("...ij,...ij->...j", matrix, matrix))


def psd_root(matrix: Array, noise: float | None = None) -> Array:
    """Return ``T`` with ``T'T = matrix`` and a row per eigenvalue above `noise`.

    By default that is the matrix's own rounding error.
    """
    values, vectors = np.linalg.eigh(matrix)
    if noise is None:
        noise = 8 * len(values) * np.finfo(float).eps * values[-1]
    keep = values > noise
    return (vectors[:, keep] * np.sqrt(values[keep])).T


@dataclass(frozen=True)
class Stretched:
    """``base * stretch``, by column. On wide data that copy costs a third of a decomposition."""

    base: Array
    stretch: Array | None = None

    def dense(self) -> Array:
        return self.base if self.stretch is None else self.base * self.stretch

    def take(self, columns: Array) -> Array:
        """Return a copy of these columns."""
        out = self.base[:, columns]
        return out if self.stretch is None else np.multiply(out, self.stretch[columns], out=out)

    def times(self, vector: Array) -> Array:
        return self.base @ (vector if self.stretch is None else vector * self.stretch)

    def after(self, rows: Array) -> Array:
        """Return ``rows @ matrix``."""
        out = rows @ self.base
        return out if self.stretch is None else np.multiply(out, self.stretch, out=out)

    def row_products(self) -> Array:
        """Return ``matrix @ matrix.T``."""
        if self.stretch is None:
            return self.base @ self.base.T
        rows, columns = self.base.shape
        step = max(_SLAB_CELLS // rows, 2 * rows)
        total, buffer = np.zeros((rows, rows)), np.empty((rows, min(step, columns)), order="F")
        for start in range(0, columns, step):
            part, slab = slice(start, start + step), buffer[:, : columns - start]
            with unbuffered():
                np.multiply(self.base[:, part], self.stretch[part], out=slab)
            total += slab @ slab.T
        return total


class RightVectors:
    """V, or ``wide' @ held`` until V is wanted: on wide data it costs more than a fit."""

    def __init__(self, held: Array, wide: Stretched | None = None) -> None:
        self._parts = held, wide

    @property
    def matrix(self) -> Array:
        held, wide = self._parts
        if wide is not None:
            self._parts = wide.after(held.T).T, None
        return self._parts[0]

    def reflect(self, components: slice, normal: Array, sign: float) -> None:
        """Multiply these vectors by ``sign · (I − 2nn'/n'n)``."""
        part = self._parts[0][:, components]
        part -= np.outer(part @ normal, 2 * normal / (normal @ normal))
        part *= sign

    def combine(self, weights: Array) -> Array:
        """Return ``weights @ V'``."""
        held, wide = self._parts
        return weights @ held.T if wide is None else wide.after(weights @ held.T)


def ranked_svd(matrix: Array, lengths: Array) -> tuple[Array, Array, RightVectors]:
    """Return ``U, d, V`` with ``matrix = U diag(d) V'``, cut at the numerical rank.

    The rank is that of ``matrix / lengths``, so units never change it. `lengths` are those of
    the columns before anything was partialled out of them; a zero marks a zero column.
    """
    return stretched_svd(Stretched(matrix), lengths)


def stretched_svd(matrix: Stretched, lengths: Array) -> tuple[Array, Array, RightVectors]:
    """As `ranked_svd`, with no copy of a wide matrix."""
    rows, columns = matrix.base.shape
    if rows == 0 or not lengths.any():
        return np.zeros((rows, 0)), np.zeros(0), RightVectors(np.zeros((columns, 0)))
    wide = columns > 2 * rows and rows > 100
    if wide and (found := _strong_vectors(matrix.row_products(), matrix.after, lengths)):
        singular, left = found
        return left, singular, RightVectors(left / singular, matrix)
    if lengths.all():
        left, singular, right = _live_svd(matrix.dense(), lengths)
    else:
        live = np.flatnonzero(lengths)
        left, singular, vectors = _live_svd(matrix.take(live), lengths[live])
        right = np.zeros((columns, len(singular)))
        right[live] = vectors
    return left, singular, RightVectors(right)


def _live_svd(matrix: Array, lengths: Array) -> tuple[Array, Array, Array]:
    """Decompose columns that are not 0, by the cheapest method that is accurate on them."""
    large = 2 * len(matrix) >= len(lengths) > _LARGE
    if large and (found := _strong_vectors(matrix.T @ matrix, lambda v: v @ matrix.T, lengths)):
        singular, right = found
        return matrix @ (right / singular), singular, right
    return _plain_svd(matrix, lengths) or _careful_svd(matrix, lengths)


def _strong_vectors(
    gram: Array, carry: Callable[[Array], Array], lengths: Array
) -> tuple[Array, Array] | None:
    """Return d and one side's vectors from a cross-product, if each value is accurate or nil.

    `carry` takes rows of such vectors through the matrix, which measures the values that are too
    small for the cross-product to show.
    """
    values, vectors = np.linalg.eigh(gram)
    weak = int(np.sum(values <= GRAM_RATIO * max(values[-1], lengths.max() ** 2)))
    if weak == len(values):
        return None
    if weak and not _nil(column_lengths(carry(vectors[:, :weak].T).T), lengths):
        return None
    return np.sqrt(values[weak:][::-1]), np.ascontiguousarray(vectors[:, weak:][:, ::-1])


def _plain_svd(matrix: Array, lengths: Array) -> tuple[Array, Array, Array] | None:
    """Take a plain SVD, if each value is either accurate or nil."""
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    rank = int(np.sum(singular > _PLAIN_SVD_RATIO * max(singular[0], lengths.max())))
    if not _nil(singular[rank:], lengths):
        return None
    return left[:, :rank], singular[:rank], right[:rank].T


def _nil(singular: Array, lengths: Array) -> bool:
    """Whether these singular values would lie beyond the rank on unit-length columns too."""
    return bool((singular <= RANK_TOLERANCE * lengths[lengths > 0].min()).all())


def _careful_svd(matrix: Array, lengths: Array) -> tuple[Array, Array, Array]:
    left, singular, right = np.linalg.svd(matrix / lengths, full_matrices=False)
    rank = int(np.sum(singular > RANK_TOLERANCE * max(singular[0], 1.0)))
    left, singular, right = left[:, :rank], singular[:rank], right[:rank].T
    if rank == 0 or np.allclose(lengths, lengths[0], rtol=1e-14, atol=0):
        return left, singular * lengths[0], right
    if rank == matrix.shape[1]:
        return _jacobi_svd(matrix)
    span = _row_space(right, lengths) if lengths.max() > 100 * lengths.min() else None
    if span is None:
        right, singular, turn = _jacobi_svd(matrix.T @ left)
        return left @ turn, singular, right
    chosen, mixing = span
    # With the chosen rows first, no reflection mixes columns that are in different dependences.
    order = np.r_[chosen, np.setdiff1d(np.arange(len(mixing)), chosen)]
    basis, upper = np.linalg.qr(mixing[order])
    left, singular, turn = _jacobi_svd(matrix[:, chosen] @ upper.T)
    return left, singular, (basis @ turn)[np.argsort(order)]


def _row_space(right: Array, lengths: Array) -> tuple[Array, Array] | None:
    """Write every column as a mix of chosen independent ones; None if no weight is negligible.

    A dependence among long columns involves a short one by rounding error alone, yet that error
    can be as long as the short column itself. So such weights are set to exactly 0.
    """
    from scipy.linalg import qr

    rank = right.shape[1]
    chosen = qr(right.T, mode="r", pivoting=True)[1][:rank]
    chosen = chosen[np.argsort(-lengths[chosen], kind="stable")]
    mixing = np.linalg.solve(right[chosen].T, right.T).T
    mixing[chosen] = np.eye(rank)
    negligible = np.abs(mixing) < _NEGLIGIBLE
    if negligible.sum() == rank * (rank - 1):
        return None
    mixing = np.where(negligible, 0.0, mixing) * lengths[:, None] / lengths[chosen]
    return chosen, mixing


def _jacobi_svd(tall: Array) -> tuple[Array, Array, Array]:
    """LAPACK's preconditioned Jacobi SVD, accurate under any scaling of rows and columns."""
    from scipy.linalg.lapack import dgejsv

    values, left, right, work, _, info = dgejsv(tall, joba=2, jobr=0, jobp=0)
    if info:
        raise np.linalg.LinAlgError("The Jacobi SVD did not converge.")
    return left, values * (work[0] / work[1]), right
