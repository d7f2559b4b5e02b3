"""A progress bar, where someone is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    title: str, unit: str, total: int | None, progress: bool | None
) -> Iterator[Callable[[int], object]]:
    """Yield a function that counts work done.

    With `progress` None, the bar shows after a second, in a terminal or a notebook.
    """
    shown = progress
    if progress is None:
        shown = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not shown:
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=title, unit=unit, delay=0 if progress else 1, leave=False) as bar:
        yield bar.update
