"""Read `groups`: one or two ways to cluster the rows."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array


def check_clusters(count: int) -> None:
    if count < 2:
        raise RidgeError(
            "The groups put all rows in a single cluster, and clustering needs at least two. "
            "Use labels that vary."
        )


def cluster_codes(labels: pd.Series) -> Array:
    """Number the clusters from 0, as they first appear."""
    codes, distinct = pd.factorize(labels)
    check_clusters(len(distinct))
    return codes


def split_ways(groups: Any, nobs: int) -> list[Any]:
    """Split `groups` into its clusterings."""
    if isinstance(groups, pd.DataFrame):
        ways = [column for _, column in groups.items()]
    elif isinstance(groups, list | tuple) and len(groups) < min(nobs, 5):
        ways = list(groups)
    elif not isinstance(groups, str) and np.ndim(groups) == 2:
        ways = list(np.asarray(groups).T)
    else:
        ways = [groups]
    if len(ways) not in (1, 2):
        raise RidgeError(
            f"groups has {len(ways)} clusterings. Give one or two, each a column name or one "
            "label per row."
        )
    return ways
