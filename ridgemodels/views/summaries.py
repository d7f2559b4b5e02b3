"""What the summary of a fit says."""

import pandas as pd

from ridgemodels.design.constraints import describe
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.intervals import conf_int
from ridgemodels.report.summary import Summary
from ridgemodels.views.model_notes import design_notes, rank_notes

Facts = list[tuple[str, str | int | float]]


def fit_summary(fit: Fit, alpha: float, bound: float | None, title: str | None) -> Summary:
    stats, df_resid = fit.stats, float(fit.stats.df_resid)
    letter = "t" if fit.use_t else "z"
    columns = {"coef": fit.params, "std err": fit.bse, letter: fit.tvalues}
    columns[f"P>|{letter}|"] = fit.pvalues
    table = pd.DataFrame(columns | interval_columns(conf_int(fit, alpha, bound), alpha))
    facts: Facts = [
        *penalty_facts(fit),
        ("No. Observations", fit.prepared.nobs),
        ("Df Residuals", int(df_resid) if df_resid.is_integer() else df_resid),
        ("Effective df", float(stats.edf)),
        ("Covariance Type", fit.cov_type.name),
        ("GoF", float(stats.gof)),
        ("R-squared", float(stats.rsquared)),
        ("Adj. R-squared", float(stats.rsquared_adj)),
        ("MSE of coefs", float(stats.mse)),
        ("Sigma-squared", float(stats.scale)),
        ("GCV", float(stats.gcv)),
        ("AIC", float(stats.aic)),
        ("BIC", float(stats.bic)),
    ]
    notes = ["Tests and intervals ignore shrinkage bias: they are about E[b(k)], not b."]
    if bound is not None:
        notes = [
            "The tests ignore shrinkage bias. The intervals allow for it, if the true scaled "
            f"coefficients lie within {bound:g} of the prior mean."
        ]
    if df_resid < 2 and not stats.spectrum.df:
        notes.append("The fit nearly interpolates, so its errors mean little. Use a larger k.")
    notes += _covariance_notes(fit) + fit_notes(fit)
    return Summary(title or "Ridge Regression Results", facts, table, notes)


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
            ("k", k if isinstance(k, float) else "by component"),
            ("Rule", fit.request.rule or "given"),
        ]
    return [
        ("Dep. Variable", fit.prepared.design.response),
        *middle,
        ("Scaling", fit.prepared.scaling),
    ]


def _covariance_notes(fit: Fit) -> list[str]:
    cov = fit.cov_type
    if cov.name == "cluster":
        counts = " and ".join(f"{count:,}" for count in fit.cluster_counts)
        return [f"Standard errors are robust to correlation within {counts} clusters."]
    if cov.name == "HAC":
        lags = len(cov.lag_weights)
        return [
            f"Standard errors are robust to heteroskedasticity and autocorrelation ({lags} lags)."
        ]
    if cov.name == "posterior":
        return ["Standard errors are Holland's posterior standard deviations."]
    return ["Standard errors are robust to heteroskedasticity."] if cov.robust else []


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
