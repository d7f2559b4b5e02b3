"""Work through resamples in batches, with a progress bar where someone is watching."""

from collections.abc import Callable, Iterable, Iterator

from ridgemodels.core.blocks import Array
from ridgemodels.report.progress import progress_bar
from ridgemodels.resampling.refit import Refitter

BATCH_CELLS = 1 << 21


def in_batches(
    refitter: Refitter,
    fit: Callable[[int, Array], Iterable[int]],
    draw: Callable[[int, int], Array],
    reps: int,
    least: int,
) -> Iterator[int]:
    """Size batches to stay in cache, yet hold `least` replicates to share each pass over rows."""
    n, width = refitter.rows.nobs, refitter.width
    size = max(BATCH_CELLS // max(n, 16 * width**2), min(least, 2 * least * BATCH_CELLS // n), 1)
    for start in range(0, reps, size):
        yield from fit(start, draw(start, min(size, reps - start)))


def drain(steps: Iterable[int], total: int, progress: bool | None) -> None:
    with progress_bar("Bootstrap", "rep", total, progress) as advance:
        for done in steps:
            advance(done)
