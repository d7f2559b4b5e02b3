"""Recognize a correlation matrix, and pick from it the variables that a formula names."""

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.cli._code import call
from ridgemodels.formula.scope import Scope
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import parse, term_name


def labelled(table: pd.DataFrame, name: str = "data") -> tuple[pd.DataFrame, list[str]]:
    """Return a matrix with its variables as the index, and the Python that makes it so."""
    rows, columns = table.shape
    if columns == rows + 1 and not pd.api.types.is_numeric_dtype(table.dtypes.iloc[0]):
        first = table.columns[0]
        return table.set_index(first), [call(f"{name} = {name}.set_index", first)]
    if columns == rows and pd.api.types.is_integer_dtype(table.index):
        return table.set_axis(table.columns), [f"{name} = {name}.set_axis({name}.columns)"]
    return table, []


def is_matrix(table: pd.DataFrame) -> bool:
    """Say whether a table relates variables to variables, however flawed its entries are."""
    if len(table) < 2 or table.shape[1] - len(table) not in (0, 1):
        return False
    matrix, _ = labelled(table)
    if matrix.shape[0] != matrix.shape[1]:
        return False
    named = matrix.shape != table.shape or not pd.api.types.is_integer_dtype(table.index)
    if named and {*matrix.index} == {*matrix.columns}:
        return True
    values = matrix.apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.allclose(np.diag(values), 1) and not (np.abs(values) > 1 + 1e-6).any()


def variables(formula: str, matrix: pd.DataFrame) -> tuple[str, list[str]]:
    """Return the response and the regressors that a formula names."""
    parsed = parse(formula, Snapshot(matrix), Scope())
    response, terms = str(parsed.response), [term_name(term) for term in parsed.terms]
    if derived := [name for name in (response, *terms) if name not in matrix.columns]:
        raise RidgeError(
            f"A correlation matrix cannot give {listing(derived)}: transforms, factors and "
            "interactions need the rows. Name only its variables, as in 'y ~ x1 + x2'."
        )
    if parsed.effects or parsed.offsets:
        raise RidgeError(
            "Fixed effects and offsets need the rows, and a correlation matrix has none. Name "
            "only its variables, as in 'y ~ x1 + x2'."
        )
    if not parsed.intercept:
        raise RidgeError(
            "Correlations are about the means, so they cannot give a fit through the origin. "
            "Remove the '- 1' or '0' from the formula; no intercept is shown in any case."
        )
    return response, terms
