"""Tail areas and critical values. `df` is None for the normal distribution."""

import numpy as np
from scipy import special

from ridgemodels.core.blocks import Array
from ridgemodels.core.search import bisect
from ridgemodels.core.solution import Solution


def upper_tail(x: Array, df: float | None) -> Array:
    """Return ``P(T > x)``."""
    return special.ndtr(-x) if df is None else special.stdtr(df, -x)


def two_sided(statistic: Array, df: float | None) -> Array:
    """Return ``P(|T| > |statistic|)``."""
    return 2 * upper_tail(np.abs(statistic), df)


def upper_quantile(tail: Array | float, df: float | None) -> Array:
    """Return the x with ``P(T > x) = tail``."""
    return -(special.ndtri(tail) if df is None else special.stdtrit(df, tail))


def critical(tail: float, df: float | None) -> float:
    """Return one `upper_quantile`."""
    return float(upper_quantile(tail, df))


def worst_bias(solution: Solution) -> Array:
    """Return each coefficient's largest bias over true scaled coefficients of unit length."""
    problem = solution.problem
    weights = problem.pad(solution.stats.g**2 * problem.spectrum.eigenvalues, 0.0)
    return np.sqrt(problem.per_coefficient(weights, unseen=1.0))


def bias_aware_half_width(errors: Array, bias: Array, alpha: float, df: float | None) -> Array:
    """Return ``c·se``, where ``P(|T + bias/se| ≤ c) = 1 − alpha``."""
    shift = bias / np.where(errors > 0, errors, 1.0)
    # c − bias/se lies between the one-sided and the two-sided critical values.
    low = np.full(len(errors), critical(alpha, df))
    high = np.full(len(errors), critical(alpha / 2, df))

    def short(c: Array) -> Array:
        return upper_tail(c, df) + upper_tail(c + 2 * shift, df) > alpha

    return bias + bisect(short, low, high, 55) * errors
