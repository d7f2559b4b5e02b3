"""LaTeX with booktabs rules."""

import re
from dataclasses import replace

from ridgemodels.report.formats.latex_cells import column_cells, lone_cell
from ridgemodels.report.formats.latex_fit import (
    Style,
    by_pages,
    fit_width,
    header_lines,
    row_groups,
    table_width,
)
from ridgemodels.report.formats.latex_text import (
    FALLBACK_DEFINITION,
    FALLBACK_NAME,
    escape,
    paragraph,
)
from ridgemodels.report.layout import Column, Fact, Layout

_WAITING_FLOATS = 12  # LaTeX can hold only so many back
# A line may be narrower than the one that the table was fitted to, as in two columns.
_SHRINK = (
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox2{\box0}"
    r"\sbox0{\resizebox{\linewidth}{!}{\usebox2}}\fi\fi"
)
_FACT_WIDTH = 18  # ems
_INDENT = 1.5  # ems, for a bare tabular that starts a paragraph


def render(layout: Layout, width: float, longtable: bool, tabular_only: bool) -> str:
    """Return ``table`` floats, a ``longtable`` that breaks across pages, or a bare ``tabular``."""
    if tabular_only:
        layout = replace(layout, title="", label="", facts=(), notes=())
        width -= _INDENT
    style, parts = fit_width(layout, width, paged=not tabular_only)
    if not (longtable or tabular_only):
        parts = [page for part in parts for page in by_pages(part, style)]
    lines = []
    for at, part in enumerate(parts):
        first, last = at == 0, at == len(parts) - 1
        part = replace(part, facts=part.facts if first else (), notes=part.notes if last else ())
        heading = _caption(layout) if first else ""
        if tabular_only:
            lines += ["" if first else r"\par\medskip\noindent", *_bare(part, style)]
        elif longtable:
            lines += _long(part, style, heading, width)
        else:
            heading = heading if first else r"{\footnotesize(continued)\par}"
            lines += _floating(part, style, heading, width if layout.facts else None)
            if at % _WAITING_FLOATS == _WAITING_FLOATS - 1:
                lines.append(r"\clearpage")
    if any(FALLBACK_NAME in line for line in lines):
        lines.insert(0, FALLBACK_DEFINITION)
    return "\n".join(filter(None, lines)) + "\n"


def _caption(layout: Layout) -> str:
    caption = rf"\caption{{{paragraph(layout.title, 20)}}}" if layout.title or layout.label else ""
    return caption + (rf"\label{{{layout.label}}}" if layout.label else "")


def _tabular(layout: Layout, style: Style, stretch: bool = False) -> list[str]:
    spec, head, rows = _grid(layout, style, stretch)
    name, width = ("tabular*", r"{\linewidth}") if stretch else ("tabular", "")
    return [rf"\begin{{{name}}}{width}{{{spec}}}", *head, *rows, r"\bottomrule", rf"\end{{{name}}}"]


def _bare(layout: Layout, style: Style) -> list[str]:
    """Return a ``tabular`` with nothing around it, so that each cell sets its own size."""
    if not style.size:
        return _tabular(layout, style)
    spec, head, rows = _grid(layout, style, stretch=False, before=style.size + " ")
    spec = "@{}" + rf"@{{\hspace{{{2 * style.padding}pt}}}}".join(spec) + "@{}"
    return [rf"\begin{{tabular}}{{{spec}}}", *head, *rows, r"\bottomrule", r"\end{tabular}"]


def _floating(layout: Layout, style: Style, heading: str, stretch_to: float | None) -> list[str]:
    if stretch_to is not None:
        body = [*_facts(layout), r"\par", *_tabular(layout, style, stretch=True)]
        body += _notes(layout, r"\linewidth", stretch_to)
    else:
        begin, *lines, end = _tabular(layout, style)
        # The box gives the notes their width. Its number is used up before a paragraph starts.
        body = [r"\sbox0{" + begin, *lines, end + "}", _SHRINK]
        body += [r"\edef\tablewidth{\the\wd0}\usebox0"]
        body += _notes(layout, r"\tablewidth", table_width(layout, style))
    heading = heading and heading + r"\smallskip"
    return [r"\begin{table}[htbp]", r"\centering", heading, style.source, *body, r"\end{table}"]


