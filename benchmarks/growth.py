"""What ten times the rows costs."""

from functools import partial

import numpy as np
from measure import best_times, collinear, peak_bytes, report

import ridgemodels as rm

WORKS = {
    "Fit and summary": lambda model: model.fit().summary(),
    "HC3 errors": lambda model: model.fit(cov_type="HC3").bse,
    "Cluster errors": lambda model: model.fit(cov_type="cluster", cov_kwds={"groups": "firm"}).bse,
    "Leave-one-out": lambda model: model.fit(k="loocv").params,
    "Bootstrap, 200 replicates": lambda model: model.fit().bootstrap(200, seed=0, progress=False),
}


def run() -> None:
    tables = [collinear(n, 20).assign(firm=np.arange(n) % (n // 50)) for n in (100_000, 1_000_000)]
    for name, work in WORKS.items():

        def whole(data: object, work: object = work) -> object:
            return work(rm.ridge("y ~ . - firm", data))

        jobs = [partial(whole, data) for data in tables]
        short, long = best_times(*jobs)
        time, memory = long / short, peak_bytes(jobs[1]) / peak_bytes(jobs[0])
        measured = f"{time:.1f} times the time, {memory:.1f} times the memory"
        report(
            f"{name}, 1,000,000 × 20",
            "100,000 rows",
            measured,
            "at most 12",
            max(time, memory) <= 12,
        )
