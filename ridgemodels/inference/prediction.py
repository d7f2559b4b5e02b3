"""Fitted values and predictions, a block of rows at a time."""

import numbers
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, blocks, times
from ridgemodels.design.build import regressor_frame
from ridgemodels.design.recipe import Recipe
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.formula.table import as_floats, is_dask, kind_of, schema_of
from ridgemodels.formula.terms import INTERCEPT
from ridgemodels.inference.fit import Fit


def fitted(rows: Rows, origin: Array, params: Array) -> Array:
    """Return the fitted values; with a column per column of `params`, if it has columns."""
    padded = np.insert(params, len(params), 0.0, axis=0)
    return times(rows, origin, padded, weighted=False) + origin[-1]


def residuals(rows: Rows, origin: Array, params: Array) -> Array:
    return times(rows, origin, np.r_[-params, 1.0], weighted=False)


def by_row(fit: Fit, work: Callable[..., Array], what: str) -> Any:
    """Rows that an M-estimator rejects are kept here: their residuals are the ones to see."""
    rows, solution = fit.prepared.design.rows.require(what), fit.solution
    return rows.series(partial(work, origin=solution.problem.origin, params=solution.params))


def predict(fit: Fit, newdata: Any, discard: Any) -> Any:
    prepared, recipe = fit.prepared, fit.prepared.recipe_for("predict")
    design, origin, params = prepared.design, prepared.problem.origin, fit.solution.params
    if discard is not None:
        names = design.names.find_all(discard, "discard")
        if design.intercept and INTERCEPT in names:
            raise RidgeError("The intercept cannot be discarded: it is already at its mean.")
        gone = {column for name in names for column in design.names.columns_of(name)}
        at_mean = np.array([False, *(column in gone for column in design.columns)])
        means = np.r_[0.0, (prepared.moments.shift - origin + prepared.moments.offset)[:-1]]
        level = params[0] + params[at_mean] @ means[at_mean]
        params = np.r_[level, np.where(at_mean, 0.0, params)[1:]]
        if newdata is not None:
            # New rows need not have the discarded columns at all.
            recipe = recipe.without(gone)
            kept = np.flatnonzero(prepared.labels[1:].isin(recipe.names))
            origin, params = origin[np.r_[kept, -1]], params[np.r_[0, kept + 1]]
    work = partial(fitted, origin=origin, params=params)
    if newdata is None:
        return design.rows.series(work)
    if is_dask(newdata):
        recipe.check_partitioned(schema_of(newdata))
        return newdata.map_partitions(
            partial(_on_new_rows, recipe=recipe, work=work), meta=(None, "f8")
        )
    return _on_new_rows(as_table(prepared, newdata), recipe, work)


def as_table(prepared: Prepared, newdata: Any) -> Any:
    if isinstance(newdata, pd.Series):
        one_column = prepared.design.columns == [str(newdata.name)]
        return (
            newdata.to_frame() if one_column else pd.DataFrame([newdata.to_dict()], [newdata.name])
        )
    if prepared.formula is None and isinstance(newdata, np.ndarray | list | tuple):
        return regressor_frame(newdata, prepared.design.columns)
    return newdata


def _on_new_rows(data: Any, recipe: Recipe, work: Any) -> pd.Series:
    rows = Rows.for_prediction(recipe, data)
    return pd.Series(rows.spread(work(rows)), rows.table.labels)


def with_errors(fit: Fit, newdata: Any, weights: Any) -> tuple[pd.Index, Array, Array, Any]:
    """Return row labels, predictions, their variances, and the rows' weights."""
    prepared, covariance = fit.prepared, fit.covariance
    recipe, remedy = (
        prepared.recipe_for("get_prediction"),
        "Give it a pandas table, or use predict.",
    )
    if is_dask(newdata):
        raise RidgeError(f"get_prediction is not supported on Dask data. {remedy}")
    if newdata is None:
        rows = prepared.rows.in_memory("get_prediction", remedy)
    else:
        rows = Rows.for_prediction(recipe, as_table(prepared, newdata))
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
