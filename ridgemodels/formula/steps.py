"""The step from one period to the next: found in a time column, or given as `step`."""

import re
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates
from ridgemodels.formula.kinds import as_floats, kind_of

RANK = "rank"
_WORDS = {"Y": "year", "Q": "quarter", "M": "month", "W": "week", "B": "weekday", "D": "day"}
_WORDS |= {"h": "hour", "min": "minute", "s": "second", "ms": "millisecond"}
_WORDS |= {"us": "microsecond", "ns": "nanosecond"}
_WITHIN_A_DAY = ("h", "min", "s", "ms", "us", "ns")
_FREQUENCY = re.compile(r"([1-9]\d{0,8})? ?(?:([YAQM])[SE]?|([WBDH]|h|min|s|ms|us|ns))")
# How a number such as 202012 holds a period: the year's multiplier, and the periods in a year.
_CODES = {"Y": (1, 1), "Q": (10, 4), "M": (100, 12), "W": (100, 53)}
# Of a step: R prints February 2020 as 2020.083.
_ROUNDING = 0.02


@dataclass(frozen=True)
class Step:
    """`size` periods of a `frequency`, which is "" for plain numbers."""

    frequency: str
    size: float = 1

    @property
    def words(self) -> str:
        if self.frequency == RANK:
            return "one distinct value"
        if not self.frequency:
            return f"{self.size:.10g}"
        word = _WORDS[self.frequency]
        return f"1 {word}" if self.size == 1 else f"{self.size:,} {word}s"

    def count(self, times: pd.Series, name: str) -> Array:
        """Return each time's whole steps from the earliest, for times from `read_times`."""
        if self.frequency == RANK:
            return pd.factorize(times, sort=True)[0]
        if not self.frequency and kind_of(times) == "dates":
            raise RidgeError(
                f"{name!r} holds dates, so step must be a frequency, such as 'Y', 'Q', 'M', 'W' "
                f"or '{self.size:g}D', or else 'rank'."
            )
        ticks = _ticks(times, self.frequency, name) if self.frequency else times.to_numpy()
        passed = ticks - ticks.min()
        if passed.dtype.kind == "f" or self.size % 1:
            steps = np.rint(passed / self.size).astype(np.int64)
            slack = 0 if self.size % 1 == 0 and not (passed % 1).any() else _ROUNDING
            off = np.abs(passed / self.size - steps) > slack
        else:
            steps, off = passed // int(self.size), passed % int(self.size) != 0
        if off.any():
            raise RidgeError(
                f"{name!r} has {times.iloc[off.argmax()]}, which is no whole number of steps of "
                f"{self.words} from {times.iloc[ticks.argmin()]}. Correct it, or give the model "
                "a smaller step, or step='rank'."
            )
        return steps.astype(np.int64)


def read_step(given: Any) -> Step:
    """Read the `step` option."""
    if isinstance(given, Real) and not isinstance(given, bool) and 0 < float(given) < np.inf:
        return Step("", float(given))
    if isinstance(given, str) and given == RANK:
        return Step(RANK)
    if isinstance(given, str) and (match := _FREQUENCY.fullmatch(given)):
        letters = match[2] or match[3]
        return Step({"A": "Y", "H": "h"}.get(letters, letters), int(match[1] or 1))
    raise RidgeError(
        "step must be a positive number; a frequency, such as 'Y', 'Q', 'M', 'W', 'D', 'B' "
        "(weekdays), 'h' or '5Y'; or 'rank', which counts each distinct time as one step. "
        f"Got {given!r}."
    )


