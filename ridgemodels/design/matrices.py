"""A design written out whole, for users and for other libraries."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, Source, blocks
from ridgemodels.design.build import Design
from ridgemodels.design.rows import Rows
from ridgemodels.formula.frames import is_dask

_REMEDY = "Build the model from the rows that fit in memory."


def exog(design: Design) -> Array:
    """Return the fitted rows' columns, less any absorbed effects."""
    return _columns(design, design.rows.in_memory("exog", _REMEDY))


def endog(design: Design) -> Array:
    """Return the fitted rows' response, less any offset and absorbed effects."""
    rows = design.rows.in_memory("endog", _REMEDY)
    response = np.empty(rows.nobs)
    for span, block in blocks(rows, np.zeros(rows.width), weighted=False):
        response[span] = block[:, -1]
    return response


def design_matrix(design: Design, newdata: Any) -> pd.DataFrame:
    """Return the columns as the formula codes them, for the fitted rows or for new ones."""
    design.rows.require("design_matrix")
    assert design.recipe is not None
    if is_dask(newdata):
        raise RidgeError("design_matrix is not supported on Dask data. Give it a pandas table.")
    if newdata is not None:
        rows = Rows.for_prediction(design.recipe, newdata)
        values = rows.spread(_columns(design, rows))
        return pd.DataFrame(values, rows.table.labels, design.reported, copy=False)
    rows = design.rows.in_memory("design_matrix", "Give it a pandas table of rows.")
    values = _columns(design, rows if rows.effects is None else rows.effects.raw)
    return pd.DataFrame(values, rows.labels, design.reported, copy=False)


def _columns(design: Design, rows: Source) -> Array:
    count = len(design.reported)
    _limits.check_cells(rows.nobs, count, "The design", "Use design_matrix on fewer rows.")
    values = np.empty((rows.nobs, count), order="F")
    for span, block in blocks(rows, np.zeros(rows.width), weighted=False):
        values[span] = block[:, -1 - count : -1]
    return values
