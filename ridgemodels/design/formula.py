"""From formula text to a response and a list of terms."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, warn
from ridgemodels.design.expression import Expression, Variable, columns_of
from ridgemodels.design.lexer import Token, tokens, unquote
from ridgemodels.design.scope import Scope
from ridgemodels.design.table import Table

INTERCEPT = "Intercept"
Term = tuple[Variable, ...]
_Terms = dict[frozenset[Variable], Term]

_PARSER = DefaultFormulaParser(include_intercept=False)
_TERM_OPERATORS = {"+", "-", "*", "/", ":", "^", "**", "%in%", ".", "(", ")"}


def term_name(term: Term) -> str:
    return str(term[0]) if len(term) == 1 else ":".join(map(str, term))


@dataclass(frozen=True)
class Formula:
    """`dropped` variables are in no term, but a row that lacks one is still left out."""

    text: str | None
    response: Variable
    intercept: bool
    terms: list[Term]
    dropped: tuple[Variable, ...] = ()

    def without(self, names: Collection[str]) -> "Formula":
        """Return the formula less the named terms, on the same rows."""
        gone = [term for term in self.terms if term_name(term) in names]
        return Formula(
            self.text and self.text + "".join(f" - {'1' if n == INTERCEPT else n}" for n in names),
            self.response,
            self.intercept and INTERCEPT not in names,
            [term for term in self.terms if term_name(term) not in names],
            (*self.dropped, *chain.from_iterable(gone)),
        )


def parse(text: Any, table: Table, scope: Scope, weights: Any = None) -> Formula:
    """Read ``response ~ terms`` against the columns of `table`."""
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
    left = list(chain.from_iterable(pieces[: tildes[0]])) if tildes else []
    if len(tildes) != 1 or not "".join(word for _, word in left).strip():
        raise RidgeError(
            f"The formula {text[:200]!r} needs one response, one '~' and then the regressors, "
            "as in 'y ~ x1 + x2'."
        )
    response = _variable(left, table, scope)
    algebra = _Algebra(table, scope, response)
    terms = sorted(algebra.expand(pieces[tildes[0] + 1 :]).values(), key=len)
    own = set(columns_of(response))
    barred = {response, *own} if len(own) == 1 else {response}
    if not barred.isdisjoint(chain.from_iterable(terms)):
        raise RidgeError(
            f"The response {str(response)!r} is also on the right of the formula. Remove it there."
        )
    if isinstance(weights, str) and weights not in algebra.named and (weights,) in terms:
        warn(
            f"'.' makes the weights column {weights!r} a regressor too, as it does in R. "
            f"Write '. - {weights}' to leave it out, or '. + {weights}' to keep it."
        )
    return Formula(text, response, algebra.intercept, terms)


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


def _variable(words: list[Token], table: Table, scope: Scope) -> Variable:
    solid = [token for token in words if token[0] != "space"]
    if solid[0][1] == "{" and solid[-1][1] == "}":
        solid = solid[1:-1]
    if len(solid) == 1 and solid[0][0] in ("name", "quoted"):
        kind, word = solid[0]
        name = word if kind == "name" else unquote(word)
        if name in table or name not in scope.context:
            table.position(name)
            return name
    if len(solid) > 1 and all(kind in ("name", "number") for kind, _ in solid):
        raise table.unknown(solid[0][1])
    return Expression(words if words[0][1] != "{" else solid, table, scope)


class _Algebra:
    """Expand formulaic's parse tree into terms, refusing a size before it is built.

    formulaic sees only placeholders, since it would evaluate names that we must resolve.
    """

    def __init__(self, table: Table, scope: Scope, response: Variable) -> None:
        self.table, self.scope, self.response = table, scope, response
        self.intercept = True
        self.placeholders: dict[str, Variable] = {}
        self.named: dict[Variable, Variable] = {}

    def expand(self, pieces: list[list[Token]]) -> _Terms:
        skeleton = [self._placeholder(piece) for piece in pieces if piece[0][0] != "space"]
        if not skeleton:
            raise RidgeError("The formula has nothing after '~'. Write 'y ~ .' to use all columns.")
        try:
            return self._terms(_PARSER.get_ast(" ".join(skeleton)), True)
        except FormulaicError as error:
            raise RidgeError(self._unreadable(pieces)) from error
        except RecursionError as error:
            raise RidgeError("The formula chains too many operators. Simplify it.") from error

    def _unreadable(self, pieces: list[list[Token]]) -> str:
        typed = "".join(word for piece in pieces for _, word in piece).strip()
        spaced = [name for name in self.table.names if " " in name and name in typed]
        hint = (
            f"Write `{spaced[0]}` in backticks"
            if spaced
            else "Put an operator, such as +, between each two terms"
        )
        return f"Cannot read {typed[:200]!r} in the formula. {hint}."

    def _placeholder(self, piece: list[Token]) -> str:
        kind, word = piece[0]
        if word in _TERM_OPERATORS or kind == "number":
            return word
        if word == "|":
            raise RidgeError(
                "The formula has a '|', but parts for instruments or fixed effects are not "
                "supported. Add the factor as a term, with penalty_factor 0 to leave it unshrunk."
            )
        if kind not in ("name", "quoted") and word != "{":
            raise RidgeError(
                f"The formula has {word!r} among its terms. Put arithmetic and comparisons inside "
                "I(), and unusual column names in backticks."
            )
        variable = _variable(piece, self.table, self.scope)
        key = f"v{len(self.placeholders)}"
        self.placeholders[key] = self.named.setdefault(variable, variable)
        return key

    def _terms(self, node: Any, adding: bool) -> _Terms:
        """`adding` is False under a minus sign, where a 1 removes the intercept."""
        chain_of_sums = []
        while hasattr(node, "args") and len(node.args) == 2 and node.operator.symbol in "+-":
            chain_of_sums.append(node)
            node = node.args[0]
        terms = self._operand(node, adding)
        for link in reversed(chain_of_sums):
            plus = link.operator.symbol == "+"
            for key, term in self._terms(link.args[1], adding == plus).items():
                if plus:
                    terms.setdefault(key, term)
                else:
                    terms.pop(key, None)
        _limits.check_columns(len(terms), "The formula")
        return terms

    def _operand(self, node: Any, adding: bool) -> _Terms:
        if not hasattr(node, "args"):
            if node.token in self.placeholders:
                variable = self.placeholders[node.token]
                return {frozenset([variable]): (variable,)}
            if node.token != "1":
                raise RidgeError(
                    f"The number {node.token} is not a term. Put arithmetic inside I(), as in "
                    f"I({node.token} * x), and a column with that name in backticks."
                )
            self.intercept = adding
            return {}
        symbol = node.operator.symbol
        if symbol == ".":
            own = set(columns_of(self.response))
            return {frozenset((name,)): (name,) for name in self.table.names if name not in own}
        if len(node.args) == 1:
            terms = self._terms(node.args[0], adding == (symbol == "+"))
            return terms if symbol == "+" else {}
        left = self._terms(node.args[0], adding)
        if symbol in ("^", "**"):
            return _power(left, getattr(node.args[1], "token", ""))
        right = self._terms(node.args[1], adding)
        if symbol == "*":
            return _union(left, right, _product(left, right))
        if symbol == ":":
            return _product(left, right)
        outer, inner = (left, right) if symbol == "/" else (right, left)
        whole = tuple(dict.fromkeys(chain.from_iterable(outer.values())))
        nested = _product({frozenset(whole): whole}, inner)
        return _union(left, nested) if symbol == "/" else nested


def _union(*sets: _Terms) -> _Terms:
    terms: _Terms = {}
    for key, term in chain.from_iterable(part.items() for part in sets):
        terms.setdefault(key, term)
    return terms


def _product(left: _Terms, right: _Terms) -> _Terms:
    if not left or not right:
        return left or right
    terms: _Terms = {}
    for left_key, left_term in left.items():
        for right_key, right_term in right.items():
            key = left_key | right_key
            if key not in terms:
                terms[key] = tuple(dict.fromkeys(left_term + right_term))
        _limits.check_columns(len(terms), "The formula")
    return terms


def _power(base: _Terms, exponent: str) -> _Terms:
    if not exponent.isdigit() or int(exponent) < 1:
        raise RidgeError(
            "In a formula, ^ takes a whole number and expands interactions, as in (a + b)^2. "
            "For a power, write I(x^0.5)."
        )
    if len(base) == 1 and int(exponent) > 1:
        name = term_name(next(iter(base.values())))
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
