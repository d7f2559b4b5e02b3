"""A grid of cells to a table: names, rows of equal length, and row labels."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError, counted, listing
from ridgemodels.io import _heading
from ridgemodels.io._dated import DatedRows, is_period
from ridgemodels.io._grid import Grid, RawColumn, RawTable, Rows
from ridgemodels.io._margins import FOOTNOTE, Margins, describe, is_units
from ridgemodels.io._missing_codes import declare_missing
from ridgemodels.io._numbers import is_number, is_word, matches
from ridgemodels.io._reading import Reading, excerpt
from ridgemodels.io.options import spell

# What R, pandas, readr and Rdatasets call a column of row names.
_ROW_NAMES = ("", "Unnamed: 0", "...1", "rownames", "row.names")


def find_table(grid: Grid, reading: Reading) -> RawTable:
    """Find the one table in a grid, noting whatever is left out."""
    header, names, body = _find_rows(grid, reading)
    if header is None:
        fields = int(np.bincount(grid.counts[body]).argmax())
        names = [""] * fields
        _check_lengths(grid, body, fields, fields)
    else:
        names = _names(grid, header, names, body, reading)
        named = max(j + 1 for j, name in enumerate(names) if name)
        _check_lengths(grid, body, named, len(names))
    columns = [grid.column(j, body, name) for j, name in enumerate(names)]
    columns = [column for column in columns if column.name or len(_filled(column))]
    levels = _label_levels(columns, header is not None, reading)
    labels, columns = columns[:levels], columns[levels:]
    if not columns:
        raise RidgeError(f"It has only one column. Leave out {spell('row_names', True)}.")
    if header is not None:
        columns = _without_remarks(columns, reading)
    for j, column in enumerate(columns, 1):
        if not column.name:
            column.name = f"V{j}"
            if header is not None:
                reading.note(f"called an unnamed column {column.name!r}")
    if len(columns) == 1 and reading.sep is None and reading.decimal is None:
        _check_split(columns[0])
    check_distinct([column.name for column in columns])
    lines = np.flatnonzero(grid.extents)
    return RawTable(
        columns, labels, grid.places[lines if header is None else lines[lines > header]]
    )


def _label_levels(columns: list[RawColumn], named: bool, reading: Reading) -> int:
    """Count the first columns that label the rows."""
    if reading.row_names is not None:
        return int(reading.row_names)
    if not named or len(columns) < 2 or columns[0].name not in _ROW_NAMES:
        return 0
    levels = next((j for j, column in enumerate(columns) if column.name), 0)
    if levels > 1:  # An index of several levels, as pandas writes it.
        reading.note(f"row names from the first {levels} columns")
        return levels
    reading.note("row names from the first column")
    return 1


def check_distinct(names: Sequence[str]) -> None:
    """Refuse repeated column names, between which a formula could not choose."""
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        places = [str(j) for j, name in enumerate(names, 1) if name == repeated[0]]
        raise RidgeError(
            f"Column names are repeated: {listing(repeated)} (the first in columns "
            f"{', '.join(places[:12])}). Give each column a name of its own."
        )


def _find_rows(grid: Grid, reading: Reading) -> tuple[int | None, list[str], Rows]:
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
    margins = Margins(grid, rows[dated.first if dated else 0 : end], reading)
    header, names, start = None, list[str](), reading.skip or 0
    if reading.header != 0:
        header, names, start = _find_names(margins, rows, dated)
    if header is not None and not dated and reading.footer is None:
        end = _next_table(grid, header, rows, start)
    body = rows[start:end]
    footer = margins.footer(body) if reading.footer is None else reading.footer
    if footer >= len(body):
        cause = "skip and footer leave" if reading.skip or reading.footer else "It has"
        top = rows[0] if header is None else header
        raise RidgeError(
            f"{cause} no rows of data under {grid.place(top)} "
            f"({excerpt(grid.text(top))}). Check that the whole table was saved."
        )
    body = body[: len(body) - footer]
    below = rows[rows > body[-1]]
    if len(below) and reading.footer is None:
        another = dated.dated[end:].sum() > 1 if dated else end < len(rows)
        hint = "; header / --header picks the next table" if another else ""
        reading.note(describe(grid, below, "below the table", hint))
    declare_missing(grid, np.append(everything[everything < body[0]][:100], below[:100]), reading)
    if dated:
        body = _dated_body(dated, body, reading)
    if reading.skip is None and margins.is_total(body):
        reading.note(
            f"left out {grid.place(body[0])}, the total of the other rows "
            f"({excerpt(grid.text(body[0]))})"
        )
        body = body[1:]
    if empty := grid.empty_rows(body[0], body[-1]):
        reading.note(f"left out {counted(empty, 'empty row')}")
    return header, names, body


def _find_names(
    margins: Margins, rows: Rows, dated: DatedRows | None
) -> tuple[int, list[str], int]:
    """Return the last row of names, the names, and the position in `rows` where the data start."""
    grid, reading = margins.grid, margins.reading
    if dated and not dated.first:  # No row stands above the dates.
        dated = None
    top = 0
    if reading.header is None:
        top = margins.header(rows[: dated.first + 1] if dated else rows)
    if dated and (reading.skip is not None or top >= dated.first):
        dated = None
    if dated and reading.header is None:
        start = dated.start(top)
        if start > top + 1 or is_units(grid.row(rows[top])[dated.values]):
            top = _heading.choose(margins, rows[:start], dated.position, top)
    span = _heading.stack(margins, rows[top:]) if reading.skip is None else [rows[top]]
    if rows[0] < span[0]:
        reading.note(describe(grid, rows[rows < span[0]], "above the table"))
    if len(span) > 1:
        first, last = grid.places[[span[0], span[-1]]]
        reading.note(f"names joined from {grid.unit}s {first:,} to {last:,}")
    elif reading.header is None:
        margins.check_names(rows[top])
    header, names = int(span[-1]), _heading.joined(grid, span)
    under = int(np.searchsorted(rows, header)) + 1
    if reading.skip is not None or under == len(rows):
        return header, names, under + (reading.skip or 0)
    start = dated.start(under - 1) if dated else under
    if start == under:
        start += margins.units(header, rows[under:])
    last = max(start - 1, under)
    labels = _heading.label_names(margins, names, header, rows[last])
    if labels and last + 1 < len(rows):
        names[: len(labels)] = labels
        reading.note(f"named the first column from {grid.place(rows[last])}")
        start, stop = last + 1, last
    else:
        stop = start
    if stop > under:
        measured = any(re.search(r" -?\d+[.,]\d+( |$)", grid.text(r)) for r in rows[under:stop])
        hint = f"; {spell('skip', 0)} keeps it" if measured else ""
        reading.note(describe(grid, rows[under:stop], "under the names", hint))
    return header, names, start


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


def _names(grid: Grid, header: int, cells: list[str], body: Rows, reading: Reading) -> list[str]:
    names = [" ".join(name.splitlines()).strip("\u200b\ufeff") for name in cells]
    fields = int(np.bincount(grid.counts[body]).argmax())
    if names[0] == "#" and len(names) == fields + 1:  # NumPy's savetxt comments its names.
        del names[0]
    elif names[0].startswith("# ") and not names[0].startswith("# of "):
        names[0] = names[0][2:]
        reading.note("names from a comment")
    if fields == len(names) + 1 and np.median(grid.extents[body]) > len(names):
        if reading.row_names or (reading.row_names is None and _are_row_names(grid, body)):
            return ["", *names]
        if (grid.counts[body] == fields).all():
            raise RidgeError(
                f"{grid.place(header).capitalize()} has {counted(len(names), 'name')}, but the "
                f"rows have {fields} values. If each row starts with its name, pass "
                f"{spell('row_names', True)}; otherwise add the missing name, or quote the values "
                "that hold the separator."
            )
    # In a heading of two rows, a name that spans both is stored in the upper one.
    above = grid.row(header - 1) if header and reading.header is None else []
    if len(above) == len(names) and sum(map(bool, above)) > 1:
        names = [name or upper for name, upper in zip(names, above, strict=True)]
    return names


def _are_row_names(grid: Grid, body: Rows) -> bool:
    """Tell R's row names, which have no header cell, from a first column that lost its name."""
    labels = grid.column(0, body).cells.to_pylist()
    if len({*labels}) < len(labels):
        return False
    counted = any(labels == [str(i + start) for i in range(len(labels))] for start in (0, 1))
    if grid.quoted or counted or any(map(is_word, labels)):
        return True
    # Years, or a subset's row numbers. Between commas the spare field may be a decimal part.
    whole = all(label.isdecimal() and len(label) < 10 for label in labels)
    return whole and grid.sep != "," and bool((np.diff([*map(int, labels)]) > 0).all())


