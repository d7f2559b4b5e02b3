"""Digits kept on hard designs, against exact rational arithmetic."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm

SETTINGS = [{}, {"scaling": "none"}, {"scaling": "none", "penalize_intercept": True}]


def exact(x, y, k=0):
    """Solve the normal equations of [1, x] in fractions, with k added for each slope."""
    rows = np.array([[Fraction(v) for v in row] for row in np.c_[np.ones(len(y)), x, y].tolist()])
    system = rows[:, :-1].T @ rows
    for at in range(1, len(system)):
        system[at, at] += Fraction(k)
    for at in range(len(system)):
        system[at] /= system[at, at]
        for other in set(range(len(system))) - {at}:
            system[other] -= system[other, at] * system[at]
    return system[:, -1].astype(float)


def fitted(x, y, k=0, **options):
    return rm.RidgeModel.from_arrays(y, x, **options).fit(k=k).params


@pytest.mark.parametrize("options", SETTINGS)
def test_longley(longley, options):
    y = longley.pop("employed")
    assert_allclose(fitted(longley, y, **options), exact(longley, y), rtol=1e-11)


@pytest.mark.parametrize("options", SETTINGS)
def test_exact_quintic(options):
    x = np.arange(21.0)[:, None] ** np.arange(1, 6)
    assert_allclose(fitted(x, 1 + x.sum(axis=1), **options), 1, rtol=1e-8)


def tenth_degree(seed):
    rng = np.random.default_rng(seed)
    x = np.linspace(-9, -3, 80)
    return x[:, None] ** np.arange(1, 11), np.sin(x) + 0.01 * rng.normal(size=80)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("options", SETTINGS)
def test_noisy_tenth_degree(options, seed):
    x, y = tenth_degree(seed)
    assert_allclose(fitted(x, y, **options), exact(x, y), rtol=1e-6)


def test_unscaled_ridge_on_graded_columns():
    x, y = tenth_degree(0)
    assert_allclose(fitted(x, y, 1e-3, scaling="none"), exact(x, y, 1e-3), rtol=1e-8)


@pytest.mark.parametrize("gap", [1.0, 1e-4, 1e-8], ids=["product", "refined", "householder"])
def test_each_path_for_long_data(gap):
    # Repeating rows leaves least squares unchanged, and takes the data past the size for QR.
    rng = np.random.default_rng(0)
    x = rng.normal(size=(40, 1)) + gap * rng.normal(size=(40, 4)) + 3
    y = x @ [1, -2, 3, 1] + gap * rng.normal(size=40)
    params = fitted(np.tile(x, (8000, 1)), np.tile(y, 8000))
    assert_allclose(params[1:], exact(x, y)[1:], rtol=max(1e-10, 1e-13 / gap))


@pytest.mark.parametrize("n", [50, 30_000])
@pytest.mark.parametrize("change", [lambda x: x * 1e12, lambda x: x + 1e9, lambda x: x * 1e-12])
def test_units_and_origin_do_not_matter(n, change):
    data = collinear(n).round(3)
    data["x1"] = np.round(data["x1"] * 64) / 64  # so that adding 1e9 is exact
    before = rm.ridge("y ~ .", data).fit(k=0.05)
    after = rm.ridge("y ~ .", data.assign(x1=change(data["x1"]))).fit(k=0.05)
    assert_allclose(after.fittedvalues, before.fittedvalues, rtol=0, atol=1e-10)
    assert_allclose(after.tvalues[1:], before.tvalues[1:], rtol=1e-9)


@pytest.mark.parametrize("n", [30, 20_000])
@pytest.mark.parametrize("scaling", ["correlation", "none"])
def test_rank_deficiency_is_named_whatever_the_units(n, scaling):
    data = collinear(n, 3)
    data["total"] = (data["x1"] + data["x2"]) * 1e6
    model = rm.ridge("y ~ .", data, scaling=scaling)
    with pytest.warns(rm.RidgeWarning, match="'x1', 'x2', 'total' are linearly dependent"):
        res = model.fit(k=0)
    full = rm.ridge("y ~ . - total", data).fit(k=0)
    assert_allclose(res.fittedvalues, full.fittedvalues, atol=1e-8)
    assert res.df_resid == n - 4
    assert model.diagnostics().dependent == ["x1", "x2", "total"]


@pytest.mark.parametrize("n", [12, 20_000])
def test_constant_column(n):
    data = collinear(n, 2).assign(c=0.1, w=np.linspace(1, 2, n))
    with pytest.raises(rm.RidgeError, match="Cannot scale 'c'"):
        rm.ridge("y ~ x1 + x2 + c", data, weights="w")
    assert rm.ridge("y ~ x1 + x2 + c", data, scaling="none").fit(k=1).params["c"] == 0


@pytest.mark.parametrize("size", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("k", [1e-3, 1.0])
def test_unscaled_ridge_with_an_identity_among_large_columns(size, k):
    rng = np.random.default_rng(0)
    large = np.round(rng.uniform(1, 2, (60, 2)) * size)
    small = np.round(rng.normal(size=(60, 3)) * 64) / 4096
    x = np.c_[small[:, 0], large, small[:, 1:], large.sum(axis=1), small[:, 1] - small[:, 2]]
    y = large[:, 0] / size + 100 * small.sum(axis=1) + rng.normal(size=60)
    assert_allclose(fitted(x, y, k, scaling="none"), exact(x, y, k), rtol=1e-8)


def test_overflow_and_constant_response():
    with pytest.raises(rm.RidgeError, match="overflow"):
        rm.ridge("y ~ x", pd.DataFrame({"y": [1, 2, 4], "x": [1e200, 0, -1e200]}))
    with pytest.raises(rm.RidgeError, match="underflow"):
        rm.ridge("y ~ x", pd.DataFrame({"y": [1, 2, 4], "x": [1e-200, 3e-200, 2e-200]}))
    with pytest.raises(rm.RidgeError, match="response 'y' is constant"):
        rm.ridge("y ~ x", pd.DataFrame({"y": [2, 2, 2], "x": [1, 2, 4]}))


@pytest.mark.parametrize("criterion", ["mse_matrix", "covariance"])
def test_dominates_sees_a_component_that_is_hardly_shrunk(longley, criterion):
    # Any k below σ²/ξ² lowers a component's variance and MSE (Hoerl and Kennard 1970), so each
    # fit is the better one along its own component, though λ₁/λ₆ is above 1e11.
    model = rm.ridge("employed ~ .", longley, scaling="none")
    form = model.canonical
    assert (form.sigma2 / form.coef[[1, 6]] ** 2 > 0.01).all()
    first, last, both = (model.fit(k=dict.fromkeys(at, 0.01)) for at in ([1], [6], [1, 6]))
    assert not last.dominates(first, criterion) and not first.dominates(last, criterion)
    assert both.dominates(first, "covariance") and both.dominates(last, "covariance")


def test_dominates_and_its_statistic_agree_beside_a_component_that_is_hardly_shrunk(longley):
    # The fits share component 1, so u'M⁺u is 1 from it, plus the others' ξ²/(2/k + 1/λ)/σ².
    model = rm.ridge("employed ~ .", longley, scaling="none")
    form, every, first = model.canonical, model.fit(k=0.01), model.fit(k={1: 0.01})
    others = (form.coef**2 / (2 / 0.01 + 1 / form.eigenvalues)).iloc[1:].sum() / form.sigma2
    assert_allclose(every.dominance(first), 1 + others, rtol=1e-8)
    assert not every.dominates(first) and every.dominates(model.fit(k=0))


@pytest.mark.parametrize("seed", range(8))
def test_dominance_of_a_restriction_along_one_component_is_its_f_statistic(seed):
    # Toro-Vizcarrondo and Wallace's condition. The other components do not move at all.
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(30, 4))
    x = np.linalg.qr(x - x.mean(axis=0))[0] * [1, 2, 3, 4]
    data = pd.DataFrame(x, columns=list("abcd")).assign(y=rng.normal(size=30))
    model = rm.ridge("y ~ .", data, scaling="none")
    f_value = sm.OLS.from_formula("y ~ a + b + c + d", data).fit().tvalues["b"] ** 2
    restricted = model.fit(k=0, restrictions="b = 0")
    assert_allclose(restricted.dominance(), f_value, rtol=1e-8)
    assert restricted.dominates(model.fit(k=0)) == (f_value < 1)
