"""The table of rules, as the `rules` command and the report show it."""

from collections.abc import Sequence

import pandas as pd

from ridgemodels.report.frames import frame_table
from ridgemodels.report.table import Table


def rule_table(rules: pd.DataFrame, notes: Sequence[str] = (), **precision: int) -> Table:
    """Lay out a model's `k_table`, with the reasons for the rules that it leaves out."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in rules.attrs["omitted"].items():
        by_reason.setdefault(reason, []).append(name)
    omitted = [f"Left out: {', '.join(names)} ({why})." for why, names in by_reason.items()]
    legend = "mse is the coefficients' plug-in MSE, which overstates their bias."
    if rules["k"].isna().any():
        legend += " Neither it nor gcv allows for a k chosen per component: those look too good."
    frame = pd.DataFrame(rules)
    frame = frame.assign(k=frame["k"].astype(object).where(frame["k"].notna(), "by component"))
    notes = [legend, *omitted, *notes]
    return frame_table(frame, title="The k of each rule", notes=notes, **precision)
