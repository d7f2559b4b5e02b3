"""Models from a correlation matrix."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ridgemodels as rm


def test_equals_the_fit_to_the_rows(cement):
    shuffled = cement.corr().iloc[[2, 0, 4, 1, 3]]
    res = rm.RidgeModel.from_correlation(shuffled, "y", 13).fit(k="gcv")
    rows = rm.ridge("y ~ .", cement).fit(k="gcv")
    assert list(res.params.index) == ["x1", "x2", "x3", "x4"]
    assert_allclose(res.params, (rows.params * cement.std() / cement["y"].std()).dropna())
    assert_allclose(res.pvalues, rows.pvalues[1:])
    assert_allclose(res.t_test("x1 = 0").pvalue, rows.pvalues["x1"])
    for name in ("k", "edf", "gof", "rsquared_adj", "df_resid", "vif"):
        assert_allclose(getattr(res, name), getattr(rows, name), err_msg=name)


def test_a_singular_matrix_is_rank_deficient(cement):
    corr = cement.assign(total=cement["x1"] + cement["x2"]).corr()
    with pytest.warns(rm.RidgeWarning, match="'x1', 'x2', 'total'"):
        assert rm.RidgeModel.from_correlation(corr, "y", 13).fit(k=0).df_resid == 8


@pytest.mark.parametrize(
    "ask",
    [
        lambda res: res.resid,
        lambda res: res.fittedvalues,
        lambda res: res.leverage,
        lambda res: res.press,
        lambda res: res.predict({"x1": [1]}),
        lambda res: res.get_prediction(),
        lambda res: res.bootstrap(10),
        lambda res: res.plot(),
        lambda res: res.model.fit(k="loocv"),
        lambda res: res.model.fit(cov_type="HC1"),
        lambda res: res.model.trace().press,
    ],
)
def test_what_needs_rows_says_so(cement, ask):
    with pytest.raises(rm.RidgeError, match=r"needs the rows.*correlation matrix"):
        ask(rm.RidgeModel.from_correlation(cement.corr(), "y", 13).fit(k=0.1))


def edited(corr, value, *cells):
    for cell in cells:
        corr.loc[cell] = value
    return corr


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda c: edited(c, 0.5, ("x1", "x2")), r"not symmetric: r\(x1, x2\)"),
        (lambda c: edited(c, 0.9, ("x2", "x4"), ("x4", "x2")), "not positive semidefinite"),
        (lambda c: edited(c, np.nan, ("x2", "x4")), "missing"),
        (lambda c: c * 2, "diagonal"),
        (lambda c: c + 1j, "complex entries"),
        (lambda c: c.rename(index={"x1": "z"}), "mislabelled: see 'x1', 'z'"),
        (lambda c: c.iloc[1:], "square"),
        (lambda c: c.to_numpy(), "needs labels"),
        (lambda c: c.drop(index="y", columns="y"), "no variable 'y'"),
    ],
)
def test_bad_matrix(cement, spoil, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.RidgeModel.from_correlation(spoil(cement.corr()), "y", 13)


def test_too_few_rows(cement):
    with pytest.raises(rm.RidgeError, match="at least 6 rows"):
        rm.RidgeModel.from_correlation(cement.corr(), "y", 4)
