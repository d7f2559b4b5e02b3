"""Where a key column holds dates or periods, it shows where the table starts and ends."""

import re
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ridgemodels.io._arrow import Mask, matches
from ridgemodels.io._grid import Grid, Rows
from ridgemodels.io._numbers import MISSING, is_number, is_word, unflagged
from ridgemodels.io._periods import ANY_PERIOD, TIME_NAME, YEAR, frequency, in_order, is_period
from ridgemodels.io._totals import SUMMARY

# A date that is oddly written, such as 1989*, c. 1900 or before 1990, but not 2015=100.
_ROUGH_DATE = re.compile(r"\W*(\w{1,3}\W*|before |until |up to )?\d[^=:]*$", re.IGNORECASE)
_ZEROS = str.maketrans("123456789", "0" * 9)
_MOST_ABOVE = 200  # Rows searched for the first date.
_MOST_CODES = 5  # Rows of numbers, such as transformation codes, that may precede it.


@dataclass
class DatedRows:
    """The `rows` of a grid, with the cells of the key column at `position`, flagged if `dated`."""

    grid: Grid
    rows: Rows
    position: int
    keys: pa.Array
    dated: Mask
    first: int  # Where the dates begin to follow each other.
    values: slice  # The columns that the key dates: those after it, if there are any.

    @classmethod
    def find(cls, grid: Grid, rows: Rows) -> "DatedRows | None":
        """Look for a key in the outer columns: mostly dates, from some row on, and in order."""
        last = int(grid.counts[rows].max()) - 1
        for position in [*range(min(3, last)), last] if last else []:
            head = grid.column(position, rows[:_MOST_ABOVE]).cells.to_pylist()
            flags = [cell[:1].isalnum() and is_period(cell) for cell in head]
            first = next((i for i in range(len(head) - 1) if flags[i] and flags[i + 1]), None)
            if first is None or 2 * sum(flags[first:]) <= len(flags[first:]):
                continue
            dates = [cell for cell, flag in zip(head, flags, strict=True) if flag]
            # Any count can pass for a year, and a later column may be a mere attribute.
            if (position or all(map(str.isdecimal, dates))) and not in_order(dates):
                continue
            keys = grid.column(position, rows).cells
            values = slice(position + 1, None) if position < last else slice(last)
            found = cls(grid, rows, position, keys, matches(keys, ANY_PERIOD), first, values)
            if position < last or (first > 1 and found._is_coded(first - 1)):
                return found
        return None

    def _cells(self, i: int) -> tuple[str, list[str]]:
        """Return a row's key and its values."""
        cells = self.grid.row(self.rows[i])[self.values]
        return self.keys[int(i)].as_py(), [unflagged(cell) for cell in cells]

    def _under_numbers(self, i: int) -> list[tuple[str, str]]:
        """Pair a row's values with the numbers that the first dated row has in their columns."""
        pairs = zip(self._cells(i)[1], self._cells(self.first)[1], strict=False)
        return [(cell, number) for cell, number in pairs if is_number(number)]

    def _is_coded(self, i: int) -> bool:
        """Tell a row of attributes by its colon, or by single digits over columns of decimals."""
        pairs = self._under_numbers(i)
        digits = all(len(cell) == 1 and cell.isdecimal() for cell, _ in pairs)
        decimals = sum(not number.lstrip("-").isdecimal() for _, number in pairs)
        return self._cells(i)[0].endswith(":") or (digits and decimals > 2)

    def _has_numbers(self, i: int) -> bool:
        return any(map(is_number, self._cells(i)[1]))

    def _after_gap(self, i: int) -> bool:
        return self.grid.after_gap(self.rows[i])

    def start(self, names: int) -> int:
        """Return the position of the first row of data under the names, which are at `names`."""
        between = range(names + 1, self.first)
        numbered = [i for i in between if self._has_numbers(i)]
        if len(numbered) > _MOST_CODES:
            return names + 1
        named = [bool(name) for name in self.grid.row(self.rows[names])[: self.position]]
        return next((i for i in between if self._is_observation(i, named)), self.first)

    def _is_observation(self, i: int, named: list[bool]) -> bool:
        """Tell a row whose date is lacking or oddly written from metadata.

        `named` flags the columns before the key that are data, as a firm's name is.
        """
        key, cells = self._cells(i)[0], [cell for cell, _ in self._under_numbers(i)]
        if any(map(is_word, cells)) or (self._is_coded(i) and not re.match(r"\d", key)):
            return False
        labelled = any(compress(self.grid.row(self.rows[i]), named))
        dated = is_period(key) or self._is_like_later_keys(key)
        if not self._has_numbers(i):
            return dated or (labelled and key in MISSING)
        return dated or labelled or key in MISSING or bool(_ROUGH_DATE.match(key))

    def _is_like_later_keys(self, key: str) -> bool:
        """Tell a month in a language that is partly known: ``enero 2019`` before ``abril 2019``."""
        year = slice(self.first, self.first + 13)
        unknown = compress(self.keys[year].to_pylist(), ~self.dated[year])
        own, *forms = (re.sub(r"[^\W\d]+", "a", k.translate(_ZEROS)) for k in (key, *unknown))
        return "0" in own and own in forms

    def end(self) -> int:
        """Return the position after the table's last row: a title or new names end it."""
        undated = np.flatnonzero(~self.dated[self.first :]) + self.first
        for run in np.split(undated, np.flatnonzero(np.diff(undated) > 1) + 1):
            if len(run) and (stop := self._break(int(run[0]), int(run[-1]) + 1)) is not None:
                return stop
        return len(self.rows)

    def _break(self, start: int, stop: int) -> int | None:
        """Find where the undated rows from `start` to `stop` end the table, if they do."""
        last = stop == len(self.rows)
        above = self._cells(start - 1)[1]
        other_frequency = not last and not self._same_frequency(start - 1, stop)
        for i in range(start, min(stop, start + _MOST_ABOVE)):
            key, cells = self._cells(i)
            if self._has_numbers(i):
                if last and (SUMMARY.match(key) or (self._after_gap(i) and key.isalpha())):
                    return i
                continue
            # A lone word with nothing to set it apart may be an observation's unknown date.
            apart = self._after_gap(i) or other_frequency
            words = sum(is_word(c) and is_number(v) for c, v in zip(cells, above, strict=False))
            over_key = TIME_NAME.fullmatch(key) or (not key and (last or all(cells)))
            names = words and (apart or over_key or (words > 1 and not last))
            title = is_word(key) and not any(cells) and not re.match(rf"{YEAR}\S*$", key)
            headed = i + 1 < stop and any(map(is_word, self._cells(i + 1)[1]))
            if names and not self.repeats_names(i):
                return i
            if title and (apart or (not last and (headed or self._starts_again(key, stop)))):
                return i
        return None

    def _same_frequency(self, *positions: int) -> bool:
        return len({frequency(self.keys[i].as_py()) for i in positions}) == 1

    def _starts_again(self, title: str, i: int) -> bool:
        """Tell whether a title of several words stands over a date that came before."""
        return " " in title and pc.is_in(self.keys[i], self.keys[self.first : i]).as_py()

    def repeats_names(self, i: int) -> bool:
        """Tell the names printed again within one table, as files joined end to end have them."""
        if self._after_gap(i) or not self.dated[i - 1] or not self.dated[i + 1 : i + 2].any():
            return False
        cells = self.grid.row(self.rows[i])
        same = self._same_frequency(i - 1, i + 1)
        return same and any(cells == self.grid.row(row) for row in self.rows[: self.first])

    def frequencies(self, stop: int) -> list[str]:
        """Name the frequencies among the keys before `stop`, judging by a sample."""
        dated = np.flatnonzero(self.dated[:stop])
        sample = self.keys.take(dated[:: max(1, len(dated) // 100)]).to_pylist()
        if any(re.fullmatch(rf"{YEAR}\.\d+", key) for key in sample):  # 1990, 1990.25, 1990.5
            return []
        # Of keys written alike, the first decides: 2001/02 after 1999/00 is no February.
        alike: dict[str, list[str]] = {}
        for key in sample:
            alike.setdefault(key.translate(_ZEROS), []).append(key)
        return [*dict.fromkeys(frequency(keys[0]) for keys in alike.values() if len(keys) > 1)]
