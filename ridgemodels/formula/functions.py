"""The functions that a formula can call: formulaic's, R's spellings, and mended ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce, wraps
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS

from ridgemodels import _limits
from ridgemodels.core.blocks import Array
from ridgemodels.formula.shifts import SHIFTS
from ridgemodels.formula.table import as_floats, kind_of
from ridgemodels.formula.values import Basis, Factor, as_basis, number, truth


@dataclass(frozen=True)
class Spread:
    """A count, mean and centred sum of squares: the state of `center` and `scale`."""

    count: int
    mean: float
    squares: float

    @classmethod
    def of(cls, values: Any) -> "Spread":
        present = _finite(values)
        present = present[~np.isnan(present)]
        mean = float(present.mean()) if len(present) else 0.0
        return cls(len(present), mean, float(np.sum((present - mean) ** 2)))

    def __add__(self, other: "Spread") -> "Spread":
        count, step = self.count + other.count, other.mean - self.mean
        share = other.count / max(count, 1)
        squares = self.squares + other.squares + step**2 * self.count * share
        return Spread(count, self.mean + step * share, squares)


def _finite(values: Any) -> Array:
    array = np.asarray(number(values), dtype=float)
    if array.ndim != 1:
        raise ValueError("it takes one column at a time")
    if np.isinf(array).any():
        raise ValueError("its argument has infinite values")
    return array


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
    return pd.Series((_finite(x) - middle) / (1.0 if scale is False else scale))


def _center(x: Any, *, _state: dict) -> Any:
    return _scale(x, scale=False, _state=_state)


def _standardize(
    x: Any, center: Any = True, rescale: Any = True, ddof: int = 0, *, _state: dict
) -> Any:
    return _scale(x, center, rescale, ddof, _state=_state)


def _basis(transform: Callable[..., Any]) -> Callable[..., Basis]:
    """Give one of formulaic's bases the rows that are present, and refuse a runaway size."""

    @wraps(transform)
    def call(x: Any, *args: Any, _state: dict, **options: Any) -> Basis:
        values = _finite(x)
        present = ~np.isnan(values)
        sizes = [*args[:1], options.get("degree"), options.get("df")]
        size = max((int(size) for size in sizes if isinstance(size, int | np.integer)), default=1)
        _limits.check_columns(size, "This basis")
        _limits.check_cells(len(values), size, "This basis", "Ask for fewer columns.")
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


def _check_degree(values: Array, degree: Any = 1, raw: bool = False) -> None:
    if not isinstance(degree, int | np.integer) or degree < 1:
        raise ValueError("poly takes one column and a whole, positive degree")
    if not raw and len(pd.unique(values)) <= degree:
        raise ValueError("the degree must be less than the number of distinct values")


def _categorical(x: Any, contrasts: Any = None, *, levels: Any = None) -> Factor:
    factor = x if isinstance(x, Factor) else Factor(pd.Series(x))
    if levels is not None:
        if not pd.api.types.is_list_like(levels) or len(set(levels)) < len(levels):
            raise ValueError("levels must list each value once, as in levels=['a', 'b']")
        factor = replace(factor, levels=list(levels), first=None)
    return factor if contrasts is None else replace(factor, contrasts=contrasts)


def _factor(x: Any, levels: Any = None) -> Factor:
    return _categorical(x, levels=levels)


def _relevel(x: Any, ref: Any) -> Factor:
    return replace(_categorical(x), first=ref)


def _log(x: Any, base: float | None = None) -> Any:
    return np.log(x) if base is None else np.log(x) / np.log(base)


def _ifelse(test: Any, yes: Any, no: Any) -> pd.Series:
    test = pd.Series(truth(test), dtype="boolean")
    sides = [
        pd.Series(side if np.ndim(side) else [side])
        for side in (x.values if isinstance(x, Factor) else x for x in (yes, no))
    ]
    if any(len(side) not in (1, len(test)) for side in sides):
        raise ValueError("its test and its two choices must each have a value for every row")
    numeric = all(kind_of(side) in ("numbers", "nothing") for side in sides)
    yes, no = (as_floats(side) if numeric else side.to_numpy(dtype=object) for side in sides)
    chosen = pd.Series(np.where(test.to_numpy(dtype=bool, na_value=False), yes, no))
    chosen = chosen.mask(test.isna().to_numpy())
    # So that C() of it has the levels 1 and 2, rather than 1.0 and 2.0.
    return chosen.astype("Int64") if all(side.dtype.kind in "iu" for side in sides) else chosen


