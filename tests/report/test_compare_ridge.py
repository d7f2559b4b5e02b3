"""`compare` on ridge fits and their bootstraps."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.regression.linear_model import OLS
from support import collinear

import ridgemodels as rm

FORMULA = "y ~ x1 + x2 + x3 + x4"
DATA = collinear(p=4)
BIAS = "Ridge tests and intervals ignore shrinkage bias."
FLATTERS = "The MSE does not allow for a k chosen per component, which flatters Generalized."


@pytest.fixture(scope="module")
def model():
    return rm.ridge(FORMULA, DATA)


def read_back(table):
    return pd.read_csv(io.StringIO(table.as_csv(table_only=True))).set_index("statistic")


@pytest.mark.parametrize("below", ["se", "ci", "t", "p"])
def test_least_squares_column_equals_statsmodels(model, below):
    fits = {"ours": model.fit(k=0), "theirs": OLS.from_formula(FORMULA, DATA).fit()}
    table = rm.compare(fits, below=below, stats=["nobs", "rsquared"])
    rows = read_back(table)
    assert_allclose(rows["ours"], rows["theirs"], rtol=1e-8)
    assert BIAS not in table.notes


def test_ridge_statistics(model):
    fits = {"Fixed": model.fit(k=0.5), "Generalized": model.fit(k="generalized")}
    table = rm.compare(fits)
    assert list(table.stats.index) == ["nobs", "k", "edf", "rsquared", "gof", "mse"]
    assert_array_equal(table.stats.loc["k"], [0.5, np.nan])
    eigenvalues = np.linalg.eigvalsh(DATA.drop(columns="y").corr())
    hat_trace = 1 + np.sum(eigenvalues / (eigenvalues + 0.5))  # the intercept counts for one
    assert_allclose(table.stats.loc["edf", "Fixed"], hat_trace)
    assert table.details.loc["rule", "Generalized"] == "generalized"
    assert "by component" in str(table)
    assert table.notes == ["Standard errors in parentheses.", BIAS, FLATTERS]
    assert str(pickle.loads(pickle.dumps(table))) == str(table)


def test_a_bootstrap_shows_the_fit_with_percentile_intervals(model):
    fit = model.fit(k=0.1)
    boot = fit.bootstrap(199, seed=1)
    table = rm.compare({"B": boot}, below="ci", alpha=0.2, stars=[0.2], stats=[])
    lower, upper = np.quantile(boot.params, [0.1, 0.9], axis=0)
    rows = read_back(table)["B"]
    assert_allclose(rows["coef"].astype(float), fit.params)
    assert_allclose(rows["lower"].astype(float), lower)
    assert_allclose(rows["upper"].astype(float), upper)
    assert_array_equal(rows["stars"] == "*", lower * upper > 0)
    assert table.significance()["B"].tolist() == (lower * upper > 0).tolist()
    assert "pairs bootstrap (199 replicates) for B" in " ".join(table.notes)
    errors = read_back(rm.compare({"B": boot}, stats=[])).loc["std err", "B"]
    assert_allclose(errors, boot.params.std())


def test_mses_on_different_scales_are_noted(model):
    fits = [model.fit(k=1), rm.ridge(FORMULA, DATA, scaling="none").fit(k=1)]
    assert "different scales" in str(rm.compare(fits))
    assert "different scales" not in str(rm.compare(fits, stats=["nobs"]))


def test_equally_many_but_different_rows_warn():
    data = DATA.copy()
    data.loc[0, "x1"] = data.loc[1, "x2"] = np.nan
    fits = [rm.ridge(formula, data).fit(k=1) for formula in ("y ~ x1 + x3", "y ~ x2 + x3")]
    with pytest.warns(rm.RidgeWarning, match="different rows"):
        rm.compare(fits)


def test_factor_lines_up_with_statsmodels_c(cement):
    from statsmodels.formula.api import ols

    data = cement.assign(g=[1, 2] * 6 + [1])
    fits = [ols("y ~ C(g)", data).fit(), rm.ridge("y ~ factor(g)", data).fit(k=0)]
    assert list(rm.compare(fits).params.index) == ["Intercept", "C(g)[T.2]"]
