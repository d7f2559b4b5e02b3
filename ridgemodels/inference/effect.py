"""Tests and intervals for true coefficients, under a bound on the other coefficients."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ridgemodels.core import honest
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Flaw
from ridgemodels.core.inference import bias_aware_half_width
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.intervals import tidy_table


@dataclass(frozen=True, eq=False)
class Effect:
    """Some `columns` of ``[1, X]`` under a bound, which is in beta weights if `standardized`.

    `pilot` is a fit that supplies σ, the estimate of the noise and the degrees of freedom. Every
    bound here is in the user's units, which `unit` turns into C.
    """

    pilot: Fit
    columns: Array
    bound: float | None
    standardized: bool
    alpha: float

    @property
    def prepared(self) -> Prepared:
        return self.pilot.prepared

    @property
    def names(self) -> pd.Index:
        return self.prepared.labels[self.columns]

    @property
    def bound_name(self) -> str:
        return "standardized_bound" if self.standardized else "bound"

    @property
    def unit(self) -> float:
        """The length that y would have, were it scaled as the columns are; or 1."""
        if not self.standardized:
            return 1.0
        prepared = self.prepared
        length = np.sqrt(prepared.problem.spectrum.tss)
        if prepared.moments.absorbed is not None:
            length = prepared.moments.lengths[-1]
        return float(length / np.sqrt(prepared.nobs - 1 if prepared.scaling == "sd" else 1))

    def labelled(self, values: Array) -> pd.Series:
        return pd.Series(values.copy(), self.names)

    @cached_property
    def _all_targets(self) -> honest.Targets:
        return honest.Targets.of(self.prepared.problem, self.columns)

    @cached_property
    def estimable(self) -> Array:
        """Which coefficients some bound identifies: those that no unpenalized columns span."""
        problem, targets = self.prepared.problem, self._all_targets
        spanned = np.union1d(problem.inert, problem.unidentified)
        informed = targets.free.any(axis=1) | targets.seen.any(axis=1)
        return informed & ~np.isin(self.columns, spanned)

    @cached_property
    def identified(self) -> Array:
        """Which coefficients the bound that was given, if any, identifies."""
        if self.bound is None:
            return self.estimable & (self._all_targets.unseen == 0)
        return self.estimable

    @cached_property
    def _targets(self) -> honest.Targets:
        return self._all_targets.take(self.estimable)

    def _fill(self, values: Array, gap: Any = np.nan) -> Array:
        """Extend values of the estimable coefficients to all."""
        out = np.full(len(self.columns), gap)
        out[self.estimable] = values
        return out

    @cached_property
    def _shortest(self) -> honest.Shortest:
        # A robust covariance is applied at the k of the default, classical interval.
        stats = self.pilot.stats
        df = float(stats.t_df) if self.pilot.cov_type.robust else self.pilot.df
        return honest.Shortest(float(np.sqrt(stats.scale)), self.alpha, df)

    def _errors(self, estimators: honest.Estimators) -> tuple[Array, Array]:
        """Return the standard errors, and the `Flaw` of each."""
        variances, flaws = self.pilot.covariance.assess_weights(estimators.weights)
        return np.sqrt(variances), flaws

    def _estimate(self, which: Array, bounds: Array) -> pd.DataFrame:
        """Return a row for each of these estimable coefficients, at its own bound."""
        targets, lengths = self._all_targets.take(which), bounds * self.unit
        estimators = targets.at(self._shortest.k(targets, lengths))
        errors, flaws = self._errors(estimators)
        columns = {"estimate": estimators.estimates, "std_error": errors, "flaw": flaws}
        return pd.DataFrame(columns | {"max_bias": estimators.max_bias(lengths), "k": estimators.k})

    @cached_property
    def _estimated(self) -> pd.DataFrame:
        which = np.flatnonzero(self.identified)
        bounds = np.full(len(which), np.inf if self.bound is None else self.bound)
        return self._estimate(which, bounds).set_axis(which).reindex(range(len(self.columns)))

    @property
    def flaws(self) -> Array:
        """Why each identified coefficient has no test, if it has none."""
        return self._estimated["flaw"].fillna(Flaw.NONE).to_numpy(dtype=int)

    def _tested(self, found: pd.DataFrame, names: pd.Index, alpha: float) -> pd.DataFrame:
        """Add tests and intervals to the rows of `_estimate`."""
        estimates, errors, bias, k = found[["estimate", "std_error", "max_bias", "k"]].to_numpy().T
        sound = np.where(found["flaw"] == Flaw.NONE, errors, np.nan)
        half = bias_aware_half_width(sound, bias, alpha, self.pilot.df)
        pvalues = honest.bias_aware_pvalues(estimates, sound, bias, self.pilot.df)
        table = tidy_table(names, estimates, errors, estimates / sound, pvalues, half)
        return table.assign(max_bias=bias, k=k)

    @cached_property
    def _own_table(self) -> pd.DataFrame:
        return self._tested(self._estimated, self.names, self.alpha)

    def table(self, alpha: float) -> pd.DataFrame:
        """Return a row for each coefficient, at the bound that was given."""
        if alpha == self.alpha:
            return self._own_table.copy()
        return self._tested(self._estimated, self.names, alpha)

    def column(self, name: str) -> pd.Series:
        """Return one column of `table`, at the level that was given."""
        return self.labelled(self._own_table[name].to_numpy())

    def conf_int(self, alpha: float) -> pd.DataFrame:
        return pd.DataFrame(self.table(alpha)[["conf_low", "conf_high"]].to_numpy(), self.names)

    def follow(self, at: int, bounds: Array) -> pd.DataFrame:
        """Return a row for each of these bounds on one estimable coefficient."""
        which = np.full(len(bounds), at)
        return self._tested(self._estimate(which, bounds), self.names[which], self.alpha)

    def _excludes_zero(self, estimators: honest.Estimators, lengths: Array) -> Array:
        errors, flaws = self._errors(estimators)
        bias = estimators.max_bias(lengths)
        pvalues = honest.bias_aware_pvalues(estimators.estimates, errors, bias, self.pilot.df)
        return (pvalues < self.alpha) & (flaws == Flaw.NONE)

    @cached_property
    def _breakdown(self) -> tuple[Array, Array]:
        return honest.breakdown(self._targets, self._shortest, self._excludes_zero)

    @property
    def breakdown(self) -> Array:
        """The largest bound whose interval excludes 0; NaN for a coefficient with no test."""
        return np.where(self.flaws == Flaw.NONE, self._fill(self._breakdown[0]) / self.unit, np.nan)

    @property
    def gaps(self) -> Array:
        """Where some bound below `breakdown` does not exclude 0."""
        return self._fill(self._breakdown[1], False) & (self.flaws == Flaw.NONE)

    @cached_property
    def smallest(self) -> Array:
        """The least length of the other coefficients within their confidence ellipsoid."""
        spectrum, noise = self.prepared.problem.spectrum, self.pilot.covariance.noise
        variance, evenness, df = self.pilot.stats.scale, 1.0, self.pilot.t_df
        if noise is not None:
            # Satterthwaite's approximation to the noise's sum of squares along the components.
            meat = noise.meat[spectrum.unpenalized :, spectrum.unpenalized :]
            if not np.trace(meat) > 0:
                return self._fill(np.zeros(len(self._targets)))
            variance = np.trace(meat) / spectrum.rank
            evenness = variance**2 * spectrum.rank / np.sum(meat**2)
        others = spectrum.rank - self._targets.penalized.astype(int)
        quantile = special.fdtri(np.maximum(others * evenness, 1), df, 1 - self.alpha)
        allowance = variance * others * quantile
        return self._fill(honest.smallest_bound(self._targets, allowance)) / self.unit

    @property
    def typical_bound(self) -> float:
        """A bound at which k is about a typical eigenvalue, so that intervals are on the move."""
        return self._shortest.sigma / np.exp(np.median(self._targets.log_grid) / 2) / self.unit
