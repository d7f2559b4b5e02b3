"""`penalty_matrix`, `smooth` and `onehot`, against dense brute force and mgcv."""

import pickle
from types import SimpleNamespace

import brute
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import collinear, reference

import ridgemodels as rm
from ridgemodels import estimators

NAMES = ["x1", "x2", "x3", "x4", "x5", "x6"]
BLOCK = ["x5", "x2", "x3", "x4"]  # neither together nor in the formula's order
AT = [NAMES.index(name) for name in BLOCK]
FORMULA = "y ~ " + " + ".join(NAMES)
PRIOR = {"x1": 0.2, "x2": -0.1, "x3": 0.3}
K = 0.3


def differences(size, order):
    root = np.diff(np.eye(size), order, axis=0)
    return root.T @ root


def labelled(matrix, names=BLOCK):
    return pd.DataFrame(matrix, names, names)


def table(n=48):
    rng = np.random.default_rng(1)
    return collinear(n, 6).assign(w=rng.uniform(0.5, 2, n), g=np.arange(n) % 8)


ROOT = np.random.default_rng(2).normal(size=(4, 4)) * [30, 1, 50, 8]
STRUCTURES = {
    "full": {"penalty_matrix": labelled(ROOT.T @ ROOT)},
    "singular": {"penalty_matrix": labelled(ROOT[:2].T @ ROOT[:2])},
    "separate": {
        "penalty_matrix": labelled(np.diag([0, 900.0, 40, 40]) + np.pad([[9, 9]] * 2, (2, 0)))
    },
    "smooth": {"smooth": {tuple(BLOCK): 2}},
}
SETTINGS = {
    "plain": {},
    "weights and prior": {"weights": "w", "prior": PRIOR, "scaling": "sd"},
    "factors": {"penalty_factor": {"x1": 0, "x6": 3} | dict.fromkeys(BLOCK, 2), "scaling": "none"},
    "absorbed": {"weights": "w", "prior": PRIOR},
}


def written_out(data, options, absorbed=False):
    """Return X, y, the penalty at k = 1 in the data's units, and the rest for `brute.penalized`."""
    x, y = data[NAMES].to_numpy(), data["y"].to_numpy()
    w = data["w"].to_numpy() if "weights" in options else np.ones(len(y))
    free = pd.get_dummies(data["g"]).to_numpy(float) if absorbed else np.ones((len(y), 1))
    squares = w @ (x - free @ (free.T * w @ x / (w @ free)[:, None])) ** 2
    own = {"correlation": squares, "sd": squares / (len(y) - 1), "none": squares**0}
    own = own[options.get("scaling", "correlation")]
    penalty = np.diag(own)
    if "smooth" in options:
        penalty[np.ix_(AT, AT)] = own[AT].mean() * differences(4, 2)
    else:
        penalty[np.ix_(AT, AT)] = options["penalty_matrix"]
    penalty *= [options.get("penalty_factor", {}).get(name, 1) for name in NAMES]
    prior = [options.get("prior", {}).get(name, 0.0) for name in NAMES]
    return x, y, penalty, {"w": w, "prior": np.array(prior), "free": free}, squares


@pytest.fixture(
    scope="module",
    params=[
        ("full", "weights and prior"),
        ("singular", "absorbed"),
        ("separate", "plain"),
        ("smooth", "weights and prior"),
        ("smooth", "factors"),
        ("smooth", "absorbed"),
    ],
    ids=lambda names: ", ".join(names),
)
def case(request):
    structure, setting = request.param
    data, options, absorbed = (
        table(),
        STRUCTURES[structure] | SETTINGS[setting],
        setting == "absorbed",
    )
    x, y, penalty, rest, squares = written_out(data, options, absorbed)
    return SimpleNamespace(
        data=data,
        options=options,
        absorbed=absorbed,
        model=rm.ridge(FORMULA + " | g" * absorbed, data, **options),
        penalty=penalty,
        squares=squares,
        shown=slice(8 if absorbed else 0, None),
        dense=lambda k: brute.penalized(x, y, k * penalty, **rest),
        x=x,
        y=y,
        **rest,
    )


