"""Read a sheet of an Excel or OpenDocument workbook."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.io._columns import to_frame
from ridgemodels.io._grid import DATE, NUMBER, TEXT, Grid
from ridgemodels.io._layout import find_table
from ridgemodels.io._numbers import is_number
from ridgemodels.io._reading import Reading
from ridgemodels.io._source import InputFile, decoding
from ridgemodels.io.options import spell

_ERROR_OR_BARE_FORMULA = re.compile(rb't="e"|(</f>|<f [^>]*/>)\s*(<v\s*/>|<v></v>|</c>)')


def read_workbook(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read the chosen sheet, or the first visible one that holds a table of numbers."""
    data = source.content()
    if data.startswith(b"\xd0\xcf") and "EncryptedPackage".encode("utf-16-le") in data:
        raise RidgeError("The workbook has a password. Save a copy without one.")
    with decoding("a workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _choose(book, reading)
        sheet = book.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        _restore_errors(data, name, rows)
        merged = sheet.merged_cell_ranges or []
    if _fill_merged(rows, merged):
        reading.note("repeated merged cells down their rows")
    grid = Grid.from_records((i, [*map(_text, row)]) for i, row in enumerate(rows, 1))
    grid.unit = "row"
    grid.stored = np.array([_kind(cell) for row in rows for cell in row], np.int8)
    try:
        return to_frame(find_table(grid, reading), reading)
    except RidgeError as error:
        if len(book.sheet_names) == 1:
            raise
        raise RidgeError(
            f"{error} This is sheet {name!r}; sheet / --sheet chooses among "
            f"{listing(book.sheet_names)}."
        ) from None


def _choose(book: CalamineWorkbook, reading: Reading) -> str:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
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
    shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
    chosen = next((name for name in shown if _holds_numbers(book, name)), shown[0])
    others = [name for name in names if name != chosen]
    reading.note(f"sheet {chosen!r}, not {listing(others, 5)} ({spell('sheet', others[0])})")
    return chosen


def _holds_numbers(book: CalamineWorkbook, name: str) -> bool:
    rows = book.get_sheet_by_name(name).to_python(nrows=200)
    numbers = [found for row in rows if (found := [*filter(is_number, map(_text, row))])]
    contents = numbers == [[str(i)] for i in range(1, len(numbers) + 1)]  # A numbered list.
    return len(numbers) >= 3 and not contents


def _restore_errors(data: bytes, name: str, rows: list[list[Any]]) -> None:
    """Put back error cells and refuse uncalculated formulas, which calamine reads as empty."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.namelist() if re.match(r"xl/worksheets/.*\.xml$", part)]
        if not any(_ERROR_OR_BARE_FORMULA.search(archive.read(part)) for part in parts):
            return
    values, formulas = (_cells(data, name, values=flag) for flag in (True, False))
    for cell, formula in zip(values, formulas, strict=True):
        if cell.data_type == "e" and cell.row <= len(rows):
            rows[cell.row - 1][cell.column - 1] = cell.value
        elif formula.data_type == "f" and cell.value is None and cell.data_type == "n":
            raise RidgeError(
                f"Cell {formula.coordinate} of sheet {name!r} holds a formula that was never "
                "calculated. Open the workbook in Excel or LibreOffice, and save it."
            )


def _cells(data: bytes, name: str, values: bool) -> list[Any]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern styles and extensions, not values.
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)[name]
        sheet.reset_dimensions()  # Some programs record a wrong size.
        return [cell for row in sheet.iter_rows() for cell in row]


def _fill_merged(rows: list[list[Any]], merged: list[Any]) -> bool:
    """Give a cell that spans rows of numbers, as a country spans its years, to each of them."""
    filled = False
    for (top, left), (bottom, right) in merged:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if any(_kind(cell) == NUMBER for cell in row):
                    row[left], filled = rows[top][left], True
    return filled


def _kind(cell: Any) -> int:
    if isinstance(cell, datetime.date):
        return DATE
    return NUMBER if type(cell) in (int, float) else TEXT


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell)
