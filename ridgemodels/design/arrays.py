"""Read `from_arrays`' y and X as a table and a formula."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.formula.alignment import align
from ridgemodels.formula.frames import is_dask, to_frame
from ridgemodels.formula.kinds import as_floats, is_number
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import Formula, Term


def read_arrays(y: Any, x: Any, intercept: bool) -> tuple[Formula, Snapshot]:
    if is_dask(x) or is_dask(y):
        raise RidgeError("from_arrays does not take Dask collections. Use rm.ridge(formula, data).")
    if not isinstance(intercept, bool | np.bool_):
        raise RidgeError(f"intercept must be True or False; got {intercept!r}.")
    frame = regressor_frame(x)
    ones = _column_of_ones(frame) if intercept else None
    if ones is not None:
        frame = frame.iloc[:, np.arange(frame.shape[1]) != ones].copy()
        if _is_bare(x):
            frame.columns = _numbered(frame.shape[1])
    parts = x.values() if isinstance(x, Mapping) else [x]
    labelled = any(isinstance(part, pd.Series | pd.DataFrame) for part in parts)
    if isinstance(y, pd.Series | pd.DataFrame) and not labelled and len(y) == len(frame):
        frame.index = y.index
    response = align(y, "y", frame.index).infer_objects()
    frame.columns = regressors = [str(name) for name in frame.columns.tolist()]
    name = "y" if response.name is None else str(response.name)
    if name in regressors and frame.iloc[:, regressors.index(name)].array.equals(response.array):
        raise RidgeError(f"The response {name!r} is also a column of X. Remove it from X.")
    while name in regressors:
        name += "_"
    with warnings.catch_warnings():
        # About a table that was built a column at a time, which costs us nothing.
        warnings.simplefilter("ignore", pd.errors.PerformanceWarning)
        frame.insert(frame.shape[1], name, response.array)
    terms: list[Term] = [(column,) for column in regressors]
    return Formula(None, name, bool(intercept), terms, ones=ones), Snapshot(frame)


def _column_of_ones(frame: pd.DataFrame) -> int | None:
    """Find the column that statsmodels' `add_constant` adds."""
    if not len(frame):
        return None
    for at, first in enumerate(frame.iloc[0].tolist()):
        if isinstance(first, Real) and first == 1:
            values = frame.iloc[:, at]
            if is_number(values.dtype) and (as_floats(values) == 1).all():
                return at
    return None


def _is_bare(x: Any) -> bool:
    """Whether X is an array with no names for its columns."""
    arrow = type(x).__module__.startswith("pyarrow") and not hasattr(x, "schema")
    plain = isinstance(x, np.ndarray | list | tuple)
    return arrow or (plain and not getattr(x, "dtype", np.dtype(float)).names)


def _numbered(count: int) -> list[str]:
    return [f"x{at + 1}" for at in range(count)]


def is_series(x: Any) -> bool:
    """Whether X is one named column, of pandas' or Polars'."""
    return type(x).__name__ == "Series" and not is_dask(x)


def regressor_frame(
    x: Any, names: list[str] | None = None, ones: int | None = None
) -> pd.DataFrame:
    """Return a copy of X as a table; a bare array's columns are `names`, or x1, x2, …

    `ones` is where the fitted X had its column of ones, which new rows may have too.
    """
    if isinstance(x, pd.Series):
        return to_frame(x.to_frame("x1" if x.name is None else x.name))
    if is_series(x):
        return to_frame(x.to_frame(x.name or "x1"))
    if not _is_bare(x):
        return to_frame(x)
    try:
        given = x if isinstance(x, np.ndarray) else np.asarray(x)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"its type is {given.dtype}")
        values = np.array(given, dtype=float, order="F")
        if np.ma.isMA(given):
            values[np.ma.getmaskarray(given)] = np.nan
    except (TypeError, ValueError) as error:
        raise RidgeError(
            f"X must be a rectangular array of real numbers, or a table: {str(error).rstrip('.')}."
            " Convert text with pd.to_numeric."
        ) from error
    if values.ndim == 1:
        values = values[None] if names and len(names) > 1 else values[:, None]
    wider = names and values.ndim == 2 and values.shape[1] == len(names) + 1
    if wider and ones is not None and (values[:, ones] == 1).all():
        values = np.delete(values, ones, axis=1)
    if values.ndim != 2 or (names and values.shape[1] != len(names)):
        columns = f"{len(names)} columns" if names else "a column per regressor"
        raise RidgeError(
            f"X has shape {values.shape}; it needs a row per observation and {columns}."
        )
    names = names or _numbered(values.shape[1])
    return pd.DataFrame(values, columns=names, copy=False)
