"""What the summary of a bootstrap says."""

import pandas as pd

from ridgemodels._errors import listing
from ridgemodels.core.intervals import means
from ridgemodels.report.summary import Summary
from ridgemodels.resampling.replicates import Replicates
from ridgemodels.views.summaries import Facts, fit_notes, interval_columns, penalty_facts

_MOST_COLUMNS = 20


def bootstrap_summary(replicates: Replicates, alpha: float, method: str) -> Summary:
    fit, values = replicates.fit, replicates.values
    columns = {
        "estimate": replicates.estimates,
        "boot mean": means(values),
        "std err": replicates.errors,
        **interval_columns(replicates.conf_int(alpha, method), alpha),
    }
    facts: Facts = [
        *penalty_facts(fit),
        ("No. Observations", fit.prepared.nobs),
        ("Resampling", replicates.description),
        ("Replicates", replicates.reps),
        ("Not fitted", replicates.failed),
        ("k per replicate", "chosen anew" if replicates.reselect else "fixed"),
        ("Intervals", "BCa" if method == "bca" else method),
    ]
    table = pd.DataFrame(columns, replicates.quantities)
    return Summary("Ridge Regression Bootstrap", facts, table, _notes(replicates) + fit_notes(fit))


def _notes(replicates: Replicates) -> list[str]:
    notes = ["Intervals ignore shrinkage bias: they are about E[b(k)], not b."]
    if replicates.seed is not None:
        notes.append(f"Seed: {replicates.seed}.")
    notes += [*replicates.cautions, *replicates.withheld()]
    if replicates.own_columns:
        names = listing(replicates.fit.prepared.labels[list(replicates.own_columns)], 3)
        notes.append(
            f"The errors of {names} are too small, and they get no test: each rests on rows that "
            "are drawn whole, so the replicates omit those rows' own noise."
        )
    restrictions = replicates.fit.choice.restrictions
    if restrictions is not None and restrictions.root.size:
        notes.append("The restrictions are not redrawn, so the errors omit their uncertainty.")
    for reason, count in replicates.refits.failures.items():
        notes.append(f"{count:,} replicates could not be fitted and are left out: {reason}.")
    if flat := int(replicates.gof.isna().sum()) - replicates.failed:
        notes.append(f"GoF leaves out {flat:,} replicates in which the response was constant.")
    lost = replicates.params.isna().sum() - replicates.failed
    if lost.any():
        notes.append(
            "Coefficients that a resample did not determine are NaN there, and rest on the other "
            f"replicates: {_by_column(lost[lost > 0])}."
        )
    if len(replicates.constant):
        notes.append(
            "Columns that were constant in a resample got their prior mean (by default 0) there: "
            f"{_by_column(replicates.constant)}."
        )
    return notes


def _by_column(counts: pd.Series) -> str:
    parts = [f"{name} in {count:,}" for name, count in counts.items()]
    if len(parts) > _MOST_COLUMNS:
        parts[_MOST_COLUMNS:] = [f"and {len(parts) - _MOST_COLUMNS:,} more columns"]
    return "; ".join(parts)
