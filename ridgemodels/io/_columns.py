"""Columns of cells to numbers, truth values, dates or text."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError
from ridgemodels.io import _mixed
from ridgemodels.io import _numbers as written
from ridgemodels.io._arrow import Mask, all_match, among, matches, only, starts
from ridgemodels.io._grid import DATE, NUMBER, RawColumn, RawTable
from ridgemodels.io._notation import Numeric, decimal_mark, rewrite, weigh_points
from ridgemodels.io._periods import MONTH_YEAR, POINTED_PERIOD
from ridgemodels.io._reading import UNUSED, Reading
from ridgemodels.io._stray import stray
from ridgemodels.io.options import spell

_TRUE, _FALSE = ("TRUE", "True", "true"), ("FALSE", "False", "false")
_SAMPLE = 500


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
    for j in _mixed.lists(numeric, proves_point, reading, sep):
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


def _as_written(column: RawColumn, reading: Reading, markers: Sequence[str] = ()) -> Any:
    return only(column.cells, ~among(column.cells, ("", *markers, *reading.na))).to_pandas()


def _classify(column: RawColumn, table: RawTable, reading: Reading) -> Any:
    """Return a column's values, or a `Numeric` if they are numbers."""
    cells = column.cells
    if isinstance(cells, pd.Series):
        return cells
    if column.name in reading.text:
        return _as_written(column, reading)
    given = reading.given_decimal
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
    if len(probe) and column.name not in reading.numeric and not written.are_values(probe).any():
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
        raise stray(column, words, table)
    found = Numeric(column, present, typed, None)
    if reading.given_decimal:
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
    return any(re.match(written.PROVEN, c) and not re.match(POINTED_PERIOD, c) for c in first)


def _are_months(cells: pa.Array, present: Mask) -> bool:
    """Tell months such as ``03.2020`` from numbers, which have no leading zero."""
    filled = only(cells, present).drop_null()
    return all_match(filled, MONTH_YEAR) and _padded(filled)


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
    return any(((first == ord("0")) & (size > 1)).any() for _, first, size in starts(cells))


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
            if _mixed.are_codes(column, cells, reading):
                return _words(column, found.present, reading)
            with suppress(pa.ArrowInvalid):
                cells = cells.cast(pa.int64())
        parsed = cells if pa.types.is_integer(cells.type) else cells.cast(pa.float64())
    values = np.asarray(parsed)
    # Whole numbers with gaps become floats, which would round long ones.
    rounded = pa.types.is_integer(parsed.type) and parsed.null_count and written.is_long(values)
    if rounded and _mixed.are_codes(column, column.cells, reading):
        return _words(column, found.present, reading)
    if not found.present.all():
        absent = pc.unique(column.cells.filter(~found.present)).to_pylist()
        known = (*written.USUAL_MISSING, *reading.na)
        _note_missing(column, [cell for cell in absent if cell not in known], reading)
    return without_markers(values if values.flags.writeable else values.copy(), reading)


def _note_missing(column: RawColumn, markers: list[str], reading: Reading) -> None:
    for marker in markers:
        reading.note(f"read {marker!r} in {{}} as missing", column.name)


def without_markers(values: Any, reading: Reading) -> Any:
    """Blank the numbers that `na` lists, however they were written: -999 covers -999.00."""
    if not reading.na:
        return values
    markers = written.floats(list(reading.na), reading.given_decimal or ".")
    # Python writes a float with a point, whatever the file does.
    markers = np.where(np.isnan(markers), written.floats(list(reading.na), "."), markers)
    if values.dtype.kind == "f":  # Stata's float holds -99.99 only as nearly as it can.
        with np.errstate(over="ignore"):
            markers = markers.astype(values.dtype)
    hit = np.isin(values, markers)
    return np.where(hit, np.nan, values) if hit.any() else values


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
    guessed = pc.unique(cells.filter(among(cells, markers))).to_pylist()
    if "NA" in guessed and present.any() and _are_two_letter_codes(cells.filter(present)):
        guessed.remove("NA")  # Namibia, or North America
        cure = f"if it means missing, pass {spell('na', 'NA')}"
        reading.note("kept 'NA' in {} as a code like the others", column.name, cure)
    _note_missing(column, guessed, reading)
    return _as_written(column, reading, guessed)
