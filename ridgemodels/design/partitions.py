"""The rows of a Dask DataFrame: each partition is reduced where it lives."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn, TypeVar

import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core import moments
from ridgemodels.core.absorb import Absorption, LevelSums
from ridgemodels.core.blocks import Array
from ridgemodels.core.parallel import add_up
from ridgemodels.core.projection import Projection
from ridgemodels.design.dask_tasks import Partition, lazy_series, merge_present, reduce_partitions
from ridgemodels.design.effects import Levels
from ridgemodels.design.recipe import Recipe
from ridgemodels.design.rows import Rows
from ridgemodels.design.sample import Counts, Sample
from ridgemodels.design.surveys import survey
from ridgemodels.formula.expression import columns_of
from ridgemodels.formula.frames import lazy_columns, parquet_reads
from ridgemodels.formula.table import schema_of
from ridgemodels.formula.terms import Formula

T = TypeVar("T")


class Partitions:
    """A `RowSet` of which only merged summaries reach the client."""

    exist = True
    lazy = True
    levels: Levels | None = None
    absorption: Absorption | None = None
    # Needed only until the effects are absorbed, so a saved model does not keep it.
    _projection: Projection | None = None

    def __init__(
        self, formula: Formula, frame: Any, weights: Any, missing: str, singletons: str
    ) -> None:
        self.frame, self._meta = frame, schema_of(frame)
        self._weights = weights if weights is None else self.check_column(weights, "weights")
        self._columns = {name for variable in formula.variables for name in columns_of(variable)}
        self.recipe, self.levels, self._projection = survey(
            self._projected(), frame._meta_nonempty, formula, self._weights, missing, singletons
        )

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
        if self.levels is not None and self._projection is not None:
            sums = self.reduce(partial(_level_sums, levels=self.levels))
            self.absorption = Absorption.of(self._projection, sums)
        each = self._on_rows(_moments, skip_empty=False)
        result, counts = reduce_partitions(self._projected(), each, _merge_moments)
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
        each = self._on_rows(work, skip_empty=True)
        return reduce_partitions(self._projected(columns), each, merge or add_up, finish)

    def series(
        self, work: Callable[[Rows], Array], name: str | None = None, columns: Sequence[str] = ()
    ) -> Any:
        """Return a lazy series with a value for each usable row."""
        # Each file's labels start at 0, and Dask may join files into one partition.
        whole = bool(parquet_reads(self.frame)) and not self.frame.known_divisions
        each = self._on_rows(partial(_series, work=work, name=name, whole=whole), skip_empty=False)
        return lazy_series(self._projected(columns), each, name)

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


def _apply(
    part: Partition,
    recipe: Recipe,
    weights: Any,
    levels: Levels | None,
    absorption: Absorption | None,
    work: Any,
    skip_empty: bool,
) -> Any:
    recipe.check_kinds(part.table, "one of the partitions")
    sample = Sample(part.table, recipe.groups, recipe.formula, weights)
    codes = [] if levels is None else levels.select(sample)
    rows = Rows(recipe, sample)
    rows.partition = part.number
    if absorption is not None:
        rows = rows.absorbing(absorption, codes)
    return None if skip_empty and not rows.nobs else work(rows)


def _series(rows: Rows, work: Callable[[Rows], Array], name: str | None, whole: bool) -> pd.Series:
    """Where labels repeat, only a value for every row lines up: NaN for those left out."""
    if whole or not rows.table.labels.is_unique:
        return pd.Series(rows.spread(work(rows)), rows.table.labels, name=name)
    return rows.series(work, name)


def _level_sums(rows: Rows, levels: Levels) -> LevelSums:
    counts = [len(labels) for labels in levels.labels]
    return LevelSums.of(rows, levels.codes(rows.table, rows.positions), counts)


def _moments(rows: Rows) -> tuple[Any, Counts]:
    return moments.reduce_rows(rows) if rows.nobs else None, rows.counts


def _merge_moments(parts: Sequence[tuple[Any, Counts]]) -> tuple[Any, Counts]:
    each, counts = zip(*parts, strict=True)
    return merge_present(moments.merge, *each), add_up(counts)
