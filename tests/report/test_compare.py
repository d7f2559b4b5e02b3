"""`compare` on statsmodels' results, real and made up."""

import io
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.regression.linear_model import OLS
from support import collinear

from ridgemodels import RidgeError, RidgeWarning, compare, ridge
from ridgemodels.views.compared import Entry
from ridgemodels.views.provenance import Provenance

DATA = collinear(n=40, p=3).assign(g=list("abcd") * 10)


@pytest.fixture(scope="module")
def fits():
    formulas = {"short": "y ~ x2 - 1", "long": "y ~ x1 + x2 + g + I(x1**2)"}
    return {label: OLS.from_formula(formula, DATA).fit() for label, formula in formulas.items()}


class MadeUp(SimpleNamespace):
    __module__ = "statsmodels.made_up"


def made_up(terms=("a", "b"), **attributes):
    def series(*values):
        return pd.Series(values, list(terms))

    return MadeUp(
        params=series(1.5, -20.25),
        bse=series(0.5, 30),
        tvalues=series(3, -0.675),
        pvalues=series(0.03, 0.5),
        conf_int=lambda alpha: pd.DataFrame({0: series(alpha, -80), 1: series(2.5, 40)}),
        **{"nobs": 10, **attributes},
    )


def words(table):
    return [" ".join(line.split()) for line in str(table).split("\n") if line.strip("=-")]


def test_frames_hold_each_fits_numbers(fits):
    table = compare(fits)
    long = fits["long"]
    assert list(table.params.index) == ["Intercept", "x2", *long.params.index[1:].drop("x2")]
    assert_array_equal(table.params["long"][long.params.index], long.params)
    assert table.params["short"].dropna().to_dict() == fits["short"].params.to_dict()
    assert table.stats["long"].to_dict() == {"nobs": 40, "rsquared": long.rsquared}
    found = table.significance(0.2)
    assert found["long"].to_dict() == (long.pvalues < 0.2).to_dict()
    assert found["short"].isna().sum() == 6
    assert table.notes == ["Standard errors in parentheses."]


def test_bare_arrays_line_up_with_formulas():
    arrays = OLS(DATA["y"].to_numpy(), np.column_stack([np.ones(40), DATA[["x1", "x2"]]])).fit()
    table = compare([OLS.from_formula("y ~ x1 + x2", DATA).fit(), arrays], below="ci")
    assert list(table.params.index) == ["Intercept", "x1", "x2"]
    assert_allclose(table.params["(1)"], table.params["(2)"])
    rows = pd.read_csv(io.StringIO(table.as_csv(table_only=True))).set_index("statistic")
    assert_allclose(rows.loc["upper", "(2)"], arrays.conf_int()[:, 1])


def test_a_regularized_statsmodels_fit_has_estimates_only():
    fit = OLS(DATA["y"], DATA[["x1", "x2"]]).fit_regularized(alpha=1, L1_wt=0)
    table = compare([fit], stars=True)
    assert table.params["(1)"].to_dict() == dict(zip(["x1", "x2"], fit.params, strict=True))
    assert table.stats["(1)"].to_dict() == {"nobs": 40}
    assert table.significance().isna().all(axis=None)


def test_spellings_line_up_but_distinct_terms_do_not():
    names = [("(Intercept)", "I(x**2)"), ("const", "I(x ** 2)"), ("Intercept", "const")]
    table = compare([made_up(terms) for terms in names])
    assert table.params.notna().sum(axis=1).to_dict() == {"Intercept": 3, "I(x**2)": 2, "const": 1}


@pytest.mark.parametrize(
    ("below", "under", "note"),
    [
        ("se", ["(0.500)", "(30.000)"], "Standard errors in parentheses."),
        ("t", ["(3.000)", "(-0.675)"], "t statistics in parentheses."),
        ("p", ["(0.030)", "(0.500)"], "p-values in parentheses."),
        ("ci", ["[0.100, 2.500]", "[-80.000, 40.000]"], "90% confidence intervals in brackets."),
    ],
)
def test_printed_table(below, under, note):
    table = compare(
        {"M": made_up()}, below=below, alpha=0.1, stars=True, digits=3, title="T", notes="Mine."
    )
    assert words(table) == [
        *["T", "M", "a 1.500**", under[0], "b -20.250", under[1], "Observations 10"],
        *[note, "* p < 0.1, ** p < 0.05, *** p < 0.01.", "Mine."],
    ]


