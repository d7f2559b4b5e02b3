"""Solve a large, sparse, singular system ``S a = r`` by preconditioned conjugate gradients."""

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
_DAMPING = 1e-10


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

    def by_diagonal(residual: Array) -> Array:
        return inverse * residual

    solved, residual = np.zeros_like(target), target.copy()
    if _descend(times, by_diagonal, unsettled, solved, residual, QUICK_STEPS):
        return solved
    system = matrix().tocsc()
    precondition = _factored(system, totals) if _envelope(system) <= FACTOR_CELLS else by_diagonal
    if _descend(system.dot, precondition, unsettled, solved, residual, MOST_STEPS):
        return solved
    raise refusal(
        f"The solver that absorbs the effects did not converge in {MOST_STEPS:,} steps, as happens "
        "when very few rows link their levels",
        "Absorb fewer effects, or keep the best connected part of the panel.",
    )


def _descend(
    times: Operator,
    precondition: Operator,
    unsettled: Operator,
    solved: Array,
    residual: Array,
    steps: int,
) -> bool:
    """Improve `solved` and its `residual` in place, and say whether all columns converged."""
    direction, before = np.zeros_like(solved), np.ones(solved.shape[1])
    for _ in range(steps):
        active = unsettled(residual)
        if not active.any():
            return bool(np.isfinite(solved).all())
        slope = precondition(residual)
        size = np.where(active, np.einsum("ij,ij->j", residual, slope), 0.0)
        direction = np.where(active, slope + size / before * direction, 0.0)
        moved = times(direction)
        curvature = np.einsum("ij,ij->j", direction, moved)
        length = size / np.where(curvature > 0, curvature, np.inf)
        solved += length * direction
        residual -= length * moved
        before = np.where(size > 0, size, 1.0)
    return False


def _factored(system: Any, totals: Array) -> Operator:
    """Return nearly an inverse of S, which is singular, so its diagonal is raised a little."""
    damped = (system + sparse.diags_array(_DAMPING * totals)).tocsc()
    return splu(damped, "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve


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