def _ticks(times: pd.Series, frequency: str, name: str) -> Array:
    """Number the periods of a frequency in which the times fall."""
    if kind_of(times) != "dates":
        decoded = _decoded(as_floats(times), frequency)
        if decoded is None and frequency in ("Q", "M"):
            # R's time(), in which 2020.25 is the second quarter.
            periods = as_floats(times) * _CODES[frequency][1]
            if times.dtype.kind == "f" and np.abs(periods - np.rint(periods)).max() <= _ROUNDING:
                return np.rint(periods).astype(np.int64)
        if decoded is None:
            raise RidgeError(
                f"step={frequency!r} reads numbers such as 2020 ('Y'), 20204 ('Q'), 202012 ('M'), "
                f"202053 ('W') or 20201231, and {name!r} runs from {times.min()} to "
                f"{times.max()}. If it counts periods, give step as a number."
            )
        times = decoded
    if frequency in _WITHIN_A_DAY:
        # Elapsed time, since the clock repeats an hour when summer time ends.
        instants = times.dt.tz_convert(None) if dates.zone_of(times) else times
        unit = "m" if frequency == "min" else frequency
        return instants.to_numpy().astype(f"M8[{unit}]").astype(np.int64)
    days = dates.on_the_clock(times).to_numpy().astype("M8[D]")
    if frequency in ("Y", "Q", "M"):
        return days.astype("M8[M]").astype(np.int64) // (12 // _CODES[frequency][1])
    if frequency == "B":
        if not (working := np.is_busday(days)).all():
            raise RidgeError(
                f"step='B' counts weekdays, and {name!r} has {days[working.argmin()]}, in a "
                "weekend. Use step='D' or step='rank'."
            )
        return np.busday_count(np.datetime64(0, "D"), days)
    # Weeks run from Monday, and 1970 began on a Thursday.
    return (days.astype(np.int64) + 3) // 7 if frequency == "W" else days.astype(np.int64)


