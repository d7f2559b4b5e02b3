"""A table's shape, and what a row looks like against it: numbers, words, names or units."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from ridgemodels.io._grid import Grid, Rows
from ridgemodels.io._numbers import MISSING, is_number, unflagged
from ridgemodels.io._reading import Reading

LOOK = 100  # Rows searched for the names, and for footnotes.
_MOST_LABELS = 4
_UNIT = re.compile(
    r"^[(\[].*[)\]]$|[%$€£¥°]|.*\d ?= ?100$"
    r"|\b(units?|percent|per cent|index|thousands?|millions?|billions?"
    r"|persons|people|years?|months|days|hours|dollars|usd|eur|gbp|[km]?[gm]|cm|[mb]n|000s)\b",
    re.IGNORECASE,
)


class Shape:
    """What a sample of `rows` shows of a table.

    `numeric` are the positions of its columns of numbers. A usual row has `fields` cells and fills
    up to `width` of them, and the columns from `extent` on are mostly empty.
    """

    def __init__(self, grid: Grid, rows: Rows, reading: Reading) -> None:
        self.grid, self.reading = grid, reading
        size = int(np.clip(20_000 // grid.counts[rows].max(), 10, 200))
        sample = [[*map(unflagged, grid.row(row))] for row in rows[:: max(1, len(rows) // size)]]
        self.missing = MISSING | {*reading.na}
        numbers = [[j for j, cell in enumerate(row) if is_number(cell)] for row in sample]
        # Only rows that hold numbers vote, so that a small table outweighs its notes.
        voters = [row for row, found in zip(sample, numbers, strict=True) if found] or sample
        votes = Counter(j for found in numbers for j in found)
        filled = Counter(j for row in voters for j, c in enumerate(row) if c not in self.missing)
        self.numeric = {j for j in votes if 2 * votes[j] >= filled[j]}
        self.fields = Counter(map(len, reversed(voters))).most_common(1)[0][0]
        self.width = max(sum(map(bool, row)) for row in voters if len(row) == self.fields)
        self.extent = 1 + max(
            j for j in filled or [0] if 2 * filled[j] >= max(filled.values(), default=0)
        )

    def tally(self, cells: list[str]) -> tuple[int, int]:
        """Count the numbers and the words that a row has in the numeric columns."""
        own = [unflagged(cell) for j, cell in enumerate(cells) if j in self.numeric]
        own = [cell for cell in own if cell not in self.missing]
        numbers = sum(map(is_number, own))
        return numbers, len(own) - numbers

    def is_wordy(self, cells: list[str]) -> bool:
        """Tell whether a row has words, and no number, in the numeric columns."""
        numbers, words = self.tally(cells)
        return words > 0 and numbers == 0

    def is_heading(self, cells: list[str]) -> bool:
        """Tell whether a row could hold part of the names: words or years over the numbers."""
        return any(cells[1:]) and (self.is_wordy(cells) or is_numbered(cells))

    def is_wide(self, cells: list[str]) -> bool:
        """Tell whether a row fills enough columns to be the names or an observation."""
        filled = sum(map(bool, cells))
        # Columns of labels may have no names.
        over_labels = len(cells) == self.fields == self.width and all(cells[-filled:])
        over_labels = over_labels and len(cells) - filled <= _MOST_LABELS
        return 2 * filled > self.width or over_labels

    def has_gaps(self, cells: list[str]) -> bool:
        """Tell whether a row leaves a column of numbers unnamed, other than the first."""
        return any(j in self.numeric and not cell for j, cell in enumerate(cells) if j)


def repeats(cells: list[str]) -> bool:
    """Tell whether a row has some cell twice."""
    filled = [cell for cell in cells if cell]
    return len({*filled}) < len(filled)


def is_units(cells: list[str]) -> bool:
    """Tell whether a row gives units of measurement."""
    filled = [cell for cell in cells if cell]
    bracketed = all(cell[0] in "([" for cell in filled)
    units = sum(cell == "-" or bool(_UNIT.match(cell.removeprefix("in "))) for cell in filled)
    if {*filled} == {"-"}:  # Dashes may be zeros, unless they fill the row.
        return len(filled) == len(cells) > 2
    if units == filled.count("-"):  # Beside a label they are an observation's.
        return bracketed
    return bracketed or (2 * units > len(filled) and (repeats(cells) or units == len(filled)))


def is_numbered(cells: list[str]) -> bool:
    """Tell whether a row's numbers are evenly spaced years, or count the columns from 0."""
    numbers = [cell for cell in cells if is_number(cell)]
    if len(numbers) < 2 or not all(cell.isdigit() and len(cell) < 5 for cell in numbers):
        return False
    values = [int(cell) for cell in numbers]
    if values == (cycle := [*dict.fromkeys(values)]) * (len(values) // len(cycle)):
        values = cycle  # The same years under each of several names.
    steps = {after - before for before, after in pairwise(values)}
    years = 1800 <= min(values) <= max(values) <= 2100 and steps in ({1}, {-1}, {5}, {10})
    return years or (cells[0] == "" and values == list(range(len(cells) - 1)))
