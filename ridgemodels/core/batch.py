"""Refit many resamples of rows at once.

Rows are taken in the full sample's orthonormal basis, where a resample's cross-product is near
the identity however collinear the data are, so solving with it loses no accuracy. Replicates run
along the last axis, which turns each step of a small factorization into one vector operation.
"""

from collections.abc import Callable

import numpy as np

from ridgemodels.core.batch_rules import Spectra
from ridgemodels.core.blocks import Array
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import goodness
from ridgemodels.core.solution import Solution

# A resample with a pivot below this is nearly singular, and is left to an exact refit.
WEAK = 1e-6
_PRODUCT_CELLS = 1 << 19
_WIDEST = 120
# Down to this ratio of singular values, the eigenvalues of a cross-product keep ten digits.
_GRAM_RATIO = 2e-3

# Each resample's shrinkage factors, or NaN for one that is left to an exact refit.
Shrink = Callable[[Spectra], Array]


def cross_products(rows: Array, counts: Array) -> Array:
    """Return ``Σ_i counts[b, i] rows[i] rows[i]'`` for each b, by matrix products."""
    size = rows.shape[1]
    upper, lower = np.triu_indices(size)
    step = max(_PRODUCT_CELLS // len(upper), 64)
    packed = np.zeros((len(upper), len(counts)))
    for start in range(0, len(rows), step):
        columns = np.ascontiguousarray(rows[start : start + step].T)
        products, at = np.empty((len(upper), columns.shape[1])), 0
        for j in range(size):
            np.multiply(columns[j:], columns[j], out=products[at : at + size - j])
            at += size - j
        packed += products @ counts[:, start : start + step].astype(float).T
    place = np.empty((size, size), dtype=int)
    place[upper, lower] = place[lower, upper] = np.arange(len(upper))
    return packed[place]


def can_batch(solution: Solution, common: bool) -> bool:
    """Whether `refit_counts` can stand in for exact refits, at a `common` k or otherwise."""
    problem = solution.problem
    regular = solution.unrestricted and not (problem.deficient or problem.free_deficient)
    if not (regular and problem.spectrum.df and problem.spectrum.rank):
        return False
    if len(problem.scaled_columns) > _WIDEST:
        return False
    # Other estimators take a plain SVD of each resample, which needs fair conditioning.
    return common or problem.singular[-1] > 1e-6 * problem.singular[0]


def solvable(solution: Solution) -> bool:
    """Whether the fit has one finite k, which needs no decomposition."""
    return solution.common_k is not None and solution.common_k < 1e100


def refit_counts(
    solution: Solution, shrink: Shrink | None, rows: Array, counts: Array
) -> tuple[Array, Array, Array]:
    """Centre, scale and fit each resample. `rows` holds coordinates, then the OLS residual.

    Any columns before those are a basis of effects, which each resample absorbs anew.
    With no `shrink`, each gets the fit's common k. Returns the reported coefficients, the GoF, and
    which replicates need an exact refit instead.
    """
    problem = solution.problem
    offset, skip = problem.spectrum.unpenalized, int(problem.penalty.centred)
    gram, nobs = cross_products(rows, counts), counts.sum(axis=1)
    weak = np.zeros(len(counts), dtype=bool)
    effects = len(gram) - len(problem.coordinates) - 1
    _eliminate(gram, range(effects), weak)
    gram = gram[effects:, effects:]
    _eliminate(gram, range(skip), weak)
    columns = problem.column_coordinates()
    squares = _quadratic_forms(columns.T, gram[skip:-1, skip:-1])
    floor = WEAK * np.sum(columns**2, axis=0)[:, None]
    weak |= (squares < floor).any(axis=0)
    divisors = problem.divisors(problem.scaled_columns)
    lengths = np.sqrt(np.maximum(squares, floor)).T * divisors
    stretch = problem.penalty.scales(lengths, nobs[:, None]) / divisors
    stretch = stretch[:, problem.penalized - problem.penalty.first]
    _eliminate(gram, range(skip, offset), weak)
    reduced = gram[offset:, offset:]
    total = _quadratic_forms(np.r_[problem.response_coordinates, 1.0][None], reduced)[0]
    weak |= total < WEAK * problem.spectrum.total
    if shrink is None:
        kept = _solve(solution, reduced, stretch, weak)
    else:
        kept = _decompose(problem, shrink, reduced, stretch, total, weak)

    # The residual in the basis: what the fit leaves of each coordinate, then the OLS residual.
    left = np.ones(gram.shape[1:])
    left[offset:-1] = problem.coordinates[offset:, None] - kept
    for j in reversed(range(offset)):
        left[j] = -np.einsum("ib,ib->b", gram[j, j + 1 :], left[j + 1 :]) / gram[j, j]
    ssr = np.einsum("ib,ib->b", np.einsum("ijb,jb->ib", reduced, left[offset:]), left[offset:])
    fitted = np.vstack([problem.coordinates[:offset, None] - left[:offset], kept])
    return reported_params(problem, fitted), goodness(ssr, total), weak


def reported_params(problem: Problem, fitted: Array) -> Array:
    """Return a row of reported coefficients for each column of `fitted` coordinates."""
    params = problem.lift(problem.prior)[:, None] + problem.loadings @ fitted
    return problem.report_params(params).T


def _outer_rows(vectors: Array) -> Array:
    return (vectors[:, :, None] * vectors[:, None, :]).reshape(len(vectors), -1)


def _quadratic_forms(vectors: Array, gram: Array) -> Array:
    return _outer_rows(vectors) @ gram.reshape(-1, gram.shape[-1])


def _eliminate(gram: Array, pivots: range, weak: Array) -> None:
    """Partial out leading coordinates in place, leaving their rows for back substitution."""
    for j in pivots:
        weak |= gram[j, j] < WEAK
        gram[j, j, weak] = np.inf
        gram[j + 1 :, j + 1 :] -= gram[j + 1 :, j, None] * (gram[j, j + 1 :] / gram[j, j])


def _cholesky(matrix: Array, weak: Array) -> Array:
    """Factor in place into the lower triangle; an extra last row comes out forward-solved."""
    for j in range(matrix.shape[1]):
        floor = WEAK * np.maximum(matrix[j, j], 1.0)
        matrix[j:, j] -= np.einsum("ikb,kb->ib", matrix[j:, :j], matrix[j, :j])
        weak |= matrix[j, j] < floor
        matrix[j:, j, weak] = np.eye(len(matrix) - j, 1)
        matrix[j:, j] /= np.sqrt(matrix[j, j])
    return matrix


def _solve(solution: Solution, reduced: Array, stretch: Array, weak: Array) -> Array:
    """A common k needs only the normal equations, with the penalty on the resample's scale."""
    problem = solution.problem
    rank = problem.spectrum.rank
    system = np.empty((rank + 1, rank, len(weak)))
    penalty = _outer_rows(problem.vectors / problem.singular).T * solution.common_k
    np.matmul(penalty, (stretch**2).T, out=system[:rank].reshape(rank * rank, -1))
    system[:rank] += reduced[:rank, :rank]
    target = np.r_[problem.coordinates[problem.spectrum.unpenalized :], 1.0]
    system[rank] = np.einsum("i,ijb->jb", target, reduced[:, :rank])
    lower = _cholesky(system, weak)
    kept = lower[rank]
    for j in reversed(range(rank)):
        kept[j] -= np.einsum("ib,ib->b", lower[j + 1 : rank, j], kept[j + 1 :])
        kept[j] /= lower[j, j]
    return kept


def _decompose(
    problem: Problem, shrink: Shrink, reduced: Array, stretch: Array, total: Array, weak: Array
) -> Array:
    """Factors that differ by component or by resample need each resample's own eigenvectors."""
    spectrum = problem.spectrum
    rank, offset = spectrum.rank, spectrum.unpenalized
    lower = _cholesky(reduced[:, :rank].copy(), weak)
    rss = reduced[-1, -1] - np.sum(lower[rank] ** 2, axis=0)
    weak |= rss < WEAK * spectrum.rss
    upper = np.triu(lower[:rank].T)
    design = (problem.vectors * problem.singular).T
    response = upper @ problem.coordinates[offset:] + lower[rank].T
    upper[weak] = np.eye(rank)
    scaled = upper @ design / stretch[:, None, :]
    if problem.singular[-1] > _GRAM_RATIO * problem.singular[0]:
        values, vectors = np.linalg.eigh(scaled.transpose(0, 2, 1) @ scaled)
        values, right = values[:, ::-1], vectors.transpose(0, 2, 1)[:, ::-1]
        weak |= values[:, -1] < (_GRAM_RATIO / 5) ** 2 * values[:, 0]
        values[weak] = spectrum.eigenvalues
        coef = np.einsum("bji,bi->bj", right, np.einsum("bij,bi->bj", scaled, response)) / values
    else:
        left, singular, right = np.linalg.svd(scaled)
        values, coef = singular**2, np.einsum("bij,bi->bj", left, response) / singular
    rss = np.where(weak, spectrum.rss, rss)
    factors = shrink(Spectra.like(spectrum, coef, eigenvalues=values, rss=rss, total=total))
    weak |= np.isnan(factors).any(axis=1)
    return design @ (np.einsum("bj,bji->bi", factors * coef, right) / stretch).T
