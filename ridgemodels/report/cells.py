"""How one number or one name is spelled, whatever the format."""

import functools
import numbers
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ridgemodels._errors import check_count
from ridgemodels.report.markup import Raw, as_name

# What a spreadsheet stores. A `str` is the user's text; None is a cell with no single value.
Value = str | bool | int | float | None

# A spelled number up to its decimal point, with any bracket, sign or bound before it.
WHOLE_PART = re.compile(r"[(\[]?[-<]?(?P<digits>\d+)")
_JOINERS = "\u200c\u200d"  # invisible, but part of ordinary Persian and Indic spelling


def visible(name: object) -> str:
    """Return a name on one line, with control characters written out (``\\n``, ``\\x1b``)."""
    text = as_name(name)
    if text.isprintable():
        return text
    if isinstance(text, Raw):
        return Raw([(visible(plain), markup) for plain, markup in text.pieces])
    return "".join(
        char
        if char.isprintable() or char in _JOINERS or unicodedata.category(char) == "Zs"
        else char.encode("unicode_escape").decode("ascii")
        for char in text
    )


def display_width(text: str) -> int:
    """Count the terminal cells that `text` fills: two for a wide character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in text
        if unicodedata.category(char) not in ("Mn", "Me", "Cf")
    )


@functools.cache
def _number_styles(digits: int) -> tuple[NDArray[np.float64], NDArray[np.object_]]:
    """Return the magnitudes at which the format changes, and the formats between them."""
    powers = range(-3, 9)
    scientific = f"%.{digits - 1}e"
    # Small numbers gain decimals to keep their digits; large ones shed them to keep their width.
    decimals = [digits - min(power + 1, 0) - max(power - 3, 0) for power in powers]
    fixed = [f"%.{max(count, 0)}f" for count in decimals]
    edges = [5e-324, *(10.0**power for power in powers), 1e9]
    return np.array(edges), np.array(["%.0f", scientific, *fixed, scientific], dtype=object)


def format_numbers(values: ArrayLike, digits: int = 4) -> list[str]:
    """Spell numbers with `digits` decimals, and never fewer significant digits than that."""
    array = np.asarray(values, dtype=float) + 0.0  # turns -0.0 into 0.0
    edges, styles = _number_styles(digits)
    chosen = styles[edges.searchsorted(np.abs(array), side="right")]
    # One formatting call for a whole column takes half the time of one per cell.
    return (" ".join(chosen.tolist()) % tuple(array.tolist())).split()


def format_pvalues(values: ArrayLike, digits: int = 4) -> list[str]:
    """Spell p-values with `digits` decimals, and those too small for that as a bound."""
    style, least = f"%.{digits}f", 10.0**-digits
    bound = "<" + style % least
    return [bound if p < least else style % p for p in np.asarray(values, dtype=float).tolist()]


def check_decimals(decimals: Any) -> int | None:
    return None if decimals is None else check_count(decimals, "decimals", 0, 15)


@dataclass(frozen=True)
class Precision:
    """At least `digits` significant digits; or exactly `decimals` decimals, where that is given."""

    digits: int = 4
    decimals: int | None = None

    def numbers(self, values: ArrayLike) -> list[str]:
        if self.decimals is None:
            return format_numbers(values, self.digits)
        array = np.asarray(values, dtype=float) + 0.0
        return [f"{value:.{self.decimals}f}" for value in array.tolist()]

    def pvalues(self, values: ArrayLike) -> list[str]:
        return format_pvalues(values, self.digits if self.decimals is None else self.decimals or 1)

    def cell(self, item: Any) -> tuple[str, Value]:
        """Return the text and the stored value of a lone item of any type."""
        if isinstance(item, str):
            text = visible(item)
            return text, text
        if item is None or item is pd.NA or item is pd.NaT:
            return "", None
        if isinstance(item, bool | np.bool_):
            return str(item), bool(item)
        if isinstance(item, numbers.Integral):
            return str(item), int(item)
        if isinstance(item, numbers.Real):
            return self._lone_number(float(item)), float(item)
        return self.cell(str(item))

    def _lone_number(self, number: float) -> str:
        if self.decimals is None and number.is_integer() and abs(number) < 1e9:
            return str(int(number))
        (text,) = self.numbers([number])
        if number > 0 and float(text) == 0:  # a small k must not read as least squares
            return "<" + self.numbers([10.0 ** -(self.decimals or 0)])[0]
        return text
