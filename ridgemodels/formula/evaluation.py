"""Run an expression on a table, with R's rules for missing values and logic."""

import ast
import copy
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates, functions
from ridgemodels.formula.expression import Expression, Variable, too_long
from ridgemodels.formula.frames import EXACT
from ridgemodels.formula.history import History
from ridgemodels.formula.kinds import as_floats, is_long, is_missing, kind_of
from ridgemodels.formula.labels import Labelling
from ridgemodels.formula.levels import unseen_level
from ridgemodels.formula.marks import advice_on_text
from ridgemodels.formula.panel import Grid
from ridgemodels.formula.rewriting import helpers, rewrite
from ridgemodels.formula.shifts import SHIFTS
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.values import Basis, Factor, as_basis

Value = Array | Basis | Factor

# Calls that deal with missing values themselves, and calls that move them to another row.
_FILLS = {"is.na", "isna", "isnull", "notna", "notnull", "isnan", "isfinite", "nan_to_num"}
_FILLS |= {"fillna", "ffill", "bfill", "interpolate", "combine_first"}
_SHIFTS = {*SHIFTS, "shift"}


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
    columns = {
        name: _input(expression, name, table).set_axis(table.labels).rename(name)
        for name in expression.columns.values()
    }
    names = {"_states": expression.states, **helpers(expression, table, grid, missing)}
    for alias, name in expression.spelling.items():
        if alias in expression.columns:
            names[alias] = columns[expression.columns[alias]]
        elif alias in expression.library:
            names[alias] = functions.CONSTANTS.get(name, functions.FUNCTIONS.get(name))
        elif name in expression.per_row:
            names[alias] = Labelling(table).put(expression.user[name])
        else:
            names[alias] = expression.user[name]
    try:
        body = expression.tree.body
        filled, unshifted = _column_uses(expression, body)
        for name in unshifted - filled:
            missing |= is_missing(columns[name])
        tree = rewrite(expression, copy.deepcopy(part) if part else body)
        with np.errstate(all="ignore"):
            return eval(compile(tree, "<formula>", "eval"), names), missing
    except RecursionError as error:
        raise too_long(expression.name) from error
    except Exception as error:
        raise _failure(expression, columns, error) from error


def _failure(expression: Expression, columns: dict[str, pd.Series], error: Exception) -> RidgeError:
    text = [name for name, values in columns.items() if kind_of(values) == "text"]
    levels = not set(expression.library.values()).isdisjoint(functions.FACTOR_MAKERS)
    hint = ""
    if text and not levels and ".groupby(" not in expression.name:
        hint = f" Column {text[0]!r} holds text, not numbers.{advice_on_text(columns[text[0]])}"
    reason = str(error).rstrip(".") or type(error).__name__
    # Python's complaints about arguments would give our private name for the function.
    reason = re.sub(r"^(_\w+|categorical|factor)\(\)", "the function", reason)
    return RidgeError(
        f"Cannot evaluate {expression.name!r}: {reason}.{hint} Correct it, or compute it as "
        "a column of the table."
    )


def _input(expression: Expression, name: str, table: Snapshot) -> pd.Series:
    """Return a column as a copy, since the user's function may change its argument."""
    raw, fitted = table.raw(name), expression.categories.get(name)
    if name in expression.dates and is_missing(raw).all():
        return pd.Series(pd.NaT, raw.index, expression.dates[name])
    if fitted is None and kind_of(raw) == "dates":
        return dates.as_type(raw, expression.dates.get(name, np.dtype(object))).copy()
    if is_long(raw):
        # astype would take Arrow's integers through floats, if any is missing.
        digits = raw.to_numpy(f"{raw.dtype.kind}8", copy=True, na_value=0)
        return pd.Series(pd.arrays.IntegerArray(digits, is_missing(raw), copy=True))
    if fitted is None and raw.dtype.kind == "f" and raw.dtype.itemsize < 8:
        # Left narrow for comparisons; all else widens it.
        return pd.Series(as_floats(raw).astype(f"f{raw.dtype.itemsize}"))
    values = table.column(name)
    if raw.dtype.kind == "O" and values.dtype.kind == "f" and _merges_identifiers(raw, values):
        return pd.Series([np.nan if pd.isna(one) else int(one) for one in raw], dtype=object)
    if fitted is None or values.dtype is fitted:
        return values.copy()
    # New rows must order and number the categories as the fitted rows did.
    codes = fitted.categories.get_indexer(values.astype(object))
    if len(unseen := values[(codes < 0) & ~is_missing(values)].unique()):
        raise unseen_level(name, unseen, fitted.categories)
    return pd.Series(pd.Categorical.from_codes(codes, dtype=fitted))


def _merges_identifiers(decimals: pd.Series, floats: pd.Series) -> bool:
    """Whether decimals, too long even for 64-bit integers, differ where their floats do not."""
    return floats.abs().min() > EXACT and floats.nunique() < len(set(decimals.dropna()))


def _column_uses(expression: Expression, node: ast.AST) -> tuple[set[str], set[str]]:
    """Return the columns whose missing values the code handles, and those read in their own row."""
    if (column := expression.column_at(node)) is not None:
        return set(), {column}
    filled: set[str] = set()
    direct: set[str] = set()
    for child in ast.iter_child_nodes(node):
        child_filled, child_direct = _column_uses(expression, child)
        filled |= child_filled
        direct |= child_direct
    if isinstance(node, ast.Call):
        name = expression.called_or_method(node)
        if name in _FILLS:
            return filled | direct, direct
        if name in _SHIFTS:
            return filled, set()
    return filled, direct


def _regular(result: Any, name: str, table: Snapshot) -> Value:
    """Sort a result into one column of floats, a basis or a factor."""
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
    how = f": {dates.as_numbers_hint(values)}. Or wrap it in C()" if kind == "dates" else ""
    raise RidgeError(
        f"{name!r} holds {kind}, which cannot be fitted. Convert it to real numbers{how}."
    )
