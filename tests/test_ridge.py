"""Fits at k > 0, against scikit-learn and the matrix formulas."""

import pickle
import tracemalloc

import brute
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge
from support import collinear

import ridgemodels as rm

WEIGHTS = np.random.default_rng(1).uniform(0.2, 4, 60)


@pytest.mark.parametrize("shape", [(60, 5), (20, 45), (120, 400), (9, 8), (20_000, 4)])
@pytest.mark.parametrize("intercept", [True, False])
def test_scikit_learn(shape, intercept):
    x, y = brute.split(collinear(*shape))
    w = np.resize(WEIGHTS, len(y))
    res = rm.RidgeModel.from_arrays(y, x, intercept=intercept, scaling="none", weights=w).fit(k=7.0)
    peer = Ridge(7.0, fit_intercept=intercept, solver="svd").fit(x, y, sample_weight=w)
    assert_allclose(res.params, np.r_[[peer.intercept_] * intercept, peer.coef_], rtol=1e-7)
    assert_allclose(res.predict(x[:3]), peer.predict(x[:3]), rtol=1e-8)


@pytest.mark.parametrize("k", [0.3, [0.0, 0.5, 0.01, 2.0, 0.0, 0.1]], ids=["common", "own"])
@pytest.mark.parametrize("centre", [True, False])
@pytest.mark.parametrize("scaling", ["correlation", "sd", "none"])
@pytest.mark.parametrize("w", [None, WEIGHTS], ids=["plain", "weighted"])
def test_every_statistic(w, scaling, centre, k):
    data, first = collinear(), int(centre)
    k = k if np.ndim(k) == 0 else k[first:]
    full = brute.ridge(*brute.split(data), k, w=w, scaling=scaling, centre=centre)
    model = rm.ridge("y ~ .", data, weights=w, scaling=scaling, penalize_intercept=not centre)
    res = model.fit(k=k if np.ndim(k) == 0 else dict(enumerate(k, start=1)))
    n, h, e2 = len(data), np.diag(full.hat), full.w * full.resid**2
    cov = full.sigma2 * full.unit_cov
    scaled_cov = cov[first:, first:] * np.outer(full.s, full.s)
    bias = (full.params - full.ols)[first:] * full.s
    columns = full.z[:, first:] - np.average(full.z[:, first:], 0, full.w) * centre
    tss = np.cov(data["y"], aweights=full.w, ddof=0) * full.w.sum()
    llf = -n / 2 * (np.log(2 * np.pi * full.ssr / n) + 1) + np.log(full.w).sum() / 2
    penalty = full.params @ full.penalty @ full.params
    expected = {
        "params": full.params,
        "params_scaled": full.params[first:] * full.s,
        "bse": np.sqrt(np.diag(cov)),
        "resid": full.resid,
        "leverage": h,
        "edf": h.sum(),
        "df_model": h.sum() - 1,
        "ssr": full.ssr,
        "gof": full.gof,
        "gof_augmented": 1 - (1 - full.gof) * (1 + penalty / full.ssr),
        "rsquared": 1 - full.ssr / tss,
        "rsquared_adj": 1 - full.ssr / tss * (n - 1) / (n - h.sum()),
        "variance": np.trace(scaled_cov),
        "bias": bias,
        "bias2": bias @ bias,
        "squared_distance": bias @ bias,
        "mse": np.trace(scaled_cov) + bias @ bias,
        "mse_matrix": scaled_cov + np.outer(bias, bias),
        "squared_length": np.sum((full.params[first:] * full.s) ** 2),
        "gcv": n * full.ssr / (n - h.sum()) ** 2,
        "press": np.sum(e2 / (1 - h) ** 2),
        "aic": 2 * h.sum() - 2 * llf,
        "bic": np.log(n) * h.sum() - 2 * llf,
        "vif": np.diag(full.unit_cov)[first:] * (full.w @ columns**2),
    }
    for name, value in expected.items():
        assert_allclose(getattr(res, name), value, rtol=1e-7, err_msg=name)
    assert_allclose(res.cov_params(), cov, rtol=1e-7)
    posterior = model.fit(k=res.k, cov_type="posterior")
    assert_allclose(posterior.cov_params(), full.sigma2 * full.inverse, rtol=1e-7)


def test_component_table(cement):
    form, table = brute.canonical(cement), rm.ridge("y ~ .", cement).component_table()
    assert_allclose(table["eigenvalue"], form.lam)
    assert_allclose(table["k"], form.sigma2 / form.xi**2)
    assert table["always_better"].tolist() == list(form.xi**2 < form.sigma2 / form.lam)
    for at, k in enumerate(table["k"]):
        full = brute.ridge(*brute.split(cement), k * np.eye(4)[at])
        mse = (full.sigma2 * np.diag(full.unit_cov) + (full.params - full.ols) ** 2)[1:] @ full.s**2
        assert table["mse"].iloc[at] == pytest.approx(mse)


