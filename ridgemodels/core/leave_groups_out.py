"""Leave out each of many small groups with no refit, the scaling held as in all rows.

A group's held-out errors are ``(I − H_gg)⁻¹ e_g``. As for one row, both factors are built up from
least squares by terms in ``1 − f``, so they stay accurate where least squares fits a group exactly.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridgemodels.core.blocks import Array, Source
from ridgemodels.core.groups import equal_sized
from ridgemodels.core.leave_one_out import EXACT_FIT
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import ridge_factors

_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class _Stack:
    """Groups of one size. `members` has a line of row numbers for each.

    `rows` are their coordinates and residuals, mixed by `turn` so that least squares' ``I − H_gg``
    is the diagonal matrix of `gaps`. A mix that it fits exactly has a gap and residual of 0.
    """

    members: Array
    turn: Array
    rows: Array
    gaps: Array

    @classmethod
    def of(cls, members: Array, all_rows: Array) -> "_Stack":
        rows, basis = all_rows[members], None
        if rows.shape[1] > rows.shape[2]:
            basis, rows = np.linalg.qr(rows)
        hat, turn = np.linalg.eigh(rows[..., :-1] @ rows[..., :-1].transpose(0, 2, 1))
        rows, inexact = turn.transpose(0, 2, 1) @ rows, 1 - hat > EXACT_FIT
        rows[..., -1] *= inexact
        return cls(members, turn if basis is None else basis @ turn, rows, (1 - hat) * inexact)


class GroupsLeftOut:
    """The `FoldErrors` of the groups that `cells` numbers. `advance` counts groups evaluated."""

    def __init__(
        self, source: Source, problem: Problem, cells: Array, advance: Callable[[int], object]
    ) -> None:
        self._problem, self._cells, self._advance = problem, cells, advance
        rows = problem.row_coordinates(source)
        width = max(rows.shape[1], 64)
        stacks = equal_sized(cells, lambda size: _CELLS_AT_ONCE // (size**2 * width))
        self._stacks = [_Stack.of(members, rows) for _, members in stacks]
        weights = np.ones(source.nobs) if source.weights is None else source.weights
        self.weights = np.concatenate([weights[each.members].sum(axis=1) for each in self._stacks])
        self.span = problem.spectrum.eigenvalues[[0, -1]]

    def needed(self, *, unpenalized: bool) -> Array:
        """Return the groups without which all the columns, or the unpenalized ones, lose rank."""
        found = [np.zeros(0, dtype=int)]
        for stack in self._stacks:
            exact = np.flatnonzero((stack.gaps == 0).any(axis=1))
            if unpenalized and len(exact):
                free = stack.rows[exact, :, : self._problem.spectrum.unpenalized]
                hat = np.linalg.eigvalsh(free @ free.transpose(0, 2, 1))[:, -1]
                exact = exact[1 - hat <= EXACT_FIT]
            found.append(self._cells[stack.members[exact, 0]])
        return np.sort(np.concatenate(found))

    def squares(self, ks: Array, with_slope: bool) -> tuple[Array, Array]:
        sums, slope = [], np.zeros(len(ks))
        for stack, errors, slopes in self._errors(ks, with_slope):
            sums.append(np.einsum("igk,igk->gk", errors, errors))
            if with_slope:
                slope += 2 * np.einsum("igk,igk->k", errors, slopes)
            self._advance(len(stack.members))
        return np.concatenate(sums), slope

    def by_row(self, ks: Array) -> Array:
        """Return each row's weighted held-out residual, with a column per k."""
        out = np.empty((len(self._cells), len(ks)))
        for stack, errors, _ in self._errors(ks, with_slope=False):
            out[stack.members] = stack.turn @ errors.transpose(1, 0, 2)
        return out

    def _errors(self, ks: Array, with_slope: bool) -> Iterator[tuple[_Stack, Array, Any]]:
        """Yield each stack with its errors, and their slopes in log k: by mix, group and k."""
        spectrum = self._problem.spectrum
        # An exact fit's error at k = 0 is a limit, which so small a k gives to rounding error.
        f, g = ridge_factors(spectrum.eigenvalues[:, None], np.maximum(ks, 1e-20 * self.span[1]))
        signal = self._problem.coordinates[spectrum.unpenalized :, None]
        for stack in self._stacks:
            rows = np.ascontiguousarray(stack.rows.transpose(1, 0, 2))
            shrunk = np.ascontiguousarray(rows[..., spectrum.unpenalized : -1])
            gaps = np.empty((len(rows), *rows.shape[:2], len(ks)))
            for at, row in enumerate(shrunk):  # the upper triangle is all that is read
                gaps[at, at:] = _times(row * shrunk[at:], g)
                gaps[at, at] += stack.gaps[:, at, None]
            upper = _eliminated(gaps)
            errors = _solved(upper, rows[..., -1:] + _times(shrunk, signal * g))
            if not with_slope:
                yield stack, errors, None
                continue
            left = signal - shrunk.transpose(1, 2, 0) @ errors.transpose(1, 0, 2)
            pull = shrunk.transpose(1, 0, 2) @ (left * (f * g))
            yield stack, errors, _solved(upper, np.ascontiguousarray(pull.transpose(1, 0, 2)))


def _times(stack: Array, matrix: Array) -> Array:
    """Return ``stack @ matrix`` by one call of BLAS."""
    return (stack.reshape(-1, len(matrix)) @ matrix).reshape(*stack.shape[:-1], -1)


def _eliminated(matrices: Array) -> Array:
    """Reduce positive definite matrices, on the first two axes, to upper triangles in place.

    LAPACK would take them one at a time, and for a few rows the call costs more than the work.
    """
    for at in range(1, len(matrices)):
        ratios = matrices[:at, at] / np.einsum("iigk->igk", matrices[:at, :at])
        matrices[at, at:] -= np.einsum("igk,ijgk->jgk", ratios, matrices[:at, at:])
    return matrices


def _solved(upper: Array, values: Array) -> Array:
    """Solve ``U' diag(U)⁻¹ U x = values`` in place, for U from `_eliminated`."""
    for at in range(len(upper)):
        values[at] -= np.einsum("igk,igk->gk", upper[:at, at], values[:at])
        values[at] /= upper[at, at]
    for at in reversed(range(len(upper) - 1)):
        later = np.einsum("jgk,jgk->gk", upper[at, at + 1 :], values[at + 1 :])
        values[at] -= later / upper[at, at]
    return values