def _check_lengths(grid: Grid, body: Rows, least: int, most: int) -> None:
    counts = grid.counts[body]
    bad = (counts < least) | (grid.extents[body] > most)
    usual = int(np.bincount(counts).argmax())
    if not bad.any() and (counts > max(usual, most)).any():
        # A spare separator is harmless unless it may have pushed an empty last cell out.
        bad = (counts > max(usual, most)) & (grid.extents[body] < least).any()
    if not bad.any():
        return
    row = body[bad.argmax()]
    found = (
        f"{grid.place(row).capitalize()} has {counted(int(grid.counts[row]), 'field')}, but the "
        f"table has {counted(least, 'column')}: {excerpt(grid.text(row))}."
    )
    footer = spell("footer", int(np.sum(grid.extents[row:] > 0)))
    if FOOTNOTE.match(grid.text(row)):
        raise RidgeError(f"{found} If the table ends above it, pass {footer}.")
    if row == body[-1] and grid.counts[row] < least:
        raise RidgeError(
            f"{found} The file looks truncated: save it again. If that line is a footnote, leave "
            f"it out with {footer}."
        )
    others = f" So do {bad.sum() - 1:,} more ragged rows." if bad.sum() > 2 else ""
    raise RidgeError(
        f"{found}{others} Give every row one field for each column, with NA for a missing value "
        "and quotes around a value that holds the separator. If the separator or the line of "
        "names was misjudged, set sep / --sep or header / --header."
    )


