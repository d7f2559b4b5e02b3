"""Read text such as ``x1 = 2*x2`` as linear equations in the coefficients."""

import ast
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.core.blocks import Array
from ridgemodels.design.names import name_key
from ridgemodels.formula.lexer import NUMBER

_NUMBER = re.compile(NUMBER)
_WORD = re.compile(r"(?:[^-+*/=,()\[\]]+|\[[^\]]*\]|(?<=\w)\([^)]*\))+|.")
_SYMBOL = re.compile(r"==|[-+*/=,()]")
_END = re.compile(r"[-+*/=,)]|\Z")
_QUOTED = re.compile(r"`([^`]*)`(?=\s*(?:[-+*/=,)]|\Z))")


class Reader:
    """Reads text as rows ``[R, −q]``. Names become placeholders, so none is ever read as code."""

    def __init__(self, columns: list[str]) -> None:
        self.columns = columns
        self.exact = {name: at for at, name in enumerate(columns)}
        self.loose: dict[str, list[int]] = {}
        for at, name in enumerate(columns):
            self.loose.setdefault(name_key(name), []).append(at)
        self.longest = max(map(len, self.loose), default=0)

    def entry(self, name: str, value: Any) -> Array:
        """Read one item of a dict, whose key is a coefficient's name or an expression."""
        if name not in self.exact:
            return self.equations(f"{name} = {value}")
        return self.equations(str(value), left=f"v{self.exact[name]} == ")

    def equations(self, text: str, left: str = "") -> Array:
        code = left + " ".join(self._words(text))
        try:
            tree = ast.parse(code, mode="eval").body
            rows = []
            for equation in tree.elts if isinstance(tree, ast.Tuple) else [tree]:
                with np.errstate(all="ignore"):
                    rows += _rows(equation, len(self.columns))
            if not np.isfinite(rows).all():
                raise ValueError("not finite")
            return np.vstack(rows)
        except (SyntaxError, ValueError) as error:
            raise RidgeError(
                f"Cannot read the restriction {text[:200]!r}. Write linear equations in the "
                "coefficients, separated by commas, as in 'x1 = x2, x3 + 2*x4 = 1'."
            ) from error
        except (RecursionError, MemoryError) as error:
            raise RidgeError("The restriction is too long as text. Give it as (R, q).") from error

    def _words(self, text: str) -> Iterator[str]:
        rest = text.strip()
        while rest:
            quoted, number = _QUOTED.match(rest), _NUMBER.match(rest)
            if quoted and quoted[1] in self.exact:
                word, code = quoted[0], f"v{self.exact[quoted[1]]}"
            elif (word := self._leading_name(rest)) and not (number and number[0] == word):
                code = f"v{self._position(word)}"
            elif number:
                word, code = number[0], repr(float(number[0]))
            elif symbol := _SYMBOL.match(rest):
                word, code = symbol[0], "==" if symbol[0] == "=" else symbol[0]
            else:
                word = _WORD.findall(rest)[0].strip()
                raise RidgeError(
                    f"The restriction {text[:200]!r} names {word!r}, which is no coefficient of "
                    f"the model.{suggestion(word, self.columns)} Write linear equations in "
                    f"{listing(self.columns)}."
                )
            yield code
            rest = rest[len(word) :].lstrip()

    def _leading_name(self, text: str) -> str:
        """Return the longest start of `text` that names a coefficient and ends an operand."""
        name = ""
        for end in _END.finditer(text):
            start = text[: end.start()].rstrip()
            key = name_key(start)
            if len(key) > self.longest:
                break
            name = start if key in self.loose else name
        return name

    def _position(self, typed: str) -> int:
        matches = self.loose[name_key(typed)]
        at = self.exact.get(typed, matches[0])
        pieces = [name_key(piece) for piece in re.split(r"[-+*/=,]", typed)]
        if len(pieces) > 1 and all(
            p in self.loose or not p or _NUMBER.fullmatch(p) for p in pieces
        ):
            raise RidgeError(
                f"In the restriction, {typed!r} could be one coefficient or several. Put each "
                f"name in backticks, as in `{self.columns[at]}`."
            )
        if len(matches) > 1 and typed not in self.exact:
            raise RidgeError(
                f"In the restriction, {typed!r} could mean any of "
                f"{listing(self.columns[i] for i in matches)}. Space it as the name is spaced."
            )
        return at


def _rows(equation: ast.expr, size: int) -> list[Array]:
    if not isinstance(equation, ast.Compare):
        return [_linear(equation, size)]
    sides = [_linear(side, size) for side in (equation.left, *equation.comparators)]
    return [left - right for left, right in pairwise(sides)]


def _linear(node: ast.expr, size: int) -> Array:
    """Return an expression's coefficients, then its constant."""
    if isinstance(node, ast.Name):
        return np.eye(1, size + 1, int(node.id[1:]))[0]
    if isinstance(node, ast.Constant) and isinstance(node.value, float) and np.isfinite(node.value):
        return np.eye(1, size + 1, size)[0] * node.value
    if isinstance(node, ast.UnaryOp):
        return _linear(node.operand, size) * (-1 if isinstance(node.op, ast.USub) else 1)
    if isinstance(node, ast.BinOp):
        left, right = _linear(node.left, size), _linear(node.right, size)
        if isinstance(node.op, ast.Add | ast.Sub):
            return left + right if isinstance(node.op, ast.Add) else left - right
        if isinstance(node.op, ast.Mult) and not (left[:-1].any() and right[:-1].any()):
            return left * right[-1] if left[:-1].any() else right * left[-1]
        if isinstance(node.op, ast.Div) and not right[:-1].any() and right[-1]:
            return left / right[-1]
    raise ValueError("not linear")
