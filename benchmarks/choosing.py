"""Leave-one-out beside scikit-learn, and the cost of a trace as the rows grow."""

import numpy as np
from fitting import arrays
from measure import best_times, collinear, report, report_speed
from sklearn.linear_model import RidgeCV

import ridgemodels as rm


def run() -> None:
    data = collinear(100_000, 100)
    x, y = arrays(data)
    times = best_times(
        lambda: rm.ridge("y ~ .", data).fit(k="loocv").params,
        lambda: RidgeCV(np.geomspace(1e-3, 1e5, 100)).fit(x, y),
    )
    report_speed(
        "Formula and exact leave-one-out, 100,000 × 100", "`RidgeCV`, 100 penalties", *times, 15
    )

    def traces(model: rm.RidgeModel) -> list[object]:
        made = (model.trace(np.geomspace(1e-6, 10, 1000)) for _ in range(50))
        return [(trace.params, trace.table) for trace in made]

    long, short = (rm.ridge("y ~ .", collinear(n, 20)) for n in (1_000_000, 1000))
    many, few = best_times(lambda: traces(long), lambda: traces(short), repeats=7)
    # The two do the same arithmetic, so allow for the timer's noise and no more.
    measured, met = f"{many / few:.2f} times as long", many <= 1.1 * few
    report("A 1,000-point trace, 1,000,000 rows", "1,000 rows", measured, "no longer", met)
