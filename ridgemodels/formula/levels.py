"""A column's distinct values as levels: how they are numbered, ordered and spelled."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core.blocks import Array


def factorize(values: pd.Series, subject: str) -> tuple[Array, pd.Index]:
    """Number the values as they first appear. `subject` names them in an error."""
    try:
        return pd.factorize(values)
    except (TypeError, NotImplementedError) as error:
        raise RidgeError(
            f"{subject} holds lists or other objects that cannot be levels. "
            "Convert it to text or to numbers."
        ) from error


def plain_labels(labels: pd.Index) -> pd.Index:
    """Return categories as the values that they stand for, and other labels as they are."""
    return labels.categories[labels.codes] if isinstance(labels, pd.CategoricalIndex) else labels


def sorted_order(labels: pd.Index | pd.Series) -> Array:
    """Return the positions that sort the labels: by their text, if their types are mixed."""
    try:
        return np.asarray(labels.argsort())
    except TypeError:
        return np.asarray(labels.map(str).argsort())


def unseen_level(name: str, unseen: Iterable[Any], levels: Iterable[Any]) -> RidgeError:
    return RidgeError(
        f"{name!r} has the level {listing(unseen)}, which the fit never saw. "
        f"Its levels are {listing(levels)}; recode or remove those rows."
    )


def spell_level(level: Any) -> str:
    """Write a level as R does: 6 for 6.0, and TRUE for True."""
    if isinstance(level, bool | np.bool_):
        return str(level).upper()
    whole = isinstance(level, float) and level.is_integer()
    return str(int(level) if whole else level)


def find_level(given: Any, levels: Sequence[Any]) -> Any:
    """Return the level that `given` names, perhaps in quotes; or `given`, if it names none."""
    if not isinstance(given, str) or given in levels:
        return given
    return next((one for one in levels if given in (str(one), spell_level(one))), given)
