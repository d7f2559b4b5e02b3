"""Read a data frame or matrix from R's .rds and .rda files."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.io._declared import Labels, finish
from ridgemodels.io._frame import row_index
from ridgemodels.io._r_objects import RObject, parse
from ridgemodels.io._reading import Reading
from ridgemodels.io._source import InputFile, decoding
from ridgemodels.io.options import spell


class _Variable(NamedTuple):
    """A column, and the R object that it came from."""

    name: str
    values: pd.Series
    origin: RObject


def read_r(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read the one table of an R file, or the one that `object` names."""
    data = source.content()
    workspace = data.startswith(b"RD")
    with decoding("an R data file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern the extension, which is not consulted.
        root = parse(data, ".rda" if workspace else ".rds", reading.encoding)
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
        columns = list(_columns("", root))
        frame = _frame(root, columns)
        labels = {name: own for name, _, value in columns if (own := _labels(value))}
        contrasts = {name: _contrasts(value) for name, _, value in columns}
    frame = finish(frame, reading, labels)
    for name, coding in contrasts.items():
        if coding and name in frame and isinstance(frame[name].dtype, pd.CategoricalDtype):
            if isinstance(coding, str):
                reading.note("left out the contrasts of {}", name, coding)
            else:
                frame.attrs.setdefault("contrasts", {})[name] = coding
                reading.note("kept the contrasts of {}", name)
    return frame


def _choose(objects: dict[str, RObject], reading: Reading) -> RObject:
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


def _frame(table: RObject, columns: list[_Variable]) -> pd.DataFrame:
    dimnames = table.get("dimnames")
    labels = dimnames[0].items() if dimnames else table.get("row.names")
    counted = len(labels) == 2 and labels[0] is None  # R stores 1 to n as NA and a count.
    rows = abs(labels[1]) if counted else len(labels)
    for name, values, _ in columns:
        if labels and len(values) != rows:
            raise RidgeError(
                f"Column {name!r} has {len(values):,} values, but the table has {rows:,} rows. "
                "In R, mend or remove it, and save the table again."
            )
    frame = pd.DataFrame({j: column.values for j, column in enumerate(columns)})
    frame.columns = [column.name for column in columns]
    if labels and not counted:
        frame.index = row_index(labels)
    return frame


def _columns(name: str, value: RObject) -> Iterator[_Variable]:
    """Yield an object's columns. A matrix inside a data frame is named as R prints it."""
    prefix = f"{name}." if name else ""
    if "data.frame" in value.get("class"):
        for inner, column in zip(value.get("names"), value.items(), strict=True):
            yield from _columns(f"{prefix}{inner}", column)
        return
    values = _vector(name, value)
    shape = value.get("dim")
    if len(shape) < 2 or (name and shape[1:] == [1]):
        yield _Variable(name, values, value)
        return
    rows, width = shape[0], int(np.prod(shape[1:]))
    dimnames = value.get("dimnames") if len(shape) == 2 else []
    default = [f"{'' if name else 'V'}{j + 1}" for j in range(width)]
    for j, inner in enumerate((dimnames[1].items() if dimnames else []) or default):
        part = values.iloc[j * rows : (j + 1) * rows].reset_index(drop=True)
        yield _Variable(f"{prefix}{inner}", part, value)


def _vector(name: str, value: RObject) -> pd.Series:
    classes = value.get("class")
    if value.type == "STR":
        strings = pd.Series(value.items(), dtype=object)
        return strings.mask(strings.isin(value.get("na_values")))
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
    if bounds := value.get("na_range"):
        absent |= (bounds[0] <= numbers) & (numbers <= bounds[1])
    series = pd.Series(np.where(absent, np.nan, numbers) if absent.any() else numbers)
    if "Date" in classes:
        return pd.to_datetime(series, unit="D")
    if "POSIXct" in classes:
        if not (zone := next(iter(value.get("tzone")), None)):
            return pd.to_datetime(series, unit="s")  # The file does not say whose time it was.
        try:
            return pd.to_datetime(series, unit="s", utc=True).dt.tz_convert(zone)
        except KeyError:
            raise RidgeError(
                f"Column {name!r} has the time zone {zone!r}, which is not known here. In R, give "
                "it one of OlsonNames(), and save the table again."
            ) from None
    return series


def _labels(value: RObject) -> Labels:
    if "haven_labelled" not in value.get("class") or "labels" not in value.attributes:
        return {}
    labels = value.attributes["labels"]
    return dict(zip(labels.items(), labels.get("names"), strict=True))


def _contrasts(factor: RObject) -> dict[str, dict[str, float]] | str | None:
    """Return a factor's own contrasts by column and level, or the name of unknown ones."""
    if "contrasts" not in factor.attributes:
        return None
    from formulaic.transforms import contrasts as schemes

    stored, levels = factor.attributes["contrasts"], factor.get("levels")
    names: list[str] = []
    if stored.type == "STR":
        function = stored.items()[0]
        if function == "contr.treatment":
            return None
        scheme = {
            "contr.sum": schemes.SumContrasts,
            "contr.helmert": schemes.HelmertContrasts,
            "contr.poly": schemes.PolyContrasts,
            "contr.SAS": schemes.SASContrasts,
        }.get(function)
        if scheme is None:
            return str(function)
        coding = scheme().get_coding_matrix(levels)
        matrix = np.asarray(coding, float)
        if function == "contr.poly":
            names = list(coding.columns)
    elif stored.is_table():
        matrix = np.array(stored.items(), float).reshape(stored.get("dim"), order="F")
        names = dimnames[1].items() if (dimnames := stored.get("dimnames")) else []
    else:
        return "a sparse matrix"
    names = names or [str(j + 1) for j in range(matrix.shape[1])]
    return pd.DataFrame(matrix, levels, names).to_dict()
