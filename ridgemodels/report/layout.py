"""The table model that every format renders."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, Literal, NamedTuple

from ridgemodels.report.cells import Precision, Value, display_width, visible
from ridgemodels.report.markup import Raw

# Characters for a fact's name and value in one half of a 78-character summary.
_HALF_WIDTH = 35


class Fact(NamedTuple):
    """A named value above the table."""

    name: str
    text: str
    value: Value


@dataclass(frozen=True)
class Column:
    """A header, then each cell as it is shown and as a spreadsheet stores it.

    A cell whose value is a `str` is text and gets escaped. Any other cell is a number that we
    spelled, perhaps with brackets or stars around it.
    """

    header: str
    texts: Sequence[str]
    values: Sequence[Value]
    align: Literal["left", "right", "center"] = "right"


@dataclass(frozen=True)
class Layout:
    """A table ready to render. All its text has been through `visible`; none is escaped."""

    columns: Sequence[Column]
    stubs: int = 1  # how many of the first columns label the rows
    title: str = ""
    facts: Sequence[Fact] = ()
    notes: Sequence[str] = ()
    rules: Sequence[int] = ()  # rows that have a line above them
    label: str = ""  # for cross-references in LaTeX and HTML

    def arranged_facts(self) -> tuple[list[Fact], list[tuple[Fact, Fact]]]:
        """Return the facts that need a whole line, and the others as (left, right) pairs."""

        def fits(fact: Fact) -> bool:
            return display_width(fact.name + fact.text) <= _HALF_WIDTH

        half = (len(self.facts) + 1) // 2
        left, right = filter(fits, self.facts[:half]), filter(fits, self.facts[half:])
        pairs = list(zip_longest(left, right, fillvalue=Fact("", "", None)))
        return [fact for fact in self.facts if not fits(fact)], pairs


def fact(name: object, item: Any, precision: Precision) -> Fact:
    """Make a fact from a name, with or without its colon, and a value of any type."""
    text = visible(name)
    return Fact(text if text.endswith(":") else text + ":", *precision.cell(item))


def note_lines(notes: str | Iterable[str]) -> list[str]:
    """Return notes as paragraphs: a lone string is one note, and a line break starts another."""
    given = [notes] if isinstance(notes, str) else notes
    split = ([note] if isinstance(note, Raw) else str(note).split("\n") for note in given)
    return [visible(line) for lines in split for line in lines if line.strip()]
