"""t and Wald tests, returned as statsmodels' own result objects."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ridgemodels._errors import RidgeError, counted, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Flaw
from ridgemodels.core.shrinkage import ratio
from ridgemodels.design.constraints import describe, hypothesis_system
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.flaws import warn_of_flaws

# Per restriction, the share of the largest eigenvalue below which one is rounding error.
_NIL = 1e-14


@dataclass(frozen=True)
class Hypothesis:
    """``R β = q``: R, q, the estimate of Rβ, and R as rows that multiply centred coefficients."""

    matrix: Array
    target: Array
    effect: Array
    rows: Array

    @classmethod
    def read(cls, fit: Fit, given: Any) -> "Hypothesis":
        if isinstance(given, str) and _names_effect(given, fit):
            raise RidgeError(
                f"{given!r} is an absorbed effect, and has no coefficients to test. Write it among "
                "the terms, with a penalty_factor of 0."
            )
        matrix, target = hypothesis_system(given, fit.prepared.design.names)
        padded = np.pad(matrix, ((0, 0), (fit.prepared.first, 0)))
        rows = fit.solution.problem.about_origin(padded)
        return cls(matrix, target, matrix @ fit.params.to_numpy(), rows)

    def assess(self, fit: Fit) -> tuple[Array, Array]:
        """Return each row's standard error, NaN where it can bear no test, and each `Flaw`."""
        variances, flaws = fit.covariance.assess(self.rows)
        informed = np.delete(self.matrix, fit.prior_only - fit.prepared.first, axis=1)
        flaws[~informed.any(axis=1)] = Flaw.FIXED
        return np.sqrt(np.where(flaws, np.nan, variances)), flaws

    def warn_of(self, flaws: Array, fit: Fit) -> None:
        flawed, columns = np.flatnonzero(flaws), fit.prepared.design.reported
        names = [describe(self.matrix[at], self.target[at], columns) for at in flawed]
        warn_of_flaws(flaws[flawed], names, fit.cov_type.name)


def _names_effect(text: str, fit: Fit) -> bool:
    design = fit.prepared.design
    if design.effects is None or text in design.names.terms:
        return False
    return any(text in (name, f"C({name})") for name in design.effects.names)


def t_test(fit: Fit, given: Any, use_t: bool) -> Any:
    from statsmodels.stats.contrast import ContrastResults

    hypothesis, df = Hypothesis.read(fit, given), fit.t_df
    # statsmodels makes the interval from `sd`, so what has no test must have none.
    effect, (errors, flaws) = hypothesis.effect, hypothesis.assess(fit)
    hypothesis.warn_of(flaws, fit)
    statistic = ratio(effect - hypothesis.target, errors)
    if use_t:
        return ContrastResults(effect=effect, t=statistic, sd=errors, df_denom=df)
    result = ContrastResults(
        effect=effect, statistic=statistic, sd=errors, df_denom=df, distribution="norm"
    )
    result.pvalue = np.where(np.isnan(statistic), np.nan, result.pvalue).squeeze()
    return result


def wald_test(fit: Fit, given: Any, use_f: bool) -> Any:
    from statsmodels.stats.contrast import ContrastResults

    hypothesis = Hypothesis.read(fit, given)
    flaws, count = hypothesis.assess(fit)[1], len(hypothesis.rows)
    if (flaws == Flaw.FIXED).any() and not (fit.solution.unrestricted and fit.stats.f.any()):
        raise RidgeError(
            "The hypothesis cannot be tested: part of it has no positive variance in this fit. "
            "Leave out what the restrictions or an infinite k already fix."
        )
    hypothesis.warn_of(flaws, fit)
    statistic, rank, tested = np.nan, count, flaws == Flaw.NONE
    if tested.any() and np.isin(flaws, (Flaw.NONE, Flaw.FIXED)).all():
        gap = (hypothesis.effect - hypothesis.target)[tested]
        statistic, rank = _wald(fit, gap, hypothesis.rows[tested])
    if rank < count:
        warn(
            f"The covariance of the {count} restrictions has rank {rank}, so the test has "
            f"{counted(rank, 'degree')} of freedom and sees only those directions."
        )
    if _piloted(fit) and rank > max(1, fit.prepared.nobs / 10) and not np.isnan(statistic):
        warn(
            f"A robust test of {rank} restrictions on {fit.prepared.nobs:,} rows that least "
            "squares fits exactly rejects far too often. Test fewer, or use cov_type='nonrobust'."
        )
    if use_f:
        return ContrastResults(F=statistic / rank, df_denom=fit.t_df, df_num=rank)
    return ContrastResults(
        chi2=statistic, df_denom=rank, statistic=statistic, distribution="chi2", distargs=(rank,)
    )


