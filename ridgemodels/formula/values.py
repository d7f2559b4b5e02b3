"""What an expression can give beside one column of numbers, and conversions between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates
from ridgemodels.formula.kinds import as_floats, holds_numbers


@dataclass(frozen=True)
class Factor:
    """Values to be coded as levels; `first` names the base level."""

    values: pd.Series
    contrasts: Any = None
    levels: Sequence[Any] | None = None
    first: Any = None


@dataclass(frozen=True)
class Basis:
    """Several columns from one call. If `named`, the fields are the columns' whole names."""

    values: Array
    fields: tuple[str, ...]
    named: bool = False


def values_of(value: Any) -> Any:
    """Return a factor's values, and anything else as it is."""
    return value.values if isinstance(value, Factor) else value


def number(value: Any) -> Any:
    """Make numbers 64-bit floats: in NumPy, True + True is True, and integers overflow."""
    dtype = getattr(value, "dtype", None)
    narrow = isinstance(dtype, np.dtype) and dtype in (np.float16, np.float32)
    if not narrow and getattr(dtype, "kind", "O") not in ("b", "i", "u"):
        return value
    if isinstance(value, pd.Series):
        return pd.Series(as_floats(value), value.index, copy=False)
    return np.asarray(value, dtype=float)[()]


def truth(value: Any) -> Any:
    """Read values as true, false or unknown, as R's logic does."""
    if np.ndim(value) != 1:
        return np.asarray(value, dtype=bool)[()]
    values = pd.Series(value)
    if not holds_numbers(values):
        raise ValueError("a condition must be true or false, as in g == 'a'")
    floats = as_floats(values)
    return pd.Series(pd.arrays.BooleanArray(floats != 0, np.isnan(floats)), values.index)


def finite(values: Any, state: dict[str, Any]) -> Array:
    """Return one column as floats, for a transform that learns a `state`. Dates become days."""
    if dates.holds_dates(values) and np.ndim(values) == 1 and not state.get("ticks"):
        return dates.as_days(pd.Series(values))
    if isinstance(values, Factor):
        raise ValueError("it takes numbers, not levels")
    array = np.asarray(number(values), dtype=float)
    if array.ndim != 1:
        raise ValueError("it takes one column at a time")
    if np.isinf(array).any():
        raise ValueError("its argument has infinite values")
    return np.where(pd.isna(values), np.nan, array) if state.get("ticks") else array


def as_basis(value: Any) -> Basis:
    """Read a matrix, a table or a dict of columns, under formulaic's names for them."""
    names = getattr(getattr(value, "__formulaic_metadata__", None), "column_names", None)
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, dict | pd.DataFrame):
        names = [key for key in value if not str(key).startswith("__")]
        value = np.column_stack([number(value[name]) for name in names])
    if np.iscomplexobj(value) or np.ndim(value) != 2:
        raise ValueError("not a real matrix")
    values = np.array(value, dtype=float, order="F")
    return Basis(values, tuple(str(name) for name in names or range(values.shape[1])))
