"""What a fit's summary says, and its joint tests."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm

GRUNFELD = rm.datasets.load("grunfeld")
DATA = collinear(60, 3).assign(g=list("abcd") * 15, firm=np.arange(60) // 5)


def notes(res, **options):
    return " ".join(res.summary(**options).notes)


@pytest.mark.parametrize("formula", ["y ~ x1 + x2 + C(g)", "y ~ x1 + x2 - 1"])
@pytest.mark.parametrize(
    "how", [{}, {"cov_type": "HC3"}, {"cov_type": "cluster", "cov_kwds": {"groups": DATA.firm}}]
)
def test_the_joint_test_is_least_squares_at_any_k(formula, how):
    ols = smf.ols(formula, DATA).fit(**how)
    for k in (0, 0.5):
        res = rm.ridge(formula, DATA).fit(k, **how)
        assert_allclose([res.fvalue, res.f_pvalue], [ols.fvalue, ols.f_pvalue], rtol=1e-8)


@pytest.mark.parametrize(
    ("options", "how"),
    [
        ({"prior": {"x1": 1}}, {"cov_type": "HC1"}),
        ({"penalize_intercept": True}, {}),
        ({"robust": "huber"}, {}),
        ({"penalty_factor": {"x2": 0}}, {"cov_type": "posterior"}),
    ],
)
def test_the_joint_test_is_the_wald_test_of_every_slope(options, how):
    res = rm.ridge("y ~ x1 + x2 + x3", DATA, **options).fit(0.3, **how)
    slopes, cov = res.params[1:], res.cov_params().iloc[1:, 1:]
    assert_allclose(res.fvalue, slopes @ np.linalg.solve(cov, slopes) / 3, rtol=1e-8)


def test_no_joint_test_where_the_covariance_cannot_bear_one():
    assert np.isnan(rm.ridge("y ~ x1 + x2 + x3", DATA).fit(cluster=DATA.index % 3).fvalue)
    wide = rm.ridge("y ~ .", collinear(12, 20)).fit(1, cov_type="HC1")
    assert np.isnan(wide.f_pvalue)
    with pytest.warns(rm.RidgeWarning, match="rejects far too often"):
        wide.f_test("x1, x2, x3, x4")


def test_a_test_by_term():
    res, ols = rm.ridge("y ~ x1 + C(g)", DATA).fit(0), smf.ols("y ~ C(g) + x1", DATA).fit()
    for name in ("C(g)", "C(g) = 0", "g"):
        assert_allclose(res.f_test(name).pvalue, ols.f_test(np.eye(5)[1:4]).pvalue)
    assert_allclose(res.f_test("C(g), x1").fvalue, ols.fvalue)
    with pytest.raises(rm.RidgeError, match="absorbed effect"):
        rm.ridge("y ~ x1 | g", DATA).fit().f_test("C(g)")


def test_a_panel():
    res = rm.ridge("invest ~ value + capital | firm + year", GRUNFELD).fit(cluster="firm")
    summary = res.summary()
    assert dict(summary.facts)["Within R-squared"] == res.gof
    assert "firm (11 levels), year (20 levels)" in notes(res)
    assert "11 clusters (by 'firm')" in notes(res)
    assert len(summary.as_text().splitlines()) < 28


def test_labels_made_from_a_column_do_not_take_its_name():
    model = rm.ridge("invest ~ value", GRUNFELD)
    assert "20 clusters (by 'year')" in notes(model.fit(cluster=GRUNFELD.year))
    assert "'year'" not in notes(model.fit(cluster=GRUNFELD.year // 5))


def test_dependent_rows_are_pointed_to_folds():
    model = rm.ridge("invest ~ value + capital", GRUNFELD, unit="firm", time="year")
    assert "rm.folds.kfold(groups='firm')" in notes(model.fit("loocv", cluster="firm"))
    assert "rm.folds.blocks()" in notes(model.fit(cov_type="DK"))
    assert "rm.folds" not in notes(model.fit(0.1, cluster="firm")) + notes(model.fit())


def test_significance_that_is_owed_to_shrinkage_is_named(cement):
    assert (smf.ols("y ~ x1 + x2 + x3 + x4", cement).fit().pvalues > 0.05).all()
    model = rm.ridge("y ~ .", cement)
    res = model.fit(0.02)
    assert list(res.pvalues[1:] < 0.05) == [True, True, False, True]
    assert "not by least squares: 'x1', 'x2', 'x4'. To test" in notes(res)
    assert "not by least squares: 'x2'. To test" in notes(res, keep=["x2", "x3"])
    assert "model.effect" not in notes(model.fit(0)) + notes(res, keep="x3")


def test_the_facts_explain_themselves(cement):
    plain = notes(rm.ridge("y ~ .", cement).fit())
    assert "goodness of fit" in plain and "are least squares'" in plain and "plug-in" in plain
    assert "partial" not in plain and "per component" not in plain
    assert "is partial" in notes(rm.ridge("y ~ .", cement, penalty_factor={"x1": 0}).fit())
    assert "per component" in notes(rm.ridge("y ~ .", cement).fit("generalized"))
    assert "are least squares'" not in notes(rm.ridge("y ~ .", collinear(8, 12)).fit(1))


def test_keep_drop_and_decimals():
    res = rm.ridge("y ~ x1 + x2 + C(g)", DATA).fit(0.1)
    assert list(res.summary(keep=["x2", "x1"]).table.index) == ["x2", "x1"]
    assert list(res.summary(drop="C(g)").table.index) == ["Intercept", "x1", "x2"]
    assert "Not shown: 3 coefficients." in notes(res, drop="C(g)")
    assert f" {res.params['x1']:.1f} " in res.summary(keep="x1", decimals=1).as_text()
    with pytest.raises(rm.RidgeError, match="x7"):
        res.summary(keep="x7")


def test_a_bound_widens_the_intervals_of_tidy_and_summary(cement):
    res = rm.ridge("y ~ .", cement).fit(0.05)
    ends = res.conf_int(0.1, bound=40)
    assert_allclose(res.tidy(0.1, bound=40).iloc[:, -2:], ends)
    assert_allclose(res.summary(0.1, bound=40).table.iloc[:, -2:], ends)
    pd.testing.assert_frame_equal(res.tidy(bound=40).iloc[:, :4], res.tidy().iloc[:, :4])
