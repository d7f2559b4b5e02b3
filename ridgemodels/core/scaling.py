"""The first step toward the working problem: centre, scale and mix the columns."""

from functools import cached_property

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core import rounding
from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import RANK_TOLERANCE, Stretched, column_lengths
from ridgemodels.core.moments import OVERFLOW, SPANNED, Moments
from ridgemodels.core.penalty import Penalty
from ridgemodels.core.rotation import Rotation, Turn


class ScaledColumns:
    """Each column's origin, length, divisor and role. Vectors run over ``[1, X]``.

    A penalty matrix replaces its columns by mixes of them (see `rotation`): `penalized`, `free`
    and `prior` then speak of the mixes. So outside `core`, ask by column through `on_scale`,
    `divisors` and the ``…_columns`` positions.
    """

    def __init__(self, moments: Moments, penalty: Penalty) -> None:
        self.penalty, self._nobs = penalty, moments.nobs
        size, first = len(moments.shift), penalty.first
        self.origin = moments.shift if penalty.centred else np.zeros(size)
        data = moments.factor[1:, 1:] if penalty.centred else moments.about(self.origin)[:, first:]
        # These three have y last.
        means = np.append(0.0, moments.offset) if penalty.centred else np.zeros(size + 1)
        levels = moments.root_weight * np.abs(np.append(0.0, self.origin) + means)
        lengths = np.append(np.zeros(first), column_lengths(data))
        _check_range(lengths, moments.shift)

        flat = lengths <= rounding.FLAT * levels
        self.constant_by_rounding = np.flatnonzero((flat & (lengths > 0))[:-1])
        lengths[flat] = 0.0
        self.flat_response = bool(flat[-1])
        self.lengths = lengths[:-1]
        self.scales = np.append(np.ones(first), penalty.scales(lengths[first:-1], moments.nobs))
        self.scaled_columns = np.arange(first, size)  # all but a free or absent intercept
        self.constant = self.scaled_columns[flat[first:-1]]

        errors, sizes = _rounding_errors(lengths, levels, moments)
        self.rounding_shares = errors[:-1] / np.where(self.lengths > 0, self.lengths, 1.0)
        sizes = sizes[:-1] / self.scales
        x = Stretched(data[:, :-1], ~flat[first:-1] / self.scales[first:])
        turns = [
            Turn.of(block, x.take(block.columns - first), RANK_TOLERANCE * sizes[block.columns])
            for block in penalty.blocks
            if self.lengths[block.columns].any()
        ]
        self._rotation = rotation = Rotation(turns, size)
        self._sizes = rotation.mix_sizes(sizes)
        self._errors = np.append(rotation.mix_sizes(errors[:-1] / self.scales), errors[-1])
        self._means = rotation.mix(means[:-1] / self.scales)
        self.penalized, self.free = (
            self.scaled_columns[role[first:]] for role in rotation.roles(penalty.factors)
        )
        self.prior = self.to_scaled(penalty.prior)
        # The working columns and response, which each later step takes over.
        self._working = Stretched(rotation.mix(x.dense())) if turns else x, data[:, -1]

    @cached_property
    def penalized_columns(self) -> Array:
        return self._rotation.touching(self.penalized)

    @cached_property
    def free_columns(self) -> Array:
        """The scaled columns that are not penalized."""
        return self.scaled_columns[self.penalty.factors[self.scaled_columns] == 0]

    @property
    def prior_columns(self) -> Array:
        """The columns that shrink toward something other than 0."""
        columns = self.penalized_columns
        return columns[self.penalty.prior[columns] != 0]

    def divisors(self, columns: Array | slice) -> Array:
        """Return what these columns of ``[1, X]`` are divided by."""
        return self.scales[columns]

    def on_scale(self, coefficients: Array, columns: Array) -> Array:
        """Return these rows of centred `coefficients`, for the columns as scaled."""
        return (coefficients[columns].T * self.scales[columns]).T

    def to_mixes(self, coefficients: Array) -> Array:
        """Return centred `coefficients` for the columns as scaled, and then mixed."""
        return self._rotation.to_mixes((coefficients.T * self.scales).T)

    def to_scaled(self, coefficients: Array) -> Array:
        """Return the penalized ones of `to_mixes`, whose squared length is what k multiplies."""
        return self.to_mixes(coefficients)[self.penalized]

    def _to_data(self, mixed: Array) -> Array:
        """Undo `to_mixes`, in place."""
        by_column = self._rotation.to_columns(mixed).T
        by_column /= self.scales
        return mixed

    def report(self, coefficients: Array) -> Array:
        """Move the intercept (first along axis 0) from `origin` to zero."""
        out = coefficients.copy()
        out[0] -= self.origin[:-1] @ coefficients[1:]
        return out

    def report_params(self, params: Array) -> Array:
        """As `report`, for estimates, whose intercept also lacks the response's origin."""
        out = self.report(params)
        out[0] += self.origin[-1]
        return out

    def about_origin(self, contrasts: Array) -> Array:
        """Turn rows that multiply reported coefficients into rows that multiply ours."""
        return contrasts - contrasts[:, :1] * np.append(0.0, self.origin[:-1])

    def unit_contrasts(self, columns: Array) -> Array:
        """Return the rows, `about_origin`, that pick out these reported coefficients."""
        contrasts = np.zeros((len(columns), len(self.scales)))
        contrasts[np.arange(len(columns)), columns] = 1.0
        return self.about_origin(contrasts)


def _check_range(lengths: Array, shift: Array) -> None:
    sizes = np.maximum(lengths[1:], np.abs(shift))
    if not np.isfinite(lengths).all() or ((sizes > 0) & (sizes < 1e-150)).any():
        raise RidgeError(OVERFLOW)


def _rounding_errors(lengths: Array, levels: Array, moments: Moments) -> tuple[Array, Array]:
    """Return the length of each column's rounding error, and the size that its rank is judged by.

    `levels` are the lengths of the means: far from 0, a column's own rounding outweighs that of
    the arithmetic.
    """
    stored = rounding.STORED * levels * (lengths > 0)
    errors = rounding.COMPUTED * lengths + stored
    if moments.absorbed:
        errors[1:-1] += rounding.COMPUTED * moments.absorbed.sizes[:-1] * (lengths[1:-1] > 0)
        errors[-1] += SPANNED * moments.absorbed.sizes[-1]
    return errors, np.maximum(lengths, stored / RANK_TOLERANCE)
