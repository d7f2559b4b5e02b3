"""Tests and intervals for true coefficients, under a bound on the other coefficients."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ridgemodels._errors import RidgeError, check_alpha, check_number, listing, warn
from ridgemodels.core import honest
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Flaw
from ridgemodels.core.inference import bias_aware_half_width
from ridgemodels.core.residuals import pilot
from ridgemodels.fitting.choice import Choice
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.request import Request
from ridgemodels.inference.cov_types import CovType, read_covariance
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.flaws import warn_of_flaws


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
        columns = {
            "estimate": estimates,
            "std_error": errors,
            "statistic": estimates / sound,
            "p_value": honest.bias_aware_pvalues(estimates, sound, bias, self.pilot.df),
            "conf_low": estimates - half,
            "conf_high": estimates + half,
            "max_bias": bias,
            "k": k,
        }
        return pd.DataFrame(columns, names.rename("term"))

    def table(self, alpha: float) -> pd.DataFrame:
        """Return a row for each coefficient, at the bound that was given."""
        return self._tested(self._estimated, self.names, alpha)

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


def make_effect(
    prepared: Prepared,
    terms: Any,
    bound: Any,
    standardized_bound: Any,
    alpha: Any,
    cov_type: Any,
    cov_kwds: Any,
    use_t: bool | None,
    cluster: Any,
) -> Effect:
    """Check the arguments of `RidgeModel.effect`, estimate, and warn of what has no test."""
    columns, alpha = _read_terms(prepared, terms), check_alpha(alpha)
    if alpha >= 0.5:
        raise RidgeError(
            f"effect needs an alpha below 0.5, as 0.05 for 95% intervals; got {alpha:g}. "
            "At so low a coverage, a noisier estimate can have a shorter interval."
        )
    given = _read_bound(prepared, bound, standardized_bound)
    kind, use_t = read_covariance(prepared, cov_type, cov_kwds, use_t, cluster)
    fit = _pilot_fit(prepared, given is not None, kind, use_t)
    effect = Effect(fit, columns, given, standardized_bound is not None, alpha)
    _warn_about(effect)
    return effect


def _read_terms(prepared: Prepared, terms: Any) -> Array:
    """Return the positions in ``[1, X]`` of the columns that `terms` names."""
    if terms is None:
        columns = np.arange(1, len(prepared.labels))
    else:
        known = prepared.design.names
        names = [name for t in known.find_all(terms, "effect") for name in known.columns_of(t)]
        columns = prepared.first + prepared.names.get_indexer(pd.Index(names).unique())
    if not len(columns):
        raise RidgeError("effect has no coefficient to estimate. Name a term of the model.")
    return columns


def _read_bound(prepared: Prepared, bound: Any, standardized_bound: Any) -> float | None:
    if standardized_bound is None:
        if bound is not None:
            return check_number(bound, "bound", 0)
        if not prepared.problem.spectrum.df and prepared.problem.spectrum.rank:
            raise RidgeError(
                "Least squares fits these data exactly, so effect needs a bound on the other "
                "coefficients. Give bound, or standardized_bound in beta weights, such as 0.5."
            )
        return None
    if bound is not None:
        raise RidgeError("Give bound or standardized_bound, not both: they are one bound.")
    if prepared.scaling == "none":
        raise RidgeError(
            "standardized_bound needs scaled columns, and this model has scaling='none'. Give "
            "bound, in the data's units, or build the model with scaling='correlation'."
        )
    if prepared.penalize_intercept:
        raise RidgeError(
            "standardized_bound needs centred columns, and a penalized intercept centres nothing. "
            "Give bound, on the scale of params_scaled, or leave the intercept unpenalized."
        )
    if prepared.options.penalty_matrix is not None:
        raise RidgeError(
            "standardized_bound does not go with penalty_matrix, which measures coefficients in "
            "its own units and not as beta weights. Give bound, on the root of the penalty."
        )
    return check_number(standardized_bound, "standardized_bound", 0)


def _pilot_fit(prepared: Prepared, bounded: bool, kind: CovType, use_t: bool) -> Fit:
    """Return least squares' fit without a bound, and otherwise the pilot's."""
    problem = prepared.problem
    choice = Choice(pilot(problem).k if bounded else 0.0, None, None)
    solution = choice.solve(problem)
    if not solution.stats.scale > 0:
        raise RidgeError(
            "effect needs an estimate of the noise, and this model fits the response exactly. "
            "Remove the regressors that determine it, or penalize more of them."
        )
    if kind.name == "posterior":
        raise RidgeError(
            "effect's intervals rest on a bound and not on a prior, so cov_type='posterior' does "
            "not apply. Leave it out, or name a robust covariance."
        )
    return Fit(prepared, Request(choice.k), choice, solution, kind, use_t)


def _warn_about(effect: Effect) -> None:
    if not effect.estimable.all():
        message = (
            f"No bound identifies {listing(effect.names[~effect.estimable])}, which unpenalized "
            "columns or absorbed effects span"
        )
        remedy = "Remove the redundant columns, or penalize those that span them."
        if not effect.estimable.any():
            raise RidgeError(f"{message}. {remedy}")
        warn(f"{message}, so those results are NaN. {remedy}")
    if (dependent := effect.estimable & ~effect.identified).any():
        message = (
            f"Least squares does not identify {listing(effect.names[dependent])}, on which other "
            "columns are linearly dependent"
        )
        if not effect.identified.any():
            raise RidgeError(f"{message}. Give bound or standardized_bound.")
        warn(f"{message}, so those results are NaN. Give bound or standardized_bound.")
    warn_of_flaws(effect.flaws, effect.names, effect.pilot.cov_type.name)
