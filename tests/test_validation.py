"""Each scheme of cross-validation against explicit refits."""

import pickle

import brute
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from held_out import KS, assert_equals, by_block, by_label, by_origin, curve, panel, refits
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import model_selection

import ridgemodels as rm

FORMULA = "y ~ a + b + c + d"
KEYS = {"unit": "firm", "time": "year"}
DATA = panel()
MATRIX = pd.DataFrame([[2.0, -1], [-1, 0.5]], ["a", "b"], ["a", "b"])
OPTIONS = {
    "weights, prior and a free column": {
        "weights": "w",
        "prior": {"a": 0.5, "b": -0.1},
        "penalty_factor": {"c": 0, "d": 3},
    },
    "sd": {"scaling": "sd", "weights": "w"},
    "a penalized intercept": {"scaling": "none", "penalize_intercept": True},
    "smooth": {"smooth": {("a", "b", "c", "d"): 2}, "weights": "w"},
    "a matrix": {"penalty_matrix": MATRIX, "prior": {"a": 1}},
}
SCHEMES = {
    "labels": ("firm", by_label(DATA["firm"])),
    "blocks": (rm.folds.blocks(4, gap=1), by_block(DATA["year"], 4, 1)),
    "rolling": (rm.folds.rolling(9, 3, window=10), by_origin(DATA["year"], 9, 3, 10)),
}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("name", OPTIONS)
def test_equals_refits(scheme, name):
    (folds, pairs), options = SCHEMES[scheme], OPTIONS[name]
    cv = rm.ridge(FORMULA, DATA, **KEYS, **options).cross_validate(folds, KS)
    assert_equals(cv, curve(refits(FORMULA, DATA, pairs, **options), options.get("weights")))


@pytest.mark.parametrize(
    ("formula", "options"),
    [("y ~ a + b - 1", {}), ("y ~ a + b + offset(c)", {}), (FORMULA, {"robust": "bisquare"})],
)
def test_equals_refits_of_other_models(formula, options):
    data = DATA.assign(y=DATA["y"] + 30 * (DATA.index == 3), third=DATA["year"] % 3)
    cv = rm.ridge(formula, data, **options).cross_validate("third", KS)
    assert_equals(cv, curve(refits(formula, data, by_label(data["third"]), **options)))


def test_equals_cv_glmnet_at_least_squares():
    # glmnet 4.1-6, cvm and cvsd at lambda = 0 of: cv.glmnet(cbind(value, capital), invest,
    #   weights = year - 1930, foldid = year %% 7 + 1, alpha = 0, lambda = c(1, 0), thresh = 1e-24)
    data = rm.datasets.load("grunfeld")
    model = rm.ridge("invest ~ value + capital", data, weights=data["year"] - 1930)
    table = model.cross_validate(data["year"] % 7, [0]).table
    assert_allclose(table.iloc[0], [9868.48886015, 1358.77129875], rtol=1e-9)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
def test_moments_score_as_rows_do_on_awkward_designs(seed):
    rng, data = np.random.default_rng(seed), DATA.copy()
    data["b"] = data["a"] + 10.0 ** rng.integers(-5, 1) * data["b"]
    data["c"] = 10.0 ** rng.integers(-4, 5) * (data["c"] + 10.0 ** rng.integers(0, 6))
    data["d"] = data["d"].where(data["year"] > rng.integers(1995, 2011), rng.integers(2))
    data.loc[rng.choice(data.index), "a"] *= 10.0 ** rng.integers(0, 6)
    options = {
        "scaling": str(rng.choice(["correlation", "sd", "none"])),
        "penalty_factor": {"c": rng.integers(3)},
        "prior": {"b": rng.normal()},
    }
    formula = FORMULA + rng.choice(["", " - 1", " | firm", " + I(2 * a)"])
    folds = [6, rm.folds.blocks(4, 1), rm.folds.rolling(4, 1, 5)][rng.integers(3)]
    cv = rm.ridge(formula, data, weights="w", **KEYS, **options).cross_validate(folds, KS)
    squares = cv.predictions(KS).sub(data["y"], axis=0).dropna() ** 2
    expected = np.average(squares, axis=0, weights=data["w"][squares.index])
    assert_allclose(cv.table["mse"], expected, rtol=1e-6)


