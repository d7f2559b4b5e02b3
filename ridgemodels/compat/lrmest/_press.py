"""Exact leave-one-out errors of the Liu-type estimators, by rank-one updates and no refit."""

import numpy as np

from ridgemodels.compat._inputs import IN_MEMORY
from ridgemodels.compat.lrmest._algebra import LeastSquares, LiuForm
from ridgemodels.core.blocks import Array, blocks
from ridgemodels.core.leave_one_out import one_minus


def press_grid(ols: LeastSquares, form: LiuForm, ks: Array, ds: Array, aa: Array | float) -> Array:
    """Return PRESS with a row per d and a column per k; NaN where a row cannot be left out."""
    vectors, total = ols.problem.vectors, np.zeros((len(ds), len(ks)))
    for _, block in blocks(
        ols.design.rows.in_memory("lrmest's PRESS", IN_MEMORY), ols.problem.origin
    ):
        x, y = block[:, ols.first : -1], block[:, -1]
        rotated, adjusted = x @ vectors, (x * aa) @ vectors
        for at, k in enumerate(ks):
            penalty, sign, pilot_penalty = form.constants(k)
            ridge, update = _without_each_row(ols, rotated, y, penalty)
            pilot, _ = _without_each_row(ols, rotated, y, pilot_penalty)
            # (S − xx' + κI)⁻¹ times the pilot, by Sherman and Morrison's formula.
            pull = pilot / (ols.eigenvalues + penalty)
            pull += update * _dots(rotated, pull)
            errors = y[:, None] - _dots(adjusted, ridge) - sign * _dots(adjusted, pull) * ds
            total[:, at] += np.sum(errors**2, axis=0)
    return total


def _without_each_row(ols: LeastSquares, x: Array, y: Array, k: float) -> tuple[Array, Array]:
    """Return, by row left out, ridge's canonical coefficients and ``(Λ + k)⁻¹x/(1 − h)``."""
    reach = x / (ols.eigenvalues + k)
    update = reach / one_minus(_dots(reach, x))
    coef = ols.problem.singular * ols.coordinates / (ols.eigenvalues + k)
    return coef - update * (y - x @ coef)[:, None], update


def _dots(left: Array, right: Array) -> Array:
    return np.einsum("ij,ij->i", left, right)[:, None]
