"""Bootstrap errors under absorbed effects, over the true spread of the estimate."""

import warnings

import numpy as np
import pandas as pd

import ridgemodels as rm

K, SAMPLES, REPS, TRUE_SAMPLES = 0.1, 20, 100, 20_000
SCHEMES = {
    "pairs, by firm": {"groups": "firm"},
    "wild, by firm": {"method": "wild", "groups": "firm"},
    "pairs, by row": {},
    "wild, by row": {"method": "wild"},
    "residual": {"method": "residual"},
}
# Firms, years, and the correlation between neighbouring years of a regressor or an error.
DESIGNS = [(200, 2, 0.0), (100, 5, 0.0), (50, 20, 0.0), (50, 20, 0.8)]


def draw(rng: np.random.Generator, firms: int, years: int, rho: float) -> np.ndarray:
    """Return a, b and y, each by firm and year."""
    lags = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    a, b, noise = rng.normal(size=(3, firms, years)) @ np.linalg.cholesky(rho**lags).T
    effects = rng.normal(size=(firms, 1)) + rng.normal(size=years)
    return np.array([a + effects, a + b, (a + (a + b)) / 2 + effects + noise])


def slope(values: np.ndarray) -> float:
    """Fit ridge to a balanced panel less its two effects, without the package."""
    values = values - values.mean(axis=1, keepdims=True)
    flat = (values - values.mean(axis=2, keepdims=True)).reshape(3, -1)
    gram = flat @ flat.T
    return np.linalg.solve(gram[:2, :2] * (1 + K * np.eye(2)), gram[:2, 2])[0]


def ratios(firms: int, years: int, rho: float) -> np.ndarray:
    rng = np.random.default_rng(0)
    spread = np.std([slope(draw(rng, firms, years, rho)) for _ in range(TRUE_SAMPLES)])
    firm, year = np.divmod(np.arange(firms * years), years)
    errors = []
    for seed in range(SAMPLES):
        a, b, y = draw(rng, firms, years, rho).reshape(3, -1)
        data = pd.DataFrame({"a": a, "b": b, "y": y, "firm": firm, "year": year})
        res = rm.ridge("y ~ a + b | firm + year", data).fit(k=K)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rm.RidgeWarning)
            boots = [res.bootstrap(REPS, seed=seed, **scheme) for scheme in SCHEMES.values()]
        errors.append([boot.bse["a"] for boot in boots])
    return np.sqrt(np.mean(np.square(errors), axis=0)) / spread


def run() -> None:
    print(f"| Firms × years | Serial correlation | {' | '.join(SCHEMES)} |")
    print("|---" * (2 + len(SCHEMES)) + "|")
    for firms, years, rho in DESIGNS:
        cells = " | ".join(f"{ratio:.2f}" for ratio in ratios(firms, years, rho))
        print(f"| {firms} × {years} | {rho:g} | {cells} |", flush=True)
