"""Time `rm.read` beside `pandas.read_csv` on a clean CSV of a million rows."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from measure import best_times, report

import ridgemodels as rm

ROWS = 1_000_000
TARGET = 1.2


def _write(path: Path) -> None:
    rng = np.random.default_rng(0)
    columns = {f"x{j}": rng.normal(size=ROWS).round(6) for j in range(1, 8)}
    columns["year"] = rng.integers(1950, 2025, ROWS)
    columns["region"] = rng.choice(["north", "south", "east", "west"], ROWS)
    columns["y"] = rng.normal(size=ROWS)
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none"))


def run() -> None:
    """Print the ratio of the two times."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "clean.csv"
        _write(path)
        # Both readers use every core, so single times are noisy.
        ours, theirs = best_times(lambda: rm.read(path), lambda: pd.read_csv(path), repeats=11)
    report(
        f"Read a clean CSV, {ROWS:,} rows by 10 columns",
        "pandas.read_csv",
        f"{ours / theirs:.2f} times as long ({ours:.2f} s and {theirs:.2f} s)",
        f"at most {TARGET}",
        ours <= TARGET * theirs,
    )


if __name__ == "__main__":
    run()
