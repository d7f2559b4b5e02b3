"""lrmest's outputs, printed as R prints them. Its headings differ by function, slips included."""

from collections.abc import Mapping

import pandas as pd

from ridgemodels.compat import _r_text as r
from ridgemodels.compat.lrmest._algebra import BY_NAME
from ridgemodels.formula.terms import INTERCEPT

_DECIMALS = 4
_STARS = "*****"
# What ends the heading of the table, where it is not " Estimator*****".
_ENDINGS = {
    **dict.fromkeys(("ols", "ogols", "aur", "ogaur"), " Estimator******"),
    **dict.fromkeys(("rid", "ogre"), " Estimators*****"),
}
_MSE_HEADINGS = {
    **dict.fromkeys(("alte1", "ogalt1"), "****Mean Square Error value*****"),
    **dict.fromkeys(("rls", "ogrls"), "*****Mean square error value******"),
}
_OPTIMA = {
    "stochastic": "Comparison of Stochastic Restricted Type Estimators",
    "restricted": "Comparison of Restricted Type Estimators",
    "ridge": "Comparison of Ridge Type Estimators",
    "liu": "Comparison of Liu Type Estimators",
    "press": "Optimum Values of Prediction Sum of Square",
}


def fit(function: str, table: pd.DataFrame, mse: float, press: float | None) -> str:
    """Return one estimator at one k and d."""
    method = BY_NAME[function]
    title = method.title
    if function == method.og_name and function != "ogsrliu":
        title = "Ordinary Generalized " + title.removeprefix("Ordinary ")
    if method.restrictions:
        table = table.rename(columns={"p_value": "pvalue"})
    if function == "oglt2":
        table = table.rename(columns={"Estimate": ""})
    labels = ("(Intercept)" if name == INTERCEPT else name for name in table.index)
    ending = _ENDINGS.get(function, f" Estimator{_STARS}")
    parts = {_STARS + title + ending: r.frame(labels, table, _DECIMALS)}

    words = "Mean Square Error" if method.parameters == "kd" else "Mean square error"
    heading = _MSE_HEADINGS.get(function, _starred(f"{words} value"))
    parts[heading] = r.named(["MSE"], r.column([mse], None if function == "ogaur" else _DECIMALS))
    if press is not None:
        squares = "Square" if method.filter == "lte3" and method.adjusted else "Squares"
        body = r.matrix(r.numbered(1), [("PRESS", r.column([press], _DECIMALS))])
        parts[_starred(f"Prediction Sum of {squares} value")] = body
    return r.listed(parts)


def path(table: pd.DataFrame) -> str:
    """Return the MSE by an estimator's only parameter."""
    return r.frame(r.numbered(len(table)), table.rename(columns=dict.fromkeys("kd", "Parameter")))


def grid(table: pd.DataFrame) -> str:
    """Return a criterion with a row per d and a column per k."""
    columns = (
        (f"k={r.number(k, 15)}", r.column(map(_kept, table.iloc[:, at])))
        for at, k in enumerate(table.columns)
    )
    return r.matrix((f"d={r.number(d, 15)}" for d in table.index), columns)


def optima(tables: Mapping[str, pd.DataFrame]) -> str:
    parts = {}
    for name, table in tables.items():
        from_grid = table[["k", "d"]].notna().all(axis=1)
        shown = table.assign(value=table["value"].mask(from_grid, table["value"].map(_kept)))
        shown = shown.rename(columns={"value": "press" if name == "press" else "mse"})
        parts[_OPTIMA.get(name, name)] = r.frame(
            table.index, shown.add_prefix("Optimum_"), _DECIMALS
        )
    return r.listed(parts)


def collinearity(condition_number: float, vif: pd.Series) -> str:
    return r.listed(
        {
            _starred("Condition number"): f"[1] {r.number(condition_number)}",
            _starred("VIF"): r.frame(r.numbered(1), vif.to_frame().T),
        }
    )


def _starred(heading: str) -> str:
    return _STARS + heading + _STARS


def _kept(value: float) -> float:
    """Return what lrmest keeps of a grid's cell: the digits that it would print by itself."""
    return float(r.number(value).replace("NA", "nan"))
