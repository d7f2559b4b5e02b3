"""How numbers and missing values are written."""

import re
import string
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ridgemodels.io._arrow import Mask, matches, only

# Missing in any column, and too common to remark on among numbers.
USUAL_MISSING = ("", "NA", ".", "#N/A", "NaN", "nan", "N/A", "n/a", "<NA>")
SPREADSHEET_ERRORS = (
    *("#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#NV", "#WERT!", "#VALEUR!", "#N/D", "#N/B"),
)
# Missing among numbers only. A dash is not here, as accountants write it for zero.
NUMERIC_MISSING = (
    *("na", "n.a.", "N.A.", "NAN", "-nan", "#NA", "NULL", "null", "None", "\\N", "..", "...", "…"),
    *(":", "ND", "nd", "#n/a", "._", *(f".{letter}" for letter in string.ascii_letters)),
)
MISSING = frozenset(USUAL_MISSING + SPREADSHEET_ERRORS + NUMERIC_MISSING)

# The patterns suit both Python's `re` and Arrow's RE2.
# A plain number whose point cannot be a thousands separator.
PROVEN = r"^-?([0-9]*\.([0-9]{1,2}|[0-9]{4,})|(0|[0-9]{4,})\.[0-9]+)([eE][-+]?[0-9]+)?$"
SPACES = " \xa0\u202f\u2009"
CURRENCY = "(?:[A-Z]{0,2}[$]|[€£¥₹₩₽₺₪₱₫]|USD|EUR|GBP|CHF|kr[.]?|zł|Kč)"
# A mark of quality after a number: the letters of Eurostat and SDMX, any letter in brackets, stars.
# A capital may be a scale (3 B), a bearing (33.9 S) or part of a code (101 E), so only estimated,
# provisional and revised count, and only after decimals, which the group keeps.
_FLAG = r"(?: [bcdefiprsuz]{1,4}| n| ?[(\[][A-Za-z][)\]]| ?[*†‡]+|([.,][0-9]+) (?:[EPR]|EP))$"
_FLAGGED_MISSING = r"^(?:: ?@?[A-Za-z]{1,3}|\[[a-z]\])$"
# A number with a flag, a bound or a unit, such as 12*, 12 (p), <5 or 12 kg. For RE2 alone.
ANNOTATED = r"^[<>~≈≤≥]? ?-?[\d.,]*\d( ?[*†‡]+| ?[(\[]\w+[)\]]| \pL+|[a-z]+)?$"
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


ANY_NUMBER = f"{pattern('.')}|{pattern(',')}"
_ANY_NUMBER = re.compile(ANY_NUMBER)


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    return _ANY_NUMBER.match(cell) is not None


def unflagged(cell: str) -> str:
    """Take the flag off a number or a missing mark, and leave any other cell as it is."""
    if not cell or cell[-1].isdigit():
        return cell
    if re.match(_FLAGGED_MISSING, cell):
        return ":"
    bare = re.sub(_FLAG, r"\1", cell)
    return bare if bare != cell and is_number(bare) else cell


def all_unflagged(cells: pa.Array) -> pa.Array:
    """Take the flags off a column of numbers and missing marks."""
    blanked = pc.replace_substring_regex(cells, _FLAGGED_MISSING, ":")
    return pc.replace_substring_regex(blanked, _FLAG, r"\1")


def are_values(cells: pa.Array) -> Mask:
    """Flag the numbers, with or without flags, and the missing marks that have one."""
    return matches(all_unflagged(cells), ANY_NUMBER) | matches(cells, _FLAGGED_MISSING)


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a number nor missing."""
    return cell not in MISSING and not is_number(cell)


def is_long(values: Any) -> bool:
    """Tell whether some whole number is so large that a float may round it."""
    return bool((abs(values) >= 2**53).any())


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


def floats(cells: pa.Array | list[str], decimal: str) -> NDArray[np.float64]:
    """Parse the cells that are numbers under this decimal mark; the others are NaN."""
    if isinstance(cells, list):
        if not any(cell.strip("-0123456789.,") for cell in cells):
            # Arrow compiles each expression at every call, which outweighs so little work.
            marks = str.maketrans({",.".replace(decimal, ""): None, decimal: "."})
            number = re.compile(pattern(decimal)).match
            return np.array([float(c.translate(marks)) if number(c) else np.nan for c in cells])
        cells = pa.array(cells, pa.string())
    numbers = plain(only(cells, matches(cells, pattern(decimal))), decimal)
    return np.asarray(numbers.cast(pa.float64()))
