"""Rewrite an expression's tree, so that Python runs it with R's rules and pandas' labels."""

import ast
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels.core.blocks import Array
from ridgemodels.formula import arithmetic, functions
from ridgemodels.formula.expression import Expression
from ridgemodels.formula.kinds import is_logical, is_long
from ridgemodels.formula.labels import Labelling
from ridgemodels.formula.logicals import call_with_logicals
from ridgemodels.formula.panel import Grid
from ridgemodels.formula.precedence import TO
from ridgemodels.formula.shifts import SHIFTS, Site
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.values import number, truth

# Our functions that take their arguments as they are; the others take 64-bit floats.
_AS_THEY_ARE = {*functions.FACTOR_MAKERS, *functions.SUMMARIES, *SHIFTS, "I", "ifelse", "c", "cut"}
# Methods that compare in a column's own precision, and methods in which integers may overflow.
_COMPARING = {"between", "isin", "eq", "ne", "lt", "le", "gt", "ge"}
_GROWING = {"pow", "mul", "multiply", "rmul", "prod", "cumprod", "sum", "cumsum", "dot"}
_UNLABELLING = {"values", "array", "to_numpy", "tolist", "to_list"}
_RELABELLING = ("droplevel", "reset_index", "sort_index")
_EXACT_UFUNCS: dict[Any, str] = {np.mod: "Mod", np.floor_divide: "FloorDiv", np.subtract: "Sub"}


