"""Which expressions can be computed one partition at a time."""

import ast
from collections.abc import Collection

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.formula import functions
from ridgemodels.formula.expression import Expression
from ridgemodels.formula.precedence import TO

_ROW_WISE_NUMPY = {"where", "clip", "round", "nan_to_num"}
_ROW_WISE_METHODS = {"abs", "astype", "between", "clip", "fillna", "isin", "isna", "notna", "round"}
_OF_THE_WHOLE = {"size", "shape", "index", "codes", "categories", "values", "array", "hasnans"}


def stateful_calls(
    expression: Expression, tree: ast.AST, allowed: Collection[str]
) -> list[ast.Call]:
    """Return the calls to `allowed` functions, and refuse all else that looks beyond its row."""
    found = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and expression.called(node) in allowed and node.args:
            found.append(node)
        elif not _row_wise(expression, node):
            what = expression.spell(node.func if isinstance(node, ast.Call) else node)
            raise RidgeError(
                f"{what!r}, in {expression.name!r}, is not supported on Dask data: it cannot be "
                "computed one partition at a time. Add its result to the table as a column; "
                "center, scale and poly(raw=True) do work."
            )
    return found


def _look_ups(node: ast.AST) -> list[ast.expr]:
    """Return what a test of membership searches."""
    if isinstance(node, ast.Compare):
        pairs = zip(node.ops, node.comparators, strict=True)
        return [side for op, side in pairs if isinstance(op, ast.In | ast.NotIn)]
    if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "isin":
        return [*node.args, *(keyword.value for keyword in node.keywords)]
    return []


def _row_wise(expression: Expression, node: ast.AST) -> bool:
    if any(expression.columns_in(choices) for choices in _look_ups(node)):
        return False
    if isinstance(node, ast.Name):
        value = expression.user.get(expression.spelling.get(node.id, ""))
        return not isinstance(value, np.ndarray | pd.Series | pd.DataFrame)
    if isinstance(node, ast.Attribute):
        return node.attr not in _OF_THE_WHOLE
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult):
        return not expression.columns_in(node)
    if not isinstance(node, ast.Call):
        return not isinstance(node, ast.Subscript | ast.comprehension)
    name, path = expression.called(node), expression.spell(node.func).split(".")
    if name == "cut":
        breaks = [*node.args[1:2], *(k.value for k in node.keywords if k.arg == "breaks")]
        return all(_is_list(expression, given) for given in breaks)
    if name == "poly":
        return any(
            k.arg == "raw" and expression.spell(k.value) in ("True", "TRUE") for k in node.keywords
        )
    if name:
        return name in functions.ROW_WISE
    if path[0] == "contr":
        return True
    root = np if path[0] == "np" else expression.user.get(path[0])
    if root is np and len(path) == 2 and path[1] in _ROW_WISE_NUMPY:
        return True
    if root is not None:
        function = getattr(root, path[1], None) if len(path) == 2 else root
        return len(path) <= 2 and isinstance(function, np.ufunc) and function.signature is None
    if path[-1] == "fillna":
        # A limit counts down the column, and a method takes a neighbour's value.
        return len(node.args) < 2 and all(k.arg == "value" for k in node.keywords)
    return path[-1] in _ROW_WISE_METHODS


def _is_list(expression: Expression, node: ast.expr) -> bool:
    """Whether code that reads no column gives several numbers."""
    if isinstance(node, ast.Name):
        return np.size(expression.user.get(expression.spelling[node.id], 0)) > 1
    several = expression.called(node) == "seq" or f" {TO} " in ast.unparse(node)
    items = (
        getattr(node, "args", []) if expression.called(node) == "c" else getattr(node, "elts", [])
    )
    return (several or len(items) > 1) and not expression.columns_in(node)
