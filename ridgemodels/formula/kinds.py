"""What a column holds, and its values, alike for every dtype."""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels.core.blocks import Array
from ridgemodels.formula.frames import EXACT


def is_number(dtype: Any) -> bool:
    """Whether a dtype holds real numbers or booleans."""
    if isinstance(dtype, pd.ArrowDtype) and str(dtype).startswith("decimal"):
        return True
    return getattr(dtype, "kind", "O") in "biuf" and not isinstance(dtype, pd.CategoricalDtype)


def kind_of(values: pd.Series | pd.Index) -> str:
    """Classify values as "numbers", "text", "dates", "complex numbers" or "nothing"."""
    dtype = values.dtype
    if is_number(dtype):
        return "numbers"
    if isinstance(dtype, pd.CategoricalDtype):
        return kind_of(dtype.categories)
    if dtype.kind in "mM" or isinstance(dtype, pd.PeriodDtype):
        return "dates"
    if dtype.kind == "c":
        return "complex numbers"
    if str(dtype).startswith(("time32", "time64")):
        return "dates"
    if str(dtype).startswith("null"):
        return "nothing"
    if not pd.api.types.is_object_dtype(dtype):
        return "text"
    held = pd.api.types.infer_dtype(values.dropna(), skipna=True)
    if held.startswith(("date", "time", "period")):
        return "dates"
    if held in ("boolean", "decimal"):
        return "numbers"
    return {"complex": "complex numbers", "empty": "nothing"}.get(held, "text")


def holds_numbers(values: pd.Series) -> bool:
    """Whether every value that is present is a number."""
    return kind_of(values) in ("numbers", "nothing")


def as_series(value: Any) -> pd.Series:
    """Return a column as a Series, and a single value as a Series of one."""
    return pd.Series(value if np.ndim(value) else [value])


def as_floats(values: pd.Series) -> Array:
    """Return float64 values, with NaN for every kind of missing value."""
    if not is_number(values.dtype):
        # By way of objects, since NaT would otherwise become a huge number.
        values = values.astype(object)
    elif isinstance(values.dtype, np.dtype):
        return np.asarray(values, dtype=float)
    return values.to_numpy(dtype=float, na_value=np.nan)


def is_missing(values: pd.Series) -> Array:
    """As `isna`, which misses a NaN inside an Arrow or a nullable float column."""
    return np.isnan(as_floats(values)) if values.dtype.kind == "f" else values.isna().to_numpy()


def is_logical(values: pd.Series) -> bool:
    held = pd.api.types.infer_dtype(values.dropna()) if values.dtype == object else ""
    return values.dtype.kind == "b" or held == "boolean"


def is_long(values: Any) -> bool:
    """Whether a column has integers that floats would round, as identifiers often do."""
    if not isinstance(values, pd.Series) or values.dtype.kind not in "iu" or not values.count():
        return False
    return bool(values.max() > EXACT or values.min() < -EXACT)


def take(values: pd.Series, rows: Array) -> pd.Series:
    """Return the values in these rows, with a missing value for −1."""
    if values.dtype == bool or is_long(values):
        values = values.convert_dtypes()
    held = values.to_numpy() if isinstance(values.dtype, np.dtype) else values.array
    moved = pd.api.extensions.take(held, rows, allow_fill=True)
    return pd.Series(moved, dtype=moved.dtype, copy=False)


def long_integers(values: pd.Series) -> pd.Series:
    """Return decimals that are long identifiers as integers, and any other column as it is."""
    if values.dtype != object and not str(values.dtype).startswith("decimal"):
        return values
    first = values.iloc[:100].dropna()
    if not len(first) or not isinstance(first.iloc[0], Decimal) or kind_of(values) != "numbers":
        return values
    present = values.dropna().tolist()
    if not EXACT < max(map(abs, present)) < 2**63 or any(value % 1 for value in present):
        return values
    digits = [None if pd.isna(value) else int(value) for value in values.tolist()]
    return pd.Series(pd.array(digits, "Int64"), name=values.name)
