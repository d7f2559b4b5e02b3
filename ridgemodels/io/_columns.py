"""Columns of cells to numbers, truth values, dates or text."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.io import _mixed
from ridgemodels.io import _numbers as written
from ridgemodels.io._grid import DATE, NUMBER, RawColumn, RawTable
from ridgemodels.io._notation import Numeric, decimal_mark, given_decimal, rewrite, weigh_points
from ridgemodels.io._numbers import Mask, all_match, among, matches, only
from ridgemodels.io._reading import UNUSED, Reading
from ridgemodels.io.options import spell

_TRUE, _FALSE = ("TRUE", "True", "true"), ("FALSE", "False", "false")
_SAMPLE = 500


def to_frame(table: RawTable, reading: Reading, sep: str = "") -> pd.DataFrame:
    """Convert every column of a table and label its rows."""
    names = [column.name for column in table.columns]
    check_named([*names, *(column.name for column in table.labels)], reading)
    values = convert(table, reading, sep)
    # Copying joins the columns into one block, which only a wide table needs.
    frame = pd.DataFrame(dict(zip(names, values, strict=True)), copy=len(names) > 50)
    levels = [_row_labels(column, reading).array for column in table.labels]
    if len(levels) > 1:
        frame.index = pd.MultiIndex.from_arrays(levels)
    elif levels:
        frame.index = row_index(levels[0], table.labels[0].name or None)
    return frame


def _row_labels(column: RawColumn, reading: Reading) -> pd.Series:
    cells = column.cells
    if isinstance(cells, pd.Series):
        return cells
    whole = column.name not in reading.text and all_match(cells, "^(0|-?[1-9][0-9]{0,17})$")
    return (cells.cast(pa.int64()) if whole else cells).to_pandas()


def row_index(labels: Any, name: str | None = None) -> pd.Index:
    """Make an index of row names. Mere row numbers give pandas' default."""
    index = pd.Index(labels, name=name)
    counted = index.dtype.kind == "i" and len(index) and index[0] in (0, 1)
    if counted and name is None and (np.diff(index) == 1).all():
        return pd.RangeIndex(len(index))
    return index


def check_named(names: list[str], reading: Reading) -> None:
    """Refuse a `text` or `numeric` that names no column."""
    for keyword in ("text", "numeric"):
        for name in getattr(reading, keyword):
            if name not in names:
                raise RidgeError(
                    f"{spell(keyword, name)} names no column.{suggestion(name, names)} "
                    f"The columns are {listing(names)}."
                )
    if both := {*reading.text} & {*reading.numeric}:
        raise RidgeError(f"{listing(both)} cannot be both text and numeric. Choose one.")


def convert(table: RawTable, reading: Reading, sep: str = "") -> list[Any]:
    """Convert columns together, as one column's decimal mark settles another's ``1,234``."""
    columns = table.columns

    def classify(column: RawColumn, own: Reading) -> Any:
        try:
            return _classify(column, table, own)
        except RidgeError as error:
            return _text_if_unused(column, error, own)

    readings = [replace(reading, notes=[]) for _ in columns]  # So that the notes keep their order.
    long = [c for c in columns if len(c.cells) > 100_000 and not isinstance(c.cells, pd.Series)]
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        results = list((pool.map if len(long) > 1 else map)(classify, columns, readings))
    reading.notes += [note for own in readings for note in own.notes]
    numeric = {j: found for j, found in enumerate(results) if isinstance(found, Numeric)}
    proves_point = any(column.proves_point for column in columns)
    for j in _lists(numeric, proves_point, reading, sep):
        results[j] = _words(columns[j], numeric.pop(j).present, reading)
    proven = {found.decimal for found in numeric.values() if found.decimal}
    if proves_point:
        proven.add(".")
    for j, found in numeric.items():
        try:
            results[j] = _numbers(found, decimal_mark(found, proven, reading, sep), reading)
        except RidgeError as error:
            results[j] = _text_if_unused(columns[j], error, reading)
    return results