def test_a_fit_and_its_statistics(case):
    res, dense = case.model.fit(k=K), case.dense(K)
    assert_allclose(res.params, dense.params[case.shown], rtol=1e-8)
    assert_allclose(res.resid, dense.resid, atol=1e-9)
    assert_allclose(res.leverage, np.diag(dense.hat), atol=1e-10)
    assert res.edf == pytest.approx(np.trace(dense.hat))
    assert res.press == pytest.approx(case.w @ (dense.resid / (1 - np.diag(dense.hat))) ** 2)
    away = dense.params[-6:] - case.prior
    assert res.squared_length == pytest.approx(away @ case.penalty @ away)
    assert res.variance == pytest.approx(
        dense.sigma2 * np.sum(dense.unit_cov[-6:, -6:] * case.penalty)
    )
    assert_allclose(res.vif, np.diag(dense.unit_cov)[-6:] * case.squares, rtol=1e-8)
    assert_allclose(res.predict(case.data), case.y - dense.resid, atol=1e-9)


def test_covariances(case):
    dense, members = case.dense(K), np.eye(12)[np.arange(48) // 4]
    scores = dense.linear * dense.noise
    roots = {"HC0": scores, "HC3": scores / (1 - dense.ols_leverage), "cluster": scores @ members}
    expected = {name: root @ root.T for name, root in roots.items()}
    expected |= {
        "nonrobust": dense.sigma2 * dense.unit_cov,
        "posterior": dense.sigma2 * dense.inverse,
    }
    for name, matrix in expected.items():
        keywords = (
            {"groups": np.arange(48) // 4, "use_correction": False} if name == "cluster" else None
        )
        res, matrix = (
            case.model.fit(K, cov_type=name, cov_kwds=keywords),
            matrix[case.shown, case.shown],
        )
        assert_allclose(res.cov_params(), matrix, rtol=1e-7, atol=1e-13, err_msg=name)
        assert_allclose(res.bse**2, np.diag(matrix), rtol=1e-7, err_msg=name)
        assert res.t_test("x2 + x3 = 0").sd ** 2 == pytest.approx(matrix[-5:-3, -5:-3].sum())


def test_the_trace_and_the_diagnostics(case):
    trace = case.model.trace([0, K, 5])
    for k in trace.k:
        dense = case.dense(k)
        assert_allclose(trace.params.loc[k], dense.params[case.shown], rtol=1e-7)
        assert_allclose(trace.vif.loc[k], np.diag(dense.unit_cov)[-6:] * case.squares, rtol=1e-7)
    found, shrunk = case.model.diagnostics(), np.diag(case.penalty) > 0
    assert_allclose(found.vif, trace.vif.loc[0][shrunk])
    assert_allclose(found.variance_proportions.sum(), 1)
    target = trace.vif.loc[K][shrunk].max()
    assert case.model.k_for(max_vif=target) == pytest.approx(K)


def test_a_bound_is_on_the_root_of_the_penalty(case):
    res, dense = case.model.fit(k=K), case.dense(K)
    values, vectors = np.linalg.eigh(case.penalty)
    root = vectors * np.sqrt(np.maximum(values, 0))
    bias = 2.5 * np.linalg.norm(K * dense.inverse[case.shown, -6:] @ root, axis=1)
    half, t = res.conf_int(bound=2.5)[1] - res.params, stats.t(res.df_resid)
    assert_allclose(t.cdf((half - bias) / res.bse) - t.cdf((-half - bias) / res.bse), 0.95)


def test_restrictions(case):
    dense, rows, target = case.dense(K), np.zeros((2, 6 + case.free.shape[1])), np.array([0.5, 0])
    rows[0, -5:-1], rows[1, [-6, -4]] = 1, [1, -1]
    for variance in (None, 0.001):
        spread = rows @ dense.inverse @ rows.T + (variance or 0) / dense.sigma2 * np.eye(2)
        gain = dense.inverse @ rows.T @ np.linalg.inv(spread)
        kept = np.eye(len(gain)) - gain @ rows
        covariance = dense.sigma2 * kept @ dense.unit_cov @ kept.T + (variance or 0) * gain @ gain.T
        res = case.model.fit(
            K, restrictions="x2 + x3 + x4 + x5 = 0.5, x1 = x3", restriction_cov=variance
        )
        assert_allclose(res.params, (kept @ dense.params + gain @ target)[case.shown], rtol=1e-7)
        assert_allclose(res.bse**2, np.diag(covariance)[case.shown], rtol=1e-7)


@pytest.mark.filterwarnings("ignore:The rule")
def test_rules_and_estimators_are_those_of_the_columns_rotated_by_hand(case):
    values, vectors = np.linalg.eigh(case.penalty)
    null = values < 1e-11 * values[-1]
    turn = vectors / np.sqrt(np.where(null, 1, values))
    data = case.data.assign(**dict(zip(NAMES, (case.x @ turn).T, strict=True)))
    prior = dict(zip(NAMES, np.linalg.solve(turn, case.prior) * ~null, strict=True))
    rotated = rm.ridge(
        case.model.formula,
        data,
        scaling="none",
        weights=case.w,
        prior=prior,
        penalty_factor=dict(zip(NAMES, 1.0 - null, strict=True)),
    )
    by_vif = ["hkb_iterated", "dorugade_kashid"]  # which look at the user's own columns
    ours, theirs = (m.k_table().drop(index=by_vif, columns="source") for m in (case.model, rotated))
    assert_allclose(ours, theirs, rtol=1e-6)
    others = (estimators.Liu(0.5), estimators.PrincipalComponents(2), estimators.Stein(0.8))
    for how in [{"k": "generalized"}, {"k": {2: 0.1}}, *({"estimator": e} for e in others)]:
        assert_allclose(
            case.model.fit(**how).params[-6:], turn @ rotated.fit(**how).params[-6:], rtol=1e-6
        )


@pytest.mark.parametrize("how", [{"k": K}, {"estimator": estimators.Liu(0.5)}], ids=["k", "Liu"])
def test_the_bootstrap_equals_explicit_refits(case, how):
    indices = np.random.default_rng(0).integers(48, size=(2, 48))
    boot = case.model.fit(**how).bootstrap(indices=indices)
    for rows, found in zip(indices, boot.params.to_numpy(), strict=True):
        refit = rm.ridge(case.model.formula, case.data.iloc[rows], **case.options).fit(**how)
        assert_allclose(found, refit.params, rtol=1e-6)


@pytest.mark.parametrize("structure", ["singular", "smooth"])
def test_reselection_dask_and_pickles(structure):
    data, options = table(), STRUCTURES[structure] | SETTINGS["weights and prior"]
    res = rm.ridge(FORMULA, data, **options).fit("reml", cov_type="HC1")
    lazy = rm.ridge(FORMULA, dd.from_pandas(data, 3), **options).fit("reml", cov_type="HC1")
    assert_allclose(lazy.tidy(), res.tidy(), rtol=1e-7)
    opened = pickle.loads(pickle.dumps(res))
    assert opened.summary().as_text() == res.summary().as_text()
    assert_allclose(opened.model.drop("x6").fit(K).params, res.model.drop("x6").fit(K).params)
    indices = np.random.default_rng(0).integers(48, size=(2, 48))
    boot = res.model.fit("hk").bootstrap(indices=indices, reselect=True)
    refits = [rm.ridge(FORMULA, data.iloc[rows], **options).fit("hk").params for rows in indices]
    assert_allclose(boot.params, refits, rtol=1e-6)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_wide_data(structure):
    data = table(6)
    x, y, penalty, rest, _ = written_out(data, STRUCTURES[structure])
    dense = brute.penalized(x, y, K * penalty, **rest)
    res = rm.ridge(FORMULA, data, **STRUCTURES[structure]).fit(K, cov_type="posterior")
    assert_allclose(res.params, dense.params, rtol=1e-7)
    assert_allclose(res.bse**2, res.scale * np.diag(dense.inverse), rtol=1e-7)


@pytest.mark.parametrize("how", ["smooth", "penalty_matrix"])
def test_smooth_lags_with_reml_equal_mgcv(how):
    expected, term = reference("mgcv")["macrodata"], "lag(tbilrate, 0:12)"
    names = [f"lag(tbilrate, {lag})" for lag in range(13)]
    options = {"smooth": {term: 2}, "scaling": "none"}
    if how == "penalty_matrix":
        options = {"penalty_matrix": labelled(differences(13, 2), names)}
    res = rm.ridge(f"infl ~ {term}", rm.datasets.load("macro"), **options).fit(
        "reml", cov_type="posterior"
    )
    assert res.k == pytest.approx(expected["k"], rel=1e-5)  # mgcv stops its search sooner
    assert res.edf == pytest.approx(expected["edf"], rel=1e-6)
    assert_allclose(res.params, expected["params"], atol=1e-6)
    unit = res.bse / np.sqrt(res.scale)
    assert_allclose(unit * np.sqrt(expected["sigma2"]), expected["posterior_se"], rtol=1e-5)


def test_hollands_theorem_1_with_a_full_prior_covariance():
    """The posterior by conditioning the joint normal of β and y, which inverts no Σ."""
    data, names = table(20), ["Intercept", *NAMES]
    rng = np.random.default_rng(0)
    root, mean = rng.normal(size=(7, 9)) / 10, rng.normal(size=7) / 10
    sigma2, prior = rm.ridge(FORMULA, data, weights="w").canonical.sigma2, root @ root.T
    z = np.column_stack([np.ones(20), data[NAMES]])
    gain = prior @ z.T @ np.linalg.inv(z @ prior @ z.T + np.diag(sigma2 / data["w"]))
    res = rm.ridge(
        FORMULA,
        data,
        weights="w",
        penalize_intercept=True,
        prior=dict(zip(names, mean, strict=True)),
        penalty_matrix=labelled(sigma2 * np.linalg.inv(prior), names),
    ).fit(k=1, cov_type="posterior")
    assert_allclose(res.params, mean + gain @ (data["y"] - z @ mean), rtol=1e-8)
    assert_allclose(res.cov_params(), prior - gain @ z @ prior, rtol=1e-7)


def test_an_infinite_k_leaves_a_polynomial_in_the_lags():
    data = table()
    res = rm.ridge("y ~ x5 + x2 + x3 + x4", data, smooth={tuple(BLOCK): 2}).fit(k=np.inf)
    line = np.vander(np.arange(4), 2)
    almon = rm.RidgeModel.from_arrays(data["y"], data[BLOCK].to_numpy() @ line).fit(k=0)
    assert_allclose(res.params[1:], line @ almon.params[1:])
    assert res.edf == 3


def test_a_matrix_is_read_by_its_labels_in_every_constructor():
    data, matrix = table()[[*NAMES, "y"]], STRUCTURES["full"]["penalty_matrix"]
    expected = rm.ridge(FORMULA, data, penalty_matrix=matrix).fit(K).params
    shuffled = matrix.iloc[[2, 0, 3, 1], [1, 3, 0, 2]]
    arrays = rm.RidgeModel.from_arrays(data["y"], data[NAMES], penalty_matrix=shuffled)
    shuffled.iloc[0, 0] = 0.0  # the model has its own copy
    assert_allclose(arrays.fit(K).params, expected)
    corr, penalty = data.corr(), np.eye(6)
    penalty[np.ix_(AT, AT)] = matrix / 1000
    res = rm.RidgeModel.from_correlation(corr, "y", 48, penalty_matrix=matrix / 1000).fit(K)
    assert_allclose(res.params, np.linalg.solve(corr.iloc[:6, :6] + K * penalty, corr.iloc[:6, 6]))


@pytest.mark.parametrize("scaling", ["correlation", "none"])
@pytest.mark.parametrize("term", ["onehot(h)", "onehot(h) + onehot(h):x2"])
def test_relabelling_onehots_levels_changes_no_fitted_value(term, scaling):
    data = table().assign(h=np.repeat(list("abcde"), [3, 9, 9, 12, 15]))
    data["y"] += data["h"].map(ord)
    other = data.assign(h=data["h"].map(dict(zip("abcde", "qzamb", strict=True))))
    a, b = (rm.ridge(f"y ~ x1 + {term}", d, scaling=scaling) for d in (data, other))
    for k in (K, "gcv", "reml", "kibria_gm"):
        assert_allclose(a.fit(k).fittedvalues, b.fit(k).fittedvalues, rtol=1e-9)


def test_smoothing_every_levels_dummy_leaves_their_level_to_the_intercept():
    data = table()
    res = rm.ridge("y ~ onehot(g)", data, smooth={"onehot(g)": 1}, scaling="none").fit(k=4)
    dummies = np.eye(8)[data["g"]]
    means = np.linalg.solve(dummies.T @ dummies + 4 * differences(8, 1), dummies.T @ data["y"])
    assert_allclose(res.params, [means.mean(), *(means - means.mean())])
    assert np.isfinite(res.tvalues).all()


def test_an_absorbed_column_follows_the_penalty_only_where_that_ties_it_to_others():
    data = table().assign(x3=lambda d: d["g"] * 1e-3)
    with pytest.warns(rm.RidgeWarning, match="absorb 'x3'.*the penalty alone sets it"):
        model = rm.ridge("y ~ x2 + x3 + x4 | g", data, smooth={("x2", "x3", "x4"): 1})
    res = model.fit(K)
    assert res.params["x3"] == pytest.approx(res.params[["x2", "x4"]].mean())
    x = data[["x2", "x3", "x4"]] - data.groupby("g")[["x2", "x3", "x4"]].transform("mean")
    penalty = K * np.mean(np.sum(x**2, axis=0)) * differences(3, 1)
    assert_allclose(res.params, np.linalg.solve(x.T @ x + penalty, x.T @ data["y"]))

    apart = labelled([[2.0, 0, 1], [0, 2, 0], [1, 0, 3]], ["x2", "x3", "x4"])
    with pytest.warns(rm.RidgeWarning, match="absorb 'x3'.*stays at its prior mean"):
        res = rm.ridge("y ~ x2 + x3 + x4 | g", data, penalty_matrix=apart).fit(K)
    assert res.params["x3"] == res.bse["x3"] == 0


def test_the_summary_names_the_penalty():
    def notes(structure):
        return " ".join(
            rm.ridge(FORMULA, table(), **STRUCTURES[structure]).fit(K).summary().as_text().split()
        )

    assert "differences of order 2 in the coefficients of 'x5', 'x2', 'x3', 'x4'" in notes("smooth")
    assert "a penalty matrix for 'x5', 'x2', 'x3', 'x4'" in notes("full")
    assert "Not penalized: 'x5'" in notes("separate")


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("lag(x1, c(0, 1, 4))", "not evenly spaced"),
        ("C(g)", "leaves out the base level"),
        ("onehot(g * g)", "do not run in even steps"),
        ("onehot((g + 5).astype('str'))", "do not run in even steps"),
        ("lag(x1, 0:2):onehot(g > 3)", "from one group of its columns into the next"),
    ],
)
def test_smoothing_columns_that_are_not_even_steps_warns(term, message):
    with pytest.warns(rm.RidgeWarning, match=message):
        rm.ridge(f"y ~ {term}", table(), smooth={term: 1})


