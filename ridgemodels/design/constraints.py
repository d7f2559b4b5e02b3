"""Linear hypotheses and restrictions: from text or matrices to ``R β = q``."""

import ast
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.core.blocks import Array
from ridgemodels.design.names import squeeze

_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.])")
_WORD = re.compile(r"(?:[^-+*/=,()\[\]]+|\[[^\]]*\]|(?<=\w)\([^)]*\))+|.")


def linear_system(given: Any, columns: list[str]) -> tuple[Array, Array]:
    """Read text, a list of texts, a dict of values, a matrix R, or a pair ``(R, q)``."""
    if isinstance(given, Mapping):
        given = [f"{name} = {value}" for name, value in given.items()]
    if isinstance(given, list | tuple) and given and all(isinstance(i, str) for i in given):
        given = ", ".join(given)
    if isinstance(given, str):
        system = _from_text(given, columns)
        return system[:, :-1], -system[:, -1] + 0.0
    pair = isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) > 0
    matrix, target = given if pair else (given, 0.0)
    if hasattr(matrix, "columns"):
        if unknown := [name for name in matrix.columns if name not in columns]:
            raise RidgeError(f"The restriction matrix has the unknown terms {listing(unknown)}.")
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
        raise RidgeError("The restrictions are empty, or hold NaN or infinite values.")
    return matrix, np.resize(target, len(matrix))


def describe(row: Array, target: float, columns: list[str]) -> str:
    """Write one restriction as an equation."""
    parts = [
        f"{'-' if row[at] < 0 else '+'} " + f"{abs(row[at]):g}*{columns[at]}".removeprefix("1*")
        for at in np.flatnonzero(row)
    ]
    return f"{' '.join(parts).removeprefix('+ ') or 0} = {target:g}"


def independent(matrix: Array, target: Array, columns: list[str]) -> list[int]:
    """Return the rows that do not follow from earlier ones; refuse any that contradicts them."""
    size = np.abs(matrix).max(axis=0)
    scaled = matrix / np.where(size > 0, size, 1.0)
    kept: list[int] = []
    for at, row in enumerate(scaled):
        mix = np.linalg.lstsq(scaled[kept].T, row, rcond=None)[0]
        if np.linalg.norm(row - mix @ scaled[kept]) > 1e-10 * np.linalg.norm(row):
            kept.append(at)
        elif abs(target[at] - mix @ target[kept]) > 1e-10 * np.abs(target[: at + 1]).max():
            others = [
                describe(matrix[i], target[i], columns)
                for i in np.array(kept, dtype=int)[np.abs(mix) > 1e-10]
            ]
            raise RidgeError(
                f"The restrictions are inconsistent: {describe(matrix[at], target[at], columns)!r} "
                + (f"contradicts {listing(others)}" if others else "cannot hold")
                + ". Remove or correct it."
            )
    if not kept:
        raise RidgeError("The restrictions say nothing about any coefficient. Name at least one.")
    return kept


def _from_text(text: str, columns: list[str]) -> Array:
    """Return rows ``[R, −q]``. Names become placeholders, so none is ever read as code."""
    rest, code = squeeze(text), []
    places: dict[str, list[int]] = {}
    for at, name in enumerate(columns):
        for spelling in dict.fromkeys([squeeze(name), ":".join(squeeze(name).split(":")[::-1])]):
            places.setdefault(spelling, []).append(at)
    lengths = sorted({len(name) for name in places if name}, reverse=True)
    while rest:
        ends = (n for n in lengths if rest[:n] in places and rest[n : n + 1] in "+-*/=,)")
        name = rest[: next(ends, 0)]
        number = _NUMBER.match(rest)
        if name and not (number and number.group() == name and f"`{name}`" not in text):
            code.append(f"v{_only(places[name], columns, text)}")
        elif number:
            name = number.group()
            code.append(repr(float(name)))
        elif rest[0] in "+-*/=,()":
            name = rest[: 2 if rest.startswith("==") else 1]
            code.append("==" if name[0] == "=" else name)
        else:
            word = _WORD.findall(rest)[0]
            raise RidgeError(
                f"The restriction {text!r} names {word!r}, which is no coefficient of the model."
                f"{suggestion(word, columns)} Write linear equations in {listing(columns)}."
            )
        rest = rest[len(name) :]
    try:
        tree = ast.parse(" ".join(code), mode="eval").body
        rows = []
        for equation in tree.elts if isinstance(tree, ast.Tuple) else [tree]:
            compared = isinstance(equation, ast.Compare)
            nodes = (
                [equation.left, *equation.comparators]
                if isinstance(equation, ast.Compare)
                else [equation]
            )
            sides = [_linear(node, len(columns)) for node in nodes]
            rows += [left - right for left, right in pairwise(sides)] if compared else sides
        return np.vstack(rows)
    except (SyntaxError, ValueError, RecursionError) as error:
        raise RidgeError(
            f"Cannot read the restriction {text!r}. Write linear equations in the coefficients, "
            "separated by commas, as in 'x1 = x2, x3 + 2*x4 = 1'."
        ) from error


def _only(matches: list[int], columns: list[str], text: str) -> int:
    """Pick among names that differ only in their spacing."""
    exact = matches if len(matches) == 1 else [at for at in matches if columns[at] in text]
    if len(exact) != 1:
        names = listing(columns[at] for at in matches)
        raise RidgeError(f"The restriction {text!r} could mean any of {names}. Give it as (R, q).")
    return exact[0]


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
