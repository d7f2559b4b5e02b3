"""Warnings about a formula that can be fitted, but may not mean what its author thinks."""

import ast
from typing import Any

import pandas as pd

from ridgemodels._errors import warn
from ridgemodels.design.effects import Effects
from ridgemodels.design.recipe import Recipe
from ridgemodels.formula.expression import Expression, Variable, as_typed
from ridgemodels.formula.frames import parquet_reads
from ridgemodels.formula.kinds import is_logical, kind_of
from ridgemodels.formula.lexer import quote
from ridgemodels.formula.marks import warn_of_look_alikes
from ridgemodels.formula.shifts import LAGS
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import Formula, term_name

_TESTS = {"is.na", "isna", "notna", "isnull", "notnull", "isin", "between"}


def warn_of_levels(recipe: Recipe, effects: Effects | None, nobs: int) -> None:
    for variable, coding in recipe.codings.items():
        if isinstance(variable, str) and len(coding.levels) >= max(0.9 * nobs, 10):
            warn(
                f"Column {variable!r} has {len(coding.levels):,} levels in {nobs:,} rows, "
                "as a date or an identifier would, and each gets a dummy. Leave it out with "
                f"'- {quote(variable)}', or write C({quote(variable)}) to keep them."
            )
    columns: dict[str, pd.Index] = {}
    for labels in effects.levels.labels if effects else []:
        columns |= {name: labels.unique(at) for at, name in enumerate(labels.names)}
    for name, levels in columns.items():
        if kind_of(levels) == "text" and name != (recipe.panel and recipe.panel.unit):
            warn_of_look_alikes(name, levels.tolist())


def warn_of_logicals(formula: Formula, table: Snapshot) -> None:
    """R reads a logical as a factor, which keeps both levels where the rest is not a term."""
    crossed = [term for term in formula.terms if len(term) > 1]
    present = {frozenset(term) for term in formula.terms} if crossed else set()
    for term in crossed:
        for variable in term:
            rest = tuple(other for other in term if other != variable)
            if frozenset(rest) not in present and _is_logical(variable, table):
                typed = as_typed(variable)
                warn(
                    f"In {term_name(term)!r}, {str(variable)!r} counts as 0 or 1, so its false "
                    f"rows get no coefficient, whereas R gives them one. Write C({typed}) for R's "
                    f"fit, or as.numeric({typed}) to keep this one."
                )
                return


def _is_logical(variable: Variable, table: Snapshot) -> bool:
    if isinstance(variable, Expression):
        return _gives_truth(variable, variable.tree.body, table)
    return is_logical(table.raw(variable))


def _gives_truth(expression: Expression, node: ast.expr, table: Snapshot) -> bool:
    if (column := expression.column_at(node)) is not None:
        return _is_logical(column, table)
    if isinstance(node, ast.Call):
        name = expression.called_or_method(node)
        if name in ("I", *LAGS) and node.args:
            return _gives_truth(expression, node.args[0], table)
        return name in _TESTS
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not | ast.Invert)
    return isinstance(node, ast.Compare | ast.BoolOp)


def warn_of_folder_keys(recipe: Recipe, frame: Any) -> None:
    """Dask reads folders named ``year=2020`` as categories, though the column was numbers."""
    for read in parquet_reads(frame):
        for name, dtype in read.dtypes.items():
            keyed = isinstance(dtype, pd.CategoricalDtype) and name in recipe.codings
            if keyed and kind_of(dtype.categories) == "numbers":
                warn(
                    f"{name!r} comes from the names of the Parquet folders, and Dask reads its "
                    "numbers as categories, so each gets a dummy. For one slope, convert it with "
                    f"astype(float); to keep the dummies, write C({quote(name)})."
                )
