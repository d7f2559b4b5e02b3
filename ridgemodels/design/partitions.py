"""The rows of a Dask DataFrame: each partition is reduced where it lives."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NoReturn, TypeVar

import dask
import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core import moments
from ridgemodels.core.absorb import Absorption, LevelSums
from ridgemodels.core.blocks import Array
from ridgemodels.core.parallel import add_up
from ridgemodels.core.projection import Projection
from ridgemodels.design.coding import Observed, Seen
from ridgemodels.design.effects import Levels, effect_columns, find_levels
from ridgemodels.design.recipe import Recipe, levels_seen
from ridgemodels.design.rows import Rows
from ridgemodels.design.sample import Counts, Run, Sample, group_terms
from ridgemodels.formula import functions
from ridgemodels.formula.evaluation import evaluate, run
from ridgemodels.formula.expression import Expression, Variable, columns_of
from ridgemodels.formula.frames import lazy_columns, parquet_reads
from ridgemodels.formula.row_wise import stateful_calls
from ridgemodels.formula.table import Snapshot, schema_of
from ridgemodels.formula.terms import Formula, Term
from ridgemodels.formula.values import Factor

T = TypeVar("T")
_FAN_IN = 8


class Partitions:
    """A `RowSet` of which only merged summaries reach the client."""

    exist = True
    lazy = True
    levels: Levels | None = None
    absorption: Absorption | None = None

    def __init__(
        self, formula: Formula, frame: Any, weights: Any, missing: str, singletons: str
    ) -> None:
        meta = schema_of(frame)
        self.frame, self._meta = frame, meta
        self._weights = weights if weights is None else self.check_column(weights, "weights")
        variables = formula.variables
        self._columns = {name for variable in variables for name in columns_of(variable)}
        self._learn_spreads([v for v in variables if isinstance(v, Expression)])
        groups = group_terms(formula.terms, meta.numeric)
        made_up = frame._meta_nonempty
        template = Sample(Snapshot(made_up.iloc[:0]), groups, formula, self._weights)
        _mark_factors(template, Snapshot(made_up))
        reading: dict[str, Any] = {"groups": groups, "formula": formula, "weights": self._weights}
        if formula.effects:
            cells, counts = self._tree(partial(_cells, **reading), _merge_cells)
            counts.check(missing)
            frame, (rows, totals) = cells.index.to_frame(index=False), cells.to_numpy().T
            self.levels, codes, kept = find_levels(frame, formula.effects, singletons, rows)
            self._projection = Projection(codes, totals[kept])
        seen = levels_seen(template, groups)
        if seen:
            survey = partial(_survey, levels=self.levels, **reading)
            seen, counts = self._tree(survey, _merge_surveys)
            counts.check(missing)
            template.table = _with_categories(template.table, seen)
        self.recipe = Recipe(formula, groups, template, seen)

    @property
    def data(self) -> Any:
        return self.frame

    def require(self, what: str) -> "Partitions":
        return self

    def in_memory(self, what: str, remedy: str) -> NoReturn:
        raise RidgeError(f"{what} is not supported on Dask data. {remedy}")

    def clustering(self, given: Any) -> str:
        return self.check_column(given, "groups")

    def check_column(self, given: Any, what: str) -> str:
        """Accept only a column's name, since an array could not follow the partitions."""
        if not isinstance(given, str):
            raise RidgeError(
                f"On Dask data, {what} must be a column's name. Assign the column first."
            )
        if given not in self._meta:
            raise self._meta.unknown(given, f" to use as {what}")
        return given

    def moments(self, missing: str) -> tuple[moments.Moments, Counts]:
        """Reduce the rows. Any effects are absorbed first, here and in every later pass."""
        if self.levels is not None:
            sums = self.reduce(partial(_level_sums, levels=self.levels))
            self.absorption = Absorption.of(self._projection, sums)
        result, counts = self._tree(self._on_rows(_moments, skip_empty=False), _merge_moments)
        counts.check(missing)
        if self.absorption is not None:
            self.absorption = self.absorption.without_noise(result.lengths)
        return result, counts

    def reduce(
        self,
        work: Callable[[Rows], T],
        merge: Callable[[Sequence[T]], T] | None = None,
        finish: Callable[[T], Any] | None = None,
        columns: Sequence[str] = (),
    ) -> Any:
        """Apply `work` to each partition, merge in a tree, and `finish` on a worker.

        Only the formula's columns, and any other `columns`, are read.
        """
        return self._tree(self._on_rows(work, skip_empty=True), merge or add_up, finish, columns)

    def series(
        self, work: Callable[[Rows], Array], name: str | None = None, columns: Sequence[str] = ()
    ) -> Any:
        """Return a lazy series with a value for each usable row."""
        # Each file's labels start at 0, and Dask may join files into one partition.
        whole = bool(parquet_reads(self.frame)) and not self.frame.known_divisions
        each = self._on_rows(partial(_series, work=work, name=name, whole=whole), skip_empty=False)
        return self._projected(columns).map_partitions(_Numbered(each), meta=(name, "f8"))

    def _on_rows(self, work: Callable[[Rows], Any], *, skip_empty: bool) -> Callable[..., Any]:
        return partial(
            _apply,
            recipe=self.recipe,
            weights=self._weights,
            levels=self.levels,
            absorption=self.absorption,
            work=work,
            skip_empty=skip_empty,
        )

    def _projected(self, extra: Sequence[str] = ()) -> Any:
        return lazy_columns(self.frame, {*self._columns, *extra, self._weights})

    def _tree(
        self,
        task: Callable[..., Any],
        merge: Callable[[Any], Any],
        finish: Callable[[Any], Any] | None = None,
        columns: Sequence[str] = (),
    ) -> Any:
        shared = dask.delayed(_Task(task), traverse=False)
        parts = self._projected(columns).to_delayed()
        level = [dask.delayed(_call)(shared, part, number) for number, part in enumerate(parts)]
        while len(level) > 1:
            join = dask.delayed(partial(_merge_present, merge), name="merge")
            level = [join(*level[at : at + _FAN_IN]) for at in range(0, len(level), _FAN_IN)]
        try:
            return (level[0] if finish is None else dask.delayed(finish)(level[0])).compute()
        except (KeyError, ValueError) as error:
            self._name_absent(error, columns)
            raise

    def _name_absent(self, error: Exception, extra: Sequence[str]) -> None:
        """Dask takes the columns from the first file, and fails later on a file that lacks one."""
        if isinstance(error, RidgeError):
            return
        names = map(str, self._projected(extra).columns)
        if absent := [name for name in names if repr(name) in str(error)]:
            raise RidgeError(
                f"A partition of the Dask table lacks {listing(absent)}, or holds it in another "
                f"form: {str(error).splitlines()[0][:200].rstrip('.')}. Give every file the same "
                "columns and types, or leave that column out of the model."
            ) from error

    def _learn_spreads(self, expressions: list[Expression]) -> None:
        """Give `center` and `scale` the whole table's mean and spread, innermost calls first."""
        calls = [
            (e, node) for e in expressions for node in stateful_calls(e, e.tree, functions.SPREAD)
        ]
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
            spreads = self._tree(partial(_spreads, calls=ready), _merge_spreads)
            for (expression, node), spread in zip(ready, spreads, strict=True):
                expression.states[node.col_offset] = {"spread": spread}


