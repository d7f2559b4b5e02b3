"""How dates and periods are written, and what their columns are called."""

import re

import numpy as np

YEAR = r"(1[6-9]|2[01])\d\d"
_MONTH, _DAY = r"(0?[1-9]|1[0-2])", r"(0?[1-9]|[12]\d|3[01])"
_NAMED = (
    r"(jan|f[eé][bv]|m[aä]r|a[pv]r|ma[iy]|ju[inl]|aug|ao[uû]|sep|o[ck]t|nov|d[eé][cz])[a-zéû]*\.?"
)
_TIME = r"([ t]\d\d?:\d\d.*)?"
# By frequency. The patterns suit both Python's `re` and Arrow's RE2.
_PERIODS = {
    "years": rf"{YEAR}( ?[-/–] ?(1[3-9]|[2-9]\d|00|{YEAR}))?",
    "quarters": (
        rf"{YEAR}[-:. /]?([qt] ?0?[1-4]|[1-4]q|i{{1,3}}|iv)"
        rf"|([qt][1-4]|[1-4]q)[-:. /]?({YEAR}|\d\d)"
    ),
    "months": (
        rf"{YEAR}([-:./]{_MONTH}|[- ]?m{_MONTH}|0[1-9]|1[0-2]|[-/ ]?{_NAMED})"
        rf"|{_MONTH}[-./]{YEAR}|{_NAMED}[-/ ]?({YEAR}|\d\d)"
    ),
    "days": (
        rf"({YEAR}([-./]{_MONTH}[-./]{_DAY}|(0[1-9]|1[0-2])[0-3]\d)"
        rf"|({_DAY}([-./]{_DAY}[-./]|[-./ ]*{_NAMED}[-/ ]?)|{_NAMED} {_DAY},? )"
        rf"({YEAR}|\d\d)){_TIME}"
    ),
    "other periods": rf"{YEAR}([- ]?[whs]\d\d?|\.\d+)",
}
ANY_PERIOD = f"(?i)^({'|'.join(_PERIODS.values())})$"
# A month or quarter with its year, as 03.2020 or 2020.3, whose point is no decimal mark.
MONTH_YEAR = r"^(0[1-9]|1[0-2])\.(19|20)[0-9]{2}$"
POINTED_PERIOD = rf"{MONTH_YEAR}|^[1-9]\.(19|20)[0-9]{{2}}$|^(19|20)[0-9]{{2}}\.(0?[1-9]|1[0-2])$"
TIME_NAME = re.compile(
    r"\w*date(time)?|time(stamp)?|time.period|period[eo]?|year|quarter|month|week|day"
    r"|datum|jahr|fecha|année|año",
    re.IGNORECASE,
)


def is_period(cell: str) -> bool:
    """Tell whether a cell is a date, a year, a quarter or a month."""
    return re.match(ANY_PERIOD, cell) is not None


def frequency(cell: str) -> str:
    """Name the kind of period that a cell is, such as ``"months"``."""
    found = (name for name, form in _PERIODS.items() if re.fullmatch(form, cell, re.IGNORECASE))
    return next(found, "other periods")


def in_order(dates: list[str]) -> bool:
    """Tell whether most steps from one date's year to the next are the same, or within a year."""
    years = [int(found[0]) for date in dates if (found := re.search(YEAR, date))]
    steps = np.diff(years)
    if not len(steps):
        return True
    usual = np.isin(steps, (0, 1)), np.isin(steps, (0, -1)), steps == np.median(steps)
    return max(flags.mean() for flags in usual) >= 0.5
