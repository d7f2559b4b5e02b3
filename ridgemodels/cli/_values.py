"""From the text of an option to the value that the library takes."""

import dataclasses
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

import ridgemodels as rm
from ridgemodels._errors import RidgeError, check_choice, check_count, suggestion

Penalty = float | str | dict[int, float]
_MOST_GRID_POINTS = 100_000


def pieces(words: Iterable[str], flag: str, mark: str = ",") -> list[str]:
    """Split words at each `mark` that is outside brackets and backticks."""
    found = []
    for word in words:
        start, depth, quoted = 0, 0, False
        for at, char in enumerate(f"{word},"):
            quoted ^= char == "`"
            depth += 0 if quoted else (char in "([") - (char in ")]")
            if at == len(word) or (char == mark and not depth and not quoted):
                found.append(word[start:at].strip())
                start = at + 1
    if not any(found):
        raise RidgeError(f"{flag} is empty. Give it a value, or leave it out.")
    return [piece for piece in found if piece]


def number(text: str, what: str) -> float:
    """Read one number."""
    try:
        return float(text)
    except ValueError:
        raise RidgeError(f"{what} must be a number, such as 0.5; got {text!r}.") from None


def by_name(words: Iterable[str], flag: str, example: str = "x1=0") -> dict[str, float]:
    """Read ``x1=0,x2=2``, or the same written as a dict."""
    values = {}
    for piece in pieces(map(_unbraced, words), flag):
        match = re.fullmatch(r"(.+?)\s*[=:]\s*([^=:]+)", piece)
        if match is None or match[2].endswith(")"):
            raise RidgeError(f"{flag} takes pairs such as {example}; got {piece!r}.")
        name = unquoted(match[1])
        if name in values:
            raise RidgeError(f"{flag} names {name!r} twice. Keep one.")
        values[name] = number(match[2], f"{flag} for {name!r}")
    return values


def unquoted(text: str) -> str:
    """Remove the quotes of a name that is written as in Python."""
    return re.sub(r"""^(['"])(.*)\1$""", r"\2", text)


def joined(words: Iterable[str]) -> str:
    """Make one word of several that are the parts of one value."""
    return ",".join(map(_unbraced, words))


def smooth(words: Iterable[str]) -> dict[str | tuple[str, ...], float]:
    """Read ``lag(x, 0:12)=2``, or ``x1+x2+x3=1`` for columns that are no single term."""
    orders: dict[str | tuple[str, ...], float] = {}
    for name, order in by_name(words, "--smooth", "'lag(x, 0:12)=2'").items():
        columns = tuple(pieces([name], "--smooth", "+"))
        orders[columns if len(columns) > 1 else name] = int(order) if order.is_integer() else order
    return orders


def step(text: str) -> float | str:
    """Read a period's length: a number, or else a word for the library to judge."""
    try:
        length = float(text)
    except ValueError:
        return text
    return int(length) if length.is_integer() else length


def penalties(words: Iterable[str], flag: str = "--k") -> list[Penalty]:
    """Read numbers and rules. The ``component=k`` pairs of one word make one penalty."""
    found: list[Penalty] = []
    for word in words:
        parts = pieces([_unbraced(word)], flag)
        if pairs := [part for part in parts if re.search("[=:]", part)]:
            found.append(_by_component(pairs, flag))
        found += [_penalty(text, flag) for p in parts if p not in pairs for text in p.split()]
    return found


def one_penalty(words: list[str]) -> Penalty:
    """Read the --k of a command that takes one."""
    found = penalties([joined(words)])
    if len(found) > 1:
        raise RidgeError(
            f"--k takes one value here, and got {len(found)}: {' '.join(words)}. For several, use "
            "'ridgemodels compare' or 'ridgemodels trace'; for one k per component, write "
            "--k 1=0.1,2=0.5; for a fraction, write a decimal point."
        )
    return found[0]


