"""Which rows above a table's data are its names, and which are titles or units."""

import re

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.io._dated import DatedRows
from ridgemodels.io._grid import Rows
from ridgemodels.io._names import joined, label_names, stack
from ridgemodels.io._numbers import is_number, is_word
from ridgemodels.io._periods import TIME_NAME, is_period
from ridgemodels.io._reading import WHITESPACE, excerpt
from ridgemodels.io._shape import LOOK, Shape, is_numbered, is_units, repeats
from ridgemodels.io.options import spell


def find_names(shape: Shape, rows: Rows, dated: DatedRows | None) -> tuple[int, list[str], int]:
    """Return the last row of names, the names, and the position in `rows` where the data start."""
    grid, reading = shape.grid, shape.reading
    if dated and not dated.first:  # No row stands above the dates.
        dated = None
    top = 0
    if reading.header is None:
        top = _first_names(shape, rows[: dated.first + 1] if dated else rows)
    if dated and (reading.skip is not None or top >= dated.first):
        dated = None
    if dated and reading.header is None:
        start = dated.start(top)
        if start > top + 1 or is_units(grid.row(rows[top])[dated.values]):
            top = _above_dates(shape, rows[:start], dated.position, top)
    span = stack(shape, rows[top:]) if reading.skip is None else [rows[top]]
    if rows[0] < span[0]:
        reading.note(grid.left_out(rows[rows < span[0]], "above the table"))
    if len(span) > 1:
        reading.note(f"names joined from {grid.span(span[0], span[-1])}")
    elif reading.header is None:
        _check_names(shape, rows[top])
    header, names = int(span[-1]), joined(grid, span)
    under = int(np.searchsorted(rows, header)) + 1
    if reading.skip is not None or under == len(rows):
        return header, names, under + (reading.skip or 0)
    start = dated.start(under - 1) if dated else under
    if start == under:
        start += _units(shape, header, rows[under:])
    last, stop = max(start - 1, under), start
    labels = label_names(shape, names, header, rows[last])
    if labels and last + 1 < len(rows):
        names[: len(labels)] = labels
        reading.note(f"named the first column from {grid.place(rows[last])}")
        start, stop = last + 1, last
    if stop > under:
        measured = any(re.search(r" -?\d+[.,]\d+( |$)", grid.text(r)) for r in rows[under:stop])
        hint = f"; {spell('skip', 0)} keeps it" if measured else ""
        reading.note(grid.left_out(rows[under:stop], "under the names", hint))
    return header, names, start


def _first_names(shape: Shape, rows: Rows) -> int:
    """Return the position in `rows` of the column names."""
    head = [shape.grid.row(row) for row in rows[:LOOK]]
    best = next((i for i, cells in enumerate(head) if shape.is_wide(cells)), 0)
    reach = _reach(shape, head[best])
    for i in range(best + 1, len(head) - 1):
        cells, mine = head[i], _reach(shape, head[i])
        names = shape.is_wordy(cells) or (is_numbered(cells) and not is_numbered(head[i + 1]))
        # Names such as Year and Hours look like units, but a title does not reach as far.
        titled = mine > reach or head[best][0].endswith(":")
        plain = all(map(str.isalpha, cells)) and not repeats(cells)
        units = is_units(cells) and not (titled and plain)
        if names and shape.is_wide(cells) and not units:
            # Groups repeat or leave gaps, a title may hold a year, and names do neither.
            weak = shape.has_gaps(head[best]) or repeats(head[best]) or not _names_well(head[best])
            parted = weak or titled or shape.grid.after_gap(rows[i])
            tie = mine == reach and not repeats(cells) and parted
            # One unnamed column does not make a stray word under the names a name itself.
            sound = not weak and i == best + 1 and len(head[best]) == shape.fields
            stray = sound and (not head[best][0] or shape.tally(cells)[1] < 2)
            apart = (shape.is_wordy(cells) and not stray) or shape.grid.after_gap(rows[i])
            if (mine > reach and apart) or tie or mine > reach + 1:
                best = i
        reach = max(reach, mine) if len(cells) <= shape.fields else reach
        numbers = shape.tally(cells)[0]
        if i != best and numbers >= max(len(shape.numeric), 2) and mine >= shape.width:
            break  # The data have begun.
    # Row names have no name, so one name may stand over two columns.
    if best and len(head[best - 1]) == 1 and shape.fields == 2 and shape.tally(head[best])[0]:
        return best if shape.grid.after_gap(rows[best]) or is_numbered(head[best]) else best - 1
    return best


