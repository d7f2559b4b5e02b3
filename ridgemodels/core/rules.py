"""The registry of rules for k: one name, formula, source and function each.

In the formulas p is the rank, ``v = 1/k + 1/λ``, and y'y is taken after the prior mean.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ridgemodels.core import search
from ridgemodels.core.blocks import Array
from ridgemodels.core.leave_one_out import press_path
from ridgemodels.core.problem import Problem
from ridgemodels.core.shrinkage import Shrinkage, Spectrum

# Applies a function to all rows and adds up the results; None where there are no rows.
OverRows = Callable[[Callable[[Any], Any]], Any] | None
# (source, problem, ks) to a criterion at each k, above its slope in log k: a sum over rows.
RowCriterion = Callable[..., Array]


@dataclass(frozen=True)
class RuleInputs:
    """What a rule may look at: the VIFs at k = 0, and the curve of its own `criterion`."""

    spectrum: Spectrum
    vif: Callable[[], Array]
    curve: search.CurveAndSlope | None = None


class NotApplicableError(Exception):
    """A rule cannot be used on these data; the message completes "The rule …"."""


@dataclass(frozen=True)
class Rule:
    name: str
    formula: str
    source: str
    solve: Callable[[RuleInputs], Any]
    needs_sigma2: bool = True
    criterion: RowCriterion | None = None
    least_rank: int = 1
    least_df: int = 0

    def obstacle(self, spectrum: Spectrum, *, has_rows: bool) -> str | None:
        """Say why the rule does not apply, if it does not."""
        if spectrum.rank == 0:
            return "needs a penalized regressor, and this model has none"
        if self.criterion and not has_rows:
            return "needs the rows, which a correlation matrix does not have"
        if self.needs_sigma2 and not spectrum.df:
            return "needs the least-squares σ², and least squares fits these data exactly"
        if spectrum.rank < self.least_rank:
            return f"needs more than 2 penalized components, and this model has {spectrum.rank}"
        if spectrum.df < self.least_df:
            return f"needs more than 2 residual degrees of freedom, and there are {spectrum.df}"
        return None

    def choose(self, problem: Problem, over_rows: OverRows) -> Any:
        """Return a float, or an array by component; ∞ where there is no finite solution."""
        if not problem.spectrum.rank and len(problem.penalized):
            return 0.0  # every penalized column is inert, so any k gives the same fit
        obstacle = self.obstacle(problem.spectrum, has_rows=over_rows is not None)
        if obstacle:
            raise NotApplicableError(obstacle)
        if problem.spectrum.noise_free:
            return 0.0  # there is no variance to trade for bias

        def curve(ks: Array) -> tuple[Array, Array]:
            assert over_rows is not None and self.criterion is not None
            return tuple(over_rows(partial(self.criterion, problem=problem, ks=ks)))

        vif = partial(problem.penalized_vif, np.ones(problem.spectrum.rank))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            k = self.solve(RuleInputs(problem.spectrum, vif, curve if self.criterion else None))
        k = or_infinite(k)
        return k if k.ndim else float(k)


def or_infinite(k: Any) -> Array:
    """Return ∞ where a rule's formula is negative or undefined, and so has no finite solution."""
    return np.where(k >= 0, k, np.inf)


RULES: dict[str, Rule] = {}


def _rule(
    name: str, formula: str, source: str, solve: Callable[[Spectrum], Any], **needs: Any
) -> None:
    """Register a rule that looks at the spectrum alone."""
    RULES[name] = Rule(name, formula, source, lambda inputs: solve(inputs.spectrum), **needs)


