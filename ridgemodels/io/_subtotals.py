"""Subtotals among the rows. They are pointed out but kept, as long tables select by them."""

from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa

from ridgemodels._errors import counted
from ridgemodels.io._arrow import matches
from ridgemodels.io._grid import MOST_COLUMNS
from ridgemodels.io._reading import Reading, excerpt
from ridgemodels.io._totals import SUBTOTAL, Values

_ROWS = 10_000  # A table with subtotals shows some this early.
_MOST_TRIED = 200


def note_subtotals(frame: pd.DataFrame, reading: Reading) -> None:
    """Point out rows that are called totals, and add up the rows just above or below them."""
    texts = (column.iloc[:_ROWS] for _, column in islice(frame.items(), 6))
    for labels in (frame.index[:_ROWS].get_level_values(-1), *texts):
        if labels.dtype.kind != "O" or pd.api.types.infer_dtype(labels) != "string":
            continue
        cells = pa.array(labels, from_pandas=True)
        rows = np.flatnonzero(matches(cells, SUBTOTAL))
        if len(rows) and (
            found := _confirmed(rows[:_MOST_TRIED], frame.iloc[:_ROWS, :MOST_COLUMNS])
        ):
            size = counted(len(found), "row")
            if len(rows) > _MOST_TRIED or len(frame) > _ROWS:
                size = f"at least {size}"
            reading.note(
                f"kept {size} of subtotals as data (such as {excerpt(labels.array[found[0]])} in "
                f"data row {found[0] + 1:,}; remove them before fitting)"
            )
            return


def _confirmed(rows: np.ndarray, frame: pd.DataFrame) -> list[int]:
    numbers = frame.select_dtypes(["int64", "float64"]).to_numpy(float)
    edges = [-1, *rows, len(frame)]
    return [
        row
        for before, row, after in zip(edges, rows, edges[2:], strict=False)
        if _is_subtotal(numbers[row], numbers[before + 1 : row])
        or _is_subtotal(numbers[row], numbers[row + 1 : after])
    ]


@np.errstate(over="ignore", invalid="ignore")
def _is_subtotal(row: Values, group: Values) -> bool:
    """Tell whether half of a row's numbers or more are the sums of a group of rows."""
    summed = (np.nan_to_num(group) != 0).sum(axis=0) > 1
    telling = np.isfinite(row) & summed & ~(group == row).all(axis=0)  # Not a year, say.
    hits = np.isclose(row, np.nansum(group, axis=0), rtol=1e-3, atol=0)[telling]
    return bool(hits.any() and hits.mean() >= 0.5)
