"""Every statistic of a fit, from its shrinkage factors.

Components run along the last axis, so one formula serves a fit, a trace and a batch of
resamples. The formulas also take complex factors, which is how the rules differentiate them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ridgemodels.core.blocks import Array


@dataclass(frozen=True)
class Spectrum:
    """Least squares in canonical form: λ, ξ and the sums that do not depend on k."""

    eigenvalues: Array
    coef: Array
    rss: Any
    total: Any  # y'y of the working problem, before any prior mean is taken off
    tss: Any
    nobs: int
    unpenalized: int  # rank of the unpenalized columns, the intercept included
    constant: int = 1
    log_weights: float = 0.0
    absorbed: int = 0  # rank of effects taken out of the rows: they have no coordinates
    repeats: int = 0  # rows of wide data that others determine, as copies do: they tell nothing

    @property
    def rank(self) -> int:
        return self.eigenvalues.shape[-1]

    @property
    def unshrunk_df(self) -> int:
        """The degrees of freedom that no k gives back."""
        return self.unpenalized + self.absorbed

    @property
    def informative_rows(self) -> int:
        return self.nobs - self.repeats

    @property
    def free_rows(self) -> int:
        """N: the rows less the rank of the unpenalized columns and the absorbed effects."""
        return self.informative_rows - self.unshrunk_df

    @property
    def df(self) -> int:
        """N − r, the residual degrees of freedom of least squares."""
        return max(self.free_rows - self.rank, 0)

    @property
    def noise_free(self) -> bool:
        """Whether least squares fits exactly with rows to spare, as it does an identity."""
        return bool(self.df and np.all(self.rss == 0))

    @cached_property
    def sigma2(self) -> Any:
        return self.rss / self.df if self.df else np.nan

    @cached_property
    def explained(self) -> Array:
        """λξ²: each component's share of the sum of squares."""
        return self.eigenvalues * self.coef**2

    @cached_property
    def ties(self) -> list[slice]:
        """Each run of two or more equal eigenvalues. `Problem` makes near ties exact."""
        return runs(self.eigenvalues[1:] == self.eigenvalues[:-1])


