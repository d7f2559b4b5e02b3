"""How much of the noise the sums of a few clusters' residuals can show.

Least squares takes out of a cluster's residuals whatever that cluster alone determines. Under a
variance of 1, ``Σ s s'`` then has the expectation ``I − Σ Q_g' H_gg Q_g``, and not I.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels.core import cluster_blocks
from ridgemodels.core.blocks import Array, DenseSource, gather, times
from ridgemodels.core.residuals import Residuals
from ridgemodels.design.clusters import clusters_of, condensed_by_label, merge_condensed, named
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.inference.nesting import CrossedEffects, crosses_few_clusters, few_crossed_effects

# A cluster with less leverage than this in all hides little of any coefficient's noise.
HEAVY = 0.6
# No row of a sample stands for more leverage than this, so each direction has 25 rows or more.
_MOST_PER_ROW = 0.04
# Where a sample shows this share in every direction, the exact share is well above one half.
_PLAINLY_VISIBLE = 0.75


def visible_noise(
    prepared: Prepared,
    residuals: Residuals,
    top_leverage: float,
    clusterings: list[tuple[Any, int, pd.Index]],
    factors: list[float],
) -> tuple[Array, ...]:
    """Return the expectation of ``factor · Σ s s'`` for each clustering that may hide much.

    Each comes with its number of clusters, and the labels of the heavy ones. `top_leverage` is
    the largest of any row.
    """
    found, share = [], top_leverage / _MOST_PER_ROW
    for (way, count, heavy), factor in zip(clusterings, factors, strict=False):
        if residuals.dummies is None and crosses_few_clusters(prepared, way, count):
            # Neither `heavy` nor a sample counts the effects' leverage: take every row.
            found.append(_visible(prepared, residuals, way, None, factor, 1.0))
        elif len(heavy):
            found.append(_visible(prepared, residuals, way, heavy, factor, share))
    return tuple(visible for visible in found if visible is not None)


def _visible(
    prepared: Prepared,
    residuals: Residuals,
    way: Any,
    heavy: pd.Index | None,
    factor: float,
    share: float,
) -> Array | None:
    """A small `share` of the rows can show that little is hidden, and spare a whole pass."""
    size = residuals.unshrunk

    def expected(work: Any) -> Array:
        finish = partial(_hidden, size=size)
        hidden = prepared.rows.reduce(work, merge_condensed, finish, named([way]))
        shown = np.eye(residuals.size) - np.pad(hidden, (0, residuals.size - size))
        return factor * residuals.factor * shown

    if share < 0.25 and residuals.dummies is None:
        rough = expected(partial(_sampled_rows, residuals=residuals, way=way, share=share))
        if np.linalg.eigvalsh(rough)[0] > _PLAINLY_VISIBLE:
            return None
    crossed = few_crossed_effects(prepared, [way]) if residuals.dummies is None else None
    work = partial(_heavy_rows, residuals=residuals, way=way, heavy=heavy, crossed=crossed)
    return expected(work)


def _sampled_rows(rows: Rows, residuals: Residuals, way: Any, share: float) -> pd.DataFrame:
    clusters, problem = clusters_of([way], rows.cluster_labels), residuals.problem
    chosen = np.flatnonzero(np.random.default_rng(0).random(rows.nobs) < share)
    weights = np.ones(len(chosen)) if rows.weights is None else rows.weights[chosen]
    sample = DenseSource(gather(rows, chosen), weights / share)
    basis = problem.row_basis(problem.least_squares)[:, : residuals.unshrunk]
    coordinates = times(sample, problem.origin, basis)
    return condensed_by_label(clusters, [(clusters.codes[chosen], coordinates)])


def _heavy_rows(
    rows: Rows,
    residuals: Residuals,
    way: Any,
    heavy: pd.Index | None,
    crossed: CrossedEffects | None,
) -> pd.DataFrame:
    clusters = clusters_of([way], rows.cluster_labels)
    wanted = clusters.labels.isin(clusters.labels if heavy is None else heavy)

    def pieces() -> Iterator[tuple[Array, Array]]:
        for chunk in residuals.chunks(rows):
            codes, root = clusters.codes[chunk.rows], chunk.coordinates[: residuals.unshrunk].T
            if crossed is not None:
                root = np.hstack([root, crossed.coordinates(rows, chunk.rows)])
            chosen = wanted[codes] & (chunk.leverage > 0)
            yield codes[chosen], root[chosen]

    return condensed_by_label(clusters, pieces())


def _hidden(table: pd.DataFrame, size: int) -> Array:
    return cluster_blocks.hidden_share(table.index.factorize()[0], table.to_numpy(), size)
