"""Decompose many small training sets at once, from their cross-products.

One at a time, the calls cost more than the arithmetic. A set whose cross-product would not keep
ten digits is left to `Problem`, as is any that is singular.
"""

from collections.abc import Iterator

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.fold_moments import MergedRuns
from ridgemodels.core.folds import CELLS_AT_ONCE, Forecasts
from ridgemodels.core.moments import Moments
from ridgemodels.core.parallel import add_up
from ridgemodels.core.problem import Problem

_FEWEST, _MOST_NUMBERS = 4, 1 << 24
# The least eigenvalue, as a share of the sums of squares that went into it.
_RATIO = 2e-6


def stacked_errors(
    whole: Problem, by_cell: dict[int, Moments], bounds: Array
) -> Iterator[tuple[int, Forecasts]]:
    """Yield the folds that can be fitted this way, each with its held-out errors.

    `whole` is the problem of all rows, and `bounds` are as in `splits.Runs`.
    """
    size = len(whole.origin) + 1
    regular = not (whole.deficient or whole.free_deficient or whole.penalty.blocks)
    if not regular or len(bounds) < _FEWEST or len(by_cell) * size**2 > _MOST_NUMBERS:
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
    penalty, columns = whole.penalty, whole.penalized_columns
    free = np.r_[0, whole.free_columns] if penalty.centred else whole.free_columns
    sizes = np.sqrt(np.einsum("bii->bi", grams))
    squares = sizes**2 - (grams[:, 0] ** 2 / grams[:, :1, 0] if penalty.centred else 0.0)
    lengths = np.sqrt(np.maximum(squares[:, penalty.first : -1], 0.0))
    # A column that all but vanishes here may be rounding error, which only `Problem` can tell.
    sound = np.flatnonzero((lengths > 1e-5 * whole.lengths[penalty.first :]).all(axis=1))
    if len(free):
        unit = grams[np.ix_(sound, free, free)] / sizes[sound][:, free, None]
        sound = sound[np.linalg.eigvalsh(unit / sizes[sound][:, None, free])[:, 0] > 10 * _RATIO]
    grams, sizes = grams[sound], sizes[sound]
    scales = penalty.scales(lengths[sound], nobs[sound, None])[:, columns - penalty.first]

    # Each column of a map makes a working column: scaled X, then y less the prior, both partialled.
    maps = np.zeros((len(grams), grams.shape[1], len(columns) + 1))
    maps[:, columns, np.arange(len(columns))] = 1 / scales
    maps[:, columns, -1], maps[:, -1, -1] = -penalty.prior[columns], 1.0
    maps[:, free] = -np.linalg.solve(grams[:, free][:, :, free], grams[:, free] @ maps)
    working = maps.transpose(0, 2, 1) @ grams @ maps
    values, vectors = np.linalg.eigh(working[:, :-1, :-1])
    inputs = np.einsum("bi,bij->bj", sizes, np.abs(maps[..., :-1])).max(axis=1) ** 2
    kept = values[:, 0] > _RATIO * np.maximum(values[:, -1], inputs)
    values, vectors, maps = values[kept], vectors[kept], maps[kept]
    coef = working[kept, -1:, :-1] @ vectors / values[:, None]
    gains = maps[..., :-1] @ (vectors * coef)
    return sound[kept], values, np.concatenate([gains, -maps[..., -1:]], axis=2)
