"""The one-pass bootstrap of partitioned data, with independent Poisson weights."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import refusal
from ridgemodels.core import batch
from ridgemodels.core.blocks import Array, blocks
from ridgemodels.core.linalg import column_lengths, psd_root, ranked_svd
from ridgemodels.core.moments import Moments, after_absorbing, from_factor
from ridgemodels.core.parallel import add_up
from ridgemodels.core.resampling import poisson_counts
from ridgemodels.design.clusters import check_clusters
from ridgemodels.design.rows import Rows
from ridgemodels.resampling.crossed import CrossedDummies
from ridgemodels.resampling.ownership import find_ownership
from ridgemodels.resampling.refit import Refitter
from ridgemodels.resampling.sampler import Resample

_REPLICATES_AT_ONCE = 128
# A root of a cross-product carries rounding error up to this share of a column's length.
_NOISE = 1e-7
# Cross-products; rows drawn, above distinct rows drawn; and the clusters' keys.
_Sums = tuple[Array, Array, Array]


def poisson_bootstrap(
    refitter: Refitter, seed: int, reps: int, groups: str | None
) -> tuple[Iterator[int], int]:
    """Sum each replicate's cross-product over the partitions, to be fitted here.

    Returns the steps of that fitting, and the number of rows or clusters.
    """
    prepared, rows = refitter.prepared, refitter.rows
    moments, reads = prepared.moments, [groups] if groups else []
    if groups:
        keys_of = partial(_keys, groups=groups)
        refitter.ownership = find_ownership(prepared, rows, keys_of, reads)
    dummies = None
    if prepared.design.effects is not None and refitter.ownership.crossed:
        dummies = CrossedDummies.of(prepared.design.effects, refitter.ownership.nested)
    # In an orthonormal basis of [1, X, y], a cross-product loses no accuracy.
    lengths = column_lengths(moments.factor)
    units = np.where(lengths > 0, lengths, 1.0)
    _, singular, vectors = ranked_svd(moments.factor / units, lengths / units)
    right = vectors.matrix
    size = len(singular) + (dummies.width if dummies else 0)
    _limits.check_cells(reps, size**2, "This bootstrap", "Use fewer replicates.")
    basis, back = right / singular / units[:, None], (right * singular).T * units
    work = partial(_sums, moments.shift, basis, dummies, seed, reps, groups)
    grams, drawn, keys = rows.reduce(work, _merge, columns=reads)
    count = len(keys) if groups else moments.nobs
    check_clusters(count)

    def counts_of(at: int, keys: Array) -> Array:
        return poisson_counts(keys.astype(np.uint64), seed, np.array([at]))[0]

    def draw(at: int) -> Resample:
        nobs, distinct = drawn[:, at].tolist()
        if not nobs:
            raise refusal("no row was drawn")
        absorbed = moments.absorbed
        if dummies is None:
            factor, rank = psd_root(grams[:, :, at]) @ back, absorbed.rank if absorbed else 0
        else:
            factor, rank = _absorb(dummies, grams[:, :, at], back)
        resample = _without_noise(from_factor(factor, nobs, moments.shift), lengths)
        if absorbed is not None:
            absent = int(np.sum(counts_of(at, refitter.ownership.holders) == 0))
            resample = after_absorbing(resample, replace(absorbed, rank=rank - absent))
        return Resample(resample, distinct)

    def steps() -> Iterator[int]:
        for at in range(reps):
            refitter.one(at, partial(draw, at), partial(counts_of, at))
            yield 1

    return steps(), count


def _absorb(dummies: CrossedDummies, gram: Array, back: Array) -> tuple[Array, int]:
    """Return a factor of ``[1, MX, My]``, and the effects' rank if no cluster is absent."""
    root, rank = dummies.partial_out(gram)
    factor = np.vstack([np.zeros(back.shape[1]), root @ back])
    factor[:, 0] = 0.0
    factor[0, 0] = np.sqrt(back[:, 0] @ gram[: len(back), : len(back)] @ back[:, 0])
    return factor, dummies.nested_rank + rank


def _without_noise(resample: Moments, lengths: Array) -> Moments:
    """A column that the resample holds constant, or at 0, comes back as rounding error."""
    factor = resample.factor
    factor[1:, column_lengths(factor[1:]) < _NOISE * lengths] = 0.0
    zero = column_lengths(resample.about(0 * resample.shift))[1:] < _NOISE * lengths[1:]
    factor[:, 1:][:, zero] = 0.0
    return replace(resample, shift=np.where(zero, 0.0, resample.shift))


def _keys(rows: Rows, groups: str | None) -> Array:
    if groups is None:
        return np.arange(rows.nobs, dtype=np.uint64) + np.uint64(rows.partition << 40)
    return _hash(rows.cluster_labels(groups))


def _sums(
    shift: Array,
    basis: Array,
    dummies: CrossedDummies | None,
    seed: int,
    reps: int,
    groups: str | None,
    rows: Rows,
) -> _Sums:
    keys, size = _keys(rows, groups), basis.shape[1] + (dummies.width if dummies else 0)
    grams, drawn = np.zeros((size, size, reps)), np.zeros((2, reps), dtype=np.int64)
    for span, block in blocks(rows, shift):
        coordinates = block @ basis
        if dummies:
            coordinates = np.hstack([coordinates, dummies.columns(rows, span)])
        for start in range(0, reps, _REPLICATES_AT_ONCE):
            some = np.arange(start, min(start + _REPLICATES_AT_ONCE, reps))
            counts = poisson_counts(keys[span], seed, some)
            grams[:, :, some] += batch.cross_products(coordinates, counts)
            drawn[0, some] += counts.sum(axis=1, dtype=np.int64)
            drawn[1, some] += [np.count_nonzero(row) for row in counts]
    return grams, drawn, np.unique(keys if groups else keys[:0])


def _hash(labels: pd.Series) -> Array:
    """Hash by value, whatever dtype a partition happens to give the labels."""
    codes, distinct = pd.factorize(labels)
    plain = (int(v) if isinstance(v, float) and v.is_integer() else v for v in distinct.tolist())
    return pd.util.hash_array(np.array([str(value) for value in plain], dtype=object))[codes]


def _merge(parts: Sequence[_Sums]) -> _Sums:
    grams, drawn, keys = zip(*parts, strict=True)
    return add_up(grams), add_up(drawn), np.unique(np.concatenate(keys))
