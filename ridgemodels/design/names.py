"""Find the terms and columns that a user names, however they are spaced."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ridgemodels._errors import RidgeError, listing, suggestion

_SPELLINGS = {"**": "^", '"': "'", "`": "", "&&": "&", "||": "|", "TRUE": "True", "FALSE": "False"}
# A space between two letters or digits counts: 'x 1' is not 'x1'.
_IDLE_SPACE = re.compile(r"(?<!\w) | (?!\w)")
# A colon that is not a range's, as in lag(x, 0:4).
_CROSSING = re.compile(r":(?![^()]*\))")
# R names the level 6.0 as 6.
_WHOLE_LEVEL = re.compile(r"(\[(?:[A-Z]\.)?-?\d+)\.0\]")


def squeeze(name: str) -> str:
    """Remove the differences that do not change a name's meaning."""
    if name.isalnum():
        return name
    for typed, same in _SPELLINGS.items():
        name = name.replace(typed, same)
    return _WHOLE_LEVEL.sub(r"\1]", _IDLE_SPACE.sub("", " ".join(name.split())))


def name_key(name: str) -> str:
    """The same for each spelling of a name, and for each order of an interaction's parts."""
    return ":".join(sorted(_CROSSING.split(squeeze(name))))


class Names:
    """The reported columns, and which of them make up each term."""

    def __init__(self, columns: list[str], terms: Iterable[tuple[str, list[str]]]) -> None:
        self.columns = columns
        self.terms = dict(terms)

    @cached_property
    def _known(self) -> dict[str, list[str]]:
        return {name: [name] for name in self.columns} | self.terms

    @cached_property
    def _loose(self) -> dict[str, list[str]]:
        loose: dict[str, list[str]] = {}
        for name in self._known:
            loose.setdefault(name_key(name), []).append(name)
        return loose

    def find(self, given: Any, what: str) -> str:
        """Return our spelling of a term's or a column's name."""
        name = str(given)
        if name in self._known:
            return name
        if name == "(Intercept)" and name[1:-1] in self._known:
            return name[1:-1]
        matches = self._loose.get(name_key(name), [])
        if len(matches) == 1:
            return matches[0]
        raise RidgeError(
            f"{what} names {name!r}, which is no term or column of the model."
            f"{suggestion(name, self._known)} The terms are {listing(self.terms)}."
        )

    def find_all(self, given: Any, what: str) -> list[str]:
        """As `find`, for one name or several."""
        several = isinstance(given, Iterable) and not isinstance(given, str)
        return list(
            dict.fromkeys(self.find(name, what) for name in (given if several else [given]))
        )

    def columns_of(self, name: str) -> list[str]:
        return self._known[name]

    def find_columns(self, given: Any, what: str) -> list[str]:
        """Return the columns of one term or several, each once."""
        terms = self.find_all(given, what)
        return list(dict.fromkeys(column for term in terms for column in self.columns_of(term)))
