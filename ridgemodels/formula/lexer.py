"""Cut formula text into the tokens that R and Python spell differently."""

import re
from collections.abc import Collection, Iterable, Iterator

from ridgemodels import _limits
from ridgemodels._errors import RidgeError

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.])"
_TOKEN = re.compile(
    rf"""
    (?P<space>\s+)
  | (?P<quoted>`[^`]*`|Q\(\s*(?:"[^"]*"|'[^']*')\s*\))
  | (?P<string>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')
  | (?P<number>{NUMBER})
  | (?P<name>\.?\w[\w.]*)
  | (?P<open>[(\[{{])
  | (?P<close>[)\]}}])
  | (?P<operator>%in%|%/%|%%|//|\*\*|[=!<>]=|&&|\|\||[^`"'])
    """,
    re.VERBOSE,
)

_REFUSED = {
    "#": "Leave out comments, and put unusual column names in backticks.",
    "$": "Name a column without its table, and put unusual column names in backticks.",
}

Token = tuple[str, str]


def tokens(text: str) -> Iterator[Token]:
    """Yield (kind, text) pairs that join back into `text`, checking quotes and brackets."""
    at, waiting = 0, []
    while at < len(text):
        match = _TOKEN.match(text, at)
        if match is None:
            raise RidgeError(
                f"The formula has an unclosed {text[at]} at {text[at : at + 30]!r}. Close it."
            )
        kind, word, at = str(match.lastgroup), match.group(), match.end()
        if word in _REFUSED:
            raise RidgeError(f"The formula has a {word!r}. {_REFUSED[word]}")
        if text.startswith("::", at) and kind == "name":
            raise RidgeError(f"The formula names the R package {word!r}. Leave out '{word}::'.")
        if kind == "open":
            waiting.append(")]}"["([{".index(word)])
            if len(waiting) > _limits.FORMULA_NESTING:
                raise RidgeError(
                    f"The formula nests brackets more than {_limits.FORMULA_NESTING} deep, which "
                    "is the limit. Compute the inner part as a column of the table."
                )
        elif kind == "close" and (not waiting or waiting.pop() != word):
            raise RidgeError(f"The formula has a {word!r} that closes nothing. Check its brackets.")
        yield kind, word
    if waiting:
        raise RidgeError(f"The formula lacks a closing {waiting[-1]!r}. Check its brackets.")


def split_at(text: str, signs: Collection[str]) -> list[tuple[str, list[Token]]]:
    """Cut a formula at these signs outside brackets, into each sign and the tokens after it.

    The first part has the sign ``""``.
    """
    parts: list[tuple[str, list[Token]]] = [("", [])]
    depth = 0
    for kind, word in tokens(text):
        depth += (kind == "open") - (kind == "close")
        if word in signs and not depth:
            parts.append((word, []))
        else:
            parts[-1][1].append((kind, word))
    return parts


def text_of(*pieces: Iterable[Token]) -> str:
    """Join tokens back into the text that they came from."""
    return "".join(word for piece in pieces for _, word in piece)


def without_spaces(words: Iterable[Token]) -> list[Token]:
    return [token for token in words if token[0] != "space"]


def quote(name: str) -> str:
    """Spell a column's name as it would be typed. For display only: never parse the result."""
    return name if re.fullmatch(r"[^\W\d][\w.]*", name) else f"`{name}`"


def unquote(word: str) -> str:
    """Return the column name in `` `name` `` or ``Q("name")``."""
    return word[1:-1] if word[0] == "`" else word[2:-1].strip()[1:-1]
