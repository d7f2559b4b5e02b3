"""A column's cells as LaTeX, with its numbers lined up on their decimal points.

Each side of a number is padded with phantoms to the width of the column's widest. That needs no
package, and leaves the number whole in the source.
"""

import re
from collections import Counter

from ridgemodels.report.cells import WHOLE_PART, Value
from ridgemodels.report.formats.latex_text import escape, text_width
from ridgemodels.report.layout import Column

_EXPONENT = re.compile(r"e\+?(-?)0*(\d+)")
_SYMBOL = re.compile(r"\{\\times\}|\^\{[^}]*\}|\{.\}|\\[a-z]+(?:\{\w+\})?|\\;|.")
# In ems, in Computer Modern. A digit, and what is not listed, has a half.
_WIDTHS = {".": 0.28, "{,}": 0.28, "[": 0.28, "]": 0.28, "(": 0.39, ")": 0.39, r"\;": 0.28}
_WIDTHS |= {"-": 0.78, "{<}": 0.78, r"{\times}": 0.78, "^{-}": 0.68, ",": 0.45}
_WIDTHS |= {"^{*}": 0.43, "^{0}": 0.43, r"\infty": 1.0, r"\mathrm{nan}": 1.6}


def is_number(text: str, value: Value) -> bool:
    return bool(text) and not isinstance(value, str | bool)


def lone_cell(text: str, value: Value) -> str:
    return f"${_math(text)}$" if is_number(text, value) else escape(text)


def _math(text: str) -> str:
    number = text.rstrip("*")
    stars = text[len(number) :]
    source, powers = _EXPONENT.subn(r"{\\times}10^{\1\2}", number)
    source = source.replace("inf", r"\infty").replace("nan", r"\mathrm{nan}").replace("<", "{<}")
    source = re.sub(",$", "{,}", source)
    if not stars:
        return source
    # Stars beside an exponent would read as part of it.
    return source + (r"\;{}" if powers else "") + f"^{{{stars}}}"


def _symbols(source: str) -> Counter[str]:
    """Count a formula's symbols, with one for all that are equally wide."""
    found: Counter[str] = Counter()
    for symbol in _SYMBOL.findall(re.sub(r"\d", "0", source.replace("{}", ""))):
        if symbol.startswith("^"):
            found.update(f"^{{{char}}}" for char in symbol[2:-1])
        else:
            found[symbol] += 1
    return found


def _width(symbols: Counter[str]) -> float:
    return sum(_WIDTHS.get(symbol, 0.5) * count for symbol, count in symbols.items())


def _padding(own: Counter[str], widest: Counter[str]) -> str:
    """Return the space that makes one side of a number as wide as the column's widest."""
    lacking, surplus = widest - own, round(18 * _width(own - widest))
    level = sorted(symbol for symbol in lacking.elements() if symbol[0] != "^")
    raised = "".join(symbol[2] for symbol in lacking.elements() if symbol[0] == "^")
    source = "".join(level).replace("-", "{-}") + (f"{{}}^{{{raised}}}" if raised else "")
    if raised and any(symbol[0] == "^" for symbol in own):
        source += r"\kern-\scriptspace"  # TeX adds it after each superscript
    return (rf"\phantom{{{source}}}" if source else "") + (
        rf"\mkern-{surplus}mu" if surplus else ""
    )


def column_cells(column: Column, on_point: float) -> tuple[list[str], float]:
    """Return the source of each cell, and about how wide the widest is, in ems.

    Numbers with more than `on_point` digits before the point do not line up.
    """
    sides = {}
    for row, (text, value) in enumerate(zip(column.texts, column.values, strict=True)):
        whole = WHOLE_PART.match(text)
        if whole and len(whole["digits"]) <= on_point and _lines_up(column, text, value):
            sides[row] = [_symbols(_math(part)) for part in (whole.group(), text[whole.end() :])]
    before, after = (
        max((pair[side] for pair in sides.values()), key=_width, default=Counter())
        for side in (0, 1)
    )
    cells, widest = [], _width(before) + _width(after)
    for row, (text, value) in enumerate(zip(column.texts, column.values, strict=True)):
        if row not in sides:
            number = is_number(text, value)
            widest = max(widest, _width(_symbols(_math(text))) if number else text_width(text))
            cells.append(lone_cell(text, value))
            continue
        left, right = sides[row]
        lead = "" if column.align == "right" else _padding(left, before)
        # After a phantom, a minus sign would be spaced as a subtraction.
        source = f"{{{_math(text)}}}" if lead and text[0] == "-" else _math(text)
        cells.append(f"${lead}{source}{_padding(right, after)}$")
    return cells, widest


def _lines_up(column: Column, text: str, value: Value) -> bool:
    """Say whether a cell lines up with the others. Whole intervals and counts are centred."""
    if column.align == "left" or not is_number(text, value) or ", " in text:
        return False
    return column.align == "right" or not isinstance(value, int)