def test_variance_proportions_share_out_what_the_penalty_can_shrink():
    data = table()
    model = rm.ridge(FORMULA, data, **STRUCTURES["smooth"])
    fall = model.fit(0).bse ** 2 - model.fit({2: np.inf}).bse ** 2
    whole = model.fit(0).bse ** 2 - model.fit(np.inf).bse ** 2
    assert_allclose(model.diagnostics().variance_proportions.loc[2], (fall / whole)[1:], rtol=1e-6)


def pair(matrix, names=("x1", "x2"), columns=None):
    return {"penalty_matrix": pd.DataFrame(matrix, list(names), list(columns or names))}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalty_matrix": np.eye(6)}, "must be a DataFrame"),
        ({"penalty_matrix": pd.DataFrame()}, "must be a DataFrame"),
        (pair([[1, 0.5], [0.2, 1]]), "not symmetric.*'x1' and 'x2' is 0.5, and 0.2"),
        (pair([[1, 2], [2, 1]]), "indefinite.*eigenvalue is -1"),
        (pair([[1e12, 0], [0, -1e-9]]), "indefinite.*'x2' and 'x2'"),
        (pair([[0, 1], [1, 1]]), "indefinite"),
        (pair([[1, np.nan], [np.nan, 1]]), "missing, infinite or non-numeric"),
        (pair([[1, "a"], ["a", 1]]), "missing, infinite or non-numeric"),
        (pair([[1, 1j], [-1j, 1]]), "complex"),
        (pair(np.eye(2), columns=("x1", "x3")), "mislabelled: see 'x2', 'x3'"),
        (pair(np.eye(2), ("x1", "x1")), "mislabelled: see 'x1'"),
        (pair(np.eye(2), ("x1", "x22")), "penalty_matrix.*'x22'.*'x2'"),
        (pair(np.eye(2), (0, 1)), "penalty_matrix.*'0'"),
        (pair(np.eye(2), ("x1", "C(g)")), "a term with several columns"),
        (pair(np.eye(2), ("Intercept", "x1")), "set penalize_intercept=True"),
        (pair([[2, 1], [1, 2]]) | {"penalty_factor": {"x1": 2}}, "must be the same"),
        (pair(np.eye(2)) | {"smooth": {("x2", "x3"): 1}}, "'x2' is named twice"),
        ({"smooth": "C(g)"}, "must be a dict"),
        ({"smooth": {"C(g)": 1.5}}, "whole number"),
        ({"smooth": {"C(g)": -1}}, "whole number"),
        ({"smooth": {"C(g)": True}}, "whole number"),
        ({"smooth": {"C(g)": 7}}, "at least 8 columns, and it has 7"),
        ({"smooth": {"x1": 1}}, "at least 2 columns"),
        ({"smooth": {"x9": 1}}, "smooth.*'x9'"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ x1 + x2 + x3 + C(g)", table(), **options)


def test_dropping_terms_keeps_the_rest_of_the_penalty():
    data, matrix = table(), STRUCTURES["full"]["penalty_matrix"]
    smaller = rm.ridge(
        FORMULA + " - x2", data, penalty_matrix=matrix.drop(index="x2", columns="x2")
    )
    dropped = rm.ridge(FORMULA, data, penalty_matrix=matrix).drop("x2")
    assert_allclose(dropped.fit(K).params, smaller.fit(K).params)
    with pytest.raises(rm.RidgeError, match="leaves a gap"):
        rm.ridge(FORMULA, data, **STRUCTURES["smooth"]).drop("x2")


def test_a_series_of_priors_goes_by_its_labels(cement):
    data = cement.assign(g=np.resize(list("abc"), 13))
    prior = pd.Series({"g[T.c]": 1.0, "g[T.b]": 5.0})
    model = rm.ridge("y ~ x1 + g", data, prior={"g": prior})
    for each in (model, model.drop("x1"), pickle.loads(pickle.dumps(model)).drop("x1")):
        assert_allclose(each.fit(k=np.inf).params[prior.index], prior)
    factors = rm.ridge("y ~ g", data, penalty_factor={"g": prior - 1}).fit(k=np.inf)
    assert factors.params["g[T.b]"] == 0 != factors.params["g[T.c]"]


def test_a_series_of_priors_may_spell_its_columns_as_a_key_may():
    prior = {"lag(x1,0:1)": pd.Series({"lag(x1,1)": 1.0, "lag(x1,0)": 2.0})}
    res = rm.ridge("y ~ lag(x1, 0:1)", table(), prior=prior).fit(k=np.inf)
    assert_allclose(res.params[["lag(x1, 0)", "lag(x1, 1)"]], [2, 1])


def test_a_series_of_priors_with_other_labels_warns_that_it_goes_in_order():
    data = table().assign(g=np.resize(list("abc"), 48))
    with pytest.warns(rm.RidgeWarning, match="labelled 'c'.*not its columns"):
        rm.ridge("y ~ g", data, prior={"g": pd.Series({"c": 1.0, "b": 2.0})})
    res = rm.ridge("y ~ g", data, prior={"g": pd.Series([1.0, 2.0])}).fit(k=np.inf)
    assert_allclose(res.params[1:], [1, 2])
