"""The few pieces behind lrmest's estimators: a start, a filter, a diagonal and the og wrapper.

With ``S = ΓΛΓ'`` and ``Z = ΓΛ^(−½)``, a coefficient vector is Z times its coordinates, and each
filter multiplies coordinates by factors. S is never formed, so nothing loses its digits.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ridgemodels.compat._inputs import decompose
from ridgemodels.compat._packages import check_lrmest
from ridgemodels.core.blocks import Array
from ridgemodels.core.restricted import RestrictedSolution, Restrictions
from ridgemodels.core.shrinkage import Shrinkage, almost_unbiased, ratio, ridge_factors
from ridgemodels.core.solution import Solution
from ridgemodels.design.build import Design
from ridgemodels.estimators import AlmostUnbiasedLiu, Liu, shrinkage_factors

Filter = Callable[[Array, float, float], tuple[Array, Array]]


@dataclass(frozen=True)
class LiuForm:
    """``(S + κI)⁻¹(X'y ± d·pilot)``, where the pilot is least squares or ridge at k."""

    ridge_pilot: bool
    unit_penalty: bool

    def constants(self, k: float) -> tuple[float, float, float]:
        """Return κ, the sign of d, and the pilot's penalty."""
        penalty, sign = (1.0, 1.0) if self.unit_penalty else (k, -1.0)
        return penalty, sign, k if self.ridge_pilot else 0.0

    def __call__(self, eigenvalues: Array, k: float, d: float) -> tuple[Array, Array]:
        penalty, sign, pilot = self.constants(k)
        f, g = ridge_factors(eigenvalues, penalty)
        pull = sign * d * ridge_factors(eigenvalues, pilot)[0] / (eigenvalues + penalty)
        return f + pull, g - pull


# Each gives f and 1 − f. The native classes for k would refuse the negative k that R accepts.
FILTERS: dict[str, Filter] = {
    "identity": lambda values, k, d: ridge_factors(values, 0.0),
    "ridge": lambda values, k, d: ridge_factors(values, k),
    "liu": lambda values, k, d: shrinkage_factors(Liu(d), values),
    "aur": lambda values, k, d: almost_unbiased(*ridge_factors(values, k)),
    "aul": lambda values, k, d: shrinkage_factors(AlmostUnbiasedLiu(d), values),
    "lte1": LiuForm(ridge_pilot=False, unit_penalty=False),
    "lte2": LiuForm(ridge_pilot=True, unit_penalty=False),
    "lte3": LiuForm(ridge_pilot=True, unit_penalty=True),
}


class LeastSquares:
    """The raw design in canonical form, with the intercept as one more column."""

    def __init__(self, design: Design) -> None:
        self.design, self.prepared = design, decompose(design, "none", penalize_intercept=True)
        check_lrmest(self.prepared)
        problem = self.problem = self.prepared.problem
        self.eigenvalues, self.s2 = problem.spectrum.eigenvalues, problem.spectrum.sigma2
        self.root = problem.vectors / problem.singular  # Z
        self.coordinates = problem.coordinates
        self.first = int(not design.intercept)  # where X starts within [1, X]

    @cached_property
    def factor(self) -> Array:
        """A small matrix with the cross-product of ``[X y]``."""
        return self.design.moments.about(self.problem.origin)[:, self.first :]


@dataclass(frozen=True)
class Prior:
    """``r = Rβ + δ + v``. `root` times its transpose is Ω; exact restrictions give it no column."""

    matrix: Array
    target: Array
    delta: Array
    root: Array

    def exact(self) -> "Prior":
        return replace(self, root=self.root[:, :0])


class Start:
    """The estimate that a filter acts on, in coordinates: b, b_r or b_m."""

    def __init__(self, ols: LeastSquares, prior: Prior | None) -> None:
        self.prior, self.coordinates = prior, ols.coordinates
        self.noise = np.sqrt(ols.s2) * np.eye(len(ols.coordinates))  # a root of the covariance
        self.offset = np.zeros(len(ols.coordinates))  # Kδ or Lδ
        self.fixed = np.zeros(len(ols.coordinates), dtype=bool)  # by the restrictions outright
        if prior is not None:
            base = Solution(ols.problem, Shrinkage.ridge(ols.problem.spectrum, 0.0), 0.0)
            padded = np.pad(prior.matrix, ((0, 0), (ols.first, 0)))
            solution = RestrictedSolution(base, Restrictions(padded, prior.target, prior.root))
            self.gain = solution.coordinate_gain
            self.loads = prior.matrix @ ols.root  # RZ, so that C is its cross-product
            self.coordinates = ols.coordinates + solution.moved
            self.noise = np.hstack([solution.hat @ self.noise, self.gain @ prior.root])
            self.offset = self.gain @ prior.delta
            self.fixed = solution.determined[ols.first :]


@dataclass(frozen=True)
class Estimate:
    """`shown` fills the Estimate column, and `tested` is behind t; they differ in two cases."""

    shown: Array
    tested: Array
    variances: Array
    mse: float


@dataclass(frozen=True)
class Method:
    """One of lrmest's 17 base estimators, and its og* counterpart."""

    name: str
    og_name: str
    label: str  # in `optimum`
    title: str  # as R spells it
    filter: str
    parameters: str = ""  # which of k and d it has
    restrictions: str | None = None
    adjusted: bool = False

    def estimate(
        self, ols: LeastSquares, start: Start, k: float, d: float, aa: Array | float
    ) -> Estimate:
        f, g = FILTERS[self.filter](ols.eigenvalues, k, d)
        if self.name == "rrre":
            f = 1 / (1 + k * ols.eigenvalues)  # (I + kS)⁻¹, where Sarkar has (I + kS⁻¹)⁻¹
        filtered = ols.root * f
        bias = -ols.root @ (g * ols.coordinates)
        if self.name == "rliu":
            assert start.prior is not None
            pull = start.prior.matrix.T @ (start.gain.T @ start.offset)  # R'C⁻¹δ, without S⁻¹
            bias += ols.problem.vectors @ (f * (pull @ ols.problem.vectors))
        elif self.name != "srre":
            bias += filtered @ start.offset
        if self.name == "rrre":
            taken = filtered @ start.loads.T @ start.loads  # with C in place of C⁻¹
            variances = ols.s2 * np.sum(filtered**2 - taken**2, axis=1)
        else:
            variances = aa**2 * np.sum((filtered @ start.noise) ** 2, axis=1)
        if self.name == "rls":
            variances[start.fixed] = 0.0  # or rounding error would read as a standard error
        coef = aa * (filtered @ start.coordinates)
        return Estimate(coef, coef, variances, float(variances.sum() + np.sum((aa * bias) ** 2)))

    def generalized(self, ols: LeastSquares, g: Array) -> Estimate:
        """Return the og* estimate ``Gb``, for ``G = gg'S/(s² + g'Sg)``."""
        x, y = ols.factor[:, :-1], ols.factor[:, -1]
        fitted = x @ g
        q = fitted @ fitted
        coef, weight = g * (fitted @ y) / (ols.s2 + q), ols.s2 / (ols.s2 + q) ** 2
        return Estimate(
            shown=g if self.og_name == "oglt2" else coef,
            tested=g if self.og_name == "ogsrre" else coef,
            variances=weight * q * g**2,
            mse=float(weight * ols.s2 * (g @ g + g**3 @ (fitted @ x))),
        )


def t_statistics(ols: LeastSquares, start: Start, estimate: Estimate) -> Array:
    """Return the t column, which under restrictions has a value per restriction."""
    if start.prior is None:
        return ratio(estimate.tested, np.sqrt(np.abs(estimate.variances)))
    errors = np.sqrt(ols.s2 * np.sum(start.loads**2, axis=1))
    t = ratio(start.prior.matrix @ estimate.tested - start.prior.delta, errors)
    return np.r_[t, np.full(len(estimate.tested) - len(t), np.nan)]


# fmt: off
ESTIMATORS = {one.name: one for one in (
    Method("ols", "ogols", "OLSE", "Ordinary Least Square", "identity"),
    Method("rid", "ogre", "RE", "Ordinary Ridge Regression", "ridge", "k"),
    Method("liu", "ogliu", "LE", "Liu", "liu", "d"),
    Method("aur", "ogaur", "AURE", "Almost Unbiased Ridge", "aur", "k"),
    Method("aul", "ogaul", "AULE", "Almost Unbiased Liu", "aul", "d"),
    *(Method(f"lte{i}", f"oglt{i}", f"LTE{i}", f"Type ({i}) Liu", f"lte{i}", "kd")
      for i in "123"),
    *(Method(f"alte{i}", f"ogalt{i}", f"ALTE{i}", f"Type ({i}) Adjusted Liu", f"lte{i}", "kd",
                adjusted=True) for i in "123"),
    Method("rls", "ogrls", "RLSE", "Restricted Least Square", "identity", "", "exact"),
    Method("rliu", "ogrliu", "RLE", "Restricted Liu", "liu", "d", "exact"),
    Method("rrre", "ogrrre", "RRRE", "Restricted Ridge Regression", "ridge", "k", "exact"),
    Method("mixe", "ogmix", "MIXE", "Mixed  Regression", "identity", "", "stochastic"),
    Method("srliu", "ogsrliu", "SRLE", "Stochastic Restricted Liu", "liu", "d", "stochastic"),
    Method("srre", "ogsrre", "SRRE", "Stochastic Restricted Ridge", "ridge", "k", "stochastic"),
)}
# fmt: on
BY_NAME = {name: one for one in ESTIMATORS.values() for name in (one.name, one.og_name)}
