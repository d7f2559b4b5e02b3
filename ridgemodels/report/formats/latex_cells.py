"""A column's cells as LaTeX, with its numbers lined up on their decimal points.

Each number is padded with phantoms of the characters that others have and it lacks. That is exact
in any font, needs no package, and leaves the number whole in the source.
"""

import re
from collections import Counter

from ridgemodels.report.cells import Value
from ridgemodels.report.formats.latex_text import escape, text_width
from ridgemodels.report.layout import Column

_WHOLE_PART = re.compile(r"[(\[]?[-<]?\d+")
_EXPONENT = re.compile(r"e\+?(-?)0*(\d+)")
_SYMBOL = re.compile(r"\{\\times\}|\^\{[^}]*\}|\{.\}|\\[a-z]+(?:\{\w+\})?|\\;|.")
# In ems. A digit, a star and what is not listed have a half.
_WIDTHS = {".": 0.28, "{,}": 0.28, "[": 0.28, "]": 0.28, "(": 0.39, ")": 0.39, r"\;": 0.28}
_WIDTHS |= {"-": 0.78, "{<}": 0.78, r"{\times}": 0.78, "^{-}": 0.68, ",": 0.45}
_WIDTHS |= {r"\infty": 1.0, r"\mathrm{nan}": 1.6}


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


def _phantom(symbols: Counter[str]) -> str:
    if not symbols:
        return ""
    level = sorted(symbol for symbol in symbols.elements() if symbol[0] != "^")
    raised = "".join(symbol[2] for symbol in symbols.elements() if symbol[0] == "^")
    source = "".join(level).replace("-", "{-}") + (f"{{}}^{{{raised}}}" if raised else "")
    return rf"\phantom{{{source}}}"


def column_cells(column: Column) -> tuple[list[str], float]:
    """Return the source of each cell, and about how wide the widest is, in ems."""
    sides = {}
    for row, (text, value) in enumerate(zip(column.texts, column.values, strict=True)):
        if _on_point(column, text, value) and (whole := _WHOLE_PART.match(text)):
            sides[row] = [_symbols(_math(part)) for part in (whole.group(), text[whole.end() :])]
    before: Counter[str] = Counter()
    after: Counter[str] = Counter()
    for left, right in sides.values():
        before, after = before | left, after | right

    cells, widest = [], _width(before) + _width(after)
    for row, (text, value) in enumerate(zip(column.texts, column.values, strict=True)):
        if row not in sides:
            number = is_number(text, value)
            widest = max(widest, _width(_symbols(_math(text))) if number else text_width(text))
            cells.append(lone_cell(text, value))
            continue
        left, right = sides[row]
        lead = "" if column.align == "right" else _phantom(before - left)
        # After a phantom, a minus sign would be spaced as a subtraction.
        number = f"{{{_math(text)}}}" if lead and text[0] == "-" else _math(text)
        cells.append(f"${lead}{number}{_phantom(after - right)}$")
    return cells, widest


def _on_point(column: Column, text: str, value: Value) -> bool:
    """Say whether a cell lines up with the others. Whole intervals and counts are centred."""
    if column.align == "left" or not is_number(text, value) or ", " in text:
        return False
    return column.align == "right" or not isinstance(value, int)
