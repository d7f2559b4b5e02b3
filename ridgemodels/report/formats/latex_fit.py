"""Make a table fit a page: by smaller type, then more lines, and last by cutting it into parts.

Widths are estimates, in ems, that err on the wide side. The page is the article class's at any of
its three type sizes.
"""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ridgemodels.report.cells import Value
from ridgemodels.report.formats.latex_cells import column_cells, is_number
from ridgemodels.report.formats.latex_text import text_width
from ridgemodels.report.layout import Column, Layout
from ridgemodels.report.markup import Raw

LINE_WIDTH = 33.0
_RUNS_ON = Raw([("  ", {"latex": r"\quad "})])  # before the later lines of a row's label


@dataclass(frozen=True)
class Style:
    """A size of type: how many of its ems make one of the document's, and its lines on a page."""

    size: str
    padding: int  # on each side of a cell, in points
    stretch: float
    gap: float  # between columns
    lines: int
    on_point: float = math.inf  # the most digits before the point of a number that lines up

    def span(self, widths: Sequence[float]) -> float:
        """Return the width of a table with these columns."""
        return sum(widths) + self.gap * len(widths)

    @property
    def source(self) -> str:
        return self.size and rf"{self.size}\setlength{{\tabcolsep}}{{{self.padding}pt}}"


_NORMAL = Style("", 6, 1.0, 1.2, 36)
_SMALL = Style(r"\footnotesize", 3, 1.18, 0.7, 42)
_SMALLEST = Style(r"\scriptsize", 2, 1.28, 0.5, 51)
# In order of preference: the style, the characters in a row's label and in other text, and whether
# an interval takes two lines.
_TRIES = [
    (_SMALL, 28, 14, False),
    (_SMALL, 28, 14, True),
    (_SMALL, 18, 11, True),
    (_SMALLEST, 28, 14, True),
    (_SMALLEST, 18, 11, True),
    # Numbers of very different sizes take far more room on their points.
    (replace(_SMALL, on_point=3), 28, 14, True),
    (replace(_SMALLEST, on_point=3), 18, 11, True),
    (replace(_SMALL, on_point=0), 28, 14, True),
    (replace(_SMALL, on_point=0), 18, 11, True),
    (replace(_SMALLEST, on_point=0), 18, 11, True),
    (replace(_SMALLEST, on_point=0), 12, 9, True),
]


def fit_width(layout: Layout, width: float, paged: bool) -> tuple[Style, list[Layout]]:
    """Return a size of type, and the table as one part or, failing that, several side by side.

    A header's lines are parted by line breaks. A `paged` table's height counts too.
    """
    widths = _widths(layout, _NORMAL)
    tall = paged and _height(layout) > _NORMAL.lines
    if not (layout.facts or tall) and _fits(widths, _NORMAL, width):
        return _NORMAL, [layout]
    if _fits(widths, _SMALL, width):
        return _SMALL, [layout]
    for style, label, other, stack in _TRIES:
        folded = _folded(layout, label, other, stack)
        if _fits(_widths(folded, style), style, width):
            return style, [folded]
    return _SMALL, list(_by_columns(_folded(layout, 24, 14, True), width))


def table_width(layout: Layout, style: Style) -> float:
    return style.span(_widths(layout, style))


def _widths(layout: Layout, style: Style) -> list[float]:
    return [
        max(column_cells(column, style.on_point)[1], *map(text_width, header_lines(column.header)))
        for column in layout.columns
    ]


def header_lines(header: str) -> list[str]:
    return [header] if isinstance(header, Raw) else header.split("\n")


def _fits(widths: Sequence[float], style: Style, width: float) -> bool:
    return style.span(widths) <= width * style.stretch


def row_groups(layout: Layout) -> list[range]:
    """Return the runs of rows that belong together: one with a label, and those under it."""
    labels = layout.columns[0].texts
    named = [text and _RUNS_ON.pieces[0] not in getattr(text, "pieces", ()) for text in labels]
    starts = [row for row, new in enumerate(named) if new or not row or row in layout.rules]
    return [range(start, stop) for start, stop in pairwise([*starts, len(labels)])]


