"""``ridgemodels cross-validate``."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels._saved.model import prepared_of
from ridgemodels.cli import _fitted, _folds, _json, _keywords, _pictures
from ridgemodels.cli._data import Data, open_data
from ridgemodels.cli._model import build_model
from ridgemodels.cli._output import Output


def run(args: Namespace) -> None:
    """Print the best k, the error at each k, or the held-out predictions, and save the curve."""
    output, grid = Output(args), _keywords.grid(args)
    show = args.show or ("summary" if grid is None else "table")
    if args.one_se and (show != "predictions" or grid is not None):
        raise RidgeError(
            "--one-se chooses the k of --show predictions, in place of --k. The summary always "
            "shows it, as k_1se."
        )
    if grid is not None and show == "summary" and args.plot is None and output.format != "json":
        raise RidgeError("--k does not change the summary. Add --show table, or leave it out.")
    with open_data(args) as data:
        [folds] = _folds.read_all(args, [], data.columns)
        unused = _keywords.given(args, "seed", "groups").keys() - _folds.uses(args, [folds])
        _keywords.refuse(
            sorted(unused), "applies to random folds that do not set their own. Leave it out."
        )
        model, _ = build_model(args, data)
        cv = model.cross_validate(folds, grid)
        summary = cv.summary(**_keywords.given(args, "decimals"))
        held_out = None
        if show == "predictions":
            ks = grid or [_fitted.validated_k(cv, one_se=bool(args.one_se))]
            held_out = _predictions(args, data, cv, ks)
        if output.picture is not None:
            output.plot(_pictures.draw(cv.plot, output.picture, 4.0))
        about = f"{model.endog_names}, {_folds.name_of(folds)}"
        if output.format == "json":
            output.json(_record(args, cv, folds, summary, held_out))
        elif held_out is not None:
            output.frame(held_out, f"Held-out predictions of {about}", summary.notes)
        elif show == "table":
            best = f"k_min is {cv.k_min:.6g}, and k_1se is {cv.k_1se:.6g}."
            output.frame(cv.table, f"Held-out error of {about}", [best, *summary.notes])
        else:
            output.tables(summary)


def _predictions(
    args: Namespace, data: Data, cv: rm.CrossValidation, ks: list[float]
) -> pd.DataFrame:
    """Return the rows that were held out, numbered from 1 in the data's order, with their keys."""
    ks = list(dict.fromkeys(ks))
    names = ["prediction"] if args.k is None else [f"k={k:.15g}" for k in ks]
    if data.partitioned:
        # For Parquet files there is a value for every row, and NaN for one that was not fitted.
        values = np.column_stack([cv.predictions(k).compute().to_numpy() for k in ks])
        positions = None
    else:
        values = cv.predictions(ks).to_numpy()
        positions = prepared_of(cv.model).design.rows.in_memory("Predictions", "").positions
    if positions is None:
        positions = np.arange(len(values))
    table = pd.DataFrame(values, pd.Index(positions + 1, name="row"), names)
    for key in filter(None, (args.time, args.unit)):
        source = data.table[key] if key in data.columns else data.table.index.get_level_values(key)
        labels = pd.Index(source).take(positions).astype(str)
        table.insert(0, key, labels.to_numpy(), allow_duplicates=True)
    return table[~np.isnan(values).all(axis=1)]


def _record(
    args: Namespace,
    cv: rm.CrossValidation,
    folds: _folds.Folds,
    summary: rm.Summary,
    held_out: pd.DataFrame | None,
) -> dict[str, Any]:
    record = {
        "formula": args.formula,
        "response": cv.model.endog_names,
        "nobs": cv.model.nobs,
        "folds": _folds.name_of(folds),
        "k_min": cv.k_min,
        "k_1se": cv.k_1se,
        "chosen": summary.table.T,
        "table": _json.by_column(cv.table.reset_index()),
        "notes": summary.notes,
    }
    if held_out is not None:
        record["predictions"] = _json.by_column(held_out.reset_index(allow_duplicates=True))
    return record
