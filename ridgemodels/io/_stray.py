"""The error for a word in a column of numbers, with the keyword that would mend it."""

import re
from itertools import compress

import numpy as np
import pyarrow as pa

from ridgemodels._errors import RidgeError, counted
from ridgemodels.io._arrow import Mask, matches
from ridgemodels.io._grid import MOST_COLUMNS, RawColumn, RawTable, Rows
from ridgemodels.io._numbers import ANNOTATED, MISSING, is_number
from ridgemodels.io._periods import is_period
from ridgemodels.io._reading import excerpt
from ridgemodels.io._shape import LOOK
from ridgemodels.io.options import spell

_PREAMBLE = 20  # Rows that may lie between the names and the data.


def stray(column: RawColumn, words: Mask, table: RawTable) -> RidgeError:
    """Name the first cell of a numeric column that is not a number, and what would mend it."""
    rows = np.flatnonzero(words)
    row, value = int(rows[0]), column.cells[int(rows[0])].as_py()
    more = f", nor {'is' if len(rows) == 2 else 'are'} {counted(len(rows) - 1, 'more cell')}"
    found = (
        f"Column {column.name!r} holds numbers, but {excerpt(value)} in {column.place(row)} is "
        f"not one{more if len(rows) > 1 else ''}."
    )
    if cure := _layout_cure(column, rows, table):
        return RidgeError(f"{found} {cure}")
    if re.search(r"\d[.,]\d|\d-$", value) or matches(pa.array([value]), ANNOTATED).all():
        remedy = "Write it as a plain number"  # Calling it missing would discard the number.
    else:
        remedy = f"Correct it; or, if it means missing, pass {spell('na', value[:60])}"
    found += f" {remedy}; or, if the column is text, pass {spell('text', column.name)}."
    if table.lines is not None and rows[0] == len(words) - len(rows):
        footer = _footer_from(table.lines, column.places[row])
        found += f" If the data end above it, pass {footer}."
    elif table.lines is not None and rows[-1] == len(rows) - 1:
        skip = _skip_to(table.lines, column.places[rows[-1]])
        found += f" If the data start below it, pass {skip}."
    return RidgeError(found)


def _layout_cure(column: RawColumn, rows: Rows, table: RawTable) -> str:
    """Advise on a stray word in a row that has no numbers at all, and so is likely not data."""
    if table.lines is None or len(table.columns) < 2:
        return ""

    def cells(row: int) -> list[str]:
        return [other.cells[int(row)].as_py() for other in table.columns[:MOST_COLUMNS]]

    if any(map(is_number, cells(rows[0]))):
        return ""
    word = column.cells[int(rows[0])].as_py()
    if is_period(cells(rows[0])[0]) and not is_period(word):  # a day on which a market was closed
        return ""
    # A word that recurs through the column is a missing mark, unless it repeats the name.
    if word != column.name and sum(column.cells[int(row)].as_py() == word for row in rows[:9]) > 2:
        return ""
    # So is one that stands beside a label, for all the numbers of its row.
    numeric = (any(map(is_number, c.cells[:LOOK].to_pylist())) for c in table.columns)
    own = cells(rows[0])
    marks = {*compress(own, numeric)} - MISSING
    if word != column.name and marks == {word} and {*own} - MISSING - marks:
        return ""
    last = int(rows[0])
    while last + 1 < len(column.cells) and not any(map(is_number, cells(last + 1))):
        last += 1
    footer = _footer_from(table.lines, column.places[rows[0]])
    if last + 1 == len(column.cells):
        return f"No numbers follow. If the table ends above it, pass {footer}."
    names = max(range(last, rows[0] - 1, -1), key=lambda row: sum(map(bool, cells(row))))
    if sum(map(bool, cells(names))) < 2:
        return f"If it is a title, delete it; for the rows above it, pass {footer}."
    header = spell("header", int(column.places[names]))
    cure = f"If the names of a table are in {column.unit} {column.places[names]:,}, pass {header}"
    if rows[0] < _PREAMBLE:
        skip = _skip_to(table.lines, column.places[last])
        cure += f"; to keep the present names and start below it, pass {skip}"
    return f"{cure}; for the rows above it, pass {footer}." if rows[0] > 1 else f"{cure}."


def _footer_from(lines: Rows, place: int) -> str:
    return spell("footer", int(np.sum(lines >= place)))


def _skip_to(lines: Rows, place: int) -> str:
    return spell("skip", int(np.sum(lines <= place)))
