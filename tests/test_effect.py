"""`model.effect` against explicit refits, explicit maximization and dense searches."""

import io
import pickle

import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats
from support import collinear

import ridgemodels as rm


class Refit:
    """Ridge on the data's own columns, with one of them freed, by the normal equations."""

    def __init__(self, data, name, scaling="correlation", factors=None, prior=None, weights=None):
        x = sm.add_constant(data.filter(regex="^x")).rename(columns={"const": "Intercept"})
        w = np.ones(len(x)) if weights is None else data[weights].to_numpy()
        lengths = np.sqrt(w @ (x - w @ x / w.sum()) ** 2)
        scales = {"correlation": lengths, "sd": lengths / np.sqrt(len(x) - 1), "none": 1.0}[scaling]
        factors = pd.Series({**(factors or {}), name: 0, "Intercept": 0}).reindex(x.columns)
        self.scales = (scales * np.sqrt(factors.fillna(1))).to_numpy()
        self.prior = pd.Series(prior, dtype=float).reindex(x.columns).fillna(0).to_numpy()
        self.x, self.y = x.to_numpy() * np.sqrt(w)[:, None], data["y"].to_numpy() * np.sqrt(w)
        self.at = x.columns.get_loc(name)

    def row(self, k):
        """The weights on y of the freed coefficient."""
        return np.linalg.solve(self.x.T @ self.x + k * np.diag(self.scales**2), self.x.T)[self.at]

    def estimate(self, k, y=None):
        return self.prior[self.at] + self.row(k) @ (
            (self.y if y is None else y) - self.x @ self.prior
        )

    def bias(self, k, bound):
        others = self.scales > 0
        return bound * np.linalg.norm((self.row(k) @ self.x)[others] / self.scales[others])

    def half(self, k, bound, sigma, df, alpha=0.05):
        return half_length(sigma * np.linalg.norm(self.row(k)), self.bias(k, bound), df, alpha)


def half_length(se, bias, df, alpha=0.05):
    from scipy.special import stdtr

    def missed(c):
        return stdtr(df, (bias - c) / se) + stdtr(df, (-bias - c) / se) - alpha

    return optimize.brentq(missed, 0, bias + 100 * se, xtol=1e-15)


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(1)
    return collinear(60, 6, seed=2).assign(w=rng.uniform(0.5, 3, 60), g=np.arange(60) % 12)


FORMULA = "y ~ x1 + x2 + x3 + x4 + x5 + x6"
CASES = {
    "plain": {},
    "sd": {"scaling": "sd"},
    "none": {"scaling": "none"},
    "weights": {"weights": "w"},
    "prior": {"prior": {"x1": 0.3, "x3": -0.1}},
    "factors": {"penalty_factor": {"x1": 4, "x2": 0, "x4": 0.3}},
    "unpenalized": {"penalty_factor": {"x1": 0}, "prior": {"x2": 0.1}, "weights": "w"},
    "repeated column": {},
    "wide": {},
    "wide, unpenalized": {"penalty_factor": {"x1": 0}},
}


@pytest.mark.parametrize(
    ("case", "name"),
    [*((case, "x1") for case in CASES), ("unpenalized", "Intercept"), ("wide", "Intercept")],
)
def test_it_is_the_refit_at_the_best_k(data, case, name):
    options = CASES[case]
    if case.startswith("wide"):
        data = collinear(25, 40, seed=3)
    elif case == "repeated column":
        data = data.assign(x7=2 * data["x1"] - data["x2"])
    model = rm.ridge("y ~ " + " + ".join(data.filter(regex="^x")), data, **options)
    bound = {"sd": 0.5, "none": 0.1}.get(case, 4.0)
    effect, pilot = model.effect(name, bound=bound), model.fit(k="reml")
    renamed = {key.replace("penalty_factor", "factors"): value for key, value in options.items()}
    refit, k, sigma, df = (
        Refit(data, name, **renamed),
        effect.k[name],
        pilot.scale**0.5,
        pilot.df_resid,
    )
    if case.startswith("wide"):
        g = pilot.k / (model.canonical.eigenvalues + pilot.k)
        df = np.sum(g**2) ** 2 / np.sum(g**4)

    assert_allclose(effect.params[name], refit.estimate(k), rtol=1e-8)
    assert_allclose(effect.bse[name], sigma * np.linalg.norm(refit.row(k)), rtol=1e-8)
    assert_allclose(effect.max_bias[name], refit.bias(k, bound), rtol=1e-7)
    half = refit.half(k, bound, sigma, df)
    assert_allclose(effect.conf_int().loc[name] - effect.params[name], [-half, half], rtol=1e-7)
    grid = k * np.r_[np.geomspace(1e-4, 1e4, 16), np.linspace(0.9965, 1.0035, 8)]
    halves = [refit.half(each, bound, sigma, df) for each in grid]
    assert half <= min(halves) * (1 + 1e-10)
    assert_allclose(grid[np.argmin(halves)], k, rtol=1e-3)


