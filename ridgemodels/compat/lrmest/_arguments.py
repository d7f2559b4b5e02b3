"""R's arguments, checked against the design."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, listing
from ridgemodels.compat._inputs import read_design, vector
from ridgemodels.compat._packages import PACKAGES
from ridgemodels.compat.lrmest._algebra import LeastSquares, Prior
from ridgemodels.core.blocks import Array
from ridgemodels.design.build import Design
from ridgemodels.design.constraints import describe, independent
from ridgemodels.fitting.restrictions import covariance_root


def read_model(formula: str, data: Any) -> Design:
    return PACKAGES["lrmest"].check(read_design(formula, data))


def read_least_squares(formula: str, data: Any, ks: Array) -> LeastSquares:
    """Fit the model, and refuse the few negative k at which R, which accepts others, would stop."""
    ols = LeastSquares(read_model(formula, data))
    singular = np.isclose(-ks[:, None], ols.eigenvalues, rtol=1e-13, atol=0).any(axis=1)
    if singular.any():
        raise RidgeError(
            f"The estimate is undefined at k = {ks[singular][0]:g}, where X'X + kI is singular. "
            "Use a k of at least 0."
        )
    return ols


def read_adjustment(given: Any, what: str, terms: list[str]) -> Array:
    aa = vector(given, what)
    if len(aa) != len(terms):
        raise RidgeError(
            f"{what} has {len(aa)} values, and needs one for each of the {len(terms)} "
            f"coefficients: {listing(terms)}."
        )
    return aa


def read_prior(arguments: dict[str, Any], terms: list[str], *, stochastic: bool) -> Prior:
    """Read r, R and delt, and dpn for stochastic restrictions."""
    target, delta = vector(arguments["r"], "r"), vector(arguments["delt"], "delt")
    matrix = _read_matrix(arguments["R"], len(target), terms)
    if len(delta) != len(target):
        raise RidgeError(
            f"delt has {len(delta)} values and r has {len(target)}. Give one of each per "
            "restriction; delt is 0 for a restriction that you take to be true."
        )
    # Only exact restrictions can contradict each other.
    kept = independent(matrix, target * (not stochastic), terms)
    if spare := [at for at in range(len(matrix)) if at not in kept]:
        equations = listing(describe(matrix[at], target[at], terms) for at in spare)
        raise RidgeError(
            f"lrmest needs the rows of R to be linearly independent, and {equations} "
            "depends on those before it. Remove it."
        )
    root = _read_root(arguments["dpn"], len(target)) if stochastic else np.zeros((len(target), 0))
    return Prior(matrix, target, delta, root)


def _read_matrix(given: Any, count: int, terms: list[str]) -> Array:
    cells = np.atleast_1d(np.array(given, dtype=object))
    if cells.shape not in ((count, len(terms)), (count * len(terms),)):
        raise RidgeError(
            f"R has the wrong shape, {cells.shape}. It needs a row for each of the {count} values "
            f"of r, and {len(terms)} columns ({listing(terms)}), as a matrix or listed row by row."
        )
    return vector(cells.ravel(), "Each entry of R").reshape(count, -1)


def _read_root(given: Any, count: int) -> Array:
    try:
        return covariance_root(given, count)
    except RidgeError as error:
        raise RidgeError(
            f"dpn must be the covariance of the {count} restrictions: a symmetric, positive "
            f"definite matrix of shape ({count}, {count}), or {count} positive variances."
        ) from error


def read_press(press: Any) -> bool:
    if not isinstance(press, bool | np.bool_):
        raise RidgeError(f"press must be True or False; got {press!r}.")
    return bool(press)
