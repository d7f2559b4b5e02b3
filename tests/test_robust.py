"""Holland's robust ridge."""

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
    expected = rlm.fit(conv="coefs", tol=1e-12, maxiter=500).weights
    model = rm.ridge("y ~ .", data, weights=w, robust=name, prior={"x1": 1})
    assert_allclose(model.robust_weights, expected, atol=1e-8)
    kept, res = expected > 0, model.fit(k=0.05)
    full = brute.ridge(x[kept], y[kept], 0.05, w=(w * expected)[kept], prior=[0, 1, 0, 0])
    assert_allclose(res.params, full.params, rtol=1e-7)
    assert_allclose(res.cov_params(), full.sigma2 * full.unit_cov, rtol=1e-6)
    assert (res.nobs, len(res.resid)) == (kept.sum(), 80)
    huge = rm.ridge("y ~ .", data, weights=w * 1e12, robust=name)
    assert_allclose(huge.robust_weights, expected, atol=1e-8)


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
