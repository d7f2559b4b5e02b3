"""What a user can read from each kind of object, and go on to compute, as plain data."""

import dataclasses
import warnings

import numpy as np
import pandas as pd
from saved.cases import table

import ridgemodels as rm


def read(thing):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rm.RidgeWarning)
        return plain(_READERS.get(type(thing).__name__, _record)(thing))


def plain(value):
    if hasattr(value, "compute"):
        value = value.compute(scheduler="sync")
    if isinstance(value, pd.DataFrame):
        return {"index": plain(value.index), **{str(k): plain(v.array) for k, v in value.items()}}
    if isinstance(value, pd.Series):
        return {"index": plain(value.index), "values": plain(value.array)}
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if pd.api.types.is_list_like(value):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return None if np.isnan(value) else float(f"{value:.12g}")
    return None if pd.isna(value) else value


def _attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def _or_refusal(work):
    try:
        return work()
    except rm.RidgeError:
        return "refused"


def _new_rows(model):
    if model.formula is None:
        return np.linspace(0, 1, 2 * len(model.exog_names) - 2).reshape(2, -1)
    return table(4, seed=2).assign(month=pd.period_range("2022-11", periods=4, freq="M"))


def _model(model):
    fit, last = model.fit(k=0.1), list(model.terms)[-1]
    return {
        **_attributes(model, "formula endog_names exog_names terms nobs scaling robust"),
        **_attributes(model, "penalize_intercept robust_weights"),
        **_attributes(fit, "params edf ssr"),
        "weights": _or_refusal(lambda: model.weights),
        "resid": _or_refusal(lambda: fit.resid),
        "predict": _or_refusal(lambda: fit.predict(_new_rows(model))),
        "bootstrap": _or_refusal(lambda: fit.bootstrap(3, seed=1).params),
        "smaller": model.drop(last).fit(k=0.1).params,
    }


def _fit(fit):
    found = {
        **_attributes(fit, "params k rule cov_type use_t nobs edf ssr mse press"),
        "estimator": repr(fit.estimator),
        "predict": fit.predict(_new_rows(fit.model)),
        "refit": fit.model.fit(k=0.3).params,
    }
    # Robust errors are pinned at least squares, where they are statsmodels'.
    if fit.cov_type in ("nonrobust", "posterior") or np.all(fit.k == 0):
        found |= _attributes(fit, "bse pvalues")
    if fit.cov_type == "nonrobust":
        again = {"reselect": fit.rule is not None, "seed": 1}
        found["bootstrap"] = _or_refusal(lambda: fit.bootstrap(3, **again).params)
    return found


def _bootstrap(boot):
    return {
        **_attributes(boot, "method reps seed failed constant params gof k bse"),
        "estimate": boot.results.params,
        "percentile": boot.conf_int(0.2),
        "bca": _or_refusal(lambda: boot.conf_int(0.2, "bca")),
    }


def _trace(trace):
    return {
        "component": trace.component,
        "formula": trace.model.formula,
        "params": trace.params.iloc[::25],
        "last": trace.table.iloc[-1][["edf", "ssr", "mse", "gcv", "max_vif"]],
        "press": trace.press.iloc[-2:],
    }


def _effect(effect):
    found = _attributes(effect, "params bse max_bias k pvalues breakdown")
    return found | {"interval": effect.conf_int(), "sensitivity": effect.sensitivity([0.5])}


def _validation(validation):
    found = _attributes(validation, "k_min k_1se")
    return found | {"table": validation.table.iloc[::25], "held out": validation.predictions(0.1)}


def _comparison(comparison):
    return {
        **_attributes(comparison, "params stats details title"),
        "significance": comparison.significance(0.2),
        "kept": [text in comparison.as_latex() for text in ("tab:all", "A note.", "*")],
    }


def _lmridge(fit):
    return {
        **_attributes(fit, "K scaling nobs"),
        "coef": fit.coef(),
        "rstats2": fit.rstats2(),
        "predict": fit.predict(table(4, seed=2)),
        "summary": str(fit.summary()),
    }


def _lrmest(fit):
    return _record(fit) | {"compared": _comparison(rm.compare([fit]))}


def _record(thing):
    if isinstance(thing, pd.DataFrame | pd.Series):
        subclassed = type(thing) not in (pd.DataFrame, pd.Series)
        return {"values": thing, "attrs": thing.attrs, "own printing": subclassed}
    names = [field.name for field in dataclasses.fields(thing) if field.name[0] != "_"]
    return _attributes(thing, " ".join(names))


_READERS = {
    "RidgeModel": _model,
    "RidgeResults": _fit,
    "BootstrapResults": _bootstrap,
    "Trace": _trace,
    "EffectResults": _effect,
    "CrossValidation": _validation,
    "Comparison": _comparison,
    "Summary": lambda summary: _attributes(summary, "title facts table notes"),
    "LmridgeResults": _lmridge,
    "LrmestResults": _lrmest,
}
