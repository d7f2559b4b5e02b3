"""``ridgemodels fit``."""

from argparse import Namespace

import pandas as pd

from ridgemodels.cli import _json, _keywords
from ridgemodels.cli._data import open_data
from ridgemodels.cli._model import build_model
from ridgemodels.cli._output import Output
from ridgemodels.report.summary import Summary


def run(args: Namespace) -> None:
    """Print one fit's summary, and its bootstrap's."""
    output = Output(args)
    choice = _keywords.penalty(args) | _keywords.restrictions(args)
    intervals = _keywords.level(args) | _keywords.given(args, "bound")
    boot_intervals = _keywords.bootstrap_intervals(args)
    with open_data(args) as data:
        resampling = _keywords.bootstrap(args, data.columns, args.bootstrap)
        errors = _keywords.covariance(args, data.columns, resampled=resampling is not None)
        _keywords.check_reselect(args, [choice])
        model, _ = build_model(args, data)
        res = model.fit(**choice, **errors)
        summaries = [res.summary(**intervals)]
        boot = None if resampling is None else res.bootstrap(**resampling)
        if output.format == "json":
            record = {"formula": args.formula} | _json.fit_record(res, **intervals)
            if boot is not None:
                record["bootstrap"] = _json.bootstrap_record(boot, **boot_intervals)
            output.json(record)
            return
        if boot is not None:
            summaries.append(boot.summary(**boot_intervals))
            if output.format in ("csv", "xlsx"):
                summaries = [_on_one_sheet(*summaries)]
        output.tables(*summaries)


def _on_one_sheet(fit: Summary, boot: Summary) -> Summary:
    """Put the bootstrap's columns beside the fit's, so that a spreadsheet holds one table."""
    extra = boot.table.drop(columns="estimate")
    extra.columns = [f"boot {name.removeprefix('boot ')}" for name in extra.columns]
    # By position, as a regressor may be called GoF like the bootstrap's last row.
    parts = [part.reset_index(drop=True) for part in (fit.table, extra)]
    table = pd.concat(parts, axis=1).set_axis(extra.index)
    table.iloc[-1, 0] = boot.table["estimate"].iloc[-1]
    facts = list(dict(fit.facts + boot.facts).items())
    return Summary(fit.title, facts, table, list(dict.fromkeys(fit.notes + boot.notes)))
