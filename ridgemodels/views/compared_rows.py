"""The rows under a comparison's coefficients: absorbed effects, then statistics."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ridgemodels._errors import RidgeError, counted, listing, suggestion
from ridgemodels.report.markup import as_name, joined
from ridgemodels.report.terms import repeated
from ridgemodels.views.compared_columns import ComparedColumn

Statistic = str | Callable[[Any], Any] | Sequence[Any] | Mapping[Any, Any]

_LABELS = {
    "response": "Response",
    "nobs": "Observations",
    "cluster": "Clustered by",
    "clusters": "Clusters",
    "estimator": "Estimator",
    "rule": "Rule",
    "k": "k",
    "edf": "Effective df",
    "rsquared": "R-squared",
    "rsquared_within": "Within R-squared",
    "rsquared_adj": "Adj. R-squared",
    "gof": "GoF",
    "mse": "Plug-in coef. MSE",
    "mse_unbiased": "Unbiased coef. MSE",
    "gcv": "GCV",
    "press": "PRESS",
    "aic": "AIC",
    "bic": "BIC",
    "llf": "Log-likelihood",
    "fvalue": "F-statistic",
    "f_pvalue": "Prob (F-statistic)",
    "cov_type": "Covariance",
}
_DEFAULT = "nobs cluster clusters estimator rule k edf rsquared rsquared_within gof mse"


class Row(NamedTuple):
    """`name` labels it in `Comparison.stats`; `source` is the statistic's own name, if any."""

    name: str
    heading: str
    source: str | None
    cells: list[Any]


def factor_names(columns: list[ComparedColumn]) -> set[str]:
    """Return the effects and the cluster variables, which `rename` may name as well as terms."""
    clustered = {name for column in columns for name, _ in column.clusters if name is not None}
    return clustered | {name for column in columns for name in column.effects}


def effect_rows(columns: list[ComparedColumn], rename: Mapping[str, str]) -> list[Row]:
    """Return a row for each effect that some column absorbs."""
    # By the name in the table, every spelling; a crossed effect is the same in either order.
    first: dict[frozenset[str], str] = {}
    spellings: dict[str, list[str]] = {}
    every = [name for column in columns for name in column.effects]
    for name in sorted(every, key=lambda name: name not in rename):
        first.setdefault(frozenset(name.split("^")), as_name(rename.get(name, name)))
    for name in every:
        spellings.setdefault(first[frozenset(name.split("^"))], []).append(name)

    def cell(column: ComparedColumn, names: list[str]) -> str:
        if any(name in column.effects for name in names):
            return "Yes"
        return "Dummies" if any(map(column.has_dummies, names)) else "No"

    return [
        Row(shown + " effects", shown + " effects", None, [cell(one, names) for one in columns])
        for shown, names in spellings.items()
    ]


def statistic_rows(
    columns: list[ComparedColumn], stats: Any, rename: Mapping[str, str]
) -> list[Row]:
    """Return the rows that `stats` asks for."""
    if stats is None:
        return _default_rows(columns, rename)
    listed = list(stats) if pd.api.types.is_list_like(stats) else [stats]
    rows: list[Row] = []
    for item in [stats] if isinstance(stats, Mapping) else [_as_item(i, columns) for i in listed]:
        if isinstance(item, str):
            if item not in [row.name for row in rows]:
                rows.append(Row(item, _LABELS.get(item, item), item, _cells(columns, item, rename)))
        elif isinstance(item, Mapping):
            for label, source in item.items():
                if pd.api.types.is_list_like(source):
                    cells = _literal(columns, label, source)
                else:
                    cells = _cells(columns, source, rename)
                own = source if isinstance(source, str) else None
                rows.append(Row(label, as_name(label), own, cells))
        else:
            raise RidgeError(
                "stats must list names, as ['nobs', 'gcv'] or [] for none, or be a dict from "
                f"labels to names, functions or lists of cells; got {stats!r}."
            )
    return rows


