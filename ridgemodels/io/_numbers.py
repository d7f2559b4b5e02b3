"""How numbers and missing values are written."""

import re
import string
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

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
    *(":", "ND", "nd", "#n/a", "._", *(f".{letter}" for letter in string.ascii_letters)),
)
MISSING = frozenset(USUAL_MISSING + SPREADSHEET_ERRORS + NUMERIC_MISSING)

# The patterns suit both Python's `re` and Arrow's RE2.
# A plain number whose point cannot be a thousands separator.
PROVEN = r"^-?([0-9]*\.([0-9]{1,2}|[0-9]{4,})|(0|[0-9]{4,})\.[0-9]+)([eE][-+]?[0-9]+)?$"
# A month or quarter with its year, as 03.2020 or 2020.3, whose point is no decimal mark.
MONTH_YEAR = r"^(0[1-9]|1[0-2])\.(19|20)[0-9]{2}$"
PERIOD = rf"{MONTH_YEAR}|^[1-9]\.(19|20)[0-9]{{2}}$|^(19|20)[0-9]{{2}}\.(0?[1-9]|1[0-2])$"
SPACES = " \xa0\u202f\u2009"
CURRENCY = "(?:[A-Z]{0,2}[$]|[€£¥₹₩₽₺₪₱₫]|USD|EUR|GBP|CHF|kr[.]?|zł|Kč)"
# A mark of quality after a number: the letters of Eurostat and SDMX, any letter in brackets, stars.
FLAG = r"(?: [bcdefiprsuz]{1,4}| n| ?[(\[][A-Za-z][)\]]| ?[*†‡]+)$"
FLAGGED_MISSING = r"^(?:: ?@?[A-Za-z]{1,3}|\[[a-z]\])$"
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


def unflagged(cell: str) -> str:
    """Take the flag off a number or a missing mark, and leave any other cell as it is."""
    if not cell or cell[-1].isdigit():
        return cell
    if re.match(FLAGGED_MISSING, cell):
        return ":"
    flag = re.search(FLAG, cell)
    return cell[: flag.start()] if flag and is_number(cell[: flag.start()]) else cell


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a number nor missing."""
    return cell not in MISSING and not is_number(cell)


def mask(flags: pa.Array) -> Mask:
    """Convert Arrow's booleans, with null as False."""
    return np.asarray(flags.fill_null(False), dtype=bool)


def matches(cells: pa.Array, expression: str) -> Mask:
    """Flag the cells in which `expression` is found."""
    return mask(pc.match_substring_regex(cells, expression))


def all_match(cells: pa.Array, expression: str) -> bool:
    """Tell whether `expression` is found in every cell, trying the first few first."""
    return bool(matches(cells[:500], expression).all() and matches(cells, expression).all())


def buffers(chunk: pa.Array) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    """View an array of text as the offsets of its cells and their bytes."""
    _, index, text = chunk.buffers()
    width = np.int64 if pa.types.is_large_string(chunk.type) else np.int32
    offsets: NDArray[Any] = np.frombuffer(index, width, chunk.offset + len(chunk) + 1)
    offsets = offsets[chunk.offset :]
    used = np.frombuffer(text or b"", np.uint8)[offsets[0] : offsets[-1]]
    return offsets - offsets[0] if offsets[0] else offsets, used


def starts(cells: pa.Array) -> Iterator[tuple[pa.Array, NDArray[np.uint8], NDArray[np.integer]]]:
    """Yield each chunk with its cells' first bytes (0 if empty) and lengths, from its buffers.

    Screening on these is several times faster than Arrow's string functions.
    """
    for chunk in cells.chunks if isinstance(cells, pa.ChunkedArray) else [cells]:
        offsets, text = buffers(chunk)
        sizes = np.diff(offsets)
        first = text.take(offsets[:-1], mode="clip") if len(text) else sizes.astype(np.uint8)
        yield chunk, np.where(sizes > 0, first, 0), sizes


def _key(first: NDArray[np.uint8], sizes: NDArray[Any]) -> NDArray[Any]:
    return (sizes.astype(np.uint16) & 15) << 8 | first


def among(cells: pa.Array, values: Iterable[str]) -> Mask:
    """Flag the cells that equal one of `values`."""
    wanted, flags = pa.array(list(values), cells.type), []
    possible = np.zeros(1 << 12, bool)  # By first byte and length, which few cells share.
    _, first, sizes = next(starts(wanted))
    possible[_key(first, sizes)] = True
    for chunk, first, sizes in starts(cells):
        found = possible.take(_key(first, sizes))
        if found.any() and len(rows := np.flatnonzero(found & (sizes > 0))):
            found[rows] = mask(pc.is_in(chunk.take(rows), wanted))
        flags.append(found)
    return np.concatenate(flags)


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
