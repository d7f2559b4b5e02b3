"""What the summary of a bootstrap says."""

import numpy as np
import pandas as pd

from ridgemodels.core.intervals import standard_errors
from ridgemodels.report.summary import Summary
from ridgemodels.resampling.replicates import Replicates
from ridgemodels.views.summaries import Facts, fit_notes, interval_columns, penalty_facts

_MOST_COLUMNS = 20


def bootstrap_summary(replicates: Replicates, alpha: float, method: str) -> Summary:
    fit, values = replicates.fit, replicates.values
    columns = {
        "estimate": replicates.estimates,
        "boot mean": np.nanmean(values, axis=0),
        "std err": standard_errors(values),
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
    restrictions = replicates.fit.choice.restrictions
    if restrictions is not None and restrictions.root.size:
        notes.append("The restrictions are not redrawn, so the errors omit their uncertainty.")
    for reason, count in replicates.refits.failures.items():
        notes.append(f"{count:,} replicates could not be fitted and are left out: {reason}.")
    if flat := int(replicates.gof.isna().sum()) - replicates.failed:
        notes.append(f"GoF leaves out {flat:,} replicates in which the response was constant.")
    counts = [f"{name} in {count:,}" for name, count in replicates.constant.items()]
    if len(counts) > _MOST_COLUMNS:
        counts[_MOST_COLUMNS:] = [f"and {len(counts) - _MOST_COLUMNS:,} more columns"]
    if counts:
        notes.append(
            "Columns that were constant in a resample got their prior mean (by default 0) there: "
            f"{'; '.join(counts)}."
        )
    return notes
