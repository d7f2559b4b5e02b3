"""Markdown, as a pipe table."""

import re

from ridgemodels.report.formats.text import pad
from ridgemodels.report.layout import Column, Layout
from ridgemodels.report.markup import Raw, spell

# A lone caret, an underscore inside a word and a tilde between spaces are not markup.
_MARKUP = re.compile(r"[\\`*\[\]|$#{}]|\^(?=.*\^)|(?<![^\W_])_|_(?![^\W_])|(?<! )~|~(?! )")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LIST_MARKER = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+]))")
_RULE_ENDS = {"left": (":", "-"), "right": ("-", ":"), "center": (":", ":")}


def render(layout: Layout) -> str:
    """Return the title, a list of the facts, the table and a paragraph per note."""
    columns = [_column(column) for column in layout.columns]
    blocks = [
        f"**{_escape(layout.title).strip()}**" if layout.title.strip() else "",
        "\n".join(f"- {_paragraph(fact.name)} {_escape(fact.text)}" for fact in layout.facts),
        "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)),
        *map(_paragraph, layout.notes),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _escape(text: str) -> str:
    return spell(text, "markdown", _escape_plain)


def _escape_plain(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text).translate(_ENTITIES)


def _paragraph(text: str) -> str:
    """Escape text that starts a line, where an indent, a dash or ``1.`` would be markup."""
    if isinstance(text, Raw) and "markdown" in text.pieces[0][1]:
        return _escape(text)
    return _LIST_MARKER.sub(r"\1\\", _escape(text).strip())


def _column(column: Column) -> list[str]:
    texts = [_escape(text) for text in (column.header, *column.texts)]
    header, blank, *cells = pad([texts[0], "   ", *texts[1:]], column.align)
    first, last = _RULE_ENDS[column.align]
    return [header, first + "-" * (len(blank) - 2) + last, *cells]
