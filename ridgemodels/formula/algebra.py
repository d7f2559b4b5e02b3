"""Expand the right side of a formula into terms."""

import math
from collections import deque
from itertools import chain

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, warn
from ridgemodels.formula.expression import Variable, as_typed, columns_of, read_variable, unreadable
from ridgemodels.formula.lexer import Token, text_of
from ridgemodels.formula.scope import Scope
from ridgemodels.formula.shifts import SHIFTS
from ridgemodels.formula.table import Snapshot

Term = tuple[Variable, ...]
# Keyed by a term's set of variables, or by its only one, which makes a wide '.' cheap.
_Terms = dict[frozenset[Variable] | Variable, Term]

# How tightly each operator binds, as in R.
_STRENGTH = {"*": 1, "/": 1, "%in%": 2, ":": 3, "^": 4, "**": 4}
_SYMBOLS = {*_STRENGTH, "+", "-", ".", "(", ")"}


class Algebra:
    """Expand the right side into terms by R's rules, refusing a size before it is built.

    formulaic's parser reads ``a*b %in% c`` and ``a - -b`` otherwise than R does.
    Each method's `adding` is False under a minus sign, where a 1 removes the intercept.
    """

    def __init__(
        self,
        pieces: list[list[Token]],
        table: Snapshot,
        scope: Scope,
        response: Variable,
        reserved: set[Variable],
    ) -> None:
        self.outside_dot = {*columns_of(response), *reserved}
        self.table, self.scope = table, scope
        self.text = text_of(*pieces).strip()
        self.pieces = deque(piece for piece in pieces if piece[0][0] != "space")
        self.intercept = True
        self.named: dict[Variable, Variable] = {}

    def expand(self) -> _Terms:
        if not self.pieces:
            raise RidgeError("The formula has nothing after '~'. Write 'y ~ .' to use all columns.")
        for (kind, word), *_ in self.pieces:
            if kind not in ("name", "quoted", "number", "close") and word not in {*_SYMBOLS, "{"}:
                raise RidgeError(
                    f"The formula has {word!r} among its terms. Put arithmetic and comparisons "
                    "inside I(), and unusual column names in backticks."
                )
        terms = self._sum(True)
        if self.pieces:
            raise self._unreadable()
        return terms

    def _unreadable(self) -> RidgeError:
        remedy = "Put one operator, such as +, between each two terms, and none at the end"
        return unreadable(self.text, self.table, remedy)

    def _next(self) -> str:
        return self.pieces[0][0][1] if self.pieces else ""

    def _take(self) -> list[Token]:
        if not self.pieces:
            raise self._unreadable()
        return self.pieces.popleft()

    def _sum(self, adding: bool) -> _Terms:
        terms: _Terms = {}
        while True:
            signs = ""
            while self._next() in ("+", "-"):
                signs += self._take()[0][1]
            if signs.count("-") > 1:
                raise self._unreadable()
            plus = "-" not in signs
            found = self._chain(adding == plus, 1)
            if plus and not terms:
                terms = found  # '.' can hold thousands
            else:
                for key, term in found.items():
                    if plus:
                        terms.setdefault(key, term)
                    elif terms.pop(key, None) is None:
                        _warn_if_in_range(term, terms)
            _limits.check_columns(len(terms), "The formula")
            if self._next() not in ("+", "-"):
                return terms

    def _chain(self, adding: bool, weakest: int) -> _Terms:
        """Read operands joined by operators that are at least as strong as `weakest`."""
        terms = self._operand(adding)
        while _STRENGTH.get(symbol := self._next(), 0) >= weakest:
            self._take()
            if symbol in ("^", "**"):
                terms = _power(terms, self._take()[0][1])
            else:
                terms = _cross(terms, symbol, self._chain(adding, _STRENGTH[symbol] + 1))
        return terms

    def _operand(self, adding: bool) -> _Terms:
        piece = self._take()
        kind, word = piece[0]
        if word == "(":
            terms = self._sum(adding)
            if self._take()[0][1] != ")":
                raise self._unreadable()
            return terms
        if word == ".":
            return {name: (name,) for name in self.table.names if name not in self.outside_dot}
        if word in ("0", "1"):
            self.intercept = adding == (word == "1")
            return {}
        if kind == "number":
            raise RidgeError(
                f"The number {word} is not a term. Put arithmetic inside I(), as in "
                f"I({word} * x), and a column with that name in backticks."
            )
        if word in _SYMBOLS:
            raise self._unreadable()
        variable = read_variable(piece, self.table, self.scope)
        variable = self.named.setdefault(variable, variable)
        return {variable: (variable,)}


def _warn_if_in_range(absent: Term, terms: _Terms) -> None:
    """``lag(d, -4:4) - lag(d, -1)`` looks as if it left out an event study's base period."""
    shifted = _shifted(absent)
    if shifted and any(_shifted(term) == shifted for term in terms.values()):
        warn(
            f"{str(absent[0])!r} is no term of the formula, so subtracting it changes nothing. "
            "A range is one term: list the periods to keep, as in lag(x, c(-4:-2, 0:4))."
        )


def _shifted(term: Term) -> list[str]:
    """Return the columns that a term reads, if it is one lag, lead or difference."""
    first = term[0]
    shifts = len(term) == 1 and not isinstance(first, str) and first.outermost in SHIFTS
    return columns_of(first) if shifts else []


def _cross(left: _Terms, symbol: str, right: _Terms) -> _Terms:
    if not left or not right:
        raise RidgeError(
            f"One side of {symbol!r} in the formula has no variable. Write 0 and 1 as terms of "
            "their own, and put arithmetic inside I(), as in I(1 / x)."
        )
    if symbol == ":":
        return _product(left, right)
    if symbol == "*":
        return _union(left, right, _product(left, right))
    if symbol == "/":
        return _union(left, _product(_joined(left), right))
    return _product(left, _joined(right))


def _joined(terms: _Terms) -> _Terms:
    """Return the one interaction of all these terms' variables."""
    whole = tuple(dict.fromkeys(chain.from_iterable(terms.values())))
    return {frozenset(whole) if len(whole) > 1 else whole[0]: whole}


def _union(*sets: _Terms) -> _Terms:
    terms: _Terms = {}
    for key, term in chain.from_iterable(part.items() for part in sets):
        terms.setdefault(key, term)
    return terms


def _product(left: _Terms, right: _Terms) -> _Terms:
    terms: _Terms = {}
    for left_term in left.values():
        start = frozenset(left_term)
        for right_term in right.values():
            both = start.union(right_term)
            key = both if len(both) > 1 else left_term[0]
            if key not in terms:
                terms[key] = tuple(dict.fromkeys(left_term + right_term))
        _limits.check_columns(len(terms), "The formula")
    return terms


def _power(base: _Terms, exponent: str) -> _Terms:
    if not exponent.isdecimal() or len(exponent) > 9 or int(exponent) < 1:
        raise RidgeError(
            "In a formula, ^ takes a whole number and expands interactions, as in (a + b)^2. "
            "For a power, write I(x^0.5)."
        )
    if len(base) == 1 and int(exponent) > 1:
        name = ":".join(map(as_typed, next(iter(base.values()))))
        warn(
            f"In a formula, {name}^{exponent} means just {name}, as in R. "
            f"For a power, write I({name}^{exponent})."
        )
    order = min(int(exponent), len(base))
    mains = sum(len(term) == 1 for term in base.values())
    for size in range(1, order + 1):
        _limits.check_columns(math.comb(mains, size), f"^{exponent} on {len(base):,} terms")
    terms = base
    for _ in range(order - 1):
        terms = _product(terms, base)
    return terms
