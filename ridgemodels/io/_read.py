"""`read`: one entry for every format."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from ridgemodels._errors import RidgeError, counted
from ridgemodels.io._missing_codes import note_undeclared
from ridgemodels.io._r import read_r
from ridgemodels.io._reading import UNUSED, Reading
from ridgemodels.io._source import display_name, open_source
from ridgemodels.io._subtotals import note_subtotals
from ridgemodels.io._text import read_text
from ridgemodels.io._typed import read_parquet, read_sas, read_spss, read_stata
from ridgemodels.io._workbook import read_workbook

_READERS = {
    "text": read_text,
    "excel": read_workbook,
    "stata": read_stata,
    "parquet": read_parquet,
    "r": read_r,
    "spss": read_spss,
    "sas": read_sas,
}


def read(
    path: str | os.PathLike[str],
    *,
    file_format: str | None = None,
    sheet: str | int | None = None,
    object: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    header: int | None = None,
    skip: int | None = None,
    footer: int | None = None,
    row_names: bool | None = None,
    na: str | float | Sequence[str | float] | None = None,
    text: str | Sequence[str] | None = None,
    numeric: str | Sequence[str] | None = None,
    percent: str | None = None,
    labels: bool | None = None,
    quiet: bool | None = False,
) -> pd.DataFrame:
    """Read a table from a text file, a workbook, or a Stata, SPSS, SAS, Parquet or R file.

    Whatever is not given is worked out from the file. One line says what was guessed or left
    out: it is kept in ``frame.attrs["read"]`` and, if there was any guess, printed to standard
    error.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed (gzip, bzip2, xz, zip); ``"-"`` is standard input.
    file_format : {"text", "excel", "stata", "parquet", "r", "spss", "sas"}, optional
        The format. By default the file's content decides, whatever its extension.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1. By default, the first visible sheet
        that holds a table of numbers.
    object : str, optional
        The data frame to take from an R file that holds several.
    encoding : str, optional
        The encoding of text, such as ``"cp1250"``.
    sep : str, optional
        The separator of columns: one character, ``"tab"`` or ``"whitespace"``.
    decimal : {".", ","}, optional
        The decimal mark.
    thousands : {",", ".", " ", "'", "none"}, optional
        The thousands separator.
    header : int, optional
        The line or sheet row of the column names, from 1 as an editor counts. 0 means that
        there are none, and calls the columns V1, V2 and so on.
    skip : int, optional
        The number of non-empty rows to leave out under the names, such as a row of units; 0
        keeps them all.
    footer : int, optional
        The number of non-empty rows to leave out at the end; 0 keeps them all.
    row_names : bool, optional
        Whether the first column labels the rows. By default it does if it has no name.
    na : str, float or list, optional
        Values that mean missing, besides ``NA``, ``.``, ``#N/A``, blanks and the like.
    text : str or list of str, optional
        Columns to keep as text. Only blanks and the values in `na` are missing in them.
    numeric : str or list of str, optional
        Columns to read as numbers although they look like codes, are stored as text, or have
        value labels.
    percent : {"fraction", "points"}, optional
        Whether the text ``5%`` is 0.05 (the default, as in a spreadsheet) or 5.
    labels : bool, optional
        Whether the value labels of Stata, SPSS and haven turn codes into categories. By default
        they do in a column whose every value has a label, unless the labels are the numbers.
    quiet : bool, default False
        Print nothing.

    Returns
    -------
    DataFrame
        The table, with 64-bit numbers, and its row names, if any, as the index.

    Raises
    ------
    RidgeError
        If the file is absent, damaged or ambiguous. The message names the place and the remedy.

    Examples
    --------
    >>> data = rm.read("wages.xlsx", sheet="2024", na=-999)  # doctest: +SKIP
    """
    reading = Reading(
        file_format=file_format,
        sheet=sheet,
        object=object,
        encoding=encoding,
        sep=sep,
        decimal=decimal,
        thousands=thousands,
        header=header,
        skip=skip,
        footer=footer,
        row_names=row_names,
        na=na,
        text=text,
        numeric=numeric,
        percent=percent,
        labels=labels,
    )
    return _read(path, reading, quiet)


def read_for_command(
    path: str, unused: Callable[[str], bool], quiet: bool | None = False, **keywords: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Read as `read` does, but keep an unused column as text rather than refuse its cells.

    Return the table, and the columns that `read` would need in `text` to give the same.
    """
    reading = Reading(**keywords, unused=unused)
    frame = _read(path, reading, quiet)
    return frame, [*dict.fromkeys(str(n.column) for n in reading.notes if n.text == UNUSED)]


def _read(path: str | os.PathLike[str], reading: Reading, quiet: bool | None) -> pd.DataFrame:
    name = display_name(path)
    try:
        source = open_source(path)
        kind = reading.file_format or source.kind()
        reading.check_applies(kind)
        frame = _READERS[kind](source, reading)
    except RidgeError as error:
        raise RidgeError(f"Cannot read {name}. {error}") from error.__cause__
    except OSError as error:
        raise RidgeError(
            f"Cannot read {name}. {error.strerror or error}. Check the path and its permissions, "
            "and close any program that has the file open."
        ) from error
    note_undeclared(frame, reading)
    note_subtotals(frame, reading)
    size = f"{counted(len(frame), 'row')} and {counted(frame.shape[1], 'column')}"
    frame.attrs["read"] = "; ".join([f"Read {name}: {size}", *reading.clauses()]) + "."
    if reading.notes and not quiet:
        print(frame.attrs["read"], file=sys.stderr)
    return frame
