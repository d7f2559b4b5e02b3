"""t and Wald tests, returned as statsmodels' own result objects."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.shrinkage import ratio
from ridgemodels.design.constraints import linear_system
from ridgemodels.inference.fit import Fit


def read_hypothesis(fit: Fit, given: Any) -> tuple[Array, Array, Array]:
    """Return Rβ, q, and R as rows that multiply the centred coefficients."""
    matrix, target = linear_system(given, fit.prepared.design.reported)
    padded = np.pad(matrix, ((0, 0), (fit.prepared.first, 0)))
    return matrix @ fit.params.to_numpy(), target, fit.solution.problem.about_origin(padded)


def t_test(fit: Fit, given: Any, use_t: bool) -> Any:
    from statsmodels.stats.contrast import ContrastResults

    effect, target, rows = read_hypothesis(fit, given)
    variances, df = fit.covariance.variances(rows), fit.t_df
    errors = np.sqrt(np.where(variances >= 0, variances, np.nan))
    statistic = ratio(effect - target, errors)
    if use_t:
        return ContrastResults(effect=effect, t=statistic, sd=errors, df_denom=df)
    return ContrastResults(
        effect=effect, statistic=statistic, sd=errors, df_denom=df, distribution="norm"
    )


def wald_test(fit: Fit, given: Any, use_f: bool) -> Any:
    from statsmodels.stats.contrast import ContrastResults

    effect, target, rows = read_hypothesis(fit, given)
    gap, covariance, df = effect - target, fit.covariance.matrix(rows), fit.t_df
    variances = np.diag(covariance)
    if not np.all(variances > 0):
        raise RidgeError(
            "The hypothesis cannot be tested: part of it has no positive variance in this fit. "
            "Leave out what the restrictions or an infinite k already fix."
        )
    # As correlations, so that the coefficients' units do not decide the rank.
    errors = np.sqrt(variances)
    values, vectors = np.linalg.eigh(covariance / np.outer(errors, errors))
    live = values > 1e-14 * len(values) * values[-1]
    rank = int(live.sum())
    if rank < len(gap):
        warn(
            f"The covariance of the {len(gap)} restrictions has rank {rank}, so the test has "
            f"{rank} degrees of freedom and sees only those directions."
        )
    statistic = float(np.sum(((gap / errors) @ vectors[:, live]) ** 2 / values[live]))
    if use_f:
        return ContrastResults(F=statistic / rank, df_denom=df, df_num=rank)
    return ContrastResults(
        chi2=statistic, df_denom=rank, statistic=statistic, distribution="chi2", distargs=(rank,)
    )
