"""Text to a grid of cells: which separator, and where quotes begin and end."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ridgemodels._errors import RidgeError
from ridgemodels.io._grid import MOST_COLUMNS, Grid
from ridgemodels.io._numbers import is_number, is_word
from ridgemodels.io._reading import WHITESPACE, Reading, excerpt

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", WHITESPACE: "whitespace"}
ONE_COLUMN = "\0"  # No decoded file holds it.
_FIELD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|([^ \t\r\n]+)')
_SEP_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def split(text: str, reading: Reading) -> Grid:
    """Split a text file into cells."""
    sep = reading.sep
    if declared := _SEP_LINE.match(text):
        text, sep = text[declared.end() :], sep or declared[1]
    sep = sep or _sniff(text, reading.header or 1)
    if reading.sep is None and sep not in (",", ONE_COLUMN):
        reading.note(f"columns separated by {_NAMES.get(sep, repr(sep))}")
    grid = Grid.from_records(_records(text, sep))
    grid.quoted, grid.sep = text.lstrip().startswith('"'), sep
    return grid


def _records(text: str, sep: str, check: bool = True) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline="").readlines()
    if sep == WHITESPACE:
        for number, line in enumerate(lines, 1):
            fields = _FIELD.findall(line)
            yield number, [bare or re.sub(r'\\"|""', '"', inner) for inner, bare in fields]
        return
    reader = csv.reader([*lines, "\n"], delimiter=sep, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if check and reader.line_num > done + 1:
                # An open quote swallows the lines after it, so a cell that spans lines must be
                # well formed. The added last line makes a quote left open at the end span too.
                record = lines[done : reader.line_num]
                list(csv.reader(record, delimiter=sep, skipinitialspace=True, strict=True))
            yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        if check:
            raise RidgeError(
                f"Line {done + 1:,} opens a quote that is not closed: "
                f"{excerpt(lines[done].strip())}. The file is truncated, or that quote is stray; "
                "close or remove it."
            ) from None


def _sniff(text: str, first_line: int) -> str:
    """Choose the separator that gives the most even rows and leaves the most numbers whole."""
    found = islice(re.finditer(r"[^\r\n]*(?:\r\n?|\n|$)", text), first_line - 1, first_line + 199)
    lines = [match[0] for match in found if match[0].strip()]
    lines = [line for line in lines if not line.startswith("# ")] or lines
    if not lines:
        return ","
    rest = [line.strip() for line in lines[1:]]
    if not any(map(is_word, rest)) and not re.search(r"[,;\t|]", lines[0]):
        spaced = " " in lines[0].strip() and (not rest or any(" " in line for line in rest))
        if not spaced:
            return ONE_COLUMN  # Any commas are decimal commas.
    sample = "".join(lines)
    candidates = [sep for sep in _NAMES if sep in sample and sep != WHITESPACE]
    # Text holds spaces by nature, so they separate only where nothing else does. A comma between
    # two digits does not count, as it may be part of a number.
    unquoted = re.sub(r'"[^"]*"|(?<=\d),(?=\d)', "", sample).splitlines()
    # Uneven tabs only align the columns.
    rows = [line for line in unquoted if "\t" in line.strip()]
    tabs = [{trim(line).count("\t") for line in rows} for trim in (str, str.rstrip)]
    tabbed = len(rows) > 1 and 1 in map(len, tabs)
    common = any(sum(sep in line for line in unquoted) > 0.9 * len(unquoted) for sep in ",;|")
    if candidates == [","] and (common or (" " not in sample and "," in lines[0])):
        return ","
    candidates += [ONE_COLUMN] if tabbed or common else [WHITESPACE, ONE_COLUMN]
    return max(candidates, key=lambda sep: _score(sample, sep))


def _score(sample: str, sep: str) -> float:
    rows = [cells for _, cells in _records(sample, sep, check=False) if cells]
    if not rows:
        return 0
    cells = (cell.strip() for row in rows for cell in row[:MOST_COLUMNS])
    numbers = [cell for cell in cells if is_number(cell) and not cell.endswith(",")]
    digits = sum(len(re.findall(r"\d", "".join(row[:MOST_COLUMNS]))) for row in rows)
    whole = len(re.findall(r"\d", "".join(numbers))) / max(digits, 1)
    if sep == ONE_COLUMN:
        return whole + 0.25
    widths = Counter(len(row) for row in rows if len(row) > 1)
    even = max(widths.values(), default=0) / len(rows)
    if not even:
        return 0
    return whole + even - (0.05 if sep == WHITESPACE else 0)
