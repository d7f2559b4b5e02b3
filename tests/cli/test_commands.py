"""`trace`, `compare`, `crosscheck`, `rules` and `datasets`."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge
from support import collinear

import ridgemodels as rm
from ridgemodels.cli import main


def read_csv(text):
    return pd.read_csv(io.StringIO(text))


def test_trace_has_a_row_per_k(cli, cement):
    table = read_csv(cli.text("trace cement y~. --scaling none --k 0:1:3 20 -f csv"))
    assert table["k"].tolist() == [0, 0.5, 1, 20]
    expected = Ridge(alpha=20).fit(cement.drop(columns="y"), cement["y"]).coef_
    assert_allclose(table.loc[3, "x1":"x4"], expected, rtol=1e-9)
    assert table.loc[0, "edf"] == pytest.approx(5)


def test_trace_on_a_log_grid_of_one_component(cli, cement):
    record = cli.json("trace cement y~. --grid 0.01:1:3 --log --component 4")
    assert record["k"] == [0.01, 0.1, 1]
    smallest = np.linalg.eigvalsh(cement.drop(columns="y").corr())[0]
    assert_allclose(record["table"]["edf"], 4 + smallest / (smallest + np.array(record["k"])))


@pytest.mark.parametrize(
    ("show", "heading"), [("statistics", "bias2"), ("stability", "sign_changes"), ("vif", "x4")]
)
def test_trace_shows_other_tables(cli, show, heading):
    assert heading in cli.text(f"trace cement y~. --show {show}")


@pytest.mark.parametrize(
    ("options", "file", "start"),
    [
        ("trace cement y~. --mark hkb 0.1 --terms x1,x2 --x edf", "a.PNG", b"\x89PNG"),
        ("trace cement y~. --kind ellipses", "a.svg", b"<?xml"),
        ("compare cement y~.", "a.pdf", b"%PDF"),
    ],
)
def test_plots_are_saved_beside_the_table(cli, options, file, start):
    assert "x1" in cli.text(f"{options} --plot {file}")
    assert Path(file).read_bytes().startswith(start)


@pytest.mark.parametrize("command", ["trace", "trace -f csv", "compare", "rules", "crosscheck"])
def test_dropped_rows_are_reported(cli, cement, command):
    cement.assign(x1=[None, *cement.x1[1:]]).to_csv("gap.csv", index=False)
    status, out, err = cli(f"{command} gap.csv y~.")
    assert status == 0
    assert "dropped for missing values in 'x1'" in out + err


@pytest.mark.parametrize(
    "line",
    [
        "cement y~. --k 0 hkb",
        "cement y~. --k 0 --k hkb",
        "cement y~. --k 0,hkb",
        "cement y~. --k 'ols hkb'",
        "--k 0 hkb cement y~.",
    ],
)
def test_compare_takes_k_however_it_is_listed(cli, cement, line):
    params = cli.json(f"compare {line}")["params"]
    assert list(params) == ["OLS", "hkb"]
    expected = smf.ols("y ~ x1 + x2 + x3 + x4", cement).fit().params
    assert_allclose(list(params["OLS"].values()), expected, rtol=1e-8)


def test_compare_columns(cli):
    assert list(cli.json("compare cement y~.")["params"]) == ["OLS", "hkb", "gcv"]
    record = cli.json("compare cement y~. --k 0.5 3=1,4=2 --estimator liu:0.5")
    assert list(record["models"]) == ["k=0.5", "k3=1, k4=2", "Liu(d=0.5)"]


def test_compare_layout(cli):
    text = cli.text("compare cement y~. --stars --alpha 0.1 --drop Intercept --stats aic --title T")
    assert "90% confidence intervals" in text
    assert "***" in text
    assert "AIC" in text
    assert "Intercept" not in text


def test_compare_bootstraps_every_column_with_one_seed(cli):
    models = cli.json("compare cement y~. --k 0.1 hkb --bootstrap 20 --reselect")["models"]
    assert models["k=0.1"]["bootstrap"]["seed"] == models["hkb"]["bootstrap"]["seed"]


def test_crosscheck(cli, cement):
    expected = Ridge(alpha=2).fit(cement.drop(columns="y"), cement["y"]).coef_
    params = cli.json("crosscheck cement y~. --k 2")["params"]
    assert_allclose(list(params["sklearn"].values())[1:], expected, rtol=1e-9)
    assert "lmridge" in cli.text("crosscheck cement y~.")


def test_crosscheck_takes_weights_and_packages(cli, panel):
    rows = panel.query("year > 0")
    expected = Ridge(alpha=2).fit(rows[["x1", "x2"]], rows["y"], rows["w"]).coef_
    options = "--k 2 --weights w --subset year>0 --packages sklearn,stata sas"
    params = cli.json(f"crosscheck panel.csv y~x1+x2 {options}")["params"]
    assert set(params) <= {"sklearn", "stata", "sas"}
    assert_allclose(list(params["sklearn"].values())[1:], expected, rtol=1e-9)


def test_rules_come_from_the_registry(cli):
    assert list(cli.json("rules")) == list(rm.k_rules().index)
    assert "Hoerl, Kennard and Baldwin" in cli.text("rules")
    line = "rules ten_factor_correlations y~. --nobs 36"
    assert list(cli.json(line)["omitted"]) == ["loocv"]
    assert "Left out: loocv" in cli.text(line)


def test_datasets(cli):
    listed = cli.text("datasets")
    for name in rm.datasets.names():
        assert name in listed
        assert cli.text(f"datasets {name}") == rm.datasets.describe(name) + "\n"
    assert cli.text("datasets describe cement") == cli.text("datasets cement")
    assert list(cli.json("datasets")) == rm.datasets.names()


def test_a_data_set_can_be_saved(cli, longley):
    cli.text("datasets longley -o l.csv")
    pd.testing.assert_frame_equal(pd.read_csv("l.csv"), longley)


def test_a_trace_has_no_note_about_a_fit_that_was_not_asked_for(tmp_path, capsys):
    collinear(6, 40).to_csv(tmp_path / "wide.csv", index=False)
    assert main(["trace", str(tmp_path / "wide.csv"), "y ~ .", "--k", "5,10"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Least squares fits these data exactly" in printed
    assert "nearly interpolates" not in printed