def component_k(s: Spectrum) -> Array:
    """Return ``σ²/ξ²``, the k that minimizes each component's own MSE."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(s.coef != 0, s.sigma2 / s.coef**2, np.inf)


def component_gain(s: Spectrum) -> Array:
    """Return the fall in MSE from shrinking each component alone by its `component_k`."""
    variance = s.sigma2 / s.eigenvalues
    return variance * Shrinkage.ridge(s, component_k(s)).g


def _hkb(s: Spectrum) -> Any:
    return s.rank * s.sigma2 / np.sum(s.coef**2)


def _hkb_iterated(inputs: RuleInputs) -> Any:
    s = inputs.spectrum
    # In correlation form Σ 1/λ is the sum of the VIFs.
    share = 20 * (inputs.vif().sum() / s.rank) ** -1.3
    k = _hkb(s)
    for _ in range(100_000):
        following = s.rank * s.sigma2 / Shrinkage.ridge(s, k).squared_length
        if not following - k >= share * k or following == k:
            break
        k = following
    return k


def _generalized_iterated(s: Spectrum) -> Array:
    f = 0.5 + np.sqrt(0.25 - s.sigma2 / s.explained)
    return np.where(np.isnan(f), np.inf, component_k(s) / f**2)


def _single_component(s: Spectrum) -> Array:
    return np.where(np.arange(s.rank) == component_gain(s).argmax(), component_k(s), 0.0)


def _all_k_alike(s: Spectrum) -> bool:
    """With no residual and one eigenvalue, nothing tells signal from noise: criteria are flat."""
    return not s.df and s.eigenvalues[0] == s.eigenvalues[-1]


def _minimum(statistic: str) -> Callable[[Spectrum], float]:
    def solve(s: Spectrum) -> float:
        if not s.explained.any():
            return np.inf
        if _all_k_alike(s):
            return 0.0
        if not s.df and statistic in ("aic", "bic"):
            return 0.0  # log ssr has no lower bound as the fit nears interpolation
        curve = search.with_slope(lambda ks: getattr(Shrinkage.path(s, ks), statistic))
        return search.minimize(curve, search.log_grid(s))

    return solve


def _loocv(inputs: RuleInputs) -> float:
    def curve(ks: Array) -> tuple[Array, Array]:
        assert inputs.curve is not None
        values, slopes = inputs.curve(ks)
        if np.isnan(values).any():
            raise NotApplicableError(
                "cannot leave out a row that the unpenalized columns fit exactly, such as the "
                "only row of an unpenalized level"
            )
        return values, slopes

    # Search even a flat curve, since a row that cannot be left out must still be refused.
    k = search.minimize(curve, search.log_grid(inputs.spectrum, step=0.5))
    return 0.0 if _all_k_alike(inputs.spectrum) else k


def _holland(s: Spectrum, rows: int) -> Any:
    # y'y − rows·σ², with the residual part cancelled exactly.
    return s.sigma2 * s.eigenvalues.sum() / (s.explained.sum() - (rows - s.df) * s.sigma2)


def _holland_a(s: Spectrum) -> Any:
    return _holland(s, s.free_rows)


def _precision(s: Spectrum, ks: Array) -> Array:
    """Return 1/v for each k."""
    return s.eigenvalues * Shrinkage.path(s, ks).g


def _chi_square_root(s: Spectrum, target: float) -> float:
    """Solve ``Σ ξ²/v = target·σ²``, whose left side rises with k."""
    if s.explained.sum() <= target * s.sigma2:
        return np.inf
    logs = search.log_grid(s, step=0.5)
    found = search.roots(lambda ks: _precision(s, ks) @ s.coef**2 - target * s.sigma2, logs)
    if len(found):
        return float(found[0])
    # Beyond the grid: either k is so far below every λ that v = 1/k, or it is as good as ∞.
    small = target * _hkb(s) / s.rank
    return small if small < np.exp(logs[1]) else np.inf


def _likelihood_root(s: Spectrum, share: float) -> float:
    def score(ks: Array) -> Array:
        precision = _precision(s, ks)
        return (precision**2 @ s.coef**2 - share * s.sigma2 * precision.sum(axis=1)) / ks

    logs = search.log_grid(s)
    if score(np.exp(logs[:1]))[0] > 0:
        return share * _hkb(s)  # the root is so far below every λ that v = 1/k
    found = search.roots(score, logs)
    if not len(found):
        return np.inf
    precision = _precision(s, found)
    deviance = precision @ s.coef**2 / s.sigma2 - share * np.log(precision).sum(axis=1)
    return float(found[deviance.argmin()])


def _stein_share(s: Spectrum) -> float:
    return (s.rank - 2) / s.rank


def _geometric_mean(values: Array) -> Any:
    return np.exp(np.log(values).mean())


def _m(s: Spectrum) -> Array:
    return np.sqrt(component_k(s))


def _q(s: Spectrum) -> Array:
    top = s.eigenvalues[0]
    return np.sqrt(top * s.sigma2 / ((s.nobs - s.rank) * s.sigma2 + top * s.coef**2))


def _dorugade_kashid(inputs: RuleInputs) -> Any:
    s = inputs.spectrum
    return max(0.0, _hkb(s) - 1 / (s.nobs * inputs.vif().max()))


def cule(s: Spectrum) -> tuple[float, int]:
    """Return Cule and De Iorio's k, and the number of components that it rests on."""
    most = int(np.searchsorted(np.cumsum(s.eigenvalues), 0.9 * s.eigenvalues.sum())) + 1
    m = np.arange(1, most + 1)
    left_out = np.r_[np.cumsum(s.explained[::-1])[::-1], 0.0][m]
    ks = or_infinite(m * (s.rss + left_out) / (s.nobs - m) / np.cumsum(s.coef**2)[:most])
    best = np.abs(np.sum(Shrinkage.path(s, ks).f ** 2, axis=1) - m).argmin()
    return float(ks[best]), int(m[best])


