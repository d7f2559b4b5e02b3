"""The notes under a comparison, and its warning about different rows."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import (
    warn,
)
from ridgemodels.views.compared import BELOW, ComparedFit


def percent(alpha: float) -> str:
    return f"{100 * (1 - alpha):.10g}%"


def _grouped(fits: Iterable[ComparedFit], describe: Callable[[ComparedFit], Any]) -> dict[Any, str]:
    """Return the fits' labels, joined, under each distinct description."""
    groups: dict[Any, list[str]] = {}
    for fit in fits:
        if (key := describe(fit)) is not None:
            groups.setdefault(key, []).append(fit.label)
    return {key: ", ".join(labels) for key, labels in groups.items()}


def inference_notes(
    fits: list[ComparedFit], below: str | None, alpha: float, levels: list[float]
) -> list[str]:
    if below is None and not levels:
        return []
    notes = []
    resampled = any(fit.bootstrap is not None for fit in fits)
    if below == "ci":
        kind = "; a bootstrap's are percentile intervals" if resampled else ""
        notes.append(f"{percent(alpha)} confidence intervals in brackets{kind}.")
    elif below is not None:
        gap = "; a bootstrap has none" if resampled and below == "p" else ""
        notes.append(f"{BELOW[below][2]} in parentheses{gap}.")
    kinds = _grouped(fits, ComparedFit.errors)
    if set(kinds) - {"nonrobust"}:
        notes.append("Covariance: " + "; ".join(f"{k} for {v}" for k, v in kinds.items()) + ".")
    if levels:
        key = ", ".join(f"{'*' * n} p < {level:g}" for n, level in enumerate(levels, 1))
        rule = "; for a bootstrap, the percentile interval at that level leaves out zero"
        notes.append(f"{key}{rule if resampled else ''}.")
    if any(fit.shrinks() for fit in fits):
        notes.append("Ridge tests and intervals ignore shrinkage bias.")
    return notes


def scale_notes(fits: list[ComparedFit]) -> list[str]:
    with_mse = (fit for fit in fits if fit.statistic("mse") is not None)
    scales = _grouped(with_mse, lambda fit: fit.provenance and fit.provenance.mse_scale)
    if len(scales) < 2:
        return []
    each = "; ".join(f"{labels}: {scale}" for scale, labels in scales.items())
    return [f"The MSEs are on different scales and cannot be compared across them. {each}."]


def check_rows(fits: list[ComparedFit]) -> list[str]:
    """Warn if the fits used different rows, and return a note that says so."""
    counts = _grouped(fits, lambda fit: fit.statistic("nobs"))
    labelled = [(fit.label, rows) for fit in fits if (rows := fit.row_labels()) is not None]
    others = [label for label, rows in labelled[1:] if not _same_rows(labelled[0][1], rows)]
    if len(counts) > 1:
        detail = "; ".join(f"{count:,.0f} for {labels}" for count, labels in counts.items())
    elif others:
        detail = f"those of {', '.join(others)} are not those of {labelled[0][0]}"
    else:
        return []
    note = f"The fits used different rows: {detail}."
    warn(f"{note} To compare like with like, fit them on one sample, as from data.dropna().")
    return [note]


def _same_rows(first: pd.Index, second: pd.Index) -> bool:
    """Say whether two indexes hold the same labels as often, in any order."""
    if first.equals(second):
        return True
    codes, _ = first.to_flat_index().append(second.to_flat_index()).factorize()
    return np.array_equal(np.sort(codes[: len(first)]), np.sort(codes[len(first) :]))
