"""The cells of a workbook's sheets, at a cost that does not depend on how far apart they lie.

calamine is fast, but it fills the rectangle around a sheet's cells, which one stray cell can make
larger than memory, and it reads errors as blanks. So the file is scanned for both first.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ridgemodels._errors import RidgeError

Cells = dict[int, dict[int, Any]]  # The filled cells by row and column, from 0.

_ERROR_OR_BARE_FORMULA = re.compile(rb't="e"|(</f>|<f [^>]*/>)\s*(<v\s*/>|<v></v>|</c>)')
_FILLED_CELL = re.compile(rb"""c [^>]*?\br=["']([A-Z]+)(\d+)[^>]*(?<!/)>""")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
HEAD_ROWS = 200
_MOST_ODS_AREA = 5_000_000


class Book:
    """An xlsx, xls, xlsb or ods workbook."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        if self._archive and "content.xml" in self._archive.namelist():
            _check_ods(self._archive.read("content.xml"))
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def head(self, name: str) -> list[list[Any]]:
        """Return a sheet's first rows."""
        if _is_sparse(self._xml(name)):
            rows = self._open(name, values=True).iter_rows(max_row=HEAD_ROWS, values_only=True)
            return [[cell for cell in row if cell is not None] for row in rows]
        return self._book.get_sheet_by_name(name).to_python(nrows=HEAD_ROWS)

    def sheet(self, name: str) -> tuple[Cells, list[Any]]:
        """Return a sheet's cells, and the corners of its merged ranges."""
        xml, cells = self._xml(name), Cells()
        if sparse := _is_sparse(xml):
            merged = [_corners(match.decode()) for match in _MERGED.findall(xml)]
        else:
            sheet = self._book.get_sheet_by_name(name)
            (top, left), merged = sheet.start or (0, 0), sheet.merged_cell_ranges or []
            for number, row in enumerate(sheet.to_python(), top):
                if row.count("") < len(row):
                    cells[number] = {j: cell for j, cell in enumerate(row, left) if cell != ""}
        if sparse or _ERROR_OR_BARE_FORMULA.search(xml):
            for cell in self._checked_cells(name):
                if sparse or cell.data_type == "e":
                    cells.setdefault(cell.row - 1, {})[cell.column - 1] = cell.value
        return cells, merged

    def _checked_cells(self, name: str) -> Iterator[Any]:
        """Yield openpyxl's filled cells, refusing a formula that has no value."""
        values, formulas = (self._open(name, values=flag).iter_rows() for flag in (True, False))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, not values.
            for row, typed in zip(values, formulas, strict=True):
                for cell, formula in zip(row, typed, strict=True):
                    if cell.value is not None:
                        yield cell
                    elif formula.data_type == "f" and cell.data_type == "n":
                        raise RidgeError(
                            f"Cell {formula.coordinate} of sheet {name!r} holds a formula that was "
                            "never calculated. Open the workbook in Excel or LibreOffice, and "
                            "save it."
                        )

    def _open(self, name: str, values: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=values)
        book[name].reset_dimensions()  # Otherwise every row is padded to the recorded size.
        return book[name]

    @cached_property
    def _parts(self) -> dict[str, str]:
        """The file that holds each sheet of an xlsx workbook."""
        if self._archive is None or "xl/workbook.xml" not in self._archive.namelist():
            return {}
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
        parts = {}
        for sheet in ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            target = targets[next(v for key, v in sheet.items() if key.endswith("}id"))]
            for part in self._archive.namelist():
                if part.lower() in (target.lstrip("/"), f"xl/{target}"):
                    parts[sheet.attrib["name"]] = part
        return parts

    def _xml(self, name: str) -> bytes:
        return (
            self._archive.read(self._parts[name]) if self._archive and name in self._parts else b""
        )


def _corners(reference: str) -> tuple[tuple[int, int], tuple[int, int]]:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = (int(bound or 1) - 1 for bound in range_boundaries(reference))
    return (top, left), (bottom, right)


def _is_sparse(xml: bytes) -> bool:
    """Tell whether the rectangle from A1 to a sheet's last cells is large and nearly empty."""
    if not (places := _FILLED_CELL.findall(xml)):
        return False
    letters, rows = map(set, zip(*places, strict=True))
    width = 0
    for letter in max(letters, key=lambda column: (len(column), column)):
        width = 26 * width + letter - ord("A") + 1
    return width * max(map(int, rows)) > 100_000 + 20 * len(places)


def _check_ods(xml: bytes) -> None:
    """Refuse an ods sheet with a far stray cell, as calamine fills every sheet on opening."""
    tags = re.finditer(
        rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^>]*)>", xml
    )
    row = column = width = filled = 0
    for tag in tags:
        repeated = re.search(rb'-repeated="(\d+)"', tag[2])
        times = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            row = width = filled = 0
        elif tag[1] == b"table-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value-type=" in tag[2]:
                width, filled = max(width, column), filled + 1
                if row * width > _MOST_ODS_AREA + 20 * filled:
                    raise RidgeError(
                        f"A cell in row {row:,}, column {column:,} lies far from the others. "
                        "Delete it, or save the workbook as xlsx."
                    )
