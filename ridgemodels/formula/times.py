"""Read a time column's values as numbers or as dates."""

import re
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.formula import dates
from ridgemodels.formula.kinds import as_floats, kind_of

_YEAR_AND_PART = re.compile(r"(\d{4})(?:[-:/ ]?([QM])|[-/](?=\d\d$))(\d\d?)", re.IGNORECASE)
_ISO_DATE = re.compile(r"(\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?)(Z|[-+]\d\d:\d\d)?")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = re.compile(rf"({'|'.join(_MONTHS)})[a-z]*", re.IGNORECASE)
_DAY_MONTH_YEAR = re.compile(rf"(\d\d?)[-/ ]?{_MONTH.pattern}[-/ ]?(\d{{4}})", re.IGNORECASE)


def read_times(values: pd.Series, name: str, *, by_month: bool = False) -> pd.Series:
    """Return times, of which none is missing, as numbers or as dates.

    `by_month` says that they are whole months apart, so that 2/1/2020 is a first of the month.
    """
    values = values.infer_objects()
    if kind_of(values) == "text":
        values = _from_text(values.astype(str).str.strip(), name, by_month)
    if kind_of(values) == "dates":
        values = dates.regular(values)
        if isinstance(values.dtype, pd.PeriodDtype):
            return dates.on_the_clock(values)
        if values.dtype.kind == "m":
            return values + pd.Timestamp(0).as_unit("s")
        if values.dtype.kind == "M":
            return values
    elif values.dtype.kind in "iu":
        return values.astype(np.int64)
    elif kind_of(values) == "numbers" and np.isfinite(numbers := as_floats(values)).all():
        whole = not (numbers % 1).any() and np.abs(numbers).max(initial=0) < 2**62
        return pd.Series(numbers.astype(np.int64) if whole else numbers)
    raise RidgeError(f"The time column {name!r} must hold finite numbers or dates. Convert it.")


def _from_text(text: pd.Series, name: str, by_month: bool) -> pd.Series:
    """Read only what has one meaning: 01/02/2020 has two."""
    words = [_year_first(word) for word in text.tolist()]
    slashed = partial(_slashed_dates, by_month=by_month)
    for read in (_numbers, _iso_dates, _years_and_parts, _spelled_dates, slashed):
        try:
            if (times := read(words)) is not None:
                return times
        except ValueError:
            continue
    raise RidgeError(
        f"The time column {name!r} holds text, such as {listing(text[:3])}, whose order in time "
        "is unclear. Convert it with pd.to_datetime and its format, or write all of it as 2020, "
        "2020Q1, 2020-01 or 2020-01-31. Give step='M' or 'Q' for first days of months, or "
        "step='rank' for ordered categories."
    )


def _year_first(word: str) -> str:
    """Rewrite '1990 JAN' or 'January 1990' as '1990M1', and 'Q1 1990' as '1990Q1'."""
    if quarter := re.fullmatch(r"(Q[1-4])[-/ ]?(\d{4})", word, re.IGNORECASE):
        return quarter[2] + quarter[1]
    month = _MONTH.search(word)
    year = _MONTH.sub("", word, count=1).strip(" -/")
    if not month or not re.fullmatch(r"\d{4}", year):
        return word
    return f"{year}M{_MONTHS.index(month[1].lower()) + 1}"


def _numbers(words: list[str]) -> pd.Series | None:
    plain = all(re.fullmatch(r"-?\d+(\.\d+)?", word) for word in words)
    return pd.to_numeric(pd.Series(words, dtype=object)) if plain else None


def _iso_dates(words: list[str]) -> pd.Series | None:
    found = [match for word in words if (match := _ISO_DATE.fullmatch(word))]
    if len(found) < len(words):
        return None
    clock = pd.to_datetime(pd.Series([match[1] for match in found]), format="ISO8601")
    if (clock == clock.dt.normalize()).all() or not any(match[2] for match in found):
        return clock
    return pd.to_datetime(pd.Series(words), format="ISO8601", utc=True)


def _years_and_parts(words: list[str]) -> pd.Series | None:
    parts = [match for word in words if (match := _YEAR_AND_PART.fullmatch(word))]
    letters = {(part[2] or "M").upper() for part in parts}
    # 2001-02, 2002-03, … are fiscal years, not months.
    fiscal = len(set(words)) > 1 and all(
        not part[2] and (int(part[1]) + 1) % 100 == int(part[3]) for part in parts
    )
    if len(parts) < len(words) or len(letters) > 1:
        return None
    if fiscal:
        return pd.Series([int(part[1]) for part in parts])
    length = 3 if letters == {"Q"} else 1
    starts = [f"{part[1]}-{(int(part[3]) - 1) * length + 1:02}-01" for part in parts]
    return pd.Series(np.array(starts, "M8[s]"))


def _spelled_dates(words: list[str]) -> pd.Series | None:
    """Read 31-Jan-2020, Stata's 31jan2020, or the ISO week 2020-W05."""
    if all(re.fullmatch(r"\d{4}-W\d\d", word) for word in words):
        mondays = [date.fromisocalendar(int(word[:4]), int(word[-2:]), 1) for word in words]
        return pd.Series(np.array(mondays, "M8[s]"))
    found = [match for word in words if (match := _DAY_MONTH_YEAR.fullmatch(word))]
    if len(found) < len(words):
        return None
    days = [date(int(m[3]), _MONTHS.index(m[2].lower()) + 1, int(m[1])) for m in found]
    return pd.Series(np.array(days, "M8[s]"))


def _slashed_dates(words: list[str], by_month: bool) -> pd.Series | None:
    """Read 31/1/2020 or 1/31/2020, if one order alone gives dates, or several years' firsts."""
    text = pd.Series([re.sub(r"[-.]", "/", word) for word in words])
    both = [pd.to_datetime(text, format=form, errors="coerce") for form in ("%m/%d/%Y", "%d/%m/%Y")]
    valid = [times for times in both if not times.hasnans]
    if len(valid) == 2 and not both[0].equals(both[1]):
        valid = [
            t for t in valid if (t.dt.day == 1).all() and (by_month or t.dt.year.nunique() > 1)
        ]
    return valid[0] if valid else None
