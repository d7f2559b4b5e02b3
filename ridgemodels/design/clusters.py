"""Read `groups`: one or two ways to cluster the rows."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.core.cluster_blocks import condense
from ridgemodels.formula.frames import is_dask, to_frame
from ridgemodels.formula.levels import factorize


class Clusters(NamedTuple):
    """Each row's cluster, numbered from 0, and labels by which partitions can match them."""

    codes: Array
    labels: pd.Index


def clusters_of(ways: Sequence[Any], read: Callable[[str], pd.Series]) -> Clusters:
    """Return one clustering, as codes or a name to `read`; or the intersection of two names."""
    if isinstance(ways[0], str):
        columns = [read(way) for way in ways]
        index = pd.MultiIndex.from_arrays(columns) if len(ways) > 1 else pd.Index(columns[0])
        return Clusters(*index.factorize())
    (codes,) = ways
    return Clusters(codes, pd.RangeIndex(codes.max() + 1))


def named(ways: Sequence[Any]) -> list[str]:
    """Return the columns that partitions must read to know these clusterings."""
    return [way for way in ways if isinstance(way, str)]


def intersection(first: Array, second: Array) -> Array:
    """Number the pairs of two clusterings' codes that occur."""
    return pd.factorize(first.astype(np.int64) * (second.max() + 1) + second)[0]


def merge_by_label(tables: Sequence[pd.DataFrame]) -> Any:
    """Stack tables from several partitions, and group their rows by cluster."""
    stacked = pd.concat(tables)
    return stacked.groupby(level=list(range(stacked.index.nlevels)), sort=False, observed=True)


def condensed_by_label(clusters: Clusters, pieces: Iterable[tuple[Array, Array]]) -> pd.DataFrame:
    """Return `condense` of these codes and rows, as a table indexed by the clusters' labels."""
    codes, values = condense(pieces)
    return pd.DataFrame(values, clusters.labels[codes], copy=False)


def merge_condensed(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Merge such tables from several partitions."""
    table = pd.concat([part for part in parts if len(part)] or parts[:1])
    clusters = Clusters(*table.index.factorize())
    return condensed_by_label(clusters, [(clusters.codes, table.to_numpy())])


def check_clusters(count: int) -> None:
    if count < 2:
        raise RidgeError(
            "The groups put all rows in a single cluster, and clustering needs at least two. "
            "Use labels that vary."
        )


def cluster_codes(labels: pd.Series) -> Array:
    """Number the clusters from 0, as they first appear."""
    codes, distinct = factorize(labels, "A clustering")
    check_clusters(len(distinct))
    return codes


def split_ways(groups: Any, nobs: int) -> list[Any]:
    """Split `groups` into its clusterings."""
    if isinstance(groups, bool | np.bool_):
        raise RidgeError(f"Name the clusters, as in cluster='firm'; got {groups}.")
    if hasattr(groups, "columns") and not is_dask(groups):
        table = to_frame(groups)
        # Only pandas' rows have labels to match; another library's go by position.
        by_label = isinstance(groups, pd.DataFrame)
        ways = [column if by_label else column.array for _, column in table.items()]
    elif isinstance(groups, list | tuple) and len(groups) < min(nobs, 5):
        ways = list(groups)
    elif not isinstance(groups, str) and not is_dask(groups) and len(np.shape(groups)) == 2:
        # As objects, so that a float in one column cannot round a long identifier in the other.
        ways = list(np.asarray(groups, object if isinstance(groups, list | tuple) else None).T)
    else:
        ways = [groups]
    if len(ways) not in (1, 2):
        raise RidgeError(
            f"groups has {len(ways)} clusterings. Give one or two, each a column name or one "
            "label per row."
        )
    return ways
