"""Tell a table's rows from what surrounds them: titles, names, units, totals and footnotes."""

import re
from collections import Counter
from itertools import pairwise, takewhile

import numpy as np

from ridgemodels._errors import RidgeError, counted
from ridgemodels.io._grid import Grid, Rows
from ridgemodels.io._numbers import MISSING, among, floats, is_number, is_word, unflagged
from ridgemodels.io._reading import Reading, excerpt
from ridgemodels.io._totals import NEAR, SUMMARY, Values, is_total, judge, outweighs
from ridgemodels.io.options import spell

FOOTNOTE = re.compile(
    r"(data )?(sources?|notes?|footnotes?|quellen?|anmerkung(en)?|fuentes?|font[ei]|notas?)\b"
    r"|last updated|copyright|n\.?b\.?[: ]|[*†‡©¹²³]|#(\s|$)|```|[-_=]{3}"
    r"|[(\[]?\w[)\]/] +[^\W\d]|\(\d+ rows?",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"^[(\[].*[)\]]$|[%$€£¥°]|.*\d ?= ?100$"
    r"|\b(units?|percent|per cent|index|thousands?|millions?|billions?"
    r"|persons|people|years?|months|days|hours|dollars|usd|eur|gbp|[km]?[gm]|cm|[mb]n|000s)\b",
    re.IGNORECASE,
)
_LOOK = 100  # Rows searched for the names, and for footnotes.
_MOST_LABELS = 4


