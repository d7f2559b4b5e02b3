"""Prediction, the user's own functions and values, and pickles."""

import pickle
from math import log  # noqa: F401 (for single numbers, so a formula must not pick it up)
from operator import abs as center  # noqa: F401 (an imported namesake of one of ours)

import numpy as np
import pandas as pd
import pytest
from formulaic import transforms  # noqa: F401 (called in a formula)
from numpy.testing import assert_allclose, assert_array_equal

import ridgemodels as rm


def cube(values):
    return values**3


@pytest.mark.parametrize(
    "terms",
    [
        "scale(x) + poly(z, 3) + bs(w, df=4) + g",
        "scale(log(scale(x)^2)) + C(i, contr.sum):z + relevel(g, 'q')",
        "transforms.scale(x) + cube(z) + C(x > 4)",
    ],
)
def test_new_rows_are_coded_as_the_fitted_ones(terms, data):
    fit = rm.ridge(f"y ~ {terms}", data).fit(k=0.1)
    for each in (fit, pickle.loads(pickle.dumps(fit))):
        assert_allclose(each.predict(data.iloc[[7, 4]]), fit.fittedvalues[[7, 4]], rtol=1e-12)
        assert_allclose(each.predict(data.iloc[7].to_dict()), fit.fittedvalues[7], rtol=1e-12)
        assert each.predict(data.iloc[:0]).empty


def test_one_prediction_for_each_row(data):
    fit = rm.ridge("y ~ x + poly(z, 2) + g + I(w > 1)", data).fit(k=0.1)
    new = data.head(5).drop(columns="y")
    for row, name in enumerate("xzgw"):
        new.loc[row, name] = None
    predicted = fit.predict(new.set_axis(list("aabbc")))
    assert_array_equal(predicted.index, list("aabbc"))
    assert_allclose(predicted, [np.nan] * 4 + [fit.fittedvalues[4]], rtol=1e-12)
    for name in "xzgw":
        for nothing in (None, np.nan, pd.NA):
            assert fit.predict(new.assign(**{name: nothing})).isna().all()
    # NaT makes a column of dates, whose missing value is stored as a huge integer.
    for name in "xg":
        assert fit.predict(new.assign(**{name: pd.NaT})).isna().all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign(g="s"), "'g' has the level 's', which the fit never saw"),
        (lambda d: d.assign(i=7), "has the level '7'"),
        (lambda d: d.assign(g=1), "'g' holds text in the model, but numbers"),
        (lambda d: d.assign(x="1"), "'x' holds numbers in the model, but text"),
        (lambda d: d.assign(x=np.inf), "'x' is infinite"),
        (lambda d: d.rename(columns={"x": "X"}), "no column 'x'.* Did you mean 'X'"),
        (lambda d: d.to_numpy(), "must be a table"),
    ],
)
def test_bad_new_rows(change, message, data):
    fit = rm.ridge("y ~ x + g + C(i)", data).fit(k=0.1)
    with pytest.raises(rm.RidgeError, match=message):
        fit.predict(change(data))


def test_new_rows_may_store_a_column_otherwise(data):
    table = data.astype({"i": "category"})
    fit = rm.ridge("y ~ i + g + x", table).fit(k=0.1)
    new = data.assign(i=data.i * 1.0, g=pd.Categorical(data.g, ["s", "r", "q", "p"]))
    assert_allclose(fit.predict(new.astype({"x": "category"})), fit.fittedvalues, rtol=1e-12)


@pytest.mark.parametrize("term", ["I(g > 'r')", "I(g.cat.codes)"])
def test_new_rows_keep_the_fitted_order_of_categories(term, data):
    table = data.assign(g=pd.Categorical(data.g, ["r", "p", "q"], ordered=True))
    fit = rm.ridge(f"y ~ {term}", table).fit(k=0)
    for new in (data, data.astype({"g": "category"})):
        assert_allclose(fit.predict(new), fit.fittedvalues, rtol=1e-12)
    with pytest.raises(rm.RidgeError, match="never saw"):
        fit.predict({"g": "s"})