def _check_split(column: RawColumn) -> None:
    """Refuse a CSV that a spreadsheet opened as one column and saved again."""
    for sep in ",;\t":
        parts = column.name.count(sep)
        if parts and all(cell.count(sep) >= parts for cell in column.cells[:20].to_pylist()):
            raise RidgeError(
                f"Each row is a single cell, such as {excerpt(column.cells[0].as_py())}. Split "
                "the cells (Text to Columns in Excel) or remove the quotes around each line. If "
                f"there is only one column, pass {spell('decimal', ',')}."
            )


def _filled(column: RawColumn) -> Rows:
    return np.flatnonzero(np.asarray(pc.binary_length(column.cells)))


def _without_remarks(columns: list[RawColumn], reading: Reading) -> list[RawColumn]:
    """Leave out unnamed columns of remarks or flags: `y ~ .` would lose rows to their blanks."""
    kept: list[RawColumn] = []
    remarks = []
    for column in reversed(columns):
        filled = _filled(column)
        if column.name or column is columns[0]:
            kept.append(column)
            continue
        cells = column.cells.take(filled)
        beside = not kept and 2 * len(filled) < len(column.cells)
        flags = (
            len(filled) < len(column.cells) and matches(cells, r"^[(\[]?[a-z*]{1,3}[)\]]?$").all()
        )
        if not (beside or flags):
            kept.append(column)
            continue
        cell, place = cells[0].as_py(), column.place(int(filled[0]))
        if column.unit == "line" and is_number(cell) and len(filled) == 1:
            raise RidgeError(
                f"There is a value beyond the last named column in {place}: "
                f"{excerpt(cell)}. Name its column, or quote a value that holds the separator."
            )
        remarks += cells.to_pylist()
    if remarks:
        size = counted(len(remarks), "cell")
        reading.note(f"left out {size} in columns without a name ({excerpt(remarks[-1])})")
    return kept[::-1]
