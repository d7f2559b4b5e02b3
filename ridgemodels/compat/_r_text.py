"""Numbers and matrices, spelled as R prints them."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from ridgemodels._errors import listing
from ridgemodels.design.sample import Counts
from ridgemodels.report.cells import visible
from ridgemodels.report.formats.text import pad

_DIGITS = 7  # R's default number of significant digits


def number(value: float, digits: int = _DIGITS) -> str:
    return f"{value:.{digits}g}"


def column(values: Iterable[float], decimals: int) -> list[str]:
    """Round, then give all values the fewest decimals that show each one's significant digits."""
    rounded = np.round(np.fromiter(values, float), decimals) + 0.0
    shortest = (
        np.format_float_positional(value, _DIGITS, fractional=False)
        for value in rounded[np.isfinite(rounded)]
    )
    places = max((len(text.partition(".")[2].rstrip("0")) for text in shortest), default=0)
    return [f"{value:.{places}f}".replace("nan", "NA").replace("inf", "Inf") for value in rounded]


def matrix(labels: Iterable[object], columns: Mapping[str, Sequence[str]]) -> str:
    """Lay out labelled rows under right-aligned headers."""
    padded = [pad(["", *map(visible, labels)], "left")]
    padded += [pad([visible(name), *texts], "right") for name, texts in columns.items()]
    return "\n".join(" ".join(row) for row in zip(*padded, strict=True))


def frame(labels: Iterable[object], table: pd.DataFrame, decimals: int) -> str:
    return matrix(labels, {str(name): column(values, decimals) for name, values in table.items()})


def dropped(counts: Counts) -> list[str]:
    """Return a line that counts the incomplete rows, if there were any."""
    if not counts.missing:
        return []
    rows = f"{counts.missing:,} row{'s' * (counts.missing > 1)}"
    return [f"{rows} dropped for missing values in {listing(counts.lacking, 6)}."]
