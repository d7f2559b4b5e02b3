"""The working problem in canonical form: scaled, partialled and decomposed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import column_lengths, ranked_svd
from ridgemodels.core.moments import OVERFLOW, Moments
from ridgemodels.core.shrinkage import Spectrum

SCALINGS = ("correlation", "sd", "none")
_ROUNDING = 2 * np.finfo(float).eps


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

    Outside `core`, ask by column through `on_scale`, `divisors` and the ``…_columns`` positions.
    """

    _free_loadings: Array

    def __init__(self, moments: Moments, penalty: Penalty) -> None:
        self.penalty = penalty
        size, first = len(moments.shift), penalty.first
        self.origin = moments.shift if penalty.centred else np.zeros(size)
        if penalty.centred:
            data, means = moments.factor[1:, 1:], moments.offset
            noise = _ROUNDING * moments.root_weight * np.abs(moments.shift + means)
        else:
            data, means = moments.about(self.origin)[:, first:], np.zeros(size + 1 - first)
            noise = means
        lengths = column_lengths(data)
        sizes = np.maximum(lengths[1 - first :], np.abs(moments.shift))
        if not np.isfinite(lengths).all() or ((sizes > 0) & (sizes < 1e-150)).any():
            raise RidgeError(OVERFLOW)
        lengths[lengths <= noise] = 0.0
        self.flat_response = bool(lengths[-1] == 0)
        # Lengths and scales are padded to run over [1, X], like every other column vector.
        self.lengths = np.r_[np.zeros(first), lengths[:-1]]
        self.scales = np.r_[np.ones(first), penalty.scales(lengths[:-1], moments.nobs)]
        self.scaled = np.arange(first, size)
        self.constant = self.scaled[lengths[:-1] == 0]
        self.penalized = self.scaled[penalty.factors[first:] > 0]
        self.free = self.scaled[penalty.factors[first:] == 0]
        self.prior = penalty.prior[self.penalized] * self.scales[self.penalized]

        x = data[:, :-1] * ((lengths[:-1] > 0) / self.scales[first:])
        x, y, free_part = self._partial_out(x, data[:, -1], means / np.r_[self.scales[first:], 1.0])
        if penalty.centred:
            level = np.eye(size, 1) / moments.root_weight
            self._free_loadings = np.hstack([level, self._free_loadings])
            free_part = np.r_[moments.root_weight * means[-1], free_part]
        total = float(y @ y)
        if self.prior.any():
            y = y - x @ self.prior
            if not np.isfinite(column_lengths(y[:, None])[0]):
                raise RidgeError(
                    "The prior means are so large that they overflow. Check their units."
                )

        left, self.singular, self._right = ranked_svd(x, self._unit(self.penalized))
        projected = left.T @ y
        absorbed = moments.absorbed
        effects = absorbed.rank if absorbed else 0
        saturated = moments.nobs - len(free_part) - effects <= len(projected)
        residual = y - left @ projected
        self.coordinates = np.r_[free_part, projected]
        response = moments.factor[1:, -1] if penalty.intercept else data[:, -1]
        self.spectrum = Spectrum(
            eigenvalues=self.singular**2,
            coef=projected / self.singular,
            rss=0.0 if saturated else float(residual @ residual),
            total=total,
            tss=absorbed.tss if absorbed else float(response @ response),
            nobs=moments.nobs,
            unpenalized=len(free_part),
            constant=int(penalty.intercept or effects > 0),
            log_weights=moments.log_weights,
            absorbed=effects,
        )

    @property
    def scaled_columns(self) -> Array:
        """Where in ``[1, X]`` the scaled columns are: all but a free or absent intercept."""
        return self.scaled

    @property
    def penalized_columns(self) -> Array:
        return self.penalized

    @property
    def free_columns(self) -> Array:
        """The scaled columns that are not penalized."""
        return self.free

    @property
    def prior_columns(self) -> Array:
        """The columns that shrink toward something other than 0."""
        return self.penalized[self.prior != 0]

    def divisors(self, columns: Array | slice) -> Array:
        """Return what these columns of ``[1, X]`` are divided by."""
        return self.scales[columns]

    def on_scale(self, coefficients: Array, columns: Array) -> Array:
        """Return these rows of centred `coefficients`, for the columns as scaled."""
        return (coefficients[columns].T * self.scales[columns]).T

    def _unit(self, columns: Array) -> Array:
        return self.lengths[columns] / self.scales[columns]

    def _partial_out(self, x: Array, y: Array, means: Array) -> tuple[Array, Array, Array]:
        """Remove the unpenalized columns, and record how their coefficients follow the rest."""
        free, penalized = self.free - self.penalty.first, self.penalized - self.penalty.first
        basis, singular, right = ranked_svd(x[:, free], self._unit(self.free))
        self.free_vectors = right.matrix
        solve = self.free_vectors / singular
        self._free_coordinates = (self.free_vectors * singular).T
        self._free_loadings = np.zeros((len(self.scales), len(singular)))
        self._free_loadings[self.free] = solve / self.scales[self.free, None]
        self._free_loadings[0] -= means[free] @ solve
        self._penalized_means = means[penalized]
        self._overlap = np.zeros((0, len(penalized)))
        if not len(free):
            return x, y, np.zeros(0)
        x = x[:, penalized]
        self._overlap, free_part = basis.T @ x, basis.T @ y
        return x - basis @ self._overlap, y - basis @ free_part, free_part

    @property
    def vectors(self) -> Array:
        """Γ: a row per penalized column, and a column per component with λ > 0."""
        return self._right.matrix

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
        basis = np.linalg.qr(vectors / np.maximum(self._unit(columns), 1e-300)[:, None])[0]
        return columns[np.einsum("ij,ij->i", basis, basis) < 1 - 1e-10]

    @cached_property
    def _spill(self) -> tuple[Array, Array]:
        """The unpenalized columns, and how each moves per unit of a scaled coefficient."""
        rows = np.r_[0, self.free] if self.penalty.centred else self.free
        skip = int(self.penalty.centred)
        spill = -self._free_loadings[rows, skip:] @ self._overlap
        spill[:skip] -= self._penalized_means
        return rows, spill

    def lift(self, scaled: Array) -> Array:
        """Carry columns of scaled, penalized coefficients to coefficients of ``[1, X]``."""
        out = np.zeros((len(self.scales), *scaled.shape[1:]))
        out[self.penalized] = (scaled.T / self.scales[self.penalized]).T
        rows, spill = self._spill
        out[rows] = spill @ scaled
        return out

    def pull(self, contrasts: Array) -> Array:
        """Return ``contrasts @ lift(I)`` without forming the identity."""
        rows, spill = self._spill
        direct = contrasts[:, self.penalized] / self.scales[self.penalized]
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
        rows = np.union1d([0], self._spill[0]).astype(int)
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
        return self.vif(factors)[..., self.penalized - self.penalty.first]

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
