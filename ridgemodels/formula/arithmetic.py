"""Arithmetic and comparisons as R has them, exact on long integers and alike on all dates."""

import operator
from functools import partial, reduce
from numbers import Integral, Real
from typing import Any, cast

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates
from ridgemodels.formula.frames import EXACT
from ridgemodels.formula.kinds import as_floats, is_long, is_missing, kind_of, take
from ridgemodels.formula.values import number, truth, values_of

# By the names of Python's syntax tree.
_OPERATORS = {"Add": "add", "Sub": "sub", "Mult": "mul", "Div": "truediv", "Pow": "pow"}
_OPERATORS |= {"FloorDiv": "floordiv", "Mod": "mod", "MatMult": "matmul", "BitXor": "xor"}
_OPERATORS |= {"LShift": "lshift", "RShift": "rshift", "BitAnd": "and_", "BitOr": "or_"}
_OPERATORS |= {"Eq": "eq", "NotEq": "ne", "Lt": "lt", "LtE": "le", "Gt": "gt", "GtE": "ge"}
_WHOLE_RESULT = ("Add", "Sub", "Mult", "FloorDiv", "Mod")


def _is_text(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, pd.Series) and kind_of(value) == "text")


def operand(value: Any) -> Any:
    """Return a value that arithmetic can take."""
    if _is_text(value):
        raise ValueError("arithmetic needs numbers, which pd.to_numeric gives")
    # A list would be repeated or joined, not multiplied or added.
    return number(np.array(value) if isinstance(value, list) else value)


def calculate(name: str, left: Any, right: Any) -> Any:
    """Apply an arithmetic operator."""
    function = getattr(operator, _OPERATORS[name])
    if name == "Add" and _is_text(left) and _is_text(right):
        return left + right
    if name in _WHOLE_RESULT and (exact := _exactly(function, left, right)) is not None:
        return exact
    if name == "Sub" and dates.holds_dates(left) and dates.holds_dates(right):
        return function(*dates.comparable(left, right, by_period=False))
    left, right = operand(left), operand(right)
    if name == "Pow" and isinstance(left, int | float):
        whole = isinstance(left, int) and isinstance(right, int) and 0 <= right <= 64
        # Python would work out 9^9^9 exactly, and make (-1)^0.5 complex.
        left = left if whole and EXACT < abs(left) ** right < 2**64 else np.float64(left)
    return function(left, right)


def _digits(value: Any) -> Any:
    """Return whole numbers as Python's, which are exact, with 1 for a missing one; else None."""
    if isinstance(value, Real):
        whole = isinstance(value, Integral) or float(value).is_integer()
        return int(cast(float, value)) if whole else None
    if not isinstance(value, pd.Series) or kind_of(value) != "numbers":
        return None
    present = ~is_missing(value)
    if (as_floats(value)[present] % 1 != 0).any():
        return None
    digits = np.ones(len(value), dtype=object)
    digits[present] = [int(each) for each in value[present].tolist()]
    return digits


def _exactly(function: Any, left: Any, right: Any) -> pd.Series | None:
    """Apply an operator to integers that floats would round, or return None if there are none."""
    columns = [side for side in (left, right) if isinstance(side, pd.Series)]
    if not any(map(is_long, columns)) or not columns[0].index.equals(columns[-1].index):
        return None
    sides = [_digits(left), _digits(right)]
    if any(side is None for side in sides):
        return None
    try:
        result = function(*sides)
        if result.dtype == object:
            result = result.astype(np.uint64 if result.max() >= 2**63 else np.int64)
    except (ZeroDivisionError, OverflowError):
        return None
    unknown = reduce(operator.or_, map(is_missing, columns))
    return pd.Series(pd.array(result), columns[0].index).mask(unknown)


def _held(value: Any) -> str:
    """Return "text" or "numbers" for values that are all one or the other, else ""."""
    values = pd.Series(list(value) if isinstance(value, set | dict) else value)
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.cat.categories
    if kind_of(values) == "numbers":
        return "numbers" if values.notna().any() else ""
    return "text" if pd.api.types.infer_dtype(values.dropna()) == "string" else ""


