"""The bootstrap, against R's resamples, whole refits and SciPy."""

import pickle

import brute
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import collinear, reference
from threadpoolctl import threadpool_limits

import ridgemodels as rm
from ridgemodels.core import batch
from ridgemodels.core.batch_rules import SEARCHED
from ridgemodels.resampling import batches, jackknife

N = 40
INDICES = np.random.default_rng(0).integers(N, size=(12, N))
W = np.linspace(0.3, 3, N)


def test_lmridge_on_rs_resamples(cement):
    r = reference("boot")
    boot = rm.ridge(r["formula"], cement).fit(k=r["k"]).bootstrap(indices=r["indices"])
    assert_allclose(boot.params, r["params"], rtol=1e-7)
    assert_allclose(boot.conf_int().iloc[:-1].T, np.quantile(r["params"], [0.025, 0.975], axis=0))


@pytest.mark.parametrize("k", [0, 0.2, [0, 0.3, 0.01, 1, 0.1]])
@pytest.mark.parametrize("centre", [True, False])
@pytest.mark.parametrize("scaling", ["correlation", "sd", "none"])
def test_replicates_equal_the_matrix_formula(scaling, centre, k):
    data, k = collinear(N, 4), k[centre:] if np.ndim(k) else k
    model = rm.ridge(
        "y ~ .", data, weights=W, scaling=scaling, penalize_intercept=not centre, prior={"x2": 1}
    )
    boot = model.fit(k=dict(enumerate(k, 1)) if np.ndim(k) else k).bootstrap(indices=INDICES)
    for at, rows in enumerate(INDICES):
        x, y = brute.split(data.iloc[rows])
        full = brute.ridge(
            x, y, k, w=W[rows], scaling=scaling, centre=centre, prior=[0, 0, 1, 0, 0]
        )
        assert_allclose(boot.params.iloc[at], full.params, rtol=1e-7)
        assert boot.gof[at] == pytest.approx(full.gof, rel=1e-8)


@pytest.mark.parametrize(
    ("formula", "options", "fit", "reselect"),
    [
        ("y ~ . - 1", {}, {"k": 0.1}, False),
        ("y ~ .", {"penalty_factor": {"x1": 0, "x2": 3}, "prior": {"x3": 1}}, {"k": 0.1}, False),
        ("y ~ .", {"penalty_factor": {"x1": 0}}, {"k": {2: 0.3}}, False),
        ("y ~ .", {}, {"k": np.inf}, False),
        ("y ~ .", {}, {"estimator": rm.estimators.Liu(0.3)}, False),
        ("y ~ .", {}, {"estimator": rm.estimators.PrincipalComponents(2)}, False),
        ("y ~ .", {}, {"k": 0.1, "restrictions": "x1 = x2"}, False),
        ("y ~ . + I(x1 + x2)", {}, {"k": 0.1}, False),
        ("y ~ .", {}, {"k": "min_mse"}, True),
        ("y ~ .", {}, {"k": "generalized"}, True),
        ("y ~ .", {}, {"estimator": rm.estimators.Stein()}, True),
        ("y ~ .", {"robust": "huber"}, {"k": "hkb"}, True),
    ],
)
def test_each_replicate_is_a_whole_refit(formula, options, fit, reselect):
    data = collinear(N, 4)
    res = rm.ridge(formula, data, weights=W, **options).fit(**fit)
    boot = res.bootstrap(indices=INDICES[:5], reselect=reselect)
    for at, rows in enumerate(INDICES[:5]):
        refit = rm.ridge(formula, data.iloc[rows], weights=W[rows], **options).fit(**fit)
        assert_allclose(boot.params.iloc[at], refit.params, rtol=1e-7, atol=1e-12)
        assert boot.gof[at] == pytest.approx(refit.gof)
        assert_allclose(boot.k.iloc[at], refit.k, rtol=1e-7)