def test_max_bias_is_the_worst_over_the_ball(data):
    effect = rm.ridge(FORMULA, data, prior={"x2": 0.2}).effect("x3", bound=5)
    refit, k = Refit(data, "x3", prior={"x2": 0.2}), effect.k["x3"]
    others = refit.scales > 0

    def bias(direction):
        beta = refit.prior + 7.0 * ~others  # whatever the free coefficients are
        beta[others] += 5 * direction / np.linalg.norm(direction) / refit.scales[others]
        return refit.estimate(k, refit.x @ beta) - beta[refit.at]

    worst = optimize.minimize(lambda direction: -1e3 * bias(direction), np.ones(5))
    assert_allclose(effect.max_bias["x3"], -worst.fun / 1e3, rtol=1e-6)


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1", "HC3", "cluster", "HAC"])
def test_without_a_bound_it_is_least_squares(data, cov_type):
    keywords = {"cluster": {"groups": data["g"]}, "HAC": {"maxlags": 2}}.get(cov_type)
    effect = rm.ridge(FORMULA, data).effect(cov_type=cov_type, cov_kwds=keywords, alpha=0.1)
    ols = sm.OLS.from_formula(FORMULA, data).fit(cov_type=cov_type, cov_kwds=keywords)
    assert_allclose(effect.conf_int(), ols.conf_int(0.1)[1:], rtol=1e-9)
    assert_allclose(effect.pvalues, ols.pvalues[1:], rtol=1e-8)
    assert (effect.k == 0).all()
    assert (effect.max_bias == 0).all()


def test_a_bound_of_zero_is_the_short_regression(data):
    effect = rm.ridge(FORMULA, data, penalty_factor={"x2": 0}).effect("x1", bound=0)
    assert effect.k["x1"] == np.inf
    assert_allclose(effect.params, sm.OLS.from_formula("y ~ x1 + x2", data).fit().params["x1"])


def test_robust_errors_are_taken_at_the_classical_k(data):
    model = rm.ridge(FORMULA, data)
    plain, robust = (model.effect("x1", bound=4, cov_type=each) for each in ("nonrobust", "HC2"))
    clustered = model.effect("x1", bound=4, cluster="g")
    assert plain.k["x1"] == robust.k["x1"] == clustered.k["x1"]
    ols = sm.OLS.from_formula(FORMULA, data).fit()
    scores = Refit(data, "x1").row(plain.k["x1"]) * ols.resid
    assert_allclose(robust.bse**2, np.sum(scores**2 / (1 - ols.get_influence().hat_matrix_diag)))
    se = np.sqrt(np.sum(scores.groupby(data["g"]).sum() ** 2) * 12 / 11 * 59 / 53)
    half = half_length(se, plain.max_bias["x1"], 11)
    assert_allclose(clustered.conf_int()[1] - clustered.params, half)


def test_an_m_estimator_is_followed(data):
    model = rm.ridge(FORMULA, data, robust="huber")
    assert_allclose(model.effect().conf_int(), model.fit(k=0).conf_int()[1:])
    effect = model.effect("x1", bound=4)
    freed = rm.ridge(FORMULA, data, robust="huber", penalty_factor={"x1": 0}).fit(k=effect.k["x1"])
    assert_allclose(effect.conf_int(), freed.conf_int(bound=4).loc[["x1"]], rtol=1e-7)


