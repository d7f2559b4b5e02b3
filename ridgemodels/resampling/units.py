"""What a scheme draws whole, and the dependence in a fit's errors that this leaves out."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.design.rows import Rows
from ridgemodels.formula.panel import places_within
from ridgemodels.inference.fit import Fit

_SERIAL = {"HAC": "HAC", "DK": "Driscoll–Kraay"}


def clusters(fit: Fit, rows: Any, method: str, groups: Any) -> tuple[Any, str | None]:
    """Return the clusters to draw, and what the user calls them.

    They are codes by row, a column's name on Dask, or None for rows.
    """
    kind = fit.cov_type
    if groups is False or method not in ("pairs", "wild"):
        return None, None
    if groups is not None:
        name = groups if isinstance(groups, str) else getattr(groups, "name", None)
        return rows.clustering(groups), None if name is None else str(name)
    if not kind.clustered:
        return None, None
    ways = _ways(fit, rows)
    at = -1 if _holds(ways[-1], ways[0]) else 0
    if not rows.lazy and rows.nobs != len(ways[at]):
        raise RidgeError(
            "reselect=True also draws the rows that the robust weights rejected, and the fit kept "
            "no clusters for those. Give the bootstrap its groups."
        )
    return ways[at], kind.group_names[at] if kind.group_names else None


def _ways(fit: Fit, rows: Any) -> list[Any]:
    """Return the fit's clusterings; by name, they reach the rows that robust weights rejected."""
    kind = fit.cov_type
    if rows is fit.prepared.rows or not kind.group_names or None in kind.group_names:
        return kind.groups
    return [rows.clustering(name) for name in kind.group_names]


def periods(rows: Rows) -> Array | None:
    """Number the periods that have rows, in order; None where the model has no keys."""
    keys = rows.keys
    if keys is None:
        return None
    if keys.time is None:  # each unit's rows are then taken to be in order
        assert keys.unit is not None
        return places_within(keys.unit)
    return np.unique(keys.time, return_inverse=True)[1]


def ignored_dependence(fit: Fit, rows: Any, drawn: Any, length: int, chosen: bool) -> list[str]:
    """Say what the fit's covariance allows for and the scheme does not.

    `drawn` is what is drawn whole, in blocks of `length`; `chosen` says that the user named it.
    """
    kind, tail = fit.cov_type, "so its errors may be too small."
    if kind.clustered:
        if all(_holds(drawn, way) for way in _ways(fit, rows)):
            return []
        if len(kind.groups) == 2:
            return [
                f"The fit is clustered in two ways, and the bootstrap can keep only one of them "
                f"whole, {tail} Prefer the fit's own errors."
            ]
        if chosen:
            return []
        return [
            f"The fit is clustered, and this method does not keep its clusters whole, {tail} "
            "Use method='pairs' or 'wild'."
        ]
    if kind.name not in _SERIAL or _keeps_serial(fit, rows, drawn, length):
        return []
    return [
        f"The fit has {_SERIAL[kind.name]} errors, and this scheme ignores the dependence that "
        f"they allow for, {tail} Use method='block', with blocks longer than the dependence."
    ]


def _keeps_serial(fit: Fit, rows: Any, drawn: Any, length: int) -> bool:
    kind = fit.cov_type
    if length > 1 or (kind.name == "HAC" and not len(kind.lag_weights)):
        return True
    if drawn is None or rows.lazy:
        return False
    time = periods(rows)
    if kind.name == "HAC" and time is not None and _holds(drawn, rows.keys.unit):
        return True
    time = np.arange(rows.nobs) if time is None else time
    if not _holds(drawn, time):
        return False
    # Clusters that are runs of periods are blocks too.
    count = drawn.max() + 1
    runs = np.count_nonzero(np.diff(drawn[np.argsort(time)])) + 1
    return not len(kind.lag_weights) or runs == count <= time.max()


def _holds(outer: Any, inner: Any) -> bool:
    """Whether each of the `inner` groups lies within one of the `outer`."""
    if outer is None or inner is None:
        return False
    if isinstance(outer, str):
        return bool(outer == inner)
    if len(outer) != len(inner):
        return False
    home = np.zeros(inner.max() + 1, dtype=outer.dtype)
    home[inner] = outer
    return bool(np.array_equal(home[inner], outer))
