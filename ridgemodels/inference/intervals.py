"""Confidence intervals for the coefficients."""

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_alpha, check_number
from ridgemodels.core import inference
from ridgemodels.core.blocks import Array
from ridgemodels.core.shrinkage import ratio
from ridgemodels.inference.fit import Fit

_TIDY = ["estimate", "std_error", "statistic", "p_value", "conf_low", "conf_high"]


def tidy(fit: Fit, alpha: float, bound: float | None) -> pd.DataFrame:
    """Return the coefficient table as data."""
    parts = [fit.params, fit.bse, fit.tvalues, fit.pvalues, conf_int(fit, alpha, bound)]
    return pd.concat(parts, axis=1).set_axis(_TIDY, axis=1).rename_axis("term")


def tidy_estimates(
    estimates: pd.Series, errors: Array, df: float | None, alpha: float
) -> pd.DataFrame:
    """Return the same table for other estimates."""
    values, half = estimates.to_numpy(), inference.critical(check_alpha(alpha) / 2, df) * errors
    statistic = ratio(values, errors)
    parts = [values, errors, statistic, inference.two_sided(statistic, df)]
    table = np.column_stack([*parts, values - half, values + half])
    return pd.DataFrame(table, estimates.index, _TIDY).rename_axis("term")


def conf_int(fit: Fit, alpha: float, bound: float | None = None) -> pd.DataFrame:
    """Return intervals for ``E[β(K)]``, or with a `bound` on the true coefficients for β."""
    alpha = check_alpha(alpha)
    errors = fit.test_errors
    if bound is None:
        half = inference.critical(alpha / 2, fit.df) * errors
    elif fit.solution.unrestricted:
        bias = check_number(bound, "bound", 0) * inference.worst_bias(fit.solution)
        half = inference.bias_aware_half_width(errors, bias, alpha, fit.df)
    else:
        raise RidgeError(
            "Bias-aware intervals are not available under restrictions, whose own bias has "
            "no bound. Leave out bound, or fit without restrictions."
        )
    params, half = fit.params.to_numpy(), half[fit.prepared.first :]
    return pd.DataFrame(np.column_stack([params - half, params + half]), fit.prepared.names)
