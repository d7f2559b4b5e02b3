"""``ridgemodels trace``."""

from argparse import Namespace
from functools import partial
from typing import Any

import pandas as pd

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _json, _keywords, _pictures, _uncertainty, _values
from ridgemodels.cli._data import open_data, second_file
from ridgemodels.cli._model import build_model
from ridgemodels.cli._model_facts import model_notes
from ridgemodels.cli._options.display import TRACE_TABLES
from ridgemodels.cli._output import Output

_MAIN_STATISTICS = ["edf", "gof", "mse", "gcv", "max_vif"]


def run(args: Namespace) -> None:
    """Print the trace's table, and save its plot."""
    output, drawing = Output(args), _plot_keywords(args)
    grid = _keywords.grid(args)
    if args.predict is not None and args.show is not None:
        raise RidgeError("--predict and --show each choose the table. Give one.")
    with open_data(args) as data:
        model, _ = build_model(args, data)
        drawing |= _uncertainty.covariance(args, data.columns, model)
        trace, notes = model.trace(grid, component=args.component), model_notes(model)
        predicted = None if args.predict is None else _predictions(args, trace)
        if output.picture is not None:
            height = _pictures.trace_height(len(args.terms or model.exog_names))
            output.plot(_pictures.draw(partial(trace.plot, **drawing), output.picture, height))
        if output.format == "json":
            output.json(_record(trace, args.show, predicted) | {"notes": notes})
        else:
            frame, about = _table(trace, args.show, predicted)
            whose = ""
            if trace.component is not None:
                whose = f", varying the k of component {trace.component}"
            output.frame(frame, f"Ridge trace of {model.endog_names}{whose}: {about}", notes)


def _plot_keywords(args: Namespace) -> _keywords.Keywords:
    keywords = _keywords.given(args, "kind", "x", "mark") | _keywords.names(args, "terms", "curves")
    if args.plot is None:
        _keywords.refuse(keywords, "applies to the plot. Add --plot trace.png, or leave it out.")
    if args.kind == "ellipses":
        _keywords.refuse(_keywords.given(args, "x", "mark"), "does not apply to ellipses. Drop it.")
    band = _keywords.given(args, *_uncertainty.ERRORS, "alpha")
    if args.kind != "estimates" or args.terms is None:
        _keywords.refuse(
            band | _keywords.given(args, "no_band"),
            "applies to the band of --kind estimates --terms TERM. Add those, or leave it out.",
        )
    if args.no_band:
        _keywords.refuse(band, "applies to the band, which --no-band leaves out. Give one.")
        keywords["alpha"] = None
    if args.mark is not None:
        keywords["rules"] = _values.penalties(keywords.pop("mark"), "--mark")
    return keywords | _keywords.level(args)


def _predictions(args: Namespace, trace: rm.Trace) -> pd.DataFrame:
    """Return a row for each k, and a column for each row of the file."""
    table = trace.predict(second_file(args, "predict")).T
    return table.set_axis([f"row {at + 1}" for at in range(table.shape[1])], axis=1)


def _frame(trace: rm.Trace, show: str) -> pd.DataFrame:
    return trace.stability() if show == "stability" else getattr(trace, TRACE_TABLES[show][0])


def _table(
    trace: rm.Trace, show: str | None, predicted: pd.DataFrame | None
) -> tuple[pd.DataFrame, str]:
    if predicted is not None:
        return predicted, "predictions"
    if show is not None:
        return _frame(trace, show), TRACE_TABLES[show][1]
    frame = pd.concat([trace.table[_MAIN_STATISTICS], trace.params], axis=1)
    return frame, "statistics, then coefficients in the data's units"


def _record(trace: rm.Trace, show: str | None, predicted: pd.DataFrame | None) -> dict[str, Any]:
    record = {"nobs": trace.model.nobs, "component": trace.component, "k": trace.k.tolist()}
    if predicted is not None:
        return record | {"predictions": _json.by_column(predicted)}
    for name in TRACE_TABLES if show is None else [show]:
        frame = _frame(trace, name)
        record[TRACE_TABLES[name][0]] = frame if name == "stability" else _json.by_column(frame)
    return record
