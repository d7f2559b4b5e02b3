"""What a comparison must know of a fit's design: its rows, and the scale of its MSE."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ridgemodels._errors import counted
from ridgemodels.fitting.prepared import Prepared


@dataclass(frozen=True)
class MseScale:
    """What a fit's MSE is summed over. Two MSEs can be compared only where these are equal."""

    text: str = field(compare=False)
    sizes: tuple[str, ...]  # the response's sum of squares, and the columns' divisors

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, eq=False)
class Provenance:
    """`row_labels` is None where the rows have none that another fit could share."""

    row_labels: pd.Index | None
    mse_scale: MseScale

    @classmethod
    def of(cls, prepared: Prepared) -> "Provenance":
        return cls(_row_labels(prepared), _mse_scale(prepared))


def _row_labels(prepared: Prepared) -> pd.Index | None:
    if prepared.rows.lazy or not prepared.rows.exist:
        return None
    rows = prepared.design.rows.in_memory("Comparing rows", "")
    # Bare arrays have positions, which say nothing about another fit's labels.
    bare = prepared.formula is None and isinstance(rows.table.labels, pd.RangeIndex)
    return None if bare else rows.labels


def _mse_scale(prepared: Prepared) -> MseScale:
    problem = prepared.problem
    parts = ["unscaled" if prepared.scaling == "none" else f"{prepared.scaling} scaling"]
    if prepared.penalize_intercept:
        parts.append("penalized intercept")
    if prepared.design.weights is not None:
        parts.append("weighted")
    if prepared.design.effects is not None:
        parts.append(f"within {' and '.join(prepared.design.effects.names)}")
    if prepared.options.robust:
        parts.append("robust")
    parts.append(counted(len(problem.penalized_columns), "penalized column"))
    parts.append(f"response {prepared.design.response}")
    sizes = [problem.spectrum.tss, *np.sort(problem.divisors(problem.penalized_columns))]
    return MseScale(", ".join(parts), tuple(f"{size:.8g}" for size in sizes))