def test_a_written_out_mean_is_that_of_the_new_rows(data):
    fit = rm.ridge("y ~ I(x - x.mean())", data).fit(k=0)
    assert_allclose(fit.predict({"x": [100.0]}), data.y.mean(), rtol=1e-12)


def test_function_that_gives_other_columns_is_refused(data):
    fit = rm.ridge("y ~ pd.get_dummies(g, drop_first=True)", data).fit(k=0)
    with pytest.raises(rm.RidgeError, match="other columns"):
        fit.predict(data[data.g != "q"])


def test_variables_of_the_caller_need_context(data, check):
    cutoff = 4
    for term in ("I(x > cutoff)", "cutoff"):
        with pytest.raises(rm.RidgeError, match=r"context=\{'cutoff': cutoff\}"):
            rm.ridge(f"y ~ {term}", data)
    model = rm.ridge("y ~ I(x > cutoff)", data, context={"cutoff": cutoff, "x": 0})
    check(model, data.y, data.x > 4)


def test_own_function_replaces_ours(data, check):
    def scale(values):
        return values / 100

    check(rm.ridge("y ~ scale(x) + log(w)", data), data.y, data.x / 100, np.log(data.w))
    check(rm.ridge("y ~ sqrt(x)", data, context={"sqrt": cube}), data.y, data.x**3)


def test_imported_namesake_warns(data, check):
    with pytest.warns(rm.RidgeWarning, match=r"center\(\) is the built-in one"):
        check(rm.ridge("y ~ center(z)", data), data.y, data.z - data.z.mean())


@pytest.mark.parametrize("term", ["v", "I(v + 0 * x)", "I(d.w)", "d['w']"])
def test_series_in_the_context_are_matched_by_label(term, data, check):
    table = data.sample(frac=1, random_state=0)
    model = rm.ridge(f"y ~ {{{term}}}", table, context={"v": data.w, "d": data})
    check(model, table.y, table.w)
    with pytest.raises(rm.RidgeError, match="none for new rows"):
        model.fit(k=0).predict(data)


def test_series_in_the_context_with_other_labels_is_refused(data):
    with pytest.raises(rm.RidgeError, match="does not match"):
        rm.ridge("y ~ I(x * v)", data, context={"v": data.w.set_axis(data.index + 1)})


def test_context_is_kept_as_it_was(data):
    prices, knots = pd.Series({"p": 1.0, "q": 5.0, "r": 2.0}), [3, 6]
    context = {"prices": prices, "knots": knots}
    fit = rm.ridge("y ~ g.map(prices) + I(x > knots[0])", data, context=context).fit(k=0)
    prices["p"] = knots[0] = 0
    assert_allclose(fit.predict(data), fit.fittedvalues, rtol=1e-12)


def test_lambda_predicts_and_explains_why_it_cannot_be_pickled(data):
    fit = rm.ridge("y ~ f(x)", data, context={"f": lambda x: 1 / x}).fit(k=0)
    assert_allclose(fit.predict(data), fit.fittedvalues, rtol=1e-12)
    with pytest.raises(rm.RidgeError, match="'f', which cannot be pickled"):
        pickle.dumps(fit)


def test_pickled_model_can_still_drop_terms(survey, check):
    model = pickle.loads(pickle.dumps(rm.ridge("y ~ a + np.log(x) + h", survey)))
    check(model.drop("h"), survey.y, survey.a, np.log(survey.x))


@pytest.mark.parametrize("formula", ["y ~ x + g", "y ~ x + C(g)", "y ~ x | g"])
def test_a_level_of_dropped_rows_alone_does_not_stop_predicting_the_table(formula, data):
    table = data.assign(x=data.x.mask(data.g == "r"))
    predicted = rm.ridge(formula, table).fit(k=0.1).predict(table)
    assert (predicted.isna() == (data.g == "r")).all()
