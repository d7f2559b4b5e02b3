"""`lag`, `lead` and `diff`: values from other periods."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels.formula import arithmetic
from ridgemodels.formula.frames import EXACT
from ridgemodels.formula.kinds import as_floats, holds_numbers, take
from ridgemodels.formula.panel import Grid
from ridgemodels.formula.values import Basis, Factor, values_of


@dataclass(frozen=True)
class Site:
    """What one call needs beside its arguments. Without a `grid`, values move by row.

    `stem`, such as "lag(x", begins a range's column names; it is None inside another call.
    `state` is told how many periods back the call looks.
    """

    grid: Grid | None
    stem: str | None
    state: dict[str, Any]


def _lag(x: Any, k: Any = 1, *, _site: Site) -> Any:
    _site.state["lags"] = tuple(_periods(k))
    return _each(k, lambda steps: _moved(x, steps, _site), _site)


def _lead(x: Any, k: Any = 1, *, _site: Site) -> Any:
    _site.state["lags"] = tuple(-steps for steps in _periods(k))
    return _each(k, lambda steps: _moved(x, -steps, _site), _site)


def _diff(x: Any, k: Any = None, differences: Any = 1, *, lag: Any = 1, _site: Site) -> Any:
    if isinstance(x, Factor):
        raise ValueError("a difference needs numbers, not levels")
    if differences not in range(1, 101):
        raise ValueError("differences must be a whole number from 1 to 100")

    def change(steps: int) -> Any:
        if steps < 1:
            raise ValueError("a difference spans at least 1 period")
        values = _column(x)
        for _ in range(int(differences)):
            values = arithmetic.calculate("Sub", values, _moved(values, steps, _site))
        return values

    return _each(lag if k is None else k, change, _site)


def _periods(given: Any) -> list[int]:
    counts = list(given) if pd.api.types.is_list_like(given) else [given]
    if not counts or not all(
        isinstance(k, Real) and abs(float(k)) < EXACT and k % 1 == 0 for k in counts
    ):
        raise ValueError("it takes a whole number of periods, or several, as in 0:4 or c(1, 4)")
    return [int(k) for k in counts]


def _each(given: Any, column: Callable[[int], Any], site: Site) -> Any:
    """Return one column, or a range's columns."""
    counts = _periods(given)
    first = column(counts[0])
    if not pd.api.types.is_list_like(given):
        return first
    if site.stem is None:
        raise ValueError("a range of periods must be the outermost call, as in lag(log(x), 1:4)")
    if len(set(counts)) < len(counts):
        raise ValueError("it names one period twice")
    levels = isinstance(first, Factor) or isinstance(first.dtype, pd.CategoricalDtype)
    if levels or not holds_numbers(first):
        raise ValueError("a range takes one column of numbers, so write a term for each period")
    _limits.check_cells(len(first), len(counts), "This range", "Ask for fewer periods.")
    values = np.empty((len(first), len(counts)), order="F")
    for at, k in enumerate(counts):
        values[:, at] = as_floats(column(k) if at else first)
    return Basis(values, tuple(f"{site.stem}, {k})" for k in counts), named=True)


def _moved(x: Any, steps: int, site: Site) -> Any:
    """Return `x` as it was some steps earlier."""
    values = _column(x)
    if site.grid is None:
        rows = np.arange(len(values)) - steps
        rows[(rows < 0) | (rows >= len(values))] = -1
    elif len(values) == len(site.grid.units):
        rows = site.grid.earlier(steps)
    else:
        raise ValueError("its argument needs a value for each row")
    moved = take(values, rows).set_axis(values.index)
    return replace(x, values=moved) if isinstance(x, Factor) else moved


def _column(x: Any) -> pd.Series:
    if isinstance(x, Basis) or (not isinstance(x, Factor) and np.ndim(x) != 1):
        raise ValueError("it takes one column, so put it innermost, as in poly(lag(x), 2)")
    return pd.Series(values_of(x))


LAGS: dict[str, Any] = {"lag": _lag, "L": _lag, "lead": _lead}
SHIFTS: dict[str, Any] = {**LAGS, "diff": _diff, "d": _diff}
