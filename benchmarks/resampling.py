"""The pairs bootstrap beside the loops that users write."""

import numpy as np
from fitting import arrays
from measure import best_times, collinear, report_speed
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


def run() -> None:
    beside_loops(36, 10, 10_000, 4, 100)
    beside_loops(5000, 20, 2000, 2.5)
