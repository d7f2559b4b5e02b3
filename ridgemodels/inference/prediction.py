"""Fitted values and predictions, a block of rows at a time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.absorb import Absorption
from ridgemodels.core.blocks import Array, times
from ridgemodels.design.arrays import is_series, regressor_frame
from ridgemodels.design.build import Design
from ridgemodels.design.effects import Effects
from ridgemodels.design.recipe import Recipe
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.path import Path
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.formula.frames import is_dask, lazy_columns
from ridgemodels.formula.table import schema_of
from ridgemodels.formula.terms import INTERCEPT
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.standardized import predict_standardized


@dataclass(frozen=True)
class Predictor:
    """Coefficients of ``[1, X − origin]``, and each absorbed level's effect beside them.

    `params` may have a column for each of several fits.
    """

    origin: Array
    params: Array
    effects: list[Array]

    @classmethod
    def of(cls, origin: Array, params: Array, absorption: Absorption | None) -> "Predictor":
        if absorption is None:
            return cls(origin, params, [])
        return cls(absorption.shift, params, absorption.values(params))

    def __call__(self, rows: Rows) -> Array:
        padded = np.insert(self.params, len(self.params), 0.0, axis=0)
        source, codes = (rows.effects.raw, rows.effects.codes) if rows.effects else (rows, [])
        values = times(source, self.origin, padded, weighted=False) + self.origin[-1]
        for by_level, factor in zip(self.effects, codes, strict=True):
            values += by_level[factor]
        return (values.T + rows.baseline).T


def fitted(rows: Rows, origin: Array, params: Array) -> Array:
    """Return the fitted values; with a column per column of `params`, if it has columns."""
    return Predictor.of(origin, params, rows.effects.absorption if rows.effects else None)(rows)


def residuals(rows: Rows, origin: Array, params: Array) -> Array:
    return times(rows, origin, np.r_[-params, 1.0], weighted=False)


def by_row(fit: Fit, work: Callable[..., Array], what: str) -> Any:
    """Rows that an M-estimator rejects are kept here: their residuals are the ones to see."""
    rows, solution = fit.prepared.design.rows.require(what), fit.solution
    return rows.series(partial(work, origin=solution.problem.origin, params=solution.params))


def predict_path(path: Path, newdata: Any) -> Any:
    """Predict with a column per k."""
    table = predict(path.prepared, path.problem.params(path.stats.f), newdata)
    # Dask cannot print a table whose columns were assigned.
    labelled = partial(pd.DataFrame.set_axis, labels=path.k, axis=1)
    return table.map_partitions(labelled) if is_dask(table) else labelled(table)


def predict(prepared: Prepared, params: Array, newdata: Any, discard: Any = None) -> Any:
    """Predict from centred coefficients: a Series, or a table if `params` has columns."""
    if newdata is not None and not prepared.rows.exist:
        gone = set() if discard is None else _discarded(prepared.design, discard)
        return predict_standardized(prepared, params, as_table(prepared, newdata), gone)
    design, recipe = prepared.design, prepared.recipe_for("predict")
    absorption = design.effects.absorption if design.effects else None
    predictor = Predictor.of(prepared.problem.origin, params, absorption)
    if discard is not None:
        gone = _discarded(design, discard)
        predictor = _at_means(predictor, design, gone)
        if newdata is not None:
            # New rows need not have the discarded columns at all.
            recipe = recipe.without(gone)
            kept = np.flatnonzero(prepared.labels[1:].isin(recipe.names))
            origin, params = predictor.origin[np.r_[kept, -1]], predictor.params[np.r_[0, kept + 1]]
            predictor = replace(predictor, origin=origin, params=params)
    if newdata is None and params.ndim == 1:
        return design.rows.series(predictor)
    if newdata is None:
        rows = design.rows.in_memory("Predicting for several k", "Predict from one fit at a time.")
        return pd.DataFrame(predictor(rows), rows.labels)
    work = partial(_on_new_rows, recipe=recipe, effects=design.effects, predictor=predictor)
    if not is_dask(newdata):
        return work(as_table(prepared, newdata))
    recipe.check_partitioned(schema_of(newdata))
    meta = (None, "f8") if params.ndim == 1 else pd.DataFrame(np.zeros((0, params.shape[1])))
    return lazy_columns(newdata, recipe.inputs).map_partitions(work, meta=meta)


def _discarded(design: Design, discard: Any) -> set[str]:
    names = design.names.find_all(discard, "discard")
    if design.intercept and INTERCEPT in names:
        raise RidgeError("The intercept cannot be discarded: it is already at its mean.")
    return {column for name in names for column in design.names.columns_of(name)}


def _at_means(predictor: Predictor, design: Design, columns: set[str]) -> Predictor:
    """Hold some columns at their means, by moving what they then add into the constant."""
    if design.effects is None:
        means = design.moments.shift - predictor.origin + design.moments.offset
    else:
        means = design.effects.absorption.means
    chosen = np.flatnonzero([column in columns for column in design.columns])
    params = predictor.params.copy()
    params[0] += means[chosen] @ params[chosen + 1]
    params[chosen + 1] = 0.0
    return replace(predictor, params=params)


def as_table(prepared: Prepared, newdata: Any) -> Any:
    if isinstance(newdata, pd.Series):
        one_column = prepared.design.columns == [str(newdata.name)]
        return (
            newdata.to_frame() if one_column else pd.DataFrame([newdata.to_dict()], [newdata.name])
        )
    if prepared.formula is None and isinstance(newdata, np.ndarray | list | tuple):
        ones = prepared.recipe_for("predict").formula.ones
        return regressor_frame(newdata, prepared.design.columns, ones)
    if is_series(newdata):
        return regressor_frame(newdata)
    return newdata


def new_rows(data: Any, recipe: Recipe, effects: Effects | None) -> Rows:
    """Code other rows as the fitted ones were, less the fitted rows' effects."""
    rows = Rows.for_prediction(recipe, data)
    if effects is None:
        return rows
    return rows.absorbing(effects.absorption, effects.codes_of_new(rows.table, rows.positions))


def _on_new_rows(data: Any, recipe: Recipe, effects: Effects | None, predictor: Predictor) -> Any:
    rows = new_rows(data, recipe, effects)
    values = rows.spread(predictor(rows))
    return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, rows.table.labels)


def fixef(fit: Fit) -> dict[str, pd.Series]:
    """Return the absorbed effects' estimates."""
    effects = fit.prepared.design.effects
    if effects is None:
        raise RidgeError(
            "This model absorbs no effects. Name them after a '|', as in 'y ~ x | firm + year'."
        )
    return effects.estimates(fit.solution.params)
