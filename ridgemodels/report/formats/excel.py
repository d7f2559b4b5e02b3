"""An Excel workbook whose numbers are numbers, shown as the other formats show them."""

import math
import os
import re
import textwrap
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from ridgemodels._errors import RidgeError
from ridgemodels.report.cells import Value, display_width
from ridgemodels.report.layout import Layout

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_576, 16_384, 32_767
_LINE_HEIGHT = 15  # points
_LINES_PER_ROW = 25  # a row is at most 409 points high
_NUMBER = re.compile(r"([(\[]?)-?\d+(\.\d+)?(e[-+]\d+)?(.*)")
_CHARACTER_CODE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as "A"
_ALIGNMENTS = {
    "left": Alignment("left", "top"),
    "right": Alignment("right", "top", indent=1),  # clear of text in the next column
    "center": Alignment("center", "top"),
}


def write(layout: Layout, path: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write the title, the facts, the table and the notes down one sheet."""
    _check(layout, path)
    book = Workbook()
    sheet = book.active
    sheet.title = "Table"
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    widths = _widths(layout)
    for j, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(j)].width = width

    row = 1
    if layout.title:
        row = _paragraph(sheet, row, 1, layout.title, widths)
        sheet.cell(1, 1).font = Font(name="Calibri", size=11, bold=True)
    for fact in layout.facts:
        _put(sheet.cell(row, 1), fact.name, fact.name, "left")
        if isinstance(fact.value, str) and fact.text:
            row = _paragraph(sheet, row, 2, fact.text, widths)
        else:
            _put(sheet.cell(row, 2), fact.text, fact.value, "left")
            row += 1
    row = _grid(sheet, row + 1 if layout.facts else row, layout)
    for note in layout.notes:
        row = _paragraph(sheet, row, 1, note, widths)
    try:
        book.save(path)
    except OSError as error:
        raise RidgeError(
            f"Cannot write {str(path)!r}: {error.strerror or error}. "
            "Check that its folder exists and that the file is not open in another program."
        ) from error


def _check(layout: Layout, path: object) -> None:
    if isinstance(path, str | os.PathLike):
        if not os.fspath(path).lower().endswith(".xlsx"):
            raise RidgeError(f"Excel would not open {str(path)!r}. End the file's name in .xlsx.")
    elif not hasattr(path, "write"):
        raise RidgeError(f"to_excel needs a file's name, such as 'table.xlsx'; got {path!r}.")
    rows = len(layout.columns[0].texts) + len(layout.facts) + len(layout.notes) + 3
    longest = max(len(text) for c in layout.columns for text in (c.header, *c.texts))
    if rows > _MOST_ROWS or len(layout.columns) > _MOST_COLUMNS or longest > _MOST_CHARACTERS:
        raise RidgeError(
            f"This table is too large for Excel, which holds {_MOST_ROWS:,} rows, "
            f"{_MOST_COLUMNS:,} columns and {_MOST_CHARACTERS:,} characters in a cell. "
            "Use as_csv() instead."
        )


def _widths(layout: Layout) -> list[int]:
    widths = [max(map(display_width, (c.header, *c.texts))) + 3 for c in layout.columns]
    widths[0] = max([widths[0], *(display_width(fact.name) + 3 for fact in layout.facts)])
    return [min(max(width, 13), 80) for width in widths]


def _grid(sheet: Any, top: int, layout: Layout) -> int:
    """Write the header and the rows from row `top` on, and return the next free row."""
    thick, thin = Side(style="medium"), Side(style="thin")
    bottom = top + len(layout.columns[0].texts)
    for j, column in enumerate(layout.columns, start=1):
        cells = zip((column.header, *column.texts), (column.header, *column.values), strict=True)
        for row, (text, value) in enumerate(cells, start=top):
            _put(sheet.cell(row, j), text, value, column.align)
        sheet.cell(top, j).border = Border(top=thick, bottom=thin)
        for position in layout.rules:
            sheet.cell(top + 1 + position, j).border = Border(top=thin)
        last = sheet.cell(bottom, j)
        last.border = Border(top=last.border.top, bottom=thick)
    return bottom + 1


def _paragraph(sheet: Any, row: int, column: int, text: str, widths: list[int]) -> int:
    """Wrap text from `column` to the table's edge, and return the next free row."""
    width = max(sum(widths[column - 1 :]), 13)
    most = min(width * _LINES_PER_ROW, _MOST_CHARACTERS)
    for part in textwrap.wrap(text, most, break_on_hyphens=False):
        _put(sheet.cell(row, column), part, part, "left")
        sheet.cell(row, column).alignment = Alignment("left", "top", wrap_text=True)
        if column < len(widths):
            sheet.merge_cells(None, row, column, row, len(widths))
        # Excel does not fit the height of merged cells by itself.
        sheet.row_dimensions[row].height = _LINE_HEIGHT * len(textwrap.wrap(part, width))
        row += 1
    return row


def _put(cell: Any, text: str, value: Value, align: str) -> None:
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return
    cell.alignment = _ALIGNMENTS[align]
    if isinstance(value, bool):
        cell.value = value
    elif isinstance(value, str) or math.isinf(value):
        cell.value = _CHARACTER_CODE.sub("_x005F_", text)
        cell.data_type = "s"  # openpyxl would take "=1+1" for a formula and "#N/A" for an error
        cell.quotePrefix = True  # and Excel would, once the cell is edited
    else:
        cell.value = repr(value)  # openpyxl would round a float to 16 digits
        cell.data_type = "n"
        cell.number_format = _number_format(text)


def _number_format(text: str) -> str:
    """Return the Excel format that shows a number as `text` does, brackets and stars included."""
    match = _NUMBER.fullmatch(text.replace("<", ""))
    assert match is not None
    if "<" in text:  # a small number, shown as a bound
        return f'[<{text.strip("(<)")}]"{text}";General'
    before, decimals, exponent, after = match.groups("")
    digits = "0" + re.sub(r"\d", "0", decimals) + ("E+00" if exponent else "")
    before, after = (f'"{part}"' if part else "" for part in (before, after))
    # Without a section for negative numbers, Excel puts the minus outside the bracket.
    return f"{before}{digits}{after};{before}-{digits}{after}"
