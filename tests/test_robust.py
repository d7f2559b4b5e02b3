"""Holland's robust ridge."""

import warnings

import brute
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm
from ridgemodels.fitting import robust as _robust

NORMS = {
    "huber": sm.robust.norms.HuberT(),
    "bisquare": sm.robust.norms.TukeyBiweight(),
    "andrews": sm.robust.norms.AndrewWave(),
}
TRUTH = np.array([1.0, -0.5, 0.25])


def contaminated(seed=0):
    data = collinear(80, 3, seed)
    noise = np.random.default_rng(seed + 99).normal(size=80)
    noise[:6] += 60
    return data.assign(y=data.iloc[:, :3] @ TRUTH + noise)


@pytest.mark.parametrize("name", NORMS)
def test_weights_prior_and_robust_together(name):
    data, w = contaminated(), np.linspace(0.5, 2, 80)
    x, y = brute.split(data)
    rlm = sm.RLM(y * np.sqrt(w), sm.add_constant(x) * np.sqrt(w)[:, None], NORMS[name])
    rlm = rlm.fit(conv="coefs", tol=1e-12, maxiter=500)
    expected = rlm.weights
    model = rm.ridge("y ~ .", data, weights=w, robust=name, prior={"x1": 1})
    assert_allclose(model.robust_weights, expected, atol=1e-8)
    kept, res = expected > 0, model.fit(k=0.05)
    full = brute.ridge(x[kept], y[kept], 0.05, w=(w * expected)[kept], prior=[0, 1, 0, 0])
    assert_allclose(res.params, full.params, rtol=1e-7)
    # The ridge fit is this linear map of the M-estimate.
    shrink = full.inverse @ full.gram
    assert_allclose(res.cov_params(), shrink @ rlm.cov_params() @ shrink.T, rtol=1e-6)
    assert (res.nobs, len(res.resid)) == (kept.sum(), 80)
    huge = rm.ridge("y ~ .", data, weights=w * 1e12, robust=name)
    assert_allclose(huge.robust_weights, expected, atol=1e-8)


@pytest.mark.parametrize("name", NORMS)
def test_errors_at_k_0_are_those_of_rlm(name):
    x, y = brute.split(contaminated())
    rlm = sm.RLM(y, sm.add_constant(x), NORMS[name]).fit(conv="coefs", tol=1e-12, maxiter=500)
    res = rm.ridge("y ~ .", contaminated(), robust=name).fit(k=0, use_t=False)
    assert_allclose(res.bse, rlm.bse, rtol=1e-7)
    assert_allclose(res.conf_int(), rlm.conf_int(), rtol=1e-6)
    assert "estimation of the robust weights" in " ".join(res.summary().notes)


@pytest.mark.parametrize("name", NORMS)
@pytest.mark.parametrize("groups", [None, np.arange(80) // 4])
def test_a_sandwich_has_the_m_estimators_own_bread(name, groups):
    x, y = brute.split(contaminated())
    z, norm = sm.add_constant(x), NORMS[name]
    rlm = sm.RLM(y, z, norm).fit(conv="coefs", tol=1e-12, maxiter=500)
    bread = np.linalg.inv(z.T * norm.psi_deriv(rlm.sresid) @ z)
    scores = z.T * norm.psi(rlm.sresid) * rlm.scale
    how = {"cov_type": "HC0"}
    if groups is not None:
        scores = scores @ np.eye(20)[groups]
        how = {"cluster": groups, "cov_kwds": {"use_correction": False}}
    res = rm.ridge("y ~ .", contaminated(), robust=name).fit(k=0, **how)
    assert_allclose(res.cov_params(), bread @ scores @ scores.T @ bread, rtol=1e-6)


@pytest.mark.parametrize("name", NORMS)
@pytest.mark.parametrize("seed", range(3))
def test_nearer_the_truth_with_outliers(name, seed):
    plain, robust = (
        rm.ridge("y ~ .", contaminated(seed), robust=how).fit(k="hkb").params[1:]
        for how in (None, name)
    )
    assert np.linalg.norm(robust - TRUTH) < np.linalg.norm(plain - TRUTH)


@pytest.mark.parametrize("method", ["residual", "wild", "pairs"])
def test_a_reselecting_bootstrap_stays_centred(method):
    res = rm.ridge("y ~ .", contaminated(), robust="bisquare").fit(k="hkb")
    boot = res.bootstrap(30, method=method, reselect=True, seed=1)
    assert (np.abs(boot.params.median() - res.params) < res.bse).all()


def test_no_convergence_warns(monkeypatch):
    monkeypatch.setattr(_robust, "MOST_ITERATIONS", 3)
    with pytest.warns(rm.RidgeWarning, match="did not converge"):
        rm.ridge("y ~ .", contaminated(), robust="huber")


def test_most_rows_fitted_exactly():
    data = contaminated()
    data.loc[6:, "y"] = data.iloc[6:, :3] @ TRUTH
    with pytest.warns(rm.RidgeWarning, match="fitted exactly"):
        model = rm.ridge("y ~ .", data, robust="bisquare")
    assert_allclose(model.fit(k=0).params[1:], TRUTH)


def test_wide_data_is_refused():
    with pytest.raises(rm.RidgeError, match="more rows than"):
        rm.ridge("y ~ .", collinear(8, 12), robust="huber")


@pytest.mark.parametrize(
    ("name", "columns", "noted", "warned"),
    [
        ("bisquare", 9, False, False),
        ("bisquare", 13, True, False),
        ("huber", 13, False, False),
        ("huber", 17, True, True),
        ("andrews", 17, True, True),
    ],
)
def test_too_many_columns_for_the_m_estimator_are_named(name, columns, noted, warned):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        res = rm.ridge("y ~ .", collinear(30, columns - 1, 1), robust=name).fit(k=0.05)
    caution = f"{columns / 30:.2f} columns per row"
    assert [caution in str(warning.message) for warning in caught] == [True] * warned
    assert (caution in " ".join(res.summary().notes)) == noted


@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
@pytest.mark.parametrize(("columns", "least", "most"), [(4, 0.85, 1.15), (19, 0, 0.6)])
def test_the_caution_falls_where_errors_miss_the_true_spread(columns, least, most):
    data, rng = collinear(30, columns - 1), np.random.default_rng(0)
    models = (
        rm.ridge("y ~ .", data.assign(y=y), robust="bisquare") for y in rng.normal(size=(40, 30))
    )
    fits = [model.fit(k=0.05) for model in models]
    spread = np.std([fit.params for fit in fits], axis=0, ddof=1)
    assert least < np.mean(np.mean([fit.bse for fit in fits], axis=0) / spread) < most
    assert ("columns per row" in " ".join(fits[0].summary().notes)) == (most < 1)