def dense_folds(data, pairs, ks=KS, **options):
    x, y = data[list("abcd")].to_numpy(), data["y"].to_numpy()
    for train, held in pairs:
        fits = [brute.ridge(x[train], y[train], k, w=data["w"][train], **options) for k in ks]
        yield data[held], np.transpose([fit.params[0] + x[held] @ fit.params[1:] for fit in fits])


def folds_of(scheme, data=DATA):
    """At k = ∞ a forecast is the mean of the other folds, which tells the folds apart."""
    means = rm.ridge(FORMULA, data).cross_validate(scheme).predictions(np.inf)
    return pd.factorize(means.round(9))[0]


def test_random_folds_are_even_seeded_and_equal_to_refits():
    labels = folds_of(rm.folds.kfold(7, seed=3))
    assert np.ptp(np.bincount(labels)) <= 1 and labels.max() == 6
    assert (labels != folds_of(rm.folds.kfold(7, seed=4))).any()
    cv = rm.ridge(FORMULA, DATA, weights="w").cross_validate(7, KS, seed=3)
    assert_equals(cv, curve(dense_folds(DATA, by_label(labels)), "w"))


def test_groups_stay_whole():
    labels = folds_of(rm.folds.kfold(3, groups="firm"))
    assert pd.crosstab(DATA["firm"].to_numpy(), labels).gt(0).sum().tolist() == [2, 2, 2]
    assert_array_equal(labels, folds_of(rm.folds.kfold(3, groups=DATA["firm"].to_numpy())))


@pytest.mark.parametrize("collinear", [False, True])
def test_many_rows_in_one_pass(collinear):
    data = panel(5000, 12)
    labels = data["year"] % 3
    data["d"] = data["d"].where(labels > 0, 1.5)  # constant in one fold
    if collinear:
        data["c"] = data["a"] + 1e-3 * data["c"]
    model = rm.ridge(FORMULA, data, weights="w")
    expected = curve(refits(FORMULA, data, by_label(labels), weights="w"), "w")
    assert_allclose(model.cross_validate(labels, KS).table.T, expected[:2], rtol=1e-7)


@pytest.mark.parametrize(
    "splitter",
    [
        model_selection.KFold(4, shuffle=True, random_state=1),
        model_selection.TimeSeriesSplit(3, gap=2),
        model_selection.PredefinedSplit(np.arange(len(DATA)) % 4 - 1),
    ],
    ids=lambda splitter: type(splitter).__name__,
)
def test_splitters(splitter):
    rows = np.arange(len(DATA))
    pairs = [(np.isin(rows, train), np.isin(rows, held)) for train, held in splitter.split(DATA)]
    cv = rm.ridge(FORMULA, DATA, weights="w").cross_validate(splitter, KS)
    assert_equals(cv, curve(dense_folds(DATA, pairs), "w"))


def test_repeated_folds_have_a_curve_and_no_one_prediction():
    splitter, rows = model_selection.RepeatedKFold(n_splits=3, random_state=0), np.arange(len(DATA))
    pairs = [(np.isin(rows, train), np.isin(rows, held)) for train, held in splitter.split(DATA)]
    cv = rm.ridge(FORMULA, DATA, weights="w").cross_validate(splitter, KS)
    assert_allclose(cv.table.T, curve(dense_folds(DATA, pairs), "w")[:2])
    with pytest.raises(rm.RidgeError, match="more than once"):
        cv.predictions()


def test_a_group_splitter_takes_the_unit():
    model = rm.ridge(FORMULA, DATA, **KEYS)
    ours = model.cross_validate(model_selection.LeaveOneGroupOut(), KS)
    assert_allclose(ours.table, model.cross_validate("firm", KS).table)


def test_wide_data():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.standard_normal((24, 60))).add_prefix("x")
    data["y"] = data.iloc[:, :30].sum(axis=1)
    labels = np.arange(24) % 3
    cv = rm.ridge("y ~ .", data).cross_validate(labels, KS)
    assert_equals(cv, curve(refits("y ~ .", data, by_label(labels))))


def test_nearly_dependent_columns_keep_their_digits():
    data = rm.datasets.load("longley").rename(columns={"employed": "y"})
    labels = np.arange(16) % 8
    cv = rm.ridge("y ~ .", data).cross_validate(labels, KS)
    assert_equals(cv, curve(refits("y ~ .", data, by_label(labels))), rtol=1e-9)


