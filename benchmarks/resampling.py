"""The pairs bootstrap beside the loops that users write."""

from functools import partial

import numpy as np
from fitting import arrays
from measure import best_times, collinear, report, report_speed
from sklearn.linear_model import Ridge

import ridgemodels as rm

K = 0.05


def numpy_loop(x: np.ndarray, y: np.ndarray, reps: int) -> np.ndarray:
    rng, out, penalty = (
        np.random.default_rng(0),
        np.empty((reps, x.shape[1])),
        K * np.eye(x.shape[1]),
    )
    for at in range(reps):
        rows = rng.integers(len(y), size=len(y))
        xs, ys = x[rows], y[rows]
        xs, ys = xs - xs.mean(axis=0), ys - ys.mean()
        out[at] = np.linalg.solve(xs.T @ xs + penalty, xs.T @ ys)
    return out


def sklearn_loop(x: np.ndarray, y: np.ndarray, reps: int) -> list[np.ndarray]:
    draws = np.random.default_rng(0).integers(len(y), size=(reps, len(y)))
    return [Ridge(K).fit(x[rows], y[rows]).coef_ for rows in draws]


def beside_loops(n: int, p: int, reps: int, target: float, sklearn_target: float = 0) -> None:
    data = collinear(n, p)
    (x, y), res = arrays(data), rm.ridge("y ~ .", data).fit(k=K)
    own, loop = best_times(
        lambda: res.bootstrap(reps, seed=0, progress=False).params,
        lambda: numpy_loop(x, y, reps),
        repeats=5,
    )
    report_speed(
        f"Pairs bootstrap, {n:,} × {p}, {reps:,} replicates", "a NumPy loop", own, loop, target
    )
    if sklearn_target:
        [loop] = best_times(lambda: sklearn_loop(x, y, reps), repeats=2)
        report_speed("The same", "a scikit-learn loop", own, loop, sklearn_target)


def reselecting(n: int, p: int, reps: int, target: float) -> None:
    res = rm.ridge("y ~ .", collinear(n, p)).fit(k="gcv")
    anew, fixed = best_times(
        lambda: res.bootstrap(reps, reselect=True, seed=0, progress=False),
        lambda: res.bootstrap(reps, seed=0, progress=False),
    )
    report(
        f"Bootstrap with `reselect=True` and `gcv`, {n:,} × {p}, {reps:,} replicates",
        "a fixed k",
        f"{anew / fixed:.3g} times as long ({anew:.3g} s against {fixed:.3g} s)",
        f"at most {target:g} times",
        anew <= target * fixed,
    )


def of_a_panel(units: int, periods: int, p: int, reps: int, target: float) -> None:
    unit, period = np.divmod(np.arange(units * periods), periods)
    data = collinear(units * periods, p).assign(unit=unit, period=period)
    for effects in ("unit", "unit + period"):
        res = rm.ridge(f"y ~ {' + '.join(data.columns[:p])} | {effects}", data).fit(cluster="unit")
        [seconds] = best_times(partial(res.bootstrap, reps, seed=0, progress=False), repeats=1)
        report(
            f"Cluster bootstrap, {units:,} units × {periods} periods × {p}, absorbing "
            f"`{effects}`, {reps:,} replicates",
            "nothing",
            f"{seconds:.3g} s",
            f"at most {target:g} s",
            seconds <= target,
        )


def run() -> None:
    beside_loops(36, 10, 10_000, 4, 100)
    beside_loops(5000, 20, 2000, 2.5)
    reselecting(36, 10, 10_000, 25)
    of_a_panel(2000, 10, 10, 999, 60)