def test_the_p_value_is_where_the_interval_reaches_zero(data):
    effect = rm.ridge(FORMULA, data).effect(bound=3)
    for name, p in effect.pvalues[effect.pvalues.between(1e-8, 0.5)].items():
        assert effect.conf_int(p).loc[name].abs().min() < 1e-7 * effect.bse[name]
    assert effect.pvalues.between(1e-8, 0.5).any()


def test_beta_weights_mean_the_same_in_every_model(data):
    expected = rm.ridge(FORMULA, data).effect(bound=0.4 * np.sqrt(59) * data["y"].std())
    for scaling in ("correlation", "sd"):
        effect = rm.ridge(FORMULA, data, scaling=scaling).effect(standardized_bound=0.4)
        assert_allclose(effect.conf_int(), expected.conf_int(), rtol=1e-9)
    matrix = rm.RidgeModel.from_correlation(data.drop(columns=["w", "g"]).corr(), "y", 60)
    standardized = matrix.effect(standardized_bound=0.4)
    assert_allclose(standardized.pvalues, expected.pvalues, rtol=1e-8)
    assert_allclose(standardized.breakdown, effect.breakdown, rtol=1e-8)
    assert_allclose(expected.breakdown, effect.breakdown * expected.bound / 0.4, rtol=1e-8)


def test_absorbed_effects_are_taken_out_first(data):
    effect = rm.ridge(FORMULA + " | g", data).effect(["x1", "x4"], standardized_bound=0.3)
    within = data - data.groupby("g").transform("mean")
    bound = 0.3 * np.linalg.norm(within["y"])
    sigma = sm.OLS.from_formula(FORMULA + " + C(g)", data).fit().scale ** 0.5
    for name, k in effect.k.items():
        refit = Refit(within, name)
        ends = refit.estimate(k) + np.array([-1, 1]) * refit.half(k, bound, sigma, 42)
        assert_allclose(effect.conf_int().loc[name], ends, rtol=1e-8)


def test_a_diagonal_penalty_matrix_is_penalty_factors(data):
    factors = pd.Series([2.0, 0.0, 5.0], ["x1", "x2", "x3"])
    matrix = pd.DataFrame(np.diag(factors), factors.index, factors.index)
    model = rm.ridge(FORMULA, data, scaling="none", penalty_matrix=matrix)
    expected = rm.ridge(FORMULA, data, scaling="none", penalty_factor=dict(factors))
    assert_allclose(model.effect(bound=0.2).tidy(), expected.effect(bound=0.2).tidy(), rtol=1e-7)
    with pytest.raises(rm.RidgeError, match="does not go with penalty_matrix"):
        rm.ridge(FORMULA, data, penalty_matrix=matrix).effect(standardized_bound=1)


@pytest.mark.parametrize(("name", "freed"), [("x2", False), ("x5", True)])
def test_a_penalty_matrix_bounds_the_root_of_the_penalty(data, name, freed):
    # Differences tie x2 to a direction that is not penalized; x5 has no part in it.
    root = linalg.block_diag(np.diff(np.eye(3), axis=0), np.tril(np.ones((3, 3))))
    root[2, :3] = [1, 0, -1]
    names = [f"x{j}" for j in range(1, 7)]
    matrix, at = root.T @ root, names.index(name)
    model = rm.ridge(FORMULA, data, penalty_matrix=pd.DataFrame(matrix, names, names))
    effect, inverse = model.effect(name, bound=0.3), np.linalg.pinv(matrix)
    if freed:  # the least penalty that goes with the coefficient costs nothing
        matrix[at, at] -= 1 / inverse[at, at]
    x = (data[names] - data[names].mean()).to_numpy()
    row = np.linalg.solve(x.T @ x + effect.k[name] * matrix, x.T)[at]
    missed = row @ x - np.eye(6)[at]
    assert_allclose(effect.params[name], row @ data["y"], rtol=1e-8)
    assert_allclose(effect.max_bias[name], 0.3 * np.sqrt(missed @ inverse @ missed), rtol=1e-7)
    assert "root of the true coefficients' penalty" in effect.assumption


