"""Read the results of statsmodels, linearmodels and pyfixest, and refuse any other package's.

They are known by where their classes are defined, so none of the three is imported. Packages give
one name different meanings (`conf_int` takes alpha in one and the level in another), so nothing
is read on the strength of its name alone.
"""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.views.compared import Clusters, Entry, Foreign
from ridgemodels.views.package_fit import PackageFit

# These have our meaning in no other package: a state-space model's `mse` is its forecasts'.
_OURS_ALONE = dict.fromkeys(("estimator", "rule", "k", "edf", "gof", "mse", "rsquared_within"))
_TAKEN = (
    "compare takes this package's fits, bootstraps, effects and compat fits, and the results of "
    "statsmodels, linearmodels and pyfixest."
)


def foreign_entry(label: str, result: Any) -> Entry:
    """Return another package's result as a column, or say why it cannot be one."""
    kind = type(result)
    homes = [base.__module__.partition(".")[0] for base in kind.__mro__]
    readers = {"statsmodels": _statsmodels, "linearmodels": _linearmodels, "pyfixest": _pyfixest}
    package = next((home for home in homes if home in readers), None)
    refusal = f"Cannot compare {label!r}: this {kind.__name__} (from {homes[0]})"
    if package is None and homes[0] != "ridgemodels":
        raise RidgeError(f"{refusal} is not a result that can be read reliably. {_TAKEN}")
    try:
        entry = None if package is None else readers[package](result)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise RidgeError(
            f"{refusal} lacks what compare reads from {package}'s regressions ({error}). {_TAKEN}"
        ) from error
    if entry is None:
        raise RidgeError(f"{refusal} has no single list of coefficients. {_advice(result)}")
    return entry


def _advice(result: Any) -> str:
    if hasattr(result, "all_fitted_models"):
        return "Give its .to_list()."
    return "Call its .fit() first." if hasattr(result, "fit") else _TAKEN


def _statsmodels(result: Any) -> Entry | None:
    params = getattr(result, "params", None)
    if not isinstance(params, pd.Series | np.ndarray) or params.ndim != 1:
        return None
    model = getattr(result, "model", None)
    response = getattr(model, "endog_names", None)
    if isinstance(response, list):  # a binomial's successes and failures
        response = ", ".join(map(str, response))
    statistics = _OURS_ALONE | {"response": response}
    # Regularized fits leave the count with the model.
    statistics["nobs"] = getattr(result, "nobs", getattr(model, "nobs", None))
    clusters: Clusters = []
    if str(getattr(result, "cov_type", "")).startswith("cluster"):
        clusters = _clusters(result.cov_kwds["groups"])
    rows = getattr(getattr(model, "data", None), "row_labels", None)
    return Entry(result, foreign=Foreign(result, statistics, (), clusters, rows))


def _linearmodels(result: Any) -> Entry | None:
    params = getattr(result, "params", None)
    if not isinstance(params, pd.Series):
        return None
    columns = [params, result.std_errors, result.tstats, result.pvalues]
    copy = _copy(columns, result.conf_int(level=0.95), result.df_resid)
    kinds = {base.__name__ for base in type(result).__mro__}
    statistics = _OURS_ALONE | {"llf": getattr(result, "loglik", None)}
    if "PanelResults" in kinds:
        return Entry(copy, foreign=_panel(result, statistics))
    statistics["cov_type"] = result.cov_estimator
    groups = result.cov_config.get("clusters")
    clusters = [] if groups is None else _clusters(groups)
    if "_LSModelResultsBase" not in kinds:  # a system, or one of its equations
        return Entry(copy, foreign=Foreign(result, statistics, (), clusters))
    statistics["response"] = str(result.model.dependent.cols[0])
    effects = []
    if "AbsorbingLSResults" in kinds:
        statistics["rsquared_within"] = result.absorbed_rsquared
        effects = _absorbed(result.model)
    return Entry(copy, foreign=Foreign(result, statistics, effects, clusters, result.resids.index))


def _absorbed(model: Any) -> list[str]:
    """Name what an `AbsorbingLS` absorbs: factors, continuous columns and interactions."""
    plain, crossed = vars(model)["_absorb_inter"], vars(model)["_interaction_list"]
    names = [str(name) for name in (*plain.cat.columns, *plain.cont.columns)]
    return names + ["^".join(map(str, (*one.cat.columns, *one.cont.columns))) for one in crossed]