def _decoded(numbers: Array, frequency: str) -> pd.Series | None:
    """Read 20201231, or 202012 or 2020.12 under its frequency, as dates; None if they are not."""
    base, most = _CODES.get(frequency, (1, 0))
    scaled = numbers * base if (numbers % 1).any() else numbers
    whole = np.rint(scaled).astype(np.int64)
    if np.abs(scaled - whole).max() > 1e-6:
        return None
    if whole.min() >= 10**7:
        found = pd.to_datetime(pd.Series(whole).astype(str), format="%Y%m%d", errors="coerce")
        return None if found.hasnans else found
    if frequency == "Q" and whole.min() >= 10**5:
        # 202004 is a fourth quarter, unless others such as 202012 show that these are months.
        base = 100
        most = 4 if (whole % base).max() <= 4 else 12
    year, part = (whole, np.ones_like(whole)) if frequency == "Y" else np.divmod(whole, base)
    if year.min() < 1000 or year.max() > 2999 or part.min() < 1 or part.max() > most:
        return None
    january = (year - 1970).astype("M8[Y]")
    if frequency == "W":
        # ISO's first week holds January 4.
        return pd.Series((january.astype("M8[D]") + 3 + 7 * (part - 1)).astype("M8[s]"))
    return pd.Series((january.astype("M8[M]") + (part - 1) * (12 // most)).astype("M8[s]"))


def unclear(name: str, why: str, remedy: str) -> RidgeError:
    return RidgeError(
        f"The step of the time column {name!r} is unclear: {why}. Give {remedy}; or step='rank' "
        "to count each distinct time as one step."
    )


def own_step(times: pd.Series, name: str) -> Step | None:
    """Return the step that distinct Periods declare, or None for other times."""
    times = dates.regular(times) if kind_of(times) == "dates" else times
    if not isinstance(times.dtype, pd.PeriodDtype):
        return None
    frequency = read_step(times.array.freqstr.partition("-")[0]).frequency
    gaps = np.diff(np.sort(_ticks(dates.on_the_clock(times), frequency, name)))
    even = len(gaps) > 1 and gaps.min() == np.gcd.reduce(gaps)
    return _in_largest_unit(Step(frequency, int(gaps.min()) if even else 1))


def find_step(times: pd.Series, name: str) -> Step:
    """Return the step of times from `read_times`, or refuse to guess."""
    times = times.drop_duplicates().sort_values()
    if kind_of(times) == "dates":
        return _step_of_dates(times, name)
    numbers = times.to_numpy()
    if len(numbers) < 2:
        return Step("")
    gaps = np.diff(numbers)
    _refuse_codes(numbers, name)
    if numbers.dtype.kind == "f":
        size = float(gaps.mean())
        if np.abs((numbers - numbers[0]) / size - np.arange(len(numbers))).max() <= _ROUNDING:
            # 1/12 exactly, so that far-off new rows still fall on a step.
            simple = size < 1 and abs(1 / size - round(1 / size)) < _ROUNDING
            return Step("", 1 / round(1 / size) if simple else size)
    elif gaps.min() == np.gcd.reduce(gaps):
        return Step("", int(gaps.min()))
    raise unclear(name, _uneven(times), "the length of a period, as in step=1 or step=0.25")


def _uneven(times: pd.Series) -> str:
    return f"its values ({', '.join(times.iloc[:4].astype(str))}, …) are unevenly spaced"


def _refuse_codes(numbers: Array, name: str) -> None:
    """Refuse numbers that are spaced otherwise than the periods which they seem to spell."""
    gaps = np.diff(numbers)
    if np.allclose(gaps, gaps[0], rtol=_ROUNDING):
        return
    for frequency in ("D", "Q", "M", "W"):
        decoded = _decoded(numbers.astype(float), frequency)
        if decoded is None:
            continue
        if frequency == "D" and not decoded.dt.to_period("M").duplicated().any():
            frequency = "M"
        apart = np.diff(_ticks(decoded, frequency, name))
        if apart.min() and not np.allclose(gaps / gaps.min(), apart / apart.min()):
            at, size = int(np.argmax(gaps / apart)), int(np.gcd.reduce(apart))
            code = f"{size}{frequency}" if size > 1 else frequency
            if frequency == "D" and _skips_weekdays(decoded):
                code, frequency, size = "B", "B", 1
            raise unclear(
                name,
                f"it goes from {numbers[at]} to {numbers[at + 1]}, as a calendar's codes do",
                f"step={code!r} if one period is {Step(frequency, size).words}; step=1 if these "
                "are plain numbers",
            )
    # Two-digit years, as in 9512 and 9601.
    if (turns := gaps == 89).any() and np.isin(numbers % 100, range(1, 13)).all():
        at = int(turns.argmax())
        why = f"it goes from {numbers[at]} to {numbers[at + 1]}, as a year and a month do"
        raise unclear(name, why, "step=1 if these are plain numbers")


def _step_of_dates(times: pd.Series, name: str) -> Step:
    clock = dates.on_the_clock(times)
    if len(times) < 2:
        return Step("D")
    daily = (clock - clock.dt.normalize()).nunique() == 1
    fine = "D" if daily else next(f for f in _WITHIN_A_DAY if _fall_on(clock, f))
    gaps, months = np.diff(_ticks(times, fine, name)), np.diff(_ticks(times, "M", name))
    even = gaps.min() == np.gcd.reduce(gaps) and np.mean(gaps == gaps.min()) >= 0.5
    # How far the day moves within its month: by a few, for a month's first or last trading day.
    drift = min(np.ptp(clock.dt.day), np.ptp(clock.dt.days_in_month - clock.dt.day))
    weeks = even and daily and gaps.min() % 7 == 0
    monthly = months.min() > 0 and (drift == 0 or (drift <= 6 and not weeks))
    if monthly and months.min() == np.gcd.reduce(months):
        return _in_largest_unit(Step("M", int(months.min())))
    if monthly or not even:
        remedy = "the length of a period, as step='Y', 'Q', 'M', 'W' or 'D'"
        raise unclear(name, _uneven(times), remedy)
    if daily and gaps.min() == 1 and _skips_weekdays(clock):
        raise unclear(
            name,
            "it skips some days of every week, as trading days do",
            "step='B' for weekdays, with a gap at each holiday; step='D' for calendar days",
        )
    return _in_largest_unit(Step(fine, int(gaps.min())))


def _fall_on(clock: pd.Series, frequency: str) -> bool:
    return bool(((clock - clock.iloc[0]) % pd.Timedelta(1, frequency) == pd.Timedelta(0)).all())


def _skips_weekdays(clock: pd.Series) -> bool:
    seen, days = set(clock.dt.day_of_week), (clock.iloc[-1] - clock.iloc[0]).days
    passes_a_weekend = clock.iloc[0].day_of_week + days >= 7
    return (passes_a_weekend and seen.isdisjoint({5, 6})) or (days >= 21 and len(seen) < 7)


def _in_largest_unit(step: Step) -> Step:
    for small, large, ratio in (("M", "Y", 12), ("M", "Q", 3), ("D", "W", 7)):
        if step.frequency == small and step.size % ratio == 0:
            return replace(step, frequency=large, size=step.size // ratio)
    return step