def _text_if_unused(column: RawColumn, error: RidgeError, reading: Reading) -> Any:
    if reading.unused is None or not reading.unused(column.name) or column.name in reading.numeric:
        raise error
    reading.note(UNUSED, column.name)
    return _as_written(column, reading)


def _as_written(column: RawColumn, reading: Reading) -> Any:
    return only(column.cells, ~among(column.cells, ("", *reading.na))).to_pandas()


def _lists(numeric: dict[int, Numeric], point: bool, reading: Reading, sep: str) -> list[int]:
    """Find the columns whose commas join codes, as in ``2,5``, and are no decimal marks.

    They are named or padded as codes, or the file has decimal points elsewhere, or it is separated
    by commas and no column has a decimal comma in most of its cells.
    """
    if not sep or reading.decimal or reading.thousands:
        return []
    written_out = {j: found for j, found in numeric.items() if found.parsed is None}
    commas = [found for found in written_out.values() if found.decimal == ","]
    point = point or any(found.decimal == "." for found in numeric.values())
    sparse = sep == "," and not any(
        2 * matches(found.column.cells, ",").sum() > found.present.sum()
        or not _mixed.may_be_lists(found.column, reading)
        for found in commas
    )
    joined = {
        j: matches(found.column.cells, ",")
        for j, found in written_out.items()
        if _mixed.may_be_lists(found.column, reading)
    }
    sure = [
        j
        for j in joined
        if (numeric[j].decimal == "," and (point or sparse))
        or _mixed.is_named_as_codes(numeric[j].column)
        or matches(numeric[j].column.cells, "^0[0-9]").any()
    ]
    # Commas in just those rows where another column has lists are those of lists too.
    patterns = {joined[j].tobytes() for j in sure if not joined[j].all()}
    lists = [j for j, rows in joined.items() if j in sure or rows.tobytes() in patterns]
    for j in lists:
        column = numeric[j].column
        example = _mixed.such_as(column.cells[int(joined[j].argmax())])
        example += "; numeric / --numeric reads numbers"
        reading.note("kept {} as text, being lists", column.name, example)
    return lists


def _classify(column: RawColumn, table: RawTable, reading: Reading) -> Any:
    """Return a column's values, or a `Numeric` if they are numbers."""
    cells = column.cells
    if isinstance(cells, pd.Series):
        return cells
    if column.name in reading.text:
        return _as_written(column, reading)
    given = given_decimal(reading)
    everywhere = np.ones(len(cells), bool)
    if not reading.na and (whole := _integers(cells)) is not None:
        return Numeric(column, everywhere, everywhere, None, parsed=whole)
    if not reading.na and given != "," and column.stored is None and _starts_with_decimal(cells):
        with suppress(pa.ArrowInvalid):  # The commonest column, spared the steps below.
            return Numeric(column, everywhere, everywhere, ".", parsed=cells.cast(pa.float64()))
    present = ~among(cells, [*written.MISSING, *reading.na])
    stored = np.zeros(len(cells), np.int8) if column.stored is None else column.stored
    if present.any() and (stored[present] == DATE).all():
        return pd.to_datetime(only(cells, present).to_pandas(), format="ISO8601")
    typed = present & (stored != NUMBER)
    if given != "," and (parsed := _plain_numbers(only(cells, present))) is not None:
        found = Numeric(column, present, typed, None, parsed=parsed)
        if pa.types.is_floating(parsed.type):
            if column.name not in reading.numeric and _are_months(cells, present):
                reading.note("kept {} as text, being months", column.name)
                return only(cells, present).to_pandas()
            weigh_points(found, only(cells, typed))
        return found
    return _classify_written(column, present, typed, table, reading)


