"""The cells of a text file or a sheet, before and after the table is found among them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ridgemodels._errors import counted
from ridgemodels.io._arrow import filled
from ridgemodels.io._reading import excerpt

Rows = NDArray[np.intp]

# How a workbook stores a cell.
TEXT, NUMBER, DATE = 0, 1, 2
MOST_COLUMNS = 50  # The columns by which a row is judged.


@dataclass
class RawColumn:
    """One column of a table.

    `cells` are trimmed text in Arrow, or a Series where a faster parser has read numbers already;
    `proves_point` then says whether they showed the decimal mark to be a point.
    `places` are the line or row numbers that messages give, and `unit` says which.
    """

    name: str
    cells: Any
    places: Rows | range
    unit: str = "line"
    stored: NDArray[np.int8] | None = None
    proves_point: bool = False

    def place(self, row: int) -> str:
        """Say where a cell is, as its user would look for it."""
        place = f"{self.unit} {self.places[row]:,}"
        return place if self.places[row] == row + 1 else f"{place} (data row {row + 1:,})"


@dataclass
class RawTable:
    """Named columns of cells, and those that label the rows.

    `lines` are the places of all the rows under the names, which `skip` and `footer` count.
    """

    columns: list[RawColumn]
    labels: list[RawColumn] = field(default_factory=list)
    lines: Rows | None = None


@dataclass
class Grid:
    """Rows of any length, held end to end in one array of trimmed text."""

    cells: pa.Array
    counts: Rows
    places: Rows
    unit: str = "line"
    stored: NDArray[np.int8] | None = None
    quoted: bool = False
    sep: str = ""

    @classmethod
    def from_records(cls, records: Iterable[tuple[int, Sequence[str]]]) -> "Grid":
        """Collect pairs of a line number and that line's cells."""
        chunks, pending, counts, places = [], list[str](), [], []
        for place, cells in records:
            pending += cells
            counts.append(len(cells))
            places.append(place)
            if len(pending) > 100_000:  # Arrow holds text in a fraction of Python's memory.
                chunks.append(pa.array(pending, pa.large_string()))
                pending = []
        chunks.append(pa.array(pending, pa.large_string()))
        trimmed = pc.utf8_trim_whitespace(pa.concat_arrays(chunks))
        return cls(trimmed, np.array(counts, np.intp), np.array(places, np.intp))

    @cached_property
    def starts(self) -> Rows:
        """Where each row begins in `cells`."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def extents(self) -> Rows:
        """Each row's length without its trailing empty cells: 0 for an empty row."""
        used = np.flatnonzero(filled(self.cells))
        last = np.append(-1, used)[np.searchsorted(used, self.starts + self.counts)]
        return np.maximum(last + 1 - self.starts, 0)

    @cached_property
    def spacing(self) -> int:
        """The step from one filled row to the next: 2 where every row follows an empty one."""
        steps = np.diff(np.flatnonzero(self.extents))
        return 2 if len(steps) > 3 and steps.min() > 1 else 1

    def above(self, row: int) -> int | None:
        """Return the filled row just above `row`, or None if a gap or the top is there."""
        upper = row - self.spacing
        return upper if upper >= 0 and self.extents[upper] else None

    def after_gap(self, row: int) -> bool:
        """Tell whether empty rows set a row apart from those above it."""
        return row > 0 and self.above(row) is None

    def row(self, row: int) -> list[str]:
        """Return the cells of one row."""
        return self.cells.slice(self.starts[row], self.counts[row]).to_pylist()

    def text(self, row: int) -> str:
        """Return a row as it would be quoted in a message."""
        return " ".join(filter(None, self.row(row)))

    def label(self, row: int) -> str:
        """Return the first filled cell of a row that has one."""
        return next(filter(None, self.row(row)))

    def usual_length(self, rows: Rows) -> int:
        """Return the number of cells that most of `rows` have."""
        return int(np.bincount(self.counts[rows]).argmax())

    def place(self, row: int) -> str:
        """Say where a row is."""
        return f"{self.unit} {self.places[row]:,}"

    def span(self, first: int, last: int) -> str:
        """Say where a run of rows is."""
        if first == last:
            return self.place(first)
        return f"{self.unit}s {self.places[first]:,} to {self.places[last]:,}"

    def left_out(self, rows: Rows, where: str, hint: str = "") -> str:
        """Say which rows were left out, quoting the first."""
        more = f" and {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
        quoted = excerpt(self.text(rows[0]))
        return f"left out {self.span(rows[0], rows[-1])} {where} ({quoted}{more}{hint})"

    def empty_rows(self, first: int, last: int) -> int:
        """Count the empty rows between two others. A blank line of text is no row."""
        empty = self.extents[first:last] == 0
        if self.unit == "row":
            return int(np.diff(self.places[first : last + 1])[empty].sum())
        return int(np.sum(empty & (self.counts[first:last] > 1)))

    def column(self, position: int, rows: Rows, name: str = "") -> RawColumn:
        """Return one column of `rows`, with an empty cell where a row is too short."""
        absent = self.counts[rows] <= position
        index = np.where(absent, 0, self.starts[rows] + position)
        cells = self.cells.take(pa.array(index, mask=absent)).fill_null("")
        stored = None if self.stored is None else self.stored[index]
        return RawColumn(name, cells, self.places[rows], self.unit, stored)
