"""The working problem in canonical form: scaled, partialled and decomposed."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core import rounding
from ridgemodels.core.blocks import Array, Source, times
from ridgemodels.core.linalg import column_lengths, stretched_svd
from ridgemodels.core.moments import Moments
from ridgemodels.core.partialling import PartialledColumns
from ridgemodels.core.penalty import Penalty
from ridgemodels.core.shrinkage import Spectrum


class Problem(PartialledColumns):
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

    Under a penalty matrix `vectors` has a row per mix, and `column_vectors` a row per column.
    `distinct` counts the distinct rows, should an exact fit need explaining.
    """

    distinct_rows: int | None = None  # if they had to be counted

    def __init__(
        self, moments: Moments, penalty: Penalty, distinct: Callable[[], int] | None = None
    ) -> None:
        super().__init__(moments, penalty)
        x, y = self._working
        del self._working
        noise = rounding.COMPUTED * self._response_length
        total = float(y @ y) if np.linalg.norm(y) > noise else 0.0
        if self.prior.any():
            y = y - x.times(self.prior)
            if not np.isfinite(column_lengths(y[:, None])[0]):
                raise RidgeError(
                    "The prior means are so large that they overflow. Check their units."
                )

        sizes = self._sizes[self.penalized] * self._live
        left, self.singular, self._right = stretched_svd(x, sizes)
        projected = left.T @ y
        residual = y - left @ projected
        # A second step removes what U's own rounding left of the fit in the residual.
        missed = left.T @ residual
        projected, residual = projected + missed, residual - left @ missed
        rounding.even_out_ties(self.singular, projected, self._right, noise)
        self.coordinates = np.append(self._free_part, projected)

        absorbed, centred = moments.absorbed, moments.factor[1:, -1]
        tss = float(centred @ centred) if penalty.intercept else self._response_length**2
        self.spectrum = Spectrum(
            eigenvalues=self.singular**2,
            coef=projected / self.singular,
            rss=float(residual @ residual),
            total=total,
            tss=absorbed.tss if absorbed else tss,
            nobs=moments.nobs,
            unpenalized=len(self._free_part),
            constant=int(penalty.intercept or absorbed is not None),
            log_weights=moments.log_weights,
            absorbed=absorbed.rank if absorbed else 0,
        )
        if not self.spectrum.df or np.sqrt(self.spectrum.rss) <= self._residual_noise():
            self.spectrum = replace(self.spectrum, rss=0.0, repeats=self._repeats(distinct))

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

    def dependent(self, *, free: bool = False) -> Array:
        """Return the penalized (or unpenalized) columns that take part in an exact dependence."""
        if free:
            return self._dependent(self.free, self.free_vectors)
        return self._dependent(self.penalized, self.vectors)

    def unseen(self, contrasts: Array) -> Array:
        """Return the part of `pull` that lies in directions with λ = 0."""
        pulled = self.pull(contrasts)
        if not self.deficient:
            return np.zeros_like(pulled)
        return pulled - (pulled @ self.vectors) @ self.vectors.T

    def per_coefficient(self, weights: Array, unseen: float = 0.0) -> Array:
        """Return ``diag(L diag(weights) L')`` by reported coefficient, with no p × p matrix.

        ``L`` is `loadings`. Directions with λ = 0 add `unseen` per unit of scaled length².
        """
        out = np.zeros(len(self.scales))
        rows = np.unique(np.concatenate([[0], self._spill[0], self._rotation.columns]))
        contrasts = self.unit_contrasts(rows)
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
        columns = self.scaled_columns
        spread = self.loadings[columns] ** 2 * self.lengths[columns, None] ** 2
        return self.pad(factors) ** 2 @ spread.T

    def penalized_vif(self, factors: Array) -> Array:
        """As `vif`, for the penalized columns alone: only theirs fall steadily with k."""
        return self.vif(factors)[..., self.penalized_columns - self.penalty.first]

    def column_coordinates(self) -> Array:
        """Return the scaled columns in the basis, a free intercept's direction left out."""
        split, first = len(self._overlap), self.penalty.first
        out = np.zeros((split + len(self.singular), len(self.scaled_columns)))
        out[:split, self.free - first] = self._free_coordinates
        out[:split, self.penalized - first] = self._overlap
        out[split:, self.penalized - first] = (self.vectors * self.singular).T
        return self._rotation.unmix(out)

    @property
    def response_coordinates(self) -> Array:
        """The response along each component, before the prior mean is taken off."""
        return self.coordinates[self.spectrum.unpenalized :] + self.singular * (
            self.prior @ self.vectors
        )

    def row_basis(self, params: Array) -> Array:
        """Return the matrix that takes ``[1, X, y]`` to coordinates, then the residual."""
        loadings = np.vstack([self.loadings, np.zeros(len(self.coordinates))])
        return np.column_stack([loadings, np.append(-params, 1.0)])

    def row_coordinates(self, source: Source) -> Array:
        """Return each weighted row's coordinates, then its least-squares residual."""
        return times(source, self.origin, self.row_basis(self.least_squares))

    @cached_property
    def least_squares(self) -> Array:
        """The coefficients at k = 0."""
        return self.params(np.ones_like(self.singular))
