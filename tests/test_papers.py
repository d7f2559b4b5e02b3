"""The papers' printed numbers, and other packages' at the same penalty."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import reference

import ridgemodels as rm

PAPERS = reference("papers")
SGH = PAPERS["sgh"]
SGH_K = {name: name for name in SGH["table2"]} | {"ols": 0, "min_mse_grid": 0.00083}


@pytest.fixture
def sgh(gorman_toman):
    return rm.ridge("center(logY) ~ .", gorman_toman, scaling="none", penalize_intercept=True)


def test_sgh_table_1(sgh):
    table = sgh.component_table()
    assert_allclose(sgh.canonical.sigma2, SGH["sigma2"], rtol=1e-6)
    assert_allclose(table["eigenvalue"], SGH["eigenvalues"], rtol=1e-6)
    assert_allclose(table["k"], SGH["table1"]["k"], rtol=1e-6)
    assert_allclose(table["mse"], SGH["table1"]["mse"], rtol=1e-6)
    assert table["always_better"].tolist() == SGH["table1"]["always_better"]


@pytest.mark.parametrize("name", SGH_K)
def test_sgh_table_2(sgh, name):
    res, printed = sgh.fit(k=SGH_K[name]), SGH["table2"][name]
    for quantity in ("params", "squared_distance", "mse", "gof"):
        assert_allclose(getattr(res, quantity), printed[quantity], rtol=1e-6)
    if name == "single_component":
        assert res.k[res.k > 0].to_dict() == pytest.approx({10: printed["k"]["10"]}, rel=1e-6)
    elif printed["k"] is not None:
        assert res.k == pytest.approx(printed["k"], rel=1e-6)


def test_sgh_exact_minimum(sgh):
    assert sgh.fit(k="min_mse").k == pytest.approx(0.00083259, abs=5e-9)


@pytest.mark.parametrize("name", SGH_K)
def test_sgh_table_3(sgh, name):
    # Each printed end should be the 2.5% or 97.5% point of our replicates. Were the paper's run
    # as small as 1,000 replicates, that share would have a standard error of 0.005.
    boot = sgh.fit(k=SGH_K[name]).bootstrap(10_000, seed=1)
    values = np.column_stack([boot.params, boot.gof])
    shares = (values[:, :, None] < np.array(SGH["table3"][name])).mean(axis=0)
    assert_allclose(shares, np.tile([0.025, 0.975], (12, 1)), rtol=0, atol=0.01)


def test_sgh_corollary_2_needs_its_condition(sgh):
    ridge, ols = sgh.fit(k="hkb"), sgh.fit(k=0)
    assert not ridge.dominates(ols)
    assert ridge.dominates(ols, "covariance")


def correlation_model(paper):
    return rm.RidgeModel.from_correlation(
        rm.datasets.load(paper["data"]), paper["response"], paper["nobs"]
    )


def test_ten_factor_example():
    paper = PAPERS["hk_ten_factor"]
    model = correlation_model(paper)
    values, ols = model.canonical.eigenvalues, model.fit(k=0)
    assert_allclose(values, paper["eigenvalues"], atol=5e-4)
    assert (1 / values).sum() == pytest.approx(paper["sum_inverse_eigenvalues"], abs=5e-4)
    assert ols.squared_length == pytest.approx(paper["squared_length"], abs=5e-3)
    assert model.fit(k=0.1).squared_length / ols.squared_length == pytest.approx(0.4203, abs=5e-5)
    assert_allclose(model.fit(k=0.25).params, paper["params_at_0.25"], atol=0.02)
    subset, printed = model.drop(["x1", "x4", "x9", "x10"]), paper["without_x1_x4_x9_x10"]
    assert_allclose(subset.canonical.eigenvalues, printed["eigenvalues"], atol=0.004)
    assert subset.fit(k=0).squared_length == pytest.approx(printed["squared_length"], abs=5e-3)


def test_pitprops_example():
    paper = PAPERS["hk_pitprops"]
    model = correlation_model(paper)
    ols = model.fit(k=0)
    assert ols.vif.sum() == pytest.approx(paper["sum_inverse_eigenvalues"], abs=5e-4)
    assert ols.rsquared == pytest.approx(paper["rsquared"], abs=5e-5)
    assert ols.squared_length == pytest.approx(paper["squared_length"], abs=5e-4)
    assert model.fit(k=0.2).rsquared == pytest.approx(paper["rsquared_at_0.2"], abs=5e-5)
    assert_allclose(model.fit(k=0.3).params, paper["params_at_0.3"], atol=5e-5)
    gone = [model.exog_names[at - 1] for at in (2, 4, 9, 10, 11, 12, 13)]
    expected = paper["rsquared_without_2_4_9_10_11_12_13"]
    assert model.drop(gone).fit(k=0).rsquared == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("case", reference("peers")["cases"], ids=lambda case: case["dataset"])
def test_r_packages(case, request):
    data, penalty = request.getfixturevalue(case["dataset"]), case["lambda"]
    model = rm.ridge(case["formula"], data)
    assert_allclose(model.fit(k=penalty).params, case["ridge"]["coef"], rtol=1e-8)
    assert_allclose(model.fit(k=penalty / len(data)).params, case["MASS"]["coef"], rtol=1e-8)
    spread = data[model.endog_names].std(ddof=0)
    assert_allclose(model.fit(k=penalty / spread).params, case["glmnet"]["coef"], rtol=1e-5)
    assert model.fit(k="cule").k == pytest.approx(case["ridge"]["automatic_lambda"], rel=1e-8)
    assert model.fit(k="thisted").k * len(data) == pytest.approx(case["MASS"]["kHKB"], rel=1e-8)
