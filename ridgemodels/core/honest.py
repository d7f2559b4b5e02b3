"""Estimators of one true coefficient, and the shortest interval that allows for their bias.

After Armstrong, Kolesár and Kwon (arXiv 2012.14823). Each target is left unpenalized, and the
other scaled coefficients are shrunk by k and assumed to have length at most C. Targets run down
axis 0, and each has its own k and C.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import special

from ridgemodels.core.blocks import Array
from ridgemodels.core.inference import bias_aware_half_width, critical, upper_quantile, upper_tail
from ridgemodels.core.problem import Problem
from ridgemodels.core.search import bisect
from ridgemodels.core.shrinkage import ridge_factors

_AT_ONCE = 256  # contrasts, each as long as the design is wide
_ROUNDING = 1e-9  # a bias below this share of a standard error is rounding noise
_HALVINGS = 45


@dataclass(frozen=True, eq=False)
class Targets:
    """Coefficients, in the terms of the model's one decomposition.

    A target is `base` plus a sum over the scaled, penalized coefficients less their prior means.
    That sum's weights are `seen` along the components, and have squared length `unseen` in the
    directions with λ = 0. `free` holds its weights on y's unpenalized coordinates.
    """

    eigenvalues: Array
    coef: Array
    base: Array
    free: Array
    seen: Array
    unseen: Array

    @classmethod
    def of(cls, problem: Problem, columns: Array) -> "Targets":
        """Describe these columns of ``[1, X]``."""
        spectrum = problem.spectrum
        groups = np.array_split(columns, -(-len(columns) // _AT_ONCE))
        parts = zip(*(_describe(problem, group) for group in groups), strict=True)
        base = problem.report_params(problem.params(np.zeros(spectrum.rank)))[columns]
        return cls(spectrum.eigenvalues, spectrum.coef, base, *map(np.concatenate, parts))

    def take(self, which: Array) -> "Targets":
        """Return some of the targets, which may repeat."""
        by_target = (getattr(self, field.name)[which] for field in fields(self)[2:])
        return Targets(self.eigenvalues, self.coef, *by_target)

    def __len__(self) -> int:
        return len(self.base)

    @cached_property
    def penalized(self) -> Array:
        """Which targets the model shrinks, so that they must be freed."""
        return np.asarray(~self.free.any(axis=1))

    @cached_property
    def shares(self) -> tuple[Array, Array]:
        """`seen`² and `unseen`, as shares of their total."""
        squares = self.seen**2
        total = squares.sum(axis=1) + self.unseen
        total = np.where(total > 0, total, 1.0)
        return squares / total[:, None], self.unseen / total

    def at(self, k: Any) -> "Estimators":
        """Return the estimators at one k, or at one for each target."""
        return Estimators(self, np.broadcast_to(np.asarray(k, dtype=float), len(self)))

    @cached_property
    def log_grid(self) -> Array:
        """Rising values of log k: close together among the eigenvalues, where estimates bend."""
        logs = np.log(self.eigenvalues) if len(self.eigenvalues) else np.zeros(1)
        low, high, tail = logs.min() - 3, logs.max() + 3, np.arange(1.0, 40, 2)
        return np.r_[low - tail[::-1], np.arange(low, high, 0.1), high + tail]


def _describe(problem: Problem, columns: Array) -> tuple[Array, Array, Array]:
    """Return `free`, `seen` and `unseen`."""
    contrasts = problem.unit_contrasts(columns)
    loads, split = problem.load(contrasts), problem.spectrum.unpenalized
    unseen = problem.unseen(contrasts) ** 2
    # Per unit of a column's length, a bias has the units of a standard error over σ.
    lengths = np.sqrt(problem.vectors**2 @ problem.spectrum.eigenvalues)
    lengths = np.where(lengths > 0, lengths, problem.singular.max(initial=1.0))
    real = unseen @ lengths**-2.0 > _ROUNDING**2 * np.sum(loads**2, axis=1)
    # A penalty matrix's null space leaks rounding error into the columns outside it.
    free = loads[:, :split]
    leaked = np.sum(free**2, axis=1) <= _ROUNDING**2 * np.sum(loads**2, axis=1)
    free[leaked & np.isin(columns, problem.penalized_columns)] = 0.0
    return free, loads[:, split:] * problem.singular, unseen.sum(axis=1) * real


class Estimators:
    """Each target's ridge estimator, with the target unpenalized.

    With ``F = Γ diag(f) Γ'``, freeing the penalized coefficient j divides its estimate and its
    error by ``F_jj``, and leaves a bias of at most ``C ‖F_j,−j‖ / F_jj``.
    """

    def __init__(self, targets: Targets, k: Array) -> None:
        self.targets, self.k = targets, k
        self.f, self.g = ridge_factors(targets.eigenvalues, k[:, None])
        freed, (seen, unseen) = targets.penalized[:, None], targets.shares
        # As k grows f tends to λ/k, and a freed target needs only the ratios of f.
        f = np.where(freed & np.isinf(k)[:, None], targets.eigenvalues, self.f)
        kept = np.sum(seen * f, axis=1, keepdims=True)
        lost = np.sum(seen * self.g, axis=1, keepdims=True) + unseen[:, None]
        divisor = np.where(freed, kept, 1.0)
        self.factors = f / divisor
        # 1 − factors, from whichever of f and g is small and so has all its digits.
        freed_gaps = np.where(lost < 0.5, self.g - lost, kept - f) / divisor
        self._gaps = np.where(freed, freed_gaps, self.g)

    @cached_property
    def estimates(self) -> Array:
        return self.targets.base + (self.targets.seen * self.factors) @ self.targets.coef

    @cached_property
    def weights(self) -> Array:
        """The change in each estimate per unit of each coordinate of y."""
        targets = self.targets
        return np.hstack([targets.free, targets.seen * self.factors / np.sqrt(targets.eigenvalues)])

    @cached_property
    def spread(self) -> Array:
        """The standard errors under one variance, over σ."""
        return np.sqrt(np.einsum("ij,ij->i", self.weights, self.weights))

    @cached_property
    def bias(self) -> Array:
        """The largest biases, over C."""
        return np.sqrt(np.sum((self.targets.seen * self._gaps) ** 2, axis=1) + self.targets.unseen)

    def max_bias(self, bound: Any) -> Array:
        """Return the largest biases; an estimator that has none has none at an infinite bound."""
        return np.where(self.bias > 0, bound, 0.0) * self.bias

    def others(self) -> tuple[Array, Array]:
        """Return the other coefficients' length, and what shrinking them adds to the RSS."""
        targets = self.targets
        size = np.sum(targets.seen**2, axis=1) + targets.unseen
        moved = np.where(targets.penalized, self.estimates - targets.base, 0.0)
        rest = targets.coef - targets.seen * (moved / np.where(size > 0, size, 1.0))[:, None]
        return np.linalg.norm(self.f * rest, axis=1), (self.g * rest) ** 2 @ targets.eigenvalues


