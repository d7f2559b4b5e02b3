"""Comma-separated values, with every digit of each number."""

import csv
import io
import math
from collections.abc import Sequence

from ridgemodels.report.cells import Value
from ridgemodels.report.layout import Layout


def render(layout: Layout, table_only: bool) -> str:
    """Return the table, header first so that any reader finds it, then title, facts and notes."""
    rows: list[Sequence[Value]] = [[column.header for column in layout.columns]]
    rows += zip(*(column.values for column in layout.columns), strict=True)
    rest: list[Sequence[Value]] = [[layout.title]] if layout.title else []
    rest += [[fact.name, fact.value] for fact in layout.facts]
    rest += [[note] for note in layout.notes]
    if rest and not table_only:
        rows += [[], *rest]
    width = max(map(len, rows))
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows([*map(_field, row), *[""] * (width - len(row))] for row in rows)
    return output.getvalue()


def _field(value: Value) -> Value:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value  # or a spreadsheet would run it as a formula
    return None if isinstance(value, float) and math.isnan(value) else value
