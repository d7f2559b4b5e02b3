"""From printed coefficients back to the convention and the k that made them."""

import html
import re
import textwrap
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, warn
from ridgemodels.compat._inputs import decompose, read_design
from ridgemodels.compat._packages import PACKAGES
from ridgemodels.compat._r_text import dropped
from ridgemodels.core.blocks import Array
from ridgemodels.core.search import log_grid
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.design.build import Design
from ridgemodels.design.names import name_key
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.formula.terms import INTERCEPT

# No two programs agree beyond this share of the largest coefficient, whatever they print.
_ARITHMETIC = 1e-11
_VALLEYS = 8
_CALLS = {
    "lmridge": 'lmridge(formula, data, K = {penalty}, scaling = "{scaling}")',
    "lrmest": "rid(formula, k = {penalty}, data = data)",
    "MASS": "lm.ridge(formula, data, lambda = {penalty})",
    "genridge": "ridge(formula, data, lambda = {penalty})",
    "ridge": 'linearRidge(formula, data, lambda = {penalty}, scaling = "{scaling}")',
    "glmnet": "glmnet(x, y, alpha = 0, lambda = {penalty})",
    "sklearn": "Ridge(alpha={penalty}, fit_intercept={intercept}).fit(X, y)",
    "statsmodels": "OLS(y, X).fit_regularized(alpha={penalty}, L1_wt=0)",
}
# The packages that offer all of our scalings, with their names for them.
_SCALINGS = {
    "lmridge": {"correlation": "sc", "sd": "scaled", "none": "centered"},
    "ridge": {"correlation": "corrForm", "sd": "scale", "none": "none"},
}


class _Candidate(NamedTuple):
    prepared: Prepared  # for "sd", that of "correlation", which has the same path
    scaling: str
    model_k: float
    error: float

    @property
    def k(self) -> float:
        return self.model_k * (self.prepared.nobs - 1 if self.scaling == "sd" else 1)


class Identified(pd.DataFrame):
    """A frame that prints its verdict. Whatever is derived from it is a plain frame."""

    __module__ = "ridgemodels.compat"

    def __repr__(self) -> str:
        # The calls are too long for a table, so only those of a first row that matches are shown.
        is_call = self.columns.isin(["ridgemodels", *PACKAGES])
        lines = [self.loc[:, ~is_call].to_string(), "", *textwrap.wrap(self._verdict, 88)]
        if len(self) and self.iloc[0].get("matches"):
            calls = self.iloc[0][is_call].dropna()
            lines += ["", *(f"{name:<12} {call}" for name, call in calls.items())]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return f"{self.to_html(na_rep='')}<p>{html.escape(self._verdict)}</p>"

    @property
    def _verdict(self) -> str:
        return self.attrs.get("verdict", "")


