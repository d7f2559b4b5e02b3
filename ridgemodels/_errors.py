"""The package's error and warning, and the phrases that their messages share."""

import difflib
import inspect
import math
import numbers
import warnings
from collections.abc import Collection, Iterable
from typing import Any


class RidgeError(ValueError):
    """The base of every error about input. Its message names the cause and the remedy."""

    __module__ = "ridgemodels"


class RidgeWarning(UserWarning):
    """The base of every warning: a result was returned, and something about it needs a look."""

    __module__ = "ridgemodels"


def refusal(reason: str, remedy: str = "") -> RidgeError:
    """Return an error that carries its reason apart, by which a bootstrap counts its failures."""
    error = RidgeError(f"{reason}. {remedy}".strip())
    vars(error)["reason"] = reason
    return error


def reason_of(error: Exception) -> str:
    """Return the reason that `refusal` was given, or else the whole message."""
    return getattr(error, "reason", str(error).rstrip("."))


def counted(count: int, noun: str) -> str:
    """Return ``"1 row"`` or ``"1,200 rows"``."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def warn(message: str) -> None:
    """Issue a `RidgeWarning` that points at the user's line, however deep the call is."""
    frame, level = inspect.currentframe(), 1
    while frame is not None:
        if frame.f_globals.get("__name__", "").partition(".")[0] not in (__package__, "functools"):
            break
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RidgeWarning, stacklevel=level)


def listing(names: Iterable[object], most: int = 12) -> str:
    """Quote names for a message, cutting a long list short."""
    items = list(names)
    text = ", ".join(repr(str(name)) for name in items[:most])
    return text if len(items) <= most else f"{text} and {len(items) - most:,} more"


def suggestion(name: object, known: Iterable[object]) -> str:
    """Return ``" Did you mean 'x'?"`` for the nearest known name, or nothing."""
    folded = {str(item).strip().casefold(): str(item) for item in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def check_choice(value: Any, valid: Collection[str], what: str) -> str:
    """Return `value` if it is one of `valid`; otherwise list them."""
    if isinstance(value, str) and value in valid:
        return value
    raise RidgeError(
        f"Unknown {what} {value!r}.{suggestion(value, valid)} "
        f"Choose from {listing(valid, most=len(valid))}."
    )


def check_number(value: Any, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float if it is a finite number from `low` to `high`."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if real and math.isfinite(value) and low <= value <= high:
        return float(value)
    span = f" from {low:g} to {high:g}" if high < math.inf else f" of at least {low:g}"
    raise RidgeError(
        f"{what} must be a finite number{span if low > -math.inf else ''}; got {value!r}."
    )


def check_count(value: Any, what: str, low: int, high: float = math.inf) -> int:
    """Return `value` as an int if it is a whole number from `low` to `high`."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if whole and low <= value <= high:
        return int(value)
    span = f"from {low:,} to {high:,}" if high < math.inf else f"of at least {low:,}"
    raise RidgeError(f"{what} must be a whole number {span}; got {value!r}.")


def check_alpha(alpha: Any) -> float:
    """Return a significance level, which lies strictly between 0 and 1."""
    if isinstance(alpha, numbers.Real) and 0 < float(alpha) < 1:
        return float(alpha)
    raise RidgeError(f"alpha must lie between 0 and 1, as 0.05 for 95% intervals; got {alpha!r}.")
