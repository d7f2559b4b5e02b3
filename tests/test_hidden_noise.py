"""Errors that rest on so few clusters, rows or periods that residuals cannot show their noise."""

import pickle
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import ridgemodels as rm
from ridgemodels.inference import visibility
from ridgemodels.resampling import schemes


def panel(firms, years):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(firms * years, 3)), columns=["x", "z", "y"])
    data["firm"], data["year"] = np.divmod(data.index, years)
    data["treated"] = 1.0 * ((data.firm == 0) & (data.year >= years // 2))
    return data.assign(y=data.y + data.x + 5 * data.treated).sample(frac=1, random_state=0)


def flat(summary):
    return " ".join(summary.as_text().split())


def expected_share(design, column, pairs):
    """The sandwich's expectation over the true variance, under one variance and before factors."""
    weights = np.linalg.pinv(design)
    left = np.eye(len(design)) - design @ weights
    return weights[column] @ (pairs * left) @ weights[column] / np.sum(weights[column] ** 2)


def test_one_treated_firm_of_four_is_cautioned_under_year_effects():
    data = panel(4, 10)
    res = rm.ridge("y ~ treated + x | firm + year", data).fit(k=0, cluster="firm")
    design = smf.ols("y ~ treated + x + C(firm) + C(year)", data).exog
    same = data.firm.to_numpy()[:, None] == data.firm.to_numpy()
    share = expected_share(design, -2, same) * 4 / 3 * 39 / 28
    assert 0.25 < share < 0.5
    assert "A few clusters or periods decide 'treated'," in flat(res.summary())


def test_hac_cautions_of_unit_dummies_and_keeps_statsmodels_tests():
    data = panel(5, 6).sort_index()
    formula, keywords = "y ~ x + C(firm)", {"maxlags": 5, "use_correction": False}
    peer = smf.ols(formula, data).fit(
        cov_type="hac-panel", cov_kwds={**keywords, "groups": data.firm.to_numpy()}
    )
    model = rm.ridge(formula, data.sample(frac=1, random_state=1), unit="firm", time="year")
    res = model.fit(k=0, cov_type="HAC", cov_kwds=keywords)
    assert_allclose(res.pvalues[peer.pvalues.index], peer.pvalues, rtol=1e-8)
    firm, year = data.firm.to_numpy(), data.year.to_numpy()
    pairs = (firm[:, None] == firm) * (1 - np.abs(year[:, None] - year) / 6)
    shares = [expected_share(peer.model.exog, at, pairs) for at in range(6)]
    found = pd.Series(res._fit.covariance.visible_shares(), res.params.index)
    assert_allclose(found[peer.params.index], shares, rtol=1e-8)
    assert "decide 'Intercept', 'C(firm)[T.1]'" in flat(res.summary())
    assert "decide" not in flat(res.summary(keep="x"))


@pytest.mark.parametrize(("cov_type", "other"), [("HAC", "cluster"), ("DK", "hac")])
def test_a_named_factor_is_never_swapped_for_another(cov_type, other):
    model = rm.ridge("y ~ x", panel(5, 6), unit="firm", time="year")
    with pytest.raises(rm.RidgeError, match=f"no use_correction='{other}'"):
        model.fit(cov_type=cov_type, cov_kwds={"maxlags": 1, "use_correction": other})


def test_a_sample_of_rows_spares_the_second_pass(monkeypatch):
    monkeypatch.setattr(visibility, "_heavy_rows", None)
    res = rm.ridge("y ~ x + z", panel(4, 2000)).fit(k=0.1, cluster="firm")
    assert res.pvalues.notna().all()


@pytest.mark.parametrize("lazy", [False, True])
def test_a_sample_of_rows_does_not_miss_a_large_clusters_dummy(lazy):
    data = panel(20, 1000).assign(w=np.resize([1.0, 2.0, 3.0], 20_000)).reset_index(drop=True)
    table = dd.from_pandas(data, npartitions=2) if lazy else data
    res = rm.ridge("y ~ x + I(firm == 1)", table, weights="w").fit(k=0.1, cluster="firm")
    with pytest.warns(rm.RidgeWarning, match="so few clusters"):
        assert res.pvalues.isna().tolist() == [False, False, True]


@pytest.mark.filterwarnings("ignore:.*of the replicates failed")
@pytest.mark.parametrize("method", ["pairs", "wild"])
@pytest.mark.parametrize(
    ("formula", "groups"),
    [
        ("y ~ x + treated | firm + year", "firm"),
        ("y ~ x + I(firm == 0)", "firm"),
        ("y ~ x + I(firm == 0 & year == 9)", None),
    ],
)
def test_the_bootstrap_gives_no_star_to_what_one_unit_decides(formula, groups, method):
    res = rm.ridge(formula, panel(12, 10)).fit(k=0)
    boot = pickle.loads(pickle.dumps(res.bootstrap(80, method=method, groups=groups, seed=1)))
    name = res.params.index[-1]
    assert boot.conf_int().loc[name, 0] > 0
    assert boot.significant()[["x", name]].tolist() == [True, False]
    assert f"The errors of {name!r} are too small" in flat(boot.summary())


@pytest.mark.parametrize("method", ["pairs", "wild"])
@pytest.mark.parametrize("groups", [None, "firm"])
def test_an_ordinary_bootstrap_keeps_its_tests(method, groups):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        res = rm.ridge("y ~ x + z + I(firm < 3)", panel(6, 5)).fit(k=0.1)
        assert "too small" not in flat(
            res.bootstrap(60, method=method, groups=groups, seed=1).summary()
        )


def test_smooth_levels_stay_tied_when_their_clusters_are_drawn():
    data = panel(8, 6)
    model = rm.ridge("y ~ x + onehot(firm)", data, smooth={"onehot(firm)": 1})
    boot = model.fit(k=1e9).bootstrap(20, groups="firm", seed=1)
    assert np.ptp(boot.params.filter(like="onehot").to_numpy(), axis=1).max() < 1e-6


def test_the_bootstrap_refuses_too_many_dummies(monkeypatch):
    monkeypatch.setattr(schemes, "_MOST_DUMMY_CELLS", 100)
    data = panel(8, 6)
    with pytest.raises(rm.RidgeError, match=r"8 columns of 'onehot\(firm\)'"):
        rm.ridge("y ~ x + onehot(firm)", data).fit(k=1).bootstrap(20)
    assert rm.ridge("y ~ x + z", data).fit(k=1).bootstrap(20, seed=1).reps == 20


def test_errors_alone_take_no_second_pass(monkeypatch):
    monkeypatch.setattr(visibility, "_visible", None)
    data = panel(4, 10)
    res = rm.ridge("y ~ treated + x", data).fit(k=0, cluster="firm")
    peer = smf.ols("y ~ treated + x", data).fit(cov_type="cluster", cov_kwds={"groups": data.firm})
    assert_allclose(res.bse, peer.bse, rtol=1e-9)
    assert_allclose(res.cov_params(), peer.cov_params(), rtol=1e-9)


def test_hac_joins_its_pieces_across_gaps():
    data = panel(1, 9000).query("year < 5000 or year % 3 > 0")
    res = rm.ridge("y ~ x", data, time="year").fit(k=0, cov_type="HAC", cov_kwds={"maxlags": 3})
    ols = smf.ols("y ~ x", data).fit()
    scores = np.zeros((9000, 2))
    scores[data.year] = np.linalg.pinv(ols.model.exog).T * ols.resid.to_numpy()[:, None]
    half = sum((1 - lag / 4) * scores[lag:].T @ scores[:-lag] for lag in (1, 2, 3))
    assert_allclose(res.cov_params(), scores.T @ scores + half + half.T, rtol=1e-9)


def test_pairs_on_wide_data_says_that_its_errors_are_small():
    values = np.random.default_rng(0).normal(size=(15, 41))
    res = rm.RidgeModel.from_arrays(values[:, 0], values[:, 1:]).fit(k=0.1)
    with pytest.warns(rm.RidgeWarning, match="over half as many columns"):
        pairs = res.bootstrap(30, seed=1)
    wild = res.bootstrap(30, method="wild", seed=1)
    assert pairs.bse[1:].mean() < 0.8 * wild.bse[1:].mean()
    assert "too small" in flat(pairs.summary())
    assert "too small" not in flat(wild.summary())


def test_cr3_takes_the_pilot_residual_of_a_row_that_is_fitted_exactly():
    data = panel(8, 5).assign(one=np.eye(40)[0])
    model = rm.ridge("y ~ x + one", data, scaling="none")
    x, y, firm = np.column_stack([np.ones(40), data.x, data.one]), data.y, data.firm.to_numpy()

    def weights(k):
        return np.linalg.solve(x.T @ x + np.diag([0, k, k]), x.T)

    left, same = np.eye(40) - x @ weights(model.fit(k="reml").k), firm[:, None] == firm
    hat = x @ weights(0)
    errors = np.linalg.pinv(np.eye(40) - hat * same, rcond=1e-9) @ (y - hat @ y)
    errors[0] = left[0] @ y / np.linalg.norm(left[0])
    scores, res = weights(0.1) * errors, model.fit(k=0.1, cov_type="CR3", cluster="firm")
    assert_allclose(res.cov_params(), scores @ same @ scores.T, rtol=1e-7)
    assert res.pvalues.notna().all()


@pytest.mark.parametrize("df_correction", [None, True, False])
def test_df_correction_is_statsmodels(df_correction):
    data = panel(6, 10)
    keywords = {"groups": data.firm, "df_correction": df_correction}
    how = {"cov_type": "cluster", "cov_kwds": keywords, "use_t": True}
    res, peer = rm.ridge("y ~ x", data).fit(k=0, **how), smf.ols("y ~ x", data).fit(**how)
    assert_allclose(res.pvalues, peer.pvalues, rtol=1e-8)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(("states", "years"), [(2, 2), (2, 3), (3, 3)])
def test_absorbed_effects_hide_the_noise_of_clusters_finer_than_their_levels(states, years, lazy):
    """A difference in differences, clustered by state and year."""
    data = panel(states, 20 * years).reset_index(drop=True).assign(year=lambda d: d.year // 20)
    data["cell"] = data.firm * years + data.year
    data["treated"] = 1.0 * (data.cell == years - 1)
    design = smf.ols("y ~ treated + x + C(firm) + C(year)", data).exog
    same = data.cell.to_numpy()[:, None] == data.cell.to_numpy()
    (n, rank), count = design.shape, states * years
    share = expected_share(design, -2, same) * count / (count - 1) * (n - 1) / (n - rank)
    assert share < 0.25
    table = dd.from_pandas(data, npartitions=3) if lazy else data
    res = rm.ridge("y ~ treated + x | firm + year", table).fit(k=0, cluster="cell")
    with pytest.warns(rm.RidgeWarning, match="No test of 'treated': the estimate rests on so few"):
        assert res.pvalues.isna().tolist() == [True, False]
    assert_allclose(res._fit.covariance.visible_shares()[1], share, rtol=1e-6)


def test_a_summary_of_wide_data_says_that_the_pilot_takes_up_shared_noise():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(24, 41))).add_prefix("x").assign(firm=np.arange(24) // 2)
    model, caution = rm.ridge("x0 ~ . - firm", data), "noise that rows share"
    fits = [model.fit(k=0.5, cov_type="HC1"), model.fit(k=0.5, cluster="firm")]
    assert [caution in flat(fit.summary()) for fit in fits] == [False, True]
    assert [note[:4] for note in rm.compare(fits).notes if caution in note] == ["(2):"]
