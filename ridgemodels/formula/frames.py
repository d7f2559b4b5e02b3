"""Other libraries' tables: converted to pandas or, if they are Dask's, left lazy."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError

_COPY_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3
# Floats hold every whole number up to this.
EXACT = 2**53


def is_dask(data: Any) -> bool:
    return hasattr(data, "__dask_graph__")


def lazy_columns(lazy: Any, wanted: Collection[Any]) -> Any:
    """Select columns of a Dask table, so that what they give lines up with its other columns."""
    if _steps(lazy, "Categorize"):
        return lazy  # Dask's optimizer fails on a selection from what `categorize` returns.
    labels = [label for label in lazy.columns if str(label) in wanted]
    # Dask optimizes away a selection in the files' order. It then reads `lazy.y` separately, and
    # joins small files into other partitions for it.
    return lazy[labels[1:] + labels[:1]]


def parquet_reads(lazy: Any) -> list[Any]:
    """Return the steps of a Dask table's graph that read Parquet files."""
    return _steps(lazy, "ReadParquet")


def _steps(lazy: Any, kind: str) -> list[Any]:
    steps = lazy.expr.walk() if hasattr(lazy, "expr") else []
    return [step for step in steps if type(step).__name__.startswith(kind)]


def to_frame(data: Any) -> pd.DataFrame:
    """Return a pandas table that later edits to `data` cannot reach."""
    if isinstance(data, pd.DataFrame):
        return data.copy(deep=not _COPY_ON_WRITE)
    try:
        if isinstance(data, Mapping):
            return _from_columns(data)
        if isinstance(data, np.ndarray) and data.dtype.names:
            return pd.DataFrame(data, copy=True)
    except (TypeError, ValueError) as error:
        raise RidgeError(
            f"Cannot make a table of these columns: {error}. Give each one value per row."
        ) from error
    try:
        frame = _from_library(data)
    except Exception as error:  # Each library has errors of its own.
        raise RidgeError(
            f"Cannot convert this {type(data).__name__} to pandas: {str(error).rstrip('.')}. "
            "Select the columns that the model needs, each once, as numbers or text."
        ) from error
    if frame is None:
        hint = " To load a file, use rm.read(path)." if isinstance(data, str | PathLike) else ""
        raise RidgeError(
            "The data must be a table (pandas, Polars, Arrow, Dask or a dict of columns), "
            f"not {type(data).__name__}.{hint}"
        )
    return frame


def _from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    one_row = bool(columns) and not any(map(pd.api.types.is_list_like, columns.values()))
    if one_row:
        return pd.DataFrame([dict(columns)])
    return pd.DataFrame({name: keep_digits(v) for name, v in columns.items()}, copy=True)


def keep_digits(values: Any) -> Any:
    """Keep a list's long integers, which a None among them would turn into floats."""
    if not isinstance(values, list | tuple) or all(v is not None for v in values):
        return values
    present = [value for value in values if value is not None]
    whole = all(type(value) is int for value in present)
    long = whole and EXACT < max(map(abs, present), default=0) < 2**63
    return pd.array(values, "Int64") if long else values


def _from_library(data: Any) -> pd.DataFrame | None:
    import narwhals as nw

    if type(data).__name__ == "RecordBatch":
        import pyarrow as pa

        data = pa.table(data)
    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        return None
    schema = frame.schema
    if huge := [name for name, dtype in schema.items() if dtype in (nw.Int128, nw.UInt128)]:
        frame = frame.with_columns(nw.col(*huge).cast(nw.String))
    table = frame.to_pandas().copy()
    for name, dtype in frame.schema.items():
        if name not in table.columns:
            continue
        if name in huge:
            table[name] = _narrowed(table[name])
        elif dtype == nw.Categorical and frame.implementation.is_polars():
            # Polars lists them as they first appear, so the rows' order would pick the base level.
            table[name] = table[name].cat.reorder_categories(sorted(table[name].cat.categories))
        elif dtype.is_integer() and table[name].dtype.kind == "f":
            # Nulls made these floats, which would merge long identifiers.
            table[name] = pd.arrays.ArrowExtensionArray(frame[name].to_arrow())
    return table


def _narrowed(digits: pd.Series) -> pd.Series:
    """Return 128-bit integers, given as text, as decimals: pandas has nothing else so wide."""
    return digits.astype(object).map(Decimal, na_action="ignore")
