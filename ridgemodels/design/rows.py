"""The rows of a design in memory, and the operations that a Dask design offers too."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.absorb import Absorption, RowEffects
from ridgemodels.core.blocks import Array, Selection
from ridgemodels.core.levels import FEWEST_DUMMIES, Split
from ridgemodels.design.clusters import cluster_codes
from ridgemodels.design.coding import Observed
from ridgemodels.design.columns import Columns, Contrast, Dummies, Interaction, Numbers
from ridgemodels.design.recipe import Recipe
from ridgemodels.design.sample import Run, Sample
from ridgemodels.formula.expression import Variable
from ridgemodels.formula.kinds import is_missing, kind_of
from ridgemodels.formula.panel import Keys, Panel
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.values import Basis, Factor

T = TypeVar("T")


class Rows:
    """The usable rows of one table, as a `RowSet` and a `core.blocks.Source`."""

    exist = True
    lazy = False
    partition = 0
    effects: RowEffects | None = None
    panel: Panel | None = None
    offset: Array | None = None

    def __init__(self, recipe: Recipe, sample: Sample) -> None:
        self.table, self.counts, self.positions = sample.table, sample.counts, sample.rows
        self.panel, self.offset = sample.panel, sample.offset
        self.nobs = sample.counts.used
        self.weights = sample.weights
        if self.weights is not None and self.positions is not None:
            self.weights = self.weights[self.positions]
        self._columns: list[Columns] = []
        for part in recipe.parts if self.nobs else []:
            if isinstance(part.group, Run):
                self._columns += [Numbers(slab) for slab in sample.slabs[part.group]]
            for product in part.products:
                sides = [_columns(recipe, sample, *factor) for factor in product]
                self._columns.append(sides[0] if len(sides) == 1 else Interaction(sides))
        response = np.zeros(len(self.table)) if sample.response is None else sample.response
        self._columns.append(Numbers(response[:, None]))
        self.width = len(recipe.names) + 1

    @classmethod
    def for_prediction(cls, recipe: Recipe, data: Any) -> "Rows":
        return cls(recipe, recipe.sample_of(data))

    def fill(self, out: Array, rows: Selection, shift: Array) -> None:
        if self.effects is not None:
            return self.effects.fill(out, rows, shift)
        chosen = rows if self.positions is None else self.positions[rows]
        start = 0
        for columns in self._columns:
            stop = start + columns.width
            columns.fill(out[:, start:stop], chosen, shift[start:stop])
            start = stop

    def split_factor(self) -> Split | None:
        """Set apart the widest factor's dummies, if they are many and much of the design."""
        factors = [columns for columns in self._columns if isinstance(columns, Dummies)]
        if not factors or self.effects is not None:
            return None
        widest = max(factors, key=lambda columns: columns.width)
        if widest.width < max(FEWEST_DUMMIES, self.width / 3):
            return None
        rest = copy.copy(self)
        rest._columns = [columns for columns in self._columns if columns is not widest]
        rest.width -= widest.width
        widths = [columns.width for columns in self._columns]
        inside = np.repeat([columns is widest for columns in self._columns], widths)
        codes = widest.codes if self.positions is None else widest.codes[self.positions]
        levels = widest.column[codes] + 1
        return Split(np.flatnonzero(inside), np.flatnonzero(~inside), levels, rest)

    @property
    def labels(self) -> pd.Index:
        labels = self.table.labels
        return labels if self.positions is None else labels[self.positions]

    @property
    def keys(self) -> Keys | None:
        return None if self.panel is None else self.panel.keys(self.positions)

    @property
    def baseline(self) -> Array | float:
        """What a prediction adds back to each row: the formula's offset."""
        if self.offset is None:
            return 0.0
        return self.offset if self.positions is None else self.offset[self.positions]

    @property
    def data(self) -> Snapshot:
        return self.table

    def require(self, what: str) -> "Rows":
        return self

    def in_memory(self, what: str, remedy: str) -> "Rows":
        return self

    def clustering(self, given: Any) -> Array:
        return cluster_codes(self.cluster_labels(given))

    def absorbing(self, absorption: Absorption, codes: list[Array]) -> "Rows":
        """Return these rows less their effects; `codes` are their levels."""
        new = copy.copy(self)
        new.effects = RowEffects(absorption, codes, self)
        return new

    def reweighted(self, multipliers: Array) -> "Rows":
        """Multiply the weights, and leave out the rows that this brings to 0."""
        new = copy.copy(self)
        weights = multipliers if self.weights is None else multipliers * self.weights
        kept = np.flatnonzero(weights > 0)
        new.nobs, new.weights = len(kept), weights[kept]
        new.positions = kept if self.positions is None else self.positions[kept]
        return new

    def cluster_labels(self, given: Any) -> pd.Series:
        """Return a column's or an array's labels for these rows; none may be missing."""
        labels = self.table.aligned(given, "groups", self.positions)
        if len(lacking := np.flatnonzero(is_missing(labels))):
            name = f" in {given!r}" if isinstance(given, str) else ""
            raise RidgeError(
                f"The cluster label{name} is missing in {len(lacking):,} of the fitted rows, first "
                f"in row {self.labels[lacking[0]]}. Fill it in, or remove those rows and refit."
            )
        return labels

    def spread(self, values: Array) -> Array:
        """Place values for these rows among all rows of the table, with NaN for the others."""
        if self.positions is None:
            return values
        out = np.full((len(self.table), *values.shape[1:]), np.nan)
        out[self.positions] = values
        return out

    def reduce(
        self,
        work: Callable[["Rows"], T],
        merge: Callable[[Sequence[T]], T] | None = None,
        finish: Callable[[T], Any] | None = None,
        columns: Sequence[str] = (),
    ) -> Any:
        """Return ``finish(work(rows))``. `merge` and `columns` matter only to `Partitions`."""
        return work(self) if finish is None else finish(work(self))

    def series(self, work: Callable[["Rows"], Array], name: str | None = None) -> pd.Series:
        """Return one value for each of these rows, under the user's labels."""
        return pd.Series(work(self), index=self.labels, name=name)


def _columns(recipe: Recipe, sample: Sample, variable: Variable, reduced: bool) -> Columns:
    value = sample.values[variable]
    fields = value.fields if isinstance(value, Basis) else None
    if fields != recipe.fields.get(variable):
        raise RidgeError(
            f"{str(variable)!r} gives other columns for these rows than it did in the fit. "
            "Compute them in the table, or use C() for dummies."
        )
    if variable not in recipe.codings:
        if not isinstance(value, Observed):
            return Numbers(value.values if isinstance(value, Basis) else value[:, None])
        if kind_of(value.distinct) != "numbers":
            raise RidgeError(
                f"{str(variable)!r} gave numbers in the fit, and gives {kind_of(value.distinct)} "
                "for these rows. Convert it to match."
            )
        return Numbers(value.distinct.to_numpy(dtype=float)[value.codes, None])
    if not isinstance(value, Observed):
        # New rows may give a categorical column's numeric levels as plain numbers.
        value = Observed.of(Factor(pd.Series(value)), str(variable))
    coding = recipe.codings[variable]
    levels = coding.level_of_value(value, sample.rows)
    if coding.dummies or not reduced:
        column = coding.dummy_of_level(reduced)
        return Dummies(value.codes, column[levels], int(column.max()) + 1)
    return Contrast(value.codes, coding.matrix(reduced)[levels])
