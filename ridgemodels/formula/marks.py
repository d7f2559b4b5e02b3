"""Text that is not what it seems: numbers with marks for missing ones, and look-alike levels."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ridgemodels._errors import RidgeError, listing, warn

# As people write them, with separators, a currency or a per cent sign.
_NUMBER = re.compile(
    r"\s*[-+−]?[$€£]?([.,]?\d|\d{1,3}([\s'’]\d{3})+)[\d.,]*([eE][-+]?\d+)?\s*[%€]?\s*"
)
_MARK = re.compile(
    r"[-–—−.…:?*_\s]*|\.[a-z]|[(<#]?(n[./]?[ad]\.?|nan|null|none|nil|missing)[)>]?|#[a-z/0]+[!?]",
    re.IGNORECASE,
)


def is_mark(value: Any) -> bool:
    """Whether a value is text that stands for a missing number, such as "." or "n/a"."""
    return isinstance(value, str) and bool(_MARK.fullmatch(value.strip()))


def _words(levels: Iterable[Any]) -> list[Any]:
    return [level for level in levels if not _NUMBER.fullmatch(str(level))]


def _conversion(levels: Sequence[Any]) -> str:
    """Say how to convert numbers. Coercing would lose "1,500" in silence."""
    plain = pd.to_numeric(pd.Series(levels, dtype=object), errors="coerce").count()
    if plain < len(levels) - len(_words(levels)):
        return "take out its separators and signs, as rm.read does, and use pd.to_numeric"
    coerce = "(column, errors='coerce')" if _words(levels) else ""
    return f"convert it with pd.to_numeric{coerce}"


def advice_on_text(values: pd.Series | pd.Index) -> str:
    """Return a sentence on a text column that should have been numbers, or nothing."""
    levels = list(dict.fromkeys(map(str, values.dropna())))
    words = _words(levels)
    if len(words) == len(levels) or not all(map(is_mark, words)):
        return ""
    marks = f"It has {listing(words, 3)} for missing values" if words else "They look like numbers"
    return f" {marks}: {_conversion(levels)}."


def check_numbers(name: str, levels: Sequence[Any]) -> None:
    """Refuse, or warn of, numbers that are about to become levels because they are text."""
    words = _words(levels)
    count = len(levels) - len(words)
    if count and words and all(map(is_mark, words)):
        raise RidgeError(
            f"{name!r} holds numbers as text, with {listing(words, 3)} for missing values. For one "
            f"slope, {_conversion(levels)}; to make each value a level, wrap it in C()."
        )
    if not words or (count >= 5 and count >= 0.7 * len(levels)):
        warn(
            f"{name!r} holds numbers stored as text or objects"
            + (f", beside {listing(words, 3)}," if words else ",")
            + f" so each of its {len(levels):,} values is a level. For one slope, "
            f"{_conversion(levels)}; to keep the levels, wrap it in C()."
        )


def check_categories(name: str, levels: Sequence[Any]) -> None:
    """Warn of categories that are numbers beside missing marks. A few codes are a usual factor."""
    words = _words(levels)
    if len(levels) - len(words) >= 10 and words and all(map(is_mark, words)):
        warn(
            f"{name!r} holds numbers as categories, with {listing(words, 3)} for missing values, "
            f"so each gets a dummy. For one slope, {_conversion(levels)}; to keep the levels, "
            "wrap it in C()."
        )


def warn_of_look_alikes(name: str, levels: Iterable[Any]) -> None:
    """Warn of levels that differ only in case, spacing or Unicode form."""
    seen: dict[str, Any] = {}
    for level in levels:
        text = str(level)
        if not text.isascii():
            shown = (letter for letter in text if unicodedata.category(letter) != "Cf")
            text = unicodedata.normalize("NFKC", "".join(shown))
        other = seen.setdefault("".join(text.casefold().split()), level)
        if other is not level:
            pair = f"{other!r} and {level!r}"
            if unicodedata.normalize("NFC", str(other)) == unicodedata.normalize("NFC", str(level)):
                pair = f"{other!a} and {level!a}"
            warn(
                f"{name!r} has the levels {pair}, which differ only in case, spacing or Unicode "
                "form, and count as two. If they are one, spell them alike in the table."
            )
            return
