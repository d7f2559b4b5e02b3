"""Numbers and matrices, spelled as R prints them."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

from ridgemodels._errors import counted, listing
from ridgemodels.design.sample import Counts
from ridgemodels.report.cells import visible
from ridgemodels.report.formats.text import pad

_DIGITS = 7  # R's default number of significant digits
_WIDTH = 80  # and its default length of a line


def number(value: float, digits: int = _DIGITS) -> str:
    return column([value], digits=digits)[0]


def column(
    values: Iterable[float], decimals: int | None = None, digits: int = _DIGITS
) -> list[str]:
    """Round, then give all values one form, which shows each one's significant digits.

    It has the fewest decimals that do so, or a power of ten where that is narrower.
    """
    numbers = np.fromiter(values, float)
    numbers = (numbers if decimals is None else np.round(numbers, decimals)) + 0.0
    finite = numbers[np.isfinite(numbers)]
    shortest = [Decimal(f"{value:.{digits}g}").normalize().as_tuple() for value in finite]
    places = max([0, *(-int(one.exponent) for one in shortest)])
    significant = max([1, *(len(one.digits) for one in shortest)])

    def width(form: str) -> int:
        return max((len(format(value, form)) for value in finite), default=0)

    form = min(f".{places}f", f".{significant - 1}e", key=width)
    return [format(value, form).replace("nan", "NA").replace("inf", "Inf") for value in numbers]


def matrix(labels: Iterable[object], columns: Iterable[tuple[str, Sequence[str]]]) -> str:
    """Lay out labelled rows under right-aligned headers. Columns that do not fit go below."""
    stub = pad(["", *map(visible, labels)], "left")
    blocks = [stub]
    for name, texts in columns:
        cells = pad([visible(name), *texts], "right")
        if blocks[-1] is not stub and len(blocks[-1][0]) + 1 + len(cells[0]) >= _WIDTH:
            blocks.append(stub)
        blocks[-1] = [f"{line} {cell}" for line, cell in zip(blocks[-1], cells, strict=True)]
    return "\n".join(line for block in blocks for line in block)


def frame(labels: Iterable[object], table: pd.DataFrame, decimals: int | None = None) -> str:
    return matrix(labels, ((str(name), column(values, decimals)) for name, values in table.items()))


def numbered(count: int) -> list[str]:
    """Return the labels of a matrix's rows that have no names."""
    return pad([f"[{row + 1},]" for row in range(count)], "right")


def named(names: Iterable[str], texts: Sequence[str]) -> str:
    """Lay out a short vector under its names."""
    lines = [list(names), texts]
    width = max(len(item) for line in lines for item in line)
    return "\n".join("".join(f"{item:>{width}} " for item in line) for line in lines)


def listed(parts: Mapping[str, str]) -> str:
    """Lay out a list whose names need quoting."""
    return "\n".join(f"$`{name}`\n{body}\n" for name, body in parts.items())


def numeric(*parts: pd.DataFrame | pd.Series | pd.Index) -> bool:
    """Whether these hold floats alone, as a table does unless it was edited in place."""
    return all(part.to_numpy().dtype.kind == "f" for part in parts)


def dropped(counts: Counts) -> list[str]:
    """Return a line that counts the incomplete rows, if there were any."""
    if not counts.missing:
        return []
    rows = counted(counts.missing, "row")
    return [f"{rows} dropped for missing values in {listing(counts.lacking, 6)}."]
