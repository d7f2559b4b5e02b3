"""``ridgemodels fit``."""

from argparse import Namespace

import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.cli import _choices, _fitted, _json, _keywords, _pictures, _uncertainty
from ridgemodels.cli._data import open_data
from ridgemodels.cli._model import build_model
from ridgemodels.cli._model_facts import lag_ranges
from ridgemodels.cli._output import Output
from ridgemodels.report.summary import Summary


def run(args: Namespace) -> None:
    """Print one fit's summary, and its bootstrap's."""
    output, restrictions = Output(args), _keywords.restrictions(args)
    intervals = _keywords.level(args) | _keywords.given(args, "bound")
    boot_intervals = _uncertainty.bootstrap_intervals(args)
    rows, decimals = _keywords.names(args, "keep", "drop"), _keywords.given(args, "decimals")
    output.refuse_in_json(rows)
    with open_data(args) as data:
        choice = _choices.one(args, data.columns)
        used = _choices.taken_by_folds(args, [choice])
        resampling = _uncertainty.any_bootstrap(args, data.columns, seed_used="seed" in used)
        _choices.check_reselect(args, [choice])
        model, _ = build_model(args, data)
        if output.picture is not None and not lag_ranges(model):
            raise RidgeError(
                "A fit's --plot draws a range of lags, such as lag(x, 0:4), and the formula has "
                "none. For the coefficients, use 'ridgemodels compare' or 'ridgemodels trace'."
            )
        groups_used = resampling is not None or "groups" in used
        errors = _uncertainty.covariance(args, data.columns, model, groups_used=groups_used)
        fitted = _fitted.fit(model, choice, **restrictions, **errors)
        summaries = [fitted.summary(**intervals, **rows, **decimals)]
        boot = None if resampling is None else fitted.res.bootstrap(**resampling)
        if output.picture is not None:
            level = _keywords.level(args)
            output.plot(_pictures.draw_lags(fitted.res, lag_ranges(model), output.picture, **level))
        if output.format == "json":
            record = {"formula": args.formula} | _json.fit_record(fitted, **intervals)
            if boot is not None:
                record["bootstrap"] = _json.bootstrap_record(boot, **boot_intervals)
            output.json(record)
            return
        if boot is not None:
            summaries.append(fitted.with_rule(boot.summary(**boot_intervals, **rows, **decimals)))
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
    notes = list(dict.fromkeys(fit.notes + boot.notes))
    return Summary(fit.title, facts, table, notes, decimals=fit.decimals)
