"""One penalty, given to every package."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_number
from ridgemodels.comparison import Comparison, compare
from ridgemodels.compat._inputs import read_design
from ridgemodels.compat._lmridge.fit import with_intercept
from ridgemodels.compat._packages import PACKAGES, Package, find_package
from ridgemodels.compat._r_text import dropped
from ridgemodels.design.build import Design
from ridgemodels.report.cells import format_numbers
from ridgemodels.results import RidgeResults
from ridgemodels.views.package_fit import PackageFit
from ridgemodels.views.phrases import first_few

_ROWS = ["scaling", "intercept", "k", "edf", "nobs"]
_MOST_SLOPES = 20
_WEIGHTED = "Under weights, n is their sum, and lengths and standard deviations are weighted."


def crosscheck(
    formula: str,
    data: Any,
    k: float,
    *,
    packages: str | Iterable[str] | None = None,
    weights: Any = None,
    penalty_factor: Any = None,
    **rows: Any,
) -> Comparison:
    """Show the coefficients that each package gives for the same number, and why they differ.

    Parameters
    ----------
    formula, data
        As in `ridgemodels.ridge`.
    k : float
        Handed to each package of `like` as its own penalty.
    packages : str or list of str, optional
        The names to show, as in `like`; by default all.
    weights, penalty_factor, **rows : optional
        As in `like`. A package that cannot take them is left out.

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
    (5, 14)
    """
    k, chosen = check_number(k, "k", 0), _chosen(packages)
    design = read_design(formula, data, weights, **rows)
    fits, absent = _fit_each(chosen, design, k, penalty_factor)
    reasons = {name: _habit(PACKAGES[name], design) for name in fits}
    reasons |= {name: f"not shown. {reason}" for name, reason in absent.items()}
    notes = [
        "The row k is the penalty of the native model that gives the same coefficients.",
        *_grouped(reasons),
        *(_scaled_slopes(fits["genridge"]) if "genridge" in fits and design.columns else []),
        *([_WEIGHTED] if design.weights is not None else []),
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


def _chosen(names: Any) -> list[Package]:
    if names is None:
        return list(PACKAGES.values())
    several = isinstance(names, Iterable) and not isinstance(names, str)
    chosen = [find_package(name) for name in (names if several else [names])]
    if not chosen:
        raise RidgeError("packages must name at least one package. Leave it out to show all.")
    return chosen


def _fit_each(
    packages: list[Package], design: Design, k: float, penalty_factor: Any
) -> tuple[dict[str, RidgeResults], dict[str, str]]:
    """Return the fits, and why each other package has none."""
    fits, absent, failures = {}, {}, {}
    for package in packages:
        name = package.name
        own = with_intercept(design) if name == "lmridge" else design
        if obstacle := package.obstacle(own, penalty_factor, "it"):
            absent[name] = obstacle
            continue
        try:
            fits[name] = package.fit(package.prepare(own, penalty_factor), k)
        except RidgeError as error:
            absent[name], failures[name] = str(error), error
    if failures and not fits:
        # sklearn asks the least of a design, so its reason is the one to mend first.
        raise failures.get("sklearn", next(iter(failures.values())))
    if not fits:
        raise RidgeError(f"No package to show fits this model. {' '.join(_grouped(absent))}")
    return fits, absent


def _grouped(reasons: dict[str, str]) -> list[str]:
    """Return each reason once, after the packages that share it."""
    return [
        f"{', '.join(name for name in reasons if reasons[name] == reason)}: {reason}"
        for reason in dict.fromkeys(reasons.values())
    ]


def _column(fit: RidgeResults, design: Design) -> PackageFit:
    intercept = "penalized" if fit.model.penalize_intercept else "free"
    if not design.intercept:
        intercept = "none" if design.effects is None else "absorbed"
    # Not the native fit itself, whose tests and intervals are not the package's.
    return PackageFit(
        conf_int=None,
        params=fit.params[design.reported],
        scaling=fit.model.scaling,
        intercept=intercept,
        k=fit.k,
        edf=fit.edf,
        nobs=fit.nobs,
    )


def _habit(package: Package, design: Design) -> str:
    if design.effects is not None:
        return f"{package.habit}. It scales after absorbing the effects, and keeps singletons."
    if design.intercept:
        verb = "penalized like any other coefficient" if package.penalizes_intercept else "free"
        return f"{package.habit}. The intercept is {verb}."
    if package.name == "lmridge":
        return f"{package.habit}. It centres the data although the formula has no intercept."
    return f"{package.habit}."


def _scaled_slopes(fit: RidgeResults) -> list[str]:
    slopes = fit.params_scaled.to_numpy() / np.sqrt(fit.nobs)
    shown = first_few(format_numbers(slopes), _MOST_SLOPES)
    return [
        "All columns are in the data's units. genridge itself prints no intercept, and the "
        f"slopes of the scaled columns, as does MASS in $coef: {shown}."
    ]
