"""The summary of one fit: a title, facts, a coefficient table and notes."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ridgemodels.report.cells import Precision, check_decimals, visible
from ridgemodels.report.frames import frame_columns
from ridgemodels.report.layout import Layout, fact, note_lines
from ridgemodels.report.table import Table


class Summary(Table):
    """A regression summary, laid out as statsmodels lays out its own.

    Parameters
    ----------
    title : str
        The first line.
    facts : sequence of (str, str or number)
        Names and values: the first half on the left and the second on the right. One that is too
        long for its side gets whole lines above the others.
    table : DataFrame
        A row per coefficient. Columns whose names start with ``P>`` hold p-values.
    notes : sequence of str
        Paragraphs below the table.
    decimals : int, optional
        Show exactly this many decimals, and never a power of ten. By default numbers keep at
        least four significant digits.

    Attributes
    ----------
    title, facts, table, notes, decimals
        As given, at full precision. Changes to them show in the next output.
    """

    __module__ = "ridgemodels"  # the documented path, which a pickle then names

    def __init__(
        self,
        title: str,
        facts: Sequence[tuple[str, str | int | float]],
        table: pd.DataFrame,
        notes: Sequence[str],
        *,
        decimals: int | None = None,
    ) -> None:
        self.title = title
        self.facts = list(facts)
        self.table = table.copy()
        self.notes = note_lines(notes)
        self.decimals = check_decimals(decimals)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"decimals": None} | state)  # format 1 holds no decimals

    def _layout(self) -> Layout:
        precision = Precision(decimals=check_decimals(self.decimals))
        return Layout(
            frame_columns(self.table, precision),
            stubs=self.table.index.nlevels,
            title=visible(self.title),
            facts=[fact(name, value, precision) for name, value in self.facts],
            notes=note_lines(self.notes),
        )
