"""Assemble a design from a formula and a table, from arrays, or from a correlation matrix."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_choice
from ridgemodels.core import moments as core_moments
from ridgemodels.core.absorb import Absorption, LevelSums, factor_from_sums, products_pay
from ridgemodels.core.blocks import Array
from ridgemodels.core.moments import Moments
from ridgemodels.core.projection import Projection
from ridgemodels.design import cautions
from ridgemodels.design.arrays import read_arrays
from ridgemodels.design.effects import Effects, effect_columns, find_levels
from ridgemodels.design.names import Names
from ridgemodels.design.recipe import Recipe, levels_seen
from ridgemodels.design.row_set import NoRows, RowSet
from ridgemodels.design.rows import Rows
from ridgemodels.design.sample import Counts, Sample, group_terms
from ridgemodels.formula.expression import Expression
from ridgemodels.formula.frames import is_dask
from ridgemodels.formula.panel import Panel, read_panel
from ridgemodels.formula.row_order import check_order
from ridgemodels.formula.scope import Scope
from ridgemodels.formula.table import Snapshot, schema_of
from ridgemodels.formula.terms import INTERCEPT, Formula, parse, read_subset


@dataclass(frozen=True)
class Design:
    """Named columns with their moments. A correlation matrix has no `recipe`."""

    response: str
    columns: list[str]
    intercept: bool
    moments: Moments
    counts: Counts
    recipe: Recipe | None = None
    rows: RowSet = field(default_factory=NoRows)
    weights: Any = None
    effects: Effects | None = None

    @property
    def shows_intercept(self) -> bool:
        return self.intercept and self.recipe is not None

    @property
    def labels(self) -> list[str]:
        """The names of ``[1, X]``, with or without an intercept in the model."""
        return [INTERCEPT, *self.columns]

    @cached_property
    def reported(self) -> list[str]:
        """The names of the coefficients."""
        return self.labels if self.shows_intercept else list(self.columns)

    @cached_property
    def names(self) -> Names:
        terms = self.recipe.terms() if self.recipe else ((name, [name]) for name in self.columns)
        constant = [(INTERCEPT, [INTERCEPT])] if self.shows_intercept else []
        return Names(self.reported, [*constant, *terms])

    @cached_property
    def lag_terms(self) -> dict[str, tuple[int, ...]]:
        """Each lag or lead term's lags, one for each of its columns; a lead's are negative."""
        return self.recipe.lag_terms() if self.recipe else {}

    def without(self, terms: list[str]) -> "Design":
        """Return the design less these terms, on the same rows."""
        if self.recipe is None:
            keep = [at for at, name in enumerate(self.columns) if name not in terms]
            if not keep:
                raise RidgeError("Dropping every term leaves nothing to fit. Keep at least one.")
            columns = [self.columns[at] for at in keep]
            return replace(self, columns=columns, moments=self.moments.select(keep))
        singletons = self.effects.singletons if self.effects else "drop"
        formula = self.recipe.formula.without(terms)
        return _build(formula, self.rows.data, self.weights, "drop", singletons, self.recipe.panel)


def from_formula(
    text: str,
    data: Any,
    weights: Any,
    missing: str,
    context: Any,
    *,
    singletons: str = "drop",
    unit: Any = None,
    time: Any = None,
    step: Any = None,
    subset: Any = None,
) -> Design:
    scope = Scope(context)
    if is_dask(data):
        _check_lazy(subset, unit=unit, time=time, step=step)
        source, table = data.copy(), schema_of(data)
    else:
        # With no table, swapped arguments get the message about the formula.
        source = table = Snapshot(data if isinstance(text, str) else {})
    keys = [key for key in (unit, time) if isinstance(key, str)]
    formula = parse(text, table, scope, weights, keys)
    formula = replace(formula, subset=read_subset(subset, table, scope))
    panel = read_panel(table, unit, time, step)
    design = _build(formula, source, weights, missing, singletons, panel)
    # A formula without a call has no lag, and a wide one is slow to search.
    variables = formula.variables if "(" in f"{text}{formula.subset}" else []
    check_order(table, panel, [v for v in variables if isinstance(v, Expression)])
    cautions.warn_of_logicals(formula, table)
    return design


def _check_lazy(subset: Any, **keys: Any) -> None:
    for name, given in keys.items():
        if given is not None:
            raise RidgeError(
                f"{name} is not supported on Dask data, since a key's rows may lie in any "
                "partition. Compute the lags in Dask first; effects after '|' and cluster= need "
                "no keys."
            )
    if subset is not None and not isinstance(subset, str):
        raise RidgeError(
            "On Dask data, subset must be a condition in quotes, such as 'year >= 1990'. "
            "For a mask, select the rows in Dask first."
        )


def from_arrays(y: Any, x: Any, intercept: bool, weights: Any, missing: str) -> Design:
    return _build(*read_arrays(y, x, intercept), weights, missing)


def _build(
    formula: Formula,
    data: Any,
    weights: Any,
    missing: str,
    singletons: str = "drop",
    panel: Panel | None = None,
) -> Design:
    check_choice(missing, ("drop", "raise"), "missing option")
    check_choice(singletons, ("drop", "keep"), "singletons option")
    if isinstance(data, Snapshot):
        return _in_memory(formula, data, weights, missing, singletons, panel)
    return _partitioned(formula, data, weights, missing, singletons)


def _in_memory(
    formula: Formula,
    table: Snapshot,
    weights: Any,
    missing: str,
    singletons: str,
    panel: Panel | None,
) -> Design:
    groups = group_terms(formula.terms, table.numeric)
    sample = Sample(table, groups, formula, weights, panel)
    sample.counts.check(missing)
    if formula.effects:
        columns = effect_columns(table, formula.effects, sample.rows)
        levels, codes, kept = find_levels(columns, formula.effects, singletons)
        sample.drop_singletons(kept)
    recipe = Recipe(formula, groups, sample, levels_seen(sample, groups))
    _check_size(sample.counts.used, recipe)
    rows, effects = Rows(recipe, sample), None
    if formula.effects:
        absorption, moments = _absorb(rows, codes)
        rows, effects = rows.absorbing(absorption, codes), Effects(levels, absorption, singletons)
    else:
        moments = core_moments.reduce_rows(rows)
    weights = weights if isinstance(weights, str) else sample.weights
    return _design(recipe, rows, moments, sample.counts, weights, effects)


def _partitioned(
    formula: Formula, lazy: Any, weights: Any, missing: str, singletons: str
) -> Design:
    from ridgemodels.design.partitions import Partitions  # imports Dask

    rows = Partitions(formula, lazy, weights, missing, singletons)
    _check_size(len(rows.recipe.names), rows.recipe)
    moments, counts = rows.moments(missing)
    cautions.warn_of_folder_keys(rows.recipe, lazy)
    effects = None
    if rows.levels is not None and rows.absorption is not None:
        effects = Effects(rows.levels, rows.absorption, singletons)
    return _design(rows.recipe, rows, moments, counts, weights, effects)


def _design(
    recipe: Recipe,
    rows: RowSet,
    moments: Moments,
    counts: Counts,
    weights: Any,
    effects: Effects | None,
) -> Design:
    cautions.warn_of_levels(recipe, effects, counts.used)
    name, intercept = str(recipe.formula.response), recipe.formula.intercept and effects is None
    return Design(name, recipe.names, intercept, moments, counts, recipe, rows, weights, effects)


def _absorb(rows: Rows, codes: list[Array]) -> tuple[Absorption, Moments]:
    """Return how the effects fit the rows, and the moments of what is left, with no copy."""
    projection = Projection(codes, rows.weights)
    sums = LevelSums.of(rows, codes, projection.counts, products_pay(rows, projection))
    absorption = Absorption.of(projection, sums)
    within, factor = rows.absorbing(absorption, codes), factor_from_sums(sums, absorption)
    del sums
    if factor is None:
        moments = core_moments.reduce_rows(within)
    else:
        moments = core_moments.moments_of(within, np.zeros(rows.width), factor)
    return absorption.without_noise(moments.lengths), moments


def _check_size(nobs: int, recipe: Recipe) -> None:
    columns = len(recipe.names)
    _limits.check_columns(columns, "The formula")
    _limits.check_cells(
        min(nobs, columns),
        columns,
        f"A design with {columns:,} columns",
        "Use fewer columns: fewer interactions, or a factor's rare levels grouped together.",
    )
