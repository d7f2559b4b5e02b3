"""Confidence intervals for the coefficients."""

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_alpha, check_number
from ridgemodels.core import inference
from ridgemodels.core.blocks import Array
from ridgemodels.core.shrinkage import ratio
from ridgemodels.inference.fit import Fit

_TIDY = ["estimate", "std_error", "statistic", "p_value", "conf_low", "conf_high"]


def tidy_table(
    names: pd.Index, estimates: Array, errors: Array, statistics: Array, pvalues: Array, half: Array
) -> pd.DataFrame:
    """Lay out estimates with their tests, and intervals that reach `half` to each side."""
    columns = [estimates, errors, statistics, pvalues, estimates - half, estimates + half]
    return pd.DataFrame(np.column_stack(columns), names.rename("term"), _TIDY)


def tidy(fit: Fit, alpha: float, bound: float | None) -> pd.DataFrame:
    """Return the coefficient table as data."""
    parts = [fit.solution.reported, fit.errors, fit.statistics, fit.tail_areas]
    parts.append(_half_widths(fit, alpha, bound))
    return tidy_table(fit.prepared.names, *(part[fit.prepared.first :] for part in parts))


def tidy_estimates(
    names: pd.Index, estimates: Array, errors: Array, df: float | None, alpha: float
) -> pd.DataFrame:
    """Return the same table for other estimates."""
    half = inference.critical(check_alpha(alpha) / 2, df) * errors
    statistics = ratio(estimates, errors)
    pvalues = inference.two_sided(statistics, df)
    return tidy_table(names, estimates, errors, statistics, pvalues, half)


def conf_int(fit: Fit, alpha: float, bound: float | None = None) -> pd.DataFrame:
    """Return intervals for ``E[β(K)]``, or with a `bound` on the true coefficients for β."""
    params, half = fit.solution.reported, _half_widths(fit, alpha, bound)
    ends = np.column_stack([params - half, params + half])
    return pd.DataFrame(ends[fit.prepared.first :], fit.prepared.names)


def _half_widths(fit: Fit, alpha: float, bound: float | None) -> Array:
    alpha, errors = check_alpha(alpha), fit.test_errors
    if bound is None:
        return inference.critical(alpha / 2, fit.df) * errors
    if not fit.solution.unrestricted:
        raise RidgeError(
            "Bias-aware intervals are not available under restrictions, whose own bias has "
            "no bound. Leave out bound, or fit without restrictions."
        )
    bias = check_number(bound, "bound", 0) * inference.worst_bias(fit.solution)
    return inference.bias_aware_half_width(errors, bias, alpha, fit.df)
