"""A factor of many levels is reduced from sums by level, and equals its dense dummies."""

import brute
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ridgemodels as rm
from ridgemodels.design.columns import Dummies


def table(levels, n):
    rng = np.random.default_rng(0)
    g = np.r_[:levels, rng.integers(levels, size=n - levels)]
    data = pd.DataFrame({"g": g, "h": rng.choice(list("abc"), n), "w": rng.uniform(0.1, 9, n)})
    data["x"], data["z"] = rng.normal(size=n) + g / levels, rng.normal(size=levels)[g]
    return data.assign(y=data["x"] + rng.normal(size=levels)[g] + rng.normal(size=n))


@pytest.mark.parametrize(
    ("term", "levels", "weights", "lazy"),
    [
        ("C(g)", 110, None, False),
        ("onehot(g)", 110, "w", False),
        ("C(g)", 110, "w", True),
        ("onehot(g)", 510, None, False),
    ],
)
def test_equals_dense_dummies(term, levels, weights, lazy):
    data = table(levels, 700)
    data.loc[[600, 650], "x"] = np.nan
    held = dd.from_pandas(data, 2) if lazy else data
    res = rm.ridge(f"y ~ x + {term} + z + h", held, weights=weights).fit(k=0.2)
    data = data.dropna()
    dummies = np.eye(levels)[data["g"], int(term == "C(g)") :]
    x = np.column_stack([data["x"], dummies, data["z"], data["h"] == "b", data["h"] == "c"])
    dense = brute.ridge(x, data["y"].to_numpy(), 0.2, w=data[weights] if weights else None)
    assert_allclose(res.params, dense.params, rtol=1e-9, atol=1e-11)
    assert_allclose(res.bse**2, res.scale * np.diag(dense.unit_cov), rtol=1e-9)
    assert res.df_resid == 698 - levels - 3  # z is a mix of the dummies
    assert res.ssr == pytest.approx(dense.ssr, rel=1e-11)


def test_the_dummies_are_not_written_out(monkeypatch):
    written, fill = [], Dummies.fill

    def counting(self, out, rows, shift):
        written.append(out.size)
        fill(self, out, rows, shift)

    monkeypatch.setattr(Dummies, "fill", counting)
    rm.ridge("y ~ x + C(g)", table(150, 3000)).fit().summary()
    assert 0 < sum(written) < 150 * 100  # a few typical rows


def test_a_large_mean_and_a_small_spread_within_levels_cost_no_digits():
    data = table(120, 2000)
    within = np.round(data["x"] * 64) / 2**16  # all of these sums are exact
    data = data.assign(x=2.0**30 + data["g"] + within, y=3 * within + np.round(data["y"]) / 2**10)
    a, b = (v - v.groupby(data["g"]).transform("mean") for v in (within, data["y"]))
    res = rm.ridge("y ~ x + C(g)", data).fit(k=0)
    assert res.params["x"] == pytest.approx(a @ b / (a @ a), rel=1e-9)


def test_a_column_that_many_unpenalized_dummies_span():
    with pytest.warns(rm.RidgeWarning, match="span 'z'"):
        res = rm.ridge("y ~ x + z + C(g)", table(120, 2000), penalty_factor={"C(g)": 0}).fit()
    assert res.params["z"] == res.bse["z"] == 0
