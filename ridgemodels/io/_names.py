"""The column names in a heading of several rows."""

from itertools import dropwhile, pairwise, takewhile, zip_longest

import numpy as np

from ridgemodels.io._grid import Grid, Rows
from ridgemodels.io._periods import TIME_NAME, is_period
from ridgemodels.io._shape import Shape, is_units, repeats


def stack(shape: Shape, rows: Rows) -> list[int]:
    """Return the rows that name the columns together with the first of `rows`.

    More than one is needed where a row repeats a name, or heads groups of columns.
    """
    grid, last = shape.grid, 0
    cells = grid.row(rows[0])
    below = grid.row(rows[1]) if len(rows) > 1 else [""]
    # The lower row is part of the names if it is the one that names the first column.
    corner = TIME_NAME.fullmatch(below[0]) or (below[0] and not cells[0] and len({*below}) > 2)
    grouped = repeats(cells) or shape.has_gaps(cells)
    if grouped or (corner and repeats(below) and not is_units(below[1:])):
        while last + 2 < len(rows) and shape.is_heading(grid.row(rows[last + 1])):
            last += 1
    stacked = list(rows[: last + 1])
    if repeats(cells) or last:
        while (upper := grid.above(stacked[0])) is not None:
            if grid.counts[upper] > len(cells) or not shape.is_heading(grid.row(upper)):
                break
            stacked.insert(0, upper)
    return [rows[0]] if repeats(joined(grid, stacked)) else stacked


def joined(grid: Grid, rows: list[int]) -> list[str]:
    """Join each column's names downwards. If need be, a name covers the blanks to its right."""
    levels = [grid.row(row) for row in rows]
    columns = [list(parts) for parts in zip_longest(*levels, fillvalue="")]
    names = [*map(_name, columns)]
    if repeats(names):
        for left, parts in pairwise(columns[1:]):
            for level in range(len(parts) - 1):
                if parts[level] or not any(parts):
                    break
                parts[level] = left[level]
        names = [" ".join(dict.fromkeys(filter(None, parts))) for parts in columns]
    return names


def _name(parts: list[str]) -> str:
    """Join a column's lowest run of cells. What a blank parts from them is a title."""
    run = list(takewhile(bool, dropwhile(lambda part: not part, reversed(parts))))
    return " ".join(dict.fromkeys(reversed(run)))


def label_names(shape: Shape, names: list[str], header: int, row: int) -> list[str]:
    """Return the names of the label columns, if `row`, the last above the numbers, holds them.

    The corner of the heading then says what runs across. The row could also be an observation
    with no values, so one of the two must be called a time: ``Date`` under ``Price``, or
    ``Country`` under ``Year`` with years across. Stacked names may leave the corner empty instead.
    """
    cells = shape.grid.row(row)[: shape.grid.extents[row]]
    first = next(j for j, cell in enumerate(cells) if cell)  # The table may not start at the edge.
    over_numbers = any(j != first and j < len(cells) for j in shape.numeric)
    if not all(cells[first:]) or over_numbers or first >= len(names) or any(names[:first]):
        return []
    across = [name for name in names[len(cells) :] if name]
    by_time = TIME_NAME.fullmatch(names[first]) and across and all(map(is_period, across))
    upper = np.flatnonzero(shape.grid.extents[:header])[-1:]
    stacked = any(shape.is_heading(shape.grid.row(row)) for row in upper)
    empty_corner = stacked and not first and not any(names[: len(cells)])
    return cells if by_time or empty_corner or any(map(TIME_NAME.fullmatch, cells)) else []
