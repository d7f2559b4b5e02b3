"""Other estimators and restrictions, against their matrix formulas."""

import brute
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from support import collinear

import ridgemodels as rm
from ridgemodels import estimators as est


def filters(c):
    s, eye, inv = c.x.T @ c.x, np.eye(c.p), np.linalg.inv
    stein = 1 - (c.p - 2) * c.sigma2 / (c.yy - c.rss)
    return {
        est.Liu(0.4): inv(s + eye) @ (s + 0.4 * eye),
        est.LiuType(0.3, 0.1): inv(s + 0.3 * eye) @ (s - 0.1 * eye),
        est.KibriaLukman(0.2): inv(s + 0.2 * eye) @ (s - 0.2 * eye),
        est.AlmostUnbiasedRidge(0.2): eye - 0.04 * inv(s + 0.2 * eye) @ inv(s + 0.2 * eye),
        est.AlmostUnbiasedLiu(0.4): eye - 0.36 * inv(s + eye) @ inv(s + eye),
        est.PrincipalComponents(2): c.vectors[:, :2] @ c.vectors[:, :2].T,
        est.Stein(0.8): 0.8 * eye,
        est.Stein(): stein * eye,
    }


@pytest.mark.parametrize("at", range(8))
def test_estimator(cement, at):
    c = brute.canonical(cement)
    estimator, a = list(filters(c).items())[at]
    ols, cov = c.vectors @ c.xi, c.sigma2 * a @ np.linalg.inv(c.x.T @ c.x) @ a.T
    lengths = np.sqrt(12 * cement.var().to_numpy()[:4])
    res = rm.ridge("y ~ .", cement).fit(estimator=estimator)
    assert_allclose(res.params_scaled, a @ ols)
    assert_allclose(res.cov_params().iloc[1:, 1:], cov / np.outer(lengths, lengths))
    assert_allclose(res.bias, a @ ols - ols)
    assert res.mse == pytest.approx(np.trace(cov) + np.sum((a @ ols - ols) ** 2))
    assert res.ssr == pytest.approx(np.sum((c.y - c.x @ a @ ols) ** 2))
    assert type(estimator).__name__ in res.summary().as_text()
    assert type(estimator).__name__ in rm.compare([res.bootstrap(20, seed=0)]).as_text()


TEXT = "x1 = x2, x3 + 2*x4 + 0.1*Intercept = 1"
R, Q = np.array([[0, 1, -1, 0, 0], [0.1, 0, 0, 1, 2]]), np.array([0.0, 1])
W = np.linspace(0.5, 2, 50)


def check(res, y, full, params, cov, linear, bias):
    hat = full.z @ linear
    resid = y - full.z @ params
    ssr = W @ resid**2
    assert_allclose(res.params, params, rtol=1e-8)
    assert_allclose(res.cov_params(), cov, rtol=1e-7)
    assert_allclose(res.bse**2, np.diag(cov), rtol=1e-7)
    assert_allclose(res.bias, bias[1:] * full.s, rtol=1e-7, atol=1e-9)
    assert res.variance == pytest.approx(np.diag(cov)[1:] @ full.s**2)
    assert res.mse == pytest.approx(np.trace(res.mse_matrix))
    assert_allclose(res.leverage, np.diag(hat), rtol=1e-7)
    assert_allclose([res.ssr, res.edf], [ssr, np.trace(hat)], rtol=1e-8)
    assert res.press == pytest.approx(W @ (resid / (1 - np.diag(hat))) ** 2)
    penalty = params @ full.penalty @ params
    assert (1 - res.gof_augmented) / (1 - res.gof) == pytest.approx(1 + penalty / ssr)


@pytest.mark.parametrize("k", [0, 0.2, [0, 0.1, 0.5, 0]])
def test_exact_restrictions(k):
    data = collinear(50, 4)
    full = brute.ridge(*brute.split(data), k, w=W)
    free, point = null_space(R), np.linalg.pinv(R) @ Q
    inner = free @ np.linalg.inv(free.T @ (full.gram + full.penalty) @ free) @ free.T
    linear = inner @ full.z.T * W
    params = point + linear @ data["y"] - inner @ (full.gram + full.penalty) @ point
    model, k = rm.ridge("y ~ .", data, weights=W), dict(enumerate(k, 1)) if np.ndim(k) else k
    res = model.fit(k=k, restrictions=TEXT)
    check(
        res,
        data["y"],
        full,
        params,
        full.sigma2 * inner @ full.gram @ inner,
        linear,
        params - full.ols,
    )
    posterior = model.fit(k=k, restrictions=(R, Q), cov_type="posterior")
    assert_allclose(posterior.cov_params(), full.sigma2 * inner, rtol=1e-7)
    robust = model.fit(k=k, restrictions=TEXT, cov_type="HC0")
    noise = data["y"].to_numpy() - full.z @ full.ols
    assert_allclose(robust.cov_params(), linear * noise**2 @ linear.T, rtol=1e-7)


