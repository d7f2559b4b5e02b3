"""Named columns of cells to a DataFrame with its row labels."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.io._arrow import all_match
from ridgemodels.io._columns import convert
from ridgemodels.io._grid import RawColumn, RawTable
from ridgemodels.io._periods import TIME_NAME, is_period
from ridgemodels.io._reading import Reading
from ridgemodels.io.options import spell


def to_frame(table: RawTable, reading: Reading, sep: str = "") -> pd.DataFrame:
    """Convert every column of a table and label its rows."""
    names = [column.name for column in table.columns]
    check_named([*names, *(column.name for column in table.labels)], reading)
    values = convert(table, reading, sep)
    # Copying joins the columns into one block, which only a wide table needs.
    frame = pd.DataFrame(dict(zip(names, values, strict=True)), copy=len(names) > 50)
    levels = [_row_labels(column, reading).array for column in table.labels]
    if len(levels) > 1:
        frame.index = pd.MultiIndex.from_arrays(levels)
    elif levels:
        frame.index = row_index(levels[0], table.labels[0].name or None)
        if frame.index.name is None and _are_the_dates(frame.index, names):
            frame.index.name = "date"  # A formula and time= reach an index by its name.
            reading.note("called the row names 'date'")
    return frame


def _row_labels(column: RawColumn, reading: Reading) -> pd.Series:
    cells = column.cells
    if isinstance(cells, pd.Series):
        return cells
    whole = column.name not in reading.text and all_match(cells, "^(0|-?[1-9][0-9]{0,17})$")
    return (cells.cast(pa.int64()) if whole else cells).to_pandas()


def _are_the_dates(index: pd.Index, names: list[str]) -> bool:
    """Tell whether row names are periods, by a sample, in a table with no column of times."""
    sample = index[:: max(1, len(index) // 100)]
    periods = all(is_period(str(label)) for label in sample)
    return periods and not any(map(TIME_NAME.fullmatch, names))


def row_index(labels: Any, name: str | None = None) -> pd.Index:
    """Make an index of row names. Mere row numbers give pandas' default."""
    index = pd.Index(labels, name=name)
    counted = index.dtype.kind == "i" and len(index) and index[0] in (0, 1)
    if counted and name is None and (np.diff(index) == 1).all():
        return pd.RangeIndex(len(index))
    return index


def check_named(names: list[str], reading: Reading) -> None:
    """Refuse a `text` or `numeric` that names no column."""
    for keyword in ("text", "numeric"):
        for name in getattr(reading, keyword):
            if name not in names:
                raise RidgeError(
                    f"{spell(keyword, name)} names no column.{suggestion(name, names)} "
                    f"The columns are {listing(names)}."
                )
    if both := {*reading.text} & {*reading.numeric}:
        raise RidgeError(f"{listing(both)} cannot be both text and numeric. Choose one.")


def check_distinct(names: Sequence[str]) -> None:
    """Refuse repeated column names, between which a formula could not choose."""
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        places = [str(j) for j, name in enumerate(names, 1) if name == repeated[0]]
        raise RidgeError(
            f"Column names are repeated: {listing(repeated)} (the first in columns "
            f"{', '.join(places[:12])}). Give each column a name of its own."
        )
