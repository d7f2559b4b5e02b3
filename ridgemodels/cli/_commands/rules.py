"""``ridgemodels rules``."""

from argparse import Namespace

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _keywords
from ridgemodels.cli._data import open_data
from ridgemodels.cli._model import build_model
from ridgemodels.cli._model_facts import model_notes
from ridgemodels.cli._output import Output
from ridgemodels.cli._rule_table import rule_table
from ridgemodels.report.frames import frame_table

_NOTATION = (
    "p is the rank of the penalized columns, N the rows less the rank of the others, λ an "
    "eigenvalue, ξ its least-squares coefficient, f = λ/(λ + k) and v = 1/k + 1/λ."
)


def run(args: Namespace) -> None:
    """Print the rules' formulas, or the k that each gives a model."""
    output = Output(args)
    if args.data is None:
        names = (*_keywords.MODEL, *_keywords.READING, "nobs", "scheduler", "digits", "decimals")
        _keywords.refuse(_keywords.given(args, *names), "needs DATA and a FORMULA. Give them.")
        if output.format == "json":
            output.json(rm.k_rules().T)
        else:
            output.tables(frame_table(rm.k_rules(), title="Rules for k", notes=[_NOTATION]))
        return
    if args.formula is None:
        raise RidgeError('Give a FORMULA after DATA, as in: ridgemodels rules cement "y ~ ."')
    with open_data(args) as data:
        model, _ = build_model(args, data)
        rules, notes = model.k_table(), model_notes(model)
    if output.format == "json":
        output.json({"rules": rules.T, "omitted": rules.attrs["omitted"], "notes": notes})
    else:
        output.tables(rule_table(rules, notes, **_keywords.given(args, "digits", "decimals")))
