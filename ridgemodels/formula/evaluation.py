"""Run an expression on a table, with R's rules for missing values and logic."""

import ast
import copy
import operator
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core.blocks import Array
from ridgemodels.formula import arithmetic, functions
from ridgemodels.formula.expression import TO, Expression, Variable
from ridgemodels.formula.history import History
from ridgemodels.formula.panel import Grid
from ridgemodels.formula.shifts import SHIFTS, Site
from ridgemodels.formula.table import Snapshot, as_floats, is_missing, kind_of
from ridgemodels.formula.values import Basis, Factor, as_basis, number, truth

Value = Array | Basis | Factor

# Calls that deal with missing values themselves, and calls that move them to another row.
_FILLS = {"is.na", "isna", "isnull", "notna", "notnull", "isnan", "isfinite", "nan_to_num"}
_FILLS |= {"fillna", "ffill", "bfill", "interpolate", "combine_first"}
_SHIFTS = {*SHIFTS, "shift"}
# Our functions that take a condition as it is; the others take it as 0, 1 or NaN.
_TAKE_CONDITIONS = {*functions.FACTOR_MAKERS, *SHIFTS, "I", "ifelse", "c"}


def evaluate(
    variable: Variable, table: Snapshot, grid: Grid | History | None = None
) -> tuple[Value, Array]:
    """Return a variable's values, and which rows lack one. Lags follow the `grid`, if any."""
    if isinstance(grid, History):
        return _after_history(variable, table, grid)
    if isinstance(variable, str):
        result, missing = table.column(variable), np.zeros(len(table), dtype=bool)
    else:
        result, missing = run(variable, table, grid=grid)
    value = _regular(result, str(variable), table)
    if isinstance(value, Factor):
        return value, missing | is_missing(value.values)
    values = value.values if isinstance(value, Basis) else value[:, None]
    return value, missing | np.isnan(values).any(axis=1)


def _after_history(variable: Variable, table: Snapshot, history: History) -> tuple[Value, Array]:
    if isinstance(variable, str) or not variable.shifts:
        return evaluate(variable, table)
    longer = history.table(variable.columns.values(), variable.current_columns())
    value, missing = evaluate(variable, longer, history.grid)
    new = slice(len(table))
    if isinstance(value, np.ndarray):
        return value[new], missing[new]
    return replace(value, values=value.values[new]), missing[new]


def run(
    expression: Expression, table: Snapshot, part: ast.expr | None = None, grid: Grid | None = None
) -> tuple[Any, Array]:
    """Return the raw result of an expression, or of a `part`, and the rows with a missing input."""
    missing = np.zeros(len(table), dtype=bool)

    def settled(value: Any) -> Any:
        """Give other libraries plain values, first noting the rows whose condition is unknown."""
        if type(value) in (list, tuple):
            return type(value)(map(settled, value))
        if not isinstance(value, pd.Series) or value.dtype not in ("boolean", "Int64"):
            return value
        if value.dtype == "Int64":
            return number(value) if value.hasnans else value.astype(int)
        if len(value) == len(missing):
            np.logical_or(missing, value.isna().to_numpy(), out=missing)
        return value.fillna(False).astype(bool)

    columns = {name: _input(expression, name, table) for name in expression.columns.values()}
    names: dict[str, Any] = {"_settled": settled, "_raw": table.raw, "_states": expression.states}
    names["_site"] = partial(Site, grid)
    for alias, name in expression.spelling.items():
        if alias in expression.columns:
            names[alias] = columns[expression.columns[alias]]
        elif alias in expression.library:
            names[alias] = functions.CONSTANTS.get(name, functions.FUNCTIONS.get(name))
        else:
            names[alias] = expression.user[name]
    try:
        filled, unshifted = _column_uses(expression, expression.tree)
        for name in unshifted - filled:
            missing |= is_missing(columns[name])
        body = _AsInR(expression).visit(copy.deepcopy(part) if part else expression.tree.body)
        code = compile(ast.fix_missing_locations(ast.Expression(body)), "<formula>", "eval")
        with np.errstate(all="ignore"):
            return eval(code, names | _HELPERS), missing
    except RecursionError as error:
        raise RidgeError(
            f"{expression.name[:60]!r}… chains too many operations. Compute it as a column of "
            "the table."
        ) from error
    except Exception as error:
        text = [name for name, values in columns.items() if kind_of(values) == "text"]
        levels = not set(expression.library.values()).isdisjoint(functions.FACTOR_MAKERS)
        hint = f" Column {text[0]!r} holds text, not numbers." if text and not levels else ""
        reason = str(error).rstrip(".") or type(error).__name__
        reason = re.sub(r"^_\w+\(\)", "the function", reason)  # not our private name for it
        raise RidgeError(
            f"Cannot evaluate {expression.name!r}: {reason}.{hint} Correct it, or compute it as "
            "a column of the table."
        ) from error


