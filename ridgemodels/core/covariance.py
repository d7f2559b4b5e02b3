"""The covariance of a fit's coefficients, kept as factors so that it need not be p × p."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import column_lengths
from ridgemodels.core.shrinkage import ratio
from ridgemodels.core.solution import Solution

# A contrast whose spread is less than this share of its terms' is rounding error.
_CANCELLED = 1e-10
# A clustered variance expected to be less than this share of the truth gives no test.
LEAST_VISIBLE = 0.25
# Any robust variance expected to be less than this share gets a caution.
LITTLE_VISIBLE = 0.5


class Flaw(IntEnum):
    """Why a coefficient or a contrast has no test."""

    NONE = 0
    FIXED = 1  # the estimator does not let it move
    SILENT = 2  # the residuals give it no variance
    NEGATIVE = 3
    LOST = 4  # it depends on a row that has no residual
    HIDDEN = 5  # it rests on so few clusters that their residuals cannot show its noise
    UNIDENTIFIED = 6


@dataclass(frozen=True)
class Noise:
    """An estimate of Ω in the problem's coordinates, which is the same at every k > 0.

    Attributes
    ----------
    meat : ndarray
        The estimate.
    sizes : ndarray
        The root of the sum of squares that went into each diagonal entry.
    lost : ndarray
        The coordinates of each row that has no residual, and so is left out.
    piloted : int
        The number of rows that took the pilot's residual.
    counts : tuple of int
        The number of clusters in each clustering, or of periods.
    find_visible : callable
        Returns `visible`. It may take a pass over the rows, which the errors alone do not need.
    """

    meat: Array
    sizes: Array
    lost: Array
    piloted: int = 0
    counts: tuple[int, ...] = ()
    find_visible: Callable[[], tuple[Array, ...]] = tuple

    @classmethod
    def of(cls, meat: Array) -> "Noise":
        """Return the noise of a plain sum of squares."""
        return cls(meat, np.sqrt(np.diag(meat)), np.zeros((0, len(meat))))

    @cached_property
    def visible(self) -> tuple[Array, ...]:
        """The meat's expectation under a variance of 1, for each clustering that hides noise."""
        return self.find_visible()

    @property
    def clusters_hide(self) -> bool:
        """Whether there are clusters, and they hide some of the noise."""
        return bool(self.counts and self.visible)

    def lost_squares(self, weights: Array) -> Array:
        """Return the sum of squared weights that each estimate puts on the `lost` rows."""
        return np.sum((weights @ self.lost.T) ** 2, axis=1)

    def visible_share(self, weights: Array) -> Array:
        """Return the variance's expected share of the truth, for rows of weights on y."""
        squares = np.einsum("ij,ij->i", weights, weights)
        shares = np.fmin(1.0, 1 - ratio(self.lost_squares(weights), squares))
        for visible in self.visible:
            expected = np.einsum("ij,ij->i", weights @ visible, weights)
            shares = np.fmin(shares, ratio(expected, squares))
        return shares

    def with_hidden(self, flaws: Array, weights: Array) -> Array:
        """Mark those of these estimates, otherwise sound, whose noise the clusters hide."""
        if not self.clusters_hide:
            return flaws
        hidden = self.visible_share(weights) < LEAST_VISIBLE
        return np.where(hidden & (flaws == Flaw.NONE), Flaw.HIDDEN, flaws)