def _classify_written(
    column: RawColumn, present: Mask, typed: Mask, table: RawTable, reading: Reading
) -> Any:
    """Classify a column that holds more than plain numbers."""
    cells = column.cells
    # A spread sample spares most text columns the patterns.
    probe = pc.unique(_spread(cells, present))
    either = f"{written.pattern('.')}|{written.pattern(',')}"
    bare = pc.replace_substring_regex(probe, written.FLAG, "")
    hopeful = matches(bare, either).any() or matches(probe, written.FLAGGED_MISSING).any()
    if len(probe) and column.name not in reading.numeric and not hopeful:
        return _words(column, present, reading)
    text = only(cells, typed)
    point, comma = (matches(text, written.pattern(mark)) for mark in ".,")
    if (words := typed & ~point & ~comma).any():
        if (plain := _mixed.without_flags(column, words, reading)) is not None:
            return _classify(plain, table, reading)
        numbers = present & ~words
        if column.name not in reading.numeric and (
            not numbers.any() or _mixed.is_text(column, numbers, words, reading)
        ):
            return _words(column, present, reading)
        raise _mixed.stray(column, words, table)
    found = Numeric(column, present, typed, None)
    if given_decimal(reading):
        return found
    points, commas = point & ~comma, comma & ~point
    if points.any() and commas.any():
        first, second = int(points.argmax()), int(commas.argmax())
        raise RidgeError(
            f"Column {column.name!r} mixes decimal marks: {cells[first].as_py()!r} in "
            f"{column.place(first)} and {cells[second].as_py()!r} in {column.place(second)}. "
            f"Correct one; or, if the column is text, pass {spell('text', column.name)}."
        )
    if points.any() or commas.any():
        found.decimal = "." if points.any() else ","
    elif (doubtful := matches(text, "[0-9][.,][0-9]")).any():
        # A comma is the greater doubt, so it is the one to report.
        with_comma = doubtful & matches(text, ",")
        found.doubtful = int((with_comma if with_comma.any() else doubtful).argmax())
    return found


