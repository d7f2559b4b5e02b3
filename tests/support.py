"""Reference numbers and simulated data that several test files use."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
REFERENCES = ROOT / "tests" / "references"
GORMAN_TOMAN = Path(
    os.environ.get("GORMAN_TOMAN_CSV", ROOT.parent / "shared" / "data" / "gorman_toman.csv")
)


def reference(name):
    return json.loads((REFERENCES / f"{name}.json").read_text(encoding="utf-8"))


def collinear(n=60, p=5, seed=0, noise=1.0):
    """Columns x1..xp, correlated and in different units, and a response y."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(n, 1)) + 0.4 * rng.normal(size=(n, p))
    data = pd.DataFrame(z * rng.uniform(0.5, 20, p) + rng.normal(0, 5, p))
    data.columns = [f"x{j + 1}" for j in range(p)]
    return data.assign(y=3 + z @ rng.normal(size=p) + noise * rng.normal(size=n))
