"""What a fit learned about its columns, so that any other rows can be coded the same way."""

import copy
import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, listing
from ridgemodels.design.coding import Coding, Observed, Seen, Stored
from ridgemodels.design.sample import Run, Sample, terms_among
from ridgemodels.formula.expression import Variable, columns_of
from ridgemodels.formula.functions import FACTOR_MAKERS, REMEMBERING
from ridgemodels.formula.history import History
from ridgemodels.formula.kinds import kind_of
from ridgemodels.formula.panel import Panel, read_panel
from ridgemodels.formula.row_wise import stateful_calls
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import INTERCEPT, Formula, Term, term_name
from ridgemodels.formula.values import Basis

# Variables to multiply together; True marks a factor that leaves out its base level.
Product = tuple[tuple[Variable, bool], ...]
_MOST_FACTORS = 8
_CONVERTERS = {"numbers": "pd.to_numeric", "dates": "pd.to_datetime"}


def levels_seen(sample: Sample, groups: list[Run | Term]) -> dict[Variable, Seen]:
    """Return the levels of each factor in the usable rows."""
    values = {variable: sample.values[variable] for variable in chain(*terms_among(groups))}
    return {v: x.seen(sample.rows) for v, x in values.items() if isinstance(x, Observed)}


@lru_cache(maxsize=256)
def _spanned(
    terms: tuple[tuple[int, ...], ...], factors: tuple[bool, ...], intercept: bool
) -> list[list[list[tuple[int, bool]]]]:
    """Ask formulaic for each term's products, on a two-row stand-in with numbered variables."""
    levels = pd.Categorical(["a", "b"])
    stand_in = pd.DataFrame(
        {f"v{at}": levels if factor else [0.0, 1.0] for at, factor in enumerate(factors)}
    )
    text = [":".join(f"v{at}" for at in term) for term in terms]
    if intercept:
        text.insert(0, "1")
    matrix = ModelSpec.from_spec(text, output="numpy").get_model_matrix(stand_in)
    return [
        [[(int(f.factor.expr[1:]), f.reduced) for f in p.factors] for p in entry.scoped_terms]
        for entry in matrix.model_spec.structure[intercept:]
    ]


def _coding(variable: Variable, sample: Sample, seen: Seen) -> Coding:
    observed, table = sample.values[variable], sample.table
    assert isinstance(observed, Observed)
    whole = all(table.raw(name).dtype.kind in "biu" for name in columns_of(variable))
    bare = isinstance(variable, str) or variable.outermost not in FACTOR_MAKERS
    spec = observed.spec
    if seen.declared and (stored := table.noted("contrasts", variable)):
        spec = replace(spec, contrasts=Stored(stored))
    return Coding(str(variable), spec, seen, bare=bare, whole=whole)


def _check_not_response(term: Term, response: str) -> None:
    for variable in (v for v in term if not isinstance(v, str)):
        call: Any = variable.tree.body
        if 0 in variable.lags_of(call) and call.args and variable.spell(call.args[0]) == response:
            raise RidgeError(
                f"{str(variable)!r} includes lag 0, which is the response itself. Start at lag 1."
            )


@dataclass(frozen=True)
class Part:
    """A run of plain columns, or one term with the products that span it."""

    group: Run | Term
    products: list[Product]
    names: list[str]