def _input(expression: Expression, name: str, table: Snapshot) -> pd.Series:
    """Return a column as a copy, since the user's function may change its argument."""
    values, fitted = table.column(name), expression.categories.get(name)
    if fitted is None or values.dtype is fitted:
        return values.copy()
    # New rows must order and number the categories as the fitted rows did.
    codes = fitted.categories.get_indexer(values.astype(object))
    if len(unseen := values[(codes < 0) & ~is_missing(values)].unique()):
        raise RidgeError(
            f"{name!r} has the level {listing(unseen)}, which the fit never saw. "
            f"Its levels are {listing(fitted.categories)}; recode or remove those rows."
        )
    return pd.Series(pd.Categorical.from_codes(codes, dtype=fitted))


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


_HELPERS: dict[str, Callable[..., Any]] = {
    "_number": number,
    "_operand": arithmetic.operand,
    "_calculate": arithmetic.calculate,
    "_span": arithmetic.span,
    "_compare": arithmetic.compare,
    "_all": lambda *tests: reduce(operator.and_, map(truth, tests)),
    "_any": lambda *tests: reduce(operator.or_, map(truth, tests)),
    "_not": lambda test: ~truth(test),
    "_where": functions.FUNCTIONS["ifelse"],
}


def _call(name: str, *args: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(args), [])


