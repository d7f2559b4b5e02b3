"""A column that mixes numbers and words: codes, text, or numbers with a stray word."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError
from ridgemodels.io._grid import RawColumn
from ridgemodels.io._numbers import Mask, matches
from ridgemodels.io._reading import Reading, count, excerpt
from ridgemodels.io.options import spell

_CODE_NAME = re.compile(
    r"(?i:(^|[\W_])(id|code|zip|zipcode|postcode|fips|cusip|naics|sic|isin|sku|ticket)\d*$)"
    r"|[a-z](ID|Id|Code)$"
)
_BRACKET = r"(?i)^\d+ ?(\+|(or )?more|and over|(-|–|to) ?\d+)$"
# A number with a flag, a bound or a unit, such as 12*, 12 (p), <5 or 12 kg.
_ANNOTATED = r"^[<>~≈≤≥]? ?-?[\d.,]*\d( ?[*†‡]+| ?[(\[]\w+[)\]]| \pL+|[a-z]+)?$"


def is_text(column: RawColumn, numbers: Mask, words: Mask, reading: Reading) -> bool:
    """Tell whether a column with both numbers and words is text, noting a close call."""
    if column.name in reading.numeric:
        return False
    values, others = (column.cells.filter(pa.array(flags)) for flags in (numbers, words))
    distinct, kinds = len(pc.unique(values)), pc.unique(others)
    example = excerpt(others[0].as_py())
    if len(values) < len(others) and distinct <= max(len(kinds), 2):
        if 10 * len(values) >= len(others) or len(kinds) == 1:
            reading.note(f"kept {column.name!r} as text (such as {example})")
        return True
    if not matches(values, r"^\d+([Ee]\d+)?$").all():
        return False
    coded = matches(kinds, r"\d") & ~matches(kinds, _ANNOTATED)
    many = len(kinds) >= 20 or (len(kinds) >= 2 and 10 * len(others) >= len(values))
    brackets = distinct <= 12 and matches(kinds, _BRACKET).all()
    if _CODE_NAME.search(column.name) or brackets or (many and coded.mean() > 0.5):
        reading.note(f"kept {column.name!r} as text, being codes (such as {example})")
        return True
    return False


def note_units(column: RawColumn, reading: Reading) -> None:
    """Point out a text column whose cells are all numbers with a unit or a flag."""
    cells = column.cells[:200]
    cells = pc.unique(cells.filter(pc.not_equal(cells, "")))
    if len(cells) > 5 and matches(cells, rf"{_ANNOTATED}|^-?[\d.,]*\d[KMBT]$").mean() > 0.8:
        reading.note(f"kept {column.name!r} as text (such as {excerpt(cells[0].as_py())})")


def stray(column: RawColumn, words: Mask) -> RidgeError:
    """Name the first cell of a numeric column that is not a number."""
    rows = np.flatnonzero(words)
    value = column.cells[int(rows[0])].as_py()
    more = f", nor {'is' if len(rows) == 2 else 'are'} {count(len(rows) - 1, 'more cell')}"
    last = rows[0] == len(words) - 1
    return RidgeError(
        f"Column {column.name!r} holds numbers, but {excerpt(value)} in "
        f"{column.place(int(rows[0]))} is not one{more if len(rows) > 1 else ''}. Correct it; "
        f"or, if it means missing, pass {spell('na', value[:60])}; or, if the column is text, "
        f"pass {spell('text', column.name)}."
        + (" If that row is not data, leave it out with footer / --footer." if last else "")
    )
