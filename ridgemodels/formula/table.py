"""A private snapshot of the user's table, whose columns are read by name."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import compress, groupby
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.core.blocks import Array
from ridgemodels.formula.alignment import align
from ridgemodels.formula.frames import to_frame
from ridgemodels.formula.kinds import (
    as_floats,
    holds_numbers,
    is_number,
    long_integers,
)

# Beyond this many columns a view of each costs more than one copy of all.
_MANY_COLUMNS = 1000
_FEW_CELLS = 100_000
# So too for short columns that are out of order, or whose types alternate.
_MANY_RUNS = 20
_FEW_ROWS = 10_000


class Snapshot:
    """Columns by name, by position; the user's row labels are kept aside in `labels`.

    A named level of the index can be read as a column, though it is not among `names`.
    """

    def __init__(self, data: Any) -> None:
        # Holding this frame is what makes pandas copy before it edits the user's.
        self.frame = to_frame(data)
        self.labels = self.frame.index
        self.frame.index = pd.RangeIndex(len(self.labels))
        self.names = [str(name) for name in self.frame.columns.tolist()]
        self._positions = dict(zip(self.names, range(len(self.names)), strict=True))
        self._dtypes = self.frame.dtypes.tolist()
        if swapped := {d for d in set(self._dtypes) if isinstance(d, np.dtype) and not d.isnative}:
            # pandas can hold big-endian numbers, as some files store them, but not index them.
            for at, dtype in enumerate(self._dtypes):
                if dtype in swapped:
                    self.frame.isetitem(at, self.frame.iloc[:, at].astype(dtype.newbyteorder("=")))
            self._dtypes = self.frame.dtypes.tolist()

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, name: object) -> bool:
        return name in self._positions or name in self.levels

    @property
    def levels(self) -> list[str | None]:
        """The names of the index's levels."""
        return [None if name is None else str(name) for name in self.labels.names]

    @cached_property
    def numeric(self) -> frozenset[str]:
        """The columns whose dtype is numeric."""
        numeric = {dtype: is_number(dtype) for dtype in set(self._dtypes)}
        return frozenset(compress(self.names, map(numeric.get, self._dtypes)))

    @cached_property
    def _repeated(self) -> set[str]:
        if len(self._positions) == len(self.names):
            return set()
        return {name for at, name in enumerate(self.names) if self._positions[name] != at}

    def unknown(self, name: str, role: str = "") -> RidgeError:
        """Return the error for a name that is no column."""
        levels = [level for level in self.levels if level is not None]
        hint = f" Its columns are {listing(self.names)}"
        hint += f", and its index has {listing(levels)}." if levels else "."
        if name.lower() in ("index", "date", "time", "year", "period") and not levels:
            hint += f" To use the index, name it: data.rename_axis({name!r})."
        hint = suggestion(name, [*self.names, *levels]) or hint
        spaced = [n for n in self.names if not n.isidentifier() and name in n.split()]
        spaced = spaced or [n for n in self.names if re.match(rf"{re.escape(name)}[^\w.]", n)]
        if spaced and name.casefold() not in (n.strip().casefold() for n in self.names):
            hint = f" Write a name with spaces or signs in backticks, as `{spaced[0]}`."
        return RidgeError(f"The data has no column {name!r}{role}.{hint}")

    def position(self, name: str) -> int:
        if name not in self._positions:
            raise self.unknown(name)
        if name in self._repeated:
            raise RidgeError(f"The data has several columns named {name!r}. Rename or drop one.")
        return self._positions[name]

    def noted(self, what: str, column: object) -> dict[Any, Any]:
        """Return what `rm.read` noted of a column: its "codes" or its "contrasts"."""
        notes = self.frame.attrs.get(what)
        found = notes.get(column) if isinstance(notes, dict) else None
        return found if isinstance(found, dict) else {}

    def check(self, name: str) -> None:
        """Refuse a name that is neither one column nor an index level."""
        if name in self._positions or name not in self.levels:
            self.position(name)

    def raw(self, name: str) -> pd.Series:
        """Return a column as stored, unless pandas cannot compute with it in that form."""
        if name not in self._read:
            self._read[name] = self._stored(name)
        return self._read[name]

    @cached_property
    def _read(self) -> dict[str, pd.Series]:
        """The columns already asked for: pandas takes long over each, beside a small fit."""
        return {}

    def _stored(self, name: str) -> pd.Series:
        if name in self._positions or name not in self.levels:
            values = self.frame.iloc[:, self.position(name)]
        elif self.levels.count(name) > 1:
            raise RidgeError(f"The data's index has several levels named {name!r}. Rename one.")
        else:
            values = pd.Series(self.labels.get_level_values(self.levels.index(name)), name=name)
        dtype = values.dtype
        if isinstance(dtype, pd.ArrowDtype) and str(dtype).startswith(("dict", "string_view")):
            return values.array.__arrow_array__().to_pandas()
        return long_integers(values)

    def column(self, name: str) -> pd.Series:
        """Return a column with numbers as float64, so that arithmetic cannot overflow."""
        values = self.raw(name)
        if isinstance(values.dtype, pd.CategoricalDtype):
            return values
        if holds_numbers(values):
            return pd.Series(as_floats(values), copy=False)
        return values

    def slabs(self, names: Sequence[str]) -> list[Array]:
        """Return numeric columns, in order, as 2-D arrays that are views where they can be."""
        spots: list[Any] = list(map(self._positions.get, names))
        if None in spots:
            return [as_floats(self.raw(name))[:, None] for name in names]
        if self._repeated:
            spots = [self.position(name) for name in names]  # which says what is wrong
        runs = []
        places = np.array(spots)
        for span in np.split(places, np.flatnonzero(np.diff(places) != 1) + 1):
            start = int(span[0])
            for dtype, members in groupby(self._dtypes[start : span[-1] + 1]):
                stop = start + len(list(members))
                runs.append((dtype, range(start, stop)))
                start = stop
        scattered = len(runs) > _MANY_RUNS and len(self) < _FEW_ROWS
        if scattered and all(isinstance(d, np.dtype) and is_number(d) for d, _ in runs):
            return [self.frame.take(spots, axis=1).to_numpy(dtype=float)]
        slabs = []
        for dtype, run in runs:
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


def schema_of(lazy: Any) -> Snapshot:
    """Return a Dask table's columns and types, with no rows."""
    return Snapshot(lazy._meta)


def _one_array(frame: pd.DataFrame) -> bool:
    """Whether `to_numpy` would return a view."""
    corner = frame.iloc[:1]
    return bool(np.shares_memory(corner.to_numpy(), corner.iloc[:, 0].to_numpy()))
