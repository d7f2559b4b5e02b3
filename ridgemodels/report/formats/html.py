"""An HTML fragment. Styles are inline, so it looks the same in a notebook, a page or a mail."""

import html

from ridgemodels.report.layout import Column, Fact, Layout
from ridgemodels.report.markup import spell

_TABLE = "border-collapse:collapse;width:100%;margin:0;font-variant-numeric:tabular-nums"
_CELL = "padding:.15em .6em;font-weight:normal"
_THICK, _THIN = "2px solid", "1px solid"
# Prose takes the table's width instead of setting it.
_PROSE = "width:0;min-width:100%;overflow-wrap:anywhere"


def render(layout: Layout) -> str:
    """Return one ``div`` that holds the title, the facts, the table and the notes."""
    name = f' id="{html.escape(layout.label)}"' if layout.label else ""
    lines = [f'<div class="ridgemodels"{name} style="display:inline-block;min-width:24em">']
    if layout.title:
        style = f"{_PROSE};text-align:center;font-weight:bold;margin:.4em 0"
        lines.append(f'<p style="{style}">{_escape(layout.title)}</p>')
    if layout.facts:
        lines += _facts(layout)
    lines += _grid(layout)
    style = f"{_PROSE};text-align:left;font-size:85%;margin:.3em 0 0"
    lines += [f'<p style="{style}">{_escape(note)}</p>' for note in layout.notes]
    return "\n".join([*lines, "</div>"])


def _escape(text: str) -> str:
    return spell(text, "html", html.escape)


def _cell(tag: str, text: str, align: str, scope: str = "") -> str:
    attribute = f' scope="{scope}"' if scope else ""
    style = f"{_CELL};text-align:{align};white-space:pre"
    return f'<{tag}{attribute} style="{style}">{text}</{tag}>'


def _facts(layout: Layout) -> list[str]:
    def half(fact: Fact) -> str:
        name = _cell("th", _escape(fact.name), "left", "row")
        return name + _cell("td", _escape(fact.text), "right")

    long, pairs = layout.arranged_facts()
    return [
        f'<table style="{_TABLE};border-top:{_THICK}">',
        *(
            f'<tr><td colspan="4" style="{_CELL};text-align:left">'
            f'<div style="{_PROSE}">{_escape(fact.name)} {_escape(fact.text)}</div></td></tr>'
            for fact in long
        ),
        *(f"<tr>{half(left)}{half(right)}</tr>" for left, right in pairs),
        "</table>",
    ]


def _grid(layout: Layout) -> list[str]:
    head = "".join(_cell("th", _escape(c.header), c.align, "col") for c in layout.columns)
    columns = [_cells(column, j < layout.stubs) for j, column in enumerate(layout.columns)]
    rule = f' style="border-top:{_THIN}"'
    return [
        f'<table style="{_TABLE};border-top:{_THICK};border-bottom:{_THICK}">',
        f'<thead><tr style="border-bottom:{_THIN}">{head}</tr></thead>',
        "<tbody>",
        *(
            f"<tr{rule if i in layout.rules else ''}>{''.join(row)}</tr>"
            for i, row in enumerate(zip(*columns, strict=True))
        ),
        "</tbody>",
        "</table>",
    ]


def _cells(column: Column, stub: bool) -> list[str]:
    tag, scope = ("th", "row") if stub else ("td", "")
    return [_cell(tag, _escape(text), column.align, scope) for text in column.texts]
