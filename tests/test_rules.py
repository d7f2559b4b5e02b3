"""Each rule for k, against its defining equation or a brute-force search."""

import brute
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from support import collinear, reference

import ridgemodels as rm


def closed_forms(c):
    own = c.sigma2 / c.xi**2
    m = np.sqrt(own)
    q = np.sqrt(c.lam[0] * c.sigma2 / ((c.n - c.p) * c.sigma2 + c.lam[0] * c.xi**2))
    hkb, spread = c.p * c.sigma2 / np.sum(c.xi**2), c.sigma2 * c.lam.sum()
    return {
        "hk": c.sigma2 / np.max(c.xi**2),
        "hkb": hkb,
        "generalized": own,
        "holland_a": spread / (c.yy - c.N * c.sigma2),
        "holland_a1": spread / (c.yy - (c.N - c.p) * c.sigma2),
        "holland_a2": max(0, spread / (c.yy - c.N * c.sigma2)),
        "holland_a_js": (c.p - 2) / c.p * spread / (c.yy - (c.N - 2) * c.sigma2),
        "thisted": (c.p - 2) * c.sigma2 / np.sum(c.xi**2),
        "lawless_wang": c.p * c.sigma2 / np.sum(c.lam * c.xi**2),
        "dwivedi_srivastava": c.sigma2 / np.sum(c.xi**2),
        "kibria_am": own.mean(),
        "kibria_gm": stats.gmean(own),
        "kibria_median": np.median(own),
        "km2": max(1 / m),
        "km3": max(m),
        "km4": stats.gmean(1 / m),
        "km5": stats.gmean(m),
        "km6": np.median(1 / m),
        "kmn8": max(1 / q),
        "kmn9": max(q),
        "kmn10": stats.gmean(1 / q),
        "kmn11": stats.gmean(q),
        "kmn12": np.median(1 / q),
        "dorugade_kashid": max(0, hkb - 1 / (c.n * np.diag(np.linalg.inv(c.x.T @ c.x)).max())),
        "dorugade_2014": 2 * c.p / c.lam[0] * own.sum(),
    }


def criteria(c, k):
    f = c.lam / (c.lam + k)
    hat = (c.x @ c.vectors) / (c.lam + k) @ (c.x @ c.vectors).T + 1 / c.n
    e = c.y - hat @ c.y
    ssr, edf = e @ e, np.trace(hat)
    return {
        "min_mse": np.sum(c.sigma2 * f**2 / c.lam + (1 - f) ** 2 * c.xi**2),
        "min_prediction_mse": np.sum(c.sigma2 * f**2 + c.lam * (1 - f) ** 2 * c.xi**2),
        "gcv": c.n * ssr / (c.n - edf) ** 2,
        "loocv": np.sum((e / (1 - np.diag(hat))) ** 2),
        "reml": c.N * np.log(c.y @ e) + np.sum(np.log(1 + c.lam / k)),
        "aic": c.n * np.log(ssr) + 2 * edf,
        "bic": c.n * np.log(ssr) + np.log(c.n) * edf,
    }


def equations(c, k):
    v = 1 / k + 1 / c.lam
    share, df = (c.p - 2) / c.p, c.N - c.p
    return {
        "dempster": (np.sum(c.xi**2 / v), c.p * c.sigma2),
        "sclove": (np.sum(c.xi**2 / v), c.p * c.sigma2 * df / (df - 2)),
        "dempster_js": (np.sum(c.xi**2 / v), (c.p - 2) * c.sigma2),
        "marginal_likelihood": (np.sum(c.xi**2 / v**2), c.sigma2 * np.sum(1 / v)),
        "marginal_likelihood_js": (np.sum(c.xi**2 / v**2), share * c.sigma2 * np.sum(1 / v)),
    }


def designed(lam, xi, n=40, seed=0):
    """Centred data with these eigenvalues and canonical coefficients, and σ² = 1."""
    rng, p = np.random.default_rng(seed), len(lam)
    basis = np.linalg.qr(np.c_[np.ones(n), rng.normal(size=(n, p + 1))])[0][:, 1:]
    x = basis[:, :p] * np.sqrt(lam)
    y = x @ xi + basis[:, p] * np.sqrt(n - 1 - p)
    return pd.DataFrame(x, columns=[f"x{j}" for j in range(p)]).assign(y=y)


@pytest.fixture(params=["cement", "longley", "simulated"])
def data(request):
    if request.param == "simulated":
        return collinear(40, 6, seed=4, noise=2)
    return rm.datasets.load(request.param).rename(columns={"employed": "y"})


