"""The effects after a formula's '|': their levels, and which rows have which."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core.absorb import Absorption
from ridgemodels.core.blocks import Array
from ridgemodels.core.groups import not_singletons, renumber
from ridgemodels.design.sample import Sample
from ridgemodels.formula import dates
from ridgemodels.formula.kinds import kind_of
from ridgemodels.formula.levels import factorize, plain_labels, sorted_order
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import Term


def effect_name(term: Term) -> str:
    return "^".join(map(str, term))


def effect_columns(table: Snapshot, terms: Sequence[Term], rows: Array | None) -> pd.DataFrame:
    """Return the columns that the effects read, as stored, for the chosen rows."""
    names = dict.fromkeys(str(name) for term in terms for name in term)
    frame = pd.DataFrame({name: table.raw(name).array for name in names}, copy=False)
    return frame if rows is None else frame.take(rows)


@dataclass(frozen=True)
class Levels:
    """The labels of each effect's levels, in order; a crossed effect's are a MultiIndex."""

    terms: tuple[Term, ...]
    labels: list[pd.Index]

    def codes(self, table: Snapshot, rows: Array | None) -> list[Array]:
        """Return the level of each chosen row, or −1 where it is none of these."""
        frame = effect_columns(table, self.terms, rows)
        codes = []
        for term, labels in zip(self.terms, self.labels, strict=True):
            own, distinct = _number(frame, term)
            if any(kind_of(frame[str(name)]) == "dates" for name in term):
                distinct, labels = dates.as_levels(distinct, labels)
            codes.append(labels.get_indexer(distinct)[own])
        return codes

    def select(self, sample: Sample) -> list[Array]:
        """Drop a sample's rows whose levels are not these, and return the others' codes."""
        codes = self.codes(sample.table, sample.rows)
        kept = np.flatnonzero(np.min(codes, axis=0) >= 0)
        sample.drop_singletons(kept)
        return [factor[kept] for factor in codes]


def find_levels(
    frame: pd.DataFrame, terms: tuple[Term, ...], singletons: str, rows: Array | None = None
) -> tuple[Levels, list[Array], Array]:
    """Number the levels. Return them, their codes in the rows that are kept, and those rows.

    `rows` says how many rows of the data each row of `frame` stands for.
    """
    codes, labels = map(list, zip(*(_number(frame, term) for term in terms), strict=True))
    kept = not_singletons(codes, rows) if singletons == "drop" else np.arange(len(frame))
    if not len(kept):
        raise RidgeError(
            f"The effects {listing(map(effect_name, terms))} leave no variation: every row is, or "
            "becomes, the only one of a level. Absorb fewer or coarser effects."
        )
    if len(kept) < len(frame):
        for at, factor in enumerate(codes):
            codes[at], present = renumber(factor[kept])
            labels[at] = labels[at][present]
    return Levels(terms, labels), codes, kept


def _number(frame: pd.DataFrame, term: Term) -> tuple[Array, pd.Index]:
    """Number one effect's levels in sorted order, so that the rows' order does not matter."""
    codes, labels = _number_column(frame[str(term[0])])
    arrays = [labels]
    for name in term[1:]:
        more, labels = _number_column(frame[str(name)])
        codes, pairs = pd.factorize(codes.astype(np.int64) * len(labels) + more, sort=True)
        arrays = [*(array[pairs // len(labels)] for array in arrays), labels[pairs % len(labels)]]
    index = arrays[0] if len(term) == 1 else pd.MultiIndex.from_arrays(arrays)
    return codes.astype(np.int32), index


def _number_column(values: pd.Series) -> tuple[Array, pd.Index]:
    if len(values) and isinstance(values.dtype, np.dtype) and values.dtype.kind == "i":
        whole = values.to_numpy(dtype=np.int64)
        low = int(whole.min())
        if int(whole.max()) - low < 4 * len(whole):  # close enough together to count, not hash
            codes, present = renumber(whole - low)
            return codes, pd.Index((present + low).astype(values.dtype), name=values.name)
    codes, distinct = factorize(values, f"The effect {values.name!r}")
    order = sorted_order(distinct)
    return np.argsort(order)[codes], plain_labels(distinct[order]).rename(values.name)


@dataclass(frozen=True)
class Effects:
    """A design's absorbed effects. `singletons` is the option that it was built with."""

    levels: Levels
    absorption: Absorption
    singletons: str

    @property
    def names(self) -> list[str]:
        return [effect_name(term) for term in self.levels.terms]

    @property
    def counts(self) -> list[int]:
        return self.absorption.projection.counts

    def codes_of_new(self, table: Snapshot, rows: Array | None) -> list[Array]:
        """Return the levels of new rows, refusing any whose effects the fit cannot add up."""
        codes = self.levels.codes(table, rows)
        for term, known, factor in zip(self.levels.terms, self.levels.labels, codes, strict=True):
            if (factor < 0).any():
                unseen = _number(effect_columns(table, [term], rows)[factor < 0], term)[1]
                raise RidgeError(
                    f"The effect {effect_name(term)!r} has the level {listing(unseen, 6)}, which "
                    f"the fit never saw, or dropped as a singleton. Its levels are "
                    f"{listing(known, 6)}; recode or remove those rows."
                )
        for a, b in combinations(range(len(codes)), 2):
            if len(apart := np.flatnonzero(~self.absorption.projection.linked(a, b, codes))):
                labels = [self.levels.labels[at][codes[at][apart[0]]] for at in (a, b)]
                raise RidgeError(
                    f"No chain of fitted rows links {self.names[a]} {str(labels[0])!r} with "
                    f"{self.names[b]} {str(labels[1])!r}, so the sum of their effects is unknown. "
                    "Remove the new rows that combine them."
                )
        return codes

    def estimates(self, params: Array) -> dict[str, pd.Series]:
        """Return each level's effect beside these coefficients of ``[1, X]``.

        The first effect takes the constant. Each other is 0 at its first level, within each set
        of levels that the rows connect.
        """
        absorption = self.absorption
        values = absorption.values(params)
        values[0] = values[0] + absorption.shift[-1] - absorption.shift[:-1] @ params[1:]
        for at in range(1, len(values)):
            _, first, own = absorption.projection.components(0, at)
            base = values[at][np.unique(own, return_index=True)[1]]
            values[0], values[at] = values[0] + base[first], values[at] - base[own]
        parts = zip(self.names, values, self.levels.labels, strict=True)
        return {name: pd.Series(value, labels.copy(), name=name) for name, value, labels in parts}
