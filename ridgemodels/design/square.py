"""Check a symmetric matrix that a user gives as a table, with names on both axes."""

from collections import Counter

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core.blocks import Array


class Square:
    """A table's `values`, with its rows in the order of its columns, whose labels are `names`."""

    def __init__(self, frame: pd.DataFrame, what: str, entry: str, labelling: str) -> None:
        """In errors, `what` names the table, and `entry` is a format for two of its names.

        `labelling` says how it should be labelled.
        """
        self._what, self._entry = what, entry
        rows, self.names = ([str(label) for label in axis] for axis in frame.axes)
        repeated = [
            name for name, count in (Counter(rows) | Counter(self.names)).items() if count > 1
        ]
        if odd := sorted(set(rows) ^ set(self.names)) or repeated:
            raise RidgeError(f"{what} is mislabelled: see {listing(odd)}. {labelling}")
        if any(dtype.kind == "c" for dtype in frame.dtypes):
            raise RidgeError(f"{what} has complex entries. Give real numbers.")
        ordered = frame.iloc[pd.Index(rows).get_indexer(pd.Index(self.names))]
        self.values = ordered.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)

    def refuse(self, fault: str, where: Array, *, mirror: bool = False) -> None:
        """Name the first entry that has a fault, and with `mirror` the one opposite."""
        if where.any():
            i, j = np.argwhere(where)[0]
            other = f", and {self.values[j, i]:.15g} the other way round" if mirror else ""
            raise RidgeError(
                f"{self._what} {fault}: {self._entry.format(self.names[i], self.names[j])} is "
                f"{self.values[i, j]:.15g}{other}. Correct that entry."
            )

    def symmetric(self, rounding: Array | float) -> Array:
        """Return the values made symmetric, which they must be but for `rounding`."""
        self.refuse("is not symmetric", np.abs(self.values - self.values.T) > rounding, mirror=True)
        return (self.values + self.values.T) / 2


def negative_direction(matrix: Array, names: list[str]) -> tuple[float, list[str]] | None:
    """Return an eigenvalue that is clearly below 0, with the names most to blame; or None."""
    spectrum, vectors = np.linalg.eigh(matrix)
    if spectrum[0] >= -1e-10 * spectrum[-1]:
        return None
    return spectrum[0], [names[at] for at in np.argsort(-np.abs(vectors[:, 0]))[:3]]
