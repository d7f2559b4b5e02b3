"""The cells of a comparison's coefficients, as frames of terms by models."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.report.markup import Raw
from ridgemodels.views.compared import ComparedFit

_STAR_LEVELS = (0.1, 0.05, 0.01)
# For each choice of `below` that is one number: the results' attribute, and the row's name.
_BELOW = {"se": ("bse", "std err"), "t": ("tvalues", "t"), "p": ("pvalues", "p")}


def label_index(names: list[str]) -> pd.Index:
    # pandas' own type for text would drop the markup.
    return pd.Index(names, dtype=object if any(isinstance(n, Raw) for n in names) else None)


def by_term(fits: Sequence[ComparedFit], terms: pd.Index, name: str) -> pd.DataFrame:
    """Return params, bse, tvalues or pvalues."""
    return _lined_up(fits, terms, [fit.by_term(name) for fit in fits])


def interval_ends(
    fits: Sequence[ComparedFit], terms: pd.Index, alpha: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    lower, upper = zip(*(fit.interval(alpha) for fit in fits), strict=True)
    return _lined_up(fits, terms, lower), _lined_up(fits, terms, upper)


def significant(fits: Sequence[ComparedFit], terms: pd.Index, alpha: float) -> pd.DataFrame:
    return _lined_up(fits, terms, [fit.significant(alpha) for fit in fits])


def cells_below(
    fits: Sequence[ComparedFit], terms: pd.Index, below: str | None, alpha: float
) -> dict[str, pd.DataFrame]:
    if below is None:
        return {}
    if below == "ci":
        lower, upper = interval_ends(fits, terms, alpha)
        return {"lower": lower, "upper": upper}
    attribute, name = _BELOW[below]
    return {name: by_term(fits, terms, attribute)}


def star_counts(
    fits: Sequence[ComparedFit], terms: pd.Index, levels: list[float]
) -> pd.DataFrame | None:
    if not levels:
        return None
    return sum((significant(fits, terms, level) == 1).astype(int) for level in levels)


def star_levels(stars: Any) -> list[float]:
    if stars is None or isinstance(stars, bool | np.bool_):
        return list(_STAR_LEVELS) if stars else []
    levels = list(stars) if isinstance(stars, Iterable) else [stars]
    if not all(isinstance(level, numbers.Real) and 0 < float(level) < 1 for level in levels):
        raise RidgeError(
            f"stars must be True, False or levels between 0 and 1, as [0.05, 0.01]; got {stars!r}."
        )
    return sorted(set(map(float, levels)), reverse=True)


def _lined_up(
    fits: Sequence[ComparedFit], terms: pd.Index, values: Sequence[np.ndarray]
) -> pd.DataFrame:
    pairs = zip(fits, values, strict=True)
    columns = [pd.Series(own, fit.terms).reindex(terms) for fit, own in pairs]
    return pd.DataFrame(np.column_stack(columns), terms, label_index([fit.label for fit in fits]))