def test_closed_forms(data):
    model = rm.ridge("y ~ .", data)
    for name, k in closed_forms(brute.canonical(data)).items():
        assert_allclose(model.fit(k=name).k, k, rtol=1e-8, err_msg=name)


def test_roots(data):
    model, form = rm.ridge("y ~ .", data), brute.canonical(data)
    for name in equations(form, 1.0):
        assert_allclose(*equations(form, model.fit(k=name).k)[name], rtol=1e-10, err_msg=name)


def test_minima(data):
    model, form = rm.ridge("y ~ .", data), brute.canonical(data)
    grid = pd.DataFrame([criteria(form, k) for k in np.geomspace(1e-8, 1e3, 500)])
    for name in grid:
        k = model.fit(k=name).k
        assert criteria(form, k)[name] <= grid[name].min()

        def slope(k, name=name):
            return criteria(form, k * (1 + 1e-15j))[name].imag

        assert k == pytest.approx(optimize.brentq(slope, k / 1.1, k * 1.1, xtol=1e-300), rel=1e-9)


@pytest.mark.parametrize("small", [150.0, 250.0, 300.0])
def test_the_lowest_of_several_minima_is_found(small):
    lam, xi = np.array([1e3] * 6 + [1e-4]), np.array([0.036] * 6 + [small])
    model = rm.ridge("y ~ .", designed(lam, xi), scaling="none")
    ks = np.geomspace(1e-8, 1e8, 20_001)[:, None]
    f, v = lam / (lam + ks), 1 / ks + 1 / lam
    curves = {
        "gcv": (32 + np.sum(lam * (1 - f) ** 2 * xi**2, axis=1)) / (39 - f.sum(axis=1)) ** 2,
        "marginal_likelihood": np.sum(np.log(v) + xi**2 / v, axis=1),
    }
    dips = (np.diff(np.sign(np.diff(curves["gcv"]))) > 0).sum()
    assert dips == 2
    for name, curve in curves.items():
        assert model.fit(k=name).k == pytest.approx(ks[curve.argmin(), 0], rel=2e-3), name


def test_iterated_rules(data):
    model, c = rm.ridge("y ~ .", data), brute.canonical(data)
    f = np.ones(c.p)
    for _ in range(5000):
        signal = c.lam * (f * c.xi) ** 2
        f = signal / (signal + c.sigma2)
    scaled = model.fit(k="generalized_iterated").params_scaled
    assert_allclose(scaled, c.vectors @ (f * c.xi), rtol=1e-7)
    ks = [0.0]
    while len(ks) < 3 or ks[-1] / ks[-2] - 1 >= 20 * np.mean(1 / c.lam) ** -1.3:
        ks.append(c.p * c.sigma2 / np.sum((c.lam / (c.lam + ks[-1]) * c.xi) ** 2))
    assert model.fit(k="hkb_iterated").k == pytest.approx(ks[-2], rel=1e-8)
    in_sd = rm.ridge("y ~ .", data, scaling="sd").fit(k="hkb_iterated").k
    assert in_sd == pytest.approx(ks[-2] * c.N, rel=1e-8)


def test_single_component(data):
    model = rm.ridge("y ~ .", data)
    k, table = model.fit(k="single_component").k, model.component_table()
    assert k[k > 0].to_dict() == {table["mse"].idxmin(): table["k"][table["mse"].idxmin()]}


def test_reml_equals_mgcv(cement):
    expected = reference("mgcv")["cement"]
    res = rm.ridge("y ~ .", cement).fit(k="reml", cov_type="posterior")
    assert res.k == pytest.approx(expected["k"], rel=1e-5)  # mgcv stops its search sooner
    assert res.edf == pytest.approx(expected["edf"], rel=1e-6)
    assert_allclose(res.params, expected["params"], rtol=1e-6)
    errors = res.bse * np.sqrt(expected["sigma2"] / res.scale)
    assert_allclose(errors, expected["posterior_se"], rtol=1e-5)


def test_every_rule_is_tested(cement):
    form = brute.canonical(cement)
    tested = {*closed_forms(form), *criteria(form, 1.0), *equations(form, 1.0)}
    others = {"hkb_iterated", "generalized_iterated", "single_component", "cule"}
    assert tested | others == set(rm.k_rules().index)


