"""The report's HTML. Every function here escapes the text that it is given."""

import base64
import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from ridgemodels.report.cells import visible
from ridgemodels.report.table import Table

# The browser itself then refuses any script and any request.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
:root { color-scheme: light; }
body { max-width: 56rem; margin: 0 auto; padding: 2rem 1.25rem 3rem; color: #1c2128;
  background: #fff; font: 16px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; }
h1 { font-size: 1.8em; line-height: 1.2; margin: 0 0 .6em; }
h2 { font-size: 1.3em; margin: 2em 0 .6em; padding-bottom: .2em; border-bottom: 1px solid #c8ced6; }
h1, p, li, dd { overflow-wrap: anywhere; }
a { color: #17558f; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1em 1.2em; margin: 0; }
dt, figcaption, footer { color: #555e69; }
dd { margin: 0; grid-column: 2; }
kbd { font-size: .9em; white-space: nowrap; }
nav { display: flex; flex-wrap: wrap; gap: .2em 1.2em; margin-top: 1.2em; font-size: .9em; }
.table { overflow-x: auto; margin: 1.2em 0; font-size: .85em; line-height: 1.35; }
.table > div { display: table !important; margin: 0 auto; min-width: min(40em, 100%) !important; }
.table tbody th { white-space: pre-wrap !important; overflow-wrap: break-word; max-width: 22em; }
#rules td:last-child { white-space: normal !important; min-width: 14em; }
figure { margin: 1.2em 0; text-align: center; }
img { max-width: min(100%, 46rem); height: auto; }
figcaption, footer { font-size: .85em; }
.notice { padding: .5em .9em; border-left: 4px solid #b7791f; background: #fdf6e7; }
pre { padding: .9em; background: #f3f5f7; font-size: .82em; white-space: pre-wrap;
  overflow-wrap: anywhere; }
footer { margin-top: 2.5em; }
@page { margin: 18mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 10pt; }
  nav { display: none; }
  h2, h2 + p { break-after: avoid; }
  p, figure, tr, pre, .short { break-inside: avoid; }
  img { max-width: 85%; max-height: 200mm; }
  .table { overflow: visible; font-size: 8pt; }
}
"""
_SHORT_TABLE_ROWS = 42


class Section(NamedTuple):
    """A heading, its anchor, and HTML from the functions below."""

    anchor: str
    heading: str
    blocks: Sequence[str]


def paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def notice(text: str) -> str:
    """Return a paragraph that stands out: a warning, or why something is not shown."""
    return f'<p class="notice">{_text(text)}</p>'


def bullets(texts: Iterable[str]) -> str:
    # A browser would break a flag at its hyphens.
    items = (re.sub(r"(?<= )--[a-z][a-z-]*", r"<kbd>\g<0></kbd>", _text(text)) for text in texts)
    return "<ul>" + "".join(f"<li>{item}</li>" for item in items) + "</ul>"


def table(content: Table) -> str:
    html = content.as_html()
    short = html.count("<tr") <= _SHORT_TABLE_ROWS  # so it is printed on one page
    classes = "table short" if short else "table"
    return f'<div class="{classes}">{html}</div>'


def figure(png: bytes, name: str, caption: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode('ascii')}"
    image = f'<img alt="{_text(name)}" src="{source}">'
    return f"<figure>{image}<figcaption>{_text(caption)}</figcaption></figure>"


def code(source: str) -> str:
    return f'<pre><code class="language-python">{escape(source, quote=False)}</code></pre>'


def document(
    title: str, facts: dict[str, list[str]], sections: Sequence[Section], footer: str
) -> str:
    """Return the whole page."""
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">',
        '<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title>",
        f"<style>{_STYLE}</style>\n</head>\n<body>",
        f"<header>\n<h1>{_text(title)}</h1>\n<dl>",
        *(_fact(name, values) for name, values in facts.items()),
        "</dl>\n<nav>",
        *(f'<a href="#{part.anchor}">{_text(part.heading)}</a>' for part in sections),
        "</nav>\n</header>\n<main>",
    ]
    for part in sections:
        lines += [f'<section id="{part.anchor}">', f"<h2>{_text(part.heading)}</h2>"]
        lines += [*part.blocks, "</section>"]
    return "\n".join([*lines, f"</main>\n<footer>{_text(footer)}</footer>\n</body>\n</html>\n"])


def _fact(name: str, values: list[str]) -> str:
    return f"<dt>{_text(name)}</dt>" + "".join(f"<dd>{_text(value)}</dd>" for value in values)


def _text(text: str) -> str:
    return escape(visible(text))
