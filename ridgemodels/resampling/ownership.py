"""Find the effects that lie within single clusters, so that each copy of one gets its own.

Copies of a cluster have equal effects, so a resample holds the cluster once, with more weight.
What differs is counted here: the degrees of freedom, and the penalty on a shrunken dummy.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ridgemodels.core.blocks import Array, blocks
from ridgemodels.core.linalg import column_lengths
from ridgemodels.core.moments import Moments
from ridgemodels.core.penalty import Penalty
from ridgemodels.design.row_set import RowSet
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.inference.fit import Fit

# How often each of some clusters was drawn, given their keys.
CountsOf = Callable[[Array], Array]
_NONE = np.iinfo(np.int64)


def _nothing() -> Array:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class Ownership:
    """`holders` has a cluster's key once for each unshrunk effect within it, absorbed or a dummy.

    `columns` are the places in ``[1, X]`` of dummies, shrunk or not, and `owners` their clusters.
    `crossed` says that some absorbed effect reaches across clusters; `nested` lists the others.
    `has_base` says that the dummies omit a level, whose effect the intercept then is.
    """

    crossed: bool = False
    holders: Array = field(default_factory=_nothing)
    columns: Array = field(default_factory=_nothing)
    owners: Array = field(default_factory=_nothing)
    nested: tuple[int, ...] = ()
    has_base: bool = False

    def untestable(self, fit: Fit) -> tuple[int, ...]:
        """Return the places in ``[1, X]`` of the coefficients that are single clusters' effects."""
        shrunken = fit.stats.g.any() and fit.prepared.problem.penalty.factors[self.columns].all()
        intercept = self.has_base and not shrunken and fit.prepared.first == 0
        return (0, *self.columns.tolist()) if intercept else tuple(self.columns.tolist())

    def copied_effects(self, counts_of: CountsOf) -> int:
        """Count the unshrunk effects of each cluster's second and later copies."""
        return int(np.sum(np.maximum(counts_of(self.holders), 1) - 1, dtype=np.int64))

    def penalty(self, penalty: Penalty, resample: Moments, counts_of: CountsOf) -> Penalty:
        """Penalize each dummy as its copies together would be, each on its own scale."""
        if not penalty.factors[self.columns].any():
            return penalty
        copies = np.maximum(counts_of(self.owners), 1).astype(float)
        if penalty.scaling == "none":
            more = copies
        elif penalty.centred:
            whole = column_lengths(resample.about(0 * resample.shift)[:, self.columns]) ** 2
            centred = column_lengths(resample.factor[1:, self.columns]) ** 2
            varies = centred > 1e-12 * whole
            apart = whole - (whole - centred) / copies
            more = np.divide(apart, centred, out=np.ones_like(apart), where=varies)
        else:
            return penalty
        factors = penalty.factors.copy()
        factors[self.columns] *= more
        for block in penalty.blocks:  # a level that is tied to its neighbours is one level still
            factors[block.columns] = penalty.factors[block.columns]
        return replace(penalty, factors=factors)


def find_ownership(
    prepared: Prepared, rows: RowSet, keys_of: Callable[[Rows], Array], reads: Sequence[str] = ()
) -> Ownership:
    """Look, in one pass, for the effects and the terms whose every level is within a cluster."""
    design = prepared.design
    terms = [
        prepared.labels.get_indexer(columns)
        for columns in design.names.terms.values()
        if len(columns) > 1
    ]
    if design.effects is None and not terms:
        return Ownership()
    ranges = rows.reduce(partial(_key_ranges, keys_of=keys_of, terms=terms), _merge, columns=reads)
    within = [np.all(low >= high) for low, high in ranges]
    holders, columns, owners = [_nothing()], [_nothing()], [_nothing()]
    has_base = False
    for term, (keys, highest), inside in zip(terms, ranges, within, strict=False):
        if inside:
            used = keys == highest
            has_base |= bool(used[-1])
            columns.append(term[used[:-1]])
            owners.append(keys[:-1][used[:-1]])
            if not prepared.problem.penalty.factors[term].any():
                holders.append(keys[used])
    levels = zip(ranges[len(terms) :], within[len(terms) :], strict=True)
    nested = {at: ends[0] for at, (ends, inside) in enumerate(levels) if inside}
    if design.effects is not None:
        unlinked = design.effects.absorption.projection.unlinked_levels(nested)
        holders += [nested[at][levels] for at, levels in unlinked.items()]
    return Ownership(
        crossed=not all(within[len(terms) :]),
        holders=np.concatenate(holders),
        columns=np.concatenate(columns),
        owners=np.concatenate(owners),
        nested=tuple(nested),
        has_base=has_base,
    )


def _key_ranges(rows: Rows, keys_of: Callable[[Rows], Array], terms: list[Array]) -> list[Array]:
    """Return the lowest and highest key by level: each term's (its base last), each effect's."""
    keys, effects = keys_of(rows).astype(np.int64), rows.effects
    sizes = [len(term) + 1 for term in terms] + (effects.projection.counts if effects else [])
    ranges = [np.tile([[_NONE.max], [_NONE.min]], size) for size in sizes]

    def widen(ends: Array, levels: Array, found: Array) -> None:
        np.minimum.at(ends[0], levels, found)
        np.maximum.at(ends[1], levels, found)

    source = effects.raw if effects else rows
    for span, block in blocks(source, np.zeros(rows.width), weighted=False) if terms else ():
        for term, ends in zip(terms, ranges, strict=False):
            used = block[:, term] != 0
            at, levels = np.nonzero(np.column_stack([used, ~used.any(axis=1)]))
            widen(ends, levels, keys[span][at])
    for codes, ends in zip(effects.codes if effects else [], ranges[len(terms) :], strict=True):
        widen(ends, codes, keys)
    return ranges


def _merge(parts: Sequence[list[Array]]) -> list[Array]:
    stacks = (np.array(ranges) for ranges in zip(*parts, strict=True))
    return [np.array([stack[:, 0].min(axis=0), stack[:, 1].max(axis=0)]) for stack in stacks]
