from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def survey():
    """The table that lm.R fits: `a` and `g` have missing values."""
    return pd.read_csv(Path(__file__).with_name("survey.csv"))


@pytest.fixture
def data():
    """A complete table, with numbers y, x, z, w and i, and text g and h."""
    rng = np.random.default_rng(0)
    rows = np.arange(48)
    return pd.DataFrame(
        {
            "y": rng.normal(10, 1, 48),
            "x": rng.uniform(1, 9, 48),
            "z": rng.normal(size=48),
            "w": rng.uniform(0.5, 2, 48),
            "i": rows % 5,
            "g": np.array(["p", "q", "r"])[rows % 3],
            "h": np.array(["u", "v"])[rows // 3 % 2],
        }
    )


@pytest.fixture
def check():
    """Assert that a model at k = 0 is least squares on the given columns, by NumPy."""

    def check(model, y, *columns, intercept=True):
        y = np.asarray(y, dtype=float)
        x = np.column_stack([*[np.ones(len(y))] * intercept, *columns]).astype(float)
        kept = ~np.isnan(x).any(axis=1) & ~np.isnan(y)
        lengths = np.linalg.norm(x[kept], axis=0)
        expected = np.linalg.lstsq(x[kept] / lengths, y[kept], rcond=None)[0] / lengths
        assert model.nobs == kept.sum()
        np.testing.assert_allclose(model.fit(k=0).params, expected, rtol=1e-8)

    return check
