"""Predictions with their variances, those of any absorbed effects included."""

import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, counted, listing, warn
from ridgemodels.core.blocks import Array, blocks
from ridgemodels.core.covariance import Covariance, Flaw
from ridgemodels.design.rows import Rows
from ridgemodels.formula.frames import is_dask
from ridgemodels.formula.kinds import as_floats, kind_of
from ridgemodels.formula.table import Snapshot
from ridgemodels.inference.cov_types import period_codes
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.flaws import warn_of_flaws
from ridgemodels.inference.nesting import MOST_LEVELS, effects_basis, nested_factors
from ridgemodels.inference.noise import estimate_noise
from ridgemodels.inference.prediction import as_table, fitted, new_rows

# An effect's robust variance rests on its level's own residuals. With fewer than this many (for
# each lag), normal 95% intervals cover less than 92%.
_FEW_ROWS = 10


def get_prediction(fit: Fit, newdata: Any, weights: Any) -> Any:
    """Return statsmodels' own object for predictions with intervals."""
    from statsmodels.regression._prediction import PredictionResults

    labels, mean, variance, weights = _with_errors(fit, newdata, weights)
    noise, dist = float(fit.stats.scale) / weights, "t" if fit.use_t else "norm"
    return PredictionResults(mean, variance, noise, fit.t_df, dist, labels)


def _with_errors(fit: Fit, newdata: Any, weights: Any) -> tuple[pd.Index, Array, Array, Any]:
    """Return row labels, predictions, their variances, and the rows' weights."""
    prepared, design = fit.prepared, fit.prepared.design
    recipe = prepared.recipe_for("get_prediction")
    remedy = "Give it a pandas table, or use predict."
    if is_dask(newdata):
        raise RidgeError(f"get_prediction is not supported on Dask data. {remedy}")
    if newdata is None:
        rows = prepared.rows.in_memory("get_prediction", remedy)
    else:
        rows = new_rows(as_table(prepared, newdata), recipe, design.effects)
    mean = fitted(rows, prepared.problem.origin, fit.solution.params)
    variance = _mean_variances(fit, rows)
    if newdata is None:
        precision = rows.weights if weights is None else _precision(weights, rows, rows.positions)
        return rows.labels, mean, variance, 1.0 if precision is None else precision
    if weights is not None:
        precision = _precision(weights, rows, None)
    else:
        precision = _own_precision(design.weights, rows.table)
    return rows.table.labels, rows.spread(mean), rows.spread(variance), precision


def _own_precision(column: Any, table: Snapshot) -> Any:
    """Return new rows' values of the model's weights column, NaN where one is missing or 0."""
    if not isinstance(column, str) or column not in table:
        return 1.0
    values = table.raw(column)
    if kind_of(values) not in ("numbers", "nothing") or np.any(as_floats(values) < 0):
        raise RidgeError(
            f"The weights column {column!r} must hold numbers of at least 0 in the new rows. "
            "Correct it, or give weights=."
        )
    return np.where(as_floats(values) > 0, as_floats(values), np.nan)


def _precision(weights: Any, rows: Rows, positions: Array | None) -> Any:
    single = isinstance(weights, numbers.Number)
    values = pd.Series([weights]) if single else rows.table.aligned(weights, "weights", positions)
    if kind_of(values) != "numbers" or not np.all(as_floats(values) > 0):
        raise RidgeError("The weights of a prediction must be positive numbers, with none missing.")
    return as_floats(values)


def _mean_variances(fit: Fit, rows: Rows) -> Array:
    """Return the variance of each row's prediction; NaN, with a warning, where it is unknown."""
    variances, flaws = np.empty(rows.nobs), np.zeros(rows.nobs, dtype=int)
    if rows.effects is not None and fit.cov_type.robust:
        for span, assessed in _with_robust_effects(fit, rows):
            variances[span], flaws[span] = assessed
    else:
        plain = fit.noise is None and not fit.prepared.problem.free_deficient
        for span, contrasts in _contrasts(fit, rows):
            if plain:
                variances[span] = fit.covariance.variances(contrasts)
            else:
                variances[span], flaws[span] = _assess(fit.covariance, contrasts)
        if rows.effects is not None:
            variances += fit.stats.scale * rows.effects.projection.leverage(rows.effects.codes)
    flawed = np.flatnonzero((flaws != Flaw.NONE) & (flaws != Flaw.FIXED))
    if len(flawed) and fit.stats.noise_df:
        names = [f"the prediction for row {label}" for label in rows.labels[flawed]]
        warn_of_flaws(flaws[flawed], names, fit.cov_type.name)
    variances[flawed] = np.nan
    return variances


def _assess(covariance: Covariance, contrasts: Array) -> tuple[Array, Array]:
    """A negative variance stays as it is, as in statsmodels, whose `se_mean` then warns of it."""
    variances, flaws = covariance.assess(contrasts)
    if (negative := flaws == Flaw.NEGATIVE).any():
        variances[negative], flaws[negative] = covariance.variances(contrasts[negative]), Flaw.NONE
    return variances, flaws


def _contrasts(fit: Fit, rows: Rows) -> Iterator[tuple[slice, Array]]:
    for span, block in blocks(rows, fit.prepared.problem.origin, weighted=False):
        yield span, block[:, :-1]


def _with_robust_effects(fit: Fit, rows: Rows) -> Iterator[tuple[slice, tuple[Array, Array]]]:
    """Estimate the noise along the effects' dummies too, as if they were unpenalized columns."""
    _check_effects(fit, rows)
    basis = effects_basis(fit.prepared)
    noise = estimate_noise(fit.prepared, fit.cov_type, use_pilot=fit.shrinks, dummies=basis)
    covariance = Covariance(fit.solution, noise)
    for span, contrasts in _contrasts(fit, rows):
        yield span, covariance.assess_beside(basis.unweighted(rows, span), contrasts)


def _check_effects(fit: Fit, rows: Rows) -> None:
    prepared, cov_type, effects = fit.prepared, fit.cov_type, fit.prepared.design.effects
    assert effects is not None and rows.effects is not None
    need = f"get_prediction needs each absorbed effect's own {cov_type.name} variance"
    remedy = "Use predict, or cov_type='nonrobust'."
    used = prepared.rows.in_memory("get_prediction with absorbed effects and robust errors", remedy)
    groups = [period_codes(prepared)[0]] if cov_type.name == "DK" else cov_type.groups
    counts, nested = nested_factors(prepared, groups)
    if nested.any():
        where = "cluster" if cov_type.clustered else "period"
        raise RidgeError(
            f"{need}, and that of {listing(np.array(effects.names)[nested])} cannot be estimated: "
            f"each level lies within one {where}, and its residuals add up to 0. {remedy}"
        )
    if counts.sum() > MOST_LEVELS:
        raise RidgeError(
            f"{need}, for at most {MOST_LEVELS:,} levels; these have {counts.sum():,}. {remedy}"
        )
    assert used.effects is not None
    for name, own, new in zip(effects.names, used.effects.codes, rows.effects.codes, strict=True):
        fewest = np.bincount(own)[new].min(initial=len(own))
        if fewest < _FEW_ROWS * (1 + len(cov_type.lag_weights)):
            warn(
                f"A level of {name!r} has only {counted(int(fewest), 'row')}, so its effect's "
                f"{cov_type.name} variance is rough, and the intervals of its predictions tend to "
                "be too narrow."
            )
