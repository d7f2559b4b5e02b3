"""``ridgemodels crosscheck``."""

from argparse import Namespace

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _correlation, _keywords, _values
from ridgemodels.cli._data import open_data
from ridgemodels.cli._output import Output

_PARTS = ("params", "stats", "details", "notes")


def run(args: Namespace) -> None:
    """Print what each package reports for one number."""
    output = Output(args)
    k = 0.1 if args.k is None else _values.one_penalty(args.k)
    if not isinstance(k, float):
        raise RidgeError(
            "crosscheck gives every package the same number, so --k must be one, such as 0.1. "
            "'ridgemodels rules DATA FORMULA' shows each rule's."
        )
    keywords = _keywords.model(args) | _keywords.names(args, "packages")
    with open_data(args) as data:
        if data.partitioned or _correlation.is_matrix(data.table):
            kind = "a set of Parquet files" if data.partitioned else "a correlation matrix"
            raise RidgeError(
                f"The other packages need rows in memory, and {data.name!r} is {kind}. "
                "Give one file of rows."
            )
        table = rm.compat.crosscheck(args.formula, data.table, k, **keywords)
    if output.format == "json":
        output.json({"k": k} | {name: getattr(table, name) for name in _PARTS})
    else:
        output.tables(table)
