"""What goes along a plot's axes: which coefficients, and k on which scale."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.fitting.prepared import Prepared


def named_columns(prepared: Prepared, terms: Any, what: str = "terms") -> list[str]:
    """Return the columns of these terms, each once."""
    found = prepared.design.names.find_columns(terms, what)
    if not found:
        raise RidgeError("terms is empty. Name at least one term, or leave it out for all.")
    return found


def is_geometric(grid: Array) -> bool:
    """Whether the positive, finite k are spread more evenly on a log axis than on a linear one."""
    ks = grid[(grid > 0) & np.isfinite(grid)]
    return len(ks) > 2 and ks.max() > 5 * np.median(ks) and ks.max() > 30 * ks.min()
