"""Say why a coefficient or a contrast has no test."""

from collections.abc import Sequence

import numpy as np

from ridgemodels._errors import listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.covariance import Flaw

_REASONS = {
    Flaw.FIXED: (
        "No test of {names}: the estimate has no variance. It is the same whatever the response, "
        "as the difference between identical columns is, or what restrictions fix."
    ),
    Flaw.SILENT: (
        "No test of {names}: the {cov_type} covariance gives no variance but rounding error. The "
        "residuals behind it are 0 or cancel, as they do for a cluster's own dummy, or with as "
        "few clusters as groups compared."
    ),
    Flaw.NEGATIVE: (
        "The {cov_type} covariance gives {names} a negative variance, so the standard error is "
        "NaN. Use more clusters, or fewer lags."
    ),
    Flaw.LOST: (
        "The {cov_type} error of {names} is NaN: it depends on a row of leverage 1 (the only row "
        "of a level, for one), whose noise no residual shows."
    ),
    Flaw.HIDDEN: (
        "No test of {names}: the estimate rests on so few clusters or periods that their "
        "residuals cannot show its noise, and its {cov_type} error is far too small. A cluster's "
        "own dummy does this (absorb it after '|'), and so does a single treated cluster."
    ),
    Flaw.UNIDENTIFIED: "No test of {names}: it involves unpenalized columns that are dependent.",
}


def flaw_notes(flaws: Array, names: Sequence[str], cov_type: str) -> list[str]:
    """Return a few sentences for each kind of flaw, naming what has it."""
    return [
        reason.format(names=listing((names[at] for at in found.tolist()), 6), cov_type=cov_type)
        for flaw, reason in _REASONS.items()
        if len(found := np.flatnonzero(flaws == flaw))
    ]


def warn_of_flaws(flaws: Array, names: Sequence[str], cov_type: str) -> None:
    for note in flaw_notes(flaws, names, cov_type):
        warn(note)
