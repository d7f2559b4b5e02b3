"""A bootstrap's summary, with the rows that its fit's summary shows."""

from typing import Any

import pandas as pd

import ridgemodels as rm


def bootstrap_summary(boot: rm.BootstrapResults, shown: pd.Index, **keywords: Any) -> rm.Summary:
    """Return the summary with these coefficients, in this order, and then GoF."""
    summary = boot.summary(**keywords)
    # By position, as a regressor may be called GoF like the last row.
    summary.table = summary.table.iloc[[*boot.bse.index.get_indexer(shown), -1]]
    return summary
