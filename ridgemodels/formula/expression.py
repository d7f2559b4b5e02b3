"""One call or piece of arithmetic in a formula, read as R would read it."""

import ast
import copy
import keyword
import re
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.formula import dates, functions
from ridgemodels.formula.alignment import align
from ridgemodels.formula.kinds import kind_of
from ridgemodels.formula.lexer import Token, quote, text_of, unquote, without_spaces
from ridgemodels.formula.precedence import RANGE, TIGHT, with_r_precedence
from ridgemodels.formula.scope import Scope, UserObjects
from ridgemodels.formula.shifts import LAGS, SHIFTS
from ridgemodels.formula.table import Snapshot

_OPERATORS = {"^": "**", "%%": "%", "%/%": "//", "%in%": "in", "!": "not", "&&": "&", "||": "|"}
# R's & and | bind more loosely than comparisons, as Python's `and` and `or` do.
_LOGICAL = {"&": "and", "|": "or"}
_CONNECTIVES = ("and", "or", "not")
_ALIAS = re.compile(r"\b_name\d+_\b")
# What may follow a column's name and a dot, other than a method's call.
_ACCESSORS = ("str", "dt", "cat", "values", "iloc", "loc")
_LOOK_UPS = (".map", ".replace", ".isin")
_SHIFTING_METHODS = re.compile(r"\.(shift|diff|pct_change)\(")


def unreadable(typed: str, table: Snapshot, remedy: str) -> RidgeError:
    """Return the error for bad syntax, which is most often a name that needs backticks."""
    spaced = [n for n in table.names if " " in n and n in typed and f"`{n}`" not in typed]
    hint = f"Write `{spaced[0]}` in backticks" if spaced else remedy
    return RidgeError(f"Cannot read {typed[:200]!r} in the formula. {hint}.")


def too_long(typed: str) -> RidgeError:
    """Return the error for an expression that is deeper than Python's stack."""
    return RidgeError(
        f"{typed[:60]!r}… chains too many operations. Compute it as a column of the table."
    )


