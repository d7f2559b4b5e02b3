"""Fit Parquet data four times as large as a local cluster's memory."""

import tempfile
import time
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from measure import report

import ridgemodels as rm

WORKER_BYTES = 600_000_000
FILES, ROWS, COLUMNS = 200, 60_000, 50


def write(folder: Path) -> np.ndarray:
    """Write the files, and return least squares from their summed normal equations."""
    rng, gram = np.random.default_rng(0), 0
    for at in range(FILES):
        x = 0.3 * rng.standard_normal((ROWS, COLUMNS)) + rng.standard_normal((ROWS, 1))
        y = 1 + x @ np.linspace(1, 2, COLUMNS) + 10 * rng.standard_normal(ROWS)
        table = pd.DataFrame(x).add_prefix("x").assign(y=y)
        table.to_parquet(folder / f"{at}.parquet", compression=None, use_dictionary=False)
        rows = np.c_[np.ones(ROWS), x, y]
        gram = gram + rows.T @ rows
    return np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])


def run() -> None:
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with tempfile.TemporaryDirectory() as folder:
        expected = write(Path(folder))
        size = sum(path.stat().st_size for path in Path(folder).iterdir())
        with (
            LocalCluster(host="127.0.0.1", memory_limit=WORKER_BYTES, **options) as cluster,
            Client(cluster) as client,
        ):
            workers = set(client.nthreads())
            start = time.perf_counter()
            model = rm.ridge("y ~ .", dd.read_parquet(folder))
            model.fit(k="gcv").summary()
            seconds = time.perf_counter() - start
            restarted = len(workers - set(client.nthreads()))
    error = np.abs(model.fit(k=0).params / expected - 1).max()
    times = size / (2 * WORKER_BYTES)
    report(
        f"Dask fit and summary, {model.nobs:,} × {COLUMNS}, {size / 1e9:.1f} GB of Parquet",
        f"the memory of two workers, {WORKER_BYTES / 1e6:.0f} MB each",
        f"{times:.1f} times as large; {seconds:.0f} s, {restarted} restarts, error {error:.0e}",
        "4 times",
        times >= 4 and not restarted and error < 1e-8,
    )
