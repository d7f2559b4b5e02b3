"""Learn what a formula needs of a whole Dask table, in passes before its rows are reduced."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.parallel import add_up
from ridgemodels.core.projection import Projection
from ridgemodels.design.clusters import merge_by_label
from ridgemodels.design.coding import Observed, Seen
from ridgemodels.design.dask_tasks import Partition, reduce_partitions
from ridgemodels.design.effects import Levels, effect_columns, find_levels
from ridgemodels.design.recipe import Recipe, levels_seen
from ridgemodels.design.sample import Counts, Run, Sample, group_terms
from ridgemodels.formula import functions
from ridgemodels.formula.evaluation import evaluate, run
from ridgemodels.formula.expression import Expression, Variable, columns_of
from ridgemodels.formula.row_wise import stateful_calls
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import Formula, Term
from ridgemodels.formula.values import Factor

_Read = Callable[[Snapshot], Sample]
_Cells = tuple[pd.DataFrame, Counts]
_Found = tuple[dict[Variable, Seen], Counts]


def survey(
    lazy: Any, made_up: pd.DataFrame, formula: Formula, weights: Any, missing: str, singletons: str
) -> tuple[Recipe, Levels | None, Projection | None]:
    """Return the recipe, with any effects' levels and projection.

    `made_up` has the table's columns and types, in rows that Dask invents.
    """
    _learn_spreads(lazy, [v for v in formula.variables if isinstance(v, Expression)])
    empty = Snapshot(made_up.iloc[:0])
    groups = group_terms(formula.terms, empty.numeric)
    read = partial(Sample, groups=groups, formula=formula, weights=weights)
    template = read(empty)
    _mark_factors(template, Snapshot(made_up))
    levels = projection = None
    if formula.effects:
        count = partial(_cells, read=read, effects=formula.effects)
        cells, counts = reduce_partitions(lazy, count, _merge_cells)
        counts.check(missing)
        columns, (rows, totals) = cells.index.to_frame(index=False), cells.to_numpy().T
        levels, codes, kept = find_levels(columns, formula.effects, singletons, rows)
        projection = Projection(codes, totals[kept])
    if seen := levels_seen(template, groups):
        find = partial(_factor_levels, read=read, groups=groups, levels=levels)
        seen, counts = reduce_partitions(lazy, find, _merge_factor_levels)
        counts.check(missing)
        template.table = _with_categories(template.table, seen)
    return Recipe(formula, groups, template, seen), levels, projection


def _learn_spreads(lazy: Any, expressions: list[Expression]) -> None:
    """Give `center` and `scale` the whole table's mean and spread, innermost calls first."""
    calls = [(e, node) for e in expressions for node in stateful_calls(e, e.tree, functions.SPREAD)]
    while calls := [(e, node) for e, node in calls if not e.states.get(node.col_offset)]:
        waiting = {(e, node.col_offset) for e, node in calls}
        ready = [
            (e, node)
            for e, node in calls
            if not any(
                (e, inner.col_offset) in waiting
                for inner in stateful_calls(e, node.args[0], functions.SPREAD)
            )
        ]
        spreads = reduce_partitions(lazy, partial(_spreads, calls=ready), _merge_spreads)
        for (expression, node), spread in zip(ready, spreads, strict=True):
            expression.states[node.col_offset] = {"spread": spread}


def _spreads(part: Partition, calls: list[tuple[Expression, ast.Call]]) -> list[functions.Spread]:
    spreads = []
    for expression, node in calls:
        try:
            spreads.append(functions.Spread.of(run(expression, part.table, node.args[0])[0]))
        except ValueError as error:
            raise RidgeError(f"Cannot evaluate {expression.name!r}: {error}.") from error
    return spreads


def _merge_spreads(parts: Sequence[list[functions.Spread]]) -> list[functions.Spread]:
    return [add_up(spreads) for spreads in zip(*parts, strict=True)]


def _cells(part: Partition, read: _Read, effects: tuple[Term, ...]) -> _Cells:
    """Count the rows, and add up the weights, of each combination of the effects' columns."""
    sample = read(part.table)
    columns = effect_columns(part.table, effects, sample.rows)
    totals = np.ones(len(part.table)) if sample.weights is None else sample.weights
    totals = totals if sample.rows is None else totals[sample.rows]
    cells = pd.DataFrame({"rows": 1.0, "weight": totals}, pd.MultiIndex.from_frame(columns))
    return _merge_cells([(cells, sample.counts)])


def _merge_cells(parts: Sequence[_Cells]) -> _Cells:
    tables = [cells for cells, _ in parts if len(cells)] or [parts[0][0]]
    return merge_by_label(tables).sum(), add_up([counts for _, counts in parts])


def _factor_levels(
    part: Partition, read: _Read, groups: list[Run | Term], levels: Levels | None
) -> _Found:
    sample = read(part.table)
    if levels is not None:
        levels.select(sample)
    return levels_seen(sample, groups), sample.counts


def _merge_factor_levels(parts: Sequence[_Found]) -> _Found:
    variables = dict.fromkeys(chain.from_iterable(seen for seen, _ in parts))
    merged = {v: add_up([seen[v] for seen, _ in parts if v in seen]) for v in variables}
    return merged, add_up([counts for _, counts in parts])


def _mark_factors(template: Sample, stand_in: Snapshot) -> None:
    """An expression that gives text does not show it on no rows, so try it on made-up ones."""
    for variable, value in template.values.items():
        if isinstance(variable, Expression) and isinstance(value, np.ndarray):
            try:
                tried = evaluate(variable, stand_in)[0]
            except RidgeError:
                continue  # Made-up text is no number or date. A true fault shows in the real rows.
            if isinstance(tried, Factor):
                empty = replace(tried, values=tried.values.iloc[:0])
                template.values[variable] = Observed.of(empty, str(variable))


def _with_categories(template: Snapshot, seen: dict[Variable, Seen]) -> Snapshot:
    """Dask holds categories that it does not know as text; give the template the real ones."""
    frame = template.frame.set_axis(template.labels)
    for variable, found in seen.items():
        for name in columns_of(variable) if found.declared else []:
            if isinstance(template.raw(name).dtype, pd.CategoricalDtype):
                empty = pd.Categorical([], categories=found.levels)
                frame.isetitem(template.position(name), empty)
    return Snapshot(frame)
