"""The variables of a formula, evaluated on one table, and the rows that can be used."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, groupby
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core.blocks import Array
from ridgemodels.design.coding import Observed
from ridgemodels.formula.evaluation import evaluate
from ridgemodels.formula.expression import Variable
from ridgemodels.formula.history import History
from ridgemodels.formula.kinds import as_floats, holds_numbers, is_missing, kind_of
from ridgemodels.formula.marks import advice_on_text
from ridgemodels.formula.panel import Panel
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import Formula, Term
from ridgemodels.formula.values import Basis, Factor


@dataclass(frozen=True, eq=False)
class Run:
    """Consecutive terms that are plain numeric columns, which are read in place."""

    names: list[str]


def group_terms(terms: list[Term], numeric: frozenset[str]) -> list[Run | Term]:
    """Gather plain numeric columns into runs, so that no per-column work is done on them."""
    groups: list[Run | Term] = []
    for plain, members in groupby(terms, key=lambda term: len(term) == 1 and term[0] in numeric):
        run = list(members)
        groups += [Run([str(term[0]) for term in run])] if plain else run
    return groups


def terms_among(groups: Iterable[Run | Term]) -> list[Term]:
    """Return the terms that are in no run, and so must be evaluated."""
    return [group for group in groups if not isinstance(group, Run)]


@dataclass(frozen=True)
class Counts:
    """How many rows were used, and why the others were not.

    `lacking` names the variables that have missing values; `outside` counts what `subset` left out.
    """

    used: int
    missing: int = 0
    weightless: int = 0
    lacking: tuple[str, ...] = ()
    singletons: int = 0
    outside: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.used + other.used,
            self.missing + other.missing,
            self.weightless + other.weightless,
            tuple(dict.fromkeys(self.lacking + other.lacking)),
            self.singletons + other.singletons,
            self.outside + other.outside,
        )

    def check(self, policy: str) -> None:
        """Refuse an empty sample, or any missing value under ``missing="raise"``."""
        if policy == "raise" and self.missing:
            raise RidgeError(
                f"{self.missing:,} rows have missing values, in {listing(self.lacking)}. "
                'Fill them in, or use missing="drop".'
            )
        if not self.used:
            causes = [f"subset leaves out {self.outside:,}"] if self.outside else []
            if self.missing:
                causes.append(f"{self.missing:,} have missing values in {listing(self.lacking)}")
            if self.weightless:
                causes.append(f"{self.weightless:,} have weight 0")
            cause = ", and ".join(causes) or "the table is empty"
            raise RidgeError(f"There are no usable rows: {cause}. Check the data and the formula.")


class Sample:
    """Values at full length, with one list of usable `rows` (None for all) for all of them."""

    def __init__(
        self,
        table: Snapshot,
        groups: list[Run | Term],
        formula: Formula,
        weights: Any = None,
        panel: Panel | History | None = None,
        *,
        new: bool = False,
    ) -> None:
        """`new` rows are for prediction: they have no response, and no subset applies to them."""
        self.table = table
        self.panel = panel if isinstance(panel, Panel) else None
        self._grid = panel.grid if isinstance(panel, Panel) else panel
        self._chosen = self._subset(None if new else formula.subset)
        self._missing = np.zeros(len(table), dtype=bool)
        self._lacking: list[str] = []
        self._infinite: list[tuple[str, Array]] = []
        self.values: dict[Variable, Array | Basis | Observed] = {}
        self.slabs = {g: self._read(g) for g in groups if isinstance(g, Run)}
        self._evaluate(chain(*terms_among(groups)))
        self.offset = self._offset(formula.offsets)
        self.response = None
        if not new:
            self._evaluate([formula.response, *formula.dropped])
            self.response = self._response(formula.response)
        for name in dict.fromkeys(map(str, chain(*formula.effects))):
            self._note(name, is_missing(table.raw(name)), None)
        self.weights = None if weights is None else self._weights(weights)
        usable = self._chosen & ~self._missing
        if self.weights is not None:
            usable &= self.weights > 0
        chosen, used, missing = (
            int(np.count_nonzero(rows)) for rows in (self._chosen, usable, self._missing)
        )
        self.rows = None if used == len(table) else np.flatnonzero(usable)
        lacking = tuple(dict.fromkeys(self._lacking))
        self.counts = Counts(
            used, missing, chosen - used - missing, lacking, 0, len(table) - chosen
        )
        for name, infinite in self._infinite:
            if len(where := np.flatnonzero(infinite & usable)):
                raise RidgeError(
                    f"{name!r} is infinite in {len(where):,} of the rows, first in row "
                    f"{table.labels[where[0]]}. Remove those rows, or change the transform; "
                    "log(0) and division by 0 are the usual causes."
                )

    def drop_singletons(self, kept: Array) -> None:
        """Keep these positions among the usable rows, and count the others as singletons."""
        if dropped := self.counts.used - len(kept):
            self.rows = kept if self.rows is None else self.rows[kept]
            self.counts = replace(self.counts, used=len(kept), singletons=dropped)

    def _subset(self, subset: Variable | Array | None) -> Array:
        """Return the chosen rows. As in R, a row is left out where the condition is unknown."""
        if subset is None:
            return np.ones(len(self.table), dtype=bool)
        if isinstance(subset, np.ndarray):
            return subset
        value, unknown = evaluate(subset, self.table, self._grid)
        if not isinstance(value, np.ndarray) or not np.isin(value[~unknown], (0, 1)).all():
            raise RidgeError(
                f"subset must be true or false in each row, and {str(subset)!r} is not. Write a "
                "condition, such as 'year >= 1990'."
            )
        return (value == 1) & ~unknown

    def _offset(self, offsets: tuple[Variable, ...]) -> Array | None:
        self._evaluate(offsets)
        total = None
        for offset in offsets:
            if not isinstance(value := self.values[offset], np.ndarray):
                raise RidgeError(f"{str(offset)!r} must be one column of numbers. Convert it.")
            total = value if total is None else total + value
        return total

    def _note(self, name: str, missing: Array, values: Array | None) -> None:
        if (missing := missing & self._chosen).any():
            self._missing |= missing
            self._lacking.append(name)
        if values is not None and (infinite := np.isinf(values)).any():
            self._infinite.append((name, np.asarray(infinite.reshape(len(values), -1).any(axis=1))))

    def _read(self, run: Run) -> list[Array]:
        slabs, start = self.table.slabs(run.names), 0
        ones = np.ones(len(self.table))
        for slab in slabs:
            if slab.dtype.kind == "f":
                # A column's sum is finite only if all of it is, and BLAS sums fastest.
                with np.errstate(all="ignore"):
                    sums = ones @ slab if slab.dtype == ones.dtype else slab.sum(axis=0)
                for at in np.flatnonzero(~np.isfinite(sums)):
                    self._note(run.names[start + at], np.isnan(slab[:, at]), slab[:, at])
            start += slab.shape[1]
        return slabs

    def _evaluate(self, variables: Iterable[Variable]) -> None:
        for variable in variables:
            if variable in self.values:
                continue
            value, missing = evaluate(variable, self.table, self._grid)
            if isinstance(value, Factor):
                self._note(str(variable), missing, None)
                self.values[variable] = Observed.of(value, str(variable))
            else:
                numbers = value.values if isinstance(value, Basis) else value
                self._note(str(variable), missing, numbers)
                self.values[variable] = value

    def _response(self, response: Variable) -> Array:
        value = self.values[response]
        if isinstance(value, Observed) and value.declared:
            codes = self.table.noted("codes", response)
            if codes.keys() >= set(value.declared):
                # A labelled 0/1 variable. The last entry is for missing values.
                value = np.array([*map(codes.get, value.declared), np.nan])[value.codes]
        if isinstance(value, np.ndarray):
            with np.errstate(invalid="ignore"):  # infinite values are named later
                return value if self.offset is None else value - self.offset
        held = "several columns" if isinstance(value, Basis) else "text or categories"
        advice = advice_on_text(value.distinct) if isinstance(value, Observed) else ""
        raise RidgeError(
            f"The response {str(response)!r} holds {held}, and must be one numeric column."
            + (advice or " Compare it with a level, as in I(y == 'yes'), or convert it.")
        )

    def _weights(self, given: Any) -> Array:
        name = f"weights {given!r}" if isinstance(given, str) else "weights"
        values = self.table.aligned(given, "weights").infer_objects()
        if not holds_numbers(values):
            advice = advice_on_text(values) or " Convert them with pd.to_numeric."
            raise RidgeError(f"The {name} hold {kind_of(values)}.{advice}")
        weights = as_floats(values)
        if len(bad := np.flatnonzero(((weights < 0) | np.isinf(weights)) & self._chosen)):
            fault = "negative" if weights[bad[0]] < 0 else "infinite"
            raise RidgeError(
                f"The {name} are {fault} in row {self.table.labels[bad[0]]}: {weights[bad[0]]:g}. "
                "Weights are precisions, so each must be finite and at least 0."
            )
        self._note(given if isinstance(given, str) else name, np.isnan(weights), None)
        return weights