_HK = "Hoerl and Kennard (1970)"
_SGH = "Salmerón, García and Hortal (2024)"
_H = "Holland (1973), eq. "
_KIBRIA = "Kibria (2003)"
_MUNIZ = "Muniz et al. (2009)"
_MANSSON = "Månsson et al. (2012)"
_M = ", m = √(σ²/ξ²)"
_Q = ", q = √(λ₁σ² / ((n − p)σ² + λ₁ξ²))"

# fmt: off
_rule("hk", "σ² / max ξ²", _HK, lambda s: component_k(s).min())
_rule("hkb", "pσ² / Σξ²", "Hoerl, Kennard and Baldwin (1975)", _hkb)
RULES["hkb_iterated"] = Rule("hkb_iterated", "pσ² / ‖β(k)‖², repeated from hkb until k settles",
                             "Hoerl and Kennard (1976)", _hkb_iterated)
_rule("min_mse", "minimum of mse", f"{_SGH}, Algorithm 1", _minimum("mse"))
_rule("generalized", "kᵢ = σ²/ξᵢ²", _HK, component_k)
_rule("generalized_iterated", "limit of kᵢ = σ²/(fᵢξᵢ)²", _HK, _generalized_iterated)
_rule("single_component", "σ²/ξₗ² for the one component l that lowers mse most", _SGH,
      _single_component)
_rule("gcv", "minimum of gcv", "Golub, Heath and Wahba (1979)", _minimum("gcv"),
      needs_sigma2=False)
RULES["loocv"] = Rule("loocv", "minimum of press", "Allen (1974)", _loocv,
                      needs_sigma2=False, criterion=press_path)
_rule("reml", "minimum of N log(RSS + Σ(1 − f)λξ²) − Σ log(1 − f)", "Patterson and Thompson (1971)",
      _minimum("reml"), needs_sigma2=False)
_rule("aic", "minimum of aic", "Akaike (1974)", _minimum("aic"), needs_sigma2=False)
_rule("bic", "minimum of bic", "Schwarz (1978)", _minimum("bic"), needs_sigma2=False)
_rule("min_prediction_mse", "minimum of Σ σ²f² + λ(1 − f)²ξ²", _H + "4-26",
      _minimum("prediction_mse"))
