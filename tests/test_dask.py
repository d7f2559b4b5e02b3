"""Dask fits equal in-memory ones."""

from itertools import pairwise

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm

FORMULA = "log(y + 50) ~ x1 + near + g*x2 + scale(center(x3)^2) + C(year) + poly(x3, 1, raw=TRUE)"


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    table = collinear(400, 3).assign(
        g=rng.choice(["b", "c"], 400),
        year=np.repeat([2003, 2001, 2002, 2001], 100),
        w=rng.uniform(0.5, 2, 400),
        firm=[f"f{at}" for at in rng.integers(25, size=400)],
    )
    table["x1"] += 1e6
    table["near"] = table["x1"] + 1e-3 * rng.normal(size=400)
    table.loc[380:, "g"] = "a"  # the base level, in the last partition alone
    table.loc[[3, 250], "x3"] = np.nan
    table.loc[100:119, "x1"] = np.nan  # a partition with no usable row
    table.loc[7, "w"] = 0
    return table


def partitioned(table):
    cuts = [0, 0, 1, 100, 120, 120, 200, 250, 300, 380, 400]
    parts = [table.iloc[a:b] for a, b in pairwise(cuts)]
    return dd.from_delayed([dask.delayed(part) for part in parts], meta=table.iloc[:0])


@pytest.fixture(scope="module")
def models(data):
    return [rm.ridge(FORMULA, table, weights="w") for table in (partitioned(data), data)]


@pytest.mark.parametrize(
    "options",
    [
        {"k": 0},
        {"k": "loocv"},
        {"k": 0.01, "cov_type": "HC3"},
        {"k": 0.01, "cov_type": "cluster", "cov_kwds": {"groups": "firm"}, "use_t": True},
        {"k": 0.01, "cov_type": "cluster", "cov_kwds": {"groups": ["firm", "x2"]}},
    ],
)
def test_fits(models, options):
    lazy, eager = (model.fit(**options) for model in models)
    assert list(lazy.params.index) == list(eager.params.index)
    for name in ("params", "bse", "k", "nobs", "llf", "gof", "press"):
        assert_allclose(getattr(lazy, name), getattr(eager, name), rtol=1e-8, err_msg=name)
    assert lazy.summary().notes == eager.summary().notes


def test_tables(models):
    lazy, eager = models
    assert_allclose(lazy.k_table()["k"], eager.k_table()["k"], rtol=1e-7)
    assert_allclose(lazy.trace([0.1, 1]).press, eager.trace([0.1, 1]).press, rtol=1e-8)
    assert_allclose(*(model.drop("x1").fit(k=0.1).params for model in models), rtol=1e-8)


def test_rows_come_back_lazily(models, data):
    lazy, eager = (model.fit(k=0.01) for model in models)
    pairs = [(getattr(lazy, n), getattr(eager, n)) for n in ("fittedvalues", "resid", "leverage")]
    for ours, expected in [*pairs, (lazy.predict(partitioned(data)), eager.predict(data))]:
        assert isinstance(ours, dd.Series)
        pd.testing.assert_series_equal(ours.compute(), expected, rtol=1e-8, check_index_type=False)
    assert_allclose(lazy.predict(data), eager.predict(data), rtol=1e-8)


def test_categories_keep_their_order(data, tmp_path):
    table = data.assign(g=pd.Categorical(data["g"], ["z", "c", "a", "b"]))
    dd.from_pandas(table, npartitions=3).to_parquet(tmp_path)
    lazy, eager = (
        rm.ridge("y ~ g + x2", t).fit(k=0.1).params for t in (dd.read_parquet(tmp_path), table)
    )
    pd.testing.assert_series_equal(lazy, eager, rtol=1e-8)


def test_categories_that_differ_by_partition(data):
    def part(at, order):
        return data.iloc[at * 50 : at * 50 + 50].assign(
            s=pd.Categorical(np.resize(order, 50), order)
        )

    parts = [part(0, ["lo", "mid"]), part(1, ["lo", "mid", "hi"])]
    frame = dd.from_delayed([dask.delayed(p) for p in parts], verify_meta=False)
    assert rm.ridge("y ~ s", frame).exog_names == ["Intercept", "s[T.mid]", "s[T.hi]"]


@pytest.mark.parametrize("term", ["year", "C(year)", "g", "ifelse(x2 > 0, 'p', 'q')"])
def test_levels_that_dask_does_not_know(data, term):
    kinds = {"year": "category", "g": "category"}
    lazy, eager = partitioned(data).astype(kinds), data.astype(kinds)
    fits = [rm.ridge(f"y ~ x3 + {term}", table).fit(k=1) for table in (lazy, eager)]
    pd.testing.assert_series_equal(fits[0].params, fits[1].params, rtol=1e-8)
    for res in fits:
        assert_allclose(res.predict(lazy).compute(), fits[1].predict(eager), rtol=1e-8)
        assert_allclose(res.predict(eager), fits[1].predict(eager), rtol=1e-8)


