"""Absorbed effects, beside pyfixest's least squares."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from measure import best_times, collinear, peak_bytes, report, report_speed

import ridgemodels as rm

SLOPES, YEARS = 20, 10
TERMS = " + ".join(f"x{j + 1}" for j in range(SLOPES))


def panel(workers: int, moves: float = 0.2, reach: int | None = None) -> pd.DataFrame:
    """Return workers by years, with a firm for every 20 workers.

    Each year a share `moves` of them change firm: to any, or to one within `reach` of their own.
    """
    rng, firms = np.random.default_rng(1), workers // 20
    reach = reach or firms
    steps = rng.integers(-reach, reach + 1, (workers, YEARS)) * (
        rng.random((workers, YEARS)) < moves
    )
    firm = ((rng.integers(firms, size=(workers, 1)) + steps.cumsum(axis=1)) % firms).ravel()
    worker, year = np.divmod(np.arange(workers * YEARS), YEARS)
    data = collinear(len(firm), SLOPES).assign(worker=worker, year=year, firm=firm)
    effects = rng.normal(size=workers)[worker] + rng.normal(size=firms)[firm] + 0.1 * year
    return data.assign(x1=data.x1 + effects, y=data.y + effects)


def ours(data: pd.DataFrame, effects: str) -> str:
    return rm.ridge(f"y ~ {TERMS} | {effects}", data).fit(cluster="worker").summary().as_text()


def theirs(data: pd.DataFrame, effects: str) -> object:
    import pyfixest

    return pyfixest.feols(f"y ~ {TERMS} | {effects}", data, vcov={"CRV1": "worker"}).tidy()


def run() -> None:
    warnings.filterwarnings("ignore", module="pyfixest")
    small, large = panel(10_000), panel(100_000)
    size = large.memory_usage().sum()
    for effects in ("worker + year", "worker + year + firm"):
        work = f"1,000,000 × 20, absorbing {effects}"
        jobs = [partial(ours, large, effects), partial(theirs, large, effects)]
        jobs.append(partial(ours, small, effects))
        long, peer, short = best_times(*jobs)
        report_speed(work, "pyfixest's OLS", long, peer, 4)
        share = peak_bytes(jobs[0]) / size
        report(f"{work}: extra memory", "the data", f"{share:.2f} times", "under 1.5", share < 1.5)
        growth = long / short
        report(
            work,
            "a tenth of the rows and levels",
            f"{growth:.1f} times the time",
            "at most 12",
            growth <= 12,
        )
    ring, effects = panel(100_000, moves=0.02, reach=3), "worker + year + firm"
    work = "The same, badly connected: 2% a year move, to one of 6 neighbours in a ring of firms"
    bad, good = best_times(partial(ours, ring, effects), partial(ours, large, effects))
    measured = f"{bad / good:.2f} times as long ({bad:.3g} s against {good:.3g} s)"
    report(work, "the well-connected panel", measured, "none", True)