def compare(name: str, left: Any, right: Any) -> Any:
    """Compare as R does: unknown, rather than false, where a value is missing."""
    left, right = _as_numbers(values_of(left)), _as_numbers(values_of(right))
    if isinstance(getattr(left, "dtype", None), pd.CategoricalDtype) and not len(left):
        return truth(np.zeros(0))  # Dask's outline of a table may not know the categories.
    if name == "In":
        right = list(right) if pd.api.types.is_list_like(right) else [right]
    flat = max(np.ndim(left), np.ndim(right)) < 2
    if flat and {_held(left), _held(right)} == {"text", "numbers"}:
        raise ValueError("it compares text with numbers, so add or remove the quotes")
    if dates.holds_dates(left) or dates.holds_dates(right):
        left, right = dates.comparable(left, right)
    if name == "In":
        result, unknown = _among(pd.Series(left), right), pd.isna(left)
        result = result if np.ndim(left) else result.item()
    else:
        function = getattr(operator, _OPERATORS[name])
        if (exact := _exactly(function, left, right)) is not None:
            return exact
        left, right = _beside(left, right), _beside(right, left)
        result, unknown = function(left, right), pd.isna(left) | pd.isna(right)
    return truth(result).mask(unknown) if np.ndim(result) == 1 else result


def comparing_method(owner: Any, name: str) -> Any:
    """Return a method such as `isin` or `between`, which reads dates as `compare` does."""
    if owner is np and name == "isin":
        return _isin
    if name == "isin" and getattr(owner, "dtype", None) == np.float32:
        return partial(_among, owner)
    if not isinstance(owner, pd.Series) or not dates.holds_dates(owner):
        return getattr(owner, name)

    def call(*args: Any, **options: Any) -> Any:
        count = 2 if name == "between" else 1
        given = [list(arg) if isinstance(arg, set) else arg for arg in args[:count]]
        pairs = [dates.comparable(owner, value) for value in given]
        method = getattr(pairs[0][0] if pairs else owner, name)
        return method(*(value for _, value in pairs), *args[count:], **options)

    return call


def _isin(values: Any, choices: Any, **options: Any) -> Any:
    if dates.holds_dates(values):
        values, choices = dates.comparable(values, choices)
    return np.isin(values, choices, **options)


def _as_numbers(value: Any) -> Any:
    """Return numeric categories that have no order of their own as numbers."""
    dtype = value.dtype if isinstance(value, pd.Series) else None
    if isinstance(dtype, pd.CategoricalDtype) and not dtype.ordered and kind_of(value) == "numbers":
        return take(pd.Series(dtype.categories), value.cat.codes.to_numpy()).set_axis(value.index)
    return value


def _beside(value: Any, other: Any) -> Any:
    """Round a single number to a float32 column's precision, as pandas does to compare them."""
    if isinstance(value, Real) and getattr(other, "dtype", None) in (np.float16, np.float32):
        return float(other.dtype.type(value))
    return number(value)


def _among(values: pd.Series, choices: Any) -> pd.Series:
    if is_long(values):
        whole = {_digits(choice) for choice in choices}
        return pd.Series([each in whole for each in _digits(values)], values.index)
    if values.dtype.kind in "biuf":
        return number(values).isin([_beside(choice, values) for choice in choices])
    return values.isin(choices)


def span(first: Any, last: Any) -> Array:
    """R's ``first:last``, which includes both ends and may count down."""
    if not all(isinstance(end, Real) and np.isfinite(float(end)) for end in (first, last)):
        raise ValueError("inside a call, ':' is a range of numbers, as in 0:4; multiply with *")
    count = int(abs(last - first) + 1e-10) + 1
    _limits.check_columns(count, f"The range {first}:{last}")
    steps = np.arange(count) if last >= first else -np.arange(count)
    return (int(first) if first % 1 == 0 else first) + steps
