"""The cells of a workbook's sheets, at a cost that does not depend on how far apart they lie.

calamine is fast, but it fills the rectangle around a sheet's cells, which one stray cell can make
larger than memory, and it reads errors as blanks. So an xlsx sheet's XML is mended for both first.
"""

import io
import re
import zipfile
from functools import cached_property
from itertools import chain, count
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ridgemodels._errors import RidgeError

Cells = dict[int, dict[int, Any]]  # The filled cells by row and column, from 0.
Place = tuple[bytes, bytes]  # A cell's letters and its row, as the file writes them.

_CELL = rb"<(?:\w+:)?c"
_FILLED = re.compile(_CELL + rb"(?:\s[^>]*)?(?<!/)>")
_PLACED = re.compile(_CELL + rb"""\s[^>]*?\br=["']([A-Z]+)(\d+)[^>]*(?<!/)>""")
_NO_RESULT = re.compile(rb"(?:</f>|<f [^>]*/>)\s*(?:<v\s*/>|<v></v>|</c>)")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_MOST_ODS_AREA = 5_000_000
HEAD_ROWS = 200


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
        if _scattered(xml := self._xml(name)):
            rows = sorted(self._gathered(name, xml).items())[:HEAD_ROWS]
            return [list(cells.values()) for _, cells in rows]
        return self._book.get_sheet_by_name(name).to_python(nrows=HEAD_ROWS)

    def sheet(self, name: str) -> tuple[Cells, list[Any]]:
        """Return a sheet's cells, and the corners of its merged ranges."""
        stored = self._xml(name)
        _check_calculated(stored, name)
        xml = re.sub(rb' t="e"(?=[^<>]*>)', b' t="str"', stored)
        if _scattered(xml):
            merged = [(_position(at[:2]), _position(at[2:])) for at in _MERGED.findall(xml)]
            return self._gathered(name, xml), merged
        sheet = self._book.get_sheet_by_name(name) if xml == stored else self._mended(name, xml)
        (top, left), cells = sheet.start or (0, 0), Cells()
        for number, row in enumerate(sheet.to_python(), top):
            if row.count("") < len(row):
                cells[number] = {j: cell for j, cell in enumerate(row, left) if cell != ""}
        return cells, sheet.merged_cell_ranges or []

    def _gathered(self, name: str, xml: bytes) -> Cells:
        """Read scattered cells by moving them side by side, 26 to a row."""
        places = _PLACED.findall(xml)
        if len(places) < len(_FILLED.findall(xml)):  # Some are placed by their neighbours alone.
            raise RidgeError(
                f"Sheet {name!r} has a cell far from the others. Delete it, or save the workbook "
                "again in Excel or LibreOffice."
            )
        moved = (b"%c%d" % (letter, row) for row in count(1) for letter in range(65, 91))
        packed = _PLACED.sub(
            lambda tag: xml[tag.start() : tag.start(1)] + next(moved) + xml[tag.end(2) : tag.end()],
            xml,
        )
        rows = self._mended(name, packed).to_python(skip_empty_area=False)
        values = chain.from_iterable(row + [""] * (26 - len(row)) for row in rows)
        cells = Cells()
        for (row, column), value in zip(map(_position, places), values, strict=False):
            if value != "":
                cells.setdefault(row, {})[column] = value
        return cells

    def _mended(self, name: str, xml: bytes) -> Any:
        """Open a sheet in a copy of the workbook that has `xml` in its place."""
        assert self._archive is not None
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            copy.writestr(self._parts[name], xml)
            for part in {*self._archive.namelist()} - {*self._parts.values()}:
                if part.lower().endswith((".xml", ".rels")):
                    copy.writestr(part, self._archive.read(part))
        buffer.seek(0)
        return CalamineWorkbook.from_filelike(buffer).get_sheet_by_name(name)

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


def _position(place: Place) -> tuple[int, int]:
    column = 0
    for letter in place[0]:
        column = 26 * column + letter - ord("A") + 1
    return int(place[1]) - 1, column - 1


def _scattered(xml: bytes) -> bool:
    """Tell whether the rectangle from A1 to a sheet's last cells is large and nearly empty."""
    if not (places := _PLACED.findall(xml)):
        return False
    letters, rows = map(set, zip(*places, strict=True))
    bottom, right = _position((max(letters, key=lambda c: (len(c), c)), max(rows, key=int)))
    return (bottom + 1) * (right + 1) > 20_000 + 20 * len(places)


def _check_calculated(xml: bytes, name: str) -> None:
    """Refuse a formula that has no result. An empty text is one."""
    for formula in _NO_RESULT.finditer(xml):
        start = xml.rfind(b"<c ", 0, formula.start())
        cell = _PLACED.match(xml, start) if start >= 0 else None
        if cell and not re.search(rb' t="(?!n")', cell[0]):
            raise RidgeError(
                f"Cell {(cell[1] + cell[2]).decode()} of sheet {name!r} holds a formula that was "
                "never calculated. Open the workbook in Excel or LibreOffice, and save it."
            )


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