def bias_aware_pvalues(estimates: Array, errors: Array, bias: Array, df: float | None) -> Array:
    """Return ``P(|T + bias/se| ≥ |estimate|/se)``: the level at which the interval reaches 0."""
    size, errors = np.abs(estimates), np.where(errors > 0, errors, np.nan)
    return upper_tail((size - bias) / errors, df) + upper_tail((size + bias) / errors, df)


@dataclass(frozen=True)
class Shortest:
    """The k that makes a bias-aware interval shortest under one variance, for alpha < 0.5.

    With B the bias over C and V the variance over σ², the half-length is ``σ√V c(t)`` at
    ``t = CB/(σ√V)``. It is convex in B and √V, and along the ridge path ``dV = −dB²/k``. So its
    one minimum is where ``B²/(kV) = t c′/(c − t c′)``, which gives t, and so C, for each k.
    """

    sigma: float
    alpha: float
    df: float | None

    def bound(self, estimators: Estimators) -> Array:
        """Return the C for which these estimators' k, positive and finite, is best."""
        odds = (estimators.bias / estimators.spread) ** 2 / estimators.k
        table = _first_order_condition(self.alpha, self.df)
        level = np.interp(np.log(np.maximum(odds, 1e-300)), *table)
        return self.sigma * np.sqrt(level * (1 + odds) / estimators.k)

    def k(self, targets: Targets, bound: Any) -> Array:
        """Return each target's best k. It is 0 wherever that is as good."""
        bound = np.broadcast_to(bound, len(targets))
        # Beyond these limits, k is 0 or ∞ to within rounding error for any eigenvalues.
        ratio = np.clip(bound / self.sigma, 1e-140, 1e140)
        levels, short = _first_order_condition(self.alpha, self.df)[1], targets.at(np.inf)
        most = 2 * levels.max()
        high = np.maximum(most / ratio**2, np.sqrt(most) * short.bias / short.spread / ratio)
        k = _bisect_k(
            lambda k: self.bound(targets.at(k)) > bound,
            np.log(levels.min() / ratio**2),
            np.log(high),
        )
        k = np.where(bound == 0, np.inf, np.where(np.isinf(bound), 0.0, k))
        shrunk, plain = (self._half_length(targets.at(each), bound) for each in (k, 0.0))
        return np.where(shrunk < plain * (1 - 1e-13), k, 0.0)

    def _half_length(self, estimators: Estimators, bound: Array) -> Array:
        errors, bias = self.sigma * estimators.spread, estimators.max_bias(bound)
        return bias_aware_half_width(errors, bias, self.alpha, self.df)