def _mark_factors(template: Sample, stand_in: Snapshot) -> None:
    """An expression that gives text does not show it on no rows, so try it on made-up ones."""
    for variable, value in template.values.items():
        if isinstance(variable, Expression) and isinstance(value, np.ndarray):
            tried = evaluate(variable, stand_in)[0]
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


class _Task:
    """Hides a function's arguments from Dask, so that they are sent once and never searched."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function


class _Numbered(_Task):
    """Tells its function which partition it has; Dask passes that to `partition_info`."""

    def __call__(self, frame: pd.DataFrame, partition_info: Any = None) -> Any:
        return self.function(frame, number=partition_info["number"] if partition_info else 0)


def _call(task: _Task, frame: pd.DataFrame, number: int) -> Any:
    return task.function(frame, number=number)


def _apply(
    frame: pd.DataFrame,
    number: int,
    recipe: Recipe,
    weights: Any,
    levels: Levels | None,
    absorption: Absorption | None,
    work: Any,
    skip_empty: bool,
) -> Any:
    table = Snapshot(frame)
    recipe.check_kinds(table, "one of the partitions")
    sample = Sample(table, recipe.groups, recipe.formula, weights)
    codes = _drop_singletons(sample, levels)
    rows = Rows(recipe, sample)
    rows.partition = number
    if absorption is not None:
        rows = rows.absorbing(absorption, codes)
    return None if skip_empty and not rows.nobs else work(rows)


def _series(rows: Rows, work: Callable[[Rows], Array], name: str | None, whole: bool) -> pd.Series:
    """Where labels repeat, only a value for every row lines up: NaN for those left out."""
    if whole or not rows.table.labels.is_unique:
        return pd.Series(rows.spread(work(rows)), rows.table.labels, name=name)
    return rows.series(work, name)


def _drop_singletons(sample: Sample, levels: Levels | None) -> list[Array]:
    """Leave out the rows whose levels were dropped, and return the others' codes."""
    if levels is None:
        return []
    codes = levels.codes(sample.table, sample.rows)
    kept = np.flatnonzero(np.min(codes, axis=0) >= 0)
    sample.drop_singletons(kept)
    return [factor[kept] for factor in codes]


