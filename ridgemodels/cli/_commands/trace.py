"""``ridgemodels trace``."""

from argparse import Namespace
from functools import partial
from typing import Any

import pandas as pd

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _console, _json, _keywords, _pictures, _values
from ridgemodels.cli._data import open_data
from ridgemodels.cli._files import write_file
from ridgemodels.cli._model import build_model, model_notes
from ridgemodels.cli._output import Output
from ridgemodels.report.table import Table, frame_table

# For each choice of --show: the trace's attribute, and the table's title.
_TABLES = {
    "coefficients": ("params", "coefficients in the data's units"),
    "scaled": ("params_scaled", "scaled coefficients"),
    "statistics": ("table", "statistics"),
    "vif": ("vif", "variance inflation factors"),
    "stability": ("stability", "stability of the scaled coefficients"),
}
_MAIN_STATISTICS = ["edf", "gof", "mse", "gcv", "max_vif"]


def run(args: Namespace) -> None:
    """Print the trace's table, and save its plot."""
    output, drawing = Output(args), _plot_keywords(args)
    picture = None if args.plot is None else _pictures.picture_format(args.plot)
    if args.log and not any(":" in word for word in args.k or []):
        raise RidgeError("--log applies to a range, such as --k 0.001:1:50. Give one, or drop it.")
    grid = None if args.k is None else _values.grid(args.k, args.log)
    with open_data(args) as data:
        model, _ = build_model(args, data)
        trace, notes = model.trace(grid, component=args.component), model_notes(model)
        table = None if output.format == "json" else _table(args, trace, notes, output.format)
        if picture is not None:
            height = _pictures.trace_height(len(model.exog_names))
            write_file(args.plot, _pictures.draw(partial(trace.plot, **drawing), picture, height))
        if table is None:
            output.json(_record(trace, args.show) | {"notes": notes})
        else:
            output.tables(table)


def _plot_keywords(args: Namespace) -> _keywords.Keywords:
    keywords = _keywords.given(args, "kind", "x", "mark", "terms")
    if args.plot is None:
        _keywords.refuse(keywords, "applies to the plot. Add --plot trace.png, or leave it out.")
    if args.kind == "ellipses":
        _keywords.refuse(_keywords.given(args, "x", "mark"), "does not apply to ellipses. Drop it.")
    if args.mark is not None:
        keywords["rules"] = _values.penalties(keywords.pop("mark"), "--mark")
    if args.terms is not None:
        keywords["terms"] = _values.pieces(args.terms, "--terms")
    return keywords


def _frame(trace: rm.Trace, show: str) -> pd.DataFrame:
    return trace.stability() if show == "stability" else getattr(trace, _TABLES[show][0])


def _table(args: Namespace, trace: rm.Trace, notes: list[str], output_format: str) -> Table:
    if args.show is None:
        frame = pd.concat([trace.table[_MAIN_STATISTICS], trace.params], axis=1)
        about = "statistics, then coefficients in the data's units"
    else:
        frame, about = _frame(trace, args.show), _TABLES[args.show][1]
    if output_format == "csv":
        # Nothing follows the rows, so that any program can plot them.
        for note in notes:
            _console.say(f"note: {note}")
        return frame_table(frame)
    whose = "" if trace.component is None else f", varying the k of component {trace.component}"
    title = f"Ridge trace of {trace.model.endog_names}{whose}: {about}"
    return frame_table(frame, title=title, notes=notes, **_keywords.given(args, "digits"))


def _record(trace: rm.Trace, show: str | None) -> dict[str, Any]:
    record = {"nobs": trace.model.nobs, "component": trace.component, "k": trace.k.tolist()}
    for name in _TABLES if show is None else [show]:
        frame = _frame(trace, name)
        record[_TABLES[name][0]] = frame if name == "stability" else _json.by_column(frame)
    return record
