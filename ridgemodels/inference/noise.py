"""Estimate the noise, as the meat of the sandwich that a `CovType` names."""

from dataclasses import replace
from functools import partial

import numpy as np

from ridgemodels.core import sandwich
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import LITTLE_VISIBLE, Noise
from ridgemodels.core.parallel import add_each
from ridgemodels.core.residuals import Dummies, Residuals
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.formula.panel import places_within
from ridgemodels.inference import clustered
from ridgemodels.inference.cov_types import CovType
from ridgemodels.inference.influence import Influence


def estimate_noise(
    prepared: Prepared, cov_type: CovType, *, use_pilot: bool = True, dummies: Dummies | None = None
) -> Noise | None:
    """Return Ω in the problem's coordinates, or None where it is σ²I.

    It does not depend on k, except that least squares itself has no `use_pilot`. With
    `dummies`, it also runs over their coordinates.
    """
    problem, influence = prepared.problem, _influence(prepared, cov_type)
    if not cov_type.robust:
        return None if influence is None else Noise.of(influence.covariance)
    residuals = Residuals(problem, use_pilot, dummies=dummies)
    if cov_type.name == "cluster":
        noise = clustered.cluster_noise(prepared, cov_type, residuals)
    elif cov_type.name == "CR3":
        noise = clustered.jackknife_noise(prepared, cov_type, residuals)
    elif cov_type.name == "DK":
        noise = clustered.period_noise(prepared, cov_type, residuals)
    else:
        noise = _row_noise(prepared, cov_type, residuals)
    if influence is None:
        return noise
    bread = influence.bread
    return replace(noise, meat=bread @ noise.meat @ bread, sizes=np.abs(bread) @ noise.sizes)


def _influence(prepared: Prepared, cov_type: CovType) -> Influence | None:
    """Return how estimated weights move the fit, where there are any and they leave noise."""
    weights, norm = prepared.robust_weights, prepared.options.robust
    if weights is None or norm is None or cov_type.name == "posterior":
        return None
    if not prepared.problem.spectrum.sigma2 > 0:
        return None
    all_rows = prepared.design.rows.in_memory("Robust ridge", "")
    kept = prepared.rows.in_memory("Robust ridge", "")
    return Influence(all_rows, kept, prepared.problem, weights, norm)


def _row_noise(prepared: Prepared, cov_type: CovType, residuals: Residuals) -> Noise:
    spectrum = prepared.problem.spectrum
    if cov_type.correct and spectrum.df:
        residuals = replace(residuals, factor=spectrum.nobs / spectrum.df)
    if cov_type.name == "HAC":
        return _lagged_noise(prepared.rows.in_memory("HAC", ""), cov_type.lag_weights, residuals)
    residuals = replace(residuals, power=sandwich.LEVERAGE_POWER[cov_type.name])
    work = partial(sandwich.heteroskedastic_meat, residuals=residuals)
    meat, seen = prepared.rows.reduce(work, add_each)
    return replace(Noise.of(meat), lost=seen.lost, piloted=seen.piloted)


def _lagged_noise(rows: Rows, lag_weights: Array, residuals: Residuals) -> Noise:
    times = _times_apart(rows, len(lag_weights))
    meat, squares, seen = sandwich.row_meat(rows, residuals, times, lag_weights)

    def visible() -> tuple[Array, ...]:
        # The fit hides no more than a window's leverage, which is small in all but short series.
        most = seen.top_leverage * (1 + 2 * lag_weights.sum())
        if not len(lag_weights) or most < 1 - LITTLE_VISIBLE:
            return ()
        hidden = sandwich.hidden_by_lags(rows, residuals, times, lag_weights)
        return (residuals.factor * (np.eye(len(meat)) - hidden),)

    return Noise(meat, np.sqrt(squares), seen.lost, seen.piloted, find_visible=visible)


def _times_apart(rows: Rows, lags: int) -> Array:
    """Return each row's time, on one line that keeps units more than `lags` apart."""
    keys = rows.keys
    if keys is None or keys.unit is None:
        return np.arange(rows.nobs) if keys is None or keys.time is None else keys.time
    times = keys.time
    if times is None:
        times = places_within(keys.unit)
    return keys.unit.astype(np.int64) * (int(times.max()) + lags + 1) + times
