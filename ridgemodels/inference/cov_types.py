"""Read statsmodels' `cov_type` and `cov_kwds`, and the short form `cluster`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_choice, check_count, listing
from ridgemodels.core.blocks import Array
from ridgemodels.core.solution import Solution
from ridgemodels.design.clusters import split_ways
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.prepared import Prepared

_KEYWORDS = {
    "nonrobust": (),
    "HC0": (),
    "HC1": (),
    "HC2": (),
    "HC3": (),
    "cluster": ("groups", "use_correction", "df_correction"),
    "CR3": ("groups", "df_correction"),
    "HAC": ("maxlags", "kernel", "use_correction"),
    "DK": ("maxlags", "kernel", "use_correction"),
    "posterior": (),
}
# What other programs call them, in lower case.
_OTHER_NAMES = {
    "robust": "HC1",
    "hetero": "HC1",
    "heteroskedastic": "HC1",
    "iid": "nonrobust",
    "unadjusted": "nonrobust",
    "clustered": "cluster",
    "crv1": "cluster",
    "cr1": "cluster",
    "crv3": "CR3",
    "nw": "HAC",
    "hac-panel": "HAC",
    "hac-groupsum": "DK",
    "driscoll-kraay": "DK",
}


@dataclass(frozen=True)
class CovType:
    """`groups` holds one or two clusterings: codes by row, or column names for Dask.

    `group_names` has the column that each came from, or None for other labels.
    """

    name: str = "nonrobust"
    groups: list[Any] = field(default_factory=list)
    lag_weights: Array = field(default_factory=lambda: np.zeros(0))
    correct: bool = False
    cluster_df: bool = True
    group_names: list[str | None] = field(default_factory=list)

    @property
    def robust(self) -> bool:
        return self.name not in ("nonrobust", "posterior")

    @property
    def clustered(self) -> bool:
        return self.name in ("cluster", "CR3")

    @property
    def serial(self) -> bool:
        return self.name in ("HAC", "DK")


def read_covariance(
    prepared: Prepared, name: Any, keywords: Any, use_t: bool | None, cluster: Any
) -> tuple[CovType, bool]:
    """Return the covariance that the arguments of `fit` ask for, and whether tests use t."""
    name, keywords = _read_name(name), _read_keywords(keywords)
    if cluster is not None:
        name, keywords = _expand_cluster(cluster, name, keywords)
    kind = _read_cov_type(name, keywords, prepared)
    if use_t is None:
        use_t = cluster is not None or not kind.robust
    return kind, bool(use_t)


def _expand_cluster(
    cluster: Any, name: str, keywords: Mapping[str, Any]
) -> tuple[str, Mapping[str, Any]]:
    """Return the `cov_type` and `cov_kwds` that `cluster` is short for."""
    if name not in ("nonrobust", "cluster", "CR3"):
        raise RidgeError(
            f"cluster asks for cluster errors, and cov_type for {name!r}. Give only one of them."
        )
    if "groups" in keywords:
        raise RidgeError("Give the clusters once: as cluster, or as groups in cov_kwds.")
    return "cluster" if name == "nonrobust" else name, {**keywords, "groups": cluster}


def _read_cov_type(name: str, keywords: Mapping[str, Any], prepared: Prepared) -> CovType:
    if unknown := [key for key in keywords if key not in _KEYWORDS[name]]:
        takes = listing(_KEYWORDS[name]) or "none"
        raise RidgeError(f"cov_kwds has {listing(unknown)}, but cov_type={name!r} takes {takes}.")
    if name in ("nonrobust", "posterior"):
        return CovType(name)
    prepared.rows.require(f"cov_type={name!r}")
    if name.startswith("HC"):
        return CovType(name, correct=name == "HC1")
    if name in ("cluster", "CR3"):
        return _clustered(name, keywords, prepared)
    if name == "HAC":
        lags = _needed(name, keywords, "maxlags", "4")
        most = _most_hac_lags(prepared.rows.in_memory("HAC", "Use 'HC3' or 'cluster'."))
    else:
        times = period_codes(prepared)[1]
        lags, most = keywords.get("maxlags"), int(np.ptp(times))
        lags = math.isqrt(math.isqrt(len(times))) if lags is None else lags
    lags = check_count(lags, "maxlags", 0, most)
    kernel = check_choice(keywords.get("kernel", "bartlett"), ("bartlett", "uniform"), "kernel")
    weights = 1 - np.arange(1, lags + 1) / (lags + 1) if kernel == "bartlett" else np.ones(lags)
    return CovType(name, lag_weights=weights, correct=_serial_correction(name, keywords))


def _serial_correction(name: str, keywords: Mapping[str, Any]) -> bool:
    """statsmodels' panel covariances name one of two factors, and each of ours has only one."""
    given = keywords.get("use_correction")
    own, other = ("hac", "cluster") if name == "HAC" else ("cluster", "hac")
    if isinstance(given, str) and given == other:
        raise RidgeError(
            f"cov_type={name!r} has no use_correction={other!r}. Give False for no factor, or "
            f"True for the one that statsmodels calls {own!r}."
        )
    return bool(given)


