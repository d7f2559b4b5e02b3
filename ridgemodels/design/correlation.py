"""A design from a labelled correlation matrix."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_count, listing, suggestion
from ridgemodels.core.blocks import Array
from ridgemodels.core.moments import from_correlation
from ridgemodels.design.build import Design
from ridgemodels.design.sample import Counts
from ridgemodels.formula.frames import to_frame
from ridgemodels.formula.kinds import is_number

_ROUNDING = 1e-8


def correlation_design(corr: Any, response: str, nobs: int) -> Design:
    values, names = _checked(corr)
    response = str(response)
    if response not in names:
        raise RidgeError(
            f"The correlation matrix has no variable {response!r}.{suggestion(response, names)} "
            f"Its variables are {listing(names)}."
        )
    nobs = check_count(nobs, "nobs", 2)
    order = [*(at for at, name in enumerate(names) if name != response), names.index(response)]
    moments = from_correlation(values[np.ix_(order, order)], nobs)
    if len(moments.factor) > nobs:
        raise RidgeError(
            f"nobs = {nobs} is too few: this correlation matrix has rank "
            f"{len(moments.factor) - 1}, so it comes from at least {len(moments.factor)} rows."
        )
    return Design(response, [names[at] for at in order[:-1]], True, moments, Counts(nobs))


def _checked(corr: Any) -> tuple[Array, list[str]]:
    if isinstance(corr, np.ndarray | list):
        raise RidgeError("The correlation matrix needs labels: pass a DataFrame such as df.corr().")
    frame = to_frame(corr)
    if frame.shape[1] == len(frame) + 1 and not is_number(frame.dtypes.iloc[0]):
        frame = frame.set_index(frame.columns[0])
    rows, names = ([str(label) for label in axis] for axis in frame.axes)
    if len(rows) != len(names) or len(names) < 2:
        raise RidgeError(
            f"A correlation matrix is square, with at least two variables; this table is "
            f"{len(rows):,} × {len(names):,}. For raw rows, use rm.ridge(formula, data)."
        )
    if set(rows) != set(names) or len(set(names)) < len(names):
        odd = sorted(set(rows) ^ set(names)) or [n for n in names if names.count(n) > 1]
        raise RidgeError(
            f"The correlation matrix is mislabelled: see {listing(odd)}. "
            "Each variable must label exactly one row and one column."
        )
    numbers = frame.iloc[[rows.index(name) for name in names]].apply(pd.to_numeric, errors="coerce")
    values = numbers.to_numpy(dtype=float, na_value=np.nan)
    faults = {
        "has a missing or non-numeric entry": ~np.isfinite(values),
        "has a diagonal entry that is not 1": np.diag(np.abs(np.diag(values) - 1) > _ROUNDING),
        "has an entry outside −1 to 1": np.abs(values) > 1 + _ROUNDING,
        "is not symmetric": ~np.isclose(values, values.T, rtol=0, atol=_ROUNDING),
    }
    for fault, where in faults.items():
        if where.any():
            i, j = np.argwhere(where)[0]
            mirror = f", and {values[j, i]:g} the other way round" if "symmetric" in fault else ""
            raise RidgeError(
                f"The correlation matrix {fault}: r({names[i]}, {names[j]}) is "
                f"{values[i, j]:g}{mirror}. Correct that entry."
            )
    values = (values + values.T) / 2
    spectrum, vectors = np.linalg.eigh(values)
    if spectrum[0] < -1e-10 * spectrum[-1]:
        suspects = [names[at] for at in np.argsort(-np.abs(vectors[:, 0]))[:3]]
        raise RidgeError(
            f"The correlation matrix is not positive semidefinite (an eigenvalue is "
            f"{spectrum[0]:.3g}), so no data could give it. Check the entries of "
            f"{listing(suspects)}; rounding and pairwise deletion can also cause this."
        )
    return values, names
