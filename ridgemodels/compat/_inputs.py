"""What every function here starts from: a design, a model of it, and R's vectors of numbers."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_number, listing, suggestion
from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import column_lengths
from ridgemodels.design.build import Design, from_formula
from ridgemodels.fitting.options import Options
from ridgemodels.fitting.prepared import Prepared, prepare

IN_MEMORY = "Pass data.compute() instead."
_ROW_OPTIONS = {"unit", "time", "step", "subset"}


def read_design(formula: str, data: Any, weights: Any = None, **rows: Any) -> Design:
    """Build the design. As in the other packages, incomplete rows go and singletons stay."""
    if unknown := rows.keys() - _ROW_OPTIONS:
        name = min(unknown)
        raise RidgeError(
            f"compat takes no {name!r}, since each package settles its own model."
            f"{suggestion(name, ['weights', 'penalty_factor', *_ROW_OPTIONS])} It takes weights, "
            "penalty_factor, unit, time, step and subset; for the rest, use rm.ridge."
        )
    return from_formula(formula, data, weights, "drop", None, singletons="keep", **rows)


def need_regressors(columns: list[str], who: str) -> None:
    if not columns:
        raise RidgeError(f"{who} needs a regressor, and this formula has none. Add one.")


def means(design: Design) -> Array:
    """Return the weighted mean of each column of ``[X y]``."""
    return design.moments.shift + design.moments.offset


def raw_lengths(design: Design) -> Array:
    """Return the weighted length about 0 of each column of ``[1, X, y]``."""
    return column_lengths(design.moments.about(np.zeros_like(design.moments.shift)))


def decompose(
    design: Design, scaling: str, penalize_intercept: bool = False, penalty_factor: Any = None
) -> Prepared:
    return prepare(design, Options(scaling, penalize_intercept, penalty_factor))


def deficiency(prepared: Prepared) -> str | None:
    """Say why least squares has no single solution, if it has none."""
    problem = prepared.problem
    if not problem.deficient:
        return None
    count = len(problem.penalized_columns)
    if count > problem.spectrum.free_rows:
        return f"there are only {prepared.nobs:,} rows for {count:,} columns"
    columns = listing(prepared.labels[problem.dependent()])
    centred = " once centred" if problem.penalty.centred else ""
    return f"the design is rank deficient ({columns}: linearly dependent{centred})"


def vector(given: Any, what: str, low: float = -np.inf) -> Array:
    """Read one number or several: in R a number is a vector of length 1."""
    items = np.atleast_1d(np.array(given, dtype=object))
    if items.ndim > 1 or not len(items):
        raise RidgeError(
            f"{what} must be a number or a flat list of numbers; got shape {items.shape}."
        )
    return np.array([check_number(item, what, low) for item in items])
