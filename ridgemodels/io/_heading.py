"""The column names in a heading of several rows."""

import re
from itertools import pairwise, zip_longest

from ridgemodels.io._dated import is_period
from ridgemodels.io._grid import Grid, Rows
from ridgemodels.io._margins import Margins, is_units, repeats
from ridgemodels.io._numbers import is_number

_TIME_NAME = re.compile(
    r"(\w*date(time)?|time(stamp)?|time.period|period[eo]?|year|quarter|month|week|day"
    r"|datum|jahr|fecha|année|año)",
    re.IGNORECASE,
)


def choose(margins: Margins, rows: Rows, key: int) -> int | None:
    """Pick the row of names from all that stand above dated data, or None if no row will do.

    It names every column of numbers, each differently. Of several, it calls the key a date, or
    else has names without spaces, or else is the last.
    """
    ranks = {}
    for i, row in enumerate(rows):
        cells = margins.grid.row(row)
        names = [cells[j] if j < len(cells) else "" for j in margins.numeric - {key}]
        values = any(is_number(name) or is_period(name) for name in names)
        if names and all(names) and not (values or repeats(names) or is_units(names)):
            timed = bool(_TIME_NAME.fullmatch(cells[key])) and len(cells) > key
            ranks[i] = (timed, not any(" " in name for name in names), i == len(rows) - 1)
    return max(ranks, key=ranks.__getitem__, default=None)


def stack(margins: Margins, rows: Rows, top: int) -> range:
    """Return the positions of the rows that name the columns together with the one at `top`.

    More than one is needed where that row repeats a name, or heads groups of columns.
    """
    grid = margins.grid
    cells = grid.row(rows[top])
    gaps = any(j and j in margins.numeric and not cell for j, cell in enumerate(cells))
    first = last = top
    if repeats(cells) or gaps:
        while last + 2 < len(rows) and margins.is_heading(grid.row(rows[last + 1])):
            last += 1
    if repeats(cells) or last > top:
        while first and rows[first - 1] == rows[first] - 1:
            above = grid.row(rows[first - 1])
            if not margins.is_heading(above) or len(above) > len(cells):
                break
            first -= 1
    distinct = not repeats(joined(grid, rows[first : last + 1]))
    return range(first, last + 1) if distinct else range(top, top + 1)


def joined(grid: Grid, rows: Rows) -> list[str]:
    """Join each column's names downwards. If need be, a name covers the blanks to its right."""
    levels = [grid.row(row) for row in rows]
    columns = [list(parts) for parts in zip_longest(*levels, fillvalue="")]
    names = [" ".join(dict.fromkeys(filter(None, parts))) for parts in columns]
    if repeats(names):
        for left, parts in pairwise(columns[1:]):
            for level in range(len(parts) - 1):
                if parts[level] or not any(parts):
                    break
                parts[level] = left[level]
        names = [" ".join(dict.fromkeys(filter(None, parts))) for parts in columns]
    return names


def label_names(margins: Margins, names: list[str], row: int) -> list[str]:
    """Return the names of the label columns, if `row`, the last above the numbers, holds them.

    The corner of the heading then says what runs across. The row could also be an observation
    with no values, so one of the two must be called a time: ``Date`` under ``Price``, or
    ``Country`` under ``Year`` with years across.
    """
    cells = margins.grid.row(row)[: margins.grid.extents[row]]
    if not all(cells) or any(j in margins.numeric for j in range(1, len(cells))):
        return []
    across = [name for name in names[len(cells) :] if name]
    by_time = _TIME_NAME.fullmatch(names[0]) and across and all(map(is_period, across))
    return cells if by_time or any(map(_TIME_NAME.fullmatch, cells)) else []
