"""Read a sheet of an Excel or OpenDocument workbook."""

import datetime
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.io._frame import to_frame
from ridgemodels.io._grid import DATE, NUMBER, TEXT, Grid
from ridgemodels.io._layout import find_table
from ridgemodels.io._numbers import is_number, unflagged
from ridgemodels.io._periods import is_period
from ridgemodels.io._reading import Reading
from ridgemodels.io._sheets import HEAD_ROWS, Book, Cells
from ridgemodels.io._source import InputFile, decoding
from ridgemodels.io.options import spell


def read_workbook(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read the chosen sheet, or the first visible one that holds a table of numbers."""
    data = source.content()
    if data.startswith(b"\xd0\xcf") and "EncryptedPackage".encode("utf-16-le") in data:
        raise RidgeError("The workbook has a password. Save a copy without one.")
    with decoding("a workbook"):
        book = Book(data)
        name = _choose(book, reading)
        cells, merged = book.sheet(name)
    if _fill_merged(cells, merged):
        reading.note("repeated merged cells down their rows")
    rows = list(_rectangle(cells))
    grid = Grid.from_records((number, [*map(_text, row)]) for number, row in rows)
    grid.unit = "row"
    grid.stored = np.array([_kind(cell) for _, row in rows for cell in row], np.int8)
    try:
        return to_frame(find_table(grid, reading), reading)
    except RidgeError as error:
        if len(book.names) == 1:
            raise
        raise RidgeError(
            f"{error} This is sheet {name!r}; sheet / --sheet chooses among {listing(book.names)}."
        ) from None


def _choose(book: Book, reading: Reading) -> str:
    names = book.names
    if reading.sheet is not None:
        wanted = str(reading.sheet)
        by_position = wanted.isdecimal() and 1 <= int(wanted) <= len(names)
        if wanted in names and (isinstance(reading.sheet, str) or not by_position):
            return wanted
        if not by_position:
            raise RidgeError(
                f"It has no sheet {reading.sheet!r}.{suggestion(wanted, names)} Set sheet / "
                f"--sheet to one of {listing(names)}, or to its position counting from 1."
            )
        reading.note(f"sheet {names[int(wanted) - 1]!r}")
        return names[int(wanted) - 1]
    if len(names) == 1:
        return names[0]
    shown, counts = book.visible or names, {}
    for name in shown:
        counts[name], is_table = _measurements(book.head(name))
        if is_table:
            break
    else:
        name = max(counts, key=counts.__getitem__)
    others = [other for other in names if other != name]
    reading.note(f"sheet {name!r}, not {listing(others, 5)} ({spell('sheet', others[0])})")
    return name


def _measurements(rows: list[list[Any]]) -> tuple[int, bool]:
    """Count the numbers in a sheet's first rows, and tell whether they are a table, not a cover.

    Years, and the numbers of a list, measure nothing. A long panel may begin with years alone.
    """
    texts = [[unflagged(_text(cell)) for cell in row if cell != ""] for row in rows]
    texts = [row for row in texts if row]
    numbers = [
        [c for c in row if is_number(c) and not (len(c) == 4 and is_period(c))] for row in texts
    ]
    found = [(row, own) for row, own in zip(texts, numbers, strict=True) if own]
    counts = [int(own[0]) if len(own) == 1 and own[0].isdecimal() else -1 for _, own in found]
    if all(after in (1, before + 1) for before, after in pairwise([0, *counts])):
        found = []
    if not found:
        dated = sum(any(map(is_period, row)) for row in texts)
        return (dated if len(rows) == HEAD_ROWS else 0), False
    several = sum(len(own) > 1 or any(map(is_period, {*row} - {*own})) for row, own in found)
    sizes = [len(own) for _, own in found]
    return sum(sizes), several >= 3 or max(sizes) >= 5 or len(found) >= max(3, 0.6 * len(texts))


def _fill_merged(cells: Cells, merged: list[Any]) -> bool:
    """Give a cell that spans rows of numbers, as a country spans its years, to each of them."""
    filled = False
    for (top, left), (bottom, right) in merged:
        if left == right and left in cells.get(top, ()):
            for row in range(top + 1, min(bottom, top + len(cells)) + 1):
                if any(_kind(cell) == NUMBER for cell in cells.get(row, {}).values()):
                    cells[row][left], filled = cells[top][left], True
    return filled


def _rectangle(cells: Cells) -> Iterator[tuple[int, list[Any]]]:
    """Yield rows with their numbers, without the columns that are empty throughout."""
    columns = sorted(set().union(*cells.values()))
    after = 0
    for row, own in sorted(cells.items()):
        if after < row:  # One empty row stands for a gap of any length.
            yield after + 1, [""] * len(columns)
        yield row + 1, [own.get(column, "") for column in columns]
        after = row + 1


def _kind(cell: Any) -> int:
    if isinstance(cell, datetime.date):
        return DATE
    return NUMBER if type(cell) in (int, float) else TEXT


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell)
