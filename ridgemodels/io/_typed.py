"""Read Stata and Parquet files, and finish any table whose file declares its types."""

import io
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError
from ridgemodels.io._columns import check_named, convert, row_index, without_markers
from ridgemodels.io._grid import RawColumn
from ridgemodels.io._layout import check_distinct
from ridgemodels.io._numbers import among, matches, only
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
    return finish(frame, reading)


def read_stata(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read a Stata file. A variable whose every value has a label becomes categories."""
    data = source.content()
    with decoding("a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UnicodeWarning)  # Old files are read as Latin-1.
        if data.startswith(b"<stata_dta>") and b"</stata_dta>" not in data[-64:]:
            raise EOFError("its end is missing")
        frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
        labelled = {} if reading.labels is False else _stata_labels(data, frame)
    for name, labels in labelled.items():
        frame[name] = apply_labels(name, frame[name], labels, reading)
    return finish(frame, reading)


def _stata_labels(data: bytes, codes: pd.DataFrame) -> dict[str, dict[Any, str]]:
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
    labels: dict[str, dict[Any, str]] = {name: {} for name in codes if name not in columns}
    for name, column in columns.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            first = codes[name].dropna().drop_duplicates()
            pairs = zip(first, column[first.index], strict=True)
            labels[name] = {code: label for code, label in pairs if isinstance(label, str)}
    return labels


def apply_labels(
    name: str, codes: pd.Series, labels: dict[Any, str], reading: Reading
) -> pd.Series:
    """Turn codes into categories, in the codes' order, if each has a label of its own."""
    if reading.labels is False or name in reading.numeric:
        return codes
    if pd.api.types.is_numeric_dtype(codes):
        codes = pd.Series(without_markers(codes.to_numpy(), reading))
    used = sorted(codes.dropna().unique())
    levels = [labels.get(code, str(code).removesuffix(".0")) for code in used]
    if len({*levels}) < len(levels) or not (reading.labels or all(code in labels for code in used)):
        shown = [f"{code:g} is {labels[code]!r}" for code in used if code in labels][:3]
        examples = f" ({', '.join(shown)})" if shown else ""
        reading.note(f"kept {name!r} as numbers despite its value labels{examples}")
        return codes
    if reading.labels is None:
        reading.note(f"made categories of {name!r} from its value labels")
    return pd.Series(pd.Categorical.from_codes(pd.Index(used).get_indexer(codes), levels))


def finish(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Widen small types, apply the keywords, and look for numbers stored as text."""
    names = [str(name).strip() for name in frame.columns]
    check_distinct(names)
    check_named(names, reading)
    if frame.empty:
        raise RidgeError("It has no rows of data. Check that the whole table was saved.")
    index, frame = frame.index, frame.reset_index(drop=True).set_axis(names, axis=1)
    columns = {name: _widen(name, frame[name], reading) for name in names}
    texts = [
        RawColumn(
            name,
            pa.array(values, pa.large_string(), from_pandas=True),
            range(1, len(frame) + 1),
            "row",
        )
        for name, values in columns.items()
        if values.dtype.kind == "O"
        and not isinstance(values.dtype, pd.CategoricalDtype)
        and pd.api.types.infer_dtype(values) == "string"
    ]
    columns |= _read_texts(texts, reading)
    frame = pd.DataFrame(columns).set_axis(index)
    if reading.row_names is False and not isinstance(index, pd.RangeIndex):
        frame = frame.reset_index(names=None if any(index.names) else "rownames")
    elif reading.row_names and isinstance(index, pd.RangeIndex):
        frame.index = row_index(frame.pop(names[0]), names[0])
    return frame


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
            return values.astype(object).map(lambda v: str(v).removesuffix(".0"), "ignore")
        whole = values.dtype.kind != "f"
        if whole and (values.abs() > 2**53).any():  # Identifiers, which floats would round.
            return values
        wide = np.int64 if whole and not values.hasnans else np.float64
        return pd.Series(without_markers(values.astype(wide).to_numpy(), reading))
    if values.dtype == object and pd.api.types.infer_dtype(values) == "boolean":
        return values.astype("boolean")
    return values


def _read_texts(texts: list[RawColumn], reading: Reading) -> dict[str, Any]:
    """Keep declared text as it is, unless it is numbers that would turn into dummies."""
    results, suspects = {}, []
    for column in texts:
        cells = column.cells
        column.cells = pc.utf8_trim_whitespace(cells).fill_null("")
        results[column.name] = only(cells, ~among(column.cells, ["", *reading.na])).to_pandas()
        numberlike = matches(column.cells, r"^\W{0,2}\d[\d., ]*%?$").any()
        if column.name in reading.numeric or (numberlike and column.name not in reading.text):
            suspects.append(column)
    for column, values in zip(suspects, convert(suspects, reading), strict=True):
        if values.dtype.kind in "if":
            results[column.name] = values
            if column.name not in reading.numeric:
                reading.note(f"read {column.name!r} as numbers, although stored as text")
    return results