def test_hollands_orthonormal_closed_forms():
    xi = np.array([3.0, -2, 1, 0.5, 2])
    model = rm.ridge("y ~ .", designed(np.ones(5), xi))
    shares = {"holland_a": 5, "dempster": 5, "marginal_likelihood": 5, "sclove": 5 * 34 / 32}
    shares |= dict.fromkeys(["holland_a_js", "dempster_js", "marginal_likelihood_js"], 3)
    for name, share in shares.items():
        assert_allclose(model.fit(k=name).params[1:], (1 - share / (xi @ xi)) * xi, err_msg=name)
    for name in ("holland_a1", "min_mse", "min_prediction_mse"):
        assert model.fit(k=name).k == pytest.approx(5 / (xi @ xi))


@pytest.mark.parametrize("name", ["holland_a", "dempster", "marginal_likelihood", "gcv", "bic"])
def test_no_finite_solution_gives_the_prior_mean(name):
    data = designed(np.ones(3), np.array([1.1, 0.1, -0.1]))
    model = rm.ridge("y ~ .", data, prior={"x0": 1.0})
    with pytest.warns(rm.RidgeWarning, match="k is infinite"):
        res = model.fit(k=name)
    assert res.k == np.inf
    assert res.params[1:].tolist() == pytest.approx([1, 0, 0])
    assert "inf" in res.summary().as_text()
    assert model.fit(k="holland_a2").k == 0


def test_nearly_exact_data_gets_a_tiny_k():
    lam, xi = np.array([2.0, 1, 0.5]), np.array([1.0, -1, 2]) * 1e6
    model = rm.ridge("y ~ .", designed(lam, xi), scaling="none")
    expected = np.sum(1 / lam**2) / np.sum(xi**2 / lam**2)
    assert model.fit(k="min_mse").k == pytest.approx(expected, rel=1e-6)
    assert model.fit(k="dempster").k == pytest.approx(3 / (xi @ xi), rel=1e-6)


def test_wide_data():
    data = collinear(25, 60, seed=2, noise=4)
    model, (x, y) = rm.ridge("y ~ .", data), brute.split(data)
    fits = [brute.ridge(x, y, k) for k in np.geomspace(1e-3, 1e3, 60)]
    assert model.fit(k="gcv").gcv <= min(25 * f.ssr / (25 - np.trace(f.hat)) ** 2 for f in fits)
    press = [np.sum((f.resid / (1 - np.diag(f.hat))) ** 2) for f in fits]
    assert model.fit(k="loocv").press <= min(press)
    with pytest.warns(rm.RidgeWarning, match="interpolates"):
        assert model.fit(k="aic").k == 0
    with pytest.raises(rm.RidgeError, match=r"least-squares σ².*'gcv', 'loocv'"):
        model.fit(k="hkb")
    assert list(model.k_table().index) == ["gcv", "loocv", "reml", "aic", "bic", "cule"]


def test_loocv_with_a_level_of_one_row():
    data = collinear(30, 3).assign(g=["a"] * 29 + ["b"])
    model = rm.ridge("y ~ .", data)
    assert model.fit(k="loocv").press <= model.trace().press.min()
    assert np.isnan(model.fit(k=0).press)
    with pytest.raises(rm.RidgeError, match="only row of an unpenalized level"):
        rm.ridge("y ~ .", data, penalty_factor={"g": 0}).fit(k="loocv")


def test_k_table(cement):
    model = rm.ridge("y ~ x1 + x2", cement)
    table = model.k_table()
    left_out = {"thisted", "holland_a_js", "dempster_js", "marginal_likelihood_js"}
    assert set(table.attrs["omitted"]) == left_out == set(rm.k_rules().index) - set(table.index)
    assert "thisted (needs more than 2" in repr(table)
    for name, row in table.iterrows():
        res = model.fit(k=name)
        k = res.k if np.ndim(res.k) == 0 else np.nan
        assert_allclose(row.iloc[:5].astype(float), [k, res.edf, res.mse, res.gof, res.gcv])
    with pytest.raises(rm.RidgeError, match=r"more than 2.*'hkb'"):
        model.fit(k="thisted")


@pytest.mark.parametrize("k", [0, 1e-7, 0.03, 500])
@pytest.mark.parametrize("target", ["squared_length", "ssr", "rsquared", "edf", "max_vif"])
def test_k_for(longley, target, k):
    model = rm.ridge("employed ~ .", longley)
    res = model.fit(k=k)
    value = res.vif.max() if target == "max_vif" else getattr(res, target)
    assert model.k_for(**{target: value}) == pytest.approx(k, rel=1e-5)


def test_k_for_out_of_reach(cement):
    model = rm.ridge("y ~ .", cement)
    with pytest.raises(rm.RidgeError, match="from 5 at k = 0 to 1 "):
        model.k_for(edf=6)
    with pytest.raises(rm.RidgeError, match="exactly one"):
        model.k_for(edf=3, ssr=60)
