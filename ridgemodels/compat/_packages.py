"""Each package's convention for the penalty, and translation between them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_choice, check_number
from ridgemodels.compat._inputs import decompose, deficiency, read_design
from ridgemodels.core.blocks import Array
from ridgemodels.design.build import Design
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.model import RidgeModel
from ridgemodels.results import RidgeResults

# Penalties, or means, that agree to this share differ by rounding error alone.
_SAME = 1e-10


@dataclass(frozen=True)
class Package:
    """A package's default convention. Its penalty times `unit` is our k."""

    name: str
    scaling: str
    penalizes_intercept: bool
    unit: Callable[[Prepared], float]
    habit: str  # what it does, to follow its name in a sentence
    without_intercept: str | None = None  # why no native model then equals it

    def prepare(self, design: Design) -> Prepared:
        """Return the native model that has this package's coefficients."""
        if self.without_intercept and not design.intercept:
            raise RidgeError(
                f"Without an intercept, {self.name} has no native equal: {self.without_intercept}."
            )
        prepared = decompose(design, self.scaling, self.penalizes_intercept)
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


def _times_rows(prepared: Prepared) -> float:
    return float(prepared.nobs)


def _over_response_sd(prepared: Prepared) -> float:
    return float(np.sqrt(prepared.nobs / prepared.problem.spectrum.tss))


_UNIT_LENGTH = "scales each column to length 1"
_UNIT_VARIANCE = "scales each column to a mean square of 1, which divides the penalty by n"
_CENTRED_SCALE = (
    "it still scales each column by its spread about the mean, where a native model uses the "
    "spread about 0. Add the intercept to the formula"
)

# fmt: off
PACKAGES = {package.name: package for package in (
    Package("lmridge", "correlation", False, _as_given, _UNIT_LENGTH,
            "it centres the data even so, and only hides the intercept. Add the intercept to the "
            "formula, or call rm.compat.lmridge"),
    Package("lrmest", "none", True, _as_given, "scales nothing"),
    Package("MASS", "correlation", False, _over_rows, _UNIT_VARIANCE),
    Package("genridge", "correlation", False, _over_rows, _UNIT_VARIANCE),
    Package("ridge", "correlation", False, _as_given, _UNIT_LENGTH, _CENTRED_SCALE),
    Package("glmnet", "correlation", False, _over_response_sd,
            "standardizes the response as well as the columns, which divides the penalty by the "
            "response's standard deviation", _CENTRED_SCALE),
    Package("sklearn", "none", False, _as_given, "scales nothing"),
    Package("statsmodels", "none", True, _times_rows,
            "scales nothing and averages the squared errors, which multiplies the penalty by n"),
)}
# fmt: on


def _package(name: Any) -> Package:
    return PACKAGES[check_choice(name, PACKAGES, "package")]


def like(package: str, formula: str, data: Any, penalty: float) -> RidgeResults:
    """Fit the native model whose coefficients are those of another package.

    Each solves ``(X'X + kI) β = X'y`` (Hoerl and Kennard 1970, eq. 2.1). With L for its penalty,
    and ``s_y`` for the response's standard deviation on divisor n:

    ==============  ===========  =======  =========
    Package         scaling      k        Intercept
    ==============  ===========  =======  =========
    lmridge, ridge  correlation  L        free
    MASS, genridge  correlation  L / n    free
    glmnet          correlation  L / s_y  free
    sklearn         none         L        free
    lrmest          none         L        penalized
    statsmodels     none         n L      penalized
    ==============  ===========  =======  =========

    Parameters
    ----------
    package : str
        One of the names above, each with its default scaling.
    formula, data
        As in `ridgemodels.ridge`.
    penalty : float
        The number that you would give that package: its K, k, lambda or alpha.

    Returns
    -------
    RidgeResults
        `params` are in the data's units, genridge's too. All else, the standard errors
        included, follows our definitions.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> rm.compat.like("MASS", "y ~ .", rm.datasets.load("cement"), 1.3).k
    0.1
    """
    chosen, penalty = _package(package), check_number(penalty, "penalty", 0)
    return chosen.fit(chosen.prepare(read_design(formula, data)), penalty)


def convert_k(penalty: float, source: str, target: str, formula: str, data: Any) -> float:
    """Return the penalty at which `target` gives the coefficients that `source` gives.

    In the data's units a package adds ``k s_j²`` to entry j of the diagonal of X'X, with k as in
    `like` and ``s_j`` its divisor of column j. A conversion exists where one number makes the two
    diagonals equal.

    Parameters
    ----------
    penalty : float
        In the terms of `source`.
    source, target : str
        Names of packages, as in `like`.
    formula, data
        As in `ridgemodels.ridge`.

    Returns
    -------
    float

    Raises
    ------
    RidgeError
        If no such penalty exists; the message says why.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> rm.compat.convert_k(0.5, "lmridge", "MASS", "y ~ .", rm.datasets.load("cement"))
    6.5
    """
    pair, penalty = (_package(source), _package(target)), check_number(penalty, "penalty", 0)
    design = read_design(formula, data)
    if source == target:
        return penalty
    models = [package.prepare(design) for package in pair]
    if penalty == 0 or not (design.columns or any(m.penalize_intercept for m in models)):
        return penalty
    reasons = []
    if models[0].penalize_intercept != models[1].penalize_intercept and not _centred(design):
        shrinks, spares = (source, target) if pair[0].penalizes_intercept else (target, source)
        reasons.append(f"{shrinks} penalizes the intercept and {spares} does not")
    shares = _column_weights(models[0]) / _column_weights(models[1])
    if len(shares) and np.ptp(shares) > _SAME * shares.max():
        scaled, raw = (target, source) if pair[0].scaling == "none" else (source, target)
        reasons.append(
            f"{scaled} scales the columns and {raw} does not, and these columns differ in spread"
        )
    if reasons:
        raise RidgeError(
            f"No penalty makes {target} give the coefficients of {source}: "
            f"{'; '.join(reasons)}. Centre the response and standardize the regressors first, or "
            f"get those coefficients from rm.compat.like({source!r}, ...)."
        )
    share = float(shares.mean()) if len(shares) else 1.0
    return penalty * share * pair[0].unit(models[0]) / pair[1].unit(models[1])


def _column_weights(prepared: Prepared) -> Array:
    return prepared.problem.divisors(slice(1, None)) ** 2


def _centred(design: Design) -> bool:
    """Whether all means are 0, so that the intercept is 0 with or without a penalty."""
    factor = design.moments.about(np.zeros_like(design.moments.shift))[:, 1:]
    return bool(np.all(np.abs(factor[0]) <= _SAME * np.linalg.norm(factor, axis=0)))
