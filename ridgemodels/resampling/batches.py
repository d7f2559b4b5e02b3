"""Work through resamples in batches, with a progress bar where someone is watching."""

import sys
from collections.abc import Callable, Iterable, Iterator

from ridgemodels.core.blocks import Array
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
    n, width = refitter.rows.nobs, len(refitter.problem.coordinates) + 1
    size = max(BATCH_CELLS // max(n, 16 * width**2), min(least, 2 * least * BATCH_CELLS // n), 1)
    for start in range(0, reps, size):
        yield from fit(start, draw(start, min(size, reps - start)))


def drain(steps: Iterable[int], total: int, progress: bool | None) -> None:
    shown = progress
    if progress is None:
        shown = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not shown:
        sum(steps)
        return
    from tqdm import tqdm

    with tqdm(
        total=total, desc="Bootstrap", unit="rep", delay=0 if progress else 1, leave=False
    ) as bar:
        for done in steps:
            bar.update(done)
