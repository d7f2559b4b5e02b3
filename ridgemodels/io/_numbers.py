"""How numbers and missing values are written."""

import re
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

# Missing in any column, and too common to remark on among numbers.
USUAL_MISSING = ("", "NA", ".", "#N/A", "NaN", "nan", "N/A", "n/a", "<NA>")
SPREADSHEET_ERRORS = (
    *("#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#NV", "#WERT!", "#VALEUR!", "#N/D", "#N/B"),
)
# Missing among numbers only. A dash is not here, as accountants write it for zero.
NUMERIC_MISSING = (
    *("na", "n.a.", "N.A.", "NAN", "-nan", "#NA", "NULL", "null", "None", "\\N", "..", "...", "…"),
    *(":", *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")),
)
MISSING = frozenset(USUAL_MISSING + SPREADSHEET_ERRORS + NUMERIC_MISSING)

# The patterns suit both Python's `re` and Arrow's RE2.
SPACES = " \xa0\u202f\u2009"
CURRENCY = "(?:[A-Z]{0,2}[$]|[€£¥₹₩₽₺₪₱₫]|USD|EUR|GBP|CHF|kr[.]?|zł|Kč)"
_GAP = f"[{SPACES}]*"


@cache
def pattern(decimal: str, thousands: str | None = None) -> str:
    """Match a number with this decimal mark, and any sign, currency or percent sign."""
    marks = {None: ",.".replace(decimal, "") + SPACES + "'’", " ": SPACES, "'": "'’"}
    group = marks.get(thousands, thousands)
    whole = "[0-9]+"
    if group:  # In threes, or in India's twos before the last three.
        whole += f"|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+"
    if group and "," in group:
        whole += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
    digits = f"(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    size = f"{digits}(?:[eE][-+]?[0-9]+|[dD][-+][0-9]+)?"
    before, after, sign = f"(?:{CURRENCY}{_GAP})", f"(?:{_GAP}(?:{CURRENCY}|%))", "[-+−–]"
    return (
        f"^(?:(?:{sign}?{before}?|{before}{sign}){size}{after}?"
        f"|{before}?[(]{before}?{size}{after}?[)]{after}?"
        f"|{sign}?(?i:inf|infinity))$"
    )


_ANY_NUMBER = re.compile(f"{pattern('.')}|{pattern(',')}")


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    return _ANY_NUMBER.match(cell) is not None


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a number nor missing."""
    return cell not in MISSING and not is_number(cell)


def mask(flags: pa.Array) -> Mask:
    """Convert Arrow's booleans, with null as False."""
    return np.asarray(flags.fill_null(False), dtype=bool)


def matches(cells: pa.Array, expression: str) -> Mask:
    """Flag the cells in which `expression` is found."""
    return mask(pc.match_substring_regex(cells, expression))


def only(cells: pa.Array, keep: Mask) -> pa.Array:
    """Make every other cell null."""
    return cells if keep.all() else pc.if_else(pa.array(keep), cells, None)


def plain(cells: pa.Array, decimal: str) -> pa.Array:
    """Rewrite cells that match ``pattern(decimal)`` as Arrow parses them, without any ``%``."""
    for old, new in (
        (f"{CURRENCY}|[{SPACES}'’%){',.'.replace(decimal, '')}]", ""),
        ("^[(−–]", "-"),
        ("^[+]", ""),
        ("[dD]", "e"),
        (",", "."),
    ):
        cells = pc.replace_substring_regex(cells, old, new)
    return cells


def floats(cells: pa.Array, decimal: str) -> NDArray[np.float64]:
    """Parse the cells that are numbers under this decimal mark; the others are NaN."""
    numbers = plain(only(cells, matches(cells, pattern(decimal))), decimal)
    return np.asarray(numbers.cast(pa.float64()))
