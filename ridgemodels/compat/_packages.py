"""Each package's convention for the penalty, what it can fit, and how it is called."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_choice, listing
from ridgemodels.compat._inputs import decompose, deficiency
from ridgemodels.design.build import Design
from ridgemodels.fitting.options import Options
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.model import RidgeModel
from ridgemodels.results import RidgeResults

# What a model may have beyond its columns: what to call it, and what to do without it.
_EXTRAS = {
    "weights": ("weights", "Leave them out"),
    "offset": ("an offset", "Subtract it from the response, as in I(y - b) ~ x"),
    "effects": ("absorbed effects", "Fit the model with rm.ridge"),
    "penalty_factor": ("penalty_factor", "Leave it out"),
}


@dataclass(frozen=True)
class Package:
    """A package's default convention. Its penalty times `unit` is our k.

    `takes` has the extras that it can fit, each with the text of `call` to replace, and by what.
    """

    name: str
    scaling: str
    unit: Callable[[Prepared], float]
    habit: str  # what it does, to follow its name in a sentence
    call: str
    takes: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    penalizes_intercept: bool = False
    without_intercept: str | None = None  # why no native model then equals it
    scalings: Mapping[str, str] = field(default_factory=dict)  # its names, if it has all of ours

    def obstacle(self, design: Design, penalty_factor: Any, subject: str) -> str | None:
        """Say what part of a model this package, called `subject`, lacks or treats otherwise."""
        present = extras(design, penalty_factor)
        if lacking := [extra for extra in present if extra not in self.takes]:
            what, remedy = _EXTRAS[lacking[0]]
            able = listing(name for name, one in PACKAGES.items() if lacking[0] in one.takes)
            return f"With {what}, {subject} has no fit to reproduce. {remedy}, or use {able}."
        if self.without_intercept and not design.intercept and design.effects is None:
            return f"Without an intercept, {subject} has no native equal: {self.without_intercept}."
        assert design.recipe is not None
        if self.name == "rms" and (factors := listing(map(str, design.recipe.codings))):
            return (
                f"With a factor, {subject} penalizes the differences among the levels, which is "
                f"not reproduced. Leave out {factors}, or give its dummies as numeric columns."
            )
        if design.effects is not None and len(design.effects.names) > 1:
            return (
                f"With its option fe, {subject} absorbs one effect only. Absorb one, or fit the "
                "model with rm.ridge."
            )
        if self.name == "lasso2" and "penalty_factor" in present:
            shares = Options(penalty_factor=penalty_factor).penalty(design).factors
            if not np.isin(shares, (0, 1)).all():
                return f"As a penalty_factor, {subject} takes only 0, for notpen(), and 1."
        return None

    def check(self, design: Design, penalty_factor: Any = None) -> Design:
        """Return a design that meets no `obstacle`."""
        if obstacle := self.obstacle(design, penalty_factor, self.name):
            raise RidgeError(obstacle)
        return design

    def can_fit(self, prepared: Prepared) -> bool:
        """Whether it treats the intercept as this model does, and meets no `obstacle`."""
        design = prepared.design
        if design.intercept and self.penalizes_intercept != prepared.penalize_intercept:
            return False
        return not self.obstacle(design, prepared.options.penalty_factor, self.name)

    def prepare(self, design: Design, penalty_factor: Any = None) -> Prepared:
        """Return the native model that has this package's coefficients."""
        self.check(design, penalty_factor)
        prepared = decompose(design, self.scaling, self.penalizes_intercept, penalty_factor)
        if self.name == "lrmest":
            check_lrmest(prepared)
        return prepared

    def fit(self, prepared: Prepared, penalty: float) -> RidgeResults:
        if penalty == 0 and (reason := deficiency(prepared)):
            raise RidgeError(
                f"A penalty of 0 gives no single set of coefficients, as {reason}. "
                "Use a positive penalty, or fewer columns."
            )
        return RidgeModel(prepared).fit(k=penalty * self.unit(prepared))

    def spell(self, prepared: Prepared, penalty: float, scaling: str) -> str:
        """Return the call that fits this model at the package's own `penalty`."""
        design, call = prepared.design, self.call
        for extra in extras(design, prepared.options.penalty_factor):
            call = call.replace(*self.takes[extra])
        return call.format(
            L=f"{penalty:.12g}", scaling=self.scalings.get(scaling), intercept=design.intercept
        )


def extras(design: Design, penalty_factor: Any) -> list[str]:
    """Return what a model has beyond its columns."""
    assert design.recipe is not None
    has = {
        "weights": design.weights is not None,
        "offset": bool(design.recipe.formula.offsets),
        "effects": design.effects is not None,
        "penalty_factor": bool(Options(penalty_factor=penalty_factor).penalty_factor),
    }
    return [extra for extra in has if has[extra]]


def check_lrmest(prepared: Prepared) -> None:
    """Refuse a design on which lrmest stops."""
    reason = deficiency(prepared)
    if reason is None and not prepared.problem.spectrum.df:
        reason = f"there are only {prepared.nobs:,} rows for as many columns"
    if reason:
        raise RidgeError(
            f"lrmest needs least squares and its s², which are undefined here: {reason}. "
            "Remove some columns, or use rm.ridge(formula, data, scaling='none', "
            "penalize_intercept=True), which takes any design."
        )


def _as_given(_: Prepared) -> float:
    return 1.0


def _over_rows(prepared: Prepared) -> float:
    return 1 / prepared.nobs


