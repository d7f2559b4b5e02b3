"""A column that is more than numbers: flags, codes, lists, text, or a stray word."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError, counted
from ridgemodels.io._dated import is_period
from ridgemodels.io._grid import RawColumn, RawTable, Rows
from ridgemodels.io._numbers import FLAG, FLAGGED_MISSING, Mask, is_number, matches, pattern
from ridgemodels.io._reading import Reading, excerpt
from ridgemodels.io.options import spell

_CODE_NAME = re.compile(
    r"(?i:(^|[\W_])(id|codes?|zip|zipcode|postcode|fips|cusip|naics|sic|isin|sku|ticket)\d*$)"
    r"|[a-z](ID|Id|Code)$"
)
_BRACKET = r"(?i)^\d+ ?(\+|(or )?more|and over|(-|–|to) ?\d+)$"
_LIST = r"^\d{1,2}(, ?\d{1,2})+$"  # The answers to a question that allows several.
# A number with a flag, a bound or a unit, such as 12*, 12 (p), <5 or 12 kg.
_ANNOTATED = r"^[<>~≈≤≥]? ?-?[\d.,]*\d( ?[*†‡]+| ?[(\[]\w+[)\]]| \pL+|[a-z]+)?$"


CODES = "kept {} as text, being codes"
_TEXT = "kept {} as text"
_PREAMBLE = 20  # Rows that may lie between the names and the data.


def such_as(cell: pa.Scalar) -> str:
    """Quote a cell as a note's example."""
    return f"such as {excerpt(cell.as_py())}"


def without_flags(column: RawColumn, words: Mask, reading: Reading) -> RawColumn | None:
    """Take the flags off a column whose only words are such as ``6.1 p``, or give None."""
    if is_named_as_codes(column) and column.name not in reading.numeric:
        return None
    flagged = column.cells.filter(pa.array(words))
    for cells in (flagged[:20], flagged):  # The first few spare most text the patterns.
        bare = pc.replace_substring_regex(cells, FLAG, "")
        numbers = matches(bare, f"{pattern('.')}|{pattern(',')}")
        if not (numbers | matches(cells, FLAGGED_MISSING)).all():
            return None
    if not is_period(column.name) and matches(column.cells, r"^(\d\d? \w+)?$").all():
        return None  # Classes, such as 2 b.
    reading.note("dropped the flags in {}", column.name, such_as(cells[0]))
    blanked = pc.replace_substring_regex(column.cells, FLAGGED_MISSING, ":")
    return replace(column, cells=pc.replace_substring_regex(blanked, FLAG, ""))


def may_be_lists(column: RawColumn, reading: Reading) -> bool:
    """Tell whether a column holds only whole numbers and commas, as a list of codes does."""
    filled = column.cells.filter(pa.array(matches(column.cells, "[0-9]")))
    listed = matches(filled, "^[0-9]+(,[0-9]+)*$").all() and matches(filled, ",").any()
    return bool(listed) and column.name not in reading.numeric


def is_named_as_codes(column: RawColumn) -> bool:
    """Tell whether a column's name, such as ``firm_id``, says that it holds codes."""
    return _CODE_NAME.search(column.name) is not None


def is_text(column: RawColumn, numbers: Mask, words: Mask, reading: Reading) -> bool:
    """Tell whether a column with both numbers and words is text, noting a close call."""
    values, others = (column.cells.filter(pa.array(flags)) for flags in (numbers, words))
    distinct, kinds = len(pc.unique(values)), pc.unique(others)
    example = such_as(others[0])
    if len(values) < len(others) and distinct <= max(len(kinds), 2):
        if 10 * len(values) >= len(others) or len(kinds) == 1:
            reading.note(_TEXT, column.name, example)
        return True
    if matches(kinds, _LIST).all() and not matches(values, r"[^\d,]|\d{3}").any():
        reading.note(CODES, column.name, example)
        return True
    if not matches(values, r"^\d+([Ee]\d+)?$").all():
        return False
    coded = matches(kinds, r"\d") & ~matches(kinds, _ANNOTATED)
    many = len(kinds) >= 20 or (len(kinds) >= 2 and 10 * len(others) >= len(values))
    brackets = distinct <= 12 and matches(kinds, _BRACKET).all()
    if is_named_as_codes(column) or brackets or (many and coded.mean() > 0.5):
        reading.note(CODES, column.name, example)
        return True
    return False


