"""Decompose a design, and name the columns of which the data say nothing."""

from functools import partial

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing, warn
from ridgemodels.core import rounding
from ridgemodels.core.blocks import Array
from ridgemodels.core.moments import Moments
from ridgemodels.core.penalty import Penalty
from ridgemodels.core.problem import Problem
from ridgemodels.design.build import Design
from ridgemodels.design.row_set import RowSet


def problem_of(rows: RowSet, moments: Moments, penalty: Penalty) -> Problem:
    """Decompose `moments`. The `rows` are read only if least squares fits them exactly."""

    def distinct() -> int:
        most = len(moments.shift) + (moments.absorbed.rank if moments.absorbed else 0)
        return len(rows.reduce(partial(rounding.distinct_rows, most=most), rounding.union))

    return Problem(moments, penalty, distinct if rows.exist else None)


def check_columns(design: Design, problem: Problem) -> None:
    """Refuse a constant response or a plain constant column, and warn of other inert ones."""
    nobs = problem.spectrum.nobs
    if problem.flat_response:
        raise RidgeError(
            f"The response {design.response!r} is constant across the {nobs:,} rows used, "
            "so there is nothing to explain. Use a sample in which it varies."
        )
    if not len(problem.inert) and not len(problem.constant):
        return
    labels = pd.Index(design.labels)
    absorbed = np.zeros(0, dtype=int)
    if design.effects is not None:
        absorbed = np.array(design.effects.absorption.spanned, dtype=int) + 1
    exact = np.setdiff1d(problem.constant, np.r_[problem.constant_by_rounding, absorbed])
    empty = np.intersect1d(exact, _interactions(design))
    plain = np.setdiff1d(exact, empty)
    if len(plain) and problem.penalty.scaling != "none":
        raise RidgeError(
            f"Cannot scale {listing(labels[plain])}: constant across the "
            f"{nobs:,} rows used. Remove it from the model, or use a sample in which it varies."
        )
    causes = [
        (f"The effects {listing(design.effects.names if design.effects else [])} absorb", absorbed),
        ("An interaction is constant in the rows used, as an empty cell is, in", empty),
        ("Rounding error is all that varies in the constant column", problem.constant_by_rounding),
        ("The unpenalized columns span", np.setdiff1d(problem.inert, problem.constant)),
    ]
    for cause, columns in causes:
        inert = np.isin(columns, problem.inert)
        if inert.any():
            warn(
                f"{cause} {listing(labels[columns[inert]])}, so the data say nothing of the "
                "coefficient: it stays at its prior mean (by default 0), with no test."
            )
        if not inert.all():
            warn(
                f"{cause} {listing(labels[columns[~inert]])}, so the data say nothing of the "
                "coefficient: the penalty alone sets it, from those that it is tied to."
            )


def _interactions(design: Design) -> Array:
    """Return the positions in ``[1, X]`` of the columns that are products."""
    positions: list[int] = []
    start = 1
    for part in design.recipe.parts if design.recipe else []:
        if any(len(product) > 1 for product in part.products):
            positions += range(start, start + len(part.names))
        start += len(part.names)
    return np.array(positions, dtype=int)
