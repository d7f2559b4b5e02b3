"""One penalty, given to every package."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_number
from ridgemodels.comparison import Comparison, compare
from ridgemodels.compat._inputs import read_design
from ridgemodels.compat._lmridge.fit import with_intercept
from ridgemodels.compat._packages import PACKAGES, Package
from ridgemodels.compat._r_text import dropped
from ridgemodels.design.build import Design
from ridgemodels.report.cells import format_numbers
from ridgemodels.results import RidgeResults
from ridgemodels.views.package_fit import PackageFit

_ROWS = ["scaling", "intercept", "k", "edf", "nobs"]
_MOST_SLOPES = 20


def crosscheck(formula: str, data: Any, k: float) -> Comparison:
    """Show the coefficients that each package gives for the same number, and why they differ.

    Parameters
    ----------
    formula, data
        As in `ridgemodels.ridge`.
    k : float
        Handed to each package of `like` as its own penalty.

    Returns
    -------
    Comparison
        `params` is terms by packages, in the data's units. The rows under them give the native
        model that equals each. The notes explain the differences, give the scaled slopes that
        genridge prints, and say why any package is absent.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> rm.compat.crosscheck("y ~ .", rm.datasets.load("cement"), 0.1).params.shape
    (5, 8)
    """
    k, design = check_number(k, "k", 0), read_design(formula, data)
    fits, absent = {}, {}
    for name, package in PACKAGES.items():
        try:
            prepared = package.prepare(with_intercept(design) if name == "lmridge" else design)
            fits[name] = package.fit(prepared, k)
        except RidgeError as error:
            absent[name] = error
    if not fits:
        raise absent["sklearn"]  # which asks the least of a design
    reasons = {name: _habit(PACKAGES[name], design) for name in fits}
    reasons |= {name: f"not shown. {error}" for name, error in absent.items()}
    notes = [
        "The row k is the penalty of the native model that gives the same coefficients.",
        *(
            f"{', '.join(name for name in reasons if reasons[name] == reason)}: {reason}"
            for reason in dict.fromkeys(reasons.values())
        ),
        *(_scaled_slopes(fits["genridge"]) if "genridge" in fits and design.columns else []),
        *dropped(design.counts),
    ]
    if k == 0:
        notes.insert(
            1, "At 0 nothing is shrunk, so neither scaling nor the penalty's units matter."
        )
    return compare(
        {name: _column(fit, design) for name, fit in fits.items()},
        below=None,
        stats=_ROWS,
        title=f"Coefficients for {design.response} when each package is given {k:g}",
        notes=notes,
    )


def _column(fit: RidgeResults, design: Design) -> PackageFit:
    intercept = "penalized" if fit.model.penalize_intercept else "free"
    # Not the native fit itself, whose tests and intervals are not the package's.
    return PackageFit(
        conf_int=None,
        params=fit.params[design.reported],
        scaling=fit.model.scaling,
        intercept=intercept if design.intercept else "none",
        k=fit.k,
        edf=fit.edf,
        nobs=fit.nobs,
    )


def _habit(package: Package, design: Design) -> str:
    if design.intercept:
        verb = "penalized like any other coefficient" if package.penalizes_intercept else "free"
        return f"{package.habit}. The intercept is {verb}."
    if package.name == "lmridge":
        return f"{package.habit}. It centres the data although the formula has no intercept."
    return f"{package.habit}."


def _scaled_slopes(fit: RidgeResults) -> list[str]:
    slopes = fit.params_scaled.to_numpy() / np.sqrt(fit.nobs)
    shown = ", ".join(format_numbers(slopes[:_MOST_SLOPES]))
    if len(slopes) > _MOST_SLOPES:
        shown += f" and {len(slopes) - _MOST_SLOPES:,} more"
    return [
        "All columns are in the data's units. genridge itself prints no intercept, and the "
        f"slopes of the scaled columns, as does MASS in $coef: {shown}."
    ]
