"""Other shrinkage estimators, for ``model.fit(estimator=...)``.

Each is ``β = Γ diag(f) ξ`` for its own factors ``f``, with ``λ`` the eigenvalues of the scaled
``X'X``. All of a fit's statistics, its bootstrap and `compare` work as they do for ridge.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ridgemodels._errors import check_count, check_number, refusal
from ridgemodels.core.blocks import Array
from ridgemodels.core.shrinkage import Spectrum, almost_unbiased, ridge_factors

__all__ = [
    "AlmostUnbiasedLiu",
    "AlmostUnbiasedRidge",
    "Estimator",
    "KibriaLukman",
    "Liu",
    "LiuType",
    "PrincipalComponents",
    "Stein",
]


class Estimator(ABC):
    """The base of the estimators here, for `isinstance` and annotations; not for subclassing."""

    @abstractmethod
    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        """Return f and 1 − f."""

    def _settled(self, spectrum: Spectrum) -> "Estimator":
        """Check this against the data, and fill in any parameter that they decide."""
        return self


@dataclass(frozen=True)
class LiuType(Estimator):
    """Liu's two-parameter estimator: ``f = (λ − d) / (λ + k)``.

    Parameters
    ----------
    k : float
        The penalty, at least 0.
    d : float
        Any number. 0 gives ridge, and ``−k`` gives least squares.
    """

    k: float
    d: float

    def __post_init__(self) -> None:
        check_number(self.k, "k", 0)
        check_number(self.d, "d")

    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        total = eigenvalues + self.k
        return (eigenvalues - self.d) / total, (self.k + self.d) / total


@dataclass(frozen=True)
class Liu(Estimator):
    """Liu's estimator: ``f = (λ + d) / (λ + 1)``.

    Parameters
    ----------
    d : float
        Usually from 0 (ridge at k = 1) to 1 (least squares).
    """

    d: float

    def __post_init__(self) -> None:
        check_number(self.d, "d")

    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        return LiuType(1.0, -self.d)._factors(eigenvalues)


@dataclass(frozen=True)
class KibriaLukman(Estimator):
    """Kibria and Lukman's estimator: ``f = (λ − k) / (λ + k)``.

    Parameters
    ----------
    k : float
        At least 0. Components with ``λ < k`` change sign.
    """

    k: float

    def __post_init__(self) -> None:
        check_number(self.k, "k", 0)

    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        return LiuType(self.k, self.k)._factors(eigenvalues)


@dataclass(frozen=True)
class AlmostUnbiasedRidge(Estimator):
    """Ridge less its estimated bias: ``f = 1 − k² / (λ + k)²``.

    Parameters
    ----------
    k : float
        The penalty, at least 0.
    """

    k: float

    def __post_init__(self) -> None:
        check_number(self.k, "k", 0)

    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        return almost_unbiased(*ridge_factors(eigenvalues, self.k))


@dataclass(frozen=True)
class AlmostUnbiasedLiu(Estimator):
    """Liu's estimator less its estimated bias: ``f = 1 − (1 − d)² / (λ + 1)²``.

    Parameters
    ----------
    d : float
        Usually from 0 to 1 (least squares).
    """

    d: float

    def __post_init__(self) -> None:
        check_number(self.d, "d")

    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        return almost_unbiased(*Liu(self.d)._factors(eigenvalues))


@dataclass(frozen=True)
class PrincipalComponents(Estimator):
    """Principal components regression: ``f`` is 1 for the first `m` components, else 0.

    Parameters
    ----------
    m : int
        The number of components to keep, at most the rank of the penalized columns.
    """

    m: int

    def __post_init__(self) -> None:
        check_count(self.m, "m, the number of components,", 0)

    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        f = np.ones_like(eigenvalues) * (np.arange(eigenvalues.shape[-1]) < self.m)
        return f, 1 - f

    def _settled(self, spectrum: Spectrum) -> Estimator:
        check_count(self.m, "m, the number of components,", 0, spectrum.rank)
        return self


@dataclass(frozen=True)
class Stein(Estimator):
    """Shrink every component alike: ``f = c``.

    Parameters
    ----------
    c : float, optional
        From 0 to 1. By default James and Stein's ``max(0, 1 − (p − 2) σ² / Σ λξ²)``.
    """

    c: float | None = None

    def __post_init__(self) -> None:
        if self.c is not None:
            check_number(self.c, "c", 0, 1)

    def _factors(self, eigenvalues: Array) -> tuple[Array, Array]:
        f = np.full_like(eigenvalues, self.c)
        return f, 1 - f

    def _settled(self, spectrum: Spectrum) -> Estimator:
        if self.c is not None:
            return self
        if spectrum.rank <= 2 or not spectrum.df:
            raise refusal(
                "Stein's default c needs more than 2 penalized components and a least-squares σ²; "
                f"this model has {spectrum.rank} components and {spectrum.df} residual degrees of "
                "freedom",
                "Give c yourself, as in Stein(0.9).",
            )
        noise, signal = (spectrum.rank - 2) * spectrum.sigma2, spectrum.explained.sum()
        return Stein(float(1 - noise / signal) if signal > noise else 0.0)


def shrinkage_factors(estimator: Estimator, eigenvalues: Array) -> tuple[Array, Array]:
    """Return an estimator's f and 1 − f."""
    return estimator._factors(eigenvalues)


def settle(estimator: Estimator, spectrum: Spectrum) -> Estimator:
    """Return an estimator with every parameter that the data decide filled in."""
    return estimator._settled(spectrum)