def _as_item(item: Any, columns: list[ComparedColumn]) -> Any:
    """Read ``(label, source)`` and ``[label, cell, cell, …]`` as dicts."""
    if not isinstance(item, list | tuple) or len(item) < 2 or not isinstance(item[0], str):
        return item
    label, *rest = item
    lone_cell = isinstance(item, list) and len(columns) == 1 and pd.api.types.is_scalar(rest[0])
    if len(rest) > 1 or (lone_cell and not _is_statistic(rest[0], columns)):
        return {label: rest}
    return {label: rest[0]}


def _is_statistic(name: Any, columns: list[ComparedColumn]) -> bool:
    return isinstance(name, str) and (name in _LABELS or any(c.offers(name) for c in columns))


def check_distinct(rows: list[Row]) -> None:
    for labels in ([row.heading for row in rows], [row.name for row in rows]):
        if clashes := repeated(labels):
            raise RidgeError(
                f"Two rows would be labelled {listing(clashes)}. Change one's label in stats, or "
                "leave out the rows of effects with effects=False."
            )


def _default_rows(columns: list[ComparedColumn], rename: Mapping[str, str]) -> list[Row]:
    responses = {one.statistic("response") for one in columns if one.names_response()} - {None}
    names = _DEFAULT.split()
    if len(responses) > 1:
        names.insert(0, "response")
    if all(column.effects or column.statistic("gof") is None for column in columns):
        names.remove("gof")  # it would repeat the within R-squared
    rows = statistic_rows(columns, names, rename)
    return [row for row in rows if any(cell is not None for cell in row.cells)]


def _cells(columns: list[ComparedColumn], source: Any, rename: Mapping[str, str]) -> list[Any]:
    if callable(source):
        return [column.statistic(source) for column in columns]
    if source == "cluster":
        return [_cluster_names(column, rename) for column in columns]
    if source == "clusters":
        return [_cluster_counts(column) for column in columns]
    if _is_statistic(source, columns):
        return [column.statistic(source) for column in columns]
    raise RidgeError(
        f"Unknown statistic {source!r}.{suggestion(source, _LABELS)} Choose from "
        f"{listing(_LABELS, len(_LABELS))} or another attribute of a fit, or pass a dict from "
        "labels to functions of a fit, or to lists with a cell for each column."
    )


def _cluster_names(column: ComparedColumn, rename: Mapping[str, str]) -> str | None:
    names = [name for name, _ in column.clusters]
    if not any(names):
        return None
    return joined(", ", ["unnamed" if n is None else as_name(rename.get(n, n)) for n in names])


def _cluster_counts(column: ComparedColumn) -> int | str | None:
    counts = [count for _, count in column.clusters]
    if not counts or None in counts:
        return None
    return counts[0] if len(counts) == 1 else ", ".join(map(str, counts))


def _literal(columns: list[ComparedColumn], label: Any, given: Any) -> list[Any]:
    """Return the user's own cells: a list in the columns' order, or a dict by their headings."""
    headings = [column.label for column in columns]
    if isinstance(given, Mapping | pd.Series):
        by_heading = {str(heading): cell for heading, cell in given.items()}
        if unknown := [heading for heading in by_heading if heading not in headings]:
            raise RidgeError(
                f"The row {label!r} has a cell for {listing(unknown)}, and the columns are "
                f"{listing(headings)}. Use those headings, or give a list in their order."
            )
        cells = [by_heading.get(heading) for heading in headings]
    else:
        cells = [] if isinstance(given, set | frozenset) else list(given)
    if len(cells) != len(columns):
        raise RidgeError(
            f"The row {label!r} needs a list of {counted(len(columns), 'cell')}, one for each of "
            f"{listing(headings)}; got {given!r}. None leaves a cell empty."
        )
    if odd := [cell for cell in cells if not pd.api.types.is_scalar(cell)]:
        raise RidgeError(f"A cell holds one number or text; the row {label!r} has {odd[0]!r}.")
    return [None if pd.isna(cell) else cell for cell in cells]
