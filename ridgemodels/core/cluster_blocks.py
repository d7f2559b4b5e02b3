"""What each cluster's own block of the hat matrix says: CR3, and the noise that it hides.

A cluster is held as rows with the cross-product of its own rows, of which it needs no more than
it has columns. Such rows merge across partitions by stacking.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.groups import equal_sized

_PENDING_CELLS = 1 << 21
# Shortening takes an eigendecomposition, which pays only for this many rows to a column.
_TALL = 4
# An eigenvalue of a cluster's block this near 1 is a direction that is fitted exactly.
_EXACT = 1e-8


def condense(pieces: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Stack pieces of cluster codes and rows, and shorten each cluster far taller than wide."""
    held: list[tuple[Array, Array]] = []
    cells, room = 0, _PENDING_CELLS
    for piece in pieces:
        held.append(piece)
        cells += piece[1].size
        if cells > room:
            held = [_shortened(held)]
            cells = held[0][1].size
            room = 2 * cells + _PENDING_CELLS
    return _shortened(held)


def _shortened(pieces: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    codes, rows = (np.concatenate(part) for part in zip(*pieces, strict=True))
    if np.bincount(codes).max(initial=0) <= _TALL * rows.shape[1]:
        return codes, rows
    kept_codes, kept = [codes[:0]], [rows[:0]]
    for clusters, stack in _by_size(codes, rows):
        if stack.shape[1] > _TALL * stack.shape[2]:
            stack = _square(stack)
        kept_codes.append(np.repeat(clusters, stack.shape[1]))
        kept.append(stack.reshape(-1, rows.shape[1]))
    return np.concatenate(kept_codes), np.concatenate(kept)


def _square(stack: Array) -> Array:
    """Return square matrices with the same cross-products."""
    values, vectors = np.linalg.eigh(_turned(stack) @ stack)
    return _turned(vectors) * np.sqrt(np.maximum(values, 0.0))[:, :, None]


def _by_size(codes: Array, rows: Array) -> Iterator[tuple[Array, Array]]:
    """Yield clusters of one size, and their rows as a stack of matrices."""
    for clusters, members in equal_sized(codes, lambda n: _PENDING_CELLS // (n * rows.shape[1])):
        yield clusters, rows[members]


def _turned(stack: Array) -> Array:
    return np.swapaxes(stack, 1, 2)


def hidden_share(codes: Array, root: Array, size: int) -> Array:
    """Return ``Σ Q_g' H_gg Q_g``: what the fit takes out of the clusters' sums, under one variance.

    `root` has `size` coordinates, and then any further columns of a root of H.
    """
    hidden = np.zeros((size, size))
    for _, stack in _by_size(codes, root):
        own = stack[:, :, :size]
        if 3 * stack.shape[1] > stack.shape[2]:  # the order of the products that costs least
            inner = (_turned(stack) @ own).reshape(-1, size)
            hidden += inner.T @ inner
        else:
            hidden += own.reshape(-1, size).T @ (stack @ _turned(stack) @ own).reshape(-1, size)
    return hidden


def jackknife_meat(codes: Array, rows: Array, size: int) -> tuple[Array, Array]:
    """Return CR3's ``Σ s s'``, with ``s = Q_g'(I − H_gg)⁺ e_g``, and the share that it hides.

    `rows` has `size` coordinates, any further columns of a root of H, and last the residual.
    """
    meat, hidden = np.zeros((size, size)), np.zeros((size, size))
    for _, stack in _by_size(codes, rows):
        if stack.shape[1] > stack.shape[2]:
            stack = _square(stack)
        root = stack[:, :, :-1]
        values, vectors = np.linalg.eigh(root @ _turned(root))
        turned, exact = _turned(vectors) @ stack, 1 - values < _EXACT
        # Along what is fitted exactly there is only a pilot's residual, which has its full size.
        errors = turned[:, :, -1] / np.where(exact, 1.0, 1 - values)
        scores = np.einsum("gi,gij->gj", errors, turned[:, :, :size])
        lost = turned[exact][:, :size]
        meat += scores.T @ scores
        hidden += lost.T @ lost
    return meat, hidden
