"""One fit, with the uncertainty of its coefficients."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels.core import inference
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Covariance, Flaw, Noise
from ridgemodels.core.shrinkage import Shrinkage, ratio
from ridgemodels.core.solution import Solution
from ridgemodels.fitting.canonical import component_index
from ridgemodels.fitting.cautions import warn_about
from ridgemodels.fitting.choice import Choice
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.request import Request
from ridgemodels.inference.cov_types import CovType, check_posterior, read_covariance
from ridgemodels.inference.flaws import warn_of_flaws
from ridgemodels.inference.noise import estimate_noise


@dataclass(frozen=True, eq=False)
class Fit:
    """A request, the `choice` that it led to, and the solution. Passes over the rows are lazy."""

    prepared: Prepared
    request: Request
    choice: Choice
    solution: Solution
    cov_type: CovType
    use_t: bool

    @property
    def stats(self) -> Shrinkage:
        return self.solution.stats

    @property
    def k(self) -> float | pd.Series:
        """A float, a Series by component, or NaN for another estimator."""
        k = self.choice.k
        if isinstance(k, np.ndarray):
            return pd.Series(k.copy(), component_index(len(k)), name="k")
        return np.nan if k is None else k

    @property
    def shrinks(self) -> bool:
        return bool(self.stats.g.any())

    @cached_property
    def noise(self) -> Noise | None:
        """The meat of the sandwich; None for σ²I."""
        return estimate_noise(self.prepared, self.cov_type, use_pilot=self.shrinks)

    @cached_property
    def covariance(self) -> Covariance:
        return Covariance(self.solution, self.noise, self.cov_type.name == "posterior")

    @property
    def cluster_counts(self) -> list[int]:
        """The number of clusters in each clustering; for Driscoll-Kraay, of periods."""
        return [] if self.noise is None else list(self.noise.counts)

    @cached_property
    def _measured(self) -> tuple[Array, Array]:
        return self.covariance.measure()

    @cached_property
    def flaws(self) -> Array:
        """Why each of ``[1, X]`` has no test, if it has none."""
        flaws = self.covariance.with_hidden(self._measured[1]).copy()
        flaws[self.prior_only] = Flaw.FIXED
        return flaws

    @property
    def prior_only(self) -> Array:
        """The columns whose error is the prior's spread, which is no ground for a test."""
        inert = self.prepared.problem.inert
        return inert if self.covariance.posterior else inert[:0]

    @cached_property
    def errors(self) -> Array:
        """The standard errors, over ``[1, X]``."""
        self._warn_of(self._measured[1], Flaw.SILENT, Flaw.NEGATIVE, Flaw.LOST)
        return np.sqrt(self._measured[0])

    @cached_property
    def test_errors(self) -> Array:
        """`errors`, with NaN for those that can bear no test or interval."""
        untested = (self.flaws == Flaw.SILENT) | (self.flaws == Flaw.HIDDEN)
        errors = np.where(untested, np.nan, self.errors)
        # The data say nothing of these, unless a restriction ties them to other columns.
        inert = self.prepared.problem.inert
        errors[inert[self.flaws[inert] == Flaw.FIXED]] = np.nan
        self._warn_of(self.flaws, Flaw.HIDDEN)
        return errors

    def _warn_of(self, flaws: Array, *kinds: Flaw) -> None:
        # An interpolating fit has been warned of already.
        if flaws.any() and self.stats.noise_df:
            flaws = flaws[self.prepared.first :]
            warn_of_flaws(flaws * np.isin(flaws, kinds), self.prepared.names, self.cov_type.name)

    @property
    def t_df(self) -> float:
        """The degrees of freedom of t, whether or not the fit uses it."""
        if self.cov_type.cluster_df and (self.cov_type.clustered or self.cov_type.name == "DK"):
            return min(self.cluster_counts) - 1
        return float(self.stats.t_df)

    @property
    def df(self) -> float | None:
        """The degrees of freedom of the tests; None for the normal distribution."""
        return self.t_df if self.use_t else None

    @cached_property
    def statistics(self) -> Array:
        """Each of ``[1, X]``'s estimate over its `test_errors`."""
        return ratio(self.solution.reported, self.test_errors)

    @cached_property
    def tail_areas(self) -> Array:
        """The two-sided p-values of `statistics`."""
        return inference.two_sided(self.statistics, self.df)

    @property
    def params(self) -> pd.Series:
        return self.prepared.by_term(self.solution.reported)

    @property
    def bse(self) -> pd.Series:
        return self.prepared.by_term(self.errors)

    @property
    def tvalues(self) -> pd.Series:
        return self.prepared.by_term(self.statistics)

    @property
    def pvalues(self) -> pd.Series:
        return self.prepared.by_term(self.tail_areas)


def make_fit(
    prepared: Prepared,
    request: Request,
    cov_type: Any = "nonrobust",
    cov_kwds: Any = None,
    use_t: bool | None = None,
    cluster: Any = None,
) -> Fit:
    """Check the covariance's options, choose k, solve, and warn of anything odd."""
    kind, use_t = read_covariance(prepared, cov_type, cov_kwds, use_t, cluster)
    choice = request.choose_for(prepared)
    solution = choice.solve(prepared.problem)
    if kind.name == "posterior":
        check_posterior(solution, prepared.labels)
    warn_about(solution, request.rule, prepared.labels)
    return Fit(prepared, request, choice, solution, kind, use_t)
