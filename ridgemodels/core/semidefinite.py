"""Solve a large, sparse, singular system ``S a = r``: by conjugate gradients, or by a factor."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from ridgemodels._errors import refusal
from ridgemodels.core.blocks import Array

Operator = Callable[[Array], Array]

_TOLERANCE = 1e-12
# A well-connected system converges in this many steps; a badly connected one is cheap to factor.
QUICK_STEPS = 150
MOST_STEPS = 20_000
FACTOR_CELLS = 200_000_000
REFINEMENTS = 200
_DAMPING = 1e-12


def solve_iteratively(
    times: Operator,
    matrix: Callable[[], Any],
    diagonal: Array,
    totals: Array,
    target: Array,
    sizes: Array,
) -> Array:
    """Solve for each column of `target`, to a small share of its entry in `sizes`.

    `times` multiplies by S, and `matrix` forms it. `totals` is its diagonal before anything was
    eliminated, against which rounding error is judged.
    """
    live = diagonal > _TOLERANCE * totals
    inverse = np.where(live, 1 / np.where(live, diagonal, 1.0), 0.0)[:, None]

    def unsettled(residual: Array) -> Array:
        return (live / totals) @ residual**2 > (_TOLERANCE * sizes) ** 2

    solved, residual = np.zeros_like(target), target.copy()
    if _descend(times, inverse, unsettled, solved, residual, QUICK_STEPS):
        return solved
    system = matrix().tocsc()
    if _envelope(system) <= FACTOR_CELLS:
        converged = _refine(system, totals, unsettled, solved, residual)
    else:
        converged = _descend(system.dot, inverse, unsettled, solved, residual, MOST_STEPS)
    if not converged:
        raise refusal(
            "The solver that absorbs the effects did not converge, as happens when very few rows "
            "link their levels",
            "Absorb fewer effects, or keep the best connected part of the panel.",
        )
    return solved


def _descend(
    times: Operator,
    inverse: Array,
    unsettled: Operator,
    solved: Array,
    residual: Array,
    steps: int,
) -> bool:
    """Improve `solved` and its `residual` in place, and say whether all columns converged.

    These are conjugate gradients, preconditioned by the `inverse` of the diagonal.
    """
    direction, before = np.zeros_like(solved), np.ones(solved.shape[1])
    for _ in range(steps):
        active = unsettled(residual)
        if not active.any():
            return bool(np.isfinite(solved).all())
        slope = inverse * residual
        size = np.where(active, np.einsum("ij,ij->j", residual, slope), 0.0)
        direction = np.where(active, slope + size / before * direction, 0.0)
        moved = times(direction)
        curvature = np.einsum("ij,ij->j", direction, moved)
        length = size / np.where(curvature > 0, curvature, np.inf)
        solved += length * direction
        residual -= length * moved
        before = np.where(size > 0, size, 1.0)
    return False


def _refine(
    system: Any, totals: Array, unsettled: Operator, solved: Array, residual: Array
) -> bool:
    """Do the same by a factor of S, whose diagonal is raised a little because S is singular.

    That factor magnifies rounding error in the null space, which would derail conjugate
    gradients. Plain steps are safe, and are judged by what they change, which excludes it.
    """
    damped = (system + sparse.diags_array(_DAMPING * totals)).tocsc()
    solve = splu(damped, "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
    for _ in range(REFINEMENTS):
        step = solve(residual)
        moved = system @ step
        solved += step
        residual -= moved
        if not unsettled(moved).any():
            return bool(np.isfinite(solved).all())
    return False


def _envelope(system: Any) -> float:
    """Bound the entries in a Cholesky factor, with the few dense rows (years, say) put last."""
    size = system.shape[0]
    thin = np.flatnonzero(np.diff(system.indptr) <= max(10 * np.sqrt(size), 16))
    if not len(thin):
        return size**2 / 2
    part = system[thin][:, thin].tocsr()
    order = csgraph.reverse_cuthill_mckee(part, symmetric_mode=True)
    entries = part[order][:, order].tocoo()
    reach = np.zeros(len(thin))
    np.maximum.at(reach, entries.row, entries.row - entries.col)
    return float(reach.sum()) + (size - len(thin)) * size
