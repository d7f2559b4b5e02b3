"""How absorbed effects lie to clusters: each level within one cluster, or across them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ridgemodels._errors import RidgeError
from ridgemodels.core.absorb import RowEffects
from ridgemodels.core.blocks import Array
from ridgemodels.core.parallel import add_each
from ridgemodels.design.clusters import clusters_of, merge_by_label, named
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared

# A basis of the effects' dummies is dense, and takes an eigendecomposition of this size.
MOST_LEVELS = 3000
# So many cost little beside the regressors.
_FEW_LEVELS = 100
# An effect whose levels spread over more clusters than this hides little of their noise.
_FEW_CLUSTERS = 5

# By clustering and factor: the cluster of each level, or None if some level has two.
_Homes = dict[tuple[int, int], pd.Series | None]


def nested_factors(prepared: Prepared, groups: list[Any]) -> tuple[Array, Array]:
    """Return each factor's number of levels, and whether it is nested in either clustering."""
    work = partial(_homes, groups=groups)
    found = prepared.rows.reduce(work, _merge_homes, _nested, named(groups))
    counts = _counts(prepared)
    return counts, np.isin(np.arange(len(counts)), found)


def _counts(prepared: Prepared) -> Array:
    assert prepared.design.effects is not None
    return np.array(prepared.design.effects.counts)


def _effects(rows: Rows) -> RowEffects:
    assert rows.effects is not None
    return rows.effects


def _homes(rows: Rows, groups: list[Any]) -> _Homes:
    homes: _Homes = {}
    for way, given in enumerate(groups):
        clusters = clusters_of([given], rows.cluster_labels)
        for factor, levels in enumerate(_effects(rows).codes):
            homes[way, factor] = None
            home = np.full(_effects(rows).projection.counts[factor], -1)
            if len(home) < len(clusters.labels):
                continue
            home[levels] = clusters.codes
            if (home[levels] == clusters.codes).all():
                present = np.flatnonzero(home >= 0)
                homes[way, factor] = pd.Series(clusters.labels[home[present]], present)
    return homes


def _merge_homes(parts: Sequence[_Homes]) -> _Homes:
    homes: _Homes = dict.fromkeys(parts[0])
    for key in homes:
        if all(part[key] is not None for part in parts):
            by_level = pd.concat([part[key] for part in parts]).groupby(level=0)
            if by_level.nunique().max() == 1:
                homes[key] = by_level.first()
    return homes


def _nested(homes: _Homes) -> list[int]:
    return [factor for (_, factor), home in homes.items() if home is not None]


@dataclass(frozen=True)
class CrossedEffects:
    """An orthonormal basis of the effects' dummies, less those of the nested factor `anchor`.

    `root` takes the other factors' dummies to that basis, and `means` has the result's mean in
    each level of the anchor.
    """

    anchor: int | None
    root: Array
    means: Array | None

    @property
    def size(self) -> int:
        return self.root.shape[1]

    def coordinates(self, rows: Rows, span: slice) -> Array:
        """Return these rows of the basis."""
        out = self.unweighted(rows, span)
        return out if rows.weights is None else out * np.sqrt(rows.weights[span, None])

    def unweighted(self, rows: Rows, span: slice) -> Array:
        """As `coordinates`, for rows of weight 1."""
        out = _dummies(rows, _others(rows, self.anchor), span) @ self.root
        if self.anchor is not None and self.means is not None:
            out -= self.means[_effects(rows).codes[self.anchor][span]]
        return out


def crossed_effects(prepared: Prepared, groups: list[Any]) -> CrossedEffects | None:
    """Return the effects that count in a cluster's leverage; None if all are nested."""
    levels, anchor = _crossed_levels(prepared, groups)
    if levels > MOST_LEVELS:
        raise RidgeError(
            f"CR3 needs at most {MOST_LEVELS:,} levels of absorbed effects beside one that is "
            f"nested in the clusters, and these have {levels:,}. Use cov_type='cluster'."
        )
    return effects_basis(prepared, anchor) if levels else None


def few_crossed_effects(prepared: Prepared, groups: list[Any]) -> CrossedEffects | None:
    """As `crossed_effects`, but None where they would be costly."""
    levels, anchor = _crossed_levels(prepared, groups)
    return effects_basis(prepared, anchor) if 0 < levels <= _FEW_LEVELS else None


