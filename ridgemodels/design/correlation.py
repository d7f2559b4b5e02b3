"""A design from a labelled correlation matrix."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_count, listing, suggestion
from ridgemodels.core.blocks import Array
from ridgemodels.core.moments import from_correlation
from ridgemodels.design.build import Design
from ridgemodels.design.sample import Counts
from ridgemodels.design.square import Square, negative_direction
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
    height, width = frame.shape
    if height != width or width < 2:
        raise RidgeError(
            f"A correlation matrix is square, with at least two variables; this table is "
            f"{height:,} × {width:,}. For raw rows, use rm.ridge(formula, data)."
        )
    labelling = "Each variable must label exactly one row and one column."
    square = Square(frame, "The correlation matrix", "r({}, {})", labelling)
    given = square.values
    square.refuse("has a missing or non-numeric entry", ~np.isfinite(given))
    square.refuse(
        "has a diagonal entry that is not 1", np.diag(np.abs(np.diag(given) - 1) > _ROUNDING)
    )
    square.refuse("has an entry outside −1 to 1", np.abs(given) > 1 + _ROUNDING)
    values = square.symmetric(_ROUNDING)
    if negative := negative_direction(values, square.names):
        eigenvalue, suspects = negative
        raise RidgeError(
            f"The correlation matrix is not positive semidefinite (an eigenvalue is "
            f"{eigenvalue:.3g}), so no data could give it. Check the entries of "
            f"{listing(suspects)}; rounding and pairwise deletion can also cause this."
        )
    return values, square.names
