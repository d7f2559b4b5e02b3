"""What the summary of a bootstrap says."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import counted, listing
from ridgemodels.core.blocks import Array
from ridgemodels.core.intervals import means
from ridgemodels.report.summary import Summary
from ridgemodels.resampling.replicates import Replicates
from ridgemodels.views.phrases import interval_method, not_shown
from ridgemodels.views.summaries import (
    Facts,
    fit_notes,
    interval_columns,
    penalty_facts,
    shown_terms,
)

_MOST_COLUMNS = 20
_FEW_ROWS_PER_EFFECT = 10


def bootstrap_summary(
    replicates: Replicates, alpha: float, method: str, keep: Any, drop: Any, decimals: int | None
) -> Summary:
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
        ("Intervals", interval_method(method)),
    ]
    table = pd.DataFrame(columns, replicates.quantities)
    notes = _notes(replicates) + fit_notes(fit)
    if keep is not None or drop is not None:
        shown, names = shown_terms(fit, keep, drop), fit.prepared.names
        table = pd.concat([table.iloc[: len(names)].loc[shown], table.iloc[len(names) :]])
        notes += not_shown(len(names) - len(shown))
    return Summary("Ridge Regression Bootstrap", facts, table, notes, decimals=decimals)


def _notes(replicates: Replicates) -> list[str]:
    notes = ["Intervals ignore shrinkage bias: they are about E[b(k)], not b."]
    if replicates.seed is not None:
        notes.append(f"Seed: {replicates.seed}.")
    for name, count in replicates.clusters:
        if name is not None:
            notes.append(f"The {count:,} clusters are those of {name!r}.")
    if replicates.reselect and replicates.refits.k.ndim == 1:
        notes += _bounds_of_k(replicates.refits.k)
    notes += [*replicates.cautions, *replicates.withheld()]
    if replicates.understated.any():
        names = listing(replicates.fit.prepared.names[replicates.understated], 3)
        notes.append(
            f"The errors of {names} are too small, and they get no test: each rests on rows that "
            "are drawn whole, so the replicates omit those rows' own noise."
        )
    spectrum = replicates.fit.stats.spectrum
    by_row = replicates.method == "pairs" and not replicates.clusters
    if by_row and spectrum.nobs < _FEW_ROWS_PER_EFFECT * spectrum.absorbed:
        notes.append(
            "Drawing single rows overstates the errors where each absorbed effect has few rows. "
            "Draw whole units, with groups."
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


def _bounds_of_k(ks: Array) -> list[str]:
    counts = {"0": np.sum(ks == 0), "infinity": np.sum(ks == np.inf)}
    parts = [f"{end} in {counted(int(n), 'replicate')}" for end, n in counts.items() if n]
    return [f"The k chosen anew was {', and '.join(parts)}."] if parts else []


def _by_column(counts: pd.Series) -> str:
    parts = [f"{name} in {count:,}" for name, count in counts.items()]
    if len(parts) > _MOST_COLUMNS:
        parts[_MOST_COLUMNS:] = [f"and {len(parts) - _MOST_COLUMNS:,} more columns"]
    return "; ".join(parts)
