"""Warn when lags move by row in a table whose rows are not one series, running forward."""

import re
from itertools import islice

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, warn
from ridgemodels.core.blocks import Array
from ridgemodels.formula.expression import Expression
from ridgemodels.formula.kinds import as_floats, is_missing, kind_of
from ridgemodels.formula.panel import Panel
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.times import read_times

_CLOCKS = re.compile(r"(.*[_. ])?(f?year|yr|(data)?date|time(stamp)?|period|wave)|t|y[mq]|yyyy.*")
# These may start again each year, so they say nothing of the order alone.
_CYCLES = re.compile(r"(.*[_. ])?(quarter|qtr|month|mon|week|day|hour|season)")
_UNITS = re.compile(
    r"(.*[_. ])?(id|unit|firm|company|country|state|county|person|worker|household|ticker|entity)"
)
_MOST_COLUMNS = 200


def check_order(table: Snapshot, panel: Panel | None, expressions: list[Expression]) -> None:
    """Warn if a term that takes values from other rows seems to take the wrong ones."""
    lags = [str(each) for each in expressions if each.shifts]
    if lags and (panel is None or panel.time is None) and (fault := _fault(table, panel)):
        warn(f"{lags[0]!r} moves by row, but {fault}.")
    methods = [str(each) for each in expressions if _moves_whole_column(each)]
    if methods and (fault := _fault(table, None)):
        warn(
            f"{methods[0]!r} moves by row, but {fault}. Only lag(x), lead(x) and diff(x) follow "
            "the keys, so write it with those."
        )


def _moves_whole_column(expression: Expression) -> bool:
    """Whether it uses pandas' `shift` or the like, with no groups or other column to guide it."""
    alone = len(set(expression.columns.values())) == 1 and ".groupby(" not in expression.name
    return alone and expression.shifts_by_row


def _fault(table: Snapshot, panel: Panel | None) -> str | None:
    """Say why the rows are not in order of time, within any units, if they seem not to be."""
    if len(table) < 3:
        return None
    columns = _columns(table)
    times = {name: t for name, values in columns.items() if (t := _ranks(name, values)) is not None}
    within = np.zeros(len(table), dtype=int) if panel is None else panel.grid.units
    moves = {name: _moves(ranks, within) for name, ranks in times.items()}
    if any((each > 0).all() for each in moves.values()):
        return None
    fault = None if panel else _as_a_panel(table, columns, times)
    for time, each in moves.items():
        cyclic = _CYCLES.fullmatch(time.lower()) and kind_of(columns[time]) == "numbers"
        backward = (each <= 0).all()
        shuffled = not cyclic and pd.Index(within * len(table) + times[time]).is_unique
        if fault is None and (each < 0).any() and (backward or shuffled):
            key = f"time={time!r}" if time in table else "it a name, and that name as time="
            how = "runs backward" if backward else "is out of order"
            fault = f"the table {how} in time, by {time!r}. Give {key}, or sort the table"
    return fault


def _as_a_panel(
    table: Snapshot, columns: dict[str, pd.Series], times: dict[str, Array]
) -> str | None:
    """Say how the table looks like a panel, if it does."""
    fault = "the table looks like a panel{}, so it takes values from other units. {}"
    guessed = {
        name: pd.factorize(values)[0]
        for name, values in columns.items()
        if name not in times and _counts_periods(values)
    }
    units = [name for name in columns if name not in times and not _are_years(columns[name])]
    for time, ranks in (times | guessed).items():
        for unit in units:
            if unit != time and _is_unit(columns[unit], ranks):
                return fault.format(f" of {unit!r} by {time!r}", f"Give {unit=} and {time=}")
    for unit in units:
        if _UNITS.fullmatch(unit.lower()) and _is_stacked(columns[unit]):
            return fault.format(f" of {unit!r}", f"Give {unit=}, and any time column as time=")
    levels = table.labels.nlevels
    if levels > 1 and not set(table.levels) <= set(times) and len(table.labels.unique(0)) > 1:
        return fault.format("", "Name the levels of its index, and give them as unit= and time=")
    return None


def _columns(table: Snapshot) -> dict[str, pd.Series]:
    """Return the index's levels and the first columns, less any that cannot be keys."""
    names = [*filter(None, table.levels), *table.names]
    single = (name for name in islice(names, _MOST_COLUMNS) if names.count(name) == 1)
    columns = {name: table.raw(name) for name in single}
    if table.levels == [None] and kind_of(table.labels) == "dates":
        columns["the index"] = pd.Series(table.labels)
    return columns


def _ranks(name: str, values: pd.Series) -> Array | None:
    """Return each row's rank in time, if a column seems to hold times."""
    named = _CLOCKS.fullmatch(name.lower()) or _CYCLES.fullmatch(name.lower())
    if not (named or kind_of(values.iloc[:100]) == "dates") or is_missing(values).any():
        return None
    try:
        codes, distinct = pd.factorize(values)
        times = read_times(pd.Series(distinct.tolist()), name)
    except (RidgeError, TypeError):
        return None
    # A measured time, such as a duration, is seldom in order and has no one step.
    measured = times.dtype.kind == "f" and len(np.unique(np.diff(np.sort(times)).round(2))) > 3
    return None if measured or len(times) < 2 else pd.factorize(times, sort=True)[0][codes]


def _moves(ranks: Array, units: Array) -> Array:
    """Return the change in time from each row to its unit's next."""
    order = np.argsort(units, kind="stable")
    return np.diff(ranks[order])[np.diff(units[order]) == 0]


def _first_whole_numbers(values: pd.Series) -> Array | None:
    first = as_floats(values.iloc[:1000]) if values.dtype.kind in "iuf" else None
    return None if first is None or not np.array_equal(first, np.rint(first)) else first


def _are_years(values: pd.Series) -> bool:
    first = _first_whole_numbers(values)
    return first is not None and first.min() >= 1800 and first.max() <= 2100


def _counts_periods(values: pd.Series) -> bool:
    """Whether a column, whatever its name, holds years, or counts up and starts again."""
    first = _first_whole_numbers(values)
    if first is None or values.hasnans:
        return False
    return _are_years(values) or 0.5 <= np.mean(np.diff(first) == 1) < 1


def _codes(values: pd.Series) -> Array | None:
    """Number a column's labels, if it has several and they repeat, as units do."""
    if values.dtype.kind == "f" and _first_whole_numbers(values) is None:
        return None
    try:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
    except (TypeError, NotImplementedError):
        return None
    return codes if 2 <= len(distinct) <= len(values) / 1.5 else None


def _is_unit(values: pd.Series, ranks: Array) -> bool:
    """Whether labels repeat, but never within a period."""
    periods = ranks.max() + 1
    codes = _codes(values) if len(values) >= 1.5 * periods else None
    return codes is not None and pd.Index(codes * periods + ranks).is_unique


def _is_stacked(values: pd.Series) -> bool:
    """Whether each label's rows lie together."""
    codes = _codes(values)
    return codes is not None and bool((np.diff(codes) >= 0).all())
