"""Which rows of a grid are a table's data."""

import numpy as np

from ridgemodels._errors import RidgeError, counted
from ridgemodels.io._arrow import matches
from ridgemodels.io._dated import DatedRows
from ridgemodels.io._footer import without_footnotes
from ridgemodels.io._grid import Grid, Rows
from ridgemodels.io._heading import find_names
from ridgemodels.io._missing_codes import declare_missing
from ridgemodels.io._periods import is_period
from ridgemodels.io._reading import Reading, excerpt
from ridgemodels.io._shape import LOOK, Shape
from ridgemodels.io._total_rows import starts_with_total, without_summaries
from ridgemodels.io.options import spell


def find_rows(grid: Grid, reading: Reading) -> tuple[int | None, list[str], Rows]:
    """Return the last row of names, if any, the names, and the rows of data."""
    rows = everything = np.flatnonzero(grid.extents)
    if not len(rows):
        raise RidgeError("It is empty: no cell holds a value. Save or export the table again.")
    if reading.header:
        rows = rows[grid.places[rows] >= reading.header]
        if not len(rows) or grid.places[rows[0]] != reading.header:
            raise RidgeError(
                f"{spell('header', reading.header)} points at an empty {grid.unit}. Give the "
                f"{grid.unit} of the column names, counting from 1."
            )
    dated = DatedRows.find(grid, rows)
    end = dated.end() if dated and reading.footer is None else len(rows)
    shape = Shape(grid, rows[dated.first if dated else 0 : end], reading)
    header, names, start = None, list[str](), reading.skip or 0
    if reading.header != 0:
        header, names, start = find_names(shape, rows, dated)
    if header is not None and not dated and reading.footer is None:
        end = _next_table(grid, header, rows, start)
    body = rows[start:end]
    if reading.footer is not None:
        body = body[: max(len(body) - reading.footer, 0)]
    elif len(body):
        body = without_summaries(shape, without_footnotes(shape, body))
    if not len(body):
        cause = "skip and footer leave" if reading.skip or reading.footer else "It has"
        top = rows[0] if header is None else header
        raise RidgeError(
            f"{cause} no rows of data under {grid.place(top)} "
            f"({excerpt(grid.text(top))}). Check that the whole table was saved."
        )
    below = rows[rows > body[-1]]
    if len(below) and reading.footer is None:
        another = dated.dated[end:].sum() > 1 if dated else end < len(rows)
        hint = "; header / --header picks the next table" if another else ""
        reading.note(grid.left_out(below, "below the table", hint))
    declare_missing(grid, np.append(everything[everything < body[0]][:LOOK], below[:LOOK]), reading)
    if dated:
        body = _dated_body(dated, body, reading)
    if reading.skip is None and starts_with_total(shape, body):
        reading.note(
            f"left out {grid.place(body[0])}, the total of the other rows "
            f"({excerpt(grid.text(body[0]))})"
        )
        body = body[1:]
    if empty := grid.empty_rows(body[0], body[-1]):
        reading.note(f"left out {counted(empty, 'empty row')}")
    return header, names, body


def _next_table(grid: Grid, header: int, rows: Rows, start: int) -> int:
    """Return where the periods that run across a table are named again after a gap, if they are."""
    names = grid.row(header)
    if sum(map(is_period, names)) > 1:
        gaps = np.flatnonzero(np.diff(rows[start:]) > 1) + start + 1
        return next((int(i) for i in gaps[:1000] if grid.row(rows[i]) == names), len(rows))
    return len(rows)


def _dated_body(dated: DatedRows, body: Rows, reading: Reading) -> Rows:
    """Leave out names that are printed again, and point out what else is unlike the other rows."""
    grid = dated.grid
    inside = np.searchsorted(dated.rows, body)
    undated = inside[~dated.dated[inside]]
    again = dated.rows[[i for i in undated[:1000] if i > dated.first and dated.repeats_names(i)]]
    if len(again):
        reading.note(f"left out the names repeated in {grid.place(again[0])}" + _more(again))
    counts = matches(dated.keys.take(undated), r"^\d+$")  # The years may be mere numbers.
    if len(odd := np.setdiff1d(dated.rows[undated[~counts]], again)):
        text = excerpt(grid.text(odd[0]))
        reading.note(f"kept {grid.place(odd[0])}{_more(odd)} as data, without a date ({text})")
    if len(frequencies := dated.frequencies(inside[-1] + 1)) > 1:
        reading.note(f"the rows mix {' and '.join(frequencies)} (select one kind before fitting)")
    return np.setdiff1d(body, again) if len(again) else body


def _more(rows: Rows) -> str:
    return f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