def note_units(column: RawColumn, reading: Reading) -> None:
    """Point out a text column whose cells are all numbers with a unit or a flag."""
    cells = column.cells[:200]
    cells = pc.unique(cells.filter(pc.not_equal(cells, "")))
    annotated = matches(cells, rf"{_ANNOTATED}|^-?[\d.,]*\d[KMBT]$") & matches(cells, r"[^\d.,]")
    if len(cells) > 5 and annotated.mean() > 0.8:
        reading.note(_TEXT, column.name, such_as(cells[0]))


def stray(column: RawColumn, words: Mask, table: RawTable) -> RidgeError:
    """Name the first cell of a numeric column that is not a number, and what would mend it."""
    rows = np.flatnonzero(words)
    row, value = int(rows[0]), column.cells[int(rows[0])].as_py()
    more = f", nor {'is' if len(rows) == 2 else 'are'} {counted(len(rows) - 1, 'more cell')}"
    found = (
        f"Column {column.name!r} holds numbers, but {excerpt(value)} in {column.place(row)} is "
        f"not one{more if len(rows) > 1 else ''}."
    )
    if cure := _layout_cure(column, rows, table):
        return RidgeError(f"{found} {cure}")
    if re.search(r"\d[.,]\d|\d-$", value) or matches(pa.array([value]), _ANNOTATED).all():
        remedy = "Write it as a plain number"  # Calling it missing would discard the number.
    else:
        remedy = f"Correct it; or, if it means missing, pass {spell('na', value[:60])}"
    found += f" {remedy}; or, if the column is text, pass {spell('text', column.name)}."
    if table.lines is not None and rows[0] == len(words) - len(rows):
        footer = spell("footer", int(np.sum(table.lines >= column.places[row])))
        found += f" If the data end above it, pass {footer}."
    elif table.lines is not None and rows[-1] == len(rows) - 1:
        skip = spell("skip", int(np.sum(table.lines <= column.places[rows[-1]])))
        found += f" If the data start below it, pass {skip}."
    return RidgeError(found)


def _layout_cure(column: RawColumn, rows: Rows, table: RawTable) -> str:
    """Advise on a stray word in a row that has no numbers at all, and so is likely not data."""
    if table.lines is None or len(table.columns) < 2:
        return ""

    def cells(row: int) -> list[str]:
        return [other.cells[int(row)].as_py() for other in table.columns[:50]]

    if any(map(is_number, cells(rows[0]))):
        return ""
    word = column.cells[int(rows[0])].as_py()
    if is_period(cells(rows[0])[0]) and not is_period(word):  # a day on which a market was closed
        return ""
    # A word that recurs through the column is a missing mark, unless it repeats the name.
    if word != column.name and sum(column.cells[int(row)].as_py() == word for row in rows[:9]) > 2:
        return ""
    last = int(rows[0])
    while last + 1 < len(column.cells) and not any(map(is_number, cells(last + 1))):
        last += 1
    footer = spell("footer", int(np.sum(table.lines >= column.places[rows[0]])))
    if last + 1 == len(column.cells):
        return f"No numbers follow. If the table ends above it, pass {footer}."
    names = max(range(last, rows[0] - 1, -1), key=lambda row: sum(map(bool, cells(row))))
    if sum(map(bool, cells(names))) < 2:
        return f"If it is a title, delete it; for the rows above it, pass {footer}."
    header = spell("header", int(column.places[names]))
    cure = f"If the names of a table are in {column.unit} {column.places[names]:,}, pass {header}"
    if rows[0] < _PREAMBLE:
        skip = spell("skip", int(np.sum(table.lines <= column.places[last])))
        cure += f"; to keep the present names and start below it, pass {skip}"
    return f"{cure}; for the rows above it, pass {footer}." if rows[0] > 1 else f"{cure}."
