"""The rows under a table that are footnotes, a legend or stray cells."""

import re

from ridgemodels.io._grid import Rows
from ridgemodels.io._numbers import is_word
from ridgemodels.io._shape import LOOK, Shape

FOOTNOTE = re.compile(
    r"(data )?(sources?|notes?|footnotes?|quellen?|anmerkung(en)?|fuentes?|font[ei]|notas?)\b"
    r"|last updated|copyright|n\.?b\.?[: ]|[*†‡©¹²³]|#(\s|$)|```|[-_=]{3}"
    r"|[(\[]?\w[)\]/] +[^\W\d]|\(\d+ rows?",
    re.IGNORECASE,
)


def without_footnotes(shape: Shape, body: Rows) -> Rows:
    """Return `body` without the footnotes at its end."""
    end = len(body)
    for i in _upwards(body):
        cells = shape.grid.row(body[i])
        numbers, words = shape.tally(cells)
        complete = numbers == len(shape.numeric) > 0 and len(cells) == shape.fields
        marked = not complete and _is_marked(shape, cells, body[i], body[0])
        prose = words >= numbers and _is_prose(shape, cells, body[i])
        if marked or prose or _is_stray(shape, cells, body[i]):
            end = i
        elif numbers > words or complete or not shape.numeric or shape.is_wide(cells):
            break
    return _without_legend(shape, body[:end], more=end < len(body))


def _upwards(body: Rows) -> range:
    return range(len(body) - 1, max(len(body) - LOOK, 0), -1)


def _is_marked(shape: Shape, cells: list[str], row: int, top: int) -> bool:
    """Tell a footnote by its start, unless the labels of the data, as at `top`, start so too."""
    grid, label = shape.grid, shape.grid.label(row)
    if not FOOTNOTE.match(label) or FOOTNOTE.match(grid.text(top)):
        return False
    if grid.after_gap(row) or len(cells) != shape.fields or sum(map(bool, cells)) == 1:
        return True
    numbers, words = shape.tally(cells)
    return words > numbers or ":" in label


def _is_prose(shape: Shape, cells: list[str], row: int) -> bool:
    filled = [cell for cell in cells if cell]
    if not is_word(filled[0]) or filled[0] in shape.missing:
        return False
    sentence, apart = len(" ".join(filled).split()) >= 3, shape.grid.after_gap(row)
    alone = len(filled) == 1 and shape.width > 1
    if len(cells) != shape.fields:
        return sentence or apart or (alone and shape.is_wordy(cells))
    legend = len(filled) == 2 < shape.width - 1 and len(filled[0]) <= 3  # p, provisional
    if shape.is_wordy(cells) and (alone or legend or (sentence and apart)):
        return True
    # Under a column of labels, a short one alone is a row whose values are all missing.
    return alone and (len(filled[0].split()) >= 6 or (sentence and apart))


def _is_stray(shape: Shape, cells: list[str], row: int) -> bool:
    """Tell cells under the table and beside it, or one cell far under it."""
    if not shape.grid.after_gap(row):
        return False
    far = shape.grid.places[row] - shape.grid.places[row - 1] >= LOOK
    return not any(cells[: shape.extent]) or (far and sum(map(bool, cells)) == 1)


def _without_legend(shape: Shape, body: Rows, more: bool) -> Rows:
    """Leave out a block of words that a gap parts from the numbers.

    `more` says that footnotes follow, of which the block may be the title.
    """
    end = len(body)
    for i in _upwards(body):
        cells = shape.grid.row(body[i])
        numbers, words = shape.tally(cells)
        marked = any(c and c in shape.missing and j in shape.numeric for j, c in enumerate(cells))
        if not shape.numeric or numbers or (marked and not words):
            break
        symbol = re.fullmatch(r"[a-z]|\W{1,3}", cells[0])  # p, provisional
        more = more or words > 0 or bool(symbol and any(cells[1:]))
        if more and shape.grid.after_gap(body[i]):
            end = i
    return body[:end]
