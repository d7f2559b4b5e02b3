"""Read `penalty_matrix` and `smooth` into blocks of the penalty."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_count, listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import psd_root
from ridgemodels.core.rotation import Block
from ridgemodels.design.build import Design
from ridgemodels.design.square import Square, negative_direction

# Of a matrix with a unit diagonal. Inverting a covariance leaves errors well below this.
_ROUNDING = 1e-8


def checked_matrix(given: Any) -> pd.DataFrame | None:
    """Return a symmetric copy of `penalty_matrix`, with its rows in the order of its columns."""
    if given is None:
        return None
    if not isinstance(given, pd.DataFrame) or not given.size:
        raise RidgeError(
            "penalty_matrix must be a DataFrame with the columns' names on both axes, as in "
            "pd.DataFrame(S, index=names, columns=names)."
        )
    labelling = (
        "Each column of the model that it covers must label exactly one of its rows and one of "
        "its columns."
    )
    square = Square(given, "penalty_matrix", "its entry for {!r} and {!r}", labelling)
    return pd.DataFrame(_checked_entries(square), square.names, square.names)


def _checked_entries(square: Square) -> Array:
    given = square.values
    square.refuse("has a missing, infinite or non-numeric entry", ~np.isfinite(given))
    sizes = np.sqrt(np.abs(np.diag(given)))
    bound = np.outer(sizes, sizes)
    values = square.symmetric(_ROUNDING * bound)
    indefinite = "is indefinite, not positive semidefinite"
    square.refuse(indefinite, np.diag(np.diag(given) < 0))
    square.refuse(indefinite, (bound == 0) & (given != 0))
    sizes[sizes == 0] = 1.0
    if negative := negative_direction(values / np.outer(sizes, sizes), square.names):
        eigenvalue, suspects = negative
        raise RidgeError(
            f"penalty_matrix {indefinite} (with a unit diagonal, an eigenvalue is "
            f"{eigenvalue:.3g}), so it would reward some large coefficients. Check the entries of "
            f"{listing(suspects)}; rounded entries can also cause this."
        )
    return values


def checked_smooth(given: Any) -> dict[Any, int]:
    """Return a copy of `smooth`."""
    if given is None:
        return {}
    if not isinstance(given, Mapping | pd.Series):
        raise RidgeError(
            "smooth must be a dict from a term to an order of differences, as in "
            "{'lag(x, 0:12)': 2}."
        )
    return {key: check_count(d, f"smooth for {key!r}", 0) for key, d in given.items()}


def matrix_columns(matrix: pd.DataFrame, design: Design) -> list[str]:
    """Return our spelling of each of a penalty matrix's labels."""
    columns = []
    for label in matrix.columns:
        found = design.names.columns_of(design.names.find(label, "penalty_matrix"))
        if len(found) > 1:
            raise RidgeError(
                f"penalty_matrix is mislabelled: {label!r} is a term with several columns. Give "
                f"each of {listing(found, 6)} a row and a column."
            )
        columns += found
    return columns


def smooth_columns(key: Any, design: Design) -> list[str]:
    """Return the columns, in order, of a key of `smooth`: a term, or a tuple of columns."""
    names = key if isinstance(key, tuple) else [key]
    found = (design.names.find(name, "smooth") for name in names)
    return [column for name in found for column in design.names.columns_of(name)]


def penalty_blocks(
    matrix: pd.DataFrame | None, smooth: Mapping[Any, int], design: Design, factors: Array
) -> tuple[Block, ...]:
    """Return the blocks, and set `factors` to 0 for columns whose row of the matrix is 0."""
    if matrix is None and not smooth:
        return ()
    place = {name: at for at, name in enumerate(design.labels)}
    taken: set[str] = set()

    def claim(columns: list[str], what: str) -> Array:
        for column in columns:
            if column in taken:
                raise RidgeError(
                    f"{column!r} is named twice in penalty_matrix and smooth. Give each column "
                    "one penalty."
                )
            taken.add(column)
        at = np.array([place[column] for column in columns], dtype=int)
        if 0 in at and not factors[0]:
            raise RidgeError(
                f"To give the intercept a place in {what}, set penalize_intercept=True."
            )
        if len(set(factors[at])) > 1:
            raise RidgeError(
                f"{listing(columns, 6)} share one penalty, from {what}, so their penalty_factor "
                "must be the same. Give them one factor, or none."
            )
        return at

    blocks = []
    if matrix is not None:
        at, values = claim(matrix_columns(matrix, design), "penalty_matrix"), matrix.to_numpy()
        factors[at[np.diag(values) == 0]] = 0.0
        blocks += _matrix_blocks(values, at)
    for key, order in smooth.items():
        at = claim(smooth_columns(key, design), "smooth")
        if order >= len(at):
            raise RidgeError(
                f"smooth for {key!r} takes differences of order {order}, which needs at least "
                f"{order + 1} columns, and it has {len(at)}. Use a lower order, a term with more "
                "columns such as lag(x, 0:12), or a tuple of columns as the key."
            )
        if order and not isinstance(key, tuple):
            _warn_of_neighbours(design.names.find(key, "smooth"), design)
        blocks.append(Block(at, np.diff(np.eye(len(at)), order, axis=0)))
    return tuple(block for block in blocks if factors[block.columns[0]])


def _warn_of_neighbours(term: str, design: Design) -> None:
    """Warn where a smoothed term's adjacent columns are not the even steps that they seem."""
    if (recipe := design.recipe) is None:
        return
    columns = design.names.columns_of(term)
    products = next((part.products for part in recipe.parts if part.names == columns), [])
    sides = [
        (v, cut) for p in products for v, cut in p if v in recipe.codings or v in recipe.fields
    ]
    start = f"smooth for {term!r} takes differences between adjacent columns"
    if len(set(np.diff(design.lag_terms.get(term, ())))) > 1:
        warn(f"{start}, and its lags are not evenly spaced. Use a range, or a penalty_matrix.")
    elif len(sides) > 1:
        warn(
            f"{start}, so they run on from one group of its columns into the next. Give each "
            "group's columns as a tuple, with a key of its own."
        )
    elif any(cut and variable in recipe.codings for variable, cut in sides):
        warn(f"{start}, which leaves out the base level. Write onehot(g) to smooth every level.")
    elif any(v in recipe.codings and _uneven(recipe.codings[v].levels) for v, _ in sides):
        warn(
            f"{start}, and its levels are numbers that do not run in even steps. Use a "
            "penalty_matrix; or, to take them as even, give the columns in order as a tuple."
        )


def _uneven(levels: list[Any]) -> bool:
    """Say whether levels that read as numbers skip a step, or are sorted as text."""
    numbers = pd.to_numeric(pd.Series(levels).astype(str), errors="coerce").to_numpy(float)
    if not np.isfinite(numbers).all():
        return False
    steps = np.diff(numbers)
    return not np.allclose(steps, steps[0], rtol=1e-3, atol=0)


def _matrix_blocks(values: Array, columns: Array) -> list[Block]:
    """Return a block for each set of linked columns, so that rounding never mixes two sets."""
    from scipy.sparse.csgraph import connected_components

    sizes = np.sqrt(np.diag(values))
    sets = connected_components(values != 0, directed=False)[1]
    blocks = []
    for label in np.unique(sets[sizes > 0]):
        at = np.flatnonzero(sets == label)
        unit = values[np.ix_(at, at)] / np.outer(sizes[at], sizes[at])
        blocks.append(Block(columns[at], psd_root(unit), sizes[at]))
    return blocks