class Margins:
    """Judges rows against the shape of the table, which a sample of `rows` gives."""

    def __init__(self, grid: Grid, rows: Rows, reading: Reading) -> None:
        self.grid, self.reading = grid, reading
        size = int(np.clip(20_000 // grid.counts[rows].max(), 10, 200))
        sample = [[*map(unflagged, grid.row(row))] for row in rows[:: max(1, len(rows) // size)]]
        self.missing = MISSING | {*reading.na}
        numbers = [[j for j, cell in enumerate(row) if is_number(cell)] for row in sample]
        # Only rows that hold numbers vote, so that a small table outweighs its notes.
        voters = [row for row, found in zip(sample, numbers, strict=True) if found] or sample
        tally = Counter(j for found in numbers for j in found)
        filled = Counter(j for row in voters for j, c in enumerate(row) if c not in self.missing)
        self.numeric = {j for j in tally if 2 * tally[j] >= filled[j]}
        self.fields = Counter(map(len, reversed(voters))).most_common(1)[0][0]
        self.width = max(sum(map(bool, row)) for row in voters if len(row) == self.fields)
        self.extent = 1 + max(
            j for j in filled or [0] if 2 * filled[j] >= max(filled.values(), default=0)
        )

    def _tally(self, cells: list[str]) -> tuple[int, int]:
        """Count the numbers and the words that a row has in the numeric columns."""
        own = [unflagged(cell) for j, cell in enumerate(cells) if j in self.numeric]
        own = [cell for cell in own if cell not in self.missing]
        numbers = sum(map(is_number, own))
        return numbers, len(own) - numbers

    def _wordy(self, cells: list[str]) -> bool:
        numbers, words = self._tally(cells)
        return words > 0 and numbers == 0

    def is_heading(self, cells: list[str]) -> bool:
        """Tell whether a row could hold part of the names: words or years over the numbers."""
        return any(cells[1:]) and (self._wordy(cells) or _numbered(cells))

    def _reach(self, cells: list[str]) -> float:
        """Count the columns that a row would name. A comment or overlong line loses a tie."""
        beyond = sum(map(bool, cells[self.fields :]))
        return sum(map(bool, cells[: self.fields])) - beyond - 0.5 * cells[0].startswith("#")

    def header(self, rows: Rows) -> int:
        """Return the position in `rows` of the column names."""
        head = [self.grid.row(row) for row in rows[:_LOOK]]
        wide = (i for i, cells in enumerate(head) if self._is_wide(cells))
        best = next(wide, 0)
        reach = self._reach(head[best])
        for i in range(best + 1, len(head) - 1):
            cells, mine = head[i], self._reach(head[i])
            names = self._wordy(cells) or (_numbered(cells) and not _numbered(head[i + 1]))
            # Names such as Year and Hours look like units, but a title does not reach as far.
            titled = mine > reach or head[best][0].endswith(":")
            units = is_units(cells) and not (titled and _are_plain_names(cells))
            if names and self._is_wide(cells) and not units:
                # Groups repeat or leave gaps, a title may hold a year, and names do neither.
                gaps = any(not c and j in self.numeric for j, c in enumerate(head[best]) if j)
                weak = gaps or repeats(head[best]) or not self._names_well(head[best])
                parted = weak or titled or self.grid.after_gap(rows[i])
                tie = mine == reach and not repeats(cells) and parted
                # One unnamed column does not make a stray word under the names a name itself.
                sound = not weak and i == best + 1 and len(head[best]) == self.fields
                stray = sound and (not head[best][0] or self._tally(cells)[1] < 2)
                apart = (self._wordy(cells) and not stray) or self.grid.after_gap(rows[i])
                if (mine > reach and apart) or tie or mine > reach + 1:
                    best = i
            reach = max(reach, mine) if len(cells) <= self.fields else reach
            numbers = self._tally(cells)[0]
            if i != best and numbers >= max(len(self.numeric), 2) and mine >= self.width:
                break  # The data have begun.
        # Row names have no name, so one name may stand over two columns.
        if best and len(head[best - 1]) == 1 and self.fields == 2 and self._tally(head[best])[0]:
            return best if self.grid.after_gap(rows[best]) or _numbered(head[best]) else best - 1
        return best

    def _is_wide(self, cells: list[str]) -> bool:
        filled = sum(map(bool, cells))
        # Columns of labels may have no names.
        over_labels = len(cells) == self.fields == self.width and all(cells[-filled:])
        over_labels = over_labels and len(cells) - filled <= _MOST_LABELS
        return 2 * filled > self.width or over_labels

    def _names_well(self, cells: list[str]) -> bool:
        return not any(map(is_number, cells)) or _numbered(cells)

    def check_names(self, row: int) -> None:
        """Refuse a row of numbers as the names, and note one with some numbers."""
        cells = self.grid.row(row)
        if self._names_well(cells):
            return
        place = self.grid.place(row)
        if not self._tally(cells)[1]:
            raise RidgeError(
                f"{place.capitalize()} holds numbers where the column names should be: "
                f"{excerpt(self.grid.text(row))}. If the table has no names, pass "
                f"{spell('header', 0)} to call its columns V1, V2 and so on; if these are the "
                f"names, pass {spell('header', int(self.grid.places[row]))}."
            )
        self.reading.note(f"names from {place}, although some are numbers")

    def units(self, header: int, body: Rows) -> int:
        """Return 1 if a row of units follows the names. Refuse a second row of other words."""
        cells = self.grid.row(body[0])
        numbers, words = self._tally(cells)
        if numbers or not words or len(body) < 2:
            return 0
        if is_units(cells) or all(re.fullmatch(r"[-=_:+ ]{2,}|", cell) for cell in cells):
            return 1
        if words < 2 or self.reading.text or self._wordy(self.grid.row(body[1])):
            return 0
        place, text = self.grid.place(body[0]), excerpt(self.grid.text(body[0]))
        marks = {cell for j, cell in enumerate(cells) if j in self.numeric and is_word(cell)}
        raise RidgeError(
            f"Both {self.grid.place(header)} and {place} ({text}) hold words above the numbers. "
            f"If the names are in the first, pass {spell('skip', 1)} to leave out the second; if "
            f"they are in the second, pass {spell('header', int(self.grid.places[body[0]]))}."
            + (f" If it means missing, pass {spell('na', *marks)}." if len(marks) == 1 else "")
        )

    def footer(self, body: Rows) -> int:
        """Count the rows at the end of `body` that are footnotes or totals."""
        end = len(body)
        for i in range(len(body) - 1, max(len(body) - _LOOK, 0), -1):
            cells = self.grid.row(body[i])
            first = next(filter(None, cells))
            numbers, words = self._tally(cells)
            complete = numbers == len(self.numeric) > 0 and len(cells) == self.fields
            marked = bool(FOOTNOTE.match(first)) and not complete and self._is_new(body, i)
            prose = words >= numbers and self._is_prose(cells, body, i)
            if marked or prose or self._is_stray(cells, body[i]):
                end = i
            elif numbers > words or complete or not self.numeric or self._is_wide(cells):
                break
        end = self._legend(body[:end], more=end < len(body))
        return len(body) - end + self._summaries(body[:end])

    def _is_stray(self, cells: list[str], row: int) -> bool:
        """Tell cells under the table and beside it, or one cell far under it."""
        if not self.grid.after_gap(row):
            return False
        far = self.grid.places[row] - self.grid.places[row - 1] >= _LOOK
        return not any(cells[: self.extent]) or (far and sum(map(bool, cells)) == 1)

    def _legend(self, body: Rows, more: bool) -> int:
        """Return where the rows end without a block of words that a gap parts from the numbers.

        `more` says that footnotes follow, of which the block may be the title.
        """
        end = len(body)
        for i in range(len(body) - 1, max(len(body) - _LOOK, 0), -1):
            cells = self.grid.row(body[i])
            marked = any(c and c in self.missing and j in self.numeric for j, c in enumerate(cells))
            if not self.numeric or self._tally(cells)[0] or (marked and not self._wordy(cells)):
                break
            explained = re.fullmatch(r"[a-z]|\W{1,3}", cells[0]) and any(
                cells[1:]
            )  # p, provisional
            more = more or self._wordy(cells) or bool(explained)
            if more and self.grid.after_gap(body[i]):
                end = i
        return end

    def _is_new(self, body: Rows, i: int) -> bool:
        """Tell a footnote from a data row whose label merely starts like one."""
        cells = self.grid.row(body[i])
        if FOOTNOTE.match(self.grid.text(body[0])):
            return False
        if self.grid.after_gap(body[i]) or len(cells) != self.fields or sum(map(bool, cells)) == 1:
            return True
        numbers, words = self._tally(cells)
        return words > numbers or ":" in next(filter(None, cells))

    def _is_prose(self, cells: list[str], body: Rows, i: int) -> bool:
        filled = [cell for cell in cells if cell]
        if not is_word(filled[0]) or filled[0] in self.missing:
            return False
        sentence = len(" ".join(filled).split()) >= 3
        alone = len(filled) == 1 and self.width > 1
        if len(cells) != self.fields:
            return sentence or self.grid.after_gap(body[i]) or (alone and self._wordy(cells))
        legend = len(filled) == 2 < self.width - 1 and len(filled[0]) <= 3  # p, provisional
        if self._wordy(cells) and (alone or legend or (sentence and self.grid.after_gap(body[i]))):
            return True
        # Under a column of labels, a short one alone is a row whose values are all missing.
        return alone and (
            len(filled[0].split()) >= 6 or (sentence and self.grid.after_gap(body[i]))
        )

    def _summaries(self, body: Rows) -> int:
        """Count the last rows if they are totals, means and the like, as arithmetic confirms."""
        labels = [next(filter(None, self.grid.row(row))) for row in body[:1:-1][:12]]
        run = len(list(takewhile(SUMMARY.match, labels)))
        for size in range(run, 0, -1):
            verdicts = [
                self._judge(label, row, body[:-size])
                for row, label in zip(body[::-1], labels[:size], strict=False)
            ]
            # The uppermost may be an observation, with true statistics under it.
            if any(verdicts) and verdicts[-1] is not False and not repeats(labels[:size]):
                return size
        if self.is_total(body[::-1]):
            return 1
        if run and labels.count(labels[0]) == 1:
            self.reading.note(f"kept {self.grid.place(body[-1])} ({excerpt(labels[0])}) as data")
        elif len(body) > 3 and not self.grid.row(body[-1])[0]:
            first = self.grid.column(0, body[:-1]).cells
            if not among(first, [""]).any():
                return 1 if self._judge("", body[-1], body[:-1]) else 0
        return 0

    def is_total(self, rows: Rows) -> bool:
        """Tell whether the first of `rows` is the sum of the others, whatever its label."""
        if len(rows) < 5 or not self._outweighs(rows):
            return False
        return any(is_total(self._numbers(rows, mark)) for mark in ".,")

    def _outweighs(self, rows: Rows) -> bool:
        near = rows[: NEAR + 1]
        return any(outweighs(*pair) for mark in ".," for pair in self._numbers(near, mark))

    def _judge(self, label: str, row: int, above: Rows) -> bool | None:
        """Tell whether a row is the statistic that its label names; None if that is open."""
        if label and self._describes_one(row, above):
            return False
        readings = [self._numbers(np.append(row, above), mark) for mark in ".,"]
        verdicts = [judge(label, columns) for columns in readings]
        # A column of whole numbers reads under either mark, so the wrong one sees only those.
        read = [sum(np.isfinite(x).sum() + np.isfinite(v) for v, x in pairs) for pairs in readings]
        if read[0] == read[1]:
            return verdicts[0] or verdicts[1]
        return verdicts[int(np.argmax(read))]

    def _describes_one(self, row: int, above: Rows) -> bool:
        """Tell whether a row's label recurs just above it, as one firm's or state's does."""
        return next(filter(None, self.grid.row(row))) == next(
            filter(None, self.grid.row(above[-1]))
        )

    def _numbers(self, rows: Rows, decimal: str) -> list[tuple[float, Values]]:
        """Pair each number in the first of `rows` with the rest of its column."""
        cells = enumerate(self.grid.row(rows[0])[:50])
        places = [j for j, cell in cells if j in self.numeric and is_number(cell)]
        if len(rows) <= NEAR + 1:
            across = [self.grid.row(row) for row in rows]
            texts = [[row[j] if j < len(row) else "" for row in across] for j in places]
        else:
            texts = [self.grid.column(j, rows).cells for j in places]
        return [(values[0], values[1:]) for values in (floats(text, decimal) for text in texts)]


def describe(grid: Grid, rows: Rows, where: str, hint: str = "") -> str:
    """Say which rows were left out, quoting the first."""
    first, last = grid.places[rows[0]], grid.places[rows[-1]]
    span = grid.place(rows[0]) if first == last else f"{grid.unit}s {first:,} to {last:,}"
    more = f" and {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
    return f"left out {span} {where} ({excerpt(grid.text(rows[0]))}{more}{hint})"


def repeats(cells: list[str]) -> bool:
    """Tell whether a row has some cell twice."""
    filled = [cell for cell in cells if cell]
    return len({*filled}) < len(filled)


def _are_plain_names(cells: list[str]) -> bool:
    return all(cell.isalpha() for cell in cells) and not repeats(cells)


def is_units(cells: list[str]) -> bool:
    """Tell whether a row gives units of measurement."""
    filled = [cell for cell in cells if cell]
    bracketed = all(cell[0] in "([" for cell in filled)
    units = sum(cell == "-" or bool(_UNIT.match(cell.removeprefix("in "))) for cell in filled)
    if {*filled} == {"-"}:  # Dashes may be zeros, unless they fill the row.
        return len(filled) == len(cells) > 2
    return bracketed or (2 * units > len(filled) and (repeats(cells) or units == len(filled)))


def _numbered(cells: list[str]) -> bool:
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
