"""Numbers that stand for missing values, such as -99.99: declared by the file, or suspected."""

import re

import numpy as np
import pandas as pd

from ridgemodels.io._grid import Grid, Rows
from ridgemodels.io._numbers import MISSING
from ridgemodels.io._reading import Reading
from ridgemodels.io._totals import Values
from ridgemodels.io.options import spell

_SUSPECT = re.compile(r"-9{2,}(\.9+)?|9{3,}(\.9+)?|-(7{3,}|8{3,})")

_ABSENT = (
    r"\b(?:missing|not available|unavailable|no ?data|n/a|(?:na|fill) (?:code|value)s?"
    r"|fehlend\w*|manquant\w*)\b"
)
_CODE = r"(?<![\w.-])[-−]\d+(?:[.,]\d+)?|(?<![\w.,-])9{2,}(?:[.,]9+)?"
_BEFORE = r"(?:\b(?:by|as|is|are|code[ds]?|values?|or|and|to|with|missing)|[=:,(])"
_AFTER = r"(?:means?|denotes?|indicates?|marks?|represents?|stands|is|are)"
# A number must be said to be a code, which that of "missing for 99 firms" is not.
_PLAIN = re.compile(
    r"(?<![\w.-])(-9{2,}(?:[.,]9+|\.0+)?)(?!\w|[.,]\d)"  # But -99 can be little else.
    rf"|^({_CODE}|[^\s\d]{{1,3}}?|\(\w\w\)) ?[=:]? (?:data )?{_ABSENT}(?: data| values?)?\.?$",
    re.IGNORECASE,
)
# "-8 or -9 = missing". Another number in between starts another entry: "-1 = no, -9 = missing".
_DEFINED = re.compile(
    rf"({_CODE})(?=(?:,?(?: or| and)? (?:{_CODE}))*(?: ?[=:]| (?:{_AFTER}|for|if|when|in)\b)"
    rf"[^\d,;]*{_ABSENT})",
    re.IGNORECASE,
)
# What follows the word, as in "missing data are coded -9".
_LISTED = re.compile(
    rf"{_BEFORE}(?<!\bn =)(?<!\bn=) ?({_CODE})(?=[.,;)]*$|[.,;)] | (?:or|and|in|for|if|when)\b)"
    rf"|({_CODE})(?= ?[=:]| (?:{_AFTER}|or)\b)",
    re.IGNORECASE,
)


def declare_missing(grid: Grid, rows: Rows, reading: Reading) -> None:
    """Take as missing the codes that these rows, a table's titles and footnotes, say are so."""
    for row in rows:
        text = re.sub(r"[\"'“”‘’]", "", grid.text(row)).replace("_", " ")
        for sentence in re.split(r"(?<=\w)[.;] ", text):
            if codes := [c for c in _declared(sentence) if c not in (*MISSING, *reading.na)]:
                reading.na = (*reading.na, *codes)
                reading.note(f"read {' and '.join(codes)} as missing, as {grid.place(row)} says")


def _declared(sentence: str) -> list[str]:
    """Return the codes that a sentence ties to a word such as "missing"."""
    if not (word := re.search(_ABSENT, sentence, re.IGNORECASE)):
        return []
    found = [*_DEFINED.finditer(sentence)] or [*_LISTED.finditer(sentence, word.start())]
    found = sorted([*found, *_PLAIN.finditer(sentence)], key=re.Match.end)
    return [*dict.fromkeys(next(filter(None, match.groups())) for match in found)]


def note_undeclared(frame: pd.DataFrame, reading: Reading) -> None:
    """Point out a value that is written like a code and lies far outside its column."""
    for name, column in frame.items():
        if column.dtype in (np.int64, np.float64) and (codes := _outlying_codes(column.to_numpy())):
            text = f"kept {' and '.join(codes)} in {{}}, far from the other values"
            reading.note(text, name, f"if it means missing, pass {spell('na', codes[0])}")


def _is_code(value: float) -> bool:
    return _SUSPECT.fullmatch(_written(value)) is not None


def _written(value: float) -> str:
    return f"{value:.7g}" if abs(value) < 1e5 else f"{value:.15g}"  # Stata's floats have 7 digits.


@np.errstate(over="ignore", invalid="ignore")
def _outlying_codes(values: Values) -> list[str]:
    """Return the codes at a column's ends that lie well beyond the rest."""
    if not (_is_code(np.fmin.reduce(values)) or _is_code(np.fmax.reduce(values))):
        return []  # Most columns are spared the copy below.
    rest, codes = values[np.isfinite(values)], []
    for end in (np.min, np.max):
        while len(rest) and _is_code(code := end(rest)):
            rest = rest[rest != code]
            codes.append(code)
    if len(rest) < 2:
        return []
    # A whole number is more easily a real value than -99.99 is.
    margin = rest.std() * (3 if all(code == round(code) for code in codes) else 1)
    low, high = rest.min() - margin, rest.max() + margin
    if rest.min() >= 0:  # No amount is negative, however widely amounts vary.
        low = max(low, -1)
    return [_written(code) for code in codes if not low <= code <= high]
