"""From a function's name and R's arguments to a table, a path or a grid."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.compat._inputs import vector
from ridgemodels.compat._r_text import dropped
from ridgemodels.compat.lrmest import _algebra
from ridgemodels.compat.lrmest._algebra import Estimate, LeastSquares, LiuForm, Method, Start
from ridgemodels.compat.lrmest._arguments import (
    read_adjustment,
    read_least_squares,
    read_press,
    read_prior,
)
from ridgemodels.compat.lrmest._collinearity import collinearity_remarks
from ridgemodels.compat.lrmest._departures import departures, warn_once
from ridgemodels.compat.lrmest._press import press_grid
from ridgemodels.compat.lrmest._results import LrmestResults, LrmestTable
from ridgemodels.core.blocks import Array
from ridgemodels.core.inference import two_sided
from ridgemodels.views.package_fit import design_facts
from ridgemodels.views.provenance import Provenance

_NO_PRESS = (
    "PRESS is undefined, as the design is rank deficient without one of its rows (the only row of "
    "a level, for one). Remove that row."
)
ABSENT = np.zeros(1)  # stands in for a parameter that the estimator lacks


@dataclass(frozen=True)
class Call:
    """One of the 34 estimators on one design, with all but k and d settled."""

    ols: LeastSquares
    estimator: Method
    og: bool
    start: Start
    aa: Array | float

    @property
    def has_press(self) -> bool:
        return self.estimator.parameters == "kd" and not self.og

    def estimate(self, k: float, d: float) -> Estimate:
        with np.errstate(all="ignore"):
            result = self.estimator.estimate(self.ols, self.start, k, d, self.aa)
            if self.og:
                result = self.estimator.generalized(self.ols, result.shown)
        if not np.isfinite(result.mse):
            raise RidgeError("The MSE overflows double precision. Use a k and a d nearer to 0.")
        return result

    def mse(self, ks: Array, ds: Array) -> Array:
        return np.array([[self.estimate(k, d).mse for k in ks] for d in ds])

    def press(self, ks: Array, ds: Array) -> Array:
        form = _algebra.FILTERS[self.estimator.filter]
        assert isinstance(form, LiuForm)
        with np.errstate(all="ignore"):
            return press_grid(self.ols, form, ks, ds, self.aa)

    def grid(self, ks: Array, ds: Array, press: bool) -> Array:
        values = self.press(ks, ds) if press else self.mse(ks, ds)
        if not np.isfinite(values).all():
            raise RidgeError(_NO_PRESS)
        return values

    def results(self, k: float, d: float) -> LrmestResults:
        ols, estimator, estimate = self.ols, self.estimator, self.estimate(k, d)
        t, df = _algebra.t_statistics(ols, self.start, estimate), ols.problem.spectrum.df
        columns = {
            "Estimate": estimate.shown,
            "Standard_error": np.sqrt(np.abs(estimate.variances)),
            "t_statistic": t,
            "p_value": two_sided(t, df),
        }
        press = None
        if self.has_press:
            call = replace(self, aa=1.0) if estimator.name == "alte3" else self
            press = float(call.press(np.array([k]), np.array([d]))[0, 0])
        name = estimator.og_name if self.og else estimator.name
        facts = design_facts(ols.prepared) | {
            "estimator": f"{name}(d={d:g})" if "d" in estimator.parameters else name,
            "df_resid": df,
            "k": k if "k" in estimator.parameters or name == "ols" else None,
        }
        untested = "lrmest tests the restrictions, not the coefficients."
        return LrmestResults(
            pd.DataFrame(columns, ols.design.reported),
            estimate.mse,
            press,
            dropped(ols.design.counts),
            dict.fromkeys(("tvalues", "pvalues") if estimator.restrictions else (), untested),
            facts,
            Provenance.of(ols.prepared),
        )


def run(function: str, formula: str, data: Any, **arguments: Any) -> Any:
    """Return what the estimator of that name returns in R."""
    estimator = _algebra.BY_NAME[function]
    ks, ds = (vector(arguments[name], name) if name in arguments else ABSENT for name in "kd")
    press = read_press(arguments.get("press", False))
    ols = read_least_squares(formula, data, ks)
    terms, prior = ols.design.reported, None
    if estimator.restrictions:
        prior = read_prior(arguments, terms, stochastic=estimator.restrictions == "stochastic")
    aa = read_adjustment(arguments["aa"], "aa", terms) if estimator.adjusted else 1.0
    call = Call(ols, estimator, function == estimator.og_name, Start(ols, prior), aa)

    remarks = collinearity_remarks(ols.design) if function == "ols" else []
    if estimator.parameters == "kd" and not estimator.adjusted and len(ks) == 1 < len(ds):
        remarks.append(
            f"With one k, lrmest's {function} uses only the first d, {ds[0]:g}, and so does this. "
            "For all of them, give at least two values of k."
        )
        ds = ds[:1]
    result: Any
    if len(ks) == len(ds) == 1:
        output, result = "table", call.results(float(ks[0]), float(ds[0]))
        if result.press is not None and not np.isfinite(result.press):
            remarks.append(_NO_PRESS)
    elif estimator.parameters == "kd":
        output, values = "PRESS" if press else "MSE", call.grid(ks, ds, press)
        result = LrmestTable(values, pd.Index(ds, name="d"), pd.Index(ks, name="k"))
    else:
        ds = np.clip(ds, 0, 1)
        given = ks if estimator.parameters == "k" else ds
        output = "MSE"
        result = LrmestTable({estimator.parameters: given, output: call.mse(ks, ds).ravel()})
    warn_once(function, departures(estimator, call.og, prior, aa, output), remarks)
    return result