def grid(words: list[str], log: bool, flag: str = "--k") -> list[float]:
    """Read numbers and ``FROM:TO:COUNT`` ranges."""
    values: list[float] = []
    rules = rm.k_rules().index if flag == "--k" else ()
    for piece in " ".join(pieces(words, flag)).split():
        if ":" in piece:
            values += _span(piece, log, flag)
        elif piece in rules:
            raise RidgeError(
                f"Here --k is a grid of numbers, and {piece!r} is a rule. To show it in a trace's "
                f"plot, use --mark {piece}."
            )
        else:
            values.append(number(piece, f"Each value of {flag}"))
    return values


def estimator(text: str) -> Any:
    """Read ``liu:0.5``, ``LiuType(k=0.1, d=0.5)`` or ``stein``."""
    classes = {
        re.sub(r"(?<=.)(?=[A-Z])", "-", name).lower(): getattr(rm.estimators, name)
        for name in rm.estimators.__all__
        if name != "Estimator"
    }
    typed, *rest = re.split(r"\s*[(:=,\s]\s*", text.strip().removesuffix(")"), maxsplit=1)
    plain = {name.replace("-", ""): name for name in classes}
    name = check_choice(plain.get(re.sub("[-_]", "", typed.lower()), typed), classes, "estimator")
    fields = [field.name for field in dataclasses.fields(classes[name])]
    ordered, named = [], {}
    parts = [part.strip() for part in "".join(rest).split(",") if part.strip()]
    for part in parts:
        key, _, value = part.rpartition("=")
        amount = int(value) if value.strip().isdecimal() else number(value, f"{name}'s parameter")
        if key:
            named[key.strip()] = amount
        else:
            ordered.append(amount)
    form = f"{name}:{','.join(f'{field}=NUMBER' for field in fields)}"
    problem = RidgeError(f"Write this estimator as --estimator {form}; got {text!r}.")
    if len(ordered) + len(named) < len(parts):
        raise problem
    try:
        return classes[name](*ordered, **named)
    except TypeError:
        raise problem from None


def _unbraced(word: str) -> str:
    return re.sub(r"^\s*\{(.*)\}\s*$", r"\1", word)


def _penalty(text: str, flag: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        name = text.lower().replace("-", "_")
    if name == "ols":
        return 0.0
    if name not in (rules := rm.k_rules().index):
        raise RidgeError(
            f"{flag} {text!r} is neither a number nor a rule.{suggestion(name, rules)} "
            f"The rules are {', '.join(rules)}; see 'ridgemodels rules'."
            + (" The schemes of folds are kfold, blocks and rolling." if flag == "--k" else "")
        )
    return name


def _by_component(pairs: list[str], flag: str) -> dict[int, float]:
    given = by_name(pairs, flag, "3=0.1")
    if not all(re.fullmatch(r"[1-9]\d{0,8}", name) for name in given):
        raise RidgeError(
            f"{flag} {','.join(pairs)} must pair components, numbered from 1, with their k, as "
            "3=0.1,4=0.5 does. To penalize regressors differently, use --penalty-factor."
        )
    return {int(name): value for name, value in given.items()}


def _span(text: str, log: bool, flag: str) -> list[float]:
    parts = text.split(":")
    if len(parts) != 3 or not parts[2].isdecimal():
        raise RidgeError(
            f"Write a range of {flag} as FROM:TO:COUNT, such as 0:1:21 for 21 values; got {text!r}."
        )
    ends = [number(part, f"Each end of a range of {flag}") for part in parts[:2]]
    count = check_count(int(parts[2]), f"The COUNT of a range of {flag}", 2, _MOST_GRID_POINTS)
    if not np.isfinite(ends).all() or (log and min(ends) <= 0):
        needed = "finite and, with --log, above 0" if log else "finite"
        raise RidgeError(f"The ends of {text!r} must be {needed}.")
    values = (np.geomspace if log else np.linspace)(ends[0], ends[1], count)
    # So that 0:1:11 holds 0.3, and not 0.30000000000000004.
    return [float(f"{value:.15g}") for value in values]