class Expression:
    """Parsed code in which every free name is an alias, so no column name is ever code.

    `columns` and `library` map aliases to a column's name and to one of our own functions or
    constants; `user` holds the user's objects, of which `per_row` names those that have a value
    for each fitted row. `states` keeps what `scale` and the like learn, `categories` the
    fitted order of each categorical column, and `dates` the fitted type of each column of dates.
    """

    def __init__(self, words: Sequence[Token], table: Snapshot, scope: Scope) -> None:
        self.columns: dict[str, str] = {}
        self.library: dict[str, str] = {}
        self.user = UserObjects()
        self.per_row: list[str] = []
        self.spelling: dict[str, str] = {}
        self.states: dict[int, dict[str, Any]] = {}
        self.categories: dict[str, pd.CategoricalDtype] = {}
        self.dates: dict[str, Any] = {}
        self.typed = text_of(words).strip()
        solid = without_spaces(words)
        if solid[0][1] == "{" and solid[-1][1] == "}":
            solid = solid[1:-1]
        words_alone = all(kind in ("name", "number") for kind, _ in solid)
        if len(solid) > 1 and words_alone and not any(w in _CONNECTIVES for _, w in solid):
            raise unreadable(self.typed, table, "Put an operator between each two names")
        code = self._translate(with_r_precedence(solid), table, scope)
        self._code = " ".join(_LOGICAL.get(word, word) for word in code)
        try:
            if any(word in ("!", "not", *TIGHT) for _, word in solid):
                # Python would print these with other words and brackets than were typed.
                self.name = re.sub(r"\s*\n\s*", " ", self.typed).removeprefix("{").removesuffix("}")
            else:
                self.name = self.spell(ast.parse(" ".join(code)))
            meaning = self.spelling | {alias: repr([n]) for alias, n in self.columns.items()}
            self._key = _ALIAS.sub(lambda m: meaning.get(m[0], m[0]), ast.unparse(self.tree))
        except (SyntaxError, ValueError) as error:
            remedy = "Check its operators and commas, and list values as c(1, 2, 3)"
            raise unreadable(self.typed, table, remedy) from error
        except (RecursionError, MemoryError) as error:
            raise too_long(self.typed) from error

    @property
    def tree(self) -> ast.Expression:
        """A fresh parse, which the caller may change."""
        return ast.parse(self._code, mode="eval")

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self._key == other._key

    def __str__(self) -> str:
        return self.name

    def spell(self, node: ast.AST) -> str:
        """Write part of the tree with the user's names, spaced as formulaic spaces it."""
        code = ast.unparse(node).replace(f" {RANGE} ", ":")
        return _ALIAS.sub(lambda alias: self.spelling.get(alias[0], alias[0]), code)

    @property
    def outermost(self) -> str:
        """The name of our own function whose call is the whole expression, or ""."""
        return self.called(self.tree.body)

    @property
    def shifts(self) -> bool:
        """Whether it takes values from other periods."""
        return not SHIFTS.keys().isdisjoint(self.library.values())

    @property
    def shifts_by_row(self) -> bool:
        """Whether it uses pandas' `shift` or the like, which know nothing of the keys."""
        return bool(_SHIFTING_METHODS.search(self.name))

    def lags_of(self, node: ast.AST) -> tuple[int, ...]:
        """Return how many periods back a call of `lag` or `lead` looked; nothing for others."""
        if not isinstance(node, ast.Call) or self.called(node) not in LAGS:
            return ()
        return self.states.get(node.col_offset, {}).get("lags", ())

    def current_columns(self, node: ast.AST | None = None) -> set[str]:
        """Return the columns that a row reads in its own period."""
        node = node or self.tree
        if (column := self.column_at(node)) is not None:
            return {column}
        if (lags := self.lags_of(node)) and 0 not in lags:
            return set()
        return set().union(*map(self.current_columns, ast.iter_child_nodes(node)))

    def column_at(self, node: ast.AST) -> str | None:
        """Return the name of the column that `node` is, if it is one."""
        return self.columns.get(node.id) if isinstance(node, ast.Name) else None

    def columns_in(self, tree: ast.AST) -> list[str]:
        """Return the columns that part of the tree reads."""
        return [name for node in ast.walk(tree) if (name := self.column_at(node)) is not None]

    def called_or_method(self, node: ast.Call) -> str:
        """As `called`, or else the name of the method, or of the module's function."""
        return self.called(node) or getattr(node.func, "attr", "")

    def called(self, node: ast.AST) -> str:
        """Return the name of our own function that `node` calls, or ""."""
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            return self.library.get(node.func.id, "")
        return ""

    def _translate(self, words: list[Token], table: Snapshot, scope: Scope) -> list[str]:
        code = []
        padded = [("", ""), ("", ""), *words, ("", "")]
        for at, (kind, word) in enumerate(words):
            earlier, before, _, after = (text for _, text in padded[at : at + 4])
            attribute = word[0] == "." and padded[at + 1][0] in ("close", "quoted", "string")
            if kind == "quoted":
                name = unquote(word)
                plain = name if name.isidentifier() and word[0] == "`" else word
                code.append(self._column(name, plain, table))
            elif kind != "name" or attribute:
                code.append(_OPERATORS.get(word, word))
            elif after == "=":
                code.append(word.replace(".", "_"))
            elif (
                word in ("T", "F") and before == "=" and word not in {*table.names, *scope.context}
            ):
                code.append(self._ours("TRUE" if word == "T" else "FALSE"))
            else:
                look_up = before in ("%in%", "in") or after == "[" or earlier.endswith(_LOOK_UPS)
                code.append(self._name(word, after == "(", look_up, table, scope))
        return code

    def _alias(self, spelling: str) -> str:
        alias = f"_name{len(self.spelling)}_"
        self.spelling[alias] = spelling
        return alias

    def _column(self, name: str, spelling: str, table: Snapshot) -> str:
        values = table.raw(name)
        if len(table) and isinstance(values.dtype, pd.CategoricalDtype):
            self.categories[name] = values.dtype
        elif len(table) and kind_of(values) == "dates":
            self.dates[name] = dates.regular(values).dtype
        alias = self._alias(spelling)
        self.columns[alias] = name
        return alias

    def _ours(self, name: str) -> str:
        alias = self._alias(name)
        self.library[alias] = name
        return alias

    def _name(self, word: str, call: bool, look_up: bool, table: Snapshot, scope: Scope) -> str:
        """Resolve a dotted name: the longest column, or else a function, constant or module."""
        if word in table and not call:
            return self._column(word, word, table)
        if keyword.iskeyword(word):
            return word
        head, dot, rest = word.partition(".")
        if call and word in functions.FUNCTIONS and not scope.overrides(word):
            return self._ours(word)
        if head not in scope.context:
            if word in functions.CONSTANTS and (not call or word in ("float", "int", "str")):
                if any(name.casefold() == word.casefold() for name in table.names):
                    raise table.unknown(word)
                return self._ours(word)
            if head in ("np", "contr") and hasattr(functions.CONSTANTS[head], rest.split(".")[0]):
                return self._ours(head) + dot + rest
        owner = word
        while "." in owner:
            owner = owner.rpartition(".")[0]
            member = word[len(owner) + 1 :].split(".")[0]
            # Not any attribute: firm.size and price.index are far likelier to be absent columns.
            if owner in table and (member in _ACCESSORS or (call and hasattr(pd.Series, member))):
                return self._column(owner, owner, table) + word[len(owner) :]
        if head in scope.context:
            self.user[head] = self._kept(head, scope.context[head], look_up, table)
        else:
            self.user[head] = _tool(word, call, table, scope)
        return self._alias(head) + dot + rest

    def _kept(self, name: str, value: Any, look_up: bool, table: Snapshot) -> Any:
        """Return a private copy of a value in the context, matched to the table's rows."""
        if callable(value) or isinstance(value, ModuleType):
            return value
        if isinstance(value, pd.DataFrame) and len(table) and len(value) == len(table):
            rows = align(pd.Series(range(len(value)), value.index), repr(name), table.labels)
            value, look_up = value.iloc[rows.to_numpy()].reset_index(drop=True), False
        elif isinstance(value, pd.Series) and len(table) and not look_up:
            value = align(value, repr(name), table.labels).reset_index(drop=True)
        sized = isinstance(value, list | tuple) or getattr(value, "shape", ()) != ()
        if sized and not look_up and len(value) == len(table):
            self.per_row.append(name)
        try:
            return copy.deepcopy(value)
        except (TypeError, copy.Error) as error:
            raise RidgeError(
                f"The context's {name!r} cannot be copied, so the model cannot keep it. "
                "Pass numbers, arrays or functions."
            ) from error


