"""Decompose many small training sets at once, from their cross-products.

One at a time, the calls cost more than the arithmetic. A set whose cross-product would not keep
ten digits is left to `Problem`, as is any that is singular.
"""

from collections.abc import Iterator

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.fold_moments import MergedRuns
from ridgemodels.core.folds import CELLS_AT_ONCE, Forecasts
from ridgemodels.core.linalg import GRAM_RATIO
from ridgemodels.core.moments import Moments
from ridgemodels.core.parallel import add_up
from ridgemodels.core.problem import Problem

_FEWEST, _MOST_NUMBERS = 4, 1 << 24


def stacked_errors(
    whole: Problem, by_cell: dict[int, Moments], bounds: Array
) -> Iterator[tuple[int, Forecasts]]:
    """Yield the folds that can be fitted this way, each with its held-out errors.

    `whole` is the problem of all rows, and `bounds` are as in `splits.Runs`.
    """
    size = len(whole.origin) + 1
    singular = whole.deficient or whole.free_deficient
    if singular or len(bounds) < _FEWEST or len(by_cell) * size**2 > _MOST_NUMBERS:
        return
    factors = {cell: moments.about(whole.origin) for cell, moments in by_cell.items()}
    grams = MergedRuns({cell: factor.T @ factor for cell, factor in factors.items()}, add_up)
    stacked = MergedRuns(factors, np.vstack)
    sizes = [by_cell[cell].nobs if cell in by_cell else 0 for cell in range(bounds.max())]
    nobs = np.diff(np.cumsum([0, *sizes])[bounds])[..., 0]
    trained = nobs[:, 0] + nobs[:, 2]
    tall = np.flatnonzero((trained >= size) & (nobs[:, 1] > 0))
    step = max(CELLS_AT_ONCE // size**2, 1)
    for start in range(0, len(tall), step):
        folds = tall[start : start + step]
        stack = np.array([grams.of(runs[::2]) for runs in bounds[folds]])
        sound, values, maps = _decompose(whole, stack, trained[folds])
        for at, own, to_errors in zip(folds[sound].tolist(), values, maps, strict=True):
            errors = stacked.of(bounds[at, 1:2]) @ to_errors
            yield at, Forecasts(own, errors[:, -1], errors[:, :-1])


def _decompose(whole: Problem, grams: Array, nobs: Array) -> tuple[Array, Array, Array]:
    """Return the sound sets, their eigenvalues, and maps from ``[1, X, y]`` to gains and level."""
    penalty = whole.penalty
    sizes = np.sqrt(np.einsum("bii->bi", grams))
    squares = sizes**2 - (grams[:, 0] ** 2 / grams[:, :1, 0] if penalty.centred else 0.0)
    lengths = np.sqrt(np.maximum(squares[:, penalty.first : -1], 0.0))
    # A column that all but vanishes here may be rounding error, which only `Problem` can tell.
    sound = np.flatnonzero((lengths > 1e-5 * whole.lengths[penalty.first :]).all(axis=1))
    scales = np.ones((len(sound), grams.shape[1]))
    scales[:, penalty.first : -1] = penalty.scales(lengths[sound], nobs[sound, None])

    # Each column of a map makes a working column: a scaled mix of X, or y less the prior.
    free_mixes, penalized_mixes = _mixes(whole)
    free, maps = free_mixes / scales[..., None], penalized_mixes / scales[..., None]
    maps[:, whole.penalized_columns, -1] = -penalty.prior[whole.penalized_columns]
    if free.shape[2]:
        free /= sizes[sound, None] @ np.abs(free)
        crossed = free.transpose(0, 2, 1) @ grams[sound]
        apart = np.linalg.eigvalsh(crossed @ free)[:, 0] > 10 * GRAM_RATIO
        sound, free, crossed, maps = sound[apart], free[apart], crossed[apart], maps[apart]
        maps -= free @ np.linalg.solve(crossed @ free, crossed @ maps)
    grams, sizes = grams[sound], sizes[sound]
    working = maps.transpose(0, 2, 1) @ grams @ maps
    inputs = np.einsum("bi,bij->bj", sizes, np.abs(maps[..., :-1]))
    largest, least = whole.spectrum.eigenvalues[[0, -1]]
    solver = _by_eigh if least > 10 * GRAM_RATIO * largest else _by_svd
    kept, values, vectors = solver(working[:, :-1, :-1], inputs)
    maps = maps[kept]
    coef = working[kept, -1:, :-1] @ vectors / values[:, None]
    gains = maps[..., :-1] @ (vectors * coef)
    return sound[kept], values, np.concatenate([gains, -maps[..., -1:]], axis=2)


def _by_eigh(grams: Array, inputs: Array) -> tuple[Array, Array, Array]:
    """Return the sets that keep their digits, with their eigenvalues and eigenvectors.

    `inputs` are the lengths of what went into each column, before any of it cancelled.
    """
    values, vectors = np.linalg.eigh(grams)
    kept = values[:, 0] > GRAM_RATIO * np.maximum(values[:, -1], inputs.max(axis=1) ** 2)
    return np.flatnonzero(kept), values[kept], vectors[kept]


def _by_svd(grams: Array, inputs: Array) -> tuple[Array, Array, Array]:
    """As `_by_eigh`, slower, for columns as unequal in length as a smoothing penalty makes them."""
    unit = grams / inputs[:, None] / inputs[..., None]
    apart = np.flatnonzero(np.linalg.eigvalsh(unit)[:, 0] > GRAM_RATIO)
    vectors, singular, _ = np.linalg.svd(np.linalg.cholesky(grams[apart]))
    kept = singular[:, -1] > GRAM_RATIO * singular[:, 0]
    return apart[kept], singular[kept] ** 2, vectors[kept]


def _mixes(whole: Problem) -> tuple[Array, Array]:
    """Return the unpenalized mixes of the scaled ``[1, X, y]``, and the penalized ones with y.

    Without a penalty matrix each is one column. With one, they are the same in any training set.
    """
    size = len(whole.origin)
    mixes = np.eye(size + 1)
    mixes[:-1, :-1] = np.linalg.inv(whole.to_mixes(np.diag(1 / whole.scales)))
    free = np.r_[0, whole.free] if whole.penalty.centred else whole.free
    return mixes[:, free], mixes[:, np.r_[whole.penalized, size]]
