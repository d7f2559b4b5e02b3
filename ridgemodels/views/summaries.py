"""What the summary of a fit says."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.design.constraints import describe
from ridgemodels.folds import Rolling, blocks, kfold
from ridgemodels.inference import lags
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.hypotheses import joint_test
from ridgemodels.inference.intervals import conf_int
from ridgemodels.inference.shrunken import significant_only_shrunken
from ridgemodels.report.cells import Precision, check_decimals
from ridgemodels.report.summary import Summary
from ridgemodels.report.terms import Terms
from ridgemodels.views.error_notes import covariance_notes, doubt_notes, overfit_notes
from ridgemodels.views.look_ahead import look_ahead_notes
from ridgemodels.views.model_notes import design_notes, rank_notes
from ridgemodels.views.phrases import BY_COMPONENT, not_shown, only_shrunken, within_bound

Facts = list[tuple[str, str | int | float]]


def fit_summary(
    fit: Fit,
    alpha: float,
    bound: float | None,
    title: str | None,
    keep: Any = None,
    drop: Any = None,
    decimals: int | None = None,
) -> Summary:
    letter = "t" if fit.use_t else "z"
    columns = {"coef": fit.params, "std err": fit.bse, letter: fit.tvalues}
    columns[f"P>|{letter}|"] = fit.pvalues
    columns |= interval_columns(conf_int(fit, alpha, bound), alpha)
    values = np.column_stack([np.asarray(column) for column in columns.values()])
    table = pd.DataFrame(values, fit.prepared.names.view(), list(columns))
    if keep is not None or drop is not None:
        table = table.loc[shown_terms(fit, keep, drop)]
    notes = _lag_notes(fit, table.index, decimals) + _bias_notes(fit, alpha, bound, table.index)
    notes += doubt_notes(fit, table.index) + covariance_notes(fit) + fit_notes(fit)
    notes += _fold_notes(fit) + _legend(fit)
    notes += not_shown(len(fit.prepared.names) - len(table))
    return Summary(
        title or "Ridge Regression Results", _facts(fit), table, notes, decimals=decimals
    )


def shown_terms(fit: Fit, keep: Any, drop: Any) -> list[str]:
    """Return the coefficients that `keep` and `drop` leave; either may name a whole term."""
    names = fit.prepared.design.names
    terms = Terms({"": names.columns}, {}, wholes=[names.terms])
    shown = terms.choose(None, keep, drop)
    if not shown:
        raise RidgeError("keep and drop leave no coefficient to show. Keep at least one.")
    # `Terms` calls a column named "const" the intercept, where the model has no other.
    own = dict(zip(terms.by_model[""], names.columns, strict=True))
    return [own[name] for name in shown]


def _facts(fit: Fit) -> Facts:
    stats, df_resid = fit.stats, float(fit.stats.df_resid)
    fvalue, f_pvalue = joint_test(fit)
    return [
        *penalty_facts(fit),
        ("No. Observations", fit.prepared.nobs),
        ("Df Residuals", int(df_resid) if df_resid.is_integer() else df_resid),
        ("Effective df", float(stats.edf)),
        ("Covariance Type", fit.cov_type.name),
        ("F-statistic", fvalue),
        ("Within R-squared" if stats.spectrum.absorbed else "GoF", float(stats.gof)),
        ("R-squared", float(stats.rsquared)),
        ("Adj. R-squared", float(stats.rsquared_adj)),
        ("MSE of coefs", float(stats.mse)),
        ("Sigma-squared", float(stats.scale)),
        ("GCV", float(stats.gcv)),
        ("AIC", float(stats.aic)),
        ("BIC", float(stats.bic)),
        ("Prob (F-statistic)", f_pvalue),
    ]


def reliability_notes(fit: Fit, shown: pd.Index) -> list[str]:
    """Say which of these coefficients' errors cannot be trusted, and whether k can."""
    return doubt_notes(fit, shown) + overfit_notes(fit) + _fold_notes(fit)


def _lag_notes(fit: Fit, shown: pd.Index, decimals: int | None) -> list[str]:
    design = fit.prepared.design
    terms = [term for term in lags.ranges(design) if shown.isin(design.names.terms[term]).any()]
    if not terms:
        return []
    precision, notes = Precision(decimals=check_decimals(decimals)), []
    for term, row in lags.lag_sums(fit, terms, 0.05, quiet=True).iterrows():
        total, error = precision.numbers([row.estimate, row.std_error])
        error = "no test" if np.isnan(row.std_error) else f"std err {error}"
        notes.append(f"Sum of {term}: {total} ({error}).")
    return notes


