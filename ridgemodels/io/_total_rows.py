"""The first or last rows of a table that are totals, means and the like."""

from itertools import takewhile

import numpy as np

from ridgemodels.io._arrow import filled
from ridgemodels.io._grid import MOST_COLUMNS, Rows
from ridgemodels.io._numbers import floats, is_number
from ridgemodels.io._reading import excerpt
from ridgemodels.io._shape import Shape, repeats
from ridgemodels.io._totals import NEAR, SUMMARY, Values, is_total, judge, outweighs


def without_summaries(shape: Shape, body: Rows) -> Rows:
    """Leave out the last rows if they are statistics of the others, as arithmetic confirms."""
    grid = shape.grid
    labels = [grid.label(row) for row in body[:1:-1][:12]]
    run = len(list(takewhile(SUMMARY.match, labels)))
    for size in range(run, 0, -1):
        verdicts = [
            _judge(shape, label, row, body[:-size])
            for row, label in zip(body[::-1], labels[:size], strict=False)
        ]
        # The uppermost may be an observation, with true statistics under it.
        if any(verdicts) and verdicts[-1] is not False and not repeats(labels[:size]):
            return body[:-size]
    if starts_with_total(shape, body[::-1]):
        return body[:-1]
    if run and labels.count(labels[0]) == 1:
        shape.reading.note(f"kept {grid.place(body[-1])} ({excerpt(labels[0])}) as data")
    elif len(body) > 3 and not grid.row(body[-1])[0]:
        labelled = filled(grid.column(0, body[:-1]).cells).all()
        if labelled and _judge(shape, "", body[-1], body[:-1]):
            return body[:-1]
    return body


def starts_with_total(shape: Shape, rows: Rows) -> bool:
    """Tell whether the first of `rows` is the sum of the others, whatever its label."""
    near = (pair for mark in ".," for pair in _numbers(shape, rows[: NEAR + 1], mark))
    if len(rows) < 5 or not any(outweighs(*pair) for pair in near):
        return False
    return any(is_total(_numbers(shape, rows, mark)) for mark in ".,")


def _judge(shape: Shape, label: str, row: int, above: Rows) -> bool | None:
    """Tell whether a row is the statistic that its label names; None if that is open."""
    if label == shape.grid.label(above[-1]):  # A firm's or a state's label recurs.
        return False
    readings = [_numbers(shape, np.append(row, above), mark) for mark in ".,"]
    verdicts = [judge(label, columns) for columns in readings]
    # A column of whole numbers reads under either mark, so the wrong one sees only those.
    read = [sum(np.isfinite(x).sum() + np.isfinite(v) for v, x in pairs) for pairs in readings]
    if read[0] == read[1]:
        return verdicts[0] or verdicts[1]
    return verdicts[int(np.argmax(read))]


def _numbers(shape: Shape, rows: Rows, decimal: str) -> list[tuple[float, Values]]:
    """Pair each number in the first of `rows` with the rest of its column."""
    cells = enumerate(shape.grid.row(rows[0])[:MOST_COLUMNS])
    places = [j for j, cell in cells if j in shape.numeric and is_number(cell)]
    if len(rows) <= NEAR + 1:
        across = [shape.grid.row(row) for row in rows]
        texts = [[row[j] if j < len(row) else "" for row in across] for j in places]
    else:
        texts = [shape.grid.column(j, rows).cells for j in places]
    return [(values[0], values[1:]) for values in (floats(text, decimal) for text in texts)]
