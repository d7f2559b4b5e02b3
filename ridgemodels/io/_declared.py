"""Finish a table whose file declares its types: apply the keywords and the value labels."""

import math
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError
from ridgemodels.io._arrow import among, only
from ridgemodels.io._columns import convert, without_markers
from ridgemodels.io._frame import check_distinct, check_named, row_index
from ridgemodels.io._grid import RawColumn, RawTable
from ridgemodels.io._numbers import MISSING, is_long, is_number
from ridgemodels.io._reading import NUMERIC_HINT, Reading
from ridgemodels.io.options import spell

Labels = dict[Any, str]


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
    counted = isinstance(index, pd.RangeIndex) and index.name is None  # Years can be a range too.
    if reading.row_names is False and not counted:
        frame = frame.reset_index(names=None if any(index.names) else "rownames")
    elif reading.row_names and counted:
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
        if whole and is_long(values):
            return values
        if whole:
            values = values.astype(np.float64 if values.hasnans else np.int64)
        numbers = without_markers(values.to_numpy(), reading)
        return pd.Series(numbers if whole else numbers.astype(np.float64, copy=False))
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
            reading.note("kept {} as text, as stored", name, NUMERIC_HINT)
    converted = convert(RawTable(numbers), reading)
    return results | {column.name: new for column, new in zip(numbers, converted, strict=True)}