def _spread(cells: pa.Array, present: Mask) -> pa.Array:
    """Pick some of the flagged cells, evenly."""
    step = max(1, int(np.count_nonzero(present)) // _SAMPLE)
    rows = np.arange(0, len(present), step) if present.all() else np.flatnonzero(present)[::step]
    # One by one, as `take` would first join the chunks of a long column.
    return pa.array([cells[row].as_py() for row in rows.tolist()], cells.type)


def _starts_with_decimal(cells: pa.Array) -> bool:
    first = cells[:5].to_pylist()
    return any(re.match(written.PROVEN, c) and not re.match(written.PERIOD, c) for c in first)


def _are_months(cells: pa.Array, present: Mask) -> bool:
    """Tell months such as ``03.2020`` from numbers, which have no leading zero."""
    filled = only(cells, present).drop_null()
    return all_match(filled, written.MONTH_YEAR) and _padded(filled)


def _integers(cells: pa.Array) -> pa.Array | None:
    """Parse a column of plain whole numbers, or return None."""
    with suppress(pa.ArrowInvalid):
        cells[:_SAMPLE].cast(pa.int64())  # Failing is slow on a long column.
        parsed = cells.cast(pa.int64())
        # Arrow takes 0x1F for a number; a leading zero needs a closer look in any case.
        if not _padded(cells):
            return parsed
    return None


def _padded(cells: pa.Array) -> bool:
    return any(((first == ord("0")) & (size > 1)).any() for _, first, size in written.starts(cells))


def _plain_numbers(cells: pa.Array) -> pa.Array | None:
    """Parse a column that needs no rewriting, or return None."""
    if (parsed := _integers(cells)) is not None:
        return parsed
    with suppress(pa.ArrowInvalid):
        cells[:_SAMPLE].cast(pa.float64())
        parsed = cells.cast(pa.float64())
        if not all_match(cells.drop_null(), "^[-+]?[0-9]+$"):
            return parsed
    return None


def _numbers(found: Numeric, decimal: str, reading: Reading) -> Any:
    column, parsed = found.column, found.parsed
    if parsed is None or (decimal == "," and found.doubtful is not None):
        cells = rewrite(found, decimal, reading)
        if found.present.any() and all_match(cells.drop_null(), "^-?[0-9]+$"):
            if _are_codes(column, cells, reading):
                return _words(column, found.present, reading)
            with suppress(pa.ArrowInvalid):
                cells = cells.cast(pa.int64())
        parsed = cells if pa.types.is_integer(cells.type) else cells.cast(pa.float64())
    values = np.asarray(parsed)
    # Whole numbers with gaps become floats, which would round long ones.
    rounded = (
        pa.types.is_integer(parsed.type) and parsed.null_count and (abs(values) >= 2**53).any()
    )
    if rounded and _are_codes(column, column.cells, reading):
        return _words(column, found.present, reading)
    if not found.present.all():
        absent = pc.unique(column.cells.filter(pa.array(~found.present))).to_pylist()
        for cell in absent:
            if cell not in (*written.USUAL_MISSING, *reading.na):
                reading.note(f"read {cell!r} in {{}} as missing", column.name)
    return without_markers(values if values.flags.writeable else values.copy(), reading)


def without_markers(values: Any, reading: Reading) -> Any:
    """Blank the numbers that `na` lists, however they were written: -999 covers -999.00."""
    if not reading.na:
        return values
    markers = written.floats(list(reading.na), given_decimal(reading) or ".")
    hit = np.isin(values, markers)
    return np.where(hit, np.nan, values) if hit.any() else values


def _are_codes(column: RawColumn, digits: pa.Array, reading: Reading) -> bool:
    """Tell whether whole numbers would lose their leading zeros or last digits as numbers."""
    if column.name in reading.numeric:
        return False
    long = "^-?[0-9]{17,}$|^-?9[0-9]{15}$"  # About 2**53, where floats begin to round.
    hits = matches(digits, long)
    padded = matches(digits, "^0[0-9]")
    if not matches(digits, "^-?[0-9]{1,3}$").any():  # Codes are padded throughout.
        hits = hits | padded
    if hits.any():
        reading.note(_mixed.CODES, column.name, _mixed.such_as(column.cells[int(hits.argmax())]))
    elif padded.any():
        reading.note("read {} as numbers, without leading zeros", column.name)
    return bool(hits.any())


def _are_two_letter_codes(cells: pa.Array) -> bool:
    """Most must be, as a list of countries may hold aggregates such as 1W or EU27."""
    return bool(matches(pc.unique(cells), "^[A-Z]{2}$").mean() > 0.5)


def _words(column: RawColumn, present: Mask, reading: Reading) -> Any:
    """Return truth values or text. Fewer markers mean missing here: ``None`` may be a level."""
    cells = column.cells
    first = cells[int(present.argmax())].as_py()
    if first in _TRUE + _FALSE and among(cells, _TRUE + _FALSE)[present].all():
        truth = among(cells, _TRUE)
        return truth if present.all() else pd.arrays.BooleanArray(truth, ~present)
    _mixed.note_units(column, reading)
    if present.all():
        return cells.to_pandas()
    markers = {*written.USUAL_MISSING, *written.SPREADSHEET_ERRORS} - {"", *reading.na}
    guessed = pc.unique(cells.filter(pa.array(among(cells, markers)))).to_pylist()
    if "NA" in guessed and present.any() and _are_two_letter_codes(cells.filter(present)):
        guessed.remove("NA")  # Namibia, or North America
        cure = f"if it means missing, pass {spell('na', 'NA')}"
        reading.note("kept 'NA' in {} as a code like the others", column.name, cure)
    for marker in guessed:
        reading.note(f"read {marker!r} in {{}} as missing", column.name)
    return only(cells, ~among(cells, ("", *guessed, *reading.na))).to_pandas()
