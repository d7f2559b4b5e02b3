"""What the bootstrap draws by default, what it keeps, and what it declines to claim."""

import pickle
from itertools import product

import brute
import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm

FREE = {"penalty_factor": {"C(firm)": 0}}
quiet = pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")


def panel(firms=5, years=30, seed=0):
    """The slope differs by firm, so that clustering matters."""
    rng = np.random.default_rng(seed)
    firm, year = np.divmod(np.arange(firms * years), years)
    x, w, noise = rng.normal(size=(3, len(firm)))
    y = (1 + rng.normal(size=firms)[firm]) * x + w / 2 + firm + 0.3 * noise
    columns = {"y": y, "x": x, "w": w, "firm": firm, "year": year, "fixed": np.sin(firm)}
    return pd.DataFrame(columns)


def words(boot):
    return " ".join(boot.summary().as_text().split())


@pytest.mark.parametrize("method", ["pairs", "wild"])
def test_a_clustered_fit_draws_its_own_clusters(method):
    model = rm.ridge("y ~ x", panel(12, 5))
    plain, clustered = model.fit(k=0.1), model.fit(k=0.1, cluster="firm")
    for groups, same in ((None, "firm"), (False, None), ("year", "year")):
        boot = clustered.bootstrap(20, method=method, groups=groups, seed=1)
        assert boot.params.equals(plain.bootstrap(20, method=method, groups=same, seed=1).params)
    assert "5 clusters are those of 'year'" in words(boot)


@pytest.mark.parametrize(
    ("fit", "scheme", "message"),
    [
        ({"cluster": ["firm", "year"]}, {}, "clustered in two ways"),
        ({"cluster": "firm"}, {"method": "residual"}, "does not keep its clusters whole"),
        ({"cluster": "firm"}, {"method": "block"}, "does not keep its clusters whole"),
        ({"cov_type": "HAC", "cov_kwds": {"maxlags": 2}}, {}, "HAC errors"),
        ({"cov_type": "HAC", "cov_kwds": {"maxlags": 2}}, {"groups": "firm"}, None),
        ({"cov_type": "HAC", "cov_kwds": {"maxlags": 2}}, {"method": "block"}, None),
        ({"cov_type": "DK"}, {"groups": "firm"}, "Driscoll–Kraay"),
        ({"cov_type": "DK"}, {"groups": "year"}, "Driscoll–Kraay"),
        ({"cov_type": "DK"}, {"method": "block"}, None),
    ],
)
def test_ignored_dependence_warns(fit, scheme, message):
    res = rm.ridge("y ~ x", panel(8, 12), unit="firm", time="year").fit(k=0.1, **fit)
    if message is None:
        assert "too small" not in words(res.bootstrap(20, seed=1, **scheme))
        return
    with pytest.warns(rm.RidgeWarning, match=message):
        boot = res.bootstrap(20, seed=1, **scheme)
    assert message in words(pickle.loads(pickle.dumps(boot)))


@pytest.mark.filterwarnings("ignore:No test of")  # the fit's own errors, which compare reads
@pytest.mark.parametrize("lazy", [False, True], ids=["memory", "dask"])
def test_five_firms_with_their_dummies(lazy):
    data = dd.from_pandas(panel(), 2) if lazy else panel()
    res = rm.ridge("y ~ x + w + C(firm)", data, **FREE).fit(k=0.01, cluster="firm")
    with pytest.warns(rm.RidgeWarning, match="of the replicates failed for 'Intercept', 'C"):
        boot = res.bootstrap(150, seed=1)
    boot = pickle.loads(pickle.dumps(boot))
    assert boot.bse["x"] == pytest.approx(res.bse["x"], rel=0.3)
    assert boot.params["x"].notna().sum() == 150 - boot.failed > 145
    assert boot.significant()[lambda found: found].index.tolist() == ["x", "w"]
    lines = rm.compare([boot], stars=True).as_text().split("Observations")[0].splitlines()
    assert [line.split()[0] for line in lines if "*" in line] == ["x", "w"]
    assert "The errors of 'Intercept', 'C(firm)[T.1]'" in words(boot)


def test_only_the_dummies_of_absent_firms_are_nan():
    res = rm.ridge("y ~ x + C(firm)", panel(), **FREE).fit(k=0.01)
    with pytest.warns(rm.RidgeWarning, match="replicates failed"):
        lost = res.bootstrap(20, groups="firm", seed=1).params.isna()
    for at, firms in enumerate(np.random.default_rng(1).integers(5, size=(20, 5))):
        absent = ~np.isin(range(5), firms)  # each dummy is a difference from the first firm
        assert lost.iloc[at].tolist() == [absent[0], False, *(absent[1:] | absent[0])]


