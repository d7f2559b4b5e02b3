"""``ridgemodels datasets``."""

from argparse import Namespace

import pandas as pd

import ridgemodels as rm
from ridgemodels._errors import RidgeError, listing
from ridgemodels.cli import _json
from ridgemodels.cli._output import Output
from ridgemodels.report.frames import frame_table


def run(args: Namespace) -> None:
    """List the data sets. Describe one as text, and give its values in any other format."""
    output = Output(args)
    names = args.name[1:] if args.name[:1] in (["list"], ["describe"]) else args.name
    if len(names) > 1:
        raise RidgeError(f"Name one data set; got {listing(names)}.")
    if names:
        _one(names[0], output)
        return
    about = {name: rm.datasets.describe(name).partition("\n")[0] for name in rm.datasets.names()}
    if output.format == "json":
        output.json(about)
    elif output.format == "text":
        lines = [f"{name}\n    {line}" for name, line in about.items()]
        hint = "Use a name as DATA. 'ridgemodels datasets NAME' gives its source and columns."
        output.text("\n".join([*lines, "", hint]))
    else:
        output.tables(frame_table(pd.Series(about).rename_axis("name").to_frame("description")))


def _one(name: str, output: Output) -> None:
    description, table = rm.datasets.describe(name), rm.datasets.load(name)
    if table.index.name is not None:
        table = table.reset_index()
    if output.format == "text":
        output.text(description)
    elif output.format == "json":
        output.json({"name": name, "description": description, "data": _json.by_column(table)})
    else:
        # The first column labels the rows, so that no row numbers are added.
        output.tables(frame_table(table.set_index(table.columns[0])))