class Recipe:
    """The design's columns, without the intercept, and how to compute each.

    `panel` is the fitted table with its keys, from which new rows take their earlier values.
    """

    panel: Panel | None = None

    def __init__(
        self, formula: Formula, groups: list[Run | Term], sample: Sample, seen: dict[Variable, Seen]
    ) -> None:
        self.formula = formula
        self.panel, table = sample.panel, sample.table
        self.codings = {v: _coding(v, sample, levels) for v, levels in seen.items()}
        variables = set(chain(*terms_among(groups)))
        self.fields = {v: x.fields for v in variables if isinstance(x := sample.values[v], Basis)}
        named = {v for v in self.fields if getattr(sample.values[v], "named", False)}
        read = {name for v in (*variables, *formula.offsets) for name in columns_of(v)}
        self._kinds = {name: kind_of(table.raw(name)) for name in read}
        spans = self._spans(formula) if self.codings else {}
        self.parts: list[Part] = []
        count = 0
        for group in groups:
            if isinstance(group, Run):
                self.parts.append(Part(group, [], group.names))
                count += len(group.names)
                continue
            products = spans.get(group, [tuple((variable, False) for variable in group)])
            labels = [[self._labels(v, cut, v in named) for v, cut in p] for p in products]
            count += sum(math.prod(map(len, sides)) for sides in labels)
            _limits.check_columns(count, f"The term {term_name(group)!r}")
            # As in formulaic and R, the first variable of an interaction varies fastest.
            names = [":".join(pick[::-1]) for sides in labels for pick in product(*sides[::-1])]
            self.parts.append(Part(group, products, names))
        self._check_names()
        for term in terms_among(groups):
            _check_not_response(term, str(formula.response))

    def _labels(self, variable: Variable, reduced: bool, named: bool) -> list[str]:
        if named:
            return list(self.fields[variable])
        if variable in self.codings:
            return self.codings[variable].names(reduced)
        if variable in self.fields:
            return [f"{variable}[{field}]" for field in self.fields[variable]]
        return [str(variable)]

    def _spans(self, formula: Formula) -> dict[Term, list[Product]]:
        """Find which factors of each term lose a level."""
        # Only terms with the same numeric variables can overlap.
        families: dict[frozenset[Variable], list[Term]] = {}
        least = 0
        # onehot keeps all its levels, as a set of numeric columns would.
        reducible = {v for v in self.codings if isinstance(v, str) or v.outermost != "onehot"}
        for term in formula.terms:
            factors = [self.codings[variable] for variable in term if variable in self.codings]
            if len(factors) > _MOST_FACTORS:
                raise RidgeError(
                    f"The term {term_name(term)!r} crosses more than {_MOST_FACTORS} factors, "
                    "which is the limit. Combine them into one column of the table."
                )
            least += math.prod(len(factor.fields(True)) for factor in factors)
            _limits.check_columns(least, f"The term {term_name(term)!r}")
            families.setdefault(frozenset(term).difference(reducible), []).append(term)
        spans = {}
        for slope, terms in families.items():
            variables = list(dict.fromkeys(chain.from_iterable(terms)))
            if len(variables) > len(slope):
                pattern = tuple(tuple(map(variables.index, term)) for term in terms)
                kinds = tuple(variable in reducible for variable in variables)
                found = _spanned(pattern, kinds, formula.intercept and not slope)
                for term, products in zip(terms, found, strict=True):
                    spans[term] = [tuple((variables[at], cut) for at, cut in p) for p in products]
        return spans

    def _check_names(self) -> None:
        constant = [INTERCEPT] if self.formula.intercept else []
        if self.formula.effects and not self.names:
            raise RidgeError("The formula has effects and no regressor. Add one before the '|'.")
        if not constant and not self.names:
            raise RidgeError("The formula leaves nothing to fit. Add a regressor or the intercept.")
        # One name must never mean two things, whether as a column or as a term.
        labels = [(term_name(p.group), p.names) for p in self.parts if not isinstance(p.group, Run)]
        names = constant + self.names + [name for name, own in labels if name not in own]
        if len(set(names)) < len(names):
            twice = [name for name, count in Counter(names).items() if count > 1]
            raise RidgeError(
                f"Two columns or terms of the design would both be named {listing(twice)}. "
                "Rename the column, or the level, in the data; or, if it is in a range of lags, "
                "name it once."
            )

    @cached_property
    def names(self) -> list[str]:
        return list(chain.from_iterable(part.names for part in self.parts))

    @property
    def groups(self) -> list[Run | Term]:
        return [part.group for part in self.parts]

    def terms(self) -> Iterator[tuple[str, list[str]]]:
        """Yield each term's name, with its columns' names."""
        for part in self.parts:
            if isinstance(part.group, Run):
                yield from ((name, [name]) for name in part.names)
            else:
                yield term_name(part.group), part.names

    @property
    def _predictors(self) -> list[Variable]:
        """What is evaluated on new rows, beside plain columns."""
        return list(dict.fromkeys(chain(*terms_among(self.groups), self.formula.offsets)))

    @property
    def inputs(self) -> set[str]:
        """The columns that a prediction reads, which leave out the response's and the subset's."""
        plain = (group.names for group in self.groups if isinstance(group, Run))
        variables = chain(*plain, self._predictors, *self.formula.effects)
        return {name for variable in variables for name in columns_of(variable)}

    def lag_terms(self) -> dict[str, tuple[int, ...]]:
        """Map each term that is a numeric lag or lead to its lags, one for each column."""
        alone = (term[0] for term in terms_among(self.groups) if len(term) == 1)
        calls = (v for v in alone if not isinstance(v, str) and v not in self.codings)
        return {str(v): lags for v in calls if (lags := v.lags_of(v.tree.body))}

    def sample_of(self, data: Any) -> Sample:
        """Evaluate the regressors on new rows."""
        expressions = [v for v in self._predictors if not isinstance(v, str)]
        if per_row := [name for expression in expressions for name in expression.per_row]:
            raise RidgeError(
                f"The context's {per_row[0]!r} has a value for each fitted row, and none for new "
                "rows. Make it a column of the table, and refit."
            )
        table, fitted = Snapshot(data), self.panel
        panel: Panel | History | None = None
        if fitted is not None and len(table) and any(e.shifts for e in expressions):
            # Without `time`, nothing says how new rows follow the fitted ones.
            alone = fitted.time is None
            panel = read_panel(table, fitted.unit, None, None) if alone else History(fitted, table)
        self.check_kinds(table, with_history=isinstance(panel, History))
        return Sample(table, self.groups, self.formula, None, panel, new=True)

    def without(self, columns: Collection[str]) -> "Recipe":
        """Leave out the terms that have only these columns, and keep the others' coding."""
        smaller = copy.copy(self)
        vars(smaller).pop("names", None)
        smaller.parts = []
        for part in self.parts:
            kept = [name for name in part.names if name not in columns]
            if kept:
                plain = isinstance(part.group, Run)
                smaller.parts.append(Part(Run(kept), [], kept) if plain else part)
        return smaller

    def check_partitioned(self, meta: Snapshot) -> None:
        """Refuse to predict by partition what needs other rows; fitted states need none."""
        for variable in self._predictors:
            if not isinstance(variable, str):
                stateful_calls(variable, variable.tree, [*REMEMBERING, "interaction"])
        self.check_kinds(meta)

    def check_kinds(
        self, table: Snapshot, where: str = "the new rows", *, with_history: bool = False
    ) -> None:
        """Refuse new rows that lack a column, or in which one has changed its kind."""
        plain = chain.from_iterable(g.names for g in self.groups if isinstance(g, Run))
        wanted = {name: "numbers" for name in plain if name not in table.numeric}
        for variable in self._predictors:
            needed = set(columns_of(variable))
            if with_history and not isinstance(variable, str):
                needed = variable.current_columns()
            present = (name for name in columns_of(variable) if name in needed or name in table)
            wanted |= {name: self._kinds[name] for name in present}
        for name in map(str, chain(*self.formula.effects)):
            if name not in table:
                raise table.unknown(name, ", whose effects the model absorbs")
        for name, kind in wanted.items():
            if name not in table:
                raise table.unknown(name, ", which the model needs")
            values = table.raw(name)
            if kind_of(values) != kind and not np.all(values.isna()):
                raise RidgeError(
                    f"Column {name!r} holds {kind} in the model, but {kind_of(values)} in "
                    f"{where}. Convert it to match, with {_CONVERTERS.get(kind, 'astype')}."
                )
