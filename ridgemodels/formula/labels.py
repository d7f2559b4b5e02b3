"""Keep an expression's values with their rows. Its code sees the table's own index."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels.formula.kinds import is_long
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.values import Factor


class Labelling:
    """The row labels of one table, and what to make of values that come back under others."""

    def __init__(self, table: Snapshot, by_label: bool = False) -> None:
        """`by_label` says that the code means its rows to be matched by their labels."""
        self.table, self.labels, self._by_label = table, table.labels, by_label

    def _per_row(self, value: Any) -> bool:
        return isinstance(value, pd.Series | pd.DataFrame) and len(value) == len(self.labels)

    def _astray(self, value: Any) -> bool:
        return self._per_row(value) and not value.index.equals(self.labels)

    def _counts(self, index: pd.Index) -> bool:
        """Whether an index is 0, 1, 2, …, as a new Series' is."""
        return index.dtype.kind == "i" and index.equals(self.table.frame.index)

    @cached_property
    def _shuffled(self) -> bool:
        """Whether the labels are 0, 1, 2, … in another order, as after sorting a table."""
        return self.labels.dtype.kind == "i" and self._counts(self.labels.sort_values())

    def put(self, value: Any) -> Any:
        """Label values that are known to be in the rows' order."""
        if isinstance(value, Factor):
            return replace(value, values=self.put(value.values))
        return value.set_axis(self.labels) if self._per_row(value) else value

    def checked(self, value: Any) -> Any:
        """Refuse rows that a method has reordered, as sorting and `groupby().rolling` do."""
        if self._by_label and self._astray(value) and value.index.nlevels == self.labels.nlevels:
            value = self.matched(value)
        if not self._astray(value):
            return value
        index, depth = value.index, self.labels.nlevels
        extra = list(range(index.nlevels - depth))
        unlabelled = self._counts(index) and not self._shuffled
        if unlabelled or index.droplevel(extra).equals(self.labels) or self._by_columns(index):
            return self.put(value)
        fault = "it gives its rows in another order than the data's"
        if extra and not self._astray(self.matched(value)):
            fault += f"; put .droplevel({extra}) after the grouped step to match them by label"
        raise ValueError(fault)

    def _by_columns(self, index: pd.Index) -> bool:
        """Whether an index is some of the table's columns, row for row."""
        return all(
            name in self.table and index.get_level_values(at).equals(pd.Index(self.table.raw(name)))
            for at, name in enumerate(index.names)
        )

    def ungrouped(self, value: Any) -> Any:
        """Check values by group, before their labels are thrown away."""
        grouped = self._per_row(value) and value.index.nlevels > self.labels.nlevels
        return self.checked(value) if grouped else value

    def meeting(self, left: pd.Series, right: pd.Series) -> list[pd.Series]:
        """Prepare two columns to meet by label. pandas would take a group's label for a row's."""
        sides = [self.checked(self.matched(side)) for side in (left, right)]
        for group in (side.index.name for side in sides if not self._per_row(side)):
            if any(map(self._per_row, sides)) and group not in (None, *self.labels.names):
                raise ValueError(
                    f"part of it has a value for each {group!r}, not for each row; spread it over "
                    "the rows with transform, as in x.groupby(g).transform('mean')"
                )
        return sides

    def matched(self, value: Any) -> Any:
        """Put rows back in the table's order by their labels, where those can tell."""
        if not self._astray(value) or not self.labels.is_unique:
            return value
        index = value.index.droplevel(list(range(value.index.nlevels - self.labels.nlevels)))
        if index.nlevels == self.labels.nlevels and index.is_unique:
            rows = index.get_indexer(self.labels)
            if (rows >= 0).all():
                return self.put(value.take(rows))
        return value

    def of_method(self, value: Any, renumbers: bool) -> Any:
        """Label what a method returns, if it has dropped the labels."""
        fresh = self._astray(value) and self._counts(value.index)
        return self.put(value) if fresh and (renumbers or not self._shuffled) else value

    def call(self, function: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
        """Call the user's function, and match what it returns to the rows."""
        result = _exactly(function, args, options)
        if not self._astray(result) or not self._counts(result.index):
            return self.matched(result)
        if not self._shuffled:
            return self.put(result)
        # 0, 1, 2, … may be positions or labels. They are positions if labels made no difference.
        bare = {name: self._bare(value) for name, value in options.items()}
        again = _exactly(function, tuple(map(self._bare, args)), bare)
        if result.equals(again):
            return self.put(result)
        if not isinstance(result.index, pd.RangeIndex):
            return self.matched(result)
        raise ValueError(
            "the function numbers its result 0, 1, 2, …, which are also the table's labels in "
            "another order; have it return its values in its argument's order, under that index"
        )

    def _bare(self, value: Any) -> Any:
        return value.reset_index(drop=True) if self._per_row(value) else value


def _exactly(function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Pass long integers as Python's, which neither round nor overflow, or failing that floats."""
    if not any(map(is_long, (*args, *options.values()))):
        return function(*args, **options)

    def attempt(dtype: type) -> Any:
        def given(value: Any) -> Any:
            if not is_long(value):
                return value
            return value.astype(object).where(value.notna(), np.nan).astype(dtype)

        return function(*map(given, args), **{name: given(v) for name, v in options.items()})

    try:
        result = attempt(object)
    except TypeError:
        return attempt(float)
    if np.ndim(result) != 1 or getattr(result, "dtype", None) != np.dtype(object):
        return result
    values = pd.Series(result)
    if pd.api.types.infer_dtype(values) not in ("integer", "integer-na", "floating"):
        return result
    whole = pd.api.types.infer_dtype(values) != "floating" and values.dropna().abs().max() < 2**63
    return values.astype("Int64" if whole else float)
