"""The objects in R's .rds and .rda files.

`rdata` parses the file. Its own conversion is not used, because it blanks time-series columns,
drops the class of dates, and fails on a whole workspace for one object that it does not know.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.io.options import spell

_UTF8_FLAG, _LATIN1_FLAG = 1 << 3, 1 << 2


class RObject:
    """An R object of the parsed tree, converted on demand."""

    def __init__(self, node: Any, encoding: str) -> None:
        self.node, self.encoding = node.referenced_object or node, encoding
        self.type = self.node.info.type.name
        self.attributes = dict(self.pairs(self.node.attributes))

    def pairs(self, node: Any) -> Iterator[tuple[str, "RObject"]]:
        """Walk a tagged pair list: attributes, or the objects of a workspace."""
        while node is not None and node.info.type.name == "LIST":
            symbol = node.tag.referenced_object or node.tag
            yield str(self._string(symbol.value)), RObject(node.value[0], self.encoding)
            node = node.value[1]

    def _string(self, node: Any) -> str | None:
        if node.value is None:
            return None
        flags = node.info.gp
        own = "utf-8" if flags & _UTF8_FLAG else "cp1252" if flags & _LATIN1_FLAG else self.encoding
        try:
            return node.value.decode(own)
        except (UnicodeDecodeError, LookupError):
            raise RidgeError(
                f"Its text is not in the encoding {own!r}. Name the right one, as in "
                f"{spell('encoding', 'cp1252')}."
            ) from None

    def items(self) -> list[Any]:
        """Return the elements of a vector or list; nothing for NULL."""
        if self.type == "STR":
            return [self._string(node) for node in self.node.value]
        if self.type == "VEC":
            return [RObject(node, self.encoding) for node in self.node.value]
        return [] if self.node.value is None else self.node.value.tolist()

    def get(self, attribute: str) -> list[Any]:
        """Return the elements of an attribute."""
        return self.attributes[attribute].items() if attribute in self.attributes else []

    def is_table(self) -> bool:
        """Tell whether this is a data frame or a matrix."""
        matrix = len(self.get("dim")) == 2 and self.type in ("REAL", "INT", "LGL", "STR")
        return matrix or "data.frame" in self.get("class")


def parse(data: bytes, extension: str, encoding: str | None) -> RObject:
    """Return a file's root object, whose text is in `encoding` or else in the file's own."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    mended = {b"compact_intseq": _sequence, b"deferred_string": _deferred_strings}
    try:
        parsed = parse_data(
            data, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **mended}, extension=extension
        )
    except KeyError as error:
        raise NotImplementedError(f"a vector of the class {error}") from error
    native = parsed.extra.encoding
    if native is None or native == "ANSI_X3.4-1968":
        native = "utf-8"
    return RObject(parsed.object, str(encoding or native))


def _sequence(state: Any) -> tuple[Any, Any]:
    """Expand R's compact ``a:b``, of which rdata loses the last two values if it descends."""
    from rdata.parser import RObjectType

    length, start, step = map(int, state.value)
    return replace(state.info, type=RObjectType.INT), start + step * np.arange(length)


def _deferred_strings(state: Any) -> tuple[Any, Any]:
    """Expand ``as.character(numbers)``, in which rdata would write out a missing value."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    numbers, penalty = state.value
    values = np.ma.getdata(numbers.value)
    absent = np.ma.getmaskarray(numbers.value) | np.isnan(values)
    filled = replace(numbers, value=np.where(absent, 0, values))
    info, strings = DEFAULT_ALTREP_MAP[b"deferred_string"](replace(state, value=(filled, penalty)))
    for row in np.flatnonzero(absent):
        strings[row].value = None
    return info, strings
