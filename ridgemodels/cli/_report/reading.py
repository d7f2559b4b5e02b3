"""What the report's numbers mean, in plain words."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

import ridgemodels as rm
from ridgemodels.cli._choices import Choice
from ridgemodels.cli._wording import in_flags
from ridgemodels.views.phrases import percent

# The usual marks: Marquardt's for a VIF, and Belsley, Kuh and Welsch's for a condition index.
_HIGH_VIF, _HIGH_INDEX = 10, 30
_MOST_NAMES = 6


def collinearity(
    diagnosis: rm.Diagnostics, inert: list[str], *, wide: bool, unit_free: bool
) -> list[str]:
    """Return a verdict, and then its grounds. The data say nothing of the `inert` columns."""
    if wide:
        return [
            "There are as many independent columns as observations, so least squares fits the "
            "data exactly and cannot tell the regressors' effects apart.",
            "Only the penalty makes the estimates unique, so read the trace before trusting a k.",
        ]
    if dependent := [name for name in diagnosis.dependent if name not in inert]:
        return [
            f"The columns {names(dependent)} are exactly dependent, so least squares "
            "has no unique solution.",
            "Ridge shares their joint effect among them, which the data alone cannot do. "
            "Consider removing one.",
        ]
    vif = diagnosis.vif.drop(inert, errors="ignore").sort_values(ascending=False)
    number = diagnosis.condition_indices.iloc[-1]
    high = vif.index[vif > _HIGH_VIF]
    if len(high):
        # Only where both measures agree, or the condition number has no mark to be held to.
        severe = vif.iloc[0] > 10 * _HIGH_VIF and (number > _HIGH_INDEX or not unit_free)
        degree = "severe" if severe else "substantial"
        lines = [
            f"Collinearity is {degree}: the variance inflation factor (VIF) is above {_HIGH_VIF} "
            f"for {len(high):,} of the {len(vif):,} penalized columns ({names(high)})."
        ]
    else:
        moderate = vif.iloc[0] > _HIGH_VIF / 2 or (unit_free and number > _HIGH_INDEX)
        degree = "moderate" if moderate else "mild"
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
        opening = "The" if (side == "above") == bool(len(high)) else "By contrast, the"
        mark = f"{side} the usual mark of {_HIGH_INDEX}"
        lines.append(f"{opening} condition number is {_number(number)}, {mark}.")
    else:
        lines.append(
            f"The condition number, {_number(number)}, also reflects how the columns are scaled "
            "and penalized."
        )
    shares = diagnosis.variance_proportions.iloc[-1]
    if len(high) and len(tied := shares.index[shares > 0.5]) > 1:
        lines.append(
            f"The data say least about one combination of {names(tied)}, which accounts for "
            "over half the variance of each of their coefficients."
        )
    if inert:
        lines[0] += f" That leaves out {names(inert)}, of which the data say nothing."
    return lines


def penalty(res: rm.RidgeResults, rule: str | None, choice: Choice, absorbed: int) -> str:
    """Say how the fit shrinks."""
    if res.estimator is not None:
        how = f"The estimator is {res.estimator!r}"
    else:
        k = f"k = {res.k:.4g}" if isinstance(res.k, float) else "one k per component"
        k = k.replace("k = inf", "an infinite k")
        how = f"The penalty is set at {k}"
        if choice.folds is not None:
            how = (
                f"Cross-validation {'' if isinstance(choice.folds, str) else 'by '}{rule} gives {k}"
            )
        elif rule:
            how = f"The rule {rule} gives {k}"
    text = f"{how}, which leaves {_number(res.edf)} effective degrees of freedom"
    if not absorbed:
        return f"{text}."
    return f"{text}: {absorbed:,} for the effects and {_number(res.edf - absorbed)} for the slopes."


def validation(cv: rm.CrossValidation, *, one_se: bool) -> str:
    """Say where the held-out error is least, and which k the report takes."""
    text = f"The error on held-out rows is least at k = {cv.k_min:.4g}."
    if cv.k_min == 0:
        text = "The error on held-out rows is least at k = 0: least squares predicts best."
    elif np.isinf(cv.k_min):
        text = "The error on held-out rows is least at an infinite k."
    if np.isinf(cv.k_1se):
        text += " Even an infinite k is within one standard error of that."
    elif cv.k_1se > cv.k_min:
        text += f" The largest k within one standard error of that is {cv.k_1se:.4g}."
    taken = "the largest such k, k_1se" if one_se else "the k with the least error, k_min"
    return f"{text} This report takes {taken}."


def stability(table: pd.DataFrame, *, wide: bool) -> str:
    """Say what a trace's `stability` shows."""
    flips = table.index[table["sign_changes"] > 0]
    calm = table["k_vif_under_10"].iloc[0]
    text = "No coefficient changes sign along the trace."
    if len(flips):
        text = f"These coefficients change sign along the trace: {names(flips)}."
    if calm > 0 and not wide:
        text += f" On this grid, every VIF is under 10 from k = {calm:.3g}."
    return text