def test_smooth_is_its_penalty_matrix(data):
    names = ["x1", "x2", "x3", "x4"]
    root = np.diff(np.eye(4), 2, axis=0) * np.sqrt(59 * data[names].var().mean())
    expected = rm.ridge(FORMULA, data, penalty_matrix=pd.DataFrame(root.T @ root, names, names))
    effect = rm.ridge(FORMULA, data, smooth={tuple(names): 2}).effect(standardized_bound=0.2)
    assert_allclose(effect.conf_int(), expected.effect(bound=effect.bound).conf_int(), rtol=1e-7)


@pytest.mark.parametrize(
    "options",
    [
        {"cov_type": "CR3", "cluster": "g"},
        {"cluster": ["g", np.arange(60) // 6]},
        {"cov_type": "HAC", "cov_kwds": {"maxlags": 2}},
    ],
)
def test_every_covariance_is_that_of_the_freed_fit(data, options):
    formula = FORMULA + " | g"
    effect = rm.ridge(formula, data).effect("x3", bound=4, **options)
    freed = rm.ridge(formula, data, penalty_factor={"x3": 0}).fit(effect.k["x3"], **options)
    assert_allclose(effect.conf_int(), freed.conf_int(bound=4).loc[["x3"]], rtol=1e-7)


def test_dask_agrees(data):
    options = {"standardized_bound": 0.3, "cluster": "g"}
    lazy = rm.ridge(FORMULA, dd.from_pandas(data, npartitions=3)).effect(**options)
    assert_allclose(lazy.tidy(), rm.ridge(FORMULA, data).effect(**options).tidy(), rtol=1e-7)


def test_a_term_stands_for_its_columns(data):
    model = rm.ridge("y ~ x1 + log(w) + C(g %% 3)", data)
    term, columns = list(model.terms.items())[-1]
    effect = model.effect([term, "log( w )", columns[0]], bound=2)
    assert list(effect.params.index) == [*columns, "log(w)"]
    assert_allclose(effect.tidy().iloc[[1]], model.effect(columns[1], bound=2).tidy())


@settings(max_examples=5)
@given(st.integers(0, 10_000), st.integers(1, 18), st.floats(-9, 9))
def test_it_is_never_wider_than_least_squares_in_any_order(seed, p, size):
    data = collinear(22, p, seed).assign(g=np.arange(22) % 2)
    model, bound = rm.ridge("y ~ .", data), 10.0**size
    ends, ols = model.effect(bound=bound).conf_int(), model.fit(k=0).conf_int()[1:]
    assert (ends[1] - ends[0] <= (ols[1] - ols[0]) * (1 + 1e-12)).all()
    turned = rm.ridge("y ~ .", data.iloc[::-1, ::-1]).effect(bound=bound).conf_int()
    assert ((turned.loc[ends.index] - ends).abs().max(axis=1) <= 1e-6 * (ends[1] - ends[0])).all()


def test_breakdown_is_the_last_bound_that_excludes_zero():
    kinds = set()
    for seed in range(2):
        model = rm.ridge("y ~ .", collinear(40, 6, seed, noise=2))
        effect = model.effect(standardized_bound=0.5, cov_type="HC1")
        bounds = np.r_[0, np.geomspace(1e-3, 1e3, 60)]
        table = effect.sensitivity(bounds)
        for name, value in effect.breakdown.items():
            excluded = (table.loc[name, "p_value"] < 0.05).to_numpy()
            assert not excluded[bounds > value].any()
            if value > 0:
                assert excluded[bounds < value][-1]
            if 0 < value < np.inf:
                at = model.effect(name, standardized_bound=value, cov_type="HC1")
                assert_allclose(at.pvalues, 0.05, rtol=1e-7)
            kinds.add("finite" if 0 < value < np.inf else value)
    assert kinds >= {"finite", np.inf}


def test_breakdown_looks_past_a_change_of_sign():
    rng = np.random.default_rng(0)
    z, own, noise, other = rng.normal(size=(4, 100))
    data = pd.DataFrame({"x": z + 0.3 * own, "z": z, "y": 2 * z - 0.3 * own + 0.5 * noise})
    effect = rm.ridge("y ~ .", data).effect("x", standardized_bound=0.01)
    assert effect.conf_int().iloc[0, 0] > 0
    assert effect.breakdown["x"] == np.inf
    notes = " ".join(effect.summary().notes)
    assert "some smaller bounds do not" in notes
    assert "The data reject this bound" in notes
    assert rm.ridge("y ~ .", data.assign(y=other)).effect("x", bound=1).breakdown["x"] == 0


@pytest.mark.parametrize("options", [{}, {"penalty_factor": {"x1": 0}}])
def test_the_smallest_bound_is_the_shortest_vector_that_an_f_test_accepts(data, options):
    refit, ols = Refit(data, "x1"), sm.OLS.from_formula(FORMULA, data).fit()
    others, most = refit.scales > 0, ols.ssr + 5 * ols.scale * stats.f.ppf(0.95, 5, 53)
    rest = linalg.null_space(refit.x[:, ~others].T).T
    x, y = rest @ refit.x[:, others] / refit.scales[others], rest @ refit.y
    accepted = {"type": "ineq", "fun": lambda b: most - np.sum((y - x @ b) ** 2)}
    found = optimize.minimize(np.linalg.norm, np.ones(5), constraints=accepted, tol=1e-10)
    effect = rm.ridge(FORMULA, data, **options).effect("x1")
    assert_allclose(effect.smallest_bound["x1"], found.fun, rtol=1e-6)


def test_the_worst_coefficients_within_the_bound_are_covered_95_times_in_100(data):
    effect, refit = rm.ridge(FORMULA, data).effect("x1", bound=4), Refit(data, "x1")
    row, others = refit.row(effect.k["x1"]), refit.scales > 0
    worst = (row @ refit.x)[others] / refit.scales[others]
    mean = refit.x[:, others] @ (4 * worst / np.linalg.norm(worst) / refit.scales[others])
    sigma = effect.bse["x1"] / np.linalg.norm(row)
    draws = mean + sigma * np.random.default_rng(0).normal(size=(20_000, 60))
    half = rm.ridge(FORMULA, data).effect("x1", bound=4, use_t=False).conf_int().diff(axis=1)[1] / 2
    assert np.mean(np.abs(draws @ row) < half["x1"]) == pytest.approx(0.95, abs=0.005)
    assert np.mean(np.abs(draws @ row) < 1.96 * effect.bse["x1"]) < 0.94


@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
@pytest.mark.parametrize("how", ["absorbed", "dummies", "all unpenalized"])
def test_a_column_that_effects_span_has_no_result(data, how):
    data = data.assign(level=np.sqrt(data["g"]))
    free = {"absorbed": {}, "dummies": {"C(g)": 0}, "all unpenalized": {"C(g)": 0, "level": 0}}[how]
    end = " | g" if how == "absorbed" else " + C(g)"
    model = rm.ridge(FORMULA + " + level" + end, data, penalty_factor=free)
    with pytest.warns(rm.RidgeWarning, match="No bound identifies 'level'"):
        effect = model.effect(["level", "x1"], bound=3)
    assert effect.tidy().loc["level"].isna().all()
    free.pop("level", None)
    without = rm.ridge(FORMULA + end, data, penalty_factor=free)
    assert_allclose(effect.tidy().loc[["x1"]], without.effect("x1", bound=3).tidy(), rtol=1e-7)
    assert_allclose(model.effect("x1").tidy(), without.effect("x1").tidy(), rtol=1e-7)
    with pytest.raises(rm.RidgeError, match="No bound identifies 'level'"):
        model.effect("level", bound=3)


@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
def test_a_penalized_copy_biases_an_unpenalized_column(data):
    data = data.assign(x7=3 * data["x1"])
    model = rm.ridge(FORMULA + " + x7", data, penalty_factor={"x1": 0})
    effect = model.effect("x1", bound=2)
    assert_allclose(effect.max_bias["x1"], Refit(data, "x1").bias(effect.k["x1"], 2), rtol=1e-7)
    with pytest.raises(rm.RidgeError, match="Least squares does not identify 'x1'"):
        model.effect("x1")


def test_dependent_columns_need_a_bound(data):
    model = rm.ridge(FORMULA + " + I(x1 + x2)", data)
    with pytest.warns(rm.RidgeWarning, match="does not identify 'x1', 'x2', 'I"):
        effect = model.effect()
    expected = sm.OLS.from_formula(FORMULA, data).fit().conf_int()
    assert_allclose(effect.conf_int().dropna(), expected[3:])
    assert np.isfinite(effect.breakdown["x1"])


@pytest.mark.parametrize(
    ("options", "arguments", "message"),
    [
        ({}, {"bound": 1, "standardized_bound": 1}, "not both"),
        ({}, {"bound": -1}, "bound must be"),
        ({}, {"standardized_bound": "big"}, "standardized_bound must be"),
        ({}, {"terms": "x9"}, "no term or column"),
        ({}, {"terms": []}, "no coefficient"),
        ({}, {"alpha": 0.95}, "below 0.5"),
        ({}, {"cov_type": "posterior"}, "not on a prior"),
        ({"scaling": "none"}, {"standardized_bound": 1}, "needs scaled columns"),
        ({"penalize_intercept": True}, {"standardized_bound": 1}, "needs centred columns"),
    ],
)
def test_refusals(data, options, arguments, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge(FORMULA, data, **options).effect(**arguments)


def test_wide_data_ask_for_a_bound():
    with pytest.raises(rm.RidgeError, match="needs a bound"):
        rm.ridge("y ~ .", collinear(10, 20)).effect("x1")


def test_the_table_and_the_plot_mark_the_same_bounds():
    model = rm.ridge("y ~ .", rm.datasets.load("cement"))
    effect = model.effect(["x1", "x4"], standardized_bound=0.8)
    table = effect.sensitivity().loc["x1"].set_index("mark")
    marks = table.drop("")["standardized_bound"]
    assert marks.to_dict() == {
        "smallest allowed": effect.smallest_bound["x1"],
        "assumed": 0.8,
        "breakdown": effect.breakdown["x1"],
    }
    assert_allclose(table.loc["assumed", "conf_low"], effect.conf_int().iloc[0, 0])
    assert list(table["allowed"]) == list(table["standardized_bound"] >= marks["smallest allowed"])
    ax = effect.plot()
    assert len(ax.figure.axes) == 2
    assert set(marks) <= {line.get_xdata()[0] for line in ax.lines}
    with pytest.raises(rm.RidgeError, match="ax holds one"):
        effect.plot(ax=ax)
    with pytest.raises(rm.RidgeError, match="these results are for"):
        effect.plot("x2")
    plt.close(ax.figure)


def test_compare_shows_its_own_tests_and_intervals(data):
    model = rm.ridge(FORMULA, data)
    effect = model.effect(["x1", "x2"], bound=3, cov_type="HC2")
    table = rm.compare({"OLS": model.fit(k=0), "Honest": effect}, below="ci", stars=True)
    assert f"{effect.conf_int().iloc[0, 1]:.4f}"[:-1] in str(table)
    assert list(table.significance()["Honest"].dropna()) == list(effect.pvalues < 0.05)
    text = " ".join(str(table).split())
    assert effect.assumption in text
    assert "ignore shrinkage bias" not in text
    assert str(pickle.loads(pickle.dumps(table))) == str(table)


def test_it_is_saved_whole(data):
    effect = rm.ridge(FORMULA, data).effect("x2", standardized_bound=0.3, cluster="g", alpha=0.1)
    file = io.BytesIO()
    effect.save(file)
    assert b"ridgemodels.inference" not in file.getvalue()
    loaded = rm.load(io.BytesIO(file.getvalue()))
    assert str(loaded.summary()) == str(effect.summary())
    assert loaded.model.formula == FORMULA
