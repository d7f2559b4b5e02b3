"""Dates of every kind, read alike: NumPy's, Arrow's, Python's, Periods and time-zoned ones."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.formula.kinds import as_series, kind_of

_SCALARS = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64, pd.Period)


def regular(values: pd.Series) -> pd.Series:
    """Return dates or durations in one of pandas' own types. Times of day stay as they are."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        distinct = regular(pd.Series(values.cat.categories)).array
        return pd.Series(distinct.take(values.cat.codes.to_numpy(), allow_fill=True), values.index)
    if isinstance(values.dtype, pd.ArrowDtype):
        held = values.array.__arrow_array__().to_pandas(date_as_object=False)
        return held.set_axis(values.index)
    if values.dtype != object:
        return values
    held = pd.api.types.infer_dtype(values.dropna())
    if held == "period":
        return values.where(values.notna(), pd.NaT).infer_objects()
    if held.startswith("timedelta"):
        return pd.to_timedelta(values)
    if held == "date":
        # In seconds, since nanoseconds end in 2262 and 9999-12-31 is a usual end date.
        return pd.Series(np.array(values.where(values.notna(), None), "M8[s]"), values.index)
    if held.startswith("datetime"):
        zones = {getattr(value, "tzinfo", None) for value in values.dropna()}
        return pd.to_datetime(values, utc=len(zones) > 1)
    return values


def zone_of(values: pd.Series) -> Any:
    return getattr(values.dtype, "tz", None)


def on_the_clock(values: pd.Series) -> pd.Series:
    """Return what the calendar and the local clock show. A Period stands for its start."""
    values = regular(values)
    if isinstance(values.dtype, pd.PeriodDtype):
        return values.dt.to_timestamp()
    if values.dtype.kind not in "mM":
        raise ValueError("times of day have no date; join them to one, or convert them to numbers")
    return values.dt.tz_localize(None) if zone_of(values) else values


def as_days(values: pd.Series) -> Array:
    """Return days since 1970, as R counts a Date, or a duration's days; NaN where missing."""
    ticks = on_the_clock(values).to_numpy()
    span = ticks - np.datetime64(0, "s") if ticks.dtype.kind == "M" else ticks
    return span / np.timedelta64(1, "D")


def as_numbers_hint(values: pd.Series) -> str:
    """Say how a formula can take these dates, or durations, as numbers."""
    if regular(values).dtype.kind == "m":
        return "I((a - b).dt.days) counts the days between dates, and center(date) is a trend"
    return "center(x) is a trend in days, and x.dt.year the year"


def holds_dates(value: Any) -> bool:
    """Whether a value is a date or a duration, or a column of them."""
    if isinstance(value, np.ndarray) and value.ndim == 1:
        value = pd.Series(value)
    return isinstance(value, _SCALARS) or (
        isinstance(value, pd.Series | pd.Index) and kind_of(value) == "dates"
    )


def comparable(left: Any, right: Any, *, by_period: bool = True) -> tuple[Any, Any]:
    """Read two things, of which one holds dates, on one clock: a column's, if there is one.

    With `by_period`, a date beside a Period stands for the period that it falls in.
    """
    given = [left, right]
    sides = [as_series(side) for side in given]
    dated = sorted(
        (at for at in (0, 1) if holds_dates(given[at])), key=lambda at: -np.ndim(given[at])
    )
    dates = regular(sides[dated[0]])
    if dates.dtype == object:
        return left, right
    read = [read_like(side, dates) for side in sides]
    types = [regular(side).dtype for side in sides if kind_of(side) == "dates"]
    periods = {dtype for dtype in types if isinstance(dtype, pd.PeriodDtype)}
    if by_period and len(periods) > 1:
        raise ValueError("it compares Periods of two frequencies; convert one, with x.dt.asfreq")
    if by_period and periods:
        frequency = periods.pop().freq
        read = [side.dt.to_period(frequency).dt.to_timestamp() for side in read]
    first, second = (
        one if np.ndim(side) else one.iloc[0] for one, side in zip(read, given, strict=True)
    )
    return first, second


def as_type(values: pd.Series, dtype: Any) -> pd.Series:
    """Return new rows' dates as the type that the fitted ones had."""
    values = regular(values)
    if values.dtype == dtype or dtype == np.dtype(object):
        return values
    if (values.dtype.kind == "m") != (dtype.kind == "m"):
        raise RidgeError(
            f"Column {values.name!r} holds {dtype} in the model, but {values.dtype} in the new "
            "rows. Dates and durations cannot stand for each other: convert it to match."
        )
    if isinstance(dtype, pd.PeriodDtype):
        return on_the_clock(values).dt.to_period(dtype.freq)
    if isinstance(values.dtype, pd.PeriodDtype):
        values = on_the_clock(values)
    values = in_zone(values, getattr(dtype, "tz", None))
    converted = values.astype(dtype)
    return converted if (converted == values).sum() == values.count() else values


def as_levels(labels: pd.Index, fitted: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Return new rows' levels and the fitted ones, with any dates among them in one type."""
    if isinstance(labels, pd.MultiIndex):
        levels = range(labels.nlevels)
        pairs = [as_levels(*(i.get_level_values(at) for i in (labels, fitted))) for at in levels]
        new, old = (pd.MultiIndex.from_arrays(side) for side in zip(*pairs, strict=True))
        return new, old
    if kind_of(labels) != "dates" or kind_of(fitted) != "dates":
        return labels, fitted
    known = regular(pd.Series(fitted))
    return pd.Index(as_type(pd.Series(labels), known.dtype)), pd.Index(known)


def read_like(values: pd.Series, dates: pd.Series) -> pd.Series:
    """Read text, or dates of any kind, as the clock of `dates` would show them."""
    if kind_of(values) == "dates" and (values := regular(values)).dtype != object:
        zoned = zone_of(values) and zone_of(dates)
        return on_the_clock(in_zone(values, zone_of(dates)) if zoned else values)

    def read(value: Any) -> Any:
        if not isinstance(value, (str, *_SCALARS)):
            raise ValueError(
                f"it sets dates beside {value!r}; write a date in quotes, as '2020-01-31', or "
                "take a part of it, as in x.dt.year"
            )
        if dates.dtype.kind == "m":
            return pd.Timedelta(value)
        if isinstance(value, pd.Period):
            moment = value.start_time
        elif isinstance(value, str) and isinstance(dates.dtype, pd.PeriodDtype):
            moment = pd.Period(value, dates.dt.freq).start_time
        elif isinstance(value, str) and "Q" in value.upper():
            moment = pd.Period(value).start_time  # pandas deprecates quarters as Timestamps
        else:
            moment = pd.Timestamp(value)
        if moment.tz is not None and zone_of(dates):
            moment = moment.tz_convert(zone_of(dates))
        return moment.tz_localize(None)

    codes, distinct = pd.factorize(values.astype(object))
    kind = "m8[us]" if dates.dtype.kind == "m" else "M8[us]"
    moments = pd.Series([read(value) for value in distinct], dtype=None if len(distinct) else kind)
    return pd.Series(moments.array.take(codes, allow_fill=True), values.index)


def in_zone(values: pd.Series, zone: Any) -> pd.Series:
    """Return dates on a time zone's clock, or on no zone's."""
    if zone_of(values):
        return values.dt.tz_convert(zone) if zone else values.dt.tz_localize(None)
    return values.dt.tz_localize(zone) if zone else values
