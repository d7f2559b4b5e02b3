"""Warn when lags move by row in a table whose rows are not one series, running forward."""

import re
from itertools import islice

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, warn
from ridgemodels.core.blocks import Array
from ridgemodels.formula import steps
from ridgemodels.formula.panel import Panel
from ridgemodels.formula.table import Snapshot, as_floats, is_missing, kind_of

_CLOCKS = re.compile(r"(.*[_. ])?(f?year|yr|(data)?date|time(stamp)?|period|wave)|t|y[mq]|yyyy.*")
# These may start again each year, so they say nothing of the order alone.
_CYCLES = re.compile(r"(.*[_. ])?(quarter|qtr|month|mon|week|day|hour|season)")
_MOST_COLUMNS = 200


def check_order(table: Snapshot, panel: Panel | None, term: str) -> None:
    """Warn if `term`, which takes values from other rows, seems to take the wrong ones."""
    if len(table) < 3 or (panel is not None and panel.time is not None):
        return
    columns = _columns(table)
    times = {name: t for name, values in columns.items() if (t := _ranks(name, values)) is not None}
    within = np.zeros(len(table), dtype=int) if panel is None else panel.grid.units
    moves = {name: _moves(ranks, within) for name, ranks in times.items()}
    if any((each > 0).all() for each in moves.values()):
        return
    start = f"{term!r} moves by row, but"
    for time, ranks in times.items() if panel is None else ():
        others = (name for name in columns if name not in times)
        if unit := next((name for name in others if _is_unit(columns[name], ranks)), None):
            return warn(
                f"{start} the table looks like a panel of {unit!r} by {time!r}, so it takes values "
                f"from other units. Give unit={unit!r} and time={time!r}."
            )
    if panel is None and table.labels.nlevels > 1 and _is_panel_index(table, set(times)):
        return warn(
            f"{start} the table's index looks like a panel's, so it takes values from other "
            "units. Name the index's levels, and give them as unit= and time=."
        )
    for time, each in moves.items():
        cyclic = _CYCLES.fullmatch(time.lower()) and kind_of(columns[time]) == "numbers"
        single = pd.Index(within * len(table) + times[time]).is_unique
        if (each < 0).any() and ((each <= 0).all() or (single and not cyclic)):
            fault = "runs backward" if (each <= 0).all() else "is out of order"
            key = f"time={time!r}" if time in table else "the index a name, and that name as time="
            return warn(f"{start} the table {fault} in time, by {time!r}. Give {key}, or sort it.")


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
        times = steps.read_times(pd.Series(distinct.tolist()), name)
    except (RidgeError, TypeError):
        return None
    # A measured time, such as a duration, is seldom in order and has no one step.
    measured = times.dtype.kind == "f" and len(np.unique(np.diff(np.sort(times)).round(2))) > 3
    return None if measured or len(times) < 2 else pd.factorize(times, sort=True)[0][codes]


def _moves(ranks: Array, units: Array) -> Array:
    """Return the change in time from each row to its unit's next."""
    order = np.argsort(units, kind="stable")
    return np.diff(ranks[order])[np.diff(units[order]) == 0]


def _is_unit(values: pd.Series, ranks: Array) -> bool:
    """Whether labels repeat, but never within a period."""
    if values.dtype.kind == "f" and (as_floats(values.iloc[:100]) % 1 != 0).any():
        return False
    try:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
    except (TypeError, NotImplementedError):
        return False
    periods, count = ranks.max() + 1, len(values)
    if not 2 <= len(distinct) <= count / 1.5 or count < 1.5 * periods:
        return False
    return pd.Index(codes * periods + ranks).is_unique


def _is_panel_index(table: Snapshot, times: set[str]) -> bool:
    """Whether an index of several levels is anything but parts of a date, as year and month."""
    return not set(table.levels) <= times and len(table.labels.unique(0)) > 1
