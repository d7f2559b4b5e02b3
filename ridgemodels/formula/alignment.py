"""Match values that are given beside a table, such as weights, to its rows."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from ridgemodels._errors import RidgeError
from ridgemodels.formula.frames import is_dask, keep_digits, to_frame
from ridgemodels.formula.kinds import long_integers


def _exact_column(given: Any) -> Any:
    """Convert a list, or a Polars or Arrow column, whose long integers NumPy would round."""
    library = type(given).__module__.partition(".")[0]
    if library == "polars" and hasattr(given, "to_frame"):
        return long_integers(to_frame(given.to_frame()).iloc[:, 0]).array
    if library == "pyarrow" and hasattr(given, "null_count"):
        import pyarrow as pa

        return long_integers(to_frame(pa.table({"values": given}))["values"]).array
    return keep_digits(given)


def align(given: Any, what: str, *choices: pd.Index) -> pd.Series:
    """Return a copy of `given` with one value for each label of one of `choices`."""
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if isinstance(given, pd.Series):
        for labels in choices:
            if given.index.equals(labels):
                return given.copy()
        for labels in choices:
            comparable = given.index.nlevels == labels.nlevels
            if comparable and given.index.is_unique and labels.is_unique:
                positions = given.index.get_indexer(labels)
                if (positions >= 0).all():
                    return given.take(positions)
        if any(len(given) == len(labels) for labels in choices):
            raise RidgeError(
                f"The index of the Series given as {what} does not match the data's. "
                "Give it the same index; or, if it is in the data's order, pass .to_numpy()."
            )
    if is_dask(given):
        raise RidgeError(f"The data is in memory, so {what} must be too. Call .compute() on it.")
    if isinstance(given, pd.MultiIndex):
        raise RidgeError(
            f"{what} is an index of {given.nlevels} levels, not one value for each row. "
            "Give a level's name instead."
        )
    given = _exact_column(given)
    wanted = f"Give {what} one value for each of the {len(choices[0]):,} rows"
    try:
        shape = np.shape(given)
    except ValueError as error:
        raise RidgeError(f"{wanted}; the values given are of uneven lengths.") from error
    if not shape or shape[1:] not in ((), (1,)) or shape[0] not in map(len, choices):
        raise RidgeError(f"{wanted}; the values given have shape {shape}.")
    if shape[1:]:
        given = (given if np.ma.isMA(given) else np.asarray(given))[:, 0]
    plain = isinstance(given, list | tuple | pd.Index | np.ndarray | ExtensionArray)
    return pd.Series(given if plain else np.asarray(given), copy=True)