@dataclass(frozen=True)
class Covariance:
    """``A Ω A'``, where the fit is ``A y``; or Holland's posterior covariance (eq. 3-6).

    A `noise` of None stands for σ²I. Contrasts are rows about the origin; without them, the
    methods are about the reported coefficients.
    """

    solution: Solution
    noise: Noise | None = None
    posterior: bool = False

    @property
    def _unseen(self) -> float:
        """The variance in directions with λ = 0, where the posterior is the prior."""
        k = self.solution.common_k
        return self.solution.stats.scale / k if self.posterior and k else 0.0

    @cached_property
    def _gain(self) -> Array:
        return self.solution.posterior_root() if self.posterior else self.solution.response

    @cached_property
    def _dropped(self) -> Array:
        """Which coefficients lie wholly in components that are shrunk to 0, rounding aside."""
        problem, kept = self.solution.problem, self.solution.stats.f != 0
        if kept.all() or not kept.any() or not self.solution.unrestricted:
            return np.zeros(len(self.solution.params), dtype=bool)
        weights = problem.pad(problem.spectrum.eigenvalues)
        left = problem.per_coefficient(weights * problem.pad(kept))
        return left < 1e-26 * problem.per_coefficient(weights)

    @cached_property
    def _cancelled(self) -> Array:
        """The spread that rounding could leave of each coefficient, in a contrast with none."""
        problem = self.solution.problem
        # Columns far from 0 are dependent only to within the rounding of their stored values.
        shares = _CANCELLED + problem.deficient * problem.rounding_shares
        return shares * column_lengths(self._gain.T)

    def _carry(self, matrix: Array, contrasts: Array | None) -> Array:
        solution = self.solution
        if contrasts is None:
            moving = ~(solution.determined | self._dropped)
            return solution.problem.report(matrix) * moving[:, None]
        return contrasts * ~self._dropped @ matrix

    def _root(self, contrasts: Array | None) -> Array:
        """Return the change in each contrast per unit of each coordinate of y."""
        solution, root = self.solution, self._carry(self._gain, contrasts)
        if contrasts is not None and not solution.unrestricted:
            # What is left of a combination that the restrictions fix is rounding error.
            free = solution.problem.load(contrasts) * solution.factors
            root[column_lengths(root.T) < 1e-12 * column_lengths(free.T)] = 0.0
        return root

    def _times_meat(self, root: Array) -> Array:
        return root * self.solution.stats.scale if self.noise is None else root @ self.noise.meat

    def _beyond_y(self, contrasts: Array | None) -> Array:
        """Return the variance that does not come from y: a restriction's own, or the prior's."""
        problem = self.solution.problem
        out = np.sum(self._carry(self.solution.outside_noise, contrasts) ** 2, axis=1)
        if self._unseen and contrasts is not None:
            out += self._unseen * np.sum(problem.unseen(contrasts) ** 2, axis=1)
        return out

    def variances(self, contrasts: Array | None = None) -> Array:
        """Return the diagonal of `matrix`, as it is computed."""
        solution = self.solution
        if contrasts is None and self.noise is None and solution.unrestricted:
            weights = solution.stats.scale * solution.factors ** (1 if self.posterior else 2)
            return solution.problem.per_coefficient(weights, self._unseen) * ~self._dropped
        root = self._root(contrasts)
        return np.einsum("ij,ij->i", self._times_meat(root), root) + self._beyond_y(contrasts)

    def assess(self, contrasts: Array | None = None) -> tuple[Array, Array]:
        """Return the variances, with 0 for rounding error and NaN for none, and each `Flaw`."""
        variances, flaws = self.measure(contrasts)
        return variances, self.with_hidden(flaws, contrasts)

    def with_hidden(self, flaws: Array, contrasts: Array | None = None) -> Array:
        """Add `Flaw.HIDDEN` to the flaws of `measure`."""
        if self.noise is None or not self.noise.clusters_hide:
            return flaws
        return self.noise.with_hidden(flaws, self._root(contrasts))

    def measure(self, contrasts: Array | None = None) -> tuple[Array, Array]:
        """As `assess`, with only the flaws that change a variance."""
        variances = self.variances(contrasts)
        flaws = np.where(variances == 0, Flaw.FIXED, Flaw.NONE)
        noise_free = self.solution.problem.spectrum.noise_free
        if contrasts is not None or self.noise is not None or noise_free:
            root = self._root(contrasts)
            lengths = column_lengths(root.T)
            fixed = lengths == 0
            if contrasts is not None:
                fixed = lengths <= np.abs(contrasts) @ self._cancelled
            flaws = self._noise_flaws(root, variances)
            flaws[fixed] = np.where(self._beyond_y(contrasts)[fixed] > 0, Flaw.NONE, Flaw.FIXED)
        flaws[self._unidentified(contrasts)] = Flaw.UNIDENTIFIED
        return _cleared(variances, flaws), flaws

    def assess_weights(self, weights: Array) -> tuple[Array, Array]:
        """As `assess`, for any estimates that put these rows of weights on y's coordinates."""
        variances = np.einsum("ij,ij->i", self._times_meat(weights), weights)
        flaws = self._noise_flaws(weights, variances)
        flaws[~weights.any(axis=1)] = Flaw.FIXED
        if self.noise is not None:
            flaws = self.noise.with_hidden(flaws, weights)
        return _cleared(variances, flaws), flaws

    def assess_beside(self, on_dummies: Array, contrasts: Array) -> tuple[Array, Array]:
        """As `assess`, with weights on absorbed effects too, whose coordinates lead `noise`."""
        variances, flaws = self.assess_weights(np.hstack([on_dummies, self._root(contrasts)]))
        flaws[self._unidentified(contrasts)] = Flaw.UNIDENTIFIED
        return _cleared(variances + self._beyond_y(contrasts), flaws), flaws

    def visible_shares(self) -> Array:
        """Return each coefficient's expected variance, as a share of the truth."""
        if self.noise is None or not (self.noise.visible or len(self.noise.lost)):
            return np.ones(len(self.solution.params))
        return self.noise.visible_share(self._root(None))

    def _noise_flaws(self, root: Array, variances: Array) -> Array:
        if (noise := self.noise) is None:
            return np.where(variances == 0, Flaw.SILENT, Flaw.NONE)
        squares = np.einsum("ij,ij->i", root, root)
        flaws = np.where(variances < 0, Flaw.NEGATIVE, Flaw.NONE)
        # Rounding error in the meat's own sums, and in the residuals that went into them.
        floor = 1e-14 * (np.abs(root) @ noise.sizes) ** 2 + self._residual_rounding * squares
        flaws[np.abs(variances) <= floor] = Flaw.SILENT
        flaws[noise.lost_squares(root) > 1e-16 * squares] = Flaw.LOST
        return flaws

    @property
    def _residual_rounding(self) -> float:
        """The variance that rounding error alone could give a coordinate."""
        problem = self.solution.problem
        return 1e-25 * float(problem.coordinates @ problem.coordinates + problem.spectrum.rss)

    def _unidentified(self, contrasts: Array | None) -> Array:
        problem = self.solution.problem
        return problem.unidentified if contrasts is None else problem.inestimable(contrasts)

    def matrix(self, contrasts: Array | None = None) -> Array:
        """Return the covariance, with rows of 0 or NaN where `assess` gives such a variance."""
        problem, root = self.solution.problem, self._root(contrasts)
        outside = self._carry(self.solution.outside_noise, contrasts)
        out = self._times_meat(root) @ root.T + outside @ outside.T
        if self._unseen and problem.deficient:
            rows = problem.unit_contrasts(np.arange(len(out))) if contrasts is None else contrasts
            unseen = problem.unseen(rows)
            out += self._unseen * unseen @ unseen.T
        flaws = self.measure(contrasts)[1]
        # A negative variance stays in the matrix, as it was computed.
        kept = np.where(flaws == Flaw.NEGATIVE, 1.0, _cleared(np.ones(len(out)), flaws))
        return (out + out.T) * np.outer(kept, kept) / 2 + 0.0


def _cleared(variances: Array, flaws: Array) -> Array:
    if not flaws.any():
        return variances
    variances = np.where(np.isin(flaws, (Flaw.FIXED, Flaw.SILENT)), 0.0, variances)
    unknown = np.isin(flaws, (Flaw.NEGATIVE, Flaw.LOST, Flaw.UNIDENTIFIED))
    return np.where(unknown, np.nan, variances)
