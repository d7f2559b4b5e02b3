"""Read delimited text. A large, regular file is split by Arrow, for speed alone."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ridgemodels._errors import RidgeError
from ridgemodels.io._columns import to_frame
from ridgemodels.io._delimited import split
from ridgemodels.io._encoding import decode
from ridgemodels.io._grid import Column, Table
from ridgemodels.io._job import WHITESPACE, Job
from ridgemodels.io._layout import find_table
from ridgemodels.io._margins import FOOTNOTE, SUMMARY
from ridgemodels.io._numbers import PROVEN, USUAL_MISSING, among, is_number, mask, matches
from ridgemodels.io._source import Source

_LARGE = 1 << 16  # Bytes from which the faster parser repays its preparation.
_EDGES = np.array([[-1], [0]], np.int32)  # From a cell's offset to the bytes on either side.


def read_text(source: Source, job: Job) -> pd.DataFrame:
    """Read a CSV, TSV or whitespace-separated file."""
    if len(source.head) >= _LARGE:
        trial = replace(job, notes=[])
        try:
            frame = _read_regular(source, trial)
        except (RidgeError, pa.ArrowInvalid):
            frame = None  # The general reader copes, or finds the line to blame.
        if frame is not None:
            job.notes += trial.notes
            return frame
    grid, sep = split(decode(source.content(), job), job)
    return to_frame(find_table(grid, job), job, sep)


def _read_regular(source: Source, job: Job) -> pd.DataFrame | None:
    """Read a UTF-8 file whose first line is names and whose other lines are data, or give None."""
    lines = source.head.split(b"\n", 100)[:-1]
    if job.encoding or job.footer or len(lines) < 10:  # Too few lines to judge by.
        return None
    text = decode(b"\n".join(lines), job)
    if job.notes:  # It is not UTF-8.
        return None
    grid, sep = split(text, job)
    sample = find_table(grid, job)
    columns = [sample.labels, *sample.columns] if sample.labels else sample.columns
    whole = np.array_equal(columns[0].places, grid.places[1:][grid.extents[1:] > 0])
    regular = whole and (grid.counts[grid.extents > 0] == len(columns)).all()
    if not regular or sep in (WHITESPACE, "\0") or not sep.isascii() or grid.places[1] != 2:
        return None
    decimals = [column is not sample.labels and _is_decimal(column, job) for column in columns]
    parsed = _parse(source, sep, decimals)
    if parsed is None or not _all_data(parsed):
        return None
    places = range(2, len(parsed[0]) + 2)
    full = [Column(c.name, cells, places) for c, cells in zip(columns, parsed, strict=True)]
    return to_frame(Table(full[1:], full[0]) if sample.labels else Table(full), job, sep)


def _is_decimal(column: Column, job: Job) -> bool:
    """Tell whether Arrow may parse a column as floats without a look at its text."""
    if job.decimal == "," or job.thousands == "." or job.na or column.name in job.text:
        return False
    plain = matches(column.cells, r"^-?\d*\.?\d+([eE][-+]?\d+)?$")
    missing = among(column.cells, USUAL_MISSING)
    return bool((plain | missing).all() and matches(column.cells, PROVEN).any())


def _parse(source: Source, sep: str, decimals: list[bool]) -> list[pa.ChunkedArray] | None:
    types = {str(j): pa.float64() if flag else pa.string() for j, flag in enumerate(decimals)}
    origin = source.origin
    with pa.OSFile(str(origin)) if isinstance(origin, Path) else pa.BufferReader(origin) as stream:
        table = pyarrow.csv.read_csv(
            stream,
            pyarrow.csv.ReadOptions(column_names=list(types), skip_rows=1),
            pyarrow.csv.ParseOptions(delimiter=sep),
            pyarrow.csv.ConvertOptions(column_types=types, null_values=list(USUAL_MISSING)),
        )
    columns = []
    for cells, decimal in zip(table.columns, decimals, strict=True):
        if not decimal:
            chunks = [_trimmed(chunk) for chunk in cells.chunks]
            if any(chunk is None for chunk in chunks):
                return None
            cells = pa.chunked_array(chunks, cells.type)
        columns.append(cells)
    return columns


def _trimmed(cells: pa.StringArray) -> pa.StringArray | None:
    """Trim text, or give None where Arrow may have taken quotes differently."""
    raw = np.frombuffer(cells.buffers()[2] or b"", np.int8)
    if not len(raw) or raw.min() > ord('"'):  # Printable ASCII without a space or a quote.
        return cells
    if np.any(raw.view(np.uint8) <= ord("\r")):
        return None
    if np.any(raw == ord('"')) and matches(cells, '^ +"').any():
        return None
    ends = raw.take(
        np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1) + _EDGES, mode="clip"
    )
    return cells if ends.min() > ord(" ") else pc.utf8_trim_whitespace(cells)


def _all_data(columns: list[pa.ChunkedArray]) -> bool:
    """Rule out empty rows, and a last row that may be a footnote or a total."""
    last = [column[-1].as_py() for column in columns]
    first = last[0]
    if first in (None, "") or SUMMARY.match(str(first)) or FOOTNOTE.match(str(first)):
        return False
    if not any(isinstance(cell, float) or is_number(cell or "") for cell in last):
        return False
    empty = np.ones(len(columns[0]), bool)
    for column in columns:
        floating = pa.types.is_floating(column.type)
        empty &= mask(column.is_null() if floating else pc.equal(pc.binary_length(column), 0))
        if not empty.any():
            return True
    return False
