"""`compare` on ridge fits and their bootstraps."""

import io
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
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


def test_a_bound_gives_bias_aware_intervals_and_stars_that_agree_with_them(model):
    fit, theirs = model.fit(k=0.5), OLS.from_formula(FORMULA, DATA).fit()
    fits = {"R": fit, "B": fit.bootstrap(19, seed=1), "O": theirs}
    table = rm.compare(fits, below="ci", alpha=0.1, bound=20, stats=[])
    ends, rows = fit.conf_int(0.1, bound=20), read_back(table)
    assert_allclose(np.c_[rows.loc["lower", "R"], rows.loc["upper", "R"]], ends)
    assert_allclose(rows.loc["upper", "O"], theirs.conf_int(0.1)[1])
    found = table.significance()["R"].tolist()
    assert found == (ends[0] * ends[1] > 0).tolist() != (fit.pvalues < 0.1).tolist()
    assert "ignore shrinkage bias in B." in table.notes[-2]
    assert re.match("R: the intervals allow .* within 20 of", table.notes[-1])
    for results, bound in (([theirs], 1), ([fit], -1)):
        with pytest.raises(rm.RidgeError, match="bound"):
            rm.compare(results, bound=bound)


def test_an_effect_keeps_its_own_intervals_and_states_its_assumption(model):
    effect = model.effect(["x1", "x2"], standardized_bound=0.8)
    fits = {"OLS": model.fit(k=0), "Honest": effect}
    table = rm.compare(fits, below="ci", bound=1, keep=["x1", "x2"], stats="k")
    assert_allclose(read_back(table).loc["upper", "Honest"].astype(float), effect.conf_int()[1])
    assert table.notes[1:] == [f"Honest: {effect.assumption}"]
    assert "by coefficient" in str(table)
    one = model.effect("x1", standardized_bound=0.8)
    assert rm.compare([one]).stats.loc["k", "(1)"] == one.k["x1"]
    assert str(pickle.loads(pickle.dumps(table))) == str(table)


def test_stars_that_shrinkage_alone_gives_are_named(cement):
    fit, plain = rm.ridge("y ~ .", cement).fit(k=0.1), OLS.from_formula(FORMULA, cement).fit()
    assert (fit.pvalues < 0.1).all()
    assert 0.05 < plain.pvalues["x1"] < 0.1 < plain.pvalues.drop("x1").min()

    def note(**options):
        notes = rm.compare({"OLS": plain, "R": fit}, **options).notes
        return "".join(note for note in notes if "model.effect" in note)

    assert ": x2, x3, x4 in R." in note(stars=[0.1])
    assert ": x1, Two in R." in note(stars=True, rename={"x2": "Two"}, drop=["x3", "x4"])
    assert note() == note(stars=[0.1], keep="x1") == ""


def test_effects_within_r_squared_and_clusters():
    data = rm.datasets.load("grunfeld")

    def fit(rest, **options):
        return rm.ridge(f"invest ~ value + {rest}", data).fit(k=0, **options)

    fits = {
        "A": fit("capital"),
        "B": fit("capital + C(year) | firm", cluster="firm"),
        "C": fit("capital | year + firm", cluster=["firm", "year"]),
    }
    fits["D"] = fit("capital | year + firm").bootstrap(9, groups="year", seed=1)
    table = rm.compare(fits, keep="value", rename={"firm": "Firm"})
    assert table.details.to_numpy().tolist() == [
        ["No", "Yes", "Yes", "Yes"],
        ["No", "Dummies", "Yes", "Yes"],
        [None, "Firm", "Firm, year", "year"],
        [None, 11, "11, 20", 20],
    ]
    assert list(table.details.index) == ["Firm effects", "year effects", "cluster", "clusters"]
    whole, alone = (
        OLS.from_formula(f"invest ~ {rest} C(firm) + C(year)", data).fit().ssr
        for rest in ("value + capital +", "")
    )
    assert_allclose(table.stats.loc["rsquared_within", ["A", "C"]], [np.nan, 1 - whole / alone])
    assert "firm effects" in str(rm.compare(fits, stats=["nobs"]))
    assert "firm effects" not in str(rm.compare(fits, effects=False))
    ax = rm.compare([fits["C"]]).plot()
    pyplot.close(ax.figure)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["value", "capital"]


def test_literal_rows(model):
    fits = {"A": model.fit(k=0), "B": model.fit(k=1)}
    own = {"Controls": ["No", "Yes"], "F": (12.5, None), "Sample": {"B": "All"}}
    table = rm.compare(fits, stats=["nobs", own], decimals=2)
    assert table.details.to_dict("list") == {"A": ["No", None], "B": ["Yes", "All"]}
    assert_array_equal(table.stats, [[60, 60], [12.5, np.nan]])
    assert re.search(r"Observations +60 +60\nControls +No +Yes\nF +12.50\n", str(table))
    bad = {"list of 2 cells": ["Yes"], "cell for 'C'": {"C": 1}, "one number": [[1], 2]}
    for message, cells in (bad | {"lists with a cell": "Yes"}).items():
        with pytest.raises(rm.RidgeError, match=message):
            rm.compare(fits, stats={"Row": cells})
    with pytest.raises(rm.RidgeError, match="Two rows would be labelled 'Observations'"):
        rm.compare(fits, stats=["nobs", {"Observations": [1, 2]}])


@pytest.mark.parametrize("term", ["C(year, Treatment(1940))", "C(year, Sum)", "onehot(year)"])
def test_a_factor_is_known_however_it_is_coded(term):
    data = rm.datasets.load("grunfeld")
    coded = rm.ridge(f"invest ~ value + {term}", data).fit(k=0.1)
    slopes = rm.ridge(f"invest ~ {term}:value", data).fit(k=0.1)
    table = rm.compare([rm.ridge("invest ~ value | year", data).fit(k=0.1), coded, slopes])
    assert list(table.details.loc["year effects"]) == ["Yes", "Dummies", "No"]
    assert list(rm.compare([coded], drop="year").params.index) == ["Intercept", "value"]
    assert list(coded.summary(drop="year").table.index) == ["Intercept", "value"]


def test_dummies_for_a_crossed_effect():
    data = collinear(60, 1).assign(**{"a": list("pq") * 30, "b c": list("rst") * 20})
    ends = ["| a^`b c`", "+ C(`b c`) * a", "+ C(`b c`) + a", "| `b c`"]
    table = rm.compare([rm.ridge(f"y ~ x1 {end}", data).fit(k=0.1) for end in ends])
    assert table.details.iloc[:2].to_numpy().tolist() == [
        ["Yes", "Dummies", "No", "No"],
        ["No", "Dummies", "Dummies", "Yes"],
    ]


def test_another_index_does_not_make_other_rows():
    data = rm.datasets.load("grunfeld")
    keyed = data.set_index(["firm", "year"])
    tables = data[1:], keyed[1:], keyed[:-1]
    fits = [rm.ridge("invest ~ value", table).fit(k=0) for table in tables]
    assert "different rows" not in str(rm.compare(fits[:2]))
    with pytest.warns(rm.RidgeWarning, match="rows: those of .3. are not those of .2."):
        rm.compare(fits)
