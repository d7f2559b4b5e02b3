"""The functions that a formula can call: formulaic's, R's spellings, and mended ones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS

from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates, factors
from ridgemodels.formula.arithmetic import span
from ridgemodels.formula.bases import BASES
from ridgemodels.formula.kinds import as_floats, as_series, holds_numbers, is_long, kind_of
from ridgemodels.formula.marks import is_mark
from ridgemodels.formula.shifts import SHIFTS
from ridgemodels.formula.values import Factor, finite, number, truth, values_of


@dataclass(frozen=True)
class Spread:
    """A count, mean and centred sum of squares: the state of `center` and `scale`."""

    count: int
    mean: float
    squares: float

    @classmethod
    def of(cls, values: Any) -> "Spread":
        present = finite(values, {})
        present = present[~np.isnan(present)]
        mean = float(present.mean()) if len(present) else 0.0
        return cls(len(present), mean, float(np.sum((present - mean) ** 2)))

    def __add__(self, other: "Spread") -> "Spread":
        count, step = self.count + other.count, other.mean - self.mean
        share = other.count / max(count, 1)
        squares = self.squares + other.squares + step**2 * self.count * share
        return Spread(count, self.mean + step * share, squares)


def _scale(x: Any, center: Any = True, scale: Any = True, ddof: int = 1, *, _state: dict) -> Any:
    if "spread" not in _state:
        _state["spread"] = Spread.of(x)
    spread = _state["spread"]
    middle = spread.mean if center is True else float(center)
    if scale is True:
        squares = spread.squares + spread.count * (spread.mean - middle) ** 2
        if spread.count and not squares:
            raise ValueError("its argument is constant, so it cannot be scaled")
        scale = np.sqrt(squares / max(spread.count - ddof, 1))
    return pd.Series((finite(x, _state) - middle) / (1.0 if scale is False else scale))


def _center(x: Any, *, _state: dict) -> Any:
    return _scale(x, scale=False, _state=_state)


def _standardize(
    x: Any, center: Any = True, rescale: Any = True, ddof: int = 0, *, _state: dict
) -> Any:
    return _scale(x, center, rescale, ddof, _state=_state)


def _log(x: Any, base: float | None = None) -> Any:
    return np.log(x) if base is None else np.log(x) / np.log(base)


def _ifelse(test: Any, yes: Any, no: Any) -> pd.Series:
    test = pd.Series(truth(test), dtype="boolean")
    sides = [as_series(values_of(side)) for side in (yes, no)]
    if any(len(side) not in (1, len(test)) for side in sides):
        raise ValueError("its test and its two choices must each have a value for every row")
    numeric = all(holds_numbers(side) for side in sides)
    whole = all(side.dtype.kind in "iu" for side in sides)
    if all(kind_of(side) == "dates" for side in sides):
        sides = [dates.on_the_clock(side) for side in sides]
    numeric = numeric and not (whole and any(map(is_long, sides)))
    yes, no = (as_floats(side) if numeric else side.to_numpy(dtype=object) for side in sides)
    chosen = pd.Series(np.where(test.to_numpy(dtype=bool, na_value=False), yes, no))
    chosen = chosen.mask(test.isna().to_numpy())
    # So that C() of it has the levels 1 and 2, rather than 1.0 and 2.0.
    return chosen.astype("Int64") if whole else chosen


def _as_numeric(x: Any) -> pd.Series:
    values = pd.Series(values_of(x))
    if isinstance(x, Factor) or isinstance(values.dtype, pd.CategoricalDtype):
        raise ValueError("R would give a factor's level numbers; convert the column in the table")
    if kind_of(values) == "dates":
        raise ValueError(f"dates have no one unit; {dates.as_numbers_hint(values)}")
    if kind_of(values) == "text":
        values = values.astype(object).mask(values.map(is_mark).astype(bool))
    return pd.Series(as_floats(pd.to_numeric(values)))


def _as_date(x: Any) -> Any:
    """Read ISO text, as in '2020-01-31'."""
    if np.ndim(x) and dates.holds_dates(x):
        return dates.on_the_clock(pd.Series(x)).dt.normalize()
    values = as_series(x)
    if kind_of(values) != "text":
        raise ValueError("it takes text such as '2020-01-31'")
    found = pd.to_datetime(values, format="%Y-%m-%d")
    return found if np.ndim(x) else found[0]


def _seq(first: float, last: float, by: float | None = None) -> Array:
    if by is None:
        return span(first, last)
    if not by or (last - first) / by < 0:
        raise ValueError("by must lead from its first number to its last")
    return first + by * span(0, (last - first) / by)


def _unary(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """NumPy would take a second argument for the place to write the result."""

    def call(*args: Any) -> Any:
        if len(args) != 1:
            raise ValueError("it takes one argument")
        return function(*args)

    return call


def _summary(method: str) -> Callable[..., Any]:
    """Reduce one column to a number. Missing values are skipped, as with R's ``na.rm=TRUE``."""

    def call(x: Any, *others: Any, na_rm: bool = True) -> Any:
        if others:
            raise ValueError("it takes one column; pmin and pmax compare several, row by row")
        if dates.holds_dates(x):
            values = dates.on_the_clock(pd.Series(x))
        elif is_long(x) and method in ("min", "max"):
            values = x
        else:
            values = pd.Series(np.ravel(np.asarray(number(x), dtype=float)))
        return getattr(values, method)(skipna=na_rm) if values.count() else np.nan

    return call


