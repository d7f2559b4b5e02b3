"""One call or piece of arithmetic in a formula, read as R would read it."""

import ast
import copy
import keyword
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from ridgemodels._errors import RidgeError, suggestion
from ridgemodels.design import functions
from ridgemodels.design.lexer import Token, unquote
from ridgemodels.design.scope import Scope, UserObjects
from ridgemodels.design.table import Table

_OPERATORS = {"^": "**", "%%": "%", "%/%": "//", "%in%": " in ", "!": " not ", "&&": "&", "||": "|"}
# R's & and | bind more loosely than comparisons, as Python's `and` and `or` do.
_LOGICAL = {"&": " and ", "|": " or "}


class Expression:
    """Parsed code in which every free name is an alias, so no column name is ever code.

    `columns` and `library` map aliases to a column's name and to one of our own functions or
    constants; `user` holds the user's objects. `states` keeps what `scale` and the like learn.
    """

    def __init__(self, words: Sequence[Token], table: Table, scope: Scope) -> None:
        self.columns: dict[str, str] = {}
        self.library: dict[str, str] = {}
        self.user = UserObjects()
        self.spelling: dict[str, str] = {}
        self.states: dict[int, dict[str, Any]] = {}
        typed = "".join(word for _, word in words).strip()
        code = self._translate([token for token in words if token[0] != "space"], table, scope)
        try:
            self.tree = ast.parse(" ".join(_LOGICAL.get(w, w) for w in code).strip(), mode="eval")
            shown = self.tree if " not " in code else ast.parse(" ".join(code), mode="eval")
            self.name = self.spell(shown)
        except (SyntaxError, RecursionError, MemoryError) as error:
            spaced = [name for name in table.names if " " in name and name in typed]
            hint = (
                f"Write `{spaced[0]}` in backticks" if spaced else "Check its operators and commas"
            )
            raise RidgeError(f"Cannot read {typed[:200]!r} in the formula. {hint}.") from error
        self._key = self.name.replace("`", "")

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self._key == other._key

    def __str__(self) -> str:
        return self.name

    def spell(self, node: ast.AST) -> str:
        """Write part of the tree with the user's names, spaced as formulaic spaces it."""
        node = copy.deepcopy(node)
        for part in ast.walk(node):
            if isinstance(part, ast.Name):
                part.id = self.spelling.get(part.id, part.id)
        return ast.unparse(node)

    def called(self, node: ast.AST) -> str:
        """Return the name of our own function that `node` calls, or ""."""
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            return self.library.get(node.func.id, "")
        return ""

    def _translate(self, words: list[Token], table: Table, scope: Scope) -> list[str]:
        code = []
        for at, (kind, word) in enumerate(words):
            before = words[at - 1][1] if at else ""
            after = words[at + 1][1] if at + 1 < len(words) else ""
            if kind == "quoted":
                name = unquote(word)
                plain = name if name.isidentifier() and word[0] == "`" else word
                code.append(self._column(name, plain, table))
            elif kind == "name" and not (word[0] == "." and before in (")", "]")) and after != "=":
                attribute = word[0] == "." and at and words[at - 1][0] == "quoted"
                code.append(word if attribute else self._name(word, before, after, table, scope))
            else:
                code.append(_OPERATORS.get(word, word) if kind == "operator" else word)
        return code

    def _alias(self, spelling: str) -> str:
        alias = f"_name{len(self.spelling)}_"
        self.spelling[alias] = spelling
        return alias

    def _column(self, name: str, spelling: str, table: Table) -> str:
        table.position(name)
        alias = self._alias(spelling)
        self.columns[alias] = name
        return alias

    def _name(self, word: str, before: str, after: str, table: Table, scope: Scope) -> str:
        """Resolve a dotted name: the longest column, or else a function, constant or module."""
        call = after == "("
        if word in table and not call:
            return self._column(word, word, table)
        if keyword.iskeyword(word):
            return word
        head, dot, rest = word.partition(".")
        if word in ("T", "F") and before == "=":
            word = head = "TRUE" if word == "T" else "FALSE"
        if word in (functions.FUNCTIONS if call else functions.CONSTANTS):
            head, dot, rest = word, "", ""
        elif not (
            head in ("np", "contr") and hasattr(functions.CONSTANTS[head], rest.split(".")[0])
        ):
            owner = word
            while "." in owner:
                owner = owner.rpartition(".")[0]
                method = word[len(owner) + 1 :].split(".")[0]
                if owner in table and hasattr(table.raw(owner), method):
                    return self._column(owner, owner, table) + word[len(owner) :]
            return self._users(word, call, table, scope)
        if head in scope.context:
            return self._users(word, call, table, scope)
        alias = self._alias(head)
        self.library[alias] = head
        return alias + dot + rest

    def _users(self, word: str, call: bool, table: Table, scope: Scope) -> str:
        head, dot, rest = word.partition(".")
        tool = scope.tool(head)
        if head in scope.context:
            value = scope.context[head]
            self.user[head] = value if isinstance(value, ModuleType) else copy.copy(value)
        elif tool is not None and (call or isinstance(tool, ModuleType)):
            self.user[head] = tool
        elif call:
            hint = functions.OTHER_SPELLINGS.get(word) or (
                suggestion(word, functions.FUNCTIONS).strip()
                or "Define it before the call, or pass it in context={...}."
            )
            raise RidgeError(f"The formula calls {word}(), which is not a known function. {hint}")
        elif head in scope.caller and not head.startswith("__"):
            raise RidgeError(
                f"{table.unknown(word)} To use your variable of that name, pass "
                f"context={{{head!r}: {head}}}."
            )
        else:
            raise table.unknown(word)
        return self._alias(head) + dot + rest


Variable = str | Expression


def columns_of(variable: Variable) -> list[str]:
    """Return the columns of the table that a variable reads."""
    return [variable] if isinstance(variable, str) else list(variable.columns.values())
