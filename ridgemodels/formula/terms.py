"""From formula text to a response and a list of terms."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, warn
from ridgemodels.core.blocks import Array
from ridgemodels.formula.algebra import Algebra, Term
from ridgemodels.formula.alignment import align
from ridgemodels.formula.expression import Variable, as_typed, columns_of, read_variable
from ridgemodels.formula.kinds import as_floats
from ridgemodels.formula.lexer import Token, quote, text_of, tokens, unquote, without_spaces
from ridgemodels.formula.scope import Scope
from ridgemodels.formula.table import Snapshot

INTERCEPT = "Intercept"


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
        typed = [":".join(map(as_typed, term)) for term in gone]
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
    parts = _parts(list(_pieces(tokens(text))))
    main, *others = (text_of(*part) for part in parts)
    return " |".join([" - ".join([main.rstrip() if others else main, *terms]), *others])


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
    pieces = list(_pieces(tokens(text)))
    tildes = [at for at, piece in enumerate(pieces) if piece == [("operator", "~")]]
    _refuse_instruments(pieces)
    left = list(chain.from_iterable(pieces[: tildes[0]])) if tildes else []
    if len(tildes) != 1 or not text_of(left).strip():
        raise RidgeError(
            f"The formula {text[:200]!r} needs one response, one '~' and then the regressors, "
            "as in 'y ~ x1 + x2'."
        )
    response = read_variable(left, table, scope)
    regressors, *others = _parts(pieces[tildes[0] + 1 :])
    if len(others) > 1:
        raise RidgeError(
            "The formula has more than one '|'. Join the effects with +, as in "
            "'y ~ x | firm + year', and give clusters to fit(cluster=...)."
        )
    effects = _effects(others[0], table) if others else ()
    algebra = Algebra(regressors, table, scope, response, {*chain(*effects), *keys})
    terms = sorted(algebra.expand().values(), key=len)
    terms, offsets = _without_offsets(terms) if "offset" in text else (terms, ())
    own = set(columns_of(response))
    # A column may explain its value in another period, as in ``lead(y) ~ y``.
    moved = not isinstance(response, str) and (response.shifts or response.shifts_by_row)
    barred = {response, *own} if len(own) == 1 and not moved else {response}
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
        is_name = not given.strip() or given in table
        words = [("quoted", f"`{given}`")] if is_name else list(tokens(given))
        return read_variable(words, table, scope)
    mask = align(given, "subset", table.labels)
    if pd.api.types.infer_dtype(mask.dropna()) not in ("boolean", "empty"):
        raise RidgeError(
            "subset must be a condition, such as 'year >= 1990', or true or false for each row. "
            f"It holds values such as {mask.dropna().iloc[0]}."
        )
    return as_floats(mask) == 1


def _refuse_instruments(pieces: list[list[Token]]) -> None:
    """Only outside calls, since in ``I(a | ~b)`` these are logic."""
    marks = "".join(word for (_, word), *_ in pieces if word in ("~", "|", "["))
    if marks.count("~") > 1 and ("|~" in marks or "[~" in marks):
        raise RidgeError(
            "The formula has an instruments part, and instruments are not supported. The manual's "
            "page 'Many instruments' (docs/instruments.md) has a recipe with a ridge first stage."
        )


def _effects(pieces: list[list[Token]], table: Snapshot) -> tuple[Term, ...]:
    """Read ``firm + state^year``: columns, crossed by '^' or ':' and joined by '+'."""
    solid = [piece for piece in pieces if piece[0][0] != "space"]
    typed = text_of(*pieces).strip()
    joints = [piece[0][1] for piece in solid[1::2]]
    if len(solid) % 2 == 0 or not {*joints} <= {"+", "^", ":"}:
        raise RidgeError(
            f"Cannot read the effects {typed[:200]!r}. After '|', name columns, joined by + and "
            "crossed by ^, as in 'y ~ x | firm + state^year'."
        )
    terms: list[list[str]] = []
    for joint, piece in zip(["+", *joints], solid[::2], strict=True):
        (kind, word), *rest = without_spaces(piece)
        if rest or kind not in ("name", "quoted"):
            raise RidgeError(
                f"The effect {text_of(piece).strip()!r} is not a column. After "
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


def _pieces(words: Iterable[Token]) -> Iterator[list[Token]]:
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
