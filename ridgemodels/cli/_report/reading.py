"""What the report's numbers mean, in plain words."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

import ridgemodels as rm

# The usual marks: Marquardt's for a VIF, and Belsley, Kuh and Welsch's for a condition index.
_HIGH_VIF, _HIGH_INDEX = 10, 30
_MOST_NAMES = 6


def collinearity(diagnosis: rm.Diagnostics, *, wide: bool, unit_free: bool) -> list[str]:
    """Return a verdict, and then its grounds."""
    if wide:
        return [
            "There are as many independent columns as observations, so least squares fits the "
            "data exactly and cannot tell the regressors' effects apart.",
            "Only the penalty makes the estimates unique, so read the trace before trusting a k.",
        ]
    if diagnosis.dependent:
        return [
            f"The columns {_names(diagnosis.dependent)} are exactly dependent, so least squares "
            "has no unique solution.",
            "Ridge shares their joint effect among them, which the data alone cannot do. "
            "Consider removing one.",
        ]
    vif, number = diagnosis.vif.sort_values(ascending=False), diagnosis.condition_number
    high = vif.index[vif > _HIGH_VIF]
    if len(high):
        degree = "severe" if vif.iloc[0] > 10 * _HIGH_VIF else "substantial"
        lines = [
            f"Collinearity is {degree}: the variance inflation factor (VIF) is above {_HIGH_VIF} "
            f"for {len(high):,} of the {len(vif):,} penalized columns ({_names(high)})."
        ]
    else:
        degree = "moderate" if vif.iloc[0] > _HIGH_VIF / 2 else "mild"
        lines = [
            f"Collinearity is {degree}: no variance inflation factor (VIF) is above {_HIGH_VIF}."
        ]
    lines.append(
        f"The largest VIF is {_number(vif.iloc[0])}, for {vif.index[0]}: its least-squares "
        f"standard error is {_number(np.sqrt(vif.iloc[0]))} times what it would be if the "
        "regressors were uncorrelated."
    )
    if unit_free:
        side = "above" if number > _HIGH_INDEX else "under"
        lines.append(f"The condition number is {_number(number)}, {side} the usual mark of 30.")
    else:
        lines.append(
            f"The condition number, {_number(number)}, also reflects how the columns are scaled."
        )
    shares = diagnosis.variance_proportions.iloc[-1]
    if len(high) and len(tied := shares.index[shares > 0.5]) > 1:
        lines.append(
            f"The data say least about one combination of {_names(tied)}, which accounts for "
            "over half the variance of each of their coefficients."
        )
    return lines


def penalty(res: rm.RidgeResults) -> str:
    """Say how the fit shrinks."""
    if res.estimator is not None:
        how = f"The estimator is {res.estimator!r}"
    else:
        k = f"k = {res.k:.4g}" if isinstance(res.k, float) else "one k per component"
        how = f"The rule {res.rule} gives {k}" if res.rule else f"The penalty is set at {k}"
    return f"{how}, which leaves {_number(res.edf)} effective degrees of freedom."


def stability(table: pd.DataFrame, *, wide: bool) -> str:
    """Say what a trace's `stability` shows."""
    flips = table.index[table["sign_changes"] > 0]
    calm = table["k_vif_under_10"].iloc[0]
    text = "No coefficient changes sign along the trace."
    if len(flips):
        text = f"These coefficients change sign along the trace: {_names(flips)}."
    if calm > 0 and not wide:
        text += f" On this grid, every VIF is under 10 from k = {calm:.3g}."
    return text


def spread_of_rules(rules: pd.DataFrame) -> str:
    """Say how far the rules agree."""
    ks = rules["k"][np.isfinite(rules["k"])]
    text = (
        "edf is the effective degrees of freedom, mse the coefficients' estimated mean squared "
        "error, gof the goodness of fit, and gcv an estimate of the error in prediction."
    )
    if len(ks) < 2:
        return text
    return (
        f"The rules that give one finite k range from {ks.min():.3g} ({ks.idxmin()}) to "
        f"{ks.max():.3g} ({ks.idxmax()}), with a median of {ks.median():.3g}. In the table, {text}"
    )


def against_least_squares(res: rm.RidgeResults, ols: rm.RidgeResults) -> str:
    """Say what shrinking changed."""
    text = f"R-squared goes from {ols.rsquared:.4f} under least squares to {res.rsquared:.4f}."
    if ols.variance > 0 and np.isfinite(res.mse):
        text += (
            f" The penalized coefficients keep {_percent(res.variance / ols.variance)} of their "
            "total variance. With the estimated bias, their mean squared error is "
            f"{_percent(res.mse / ols.mse)} of that of least squares."
        )
    if len(flips := res.params.index[res.params * ols.params < 0]):
        text += f" The two fits disagree on the sign of {_names(flips)}."
    return text


def intervals(excludes_zero: pd.Series, alpha: float = 0.05) -> str:
    """Say which bootstrap intervals leave out zero."""
    clear = [name for name in excludes_zero.index[excludes_zero] if name != "Intercept"]
    level = f"{100 * (1 - alpha):g}%"
    if not clear:
        return f"Every regressor's {level} bootstrap interval includes zero."
    return f"The {level} bootstrap interval leaves out zero for {_names(clear)}."


def _names(names: Iterable[object]) -> str:
    words = [str(name) for name in names]
    if len(words) > _MOST_NAMES:
        words = [*words[: _MOST_NAMES - 1], f"{len(words) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:,.0%}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"