def _over_twice_the_rows(prepared: Prepared) -> float:
    return 1 / (2 * prepared.nobs)


def _times_total_weight(prepared: Prepared) -> float:
    return prepared.nobs if prepared.design.weights is None else prepared.moments.root_weight**2


def _over_response_sd(prepared: Prepared) -> float:
    """glmnet also rescales its penalty factors, so that they average 1."""
    problem = prepared.problem
    factors = problem.penalty.factors[1:]
    typical = factors.mean() if factors.any() else 1.0
    return float(prepared.moments.root_weight / np.sqrt(problem.spectrum.tss) / typical)


_UNIT_LENGTH = "scales each column to length 1"
_UNIT_VARIANCE = "scales each column to a mean square of 1, which divides the penalty by n"
_UNIT_SD = "scales each column to a sample standard deviation of 1"
_CENTRED_ONLY = "its convention is known for centred data alone. Add the intercept to the formula"
_IN_FORMULA = ("formula", "formula")

# fmt: off
PACKAGES = {package.name: package for package in (
    Package(
        "lmridge", "correlation", _as_given, _UNIT_LENGTH,
        'lmridge(formula, data, K = {L}, scaling = "{scaling}")',
        without_intercept="it centres the data even so, and only hides the intercept. Add the "
        "intercept to the formula, or call rm.compat.lmridge",
        scalings={"correlation": "sc", "sd": "scaled", "none": "centered"},
    ),
    Package(
        "lrmest", "none", _as_given, "scales nothing",
        "rid(formula, k = {L}, data = data)",
        penalizes_intercept=True,
    ),
    Package(
        "MASS", "correlation", _over_rows, _UNIT_VARIANCE,
        "lm.ridge(formula, data, lambda = {L})",
        {"offset": _IN_FORMULA},
    ),
    Package(
        "genridge", "correlation", _over_rows, _UNIT_VARIANCE,
        "ridge(formula, data, lambda = {L})",
    ),
    Package(
        "ridge", "correlation", _as_given, _UNIT_LENGTH,
        'linearRidge(formula, data, lambda = {L}, scaling = "{scaling}")',
        without_intercept="it still scales each column by its length about the mean, where a "
        "native model uses the length about 0. Add the intercept to the formula",
        scalings={"correlation": "corrForm", "sd": "scale", "none": "none"},
    ),
    Package(
        "glmnet", "correlation", _over_response_sd,
        "standardizes the response as well as the columns, which divides the penalty by the "
        "response's standard deviation",
        "glmnet(x, y, alpha = 0, lambda = {L}, thresh = 1e-24, maxit = 1e8)",
        {"weights": ("alpha", "weights = w, alpha"), "offset": ("alpha", "offset = b, alpha"),
         "penalty_factor": ("thresh", "penalty.factor = factors, thresh")},
        without_intercept="it still scales each column by its standard deviation, where a "
        "native model uses the spread about 0. Add the intercept to the formula",
    ),
    Package(
        "sklearn", "none", _as_given, "scales nothing",
        "Ridge(alpha={L}, fit_intercept={intercept}).fit(X, y)",
        {"weights": ("X, y", "X, y, sample_weight=w")},
    ),
    Package(
        "statsmodels", "none", _times_total_weight,
        "scales nothing and averages the squared errors, which multiplies the penalty by n",
        "OLS(y, X).fit_regularized(alpha={L}, L1_wt=0)",
        {"weights": ("OLS(y, X", "WLS(y, X, w"), "penalty_factor": ("{L}", "{L} * factors")},
        penalizes_intercept=True,
    ),
    Package(
        "stata", "correlation", _as_given,
        "standardizes the columns and averages the squared errors, which cancel: its elasticnet "
        "takes our k",
        "elasticnet linear y x*, alphas(0) grid(2, min({L}))\nlassoselect alpha = 0 lambda = {L}",
        {"weights": ("x*", "x* [iweight = w]"), "offset": ("alphas", "offset(b) alphas")},
        without_intercept=_CENTRED_ONLY,
    ),
    Package(
        "lasso2", "correlation", _over_twice_the_rows,
        "scales each column to a mean square of 1 and halves the ridge penalty, which divides it "
        "by 2n",
        "lasso2 y x*, alpha(0) lambda({L})",
        {"effects": ("alpha", "fe alpha"), "penalty_factor": ("{L})", "{L}) notpen(varlist)")},
        without_intercept=_CENTRED_ONLY,
    ),
    Package(
        "gretl", "correlation", _over_rows, _UNIT_VARIANCE,
        "regls(y, X, _(ridge=1, lambda={L}, lambda_scale=0))",
        without_intercept=_CENTRED_ONLY,
    ),
    Package(
        "sas", "correlation", _as_given, _UNIT_LENGTH,
        "proc reg outest=b ridge={L}; model y = x:; run;",
        {"weights": ("run;", "weight w; run;")},
        without_intercept=_CENTRED_ONLY,
    ),
    Package(
        "matlab", "sd", _as_given, _UNIT_SD,
        "ridge(y, X, {L}, 0)",
        without_intercept=_CENTRED_ONLY,
    ),
    Package(
        "rms", "sd", _as_given, _UNIT_SD,
        "ols(formula, data, penalty = {L})",
        {"offset": _IN_FORMULA},
        without_intercept=_CENTRED_ONLY,
    ),
)}
# fmt: on


def find_package(name: Any) -> Package:
    return PACKAGES[check_choice(name, PACKAGES, "package")]