@pytest.mark.parametrize("k", [0, 0.2])
def test_stochastic_restrictions(k):
    data, omega = collinear(50, 4), np.array([[0.002, 0.001], [0.001, 0.01]])
    full = brute.ridge(*brute.split(data), k, w=W)
    extra = full.sigma2 * R.T @ np.linalg.inv(omega)
    inverse = np.linalg.inv(full.gram + full.penalty + extra @ R)
    linear = inverse @ full.z.T * W
    cov = full.sigma2 * inverse @ (full.gram + extra @ R) @ inverse
    res = rm.ridge("y ~ .", data, weights=W).fit(k=k, restrictions=TEXT, restriction_cov=omega)
    params = linear @ data["y"] + inverse @ extra @ Q
    check(res, data["y"], full, params, cov, linear, -inverse @ full.penalty @ full.ols)


def test_a_fixed_coefficient_is_exact(longley):
    res = rm.ridge("employed ~ .", longley).fit(k=0.1, restrictions="gnp = 0, Intercept = -1e3")
    assert res.tidy().loc[["gnp", "Intercept"], ["estimate", "std_error"]].to_numpy().tolist() == [
        [0, 0],
        [-1000, 0],
    ]
    assert np.isnan(res.pvalues["gnp"])
    with pytest.raises(rm.RidgeError, match="no positive variance"):
        res.wald_test("gnp = 1")


@pytest.mark.parametrize("k", [0, 0.3])
def test_restrictions_identify_a_rank_deficient_design(k):
    data = collinear(30, 3)
    data["total"] = data["x1"] + data["x2"]
    (x, y), r = brute.split(data), np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, 1.0]])
    full = brute.ridge(x, y, 1.0)
    system = np.block([[full.gram + k * full.penalty, r.T], [r, np.zeros((2, 2))]])
    expected = np.linalg.solve(system, np.r_[full.z.T @ y, 0, 2])[:5]
    res = rm.ridge("y ~ .", data).fit(k=k, restrictions="x1 = x2, x3 + total = 2")
    assert_allclose(res.params, expected, rtol=1e-8)


def test_true_restrictions_dominate(cement):
    model = rm.ridge("y ~ .", cement)
    ols = model.fit(k=0)
    assert model.fit(k=0, restrictions="x3 = 0").dominates(ols)  # its F statistic is below 1
    assert not model.fit(k=0, restrictions="x1 = 0").dominates(ols)
    assert model.fit(k=0, restrictions="x1 = 0").dominates(ols, "covariance")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"restrictions": "x1 = 1, x2 = 1, x1 + x2 = 3"}, "inconsistent"),
        ({"restrictions": "x9 = 1"}, "'x9'"),
        ({"restrictions": np.eye(3)}, "wrong shape"),
        ({"restrictions": "x1 = 1", "restriction_cov": [1, 2]}, "wrong shape"),
        ({"restrictions": "x1 = 1", "restriction_cov": -1}, "positive definite"),
        ({"restriction_cov": 1}, "without restrictions"),
        ({"restrictions": "x1 = 1", "k": np.inf}, "finite k"),
        ({"restrictions": "x1 = 1", "estimator": est.KibriaLukman(1)}, "between 0 and 1"),
        ({"estimator": est.PrincipalComponents(5)}, "from 0 to 4"),
        ({"estimator": est.Liu(0.5), "cov_type": "posterior"}, "Only ridge"),
    ],
)
def test_bad_input(cement, options, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ .", cement).fit(**options)


@pytest.mark.parametrize(
    "make", [lambda: est.Liu(np.nan), lambda: est.LiuType(-1, 0), lambda: est.Stein(2)]
)
def test_bad_parameters(make):
    with pytest.raises(rm.RidgeError, match="must be a finite number"):
        make()
