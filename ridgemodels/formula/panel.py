"""The keys `unit` and `time`: which row comes a given number of periods before another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, counted
from ridgemodels.core.blocks import Array
from ridgemodels.core.groups import renumber
from ridgemodels.formula import dates, steps
from ridgemodels.formula.kinds import is_missing, kind_of
from ridgemodels.formula.levels import factorize, plain_labels, sorted_order
from ridgemodels.formula.marks import warn_of_look_alikes
from ridgemodels.formula.steps import Step
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.times import read_times


@dataclass(frozen=True)
class Keys:
    """The keys of some rows. Without `unit`, or without `time`, its fields are None.

    `unit` holds codes from 0, and `time` whole steps from the earliest period, with gaps kept.
    `step` is in words, and `periods` has the user's label of each distinct time, in order.
    """

    unit: Array | None
    time: Array | None
    unit_name: str | None
    time_name: str | None
    step: str | None
    periods: pd.Index | None


@dataclass(frozen=True, eq=False)
class Grid:
    """Each row's unit, numbered from 0, and its time in whole steps."""

    units: Array
    times: Array

    @cached_property
    def _periods(self) -> pd.Index:
        """The times that get a slot: all from 0, unless they are too far apart."""
        span = int(self.times.max()) + 1
        return pd.RangeIndex(span) if span <= len(self.times) else pd.Index(np.unique(self.times))

    def slots(self, units: Array, times: Array) -> Array:
        """Return one number for each key, or −1 for a time that has no slot."""
        places = self._periods.get_indexer(times)
        return np.where(places < 0, -1, units * len(self._periods) + places)

    @cached_property
    def _rows(self) -> Array | pd.Index:
        """Each slot's row, and last a −1 for no slot; or, if most are empty, each row's slot."""
        slots = self.slots(self.units, self.times)
        if slots.max() > 8 * len(slots):
            return pd.Index(slots)
        rows = np.full(slots.max() + 2, -1, dtype=np.min_scalar_type(-len(slots) - 1))
        rows[slots] = np.arange(len(slots))
        return rows

    @property
    def is_unique(self) -> bool:
        if isinstance(self._rows, pd.Index):
            return self._rows.is_unique
        return np.count_nonzero(self._rows >= 0) == len(self.units)

    def find(self, units: Array, times: Array) -> Array:
        """Return the row that has each of these keys, or −1."""
        slots = self.slots(units, times)
        if isinstance(self._rows, pd.Index):
            return self._rows.get_indexer(slots)
        return self._rows[np.minimum(slots, len(self._rows) - 1)].astype(np.intp)

    def earlier(self, lag: int) -> Array:
        """Return the row that lies `lag` steps before each, or −1."""
        return self.find(self.units, self.times - lag)

    def least_gap(self) -> int:
        """Return the fewest steps between two rows of one unit, or 1 if no unit has two."""
        if (self.find(self.units[:100], self.times[:100] - 1) >= 0).any():
            return 1
        order = np.argsort(self.slots(self.units, self.times))
        gaps = np.diff(self.times[order])[np.diff(self.units[order]) == 0]
        return int(gaps.min()) if len(gaps) else 1


@dataclass(frozen=True, eq=False)
class Panel:
    """A table with its keys. Without `time`, a unit's rows follow one another as they stand."""

    table: Snapshot
    unit: str | None
    time: str | None
    step: Step | None
    grid: Grid

    def keys(self, rows: Array | None) -> Keys:
        """Return the keys of these rows, by default all."""
        chosen = np.arange(len(self.table)) if rows is None else rows
        unit = None if self.unit is None else renumber(self.grid.units[chosen])[0]
        if self.time is None or self.step is None:
            return Keys(unit, None, self.unit, None, None, None)
        time = self.grid.times[chosen]
        first = pd.Series(time).drop_duplicates().sort_values().index
        periods = pd.Index(self.table.raw(self.time).iloc[chosen[first]], name=self.time)
        return Keys(unit, time - time.min(), self.unit, self.time, self.step.words, periods)


def read_panel(table: Snapshot, unit: Any, time: Any, step: Any) -> Panel | None:
    """Read the options `unit`, `time` and `step`."""
    if step is not None and time is None:
        raise RidgeError("step is the length of a period, so it needs time. Name the time column.")
    for role, name in (("unit", unit), ("time", time)):
        if name is not None and not isinstance(name, str):
            raise RidgeError(
                f"{role} must be the name of one column or index level, not a "
                f"{type(name).__name__}. Make it a column of the table, and give its name."
            )
    if (unit is None and time is None) or not len(table):
        return None
    if unit == time:
        raise RidgeError(f"unit and time both name {unit!r}. For one series, give time alone.")
    grids, found = place([table], unit, time, None if step is None else steps.read_step(step))
    if step is None and found and unit is not None and (gap := grids[0].least_gap()) > 1:
        # Firms whose years end in different months make yearly rows look monthly.
        raise steps.unclear(
            time,
            f"its values are {found.words} apart, but those of one unit are at least {gap:,} "
            "times as far apart",
            "the length of a period, as in step='Y' for dates or step=1 for numbers",
        )
    return Panel(table, unit, time, found, grids[0])


