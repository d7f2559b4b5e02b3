"""Each row's prediction from the training set that held it out."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, times
from ridgemodels.core.fold_moments import MergedRuns
from ridgemodels.core.leave_groups_out import GroupsLeftOut
from ridgemodels.core.moments import merge
from ridgemodels.core.problem import Problem
from ridgemodels.core.splits import Runs
from ridgemodels.design.rows import Rows
from ridgemodels.fitting.validating.fold_labels import Dealer
from ridgemodels.fitting.validating.scoring import by_partition, threads, unwatched
from ridgemodels.fitting.validating.training import Trainer, held_out
from ridgemodels.fitting.validating.validation import Validation


def predictions(validation: Validation, ks: Array) -> Any:
    """Return each row's held-out prediction, with a column per k; for Dask, at one k."""
    prepared, plan = validation.prepared, validation.plan
    rows: Any = prepared.design.rows
    trainer = Trainer(prepared, plan, unwatched)
    if plan.dealer is not None and isinstance(plan.splits, Runs):
        if len(ks) > 1:
            raise RidgeError("On Dask data, predictions takes one k at a time.")
        merged = MergedRuns(by_partition(prepared, plan.dealer), merge)
        problems = dict(trainer.from_moments(merged, plan.splits.bounds))
        work = partial(_predict_partition, dealer=plan.dealer, problems=problems, ks=ks)
        return rows.series(work, columns=plan.dealer.columns)
    _limits.check_cells(rows.nobs, len(ks), "predictions", "Ask for fewer values of k.")
    if validation.closed_form and isinstance(plan.splits, Runs):
        errors = GroupsLeftOut(rows, prepared.problem, plan.splits.cells, unwatched).by_row(ks)
        if rows.weights is not None:
            errors /= np.sqrt(rows.weights)[:, None]
        raw = rows if rows.effects is None else rows.effects.raw
        response = times(raw, np.zeros(rows.width), np.eye(rows.width + 1)[-1], weighted=False)
        return pd.DataFrame((response + rows.baseline - errors.T).T, rows.labels)
    out, seen = np.full((rows.nobs, len(ks)), np.nan), np.zeros(rows.nobs, dtype=bool)
    with threads(prepared):
        for fold in trainer.from_rows(rows, plan.splits):
            if seen[fold.rows].any():
                raise RidgeError(
                    f"The folds ({plan.scheme}) hold some rows out more than once, so they have "
                    "no one prediction. Use folds that hold each row out at most once."
                )
            out[fold.rows], seen[fold.rows] = fold.forecasts.at(ks)[0], True
    return pd.DataFrame((out.T + rows.baseline).T, rows.labels)


def _predict_partition(
    rows: Rows, dealer: Dealer, problems: dict[int, Problem], ks: Array
) -> Array:
    out = np.full(rows.nobs, np.nan)
    cells = dealer(rows) if rows.nobs else np.zeros(0, dtype=int)
    for at in problems.keys() & set(np.unique(cells).tolist()):
        fold = held_out(problems[at], rows, np.flatnonzero(cells == at))
        out[fold.rows] = fold.forecasts.at(ks)[0][:, 0]
    return out + rows.baseline