def test_bare_table_and_own_star_levels():
    assert words(compare([made_up()], below=None, stats=[])) == ["(1)", "a 1.5000", "b -20.2500"]
    table = compare([made_up()], below=None, stats=[], stars=[0.001, 0.05])
    assert words(table)[1:] == ["a 1.5000*", "b -20.2500", "* p < 0.05, ** p < 0.001."]


def test_formats():
    table = compare({"=M": made_up()}, stars=True, title="50% & up", label="tab:my_fit")
    assert r"\caption{50\% \& up}\label{tab:my_fit}" in table.as_latex()
    assert "1.5000^{**}$" in table.as_latex()
    assert r"1.5000\*\*" in table.as_markdown()
    assert 'id="tab:my_fit"' in table.as_html()
    assert table.as_csv().split()[:4] == ["term,statistic,'=M", "a,coef,1.5", "a,std", "err,0.5"]
    assert "a,stars,**" in table.as_csv()
    file = io.BytesIO()
    table.to_excel(file)
    cells = openpyxl.load_workbook(file).active["C"]
    assert [cell.value for cell in cells[1:7]] == ["=M", 1.5, 0.5, -20.25, 30, 10]
    assert cells[2].number_format == '0.0000"**";-0.0000"**"'
    assert cells[3].number_format == '"("0.0000")";"("-0.0000")"'


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"drop": "g"}, ["Intercept", "x2", "x1", "I(x1 ** 2)"]),
        ({"keep": ["I(x1^2)", "g"], "drop": ["g[T.c]"]}, ["I(x1 ** 2)", "g[T.b]", "g[T.d]"]),
        ({"order": ["x1"], "drop": ["g", "Intercept"]}, ["x1", "x2", "I(x1 ** 2)"]),
        ({"rename": {"x1": "Income", "x2": "Age"}, "keep": ["Income", "x2"]}, ["Income", "Age"]),
    ],
)
def test_choosing_terms(fits, options, expected):
    table = compare(fits, **options)
    assert list(table.params.index) == list(table.significance().index) == expected


def test_renaming_can_join_and_swap_rows():
    joined = compare([made_up(), made_up(("a", "c"))], rename={"c": "b"})
    assert joined.params.loc["b"].tolist() == [-20.25, -20.25]
    swapped = compare([made_up()], rename={"a": "b", "b": "a"})
    assert swapped.params["(1)"].to_dict() == {"b": 1.5, "a": -20.25}


def test_choosing_statistics(fits):
    long = fits["long"]
    table = compare(fits, stats=["aic", "fvalue", "cov_type", "gcv"])
    assert_array_equal(table.stats["long"], [long.aic, long.fvalue, np.nan])
    assert table.details["long"].to_dict() == {"cov_type": "nonrobust"}
    table = compare(fits, stats={"N": "nobs", "Terms": lambda fit: len(fit.params)})
    assert words(table)[-3:-1] == ["N 40 40", "Terms 1 7"]


def test_different_responses_and_covariances_are_shown(fits):
    other = OLS.from_formula("x3 ~ x2", DATA).fit(cov_type="HC1")
    table = compare({"A": fits["short"], "B": other})
    assert "Response y x3" in words(table)
    assert "Covariance: nonrobust for A; HC1 for B." in table.notes


def test_different_rows_warn():
    def fit(rows):
        return OLS.from_formula("y ~ x1", DATA.iloc[rows]).fit()

    with pytest.warns(RidgeWarning, match="different rows: 30 for .1.; 31 for .2."):
        compare([fit(range(30)), fit(range(31))])
    with pytest.warns(RidgeWarning, match="those of .2. are not those of .1."):
        table = compare([fit(range(30)), fit(range(1, 31))])
    assert "different rows" in str(table)
    assert "different rows" not in str(compare([fit(range(30)), fit(range(29, -1, -1))]))


