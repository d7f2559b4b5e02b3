"""Read Stata, SPSS, SAS and Parquet files, and finish any table whose file declares its types."""

import io
import math
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError
from ridgemodels.io._columns import check_named, convert, row_index, without_markers
from ridgemodels.io._grid import RawColumn, RawTable
from ridgemodels.io._layout import check_distinct
from ridgemodels.io._numbers import MISSING, among, is_number, only
from ridgemodels.io._reading import Reading
from ridgemodels.io._source import InputFile, decoding
from ridgemodels.io.options import spell

Labels = dict[Any, str]


def read_parquet(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read a Parquet file."""
    import pyarrow.parquet

    with decoding("a Parquet file"):
        table = pyarrow.parquet.ParquetFile(pa.BufferReader(source.content())).read()
        check_distinct(table.column_names)
        for j, field in enumerate(table.schema):
            if pa.types.is_decimal(field.type):  # Through text, which rounds correctly.
                table = table.set_column(j, field.name, table[j].cast(pa.string()).cast("float64"))
        frame = table.to_pandas(date_as_object=False)
        for name, cells in zip(table.column_names, table.columns, strict=True):
            # Whole numbers with gaps become floats, which would round identifiers.
            gaps = pa.types.is_integer(cells.type) and cells.null_count
            if gaps and name in frame and _is_long(frame[name]):
                exact = "UInt64" if pa.types.is_uint64(cells.type) else "Int64"
                frame[name] = pd.array(cells.to_pylist(), exact)
    return finish(frame, reading)


def read_stata(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read a Stata file."""
    data = source.content()
    with decoding("a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Old files are read as Latin-1, and %tC stays a number.
        if data.startswith(b"<stata_dta>") and b"</stata_dta>" not in data[-64:]:
            raise EOFError("its end is missing")
        if newer := re.match(rb"<stata_dta><header><release>(1[2-9]\d)", data):
            raise NotImplementedError(f"format {int(newer[1])}, which saveold avoids")
        frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
        _restore_years(data, frame, reading)
        labels = {} if reading.labels is False else _stata_labels(data, frame)
    return finish(frame, reading, labels)


def _restore_years(data: bytes, frame: pd.DataFrame, reading: Reading) -> None:
    """Put back Stata's own number for a %ty year, and for any date that `numeric` names."""
    kinds = {name: pd.api.types.infer_dtype(values) for name, values in frame.items()}
    if not (names := [name for name, kind in kinds.items() if kind.startswith("date")]):
        return
    stored = pd.read_stata(
        io.BytesIO(data), columns=names, convert_dates=False, convert_categoricals=False
    )
    for name, numbers in stored.items():
        firsts = numbers.dropna().drop_duplicates()
        pairs = zip(firsts, frame[name][firsts.index], strict=True)
        if name in reading.numeric or all((n, 1) == (day.year, day.month) for n, day in pairs):
            frame[name] = numbers


def read_spss(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read an SPSS system or portable file. The values that it declares missing are missing."""
    import pyreadstat

    portable = not source.head.startswith(b"$FL")
    if portable and reading.encoding:
        raise RidgeError("A portable file has its own characters. Leave out encoding / --encoding.")
    reader = pyreadstat.read_por if portable else pyreadstat.read_sav
    return _read_stat(reader, "an SPSS file", source.content(), reading)


def read_sas(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read a SAS data set or transport file."""
    import pyreadstat

    data = source.content()
    if not data.startswith(b"HEADER RECORD"):
        return _read_stat(pyreadstat.read_sas7bdat, "a SAS file", data, reading)
    # A transport file does not count its rows, so these faults would pass for data.
    if len(data) % 80:
        raise RidgeError("It is truncated, as its last record is short. Download or save it again.")
    if len(re.findall(rb"HEADER RECORD\*{7}MEMB", data)) > 1:
        raise RidgeError("It holds several SAS data sets. Export the one that you need by itself.")
    return _read_stat(pyreadstat.read_xport, "a SAS file", data, reading)


def _read_stat(reader: Any, what: str, data: bytes, reading: Reading) -> pd.DataFrame:
    options = {"encoding": reading.encoding} if reading.encoding else {}
    with decoding(what):
        frame, about = reader(io.BytesIO(data), dates_as_pandas_datetime=True, **options)
    return finish(frame, reading, about.variable_value_labels)


def _stata_labels(data: bytes, codes: pd.DataFrame) -> dict[str, Labels]:
    """Pair codes with labels by reading again, as pandas does not say which set a column has."""
    with pd.read_stata(io.BytesIO(data), iterator=True) as reader:
        if not reader.value_labels():
            return {}
    try:
        columns = dict(pd.read_stata(io.BytesIO(data)).items())
    except ValueError:  # Two codes share a label, so that column can only keep its codes.
        columns = {}
        for name in codes:
            with suppress(ValueError):
                columns[name] = pd.read_stata(io.BytesIO(data), columns=[name])[name]
    labels: dict[str, Labels] = {name: {} for name in codes if name not in columns}
    for name, column in columns.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            first = codes[name].dropna().drop_duplicates()
            pairs = zip(first, column[first.index], strict=True)
            labels[name] = {code: label for code, label in pairs if isinstance(label, str)}
    return {name: labels[name] for name in codes if name in labels}


def finish(
    frame: pd.DataFrame, reading: Reading, labels: dict[str, Labels] | None = None
) -> pd.DataFrame:
    """Widen small types, and apply the keywords and the value labels of each column."""
    names = [str(name).strip() for name in frame.columns]
    check_distinct(names)
    check_named(names, reading)
    if frame.empty:
        raise RidgeError("It has no rows of data. Check that the whole table was saved.")
    index, frame = frame.index, frame.reset_index(drop=True).set_axis(names, axis=1)
    columns, binary = dict(frame.items()), {}
    for name, own in (labels or {}).items():
        name = name.strip()
        if levels := _levels(name, columns[name], own, reading):
            codes = pd.Index(list(levels)).get_indexer(columns[name])
            columns[name] = pd.Series(pd.Categorical.from_codes(codes, list(levels.values())))
            if {*levels} <= {0, 1}:
                binary[name] = {level: int(code) for code, level in levels.items()}
    columns = {name: _widen(name, values, reading) for name, values in columns.items()}
    frame = pd.DataFrame(columns | _read_texts(columns, reading)).set_axis(index)
    if reading.row_names is False and not isinstance(index, pd.RangeIndex):
        frame = frame.reset_index(names=None if any(index.names) else "rownames")
    elif reading.row_names and isinstance(index, pd.RangeIndex):
        frame.index = row_index(frame.pop(names[0]), names[0])
    if binary:
        frame.attrs["codes"] = binary  # So that such a variable can be the response.
    return frame


def _levels(name: str, codes: pd.Series, labels: Labels, reading: Reading) -> Labels:
    """Return each code's category, in order, or nothing if the column is to keep its codes."""
    if reading.labels is False or name in reading.numeric:
        return {}
    numeric = pd.api.types.is_numeric_dtype(codes)
    if numeric:
        codes = pd.Series(without_markers(codes.to_numpy(), reading))
    used = sorted(code for code in codes.dropna().unique() if code != "")
    levels = {code: labels.get(code, _written(code)) for code in used}
    telling = [code for code in used if not _repeats_code(levels[code], code)]
    distinct = len({*levels.values()}) == len(levels)
    if reading.labels and distinct:
        return levels
    # Ages are labelled by themselves, but for a few such as "90 and over".
    if distinct and all(code in labels for code in used) and 2 * len(telling) >= len(used) > 0:
        reading.note("made categories of {} from value labels", name)
        return levels
    if telling or not labels:
        examples = ", ".join(f"{_written(code)} is {labels[code]!r}" for code in telling[:3])
        kind = "numbers" if numeric else "codes"
        reading.note(f"kept {{}} as {kind} despite value labels", name, examples)
    return {}


def _written(value: Any) -> str:
    return str(value).removesuffix(".0")


def _repeats_code(label: str, code: Any) -> bool:
    try:
        return label == code or math.isclose(float(label), code, rel_tol=1e-6)
    except (ValueError, TypeError):
        return False


def _is_long(values: pd.Series) -> bool:
    return bool((values.abs() >= 2**53).any())


def _widen(name: str, values: pd.Series, reading: Reading) -> pd.Series:
    """Use 64 bits, since the square of Stata's one-byte age would overflow."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        if name in reading.numeric or name in reading.text:
            return values.astype(object).map(str, na_action="ignore")
        return values.cat.remove_categories(
            [c for c in values.cat.categories if str(c) in reading.na]
        )
    if values.dtype.kind in "iuf":
        if name in reading.text:
            return values.astype(object).map(_written, "ignore")
        whole = values.dtype.kind != "f"
        if whole and _is_long(values):
            return values
        wide = np.int64 if whole and not values.hasnans else np.float64
        return pd.Series(without_markers(values.astype(wide).to_numpy(), reading))
    if values.dtype.kind == "M" and name in reading.numeric:
        raise RidgeError(
            f"{spell('numeric', name)} names a column of dates. Leave it out, and take the "
            "number that you need in the formula, such as its year."
        )
    if values.dtype == object and pd.api.types.infer_dtype(values) == "boolean":
        return values.astype("boolean")
    return values


def _read_texts(columns: dict[str, pd.Series], reading: Reading) -> dict[str, Any]:
    """Keep declared text as it is, with blanks missing, unless `numeric` names it."""
    results, numbers = {}, []
    for name, values in columns.items():
        if isinstance(values.dtype, pd.CategoricalDtype) or values.dtype.kind != "O":
            continue
        if pd.api.types.infer_dtype(values) != "string":
            continue
        cells = pa.array(values, pa.large_string(), from_pandas=True)
        trimmed = pc.utf8_trim_whitespace(cells).fill_null("")
        if name in reading.numeric:
            numbers.append(RawColumn(name, trimmed, range(1, len(values) + 1), "row"))
            continue
        results[name] = only(cells, ~among(trimmed, ["", *reading.na])).to_pandas()
        first = [cell for cell in trimmed[:200].to_pylist() if cell not in MISSING]
        if first and all(map(is_number, first)) and name not in reading.text:
            reading.note("kept {} as text, as stored", name, "numeric / --numeric reads numbers")
    converted = convert(RawTable(numbers), reading)
    return results | {column.name: new for column, new in zip(numbers, converted, strict=True)}