def crosses_few_clusters(prepared: Prepared, way: Any, count: int) -> bool:
    """Whether an effect of few levels is not nested, yet a typical level spans few clusters.

    So it is with two states, clustered by state and year. `count` is the number of clusters.
    """
    if not prepared.problem.spectrum.absorbed:
        return False
    levels = _counts(prepared)
    factors = np.flatnonzero((levels <= _FEW_LEVELS) & (count <= _FEW_CLUSTERS * levels))
    if not len(factors):
        return False
    work = partial(_cell_sizes, way=way, factors=factors)
    return prepared.rows.reduce(work, _merge_sizes, _spans_few, named([way]))


def _cell_sizes(rows: Rows, way: Any, factors: Array) -> list[pd.DataFrame]:
    """Count the rows by cluster and level, for each factor."""
    (codes, labels), effects, tables = clusters_of([way], rows.cluster_labels), _effects(rows), []
    for factor in factors:
        count = effects.projection.counts[factor]
        cells = codes.astype(np.int64) * count + effects.codes[factor]
        sizes = np.bincount(cells, minlength=len(labels) * count)
        tables.append(pd.DataFrame(sizes.reshape(-1, count), labels))
    return tables


def _merge_sizes(parts: Sequence[list[pd.DataFrame]]) -> list[pd.DataFrame]:
    return [merge_by_label(tables).sum() for tables in zip(*parts, strict=True)]


def _spans_few(tables: list[pd.DataFrame]) -> bool:
    return any(
        np.count_nonzero(sizes) > sizes.shape[1]
        and _FEW_CLUSTERS * np.sum(sizes**2 / sizes.sum(axis=0)) > sizes.sum()
        for sizes in (table.to_numpy(float) for table in tables)
    )


def _crossed_levels(prepared: Prepared, groups: list[Any]) -> tuple[int, int | None]:
    """Count the levels beside the largest nested factor's, and say which factor that is."""
    if not prepared.problem.spectrum.absorbed:
        return 0, None
    counts, nested = nested_factors(prepared, groups)
    if nested.all():
        return 0, None
    anchor = int(np.argmax(counts * nested)) if nested.any() else None
    return int(counts.sum() - (counts * nested).max()), anchor


def effects_basis(prepared: Prepared, anchor: int | None = None) -> CrossedEffects:
    """Return an orthonormal basis of the effects' dummies, less any `anchor`'s."""
    gram, shared = prepared.rows.reduce(partial(_cross_products, anchor=anchor), add_each)
    gram, shares = gram.toarray(), None
    unit = np.sqrt(gram.diagonal())
    if anchor is not None:
        totals = shared.sum(axis=1) / (len(_counts(prepared)) - 1)
        shares = sparse.diags_array(1 / totals) @ shared
        gram -= (shared.T @ shares).toarray()
    values, vectors = np.linalg.eigh(gram / np.outer(unit, unit))
    live = values > 1e-10
    root = vectors[:, live] / np.sqrt(values[live]) / unit[:, None]
    return CrossedEffects(anchor, root, None if shares is None else shares @ root)


def _others(rows: Rows, anchor: int | None) -> list[int]:
    return [factor for factor in range(len(_effects(rows).codes)) if factor != anchor]


def _dummies(rows: Rows, factors: list[int], span: slice) -> Any:
    parts = []
    for factor in factors:
        levels, count = _effects(rows).codes[factor][span], _effects(rows).projection.counts[factor]
        entries = (np.ones(len(levels)), levels, np.arange(len(levels) + 1))
        parts.append(sparse.csr_array(entries, (len(levels), count)))
    return sparse.hstack(parts, format="csr")


def _cross_products(rows: Rows, anchor: int | None) -> tuple[Any, Any]:
    """Return ``D'WD`` for the other factors, and its block between the anchor and them."""
    others = _dummies(rows, _others(rows, anchor), slice(None))
    weighted = others if rows.weights is None else sparse.diags_array(rows.weights) @ others
    shared = 0 if anchor is None else _dummies(rows, [anchor], slice(None)).T @ weighted
    return others.T @ weighted, shared