def within(data):
    dummies = pd.get_dummies(data[["firm", "year"]].astype(str)).to_numpy(float)
    root, values = np.sqrt(data[["w"]].to_numpy()), data[list("abcdy")]
    return values - dummies @ np.linalg.lstsq(dummies * root, values * root, rcond=None)[0]


def test_effects_are_absorbed_once():
    less, labels = within(DATA).assign(w=DATA["w"]), np.arange(len(DATA)) % 5
    options = {"weights": "w", "prior": {"a": 1}, "penalty_factor": {"b": 0}}
    cvm, cvsd, predicted = curve(refits(FORMULA + " - 1", less, by_label(labels), **options), "w")
    cv = rm.ridge(FORMULA + " | firm + year", DATA, **options).cross_validate(labels, KS)
    assert_equals(cv, (cvm, cvsd, predicted.add(DATA["y"] - less["y"], axis=0)))
    assert "once, from all rows" in str(cv.summary())


@pytest.mark.parametrize("effects", ["firm", "firm + parity"])
def test_each_window_has_its_own_effects(effects):
    data, formula = DATA.assign(parity=DATA["year"] % 2), f"{FORMULA} | {effects}"
    options = {"weights": "w", "scaling": "sd", "prior": {"a": 1}}
    cv = rm.ridge(formula, data, **KEYS, **options).cross_validate(rm.folds.rolling(10, 1, 8), KS)
    pairs = by_origin(data["year"], 10, 1, 8)
    assert_equals(cv, curve(refits(formula, data, pairs, **options), "w"))


def test_a_new_level_is_left_out_and_counted():
    data = DATA[(DATA["firm"] != "f0") | (DATA["year"] >= 2010)]
    late = data.index[data["firm"] == "f0"]
    for singletons, count in [("drop", 2), ("keep", 1)]:
        model = rm.ridge(FORMULA + " | firm", data, **KEYS, singletons=singletons)
        with pytest.warns(rm.RidgeWarning, match=f"leaves out {count} held-out row"):
            cv = model.cross_validate(rm.folds.rolling(8), [0.1])
        predicted = cv.predictions(0.1)
        assert predicted[late].isna().tolist() == [at < count for at in range(len(late))]
        assert_allclose(cv.table["mse"], ((data["y"] - predicted) ** 2).mean())


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ a + lag(y, 1:2) + b", {"weights": "w", "penalty_factor": {"b": 0}}),
        ("y ~ lag(a, 0:3)", {"smooth": {"lag(a, 0:3)": 1}}),
        (FORMULA + " | firm", {"weights": "w"}),
        (FORMULA, {"robust": "huber"}),
    ],
)
def test_a_later_row_never_changes_an_earlier_forecast(formula, options):
    changed, last = DATA.copy(), DATA["year"] == 2013
    changed.loc[last, ["a", "b", "w"]] *= 50
    changed.loc[DATA["year"] >= 2012, "y"] += 1e3  # a forecast does not see its own response either
    forecasts = []
    for data in (DATA, changed):
        model = rm.ridge(formula, data, **KEYS, **options)
        start = 13 - len(set(data["year"]) - set(data["year"][model.weights.index])) - 3
        forecasts.append(model.cross_validate(rm.folds.rolling(start)).predictions(KS).dropna())
    before, after = (each[DATA["year"][each.index] < 2013] for each in forecasts)
    assert len(before) > 8
    assert_array_equal(before, after)
    assert not np.allclose(*forecasts)