def test_batches_stay_accurate_on_an_ill_conditioned_design():
    rng = np.random.default_rng(0)
    x = np.linspace(1, 2, N)[:, None] ** np.arange(1, 8)
    y = x[:, 2] + 0.01 * rng.normal(size=N)
    boot = rm.RidgeModel.from_arrays(y, x).fit(k=0).bootstrap(indices=INDICES)
    for at, rows in enumerate(INDICES):
        expected = np.linalg.lstsq(np.c_[np.ones(N), x][rows], y[rows], rcond=1e-15)[0]
        assert_allclose(boot.params.iloc[at], expected, rtol=0, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize(("k", "reselect"), [(0.2, False), ("hkb", True)])
def test_residual_replicates(k, reselect):
    data = collinear(N, 4)
    ols = brute.ridge(*brute.split(data), 0, w=W)
    errors = ols.resid * np.sqrt(W)
    errors = (errors - errors.mean()) * np.sqrt(N / (N - 5))
    res = rm.ridge("y ~ .", data, weights=W).fit(k=k)
    boot = res.bootstrap(method="residual", indices=INDICES, reselect=reselect)
    for at, rows in enumerate(INDICES):
        y = ols.z @ ols.ols + errors[rows] / np.sqrt(W)
        refit = rm.ridge("y ~ .", data.assign(y=y), weights=W).fit(k=k)
        assert_allclose([*boot.params.iloc[at], boot.gof[at]], [*refit.params, refit.gof])


def dependent_data(n=1500):
    """Regressors and errors that share a shock within each run of 10 rows."""
    rng, run = np.random.default_rng(2), np.arange(n) // 10
    data = collinear(n, 3).assign(run=run)
    data["x1"] += 20 * rng.normal(size=n)[run]
    return data.assign(y=data["x2"] + 3 * rng.normal(size=n)[run] + rng.normal(size=n))


@pytest.mark.parametrize(
    ("options", "cov_type", "keywords"),
    [
        ({"method": "residual"}, "nonrobust", {}),
        ({"method": "pairs"}, "HC1", {}),
        ({"method": "wild"}, "HC1", {}),
        ({"method": "pairs", "groups": "run"}, "cluster", {"groups": "run"}),
        ({"method": "wild", "groups": "run"}, "cluster", {"groups": "run"}),
        ({"method": "block", "block_length": 25}, "HAC", {"maxlags": 24}),
    ],
)
def test_each_method_estimates_its_own_covariance(options, cov_type, keywords):
    model = rm.ridge("y ~ . - run", dependent_data())
    res = model.fit(k=0.002, cov_type=cov_type, cov_kwds=keywords)
    boot = res.bootstrap(2000, seed=1, **options)
    assert_allclose(boot.bse, res.bse, rtol=0.08)
    assert (np.abs(boot.params.mean() - res.params) < 0.15 * res.bse).all()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "residual"},
        {"method": "wild"},
        {"method": "block"},
        {"groups": np.arange(N) // 3},
    ],
)
def test_one_seed_one_result_whatever_the_batch(options, monkeypatch):
    res = rm.ridge("y ~ .", collinear(N, 3)).fit(k=0.1)
    whole = res.bootstrap(101, seed=7, **options).params
    monkeypatch.setattr(batches, "BATCH_CELLS", 1)
    assert_allclose(res.bootstrap(101, seed=7, **options).params, whole, rtol=1e-11)
    assert not np.allclose(res.bootstrap(101, seed=8, **options).params, whole)


def test_a_drawn_seed_repeats_the_run(cement):
    res = rm.ridge("y ~ .", cement).fit(k=0.1)
    boot = pickle.loads(pickle.dumps(res.bootstrap(20)))
    assert res.bootstrap(20, seed=boot.seed).params.equals(boot.params)
    assert f"Seed: {boot.seed}" in boot.summary().as_text()


@pytest.mark.parametrize("method", ["percentile", "basic", "bca"])
def test_intervals_agree_with_scipy(method):
    data = collinear(N, 3)
    x, y = brute.split(data)
    boot = rm.ridge("y ~ .", data).fit(k=0.05).bootstrap(500, seed=3)

    def statistic(rows):
        full = brute.ridge(x[rows], y[rows], 0.05)
        return np.r_[full.params, full.gof]

    earlier = stats.bootstrap((np.arange(N),), statistic, n_resamples=2, method="percentile")
    earlier.bootstrap_distribution = np.c_[boot.params, boot.gof].T
    expected = stats.bootstrap(
        (np.arange(N),),
        statistic,
        n_resamples=0,
        bootstrap_result=earlier,
        method=method,
        confidence_level=0.9,
    )
    ends = boot.conf_int(0.1, method)
    assert ends.index[-1] == "GoF"
    assert_allclose(ends.T, expected.confidence_interval, rtol=1e-8)
    assert boot.significant(0.1, method).tolist() == list(ends.prod(axis=1)[:-1] > 0)


def test_normal_interval_and_plots(cement):
    res = rm.ridge("y ~ .", cement).fit(k=0.05)
    boot = res.bootstrap(200, seed=3)
    expected = stats.norm.interval(0.95, res.params, boot.params.std())
    assert_allclose(boot.conf_int(method="normal")[:-1].T, expected)
    assert boot.plot().has_data()
    assert boot.plot("GoF").get_xlabel() == "GoF"
    plt.close("all")


def test_a_grouped_jackknife_gives_nearly_the_same_bca(monkeypatch):
    res = rm.ridge("y ~ .", collinear(1200, 2)).fit(k=0.05)
    exact = res.bootstrap(2000, seed=0).conf_int(method="bca")
    monkeypatch.setattr(jackknife, "MOST_UNITS", 1000)
    grouped = res.bootstrap(2000, seed=0).conf_int(method="bca")
    assert ((grouped - exact).abs().max(axis=1) < 0.03 * (exact[1] - exact[0])).all()


