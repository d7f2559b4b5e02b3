"""Assemble a design from a formula and a table, from arrays, or from a correlation matrix."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_choice, warn
from ridgemodels.core import moments as core_moments
from ridgemodels.core.absorb import Absorption, LevelSums
from ridgemodels.core.blocks import Array
from ridgemodels.core.moments import Moments
from ridgemodels.core.projection import Projection
from ridgemodels.design.effects import Effects, effect_columns, find_levels
from ridgemodels.design.names import Names
from ridgemodels.design.recipe import Recipe, levels_seen
from ridgemodels.design.row_set import NoRows, RowSet
from ridgemodels.design.rows import Rows
from ridgemodels.design.sample import Counts, Sample, group_terms
from ridgemodels.formula.lexer import quote
from ridgemodels.formula.panel import Panel, read_panel
from ridgemodels.formula.scope import Scope
from ridgemodels.formula.table import Snapshot, align, is_dask, schema_of, to_frame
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

    @cached_property
    def reported(self) -> list[str]:
        """The names of the coefficients."""
        return [INTERCEPT, *self.columns] if self.shows_intercept else list(self.columns)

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
    return _build(formula, source, weights, missing, singletons, panel)


def _check_lazy(subset: Any, **keys: Any) -> None:
    for name in (name for name, given in keys.items() if given is not None):
        raise RidgeError(
            f"{name} is not supported on Dask data, since a key's rows may lie in any partition. "
            "Compute the lags in Dask first; effects after '|' and cluster= need no keys."
        )
    if subset is not None and not isinstance(subset, str):
        raise RidgeError(
            "On Dask data, subset must be a condition in quotes, such as 'year >= 1990'. "
            "For a mask, select the rows in Dask first."
        )


def from_arrays(y: Any, x: Any, intercept: bool, weights: Any, missing: str) -> Design:
    if is_dask(x) or is_dask(y):
        raise RidgeError("from_arrays does not take Dask collections. Use rm.ridge(formula, data).")
    if not isinstance(intercept, bool | np.bool_):
        raise RidgeError(f"intercept must be True or False; got {intercept!r}.")
    frame = regressor_frame(x)
    parts = x.values() if isinstance(x, Mapping) else [x]
    labelled = any(isinstance(part, pd.Series | pd.DataFrame) for part in parts)
    if isinstance(y, pd.Series | pd.DataFrame) and not labelled and len(y) == len(frame):
        frame.index = y.index
    response = align(y, "y", frame.index).infer_objects()
    frame.columns = regressors = [str(name) for name in frame.columns.tolist()]
    name = "y" if response.name is None else str(response.name)
    if name in regressors and frame.iloc[:, regressors.index(name)].array.equals(response.array):
        raise RidgeError(f"The response {name!r} is also a column of X. Remove it from X.")
    while name in regressors:
        name += "_"
    with warnings.catch_warnings():
        # About a table that was built a column at a time, which costs us nothing.
        warnings.simplefilter("ignore", pd.errors.PerformanceWarning)
        frame.insert(frame.shape[1], name, response.array)
    formula = Formula(None, name, bool(intercept), [(column,) for column in regressors])
    return _build(formula, Snapshot(frame), weights, missing)


def regressor_frame(x: Any, names: list[str] | None = None) -> pd.DataFrame:
    """Return a copy of X as a table; a bare array's columns are `names`, or x1, x2, …"""
    if isinstance(x, pd.Series):
        return to_frame(x.to_frame("x1" if x.name is None else x.name))
    if not isinstance(x, np.ndarray | list | tuple) or getattr(x, "dtype", np.dtype(float)).names:
        return to_frame(x)
    try:
        given = x if isinstance(x, np.ndarray) else np.asarray(x)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"its type is {given.dtype}")
        values = np.array(given, dtype=float, order="F")
        if np.ma.isMA(given):
            values[np.ma.getmaskarray(given)] = np.nan
    except (TypeError, ValueError) as error:
        raise RidgeError("X must be a rectangular array of real numbers, or a table.") from error
    if values.ndim == 1:
        values = values[None] if names and len(names) > 1 else values[:, None]
    if values.ndim != 2 or (names and values.shape[1] != len(names)):
        columns = f"{len(names)} columns" if names else "a column per regressor"
        raise RidgeError(
            f"X has shape {values.shape}; it needs a row per observation and {columns}."
        )
    names = names or [f"x{at + 1}" for at in range(values.shape[1])]
    return pd.DataFrame(values, columns=names, copy=False)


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
    rows: Any
    effects = None
    if isinstance(data, Snapshot):
        groups = group_terms(formula.terms, data.numeric)
        sample = Sample(data, groups, formula, weights, panel)
        sample.counts.check(missing)
        if formula.effects:
            columns = effect_columns(data, formula.effects, sample.rows)
            levels, codes, kept = find_levels(columns, formula.effects, singletons)
            sample.drop_singletons(kept)
        counts = sample.counts
        recipe = Recipe(formula, groups, sample, levels_seen(sample, groups))
        check_size(counts.used, recipe)
        rows = Rows(recipe, sample)
        if formula.effects:
            rows, moments = _absorb(rows, codes)
            effects = Effects(levels, rows.effects.absorption, singletons)
        else:
            moments = core_moments.reduce_rows(rows)
        if not isinstance(weights, str):
            weights = sample.weights
    else:
        from ridgemodels.design.partitions import Partitions

        rows = Partitions(formula, data, weights, missing, singletons)
        recipe = rows.recipe
        check_size(len(recipe.names), recipe)
        moments, counts = rows.moments(missing)
        if rows.levels is not None:
            effects = Effects(rows.levels, rows.absorption, singletons)
    for variable, coding in recipe.codings.items():
        if isinstance(variable, str) and len(coding.levels) >= max(0.9 * counts.used, 10):
            warn(
                f"Column {variable!r} has {len(coding.levels):,} levels in {counts.used:,} rows, "
                "as a date or an identifier would, and each gets a dummy. Leave it out with "
                f"'- {quote(variable)}', or write C({quote(variable)}) to keep them."
            )
    name = str(formula.response)
    intercept = formula.intercept and effects is None
    return Design(name, recipe.names, intercept, moments, counts, recipe, rows, weights, effects)


def _absorb(rows: Rows, codes: list[Array]) -> tuple[Rows, Moments]:
    """Return the rows less their effects, and the moments of what is left."""
    projection = Projection(codes, rows.weights)
    absorption = Absorption.of(projection, LevelSums.of(rows, codes, projection.counts))
    moments = core_moments.reduce_rows(rows.absorbing(absorption, codes))
    return rows.absorbing(absorption.without_noise(moments.lengths), codes), moments


def check_size(nobs: int, recipe: Recipe) -> None:
    columns = len(recipe.names)
    _limits.check_columns(columns, "The formula")
    _limits.check_cells(
        min(nobs, columns),
        columns,
        f"A design with {columns:,} columns",
        "Use fewer columns: fewer interactions, or a factor's rare levels grouped together.",
    )
