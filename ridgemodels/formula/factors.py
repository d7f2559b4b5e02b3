"""The functions that make factors: `C`, `factor`, `relevel`, `cut` and `interaction`."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates
from ridgemodels.formula.levels import find_level, spell_level
from ridgemodels.formula.values import Factor, number


def categorical(x: Any, contrasts: Any = None, *, levels: Any = None) -> Factor:
    made = x if isinstance(x, Factor) else Factor(pd.Series(x))
    if levels is not None:
        if not pd.api.types.is_list_like(levels) or len(set(levels)) < len(levels):
            raise ValueError("levels must list each value once, as in levels=['a', 'b']")
        made = replace(made, levels=list(levels), first=None)
    return made if contrasts is None else replace(made, contrasts=contrasts)


def factor(x: Any, levels: Any = None) -> Factor:
    return categorical(x, levels=levels)


def relevel(x: Any, ref: Any) -> Factor:
    return replace(categorical(x), first=ref)


def cut(
    x: Any,
    breaks: Any,
    labels: Any = None,
    include_lowest: bool = False,
    right: bool = True,
    dig_lab: int = 3,
    *,
    _state: dict,
) -> Any:
    """R's `cut`: a level for each interval, and a missing value outside them all."""
    if dates.holds_dates(x):
        raise ValueError("it takes numbers; for dates write C(x.dt.year), or cut(x.dt.year, ...)")
    values = np.asarray(number(x), dtype=float)
    if "breaks" not in _state:
        _state["breaks"] = _breaks(values, breaks)
    ends = limits = _state["breaks"]
    if getattr(x, "dtype", None) == np.float32:
        limits = ends.astype(np.float32)
    count = len(ends) - 1
    codes = np.searchsorted(limits, values, side="left" if right else "right") - 1
    if include_lowest:
        codes[values == limits[0 if right else -1]] = 0 if right else count - 1
    codes[(codes >= count) | np.isnan(values)] = -1
    if labels is False:
        return pd.Series(codes + 1, dtype="Int64").mask(codes < 0)
    if labels is None:
        labels = _interval_names(ends, right, include_lowest, dig_lab)
    if np.shape(labels) != (count,):
        raise ValueError(f"labels must name each of the {count} intervals")
    merged, names = pd.factorize(pd.Index(labels))
    return Factor(pd.Series(pd.Categorical.from_codes(np.append(merged, -1)[codes], names)))


def _breaks(values: Array, given: Any) -> Array:
    ends = np.sort(np.array(given, dtype=float, ndmin=1))
    if len(ends) > 1:
        if not (np.diff(ends) > 0).all():
            raise ValueError("its breaks must be distinct numbers")
        return ends
    if not len(ends) or not 2 <= ends[0] <= _limits.DESIGN_COLUMNS:
        raise ValueError(
            "breaks must be a number of intervals, at least 2, or a list of their ends"
        )
    present = values[~np.isnan(values)]
    if not len(present) or not 0 < np.ptp(present) < np.inf:
        raise ValueError("equal intervals need finite values that vary")
    ends = np.linspace(present.min(), present.max(), int(ends[0]) + 1)
    ends[[0, -1]] += np.array([-1, 1]) * np.ptp(present) / 1000
    return ends


def _interval_names(ends: Array, right: bool, include_lowest: bool, fewest: int) -> list[str]:
    for digits in range(fewest, max(fewest, 17) + 1):
        words = [f"{end + 0.0:.{digits}g}".replace("inf", "Inf") for end in ends]
        if len(set(words)) == len(words):
            break
    names = [f"({low},{high}]" if right else f"[{low},{high})" for low, high in pairwise(words)]
    if include_lowest:
        at = 0 if right else -1
        names[at] = f"[{names[at][1:-1]}]"
    return names


def interaction(*parts: Any, drop: bool = False, sep: str = ".", lex_order: bool = False) -> Factor:
    """R's `interaction`: a level for each combination that occurs, the first part varying fastest.

    `drop` changes nothing, since a fit always leaves out the levels that do not occur.
    """
    if not parts:
        raise ValueError("it needs the columns to combine")
    columns = [_in_order(categorical(part)) for part in parts]
    codes = np.column_stack([column.codes for column in columns])
    known = (codes >= 0).all(axis=1)
    order = slice(None, None, 1 if lex_order else -1)
    found, inverse = np.unique(codes[known][:, order], axis=0, return_inverse=True)
    words = [[spell_level(level) for level in column.categories.tolist()] for column in columns]
    names = [sep.join(map(list.__getitem__, words, row)) for row in found[:, order].tolist()]
    if len(set(names)) < len(names):
        raise ValueError("two combinations would have one name, so give another sep, as sep='_'")
    combined = np.full(len(codes), -1)
    combined[known] = inverse.ravel()
    return Factor(pd.Series(pd.Categorical.from_codes(combined, pd.Index(names, dtype=object))))


def _in_order(part: Factor) -> pd.Categorical:
    """Return a factor's values, with categories in the order that it asks for."""
    values = pd.Categorical(part.values)
    own = values.categories.tolist()
    asked = [find_level(level, own) for level in [part.first, *(part.levels or [])]]
    return values.reorder_categories(list(dict.fromkeys([*(a for a in asked if a in own), *own])))
