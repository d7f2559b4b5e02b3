"""From printed coefficients back to the convention and the k that made them."""

import html
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, warn
from ridgemodels.compat._inexact import inexact_squares, single_precision_reach
from ridgemodels.compat._inputs import decompose, need_regressors, read_design
from ridgemodels.compat._matching import Closest, closest
from ridgemodels.compat._packages import PACKAGES, Package
from ridgemodels.compat._printed import Printed, read_printed
from ridgemodels.compat._r_text import dropped
from ridgemodels.compat._verdict import verdict
from ridgemodels.core.blocks import Array
from ridgemodels.design.build import Design
from ridgemodels.fitting.prepared import Prepared

_SINGLE_PRECISION = (
    "That allows for errors beyond rounding in the last digits, as small as those of data held in "
    "single precision (Stata's default) or of a solver that has nearly converged."
)
_INTERCEPT_LAST = "That reads the last value as the intercept, where Stata prints it."


class Identified(pd.DataFrame):
    """A frame that prints its verdict. Whatever is derived from it is a plain frame."""

    __module__ = "ridgemodels.compat"

    def __repr__(self) -> str:
        # The calls are too long for a table, so only those of a first row that matches are shown.
        is_call = self.columns.isin(["ridgemodels", *PACKAGES])
        lines = [self.loc[:, ~is_call].to_string(), "", *textwrap.wrap(self._verdict, 88)]
        if len(self) and self.iloc[0].get("matches"):
            calls = self.iloc[0][is_call].dropna()
            calls = calls.str.replace("\n", "\n" + " " * 13)
            lines += ["", *(f"{name:<12} {call}" for name, call in calls.items())]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return f"{self.to_html(na_rep='')}<p>{html.escape(self._verdict)}</p>"

    @property
    def _verdict(self) -> str:
        return self.attrs.get("verdict", "")


def identify(
    formula: str,
    data: Any,
    params: Any,
    *,
    weights: Any = None,
    penalty_factor: Any = None,
    **rows: Any,
) -> pd.DataFrame:
    """Find the convention and the k behind a printed column of ridge coefficients.

    For each scaling, with the intercept free and penalized, this minimizes
    ``max_j |β_j(k) − params_j| / t_j`` over all ``k ≥ 0``, where ``t_j`` is half a unit in the
    last printed digit of value j. If nothing matches, it allows for data held in single precision,
    then tries a list with the intercept last, then asks whether glmnet could have stopped at these
    values before converging. The verdict says which of these it needed.

    Parameters
    ----------
    formula, data
        As in `ridgemodels.ridge`.
    params : list, str, dict or Series
        The coefficients as printed, in the data's units: all of them in order, or some by
        name. Text such as ``"0.1200"`` or ``"6.136403e+01"`` shows its own last digit. Floats are
        taken to share a number of decimals, or of significant digits.
    weights, penalty_factor, **rows : optional
        As in `like`.

    Returns
    -------
    DataFrame
        A row per convention, best first: `scaling`, `penalize_intercept`, `k`, `max_error`,
        `matches`, then the call that gives that fit here and in each package that can.
        `matches` says that every value is within its tolerance; digits past the 10th of the
        largest term are not held against it. "sd" is "correlation" with k in other units, and
        follows it. Where k = 0 matches, every row has 0. ``attrs["verdict"]``, printed under the
        table, says whether no convention matches, one, or several.

    Warns
    -----
    RidgeWarning
        If nothing matches.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> printed = [5.7935, 2.1333, 1.0937, 0.6974, 0.4278]
    >>> best = rm.compat.identify("y ~ .", rm.datasets.load("cement"), printed).iloc[0]
    >>> best["scaling"], bool(best["penalize_intercept"]), round(float(best["k"]), 4)
    ('none', True, 0.012)
    """
    design = read_design(formula, data, weights, **rows)
    need_regressors(design.columns, "identify")
    printed = read_printed(params, design)
    models, untried = _conventions(design, penalty_factor)
    found, remarks = _search(models, printed)
    if not any(one.k or one.prepared.problem.deficient for one in found):
        # All are least squares, so rounding error alone would decide their order.
        found = [found[0]._replace(prepared=one.prepared) for one in found]
    found.sort(key=lambda one: one.misfit)

    options = {"weights": weights, "penalty_factor": penalty_factor, **rows}
    table = Identified([row for one in found for row in _rows(one, options)])
    sentences = [verdict(found, printed), *remarks, *dropped(design.counts), *untried]
    table.attrs["verdict"] = " ".join(sentences)
    if not any(one.matches for one in found):
        warn(table.attrs["verdict"])
    return table