def helpers(
    expression: Expression, table: Snapshot, grid: Grid | None, missing: Array
) -> dict[str, Any]:
    """Return what rewritten code calls. They mark in `missing` where a condition was unknown."""
    labels = Labelling(table, any(f".{name}(" in expression.name for name in _RELABELLING))

    def settled(value: Any, widen: bool = True) -> Any:
        """Give other libraries plain values."""
        if type(value) in (list, tuple):
            return type(value)(map(settled, value))
        if not isinstance(value, pd.Series):
            return value
        if value.dtype in ("float32", "float16"):
            return number(value) if widen else value
        if value.dtype == "Int64" and not is_long(value):
            return number(value) if value.hasnans else value.astype(int)
        if value.dtype != "boolean":
            return value
        if len(value) == len(missing):
            np.logical_or(missing, value.isna().to_numpy(), out=missing)
        return value.fillna(False).astype(bool)

    def ours(function: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
        """Our functions work by position."""
        options = {name: labels.checked(value) for name, value in options.items()}
        return labels.put(function(*map(labels.checked, args), **options))

    def ufunc(function: Any, /, *args: Any, **options: Any) -> Any:
        if function in _EXACT_UFUNCS and any(map(is_long, args)):
            return labels.matched(arithmetic.calculate(_EXACT_UFUNCS[function], *args))
        if any(types.startswith("d") for types in function.types):
            # Given booleans or small integers, it would work in half precision.
            args = tuple(map(number, args))
        return labels.matched(function(*args, **options))

    def calculate(name: str, left: Any, right: Any) -> Any:
        # As in pandas, two labelled columns meet by label. An array has only its order.
        if not isinstance(left, pd.Series) or not isinstance(right, pd.Series):
            return arithmetic.calculate(name, labels.checked(left), labels.checked(right))
        return labels.matched(arithmetic.calculate(name, *labels.meeting(left, right)))

    def compare(name: str, left: Any, right: Any) -> Any:
        right = right if name == "In" else labels.checked(right)
        return labels.put(arithmetic.compare(name, labels.checked(left), right))

    def narrowed(value: Any, *names: str) -> Any:
        """What comes from float32 columns alone is compared in their precision, as in pandas."""
        if isinstance(value, pd.Series) and value.dtype == np.float64:
            types = (table.raw(name).dtype for name in names)
            if all(dtype.kind == "f" and dtype.itemsize == 4 for dtype in types):
                return value.astype(np.float32)
        return value

    def selector(values: pd.Series, name: str) -> Any:
        """In ``x[b]``, a logical column chooses rows, where its 0 and 1 would be labels."""
        return truth(values) if is_logical(table.raw(name)) else values

    def joined(join: Callable[[Any, Any], Any], *tests: Any) -> Any:
        return reduce(join, (labels.put(truth(labels.checked(test))) for test in tests))

    return {
        "_settled": settled,
        "_ours": ours,
        "_theirs": partial(call_with_logicals, labels, expression.name),
        "_method": labels.of_method,
        "_ungrouped": labels.ungrouped,
        "_checked": labels.checked,
        "_ufunc": ufunc,
        "_selector": selector,
        "_raw": lambda name: labels.put(table.raw(name)),
        "_site": partial(Site, grid),
        "_number": number,
        "_operand": arithmetic.operand,
        "_calculate": calculate,
        "_span": arithmetic.span,
        "_compare": compare,
        "_comparing": arithmetic.comparing_method,
        "_narrowed": narrowed,
        "_all": partial(joined, operator.and_),
        "_any": partial(joined, operator.or_),
        "_not": lambda test: ~joined(operator.and_, test),
        "_where": functions.FUNCTIONS["ifelse"],
    }


def rewrite(expression: Expression, body: ast.expr) -> ast.Expression:
    """Return code for `body`, which is part of the expression's tree, and is changed."""
    return ast.fix_missing_locations(
        ast.Expression(_call("_checked", _AsInR(expression).visit(body)))
    )


def _name(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def _call(name: str, *args: ast.expr) -> ast.Call:
    return ast.Call(_name(name), list(args), [])


def _wrapped(name: str, args: list[ast.expr]) -> list[ast.expr]:
    return [a if isinstance(a, ast.Starred) else _call(name, a) for a in args]


class _AsInR(ast.NodeTransformer):
    """Rewrite operators and calls as calls of `helpers`, in which a condition may be unknown."""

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
        sides = [self._compared(side) for side in (node.left, *node.comparators)]
        tests = []
        for left, op, right in zip(sides, node.ops, sides[1:], strict=False):
            if isinstance(op, ast.Is | ast.IsNot):
                raise ValueError("compare with == or !=, and find missing values with is.na")
            name = type(op).__name__.replace("NotIn", "In")
            test = _call("_compare", ast.Constant(name), left, right)
            tests.append(_call("_not", test) if isinstance(op, ast.NotIn) else test)
        return _call("_all", *tests)

    def _compared(self, node: ast.expr) -> ast.expr:
        names = [ast.Constant(name) for name in self.expression.columns_in(node)]
        computed = names and not isinstance(node, ast.Name)
        return _call("_narrowed", self.visit(node), *names) if computed else self.visit(node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        method: Any = getattr(node.value, "func", None)
        converts = isinstance(method, ast.Attribute) and method.attr == "astype"
        if node.attr == "str" and converts and self.expression.column_at(method.value):
            # In ``fips.astype(str).str.zfill(5)``, no '.0' may follow an integer's digits.
            method.value = self._stored(method.value)
            return node
        if node.attr in _COMPARING:
            owner = _call("_settled", self._compared(node.value), ast.Constant(False))
            return _call("_comparing", owner, ast.Constant(node.attr))
        owner = _call("_settled", self.visit(node.value))
        if node.attr in _GROWING:
            owner = _call("_number", owner)
        if node.attr in _UNLABELLING:
            owner = _call("_ungrouped", owner)
        return ast.Attribute(owner, node.attr, node.ctx)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        of_column = self.expression.column_at(node.value) is not None
        if of_column and isinstance(node.slice, ast.Constant):
            if node.slice.value != 0:
                raise ValueError(
                    "R counts rows from 1 and Python from 0; x.iloc[0] is the first row"
                )
            return ast.Subscript(ast.Attribute(node.value, "iloc", node.ctx), node.slice, node.ctx)
        value, key = self.visit(node.value), self._condition(self.visit(node.slice))
        sliced = isinstance(key, ast.Slice | ast.Tuple)
        return ast.Subscript(value, key if sliced else _call("_settled", key), node.ctx)

    def _stored(self, node: ast.expr) -> ast.expr:
        column = self.expression.column_at(node)
        return node if column is None else _call("_raw", ast.Constant(column))

    def _condition(self, node: ast.expr) -> ast.expr:
        column = self.expression.column_at(node)
        return node if column is None else _call("_selector", node, ast.Constant(column))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if name := self.expression.called(node):
            return self._our_call(name, node)
        function = self._foreign(node.func)
        self.generic_visit(node)
        if function is np.where and len(node.args) == 3:
            return _call("_ours", _name("_where"), *node.args)
        if getattr(node.func, "attr", "") in ("where", "mask") and node.args:
            node.args[0] = self._condition(node.args[0])
        args = _wrapped("_settled", node.args)
        options = [ast.keyword(k.arg, _call("_settled", k.value)) for k in node.keywords]
        if isinstance(function, np.ufunc):
            if len(args) > function.nin:
                raise ValueError("NumPy would take its last argument for a place to write")
            return ast.Call(_name("_ufunc"), [node.func, *args], options)
        if function is None:
            return self._method_call(ast.Call(node.func, args, options))
        if getattr(function, "__is_stateful_transform__", False):
            options.append(ast.keyword("_state", self._state(node)))
        return ast.Call(_name("_theirs"), [node.func, *_wrapped("_ungrouped", args)], options)

    def _method_call(self, node: ast.Call) -> ast.AST:
        named = {option.arg for option in node.keywords}
        renumbers = "ignore_index" in named
        if isinstance(node.func, ast.Attribute) and node.func.attr == "reset_index":
            renumbers = not node.args and "level" not in named
            if renumbers:
                node.func.value = _call("_ungrouped", node.func.value)
        return _call("_method", node, ast.Constant(renumbers))

    def _our_call(self, name: str, node: ast.Call) -> ast.AST:
        expression, stem = self.expression, None
        if name in SHIFTS and node.args and node.col_offset == expression.tree.body.col_offset:
            stem = f"{name}({expression.spell(node.args[0])}" if expression.outermost else None
        self.generic_visit(node)
        if name not in _AS_THEY_ARE:
            node.args = _wrapped("_number", node.args)
            for option in node.keywords:
                option.value = _call("_settled", option.value)
        elif name in functions.FACTOR_MAKERS:
            # As stored, so that integers and booleans keep their labels.
            count = len(node.args) if name == "interaction" else 1
            node.args[:count] = map(self._stored, node.args[:count])
        if name in SHIFTS:
            site = _call("_site", ast.Constant(stem), self._state(node))
            node.keywords.append(ast.keyword("_site", site))
        elif name in functions.REMEMBERING:
            node.keywords.append(ast.keyword("_state", self._state(node)))
        return ast.Call(_name("_ours"), [node.func, *node.args], node.keywords)

    def _state(self, node: ast.Call) -> ast.expr:
        self.expression.states.setdefault(node.col_offset, {})
        return ast.Subscript(_name("_states"), ast.Constant(node.col_offset), ast.Load())

    def _foreign(self, node: ast.expr) -> Any:
        """Return the object of NumPy's or of the user's that a dotted name stands for, or None."""
        if isinstance(node, ast.Attribute):
            return getattr(self._foreign(node.value), node.attr, None)
        if not isinstance(node, ast.Name) or node.id in self.expression.columns:
            return None
        if node.id in self.expression.library:
            return np if self.expression.library[node.id] == "np" else None
        return self.expression.user.get(self.expression.spelling[node.id])
