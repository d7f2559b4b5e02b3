"""`fit`: its numbers, and that each option reaches the keyword of the same name."""

import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import ridgemodels as rm

FORMULA = "y ~ x1 + x2 + x3"
PANEL = f"fit panel.csv '{FORMULA}'"


def values(record):
    return list(record.values())


def test_prints_the_summary(cli, longley):
    summary = rm.ridge("employed ~ .", longley).fit(k="hkb").summary()
    assert cli.text("fit longley 'employed ~ .' --k hkb") == f"{summary}\n"


def test_coefficients_solve_the_normal_equations(cli, cement):
    x = cement.drop(columns="y") - cement.drop(columns="y").mean()
    slopes = np.linalg.solve(x.T @ x + 0.1 * np.diag((x**2).sum()), x.T @ cement["y"])
    record = cli.json("fit cement y~. --k 0.1")
    assert_allclose(values(record["params"])[1:], slopes, rtol=1e-10)
    assert (record["k"], record["nobs"]) == (0.1, 13)
    assert list(record["bse"]) == ["Intercept", "x1", "x2", "x3", "x4"]


@pytest.mark.parametrize(
    ("options", "cov_type", "cov_kwds"),
    [
        ("--cov_type hc3", "HC3", None),
        ("--cov-type cluster --groups year", "cluster", {"groups": np.arange(60) // 10}),
        ("--groups firm", "cluster", {"groups": np.arange(60) % 10}),
        ("--groups firm,year", "cluster", {"groups": np.c_[np.divmod(np.arange(60), 10)]}),
        ("--groups firm year", "cluster", {"groups": np.c_[np.divmod(np.arange(60), 10)]}),
        ("--maxlags 3", "HAC", {"maxlags": 3}),
    ],
)
def test_errors_at_zero_are_statsmodels(cli, panel, options, cov_type, cov_kwds):
    expected = smf.wls(FORMULA, panel, weights=panel.w).fit(cov_type=cov_type, cov_kwds=cov_kwds)
    record = cli.json(f"{PANEL} --k 0 --weights w {options}")
    assert_allclose(values(record["bse"]), expected.bse, rtol=1e-7)


@pytest.mark.parametrize(
    ("options", "of_model", "of_fit"),
    [
        ("", {}, {}),
        ("-k HKB --scaling=sd", {"scaling": "sd"}, {"k": "hkb"}),
        ("--k 1 --penalize-intercept", {"penalize_intercept": True}, {"k": 1}),
        ("--penalty-factor x1=0 x2=2", {"penalty_factor": {"x1": 0, "x2": 2}}, {}),
        ("--prior x1=-1,x2=2", {"prior": {"x1": -1, "x2": 2}}, {}),
        ("""--prior '{"x1": 0.5}'""", {"prior": {"x1": 0.5}}, {}),
        ("--robust huber", {"robust": "huber"}, {}),
        ("--k 2=0.1,3=0.5", {}, {"k": {2: 0.1, 3: 0.5}}),
        ("--k 2:0.1 3:0.5", {}, {"k": {2: 0.1, 3: 0.5}}),
        ("--k '{2: 0.1, 3: 0.5}'", {}, {"k": {2: 0.1, 3: 0.5}}),
        ("--estimator liu:0.5", {}, {"estimator": rm.estimators.Liu(0.5)}),
        ("--estimator liu-type k=1 d=-0.5", {}, {"estimator": rm.estimators.LiuType(1, -0.5)}),
        (
            "--estimator 'PrincipalComponents(2)'",
            {},
            {"estimator": rm.estimators.PrincipalComponents(2)},
        ),
        ("--restrictions -x1=x2 --restrictions x3=1", {}, {"restrictions": "-x1=x2, x3=1"}),
        (
            "--restrictions x1=0 --restriction-cov 2",
            {},
            {"restrictions": "x1=0", "restriction_cov": 2},
        ),
        ("--no-use-t", {}, {"use_t": False}),
    ],
)
def test_options_mirror_the_keywords(cli, panel, options, of_model, of_fit):
    expected = rm.ridge(FORMULA, panel, **of_model).fit(**of_fit)
    record = cli.json(f"{PANEL} {options}")
    assert_allclose(values(record["params"]), expected.params, rtol=1e-7)
    assert_allclose(values(record["conf_int"]), expected.conf_int(), rtol=1e-7)


def test_a_term_with_commas_takes_a_penalty_factor(cli, panel):
    term = "poly(x1, degree=2)"
    expected = rm.ridge(f"y ~ {term} + x2", panel, penalty_factor={term: 0, "x2": 3}).fit(k=1)
    record = cli.json(f"fit panel.csv 'y ~ {term} + x2' --k 1 --penalty-factor '{term}=0,x2=3'")
    assert_allclose(values(record["params"]), expected.params, rtol=1e-9)


def test_alpha_and_bound(cli, cement):
    expected = rm.ridge("y ~ .", cement).fit(k=0.1).conf_int(0.1, bound=40)
    record = cli.json("fit cement y~. --k 0.1 --alpha 0.1 --bound 40")
    assert_allclose(values(record["conf_int"]), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("options", "keywords", "interval"),
    [
        ("--interval BCa", {}, "bca"),
        ("--method wild --groups firm", {"method": "wild", "groups": "firm"}, "percentile"),
        ("--block-length 5", {"method": "block", "block_length": 5}, "percentile"),
        ("--reselect --interval basic", {"reselect": True}, "basic"),
    ],
)
def test_bootstrap(cli, panel, options, keywords, interval):
    boot = rm.ridge(FORMULA, panel).fit(k="hkb").bootstrap(50, seed=3, **keywords)
    record = cli.json(f"{PANEL} --k hkb --bootstrap 50 --seed 3 {options}")["bootstrap"]
    ends = [*values(record["conf_int"]), record["gof_conf_int"]]
    assert_allclose(ends, boot.conf_int(0.05, interval), rtol=1e-9)


def test_a_spreadsheet_holds_the_fit_and_its_bootstrap(cli, cement):
    res = rm.ridge("y ~ .", cement).fit(k=0.1)
    line = "fit cement y~. --k 0.1 --bootstrap 40 --seed 1"
    assert "Ridge Regression Bootstrap" in cli.text(line)
    table = pd.read_csv(io.StringIO(cli.text(f"{line} -f csv")), index_col=0, nrows=6)
    assert_allclose(table["coef"], [*res.params, res.gof], rtol=1e-12)
    assert_allclose(table["boot std err"][:5], res.bootstrap(40, seed=1).bse, rtol=1e-12)
    cli.text(f"{line} -o fit.xlsx")
    cells = {cell for row in openpyxl.load_workbook("fit.xlsx").active.values for cell in row}
    assert {"coef", "boot std err", "Seed: 1."} <= cells


@pytest.mark.parametrize(
    "line",
    [
        "fit --k 0.1 cement y~.",
        "fit cement --k 0.1 y~.",
        "fit --k 0.1 cement --scaling correlation y~.",
        "fit -k0.1 -- cement y~.",
    ],
)
def test_options_may_come_first(cli, line):
    assert cli.text(line) == cli.text("fit cement y~. --k 0.1")


def test_json_is_strict_where_numbers_are_not_finite(cli):
    record = cli.json("fit cement y~. --k inf")
    assert record["k"] is None
    assert record["tvalues"]["x1"] is None
    assert cli.json("fit cement y~. --k 4=0.5")["k"] == {"1": 0, "2": 0, "3": 0, "4": 0.5}


def test_reading_flags_and_the_line_of_guesses(cli, cement):
    cement.assign(x1=[-999, *cement.x1[1:]]).to_csv("de.csv", sep=";", decimal=",", index=False)
    status, out, err = cli("fit de.csv y~. --k 0.1 --na -999")
    assert status == 0
    assert "1 row was dropped" in out
    assert err.startswith("Read 'de.csv'")
    assert err.count("\n") == 1
    assert cli.json("fit de.csv y~. --k 0.1 --sep ';' --decimal , --quiet")["nobs"] == 13
    assert "--missing drop" in cli.error("fit de.csv y~. --na -999 --missing raise --quiet")


def test_standard_input(cli, cement, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(cement.to_csv(index=False)))
    assert cli.text("fit - y~.") == cli.text("fit cement y~.")


def test_a_file_with_a_bundled_name_wins_and_says_so(cli, cement):
    cement.head(10).to_csv("cement", index=False)
    status, out, err = cli("fit cement y~. -f json")
    assert (status, '"nobs": 10' in out) == (0, True)
    assert "not the bundled" in err


def test_a_warning_is_one_line(cli):
    status, _, err = cli("fit cement 'y ~ x1 + I(2 * x1)' --k 0 -f json")
    assert status == 0
    assert err.startswith("ridgemodels: warning: The design is rank deficient")
    assert err.count("\n") == 1
