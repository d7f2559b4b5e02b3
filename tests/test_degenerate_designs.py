"""Columns that say nothing, repeated rows of wide data, tied eigenvalues and near interpolation."""

import pickle

import brute
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import collinear

import ridgemodels as rm
from ridgemodels import estimators


@pytest.fixture(params=["pandas", "dask"])
def held(request):
    """Hold a table in memory, or in partitions."""
    if request.param == "pandas":
        return lambda data: data
    return lambda data: dd.from_pandas(data.reset_index(drop=True), 3)


def panel(firms=8, years=6):
    rng = np.random.default_rng(0)
    firm = np.repeat(np.arange(firms), years)
    data = pd.DataFrame(rng.normal(size=(len(firm), 2)), columns=["x", "z"])
    data = data.assign(
        firm=firm, fixed=rng.normal(size=firms)[firm], g=np.resize(list("abc"), len(firm))
    )
    return data.assign(y=data["x"] + rng.normal(size=firms)[firm] + rng.normal(size=len(firm)))


def assert_untested(res, name, value=0.0):
    assert res.params[name] == pytest.approx(value, rel=1e-14, abs=0)
    assert res.bse[name] == 0
    assert np.isnan(res.tvalues[name]) and np.isnan(res.pvalues[name])


def test_a_column_that_dummies_span_keeps_its_prior_mean(held):
    options = {"penalty_factor": {"C(firm)": 0}, "prior": {"fixed": 0.7}}
    with pytest.warns(rm.RidgeWarning, match="unpenalized columns span 'fixed'"):
        model = rm.ridge("y ~ x + z + fixed + C(firm)", held(panel()), **options)
    for k in ("gcv", 0):
        assert_untested(model.fit(k), "fixed", 0.7)
    assert_untested(pickle.loads(pickle.dumps(model)).fit(0.1), "fixed", 0.7)


def test_a_model_whose_only_penalized_column_is_spanned():
    with pytest.warns(rm.RidgeWarning, match="span 'fixed'"):
        res = rm.ridge("y ~ fixed + C(firm)", panel(), penalty_factor={"C(firm)": 0}).fit()
    assert_untested(res, "fixed")
    assert "the data say nothing of it: 'fixed'" in res.summary().as_text()


@pytest.mark.parametrize("factor", [1, 0])
def test_an_interactions_empty_cell(held, factor):
    data, name = panel(4, 12).query("not (g == 'b' and firm == 3)"), "g[T.b]:C(firm)[T.3]"
    with pytest.warns(rm.RidgeWarning, match=r"empty cell.*'g\[T.b\]:C\(firm\)\[T.3\]'"):
        model = rm.ridge("y ~ x + g * C(firm)", held(data), penalty_factor={"g:C(firm)": factor})
    assert_untested(model.fit(k=0.1), name)
    cells = pd.get_dummies(data["g"] + data["firm"].astype(str)).assign(x=data["x"]).to_numpy(float)
    assert model.fit(k=0).params["x"] == pytest.approx(np.linalg.lstsq(cells, data["y"])[0][-1])


@pytest.mark.parametrize("n", [12, 20_000])
def test_a_column_that_is_constant_but_for_rounding(held, n):
    data = collinear(n, 2).assign(c=np.resize([0.1 + 0.2, 0.3], n))
    with pytest.warns(rm.RidgeWarning, match="Rounding error.*'c'"):
        assert_untested(rm.ridge("y ~ .", held(data)).fit(k=0.1), "c")
    with pytest.raises(rm.RidgeError, match="Cannot scale 'c'"):
        rm.ridge("y ~ .", held(data.assign(c=0.3)))


@pytest.mark.parametrize("change", [lambda x: x * 1e-30, lambda x: x + 1e12], ids=["tiny", "far"])
def test_a_small_spread_is_not_taken_for_rounding(change):
    data, options = panel().round({"x": 0}), {"penalty_factor": {"C(firm)": 0}}
    a, b = (
        rm.ridge("y ~ x + z + C(firm)", d, **options)
        for d in (data, data.assign(x=change(data["x"])))
    )
    assert b.fit(k=0.1).tvalues["x"] == pytest.approx(a.fit(k=0.1).tvalues["x"])


def test_an_identity_has_no_tests():
    data = panel().assign(y=lambda d: d["x"] / 3 + 1)
    with pytest.warns(rm.RidgeWarning, match="No test"):
        res = rm.ridge("y ~ x + z", data).fit()
        assert res.pvalues.isna().all()
        assert "no noise to test against" in " ".join(res.summary().as_text().split())
    assert_allclose(res.params, [1, 1 / 3, 0], atol=1e-14)


def wide(n=20, p=40, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, p))
    return pd.DataFrame(x).add_prefix("x").assign(y=x[:, :5].sum(axis=1) + 2 * rng.normal(size=n))


