"""A folder or a pattern of Parquet files, as a Dask DataFrame."""

import glob
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ridgemodels._errors import RidgeError, listing, warn
from ridgemodels.cli._code import call

_SUFFIXES = (".parquet", ".parq", ".pq")
_CONNECT_SECONDS = 10
# As in a text file, 07 is a number and 01001 a code.
_KEY_NUMBER = r"(?!0\d{3})-?\d{1,15}(\.\d+)?([eE][-+]?\d+)?"


def is_partitioned(path: str, *, on_cluster: bool) -> bool:
    """Say whether DATA goes to Dask: a folder, a pattern, or one Parquet file for a cluster."""
    if os.path.exists(path):
        return os.path.isdir(path) or (on_cluster and _is_parquet(Path(path)))
    return bool(re.search(r"[*?[]", path)) and "://" not in path and " ~" not in path


def in_folder(path: str) -> list[Path]:
    """Return the Parquet files under a folder."""
    return [file for file in _visible(path) if file.suffix.lower() in _SUFFIXES]


def find_files(path: str) -> list[Path]:
    """Return the files that will be read, and refuse what is not Parquet."""
    if os.path.isdir(path):
        if not (files := in_folder(path)):
            raise RidgeError(
                f"{path!r} is a folder with no Parquet files ({', '.join(_SUFFIXES)}). Give the "
                "path of one data file in it, or a folder of Parquet files."
            )
        if others := sorted(file.name for file in {*_visible(path)} - {*files}):
            warn(f"Only the Parquet files of {path!r} are read, not {listing(others, 3)}.")
    else:
        matches = [path] if os.path.exists(path) else sorted(glob.glob(path, recursive=True))
        if not (files := [Path(match) for match in matches]):
            raise RidgeError(f"No file matches {path!r}. Check the path and the pattern.")
    if strays := [file for file in files if not _is_parquet(file)]:
        raise RidgeError(
            f"Not a readable Parquet file: {listing(strays, 3)}. Only Parquet files can be read "
            "together; narrow the pattern, or give the path of one file."
        )
    return files


@contextmanager
def read(
    path: str, files: list[Path], scheduler: str | None, unused: Callable[[str], bool]
) -> Iterator[tuple[Any, list[str]]]:
    """Yield the lazy table and the Python that loads it. Dask's failures become messages."""
    try:
        import dask.dataframe as dd

        if scheduler is not None:
            from distributed import Client
    except ImportError as error:
        raise RidgeError(
            "A folder or a pattern of Parquet files needs Dask, which is the extra "
            'ridgemodels[dask]. In a checkout of ridgemodels, run: pip install ".[dask]"'
        ) from error
    from pyarrow import ArrowException

    # Dask would pass over a folder's PART.PARQUET.
    suffixes = tuple(sorted({file.suffix for file in files}))
    unusual = os.path.isdir(path) and not {*suffixes} <= {*_SUFFIXES}
    options: dict[str, Any] = {"parquet_file_extension": suffixes} if unusual else {}
    code = ["import dask.dataframe as dd", call("data = dd.read_parquet", path, **options)]
    with ExitStack() as stack:
        if scheduler is not None:
            _connect(stack, Client, scheduler)
            code.insert(
                1, f"# To run on the cluster again: {call('distributed.Client', scheduler)}"
            )
        try:
            _check_columns(files, unused)
            # Workers have their own working folders.
            table = dd.read_parquet(os.path.abspath(path), **options)
            if types := _numeric_keys(table, files):
                table = table.astype(types)
                code.append(call("data = data.astype", types))
            yield table, code
        except (RidgeError, BrokenPipeError):
            raise
        except (ArrowException, OSError, KeyError, ValueError) as error:
            raise RidgeError(
                f"Cannot read {path!r}: {' '.join(str(error).split())[:200]}. Check that the files "
                "are whole and have the same columns, and that every worker can reach them."
            ) from error


def _check_columns(files: list[Path], unused: Callable[[str], bool]) -> None:
    """Refuse a column that is needed and that only some of the files have."""
    from pyarrow.parquet import read_schema

    columns = {file: set(read_schema(file).names) for file in files}
    for name in sorted(set.union(*columns.values()) - set.intersection(*columns.values())):
        if not unused(name) and not name.startswith("__"):  # __ marks a stored index.
            lacking = [file for file in files if name not in columns[file]]
            raise RidgeError(
                f"The column {name!r} is in some of the files, but not in {listing(lacking, 3)}. "
                "Give every file the same columns, or leave that column or those files out."
            )


def _numeric_keys(table: Any, files: list[Path]) -> dict[str, str]:
    """Find the numbers among folder names such as year=2020, which Dask reads as categories."""
    keys: dict[str, set[str]] = {}
    for folder in {part for file in files for part in file.parent.parts if "=" in part}:
        name, _, value = folder.partition("=")
        keys.setdefault(unquote(name), set()).add(unquote(value))
    types = {}
    for name, values in sorted(keys.items()):
        known = values - {"__HIVE_DEFAULT_PARTITION__"}
        numbers = all(re.fullmatch(_KEY_NUMBER, value) for value in known)
        if numbers and name in table.columns and table.dtypes[name] == "category":
            whole = all(value.lstrip("-").isdecimal() for value in values)
            types[name] = "int64" if whole else "float64"
    return types


def _connect(stack: ExitStack, client_type: Any, address: str) -> None:
    if not re.fullmatch(r"(\w+://)?\S+:\d+/?", address):
        raise RidgeError(f"--scheduler takes an address such as tcp://host:8786; got {address!r}.")
    try:
        client = stack.enter_context(client_type(address, timeout=_CONNECT_SECONDS))
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise RidgeError(
            f"Cannot reach a Dask scheduler at {address!r}. Check the address and that it is "
            "running, or leave out --scheduler to work on this computer."
        ) from error
    if not client.nthreads():
        warn(f"The scheduler at {address!r} has no workers yet. Waiting for one.")


def _visible(folder: str) -> list[Path]:
    """Return the files under a folder, less markers such as _SUCCESS and .crc files."""
    root = Path(folder)
    return [
        file
        for file in sorted(root.rglob("*"))
        if file.is_file()
        and not any(p.startswith((".", "_")) for p in file.relative_to(root).parts)
    ]


def _is_parquet(file: Path) -> bool:
    try:
        with file.open("rb") as stream:
            return stream.read(4) == b"PAR1"
    except OSError:
        return False
