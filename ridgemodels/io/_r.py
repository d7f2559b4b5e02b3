"""Read a data frame or matrix from R's .rds and .rda files.

`rdata` parses the file. Its own conversion is not used, because it blanks time-series columns,
drops the class of dates, and fails on a whole workspace for one object that it does not know.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.io._columns import row_index
from ridgemodels.io._reading import Reading
from ridgemodels.io._source import InputFile, decoding
from ridgemodels.io._typed import apply_labels, finish
from ridgemodels.io.options import spell

_UTF8_FLAG, _LATIN1_FLAG = 1 << 3, 1 << 2


class _Object:
    """An R object of the parsed tree, converted on demand."""

    def __init__(self, node: Any, encoding: str) -> None:
        self.node, self.encoding = node.referenced_object or node, encoding
        self.type = self.node.info.type.name
        self.attributes = dict(self.pairs(self.node.attributes))

    def pairs(self, node: Any) -> Iterator[tuple[str, "_Object"]]:
        """Walk a tagged pair list: attributes, or the objects of a workspace."""
        while node is not None and node.info.type.name == "LIST":
            symbol = node.tag.referenced_object or node.tag
            yield str(self._string(symbol.value)), _Object(node.value[0], self.encoding)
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
            return [_Object(node, self.encoding) for node in self.node.value]
        return [] if self.node.value is None else self.node.value.tolist()

    def get(self, attribute: str) -> list[Any]:
        """Return the elements of an attribute."""
        return self.attributes[attribute].items() if attribute in self.attributes else []

    def is_table(self) -> bool:
        """Tell whether this is a data frame or a matrix."""
        matrix = len(self.get("dim")) == 2 and self.type in ("REAL", "INT", "LGL", "STR")
        return matrix or "data.frame" in self.get("class")


def read_r(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read the one table of an R file, or the one that `object` names."""
    from rdata.parser import parse_data

    data = source.content()
    workspace = data.startswith(b"RD")
    with decoding("an R data file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern the extension, which is not consulted.
        parsed = parse_data(data, extension=".rda" if workspace else ".rds")
        native = parsed.extra.encoding
        encoding = reading.encoding or (
            native if native not in (None, "ANSI_X3.4-1968") else "utf-8"
        )
        root = _Object(parsed.object, str(encoding))
        if workspace:
            root = _choose(dict(root.pairs(root.node)), reading)
        elif root.type == "VEC" and not root.is_table() and root.get("names"):
            root = _choose(dict(zip(root.get("names"), root.items(), strict=True)), reading)
        elif not root.is_table() or reading.object is not None:
            raise RidgeError(
                "It holds one unnamed table. Leave out object / --object."
                if root.is_table()
                else "It holds no data frame or matrix. In R, save as.data.frame() of the object."
            )
        frame = _frame(root, reading)
    return finish(frame, reading)


def _choose(objects: dict[str, _Object], reading: Reading) -> _Object:
    tables = [name for name, value in objects.items() if value.is_table()]
    if not tables:
        raise RidgeError(
            f"It holds no data frame or matrix, only {listing(objects) or 'nothing'}. "
            "In R, save as.data.frame() of the data."
        )
    if reading.object is None and len(tables) == 1:
        if len(objects) > 1:
            reading.note(f"object {tables[0]!r}, the only table")
        return objects[tables[0]]
    if reading.object is None:
        raise RidgeError(
            f"It holds several tables: {listing(tables)}. "
            f"Choose one, as in {spell('object', tables[0])}."
        )
    if reading.object not in tables:
        raise RidgeError(
            f"It holds no table called {reading.object!r}.{suggestion(reading.object, tables)} "
            f"Set object / --object to one of {listing(tables)}."
        )
    return objects[reading.object]


def _frame(table: _Object, reading: Reading) -> pd.DataFrame:
    columns = list(_columns("", table, reading))
    frame = pd.DataFrame({j: values for j, (_, values) in enumerate(columns)})
    frame.columns = [name for name, _ in columns]
    dimnames = table.get("dimnames")
    labels = dimnames[0].items() if dimnames else table.get("row.names")
    if labels and labels[0] is not None:  # R stores 1 to n as NA and a count.
        frame.index = row_index(labels)
    return frame


def _columns(name: str, value: _Object, reading: Reading) -> Iterator[tuple[str, pd.Series]]:
    """Yield an object's columns. A matrix inside a data frame is named as R prints it."""
    prefix = f"{name}." if name else ""
    if "data.frame" in value.get("class"):
        for inner, column in zip(value.get("names"), value.items(), strict=True):
            yield from _columns(f"{prefix}{inner}", column, reading)
        return
    values = _vector(name, value, reading)
    shape = value.get("dim")
    if len(shape) < 2 or (name and shape[1:] == [1]):
        yield name, values
        return
    rows, width = shape
    dimnames = value.get("dimnames")
    default = [f"{'' if name else 'V'}{j + 1}" for j in range(width)]
    for j, inner in enumerate((dimnames[1].items() if dimnames else []) or default):
        yield f"{prefix}{inner}", values.iloc[j * rows : (j + 1) * rows].reset_index(drop=True)


def _vector(name: str, value: _Object, reading: Reading) -> pd.Series:
    classes = value.get("class")
    if value.type == "STR":
        return pd.Series(value.items(), dtype=object)
    if value.type not in ("REAL", "INT", "LGL"):
        raise RidgeError(
            f"Column {name!r} is a list or another object that no formula can use. "
            "In R, remove it or flatten it, and save the table again."
        )
    numbers, absent = np.ma.getdata(value.node.value), np.ma.getmaskarray(value.node.value)
    if "factor" in classes:
        levels = np.array([*value.get("levels"), None], dtype=object)
        known = [level for level in levels if level is not None]
        cells = levels[np.where(absent, 0, numbers) - 1]
        return pd.Series(pd.Categorical(cells, known, ordered="ordered" in classes))
    if value.type == "LGL":
        truth = numbers.astype(bool)
        return pd.Series(pd.arrays.BooleanArray(truth, absent) if absent.any() else truth)
    if "integer64" in classes:  # bit64 keeps integers in the bits of doubles.
        numbers = numbers.astype(np.float64).view(np.int64)
        absent = numbers == np.iinfo(np.int64).min
        return pd.Series(pd.arrays.IntegerArray(numbers, absent))
    # R's NA is a signalling NaN, on which NumPy's arithmetic would warn.
    absent = absent | np.isnan(numbers) | np.isin(numbers, value.get("na_values"))
    series = pd.Series(np.where(absent, np.nan, numbers) if absent.any() else numbers)
    if "Date" in classes or "POSIXct" in classes:
        return pd.to_datetime(
            series, unit="D" if "Date" in classes else "s", utc="Date" not in classes
        )
    if "haven_labelled" in classes and "labels" in value.attributes:
        labels = value.attributes["labels"]
        return apply_labels(
            name, series, dict(zip(labels.items(), labels.get("names"), strict=True)), reading
        )
    return series
