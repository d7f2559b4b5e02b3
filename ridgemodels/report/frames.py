"""Any labelled frame as a table."""

from collections.abc import Sequence

import pandas as pd

from ridgemodels._errors import RidgeError, check_count
from ridgemodels.report.cells import Precision, check_decimals, visible
from ridgemodels.report.layout import Column, Layout, note_lines
from ridgemodels.report.markup import joined
from ridgemodels.report.table import Table


class _FrameTable(Table):
    def __init__(self, layout: Layout) -> None:
        self._fixed = layout

    def _layout(self) -> Layout:
        return self._fixed


def frame_table(
    frame: pd.DataFrame,
    *,
    title: str | None = None,
    notes: Sequence[str] = (),
    digits: int = 4,
    decimals: int | None = None,
) -> Table:
    """Make a printable table of a labelled frame.

    Parameters
    ----------
    frame : DataFrame
        Numbers, bools and text. Columns whose names start with ``P>`` hold p-values.
    title : str, optional
        Shown above the table.
    notes : sequence of str
        Paragraphs shown below it.
    digits : int, default 4
        Decimals shown; small numbers get more, to keep this many significant digits.
    decimals : int, optional
        Exactly this many decimals instead, and never a power of ten.

    Returns
    -------
    Table
    """
    if not isinstance(frame, pd.DataFrame):
        raise RidgeError(
            f"A table needs a pandas DataFrame; got {type(frame).__name__}. "
            "Convert it with pd.DataFrame(...)."
        )
    precision = Precision(check_count(digits, "digits", 1, 15), check_decimals(decimals))
    columns = frame_columns(frame, precision)
    heading = "" if title is None else visible(title)
    return _FrameTable(Layout(columns, frame.index.nlevels, heading, notes=note_lines(notes)))


def frame_columns(frame: pd.DataFrame, precision: Precision) -> list[Column]:
    """Return a column for each level of a frame's index, then one for each of its columns."""
    columns = []
    for level, name in enumerate(frame.index.names):
        header = "" if name is None else visible(name)
        labels = _column(header, frame.index.get_level_values(level), Precision(precision.digits))
        columns.append(Column(header, labels.texts, labels.values, "left"))
    for name, series in frame.items():
        parts = name if isinstance(name, tuple) else (name,)
        columns.append(_column(joined(" ", map(visible, parts)), series, precision))
    return columns


def _column(header: str, data: pd.Series | pd.Index, precision: Precision) -> Column:
    array = data.to_numpy() if data.dtype.kind == "f" else None
    if array is not None and array.dtype.kind == "f":
        spell = precision.pvalues if header.startswith("P>") else precision.numbers
        return Column(header, spell(array), array.tolist())
    items = data.tolist()
    if set(map(type, items)) == {str}:
        texts = items if "".join(items).isprintable() else [visible(item) for item in items]
        return Column(header, texts, texts, "left")
    # pandas marks missing text with NaN, which would read as a word among words.
    wordy = all(isinstance(item, str) for item in data.dropna().tolist())
    cells = [precision.cell(None if wordy and pd.isna(item) else item) for item in items]
    texts, values = [text for text, _ in cells], [value for _, value in cells]
    return Column(header, texts, values, "left" if wordy else "right")