@quiet
@pytest.mark.parametrize(
    ("formula", "scheme"),
    [
        ("y ~ C(firm)", {"groups": "firm"}),
        ("y ~ x * C(firm)", {"groups": "firm", "method": "wild"}),
        ("exact ~ x + w", {}),
        ("exact ~ x + w", {"method": "residual"}),
    ],
)
@pytest.mark.parametrize("level", [0, 1e6])
def test_rounding_noise_is_no_error(formula, scheme, level):
    data = panel().assign(y=lambda d: d["y"] + level, exact=lambda d: 0.3 * d["x"] + 0.1 + level)
    boot = rm.ridge(formula, data).fit(k=0).bootstrap(40, seed=1, **scheme)
    with pytest.warns(rm.RidgeWarning, match="rounding error alone|too few distinct"):
        assert boot.bse.isna().all()
    assert boot.conf_int().iloc[:-1].isna().all(axis=None)
    assert not boot.significant().any()
    assert "*" not in rm.compare([boot], stars=True).as_text().split("Observations")[0]


def test_three_clusters_give_no_errors():
    boot = rm.ridge("y ~ x", panel(3)).fit(k=0.1).bootstrap(100, groups="firm", seed=1)
    with pytest.warns(rm.RidgeWarning, match="too few distinct resamples"):
        assert boot.bse.isna().all()


@quiet
@settings(max_examples=8)
@given(
    st.integers(0, 99),
    st.sampled_from([("+ C(firm)", FREE), ("| firm", {}), ("| firm + year", {})]),
    st.sampled_from([{}, {"groups": "firm"}, {"method": "wild"}, {"method": "block"}]),
    st.sampled_from([1e-6, 1, 1e6]),
)
def test_an_absorbed_column_changes_nothing_and_is_not_significant(seed, effects, scheme, unit):
    data = panel(8, 6, seed).assign(fixed=lambda d: unit * d["fixed"])
    with_it, without = (
        rm.ridge(f"y ~ {terms} {effects[0]}", data, **effects[1])
        .fit(k=0.1)
        .bootstrap(6, seed=seed, **scheme)
        for terms in ("x + fixed", "x")
    )
    assert_allclose(with_it.params["x"], without.params["x"])
    assert with_it.bse["fixed"] == 0
    assert not with_it.significant()["fixed"]


@quiet
@pytest.mark.parametrize(
    ("rule", "p"), [*product(["gcv", "reml", "loocv"], [5, 60]), ("aic", 5), ("bic", 5)]
)
def test_copies_of_a_row_are_one_heavier_row_to_a_criterion(rule, p):
    data = collinear(36, p, noise=3)
    indices = np.random.default_rng(0).integers(36, size=(3, 36))
    boot = rm.ridge("y ~ .", data).fit(k=rule).bootstrap(indices=indices, reselect=True)
    for at, drawn in enumerate(indices):
        rows, counts = np.unique(drawn, return_counts=True)
        again = rm.ridge("y ~ .", data.iloc[rows], weights=counts).fit(k=rule)
        assert boot.k[at] == pytest.approx(again.k, rel=1e-6)
        assert_allclose(boot.params.iloc[at], again.params, rtol=1e-6, atol=1e-10)


def test_copies_do_not_pull_k_down():
    fits = [rm.ridge("y ~ .", collinear(36, 10, seed, noise=3)).fit() for seed in range(7)]
    shares = [res.bootstrap(60, reselect=True, seed=1).k.median() / res.k for res in fits]
    assert 0.7 < np.median(shares) < 1.4


@quiet
def test_a_rule_that_chooses_zero_on_wide_data_still_gives_a_replicate():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(20, 40))
    res = rm.RidgeModel.from_arrays(x[:, :5].sum(axis=1) + 2 * rng.normal(size=20), x).fit()
    boot = res.bootstrap(20, reselect=True, seed=1)
    assert boot.params.notna().all(axis=None)
    assert f"chosen anew was 0 in {(boot.k == 0).sum()} replicates" in words(boot)


