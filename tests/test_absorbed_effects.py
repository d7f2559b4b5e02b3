"""Absorbed effects against dense dummies."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ridgemodels as rm
from ridgemodels.core import projection, semidefinite

EFFECTS = ["firm", "firm + year", "year + firm + sector", "firm + sector^year"]
X = ["x", "z", "u"]


def panel(seed=0, n=240, firms=40, split=False):
    rng = np.random.default_rng(seed)
    firm = np.r_[np.arange(firms).repeat(2), rng.integers(0, firms, n - 2 * firms)]
    # Split, the first half of the firms shares no year with the second.
    year = 2000 + rng.integers(0, 4, n) + (4 * (firm >= firms // 2) if split else 0)
    data = pd.DataFrame({"firm": firm, "year": year, "sector": rng.choice(list("ab"), n)})
    data[X] = rng.normal(size=(n, 3)) * [1, 30, 0.01] + rng.normal(size=(firms, 3))[firm]
    data["w"] = rng.uniform(0.2, 3, n)
    return data.assign(y=data.x - 0.02 * data.z + 0.1 * firm + 0.3 * year + rng.normal(size=n))


def dummies(data, effects):
    keys = (data.groupby(term.split("^")).ngroup() for term in effects.split(" + "))
    return np.hstack([pd.get_dummies(key).to_numpy(float) for key in keys])


class Dense:
    """Ridge on MX and My, scaled after absorbing, by n × n matrices."""

    def __init__(self, data, effects, k, weights=None, columns=X):
        root = np.ones(len(data)) if weights is None else np.sqrt(data[weights].to_numpy())
        d = root[:, None] * dummies(data, effects)
        onto = d @ np.linalg.pinv(d, 1e-10)
        x, y = root[:, None] * data[columns].to_numpy(), root * data.y.to_numpy()
        mx = x - onto @ x
        a = np.linalg.solve(mx.T @ mx + k * np.diag((mx**2).sum(0)), mx.T)
        hat = onto + mx @ a
        self.params, self.leverage, errors = a @ y, np.diag(hat), y - hat @ y
        self.resid, self.df = errors / root, len(y) - round(np.trace(onto)) - len(columns)
        least = y - onto @ y - mx @ np.linalg.lstsq(mx, y)[0]
        self.scale = least @ least / self.df
        self.bse = np.sqrt(self.scale * (a**2).sum(1))
        self.mean_se = np.sqrt(self.scale * (hat**2).sum(1)) / root
        self.press = np.sum((errors / (1 - self.leverage)) ** 2)
        self.gof = 1 - errors @ errors / (y @ (y - onto @ y))
        self.rsquared = 1 - errors @ errors / (y @ y - (y @ root) ** 2 / (root @ root))


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("effects", EFFECTS)
def test_equals_dense_dummies(effects, weights, split):
    data = panel(split=split)
    fit = rm.ridge(f"y ~ x + z + u | {effects}", data, weights=weights).fit(k=0.3)
    dense = Dense(data, effects, 0.3, weights)
    assert list(fit.params.index) == X
    for name in ("params", "bse", "leverage", "resid", "press", "scale", "gof", "rsquared"):
        assert_allclose(getattr(fit, name), getattr(dense, name), 1e-8, 1e-10, err_msg=name)
    assert (fit.df_resid, fit.rsquared_within) == (dense.df, fit.gof)
    assert_allclose(fit.edf, dense.leverage.sum())
    assert_allclose(fit.predict(data), data.y - dense.resid)
    assert_allclose(fit.get_prediction(data).se_mean, dense.mean_se)


@pytest.mark.parametrize("effects", EFFECTS)
def test_the_estimated_effects_add_up_to_the_fit(effects):
    data = panel(split=True)
    fit = rm.ridge(f"y ~ x + z + u | {effects}", data).fit(k=0.3)
    total = data[X] @ fit.params
    for name, values in fit.fixef().items():
        total += values.reindex(data.set_index(name.split("^")).index).to_numpy()
    assert_allclose(total, fit.fittedvalues)


def test_later_effects_start_at_zero_in_each_connected_set():
    years = rm.ridge("y ~ x | firm + year", panel(split=True)).fit(k=0).fixef()["year"]
    assert list(years.index[years == 0]) == [2000, 2004]


@pytest.mark.parametrize("steps", [200, 1])
@pytest.mark.parametrize("effects", EFFECTS[1:])
def test_conjugate_gradients_agree(effects, steps, monkeypatch):
    monkeypatch.setattr(projection, "_DIRECT_LEVELS", 0)
    monkeypatch.setattr(semidefinite, "QUICK_STEPS", steps)
    data = panel(split=True)
    fit = rm.ridge(f"y ~ x + z + u | {effects}", data, weights="w").fit(k=0.3)
    dense = Dense(data, effects, 0.3, "w")
    assert_allclose(fit.params, dense.params, 1e-9)
    assert_allclose(fit.resid, dense.resid, atol=1e-8)
    assert_allclose(fit.leverage, dense.leverage)
    assert fit.df_resid == dense.df


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("between", [1, 100, 1e6])
def test_many_rows_keep_their_digits_however_little_varies_within(between, weights):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"firm": rng.integers(40, size=9000), "year": rng.integers(5, size=9000)})
    data["w"], (x, z, noise) = rng.uniform(0.2, 3, 9000), rng.normal(size=(3, 9000))
    effect = between * (rng.normal(size=40)[data.firm] + data.year)
    data = data.assign(x=x + effect, z=z - effect, y=x + z + noise + effect)
    fit = rm.ridge("y ~ x + z | firm + year", data, weights=weights).fit(k=0)
    root = np.sqrt(data.w.to_numpy()) if weights else np.ones(9000)
    columns = np.c_[x, z, dummies(data, "firm + year")] * root[:, None]
    expected = np.linalg.lstsq(columns, (x + z + noise) * root, rcond=1e-10)[0]
    assert_allclose(fit.params, expected[:2], 1e-9)
    assert_allclose(fit.ssr, np.sum(((x + z + noise) * root - columns @ expected) ** 2), 1e-9)


def chain(firms):
    """Each worker links two neighbouring firms, and nothing else links them."""
    rng = np.random.default_rng(0)
    worker = np.arange(firms - 1).repeat(4)
    data = pd.DataFrame({"worker": worker, "firm": worker + np.resize([0, 0, 1, 1], len(worker))})
    data["x"] = rng.normal(size=len(data)) + data.firm
    return data.assign(y=data.x + rng.normal(size=len(data)) + np.sqrt(data.firm))


def test_a_chain_of_firms_is_solved():
    data = chain(1500)
    # A chain has no cycle, so its effects fit the mean of each worker at each firm.
    within = data - data.groupby(["worker", "firm"]).transform("mean")
    fit = rm.ridge("y ~ x | worker + firm", data).fit(k=0)
    slope = (within.x @ within.y) / (within.x @ within.x)
    assert_allclose(fit.resid, within.y - slope * within.x, atol=1e-7)


def test_a_chain_absorbs_a_regressor_that_is_constant_within_firms():
    data = chain(5000).assign(size=lambda table: np.cos(table.firm / 900))
    with pytest.warns(rm.RidgeWarning, match="absorb 'size'"):
        fit = rm.ridge("y ~ x + size | worker + firm", data).fit(k=0)
    assert np.isnan(fit.tvalues["size"])


@pytest.mark.parametrize("limits", [{"FACTOR_CELLS": 0, "MOST_STEPS": 5}, {"REFINEMENTS": 1}])
def test_a_solver_that_does_not_converge_says_so(limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(semidefinite, name, value)
    with pytest.raises(rm.RidgeError, match="did not converge"):
        rm.ridge("y ~ x | worker + firm", chain(1500))


def test_leverage_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(projection, "LEVERAGE_LEVELS", 3)
    with pytest.raises(rm.RidgeError, match="Leverage under absorbed effects"):
        rm.ridge("y ~ x | firm + year", panel()).fit(k="loocv")


@given(st.integers(0, 10**6), st.sampled_from(EFFECTS), st.sampled_from(["gcv", "loocv", "reml"]))
def test_the_order_of_rows_changes_nothing(seed, effects, rule):
    data, formula = panel(seed % 5), f"y ~ x + z + u | {effects}"
    tables = data, data.sample(frac=1, random_state=seed)
    first, second = (rm.ridge(formula, table, weights="w").fit(k=rule) for table in tables)
    assert_allclose(second.tidy(), first.tidy(), 1e-7)
    assert_allclose(second.resid.sort_index(), first.resid, atol=1e-8)
    assert_allclose(second.fixef()["firm"], first.fixef()["firm"], 1e-8)


def with_singletons():
    # Firm 91 has two rows until the only row of 1990 goes.
    extra = panel(1).head(3).assign(firm=[90, 91, 91], year=[2000, 1990, 2001])
    return pd.concat([panel(), extra], ignore_index=True)


def test_singletons_are_dropped_repeatedly_and_counted():
    data, formula = with_singletons(), "y ~ x + z + u | firm + year"
    dropped, kept = (rm.ridge(formula, data, singletons=s).fit(k=0.3) for s in ("drop", "keep"))
    assert (dropped.nobs, kept.nobs) == (240, 243)
    assert "3 rows were dropped as singletons" in dropped.summary().as_text()
    for fit in (dropped, kept):
        assert_allclose(fit.bse, Dense(panel(), "firm + year", 0.3).bse)
    assert kept.model.drop("u").nobs == 243


@pytest.mark.parametrize("effects", EFFECTS)
def test_dask_equals_memory(effects):
    data = with_singletons().sample(frac=1, random_state=0).reset_index(drop=True)
    data.loc[5, "x"] = np.nan
    formula = f"y ~ x + z + u | {effects}"
    held, lazy = (
        rm.ridge(formula, d, weights="w").fit(k=0.3) for d in (data, dd.from_pandas(data, 3))
    )
    assert lazy.summary().as_text() == held.summary().as_text()
    assert_allclose(lazy.press, held.press)
    assert_allclose(pickle.loads(pickle.dumps(lazy)).resid.compute().dropna(), held.resid)


@pytest.mark.parametrize("offset", [0.0, 1e9])
def test_a_regressor_that_the_effects_absorb_gets_a_warning_and_no_test(offset):
    data = panel().assign(age=lambda d: offset + d.year - np.sqrt(d.firm))
    with pytest.warns(rm.RidgeWarning, match="'age'"):
        fit = rm.ridge("y ~ x + z + u + age | firm + year", data).fit(k=0.3)
    assert fit.params["age"] == 0 and np.isnan(fit.pvalues["age"])
    assert_allclose(fit.params[X], Dense(data, "firm + year", 0.3).params)


def test_columns_that_differ_by_an_effect_are_dependent():
    data = panel().assign(twin=lambda d: d.x + 1e6 * np.sqrt(d.firm))
    with pytest.warns(rm.RidgeWarning, match="'x', 'twin' are linearly dependent"):
        fit = rm.ridge("y ~ x + twin | firm + year", data).fit(k=0)
    assert_allclose(fit.params.sum(), Dense(data, "firm + year", 0, columns=["x"]).params, 1e-6)


def test_factors_dots_and_dropped_terms():
    data = panel()[["y", "x", "sector", "firm"]]
    model = rm.ridge("y ~ . - 1 | firm", data)
    assert model.exog_names == ["x", "sector[T.b]"]
    smaller = model.drop("sector")
    assert smaller.formula == "y ~ . - 1 - sector | firm"
    assert_allclose(smaller.fit(k=0).params, Dense(data, "firm", 0, columns=["x"]).params)


def test_discard_holds_a_column_at_its_overall_mean():
    data = panel()
    fit = rm.ridge("y ~ x + z | firm + year", data).fit(k=0.3)
    expected = fit.predict(data.assign(z=data.z.mean()))
    assert_allclose(fit.predict(discard="z"), expected)
    assert_allclose(fit.predict(data.drop(columns="z"), discard="z"), expected)


def test_a_missing_level_drops_the_row_and_predicts_nan():
    data = panel().astype({"firm": "Int64"})
    data.loc[100, "firm"] = pd.NA
    fit = rm.ridge("y ~ x | firm", data).fit(k=0.1)
    assert "1 row was dropped for missing values in 'firm'" in fit.summary().as_text()
    assert list(np.flatnonzero(fit.predict(data).isna())) == [100]


def test_long_identifiers_stay_apart():
    data = panel().assign(firm=lambda d: d.firm + 10**17)
    assert len(rm.ridge("y ~ x | firm", data).fit(k=0).fixef()["firm"]) == 40


def test_a_saved_fit_keeps_its_effects():
    data = with_singletons()
    fit = rm.ridge("y ~ x + z | firm + sector^year", data, weights="w").fit(k=0.3)
    back = pickle.loads(pickle.dumps(fit))
    assert back.summary().as_text() == fit.summary().as_text()
    assert_allclose(back.predict(data.head(9)), fit.predict(data.head(9)))
    assert_allclose(back.leverage, fit.leverage)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ x | frim", {}, "no column 'frim' to absorb.*Did you mean 'firm'"),
        ("y ~ x | log(firm)", {}, r"'log\(firm\)' is not a column"),
        ("y ~ x | firm[x]", {}, "is not a column"),
        ("y ~ x | ", {}, "Cannot read the effects"),
        ("y ~ x | firm * year", {}, "Cannot read the effects"),
        ("y ~ x | firm | year", {}, r"more than one '\|'"),
        ("y ~ 1 | firm", {}, "no regressor"),
        ("y ~ x | y", {}, "also among the effects"),
        ("y ~ x | z", {}, "'z' leave no variation"),
        ("year ~ x | sector^firm^w", {"singletons": "keep"}, "no variation in the response"),
        ("y ~ I(firm + 1) | firm", {}, "no variation in any regressor"),
        ("y ~ u | firm | x ~ z", {}, "instruments are not supported"),
        ("y ~ u | x ~ z", {}, "instruments are not supported"),
        ("y ~ u + [x ~ z]", {}, "instruments are not supported"),
        ("y ~ x | firm", {"robust": "huber"}, "robust is not supported with absorbed"),
        ("y ~ x | firm", {"penalize_intercept": True}, "does not go with absorbed"),
        ("y ~ x | firm", {"singletons": "no"}, "singletons option"),
    ],
)
def test_bad_input_is_named(formula, options, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge(formula, panel(), **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"firm": 99}, "'firm' has the level '99'"), ({"year": 2007}, "No chain of fitted rows")],
)
def test_rows_that_cannot_be_predicted_are_named(change, message):
    data = panel(split=True)
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ x | firm + year", data).fit(k=0).predict(data.head(1).assign(**change))


def test_new_rows_take_the_weights_column():
    data = panel()
    fit = rm.ridge("y ~ x", data, weights="w").fit(k=0.1)
    mean = fit.get_prediction(data).se_mean
    assert_allclose(fit.get_prediction(data).se_obs, np.sqrt(mean**2 + fit.scale / data.w))
    assert_allclose(fit.get_prediction(data[["x"]]).se_obs, np.sqrt(mean**2 + fit.scale))