def _bias_notes(fit: Fit, alpha: float, bound: float | None, shown: pd.Index) -> list[str]:
    notes = ["Tests and intervals ignore shrinkage bias: they are about E[b(k)], not b."]
    if bound is not None:
        notes = [
            f"The tests ignore shrinkage bias. The intervals allow for it, {within_bound(bound)}."
        ]
    if only := [name for name in significant_only_shrunken(fit, alpha) if name in shown]:
        notes.append(only_shrunken([alpha], listing(only)))
    if not fit.stats.spectrum.df and fit.stats.t_df < 2:
        notes.append("The fit nearly interpolates, so its errors mean little. Use a larger k.")
    return notes


def _fold_notes(fit: Fit) -> list[str]:
    if isinstance(fit.request.scheme, Rolling):
        return look_ahead_notes(fit.prepared)
    rule, cov = fit.request.rule, fit.cov_type
    dependent = cov.clustered or cov.name == "DK" or len(cov.lag_weights)
    if rule not in ("gcv", "loocv") or not dependent:
        return []
    if cov.clustered:
        name, count = cov.group_names[0] if cov.group_names else None, fit.cluster_counts[0]
        fewer = f"{count}, " if count < kfold().n else ""
        scheme = f"rm.folds.kfold({fewer}groups={'...' if name is None else repr(name)})"
    else:
        keys = fit.prepared.rows.in_memory(cov.name, "").keys
        count = fit.prepared.nobs if keys is None or keys.periods is None else len(keys.periods)
        scheme = f"rm.folds.blocks({count if count < blocks().n else ''})"
    return [
        f"The rule {rule!r} tends to choose too small a k where rows are dependent. Try "
        f"k={scheme}, or model.cross_validate."
    ]


def _legend(fit: Fit) -> list[str]:
    """Say what the facts mean, where their names do not."""
    stats = fit.stats
    if stats.spectrum.absorbed:
        parts = []
    elif np.isclose(stats.gof, stats.rsquared, rtol=0, atol=1e-9):
        parts = ["GoF is goodness of fit."]
    elif fit.prepared.penalize_intercept:
        parts = ["GoF (goodness of fit) is R-squared about 0."]
    else:
        parts = ["GoF (goodness of fit) is partial: R-squared after the unpenalized columns."]
    if stats.spectrum.df:
        parts.append("Sigma-squared and Df Residuals are least squares'.")
    parts.append("MSE of coefs is the coefficients' plug-in MSE, which overstates their bias.")
    if isinstance(fit.k, pd.Series):
        parts.append("Neither it nor GCV allows for a k chosen per component: both look too good.")
    return [" ".join(parts)]


def interval_columns(interval: pd.DataFrame, alpha: float) -> dict[str, pd.Series]:
    return {f"[{alpha / 2:g}": interval[0], f"{1 - alpha / 2:g}]": interval[1]}


def penalty_facts(fit: Fit) -> Facts:
    if fit.choice.estimator is not None:
        name = type(fit.choice.estimator).__name__
        values = ", ".join(
            f"{key}={value:.6g}" for key, value in vars(fit.choice.estimator).items()
        )
        middle: Facts = [("Estimator", name), ("Parameters", values)]
    else:
        k = fit.k
        middle = [
            ("k", k if isinstance(k, float) else BY_COMPONENT),
            ("Rule", fit.request.rule or "given"),
        ]
    return [
        ("Dep. Variable", fit.prepared.design.response),
        *middle,
        ("Scaling", fit.prepared.scaling),
    ]


def fit_notes(fit: Fit) -> list[str]:
    """Say what was fitted: the model, then any k by component and restrictions, then the rank."""
    notes = design_notes(fit.prepared)
    if isinstance(k := fit.k, pd.Series):
        shrunk = [f"{at}: {value:.4g}" for at, value in k[k > 0].items()]
        text = ", ".join(shrunk[:15]) or "none"
        if len(shrunk) > 15:
            text += "; see .k for all"
        elif len(shrunk) < len(k):
            text += "; 0 for the rest"
        notes.append(f"k by component: {text}.")
    if (restrictions := fit.choice.restrictions) is not None:
        kind = "Stochastic" if restrictions.root.size else "Exact"
        pairs = zip(restrictions.matrix, restrictions.target, strict=True)
        equations = (describe(row, target, list(fit.prepared.labels)) for row, target in pairs)
        notes.append(f"{kind} restrictions: {', '.join(equations)}.")
    return notes + rank_notes(fit.prepared)