def _conventions(design: Design, penalty_factor: Any) -> tuple[list[Prepared], list[str]]:
    """Return a model for each convention, and why any is missing."""
    models, untried = [], []
    for penalized in (False, True) if design.intercept else (False,):
        for scaling in ("correlation", "none"):
            try:
                models.append(decompose(design, scaling, penalized, penalty_factor))
            except RidgeError as error:
                if scaling == "none":
                    raise
                untried.append(f"The scaled conventions were not tried. {error}")
    return models, untried


def _search(models: list[Prepared], printed: Printed) -> tuple[list[Closest], list[str]]:
    """Return the fits under the strictest reading that matches, and what that reading assumes."""
    readings: list[tuple[Printed, list[str]]] = [(printed, [])]
    if models[0].design.intercept and not printed.named and len(printed.values) > 2:
        readings.append((printed.with_intercept_last(), [_INTERCEPT_LAST]))
    unmatched = []
    for reading, remarks in readings:
        strict = [closest(model, reading, reading.tolerances) for model in models]
        if any(one.matches for one in strict):
            return strict, remarks
        squares = inexact_squares(models[0].design)
        loose = [_in_single_precision(one, reading, squares) for one in strict]
        if any(one.matches for one in loose):
            return loose, [*remarks, _SINGLE_PRECISION]
        unmatched.append(strict)
    return unmatched[0], []


def _in_single_precision(strict: Closest, printed: Printed, squares: Array) -> Closest:
    reach = single_precision_reach(strict.prepared, strict.k, printed.places, squares)
    if strict.misfit > np.max(1 + reach / printed.tolerances):  # no k is near enough
        return strict
    loose = closest(strict.prepared, printed, printed.tolerances + reach)
    # The reach grows as k falls, so it must hold at the k that it leads to.
    there = single_precision_reach(strict.prepared, loose.k, printed.places, squares)
    return loose._replace(allowed=printed.tolerances + np.minimum(reach, there))


def _rows(fit: Closest, given: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a convention's row, then for "correlation" that of "sd", which has the same path."""
    prepared, rows = fit.prepared, []
    ks = {prepared.scaling: fit.k}
    if prepared.scaling == "correlation":
        ks["sd"] = fit.k * (prepared.nobs - 1)
    for scaling, k in ks.items():
        options = [f'scaling="{scaling}"']
        if prepared.penalize_intercept:
            options.append("penalize_intercept=True")
        options += [f"{name}={name}" for name, value in given.items() if value is not None]
        row = {
            "scaling": scaling,
            "penalize_intercept": prepared.penalize_intercept,
            "k": k,
            "max_error": fit.errors.max(),
            "matches": fit.matches,
            "ridgemodels": f"rm.ridge(formula, data, {', '.join(options)}).fit(k={k:.12g})",
        }
        rows.append(
            row | {name: _call(one, prepared, ks, scaling) for name, one in PACKAGES.items()}
        )
    return rows


def _call(package: Package, prepared: Prepared, ks: dict[str, float], scaling: str) -> str | None:
    """Return the package's call for the fit that has these k under each scaling, if it has one."""
    if not package.can_fit(prepared):
        return None
    k = ks.get(scaling if package.scalings else package.scaling)
    return None if k is None else package.spell(prepared, k / package.unit(prepared), scaling)
