"""Predictions from a correlation matrix, which knows its variables only in standard units."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core.blocks import Array
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.formula.frames import is_dask, to_frame
from ridgemodels.formula.kinds import as_floats, is_number

_FURTHEST = 10  # standard deviations; a larger value is surely in the data's own units


def predict_standardized(
    prepared: Prepared, params: Array, newdata: Any, discarded: Collection[str]
) -> pd.Series | pd.DataFrame:
    """Return the standardized response. A discarded variable stays at its mean, which is 0."""

    def refuse(fault: str) -> RidgeError:
        return RidgeError(
            "predict needs the rows as standard scores, (x − mean) / sd, since the model was "
            f"fitted to a correlation matrix: {fault}."
        )

    if is_dask(newdata):
        raise refuse("give them as a pandas table")
    table = to_frame(newdata).rename(columns=str)
    kept = [name for name in prepared.design.columns if name not in discarded]
    if lacking := [name for name in kept if list(table.columns).count(name) != 1]:
        raise refuse(f"give one column for each of {listing(lacking)}, or name it in discard")
    scores = np.empty((len(table), len(kept)))
    for at, name in enumerate(kept):
        if not is_number(table[name].dtype):
            raise refuse(f"{name!r} does not hold numbers")
        scores[:, at] = as_floats(table[name])
        if (np.abs(scores[:, at]) > _FURTHEST).any():
            raise refuse(f"{name!r} has values beyond ±{_FURTHEST}, so standardize it first")
    values = scores @ params[prepared.labels[1:].get_indexer(kept) + 1]
    return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, table.index)