def _read_name(name: Any) -> str:
    typed = str(name).lower()
    if typed in _OTHER_NAMES:
        raise RidgeError(
            f"Unknown cov_type {name!r}. What other programs call that is "
            f"cov_type={_OTHER_NAMES[typed]!r} here."
        )
    folded = {known.lower(): known for known in _KEYWORDS}
    return check_choice(folded.get(typed, name), _KEYWORDS, "cov_type")


def _read_keywords(keywords: Any) -> Mapping[str, Any]:
    if keywords is not None and not isinstance(keywords, Mapping):
        raise RidgeError("cov_kwds must be a dict, as in cov_kwds={'groups': 'firm'}.")
    return keywords or {}


def _needed(name: str, keywords: Mapping[str, Any], key: str, example: str) -> Any:
    if keywords.get(key) is None:
        raise RidgeError(f"cov_type={name!r} needs {key}, as in cov_kwds={{{key!r}: {example}}}.")
    return keywords[key]


def _clustered(name: str, keywords: Mapping[str, Any], prepared: Prepared) -> CovType:
    ways = split_ways(_needed(name, keywords, "groups", "'firm'"), prepared.nobs)
    if name == "CR3" and len(ways) > 1:
        raise RidgeError("CR3 takes one clustering. For two, use cov_type='cluster'.")
    groups = [_clustering(way, prepared) for way in ways]
    df_correction = keywords.get("df_correction")
    return CovType(
        name,
        groups,
        correct=bool(keywords.get("use_correction", name == "cluster")),
        cluster_df=df_correction is None or bool(df_correction),
        group_names=[_label(*pair, prepared) for pair in zip(ways, groups, strict=True)],
    )


def _clustering(way: Any, prepared: Prepared) -> Any:
    try:
        return prepared.rows.clustering(way)
    except RidgeError as error:
        if not (isinstance(way, str) and "+" in way):
            raise
        names = [name.strip() for name in way.split("+")]
        raise RidgeError(f"{error} To cluster in two ways, give a list: {names}.") from None


def _label(way: Any, codes: Any, prepared: Prepared) -> str | None:
    """Return the name of the column that holds these clusters, if one does."""
    if isinstance(way, str):
        return way
    name = way.name if isinstance(way, pd.Series | pd.Index) else None
    if not isinstance(name, str):
        return None
    try:  # data["year"] // 5 is still named "year"
        return name if np.array_equal(prepared.rows.clustering(name), codes) else None
    except RidgeError:
        return None


def _most_hac_lags(rows: Rows) -> int:
    """Return the steps from the first row or period to the last; refuse a repeated period."""
    keys = rows.keys
    if keys is None or keys.time is None:
        return rows.nobs - 1
    if keys.unit is None and len(np.unique(keys.time)) < len(keys.time):
        raise RidgeError(
            f"HAC needs one row for each period, and {keys.time_name!r} repeats. Name the "
            "model's unit, or use cov_type='DK'."
        )
    return max(rows.nobs - 1, int(np.ptp(keys.time)))


def period_codes(prepared: Prepared) -> tuple[Array, Array]:
    """Return each row's period, numbered from 0, and the rising time of each period."""
    keys = prepared.rows.in_memory("Driscoll-Kraay", "Cluster by period.").keys
    if keys is None or keys.time is None:
        raise RidgeError(
            "cov_type='DK' needs the period of each row. Name it in the model, as in "
            "rm.ridge(formula, data, unit='firm', time='year')."
        )
    codes, times = pd.factorize(keys.time, sort=True)
    if len(times) < 2:
        raise RidgeError("cov_type='DK' needs at least two periods. Use 'HC1' for just one.")
    return codes, times


def check_posterior(solution: Solution, labels: pd.Index) -> None:
    """Refuse a posterior that is flat in some direction, and so has no covariance."""
    problem = solution.problem
    if solution.k is None:
        raise RidgeError("Only ridge has a posterior covariance. Give k, or use another cov_type.")
    if problem.deficient and not solution.unrestricted:
        raise RidgeError(
            "The posterior covariance under restrictions needs linearly independent columns. "
            "Remove the redundant ones, or use another cov_type."
        )
    if problem.free_deficient:
        columns, remedy = problem.dependent(free=True), "Remove one or penalize it"
    elif problem.deficient and not solution.common_k:
        columns, remedy = problem.dependent(), "Give one positive k for all components"
    else:
        return
    raise RidgeError(
        "The posterior covariance does not exist: the columns are linearly dependent, and neither "
        f"the data nor the prior determines {listing(labels[columns], 6)}. {remedy}, or use "
        "another cov_type."
    )
