import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from support import GORMAN_TOMAN

import ridgemodels as rm

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    max_examples=25,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_chance(monkeypatch):
    """Give each unseeded generator a stream of its own, the same in every run."""
    make, seeds = np.random.default_rng, np.random.SeedSequence(0)

    def default_rng(seed=None):
        return make(seeds.spawn(1)[0] if seed is None else seed)

    monkeypatch.setattr(np.random, "default_rng", default_rng)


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
