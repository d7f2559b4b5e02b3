"""Linear hypotheses and restrictions: from text or matrices to ``R β = q``."""

import ast
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.core.blocks import Array
from ridgemodels.design.names import Names, name_key
from ridgemodels.formula.frames import to_frame

_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.])")
_WORD = re.compile(r"(?:[^-+*/=,()\[\]]+|\[[^\]]*\]|(?<=\w)\([^)]*\))+|.")
_SYMBOL = re.compile(r"==|[-+*/=,()]")
_END = re.compile(r"[-+*/=,)]|\Z")
_EQUALS_ZERO = re.compile(r"==?\s*0(?:\.0*)?\s*\Z")
_QUOTED = re.compile(r"`([^`]*)`(?=\s*(?:[-+*/=,)]|\Z))")


def linear_system(given: Any, columns: list[str]) -> tuple[Array, Array]:
    """Read text, a list of texts, a dict of values, a matrix R, or a pair ``(R, q)``."""
    if isinstance(given, list | tuple) and given and all(isinstance(i, str) for i in given):
        given = ", ".join(given)
    if isinstance(given, str):
        system = _Reader(columns).equations(given)
        return system[:, :-1], -system[:, -1] + 0.0
    if isinstance(given, Mapping) and given:
        reader = _Reader(columns)
        system = np.vstack([reader.entry(str(name), value) for name, value in given.items()])
        return system[:, :-1], -system[:, -1] + 0.0
    pair = isinstance(given, tuple) and len(given) == 2 and not np.isscalar(given[0])
    matrix, target = given if pair else (given, 0.0)
    if isinstance(matrix, pd.Series):
        matrix = matrix.to_frame().T
    if hasattr(matrix, "columns"):
        matrix = to_frame(matrix).rename(columns=str)
        odd = matrix.columns[~matrix.columns.isin(columns) | matrix.columns.duplicated()]
        if len(odd):
            raise RidgeError(
                f"The restriction matrix has the unknown or repeated terms {listing(odd)}. "
                f"Label it with {listing(columns)}, or give a plain array."
            )
        matrix = matrix.reindex(columns=columns, fill_value=0.0)
    try:
        matrix, target = (
            np.array(matrix, dtype=float, ndmin=2),
            np.array(target, dtype=float).ravel(),
        )
    except (TypeError, ValueError) as error:
        raise RidgeError("Give restrictions as text such as 'x1 = x2', or as (R, q).") from error
    if matrix.ndim != 2 or matrix.shape[1] != len(columns) or len(target) not in (1, len(matrix)):
        raise RidgeError(
            f"The restrictions have the wrong shape: R is {matrix.shape} and q has {len(target)} "
            f"values. R needs {len(columns)} columns ({listing(columns)}), and q a value per row."
        )
    if not (len(matrix) and np.isfinite(matrix).all() and np.isfinite(target).all()):
        raise RidgeError("The restrictions are empty, NaN or infinite. Give finite numbers.")
    return matrix, np.resize(target, len(matrix))


def hypothesis_system(given: Any, names: Names) -> tuple[Array, Array]:
    """As `linear_system`; a term's name, alone or ``= 0``, says that all its coefficients are 0."""
    if isinstance(given, list | tuple) and given and all(isinstance(i, str) for i in given):
        given = ", ".join(given)
    if not isinstance(given, str):
        return linear_system(given, names.columns)
    terms = {name_key(term): own for term, own in names.terms.items() if term not in own}
    terms |= {key[2:-1]: own for key, own in terms.items() if re.fullmatch(r"C\(\w+\)", key)}
    place = {name: at for at, name in enumerate(names.columns)}
    taken = {name_key(name) for name in names.columns}
    pieces = _split_at_commas(given)
    keys = [name_key(_EQUALS_ZERO.sub("", piece).strip()) for piece in pieces]
    if not any(key in terms and key not in taken for key in keys):
        return linear_system(given, names.columns)
    systems = []
    for piece, key in zip(pieces, keys, strict=True):
        if key in terms and key not in taken:
            matrix = np.zeros((len(terms[key]), len(place)))
            matrix[np.arange(len(matrix)), [place[name] for name in terms[key]]] = 1.0
            systems.append((matrix, np.zeros(len(matrix))))
        else:
            systems.append(linear_system(piece, names.columns))
    matrices, targets = zip(*systems, strict=True)
    return np.vstack(matrices), np.concatenate(targets)


def _split_at_commas(text: str) -> list[str]:
    """Split at the commas that stand outside all brackets and backticks."""
    pieces, depth, quoted = [""], 0, False
    for character in text:
        if character == "`":
            quoted = not quoted
        elif not quoted:
            depth += (character in "([") - (character in ")]")
        if character == "," and not depth and not quoted:
            pieces.append("")
        else:
            pieces[-1] += character
    return [piece for piece in pieces if piece.strip()]


def describe(row: Array, target: float, columns: list[str]) -> str:
    """Write one restriction as an equation."""
    parts = [
        f"{'-' if row[at] < 0 else '+'} " + f"{abs(row[at]):g}*{columns[at]}".removeprefix("1*")
        for at in np.flatnonzero(row)
    ]
    return f"{' '.join(parts).removeprefix('+ ') or 0} = {target:g}"


def independent(matrix: Array, target: Array, columns: list[str]) -> list[int]:
    """Return the rows that do not follow from earlier ones; refuse any that contradicts them."""
    # So that neither an equation's multiplier nor a coefficient's unit decides the rank.
    heights = np.abs(matrix).max(axis=1)
    heights[heights == 0] = 1.0
    scaled, values = matrix / heights[:, None], target / heights
    widths = np.abs(scaled).max(axis=0)
    scaled = scaled[:, widths > 0] / widths[widths > 0]
    basis = np.empty((min(scaled.shape), scaled.shape[1]))
    kept: list[int] = []
    for at, row in enumerate(scaled):
        rest, known = row, basis[: len(kept)]
        for _ in range(2):  # The second pass removes the rounding error of the first.
            rest = rest - (known @ rest) @ known
        if np.linalg.norm(rest) > 1e-10 * np.linalg.norm(row):
            basis[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(at)
            continue
        mix = np.linalg.lstsq(scaled[kept].T, row, rcond=None)[0]
        matter = np.abs(mix) * np.linalg.norm(scaled[kept], axis=1) > 1e-12 * np.linalg.norm(row)
        sources = np.array(kept, dtype=int)[matter]
        implied = mix[matter] * values[sources]
        if abs(values[at] - implied.sum()) > 1e-10 * np.abs(implied).sum():
            others = [describe(matrix[i], target[i], columns) for i in sources]
            raise RidgeError(
                f"The restrictions are inconsistent: {describe(matrix[at], target[at], columns)!r} "
                + (f"contradicts {listing(others)}" if others else "cannot hold")
                + ". Remove or correct it."
            )
    if not kept:
        raise RidgeError("The restrictions say nothing about any coefficient. Name at least one.")
    return kept


class _Reader:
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
