"""Run a function on each partition of a Dask table, and merge the results in a tree."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import dask
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.formula.table import Snapshot

_FAN_IN = 8


class Partition(NamedTuple):
    table: Snapshot
    number: int


class _Task:
    """Hides a function's arguments from Dask, so that they are sent once and never searched."""

    def __init__(self, function: Callable[[Partition], Any]) -> None:
        self.function = function

    def __call__(self, frame: pd.DataFrame, partition_info: Any = None) -> Any:
        """`map_partitions` passes `partition_info` to whatever has an argument of that name."""
        return _call(self, frame, partition_info["number"] if partition_info else 0)


def _call(task: _Task, frame: pd.DataFrame, number: int) -> Any:
    return task.function(Partition(Snapshot(frame), number))


def lazy_series(lazy: Any, work: Callable[[Partition], pd.Series], name: str | None) -> Any:
    return lazy.map_partitions(_Task(work), meta=(name, "f8"))


def reduce_partitions(
    lazy: Any,
    work: Callable[[Partition], Any],
    merge: Callable[[Any], Any],
    finish: Callable[[Any], Any] | None = None,
) -> Any:
    """Apply `work` to each partition, `merge` what is not None, and `finish` on a worker."""
    shared = dask.delayed(_Task(work), traverse=False)
    level = [dask.delayed(_call)(shared, part, at) for at, part in enumerate(lazy.to_delayed())]
    while len(level) > 1:
        join = dask.delayed(partial(merge_present, merge), name="merge")
        level = [join(*level[at : at + _FAN_IN]) for at in range(0, len(level), _FAN_IN)]
    try:
        return (level[0] if finish is None else dask.delayed(finish)(level[0])).compute()
    except RidgeError:
        raise
    except (KeyError, ValueError) as error:
        # Dask takes the columns from the first file, and fails later on a file that lacks one.
        if absent := [name for name in map(str, lazy.columns) if repr(name) in str(error)]:
            raise RidgeError(
                f"A partition of the Dask table lacks {listing(absent)}, or holds it in another "
                f"form: {str(error).splitlines()[0][:200].rstrip('.')}. Give every file the same "
                "columns and types, or leave that column out of the model."
            ) from error
        raise


def merge_present(merge: Callable[[Any], Any], *parts: Any) -> Any:
    present = [part for part in parts if part is not None]
    return merge(present) if present else None
