"""ns, cut, interaction, offset and onehot, and the design as a matrix. R's are by transforms.R."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, het_breuschpagan

import ridgemodels as rm

R = json.loads(Path(__file__).with_name("transforms.json").read_text("utf-8"))


@pytest.mark.parametrize("terms", R["fits"])
def test_equals_lm(terms, survey):
    expected, fit = R["fits"][terms], rm.ridge(f"y ~ {terms}", survey).fit(k=0)
    fit = pickle.loads(pickle.dumps(fit))
    assert fit.nobs == expected["nobs"]
    assert_allclose(fit.params, expected["coef"], rtol=1e-8)
    assert_allclose(fit.bse, expected["se"], rtol=1e-8)
    assert_allclose(fit.fittedvalues[:6], expected["fitted"], rtol=1e-9)
    assert_allclose(fit.predict(survey.loc[fit.resid.index[:6]]), expected["fitted"], rtol=1e-9)
    if expected["predicted"]:
        predicted = np.array(expected["predicted"], dtype=float)
        assert_allclose(fit.predict(survey[:6].assign(x=R["new_x"])), predicted, rtol=1e-8)
    for ours, in_r in zip(fit.params.index, expected["names"], strict=True):
        if "[T." in ours:
            assert in_r.replace(" ", "").endswith(ours.partition("[T.")[2][:-1])


def test_an_offset_moves_every_prediction(data):
    with_offset, moved = (
        rm.ridge(formula, data, robust="bisquare").fit(k=0.1)
        for formula in ("y ~ x + g + offset(z)", "y - z ~ x + g")
    )
    assert_allclose(with_offset.resid, moved.resid)
    assert_allclose(with_offset.fittedvalues, moved.fittedvalues + data.z)
    means = [fit.get_prediction(data).predicted_mean for fit in (with_offset, moved)]
    assert_allclose(means[0], means[1] + data.z)
    assert_allclose(with_offset.predict(discard="g"), moved.predict(discard="g") + data.z)
    assert "offset(z)" in with_offset.model.drop("g").fit(k=0).summary().as_text()


@pytest.mark.parametrize("terms", ["x + onehot(g)", "onehot(g) * x", "onehot(g):onehot(h) + x"])
def test_onehot_has_no_base_level(terms, data):
    relabelled = data.assign(g=data.g.map({"p": "z", "q": "a", "r": "m"}))
    one, other = (rm.ridge(f"y ~ {terms}", t).fit(k=0.3) for t in (data, relabelled))
    assert_allclose(one.fittedvalues, other.fittedvalues)


def test_onehot_columns(data):
    matrix = rm.ridge("y ~ onehot(i)", data).design_matrix()
    assert list(matrix)[1:] == [f"onehot(i)[{level}]" for level in range(5)]
    assert_allclose(matrix.iloc[:, 1:], np.eye(5)[data.i])


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("ns(x, 0)", "at least 1"),
        ("ns(x, knots=20)", "strictly between"),
        ("cut(x, 1)", "at least 2"),
        ("cut(x, c(1, 1, 9))", "distinct"),
        ("cut(x, 3, labels=c('a', 'b'))", "each of the 3 intervals"),
        ("offset(g)", "one column of numbers"),
        ("I(2 * offset(x))", "a term of its own"),
        ("dlog(x)", "diff(log(x))"),
        ("logit(x)", "Define it before the call"),
    ],
)
def test_refusals(term, message, data):
    with pytest.raises(rm.RidgeError, match=re.escape(message)):
        rm.ridge(f"y ~ z + {term}", data)


def test_an_imported_namesake_still_serves(data, check):
    from pandas import cut  # noqa: F401

    model = rm.ridge("y ~ cut(x, 2, precision=1)", data)
    check(model, data.y, pd.cut(data.x, 2, labels=False))


def test_statsmodels_diagnostics(data):
    fit = rm.ridge("y ~ x + g", data).fit(k=0)
    peer = sm.OLS.from_formula("y ~ x + g", data).fit()
    expected = het_breuschpagan(peer.resid, peer.model.exog)
    assert_allclose(het_breuschpagan(fit.resid, fit.model.exog), expected)
    ours, theirs = (acorr_breusch_godfrey(each, 2, store=True)[:4] for each in (fit, peer))
    assert_allclose(ours, theirs)


@pytest.mark.parametrize("terms", ["a + g", "0 + a + offset(z)", "a + x | g + h"])
def test_exog_and_endog_give_the_residuals(terms, survey):
    model = rm.ridge(f"y ~ {terms}", survey, weights="GNP")
    fit = model.fit(k=0.1)
    assert_allclose(model.endog - model.exog @ fit.params, fit.resid, atol=1e-10)
    weighted = sm.WLS(model.endog, model.exog, model.weights).fit()
    assert_allclose(model.fit(k=0).params, weighted.params)


def test_design_matrix(survey):
    model = rm.ridge("y ~ center(a) + ns(x, 2) * h", survey)
    fit, new = model.fit(k=0.1), survey[::-2].drop(columns="y")
    assert_allclose(model.design_matrix(new) @ fit.params, fit.predict(new))
    assert (model.design_matrix() @ fit.params - fit.fittedvalues).abs().max() < 1e-10
    assert rm.ridge("y ~ x | h", survey).design_matrix()["x"].equals(survey.x)


@pytest.mark.parametrize("form", [pd.DataFrame, np.asarray])
@pytest.mark.parametrize("prepend", [True, False])
def test_a_column_of_ones_is_the_intercept(form, prepend, data):
    x = form(sm.add_constant(data[["x", "z"]], prepend=prepend))
    fit = pickle.loads(pickle.dumps(rm.RidgeModel.from_arrays(data.y, x).fit(k=0.1)))
    expected = rm.ridge("y ~ x + z", data).fit(k=0.1)
    assert_allclose(fit.params, expected.params)
    assert_allclose(fit.predict(x[:3]), expected.fittedvalues[:3])


def test_a_polars_series_is_a_column(data, check):
    table = pl.from_pandas(data[["y", "x"]])
    model = rm.RidgeModel.from_arrays(table["y"], table["x"])
    check(model, data.y, data.x)
    assert_allclose(model.fit(k=0).predict(table["x"]), model.fit(k=0).fittedvalues)
