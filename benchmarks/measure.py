"""Timing, memory and the collinear data that the benchmarks share."""

import gc
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd


def best_times(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """Run the works in turn, `repeats` times over, and return the best seconds of each."""
    best = [np.inf] * len(works)
    for _ in range(repeats):
        for at, work in enumerate(works):
            gc.collect()
            # BLAS threads spin for a moment after a call, which would be charged to the next work.
            time.sleep(0.2)
            start = time.perf_counter()
            work()
            best[at] = min(best[at], time.perf_counter() - start)
    return best


def peak_bytes(work: Callable[[], object]) -> int:
    """Return the most memory that Python and NumPy held at once for the work."""
    gc.collect()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(work: str, beside: str, measured: str, target: str, met: bool) -> None:
    """Print one row of a Markdown table."""
    print(f"| {work} | {beside} | {measured} | {target}{'' if met else ' (missed)'} |", flush=True)


def collinear(n: int, p: int, seed: int = 0) -> pd.DataFrame:
    """Return x1..xp, with correlations of 0.9 and means and scales that differ, and y."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((p, n)) * np.sqrt(0.1) + np.sqrt(0.9) * rng.standard_normal(n)
    y = rng.standard_normal(p) @ x / np.sqrt(p) + rng.standard_normal(n)
    x = x * rng.uniform(0.5, 5, (p, 1)) + rng.uniform(-10, 10, (p, 1))
    return pd.DataFrame(np.vstack([x, y]).T, columns=[*(f"x{j + 1}" for j in range(p)), "y"])


def report_speed(work: str, beside: str, ours: float, theirs: float, target: float) -> None:
    """Print how many times as fast as the peer we are."""
    measured = f"{theirs / ours:.3g} times as fast ({ours:.3g} s against {theirs:.3g} s)"
    report(work, beside, measured, f"{target:g} times", theirs / ours >= target)
