"""Read Stata, SPSS, SAS and Parquet files."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa

from ridgemodels._errors import RidgeError
from ridgemodels.io._declared import Labels, finish
from ridgemodels.io._frame import check_distinct
from ridgemodels.io._numbers import is_long
from ridgemodels.io._reading import Reading
from ridgemodels.io._source import InputFile, decoding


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
            if gaps and name in frame and is_long(frame[name]):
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
        pairs = _meanings(numbers, frame[name])
        if name in reading.numeric or all((n, 1) == (day.year, day.month) for n, day in pairs):
            frame[name] = numbers


def _meanings(codes: pd.Series, converted: pd.Series) -> Iterator[tuple[Any, Any]]:
    """Pair each distinct stored number with what pandas made of it."""
    distinct = codes.dropna().drop_duplicates()
    return zip(distinct, converted[distinct.index], strict=True)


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
            pairs = _meanings(codes[name], column)
            labels[name] = {code: label for code, label in pairs if isinstance(label, str)}
    return {name: labels[name] for name in codes if name in labels}
