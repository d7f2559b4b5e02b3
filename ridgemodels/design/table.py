"""A private snapshot of the user's table, with its types made regular."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.core.blocks import Array

_COPY_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3
# Beyond this many columns a view of each costs more than one copy of all.
_MANY_COLUMNS = 1000
_FEW_CELLS = 100_000


def is_dask(data: Any) -> bool:
    return hasattr(data, "__dask_graph__")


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
    if str(dtype).startswith("null"):
        return "nothing"
    if not pd.api.types.is_object_dtype(dtype):
        return "text"
    held = pd.api.types.infer_dtype(values.dropna(), skipna=True)
    if held.startswith(("date", "time", "period")):
        return "dates"
    return {"boolean": "numbers", "complex": "complex numbers", "empty": "nothing"}.get(
        held, "text"
    )


def as_floats(values: pd.Series) -> Array:
    """Return float64 values, with NaN for every kind of missing value."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind != "O":
        return np.asarray(values, dtype=float)
    return values.to_numpy(dtype=float, na_value=np.nan)


def to_frame(data: Any) -> pd.DataFrame:
    """Return a pandas table that later edits to `data` cannot reach."""
    if isinstance(data, pd.DataFrame):
        return data.copy(deep=not _COPY_ON_WRITE)
    try:
        if isinstance(data, Mapping):
            return _from_columns(data)
        if isinstance(data, np.ndarray) and data.dtype.names:
            return pd.DataFrame(data, copy=True)
    except ValueError as error:
        raise RidgeError(
            f"Cannot make a table of these columns: {error}. Give each one value per row."
        ) from error
    import narwhals

    frame = narwhals.from_native(data, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, narwhals.DataFrame):
        return frame.to_pandas().copy()
    hint = " To load a file, use rm.read(path)." if isinstance(data, str) else ""
    raise RidgeError(
        "The data must be a table (pandas, Polars, Arrow, Dask or a dict of columns), "
        f"not {type(data).__name__}.{hint}"
    )


def _from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    one_row = bool(columns) and all(np.ndim(value) == 0 for value in columns.values())
    return pd.DataFrame([dict(columns)] if one_row else dict(columns), copy=True)


class Table:
    """Columns by name, by position; the user's row labels are kept aside in `labels`."""

    def __init__(self, data: Any) -> None:
        # Holding this frame is what makes pandas copy before it edits the user's.
        self.frame = to_frame(data)
        self.labels = self.frame.index
        self.frame.index = pd.RangeIndex(len(self.labels))
        self.names = [str(name) for name in self.frame.columns.tolist()]
        self._positions = dict(zip(self.names, range(len(self.names)), strict=True))
        self._dtypes = self.frame.dtypes.tolist()

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, name: object) -> bool:
        return name in self._positions

    @cached_property
    def numeric(self) -> frozenset[str]:
        """The columns whose dtype is numeric."""
        numeric = {dtype: is_number(dtype) for dtype in set(self._dtypes)}
        return frozenset(n for n, d in zip(self.names, self._dtypes, strict=True) if numeric[d])

    @cached_property
    def _repeated(self) -> set[str]:
        if len(self._positions) == len(self.names):
            return set()
        return {name for at, name in enumerate(self.names) if self._positions[name] != at}

    def unknown(self, name: str, role: str = "") -> RidgeError:
        """Return the error for a name that is no column."""
        hint = suggestion(name, self.names) or f" Its columns are {listing(self.names)}."
        spaced = [n for n in self.names if not n.isidentifier() and name in n.split()]
        if spaced:
            hint = f" Write a name with spaces in backticks, as `{spaced[0]}`."
        return RidgeError(f"The data has no column {name!r}{role}.{hint}")

    def position(self, name: str) -> int:
        if name not in self._positions:
            raise self.unknown(name)
        if name in self._repeated:
            raise RidgeError(f"The data has several columns named {name!r}. Rename or drop one.")
        return self._positions[name]

    def raw(self, name: str) -> pd.Series:
        return self.frame.iloc[:, self.position(name)]

    def column(self, name: str) -> pd.Series:
        """Return a column with numbers as float64, so that arithmetic cannot overflow."""
        values = self.raw(name)
        if isinstance(values.dtype, pd.CategoricalDtype):
            return values
        if kind_of(values) in ("numbers", "nothing"):
            return pd.Series(as_floats(values), copy=False)
        return values

    def slabs(self, names: Sequence[str]) -> list[Array]:
        """Return numeric columns, in order, as 2-D arrays that are views where they can be."""
        spots = [self.position(name) for name in names]
        slabs = []
        runs = groupby(enumerate(spots), key=lambda at: (at[1] - at[0], self._dtypes[at[1]]))
        for (_, dtype), members in runs:
            run = [spot for _, spot in members]
            part = self.frame.iloc[:, run[0] : run[-1] + 1]
            if not (isinstance(dtype, np.dtype) and is_number(dtype)):
                slabs += [as_floats(values)[:, None] for _, values in part.items()]
            elif len(run) > _MANY_COLUMNS or part.size < _FEW_CELLS or _one_array(part):
                slabs.append(part.to_numpy())
            else:
                slabs += [values.to_numpy()[:, None] for _, values in part.items()]
        return slabs

    def aligned(self, given: Any, what: str, rows: Array | None = None) -> pd.Series:
        """Return a column name's or an array's values for the chosen rows (by default all)."""
        if isinstance(given, str):
            if given not in self:
                raise self.unknown(given, f" to use as {what}")
            values = self.raw(given)
        else:
            wanted = self.labels if rows is None else self.labels[rows]
            values = align(given, what, self.labels, wanted)
        values = values.iloc[rows] if rows is not None and len(values) == len(self) else values
        return values.reset_index(drop=True)


def _one_array(frame: pd.DataFrame) -> bool:
    """Whether `to_numpy` would return a view."""
    corner = frame.iloc[:1]
    return bool(np.shares_memory(corner.to_numpy(), corner.iloc[:, 0].to_numpy()))


def align(given: Any, what: str, *choices: pd.Index) -> pd.Series:
    """Return a copy of `given` with one value for each label of one of `choices`."""
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if isinstance(given, pd.Series):
        for labels in choices:
            if given.index.equals(labels):
                return given.copy()
        for labels in choices:
            if given.index.is_unique and labels.is_unique and labels.isin(given.index).all():
                return given.loc[labels]
        if any(len(given) == len(labels) for labels in choices):
            raise RidgeError(
                f"The index of the Series given as {what} does not match the data's. "
                "Give it the same index, or pass .to_numpy() to match rows by position."
            )
    if np.ndim(given) == 2 and np.shape(given)[1] == 1:
        given = np.asarray(given)[:, 0]
    if np.ndim(given) != 1 or all(len(given) != len(labels) for labels in choices):
        raise RidgeError(
            f"Give {what} one value for each of the {len(choices[0]):,} rows; "
            f"the values given have shape {np.shape(given)}."
        )
    plain = isinstance(given, list | tuple | pd.Categorical | pd.Index | np.ndarray)
    return pd.Series(given if plain else np.asarray(given), copy=True)
