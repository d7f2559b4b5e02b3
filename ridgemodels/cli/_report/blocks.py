"""The library's tables and refusals as blocks of the page, cut to what a page can bear."""

from collections.abc import Callable, Sequence
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli._report import page
from ridgemodels.cli._wording import in_flags

MOST_ROWS = 60
_FIRST = "that come first"


def attempt(step: Callable[[], list[str]]) -> list[str]:
    """Return a step's HTML, or why these data cannot give it."""
    try:
        return step()
    except RidgeError as error:
        return [page.notice(f"Not shown: {in_flags(str(error))}")]


def table(content: rm.Summary | rm.Comparison) -> str:
    """Return a table's HTML, with notes that speak of flags."""
    content.notes = [in_flags(note) for note in content.notes]
    return page.table(content)


def shortened(summary: rm.Summary, which: str = _FIRST) -> str:
    """Return a summary's HTML, with no more rows than a page can bear."""
    if (count := len(summary.table)) > MOST_ROWS:
        summary.table = summary.table.iloc[:MOST_ROWS]
        summary.notes.insert(0, _rows_note(count, which))
    return table(summary)


def compared(fits: dict[str, Any], terms: Sequence[str], layout: dict[str, Any]) -> str:
    """Return the HTML of a comparison that shows these terms, or the first of many."""
    if len(terms) > MOST_ROWS:
        layout = layout | {"keep": terms[:MOST_ROWS], "notes": _rows_note(len(terms), _FIRST)}
    return table(rm.compare(fits, **layout))


def _rows_note(count: int, which: str) -> str:
    return f"Of {count:,} rows, the {MOST_ROWS} {which} are shown. The Python below prints all."