@lru_cache(maxsize=16)
def _first_order_condition(alpha: float, df: float | None) -> tuple[Array, Array]:
    """Tabulate ``kC²/σ² / (1 + odds)``, which levels off at both ends, by ``log(odds)``.

    The odds are ``t c′/(c − t c′)``. Given ``c + t``, the tail that remains gives ``c − t``.
    """
    far = critical(alpha / 2, df) + np.geomspace(1e-4, 1e6, 3000)
    near = upper_quantile(alpha - upper_tail(far, df), df)
    if df is None:
        log_ratio = (far**2 - near**2) / 2  # of the densities at the two ends
    else:
        log_ratio = (df + 1) / 2 * np.log1p((far**2 - near**2) / (df + near**2))
    t = (far - near) / 2
    odds = t * np.tanh(log_ratio / 2) / (near + 2 * t * special.expit(-log_ratio))
    return np.log(odds), t**2 / odds / (1 + odds)


def _bisect_k(too_small: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return the k at which `too_small` turns false, given brackets on log k."""
    return np.exp(bisect(lambda log_k: too_small(np.exp(log_k)), low, high, _HALVINGS))


def breakdown(
    targets: Targets, shortest: Shortest, excludes: Callable[[Estimators, Array], Array]
) -> tuple[Array, Array]:
    """Return the largest C whose interval excludes 0, and whether a smaller C's does not.

    `excludes` takes estimators and their bounds. The centre moves with C, so an interval can
    leave 0 and return to it: all k are scanned before the last crossing is refined.
    """

    def excluded_at(k: Array) -> Array:
        """Test the targets in turn, and again for as long as there are values of k."""
        repeated = targets if len(k) == count else targets.take(np.arange(len(k)) % count)
        estimators = repeated.at(k)
        return excludes(estimators, shortest.bound(estimators))

    logs, count = targets.log_grid, len(targets)
    step = max(_AT_ONCE // count, 1)
    batches = (np.exp(logs[at : at + step]).repeat(count) for at in range(0, len(logs), step))
    scan = np.concatenate([excluded_at(k) for k in batches]).reshape(len(logs), count)
    first = scan.argmax(axis=0)  # C falls as k rises
    k = _bisect_k(lambda k: ~excluded_at(k), logs[np.maximum(first - 1, 0)], logs[first])
    largest = np.where(scan.any(axis=0), shortest.bound(targets.at(k)), 0.0)
    largest[scan[0] & (targets.unseen == 0)] = np.inf
    return largest, (scan[:-1] & ~scan[1:]).any(axis=0)


def smallest_bound(targets: Targets, allowance: Array) -> Array:
    """Return the least length of the other coefficients that adds `allowance` to the RSS.

    The shortest vector for a given RSS is a ridge estimate (Hoerl and Kennard 1970, §3).
    """
    low, high = (np.full(len(targets), end) for end in targets.log_grid[[0, -1]])
    k = _bisect_k(lambda k: targets.at(k).others()[1] < allowance, low, high)
    needed = (targets.at(np.inf).others()[1] > allowance) & (allowance > 0)
    return np.where(needed, targets.at(k).others()[0], 0.0)
