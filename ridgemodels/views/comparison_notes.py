"""The notes under a comparison, and its warning about different rows."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import warn
from ridgemodels.report.markup import joined
from ridgemodels.views.compared_columns import ComparedColumn
from ridgemodels.views.compared_rows import Row
from ridgemodels.views.phrases import BY_COMPONENT, first_few, only_shrunken, percent, within_bound

_BELOW = {"se": "Standard errors", "t": "t statistics", "p": "p-values"}
_CLASSICAL = {"nonrobust", "unadjusted", "Unadjusted", "iid"}  # by each package's name
_MOST_TERMS = 12


def _labels(columns: Iterable[ComparedColumn]) -> str:
    return joined(", ", [column.label for column in columns])


def _grouped(
    columns: Iterable[ComparedColumn], describe: Callable[[ComparedColumn], Any]
) -> dict[Any, str]:
    """Return the columns' labels, joined, under each distinct description."""
    groups: dict[Any, list[ComparedColumn]] = {}
    for column in columns:
        if (key := describe(column)) is not None:
            groups.setdefault(key, []).append(column)
    return {key: _labels(group) for key, group in groups.items()}


def inference_notes(
    columns: list[ComparedColumn], below: str | None, alpha: float, levels: list[float]
) -> list[str]:
    if below is None and not levels:
        return []
    notes = []
    resampled = any(column.bootstrap is not None for column in columns)
    if below == "ci":
        kind = "; a bootstrap's are percentile intervals" if resampled else ""
        notes.append(f"{percent(alpha)} confidence intervals in brackets{kind}.")
    elif below is not None:
        gap = "; a bootstrap has none" if resampled and below == "p" else ""
        notes.append(f"{_BELOW[below]} in parentheses{gap}.")
    kinds = _grouped(columns, ComparedColumn.errors)
    if set(kinds) - _CLASSICAL:
        each = [f"{kind} for " + labels for kind, labels in kinds.items()]
        notes.append("Covariance: " + joined("; ", each) + ".")
    if levels:
        key = ", ".join(f"{'*' * n} p < {level:g}" for n, level in enumerate(levels, 1))
        rule = "; for a bootstrap, the percentile interval at that level leaves out zero"
        notes.append(f"{key}{rule if resampled else ''}.")
    for cautions, labels in _grouped(columns, ComparedColumn.error_cautions).items():
        notes += [labels + f": {caution}" for caution in cautions]
    return notes + _bias_notes(columns, below, bool(levels))


def _bias_notes(columns: list[ComparedColumn], below: str | None, starred: bool) -> list[str]:
    """Say which columns allow for shrinkage bias, and on what assumption."""
    shrunk = [column for column in columns if column.shrinks()]
    bounded = _grouped(shrunk, lambda column: column.coefficients.bound)
    ignoring = [column for column in shrunk if column.coefficients.bound is None]
    assumptions = _grouped(columns, lambda column: column.assumption)
    notes = []
    if ignoring:
        whose = " in " + _labels(ignoring) if bounded or assumptions else ""
        notes.append("Ridge tests and intervals ignore shrinkage bias" + whose + ".")
    for bound, labels in bounded.items():
        what = "intervals and stars" if starred else "intervals"
        rest = "" if below in (None, "ci") else f" The {_BELOW[below].lower()} do not."
        notes.append(
            labels + f": the {what} allow for shrinkage bias, {within_bound(bound)}.{rest}"
        )
    return notes + [labels + f": {text}" for text, labels in assumptions.items()]


def shrunken_notes(
    columns: list[ComparedColumn], terms: Collection[str], alpha: float, levels: list[float]
) -> list[str]:
    """Name the shown terms that owe a star to shrinkage: any star at all, or that for `alpha`."""
    tested = [level for level in levels if level in (levels[0], alpha)]

    def named(column: ComparedColumn) -> tuple[str, ...] | None:
        only = {term for level in tested for term in column.starred_only_shrunken(level)}
        return tuple(term for term in terms if term in only) or None

    groups = _grouped(columns, named).items()
    parts = [first_few(only, _MOST_TERMS) + " in " + labels for only, labels in groups]
    return [only_shrunken(tested, joined("; ", parts))] if parts else []


def criterion_notes(columns: list[ComparedColumn], rows: list[Row]) -> list[str]:
    """Say where the MSEs and GCVs that are shown cannot be compared."""
    shown = {row.source for row in rows}
    names = ["MSE"] if shown & {"mse", "mse_unbiased"} else []
    notes = _scale_notes(columns) if names else []
    if "gcv" in shown:
        names.append("GCV")
    if names and (chosen := [one for one in columns if one.statistic("k") == BY_COMPONENT]):
        what = f"The {names[0]} does" if len(names) == 1 else "The MSE and GCV do"
        notes.append(
            f"{what} not allow for a k chosen per component, which flatters "
            + _labels(chosen)
            + "."
        )
    return notes


def _scale_notes(columns: list[ComparedColumn]) -> list[str]:
    with_mse = (column for column in columns if column.statistic("mse") is not None)
    scales = _grouped(with_mse, lambda column: column.provenance and column.provenance.mse_scale)
    if len(scales) < 2:
        return []
    each = joined("; ", [labels + f": {scale}" for scale, labels in scales.items()])
    return ["The MSEs are on different scales and cannot be compared across them. " + each + "."]


def check_rows(columns: list[ComparedColumn]) -> list[str]:
    """Warn if the fits used different rows, and return a note that says so."""
    counts = _grouped(columns, lambda column: column.statistic("nobs"))
    # Only indexes of one kind can be compared: set_index gives the same rows other labels.
    kinds: dict[tuple[Any, ...], list[tuple[str, pd.Index]]] = {}
    for column in columns:
        if (rows := column.row_labels()) is not None:
            kinds.setdefault(tuple(rows.names), []).append((column.label, rows))
    unlike = [
        "those of " + joined(", ", others) + " are not those of " + first
        for (first, own), *rest in kinds.values()
        if (others := [label for label, rows in rest if not _same_rows(own, rows)])
    ]
    if len(counts) > 1:
        detail = joined("; ", [f"{count:,.0f} for " + labels for count, labels in counts.items()])
    elif unlike:
        detail = joined("; ", unlike)
    else:
        return []
    note = "The fits used different rows: " + detail + "."
    warn(f"{note} To compare like with like, fit them on one sample, as from data.dropna().")
    return [note]


def _same_rows(first: pd.Index, second: pd.Index) -> bool:
    """Say whether two indexes hold the same labels as often, in any order."""
    if first.equals(second):
        return True
    codes, _ = first.to_flat_index().append(second.to_flat_index()).factorize()
    return np.array_equal(np.sort(codes[: len(first)]), np.sort(codes[len(first) :]))