def runs(joined: Array) -> list[slice]:
    """Return the runs of items, given whether each item but the last is joined to the next."""
    if not joined.any():
        return []
    edges = np.flatnonzero(np.diff(joined, prepend=False, append=False)).tolist()
    return [slice(start, stop + 1) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def ridge_factors(eigenvalues: Array, k: Any) -> tuple[Array, Array]:
    """Return ``f = λ/(λ + k)`` (SGH eq. 3, 5) and ``1 − f``, each to full relative accuracy."""
    infinite = np.isinf(k)
    finite = np.where(infinite, 0.0, k)
    total = eigenvalues + finite
    return np.where(infinite, 0.0, eigenvalues / total), np.where(infinite, 1.0, finite / total)


def almost_unbiased(f: Array, g: Array) -> tuple[Array, Array]:
    """Return the factors ``1 − (1 − f)²`` of an estimator less its estimated bias."""
    return f * (1 + g), g**2


def ratio(top: Any, bottom: Any) -> Any:
    """Divide, giving NaN where the divisor is zero."""
    zero = bottom == 0
    return np.where(zero, np.nan, top / np.where(zero, 1.0, bottom))[()]


class Shrinkage:
    """The statistics of ``β = Γ diag(f) ξ``; `g` is ``1 − f``."""

    def __init__(self, spectrum: Spectrum, f: Array, g: Array) -> None:
        self.spectrum, self.f, self.g = spectrum, f, g

    @classmethod
    def ridge(cls, spectrum: Spectrum, k: Any) -> "Shrinkage":
        """Shrink by `k`, which broadcasts against the components."""
        return cls(spectrum, *ridge_factors(spectrum.eigenvalues, k))

    @classmethod
    def path(cls, spectrum: Spectrum, ks: Array) -> "Shrinkage":
        """Shrink by each of several common penalties."""
        return cls.ridge(spectrum, ks[:, None])

    @cached_property
    def ssr(self) -> Any:
        return self.spectrum.rss + np.sum(self.spectrum.explained * self.g**2, axis=-1)

    @cached_property
    def edf(self) -> Any:
        return self.spectrum.unshrunk_df + self.f.sum(axis=-1)

    @cached_property
    def residual_edf(self) -> Any:
        """n − edf, summed so that it stays accurate as a wide fit nears interpolation."""
        return self.spectrum.df + self.g.sum(axis=-1)

    @cached_property
    def noise_df(self) -> Any:
        """N − Σ(2f − f²): the expected residual sum of squares over σ², bias aside."""
        return self.spectrum.df + np.sum(self.g**2, axis=-1)

    @property
    def df_resid(self) -> Any:
        return self.spectrum.df or self.noise_df

    @property
    def t_df(self) -> Any:
        """The degrees of freedom of t: on wide data, Satterthwaite's ``(Σg²)² / Σg⁴``."""
        if self.spectrum.df:
            return self.spectrum.df
        largest = np.abs(self.g).max(axis=-1, keepdims=True, initial=0.0)
        squares = ratio(self.g, largest) ** 2  # g⁴ itself can underflow
        return np.nan_to_num(ratio(squares.sum(axis=-1) ** 2, np.sum(squares**2, axis=-1)))[()]

    @cached_property
    def scale(self) -> Any:
        return self.spectrum.sigma2 if self.spectrum.df else ratio(self.ssr, self.noise_df)

    @property
    def variance(self) -> Any:
        return self.scale * np.sum(self.f**2 / self.spectrum.eigenvalues, axis=-1)

    @property
    def squared_distance(self) -> Any:
        return np.sum((self.g * self.spectrum.coef) ** 2, axis=-1)

    @property
    def bias2(self) -> Any:
        return self.squared_distance

    @property
    def mse(self) -> Any:
        return self.variance + self.bias2

    @property
    def noise_in_bias2(self) -> Any:
        """``σ² Σ g²/λ``: what the noise in ξ adds to `bias2` on average."""
        return self.scale * np.sum(self.g**2 / self.spectrum.eigenvalues, axis=-1)

    @property
    def mse_unbiased(self) -> Any:
        return self.mse - self.noise_in_bias2

    @property
    def prediction_mse(self) -> Any:
        """Holland's eq. 4-25."""
        return np.sum(self.scale * self.f**2 + self.spectrum.explained * self.g**2, axis=-1)

    @property
    def squared_length(self) -> Any:
        return np.sum((self.f * self.spectrum.coef) ** 2, axis=-1)

    @property
    def penalty(self) -> Any:
        """Σ k f² ξ², written so that it holds at k = ∞."""
        return np.sum(self.spectrum.explained * self.f * self.g, axis=-1)

    @property
    def gof(self) -> Any:
        return goodness(self.ssr, self.spectrum.total)

    @property
    def gof_augmented(self) -> Any:
        return goodness(self.ssr + self.penalty, self.spectrum.total)

    @property
    def rsquared(self) -> Any:
        return goodness(self.ssr, self.spectrum.tss)

    @property
    def rsquared_adj(self) -> Any:
        rows = self.spectrum.informative_rows - self.spectrum.constant
        return goodness(self.ssr * rows, self.spectrum.tss * self.residual_edf)

    @property
    def df_model(self) -> Any:
        return self.edf - self.spectrum.constant

    @property
    def llf(self) -> Any:
        n = self.spectrum.nobs
        with np.errstate(divide="ignore"):
            return (self.spectrum.log_weights - n * (np.log(2 * np.pi * self.ssr / n) + 1)) / 2

    @property
    def aic(self) -> Any:
        return 2 * self.edf - 2 * self.llf

    @property
    def bic(self) -> Any:
        return np.log(self.spectrum.nobs) * self.edf - 2 * self.llf

    @property
    def gcv(self) -> Any:
        return ratio(self.spectrum.informative_rows * self.ssr, self.residual_edf**2)

    @property
    def reml(self) -> Any:
        """``exp(D/N)``, for the restricted deviance ``D = N log(RSS + Σ gλξ²) − Σ log g``."""
        spectrum = self.spectrum
        penalized_ssr = spectrum.rss + np.sum(spectrum.explained * self.g, axis=-1)
        return penalized_ssr * np.exp(-np.log(self.g).sum(axis=-1) / spectrum.free_rows)


def goodness(ssr: Any, total: Any) -> Any:
    """Return ``1 − ssr/total`` (SGH eq. 16)."""
    share = 1 - ratio(ssr, total)
    # At k = ∞ the two are one sum, taken in two ways.
    return np.where(np.abs(share) < 1e-14, 0.0, share)[()]
