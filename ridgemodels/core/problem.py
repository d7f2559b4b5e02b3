"""The working problem in canonical form: scaled, partialled and decomposed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core import rounding
from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import RANK_TOLERANCE, column_lengths, ranked_svd
from ridgemodels.core.moments import OVERFLOW, SPANNED, Moments
from ridgemodels.core.rotation import Block, Rotation, Turn
from ridgemodels.core.shrinkage import Spectrum

SCALINGS = ("correlation", "sd", "none")


@dataclass(frozen=True)
class Penalty:
    """How columns are scaled and penalized.

    `factors` and `prior` run over ``[1, X]``: the column of ones is always column 0, and it
    keeps a zero coefficient in a model without an intercept.
    """

    intercept: bool
    scaling: str
    factors: Array
    prior: Array
    blocks: tuple[Block, ...] = ()

    @property
    def centred(self) -> bool:
        return self.intercept and self.factors[0] == 0

    @property
    def first(self) -> int:
        """The first of ``[1, X]`` that is scaled: all but a free or absent intercept are."""
        return 0 if self.intercept and not self.centred else 1

    def scales(self, lengths: Array, nobs: int | Array) -> Array:
        """Return the divisors ``s_j √c_j`` of the scaled columns, given their lengths."""
        if self.scaling == "none":
            divisors = np.ones_like(lengths)
        else:
            spread = np.sqrt(np.maximum(nobs - 1, 1)) if self.scaling == "sd" else 1.0
            divisors = np.where(lengths > 0, lengths / spread, 1.0)
        for block in self.blocks:
            at = block.columns - self.first
            shared = np.sqrt(np.mean(divisors[..., at] ** 2, axis=-1, keepdims=True))
            divisors[..., at] = shared if block.divisors is None else block.divisors
        factors = self.factors[self.first :]
        return divisors * np.sqrt(np.where(factors > 0, factors, 1.0))


class Problem:
    """``X'X = ΓΛΓ'`` for the penalized columns, and the way back to the data's units.

    Values live in one of four systems:

    ===========  ====================================================================
    reported     coefficients of ``[1, X]``, with the usual intercept
    centred      coefficients of ``[1, X − origin]``, accurate for columns far from 0
    scaled       coefficients of the scaled, penalized columns, which k shrinks
    coordinates  along an orthonormal basis: unpenalized directions, then components
    ===========  ====================================================================

    A matrix maps coefficients one way, and contrasts (rows that multiply them) the other:

    ======================  ============  ==============
    Coefficients go         by            Contrasts back
    ======================  ============  ==============
    scaled → centred        `lift`        `pull`
    coordinates → centred   `loadings`    `load`
    centred → reported      `report`      `about_origin`
    ======================  ============  ==============

    A penalty matrix replaces its columns by mixes of them (see `rotation`): `penalized`, `free`,
    `prior` and `vectors` then speak of the mixes. So outside `core`, ask by column through
    `on_scale`, `divisors`, `column_vectors` and the ``…_columns`` positions.

    `distinct` counts the distinct rows, should an exact fit need explaining.
    """

    _free_loadings: Array
    distinct_rows: int | None = None  # if they had to be counted

    def __init__(
        self, moments: Moments, penalty: Penalty, distinct: Callable[[], int] | None = None
    ) -> None:
        self.penalty = penalty
        self.origin = moments.shift if penalty.centred else np.zeros(len(moments.shift))
        x, y, means = self._scale(moments)
        noise = rounding.COMPUTED * float(np.linalg.norm(y))
        response = moments.factor[1:, -1] if penalty.intercept else y
        absorbed = moments.absorbed
        tss = absorbed.tss if absorbed else float(response @ response)

        x, y, free_part = self._partial_out(x, y, means)
        if penalty.centred:
            level = np.eye(len(self.scales), 1) / moments.root_weight
            self._free_loadings = np.hstack([level, self._free_loadings])
            free_part = np.r_[moments.root_weight * moments.offset[-1], free_part]
        total = float(y @ y) if np.linalg.norm(y) > noise else 0.0
        if self.prior.any():
            y = y - x @ self.prior
            if not np.isfinite(column_lengths(y[:, None])[0]):
                raise RidgeError(
                    "The prior means are so large that they overflow. Check their units."
                )

        left, self.singular, self._right = ranked_svd(x, self._sizes[self.penalized] * self._live)
        projected = left.T @ y
        residual = y - left @ projected
        # A second step removes what U's own rounding left of the fit in the residual.
        missed = left.T @ residual
        projected, residual = projected + missed, residual - left @ missed
        rounding.even_out_ties(self.singular, projected, self._right, noise)
        self.coordinates = np.r_[free_part, projected]
        self.spectrum = Spectrum(
            eigenvalues=self.singular**2,
            coef=projected / self.singular,
            rss=float(residual @ residual),
            total=total,
            tss=tss,
            nobs=moments.nobs,
            unpenalized=len(free_part),
            constant=int(penalty.intercept or absorbed is not None),
            log_weights=moments.log_weights,
            absorbed=absorbed.rank if absorbed else 0,
        )
        if not self.spectrum.df or np.sqrt(self.spectrum.rss) <= self._residual_noise():
            self.spectrum = replace(self.spectrum, rss=0.0, repeats=self._repeats(distinct))

    def _scale(self, moments: Moments) -> tuple[Array, Array, Array]:
        """Return the scaled X and the response, and the means that centring took off X."""
        penalty, size, first = self.penalty, len(moments.shift), self.penalty.first
        data = moments.factor[1:, 1:] if penalty.centred else moments.about(self.origin)[:, first:]
        # Like every other column vector, these are padded to run over [1, X], here with y last.
        lengths = np.r_[np.zeros(first), column_lengths(data)]
        means = np.r_[0.0, moments.offset] if penalty.centred else np.zeros(size + 1)
        levels = moments.root_weight * np.abs(np.r_[0.0, self.origin] + means)
        sizes = np.maximum(lengths[1:], np.abs(moments.shift))
        if not np.isfinite(lengths).all() or ((sizes > 0) & (sizes < 1e-150)).any():
            raise RidgeError(OVERFLOW)
        self.constant_by_rounding = np.flatnonzero(
            ((lengths > 0) & (lengths <= rounding.FLAT * levels))[:-1]
        )
        lengths[lengths <= rounding.FLAT * levels] = 0.0
        self.flat_response = bool(lengths[-1] == 0)
        self.lengths = lengths[:-1]
        self.scales = np.r_[np.ones(first), penalty.scales(lengths[first:-1], moments.nobs)]
        self.scaled = np.arange(first, size)
        self.constant = self.scaled[lengths[first:-1] == 0]

        # Far from 0, a column's own rounding outweighs that of the arithmetic.
        stored = rounding.STORED * levels * (lengths > 0)
        errors = rounding.COMPUTED * lengths + stored
        if moments.absorbed:
            errors[1:-1] += rounding.COMPUTED * moments.absorbed.sizes[:-1] * (lengths[1:-1] > 0)
            errors[-1] += SPANNED * moments.absorbed.sizes[-1]
        sizes = np.maximum(lengths, stored / RANK_TOLERANCE)[:-1] / self.scales
        x = data[:, :-1] * ((lengths[first:-1] > 0) / self.scales[first:])
        turns = [
            Turn.of(block, x[:, block.columns - first], RANK_TOLERANCE * sizes[block.columns])
            for block in penalty.blocks
            if self.lengths[block.columns].any()
        ]
        self._rotation = rotation = Rotation(turns, size)
        self._sizes = rotation.mix_sizes(sizes)
        self._errors = np.r_[rotation.mix_sizes(errors[:-1] / self.scales), errors[-1]]
        self.penalized, self.free = (
            self.scaled[role[first:]] for role in rotation.roles(penalty.factors)
        )
        self.prior = self.to_scaled(penalty.prior)
        return rotation.mix(x), data[:, -1], rotation.mix(means[:-1] / self.scales)

    def _partial_out(self, x: Array, y: Array, means: Array) -> tuple[Array, Array, Array]:
        """Remove the unpenalized columns, and record how their coefficients follow the rest."""
        first, sizes = self.penalty.first, self._sizes
        basis, singular, right = ranked_svd(x[:, self.free - first], sizes[self.free])
        self.free_vectors = right.matrix
        solve = self.free_vectors / singular
        self._free_coordinates = (self.free_vectors * singular).T
        loadings = np.zeros((len(self.scales), len(singular)))
        loadings[self.free] = solve
        self._free_loadings = self._to_data(loadings)
        self._free_loadings[0] -= means[self.free] @ solve
        self._means = means
        self._overlap = np.zeros((0, len(self.penalized)))
        self._live = sizes[self.penalized] > 0
        if len(self.penalized) < x.shape[1]:
            x = x[:, self.penalized - first]
        if not len(singular):
            return x, y, np.zeros(0)
        self._overlap, free_part = basis.T @ x, basis.T @ y
        x -= basis @ self._overlap
        inherited = self._errors[self.free] @ np.abs(solve @ self._overlap)
        self._live = column_lengths(x) > RANK_TOLERANCE * sizes[self.penalized] + inherited
        x[:, ~self._live] = 0.0
        return x, y - basis @ free_part, free_part

    def _residual_noise(self) -> float:
        """Bound the length of the residual that rounding alone would leave."""
        fitted = self.to_mixes(self.least_squares)
        return float(self._errors[:-1] @ np.abs(fitted) + self._errors[-1])

    def _repeats(self, distinct: Callable[[], int] | None) -> int:
        """Of an exact fit's spare rows, count those that prove nothing, being wide data's."""
        spectrum, columns = self.spectrum, int(self._live.sum())
        if not spectrum.df or spectrum.free_rows <= columns:
            return spectrum.df
        if distinct is None:
            return spectrum.df if spectrum.rank < columns else 0
        self.distinct_rows = distinct()
        return spectrum.df if self.distinct_rows - spectrum.unshrunk_df <= columns else 0

    @property
    def scaled_columns(self) -> Array:
        """Where in ``[1, X]`` the scaled columns are: all but a free or absent intercept."""
        return self.scaled

    @cached_property
    def penalized_columns(self) -> Array:
        return self._rotation.touching(self.penalized)

    @cached_property
    def free_columns(self) -> Array:
        """The scaled columns that are not penalized."""
        return self.scaled[self.penalty.factors[self.scaled] == 0]

    @property
    def prior_columns(self) -> Array:
        """The columns that shrink toward something other than 0."""
        columns = self.penalized_columns
        return columns[self.penalty.prior[columns] != 0]

    @cached_property
    def inert(self) -> Array:
        """The columns that are constant, or that unpenalized ones span: no fit moves them."""
        moving = np.r_[self.penalized[self._live], self.free[self._sizes[self.free] > 0]]
        return np.setdiff1d(self.scaled, self._rotation.touching(moving))

    @cached_property
    def unidentified(self) -> Array:
        """The unpenalized columns that depend on one another, and an intercept that they move."""
        if not self.free_deficient:
            return np.zeros(0, dtype=int)
        columns = np.setdiff1d(self.dependent(free=True), self.inert)
        if not (len(columns) and self.penalty.centred):
            return columns
        intercept = self.about_origin(np.eye(1, len(self.scales)))
        return np.r_[0, columns] if self.inestimable(intercept)[0] else columns

    def inestimable(self, contrasts: Array) -> Array:
        """Say which contrasts change along a dependence among the unpenalized columns."""
        if not self.free_deficient:
            return np.zeros(len(contrasts), dtype=bool)
        level = contrasts[:, :1] * self.penalty.centred
        mixed = self._rotation.mix(contrasts / self.scales) - level * self._means
        own = (mixed * (self._sizes > 0))[:, self.free]
        stray = own - own @ self.free_vectors @ self.free_vectors.T
        typical = np.abs(level) * self._sizes[self.free] / np.sqrt(self.spectrum.nobs)
        size = np.abs(own) + typical + 1e-4 * np.abs(own).max(axis=1, keepdims=True)
        return (np.abs(stray) > 1e-8 * size).any(axis=1)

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
        """Undo `lift`: the squared length of the result is what k multiplies."""
        return self.to_mixes(coefficients)[self.penalized]

    def _to_data(self, mixed: Array) -> Array:
        """Undo `to_mixes`, in place."""
        by_column = self._rotation.to_columns(mixed).T
        by_column /= self.scales
        return mixed

    @property
    def vectors(self) -> Array:
        """Γ: a row per penalized column, and a column per component with λ > 0."""
        return self._right.matrix

    @property
    def column_vectors(self) -> Array:
        """Γ with a row for each of `penalized_columns`, under a penalty matrix too."""
        if not self._rotation.turns:
            return self.vectors
        padded = np.zeros((len(self.scales), len(self.singular)))
        padded[self.penalized] = self.vectors
        return self._rotation.directions(padded)[self.penalized_columns]

    @property
    def deficient(self) -> bool:
        """Whether the penalized columns have directions that the data do not inform."""
        return len(self.singular) < len(self.penalized)

    @property
    def free_deficient(self) -> bool:
        """Whether the unpenalized columns are dependent, which no k can mend."""
        return self.free_vectors.shape[1] < len(self.free)

    def dependent(self, *, free: bool = False) -> Array:
        """Return the penalized (or unpenalized) columns that take part in an exact dependence."""
        columns, vectors = (
            (self.free, self.free_vectors) if free else (self.penalized, self.vectors)
        )
        # Rescaled to unit-length columns, so that a column's units cannot hide it.
        basis = np.linalg.qr(vectors / np.maximum(self._sizes[columns], 1e-300)[:, None])[0]
        return self._rotation.touching(columns[np.einsum("ij,ij->i", basis, basis) < 1 - 1e-10])

    @cached_property
    def _spill(self) -> tuple[Array, Array]:
        """The columns with an unpenalized part, and how it moves per unit of a scaled one."""
        skip, rows = int(self.penalty.centred), self._rotation.touching(self.free)
        rows = np.r_[0, rows] if skip else rows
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

    def unseen(self, contrasts: Array) -> Array:
        """Return the part of `pull` that lies in directions with λ = 0."""
        pulled = self.pull(contrasts)
        if not self.deficient:
            return np.zeros_like(pulled)
        return pulled - (pulled @ self.vectors) @ self.vectors.T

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
        return contrasts - contrasts[:, :1] * np.r_[0.0, self.origin[:-1]]

    def per_coefficient(self, weights: Array, unseen: float = 0.0) -> Array:
        """Return ``diag(L diag(weights) L')`` by reported coefficient, with no p × p matrix.

        ``L`` is `loadings`. Directions with λ = 0 add `unseen` per unit of scaled length².
        """
        out = np.zeros(len(self.scales))
        rows = np.unique(np.r_[0, self._spill[0], self._rotation.columns])
        contrasts = np.zeros((len(rows), len(out)))
        contrasts[np.arange(len(rows)), rows] = 1.0
        contrasts = self.about_origin(contrasts)
        own = weights[self.spectrum.unpenalized :] / self.spectrum.eigenvalues
        scaled = np.einsum("ij,ij,j->i", self.vectors, self.vectors, own)
        if unseen and self.deficient:
            seen = np.einsum("ij,ij->i", self.vectors, self.vectors)
            scaled += unseen * np.maximum(1 - seen, 0)
        out[self.penalized] = scaled / self.scales[self.penalized] ** 2
        out[rows] = self.load(contrasts) ** 2 @ weights
        if unseen:
            out[rows] += unseen * np.sum(self.unseen(contrasts) ** 2, axis=1)
        return out

    def load(self, contrasts: Array) -> Array:
        """Return ``contrasts @ loadings`` without forming the loadings."""
        components = self.pull(contrasts) @ self.vectors / self.singular
        return np.hstack([contrasts @ self._free_loadings, components])

    @cached_property
    def loadings(self) -> Array:
        """Coefficients per unit of each coordinate; ``√w [1, X] @ loadings`` is orthonormal."""
        return np.hstack([self._free_loadings, self.lift(self.vectors / self.singular)])

    def params(self, factors: Array) -> Array:
        """Return ``δ + Γ diag(f) ξ`` (SGH eq. 5) for ``[1, X]``; a column per row of `factors`."""
        scaled = self.prior + self._right.combine(factors * self.spectrum.coef)
        free_part = self._free_loadings @ self.coordinates[: self.spectrum.unpenalized]
        return (self.lift(scaled.T).T + free_part).T

    def pad(self, factors: Array, fill: float = 1.0) -> Array:
        """Extend values by component to all coordinates; the unpenalized ones get `fill`."""
        free_part = np.full((*factors.shape[:-1], self.spectrum.unpenalized), fill)
        return np.concatenate([free_part, factors], axis=-1)

    def vif(self, factors: Array) -> Array:
        """Marquardt's ``diag(Γ diag(f²/λ) Γ')`` times squared length, by scaled column."""
        spread = self.loadings[self.scaled] ** 2 * self.lengths[self.scaled, None] ** 2
        return self.pad(factors) ** 2 @ spread.T

    def penalized_vif(self, factors: Array) -> Array:
        """As `vif`, for the penalized columns alone: only theirs fall steadily with k."""
        return self.vif(factors)[..., self.penalized_columns - self.penalty.first]

    def column_coordinates(self) -> Array:
        """Return the scaled columns in the basis, a free intercept's direction left out."""
        split, first = len(self._overlap), self.penalty.first
        out = np.zeros((split + len(self.singular), len(self.scaled)))
        out[:split, self.free - first] = self._free_coordinates
        out[:split, self.penalized - first] = self._overlap
        out[split:, self.penalized - first] = (self.vectors * self.singular).T
        return out

    @property
    def response_coordinates(self) -> Array:
        """The response along each component, before the prior mean is taken off."""
        return self.coordinates[self.spectrum.unpenalized :] + self.singular * (
            self.prior @ self.vectors
        )

    def row_basis(self, params: Array) -> Array:
        """Return the matrix that takes ``[1, X, y]`` to coordinates, then the residual."""
        loadings = np.vstack([self.loadings, np.zeros(len(self.coordinates))])
        return np.column_stack([loadings, np.r_[-params, 1.0]])

    @cached_property
    def least_squares(self) -> Array:
        """The coefficients at k = 0."""
        return self.params(np.ones_like(self.singular))
