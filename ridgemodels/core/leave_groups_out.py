"""Leave out each of many small groups with no refit, the scaling held as in all rows.

A group's held-out errors are ``(I − H_gg)⁻¹ e_g``. As for one row, both factors are built up from
least squares by terms in ``1 − f``, so they stay accurate where least squares fits a group exactly.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ridgemodels.core.blocks import Array, Source, times
from ridgemodels.core.folds import CELLS_AT_ONCE
from ridgemodels.core.leave_one_out import EXACT_FIT
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import ridge_factors


class GroupsLeftOut:
    """The `FoldErrors` of the groups that `cells` numbers. `advance` counts groups evaluated."""

    def __init__(
        self, source: Source, problem: Problem, cells: Array, advance: Callable[[int], object]
    ) -> None:
        self._problem, self._advance = problem, advance
        self._rows = times(source, problem.origin, problem.row_basis(problem.least_squares))
        order, sizes = np.argsort(cells, kind="stable"), np.bincount(cells)
        starts = np.cumsum(sizes) - sizes
        self._members = []  # the rows of groups of one size, a group to a line
        for size in np.unique(sizes[sizes > 0]).tolist():
            members = order[starts[sizes == size, None] + np.arange(size)]
            step = max(CELLS_AT_ONCE // (size**2 * max(self._rows.shape[1], 16)), 1)
            self._members += np.split(members, range(step, len(members), step))
        weights = np.ones(source.nobs) if source.weights is None else source.weights
        self.weights = np.concatenate([weights[members].sum(axis=1) for members in self._members])
        self.span = problem.spectrum.eigenvalues[[0, -1]]

    def identified(self) -> bool:
        """Whether least squares without any one group still determines every component."""
        for members in self._members:
            coordinates = self._rows[members, :-1]
            hat = coordinates @ coordinates.transpose(0, 2, 1)
            # The trace bounds the largest eigenvalue, and is far cheaper.
            suspect = hat[np.einsum("gii->g", hat) > 0.99]
            if len(suspect) and np.linalg.eigvalsh(suspect).max() > 1 - np.sqrt(EXACT_FIT):
                return False
        return True

    def squares(self, ks: Array) -> tuple[Array, Array]:
        sums, slope = [], np.zeros(len(ks))
        for members, errors, slopes in self._errors(ks):
            sums.append(np.einsum("igk,igk->gk", errors, errors))
            slope += 2 * np.einsum("igk,igk->k", errors, slopes)
            self._advance(len(members))
        return np.concatenate(sums), slope

    def by_row(self, ks: Array) -> Array:
        """Return each row's weighted held-out residual, with a column per k."""
        out = np.empty((len(self._rows), len(ks)))
        for members, errors, _ in self._errors(ks):
            out[members.T] = errors
        return out

    def _errors(self, ks: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield groups' rows, and their errors and slopes in log k: by member, group and k."""
        own = slice(self._problem.spectrum.unpenalized, None)
        f, g = ridge_factors(self._problem.spectrum.eigenvalues[:, None], ks)
        signal = self._problem.coordinates[own, None]
        for members in self._members:
            rows = self._rows[members.T]
            coordinates, residuals = rows[..., :-1], rows[..., -1:]
            shrunk = coordinates[..., own]
            pairs = shrunk[:, None] * shrunk
            gaps = np.eye(len(rows))[..., None] - np.einsum(
                "igc,jgc->ijg", coordinates, coordinates
            )
            root = _eliminated(gaps[..., None] + pairs @ g)
            errors = _solved(root, residuals + shrunk @ (signal * g))
            pull = np.einsum("ijgk,jgk->igk", pairs @ (f * g), errors)
            yield members, errors, _solved(root, shrunk @ (signal * f * g) - pull)


def _eliminated(matrices: Array) -> Array:
    """Reduce positive definite matrices, on the first two axes, to upper triangles in place.

    LAPACK would take them one at a time, and for a few rows the call costs more than the work.
    """
    for at in range(len(matrices) - 1):
        ratios = matrices[at, at + 1 :] / matrices[at, at]
        for row, ratio in enumerate(ratios, at + 1):
            matrices[row, row:] -= ratio * matrices[at, row:]
    return matrices


def _solved(upper: Array, values: Array) -> Array:
    """Solve ``U' diag(U)⁻¹ U x = values`` in place, for U from `_eliminated`."""
    for at in range(len(upper)):
        values[at] /= upper[at, at]
        values[at + 1 :] -= upper[at, at + 1 :] * values[at]
    for at in reversed(range(len(upper) - 1)):
        values[at] -= (
            np.einsum("jgk,jgk->gk", upper[at, at + 1 :], values[at + 1 :]) / upper[at, at]
        )
    return values