def _tool(word: str, call: bool, table: Snapshot, scope: Scope) -> Any:
    """Return the caller's function or module with which `word` begins."""
    head, dot, _ = word.partition(".")
    tool = scope.tool(head)
    if tool is not None and (dot if isinstance(tool, ModuleType) else call):
        return tool
    if not call:
        raise scope.unknown(word, table)
    hint = functions.hint_for(word)
    raise RidgeError(f"The formula calls {word}(), which is not a known function. {hint}")


Variable = str | Expression


def columns_of(variable: Variable) -> list[str]:
    """Return the columns of the table that a variable reads."""
    return [variable] if isinstance(variable, str) else list(variable.columns.values())


def as_typed(variable: Variable) -> str:
    """Return a variable as a formula would spell it."""
    return quote(variable) if isinstance(variable, str) else variable.typed


def read_variable(words: list[Token], table: Snapshot, scope: Scope) -> Variable:
    """Return the column, or the expression, that some tokens stand for."""
    solid = without_spaces(words)
    if len(solid) == 3 and solid[0][1] == "{":
        solid = solid[1:-1]
    if len(solid) == 1 and solid[0][0] in ("name", "quoted"):
        kind, word = solid[0]
        part_of_date = word.partition(".dt.")[0] in table and word not in table
        if kind == "quoted" or word in table or not (word in scope.context or part_of_date):
            name = word if kind == "name" else unquote(word)
            if name not in table:
                raise scope.unknown(name, table)
            table.check(name)
            return name
    return Expression(words, table, scope)
