"""Ways to hold rows out, for ``model.cross_validate(folds)`` and ``model.fit(k=folds)``.

Periods are the distinct values of the model's `time` among the fitted rows, or without `time`,
those rows in order.
"""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_count

__all__ = ["Blocks", "KFold", "Rolling", "Scheme", "blocks", "kfold", "rolling"]


class Scheme:
    """The base of the schemes here, for `isinstance` and annotations; not for subclassing."""


@dataclass(frozen=True, eq=False, repr=False)
class KFold(Scheme):
    """What `kfold` returns."""

    n: int
    groups: Any
    seed: int

    def __repr__(self) -> str:
        parts = [str(self.n)]
        if self.groups is not None:
            parts.append(
                f"groups={self.groups!r}" if isinstance(self.groups, str) else "groups=..."
            )
        if self.seed:
            parts.append(f"seed={self.seed}")
        return f"kfold({', '.join(parts)})"


@dataclass(frozen=True, repr=False)
class Blocks(Scheme):
    """What `blocks` returns."""

    n: int
    gap: int

    def __repr__(self) -> str:
        return f"blocks({self.n}, gap={self.gap})" if self.gap else f"blocks({self.n})"


@dataclass(frozen=True, repr=False)
class Rolling(Scheme):
    """What `rolling` returns."""

    start: int
    horizon: int
    window: int | None

    def __repr__(self) -> str:
        parts = [f"start={self.start}"]
        if self.horizon > 1:
            parts.append(f"horizon={self.horizon}")
        if self.window is not None:
            parts.append(f"window={self.window}")
        return f"rolling({', '.join(parts)})"


def kfold(n: int = 10, groups: Any = None, seed: int = 0) -> KFold:
    """Hold out random rows, or whole groups.

    Parameters
    ----------
    n : int
        The number of folds. Their counts of rows, or of groups, differ by at most 1.
    groups : str or array_like, optional
        A column's name, or a label for each row. Rows that share a label share a fold.
    seed : int
        Decides which rows or groups go together. A NumPy `Generator`, or None, draws one.

    Returns
    -------
    KFold
    """
    if groups is not None and not isinstance(groups, str) and not np.iterable(groups):
        raise RidgeError(f"groups must be a column's name or a label for each row; got {groups!r}.")
    if seed is None or isinstance(seed, np.random.Generator):
        seed = int(np.random.default_rng(seed).integers(2**32))
    count = check_count(n, "The number of folds", 2)
    return KFold(count, copy.copy(groups), check_count(seed, "seed", 0))


def blocks(n: int = 10, gap: int = 0) -> Blocks:
    """Hold out runs of periods, and train on those before and after.

    Parameters
    ----------
    n : int
        The number of runs. The first ones take any periods that are left over.
    gap : int
        The periods on each side of a run that are left out of training too.

    Returns
    -------
    Blocks
    """
    return Blocks(check_count(n, "The number of blocks", 2), check_count(gap, "gap", 0))


def rolling(start: int, horizon: int = 1, window: int | None = None) -> Rolling:
    """Train on the first t periods and forecast period ``t + horizon``, for t from `start` on.

    Parameters
    ----------
    start : int
        The number of periods in the first training set.
    horizon : int
        How far the held-out period lies past the last one trained on. Its regressors are taken as
        known, so for a true forecast lag them by at least as much.
    window : int, optional
        Train on only the last `window` of the t periods.

    Returns
    -------
    Rolling
    """
    return Rolling(
        check_count(start, "start, the number of periods in the first training set,", 1),
        check_count(horizon, "horizon", 1),
        None if window is None else check_count(window, "window", 1),
    )