_rule("holland_a", "σ²Σλ / (y'y − Nσ²)", _H + "4-7", _holland_a)
_rule("holland_a1", "σ²Σλ / (y'y − (N − p)σ²)", _H + "4-8", lambda s: _holland(s, s.df))
_rule("holland_a2", "max(0, holland_a's formula)", _H + "4-9", lambda s: max(0.0, _holland_a(s)))
_rule("dempster", "root of Σξ²/v = pσ²", _H + "4-15", lambda s: _chi_square_root(s, s.rank))
_rule("sclove", "root of Σξ²/v = pσ²(N − p)/(N − p − 2)", _H + "4-17",
      lambda s: _chi_square_root(s, s.rank * s.df / (s.df - 2)), least_df=3)
_rule("marginal_likelihood", "likeliest root of Σξ²/v² = σ²Σ1/v", _H + "4-19",
      lambda s: _likelihood_root(s, 1.0))
_rule("holland_a_js", "((p − 2)/p) σ²Σλ / (y'y − (N − 2)σ²)", _H + "4-38",
      lambda s: _stein_share(s) * _holland(s, s.free_rows - 2), least_rank=3)
_rule("dempster_js", "root of Σξ²/v = (p − 2)σ²", _H + "4-39",
      lambda s: _chi_square_root(s, s.rank - 2), least_rank=3)
_rule("marginal_likelihood_js", "best root of Σξ²/v² = ((p − 2)/p) σ²Σ1/v", _H + "4-40",
      lambda s: _likelihood_root(s, _stein_share(s)), least_rank=3)
_rule("thisted", "(p − 2)σ² / Σξ²", "Thisted (1976)", lambda s: _stein_share(s) * _hkb(s),
      least_rank=3)
_rule("lawless_wang", "pσ² / Σλξ²", "Lawless and Wang (1976)",
      lambda s: s.rank * s.sigma2 / s.explained.sum())
_rule("dwivedi_srivastava", "σ² / Σξ²", "Dwivedi and Srivastava (1978)",
      lambda s: _hkb(s) / s.rank)
_rule("kibria_am", "mean of σ²/ξ²", _KIBRIA, lambda s: component_k(s).mean())
_rule("kibria_gm", "geometric mean of σ²/ξ²", _KIBRIA, lambda s: _geometric_mean(component_k(s)))
_rule("kibria_median", "median of σ²/ξ²", _KIBRIA, lambda s: np.median(component_k(s)))
_rule("km2", "max 1/m" + _M, _MUNIZ, lambda s: np.max(1 / _m(s)))
_rule("km3", "max m" + _M, _MUNIZ, lambda s: np.max(_m(s)))
_rule("km4", "geometric mean of 1/m" + _M, _MUNIZ, lambda s: _geometric_mean(1 / _m(s)))
_rule("km5", "geometric mean of m" + _M, _MUNIZ, lambda s: _geometric_mean(_m(s)))
_rule("km6", "median of 1/m" + _M, _MUNIZ, lambda s: np.median(1 / _m(s)))
_rule("kmn8", "max 1/q" + _Q, _MANSSON, lambda s: np.max(1 / _q(s)))
_rule("kmn9", "max q" + _Q, _MANSSON, lambda s: np.max(_q(s)))
_rule("kmn10", "geometric mean of 1/q" + _Q, _MANSSON, lambda s: _geometric_mean(1 / _q(s)))
_rule("kmn11", "geometric mean of q" + _Q, _MANSSON, lambda s: _geometric_mean(_q(s)))
_rule("kmn12", "median of 1/q" + _Q, _MANSSON, lambda s: np.median(1 / _q(s)))
RULES["dorugade_kashid"] = Rule("dorugade_kashid", "max(0, hkb − 1/(n · max VIF))",
                                "Dorugade and Kashid (2010)", _dorugade_kashid)
_rule("dorugade_2014", "(2p/λ₁) Σσ²/ξ²", "Dorugade (2014)",
      lambda s: 2 * s.rank / s.eigenvalues[0] * component_k(s).sum())
_rule("cule", "m·RSSₘ/(n − m) / Σξ² over the first m components, for the m nearest to its Σf²",
      "Cule and De Iorio (2013)", lambda s: cule(s)[0], needs_sigma2=False)
# fmt: on
