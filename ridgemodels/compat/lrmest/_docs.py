"""One description of each argument, added to the docstring of every function that takes it."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_ARGUMENTS = {
    "formula": ("str", "As in `ridgemodels.ridge`. Nothing is centred or scaled."),
    "data": ("table", "Rows with missing values are dropped."),
    "r": ("array_like of shape (m,)", "The values in ``r = Rβ + δ + v``."),
    "R": ("array_like of shape (m, p)", "Of rank m. A flat list gives it row by row."),
    "dpn": ("array_like of shape (m, m) or (m,)", "Ω, the covariance of v, or its diagonal."),
    "delt": ("array_like of shape (m,)", "δ, which never changes an estimate."),
    "k": ("float or array_like", "The ridge parameter."),
    "d": ("float or array_like", "Liu's parameter."),
    "aa": ("array_like of shape (p,)", "The diagonal of D."),
    **{f"aa{i}": ("array_like of shape (p,)", f"`aa` for type {i}.") for i in "123"},
    "press": ("bool", "Over several k and d, use PRESS in place of the MSE."),
}
# By the parameters that an estimator has.
_RETURNS = {
    "": "LrmestResults",
    "k": "LrmestResults or DataFrame\n    For several k, the columns `k` and `MSE`.",
    "d": "LrmestResults or DataFrame\n"
    "    For several d, the columns `d` and `MSE`, with each d clipped to [0, 1].",
    "kd": "LrmestResults or DataFrame\n"
    "    For several k or d, the criterion with a row per d and a column per k.",
}


def documented(function: F) -> F:
    """Add the Parameters section, and the Returns section unless it has its own."""
    names = inspect.signature(function).parameters
    text, heading, returns = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns\n")
    if not heading:
        returns = "-------\n" + _RETURNS["".join(name for name in "kd" if name in names)]
    entries = [
        f"{name} : {_ARGUMENTS[name][0]}\n{textwrap.indent(_ARGUMENTS[name][1], '    ')}"
        for name in names
    ]
    function.__doc__ = "\n".join([text, "\nParameters\n----------", *entries, "\nReturns", returns])
    return function