def _panel(result: Any, statistics: dict[str, Any]) -> Foreign:
    model, hidden = result.model, vars(result)
    index = model.dependent.dataframe.index
    keys = {"Entity": str(index.names[0] or "entity"), "Time": str(index.names[1] or "time")}
    effects = [
        keys.get(name, name.removeprefix("Other Effect (").removesuffix(")"))
        for name in getattr(result, "included_effects", [])
    ]
    statistics |= {"response": str(model.dependent.vars[0]), "cov_type": hidden["_cov_type"]}
    if effects:
        # Its `rsquared` is after all the effects, and its `rsquared_within` after entities' alone.
        statistics |= {"rsquared": result.rsquared_inclusive, "rsquared_within": result.rsquared}
    clusters: Clusters = []
    if hidden["_cov_type"] == "Clustered":
        groups = vars(hidden["_deferred_cov"].__self__)["_clusters"]
        clusters = _clusters(groups, dict(zip(keys.values(), index.codes, strict=True)))
    # Its rows are labelled by entity and time, which says nothing about another fit's labels.
    return Foreign(result, statistics, effects, clusters)


def _pyfixest(result: Any) -> Entry | None:
    if not hasattr(result, "coef") or hasattr(result, "all_fitted_models"):
        return None
    hidden = vars(result)  # it has no public way to ask for these
    columns = [result.coef(), result.se(), result.tstat(), result.pvalue()]
    copy = _copy(columns, result.confint(alpha=0.05), hidden.get("_df_t"))
    statistics = _OURS_ALONE | {
        "response": hidden["_depvar"],
        "nobs": hidden["_N"],
        "cov_type": hidden["_vcov_type_detail"],
        "rsquared": hidden.get("_r2"),
        "rsquared_adj": hidden.get("_adj_r2"),
        "rsquared_within": hidden.get("_r2_within"),
    }
    effects = hidden["_fixef"].replace(" ", "").split("+") if hidden["_has_fixef"] else []
    clusters: Clusters = []
    if hidden["_is_clustered"]:
        names = [name for name in hidden["_clustervar"] if name != "cluster_intersection"]
        if hidden.get("_cluster_df") is not None:
            clusters = _clusters(hidden["_cluster_df"][names])
        else:  # a lean fit; with two ways, `_G` may hold only the smaller count
            clusters = [(name, int(hidden["_G"][0]) if len(names) == 1 else None) for name in names]
    return Entry(copy, foreign=Foreign(result, statistics, effects, clusters))


def _copy(columns: list[pd.Series], interval: pd.DataFrame, df: Any) -> PackageFit:
    """Return a fit's numbers as they are now, with the distribution that gives its own interval.

    A copy can be saved without the package, and does not change as a pyfixest fit can.
    """
    names = ("params", "bse", "tvalues", "pvalues")
    values = {
        name: column.astype(float).rename(None).rename_axis(None)
        for name, column in zip(names, columns, strict=True)
    }
    theirs = interval.to_numpy(dtype=float)
    slack = 1e-9 * values["bse"].abs() + 1e-14 * values["params"].abs()
    for candidate in (None, df):
        copy = PackageFit(**values, df_resid=None if candidate is None else float(candidate))
        errors = np.abs(copy.conf_int(0.05).to_numpy() - theirs)
        if not (errors > slack.to_numpy()[:, None]).any():
            return copy
    reason = "Its intervals follow neither the normal distribution nor its own t."
    return PackageFit({"df_resid": reason}, **values)


def _clusters(groups: Any, known: dict[str, Any] | None = None) -> Clusters:
    """Count each column's clusters. Name it by its own label, or by a `known` one that it is."""
    frame = pd.DataFrame(groups)
    clusters = []
    for label, column in frame.items():
        codes = pd.factorize(column)[0]
        same = [
            n for n, key in (known or {}).items() if np.array_equal(pd.factorize(key)[0], codes)
        ]
        name = label if isinstance(label, str) else next(iter(same), None)
        clusters.append((name, int(codes.max()) + 1))
    return clusters
