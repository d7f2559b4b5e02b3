"""The one way for markup to reach a table: `raw`. All other text is escaped."""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from ridgemodels._errors import RidgeError

_FORMATS = ("latex", "html", "markdown")
# Text, and its markup in each format that has one.
_Piece = tuple[str, dict[str, str]]


class Raw(str):
    """Text with markup for some formats. Joined by ``+`` to other text, it leaves that as text."""

    pieces: list[_Piece]

    def __new__(cls, pieces: list[_Piece]) -> "Raw":
        self = super().__new__(cls, "".join(text for text, _ in pieces))
        self.pieces = pieces
        return self

    def __add__(self, other: str) -> "Raw":
        return Raw(self.pieces + _pieces(other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Raw":
        return Raw(_pieces(other) + self.pieces) if isinstance(other, str) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle names only the public function.
        if len(self.pieces) > 1:
            parts = [Raw([piece]) if piece[1] else piece[0] for piece in self.pieces]
            return operator.add, (parts[0], joined("", parts[1:]))
        text, markup = self.pieces[0]
        return raw, (text, *map(markup.get, _FORMATS))


def raw(
    text: str, latex: str | None = None, html: str | None = None, markdown: str | None = None
) -> str:
    r"""Mark a title, heading, name, note or cell as markup, which a table then does not escape.

    Parameters
    ----------
    text : str
        Given alone, it goes as it is into LaTeX, HTML and Markdown. Plain text, CSV and Excel
        always show it as text.
    latex, html, markdown : str, optional
        Markup for that format alone. With any of these, the other formats show `text` as text.

    Returns
    -------
    str
        Join it to other text with ``+``. An f-string or a string method makes it text again.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> names = {"x1": rm.raw(r"$\beta_1$"), "x2": rm.raw("CO2", latex="CO$_2$")}
    """
    given = dict(zip(_FORMATS, (latex, html, markdown), strict=True))
    markup = {name: source for name, source in given.items() if source is not None}
    for source in (text, *markup.values()):
        if not isinstance(source, str):
            raise RidgeError(f"raw takes text, as in rm.raw('$R^2$'); got {source!r}.")
    if isinstance(text, Raw) and not markup:
        return text
    return Raw([(str(text), markup or dict.fromkeys(_FORMATS, str(text)))])


raw.__module__ = "ridgemodels"  # the documented path, which a pickle then names


def _pieces(text: str) -> list[_Piece]:
    return text.pieces if isinstance(text, Raw) else [(text, {})]


def as_name(name: object) -> str:
    """Return any label as a string, with its markup if it has any."""
    return name if isinstance(name, Raw) else str(name)


def joined(separator: str, parts: Iterable[str]) -> str:
    """As ``separator.join``, but keeping the markup of any part."""
    parts = list(parts)
    if not any(isinstance(part, Raw) for part in parts):
        return separator.join(parts)
    pieces = [piece for part in parts for piece in [(separator, {}), *_pieces(part)]][1:]
    return Raw([piece for piece in pieces if piece != ("", {})])


def spell(text: str, output: str, escape: Callable[[str], str]) -> str:
    """Return text as source for an output format: its markup as it is, and the rest escaped."""
    return "".join(
        markup[output] if output in markup else escape(plain) for plain, markup in _pieces(text)
    )
