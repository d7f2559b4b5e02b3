"""Run an expression on a table, with R's rules for missing values and logic."""

import ast
import copy
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.design import functions
from ridgemodels.design.expression import Expression, Variable
from ridgemodels.design.functions import Basis, Factor
from ridgemodels.design.table import Table, as_floats, kind_of

Value = Array | Basis | Factor

# Calls that deal with missing values themselves, and calls that move them to another row.
_FILLS = {"is.na", "isna", "isnull", "notna", "notnull", "isnan", "fillna", "nan_to_num"}
_SHIFTS = {"lag", "shift"}


def evaluate(variable: Variable, table: Table) -> tuple[Value, Array]:
    """Return a variable's values, and which rows lack one."""
    if isinstance(variable, str):
        value, missing = _regular(table.column(variable), variable, len(table)), np.False_
    else:
        result, missing = run(variable, table)
        value = _regular(result, variable.name, len(table))
    if isinstance(value, Factor):
        return value, missing | is_missing(value.values)
    values = value.values if isinstance(value, Basis) else value[:, None]
    return value, missing | np.isnan(values).any(axis=1)


def is_missing(values: pd.Series) -> Array:
    """As `isna`, which misses a NaN inside an Arrow or a nullable float column."""
    return np.isnan(as_floats(values)) if values.dtype.kind == "f" else values.isna().to_numpy()


def run(expression: Expression, table: Table, part: ast.expr | None = None) -> tuple[Any, Array]:
    """Return the raw result of an expression, or of a `part`, and the rows with a missing input."""
    missing = np.zeros(len(table), dtype=bool)
    filled, unshifted = _column_uses(expression, expression.tree.body)

    def compared(value: Any) -> Any:
        # A comparison turns NaN into False, so note it first.
        if not filled and np.shape(value) == missing.shape:
            np.logical_or(missing, pd.isna(np.asarray(value)), out=missing)
        return value

    names = {alias: table.column(name) for alias, name in expression.columns.items()}
    for alias, name in expression.columns.items():
        if name in unshifted - filled:
            missing |= is_missing(names[alias])
    for alias, name in expression.library.items():
        names[alias] = functions.CONSTANTS.get(name, functions.FUNCTIONS.get(name))
    for alias, name in expression.spelling.items():
        if alias not in names:
            names[alias] = expression.user[name]
    names |= {"_compared": compared, "_raw": table.raw, "_states": expression.states} | _HELPERS
    body = _AsInR(expression).visit(copy.deepcopy(part or expression.tree.body))
    try:
        code = compile(ast.fix_missing_locations(ast.Expression(body)), "<formula>", "eval")
        with np.errstate(all="ignore"):
            return eval(code, names), missing
    except Exception as error:
        text = [n for n in expression.columns.values() if kind_of(table.raw(n)) == "text"]
        hint = f" Column {text[0]!r} holds text, not numbers." if text else ""
        reason = str(error).rstrip(".")
        raise RidgeError(f"Cannot evaluate {expression.name!r}: {reason}.{hint}") from error


def _column_uses(expression: Expression, node: ast.AST) -> tuple[set[str], set[str]]:
    """Return the columns whose missing values the code handles, and those read in their own row."""
    if isinstance(node, ast.Name) and node.id in expression.columns:
        return set(), {expression.columns[node.id]}
    filled: set[str] = set()
    direct: set[str] = set()
    for child in ast.iter_child_nodes(node):
        child_filled, child_direct = _column_uses(expression, child)
        filled |= child_filled
        direct |= child_direct
    if isinstance(node, ast.Call):
        name = expression.called(node) or getattr(node.func, "attr", "")
        if name in _FILLS:
            return filled | direct, direct
        if name in _SHIFTS:
            return filled, set()
    return filled, direct


def _number(value: Any) -> Any:
    """TRUE + TRUE is 2 in R; NumPy would make it True."""
    return (
        value.astype(float) if getattr(getattr(value, "dtype", None), "kind", "") == "b" else value
    )


_HELPERS = {
    "_number": _number,
    "_all": lambda *tests: reduce(np.logical_and, tests),
    "_any": lambda *tests: reduce(np.logical_or, tests),
    "_not": np.logical_not,
    "_among": lambda x, choices: pd.Series(x).isin(np.atleast_1d(np.array(choices, dtype=object))),
}


def _call(name: str, *args: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(args), [])


class _AsInR(ast.NodeTransformer):
    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        name = "_all" if isinstance(node.op, ast.And) else "_any"
        return _call(name, *(_call("_compared", self.visit(value)) for value in node.values))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        operand = self.visit(node.operand)
        if isinstance(node.op, ast.Not | ast.Invert):
            return _call("_not", _call("_compared", operand))
        return ast.UnaryOp(node.op, _call("_number", operand))

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        left, right = (_call("_number", self.visit(side)) for side in (node.left, node.right))
        return ast.BinOp(left, node.op, right)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        sides = [self.visit(side) for side in (node.left, *node.comparators)]
        tests: list[ast.expr] = []
        for left, op, right in zip(sides, node.ops, sides[1:], strict=False):
            if isinstance(op, ast.In | ast.NotIn):
                among = _call("_among", _call("_compared", left), right)
                tests.append(among if isinstance(op, ast.In) else _call("_not", among))
            else:
                tests.append(
                    ast.Compare(_call("_compared", left), [op], [_call("_compared", right)])
                )
        return _call("_all", *tests)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        expression, name = self.expression, self.expression.called(node)
        own = isinstance(node.func, ast.Name) and not name
        function = expression.user.get(expression.spell(node.func)) if own else None
        self.generic_visit(node)
        first = node.args[0] if node.args else None
        column = expression.columns.get(first.id) if isinstance(first, ast.Name) else None
        if name in functions.FACTOR_MAKERS and column is not None:
            # As stored, so that integers keep their labels and all their digits.
            node.args[0] = _call("_raw", ast.Constant(column))
        stateful = name in functions.SPREAD or name in functions.BASES
        if stateful or getattr(function, "__is_stateful_transform__", False):
            expression.states.setdefault(node.col_offset, {})
            state = ast.parse(f"_states[{node.col_offset}]", mode="eval").body
            node.keywords.append(ast.keyword("_state", state))
        return node


def _regular(result: Any, name: str, rows: int) -> Value:
    """Sort a result into one column of floats, a basis or a factor."""
    value: Value
    if isinstance(result, Factor | Basis):
        value = result
    elif isinstance(result, dict) or np.ndim(result) == 2:
        try:
            value = functions.as_basis(result)
        except (TypeError, ValueError) as error:
            raise RidgeError(f"{name!r} gives several columns, which must be numbers.") from error
    elif np.ndim(result) != 1:
        raise RidgeError(f"{name!r} gives a single value. A term needs one value for each row.")
    else:
        values = pd.Series(getattr(result, "__wrapped__", result), copy=False)
        kind = kind_of(values)
        if isinstance(values.dtype, pd.CategoricalDtype) or kind == "text":
            value = Factor(values)
        elif kind in ("numbers", "nothing"):
            value = as_floats(values)
        else:
            raise RidgeError(
                f"{name!r} holds {kind}, which cannot be fitted. Convert it to real numbers"
                + (", such as days or years, or wrap it in C()." if kind == "dates" else ".")
            )
    length = len(value if isinstance(value, np.ndarray) else value.values)
    if length != rows:
        raise RidgeError(f"{name!r} gives {length:,} values, but the data has {rows:,} rows.")
    return value