def identify(formula: str, data: Any, params: Any) -> pd.DataFrame:
    """Find the convention and the k behind a printed column of ridge coefficients.

    For each scaling, with the intercept free and penalized, this minimizes
    ``max_j |β_j(k) − params_j|`` over all ``k ≥ 0``.

    Parameters
    ----------
    formula, data
        As in `ridgemodels.ridge`.
    params : list, dict or Series
        The coefficients as printed, in the data's units: all of them in order, or some by
        name. Text such as ``"0.1200"`` keeps the trailing zeros that a float loses.

    Returns
    -------
    DataFrame
        A row per convention, best first: `scaling`, `penalize_intercept`, `k`, `max_error`,
        `matches`, then the call that gives that fit here and in each package that can.
        `matches` says that `max_error` is at most half a unit in the last decimal of the value
        with the most decimals; digits past the 11th of the largest value are not held against
        it. "sd" is "correlation" with k in other units, and follows it. Where k = 0 matches,
        every row has 0. ``attrs["verdict"]``, printed under the table, says whether no
        convention matches, one, or several.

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
    design = read_design(formula, data)
    if not design.columns:
        raise RidgeError("identify needs a regressor, and this formula has none. Add one.")
    places, values, tolerance = _read_printed(params, design)
    candidates, remarks = [], dropped(design.counts)
    for penalized in (False, True)[: 1 + design.intercept]:
        for scaling in ("correlation", "none"):
            try:
                prepared = decompose(design, scaling, penalized)
            except RidgeError as error:
                if scaling == "none":
                    raise
                remarks.append(f"The scaled conventions were not tried. {error}")
                continue
            k, miss = _closest(prepared, places, values, tolerance)
            names = ("correlation", "sd") if scaling == "correlation" else (scaling,)
            candidates += [_Candidate(prepared, name, k, miss) for name in names]
    if not any(one.model_k or one.prepared.problem.deficient for one in candidates):
        # All are least squares, so rounding error alone would decide their order.
        candidates = [one._replace(error=candidates[0].error) for one in candidates]
    candidates.sort(key=lambda one: one.error)

    table = Identified([_row(one, design, tolerance) for one in candidates])
    table.attrs["verdict"] = " ".join([_verdict(candidates, design, tolerance), *remarks])
    if not table["matches"].any():
        warn(table.attrs["verdict"])
    return table


def _read_printed(params: Any, design: Design) -> tuple[Array, Array, float]:
    """Return the values' places in ``[1, X]``, the values, and the error that rounding allows."""
    named = isinstance(params, Mapping) or (
        isinstance(params, pd.Series) and not pd.api.types.is_integer_dtype(params.index)
    )
    if named:
        names = [_column_name(key, design) for key, _ in params.items()]
        items = list(params.values() if isinstance(params, Mapping) else params.to_numpy())
        if not names or len(set(names)) < len(names):
            raise RidgeError("params must name at least one coefficient, and none twice.")
    else:
        names = design.reported
        items = list(params) if pd.api.types.is_list_like(params) else [params]
        if len(items) != len(names):
            raise RidgeError(
                f"params has {len(items)} values, and the model has {len(names)} coefficients: "
                f"{listing(names)}. Give them all in that order, or some in a dict by name."
            )
    printed = [_decimal(item, name) for item, name in zip(items, names, strict=True)]
    values = np.array(printed, dtype=float)
    last_place = min(0, *(int(value.as_tuple().exponent) for value in printed))
    tolerance = max(0.5 * 10.0**last_place, _ARITHMETIC * np.abs(values).max())
    places = pd.Index(design.reported).get_indexer(names) + (not design.intercept)
    return places, values, float(tolerance)


def _column_name(key: Any, design: Design) -> str:
    if key not in design.columns and key not in design.names.terms:
        key = _from_r(str(key), design.columns)
    other_spelling = key in ("(Intercept)", "const") and key not in design.columns
    name = design.names.find(INTERCEPT if other_spelling else key, "params")
    columns = design.names.columns_of(name)
    if len(columns) > 1:
        raise RidgeError(
            f"params names {name!r}, which has several coefficients. "
            f"Name each by itself: {listing(columns)}."
        )
    return columns[0]


def _from_r(name: str, columns: list[str]) -> str:
    """Translate a dummy's name as R prints it, ``gb`` for ``g[T.b]``, where only one fits."""
    # R counts raw powers from 1 and we from 0, so a basis keeps our numbers.
    dummies = (c for c in columns if not re.search(r"\b(poly|bs|cr|cc)\(", c))
    spelled = {c: re.sub(r"\[(?:T\.)?([^\]]*)\]", r"\1", c) for c in dummies}
    found = [column for column, in_r in spelled.items() if name_key(in_r) == name_key(name)]
    return found[0] if len(found) == 1 else name


def _decimal(item: Any, name: str) -> Decimal:
    try:
        value = Decimal(str(item).replace("−", "-"))
    except InvalidOperation:
        value = Decimal("NaN")
    if not (value.is_finite() and np.isfinite(float(value))):
        raise RidgeError(
            f"The coefficient of {name!r} must be a finite number; got {item!r}. "
            "To leave one out, give the others in a dict by name."
        )
    return value if isinstance(item, str | Decimal) else value.normalize()


