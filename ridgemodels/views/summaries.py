"""What the summaries of a fit and of a bootstrap say."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ridgemodels._errors import listing
from ridgemodels.design.constraints import describe
from ridgemodels.report.summary import Summary

if TYPE_CHECKING:
    from ridgemodels.bootstrap import BootstrapResults
    from ridgemodels.results import RidgeResults

Facts = list[tuple[str, str | int | float]]


def fit_summary(
    res: "RidgeResults", alpha: float, bound: float | None, title: str | None
) -> Summary:
    letter = "t" if res.use_t else "z"
    columns = {"coef": res.params, "std err": res.bse, letter: res.tvalues}
    columns[f"P>|{letter}|"] = res.pvalues
    table = pd.DataFrame(columns | _ends(res.conf_int(alpha, bound=bound), alpha))
    facts: Facts = [
        *_penalty_facts(res),
        ("No. Observations", res.nobs),
        ("Df Residuals", int(res.df_resid) if res.df_resid.is_integer() else res.df_resid),
        ("Effective df", res.edf),
        ("Covariance Type", res.cov_type),
        ("GoF", res.gof),
        ("R-squared", res.rsquared),
        ("Adj. R-squared", res.rsquared_adj),
        ("MSE of coefs", res.mse),
        ("Sigma-squared", res.scale),
        ("GCV", res.gcv),
        ("AIC", res.aic),
        ("BIC", res.bic),
    ]
    notes = ["Tests and intervals ignore shrinkage bias: they are about E[b(k)], not b."]
    if bound is not None:
        notes = [
            "The tests ignore shrinkage bias. The intervals allow for it, if the true scaled "
            f"coefficients lie within {bound:g} of the prior mean."
        ]
    if res.df_resid < 2 and not res._solution.problem.spectrum.df:
        notes.append("The fit nearly interpolates, so its errors mean little. Use a larger k.")
    notes += _covariance_notes(res) + model_notes(res)
    return Summary(title or "Ridge Regression Results", facts, table, notes)


def bootstrap_summary(boot: "BootstrapResults", alpha: float, method: str) -> Summary:
    res, run = boot.results, boot._run
    ends = boot.conf_int(alpha, method)
    columns = {"estimate": boot._estimate, "boot mean": np.nanmean(boot._values, axis=0)}
    table = pd.DataFrame(columns | {"std err": boot._errors} | _ends(ends, alpha), ends.index)
    facts: Facts = [
        *_penalty_facts(res),
        ("No. Observations", res.nobs),
        ("Resampling", run.description),
        ("Replicates", boot.reps),
        ("Not fitted", boot.failed),
        ("k per replicate", "chosen anew" if run.reselect else "fixed"),
        ("Intervals", "BCa" if method == "bca" else method),
    ]
    notes = ["Intervals ignore shrinkage bias: they are about E[b(k)], not b."]
    if run.seed is not None:
        notes.append(f"Seed: {run.seed}.")
    if (limits := res._fixed.restrictions) is not None and limits.root.size:
        notes.append("The restrictions are not redrawn, so the errors omit their uncertainty.")
    for reason, count in run.failures.items():
        notes.append(f"{count:,} replicates could not be fitted and are left out: {reason}.")
    if flat := int(boot.gof.isna().sum()) - boot.failed:
        notes.append(f"GoF leaves out {flat:,} replicates in which the response was constant.")
    if len(boot.constant):
        counts = [f"{name} in {count:,}" for name, count in boot.constant.items()]
        more = f"; and {len(counts) - 20:,} more columns" * (len(counts) > 20)
        notes.append(
            f"Columns that were constant in a resample got their prior mean (by default 0) there: "
            f"{'; '.join(counts[:20])}{more}."
        )
    return Summary("Ridge Regression Bootstrap", facts, table, notes + model_notes(res))


def _ends(interval: pd.DataFrame, alpha: float) -> dict[str, pd.Series]:
    return {f"[{alpha / 2:g}": interval[0], f"{1 - alpha / 2:g}]": interval[1]}


def _penalty_facts(res: "RidgeResults") -> Facts:
    if res.estimator is not None:
        name = type(res.estimator).__name__
        values = ", ".join(f"{key}={value:.6g}" for key, value in vars(res.estimator).items())
        middle: Facts = [("Estimator", name), ("Parameters", values)]
    else:
        k = res.k
        middle = [
            ("k", k if isinstance(k, float) else "by component"),
            ("Rule", res.rule or "given"),
        ]
    return [("Dep. Variable", res.model.endog_names), *middle, ("Scaling", res.model.scaling)]


def _covariance_notes(res: "RidgeResults") -> list[str]:
    cov = res._cov_type
    if cov.name == "cluster":
        counts = " and ".join(f"{count:,}" for count in res._estimated[1])
        return [f"Standard errors are robust to correlation within {counts} clusters."]
    if cov.name == "HAC":
        lags = len(cov.lag_weights)
        return [
            f"Standard errors are robust to heteroskedasticity and autocorrelation ({lags} lags)."
        ]
    if cov.name == "posterior":
        return ["Standard errors are Holland's posterior standard deviations."]
    return ["Standard errors are robust to heteroskedasticity."] * cov.robust


def model_notes(res: "RidgeResults") -> list[str]:
    """Say what was fitted: the rows, weights, penalties and restrictions."""
    model, problem = res.model, res._solution.problem
    design, labels, counts = model._design, model._labels, model._design.counts
    notes = []
    if counts.missing:
        lacking = listing(sorted(counts.lacking), 6)
        notes.append(f"{_rows(counts.missing)} dropped for missing values in {lacking}.")
    if counts.weightless:
        notes.append(f"{_rows(counts.weightless)} dropped for having weight 0.")
    if design.weights is not None:
        notes.append(
            f"Weighted by {design.weights!r}."
            if isinstance(design.weights, str)
            else "The rows are weighted."
        )
    if (weights := model._robust_weights) is not None:
        notes.append(
            f"Robust ({model.robust}) weights, treated as known: {np.sum(weights < 0.5):,} are "
            f"below 0.5, and {np.sum(weights == 0):,} of those are 0."
        )
    if design.rows is None:
        notes.append("Fitted to a correlation matrix: the coefficients are standardized.")
    if model.penalize_intercept:
        notes.append("The intercept is penalized, and nothing is centred.")
    if not design.intercept:
        notes.append("The model has no intercept, so R-squared is measured about 0.")
    if len(problem.free):
        notes.append(f"Not penalized: {listing(labels[problem.free], 6)}.")
    if len(other := np.flatnonzero(~np.isin(problem.penalty.factors, (0, 1)))):
        notes.append(f"k is multiplied by a penalty factor for {listing(labels[other], 6)}.")
    if len(drawn := problem.penalized[problem.prior != 0]):
        notes.append(f"Shrunk toward a prior mean other than 0: {listing(labels[drawn], 6)}.")
    if isinstance(res.k, pd.Series):
        shrunk = [f"{at}: {k:.4g}" for at, k in res.k[res.k > 0].items()]
        rest = (
            "; see .k for all"
            if len(shrunk) > 15
            else "; 0 for the rest" * (len(shrunk) < len(res.k))
        )
        notes.append(f"k by component: {', '.join(shrunk[:15]) or 'none'}{rest}.")
    if (limits := res._fixed.restrictions) is not None:
        kind = "Stochastic" if limits.root.size else "Exact"
        equations = zip(limits.matrix, limits.target, strict=True)
        notes.append(
            f"{kind} restrictions: {', '.join(describe(r, q, list(labels)) for r, q in equations)}."
        )
    if not problem.spectrum.df:
        notes.append("Least squares fits these data exactly, so sigma-squared comes from this fit.")
    elif problem.deficient:
        notes.append(
            f"The {len(problem.penalized):,} penalized columns have rank {problem.spectrum.rank:,}."
        )
    return notes


def _rows(count: int) -> str:
    return "1 row was" if count == 1 else f"{count:,} rows were"
