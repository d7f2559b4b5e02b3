"""Noise that is correlated within clusters or periods: summed by label, so partitions merge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels.core import cluster_blocks, sandwich
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Noise
from ridgemodels.core.parallel import add_up
from ridgemodels.core.residuals import Residuals
from ridgemodels.core.sandwich import ExactRows
from ridgemodels.design.clusters import (
    Clusters,
    check_clusters,
    clusters_of,
    intersection,
    merge_by_label,
)
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.inference.cov_types import CovType, period_codes
from ridgemodels.inference.nesting import CrossedEffects, crossed_effects, nested_factors

# A cluster with less leverage than this in all hides little of any coefficient's noise.
_HEAVY = 0.6


@dataclass(frozen=True)
class _Summed:
    """``Σ s s'`` over `count` clusters, and the labels of those with much leverage."""

    meat: Array
    count: int
    heavy: pd.Index

    @classmethod
    def of(cls, sums: Array, labels: pd.Index) -> "_Summed":
        return cls((sums.T @ sums)[:-1, :-1], len(sums), labels[sums[:, -1] > _HEAVY])


def cluster_noise(prepared: Prepared, cov_type: CovType, residuals: Residuals) -> Noise:
    """Return ``Σ s s'`` over clusters; for two ways, the sum of both less their intersection's."""
    residuals, rest = _corrected(prepared, cov_type, residuals)
    parts, exact = _parts(prepared, cov_type, residuals)
    counts = [part.count for part in parts]
    check_clusters(min(counts))
    # statsmodels corrects each part by its own count, and fixest all by the smallest.
    by_part = [min(counts)] * len(parts) if prepared.problem.spectrum.absorbed else counts
    factors = [rest * _by_count(count, cov_type, residuals) for count in by_part]
    meats = [factor * part.meat for factor, part in zip(factors, parts, strict=True)]
    visible = [
        _visible(prepared, residuals, way, part.heavy) * factor
        for way, part, factor in zip(cov_type.groups, parts, factors, strict=False)
        if len(part.heavy)
    ]
    meat = add_up(meats[:2]) - sum(meats[2:])
    sizes = np.sqrt(sum(np.diag(part) for part in meats))
    return Noise(meat, sizes, exact.lost, exact.piloted, tuple(counts[:2]), tuple(visible))


def _parts(
    prepared: Prepared, cov_type: CovType, residuals: Residuals
) -> tuple[list[_Summed], ExactRows]:
    """Sum the scores by each clustering, and then by the intersection of two."""
    rows, ways, by_row = prepared.rows, [[way] for way in cov_type.groups], []
    if len(ways) == 2 and rows.lazy:
        ways.append(cov_type.groups)
    elif len(ways) == 2:
        cells = intersection(*cov_type.groups)
        if cells.max() + 1 < prepared.nobs:
            ways.append([cells])
        else:  # a row to each cell, as with firms and years: its sums would be a copy of the data
            meat, _ = rows.reduce(partial(sandwich.heteroskedastic_meat, residuals=residuals))
            by_row.append(_Summed(meat, prepared.nobs, pd.Index([])))
    work = partial(_sums, residuals=residuals, ways=ways)
    parts, exact = rows.reduce(work, _merge_sums, _summed, _named(cov_type))
    return parts + by_row, exact


def period_noise(prepared: Prepared, cov_type: CovType, residuals: Residuals) -> Noise:
    """Return Driscoll and Kraay's meat: Newey and West's, of the scores summed by period."""
    rows = prepared.rows.in_memory("Driscoll-Kraay", "")
    codes, times = period_codes(prepared)
    # statsmodels' and fixest's factor counts every effect, those of the periods too.
    groups = [] if prepared.problem.spectrum.df else [codes]
    residuals, rest = _corrected(prepared, replace(cov_type, groups=groups), residuals)
    (sums,), exact = sandwich.cluster_sums(rows, residuals, [(codes, len(times))])
    meat, squares = sandwich.autocorrelated_meat([(times, sums[:, :-1])], cov_type.lag_weights)
    factor = rest * _by_count(len(times), cov_type, residuals)
    heavy = pd.Index(np.flatnonzero(sums[:, -1] > _HEAVY))
    visible = (factor * _visible(prepared, residuals, codes, heavy),) if len(heavy) else ()
    sizes = np.sqrt(factor * squares)
    return Noise(factor * meat, sizes, exact.lost, exact.piloted, (len(times),), visible)


def jackknife_noise(prepared: Prepared, cov_type: CovType, residuals: Residuals) -> Noise:
    """Return CR3's meat, in which a cluster's residuals are multiplied by ``(I − H_gg)⁻¹``."""
    problem, (way,) = prepared.problem, cov_type.groups
    # The pilot's residuals are at their full size already.
    plain = cluster_noise(prepared, cov_type, residuals)
    if not problem.spectrum.sigma2 > 0:
        return plain
    crossed = crossed_effects(prepared, cov_type.groups) if residuals.dummies is None else None
    size = residuals.size
    width = size + 1 + (0 if crossed is None else crossed.size)
    height = min(prepared.nobs, plain.counts[0] * width)
    _limits.check_cells(height, width, "CR3", "Use cov_type='cluster'.")
    # So that no column dwarfs another when a cluster's rows are condensed.
    unit = np.sqrt(problem.spectrum.rss)
    work = partial(_jackknife_rows, residuals=residuals, way=way, crossed=crossed, unit=unit)
    finish = partial(_jackknife, size=size)
    meat, hidden = prepared.rows.reduce(work, _merge_rows, finish, _named(cov_type))
    jackknife = Noise.of(meat * unit**2)
    visible = (np.eye(size) - hidden,) if hidden.any() else ()
    return replace(plain, meat=jackknife.meat, sizes=jackknife.sizes, visible=visible)


