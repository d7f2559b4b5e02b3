"""From a name on the command line to a table: bundled, in a file, or in Parquet files."""

import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

import ridgemodels as rm
from ridgemodels._errors import RidgeError, suggestion, warn
from ridgemodels.cli import _keywords, _parquet
from ridgemodels.cli._code import call
from ridgemodels.cli._files import protect
from ridgemodels.cli._unused import unused_columns
from ridgemodels.io import read_for_command


@dataclass(frozen=True)
class Data:
    """A table, with the lines of Python that load it as ``data``."""

    name: str
    table: Any
    code: list[str]
    bundled: bool = False
    partitioned: bool = False

    @property
    def columns(self) -> list[str]:
        return [str(name) for name in self.table.columns]


@contextmanager
def open_data(args: Namespace) -> Iterator[Data]:
    """Load DATA, having made sure that no output replaces it. A cluster stays open meanwhile."""
    name, path = args.data, os.path.expanduser(args.data)
    reading = _keywords.given(args, *_keywords.READING)
    overrides = [option for option in reading if option != "quiet"]
    scheduler = getattr(args, "scheduler", None)
    outputs = _outputs(args)

    bundled = name in rm.datasets.names()
    if bundled and (os.path.isfile(path) or _parquet.in_folder(path)):
        warn(f"Reading your own {name!r} in this folder, not the bundled data set of that name.")
        bundled = False
    if not bundled and _parquet.is_partitioned(path, on_cluster=scheduler is not None):
        _keywords.refuse(overrides, "applies to one file, not to Parquet data on Dask. Drop it.")
        files = _parquet.find_files(path)
        protect(files, outputs)
        unused = unused_columns(args)
        with _parquet.read(path, files, scheduler, unused) as (table, code):
            if _keywords.given(args, "unit", "time"):
                yield _in_memory(args, Data(name, table, code), unused)
            else:
                yield Data(name, table, code, partitioned=True)
        return
    if scheduler is not None:
        raise RidgeError(f"--scheduler applies to Parquet files, which {name!r} is not. Drop it.")
    if bundled:
        _keywords.refuse(overrides, f"applies to a file, and {name!r} is bundled. Leave it out.")
        protect([rm.datasets.file_of(name)], outputs)
        yield Data(name, rm.datasets.load(name), [call("data = rm.datasets.load", name)], True)
        return
    protect([0 if name == "-" else path], outputs)
    table, as_text = _read(name, reading, unused_columns(args))
    if as_text:
        reading["text"] = [*reading.get("text", []), *as_text]
    code = [call("data = rm.read", name, **reading)]
    if name == "-":
        code.insert(0, "# The table came from standard input: pipe it in again, or give its path.")
    yield Data("standard input" if name == "-" else name, table, code)


def second_file(args: Namespace, option: str) -> pd.DataFrame:
    """Read the table that an option names, having made sure that no output replaces it."""
    name = getattr(args, option)
    if name == "-":
        _keywords.refuse([option], "takes a file, not standard input. Give its path.")
    protect([os.path.expanduser(name)], _outputs(args))
    return rm.read(name, quiet=args.quiet)


def _outputs(args: Namespace) -> list[str]:
    return list(_keywords.given(args, "output", "plot").values())


def _in_memory(args: Namespace, lazy: Data, unused: Callable[[str], bool]) -> Data:
    """Load the columns that are named, since a unit's rows may lie in any of the files."""
    named = [name for name in lazy.columns if not unused(name) or name in (args.formula or "")]
    table = lazy.table[named].compute()
    code = [*lazy.code, f"data = data[{named!r}].compute()"]
    if table.index.name is None:  # each file numbers its own rows
        table = table.reset_index(drop=True)
        code[-1] += ".reset_index(drop=True)"
    return Data(lazy.name, table, code)


def _read(
    name: str, reading: _keywords.Keywords, unused: Callable[[str], bool]
) -> tuple[Any, list[str]]:
    try:
        return read_for_command(name, unused, **reading)
    except RidgeError as error:
        if name == "-" or os.path.exists(os.path.expanduser(name)):
            raise
        if "~" in name[1:] and not os.path.dirname(name):
            hint = " DATA comes first, and then the formula."
        elif near := suggestion(name.removesuffix(".csv"), rm.datasets.names()):
            hint = f" It is not a bundled data set either.{near}"
        else:
            hint = " For the bundled data sets, see 'ridgemodels datasets'."
        raise RidgeError(f"{error}{hint}") from error
