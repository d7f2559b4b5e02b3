"""Which columns a command line can do without, judged before the table is read."""

import re
from argparse import Namespace
from collections.abc import Callable

from ridgemodels.cli import _keywords
from ridgemodels.formula.lexer import split_at, unquote, without_spaces


def unused_columns(args: Namespace) -> Callable[[str], bool]:
    """Return a test of whether neither the formula nor an option needs a column."""
    parts = _summands(args.formula or ".")
    dots = [at for at, (_, words) in enumerate(parts) if "." in words]
    # A column outlives its removal in the interactions of .^2, or if a dot comes later.
    removable = bool(dots) and all(parts[at][1] == ["."] for at in dots)
    used, removed = set(), set()
    for at, (sign, words) in enumerate(parts):
        if removable and at > dots[-1] and sign == "-" and len(words) == 1:
            removed.add(words[0])
        else:
            used |= {*words, *(word.partition(".")[0] for word in words)}  # x.abs() uses x
    others = vars(args).keys() - {"data", "formula", "output", "plot", *_keywords.READING}
    values = [getattr(args, option) for option in others]
    options = " ".join(str(value) for value in values if isinstance(value, str | list))

    def unused(name: str) -> bool:
        if name in used or (dots and name not in removed):
            return False
        return not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", options)

    return unused


def _summands(formula: str) -> list[tuple[str, list[str]]]:
    """Cut a formula at each ~, +, - and | outside brackets, into that sign and the words after."""
    parts = split_at(formula, ("~", "+", "-", "|"))
    return [(sign, [_bare(*token) for token in without_spaces(words)]) for sign, words in parts]


def _bare(kind: str, word: str) -> str:
    return unquote(word) if kind == "quoted" else word.strip("\"'")