_Cells = tuple[pd.DataFrame, Counts]


def _cells(
    frame: pd.DataFrame, number: int, groups: list[Run | Term], formula: Formula, weights: Any
) -> _Cells:
    """Count the rows, and add up the weights, of each combination of the effects' columns."""
    sample = Sample(Snapshot(frame), groups, formula, weights)
    columns = effect_columns(sample.table, formula.effects, sample.rows)
    totals = np.ones(len(frame)) if sample.weights is None else sample.weights
    totals = totals if sample.rows is None else totals[sample.rows]
    cells = pd.DataFrame({"rows": 1.0, "weight": totals}, pd.MultiIndex.from_frame(columns))
    return _merge_cells([(cells, sample.counts)])


def _merge_cells(parts: Sequence[_Cells]) -> _Cells:
    tables = [cells for cells, _ in parts if len(cells)]
    cells = pd.concat(tables) if tables else parts[0][0]
    by = list(range(cells.index.nlevels))
    merged = cells.groupby(level=by, sort=False, observed=True).sum()
    return merged, add_up([counts for _, counts in parts])


def _level_sums(rows: Rows, levels: Levels) -> LevelSums:
    counts = [len(labels) for labels in levels.labels]
    return LevelSums.of(rows, levels.codes(rows.table, rows.positions), counts)


def _merge_present(merge: Callable[[Any], Any], *parts: Any) -> Any:
    present = [part for part in parts if part is not None]
    return merge(present) if present else None


def _spreads(
    frame: pd.DataFrame, number: int, calls: list[tuple[Expression, ast.Call]]
) -> list[functions.Spread]:
    table, spreads = Snapshot(frame), []
    for expression, node in calls:
        try:
            spreads.append(functions.Spread.of(run(expression, table, node.args[0])[0]))
        except ValueError as error:
            raise RidgeError(f"Cannot evaluate {expression.name!r}: {error}.") from error
    return spreads


def _merge_spreads(parts: Sequence[list[functions.Spread]]) -> list[functions.Spread]:
    return [add_up(spreads) for spreads in zip(*parts, strict=True)]


_Survey = tuple[dict[Variable, Seen], Counts]


def _survey(
    frame: pd.DataFrame,
    number: int,
    groups: list[Run | Term],
    formula: Formula,
    weights: Any,
    levels: Levels | None,
) -> _Survey:
    sample = Sample(Snapshot(frame), groups, formula, weights)
    _drop_singletons(sample, levels)
    return levels_seen(sample, groups), sample.counts


def _merge_surveys(parts: Sequence[_Survey]) -> _Survey:
    variables = dict.fromkeys(chain.from_iterable(seen for seen, _ in parts))
    merged = {v: add_up([seen[v] for seen, _ in parts if v in seen]) for v in variables}
    return merged, add_up([counts for _, counts in parts])


def _moments(rows: Rows) -> tuple[Any, Counts]:
    return moments.reduce_rows(rows) if rows.nobs else None, rows.counts


def _merge_moments(parts: Sequence[tuple[Any, Counts]]) -> tuple[Any, Counts]:
    return _merge_present(moments.merge, *(part for part, _ in parts)), add_up(
        [c for _, c in parts]
    )