@pytest.mark.parametrize("centre", [True, False])
def test_penalty_factor_prior_and_weights_together(centre):
    data = collinear(60, 3).assign(g=list("abc") * 20)
    x = np.column_stack([data[["x1", "x2", "x3"]], data["g"] == "b", data["g"] == "c"])
    factors = [1, 0, 4, 0.5, 0, 0][centre:]
    full = brute.ridge(
        x, data["y"], 0.4, w=WEIGHTS, centre=centre, factors=factors, prior=[0, 0, 1, -2, 0, 0]
    )
    model = rm.ridge(
        "y ~ .",
        data,
        weights=WEIGHTS,
        penalize_intercept=not centre,
        penalty_factor={"x1": 0, "x2": 4, "x3": 0.5, "g": 0},
        prior={"x2": 1, "x3": -2},
    )
    res = model.fit(k=0.4)
    assert_allclose(res.params, full.params, rtol=1e-8)
    assert_allclose(res.cov_params(), full.sigma2 * full.unit_cov, rtol=1e-8)
    assert_allclose(res.bse**2, full.sigma2 * np.diag(full.unit_cov), rtol=1e-8)
    assert_allclose([res.ssr, res.edf], [full.ssr, np.trace(full.hat)], rtol=1e-8)
    assert_allclose(res.leverage, np.diag(full.hat), rtol=1e-8)


def test_a_column_overrides_its_term():
    data = collinear(60, 1).assign(g=list("abc") * 20)
    by_column = rm.ridge("y ~ .", data, penalty_factor={"g[T.b]": 0, "g": 2}).fit(k=1)
    x = np.column_stack([data["x1"], data["g"] == "b", data["g"] == "c"])
    assert_allclose(by_column.params, brute.ridge(x, data["y"], 1, factors=[1, 0, 2]).params)


@pytest.mark.parametrize("shape", [(15, 40), (110, 300)])
@pytest.mark.parametrize("free", [0, 2])
def test_wide(shape, free):
    data = collinear(*shape)
    factors = [0] * free + [1] * (shape[1] - free)
    full = brute.ridge(*brute.split(data), 0.5, factors=factors)
    model = rm.ridge("y ~ .", data, penalty_factor=dict(zip(data, factors, strict=False)))
    res = model.fit(k=0.5)
    df = len(data) - np.trace(2 * full.hat - full.hat @ full.hat)
    assert_allclose([res.df_resid, res.scale], [df, full.ssr / df], rtol=1e-7)
    assert_allclose(res.params, full.params, rtol=1e-6)
    assert_allclose(res.bse**2, full.ssr / df * np.diag(full.unit_cov), rtol=1e-6)
    assert res.press == pytest.approx(np.sum((full.resid / (1 - np.diag(full.hat))) ** 2))
    posterior = model.fit(k=0.5, cov_type="posterior")
    assert_allclose(posterior.bse**2, res.scale * np.diag(full.inverse), rtol=1e-6)
    assert_allclose(posterior.cov_params(), res.scale * full.inverse, rtol=1e-5, atol=1e-10)
    with pytest.warns(rm.RidgeWarning, match="interpolates"):
        assert model.fit(k=0).bse.isna().all()


def peak(work):
    tracemalloc.start()
    work()
    bytes_held = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return bytes_held


def test_no_square_matrix_of_the_long_side():
    wide, tall = collinear(20, 4000), collinear(4000, 4)

    def everything(data):
        res = rm.ridge("y ~ .", data).fit(k=1.0, cov_type="HC3" if data is tall else "nonrobust")
        return res.summary(bound=1).as_text(), res.press, res.vif, res.t_test("x1 = x2")

    everything(tall)  # imports are not the fit's memory
    assert max(peak(lambda: everything(wide)), peak(lambda: everything(tall))) < 4000**2


@pytest.mark.parametrize("weights", [None, WEIGHTS[:25]])
def test_press_equals_refits_at_a_fixed_scaling(weights):
    data = collinear(25, 4)
    full = brute.ridge(*brute.split(data), 0.2, w=weights)
    total = 0.0
    for at in range(25):
        w = full.w * (np.arange(25) != at)
        params = np.linalg.solve(full.z.T * w @ full.z + full.penalty, full.z.T * w @ data["y"])
        total += full.w[at] * (data["y"][at] - full.z[at] @ params) ** 2
    assert rm.ridge("y ~ .", data, weights=weights).fit(k=0.2).press == pytest.approx(total, 1e-10)


def test_k_as_a_function(cement):
    model = rm.ridge("y ~ .", cement)
    res = model.fit(k=lambda form: form.sigma2 / form.coef**2)
    assert_allclose(res.params, model.fit(k="generalized").params)
    assert model.fit(k=lambda form: form.eigenvalues.min()).k == pytest.approx(
        brute.canonical(cement).lam[-1]
    )
    copy = pickle.loads(pickle.dumps(res))
    assert copy.params.equals(res.params)
    with pytest.raises(rm.RidgeError, match="without its function"):
        copy.bootstrap(5, reselect=True)