def _quantile(x: Any, probs: Any = (0, 0.25, 0.5, 0.75, 1), *, na_rm: bool = True) -> Any:
    values = dates.on_the_clock(pd.Series(x)) if dates.holds_dates(x) else pd.Series(x, dtype=float)
    found = values.quantile(probs)
    return found.to_numpy() if np.ndim(probs) else found


def _combine(*items: Any) -> list[Any]:
    """R's ``c``, which flattens: ``c(1:3, 12)`` has four numbers."""
    parts = [item.tolist() if isinstance(item, np.ndarray) else item for item in items]
    return [each for part in parts for each in (part if isinstance(part, list) else [part])]


def _identity(x: Any) -> Any:
    return x


_CONTRASTS = {name: TRANSFORMS[name] for name in ("Treatment", "Poly", "Sum", "Helmert", "Diff")}
_UFUNCS = (
    "abs exp expm1 exp2 log10 log2 log1p sqrt sin cos tan sinh cosh tanh asin acos atan asinh "
    "acosh atanh floor trunc sign"
)

# A row's value depends on that row alone, so these also work one partition at a time.
ROW_WISE: dict[str, Any] = {
    **{name: _unary(getattr(np, name)) for name in _UFUNCS.split()},
    **_CONTRASTS,
    "I": _identity,
    "C": factors.categorical,
    "factor": factors.factor,
    "as.factor": factors.factor,
    "relevel": factors.relevel,
    "onehot": lambda x: factors.categorical(x),
    "offset": _unary(number),
    "log": _log,
    "exp10": lambda x: np.power(10.0, x),
    "ceiling": _unary(np.ceil),
    "round": lambda x, digits=0: np.round(x, digits),
    "pmin": lambda *columns: reduce(np.minimum, columns),
    "pmax": lambda *columns: reduce(np.maximum, columns),
    "ifelse": _ifelse,
    "is.na": lambda x: pd.isna(values_of(x)),
    "as.numeric": _as_numeric,
    "as.Date": _as_date,
    "seq": _seq,
    "c": _combine,
}
# These remember the whole sample's mean and spread, which merge across partitions.
SPREAD: dict[str, Any] = {"center": _center, "scale": _scale, "standardize": _standardize}
# These too keep what they learn from the fitted rows.
REMEMBERING: dict[str, Any] = {**SPREAD, **BASES, "cut": factors.cut}
SUMMARIES: dict[str, Any] = {
    **{name: _summary(name) for name in ("mean", "median", "min", "max", "sum", "var")},
    "sd": _summary("std"),
}
FUNCTIONS: dict[str, Any] = {
    **ROW_WISE,
    **REMEMBERING,
    **SHIFTS,
    **SUMMARIES,
    "quantile": _quantile,
    "interaction": factors.interaction,
}
CONSTANTS: dict[str, Any] = {
    **_CONTRASTS,
    "contr": TRANSFORMS["contr"],
    "np": np,
    "TRUE": True,
    "FALSE": False,
    "NA": np.nan,
    "Inf": np.inf,
    "pi": np.pi,
    "float": float,
    "int": int,
    "str": str,
}
FACTOR_MAKERS = ("C", "factor", "as.factor", "relevel", "onehot", "interaction")

_OTHER_SPELLINGS = {
    "as.character": "Use C(x) to make a column's values levels.",
    "i": "Use C(g) for a factor's dummies, and C(g):x for a slope in each level.",
    "ordered": "Use C(x, contr.poly) for R's coding of an ordered factor.",
    "as.integer": "Use trunc(as.numeric(x)).",
    "ln": "Write log(x).",
    "dlog": "Write diff(log(x)).",
    "F": "Write lead(x).",
    "shift": "Write lag(x) or lead(x).",
    "year": "Write x.dt.year.",
    "month": "Write C(x.dt.month) for a dummy for each month.",
    "s": "Use ns(x, df=4) for a spline.",
    "cumsum": "Write x.cumsum(), which runs down all the rows as they stand.",
    "rank": "Write x.rank().",
    "ave": "Write x.groupby(g).transform('mean') for each group's mean.",
    "cbind": "Fit one response at a time, and join regressors with +.",
}


def hint_for(word: str) -> str:
    """Say what to write for an unknown function. A name that is merely near may mean another."""
    if word in _OTHER_SPELLINGS:
        return _OTHER_SPELLINGS[word]
    same = [name for name in FUNCTIONS if sorted(name.casefold()) == sorted(word.casefold())]
    if same:
        return f"Did you mean {same[0]!r}?"
    return "Define it before the call, or pass it in context={...}."
