"""Hand a large, regular text file to a compiled parser. This is for speed alone.

The general reader judges the first lines. Whatever then departs from them gives None, and the
general reader takes the whole file.
"""

import re
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from ridgemodels.io._arrow import buffers, filled, matches
from ridgemodels.io._delimited import ONE_COLUMN, split
from ridgemodels.io._encoding import decode
from ridgemodels.io._footer import FOOTNOTE
from ridgemodels.io._frame import to_frame
from ridgemodels.io._grid import MOST_COLUMNS, RawColumn, RawTable
from ridgemodels.io._layout import find_table
from ridgemodels.io._numbers import PROVEN, USUAL_MISSING, is_number
from ridgemodels.io._periods import ANY_PERIOD, POINTED_PERIOD, is_period
from ridgemodels.io._reading import WHITESPACE, Reading
from ridgemodels.io._source import InputFile
from ridgemodels.io._totals import NEAR, SUMMARY, is_total, outweighs

# From 3.1 pandas' parser rounds correctly and outruns Arrow's. Before, it does neither.
_PANDAS_IS_BEST = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_LINES = 25
_BLOCK = 1 << 19
_WHOLE, _DECIMAL, _OTHER = "whole", "decimal", "other"


def read_regular(source: InputFile, reading: Reading) -> pd.DataFrame | None:
    """Read a UTF-8 file whose first line is names and whose other lines are data, or give None."""
    lines = source.head.split(b"\n", _LINES)[:-1]
    if reading.encoding or reading.footer or len(lines) < 10:  # Too few lines to judge by.
        return None
    text = decode(b"\n".join(lines), reading)
    if reading.notes:  # It is not UTF-8.
        return None
    grid = split(text, reading)
    sample, sep = find_table(grid, reading), grid.sep
    columns = [*sample.labels, *sample.columns]
    whole = np.array_equal(columns[0].places, grid.places[1:][grid.extents[1:] > 0])
    regular = whole and (grid.counts[grid.extents > 0] == len(columns)).all()
    if not regular or sep in (WHITESPACE, ONE_COLUMN) or not sep.isascii() or grid.places[1] != 2:
        return None
    kinds = [_kind(column, reading) for column in columns]
    levels = len(sample.labels)
    kinds[:levels] = [_OTHER if kind == _DECIMAL else kind for kind in kinds[:levels]]
    parsed = None
    if _PANDAS_IS_BEST and sep == "," and isinstance(source.origin, Path):
        parsed = _parse_by_pandas(source.origin, columns, kinds)
    parsed = parsed or _parse_by_arrow(source, sep, kinds)
    if parsed is None or not _all_data(parsed):
        return None
    if any(isinstance(cells, pd.Series) and cells.dtype != np.int64 for cells in parsed[:levels]):
        return None
    places = range(2, len(parsed[0]) + 2)
    full = [
        RawColumn(column.name, cells, places, proves_point=kind == _DECIMAL)
        for column, cells, kind in zip(columns, parsed, kinds, strict=True)
    ]
    frame = to_frame(RawTable(full[levels:], full[:levels]), reading, sep)
    return None if _has_total(frame) else frame


def _has_total(frame: pd.DataFrame) -> bool:
    """Tell whether the first or last row adds up the others, which the first lines cannot show."""
    numbers = [
        c.to_numpy() for _, c in frame.iloc[:, :MOST_COLUMNS].items() if c.dtype.kind in "if"
    ]
    for step in (1, -1):
        columns = [(c[::step][0], c[::step][1:]) for c in numbers if np.isfinite(c[::step][0])]
        if any(outweighs(value, others[:NEAR]) for value, others in columns) and is_total(columns):
            return True
    return False


def _kind(column: RawColumn, reading: Reading) -> str:
    """Tell whether a column's first cells are numbers that need no look at their text."""
    if reading.given_decimal == "," or reading.na or column.name in reading.text:
        return _OTHER
    cells = [cell for cell in column.cells.to_pylist() if cell not in USUAL_MISSING]
    if cells and all(re.match(r"(0|-?[1-9][0-9]{0,14})$", cell) for cell in cells):
        return _WHOLE
    if all(re.match(POINTED_PERIOD, cell) for cell in cells):
        return _OTHER
    plain = all(re.match(r"-?[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?$", cell) for cell in cells)
    return _DECIMAL if plain and any(re.match(PROVEN, cell) for cell in cells) else _OTHER


def _parse_by_pandas(path: Path, sample: list[RawColumn], kinds: list[str]) -> list[Any] | None:
    markers = {j: USUAL_MISSING for j, kind in enumerate(kinds) if kind != _OTHER}
    # Naming a type slows pandas, so it is named only where the text could pass for another.
    texts = [j for j, kind in enumerate(kinds) if kind == _OTHER and not _are_words(sample[j])]
    with ThreadPoolExecutor(1) as pool, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern mixed types, which are checked below.
        counting = pool.submit(_count_commas, path)
        try:
            frame = pd.read_csv(
                path.absolute(),
                compression=None,
                header=0,
                names=range(len(kinds)),
                dtype=dict.fromkeys(texts, "str") or None,
                keep_default_na=False,
                na_values=markers,
            )
        except (ValueError, OverflowError):
            return None
    commas = (len(frame) + 1) * (len(kinds) - 1) + sum(c.name.count(",") for c in sample)
    padded = cache(partial(_has_padded_number, path))
    columns = []
    for (_, values), first, kind in zip(frame.items(), sample, kinds, strict=True):
        if kind == _OTHER:
            if not isinstance(values.dtype, pd.StringDtype) or values.hasnans:
                return None
            cells = pa.chunked_array(pa.array(values))
            commas += sum(_commas(buffers(chunk)[1]) for chunk in cells.chunks)
            columns.append(_trimmed(cells))
        elif values.dtype in (np.int64, np.float64):
            whole = kind == _DECIMAL or _lost_nothing(values, first, padded)
            columns.append(values if whole else None)
        else:
            return None
    # pandas pads a short row in silence, which only the number of separators reveals.
    return None if counting.result() != commas or any(c is None for c in columns) else columns


