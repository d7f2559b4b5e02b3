"""Apply a rule for k to many resamples at once.

NaN marks a resample that is not an ordinary case, and is left to an exact refit.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from ridgemodels.core import search
from ridgemodels.core.blocks import Array
from ridgemodels.core.rules import NotApplicableError, Rule, RuleInputs, or_infinite
from ridgemodels.core.shrinkage import Shrinkage, Spectrum

# These rules minimize a statistic of `Shrinkage`, which is searched for all resamples together.
SEARCHED = {"gcv": "gcv", "reml": "reml", "aic": "aic", "bic": "bic", "min_mse": "mse"}
_GRID_STEP = 0.3
_GRID_CELLS = 1 << 16  # keeps the grid's temporaries in cache
_FLAT = 1e-12
_MOST_STEPS = 30
_TIED = 1e-6
_SCALARS = ("rss", "total", "nobs", "absorbed")
_BY_RESAMPLE = ("eigenvalues", "coef", *_SCALARS)


class Spectra(Spectrum):
    """Resamples of full rank, one to a row; `rss`, `total`, `nobs` and `absorbed` are arrays."""

    @property
    def df(self) -> Any:
        return self.free_rows - self.rank

    @cached_property
    def sigma2(self) -> Any:
        return self.rss / self.df

    @classmethod
    def like(cls, spectrum: Spectrum, coef: Array, **changed: Any) -> "Spectra":
        """Return a spectrum per row of `coef`; what is not `changed` is the fit's."""
        given = {name: getattr(spectrum, name) for name in Spectrum.__dataclass_fields__} | changed
        given["eigenvalues"] = np.broadcast_to(given["eigenvalues"], coef.shape)
        for name in _SCALARS:
            given[name] = np.broadcast_to(given[name], len(coef))
        given["coef"] = coef
        return cls(**given)

    def take(self, chosen: Array | slice) -> "Spectra":
        """Keep some resamples, laid out so that a sum over components adds whole vectors."""
        parts: dict[str, Any] = {
            name: np.asfortranarray(getattr(self, name)[chosen]) for name in _BY_RESAMPLE
        }
        return replace(self, **parts)

    def each(self) -> Iterator[Spectrum]:
        shared = {name: getattr(self, name) for name in Spectrum.__dataclass_fields__}
        for own in zip(*(getattr(self, name) for name in _BY_RESAMPLE), strict=True):
            yield Spectrum(**shared | dict(zip(_BY_RESAMPLE, own, strict=True)))

    @property
    def tied(self) -> Array:
        """Which resamples have components that only `Problem` can tell apart."""
        values = self.eigenvalues
        return np.any(values[:, 1:] > (1 - _TIED) * values[:, :-1], axis=1)


class _Statistics(Shrinkage):
    @cached_property
    def scale(self) -> Any:
        return self.spectrum.sigma2


def choose(rule: Rule, spectra: Spectra, by_component: bool) -> Array:
    """Return each resample's k, in one column or in one for each component."""
    ks = np.full((len(spectra.coef), spectra.rank if by_component else 1), np.nan)
    usable = spectra.df >= max(rule.least_df, 1)
    if rule.name not in SEARCHED:
        usable &= ~spectra.tied
    if not usable.any():
        return ks
    spectra = spectra.take(usable)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if rule.name in SEARCHED:
            ks[usable, 0] = _minima(spectra, SEARCHED[rule.name])
            return ks
        try:
            found = np.array([rule.solve(RuleInputs(one, _no_vif)) for one in spectra.each()])
        except NotApplicableError:
            return ks
    ks[usable] = or_infinite(found).reshape(len(found), -1)
    return ks


def _no_vif() -> NoReturn:
    raise NotApplicableError("needs the columns")


def _curve(spectra: Spectra, statistic: str) -> Callable[[Array], Array]:
    """Return the statistic as a function of finite k, whose last axis runs over the resamples."""

    def curve(ks: Array) -> Array:
        # `ridge_factors` without its care for k = ∞, and with resamples contiguous: both for speed.
        eigenvalues = spectra.eigenvalues.T.reshape(spectra.rank, *[1] * (ks.ndim - 1), -1)
        inverse = 1 / (eigenvalues + ks)
        f, g = (np.moveaxis(part * inverse, 0, -1) for part in (eigenvalues, ks))
        return getattr(_Statistics(spectra, f, g), statistic)

    return curve


def _minima(spectra: Spectra, statistic: str) -> Array:
    """Bracket every dip on one grid, find the root of each one's slope, and keep the lowest."""
    count = len(spectra.coef)
    logs = search.log_grid_over(spectra.eigenvalues, _GRID_STEP)
    grid, step = np.exp(logs)[:, None], max(_GRID_CELLS // (len(logs) * spectra.rank), 1)
    parts = (spectra.take(slice(at, at + step)) for at in range(0, count, step))
    values = np.hstack([_curve(part, statistic)(grid) for part in parts])

    # A dip no deeper than rounding error is not a minimum.
    noise = _FLAT * np.abs(values).max(axis=0, where=np.isfinite(values), initial=0.0)
    inner, before, after = values[1:-1], values[:-2], values[2:]
    dips = (inner < before) & (inner <= after) & (np.maximum(before, after) > inner + noise)
    at, owner = np.nonzero(dips)
    ks, lowest = np.full(count, np.nan), np.full(count, np.inf)
    if len(owner):
        curve = search.with_slope(_curve(spectra.take(owner), statistic))
        found, depth = _root_of_slope(curve, logs[at], logs[at + 2])
        np.minimum.at(lowest, owner, np.where(np.isnan(found), -np.inf, depth))
        best = depth == lowest[owner]
        ks[owner[best]] = found[best]
    top, slope = search.with_slope(_curve(spectra, statistic))(grid[-1])
    unbounded = (slope < 0) & (top < lowest - noise)
    ks[lowest > np.minimum(values[0], top) - noise] = np.nan
    ks[unbounded & (top < values[0] - noise)] = np.inf
    return ks


def _root_of_slope(curve: search.CurveAndSlope, a: Array, b: Array) -> tuple[Array, Array]:
    """Return k and the value there, by Anderson and Björck's false position in log k."""
    slope_a, (value, slope_b) = curve(np.exp(a))[1], curve(np.exp(b))
    bracketed = (slope_a < 0) & (slope_b > 0)
    moving = bracketed.copy()
    for _ in range(_MOST_STEPS):
        step = np.where(moving, slope_b * (a - b) / (slope_b - slope_a), 0.0)
        moving &= np.abs(step) > 1e-11
        if not moving.any():
            break
        value, slope = curve(np.exp(b + step))
        crossed, damping = slope * slope_b < 0, 1 - slope / slope_b
        a = np.where(crossed, b, a)
        slope_a = np.where(crossed, slope_b, slope_a * np.where(damping > 0, damping, 0.5))
        b, slope_b = b + step, slope
    return np.where(bracketed & ~moving, np.exp(b + step), np.nan), value
