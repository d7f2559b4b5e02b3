"""Bracket an expression's tokens, so that Python's parser groups them as R's would."""

from collections.abc import Callable

from ridgemodels.formula.lexer import Token

TIGHT = ("%%", "%/%", "%in%")
# Python has no ``0:4`` outside a slice, so it is held as ``0 @ _to_ @ 4``.
TO = "_to_"
RANGE = f"@ {TO} @"


def with_r_precedence(words: list[Token]) -> list[Token]:
    """Return tokens, without spaces, in which ranges are marked and R's operators bracketed."""
    return _bracketed(_with_ranges(words))


def _with_ranges(words: list[Token]) -> list[Token]:
    """Mark each ':' that is R's range, rather than Python's slice or a dict's."""
    marked: list[Token] = []
    within = ["("]
    for kind, word in words:
        if kind == "open":
            within.append(word)
        elif kind == "close":
            within.pop()
        ranges = word == ":" and within[-1] == "(" and ("name", "lambda") not in marked
        marked.append((kind, RANGE if ranges else word))
    return marked


def _bracketed(words: list[Token]) -> list[Token]:
    """Bracket R's %…%, which binds more tightly than ``*``, and its ``!``, which may follow one."""

    def reach(at: int, step: int, ends: Callable[[int, int], bool]) -> int:
        """Return the position of the operand's farthest token on one side of an operator."""
        depth = 0
        while 0 <= at + step < len(words):
            kind = words[at + step][0]
            depth += step * ((kind == "open") - (kind == "close"))
            if depth < 0 or (not depth and ends(at + step, step)):
                break
            at += step
        return at

    def logical(at: int, step: int) -> bool:
        return words[at][1] in ("&", "&&", "|", "||", "and", "or", ",")

    def looser(at: int, step: int, ranged: bool = False) -> bool:
        kind, word = words[at]
        sign = word in ("+", "-") and (at == 0 or words[at - 1][0] in ("operator", "open"))
        tighter = sign or word in ("^", "**") or (step < 0 and word in TIGHT)
        tighter = tighter or (word == RANGE and not ranged)
        return (kind == "operator" and not tighter) or word == "not" or logical(at, step)

    def ends_range(at: int, step: int) -> bool:
        return looser(at, step, True) or words[at][1] in TIGHT

    opened, closed = [0] * len(words), [0] * len(words)
    for at, (_, word) in enumerate(words):
        if word in TIGHT or word == "!":
            opened[at if word == "!" else reach(at, -1, looser)] += 1
            closed[reach(at, 1, logical if word == "!" else looser)] += 1
        elif word == RANGE:
            opened[reach(at, -1, ends_range)] += 1
            closed[reach(at, 1, ends_range)] += 1
    bracketed: list[Token] = []
    for before, token, after in zip(opened, words, closed, strict=True):
        bracketed += [*[("open", "(")] * before, token, *[("close", ")")] * after]
    return bracketed