@settings(max_examples=2, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_with_keys_the_order_of_rows_does_not_matter(seed):
    data = panel(seed=seed)
    models = [rm.ridge(FORMULA, d, **KEYS) for d in (data, data.sample(frac=1, random_state=seed))]
    schemes = [5, rm.folds.kfold(3, "firm"), rm.folds.blocks(3), rm.folds.rolling(10)]
    for folds in [*schemes, model_selection.TimeSeriesSplit(2)]:
        first, second = (model.cross_validate(folds, KS) for model in models)
        assert_allclose(first.table, second.table, rtol=1e-9)
        assert_allclose([first.k_min, first.k_1se], [second.k_min, second.k_1se], rtol=1e-6)


@pytest.mark.parametrize("effects", ["", " | year"])
def test_many_small_groups_hold_the_scaling(effects):
    data = panel(210, 3).iloc[:-1].assign(year=lambda d: d["year"] % 2)
    data.loc[:10, "firm"] = "f0"  # more rows than columns
    options = {"weights": "w", "prior": {"a": 1}, "penalty_factor": {"b": 0}}
    cv = rm.ridge(FORMULA + effects, data, **options).cross_validate("firm", KS)
    assert "closed form" in str(cv.summary())

    z, y, w = np.c_[np.ones(len(data)), data[list("abcd")]], data["y"].to_numpy(), data["w"].values
    if effects:
        dummies = pd.get_dummies(data["year"]).to_numpy(float)
        hat = dummies @ np.linalg.solve(dummies.T * w @ dummies, dummies.T * w)
        z, y = (z - hat @ z)[:, 1:], y - hat @ y
    spread = w @ (z - np.average(z, axis=0, weights=w)) ** 2
    penalty, prior = np.diag(spread * [0, 1, 0, 1, 1][-len(spread) :]), np.eye(len(spread))[-4]
    folds = []
    for train, held in by_label(data["firm"].to_numpy(str)):
        zw = z[train].T * w[train]
        fits = [
            np.linalg.solve(zw @ z[train] + k * penalty, zw @ y[train] + k * penalty @ prior)
            for k in KS
        ]
        level = (data["y"].to_numpy() - y)[held, None]
        folds.append((data[held], level + z[held] @ np.transpose(fits)))
    assert_equals(cv, curve(folds, "w"))


def test_the_closed_form_on_wide_data():
    rng = np.random.default_rng(2)
    x, labels = rng.standard_normal((210, 230)), np.arange(210) % 202
    y, ks = x[:, :50].sum(axis=1), [0.0, 1e-6, 20.0]
    cv = rm.RidgeModel.from_arrays(y, x, scaling="none").cross_validate(labels, ks)
    predicted = cv.predictions(ks)
    for held in (labels == 0, labels == 100):
        refit = rm.RidgeModel.from_arrays(y[~held], x[~held], scaling="none")
        assert_allclose(predicted[held], refit.trace(ks).predict(x[held]), rtol=1e-7)
    assert_allclose(cv.table["mse"], np.mean(predicted.sub(y, axis=0) ** 2, axis=0))


def test_leaving_out_each_of_many_rows_is_loocv():
    model = rm.ridge(FORMULA, panel(20, 14))
    cv, res = model.cross_validate(model.nobs, [0.3]), model.fit(k=0.3)
    assert_allclose(cv.table["mse"], res.press / model.nobs)
    assert_allclose(cv.k_min, model.fit(k="loocv").k, rtol=1e-8)


@pytest.mark.parametrize(("data", "folds"), [(DATA, "year"), (panel(210, 4), "firm")])
def test_k_min_and_k_1se_lie_off_the_grid(data, folds):
    model = rm.ridge(FORMULA, data)
    cv = model.cross_validate(folds, [5.0])
    around = [cv.k_min, cv.k_min * 0.9999, cv.k_min * 1.0001, cv.k_1se, *np.geomspace(1e-6, 1e4)]
    table = model.cross_validate(folds, around).table
    assert table["mse"].argmin() == 0
    ceiling = table.iloc[0].sum()
    assert_allclose(table["mse"].iloc[3], ceiling, rtol=1e-10)
    assert (table["mse"][table.index > cv.k_1se] > ceiling).all()


def test_on_dask():
    dd = pytest.importorskip("dask.dataframe")
    data = DATA.assign(a=DATA["a"].mask(DATA.index < 5))
    lazy = dd.from_pandas(data, npartitions=2)
    for formula, folds in [(FORMULA, "year"), (FORMULA + " | firm", rm.folds.kfold(3, "firm"))]:
        ours, memory = (
            rm.ridge(formula, table, weights="w").cross_validate(folds, KS)
            for table in (lazy, data)
        )
        assert_allclose(ours.table, memory.table)
        assert_allclose(ours.predictions(0.7).compute().dropna(), memory.predictions(0.7))

    model = rm.ridge(FORMULA, lazy, weights="w")
    cv = model.cross_validate(4, KS)
    cv = pickle.loads(pickle.dumps(cv))
    trace = model.trace(KS)
    pd.testing.assert_frame_equal(trace.predict(lazy).compute(), trace.predict(data))
    labels = pd.factorize(cv.predictions(np.inf).compute().dropna().round(9))[0]
    assert labels.max() == 3
    assert_allclose(cv.table.T, curve(dense_folds(data.dropna(), by_label(labels)), "w")[:2])
    with pytest.raises(rm.RidgeError, match="blocks is not supported on Dask"):
        model.cross_validate(rm.folds.blocks())


def test_a_splitter_gets_the_rows_in_the_tables_order():
    splitter = model_selection.KFold(4, shuffle=True, random_state=0)
    keyed, plain = rm.ridge(FORMULA, DATA, **KEYS), rm.ridge(FORMULA, DATA)
    assert_allclose(
        keyed.cross_validate(splitter, KS).table, plain.cross_validate(splitter, KS).table
    )


def test_positions_refer_to_the_whole_table():
    data = DATA.assign(a=DATA["a"].where(np.arange(len(DATA)) % 11 > 0))
    labels = (data["year"] % 3).to_numpy()
    expected = curve(refits(FORMULA, data.dropna(), by_label(labels[data["a"].notna()])))
    splitter, model = model_selection.PredefinedSplit(labels), rm.ridge(FORMULA, data)
    for folds in (splitter, splitter.split(), list(splitter.split()), by_label(labels)):
        assert_equals(model.cross_validate(folds, KS), expected)
    with pytest.raises(rm.RidgeError, match="of positions among"):
        model.cross_validate([([0, 1, 2], [len(data)])])


def test_a_seed_is_harmless_where_nothing_else_is_drawn():
    model = rm.ridge(FORMULA, DATA)
    for folds in ("firm", rm.folds.blocks(3), rm.folds.kfold(3, seed=1), model_selection.KFold(3)):
        assert model.cross_validate(folds, seed=1).k_min == model.cross_validate(folds).k_min


@pytest.mark.parametrize(("order", "scaling"), [(1, "correlation"), (3, "sd"), (3, "none")])
def test_smooth_lags_by_rolling_origin(order, scaling, monkeypatch):
    rng = np.random.default_rng(order)
    x = np.convolve(rng.standard_normal(130), 0.8 ** np.arange(9))[:130]
    data = pd.DataFrame({"x": x, "t": np.arange(130), "y": np.roll(x, 2) + rng.normal(size=130)})
    options = {"time": "t", "smooth": {"lag(x, 0:24)": order}, "scaling": scaling}
    model = rm.ridge("y ~ lag(x, 0:24) + t", data, **options)
    with monkeypatch.context() as patch:  # no training set is decomposed on its own
        patch.delattr("ridgemodels.fitting.validating.training.Problem")
        cv = model.cross_validate(rm.folds.rolling(100), KS)
    pairs = [(data["t"] < t, data["t"] == t) for t in range(124, 130)]
    assert_equals(cv, curve(refits("y ~ lag(x, 0:24) + t", data, pairs, **options)))


def test_listed_folds_whose_rows_are_all_dropped_are_skipped():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(40, 3)), columns=["y", "a", "b"])
    labels = np.arange(40) % 5
    data.loc[labels == 0, "a"] = np.nan
    model = rm.ridge("y ~ a + b", data)
    pairs = [(np.flatnonzero(labels != at), np.flatnonzero(labels == at)) for at in range(5)]
    errors = []
    for train, held in pairs[1:]:
        res = rm.ridge("y ~ a + b", data.iloc[train]).fit(k=0.3)
        errors.append((data.y.iloc[held] - res.predict(data.iloc[held])) ** 2)
    untrained = (pairs[0][1], pairs[1][1])
    for folds in (pairs, [untrained, *pairs], model_selection.PredefinedSplit(labels)):
        assert_allclose(model.cross_validate(folds, k=0.3).table.mse, np.mean(errors))
    with pytest.raises(rm.RidgeError, match="must train on some rows and hold out others"):
        model.cross_validate(pairs[:1])


@pytest.mark.parametrize("lazy", [False, True])
def test_folds_that_split_the_short_levels_of_an_effect_warn(lazy):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(90, 3)), columns=["y", "a", "b"])
    data = data.assign(y=data.y + data.a, firm=np.arange(90) // 3)
    model = rm.ridge("y ~ a + b | firm", dd.from_pandas(data, 2) if lazy else data)
    with pytest.warns(rm.RidgeWarning, match="split the levels of 'firm'"):
        model.fit(k=rm.folds.kfold(5))
    assert "split the" not in model.cross_validate(rm.folds.kfold(5, "firm")).summary().as_text()