def _wald(fit: Fit, gap: Array, rows: Array) -> tuple[float, int]:
    """Return ``gap' V⁺ gap``, and the rank of V."""
    covariance = fit.covariance.matrix(rows)
    if np.isnan(covariance).any():
        return np.nan, len(gap)
    # As correlations, so that the coefficients' units do not decide the rank.
    errors = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(errors, errors))
    live = np.flatnonzero(values > _NIL * len(values) * values[-1])
    flaws = fit.covariance.assess(vectors[:, live].T / errors @ rows)[1]
    live = live[~np.isin(flaws, (Flaw.FIXED, Flaw.SILENT))][-_most_restrictions(fit) :]
    if not len(live):
        return np.nan, len(gap)
    return float(np.sum(((gap / errors) @ vectors[:, live]) ** 2 / values[live])), len(live)


def _piloted(fit: Fit) -> bool:
    """Whether the noise comes from the very coordinates that are tested, as on wide data."""
    return fit.cov_type.robust and not fit.stats.spectrum.df


def _most_restrictions(fit: Fit) -> int:
    """The sums of G clusters' scores add up to 0, or nearly, and so have G − 1 directions."""
    counts = fit.cluster_counts
    return max(counts) - 1 if counts else len(fit.prepared.labels)


def joint_test(fit: Fit) -> tuple[float, float]:
    """Return F for the hypothesis that every slope is 0, and its p-value.

    Both are NaN where the covariance cannot bear that test, as with more slopes than clusters.
    """
    statistic, count = _joint_statistic(fit)
    return statistic, float(special.fdtrc(count, fit.t_df, statistic))


def _joint_statistic(fit: Fit) -> tuple[float, int]:
    problem, slopes = fit.solution.problem, np.arange(1, len(fit.prepared.labels))
    flaws, restrictions = fit.flaws[slopes], fit.choice.restrictions
    testable = np.isin(flaws, (Flaw.NONE, Flaw.FIXED, Flaw.UNIDENTIFIED)).all()
    if not testable or _piloted(fit) or not fit.stats.noise_df or (flaws == Flaw.FIXED).all():
        return np.nan, len(slopes)
    if restrictions is not None and not restrictions.root.size and restrictions.target.any():
        return np.nan, len(slopes)  # they may rule out that every slope is 0
    if restrictions is None and not fit.prepared.penalize_intercept:
        gap, covariance = _slopes_in_coordinates(fit)
    else:
        # No more contrasts than the slopes have directions to move in.
        moves = np.hstack([fit.solution.response, fit.solution.outside_noise])[slopes]
        lengths = np.where(flaws == Flaw.FIXED, np.inf, np.linalg.norm(moves, axis=1))
        left, values, _ = np.linalg.svd(moves / lengths[:, None], full_matrices=False)
        live = values > 1e-10 * values[0]
        rows = (left[:, live] / values[live]).T / lengths
        gap = rows @ fit.solution.reported[slopes]
        covariance = fit.covariance.matrix(problem.about_origin(np.pad(rows, ((0, 0), (1, 0)))))
    count = len(gap)
    if not 0 < count <= _most_restrictions(fit) or not np.isfinite(covariance).all():
        return np.nan, count
    if covariance.ndim == 1:
        return float(np.mean(ratio(gap**2, covariance))), count
    values, vectors = np.linalg.eigh(covariance)
    if values[0] <= _NIL * count * values[-1]:
        return np.nan, count
    return float(np.mean((gap @ vectors) ** 2 / values)), count


def _slopes_in_coordinates(fit: Fit) -> tuple[Array, Array]:
    """Return the fit's coordinates, each over its factor, and their covariance or its diagonal.

    The slopes are 0 just if these are, so the test needs no matrix with a row for each slope.
    """
    problem, factors = fit.solution.problem, fit.solution.factors
    live = np.flatnonzero(factors)[int(problem.penalty.centred) :]
    prior = problem.response_coordinates - problem.coordinates[problem.spectrum.unpenalized :]
    gap = problem.coordinates[live] + problem.pad(prior, 0.0)[live] / factors[live]
    if fit.noise is not None:
        return gap, fit.noise.meat[np.ix_(live, live)]
    return gap, fit.stats.scale / factors[live] ** int(fit.covariance.posterior)
