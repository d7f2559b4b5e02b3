"""A seeded study of second stages after a ridge first stage, with many instruments."""

from collections import defaultdict

import numpy as np

import ridgemodels as rm

N, INSTRUMENTS, SAMPLES = 400, 80, 500


def second_stage(y: np.ndarray, x: np.ndarray, z: np.ndarray) -> tuple[float, float]:
    """Return the slope of y on x with the instrument z, and its HC0 error."""
    y, x, z = y - y.mean(), x - x.mean(), z - z.mean()
    slope = z @ y / (z @ x)
    return slope, np.linalg.norm(z * (y - slope * x)) / abs(z @ x)


def estimates(rng: np.random.Generator) -> dict[str, tuple[float, float]]:
    """Draw a sample in which the true slope is 1, and estimate it in each way."""
    z, (v, own) = rng.standard_normal((N, INSTRUMENTS)), rng.standard_normal((2, N))
    x = z.sum(axis=1) * 0.08 + v
    y = x + 0.6 * v + 0.8 * own
    model = rm.RidgeModel.from_arrays(x, z)
    first = model.fit(k="reml")
    fitted = first.fittedvalues.to_numpy()
    jackknifed = (x - first.resid / (1 - first.leverage)).to_numpy()
    return {
        "Least squares": second_stage(y, x, x),
        "Two-stage least squares": second_stage(y, x, model.fit(k=0).fittedvalues.to_numpy()),
        "Ridge's fitted values in place of x": second_stage(y, fitted, fitted),
        "Ridge's fitted values as the instrument": second_stage(y, x, fitted),
        "Jackknifed values as the instrument": second_stage(y, x, jackknifed),
    }


def run() -> None:
    rng, found = np.random.default_rng(0), defaultdict(list)
    for _ in range(SAMPLES):
        for name, pair in estimates(rng).items():
            found[name].append(pair)
    print("\n| Second stage | Median bias | Standard deviation | Median error | Coverage |")
    print("|---|---|---|---|---|")
    for name, pairs in found.items():
        slopes, errors = np.array(pairs).T
        coverage = 100 * np.mean(np.abs(slopes - 1) <= 1.96 * errors)
        sizes = f"{np.median(slopes) - 1:.3f} | {slopes.std():.3f} | {np.median(errors):.3f}"
        print(f"| {name} | {sizes} | {coverage:.1f} |")
