"""Read delimited text."""

from dataclasses import replace

import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.io._delimited import split
from ridgemodels.io._encoding import decode
from ridgemodels.io._fast import read_regular
from ridgemodels.io._frame import to_frame
from ridgemodels.io._layout import find_table
from ridgemodels.io._reading import Reading
from ridgemodels.io._source import InputFile

_LARGE = 1 << 16  # Bytes from which a faster parser repays its preparation.


def read_text(source: InputFile, reading: Reading) -> pd.DataFrame:
    """Read a CSV, TSV or whitespace-separated file."""
    if len(source.head) >= _LARGE:
        trial = replace(reading, notes=[])
        try:
            frame = read_regular(source, trial)
        except RidgeError:
            frame = None  # The general reader copes, or finds the line to blame.
        if frame is not None:
            reading.notes += trial.notes
            return frame
    grid = split(decode(source.content(), reading), reading)
    return to_frame(find_table(grid, reading), reading, grid.sep)
