"""LaTeX with booktabs rules."""

import re

from ridgemodels.report.cells import Value
from ridgemodels.report.formats.latex_text import FALLBACK_DEFINITION, FALLBACK_NAME, escape
from ridgemodels.report.layout import Fact, Layout

_PAGE_WIDTH = 72  # characters, about, in a line of the article class
_EXPONENT = re.compile(r"e\+?(-?)0*(\d+)")
_STARS = re.compile(r"\*+$")


def render(layout: Layout, longtable: bool = False) -> str:
    """Return a ``table`` float, or a ``longtable`` that breaks across pages."""
    caption = rf"\caption{{{escape(layout.title)}}}" if layout.title or layout.label else ""
    if layout.label:
        caption += rf"\label{{{layout.label}}}"
    lines = _long(layout, caption) if longtable else _floating(layout, caption)
    if any(FALLBACK_NAME in line for line in lines):
        lines.insert(0, FALLBACK_DEFINITION)
    return "\n".join(filter(None, lines)) + "\n"


def _floating(layout: Layout, caption: str) -> list[str]:
    spec, head, rows = _grid(layout)
    if layout.facts:
        begin = [*_facts(layout), rf"\par\begin{{tabular*}}{{\linewidth}}{{{spec}}}"]
    else:
        begin = [rf"\begin{{tabular}}{{{spec}}}"]
    return [
        r"\begin{table}[htbp]",
        r"\centering",
        caption + r"\smallskip" if caption else "",
        _size(layout),
        *[*begin, *head, *rows, r"\bottomrule"],
        r"\end{tabular*}" if layout.facts else r"\end{tabular}",
        *_notes(layout),
        r"\end{table}",
    ]


def _long(layout: Layout, caption: str) -> list[str]:
    spec, head, rows = _grid(layout)
    facts = [rf"\multicolumn{{{len(layout.columns)}}}{{@{{}}l@{{}}}}{{\rlap{{%", *_facts(layout)]
    return [
        r"\begingroup",
        _size(layout),
        r"\setlength{\LTleft}{0pt}\setlength{\LTright}{0pt}" if layout.facts else "",
        rf"\begin{{longtable}}{{{spec}}}",
        caption + r" \\" if caption else "",
        *([*facts, r"}} \\"] if layout.facts else []),
        *[*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"],
        *rows,
        r"\end{longtable}",
        *_notes(layout),
        r"\par\endgroup",
    ]


def _size(layout: Layout) -> str:
    """Set a summary, or any table that would overrun a portrait page, in smaller type."""
    width = sum(max(map(len, (column.header, *column.texts))) + 2 for column in layout.columns)
    tight = layout.facts or width > _PAGE_WIDTH
    return r"\footnotesize\setlength{\tabcolsep}{3pt}" if tight else ""


def _grid(layout: Layout) -> tuple[str, list[str], list[str]]:
    spec = "".join(column.align[0] for column in layout.columns)
    if layout.facts:  # stretch to their width
        spec = r"@{\hspace{\tabcolsep}\extracolsep{\fill}}" + spec
    header = _row([escape(column.header) for column in layout.columns])
    columns = [map(_cell, column.texts, column.values) for column in layout.columns]
    rows = [_row(list(cells)) for cells in zip(*columns, strict=True)]
    for position in sorted(layout.rules, reverse=True):
        rows.insert(position, r"\midrule")
    return spec, [r"\toprule", header, r"\midrule"], rows


def _facts(layout: Layout) -> list[str]:
    def whole(fact: Fact) -> str:
        text = rf"\raggedright {escape(fact.name)} {escape(fact.text)}"
        return rf"\multicolumn{{2}}{{p{{\dimexpr\linewidth-2\tabcolsep}}}}{{{text}}}"

    def half(fact: Fact) -> str:
        text = rf"{escape(fact.name)}\hfill {_cell(fact.text, fact.value)}"
        return rf"\parbox[t]{{\dimexpr.48\linewidth-\tabcolsep}}{{\strut {text}\strut}}"

    long, pairs = layout.arranged_facts()
    rows = [_row([whole(fact)]) for fact in long] + [_row([half(a), half(b)]) for a, b in pairs]
    return [
        r"\begin{tabular}{l@{\hspace{.04\linewidth}}l}",
        r"\toprule",
        *rows,
        r"\end{tabular}",
    ]


def _notes(layout: Layout) -> list[str]:
    if not layout.notes:
        return []
    return [
        r"\par\smallskip",
        r"\noindent\begin{minipage}{\linewidth}\footnotesize",
        *(escape(note) + r"\par" for note in layout.notes),
        r"\end{minipage}",
    ]


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(text: str, value: Value) -> str:
    if isinstance(value, str | bool) or not text:
        return escape(text)
    number = _EXPONENT.sub(r"{\\times}10^{\1\2}", text.rstrip("*"))
    number = number.replace("inf", r"\infty").replace("nan", r"\mathrm{nan}").replace("<", "{<}")
    stars = _STARS.search(text)
    return f"${number}$" + (f"$^{{{stars.group()}}}$" if stars else "")
