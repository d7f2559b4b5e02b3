"""Results as strict JSON, in which a number that is not finite is null."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import ridgemodels as rm
from ridgemodels.cli._fitted import Fitted
from ridgemodels.cli._model_facts import effects_of, lag_ranges

_FIT = (
    "nobs k rule cov_type use_t params bse tvalues pvalues params_scaled edf df_model df_resid "
    "scale ssr rsquared rsquared_adj gof mse mse_unbiased variance bias2 gcv llf aic bic "
    "fvalue f_pvalue"
)
_EFFECT = (
    "nobs alpha bound standardized_bound cov_type use_t params bse max_bias k tvalues pvalues "
    "breakdown smallest_bound assumption"
)


def dumps(record: Any) -> str:
    """Return one JSON document, in ASCII. A Series is an object, and a frame one of columns."""
    return json.dumps(_plain(record), indent=2, allow_nan=False)


def fit_record(fitted: Fitted, alpha: float = 0.05, bound: float | None = None) -> dict[str, Any]:
    """Describe a fit under the names of its attributes."""
    res = fitted.res
    record = {
        "response": res.model.endog_names,
        "scaling": res.model.scaling,
        "estimator": None if res.estimator is None else repr(res.estimator),
        **{name: getattr(res, name) for name in _FIT.split()},
        "rule": fitted.rule,
        "alpha": alpha,
        "bound": bound,
        "conf_int": ends(res.conf_int(alpha, bound=bound)),
        "notes": fitted.summary(alpha=alpha, bound=bound).notes,
    }
    if effects := effects_of(res.model):
        record |= {"effects": effects, "rsquared_within": res.rsquared_within}
    if lag_ranges(res.model):
        record["lag_sum"] = res.lag_sum(alpha=alpha).T
    return record


def effect_record(effect: rm.EffectResults) -> dict[str, Any]:
    """Describe the tests of true coefficients under the names of their attributes."""
    return {
        "response": effect.model.endog_names,
        **{name: getattr(effect, name) for name in _EFFECT.split()},
        "conf_int": ends(effect.conf_int()),
        "notes": effect.summary().notes,
    }


def bootstrap_record(
    boot: rm.BootstrapResults, alpha: float = 0.05, method: str = "percentile"
) -> dict[str, Any]:
    """Describe a bootstrap, without its replicates."""
    table = boot.conf_int(alpha, method)
    return {
        **{name: getattr(boot, name) for name in ("reps", "method", "seed", "failed", "bse")},
        "interval": method,
        "conf_int": ends(table.iloc[:-1]),
        "gof_conf_int": table.iloc[-1].tolist(),
        "notes": boot.summary(alpha, method).notes,
    }


def by_column(frame: pd.DataFrame) -> dict[Any, list[Any]]:
    """Return each column as a list, for a frame whose rows are in order and may repeat a label."""
    return {name: column.tolist() for name, column in frame.items()}


def ends(intervals: pd.DataFrame) -> dict[Any, list[float]]:
    """Return each row's interval as a list."""
    return dict(zip(intervals.index, intervals.to_numpy().tolist(), strict=True))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping | pd.Series | pd.DataFrame):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    lost = value is pd.NA or (isinstance(value, float) and not math.isfinite(value))
    return None if lost else value
