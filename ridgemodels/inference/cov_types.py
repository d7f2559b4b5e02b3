"""statsmodels' `cov_type` and `cov_kwds`: read them, and estimate the sandwich they name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_choice, check_count, listing
from ridgemodels.core import sandwich
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Covariance
from ridgemodels.core.shrinkage import ratio
from ridgemodels.core.solution import Solution
from ridgemodels.design.clusters import check_clusters, split_ways
from ridgemodels.design.row_set import RowSet
from ridgemodels.design.rows import Rows

_KEYWORDS = {
    "nonrobust": (),
    "HC0": (),
    "HC1": (),
    "HC2": (),
    "HC3": (),
    "cluster": ("groups", "use_correction", "df_correction"),
    "HAC": ("maxlags", "kernel", "use_correction"),
    "posterior": (),
}


@dataclass(frozen=True)
class CovType:
    """`groups` holds one or two clusterings: codes by row, or column names for Dask."""

    name: str = "nonrobust"
    groups: list[Any] = field(default_factory=list)
    lag_weights: Array = field(default_factory=lambda: np.zeros(0))
    correct: bool = False
    cluster_df: bool = True

    @property
    def robust(self) -> bool:
        return self.name not in ("nonrobust", "posterior")

    def estimate(self, solution: Solution, rows: RowSet) -> tuple[Covariance, list[int]]:
        """Return the covariance, and the number of clusters in each clustering."""
        if not self.robust:
            return Covariance(solution, posterior=self.name == "posterior"), []
        stats, counts = solution.stats, []
        nobs = stats.spectrum.nobs
        if self.name == "cluster":
            meat = np.zeros(())
            for sign, (part, count) in zip(
                (1, 1, -1), self._clustered(solution, rows), strict=False
            ):
                check_clusters(count)
                factor = (
                    count / (count - 1) * ratio(nobs - 1, stats.residual_edf) if self.correct else 1
                )
                meat = meat + sign * factor * part
                counts.append(count)
        else:
            if self.name == "HAC":
                work = partial(sandwich.autocorrelated_meat, lag_weights=self.lag_weights)
            else:
                work = partial(
                    sandwich.heteroskedastic_meat, power=sandwich.LEVERAGE_POWER[self.name]
                )
            meat = rows.reduce(partial(work, solution=solution))
            meat = meat * (ratio(nobs, stats.residual_edf) if self.correct else 1)
        # An interpolating fit has residuals of zero, which say nothing about the noise.
        return Covariance(solution, meat if stats.noise_df else meat * np.nan), counts[:2]

    def _clustered(self, solution: Solution, rows: RowSet) -> list[tuple[Array, int]]:
        ways = [[way] for way in self.groups]
        if len(ways) == 2:
            ways.append(self.groups)  # their intersection
        work = partial(_sums_by_label, solution=solution, ways=ways)
        named = [way for way in self.groups if isinstance(way, str)]
        return rows.reduce(work, _merge_sums, _meats, named)


def _sums_by_label(rows: Rows, solution: Solution, ways: list[list[Any]]) -> list[pd.DataFrame]:
    tables = []
    for way in ways:
        labels = [rows.cluster_labels(by) if isinstance(by, str) else by for by in way]
        index = pd.MultiIndex.from_arrays(labels) if len(way) > 1 else pd.Index(labels[0])
        codes, distinct = index.factorize()
        sums = sandwich.cluster_sums(rows, solution, codes, len(distinct))
        tables.append(pd.DataFrame(sums, distinct, copy=False))
    return tables


def _merge_sums(parts: Sequence[list[pd.DataFrame]]) -> list[pd.DataFrame]:
    stacked = (pd.concat(tables) for tables in zip(*parts, strict=True))
    return [
        t.groupby(level=list(range(t.index.nlevels)), sort=False, observed=True).sum()
        for t in stacked
    ]


def _meats(tables: list[pd.DataFrame]) -> list[tuple[Array, int]]:
    return [(table.to_numpy().T @ table.to_numpy(), len(table)) for table in tables]


def read_cov_type(name: Any, keywords: Any, solution: Solution, rows: RowSet) -> CovType:
    folded = {known.lower(): known for known in _KEYWORDS}
    name = check_choice(folded.get(str(name).lower(), name), _KEYWORDS, "cov_type")
    if keywords is not None and not isinstance(keywords, Mapping):
        raise RidgeError("cov_kwds must be a dict, as in cov_kwds={'groups': 'firm'}.")
    keywords = keywords or {}
    if unknown := [key for key in keywords if key not in _KEYWORDS[name]]:
        takes = listing(_KEYWORDS[name]) or "none"
        raise RidgeError(f"cov_kwds has {listing(unknown)}, but cov_type={name!r} takes {takes}.")
    if name == "posterior" and solution.k is None:
        raise RidgeError("Only ridge has a posterior covariance. Give k, or use another cov_type.")
    if name == "posterior" and not solution.unrestricted and solution.problem.deficient:
        raise RidgeError(
            "The posterior covariance under restrictions needs linearly independent columns. "
            "Remove the redundant ones, or use another cov_type."
        )
    if name in ("nonrobust", "posterior"):
        return CovType(name)
    rows.require(f"cov_type={name!r}")
    if name.startswith("HC"):
        return CovType(name, correct=name == "HC1")
    needed, example = ("groups", "'firm'") if name == "cluster" else ("maxlags", "4")
    if keywords.get(needed) is None:
        raise RidgeError(
            f"cov_type={name!r} needs {needed}, as in cov_kwds={{{needed!r}: {example}}}."
        )
    correct = bool(keywords.get("use_correction", name == "cluster"))
    if name == "cluster":
        groups = [
            rows.clustering(way)
            for way in split_ways(keywords["groups"], solution.problem.spectrum.nobs)
        ]
        return CovType(
            name, groups, correct=correct, cluster_df=keywords.get("df_correction", True)
        )
    nobs = rows.in_memory("HAC", "Use 'HC3' or 'cluster'.").nobs
    lags = check_count(keywords["maxlags"], "maxlags", 0, nobs - 1)
    kernel = check_choice(keywords.get("kernel", "bartlett"), ("bartlett", "uniform"), "kernel")
    weights = 1 - np.arange(1, lags + 1) / (lags + 1) if kernel == "bartlett" else np.ones(lags)
    return CovType(name, lag_weights=weights, correct=correct)