def test_a_compat_fit_gives_a_column_per_part_and_gaps_for_what_it_lacks():
    def part(scale):
        params = pd.Series({"a": 1.0})
        return Entry(SimpleNamespace(params=params, mse=2.0), Provenance(None, scale))

    fit = SimpleNamespace(__compared__=lambda: {"K=0": part("raw"), "K=1": part("unit length")})
    table = compare({"R": fit}, below="ci", stars=True)
    assert words(table)[:3] == ["R K=0 R K=1", "a 1.0000 1.0000", "Plug-in coef. MSE 2 2"]
    assert table.significance().isna().all(axis=None)
    assert table.notes[-3].endswith("R K=0: raw; R K=1: unit length.")
    assert table.notes[-1] == "R K=1 has no pvalues, conf_int."


def test_a_refused_statistic_is_explained_and_an_unasked_one_is_not_computed():
    class Fit(MadeUp):
        params = pd.Series({"a": 1.0})

        @property
        def press(self):
            raise RidgeError("It needs rows.")

    assert "needs rows" not in str(compare([Fit()]))
    assert (
        compare([Fit()], below=None, stats="press").notes[-1] == "(1) has no press. It needs rows."
    )


def test_plot_draws_the_intervals():
    ax = compare([made_up()]).plot(alpha=0.2)
    pyplot.close(ax.figure)
    assert_allclose(np.array(ax.collections[0].get_segments())[..., 0], [[0.2, 2.5], [-80, 40]])
    assert ax.get_xlabel() == "Coefficient and 80% interval"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"results": []}, "nothing to compare"),
        ({"results": {"A": OLS(DATA["y"], DATA["x1"])}}, r"'A'.*Call its \.fit\(\)"),
        ({"results": [DATA]}, r"DataFrame \(from pandas\) is not a result"),
        ({"results": {1: made_up(), "1": made_up()}}, "Two columns would be headed '1'"),
        ({"below": "sd"}, "Choose from 'se', 'ci'"),
        ({"alpha": 95}, "alpha must lie between"),
        ({"stars": [5, 1]}, "stars must be"),
        ({"digits": 0}, "digits must be"),
        ({"label": "a}b"}, "label may hold"),
        ({"stats": ["rsqared"]}, "Did you mean 'rsquared'"),
        ({"stats": [len]}, "stats must list names"),
        ({"stats": ["resid"]}, "'resid' of 'short' is a Series"),
        ({"drop": ["intercep"]}, "drop names 'intercep'.*Did you mean 'Intercept'"),
        ({"rename": {"z": "Z"}}, "rename names 'z'"),
        ({"rename": ["x1"]}, "rename must be a dict"),
        ({"rename": {"x1": "x2"}}, "'long' would have more than one row named 'x2'"),
    ],
)
def test_bad_input(fits, options, message):
    with pytest.raises(RidgeError, match=message):
        compare(**{"results": fits, **options})


def test_a_bootstrap_has_no_t_where_it_has_no_test():
    model = ridge("y ~ x1 + x2 + g", DATA.assign(g=list("abcdefghij") * 4))
    held = model.fit(k=0.1, restrictions="x1 = 1").bootstrap(99, method="wild", seed=1)
    drawn_whole = model.fit(k=0).bootstrap(99, method="wild", groups="g", seed=1)
    for boot, untested in ((held, "x1"), (drawn_whole, "g[T.b]")):
        table = compare([boot], below="t")
        rows = pd.read_csv(io.StringIO(table.as_csv()), index_col=[0, 1]).iloc[:, 0]
        t = rows.xs("t", level=1).astype(float)
        assert np.isnan(t[untested])
        assert_array_equal(t.isna(), table.significance().iloc[:, 0].isna())
        assert_allclose(t["x2"], boot.results.params["x2"] / boot.params["x2"].std())
