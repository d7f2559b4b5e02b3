"""Fitted values and predictions, a block of rows at a time."""

import numbers
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, blocks, times
from ridgemodels.core.covariance import Covariance
from ridgemodels.core.solution import Solution
from ridgemodels.design.build import regressor_frame
from ridgemodels.design.recipe import Recipe
from ridgemodels.design.rows import Rows
from ridgemodels.formula.table import Snapshot, as_floats, is_dask, kind_of
from ridgemodels.formula.terms import INTERCEPT

if TYPE_CHECKING:
    from ridgemodels.model import RidgeModel


def fitted(rows: Rows, origin: Array, params: Array) -> Array:
    """Return the fitted values; with a column per column of `params`, if it has columns."""
    padded = np.insert(params, len(params), 0.0, axis=0)
    return times(rows, origin, padded, weighted=False) + origin[-1]


def residuals(rows: Rows, origin: Array, params: Array) -> Array:
    return times(rows, origin, np.r_[-params, 1.0], weighted=False)


def predict(model: "RidgeModel", solution: Solution, newdata: Any, discard: Any) -> Any:
    model._need_rows("predict")
    design, origin, params = model._design, solution.problem.origin, solution.params
    recipe = design.recipe
    assert recipe is not None and design.rows is not None
    if discard is not None:
        names = design.names.find_all(discard, "discard")
        if design.intercept and INTERCEPT in names:
            raise RidgeError("The intercept cannot be discarded: it is already at its mean.")
        gone = {column for name in names for column in design.names.columns_of(name)}
        held = np.array([False, *(column in gone for column in design.columns)])
        means = np.r_[0.0, (model._moments.shift - origin + model._moments.offset)[:-1]]
        level = params[0] + params[held] @ means[held]
        params = np.r_[level, np.where(held, 0.0, params)[1:]]
        if newdata is not None:
            # New rows need not have the discarded columns at all.
            recipe = recipe.without(gone)
            kept = np.flatnonzero(model._labels[1:].isin(recipe.names))
            origin, params = origin[np.r_[kept, -1]], params[np.r_[0, kept + 1]]
    work = partial(fitted, origin=origin, params=params)
    if newdata is None:
        return design.rows.series(work)
    if is_dask(newdata):
        recipe.check_partitioned(Snapshot(newdata._meta))
        return newdata.map_partitions(
            partial(_on_new_rows, recipe=recipe, work=work), meta=(None, "f8")
        )
    return _on_new_rows(as_table(model, newdata), recipe, work)


def as_table(model: "RidgeModel", newdata: Any) -> Any:
    if isinstance(newdata, pd.Series):
        one_column = model._design.columns == [str(newdata.name)]
        return (
            newdata.to_frame() if one_column else pd.DataFrame([newdata.to_dict()], [newdata.name])
        )
    if model.formula is None and isinstance(newdata, np.ndarray | list | tuple):
        return regressor_frame(newdata, model._design.columns)
    return newdata


def _on_new_rows(data: Any, recipe: Recipe, work: Any) -> pd.Series:
    rows = Rows.for_prediction(recipe, data)
    return pd.Series(rows.spread(work(rows)), rows.table.labels)


def with_errors(
    model: "RidgeModel", covariance: Covariance, newdata: Any, weights: Any
) -> tuple[pd.Index, Array, Array, Any]:
    """Return row labels, predictions, their variances, and the rows' weights."""
    rows, recipe = model._need_rows("get_prediction"), model._design.recipe
    assert recipe is not None
    if is_dask(newdata) or (newdata is None and not isinstance(rows, Rows)):
        raise RidgeError(
            "get_prediction is not supported on Dask rows. Give it a pandas table, or use predict."
        )
    if newdata is not None:
        rows = Rows.for_prediction(recipe, as_table(model, newdata))
    solution = covariance.solution
    origin = solution.problem.origin
    mean, variance = fitted(rows, origin, solution.params), np.empty(rows.nobs)
    for span, block in blocks(rows, origin, weighted=False):
        variance[span] = covariance.variances(block[:, :-1])
    if newdata is None:
        precision = rows.weights if weights is None else _precision(weights, rows, rows.positions)
        return rows.labels, mean, variance, 1.0 if precision is None else precision
    precision = 1.0 if weights is None else _precision(weights, rows, None)
    return rows.table.labels, rows.spread(mean), rows.spread(variance), precision


def _precision(weights: Any, rows: Rows, positions: Array | None) -> Any:
    single = isinstance(weights, numbers.Number)
    values = pd.Series([weights]) if single else rows.table.aligned(weights, "weights", positions)
    if kind_of(values) != "numbers" or not np.all(as_floats(values) > 0):
        raise RidgeError("The weights of a prediction must be positive numbers, with none missing.")
    return as_floats(values)
