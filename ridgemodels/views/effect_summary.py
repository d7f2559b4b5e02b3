"""What the summary of honest intervals says."""

import numpy as np
import pandas as pd

from ridgemodels._errors import listing
from ridgemodels.inference.effect import Effect
from ridgemodels.report.summary import Summary
from ridgemodels.views.error_notes import covariance_notes
from ridgemodels.views.model_notes import design_notes, rank_notes
from ridgemodels.views.phrases import BY_COEFFICIENT, percent
from ridgemodels.views.summaries import Facts, interval_columns


def effect_summary(
    effect: Effect, alpha: float, title: str | None, decimals: int | None
) -> Summary:
    prepared, pilot, table = effect.prepared, effect.pilot, effect.table(alpha)
    columns = {
        "coef": table["estimate"],
        "std err": table["std_error"],
        "max bias": table["max_bias"],
        "P>|t|" if pilot.use_t else "P>|z|": table["p_value"],
        **interval_columns(effect.conf_int(alpha), alpha),
        "breakdown": effect.labelled(effect.breakdown),
    }
    facts: Facts = [
        ("Dep. Variable", prepared.design.response),
        (effect.bound_name.replace("_", " ").capitalize(), _or_none(effect.bound)),
        ("k", float(table["k"].iloc[0]) if len(table) == 1 else BY_COEFFICIENT),
        ("Scaling", prepared.scaling),
        ("No. Observations", prepared.nobs),
        ("Covariance Type", pilot.cov_type.name),
        ("Sigma-squared", float(pilot.stats.scale)),
    ]
    if pilot.use_t:
        facts.append(("Df of t", int(pilot.t_df) if pilot.t_df % 1 == 0 else pilot.t_df))
    notes = [assumption(effect), *cautions(effect), *_breakdown_notes(effect)]
    notes += covariance_notes(pilot) + design_notes(prepared)
    if prepared.problem.spectrum.df:
        notes += rank_notes(prepared)
    else:
        notes.append(
            "Least squares fits these data exactly, so sigma-squared comes from a pilot fit at "
            "the reml k."
        )
    frame = pd.DataFrame(columns).rename_axis(None)
    title = title or "Bias-Aware Inference on True Coefficients"
    return Summary(title, facts, frame, notes, decimals=decimals)


def _or_none(bound: float | None) -> str | float:
    return "none" if bound is None else bound


def assumption(effect: Effect) -> str:
    """Say what the tests and intervals rest on."""
    if effect.bound is None:
        return "With no bound, these are least squares' tests and intervals."
    return (
        "Tests and intervals allow for shrinkage bias. Each holds for the true coefficient if "
        f"{_condition(effect)}."
    )


def _condition(effect: Effect) -> str:
    problem, bound = effect.prepared.problem, f"{effect.bound:g}"
    if problem.penalty.blocks:
        scale = ", as beta weights" if effect.standardized else ""
        return f"the root of the true coefficients' penalty at k = 1 is at most {bound}{scale}"
    size = f"have length at most {bound}"
    if len(problem.prior_columns):
        size = f"lie within {bound} of the prior mean"
    scale = "as beta weights" if effect.standardized else "on the scale of params_scaled"
    if effect.standardized and not np.isin(problem.penalty.factors, (0, 1)).all():
        scale += " times the roots of their penalty factors"
    return f"the other penalized coefficients {size}, {scale}"


def cautions(effect: Effect) -> list[str]:
    """Say where the data reject the bound."""
    if effect.bound is None or not (rejected := effect.smallest > effect.bound).any():
        return []
    return [
        f"The data reject this bound for {listing(effect.names[rejected], 6)}: they need one of "
        f"at least {effect.smallest[rejected].max():.4g}. Do not rely on those intervals."
    ]


def _breakdown_notes(effect: Effect) -> list[str]:
    notes = [
        f"breakdown is the largest {effect.bound_name} at which the "
        f"{percent(effect.alpha)} interval excludes 0."
    ]
    if effect.gaps.any():
        names = listing(effect.names[effect.gaps], 6)
        notes.append(f"For {names}, some smaller bounds do not exclude 0: see sensitivity().")
    if (moot := (effect.breakdown > 0) & (effect.breakdown < effect.smallest)).any():
        notes.append(f"For {listing(effect.names[moot], 6)}, the data reject a bound so small.")
    return notes
