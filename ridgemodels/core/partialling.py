"""The second step toward the working problem: take the unpenalized columns out of the rest."""

from functools import cached_property

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import RANK_TOLERANCE, Stretched, column_lengths, ranked_svd
from ridgemodels.core.moments import Moments
from ridgemodels.core.penalty import Penalty
from ridgemodels.core.scaling import ScaledColumns


class PartialledColumns(ScaledColumns):
    """Scaled columns, with how the unpenalized coefficients follow the penalized ones."""

    def __init__(self, moments: Moments, penalty: Penalty) -> None:
        super().__init__(moments, penalty)
        self._response_length = float(np.linalg.norm(self._working[1]))
        self._live = self._sizes[self.penalized] > 0
        self.free_vectors = self._free_coordinates = np.zeros((0, 0))
        self._free_loadings, self._free_part = np.zeros((len(self.scales), 0)), np.zeros(0)
        self._overlap = np.zeros((0, len(self.penalized)))
        if len(self.penalized) < len(self.scaled_columns):
            self._partial_out()
        if penalty.centred:
            level = np.eye(len(self.scales), 1) / moments.root_weight
            self._free_loadings = np.hstack([level, self._free_loadings])
            self._free_part = np.append(moments.root_weight * moments.offset[-1], self._free_part)

    def _partial_out(self) -> None:
        (x, y), first = self._working, self.penalty.first
        basis, singular, right = ranked_svd(x.take(self.free - first), self._sizes[self.free])
        self.free_vectors = right.matrix
        self._free_coordinates = (self.free_vectors * singular).T
        solve = self.free_vectors / singular
        loadings = np.zeros((len(self.scales), len(singular)))
        loadings[self.free] = solve
        self._free_loadings = self._to_data(loadings)
        self._free_loadings[0] -= self._means[self.free] @ solve

        rest = x.take(self.penalized - first)
        self._overlap, self._free_part = basis.T @ rest, basis.T @ y
        rest -= basis @ self._overlap
        inherited = self._errors[self.free] @ np.abs(solve @ self._overlap)
        own = np.maximum(RANK_TOLERANCE * self._sizes[self.penalized], self._errors[self.penalized])
        self._live = column_lengths(rest) > own + inherited
        rest[:, ~self._live] = 0.0
        self._working = Stretched(rest), y - basis @ self._free_part

    @cached_property
    def inert(self) -> Array:
        """The columns that are constant, or that unpenalized ones span: no fit moves them."""
        moving = np.append(self.penalized[self._live], self.free[self._sizes[self.free] > 0])
        return np.delete(self.scaled_columns, self._rotation.touching(moving) - self.penalty.first)

    @property
    def free_deficient(self) -> bool:
        """Whether the unpenalized columns are dependent, which no k can mend."""
        return self.free_vectors.shape[1] < len(self.free)

    @cached_property
    def unidentified(self) -> Array:
        """The unpenalized columns that depend on one another, and an intercept that they move."""
        if not self.free_deficient:
            return np.zeros(0, dtype=int)
        columns = np.setdiff1d(self._dependent(self.free, self.free_vectors), self.inert)
        if not (len(columns) and self.penalty.centred):
            return columns
        intercept = self.unit_contrasts(np.array([0]))
        return np.r_[0, columns] if self.inestimable(intercept)[0] else columns

    def inestimable(self, contrasts: Array) -> Array:
        """Say which contrasts change along a dependence among the unpenalized columns."""
        if not self.free_deficient:
            return np.zeros(len(contrasts), dtype=bool)
        level = contrasts[:, :1] * self.penalty.centred
        mixed = self._rotation.mix(contrasts / self.scales) - level * self._means
        own = (mixed * (self._sizes > 0))[:, self.free]
        stray = own - own @ self.free_vectors @ self.free_vectors.T
        typical = np.abs(level) * self._sizes[self.free] / np.sqrt(self._nobs)
        size = np.abs(own) + typical + 1e-4 * np.abs(own).max(axis=1, keepdims=True)
        return (np.abs(stray) > 1e-8 * size).any(axis=1)

    def _dependent(self, mixes: Array, vectors: Array) -> Array:
        """Return the columns in an exact dependence among `mixes`, whose rows `vectors` span."""
        basis, sizes = vectors, self._sizes[mixes]
        if sizes.max(initial=0) > 2 * sizes[sizes > 0].min(initial=np.inf):
            # Rescaled to unit-length columns, so that a column's units cannot hide it.
            basis = np.linalg.qr(vectors / np.maximum(sizes, 1e-300)[:, None])[0]
        return self._rotation.touching(mixes[np.einsum("ij,ij->i", basis, basis) < 1 - 1e-10])

    @cached_property
    def _spill(self) -> tuple[Array, Array]:
        """The columns with an unpenalized part, and how it moves per unit of a scaled one."""
        skip, rows = int(self.penalty.centred), self._rotation.touching(self.free)
        rows = np.append(0, rows) if skip else rows
        spill = -self._free_loadings[rows, skip:] @ self._overlap
        spill[:skip] -= self._means[self.penalized]
        return rows, spill

    def lift(self, scaled: Array) -> Array:
        """Carry columns of scaled, penalized coefficients to coefficients of ``[1, X]``."""
        out = np.zeros((len(self.scales), *scaled.shape[1:]))
        out[self.penalized] = scaled
        rows, spill = self._spill
        self._to_data(out)[rows] += spill @ scaled
        return out

    def pull(self, contrasts: Array) -> Array:
        """Return ``contrasts @ lift(I)`` without forming the identity."""
        rows, spill = self._spill
        direct = self._rotation.mix(contrasts / self.scales)[:, self.penalized]
        return direct + contrasts[:, rows] @ spill