@pytest.mark.parametrize("scaling", ["correlation", "none"])
def test_a_rare_level(scaling):
    data = collinear(N, 2).assign(g=["b"] + ["a"] * (N - 1))
    lacking = ~(INDICES == 0).any(axis=1)
    boot = rm.ridge("y ~ .", data, scaling=scaling).fit(k=0.1).bootstrap(indices=INDICES)
    assert boot.failed == 0
    assert ((boot.params["g[T.b]"] == 0) == lacking).all()
    assert f"g[T.b] in {lacking.sum()}" in " ".join(boot.summary().as_text().split())
    for options, k in (({"penalty_factor": {"g": 0}}, 0.1), ({}, 0)):
        res = rm.ridge("y ~ .", data, scaling=scaling, **options).fit(k=k)
        with pytest.warns(rm.RidgeWarning, match=r"of the replicates failed for 'g\[T.b\]'"):
            boot = res.bootstrap(indices=INDICES)
        assert boot.failed == 0
        assert (boot.params["g[T.b]"].isna() == lacking).all()
        for at in np.flatnonzero(lacking):
            without = rm.ridge("y ~ x1 + x2", data.iloc[INDICES[at]], scaling=scaling).fit(k=k)
            assert_allclose(boot.params.iloc[at].dropna(), without.params)
        assert f"g[T.b] in {lacking.sum()}" in " ".join(boot.summary().as_text().split())


def test_wide_data():
    data = collinear(N, 60)
    res = rm.ridge("y ~ .", data).fit(k=0.5)
    expected = brute.ridge(*brute.split(data.iloc[INDICES[0]]), 0.5).params
    assert_allclose(res.bootstrap(indices=INDICES[:2]).params.iloc[0], expected, rtol=1e-7)
    assert_allclose(res.bootstrap(3000, method="residual", seed=0).bse, res.bse, rtol=0.08)


def test_an_interpolating_fit_is_refused_at_once():
    with pytest.warns(rm.RidgeWarning, match="interpolates"):
        res = rm.ridge("y ~ .", collinear(10, 20)).fit(k=0)
    with pytest.raises(rm.RidgeError, match="does not interpolate"):
        res.bootstrap()


def test_bca_reports_a_jackknife_fit_that_fails():
    data = collinear(N, 2).assign(g=["b"] + ["a"] * (N - 1))
    with pytest.warns(rm.RidgeWarning, match="replicates failed"):
        boot = rm.ridge("y ~ .", data).fit(k=0).bootstrap(200, seed=0)
    with pytest.warns(rm.RidgeWarning, match="1 of BCa's 40"):
        assert boot.conf_int(method="bca").notna().all(axis=None)


def test_one_seed_one_result_whatever_the_threads():
    def run(threads):
        with threadpool_limits(threads):
            return rm.ridge("y ~ .", collinear(3000, 12)).fit(k=0.1).bootstrap(300, seed=7).params

    assert_allclose(run(1), run(2), rtol=1e-11)


def test_a_bar_only_where_it_is_wanted(cement, capsys):
    res = rm.ridge("y ~ .", cement).fit(k=0.1)
    res.bootstrap(10)
    assert capsys.readouterr().err == ""
    res.bootstrap(10, progress=True)
    assert "Bootstrap" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reps": 1}, "reps must be"),
        ({"reps": 10**9}, "1,000,000"),
        ({"method": "jackknife"}, "'pairs'"),
        ({"indices": np.zeros((5, 12), int)}, r"shape \(5, 12\)"),
        ({"indices": np.zeros((5, 13), int), "reps": 6}, r"\(6, 13\)"),
        ({"indices": np.full((5, 13), 13)}, "R counts from 1"),
        ({"indices": np.zeros((5, 13), int), "method": "wild"}, "already fixes"),
        ({"method": "block", "block_length": 13}, "from 1 to 12"),
        ({"method": "block", "block_length": 2.5}, "whole number"),
        ({"block_length": 3}, "method='block'"),
        ({"groups": np.ones(13)}, "single cluster"),
        ({"groups": [np.nan, *range(12)]}, "missing"),
        ({"groups": "x1", "method": "residual"}, "does not apply"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_input(cement, options, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ .", cement).fit(k=0.1).bootstrap(**options)


def test_reselect_with_nothing_to_choose_warns(cement):
    with pytest.warns(rm.RidgeWarning, match="no effect"):
        rm.ridge("y ~ .", cement).fit(k=0.1).bootstrap(5, reselect=True)


def test_a_resample_with_a_constant_response_is_counted():
    data = collinear(N, 2).assign(y=np.eye(N)[0])
    boot = rm.ridge("y ~ .", data).fit(k=0.1).bootstrap(indices=INDICES)
    flat = (~(INDICES == 0).any(axis=1)).sum()
    assert f"GoF leaves out {flat} replicates" in boot.summary().as_text()


@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
@pytest.mark.parametrize("rule", [*SEARCHED, "min_prediction_mse", "hkb_iterated", "generalized"])
def test_a_batch_chooses_the_k_of_one_refit_at_a_time(rule, monkeypatch):
    data = collinear(30, 6, seed=1, noise=4)
    res = rm.ridge("y ~ .", data, prior={"x1": 0.1}, penalty_factor={"x2": 0}).fit(k=rule)
    batched = res.bootstrap(8, reselect=True, seed=1)
    monkeypatch.setattr(batch, "can_batch", lambda *_: False)
    singly = res.bootstrap(8, reselect=True, seed=1)
    assert_allclose(batched.k, singly.k, rtol=1e-6)
    assert_allclose(batched.params, singly.params, rtol=1e-6, atol=1e-10)
