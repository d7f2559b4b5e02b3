"""One fit, with the uncertainty of its coefficients."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import listing, warn
from ridgemodels.core import inference
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Covariance
from ridgemodels.core.shrinkage import Shrinkage, ratio
from ridgemodels.core.solution import Solution
from ridgemodels.fitting.canonical import component_index
from ridgemodels.fitting.cautions import warn_about
from ridgemodels.fitting.choice import Choice
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.request import Request
from ridgemodels.inference.cov_types import CovType, read_cov_type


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

    @cached_property
    def _estimated(self) -> tuple[Covariance, list[int]]:
        return self.cov_type.estimate(self.solution, self.prepared.rows)

    @property
    def covariance(self) -> Covariance:
        return self._estimated[0]

    @property
    def cluster_counts(self) -> list[int]:
        """The number of clusters in each clustering."""
        return self._estimated[1]

    @cached_property
    def errors(self) -> Array:
        """The standard errors, over ``[1, X]``."""
        variances, name = self.covariance.variances(), self.cov_type.name
        if name in ("HC2", "HC3") and np.isnan(variances).any():
            warn(
                f"{name} errors are NaN, because a row has leverage 1 (the only row of a "
                "level, for one). Use 'HC1', or remove that row."
            )
        if (negative := variances < 0).any():
            warn(
                f"The {name} covariance gives {listing(self.prepared.labels[negative])} a "
                "negative variance, so the standard error is NaN. Use more clusters, or fewer lags."
            )
        return np.sqrt(np.where(negative, np.nan, variances))

    @property
    def t_df(self) -> float:
        """The degrees of freedom of t, whether or not the fit uses it."""
        if self.cov_type.name == "cluster" and self.cov_type.cluster_df:
            return min(self.cluster_counts) - 1
        return float(self.stats.df_resid)

    @property
    def df(self) -> float | None:
        """The degrees of freedom of the tests; None for the normal distribution."""
        return self.t_df if self.use_t else None

    @property
    def params(self) -> pd.Series:
        return self.prepared.by_term(self.solution.reported)

    @property
    def bse(self) -> pd.Series:
        return self.prepared.by_term(self.errors)

    @property
    def tvalues(self) -> pd.Series:
        return self.prepared.by_term(ratio(self.solution.reported, self.errors))

    @property
    def pvalues(self) -> pd.Series:
        return pd.Series(inference.two_sided(self.tvalues.to_numpy(), self.df), self.prepared.names)


def make_fit(
    prepared: Prepared,
    request: Request,
    cov_type: Any = "nonrobust",
    cov_kwds: Any = None,
    use_t: bool | None = None,
) -> Fit:
    """Choose k, solve, check the covariance's options, and warn of anything odd."""
    choice = request.choose(prepared.problem, prepared.labels, prepared.over_rows)
    solution = choice.solve(prepared.problem)
    kind = read_cov_type(cov_type, cov_kwds, solution, prepared.rows)
    warn_about(solution, request.rule, prepared.labels)
    use_t = not kind.robust if use_t is None else bool(use_t)
    return Fit(prepared, request, choice, solution, kind, use_t)