def _long(layout: Layout, style: Style, caption: str, width: float) -> list[str]:
    spec, head, rows = _grid(layout, style, stretch=True)
    facts = [rf"\multicolumn{{{len(layout.columns)}}}{{@{{}}l@{{}}}}{{\rlap{{%", *_facts(layout)]
    return [
        r"\begingroup",
        style.source,
        r"\setlength{\LTleft}{0pt}\setlength{\LTright}{0pt}\setlength{\LTpost}{0pt}",
        rf"\begin{{longtable}}{{{spec}}}",
        caption + r" \\" if caption else "",
        *([*facts, r"}} \\"] if layout.facts else []),
        *[*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"],
        *rows,
        r"\end{longtable}",
        *_notes(layout, r"\linewidth", width),
        r"\par\endgroup\bigskip",
    ]


def _grid(
    layout: Layout, style: Style, stretch: bool, before: str = ""
) -> tuple[str, list[str], list[str]]:
    """Return the columns' letters, the head and the rows. `before` starts each cell."""
    spec = "".join(column.align[0] for column in layout.columns)
    if stretch:
        spec = r"@{\hspace{\tabcolsep}\extracolsep{\fill}}" + spec
    header = _row([_header(column) for column in layout.columns], before)
    columns = [column_cells(column, style.on_point)[0] for column in layout.columns]
    rows = [_row(list(cells), before) for cells in zip(*columns, strict=True)]
    if any(
        text.endswith(",") for column in layout.columns[layout.stubs :] for text in column.texts
    ):
        for group in row_groups(layout):  # intervals on two lines would run together
            if len(group) > 2:
                rows[group[-1]] += "[2pt]"
    for position in sorted(layout.rules, reverse=True):
        rows.insert(position, r"\midrule")
    return spec, [r"\toprule", header, r"\midrule"], rows


def _header(column: Column) -> str:
    first, *rest = map(escape, header_lines(column.header))
    if not rest:
        return first
    lines = r"\\".join(rf"\strut {line}" for line in (first, *rest))
    return rf"\shortstack[{column.align[0]}]{{{lines}}}"


def _facts(layout: Layout) -> list[str]:
    def whole(fact: Fact) -> str:
        text = rf"\raggedright {escape(fact.name)} {paragraph(fact.text, _FACT_WIDTH)}"
        return rf"\multicolumn{{2}}{{p{{\dimexpr\linewidth-2\tabcolsep}}}}{{{text}}}"

    def half(fact: Fact) -> str:
        text = rf"\raggedright\strut {escape(fact.name)}\hfill\allowbreak\mbox{{}}\hfill"
        text += rf" {lone_cell(fact.text, fact.value)}\strut"
        return rf"\parbox[t]{{\dimexpr.48\linewidth-\tabcolsep}}{{{text}}}"

    if not layout.facts:
        return []
    long, pairs = layout.arranged_facts()
    rows = [_row([whole(fact)]) for fact in long] + [_row([half(a), half(b)]) for a, b in pairs]
    return [
        r"\begin{tabular}{l@{\hspace{.04\linewidth}}l}",
        r"\toprule",
        *rows,
        r"\end{tabular}",
    ]


def _notes(layout: Layout, length: str, ems: float) -> list[str]:
    if not layout.notes:
        return []
    return [
        r"\par\smallskip",
        rf"\noindent\begin{{minipage}}{{{length}}}\footnotesize\raggedright",
        *(paragraph(note, 0.8 * ems) + r"\par" for note in layout.notes),
        r"\end{minipage}",
    ]


def _row(cells: list[str], before: str = "") -> str:
    cells = [cell and before + cell for cell in cells]
    # The \\ of the row above would take the start of raw markup for its own options.
    return re.sub(r"^(?=\s*[\[*])", "{}", " & ".join(cells)) + r" \\"