def _as_numeric(x: Any) -> pd.Series:
    values = x.values if isinstance(x, Factor) else pd.Series(x)
    if isinstance(x, Factor) or isinstance(values.dtype, pd.CategoricalDtype):
        raise ValueError("R would give a factor's level numbers; convert the column in the table")
    if kind_of(values) == "dates":
        raise ValueError("dates have no one unit; use (x - x.min()).dt.days, or x.dt.year")
    return pd.Series(as_floats(pd.to_numeric(values)))


def _unary(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """NumPy would take a second argument for the place to write the result."""

    def call(*args: Any) -> Any:
        if len(args) != 1:
            raise ValueError("it takes one argument")
        return function(*args)

    return call


def _summary(function: Callable[[Array], Any]) -> Callable[..., Any]:
    """Reduce one column to a number. Missing values are skipped, as with R's ``na.rm=TRUE``."""

    def call(x: Any, *others: Any, na_rm: bool = True) -> Any:
        if others:
            raise ValueError("it takes one column; pmin and pmax compare several, row by row")
        values = np.asarray(x, dtype=float)
        present = values[~np.isnan(values)] if na_rm else values
        return function(present) if len(present) else np.nan

    return call


def _combine(*items: Any) -> list[Any]:
    """R's ``c``, which flattens: ``c(1:3, 12)`` has four numbers."""
    parts = [item.tolist() if isinstance(item, np.ndarray) else item for item in items]
    return [each for part in parts for each in (part if isinstance(part, list) else [part])]


def _identity(x: Any) -> Any:
    return x


_UFUNCS = (
    "abs exp expm1 exp2 log10 log2 log1p sqrt sin cos tan sinh cosh tanh asin acos atan asinh "
    "acosh atanh floor trunc sign"
)

# A row's value depends on that row alone, so these also work one partition at a time.
ROW_WISE: dict[str, Any] = {
    **{name: _unary(getattr(np, name)) for name in _UFUNCS.split()},
    **{name: TRANSFORMS[name] for name in ("Treatment", "Poly", "Sum", "Helmert", "Diff")},
    "I": _identity,
    "C": _categorical,
    "factor": _factor,
    "as.factor": _factor,
    "relevel": _relevel,
    "onehot": lambda x: _categorical(x),
    "offset": _unary(number),
    "log": _log,
    "exp10": lambda x: np.power(10.0, x),
    "ceiling": _unary(np.ceil),
    "round": lambda x, digits=0: np.round(x, digits),
    "pmin": lambda *columns: reduce(np.minimum, columns),
    "pmax": lambda *columns: reduce(np.maximum, columns),
    "ifelse": _ifelse,
    "is.na": lambda x: pd.isna(x.values if isinstance(x, Factor) else x),
    "as.numeric": _as_numeric,
    "c": _combine,
}
# These remember the whole sample's mean and spread, which merge across partitions.
SPREAD: dict[str, Any] = {"center": _center, "scale": _scale, "standardize": _standardize}
BASES: dict[str, Any] = {
    name: _basis(TRANSFORMS[name]) for name in ("poly", "bs", "cc", "cr", "cs")
}
FUNCTIONS: dict[str, Any] = {
    **ROW_WISE,
    **SPREAD,
    **BASES,
    **SHIFTS,
    **{name: _summary(getattr(np, name)) for name in ("mean", "median", "min", "max", "sum")},
    "sd": _summary(lambda x: np.std(x, ddof=1) if len(x) > 1 else np.nan),
}
CONSTANTS: dict[str, Any] = {
    **{
        name: TRANSFORMS[name]
        for name in ("np", "contr", "Treatment", "Poly", "Sum", "Helmert", "Diff")
    },
    "TRUE": True,
    "FALSE": False,
    "NA": np.nan,
    "pi": np.pi,
    "float": float,
    "int": int,
    "str": str,
}
FACTOR_MAKERS = ("C", "factor", "as.factor", "relevel", "onehot")

OTHER_SPELLINGS = {
    "ns": "Use cr(x, df=3, constraints='center') for a natural cubic spline.",
    "cut": "Bin the column in the table, with pd.cut.",
    "as.character": "Use C(x) to make a column's values levels.",
    "interaction": "Write a:b.",
    "ordered": "Use C(x, contr.poly) for R's coding of an ordered factor.",
    "as.integer": "Use trunc(x).",
    "cumsum": "Write x.cumsum().",
    "var": "Write I(sd(x)^2).",
    "quantile": "Write x.quantile(0.25).",
    "rank": "Write x.rank().",
    "ave": "Write x.groupby(g).transform('mean').",
    "cbind": "Fit one response at a time, and join regressors with +.",
}
