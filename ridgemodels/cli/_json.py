"""Results as strict JSON, in which a number that is not finite is null."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import ridgemodels as rm

_FIT = (
    "nobs k rule cov_type use_t params bse tvalues pvalues params_scaled edf df_model df_resid "
    "scale ssr rsquared rsquared_adj gof mse variance bias2 gcv llf aic bic"
)


def dumps(record: Any) -> str:
    """Return one JSON document, in ASCII. A Series is an object, and a frame one of columns."""
    return json.dumps(_plain(record), indent=2, allow_nan=False)


def fit_record(
    res: rm.RidgeResults, alpha: float = 0.05, bound: float | None = None
) -> dict[str, Any]:
    """Describe a fit under the names of its attributes."""
    return {
        "response": res.model.endog_names,
        "scaling": res.model.scaling,
        "estimator": None if res.estimator is None else repr(res.estimator),
        **{name: getattr(res, name) for name in _FIT.split()},
        "alpha": alpha,
        "bound": bound,
        "conf_int": _ends(res.conf_int(alpha, bound=bound)),
        "notes": res.summary(alpha, bound=bound).notes,
    }


def bootstrap_record(
    boot: rm.BootstrapResults, alpha: float = 0.05, method: str = "percentile"
) -> dict[str, Any]:
    """Describe a bootstrap, without its replicates."""
    ends = boot.conf_int(alpha, method)
    return {
        **{name: getattr(boot, name) for name in ("reps", "method", "seed", "failed", "bse")},
        "interval": method,
        "conf_int": _ends(ends.iloc[:-1]),
        "gof_conf_int": ends.iloc[-1].tolist(),
        "notes": boot.summary(alpha, method).notes,
    }


def by_column(frame: pd.DataFrame) -> dict[Any, list[Any]]:
    """Return each column as a list, for a frame whose rows are in order and may repeat a label."""
    return {name: column.tolist() for name, column in frame.items()}


def _ends(intervals: pd.DataFrame) -> dict[Any, list[float]]:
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
