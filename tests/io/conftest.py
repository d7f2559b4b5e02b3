import warnings
from pathlib import Path

import pandas as pd
import pytest

import ridgemodels as rm

DATASETS = Path(__file__).parents[2] / "datasets"


@pytest.fixture
def files():
    return Path(__file__).parent / "files"


@pytest.fixture
def clean():
    """The cement data, with `x1` in thousands so that digits can be grouped."""
    data = pd.read_csv(DATASETS / "cement.csv")
    return data.assign(x1=data.x1 * 1000 + 7)


@pytest.fixture
def read(tmp_path):
    """Save text or bytes, and read the file."""

    def save_and_read(content, name="data.csv", **keywords):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rm.read(path, **keywords)

    return save_and_read


@pytest.fixture
def assert_same():
    """Check that a table, and its fit, are exactly those of the clean one."""

    def check(frame, expected):
        pd.testing.assert_frame_equal(frame, expected, check_exact=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rm.RidgeWarning)  # Some forms have missing rows.
            ours, clean = (rm.ridge("y ~ .", data).fit(k=0.1).params for data in (frame, expected))
        pd.testing.assert_series_equal(ours, clean, rtol=1e-12, atol=0)

    return check
