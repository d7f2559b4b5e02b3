"""Polynomials and splines: formulaic's, made safe, and R's natural spline."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS

from ridgemodels import _limits
from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates
from ridgemodels.formula.values import Basis, as_basis, finite

_PLACES = ("knots", "Boundary_knots", "lower_bound", "upper_bound")


def _basis(transform: Callable[..., Any]) -> Callable[..., Basis]:
    """Give a basis the rows that are present, and refuse a runaway size."""

    @wraps(transform)
    def call(x: Any, *args: Any, _state: dict, **options: Any) -> Basis:
        values = finite(x, _state)
        present = ~np.isnan(values)
        sizes = [*args[:1], options.get("degree"), options.get("df")]
        size = max((int(size) for size in sizes if isinstance(size, int | np.integer)), default=1)
        _limits.check_columns(size, "This basis")
        _limits.check_cells(len(values), size, "This basis", "Ask for fewer columns.")
        for name in _PLACES:
            if options.get(name) is not None and not _state.get("ticks"):
                places = _places(options[name], x)
                options[name] = places[0] if name.endswith("bound") else places
        if transform is TRANSFORMS["bs"]:
            _read_as_r(options)
        if present.any() or "fields" not in _state:
            if transform is TRANSFORMS["poly"] and not _state:
                _check_degree(values[present], *args, **options)
            built = as_basis(transform(values[present], *args, _state=_state, **options))
            _state["fields"] = built.fields
        out = np.full((len(values), len(_state["fields"])), np.nan, order="F")
        if present.any():
            out[present] = built.values
        return Basis(out, _state["fields"])

    return call


def _places(given: Any, x: Any) -> list[float]:
    """Return one knot or several, in order, on the scale of `x`."""
    places = pd.Series(list(given) if pd.api.types.is_list_like(given) else [given])
    if dates.holds_dates(x):
        places = pd.Series(dates.as_days(dates.read_like(places, dates.regular(pd.Series(x)))))
    return sorted(places.astype(float))


def _read_as_r(options: dict[str, Any]) -> None:
    if "Boundary_knots" in options:
        options["lower_bound"], options["upper_bound"] = options.pop("Boundary_knots")
    if "intercept" in options:
        options["include_intercept"] = options.pop("intercept")


def _check_degree(values: Array, degree: Any = 1, raw: bool = False) -> None:
    if not isinstance(degree, int | np.integer) or degree < 1:
        raise ValueError("poly takes one column and a whole, positive degree")
    if not raw and len(pd.unique(values)) <= degree:
        raise ValueError("the degree must be less than the number of distinct values")


def _ns(
    x: Array,
    df: int | None = None,
    knots: Any = None,
    intercept: bool = False,
    Boundary_knots: Any = None,
    *,
    _state: dict,
) -> dict[int, Array]:
    """The cubic B-splines' combinations that do not bend at the boundary, and go straight on."""
    from scipy.interpolate import BSpline  # slow to import, and seldom needed

    if "knots" not in _state:
        _state["knots"] = _natural_knots(x, df, knots, intercept, Boundary_knots)
    knots = _state["knots"]
    ends = knots[[0, -1]]
    splines = BSpline(
        np.pad(knots, 3, "edge"), np.eye(len(knots) + 2)[:, 0 if intercept else 1 :], 3
    )
    # Ridge depends on the basis, and Householder's completion is the one that R's columns have.
    unbent = np.linalg.qr(splines(ends, 2).T + 0.0, mode="complete")[0][:, 2:]
    inside = np.clip(x, *ends)
    values = (splines(inside) + (x - inside)[:, None] * splines(inside, 1)) @ unbent
    return dict(enumerate(values.T, start=1))


def _natural_knots(x: Array, df: Any, inner: Any, intercept: bool, boundary: Any) -> Array:
    """Return the boundary knots, with the inner ones between: by default, at quantiles."""
    low, high = (x.min(), x.max()) if boundary is None else boundary
    if inner is None:
        count = 0 if df is None else df - 1 - bool(intercept)
        if count < 0 or count % 1:
            raise ValueError(f"df must be a whole number of at least {1 + bool(intercept)}")
        shares = np.linspace(0, 1, int(count) + 2)[1:-1]
        inner = np.quantile(x[(x >= low) & (x <= high)], shares)
    knots = np.r_[low, np.sort(np.array(inner, dtype=float, ndmin=1)), high]
    if not (low < knots[1:].min() and knots[:-1].max() < high):
        raise ValueError(
            f"its knots must lie strictly between {low:g} and {high:g}; lower df, or give knots"
        )
    return knots


BASES: dict[str, Any] = {
    **{name: _basis(TRANSFORMS[name]) for name in ("poly", "bs", "cc", "cr", "cs")},
    "ns": _basis(_ns),
}