def _reach(shape: Shape, cells: list[str]) -> float:
    """Count the columns that a row would name. A comment or overlong line loses a tie."""
    beyond = sum(map(bool, cells[shape.fields :]))
    return sum(map(bool, cells[: shape.fields])) - beyond - 0.5 * cells[0].startswith("#")


def _above_dates(shape: Shape, rows: Rows, key: int, top: int) -> int:
    """Pick the row of names from all that stand above dated data, or else leave it at `top`.

    It names every column of numbers, each differently. Of several, it calls the key a date, or
    else has names without spaces, or else is the last.
    """
    ranks = {}
    for i, row in enumerate(rows):
        cells = shape.grid.row(row)
        if shape.grid.sep == WHITESPACE:  # Spaces cannot show that the key has no name.
            cells = [""] * (len(cells) == shape.fields - 1) + cells
        if len(cells) <= key or any(cells[shape.fields :]):
            continue
        names = [cells[j] if j < len(cells) else "" for j in shape.numeric - {key}]
        values = any(is_number(name) or is_period(name) for name in names)
        timed = bool(TIME_NAME.fullmatch(cells[key]))
        units = is_units(names) and not (timed and i == top)  # Year and Hours are names.
        if names and all(names) and not (values or units or repeats(names)):
            ranks[i] = (timed, not any(" " in name for name in names), i == len(rows) - 1)
    return max(ranks, key=ranks.__getitem__, default=top)


def _names_well(cells: list[str]) -> bool:
    return not any(map(is_number, cells)) or is_numbered(cells)


def _check_names(shape: Shape, row: int) -> None:
    """Refuse a row of numbers as the names, and note one with some numbers."""
    cells = shape.grid.row(row)
    if _names_well(cells):
        return
    place = shape.grid.place(row)
    if not shape.tally(cells)[1]:
        raise RidgeError(
            f"{place.capitalize()} holds numbers where the column names should be: "
            f"{excerpt(shape.grid.text(row))}. If the table has no names, pass "
            f"{spell('header', 0)} to call its columns V1, V2 and so on; if these are the "
            f"names, pass {spell('header', int(shape.grid.places[row]))}."
        )
    shape.reading.note(f"names from {place}, although some are numbers")


def _units(shape: Shape, header: int, body: Rows) -> int:
    """Return 1 if a row of units follows the names. Refuse a second row of other words."""
    cells = shape.grid.row(body[0])
    numbers, words = shape.tally(cells)
    if numbers or not words or len(body) < 2:
        return 0
    if is_units(cells) or all(re.fullmatch(r"[-=_:+ ]{2,}|", cell) for cell in cells):
        return 1
    if words < 2 or shape.reading.text or shape.is_wordy(shape.grid.row(body[1])):
        return 0
    place, text = shape.grid.place(body[0]), excerpt(shape.grid.text(body[0]))
    marks = {cell for j, cell in enumerate(cells) if j in shape.numeric and is_word(cell)}
    raise RidgeError(
        f"Both {shape.grid.place(header)} and {place} ({text}) hold words above the numbers. "
        f"If the names are in the first, pass {spell('skip', 1)} to leave out the second; if "
        f"they are in the second, pass {spell('header', int(shape.grid.places[body[0]]))}."
        + (f" If it means missing, pass {spell('na', *marks)}." if len(marks) == 1 else "")
    )
