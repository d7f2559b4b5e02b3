"""The arithmetic that tells a row of totals or means from an observation."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

NEAR = 12  # Rows that a total must outweigh before whole columns are summed.
_SUM = r"(grand |column )?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|insgesamt)"
_MEAN = r"mean|average|avg|mittelwert|durchschnitt|moyenne|media|média|promedio|gemiddelde"
_SPREAD = r"s\.?d|(std?|standard)\.? ?(dev(iation)?)?|var(iance)?"
_OTHER = r"median|min(imum)?|max(imum)?|count|obs"
SUMMARY = re.compile(f"({_SUM}|{_MEAN}|{_SPREAD}|{_OTHER})[.:]?$", re.IGNORECASE)

# Sums that overflow are infinite and so match nothing: the functions below let them, unwarned.

# An observation can well equal a median or a maximum, so those confirm nothing.
_STATISTICS: dict[str, Callable[[Values], list[float]]] = {
    f"{_SUM}|{_MEAN}|": lambda x: [x.sum(), x.mean()],
    _SPREAD: lambda x: [x.std(), x.std(ddof=1), x.var(), x.var(ddof=1)],
}


@np.errstate(over="ignore", invalid="ignore")
def is_statistic(label: str, value: float, others: Values) -> bool:
    """Tell whether a number is what its row's label says; with no label, a sum or a mean."""
    others = others[np.isfinite(others)]
    if len(others) < 2 or not np.isfinite(value) or not (label or value):
        return False
    decimals = len(np.format_float_positional(value).partition(".")[2])
    rounding = 0.5 * 10.0**-decimals if label else 0
    return any(
        np.isclose(value, compute(others), rtol=1e-3 if label else 1e-8, atol=rounding).any()
        for names, compute in _STATISTICS.items()
        if re.fullmatch(f"({names})[.:]?", label, re.IGNORECASE)
    )


@np.errstate(over="ignore", invalid="ignore")
def outweighs(value: float, others: Values) -> bool:
    """Tell whether a number could be a total that includes these, which few observations could."""
    return bool(abs(value) >= 0.999 * np.nansum(np.abs(others)) > 0)


@np.errstate(over="ignore", invalid="ignore")
def is_total(columns: Sequence[tuple[float, Values]]) -> bool:
    """Tell a total, whatever its label, from each of its numbers and the rest of that column.

    Two columns and half of all must add up, as rates do not. Small whole numbers of both signs
    add up by chance, so one of the sums must be of a single sign.
    """
    sums, one_signed = 0, False
    for value, others in columns:
        others = others[np.isfinite(others) & (others != 0)]
        if len(others) >= 3 and value:
            large = outweighs(value, others)
            # Printed totals are rounded, but a series that doubles comes as close.
            rounded = large and not (2 * others == value).any()
            if np.isclose(value, others.sum(), rtol=1e-3 if rounded else 1e-9, atol=0):
                sums, one_signed = sums + 1, one_signed or large
    return one_signed and sums >= max(2, len(columns) / 2)
