"""What has no variance, or none that the residuals can show, gets no test."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import ridgemodels as rm

RNG = np.random.default_rng(0)
DATA = pd.DataFrame(RNG.normal(size=(120, 5)), columns=list("abcxy"))
DATA = DATA.assign(y=DATA.y + 3 * DATA.x, firm=np.arange(120) // 6, t=np.arange(120) % 6)


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1"])
@pytest.mark.parametrize("seed", range(3))
def test_the_difference_between_identical_columns(cement, cov_type, seed):
    data = cement.assign(x5=1e3 * cement.x1).sample(frac=1, random_state=seed)
    res = rm.ridge("y ~ x1 + x5 + x2 + x4", data).fit(0.01, cov_type=cov_type)
    for test in (res.t_test, res.f_test):
        with pytest.warns(rm.RidgeWarning, match="has no variance"):
            assert np.isnan(test("x1 = 1000*x5").pvalue)


@pytest.mark.parametrize("cov_type", ["cluster", "CR3"])
@pytest.mark.parametrize("k", [0, 0.1])
def test_two_clusters_in_a_two_by_two(cov_type, k):
    res = rm.ridge("y ~ firm * I(t > 2)", DATA[:12]).fit(k, cov_type=cov_type, cluster="firm")
    with pytest.warns(rm.RidgeWarning, match="no variance but rounding error"):
        assert res.pvalues.isna().all() and not res.bse.any()


@pytest.mark.parametrize("k", [0, 0.1])
def test_a_clusters_own_dummy(k):
    res = rm.ridge("y ~ x + C(firm)", DATA[:36]).fit(k, cluster="firm")
    with pytest.warns(rm.RidgeWarning, match="so few clusters"):
        assert list(res.pvalues.dropna().index) == ["x"]


def test_a_single_treated_cluster():
    def fit(treated, rows=120):
        data = DATA.assign(d=1.0 * ((DATA.firm < treated) & (DATA.t > 2)))[:rows]
        return rm.ridge("y ~ x + d | firm + t", data).fit(0.1, cluster="firm")

    with pytest.warns(rm.RidgeWarning, match="No test of 'd'.*single treated cluster"):
        assert list(fit(1).pvalues.isna()) == [False, True]
    assert fit(3).pvalues.notna().all()
    assert "much too small" not in fit(3).summary().as_text()
    assert "A few clusters or periods decide 'd'" in " ".join(fit(1, 36).summary().notes)


@pytest.mark.parametrize("k", [0, 0.01, 5])
def test_as_many_restrictions_as_clusters(k):
    res = rm.ridge("y ~ a + b + c + x", DATA).fit(k, cluster=DATA.index % 3)
    with pytest.warns(rm.RidgeWarning, match="3 restrictions has rank 2"):
        assert res.f_test("a, b, c").df_num == 2


def test_dependent_unpenalized_columns_keep_the_contrasts_that_the_data_identify():
    model = rm.ridge(
        "y ~ a + b + x", DATA.assign(b=2 * DATA.a + 5), penalty_factor={"a": 0, "b": 0}
    )
    with pytest.warns(rm.RidgeWarning, match="linearly dependent"):
        res = model.fit(0.1)
    alone = rm.ridge("y ~ a + x", DATA, penalty_factor={"a": 0}).fit(0.1)
    assert list(res.bse.isna()) == [True, True, True, False]
    assert_allclose(res.t_test("a + 2*b, Intercept + 5*b, x").sd, alone.bse.iloc[[1, 0, 2]])
    with pytest.warns(rm.RidgeWarning, match="dependent"):
        assert np.isnan(res.t_test("a + b").pvalue)


@pytest.mark.parametrize("how", [{"k": 0}, {"k": dict.fromkeys(range(1, 5), 0.1)}])
def test_a_posterior_that_is_flat_in_some_direction_is_refused(cement, how):
    model = rm.ridge("y ~ .", cement.assign(x5=cement.x1 + cement.x2))
    with pytest.raises(rm.RidgeError, match=r"does not exist.*'x1', 'x2', 'x5'"):
        model.fit(cov_type="posterior", **how)


def test_the_posterior_of_an_absorbed_column_is_no_test():
    with pytest.warns(rm.RidgeWarning, match="absorb"):
        model = rm.ridge("y ~ x + I(firm / 7) | firm", DATA)
    assert list(model.fit(0.1, cov_type="posterior").pvalues.isna()) == [False, True]


def test_a_prediction_that_rests_on_a_row_with_no_residual():
    data = DATA.assign(event=1.0 * (DATA.index == 1))
    res = rm.ridge("y ~ x + event", data).fit(0, cov_type="HC3")
    with pytest.warns(rm.RidgeWarning, match="row 1' is NaN"):
        errors = res.get_prediction(data[:3]).se_mean
    others = smf.ols("y ~ x", data.drop(1)).fit(cov_type="HC3").get_prediction(data[:3]).se_mean
    assert_allclose(errors, [others[0], np.nan, others[2]])


@pytest.mark.filterwarnings("ignore:.*the data say nothing")
def test_an_absorbed_column_has_no_interval():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(12, 2)), columns=["x", "y"]).assign(g=np.arange(12) % 3)
    res = rm.ridge("y ~ x + I(g**2) | g", data, prior={"I(g**2)": 2}).fit(k=0.1)
    assert res.bse.iloc[1] == 0
    assert res.conf_int().isna().all(axis=1).tolist() == [False, True]


@pytest.mark.filterwarnings("ignore:.*the data say nothing")
def test_no_test_rests_on_the_prior_alone(cement):
    data = cement.assign(g=np.arange(13) % 3, c=(np.arange(13) % 3) ** 2.0)
    res = rm.ridge("y ~ x1 + c | g", data).fit(0.1, cov_type="posterior")
    with pytest.warns(rm.RidgeWarning, match="No test of 'c = 0'"):
        assert np.isnan(res.t_test("c = 0, x1 = 0").pvalue).tolist() == [True, False]
    with pytest.warns(rm.RidgeWarning, match="No test of 'c = 0'|has rank 1"):
        joint = res.wald_test("c = 0, x1 = 0")
    alone = rm.ridge("y ~ x1 | g", data).fit(0.1, cov_type="posterior")
    assert_allclose([joint.fvalue, joint.pvalue], [alone.tvalues["x1"] ** 2, alone.pvalues["x1"]])


@pytest.mark.filterwarnings("ignore:.*the data say nothing")
def test_the_posteriors_f_test_leaves_out_an_empty_column(cement):
    data = cement.assign(never=0.0)
    empty, plain = (
        rm.ridge(formula, data, penalize_intercept=True).fit(0.1, cov_type="posterior")
        for formula in ("y ~ x1 + x1:never", "y ~ x1")
    )
    assert_allclose(empty.fvalue, plain.tvalues["x1"] ** 2)


@pytest.mark.parametrize("offset", [1e7, 1e9, 1e11])
@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1"])
def test_the_difference_from_a_copy_that_is_far_from_zero(offset, cov_type):
    res = rm.ridge("y ~ x + far + a", DATA.assign(far=DATA.x + offset)).fit(0.1, cov_type=cov_type)
    with pytest.warns(rm.RidgeWarning, match="has no variance"):
        assert np.isnan(res.t_test("x = far").pvalue)
    assert res.t_test("x + far = 0").pvalue < 1e-10