@quiet
@pytest.mark.parametrize("rule", ["generalized", "kibria_gm"])
def test_ties_do_not_let_the_order_of_rows_choose_k(rule):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"g": np.repeat(list("abcde"), 4), "y": rng.normal(size=20)})
    data["y"] += np.repeat([0, 3, -2, 1, 4], 4)
    # Each level keeps four rows, so every resample is balanced too.
    indices = np.arange(20) // 4 * 4 + rng.integers(4, size=(3, 20))
    res = rm.ridge("y ~ g", data).fit(k=rule)
    boot = res.bootstrap(indices=indices, reselect=True)
    for at, rows in enumerate(indices):
        again = rm.ridge("y ~ g", data.iloc[rng.permutation(rows)]).fit(k=rule)
        assert_allclose(boot.params.iloc[at], again.params)


@pytest.mark.parametrize("method", ["pairs", "wild"])
def test_cluster_errors_match_the_true_spread_in_a_short_panel(method):
    """With two years and one regressor, ridge is the slope of the differences over 1 + k."""
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 2000, 150, 2))
    y = x + rng.normal(size=(2000, 150, 1)) + noise
    dx, dy = np.diff(x)[..., 0], np.diff(y)[..., 0]
    spread = np.std(np.sum(dx * dy, axis=1) / np.sum(dx**2, axis=1) / 1.1)
    errors = []
    for at in range(10):
        data = pd.DataFrame({"x": x[at].ravel(), "y": y[at].ravel(), "firm": np.arange(300) // 2})
        res = rm.ridge("y ~ x | firm", data).fit(k=0.1, cluster="firm")
        errors.append(res.bootstrap(200, method=method, seed=at).bse["x"])
    assert np.mean(errors) == pytest.approx(spread, rel=0.1)


def test_the_plot_shows_the_chosen_terms():
    boot = rm.ridge("y ~ x + w + C(firm)", panel(3)).fit(k=0.1).bootstrap(40, seed=1)
    shown = ["C(firm)[T.1]", "C(firm)[T.2]", "x"]
    ax = boot.plot(terms=["C(firm)", "x"])
    assert [label.get_text() for label in ax.get_yticklabels()] == shown
    assert_allclose(ax.lines[0].get_xdata(), boot.results.params[shown])
    ends = np.array(ax.collections[0].get_segments())[:, :, 0]
    assert_allclose(ends, boot.conf_int().loc[shown])
    plt.close("all")
    for given_terms, message in (
        ({"terms": "z"}, "no term or column"),
        ({"terms": []}, "empty"),
        ({"term": "x", "terms": "x"}, "not both"),
        ({"term": "C(firm)"}, "one coefficient"),
    ):
        with pytest.raises(rm.RidgeError, match=message):
            boot.plot(**given_terms)


@quiet
@pytest.mark.parametrize(
    ("columns", "k", "low", "high"), [(100, 0.05, 0.4, 0.7), (24, 1e-4, 1.5, np.inf)]
)
def test_with_many_columns_wild_has_the_true_spread_and_pairs_says_that_it_has_not(
    columns, k, low, high
):
    rng = np.random.default_rng(0)
    xs = rng.normal(size=(300, 40, columns))
    ys = xs.sum(axis=2) / np.sqrt(columns) + rng.normal(size=(300, 40))
    spread = np.var([brute.ridge(x, y, k).params[1:] for x, y in zip(xs, ys, strict=True)], axis=0)
    fits = [rm.RidgeModel.from_arrays(ys[at], xs[at]).fit(k=k) for at in range(8)]
    for method, ends, told in [("wild", (0.85, 1.15), False), ("pairs", (low, high), True)]:
        boots = [res.bootstrap(25, method=method, seed=1) for res in fits]
        ratio = np.sqrt(np.mean([boot.bse[1:] ** 2 for boot in boots]) / spread.mean())
        assert ends[0] < ratio < ends[1]
        assert ("Prefer method='wild'" in words(boots[0])) == told


def test_many_columns_warn_unless_they_are_the_dummies_of_the_clusters_drawn():
    with pytest.warns(rm.RidgeWarning, match="over half as many columns"):
        rm.ridge("y ~ .", collinear(30, 20)).fit(k=0.1).bootstrap(20, seed=0)
    res = rm.ridge("y ~ x + w + onehot(firm)", panel(15, 2)).fit(k=0.1)
    assert "over half" not in words(res.bootstrap(20, groups="firm", seed=0))


def test_robust_weights_that_are_held_fixed_warn():
    res = rm.ridge("y ~ x + w", panel(), robust="huber").fit(k=0.1)
    with pytest.warns(rm.RidgeWarning, match="robust weights are held fixed"):
        assert "held fixed" in words(res.bootstrap(20, seed=0))
    assert "held fixed" not in words(res.bootstrap(4, reselect=True, seed=0))
