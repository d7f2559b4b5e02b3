"""At k = 0 everything equals statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from formulaic import model_matrix
from numpy.testing import assert_allclose
from statsmodels.iolib.summary2 import summary_col
from statsmodels.stats.outliers_influence import variance_inflation_factor
from support import collinear

import ridgemodels as rm

ATTRIBUTES = (
    "params bse tvalues pvalues fittedvalues resid nobs df_model df_resid scale ssr rsquared "
    "rsquared_adj llf aic bic"
)


def panel(n=90):
    rng = np.random.default_rng(3)
    data = collinear(n, 3).assign(
        g=rng.choice(list("abc"), n),
        w=rng.uniform(0.2, 5, n),
        firm=rng.choice([f"firm {at}" for at in range(11)], n),
        year=rng.integers(2000, 2008, n),
    )
    data.loc[[4, 17], "x2"] = np.nan
    return data.set_axis(data.index + 100)


def both(formula, data, weighted, options=None, **fit):
    used = data.dropna()
    y, x = (pd.DataFrame(side) for side in model_matrix(formula, used))
    theirs = sm.WLS(y.iloc[:, 0], x, weights=used["w"] if weighted else 1.0)
    ours = rm.ridge(formula, data, weights="w" if weighted else None, **(options or {}))
    return ours, theirs, used


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("formula", ["y ~ x1 + x2*g + x3:x1", "y ~ x1 + x2 - 1"])
@pytest.mark.parametrize(
    "options",
    [{}, {"scaling": "none", "penalize_intercept": True}, {"penalty_factor": {"x1": 0, "x2": 3}}],
)
def test_results(formula, weighted, options):
    model, peer, used = both(formula, panel(), weighted, options)
    res, ols = model.fit(k=0), peer.fit()
    assert list(res.params.index) == list(ols.params.index)
    assert res.resid.index.equals(used.index)
    for name in ATTRIBUTES.split():
        assert_allclose(getattr(res, name), getattr(ols, name), rtol=1e-8, err_msg=name)
    assert_allclose(res.conf_int(0.1), ols.conf_int(0.1), rtol=1e-8)
    assert_allclose(res.cov_params(), ols.cov_params(), rtol=1e-8)
    assert_allclose(
        res.get_prediction().summary_frame(), ols.get_prediction().summary_frame(), rtol=1e-8
    )
    influence = sm.OLS(peer.wendog, peer.wexog).fit().get_influence()
    assert_allclose(res.leverage, influence.hat_matrix_diag, rtol=1e-8)
    assert res.press == pytest.approx(influence.ess_press, rel=1e-8)


COVARIANCES = [
    ("nonrobust", {}),
    *((f"HC{at}", {}) for at in range(4)),
    ("cluster", {"groups": "firm"}),
    ("cluster", {"groups": "firm", "use_correction": False, "df_correction": False}),
    ("cluster", {"groups": ["firm", "year"]}),
    ("HAC", {"maxlags": 4}),
    ("HAC", {"maxlags": 2, "use_correction": True, "kernel": "uniform"}),
]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("use_t", [None, True, False])
@pytest.mark.parametrize(("cov_type", "keywords"), COVARIANCES)
def test_covariances_feed_every_test(cov_type, keywords, use_t, weighted):
    model, peer, used = both("y ~ x1 + x2 + x3", panel(), weighted)
    res = model.fit(k=0, cov_type=cov_type, cov_kwds=keywords, use_t=use_t)
    theirs = dict(keywords)
    if "groups" in theirs:
        names = np.atleast_1d(theirs["groups"])
        theirs["groups"] = np.column_stack([pd.factorize(used[n])[0] for n in names]).squeeze()
    ols = peer.fit(cov_type=cov_type, cov_kwds=theirs, use_t=use_t)
    assert_allclose(res.cov_params(), ols.cov_params(), rtol=1e-7)
    assert_allclose(res.pvalues, ols.pvalues, rtol=1e-7)
    assert_allclose(res.conf_int(), ols.conf_int(), rtol=1e-7)
    text = "x1 = x2, 2*x3 + Intercept = 1"
    assert_allclose(res.t_test(text).summary_frame(), ols.t_test(text).summary_frame(), rtol=1e-7)
    wald, expected = res.wald_test(text), ols.wald_test(text, scalar=True)
    assert_allclose([wald.statistic, wald.pvalue], [expected.statistic, expected.pvalue], rtol=1e-7)
    new = used.iloc[:5]
    exog = sm.add_constant(new[["x1", "x2", "x3"]]).to_numpy()
    variances = np.einsum("ij,jk,ik->i", exog, ols.cov_params(), exog)
    assert_allclose(res.get_prediction(new).var_pred_mean, variances, rtol=1e-7)


def test_prediction_weights_follow_their_labels():
    model, peer, used = both("y ~ x1 + x2", panel(), True)
    new = used.iloc[:6]
    expected = peer.fit().get_prediction(peer.exog[:6], weights=new["w"].to_numpy()).summary_frame()
    for weights in ("w", new["w"], new["w"][::-1], new["w"].tolist()):
        frame = model.fit(k=0).get_prediction(new, weights=weights).summary_frame()
        assert_allclose(frame, expected, rtol=1e-8)
    with pytest.raises(rm.RidgeError, match="positive"):
        model.fit(k=0).get_prediction(new, weights=0)


def test_vif(longley):
    x = sm.add_constant(longley.drop(columns="employed")).to_numpy(float)
    expected = [variance_inflation_factor(x, at) for at in range(1, 7)]
    model = rm.ridge("employed ~ .", longley, scaling="sd", penalty_factor={"gnp": 0, "year": 2})
    assert_allclose(model.fit(k=0).vif, expected, rtol=1e-7)


def test_intercept_alone(cement):
    res, ols = rm.ridge("y ~ 1", cement).fit(k=0), sm.OLS(cement["y"], np.ones(13)).fit()
    assert_allclose([res.params, res.bse], [ols.params, ols.bse], rtol=1e-10)
    assert res.press == pytest.approx(ols.get_influence().ess_press)
    assert "95.4231" in res.summary().as_text()
    with pytest.raises(rm.RidgeError, match="needs a penalized regressor"):
        res.model.fit()


def test_summary_col(cement):
    ols = sm.OLS.from_formula("y ~ x1 + x2", cement).fit()
    res = rm.ridge("y ~ x1 + x2", cement).fit(k=0)
    table = summary_col([ols, res], stars=True, model_names=["a", "b"]).tables[0]
    assert table["a"].tolist() == table["b"].tolist()
