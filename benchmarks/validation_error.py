"""The true prediction error where rows are dependent, under `gcv` and under the matching folds.

Regressors have unit variance and are independent of one another, and a new row's error has
variance 1. So the true error of a fit, on a new cluster or a distant period, is known exactly.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import ridgemodels as rm

ROWS, COLUMNS, SAMPLES = 300, 30, 200
Draw = Callable[[np.random.Generator, int], np.ndarray]
GROUPS = np.arange(ROWS) // 10


def independent(rng: np.random.Generator, columns: int) -> np.ndarray:
    return rng.standard_normal((ROWS, columns))


def clustered(rng: np.random.Generator, columns: int) -> np.ndarray:
    """30 clusters of 10 rows, with a correlation of 0.8 within each."""
    shared = rng.standard_normal((GROUPS.max() + 1, columns))[GROUPS]
    return np.sqrt(0.8) * shared + np.sqrt(0.2) * independent(rng, columns)


def serial(rng: np.random.Generator, columns: int) -> np.ndarray:
    """A stationary AR(1) with a coefficient of 0.9."""
    shocks = independent(rng, columns)
    shocks[1:] *= np.sqrt(1 - 0.9**2)
    return lfilter([1.0], [1.0, -0.9], shocks, axis=0)


def true_error(params: np.ndarray, beta: np.ndarray) -> Any:
    return 1 + params[..., 0] ** 2 + np.sum((params[..., 1:] - beta) ** 2, axis=-1)


def study(draw: Draw, choices: dict[str, Any]) -> pd.DataFrame:
    """Return each sample's k and true error, by choice."""
    rng, records = np.random.default_rng(0), []
    for _ in range(SAMPLES):
        beta = rng.standard_normal(COLUMNS) * np.sqrt(0.5 / COLUMNS)
        x = draw(rng, COLUMNS)
        model = rm.RidgeModel.from_arrays(x @ beta + draw(rng, 1)[:, 0], x)
        for name, k in choices.items():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rm.RidgeWarning)  # of an infinite k
                res = model.fit(k=k)
            records.append((name, res.k, true_error(res.params.to_numpy(), beta)))
        trace = model.trace(np.geomspace(1e-3, 1e3, 200))
        errors = true_error(trace.params.to_numpy(), beta)
        records.append(("The best k", trace.k[errors.argmin()], errors.min()))
    return pd.DataFrame(records, columns=["choice", "k", "error"])


def run() -> None:
    usual = {"`gcv`": "gcv", "`kfold(10)`": rm.folds.kfold(10)}
    grouped = {"`kfold(10, groups)`": rm.folds.kfold(10, GROUPS)}
    in_time = {
        "`blocks(10, gap=10)`": rm.folds.blocks(10, gap=10),
        "`rolling(150)`": rm.folds.rolling(150),
        "`rolling(150, horizon=20)`": rm.folds.rolling(150, horizon=20),
    }
    print("\n| Rows | k from | Median k | True error (its standard error) |\n|---|---|---|---|")
    for rows, draw, matching in [
        ("Independent", independent, grouped),
        ("Clustered", clustered, grouped),
        ("Serially dependent", serial, in_time),
    ]:
        for name, found in study(draw, usual | matching).groupby("choice", sort=False):
            error = f"{found['error'].mean():.2f} ({found['error'].sem():.2f})"
            print(f"| {rows} | {name} | {found['k'].median():.2g} | {error} |", flush=True)


if __name__ == "__main__":
    run()
