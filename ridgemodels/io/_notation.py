"""Which mark is a column's decimal mark, and its numbers rewritten in plain notation."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels._errors import RidgeError, listing
from ridgemodels.io import _numbers as written
from ridgemodels.io._arrow import Mask, all_match, mask, matches, only
from ridgemodels.io._grid import RawColumn
from ridgemodels.io._periods import POINTED_PERIOD
from ridgemodels.io._reading import Reading
from ridgemodels.io.options import spell

_MARK = {".": "point", ",": "comma"}


@dataclass
class Numeric:
    """A numeric column whose decimal mark may depend on the rest of the file."""

    column: RawColumn
    present: Mask
    typed: Mask  # Present, and written as text rather than stored as a number.
    decimal: str | None  # The mark that its own cells prove, if any.
    doubtful: int | None = None  # Without proof, the first cell that reads both ways.
    parsed: pa.Array | None = None  # The numbers, if they are all plain with a decimal point.


def weigh_points(found: Numeric, text: pa.Array) -> None:
    """Record whether plain numbers prove the decimal point, or all look like ``1.234``."""
    marked = mask(pc.match_substring(text, "."))
    if marked.any():
        pointed = text.filter(marked)
        if all_match(pointed, "^[-+]?[1-9][0-9]{0,2}[.][0-9]{3}$"):
            found.doubtful = int(marked.argmax())
        elif not all_match(pointed, POINTED_PERIOD):
            found.decimal = "."


def decimal_mark(found: Numeric, proven: set[str], reading: Reading, sep: str) -> str:
    """Settle a column's decimal mark: the user's, its own, or that of the other columns."""
    if given := reading.given_decimal:
        return given
    if found.decimal or found.doubtful is None:
        return found.decimal or "."
    cell = found.column.cells[found.doubtful].as_py()
    if reading.thousands is not None:  # Neither a point nor a comma groups digits, then.
        return "," if "," in cell else "."
    if len(proven) == 1:
        return str(*proven)
    # Semicolons come from the countries that write a thousand as 1.000.
    if "," not in cell and not proven and sep != ";" and (sep == "," or not _looks_grouped(found)):
        return "."
    mark = "," if "," in cell else "."
    raise RidgeError(
        f"{cell!r} in column {found.column.name!r}, {found.column.place(found.doubtful)}, is "
        f"ambiguous: its {_MARK[mark]} may be a decimal mark or a thousands separator, and the "
        f"rest of the file does not say which. Pass {spell('decimal', mark)} for the first, or "
        f"{spell('thousands', mark)} for the second."
    )


def _looks_grouped(found: Numeric) -> bool:
    """Spot ``12.500`` beside ``950``: decimals would be padded in both, or in neither."""
    cells = found.column.cells
    padded = (found.typed & matches(cells, "[.][0-9]{2}0$")).any()
    return bool(padded and (found.present & matches(cells, "^-?[1-9][0-9]{0,2}$")).any())


def rewrite(found: Numeric, decimal: str, reading: Reading) -> pa.Array:
    """Rewrite a numeric column in plain notation, noting what that takes."""
    column = found.column
    text = only(column.cells, found.typed)
    if (wrong := found.typed & ~matches(text, written.pattern(decimal, reading.thousands))).any():
        row = int(wrong.argmax())
        raise RidgeError(
            f"{text[row].as_py()!r} in column {column.name!r}, {column.place(row)}, is not a "
            f"number with a decimal {_MARK[decimal]} and the thousands separator given. Check "
            f"decimal / --decimal and thousands / --thousands, or pass "
            f"{spell('text', column.name)}."
        )
    if decimal == "," and reading.given_decimal is None and matches(text, "[.,]").any():
        reading.note("decimal commas")
    cells = pc.replace_substring(text, ",", ".")
    if matches(text, f"[^-0-9eE{decimal}]").any():
        _note_dress(column, text, decimal, reading)
        cells = _percentages(found, text, written.plain(text, decimal), reading)
    if column.stored is not None:
        cells = pc.coalesce(cells, only(column.cells, found.present))
    return cells


def _note_dress(column: RawColumn, text: pa.Array, decimal: str, reading: Reading) -> None:
    def kinds(expression: str) -> list[str]:
        parts = pc.struct_field(pc.extract_regex(text, expression), 0)
        return pc.unique(parts.drop_null()).to_pylist()

    if reading.thousands is None:
        for mark in kinds(f"[0-9](?P<mark>[^-+0-9eEdD{decimal}])[0-9]{{3}}"):
            reading.note(f"thousands separated by {'spaces' if mark.isspace() else repr(mark)}")
    currencies = kinds(f"(?P<sign>{written.CURRENCY})")
    if len(currencies) > 1:
        raise RidgeError(
            f"Column {column.name!r} mixes the currencies {listing(currencies)}. Convert it to "
            f"one, or keep it as text with {spell('text', column.name)}."
        )
    if currencies:
        reading.note(f"dropped {currencies[0]!r} from {{}}", column.name)
    if matches(text, "[(]").any():
        reading.note("read parentheses in {} as minus signs", column.name)


def _percentages(found: Numeric, text: pa.Array, cells: pa.Array, reading: Reading) -> pa.Array:
    column, percent = found.column, matches(text, "%")
    if not percent.any():
        return cells
    if (bare := found.present & ~percent & matches(column.cells, "[1-9]")).any():
        row = int((bare if bare.sum() < percent.sum() else percent).argmax())
        raise RidgeError(
            f"Column {column.name!r} mixes percentages and plain numbers, as at "
            f"{column.cells[row].as_py()!r} in {column.place(row)}. Write all of them one way, or "
            f"keep the column as text with {spell('text', column.name)}."
        )
    if reading.percent is None:
        reading.note("read percentages in {} as fractions (5% is 0.05)", column.name)
    if reading.percent == "points":
        return cells
    # Moving the exponent rounds once, where dividing would round twice.
    parts = [cell and cell.lower().partition("e") for cell in cells.to_pylist()]
    shifted = [p and (p[0] if "inf" in p[0] else f"{p[0]}e{int(p[2] or 0) - 2}") for p in parts]
    return pa.array(shifted, cells.type)
