"""From formula text to a response and a list of terms."""

import math
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, warn
from ridgemodels.core.blocks import Array
from ridgemodels.formula.expression import Expression, Variable, columns_of, unreadable
from ridgemodels.formula.lexer import Token, quote, tokens, unquote
from ridgemodels.formula.scope import Scope
from ridgemodels.formula.table import Snapshot, align, as_floats

INTERCEPT = "Intercept"
Term = tuple[Variable, ...]
# Keyed by a term's set of variables, or by its only one, which makes a wide '.' cheap.
_Terms = dict[frozenset[Variable] | Variable, Term]

# How tightly each operator binds, as in R.
_STRENGTH = {"*": 1, "/": 1, "%in%": 2, ":": 3, "^": 4, "**": 4}
_SYMBOLS = {*_STRENGTH, "+", "-", ".", "(", ")"}


def term_name(term: Term) -> str:
    return str(term[0]) if len(term) == 1 else ":".join(map(str, term))


@dataclass(frozen=True)
class Formula:
    """``response ~ terms | effects``.

    `dropped` variables are in no term, but a row that lacks one is still left out. `offsets`
    come off the response. `subset` chooses rows: a condition, or a mask over the table.
    """

    text: str | None
    response: Variable
    intercept: bool
    terms: list[Term]
    dropped: tuple[Variable, ...] = ()
    effects: tuple[Term, ...] = ()
    offsets: tuple[Variable, ...] = ()
    subset: Variable | Array | None = None
    # Where `from_arrays` found a column of ones, which it took as the intercept.
    ones: int | None = None

    @property
    def variables(self) -> list[Variable]:
        """Everything that is evaluated on the table."""
        condition = [self.subset] if isinstance(self.subset, Variable) else []
        others = [self.response, *self.dropped, *self.offsets, *condition]
        return list(dict.fromkeys(chain(others, *self.terms, *self.effects)))

    def without(self, names: Collection[str]) -> "Formula":
        """Return the formula less the named terms, on the same rows."""
        names = set(names)
        gone = [term for term in self.terms if term_name(term) in names]
        intercept = self.intercept and INTERCEPT not in names
        typed = [":".join(map(_typed, term)) for term in gone]
        if intercept != self.intercept:
            typed.append("1")
        return replace(
            self,
            text=self.text and _less(self.text, typed),
            intercept=intercept,
            terms=[term for term in self.terms if term_name(term) not in names],
            dropped=(*self.dropped, *chain.from_iterable(gone)),
        )


def _less(text: str, terms: list[str]) -> str:
    """Write a formula less some terms, which go before any effects."""
    parts = _parts(list(_pieces(list(tokens(text)))))
    main, *others = ("".join(word for piece in part for _, word in piece) for part in parts)
    return " |".join([" - ".join([main.rstrip() if others else main, *terms]), *others])


def _typed(variable: Variable) -> str:
    return quote(variable) if isinstance(variable, str) else variable.typed


def parse(
    text: Any, table: Snapshot, scope: Scope, weights: Any = None, keys: Collection[str] = ()
) -> Formula:
    """Read ``response ~ terms`` against the columns of `table`; '.' leaves out the `keys`."""
    if not isinstance(text, str):
        raise RidgeError(
            f"The formula must be text such as 'y ~ x1 + x2', not {type(text).__name__}. "
            "It comes first, before the data."
        )
    if len(text) > _limits.FORMULA_CHARACTERS:
        raise RidgeError(
            f"The formula is longer than the limit of {_limits.FORMULA_CHARACTERS:,} characters. "
            "Select the columns in the table, and write 'y ~ .'."
        )
    pieces = list(_pieces(list(tokens(text))))
    tildes = [at for at, piece in enumerate(pieces) if piece == [("operator", "~")]]
    _refuse_instruments(list(chain.from_iterable(pieces)))
    left = list(chain.from_iterable(pieces[: tildes[0]])) if tildes else []
    if len(tildes) != 1 or not "".join(word for _, word in left).strip():
        raise RidgeError(
            f"The formula {text[:200]!r} needs one response, one '~' and then the regressors, "
            "as in 'y ~ x1 + x2'."
        )
    response = _variable(left, table, scope)
    regressors, *others = _parts(pieces[tildes[0] + 1 :])
    if len(others) > 1:
        raise RidgeError(
            "The formula has more than one '|'. Join the effects with +, as in "
            "'y ~ x | firm + year', and give clusters to fit(cluster=...)."
        )
    effects = _effects(others[0], table) if others else ()
    algebra = _Algebra(regressors, table, scope, response, {*chain(*effects), *keys})
    terms = sorted(algebra.expand().values(), key=len)
    terms, offsets = _without_offsets(terms) if "offset" in text else (terms, ())
    own = set(columns_of(response))
    barred = {response, *own} if len(own) == 1 else {response}
    if not barred.isdisjoint(chain.from_iterable(terms)):
        raise RidgeError(
            f"The response {str(response)!r} is also on the right of the formula. Remove it there."
        )
    if isinstance(weights, str) and weights not in algebra.named and (weights,) in terms:
        warn(
            f"'.' makes the weights column {weights!r} a regressor too, as it does in R. "
            f"Write '. - {quote(weights)}' to leave it out, or '. + {quote(weights)}' to keep it."
        )
    if not barred.isdisjoint(chain(*effects)):
        raise RidgeError(
            f"The response {str(response)!r} is also among the effects. Remove it there."
        )
    # Effects span the constant, so factors among the terms lose a level as beside an intercept.
    return Formula(text, response, algebra.intercept or bool(effects), terms, (), effects, offsets)