def _are_words(column: RawColumn) -> bool:
    return not matches(column.cells, r"(?i)^(true|false|inf|infinity|nan|[^a-z]*e?[^a-z]*)$").any()


def _lost_nothing(values: pd.Series, first: RawColumn, padded: Callable[[], bool]) -> bool:
    """Rule out rounded digits, and the dropped zeros of codes among numbers of four digits up."""
    sizes = {len(cell) for cell in first.cells.to_pylist() if cell not in USUAL_MISSING}
    # Where all have one width, a code that lost its zero is the smaller for it.
    if min(sizes) >= 4 and (len(sizes) > 1 or values.min() < 10 ** (min(sizes) - 1)) and padded():
        return False
    return values.dtype == np.int64 or max(-values.min(), values.max()) < 2**53


def _has_padded_number(path: Path) -> bool:
    """Tell whether any field starts with a zero and three more digits."""
    tail = b""
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK):
            text = np.frombuffer(tail + block, np.uint8)
            starts = (text[:-4] <= ord(",")) & (text[1:-3] == ord("0")) & (text[2:-2] >= ord("0"))
            after = text[np.flatnonzero(starts)[:, None] + np.arange(2, 5)]
            if ((ord("0") <= after) & (after <= ord("9"))).all(axis=1).any():
                return True
            tail = block[-4:]
    return False


def _commas(text: NDArray[np.uint8]) -> int:
    return int(np.count_nonzero(text == ord(",")))


def _count_commas(path: Path) -> int:
    total, block = 0, np.empty(_BLOCK, np.uint8)
    with path.open("rb", buffering=0) as stream:
        while size := stream.readinto(block.data):
            total += _commas(block[:size])
    return total


def _parse_by_arrow(source: InputFile, sep: str, kinds: list[str]) -> list[Any] | None:
    types = {str(j): pa.float64() if k == _DECIMAL else pa.string() for j, k in enumerate(kinds)}
    origin = source.origin
    with pa.OSFile(str(origin)) if isinstance(origin, Path) else pa.BufferReader(origin) as stream:
        try:
            table = pyarrow.csv.read_csv(
                stream,
                pyarrow.csv.ReadOptions(column_names=list(types), skip_rows=1),
                pyarrow.csv.ParseOptions(delimiter=sep),
                pyarrow.csv.ConvertOptions(column_types=types, null_values=list(USUAL_MISSING)),
            )
        except pa.ArrowInvalid:
            return None
    columns = [
        pd.Series(np.require(cells, requirements="W")) if kind == _DECIMAL else _trimmed(cells)
        for cells, kind in zip(table.columns, kinds, strict=True)
    ]
    return None if any(column is None for column in columns) else columns


def _trimmed(cells: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """Trim text, or give None where the parser may have taken quotes differently."""
    chunks = []
    for chunk in cells.chunks:
        offsets, text = buffers(chunk)
        signed = text.view(np.int8)  # Bytes outside ASCII are negative, so they count as low.
        if len(text) and signed.min() <= ord('"'):
            if text.min() <= ord("\r") or (ord('"') in text and matches(chunk, '^ +"').any()):
                return None
            if any(signed.take(offsets + at, mode="clip").min() <= ord(" ") for at in (-1, 0)):
                chunk = pc.utf8_trim_whitespace(chunk)
        chunks.append(chunk)
    return pa.chunked_array(chunks, cells.type)


def _all_data(columns: list[Any]) -> bool:
    """Rule out empty rows, titles among dated rows, and a last row that may be no observation."""

    def cell(column: Any, row: int) -> str:
        return str(column.iloc[row] if isinstance(column, pd.Series) else column[row].as_py())

    last = [cell(column, -1) for column in columns]
    if last[0] in ("", "nan") or SUMMARY.match(last[0]) or FOOTNOTE.match(last[0]):
        return False
    dated = is_period(cell(columns[0], 0)) and not isinstance(columns[0], pd.Series)
    if not any(map(is_number, last)) or (dated and not is_period(last[0])):
        return False
    bare = np.ones(len(columns[0]), bool)  # Rows with nothing after their first cell
    for column in sorted(columns[1:], key=lambda column: not isinstance(column, pd.Series)):
        bare &= _blank(column)
        if not bare.any():
            return True
    if dated:
        return bool(matches(columns[0].filter(bare), ANY_PERIOD).all())
    return not (bare & _blank(columns[0])).any()


def _blank(column: Any) -> NDArray[np.bool_]:
    return column.isna().to_numpy() if isinstance(column, pd.Series) else ~filled(column)
