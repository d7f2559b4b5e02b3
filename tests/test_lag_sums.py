"""A distributed lag's sum and plot, against a model whose lags are columns of the table."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import ridgemodels as rm

MACRO = rm.datasets.load("macro")
HAC = {"cov_type": "HAC", "cov_kwds": {"maxlags": 4}}


def fit(formula, k=0, smooth=None):
    return rm.ridge(formula, MACRO, time="date", smooth=smooth).fit(k, **HAC)


def least_squares(lags):
    x = np.column_stack([MACRO.unemp.shift(lag) for lag in lags])
    return sm.OLS(MACRO.infl, sm.add_constant(x), missing="drop").fit(**HAC)


def test_the_sum_is_statsmodels_contrast():
    res = pickle.loads(pickle.dumps(fit("infl ~ lag(unemp, 0:3)")))
    expected = least_squares(range(4)).t_test([0, 1, 1, 1, 1]).summary_frame(alpha=0.1)
    assert_allclose(res.lag_sum(alpha=0.1), expected, rtol=1e-8)
    assert list(res.lag_sum("lag(unemp,0:3)").index) == ["lag(unemp, 0:3)"]
    total, error = expected.iloc[0, :2]
    line = f"Sum of lag(unemp, 0:3): {total:.2f} (std err {error:.2f})."
    assert line in res.summary(decimals=2).notes
    assert "Sum of" not in res.summary(keep="Intercept").as_text()


def test_smooth_lags_of_two_terms():
    res = fit("infl ~ lag(unemp, 0:5) + lag(realint, 1:2) + lag(m1)", 3, {"lag(unemp, 0:5)": 2})
    ones = np.array([res.params.index.str.contains(name) for name in ("unemp", "realint")])
    assert_allclose(res.lag_sum().estimate, ones @ res.params)
    assert_allclose(res.lag_sum().std_error ** 2, np.diag(ones @ res.cov_params() @ ones.T))
    with pytest.raises(rm.RidgeError, match="draws one term"):
        res.plot_lags()
    with pytest.raises(rm.RidgeError, match="a whole term with several lags"):
        res.lag_sum("lag(unemp, 2)")


@pytest.mark.parametrize(("term", "lags"), [("lag", [0, 1, 4]), ("lead", [-4, -1, 0])])
def test_the_plot_runs_by_rising_lag(term, lags):
    ax = fit(f"infl ~ {term}(unemp, c(4, 0, 1))").plot_lags(alpha=0.2, ax=Figure().subplots())
    expected = least_squares(lags)
    line = next(line for line in ax.lines if line.get_label().startswith(term))
    assert_allclose(line.get_xydata(), np.c_[lags, expected.params[1:]], rtol=1e-8)
    outline = ax.collections[0].get_paths()[0].vertices
    ends = [np.unique(outline[outline[:, 0] == lag, 1]) for lag in lags]
    assert_allclose(ends, expected.conf_int(0.2)[1:], rtol=1e-8)


def test_a_sum_that_restrictions_fix_has_no_test():
    model = rm.ridge("infl ~ lag(unemp, 0:1)", MACRO, time="date")
    res = model.fit(0.1, restrictions="lag(unemp, 0) + lag(unemp, 1) = 1")
    with pytest.warns(rm.RidgeWarning, match="No test of 'the sum of lag"):
        assert np.isnan(res.lag_sum().p_value).all()
    assert "Sum of lag(unemp, 0:1): 1.0000 (no test)." in res.summary().notes


def test_a_model_with_no_range():
    with pytest.raises(rm.RidgeError, match="this model has none"):
        fit("infl ~ lag(unemp)").plot_lags()


def test_a_long_name_is_plotted():
    name = "the_rate_of_unemployment_among_all_civilian_workers"
    macro = rm.datasets.load("macro").rename(columns={"unemp": name})
    fit = rm.ridge(f"infl ~ lag({name}, 0:2)", macro, time="date").fit(k=0.1)
    drawn = [list(line.get_ydata()) for line in fit.plot_lags().lines]
    assert fit.params.iloc[1:].tolist() in drawn
