"""Tell numbers from what resembles them: codes, lists, classes, and text with some numbers."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels.io._arrow import Mask, filled, matches
from ridgemodels.io._grid import RawColumn
from ridgemodels.io._notation import Numeric
from ridgemodels.io._numbers import ANNOTATED, all_unflagged, are_values
from ridgemodels.io._periods import is_period
from ridgemodels.io._reading import NUMERIC_HINT, Reading, excerpt

_CODE_NAME = re.compile(
    r"(?i:(^|[\W_])(id|codes?|zip|zipcode|postcode|fips|cusip|naics|sic|isin|sku|ticket)\d*$)"
    r"|[a-z](ID|Id|Code)$"
)
_BRACKET = r"(?i)^\d+ ?(\+|(or )?more|and over|(-|–|to) ?\d+)$"
_LIST = r"^\d{1,2}(, ?\d{1,2})+$"  # The answers to a question that allows several.
_CODES = "kept {} as text, being codes"
_TEXT = "kept {} as text"


def _such_as(cell: pa.Scalar) -> str:
    return f"such as {excerpt(cell.as_py())}"


def without_flags(column: RawColumn, words: Mask, reading: Reading) -> RawColumn | None:
    """Take the flags off a column whose only words are such as ``6.1 p``, or give None."""
    if _is_named_as_codes(column) and column.name not in reading.numeric:
        return None
    flagged = column.cells.filter(words)
    # The first few spare most text the patterns.
    if not (are_values(flagged[:20]).all() and are_values(flagged).all()):
        return None
    if not is_period(column.name) and matches(column.cells, r"^(\d\d? \w+)?$").all():
        return None  # Classes, such as 2 b.
    reading.note("dropped the flags in {}", column.name, _such_as(flagged[0]))
    return replace(column, cells=all_unflagged(column.cells))


def are_codes(column: RawColumn, digits: pa.Array, reading: Reading) -> bool:
    """Tell whether whole numbers would lose their leading zeros or last digits as numbers."""
    if column.name in reading.numeric:
        return False
    long = "^-?[0-9]{17,}$|^-?9[0-9]{15}$"  # About 2**53, where floats begin to round.
    hits = matches(digits, long)
    padded = matches(digits, "^0[0-9]")
    if not matches(digits, "^-?[0-9]{1,3}$").any():  # Codes are padded throughout.
        hits = hits | padded
    if hits.any():
        reading.note(_CODES, column.name, _such_as(column.cells[int(hits.argmax())]))
    elif padded.any():
        reading.note("read {} as numbers, without leading zeros", column.name)
    return bool(hits.any())


def lists(numeric: dict[int, Numeric], point: bool, reading: Reading, sep: str) -> list[int]:
    """Find the columns whose commas join codes, as in ``2,5``, and are no decimal marks.

    They are named or padded as codes, or the file has decimal points elsewhere, or it is separated
    by commas and no column has a decimal comma in most of its cells.
    """
    if not sep or reading.decimal or reading.thousands:
        return []
    written_out = {j: found for j, found in numeric.items() if found.parsed is None}
    commas = [found for found in written_out.values() if found.decimal == ","]
    point = point or any(found.decimal == "." for found in numeric.values())
    sparse = sep == "," and not any(
        2 * matches(found.column.cells, ",").sum() > found.present.sum()
        or not _may_be_lists(found.column, reading)
        for found in commas
    )
    joined = {
        j: matches(found.column.cells, ",")
        for j, found in written_out.items()
        if _may_be_lists(found.column, reading)
    }
    sure = [
        j
        for j in joined
        if (numeric[j].decimal == "," and (point or sparse))
        or _is_named_as_codes(numeric[j].column)
        or matches(numeric[j].column.cells, "^0[0-9]").any()
    ]
    # Commas in just those rows where another column has lists are those of lists too.
    patterns = {joined[j].tobytes() for j in sure if not joined[j].all()}
    chosen = [j for j, rows in joined.items() if j in sure or rows.tobytes() in patterns]
    for j in chosen:
        column = numeric[j].column
        example = _such_as(column.cells[int(joined[j].argmax())])
        reading.note("kept {} as text, being lists", column.name, f"{example}; {NUMERIC_HINT}")
    return chosen


def _may_be_lists(column: RawColumn, reading: Reading) -> bool:
    """Tell whether a column holds only whole numbers and commas, as a list of codes does."""
    cells = column.cells.filter(matches(column.cells, "[0-9]"))
    listed = matches(cells, "^[0-9]+(,[0-9]+)*$").all() and matches(cells, ",").any()
    return bool(listed) and column.name not in reading.numeric


def _is_named_as_codes(column: RawColumn) -> bool:
    """Tell whether a column's name, such as ``firm_id``, says that it holds codes."""
    return _CODE_NAME.search(column.name) is not None


def is_text(column: RawColumn, numbers: Mask, words: Mask, reading: Reading) -> bool:
    """Tell whether a column with both numbers and words is text, noting a close call."""
    values, others = (column.cells.filter(flags) for flags in (numbers, words))
    distinct, kinds = len(pc.unique(values)), pc.unique(others)
    example = _such_as(others[0])
    if len(values) < len(others) and distinct <= max(len(kinds), 2):
        if 10 * len(values) >= len(others) or len(kinds) == 1:
            reading.note(_TEXT, column.name, example)
        return True
    if matches(kinds, _LIST).all() and not matches(values, r"[^\d,]|\d{3}").any():
        reading.note(_CODES, column.name, example)
        return True
    if not matches(values, r"^\d+([Ee]\d+)?$").all():
        return False
    coded = matches(kinds, r"\d") & ~matches(kinds, ANNOTATED)
    many = len(kinds) >= 20 or (len(kinds) >= 2 and 10 * len(others) >= len(values))
    brackets = distinct <= 12 and matches(kinds, _BRACKET).all()
    if _is_named_as_codes(column) or brackets or (many and coded.mean() > 0.5):
        reading.note(_CODES, column.name, example)
        return True
    return False


def note_units(column: RawColumn, reading: Reading) -> None:
    """Point out a text column whose cells are all numbers with a unit or a flag."""
    cells = column.cells[:200]
    cells = pc.unique(cells.filter(filled(cells)))
    annotated = matches(cells, rf"{ANNOTATED}|^-?[\d.,]*\d[KMBT]$") & matches(cells, r"[^\d.,]")
    if len(cells) > 5 and annotated.mean() > 0.8:
        reading.note(_TEXT, column.name, _such_as(cells[0]))
