"""Take folds from a scikit-learn splitter, or anything with its `split` method."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, gather
from ridgemodels.core.splits import Listed, Splits
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.fold_labels import coded, key_order


def is_splitter(given: Any) -> bool:
    return not isinstance(given, str | bytes) and callable(getattr(type(given), "split", None))


def run_splitter(rows: Rows, splitter: Any) -> tuple[Splits, bool]:
    """Return a splitter's folds, and whether the rows were put in order of time for it."""
    name, groups = type(splitter).__name__, None
    # scikit-learn's own go by the rows' order alone; others may hold positions in the table.
    by_order = type(splitter).__module__.startswith("sklearn.") and name != "PredefinedSplit"
    order = key_order(rows) if by_order else np.arange(rows.nobs)
    if by_order and "Group" in name:
        keys = rows.keys
        if keys is None or keys.unit_name is None:
            raise RidgeError(
                f"{name} takes its groups from the model's unit, and it has none. Give unit=, or "
                "use rm.folds.kfold(groups=...), or give the groups themselves as folds."
            )
        groups = coded(rows, keys.unit_name, "unit")[0][order]
    values = gather(rows if rows.effects is None else rows.effects.raw, order)
    try:
        made = splitter.split(values[:, :-1], values[:, -1], groups)
        pairs = [(order[train], order[held]) for train, held in made]
    except (ValueError, IndexError, TypeError) as error:
        raise RidgeError(
            f"{name} cannot split the {rows.nobs:,} fitted rows: {str(error).rstrip('.')}. Change "
            "its settings, or use rm.folds."
        ) from error
    if len(getattr(splitter, "test_fold", order)) != rows.nobs:
        raise RidgeError(
            f"{name} has {len(splitter.test_fold):,} labels for {rows.nobs:,} fitted rows. Give "
            "the labels themselves as folds."
        )
    _check_pairs(pairs, name)
    return Listed(pairs, rows.nobs).simplified(), bool((np.diff(order) < 0).any())


def _check_pairs(pairs: list[tuple[Array, Array]], name: str) -> None:
    if not pairs:
        raise RidgeError(f"{name} made no folds. Change its settings, or use rm.folds.")
    for at, (train, held) in enumerate(pairs, 1):
        if not len(train) or not len(held) or np.isin(held, train).any():
            raise RidgeError(
                f"Fold {at} of {name} must train on some rows and hold out others, with none in "
                "both. Change its settings, or use rm.folds."
            )
