"""Why another program's coefficients may miss ours by more than their rounding."""

import numpy as np

from ridgemodels.compat._inputs import means, raw_lengths
from ridgemodels.compat._printed import Printed
from ridgemodels.core.blocks import Array, Source, blocks
from ridgemodels.core.linalg import column_lengths
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.design.build import Design
from ridgemodels.fitting.prepared import Prepared

# Single precision moves a number by at most 2⁻²⁴ of itself, with a standard deviation of at most
# 0.58 of that. Three times the bound is thus over five standard deviations.
_SINGLE = 3 * 2.0**-24
# By default glmnet stops once no standardized coefficient moves further than this in a sweep.
_LAST_STEP = np.sqrt(1e-7)
# Its default path falls by 10⁴ in 99 steps. This is t(1 − t)(Δk/k)² midway between two of them.
_INTERPOLATION = (10 ** (4 / 99) - 1) ** 2 / 4
_MOST_SLOPES = 200  # more than anyone pastes, and few enough for a dense linear programme
_MOST_CELLS = 10_000_000


def inexact_squares(design: Design) -> Array:
    """Return the mean square of each column of ``[X y]``, or 0 if a float holds it exactly."""
    moments, lengths = design.moments, raw_lengths(design)[1:]
    if moments.absorbed:
        lengths = np.maximum(lengths, moments.absorbed.sizes)
    return lengths**2 / moments.nobs * (design.rows.reduce(_inexact_columns) > 0)


def single_precision_reach(prepared: Prepared, k: float, places: Array, squares: Array) -> Array:
    """Return how far these coefficients of ``[1, X]`` may move if the data are stored as floats.

    To first order they move by ``(X'X + k)⁻¹[X'(dy − dX β) + dX'e]``. The change in a column's
    scale leaves the size of the second term as it is. `squares` are `inexact_squares`.
    """
    problem, width = prepared.problem, len(prepared.labels)
    if len(places) * width > _MOST_CELLS:
        return np.zeros(len(places))
    shrinkage = Shrinkage.ridge(problem.spectrum, k)
    contrasts = problem.unit_contrasts(places)
    loads = problem.load(contrasts) * problem.pad(shrinkage.f)
    inverse = problem.loadings @ loads.T  # these columns of (X'X + k)⁻¹
    if k:
        inverse += problem.lift(problem.unseen(contrasts).T) / k
    slopes = problem.params(shrinkage.f)[1:]
    through_fit = np.sum(loads**2, axis=1) * (squares @ np.r_[slopes**2, 1.0])
    through_residuals = squares[:-1] @ inverse[1:] ** 2 * shrinkage.ssr
    return _SINGLE * np.sqrt(through_fit + through_residuals)


def _inexact_columns(rows: Source) -> Array:
    """Say which columns of ``[X y]`` hold more than whole numbers that a float keeps exactly."""
    found = np.zeros(rows.width, dtype=bool)
    for _, block in blocks(rows, np.zeros(rows.width), weighted=False):
        values = block[:, -rows.width :]
        found |= ((values != np.round(values)) | (np.abs(values) > 2**24)).any(axis=0)
    return found


def stopped_early(prepared: Prepared, printed: Printed) -> tuple[float, float] | None:
    """Return the range of k at which glmnet's default could stop at these values, if any.

    glmnet updates one standardized coefficient at a time (Friedman, Hastie and Tibshirani 2010).
    So when it stops, equation j of ``(R + k)b = c`` is off only by the last steps δ of the later
    coefficients: ``c − (R + k)b = Uδ``, for U the upper triangle of the correlations R. Whether
    small enough steps and roundings exist is a linear programme.

    `prepared` has the correlation scaling and a free intercept.
    """
    from scipy.optimize import linprog

    problem, moments = prepared.problem, prepared.moments
    p = len(prepared.design.columns)
    if not 2 <= p <= _MOST_SLOPES:
        return None
    values, tolerances = np.zeros((2, p + 1))
    values[printed.places], tolerances[printed.places] = printed.values, printed.tolerances
    if not tolerances[1:].all():
        return None
    lengths = column_lengths(moments.factor[1:, 1:])
    standardized = moments.factor[1:, 1:] / lengths
    both = standardized.T @ standardized
    corr, units, factors = both[:p, :p], lengths[:p] / lengths[p], problem.penalty.factors[1:]
    b, rounding = values[1:] * units, tolerances[1:] * units
    gap, pull = both[:p, p] - corr @ b, factors * b
    if not pull.any():
        return None
    k = max(gap @ pull / (pull @ pull), _LAST_STEP**2)  # near enough for the small terms
    system = corr + np.diag(k * factors)
    bend = -(k**2) * factors * np.linalg.lstsq(system, pull)[0]

    # The unknowns are the roundings and the steps as shares of their limits, the share of the
    # bend that reading between two points of a path leaves out, and k. All are in last steps.
    effects = [system * rounding / _LAST_STEP, np.triu(corr, 1), bend * _INTERPOLATION / _LAST_STEP]
    equations, targets = np.column_stack([*effects, pull]), gap / _LAST_STEP
    limits = [(-1, 1)] * (2 * p) + [(0, 1), (0, None)]
    rows, bounds = None, None
    if tolerances[0]:  # the intercept is ȳ − x̄'β, however early glmnet stops
        centre = means(prepared.design)
        moves = np.r_[centre[:p] * tolerances[1:], np.zeros(p + 2)]
        miss = centre[p] - centre[:p] @ values[1:] - values[0]
        size = np.abs(moves).sum() + tolerances[0]
        rows, bounds = (
            np.array([moves, -moves]) / size,
            (tolerances[0] + np.array([miss, -miss])) / size,
        )
    last = np.eye(1, 2 * p + 2, 2 * p + 1)[0]
    ends = [linprog(sign * last, rows, bounds, equations, targets, limits) for sign in (1, -1)]
    if not all(end.success for end in ends):
        return None
    return ends[0].x[-1] * _LAST_STEP, ends[1].x[-1] * _LAST_STEP