def _corrected(
    prepared: Prepared, cov_type: CovType, residuals: Residuals
) -> tuple[Residuals, float]:
    """Return residuals that carry ``(n − 1)/(n − K)``, and any factor that the pilot's need."""
    spectrum = prepared.problem.spectrum
    if spectrum.df and not cov_type.correct:
        return residuals, 1.0
    n, used, nested_levels = spectrum.nobs, len(prepared.problem.coordinates), 0
    if spectrum.absorbed:
        counts, nested = nested_factors(prepared, cov_type.groups)
        nested_levels = int(counts[nested].max(initial=0))
        used += counts[~nested].sum() - (len(counts) - 1) + nested.sum()
    if not spectrum.df:
        # A cluster's sum loses nothing to its own effects, so it needs no making up for them.
        return residuals, 1 - nested_levels / n
    return replace(residuals, factor=(n - 1) / (n - used if n > used else spectrum.df)), 1.0


def _by_count(count: int, cov_type: CovType, residuals: Residuals) -> float:
    return count / (count - 1) if cov_type.correct and residuals.problem.spectrum.df else 1.0


def _named(cov_type: CovType) -> list[str]:
    return [way for way in cov_type.groups if isinstance(way, str)]


_Sums = tuple[list[pd.DataFrame], ExactRows]


def _sums(rows: Rows, residuals: Residuals, ways: list[list[Any]]) -> _Sums:
    found = [clusters_of(way, rows.cluster_labels) for way in ways]
    sums, exact = sandwich.cluster_sums(rows, residuals, [(c.codes, len(c.labels)) for c in found])
    pairs = zip(sums, found, strict=True)
    return [pd.DataFrame(part, clusters.labels, copy=False) for part, clusters in pairs], exact


def _merge_sums(parts: Sequence[_Sums]) -> _Sums:
    tables, exact = zip(*parts, strict=True)
    return [merge_by_label(way).sum() for way in zip(*tables, strict=True)], add_up(exact)


def _summed(sums: _Sums) -> tuple[list[_Summed], ExactRows]:
    return [_Summed.of(table.to_numpy(), table.index) for table in sums[0]], sums[1]


def _visible(prepared: Prepared, residuals: Residuals, way: Any, heavy: pd.Index) -> Array:
    """Return the expectation of ``Σ s s'`` under a variance of 1, as far as `heavy` lowers it."""
    work = partial(_heavy_rows, residuals=residuals, way=way, heavy=heavy)
    hidden = prepared.rows.reduce(work, _merge_rows, _hidden, [way] if isinstance(way, str) else [])
    size = residuals.size
    return residuals.factor * (np.eye(size) - np.pad(hidden, (0, size - len(hidden))))


def _heavy_rows(rows: Rows, residuals: Residuals, way: Any, heavy: pd.Index) -> pd.DataFrame:
    clusters = clusters_of([way], rows.cluster_labels)
    wanted = clusters.labels.isin(heavy)

    def pieces() -> Any:
        for chunk in residuals.chunks(rows):
            codes = clusters.codes[chunk.rows]
            chosen = wanted[codes] & (chunk.leverage > 0)
            yield codes[chosen], chunk.coordinates[: residuals.unshrunk].T[chosen]

    return _by_label(clusters, pieces())


def _jackknife_rows(
    rows: Rows, residuals: Residuals, way: Any, crossed: CrossedEffects | None, unit: float
) -> pd.DataFrame:
    clusters = clusters_of([way], rows.cluster_labels)

    def pieces() -> Any:
        for chunk in residuals.chunks(rows):
            columns = [chunk.coordinates.T, chunk.errors[:, None] / unit]
            if crossed is not None:
                columns.insert(1, crossed.coordinates(rows, chunk.rows))
            yield clusters.codes[chunk.rows], np.hstack(columns)

    return _by_label(clusters, pieces())


def _by_label(clusters: Clusters, pieces: Any) -> pd.DataFrame:
    codes, values = cluster_blocks.condense(pieces)
    return pd.DataFrame(values, clusters.labels[codes], copy=False)


def _merge_rows(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat([part for part in parts if len(part)] or parts[:1])
    clusters = Clusters(*table.index.factorize())
    return _by_label(clusters, [(clusters.codes, table.to_numpy())])


def _hidden(table: pd.DataFrame) -> Array:
    return cluster_blocks.hidden_share(table.index.factorize()[0], table.to_numpy())


def _jackknife(table: pd.DataFrame, size: int) -> tuple[Array, Array]:
    return cluster_blocks.jackknife_meat(table.index.factorize()[0], table.to_numpy(), size)