def _closest(
    prepared: Prepared, places: Array, values: Array, tolerance: float
) -> tuple[float, float]:
    """Return the k with the least error, and that error."""
    problem = prepared.problem

    def error(ks: Array) -> Array:
        path = problem.params(Shrinkage.path(problem.spectrum, ks).f)
        return np.abs(problem.report_params(path)[places].T - values).max(axis=1)

    at_zero = float(error(np.zeros(1))[0])
    if at_zero <= tolerance or not problem.spectrum.rank:
        return 0.0, at_zero
    k, least = _minimize(error, log_grid(problem.spectrum, step=0.05))
    return (k, least) if least < at_zero * (1 - 1e-9) else (0.0, at_zero)


def _minimize(error: Callable[[Array], Array], logs: Array) -> tuple[float, float]:
    """Narrow down the grid's deepest valleys. Their floors are corners, so slopes are no help."""
    heights = np.r_[np.inf, error(np.exp(logs)), np.inf]
    floors = np.flatnonzero((heights[1:-1] < heights[:-2]) & (heights[1:-1] <= heights[2:]))
    found = []
    for at in floors[np.argsort(heights[floors + 1])[:_VALLEYS]]:
        points = logs
        for _ in range(14):  # each round is 16 times narrower, down to the spacing of floats
            points = np.linspace(points[max(at - 1, 0)], points[min(at + 1, len(points) - 1)], 33)
            errors = error(np.exp(points))
            at = errors.argmin()
        found.append((float(np.exp(points[at])), float(errors[at])))
    return min(found, key=lambda pair: pair[1])


def _row(candidate: _Candidate, design: Design, tolerance: float) -> dict[str, Any]:
    prepared, scaling = candidate.prepared, candidate.scaling
    options = f'scaling="{scaling}"'
    if prepared.penalize_intercept:
        options += ", penalize_intercept=True"
    return {
        "scaling": scaling,
        "penalize_intercept": prepared.penalize_intercept,
        "k": candidate.k,
        "max_error": candidate.error,
        "matches": candidate.error <= tolerance,
        "ridgemodels": f"rm.ridge(formula, data, {options}).fit(k={candidate.k:.12g})",
    } | {name: _call(name, candidate, design) for name in PACKAGES}


def _call(name: str, candidate: _Candidate, design: Design) -> str | None:
    package, prepared = PACKAGES[name], candidate.prepared
    if design.intercept and package.penalizes_intercept != prepared.penalize_intercept:
        return None
    if not design.intercept and package.without_intercept:
        return None
    if name in _SCALINGS:
        penalty, scaling = candidate.k, _SCALINGS[name][candidate.scaling]
    elif package.scaling == prepared.scaling:
        penalty, scaling = candidate.model_k / package.unit(prepared), ""
    else:
        return None
    fields = {"penalty": f"{penalty:.12g}", "scaling": scaling, "intercept": design.intercept}
    return _CALLS[name].format(**fields)


def _verdict(candidates: list[_Candidate], design: Design, tolerance: float) -> str:
    def describe(one: _Candidate) -> str:
        kind = "penalized" if one.prepared.penalize_intercept else "free"
        intercept = f" with a {kind} intercept" * design.intercept
        return f"scaling={one.scaling!r}{intercept} at k = {one.k:.6g}"

    matching = [one for one in candidates if one.error <= tolerance and one.scaling != "sd"]
    if not matching:
        lmridge = " For lmridge, which always centres, add the intercept and give a dict of slopes."
        return (
            f"No convention matches. The closest, {describe(candidates[0])}, is off by "
            f"{candidates[0].error:.3g}, where rounding allows {tolerance:.3g}. Check the rows, "
            "the formula and the order of the values, and that they are in the data's units "
            f"(genridge's are not).{lmridge * (not design.intercept)}"
        )
    if len(matching) == 1:
        twin = " ('sd' is the same fit, with k in other units)" * (matching[0].scaling != "none")
        return f"One convention matches: {describe(matching[0])}{twin}."
    if not any(one.k for one in matching):
        return "Several conventions match: this is least squares, k = 0, on which they agree."
    return (
        f"Several conventions match: {'; '.join(map(describe, matching))}. "
        "More coefficients, or more decimals, may tell them apart."
    )
