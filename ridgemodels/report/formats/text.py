"""Plain text, for a terminal: ASCII apart from the user's own words."""

import textwrap
from collections.abc import Callable
from itertools import repeat

from ridgemodels.report.cells import WHOLE_PART, display_width
from ridgemodels.report.layout import Column, Fact, Layout

_WIDTH = 78
_GAP = 2


def render(layout: Layout) -> str:
    """Return the table between rules, with its title and facts above and its notes below."""
    columns = [pad([column.header, *_on_point(column)], column.align) for column in layout.columns]
    gaps = len(columns) - 1
    filled = sum(display_width(column[0]) for column in columns)
    # Under facts the table spreads to the usual width, or closes up to stay within it.
    gap = max(1, (_WIDTH - filled) // max(gaps, 1)) if layout.facts else _GAP
    width = max(filled + gap * gaps, _WIDTH if layout.facts else 0)
    if spare := " " * (width - filled - gap * gaps):
        columns[0] = [text + spare for text in columns[0]]
    header, *rows = map(str.rstrip, map((" " * gap).join, zip(*columns, strict=True)))
    for position in sorted(layout.rules, reverse=True):
        rows.insert(position, "-" * width)

    prose = max(width, _WIDTH) if width < 2 * _WIDTH else _WIDTH
    lines = [line.center(width).rstrip() for line in _wrap(layout.title, prose)]
    if layout.facts:
        lines += ["=" * width, *_facts(layout, width)]
    lines += ["=" * width, header, "-" * width, *rows, "=" * width]
    for note in layout.notes:
        lines += _wrap(note, prose, indent=2)
    return "\n".join(lines)


def pad(texts: list[str], align: str) -> list[str]:
    """Pad texts to one width on the screen."""
    justify: Callable[[str, int], str] = {"left": str.ljust, "right": str.rjust}.get(align, _center)
    if "".join(texts).isascii():
        return list(map(justify, texts, repeat(max(map(len, texts)))))
    width = max(map(display_width, texts))
    return [justify(text, width + len(text) - display_width(text)) for text in texts]


def _center(text: str, width: int, /) -> str:
    return (" " * ((width - len(text)) // 2) + text).ljust(width)


def _on_point(column: Column) -> list[str]:
    """Line up a centred column's numbers on their decimal points. Counts stay centred."""
    texts = list(column.texts)
    if column.align != "center":
        return texts
    points = {
        row: match.end()
        for row, (text, value) in enumerate(zip(texts, column.values, strict=True))
        if isinstance(value, float) and (match := WHOLE_PART.match(text))
    }
    before = max(points.values(), default=0)
    after = max((len(texts[row]) - point for row, point in points.items()), default=0)
    for row, point in points.items():
        texts[row] = (" " * (before - point) + texts[row]).ljust(before + after)
    return texts


def _facts(layout: Layout, width: int) -> list[str]:
    def half(fact: Fact, room: int) -> str:
        return fact.name + " " * (room - display_width(fact.name + fact.text)) + fact.text

    long, pairs = layout.arranged_facts()
    lines = [line for fact in long for line in _wrap(f"{fact.name} {fact.text}", width, indent=4)]
    room = (width - 3) // 2
    return lines + [f"{half(a, room)}   {half(b, width - 3 - room)}".rstrip() for a, b in pairs]


def _wrap(text: str, width: int, indent: int = 0) -> list[str]:
    if len(text) <= width:
        return [text] if text else []
    return textwrap.wrap(text, width, subsequent_indent=" " * indent, break_on_hyphens=False)
