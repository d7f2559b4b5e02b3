"""Labels and keys for folds, numbered so that the order of the rows does not matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core import splits
from ridgemodels.core.blocks import Array
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.formula.kinds import is_missing
from ridgemodels.formula.levels import factorize, plain_labels, sorted_order


@dataclass(frozen=True)
class Dealer:
    """Gives a partition's rows their folds: by the `labels` in a `column`, or else at random."""

    count: int
    seed: int = 0
    column: str | None = None
    labels: pd.Index | None = None
    fold_of_label: Array | None = None

    @property
    def columns(self) -> list[str]:
        """What it reads beside the formula's columns."""
        return [] if self.column is None else [self.column]

    def __call__(self, rows: Rows) -> Array:
        if self.labels is None or self.fold_of_label is None:
            return splits.deal(rows.nobs, self.count, [self.seed, rows.partition])
        codes, distinct = _factorized(rows, self.column, "groups")
        return self.fold_of_label[self.labels.get_indexer(distinct)][codes]


def read_labels(prepared: Prepared, given: Any, what: str) -> tuple[Array, pd.Index]:
    """Return each row's code (none on Dask), and the labels: sorted, as the rows need not be."""
    rows: Any = prepared.design.rows
    if rows.lazy:
        work = partial(_distinct, column=rows.check_column(given, what), what=what)
        return np.zeros(0, dtype=int), _sorted(rows.reduce(work, _union, columns=[given]))
    return coded(rows, given, what)


def coded(rows: Rows, given: Any, what: str) -> tuple[Array, pd.Index]:
    codes, distinct = _factorized(rows, given, what)
    labels = _sorted(distinct)
    return labels.get_indexer(distinct)[codes], labels


def _factorized(rows: Rows, given: Any, what: str) -> tuple[Array, pd.Index]:
    values = rows.table.aligned(given, what, rows.positions)
    if len(lacking := np.flatnonzero(is_missing(values))):
        where = repr(given) if isinstance(given, str) else what
        raise RidgeError(
            f"The label in {where} is missing in {len(lacking):,} of the fitted rows, first in "
            f"row {rows.labels[lacking[0]]}. Fill it in, or remove those rows and refit."
        )
    codes, distinct = factorize(values, what)
    return codes, plain_labels(distinct)


def _distinct(rows: Rows, column: str, what: str) -> pd.Index:
    return _factorized(rows, column, what)[1]


def _union(parts: Sequence[pd.Index]) -> pd.Index:
    return parts[0].append(list(parts[1:])).unique()


def _sorted(labels: pd.Index) -> pd.Index:
    return labels[sorted_order(labels)]


def key_order(rows: Rows) -> Array:
    """Return the rows by time and then unit; without `time`, as they are."""
    keys = rows.keys
    if keys is None or keys.time is None:
        return np.arange(rows.nobs)
    if keys.unit_name is None:
        return np.argsort(keys.time)
    return np.lexsort([coded(rows, keys.unit_name, "unit")[0], keys.time])
