"""Share one pass over the rows between threads."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any, TypeVar

from ridgemodels.core.blocks import Source, block_rows

T = TypeVar("T")

_BLOCKS_PER_SPAN = 8
_SPANS = 16
# Past this width BLAS's own threads do well, and a result per span would be large.
_WIDEST = 256


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def one_thread() -> AbstractContextManager[Any]:
    """Keep BLAS to one thread, which is faster on small matrices than waking the others."""
    # The limit is the whole process's, so only the main thread may set it.
    return _blas().limit(limits=1) if _on_main_thread() else nullcontext()


def add_up(parts: Sequence[Any]) -> Any:
    """Sum partial results of any kind, which need not have a zero."""
    return sum(parts[1:], parts[0])


def add_each(parts: Sequence[tuple[Any, ...]]) -> tuple[Any, ...]:
    """Merge the tuples that ranges of rows or partitions return, by adding up each place."""
    return tuple(add_up(place) for place in zip(*parts, strict=True))


def sum_over_spans(
    work: Callable[[range], T],
    source: Source,
    merge: Callable[[Sequence[T]], T] = add_up,
    most: int = _SPANS,
) -> T:
    """Add up ``work(rows)``, by `merge`, over consecutive ranges of rows, at `most` so many.

    A block is too thin for BLAS to thread well, and BLAS cannot thread the copy, so whole
    ranges go to as many threads as BLAS may use. The ranges do not depend on that number.
    """
    n, size = source.nobs, block_rows(source)
    step = size * max(_BLOCKS_PER_SPAN, -(-n // (size * min(most, _SPANS))))
    if n <= step or source.width > _WIDEST:
        return work(range(n))
    spans = [range(start, min(start + step, n)) for start in range(0, n, step)]
    threads = max((pool["num_threads"] for pool in _blas().info()), default=1)
    # Off the main thread the caller, Dask for one, is already running in parallel.
    if threads == 1 or not _on_main_thread():
        parts = [work(span) for span in spans]
    else:
        with one_thread(), ThreadPoolExecutor(threads) as pool:
            parts = list(pool.map(work, spans))
    return merge(parts)