@pytest.mark.parametrize(
    "copies", [[0], [*range(20), *range(12), 3]], ids=["one", "more than columns"]
)
def test_repeated_rows_of_wide_data_are_heavier_rows(held, copies):
    data, rows = wide(), np.r_[:20, copies]
    model = rm.ridge("y ~ .", held(data.iloc[rows]))
    weighted = rm.ridge("y ~ .", data, weights=np.bincount(rows))
    res = pickle.loads(pickle.dumps(model)).fit(k=1.0)
    dense = brute.ridge(*brute.split(data), 1.0, w=np.bincount(rows))
    left = np.eye(20) - dense.hat
    assert res.scale == pytest.approx(dense.ssr / np.trace(left @ left))
    assert_allclose(res.tidy(), weighted.fit(k=1.0).tidy(), rtol=1e-8)
    assert f"leave out {len(copies)} row" in " ".join(res.summary().as_text().split())
    rules = ["gcv", "loocv", "reml"]
    assert_allclose(model.k_table()["k"][rules], weighted.k_table()["k"][rules], rtol=1e-6)
    assert res.press == pytest.approx(weighted.fit(k=1.0).press)


@pytest.mark.parametrize("formula", ["y ~ . - g", "y ~ . | g"])
def test_repeats_in_data_wide_enough_for_a_cross_product(formula):
    data = wide(120, 260).assign(g=np.arange(120) % 4)
    rows, options = np.r_[:120, 5, 5, 7], {"penalty_factor": {"x0": 0}}
    res = rm.ridge(formula, data.iloc[rows], **options).fit(k="reml")
    weighted = rm.ridge(formula, data, weights=np.bincount(rows), **options).fit(k="reml")
    assert_allclose(res.tidy(), weighted.tidy(), rtol=1e-7)
    x = data.drop(columns=["x0", "g", "y"]).to_numpy()[rows]
    free = np.c_[np.eye(4)[data["g"]] if "|" in formula else np.ones(120), data["x0"]][rows]
    centred = x - free[:, :-1] @ np.linalg.lstsq(free[:, :-1], x)[0]
    dense = brute.penalized(
        x, data["y"].to_numpy()[rows], res.k * np.diag(np.sum(centred**2, axis=0)), free=free
    )
    assert_allclose(res.params[-260:], dense.params[-260:], rtol=1e-7)


@pytest.mark.parametrize("formula", ["y ~ . - g", "y ~ . | g"])
@pytest.mark.parametrize("cov_type", ["cluster", "CR3"])
def test_copies_in_a_cluster_of_wide_data_count_once(held, formula, cov_type):
    data, copies = wide(24, 40).assign(g=np.arange(24) // 4), np.arange(24) % 5 + 1
    model = rm.ridge(formula, held(data.iloc[np.repeat(np.arange(24), copies)]))
    root, same = np.sqrt(copies)[:, None], data.g.to_numpy()[:, None] == data.g.to_numpy()
    free = root * (np.eye(6)[data.g] if "|" in formula else 1.0)
    rest = np.eye(24) - free @ np.linalg.pinv(free)
    x, y = rest @ (root * data.filter(like="x").to_numpy()), root[:, 0] * data.y.to_numpy()

    def weights(k):
        return np.linalg.solve(x.T @ x + k * np.diag(np.sum(x**2, axis=0)), x.T)

    left = rest - x @ weights(model.fit(k="reml").k)
    scores = weights(1.0) * (left @ y) / np.linalg.norm(left, axis=1)
    variances = np.diag(scores @ same @ scores.T) * (1 - 6 / 24 if "|" in formula else 1)
    res = model.fit(k=1.0, cov_type=cov_type, cluster="g")
    assert_allclose(res.bse.iloc[-40:], np.sqrt(variances), rtol=1e-6)


@pytest.mark.parametrize("rule", ["gcv", "loocv", "reml"])
def test_a_criterion_that_is_the_same_at_every_k_gives_zero(rule):
    """An unreplicated factorial has one eigenvalue, and no residual."""
    data = pd.DataFrame(2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1, columns=list("abc"))
    data["y"] = np.random.default_rng(0).normal(size=8)
    for seed in range(5):
        model = rm.ridge("y ~ a * b * c", data.sample(frac=1, random_state=seed))
        with pytest.warns(rm.RidgeWarning, match="interpolates the data"):
            assert model.fit(k=rule).k == 0


def test_a_column_that_effects_and_a_free_column_span_at_a_great_size():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(200, 3)), columns=list("xzy"))
    data["firm"] = data.index // 5
    data["stock"] = data.x + 1e8 * rng.normal(size=40)[data.firm]
    with pytest.warns(rm.RidgeWarning, match="'stock'"):
        res = rm.ridge("y ~ x + stock + z | firm", data, penalty_factor={"x": 0}).fit(k=0.1)
    assert res.params["stock"] == 0 and np.isnan(res.tvalues["stock"])


