"""New rows, followed by the fitted rows from which their lags take earlier values."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ridgemodels.formula import dates
from ridgemodels.formula.kinds import as_floats, is_missing, kind_of, take
from ridgemodels.formula.panel import Grid, Panel, place
from ridgemodels.formula.table import Snapshot


class History:
    """`grid` has the new rows, and then those fitted rows whose keys the new rows lack."""

    def __init__(self, fitted: Panel, new: Snapshot) -> None:
        self._fitted, self._new = fitted.table, new
        (old, own), _ = place([fitted.table, new], fitted.unit, fitted.time, fitted.step)
        self._same = old.find(own.units, own.times)
        self._others = np.flatnonzero(own.find(old.units, old.times) < 0)
        self.grid = Grid(
            np.concatenate([own.units, old.units[self._others]]),
            np.concatenate([own.times, old.times[self._others]]),
        )

    def table(self, names: Collection[str], current: Collection[str]) -> Snapshot:
        """Return these columns for the grid's rows.

        Where the new rows lack a value, the fitted row of the same key gives it, except in the
        `current` columns, which a row reads in its own period.
        """
        rows = np.concatenate([self._same, self._others])
        count, columns = len(self._new), {}
        for name in names:
            old = take(self._fitted.raw(name), rows)
            if name not in self._new:
                columns[name] = old
                continue
            new = self._new.raw(name)
            chosen = count + np.arange(len(rows))
            given = np.arange(count) if name in current else np.flatnonzero(~is_missing(new))
            chosen[given] = given
            columns[name] = take(_stacked(new, old), chosen)
        labels = self._new.labels.append(self._fitted.labels[self._others])
        return Snapshot(pd.DataFrame(columns, pd.RangeIndex(len(rows))).set_axis(labels))


def _stacked(new: pd.Series, old: pd.Series) -> pd.Series:
    if is_missing(new).all():
        new = take(old, np.full(len(new), -1))
    elif new.dtype != old.dtype and kind_of(old) == "dates":
        old = dates.regular(old)
        new = dates.as_type(new, old.dtype)
    elif old.dtype.kind == "f" and old.dtype.itemsize == 4:
        # Widened, a fitted 0.3 would no longer compare as it did in the fit.
        new, old = (pd.Series(as_floats(values), dtype=np.float32) for values in (new, old))
    elif new.dtype != old.dtype and kind_of(old) == "numbers":
        # By way of nullable types, so that booleans stay numbers and long integers stay exact.
        new, old = (_nullable(values) for values in (new, old))
    return pd.concat([new, old], ignore_index=True)


def _nullable(values: pd.Series) -> pd.Series:
    values = values.astype(object).where(~is_missing(values), None).convert_dtypes()
    return values.astype("Int64") if values.dtype == "boolean" else values