class _AsInR(ast.NodeTransformer):
    """Rewrite operators as calls of `_HELPERS`, in which a condition may be unknown."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        name = "_all" if isinstance(node.op, ast.And) else "_any"
        return _call(name, *map(self.visit, node.values))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        operand = self.visit(node.operand)
        if isinstance(node.op, ast.Not | ast.Invert):
            return _call("_not", operand)
        return ast.UnaryOp(node.op, _call("_operand", operand))

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.left, ast.BinOp) and getattr(node.left.right, "id", "") == TO:
            return _call("_span", self.visit(node.left.left), self.visit(node.right))
        name = ast.Constant(type(node.op).__name__)
        return _call("_calculate", name, self.visit(node.left), self.visit(node.right))

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        sides = [self.visit(side) for side in (node.left, *node.comparators)]
        tests = []
        for left, op, right in zip(sides, node.ops, sides[1:], strict=False):
            if isinstance(op, ast.Is | ast.IsNot):
                raise ValueError("compare with == or !=, and find missing values with is.na")
            name = type(op).__name__.replace("NotIn", "In")
            test = _call("_compare", ast.Constant(name), left, right)
            tests.append(_call("_not", test) if isinstance(op, ast.NotIn) else test)
        return _call("_all", *tests)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        return ast.Attribute(_call("_settled", self.visit(node.value)), node.attr, node.ctx)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        column = isinstance(node.value, ast.Name) and node.value.id in self.expression.columns
        if column and isinstance(node.slice, ast.Constant) and node.slice.value != 0:
            raise ValueError("R counts rows from 1 and Python from 0; x.iloc[0] is the first row")
        value, key = self.visit(node.value), self.visit(node.slice)
        sliced = isinstance(key, ast.Slice | ast.Tuple)
        return ast.Subscript(value, key if sliced else _call("_settled", key), node.ctx)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        expression, name = self.expression, self.expression.called(node)
        function = self._foreign(node.func)
        first = node.args[0] if node.args else None
        column = expression.columns.get(first.id) if isinstance(first, ast.Name) else None
        outermost = node.col_offset == 0 and name == expression.outermost
        stem = f"{name}({expression.spell(first)}" if first and outermost else None
        self.generic_visit(node)
        if function is np.where and len(node.args) == 3:
            return _call("_where", *node.args)
        if isinstance(function, np.ufunc):
            if len(node.args) > function.nin:
                raise ValueError("NumPy would take its last argument for a place to write")
            node.args = [_call("_settled", argument) for argument in node.args]
            if any(types.startswith("d") for types in function.types):
                # Given booleans or small integers, it would work in half precision.
                node.args = [_call("_number", argument) for argument in node.args]
        elif name not in _TAKE_CONDITIONS:
            wrapper = "_number" if name else "_settled"
            node.args = [a if isinstance(a, ast.Starred) else _call(wrapper, a) for a in node.args]
            for option in node.keywords:
                option.value = _call("_settled", option.value)
        elif name in functions.FACTOR_MAKERS and column is not None:
            # As stored, so that integers keep their labels and all their digits.
            node.args[0] = _call("_raw", ast.Constant(column))
        stateful = name in functions.SPREAD or name in functions.BASES
        if stateful or name in SHIFTS or getattr(function, "__is_stateful_transform__", False):
            expression.states.setdefault(node.col_offset, {})
            state = ast.parse(f"_states[{node.col_offset}]", mode="eval").body
            if name in SHIFTS:
                state = _call("_site", ast.Constant(stem), state)
            node.keywords.append(ast.keyword("_site" if name in SHIFTS else "_state", state))
        return node

    def _foreign(self, node: ast.expr) -> Any:
        """Return the object of NumPy's or of the user's that a dotted name stands for, or None."""
        if isinstance(node, ast.Attribute):
            return getattr(self._foreign(node.value), node.attr, None)
        if not isinstance(node, ast.Name) or node.id in self.expression.columns:
            return None
        if node.id in self.expression.library:
            return np if self.expression.library[node.id] == "np" else None
        return self.expression.user.get(self.expression.spelling[node.id])


def _regular(result: Any, name: str, table: Snapshot) -> Value:
    """Sort a result into one column of floats, a basis or a factor."""
    _check_order(result.values if isinstance(result, Factor) else result, name, table)
    try:
        several = isinstance(result, dict) or np.ndim(result) > 1
        value = as_basis(result) if several else result
    except (TypeError, ValueError) as error:
        raise RidgeError(
            f"{name!r} gives several columns, which must be real numbers of one length. "
            "Make a term of each."
        ) from error
    if not isinstance(value, Factor | Basis):
        value = _one_column(value, name)
    length = len(value if isinstance(value, np.ndarray) else value.values)
    if length != len(table):
        raise RidgeError(
            f"{name!r} gives {length:,} values, but the data has {len(table):,} rows. "
            "A term needs one value for each row."
        )
    return value


def _one_column(result: Any, name: str) -> Array | Factor:
    if np.ndim(result) != 1:
        raise RidgeError(f"{name!r} gives a single value. A term needs one value for each row.")
    values = pd.Series(getattr(result, "__wrapped__", result), copy=False)
    kind = kind_of(values)
    if isinstance(values.dtype, pd.CategoricalDtype) or kind == "text":
        return Factor(values)
    if kind in ("numbers", "nothing") or (len(values) and values.isna().all()):
        return as_floats(values)
    raise RidgeError(
        f"{name!r} holds {kind}, which cannot be fitted. Convert it to real numbers"
        + (", such as days or years, or wrap it in C()." if kind == "dates" else ".")
    )


def _check_order(result: Any, name: str, table: Snapshot) -> None:
    """Refuse rows that a function has reordered, as sorting and `groupby().apply` do."""
    if not isinstance(result, pd.Series | pd.DataFrame):
        return
    index = result.index.get_level_values(-1)
    if index.dtype.kind != "i" or index.is_monotonic_increasing or index.equals(table.labels):
        return
    if index.sort_values().equals(table.frame.index):
        raise RidgeError(
            f"{name!r} gives its rows in another order than the data's. Keep their order, as "
            "groupby().transform does, or end it with .to_numpy() to match rows by position."
        )
