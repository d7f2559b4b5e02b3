"""The one-pass bootstrap of partitioned data, with independent Poisson weights."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels.core import batch
from ridgemodels.core.blocks import Array, blocks
from ridgemodels.core.linalg import column_lengths, psd_root, ranked_svd
from ridgemodels.core.moments import from_factor
from ridgemodels.core.parallel import add_up
from ridgemodels.core.resampling import poisson_counts
from ridgemodels.design.clusters import check_clusters
from ridgemodels.design.rows import Rows
from ridgemodels.resampling.refit import Refitter

_REPLICATES_AT_ONCE = 128
# Cross-products, rows drawn, and up to two distinct cluster keys.
_Sums = tuple[Array, Array, Array]


def poisson_bootstrap(refitter: Refitter, seed: int, reps: int, groups: Any) -> Iterator[int]:
    """Sum each replicate's cross-product over the partitions, then fit it here."""
    moments, rows = refitter.prepared.moments, refitter.rows
    groups = groups if groups is None else rows.clustering(groups)
    # In an orthonormal basis of [1, X, y], a cross-product loses no accuracy.
    lengths = column_lengths(moments.factor)
    units = np.where(lengths > 0, lengths, 1.0)
    _, singular, vectors = ranked_svd(moments.factor / units, lengths / units)
    right = vectors.matrix
    _limits.check_cells(reps, len(singular) ** 2, "This bootstrap", "Use fewer replicates.")
    basis, back = right / singular / units[:, None], (right * singular).T * units
    work = partial(_sums, shift=moments.shift, basis=basis, seed=seed, reps=reps, groups=groups)
    grams, drawn, keys = rows.reduce(work, _merge, columns=[groups] if groups else [])
    check_clusters(len(keys) if groups else 2)
    for at in range(reps):
        if drawn[at]:
            resample = from_factor(psd_root(grams[:, :, at]) @ back, int(drawn[at]), moments.shift)
            # A column that the resample holds constant comes back as rounding error.
            resample.factor[1:, column_lengths(resample.factor[1:]) < 1e-7 * lengths] = 0.0
            refitter.one(at, resample)
        else:
            refitter.out.failures["no row was drawn"] += 1
        yield 1


def _sums(
    rows: Rows, shift: Array, basis: Array, seed: int, reps: int, groups: str | None
) -> _Sums:
    if groups is None:
        keys = np.arange(rows.nobs, dtype=np.uint64) + np.uint64(rows.partition << 40)
    else:
        keys = _hash(rows.cluster_labels(groups))
    grams, drawn = np.zeros((basis.shape[1], basis.shape[1], reps)), np.zeros(reps, dtype=np.int64)
    for span, block in blocks(rows, shift):
        coordinates = block @ basis
        for start in range(0, reps, _REPLICATES_AT_ONCE):
            some = np.arange(start, min(start + _REPLICATES_AT_ONCE, reps))
            counts = poisson_counts(keys[span], seed, some)
            grams[:, :, some] += batch.cross_products(coordinates, counts)
            drawn[some] += counts.sum(axis=1, dtype=np.int64)
    return grams, drawn, np.unique(keys)[:2]


def _hash(labels: pd.Series) -> Array:
    """Hash by value, whatever dtype a partition happens to give the labels."""
    codes, distinct = pd.factorize(labels)
    plain = (int(v) if isinstance(v, float) and v.is_integer() else v for v in distinct.tolist())
    return pd.util.hash_array(np.array([str(value) for value in plain], dtype=object))[codes]


def _merge(parts: Sequence[_Sums]) -> _Sums:
    grams, drawn, keys = zip(*parts, strict=True)
    return add_up(grams), add_up(drawn), np.unique(np.concatenate(keys))[:2]