def _without_offsets(terms: list[Term]) -> tuple[list[Term], tuple[Variable, ...]]:
    plain, offsets = [], []
    for term in terms:
        calls = [v for v in term if not isinstance(v, str) and "offset" in v.library.values()]
        if not calls:
            plain.append(term)
        elif len(term) == 1 and calls[0].outermost == "offset":
            offsets.append(term[0])
        else:
            raise RidgeError(
                f"An offset is a term of its own, unlike {term_name(term)!r}. Put any arithmetic "
                "inside it, as in 'y ~ x + offset(2 * b)'."
            )
    return plain, tuple(offsets)


def read_subset(given: Any, table: Snapshot, scope: Scope) -> Variable | Array | None:
    """Read the option `subset`: a condition in the formula's language, or a mask."""
    if given is None:
        return None
    if isinstance(given, str):
        words = list(tokens(given))
        if not given.strip() or given in table:
            return _variable([("quoted", f"`{given}`")], table, scope)
        return _variable(words, table, scope)
    mask = align(given, "subset", table.labels)
    if pd.api.types.infer_dtype(mask.dropna()) not in ("boolean", "empty"):
        raise RidgeError(
            "subset must be a condition, such as 'year >= 1990', or true or false for each row. "
            f"It holds values such as {mask.dropna().iloc[0]}."
        )
    return as_floats(mask) == 1


def _refuse_instruments(words: list[Token]) -> None:
    marks = "".join(word for _, word in words if word in ("~", "|", "["))
    if marks.count("~") > 1 and ("|~" in marks or "[~" in marks):
        raise RidgeError(
            "The formula has an instruments part, and instruments are not supported. The manual's "
            "page 'Many instruments' (docs/instruments.md) has a recipe with a ridge first stage."
        )


def _effects(pieces: list[list[Token]], table: Snapshot) -> tuple[Term, ...]:
    """Read ``firm + state^year``: columns, crossed by '^' or ':' and joined by '+'."""
    solid = [piece for piece in pieces if piece[0][0] != "space"]
    typed = "".join(word for piece in pieces for _, word in piece).strip()
    joints = [piece[0][1] for piece in solid[1::2]]
    if len(solid) % 2 == 0 or not {*joints} <= {"+", "^", ":"}:
        raise RidgeError(
            f"Cannot read the effects {typed[:200]!r}. After '|', name columns, joined by + and "
            "crossed by ^, as in 'y ~ x | firm + state^year'."
        )
    terms: list[list[str]] = []
    for joint, piece in zip(["+", *joints], solid[::2], strict=True):
        (kind, word), *rest = (token for token in piece if token[0] != "space")
        if rest or kind not in ("name", "quoted"):
            raise RidgeError(
                f"The effect {''.join(word for _, word in piece).strip()!r} is not a column. After "
                "'|', give a column's bare name: each of its values is a level. Compute any other "
                "grouping in the table, and write slopes by level among the terms, as in C(g):x."
            )
        name = word if kind == "name" else unquote(word)
        if name not in table:
            raise table.unknown(name, " to absorb as an effect")
        if joint == "+":
            terms.append([])
        terms[-1].append(name)
    distinct: dict[frozenset[str], Term] = {}
    for term in terms:
        distinct.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
    return tuple(distinct.values())


def _pieces(words: list[Token]) -> Iterator[list[Token]]:
    """Group tokens so that each call, with its arguments, is one piece."""
    piece: list[Token] = []
    depth = 0
    for kind, word in words:
        named = bool(piece) and piece[0][0] in ("name", "quoted")
        follows = kind == "open" or kind == "space" or (kind == "name" and word[0] == ".")
        if piece and not depth and not (named and follows):
            yield piece
            piece, named = [], False
        piece.append((kind, word))
        if kind == "open" and (depth or named or word == "{"):
            depth += 1
        elif kind == "close" and depth:
            depth -= 1
    if piece:
        yield piece


def _parts(pieces: list[list[Token]]) -> list[list[list[Token]]]:
    """Split the right side at each '|'."""
    parts: list[list[list[Token]]] = [[]]
    for piece in pieces:
        if piece[0][1] == "|":
            parts.append([])
        else:
            parts[-1].append(piece)
    return parts


def _variable(words: list[Token], table: Snapshot, scope: Scope) -> Variable:
    solid = [token for token in words if token[0] != "space"]
    if len(solid) == 3 and solid[0][1] == "{":
        solid = solid[1:-1]
    if len(solid) == 1 and solid[0][0] in ("name", "quoted"):
        kind, word = solid[0]
        if kind == "quoted" or word in table or word not in scope.context:
            name = word if kind == "name" else unquote(word)
            if name not in table:
                raise scope.unknown(name, table)
            table.check(name)
            return name
    return Expression(words, table, scope)


class _Algebra:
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
        self.text = "".join(word for piece in pieces for _, word in piece).strip()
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
                    else:
                        terms.pop(key, None)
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
        variable = _variable(piece, self.table, self.scope)
        variable = self.named.setdefault(variable, variable)
        return {variable: (variable,)}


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
        name = ":".join(map(_typed, next(iter(base.values()))))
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
