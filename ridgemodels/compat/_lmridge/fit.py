"""The numbers of R's lmridge 1.2.2, from the canonical form, in `LmridgeResults`' notation."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.compat._inputs import IN_MEMORY, decompose, deficiency, means, need_regressors
from ridgemodels.compat._packages import PACKAGES
from ridgemodels.core.blocks import Array
from ridgemodels.core.inference import two_sided
from ridgemodels.core.leave_one_out import one_minus
from ridgemodels.core.shrinkage import Shrinkage, ratio
from ridgemodels.design.build import Design
from ridgemodels.design.rows import Rows

SCALINGS = {"sc": "correlation", "scaled": "sd", "centered": "none", "non": "none"}


def with_intercept(design: Design) -> Design:
    """Return the design that lmridge fits, which is centred whatever the formula says."""
    return replace(design, intercept=True)


class LmridgeFit:
    """Unlabelled arrays, with an entry for each K."""

    def __init__(self, design: Design, ks: Array, scaling: str) -> None:
        need_regressors(design.columns, "lmridge")
        self.design, self.ks, self.scaling = design, ks, scaling
        self.prepared = decompose(
            PACKAGES["lmridge"].check(with_intercept(design)), SCALINGS[scaling]
        )
        self.nobs = self.prepared.nobs
        problem = self.problem = self.prepared.problem
        if not ks.all():
            self.need_least_squares("fit at K = 0", "Use K > 0")
        self._left_in = means(design)[-1] if scaling == "non" else 0.0  # y's mean, where it stays
        extra = self.nobs * self._left_in**2
        # lmridge spends no degree of freedom on the intercept, and counts every repeated row.
        own = problem.spectrum
        self.spectrum = replace(
            own, unpenalized=0, repeats=0, rss=own.rss + extra, total=own.total + extra
        )
        self.path = Shrinkage.path(self.spectrum, ks)

    def rstats1(self) -> dict[str, Array]:
        self.need_least_squares("rstats1")
        path, spectrum, n, p = self.path, self.spectrum, self.nobs, self.spectrum.rank
        variance = self.rsigma2 * self.vif.sum(axis=1)
        r2 = path.f**2 @ spectrum.explained / spectrum.total
        return {
            "Variance": variance,
            "Bias^2": path.bias2,
            "MSE": variance + path.bias2,
            "F": ratio(spectrum.explained.sum(), p * self.rsigma2),
            "R2": r2,
            "adj-R2": 1 - (1 - r2) * (n - 1) / (n - p),
            "rsigma2": self.rsigma2,
            "CN": (spectrum.eigenvalues[0] + self.ks) / (spectrum.eigenvalues[-1] + self.ks),
        }

    def rstats2(self) -> dict[str, Array]:
        self.need_least_squares("rstats2")
        path, spectrum = self.path, self.spectrum
        saved = spectrum.sigma2 * np.sum(path.g * (1 + path.f) / spectrum.eigenvalues, axis=1)
        effective = np.sum(path.f * (1 + path.g), axis=1)
        return {
            "CK": 2 + 2 * path.edf - effective,  # RSS/rsigma2 is n − EP
            "DF ridge": path.edf,
            "EP": effective,
            "REDF": path.noise_df,
            "EF": np.where(self.ks > 0, ratio(saved, path.bias2), 0.0),
            "ISRM": self.isrm,
            "m scale": path.g.sum(axis=1),
            "PRESS": self.press,
        }

    def infocr(self) -> dict[str, Array]:
        self._need_residuals()
        n, df = self.nobs, self.path.edf
        with np.errstate(divide="ignore"):
            misfit = n * np.log(self.path.ssr)
        return {"AIC": misfit - n * np.log(n) + 2 * df, "BIC": misfit + df * np.log(n)}

    def loo_errors(self) -> Array:
        basis, errors = self.coordinates("PRESS")
        gaps = one_minus(1 / self.nobs + basis**2 @ self.path.f.T)
        return self.residuals(basis, errors) / gaps

    @cached_property
    def params(self) -> Array:
        return self.problem.report_params(self.problem.params(self.path.f)).T

    @property
    def scaled(self) -> Array:
        return self.params[:, 1:] * self.problem.divisors(slice(1, None))

    @cached_property
    def vif(self) -> Array:
        return self.path.f**2 / self.spectrum.eigenvalues @ self.problem.vectors.T**2

    @property
    def rsigma2(self) -> Array:
        self._need_residuals()
        return self.path.ssr / self.path.noise_df

    @property
    def isrm(self) -> Array:
        spectrum = self.spectrum
        mean = self.vif.sum(axis=1, keepdims=True) * spectrum.eigenvalues.mean()
        return np.sum((self.path.f**2 / mean - 1) ** 2, axis=1)

    @cached_property
    def press(self) -> Array:
        return np.sum(self.loo_errors() ** 2, axis=0)

    @property
    def cv(self) -> Array:
        return self.press / self.nobs

    @property
    def gcv(self) -> Array:
        """``RSS/(n − df)²``, which lacks the usual factor n."""
        return ratio(self.path.ssr, self.path.residual_edf**2)

    @property
    def t_df(self) -> Array:
        return self.path.residual_edf - self.design.intercept

    def best(self, criterion: Array) -> float:
        return np.nan if np.isnan(criterion).all() else float(self.ks[np.nanargmin(criterion)])

    def tests(self) -> Array:
        """Return the summary's tables, as K by term by column."""
        n, centre, first = self.nobs, means(self.design), int(not self.design.intercept)
        variances = self.rsigma2[:, None] * self.vif
        level = self.spectrum.tss / (n - 1) / n + variances @ centre[:-1] ** 2
        scaled = np.column_stack([centre[-1] - self.scaled @ centre[:-1], self.scaled])
        errors = np.sqrt(np.column_stack([level, variances]))
        t = ratio(scaled, errors)
        df: Any = self.t_df[:, None]
        tables = np.stack([self.params, scaled, errors, t, two_sided(t, df)], axis=-1)
        return tables[:, first:]

    def rows(self, what: str) -> Rows:
        return self.design.rows.in_memory(f"lmridge's {what}", IN_MEMORY)

    def coordinates(self, what: str) -> tuple[Array, Array]:
        """Return the rows in the components' orthonormal basis, and least squares' residuals."""
        both = self.problem.row_coordinates(self.rows(what))
        return both[:, 1:-1], both[:, -1:] + self._left_in

    def residuals(self, basis: Array, errors: Array) -> Array:
        return errors + basis @ (self.path.g * self.problem.response_coordinates).T

    def need_least_squares(self, what: str, remedy: str = "Use rm.ridge(formula, data)") -> None:
        if reason := deficiency(self.prepared):
            raise RidgeError(
                f"lmridge's {what} needs the least-squares coefficients, which are undefined "
                f"here: {reason}. {remedy}, or remove some columns."
            )

    def _need_residuals(self) -> None:
        if not (self.problem.spectrum.df or self.ks.all()):
            raise RidgeError(
                f"At K = 0 these {self.nobs:,} rows are fitted exactly, so lmridge's error "
                "variance is undefined. Use K > 0, or remove some columns."
            )