def test_a_copy_that_differs_by_rounding_is_a_copy():
    data = wide(20, 19)
    exact, rounded = (pd.concat([data, data[:1] * c]) for c in (1, 1 + 2**-52))
    assert rm.ridge("y ~ .", rounded).fit(1).scale == pytest.approx(
        rm.ridge("y ~ .", exact).fit(1).scale
    )


def test_t_on_wide_data_has_satterthwaites_degrees_of_freedom():
    data = wide()
    res, left = (
        rm.ridge("y ~ .", data).fit(k=0.05),
        np.eye(20) - brute.ridge(*brute.split(data), 0.05).hat,
    )
    df = np.trace(left @ left) ** 2 / np.trace(np.linalg.matrix_power(left, 4))
    assert_allclose((res.conf_int()[1] - res.params) / res.bse, stats.t.ppf(0.975, df))


def groups(copies=4):
    rng = np.random.default_rng(0)
    y = np.repeat([0, 3, -2, 1, 4], copies) + rng.normal(size=5 * copies)
    return pd.DataFrame({"g": np.repeat(list("abcde"), copies), "y": y})


@pytest.mark.parametrize("copies", [4, 3000])
def test_least_squares_lies_equally_along_tied_components(held, copies):
    data = groups(copies).sample(frac=1, random_state=0)
    model = rm.ridge("y ~ g", held(data))
    form, dense = model.canonical, brute.canonical(pd.get_dummies(data, drop_first=True))
    assert_allclose(form.eigenvalues, [1.25, 1.25, 1.25, 0.25])
    xi = np.r_[np.full(3, np.sqrt(np.mean(dense.xi[:3] ** 2))), abs(dense.xi[3])]
    assert_allclose(form.coef.abs(), xi)
    assert_allclose(form.eigenvectors.T @ form.eigenvectors, np.eye(4), atol=1e-12)
    assert_allclose(form.eigenvectors @ form.coef, dense.vectors @ dense.xi)
    assert model.fit("kibria_am").k == pytest.approx(np.mean(dense.sigma2 / xi**2))
    factors = dense.lam / (dense.lam + dense.sigma2 / xi**2)
    assert_allclose(model.fit("generalized").params_scaled, dense.vectors @ (factors * dense.xi))


@pytest.mark.parametrize(
    "request_",
    [
        lambda model: model.fit(k={2: 1.0}),
        lambda model: model.fit(k="single_component"),
        lambda model: model.fit(k=lambda form: np.arange(4.0)),
        lambda model: model.fit(estimator=estimators.PrincipalComponents(2)),
        lambda model: model.trace(component=3),
        lambda model: model.component_table(),
    ],
)
def test_splitting_a_tie_warns(request_):
    data = groups().assign(y=lambda d: np.sin(np.arange(20)) + 99 * (d["g"] == "a"))
    with pytest.warns(rm.RidgeWarning, match="Components 1 to 3 have tied eigenvalues"):
        request_(rm.ridge("y ~ g", data))


def test_treating_a_tie_alike_is_silent():
    model = rm.ridge("y ~ g", groups())
    assert model.fit(k={4: 1.0}).edf == pytest.approx(4.2)
    assert model.fit(k=dict.fromkeys([1, 2, 3], 1.25)).edf == pytest.approx(3.5)
    assert model.fit(estimator=estimators.PrincipalComponents(3)).edf == 4


@pytest.mark.parametrize("rule", ["gcv", "loocv"])
def test_a_rule_that_nearly_interpolates_names_reml(held, rule):
    data = wide(50, 48)
    x, y = brute.split(data)
    z = np.c_[np.ones(50), x]
    fitted = z @ np.linalg.lstsq(z, y)[0]
    data["y"] = fitted + (y - fitted) / 100  # the one residual happens to be small
    model = rm.ridge("y ~ .", held(data))
    with pytest.warns(rm.RidgeWarning, match=f"'{rule}' nearly interpolates.*k='reml'"):
        assert model.fit(k=rule).edf > 48
    assert model.fit(k="reml").edf < 40


def test_a_close_fit_that_reml_shares_is_silent():
    data = wide(50, 46)
    data["y"] = data.drop(columns="y").sum(axis=1) + data["y"] / 1000 + np.sin(np.arange(50)) / 1000
    assert rm.ridge("y ~ .", data).fit().edf > 46.9


def test_k_for_meets_a_vif_where_the_largest_changes_column(held, longley):
    model, x = rm.ridge("employed ~ .", held(longley)), longley.drop(columns="employed")
    largest = set()
    for target in (500, 10, 3, 2, 1.5, 0.2):
        inverse = np.linalg.inv(x.corr() + model.k_for(max_vif=target) * np.eye(6))
        vif = np.diag(inverse @ x.corr().to_numpy() @ inverse)
        assert vif.max() == pytest.approx(target, rel=1e-10)
        largest.add(vif.argmax())
    assert len(largest) > 1


def test_a_vif_ceiling_that_least_squares_meets_gives_zero(cement):
    assert rm.ridge("y ~ x1 + x2", cement).k_for(max_vif=10) == 0