def _wrap(text: str, most: int) -> list[str]:
    if isinstance(text, Raw) or len(text) <= most:
        return [text]
    # A word is broken only where it is far too long.
    longest = max(map(len, text.split()), default=0)
    return textwrap.wrap(text, longest if most < longest <= 1.4 * most else most) or [text]


def _folded(layout: Layout, label: int, other: int, stack: bool) -> Layout:
    """Give long text, and perhaps each interval, more than one line."""

    def lines(column: Column, group: range, most: int) -> list[tuple[str, Value]]:
        cells: list[tuple[str, Value]] = []
        for row in group:
            text, value = column.texts[row], column.values[row]
            if is_number(text, value):
                parts = text.replace(", ", ",\n").split("\n") if stack else [text]
            else:
                parts = _wrap(text, most)
            cells += [(part, value) for part in parts]
        while len(cells) > 1 and not cells[-1][0]:  # a label runs on into the blank under it
            cells.pop()
        return cells

    limits = [
        label if j < layout.stubs or c.align == "left" else other
        for j, c in enumerate(layout.columns)
    ]
    cells: list[list[tuple[str, Value]]] = [[] for _ in layout.columns]
    rules = []
    for group in row_groups(layout):
        if group.start in layout.rules:
            rules.append(len(cells[0]))
        parts = [lines(c, group, most) for c, most in zip(layout.columns, limits, strict=True)]
        parts[0][1:] = [(text and _RUNS_ON + text, value) for text, value in parts[0][1:]]
        height = max(map(len, parts))
        for whole, part in zip(cells, parts, strict=True):
            whole += part + [("", None)] * (height - len(part))
    columns = [
        Column(
            column.header
            if isinstance(column.header, Raw)
            else "\n".join(_wrap(column.header, most)),
            [text for text, _ in own],
            [value for _, value in own],
            column.align,
        )
        for column, own, most in zip(layout.columns, cells, limits, strict=True)
    ]
    return replace(layout, columns=columns, rules=rules)


def _by_columns(layout: Layout, width: float) -> Iterator[Layout]:
    """Cut a table into the fewest parts that fit, about equal, each with the rows' labels."""
    stubs, widths = layout.stubs, _widths(layout, _SMALL)
    count = len(widths) - stubs
    for parts in range(1, max(count, 1) + 1):
        cuts = list(pairwise(stubs - (-count * part // parts) for part in range(parts + 1)))
        if all(_fits(widths[:stubs] + widths[a:b], _SMALL, width) for a, b in cuts):
            break
    for a, b in cuts:
        yield replace(layout, columns=[*layout.columns[:stubs], *layout.columns[a:b]])


def _around(layout: Layout, style: Style) -> tuple[float, float]:
    """Return the lines that go above the rows, and below them."""
    room = LINE_WIDTH * _SMALL.stretch

    def lines(text: str, width: float) -> int:
        return int(1.1 * text_width(text) / width) + 1

    long, pairs = layout.arranged_facts()
    above = 2.5 + 1.5 * lines(layout.title, LINE_WIDTH) + len(pairs)
    above += max(len(header_lines(column.header)) for column in layout.columns)
    above += sum(lines(fact.name + fact.text, room) for fact in long)
    if not layout.facts:
        room = min(room, table_width(layout, style) * _SMALL.stretch / style.stretch)
    return above, sum(lines(note, room) for note in layout.notes) * style.lines / _SMALL.lines


def _height(layout: Layout) -> float:
    return len(layout.columns[0].texts) + sum(_around(layout, _NORMAL))


def by_pages(layout: Layout, style: Style) -> list[Layout]:
    """Cut a table into parts that are no taller than a page. Each has its title and notes."""
    above, below = _around(layout, style)
    groups, count = row_groups(layout), len(layout.columns[0].texts)
    cuts, room = [0], style.lines - above
    for group in groups:
        # The last rows go with the notes.
        needed = group.stop - cuts[-1] + (below if group.stop == count else 0)
        if needed > room and group.start > cuts[-1]:
            cuts.append(group.start)
            room = style.lines - _around(replace(layout, facts=()), style)[0]
    return [
        replace(
            layout,
            columns=[replace(c, texts=c.texts[a:b], values=c.values[a:b]) for c in layout.columns],
            rules=[rule - a for rule in layout.rules if a < rule < b],
        )
        for a, b in pairwise([*cuts, count])
    ]
