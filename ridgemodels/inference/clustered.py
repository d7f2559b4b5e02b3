"""Noise that is correlated within clusters or periods: summed by label, so partitions merge."""

from collections.abc import Iterator, Sequence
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
from ridgemodels.core.sandwich import RowTally
from ridgemodels.design.clusters import (
    check_clusters,
    clusters_of,
    condensed_by_label,
    intersection,
    merge_by_label,
    merge_condensed,
    named,
)
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.inference.cov_types import CovType, period_codes
from ridgemodels.inference.nesting import CrossedEffects, crossed_effects, nested_factors
from ridgemodels.inference.visibility import HEAVY, visible_noise


@dataclass(frozen=True)
class _Summed:
    """``Σ s s'`` over `count` clusters, and the labels of those with much leverage."""

    meat: Array
    count: int
    heavy: pd.Index

    @classmethod
    def of(cls, sums: Array, labels: pd.Index) -> "_Summed":
        return cls((sums.T @ sums)[:-1, :-1], len(sums), labels[sums[:, -1] > HEAVY])


def cluster_noise(prepared: Prepared, cov_type: CovType, residuals: Residuals) -> Noise:
    """Return ``Σ s s'`` over clusters; for two ways, the sum of both less their intersection's."""
    residuals, rest = _corrected(prepared, cov_type, residuals)
    parts, seen = _parts(prepared, cov_type, residuals)
    counts = [part.count for part in parts]
    check_clusters(min(counts))
    # statsmodels corrects each part by its own count, and fixest all by the smallest.
    by_part = [min(counts)] * len(parts) if prepared.problem.spectrum.absorbed else counts
    factors = [rest * _by_count(count, cov_type, residuals) for count in by_part]
    meats = [factor * part.meat for factor, part in zip(factors, parts, strict=True)]
    heavy = [(way, p.count, p.heavy) for way, p in zip(cov_type.groups, parts, strict=False)]
    visible = partial(visible_noise, prepared, residuals, seen.top_leverage, heavy, factors)
    meat = add_up(meats[:2]) - sum(meats[2:])
    sizes = np.sqrt(sum(np.diag(part) for part in meats))
    return Noise(meat, sizes, seen.lost, seen.piloted, tuple(counts[:2]), visible)


def _parts(
    prepared: Prepared, cov_type: CovType, residuals: Residuals
) -> tuple[list[_Summed], RowTally]:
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
    parts, seen = rows.reduce(work, _merge_sums, _summed, named(cov_type.groups))
    return parts + by_row, seen


def period_noise(prepared: Prepared, cov_type: CovType, residuals: Residuals) -> Noise:
    """Return Driscoll and Kraay's meat: Newey and West's, of the scores summed by period."""
    rows = prepared.rows.in_memory("Driscoll-Kraay", "")
    codes, times = period_codes(prepared)
    # statsmodels' and fixest's factor counts every effect, those of the periods too.
    groups = [] if prepared.problem.spectrum.df else [codes]
    residuals, rest = _corrected(prepared, replace(cov_type, groups=groups), residuals)
    (sums,), seen = sandwich.cluster_sums(rows, residuals, [(codes, len(times))])
    meat, squares = sandwich.autocorrelated_meat([(times, sums[:, :-1])], cov_type.lag_weights)
    factor = rest * _by_count(len(times), cov_type, residuals)
    heavy = [(codes, len(times), pd.Index(np.flatnonzero(sums[:, -1] > HEAVY)))]
    visible = partial(visible_noise, prepared, residuals, seen.top_leverage, heavy, [factor])
    sizes = np.sqrt(factor * squares)
    return Noise(factor * meat, sizes, seen.lost, seen.piloted, (len(times),), visible)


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
    meat, hidden = prepared.rows.reduce(work, merge_condensed, finish, named(cov_type.groups))
    if plain.piloted:
        hidden = hidden - prepared.rows.reduce(partial(_piloted_share, residuals=residuals))
    jackknife = Noise.of(meat * unit**2)
    visible = (np.eye(size) - hidden,) if hidden.any() else ()
    return replace(plain, meat=jackknife.meat, sizes=jackknife.sizes, find_visible=lambda: visible)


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
        return replace(residuals, summed=True), 1 - nested_levels / spectrum.informative_rows
    return replace(residuals, factor=(n - 1) / (n - used if n > used else spectrum.df)), 1.0


def _by_count(count: int, cov_type: CovType, residuals: Residuals) -> float:
    return count / (count - 1) if cov_type.correct and residuals.problem.spectrum.df else 1.0


_Sums = tuple[list[pd.DataFrame], RowTally]


def _sums(rows: Rows, residuals: Residuals, ways: list[list[Any]]) -> _Sums:
    found = [clusters_of(way, rows.cluster_labels) for way in ways]
    sums, seen = sandwich.cluster_sums(rows, residuals, [(c.codes, len(c.labels)) for c in found])
    pairs = zip(sums, found, strict=True)
    return [pd.DataFrame(part, clusters.labels, copy=False) for part, clusters in pairs], seen


def _merge_sums(parts: Sequence[_Sums]) -> _Sums:
    tables, seen = zip(*parts, strict=True)
    return [merge_by_label(way).sum() for way in zip(*tables, strict=True)], add_up(seen)


def _summed(sums: _Sums) -> tuple[list[_Summed], RowTally]:
    return [_Summed.of(table.to_numpy(), table.index) for table in sums[0]], sums[1]


def _jackknife_rows(
    rows: Rows, residuals: Residuals, way: Any, crossed: CrossedEffects | None, unit: float
) -> pd.DataFrame:
    clusters = clusters_of([way], rows.cluster_labels)

    def pieces() -> Iterator[tuple[Array, Array]]:
        for chunk in residuals.chunks(rows):
            columns = [chunk.coordinates.T, chunk.errors[:, None] / unit]
            if crossed is not None:
                columns.insert(1, crossed.coordinates(rows, chunk.rows))
            yield clusters.codes[chunk.rows], np.hstack(columns)

    return condensed_by_label(clusters, pieces())


def _piloted_share(rows: Rows, residuals: Residuals) -> Array:
    """Return ``Σ q q'`` over the rows whose noise a pilot's residual shows."""
    chunks = residuals.chunks(rows)
    columns = np.hstack([c.coordinates[:, np.setdiff1d(c.exact, c.lost)] for c in chunks])
    return columns @ columns.T


def _jackknife(table: pd.DataFrame, size: int) -> tuple[Array, Array]:
    return cluster_blocks.jackknife_meat(table.index.factorize()[0], table.to_numpy(), size)
