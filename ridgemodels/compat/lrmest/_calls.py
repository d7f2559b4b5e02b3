"""From a function's name and R's arguments to a table, a path, a grid or a list of optima."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.compat._inputs import read_design, vector
from ridgemodels.compat._r_text import dropped
from ridgemodels.compat.lrmest import _algebra
from ridgemodels.compat.lrmest._algebra import (
    Estimate,
    LeastSquares,
    LiuForm,
    Method,
    Start,
)
from ridgemodels.compat.lrmest._arguments import check_invertible, read_adjustment, read_prior
from ridgemodels.compat.lrmest._departures import departures, warn_once
from ridgemodels.compat.lrmest._press import press_grid
from ridgemodels.compat.lrmest._results import Collinearity, LrmestResults
from ridgemodels.core.blocks import Array
from ridgemodels.core.inference import two_sided
from ridgemodels.core.problem import Penalty, Problem
from ridgemodels.design.build import Design
from ridgemodels.views.package_fit import Label, design_facts
from ridgemodels.views.provenance import Provenance

_BY_NAME = {name: one for one in _algebra.ESTIMATORS.values() for name in (one.name, one.og_name)}
_BY_LABEL = {one.label: one for one in _algebra.ESTIMATORS.values()}
_TYPES = "LTE1 LTE2 LTE3"
_ADJUSTED = "ALTE1 ALTE2 ALTE3"
_MSE_TABLES = {
    "stochastic": "SRRE OGSRRE SRLE MIXE OGMIXE OLSE OGOLSE",
    "restricted": "RLE OGRLE RRRE OGRRRE RLSE OGRLSE OLSE",
    "ridge": "RE OGRE AURE OGAURE OLSE",
    "liu": f"LE OGLE AULE OGAULE {_TYPES} OGLTE1 OGLTE2 OGLTE3 {_ADJUSTED} "
    "OGALTE1 OGALTE2 OGALTE3 OLSE",
}
_NO_PRESS = (
    "PRESS is undefined, as the design is rank deficient without one of its rows (the only row of "
    "a level, for one). Remove that row."
)
_ABSENT = np.zeros(1)  # stands in for a parameter that the estimator lacks


@dataclass(frozen=True)
class _Call:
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
        # compare shows an estimator by its repr, and k in a row of its own.
        label = Label(f"{name}(d={d:g})" if "d" in estimator.parameters else name)
        facts = design_facts(ols.prepared) | {"estimator": label, "df_resid": df}
        facts["k"] = k if "k" in estimator.parameters else 0.0 if name == "ols" else None
        title = estimator.title
        if self.og:
            title = "Ordinary Generalized " + title.removeprefix("Ordinary ")
        untested = "lrmest tests the restrictions, not the coefficients."
        return LrmestResults(
            pd.DataFrame(columns, ols.design.reported),
            estimate.mse,
            press,
            title,
            dropped(ols.design.counts),
            dict.fromkeys(("tvalues", "pvalues") if estimator.restrictions else (), untested),
            facts,
            Provenance.of(ols.prepared),
        )


def run(function: str, formula: str, data: Any, **arguments: Any) -> Any:
    """Return what the estimator of that name returns in R."""
    estimator = _BY_NAME[function]
    ks, ds = (vector(arguments[name], name) if name in arguments else _ABSENT for name in "kd")
    press = _flag(arguments.get("press", False))
    ols = LeastSquares(read_design(formula, data))
    check_invertible(ks, ols.eigenvalues)
    terms, prior = ols.design.reported, None
    if estimator.restrictions:
        prior = read_prior(arguments, terms, stochastic=estimator.restrictions == "stochastic")
    aa = read_adjustment(arguments["aa"], "aa", terms) if estimator.adjusted else 1.0
    call = _Call(ols, estimator, function == estimator.og_name, Start(ols, prior), aa)

    remarks = _collinearity_remarks(ols.design) if function == "ols" else []
    if estimator.parameters == "kd" and not estimator.adjusted and len(ks) == 1 < len(ds):
        remarks.append(
            f"With one k, lrmest's {function} uses only the first d, {ds[0]:g}, and so does this. "
            "For all of them, give at least two values of k."
        )
        ds = ds[:1]
    result: Any
    if len(ks) == len(ds) == 1:
        output, result = "table", call.results(float(ks[0]), float(ds[0]))
        remarks += [_NO_PRESS] * (result.press is not None and not np.isfinite(result.press))
    elif estimator.parameters == "kd":
        output, values = "PRESS" if press else "MSE", call.grid(ks, ds, press)
        result = pd.DataFrame(values, pd.Index(ds, name="d"), pd.Index(ks, name="k"))
    else:
        ds = np.clip(ds, 0, 1)
        given = ks if estimator.parameters == "k" else ds
        output = "MSE"
        result = pd.DataFrame({estimator.parameters: given, output: call.mse(ks, ds).ravel()})
    warn_once(function, departures(estimator, call.og, prior, aa, output), remarks)
    return result


def optima(formula: str, data: Any, **arguments: Any) -> dict[str, pd.DataFrame]:
    ks, ds = vector(arguments["k"], "k"), vector(arguments["d"], "d")
    press = _flag(arguments["press"])
    if min(len(ks), len(ds)) < 2:
        raise RidgeError(
            f"optimum needs at least two values in each of k and d; got {len(ks)} and {len(ds)}. "
            "For one value, call the estimator itself."
        )
    ols = LeastSquares(read_design(formula, data))
    check_invertible(ks, ols.eigenvalues)
    terms = ols.design.reported
    prior = read_prior(arguments, terms, stochastic=True)
    priors = {None: None, "exact": prior.exact(), "stochastic": prior}
    starts = {kind: Start(ols, one) for kind, one in priors.items()}
    aas = {f"alte{i}": read_adjustment(arguments[f"aa{i}"], f"aa{i}", terms) for i in "123"}

    def call(label: str) -> _Call:
        one = _BY_LABEL[label.removeprefix("OG")]
        return _Call(ols, one, label != one.label, starts[one.restrictions], aas.get(one.name, 1.0))

    def best(label: str) -> tuple[float, float, float]:
        if label == "OLS":
            return call("LTE1").grid(_ABSENT, _ABSENT, press)[0, 0], np.nan, np.nan
        has = call(label).estimator.parameters
        if has != "kd":
            k, d = ks[0] if has == "k" else np.nan, np.clip(ds[0], 0, 1) if has == "d" else np.nan
            return call(label).estimate(k, d).mse, k, d
        values = guide = call(label).grid(ks, ds, press)
        if label in ("LTE3", "OGLTE3"):
            guide = call(label.replace("3", "1")).grid(ks, ds, press)
        column, row = divmod(int(guide.T.argmin()), len(ds))  # ties: earliest k, then earliest d
        return values[row, column], ks[column], ds[row]

    tables = {
        name: pd.DataFrame(
            [best(label) for label in labels.split()],
            pd.Index(labels.split(), name="estimator"),
            ["value", "k", "d"],
        )
        for name, labels in (
            {"press": f"{_TYPES} {_ADJUSTED} OLS"} if press else _MSE_TABLES
        ).items()
    }
    found = ["LTE3 is reported at the k and d that are best for LTE1"]
    if not press:
        found += [
            "so is OGLTE3 at those of OGLTE1",
            "an estimator with one parameter is reported at its first value, not its best",
            "the MSEs keep each estimator's own departures",
        ]
    warn_once("optimum", found, [])
    return tables


def collinearity(formula: str, data: Any) -> Collinearity:
    design = read_design(formula, data)
    names, problem = _correlation_form(design)
    if not names:
        raise RidgeError("checkm needs a regressor, and this formula has none. Add one.")
    if problem.deficient:
        dependent = listing(names[at - 1] for at in problem.dependent())
        raise RidgeError(
            f"checkm's correlation matrix is singular, so it has no VIFs: over these "
            f"{design.counts.used:,} rows, {dependent} are constant or linearly dependent. "
            "Remove some columns."
        )
    omitted = design.columns[: len(design.columns) - len(names)]
    found = [f"it leaves out the first regressor, {name!r}, as an intercept" for name in omitted]
    warn_once("checkm", found, [])
    vif = pd.Series(problem.vif(np.ones(len(names))), names, name="vif")
    condition = float(problem.singular[0] / problem.singular[-1])
    return Collinearity(condition, vif, dropped(design.counts))


def _correlation_form(design: Design) -> tuple[list[str], Problem]:
    """Decompose the correlations of the columns that lrmest takes to be the regressors."""
    count = len(design.columns)
    kept = range(int(not design.intercept and count > 1), count)
    factors = np.r_[0.0, np.ones(len(kept))]
    penalty = Penalty(True, "correlation", factors, np.zeros_like(factors))
    return design.columns[kept.start :], Problem(design.moments.select(kept), penalty)


def _collinearity_remarks(design: Design) -> list[str]:
    names, problem = _correlation_form(design)
    if not names or problem.deficient:
        return []
    mean = problem.vif(np.ones(len(names))).mean()
    remark = f"There is multicollinearity: the mean VIF is {mean:,.1f}, above 10. See checkm."
    return [remark] if mean > 10 else []


def _flag(press: Any) -> bool:
    if not isinstance(press, bool | np.bool_):
        raise RidgeError(f"press must be True or False; got {press!r}.")
    return bool(press)