def spread_of_rules(rules: pd.DataFrame, *, within: bool) -> str:
    """Say how far the rules agree."""
    ks = rules["k"][np.isfinite(rules["k"])]
    gof = "within R-squared" if within else "goodness of fit"
    text = (
        "edf is the effective degrees of freedom, mse the coefficients' plug-in mean squared "
        f"error, gof the {gof}, and gcv an estimate of the error in prediction."
    )
    if len(ks) < 2:
        return text
    return (
        f"The rules that give one finite k range from {_number(ks.min())} ({ks.idxmin()}) to "
        f"{_number(ks.max())} ({ks.idxmax()}), with a median of {_number(ks.median())}. "
        f"In the table, {text}"
    )


def against_least_squares(
    res: rm.RidgeResults, ols: rm.RidgeResults, shown: pd.Index, *, within: bool, structured: bool
) -> str:
    """Say what shrinking changed.

    `within` says that effects are absorbed, and `structured` that the penalty is a matrix.
    """
    name, before, after = "R-squared", ols.rsquared, res.rsquared
    if within:
        name, before, after = "The within R-squared", ols.rsquared_within, res.rsquared_within
    text = f"{name} goes from {before:.4f} under least squares to {after:.4f}."
    if isinstance(res.k, pd.Series):
        text += (
            " Neither the plug-in MSE nor GCV allows for a k chosen per component, so they cannot "
            "say whether this fit is better."
        )
    elif ols.variance > 0 and np.isfinite(res.mse):
        whose = "As the penalty measures them, the" if structured else "The penalized"
        text += (
            f" {whose} coefficients keep {_percent(res.variance / ols.variance)} of their "
            "total variance. Their plug-in MSE, which overstates their bias, is "
            f"{_percent(res.mse / ols.mse)} of that of least squares."
        )
    if len(flips := shown[(res.params * ols.params)[shown] < 0]):
        text += f" The two fits disagree on the sign of {names(flips)}."
    return text


def coefficient(
    name: str,
    res: rm.RidgeResults,
    ols: rm.RidgeResults | None,
    effect: rm.EffectResults | None,
    alpha: float,
) -> str:
    """Give one coefficient under each fit, and what can be said of the true one."""
    tested = effect is not None and effect.pvalues.notna()[name]
    if res.bse[name] == 0 and res.pvalues.isna()[name] and not tested:
        return f"The coefficient of {name} is held at {res.params[name]:.4g}, and has no test."
    text = f"The coefficient of {name} is {_estimate(res.tidy(alpha).loc[name], alpha)} in this fit"
    if ols is not None:
        text += f", and {_estimate(ols.tidy(alpha).loc[name], alpha)} by least squares"
    if effect is None:
        return f"{text}."
    row = effect.tidy().loc[name]
    if not tested:
        return f"{text}. The true coefficient has no test."
    text += f". Allowing for shrinkage bias, it is {_estimate(row, alpha)}"
    if effect.smallest_bound[name] > (effect.standardized_bound or effect.bound or 0.0):
        return f"{text}, under a bound that the data reject."
    if row["conf_low"] <= 0 <= row["conf_high"]:
        return f"{text}, so the true coefficient may be 0."
    if np.isinf(row["breakdown"]):
        return f"{text}, which leaves out 0, as least squares' own interval does."
    return f"{text}, which leaves out 0; no bound above {row['breakdown']:.3g} would."


def assumption(effect: rm.EffectResults) -> str:
    """Say what the bias-aware intervals rest on, on a page that holds other intervals too."""
    general = "Tests and intervals allow for shrinkage bias. Each holds"
    return in_flags(effect.assumption).replace(general, "A bias-aware interval holds")


def lag_sum(term: str, row: pd.Series, alpha: float) -> str:
    """Give the sum of a range of lags."""
    return f"The coefficients of {term} sum to {_estimate(row, alpha)}."


def intervals(excludes_zero: pd.Series, ends: pd.DataFrame, alpha: float) -> str:
    """Say which bootstrap intervals leave out zero, and which give no test."""
    slopes = excludes_zero.index != "Intercept"
    covers_zero = (ends[0] <= 0) & (ends[1] >= 0) & (ends[0] < ends[1])
    clear = excludes_zero.index[slopes & excludes_zero]
    untested = excludes_zero.index[slopes & ~excludes_zero & ~covers_zero]
    level, lines = percent(alpha), []
    if len(clear):
        lines.append(f"The {level} bootstrap interval leaves out zero for {names(clear)}.")
    elif not len(untested):
        lines.append(f"Every regressor's {level} bootstrap interval includes zero.")
    if len(untested):
        lines.append(f"The bootstrap gives no test of {names(untested)}.")
    return " ".join(lines)


def _estimate(row: pd.Series, alpha: float) -> str:
    """Write a row of `tidy` as an estimate and its interval."""
    if np.isnan(row["p_value"]):
        return f"{row['estimate']:.4g} (no test)"
    ends = f"{row['conf_low']:.4g} to {row['conf_high']:.4g}"
    return f"{row['estimate']:.4g} ({percent(alpha)} interval {ends})"


def names(things: Iterable[object]) -> str:
    """List names in a sentence, with a count for the rest of many."""
    words = [str(name) for name in things]
    if len(words) > _MOST_NAMES:
        words = [*words[: _MOST_NAMES - 1], f"{len(words) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:,.0%}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"
