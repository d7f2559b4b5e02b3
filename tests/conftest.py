import os

import pandas as pd
import pytest
from hypothesis import settings
from support import GORMAN_TOMAN

import ridgemodels as rm

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture
def longley():
    return rm.datasets.load("longley")


@pytest.fixture
def cement():
    return rm.datasets.load("cement")


@pytest.fixture
def gorman_toman():
    if not GORMAN_TOMAN.exists():
        pytest.skip("gorman_toman.csv is GPL and not bundled; set GORMAN_TOMAN_CSV to its path")
    return pd.read_csv(GORMAN_TOMAN)
