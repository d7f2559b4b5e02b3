"""``ridgemodels effect``."""

from argparse import Namespace

from ridgemodels._errors import RidgeError
from ridgemodels.cli import _json, _keywords, _pictures, _uncertainty, _values
from ridgemodels.cli._data import open_data
from ridgemodels.cli._model import build_model
from ridgemodels.cli._output import Output


def run(args: Namespace) -> None:
    """Print the tests of true coefficients, or follow them over the bound."""
    output, keywords = Output(args), _keywords.effect(args, args.terms, "--terms")
    if args.bounds is not None and args.show == "summary":
        raise RidgeError("--bounds applies to --show sensitivity. For one bound, give --bound.")
    bounds = None if args.bounds is None else _values.grid(args.bounds, False, "--bounds")
    followed = args.show == "sensitivity" or bounds is not None
    with open_data(args) as data:
        model, _ = build_model(args, data)
        errors = _uncertainty.covariance(args, data.columns, model)
        effect = model.effect(**keywords, **errors)
        summary = effect.summary(**_keywords.given(args, "decimals"))
        table = effect.sensitivity(bounds).rename_axis("term") if followed else None
        if output.picture is not None:
            output.plot(_pictures.draw_sensitivity(effect, output.picture))
        if output.format == "json":
            record = {"formula": args.formula} | _json.effect_record(effect)
            if table is not None:
                record["sensitivity"] = _json.by_column(table.reset_index())
            output.json(record)
        elif table is None:
            output.tables(summary)
        else:
            notes = [
                "Each interval holds for the true coefficient if that row's bound does. allowed "
                "says whether the data allow so small a bound."
            ]
            title = f"Sensitivity to the bound: coefficients for {model.endog_names}"
            output.frame(table, title, notes)
