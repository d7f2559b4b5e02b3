"""Find the terms and columns that a user names, however they are spaced."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ridgemodels._errors import RidgeError, listing, suggestion


def squeeze(name: str) -> str:
    """Remove the differences that do not change a name's meaning."""
    return re.sub(r"[\s`]+", "", name).replace("**", "^").replace('"', "'")


def _key(name: str) -> tuple[str, ...]:
    return tuple(sorted(squeeze(name).split(":")))


class Names:
    """The reported columns, and which of them make up each term."""

    def __init__(self, columns: list[str], terms: Iterable[tuple[str, list[str]]]) -> None:
        self.columns = columns
        self.terms = dict(terms)

    @cached_property
    def _known(self) -> dict[str, list[str]]:
        return {name: [name] for name in self.columns} | self.terms

    @cached_property
    def _loose(self) -> dict[tuple[str, ...], list[str]]:
        loose: dict[tuple[str, ...], list[str]] = {}
        for name in self._known:
            loose.setdefault(_key(name), []).append(name)
        return loose

    def find(self, given: Any, what: str) -> str:
        """Return our spelling of a term's or a column's name."""
        name = str(given)
        if name in self._known:
            return name
        matches = self._loose.get(_key(name), [])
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