def test_results_cannot_be_changed(cement):
    res = rm.ridge("y ~ .", cement).fit(k="generalized")
    before = res.summary().as_csv()
    for held in (res.params, res.bse, res.k, res.model.canonical.eigenvalues, res.model.weights):
        held.iloc[0] = -1
    with pytest.raises(AttributeError, match="read-only"):
        res.params = 0
    assert res.summary().as_csv() == before


def test_summary_says_what_was_done(cement):
    cement.loc[2, "x1"] = np.nan
    res = rm.ridge("y ~ .", cement, weights=np.arange(13), penalty_factor={"x2": 0}).fit(k="hkb")
    text = " ".join(res.summary().as_text().split())
    for phrase in (
        "Rule: hkb",
        "Scaling: correlation",
        "GoF",
        "MSE",
        "Effective df",
        "shrinkage bias",
        "1 row was dropped for missing values in 'x1'",
        "weight 0",
        "Not penalized: 'x2'",
    ):
        assert phrase in text


def test_discard_holds_terms_at_their_means():
    data = collinear(60, 3).assign(g=list("abc") * 20)
    res = rm.ridge("y ~ .", data, weights=WEIGHTS).fit(k=0.1)
    x = pd.get_dummies(data.drop(columns="y"), drop_first=True, dtype=float)
    held = ["x2", "g_b", "g_c"]
    x[held] = np.average(x[held], axis=0, weights=WEIGHTS)
    expected = res.params.iloc[0] + x.to_numpy() @ res.params.iloc[1:].to_numpy()
    assert_allclose(res.predict(discard=["x2", "g"]), expected)
    assert_allclose(res.predict(data[["x1", "x3"]], discard=["x2", "g"]), expected)


def test_drop_keeps_rows_and_options():
    data = collinear()
    data.loc[3, "x2"] = np.nan
    options = {"scaling": "sd", "prior": {"x1": 1}}
    model = rm.ridge("y ~ .", data, weights=WEIGHTS, penalty_factor={"x2": 0}, **options)
    direct = rm.ridge("y ~ . - x2", data.dropna(), weights=np.delete(WEIGHTS, 3), **options)
    assert_allclose(model.drop("x2").fit(k=2).params, direct.fit(k=2).params)


def test_drop_does_not_lose_an_option_of_a_recoded_term():
    data = collinear(60, 1).assign(g=list("abc") * 20)
    with pytest.raises(rm.RidgeError, match="no longer fits"):
        rm.ridge("y ~ x1*g", data, penalty_factor={"x1:g[T.b]": 0}).drop("x1")


def test_a_column_of_identifiers_is_pointed_out():
    data = collinear(20, 2).assign(date=[f"2020-01-{day + 1:02}" for day in range(20)])
    with pytest.warns(rm.RidgeWarning, match="'date' has 20 levels in 20 rows"):
        rm.ridge("y ~ .", data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": -1}, "negative"),
        ({"k": np.nan}, "nan"),
        ({"k": True}, "must be a number"),
        ({"k": None}, "must be a number"),
        ({"k": "hbk"}, "Did you mean 'hk"),
        ({"k": [0.1, 0.2]}, r"trace.*dict"),
        ({"k": {5: 0.1}}, "from 1 to 4"),
        ({"k": {1: -0.1}}, "component 1 is negative"),
        ({"k": lambda form: [1, 2]}, "each of the 4 components"),
        ({"k": "gcv", "estimator": rm.estimators.Liu(0.5)}, "not both"),
        ({"estimator": "liu"}, "rm.estimators"),
        ({"cov_type": "HC4"}, "Unknown cov_type"),
    ],
)
def test_bad_fit(cement, options, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ .", cement).fit(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scaling": "sc"}, "Unknown scaling"),
        ({"robust": "tukey"}, "'bisquare'"),
        ({"prior": {"x11": 1}}, "'x11', which is no term"),
        ({"prior": {"x1": np.nan}}, "finite"),
        ({"prior": {"x1": 1e200}}, "overflow"),
        ({"prior": {"x1": [[1], [1, 2]]}}, "needs one number"),
        ({"prior": [1, 2]}, "must be a dict"),
        ({"penalty_factor": {"z": 1}}, "'z', which is no term"),
        ({"penalty_factor": {"x1": -1}}, "at least 0"),
        ({"penalty_factor": {"x1": "a"}}, "finite number"),
        ({"penalty_factor": {"Intercept": 1}}, "penalize_intercept=True"),
    ],
)
def test_bad_model(cement, options, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ .", cement, **options)


def test_warnings_about_unpenalized_columns(cement):
    with pytest.warns(rm.RidgeWarning, match="prior mean of 'x1' has no effect"):
        rm.ridge("y ~ .", cement, prior={"x1": 1}, penalty_factor={"x1": 0})
    model = rm.ridge("y ~ . + I(2*x1)", cement, penalty_factor={"x1": 0, "I(2*x1)": 0})
    with pytest.warns(rm.RidgeWarning, match="unpenalized columns 'x1', 'I") as caught:
        model.fit(k=1)
    assert caught[0].filename == __file__