def place(
    tables: list[Snapshot], unit: str | None, time: str | None, step: Step | None
) -> tuple[list[Grid], Step | None]:
    """Put the fitted table, and any table of new rows after it, on one grid."""
    units = [np.zeros(len(table), dtype=np.int64) for table in tables]
    if unit is not None:
        units = _unit_codes([_key(table, unit, "unit") for table in tables], unit)
    if time is None:
        times = [places_within(codes) for codes in units]
    else:
        times, step = _count([_key(table, time, "time") for table in tables], time, step)
    grids = [Grid(*pair) for pair in zip(units, times, strict=True)]
    if not grids[-1].is_unique:
        raise _repeated(tables[-1], grids[-1], unit, time)
    return grids, step


def places_within(units: Array) -> Array:
    """Number each unit's rows from 0, in the order in which they stand."""
    return pd.Series(units).groupby(units).cumcount().to_numpy()


def _key(table: Snapshot, name: str, role: str) -> pd.Series:
    values = table.aligned(name, f"the {role} key")
    if len(lacking := np.flatnonzero(is_missing(values))):
        raise RidgeError(
            f"The {role} key {name!r} is missing in {counted(len(lacking), 'row')}, first in row "
            f"{table.labels[lacking[0]]}. Fill it in, or remove those rows from the table."
        )
    return values


def _distinct(values: pd.Series, name: str) -> tuple[Array, pd.Series]:
    codes, distinct = factorize(values, f"The key {name!r}")
    return codes, pd.Series(plain_labels(distinct))


def _check_alike(name: str, parts: list[pd.Series]) -> None:
    fitted, new = (kind_of(part.infer_objects()) for part in (parts[0], parts[-1]))
    if fitted != new:
        raise RidgeError(
            f"The key {name!r} holds {fitted} in the model, but {new} in the new rows. Write it "
            "as the fitted table does."
        )


def _unit_codes(columns: list[pd.Series], name: str) -> list[Array]:
    """Number the units in sorted order, and match those of new rows to them by value."""
    codes, distinct = _distinct(columns[0], name)
    order = sorted_order(distinct)
    if len(columns) == 1 and kind_of(distinct) == "text":
        warn_of_look_alikes(name, distinct.tolist())
    numbered = [np.argsort(order)[codes]]
    for values in columns[1:]:
        new_codes, new = _distinct(values, name)
        _check_alike(name, [distinct, new])
        known = {label: code for code, label in enumerate(distinct.iloc[order].tolist())}
        matched = np.array([known.setdefault(label, len(known)) for label in new.tolist()])
        numbered.append(matched[new_codes])
    return numbered


def _count(columns: list[pd.Series], name: str, step: Step | None) -> tuple[list[Array], Step]:
    """Return each row's steps from the earliest period, reading each distinct time once."""
    if step == Step(steps.RANK) and _has_ordered_labels(columns[0]):
        columns = [_places(values, columns[0].cat.categories, name) for values in columns]
    found = [_distinct(values, name) for values in columns]
    parts = [distinct for _, distinct in found]
    if all(kind_of(part) == "text" for part in parts):
        # Together, so that the fitted rows settle how new ones are read.
        by_month = step is not None and step.frequency in ("Q", "M")
        read = read_times(pd.concat(parts, ignore_index=True), name, by_month=by_month)
        parts = [read[: len(parts[0])], read[len(parts[0]) :]][: len(parts)]
    parts = [read_times(part, name) for part in parts]
    _check_alike(name, parts)
    if kind_of(parts[0]) == "dates":
        parts = [dates.in_zone(part, dates.zone_of(parts[0])) for part in parts]
    times = pd.concat(parts, ignore_index=True)
    step = step or steps.own_step(found[0][1], name) or steps.find_step(times, name)
    counts = np.split(step.count(times, name), [len(parts[0])])
    return [each[codes] for each, (codes, _) in zip(counts, found, strict=False)], step


def _has_ordered_labels(values: pd.Series) -> bool:
    """Whether times are ordered categories, such as waves, whose text spells no time."""
    if not isinstance(values.dtype, pd.CategoricalDtype) or not values.cat.ordered:
        return False
    try:
        read_times(pd.Series(values.cat.categories), "")
    except RidgeError:
        return True
    return False


def _places(values: pd.Series, categories: pd.Index, name: str) -> pd.Series:
    places = categories.get_indexer(values.astype(object))
    if (places < 0).any():
        raise RidgeError(
            f"The time key {name!r} has {values.iloc[places.argmin()]!r}, which is none of the "
            "fitted table's categories. Add it to them, and refit."
        )
    return pd.Series(places)


def _repeated(table: Snapshot, grid: Grid, unit: str | None, time: str | None) -> RidgeError:
    cells = pd.Index(grid.slots(grid.units, grid.times))
    again = cells.duplicated()
    rows = np.flatnonzero(cells == cells[again.argmax()])[:2]
    names = [name for name in (unit, time) if name is not None]
    key = " and ".join(f"{name} = {table.raw(name).iloc[rows[0]]}" for name in names)
    remedy = "Remove or combine the duplicate rows"
    if table.raw(names[-1]).iloc[rows].nunique() > 1:
        remedy = "Their times fall within one step: combine them, or give a smaller step"
    elif unit is None:
        remedy = "In a panel, name the unit too, with unit=; otherwise remove the duplicate rows"
    return RidgeError(
        f"The key {key} is repeated, in rows {table.labels[rows[0]]} and {table.labels[rows[1]]} "
        f"({counted(int(again.sum()), 'repeat')} in all). {remedy}."
    )