def test_an_in_memory_fit_predicts_only_what_partitions_can(data):
    res = rm.ridge("y ~ poly(x2, 2) + scale(x3)", data).fit(k=0.1)
    assert_allclose(res.predict(partitioned(data)).compute(), res.predict(data))
    for term in ("lag(x2)", "I(x2 - mean(x2))"):
        with pytest.raises(rm.RidgeError, match="one partition at a time"):
            rm.ridge(f"y ~ {term}", data).fit(k=0.1).predict(partitioned(data))


@pytest.mark.parametrize("groups", [None, "firm"])
def test_poisson_bootstrap(data, groups):
    shock = pd.factorize(data["firm"])[0] % 3
    model = rm.ridge("y ~ x2 + x3", partitioned(data.assign(y=data["y"] + 2 * shock)), weights="w")
    options = (
        {"cov_type": "cluster", "cov_kwds": {"groups": groups}} if groups else {"cov_type": "HC1"}
    )
    res = model.fit(k=0.01, **options)
    boot = res.bootstrap(1000, seed=1, groups=groups)
    assert_allclose(boot.bse, res.bse, rtol=0.1)
    assert (np.abs(boot.params.mean() - res.params) < 0.15 * res.bse).all()
    with dask.config.set(scheduler="synchronous"):
        assert_allclose(res.bootstrap(20, seed=1, groups=groups).params, boot.params[:20])


def test_poisson_bootstrap_with_a_rare_level(data):
    table = data.assign(g=np.where(data.index == 50, "b", "a"))
    model = rm.ridge("y ~ x2 + g", partitioned(table))
    boot = model.fit(k="hkb").bootstrap(300, seed=0, reselect=True)
    absent = (boot.params["g[T.b]"] == 0).sum()
    with pytest.warns(rm.RidgeWarning, match="replicates failed for 'g"):
        lost = model.fit(k=0).bootstrap(300, seed=0).params.isna().sum()
    assert boot.constant["g[T.b]"] == absent == lost["g[T.b]"] == lost.sum()
    assert absent == pytest.approx(300 / np.e, abs=30)
    assert boot.k.std() > 0


@pytest.mark.parametrize(
    ("term", "name"),
    [
        ("poly(x1, 2)", "poly"),
        ("bs(x1, df=4)", "bs"),
        ("lag(x1)", "lag"),
        ("I(x1 - x1.mean())", "x1.mean"),
        ("I(x1 - mean(x1))", "mean"),
        ("np.cumsum(x1)", "np.cumsum"),
        ("I(x1 %in% x2)", "x1 in x2"),
        ("I(x1.isin(x2))", "x1.isin"),
        ("collinear(x1)", "collinear"),
    ],
)
def test_transforms_that_cross_rows_are_refused(data, term, name):
    with pytest.raises(rm.RidgeError, match=f"'{name}', in .* not supported on Dask"):
        rm.ridge(f"y ~ {term}", partitioned(data))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda t: rm.ridge("y ~ x2", t, robust="huber"), "not supported on Dask"),
        (lambda t: rm.ridge("y ~ x2", t, weights=np.ones(400)), "column's name"),
        (lambda t: rm.ridge("y ~ x3", t, missing="raise"), "2 rows have missing"),
        (lambda t: rm.ridge("y ~ x2 + g", t[t["x2"] > 1e9]), "no usable rows"),
        (lambda t: rm.ridge("y ~ x2", t).fit(cov_type="HAC", cov_kwds={"maxlags": 1}), "on Dask"),
        (lambda t: rm.ridge("y ~ x2", t).fit().bootstrap(9, method="wild"), "not supported"),
        (
            lambda t: rm.ridge("y ~ x2", t).fit().bootstrap(9, seed=0).conf_int(method="bca"),
            "on Dask",
        ),
        (lambda t: rm.ridge("y ~ x2", t).fit().get_prediction(), "on Dask"),
        (lambda t: rm.ridge("y ~ x2", t.assign(c=1)).fit().bootstrap(9, groups="c"), "single"),
    ],
)
def test_what_is_not_supported_says_so(data, ask, message):
    with pytest.raises(rm.RidgeError, match=message):
        ask(partitioned(data))


def test_losing_a_worker_in_the_middle_of_a_fit(data, tmp_path):
    from distributed import Client, LocalCluster

    def load(at, folder=str(tmp_path), table=data):
        # The worker that first loads partition 5 dies.
        import os

        if at == 5 and not os.path.exists(f"{folder}/stopped"):
            open(f"{folder}/stopped", "w").close()
            os._exit(1)
        return table.iloc[at * 40 : (at + 1) * 40]

    frame = dd.from_map(load, range(10), meta=data.iloc[:0])
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", silence_logs=50, **options) as cluster, Client(cluster):
        params = rm.ridge("y ~ x1 + x2 + x3", frame).fit(k="gcv").params
    assert (tmp_path / "stopped").exists()
    assert_allclose(params, rm.ridge("y ~ x1 + x2 + x3", data).fit(k="gcv").params, rtol=1e-8)
