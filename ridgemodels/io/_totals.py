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

SUBTOTAL = rf"(?i)\b(sub-?|zwischen|sous-)?{_SUM}\b"
_ALSO_NAMES = ("sd", "var", "media")  # A state, a département and a sector.
_CHANCE = 0.05  # An observation must be less likely than this to match as well.
_CHANCE_IF_NAME = 0.001
_BEYOND = 0.01  # The chance given to a sum outside the range of the column.

# Sums that overflow are infinite and so match nothing: the functions below let them, unwarned.

# An observation can well equal a median or a maximum, so those confirm nothing.
_STATISTICS: dict[str, Callable[[Values], list[float]]] = {
    f"{_SUM}|{_MEAN}|": lambda x: [x.sum(), x.mean()],
    _SPREAD: lambda x: [x.std(), x.std(ddof=1), x.var(), x.var(ddof=1)],
}


def judge(label: str, columns: Sequence[tuple[float, Values]]) -> bool | None:
    """Tell whether a row's numbers are what its label says of the rest of their columns.

    With no label they must be sums or means. None means that they fit, but that an observation
    well might too: any value of a constant or a dummy is close to one of its statistics.
    """
    named = (names for names in _STATISTICS if re.fullmatch(f"({names})[.:]?", label, re.I))
    if (names := next(named, None)) is None:
        return None
    hits, misses, has_dummy = [], 0, False
    for value, others in columns:
        others = others[np.isfinite(others)]
        if len(others) < 2 or not np.isfinite(value):
            continue
        if value in others and np.isin(others, (others.min(), others.max())).all():
            has_dummy = has_dummy or others.min() < others.max()
            continue
        if (chance := _chance_of_match(names, label, value, others)) is None:
            misses += 1
        else:
            hits.append(chance)
    # Rates do not add up, so a row of sums may hold as many other numbers.
    allowed = len(hits) if _BEYOND in hits else max(len(hits) - 1, 0)
    if misses > (allowed if label else 0):
        return False
    enough = len(hits) > 1 or bool(label) or _BEYOND in hits
    # More proof is needed of a total that is no sum, which can only be a rate, and of a mean or a
    # spread that has an observation's value in a dummy.
    if re.match(_SUM, label, re.IGNORECASE):
        most = _CHANCE if _BEYOND in hits else _BEYOND / 2
    elif label.lower() in _ALSO_NAMES:
        most = _CHANCE_IF_NAME
    else:
        most = _BEYOND / 2 if has_dummy and label else _CHANCE
    return True if enough and np.prod(hits) < most else None


@np.errstate(over="ignore", invalid="ignore")
def _chance_of_match(names: str, label: str, value: float, others: Values) -> float | None:
    """Return how often an observation would match as this number does, or None if it does not."""
    decimals = len(np.format_float_positional(value).partition(".")[2])
    rounding = 0.5 * 10.0**-decimals
    tolerance = rounding + 1e-3 * abs(value) if label else 1e-8 * abs(value)
    error = np.abs(np.subtract(_STATISTICS[names](others), value)).min()
    if not (label or value) or not error <= tolerance:
        return None
    if error > 1e-3 * abs(value) and tolerance > _CHANCE * abs(value):
        return float(tolerance / max(abs(value), tolerance))  # Much rounds to one digit.
    if names != _SPREAD and not others.min() - tolerance <= value <= others.max() + tolerance:
        return _BEYOND
    if error <= rounding:  # A match to the last digit is the rarer.
        tolerance = min(tolerance, rounding)
    near = np.mean(np.abs(others - value) <= tolerance)
    spread = np.ptp(np.append(others, value))
    chance = float(np.clip(2 * tolerance / spread, near, 1)) if spread else 1.0
    # An observation seldom has more decimals than all the others.
    finer = label and decimals and (others.round(decimals - 1) == others).all()
    return chance * _CHANCE if finer else chance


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
        # Beside one row that dwarfs the rest, any row of its size would pass for their sum.
        if len(others) >= 3 and value and np.abs(others).max() < 0.99 * np.abs(others).sum():
            large = outweighs(value, others)
            # Printed totals are rounded, but a series that doubles comes as close.
            rounded = large and not (2 * others == value).any()
            if np.isclose(value, others.sum(), rtol=1e-3 if rounded else 1e-9, atol=0):
                sums, one_signed = sums + 1, one_signed or large
    return one_signed and sums >= max(2, len(columns) / 2)
