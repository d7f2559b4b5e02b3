"""Cross-validation at the command line, as a command and as the way to choose k."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ridgemodels as rm
from ridgemodels.folds import blocks, kfold, rolling

FORMULA = "y ~ x1 + x2 + x3"
MODEL = f"panel.csv '{FORMULA}' --unit firm --time year"


@pytest.fixture
def model(panel):
    return rm.ridge(FORMULA, panel, unit="firm", time="year")


@pytest.mark.parametrize(
    ("options", "folds"),
    [
        ("", kfold(10)),
        ("--folds 4 --seed 3", kfold(4, seed=3)),
        ("--folds 5 --groups firm", kfold(5, "firm")),
        ("""--folds "rm.folds.kfold(5, groups='firm', seed=2)" """, kfold(5, "firm", 2)),
        ("--folds firm", "firm"),
        ("--folds 3 --gap 1", blocks(3, 1)),
        ("--folds blocks:2", blocks(2)),
        ("--start 3 --horizon 2 --window 2", rolling(3, 2, 2)),
        ("--folds rolling:start=2 --window 1", rolling(2, window=1)),
    ],
)
def test_each_way_to_name_folds(cli, model, options, folds):
    record, cv = cli.json(f"cross-validate {MODEL} {options}"), model.cross_validate(folds)
    assert_allclose(record["table"]["mse"], cv.table["mse"], rtol=1e-9)
    assert record["k_min"] == pytest.approx(cv.k_min, rel=1e-5)


def test_held_out_predictions_equal_refits_and_name_their_rows(cli, panel):
    panel.loc[45, "x1"] = np.nan
    panel.to_csv("panel.csv", index=False)
    _, out, _ = cli(f"cv {MODEL} --start 4 --k 0 --show predictions -f csv")
    table = pd.read_csv(io.StringIO(out))
    later = panel.dropna().query("year >= 4")
    assert list(table["row"]) == list(later.index + 1)
    assert table[["firm", "year"]].to_dict("list") == later[["firm", "year"]].to_dict("list")
    x = panel.dropna()[["x1", "x2", "x3"]].assign(one=1.0)
    for year, rows in later.groupby("year"):
        past = x[panel.year[x.index] < year]
        slopes = np.linalg.lstsq(past, panel.y[past.index], rcond=None)[0]
        assert_allclose(table.query(f"year == {year}")["k=0"], x.loc[rows.index] @ slopes, 1e-8)


def test_the_table_the_plot_and_one_standard_error(cli, model, tmp_path):
    cv = model.cross_validate(5, [0, 0.5, 1])
    _, out, _ = cli(f"cv {MODEL} --folds 5 --k 0:1:3 -f csv --plot curve.svg")
    assert_allclose(pd.read_csv(io.StringIO(out), index_col=0), cv.table, rtol=1e-9)
    assert "k_1se" in (tmp_path / "curve.svg").read_text("utf-8")
    record = cli.json(f"cv {MODEL} --folds 5 --one-se --show predictions")
    assert cv.k_1se > 2 * cv.k_min
    assert_allclose(record["predictions"]["prediction"], cv.predictions(cv.k_1se), rtol=1e-7)


@pytest.mark.parametrize(
    ("options", "folds", "which", "rule"),
    [
        ("--k kfold:5 --seed 4", kfold(5, seed=4), "k_min", "kfold(5, seed=4)"),
        ("--k cv --groups firm --cov-type HC1", kfold(10, "firm"), "k_min", "groups='firm'"),
        ("--k rolling --start 3", rolling(3), "k_min", "rolling(start=3)"),
        ("--folds firm", "firm", "k_min", "by firm"),
        ("--folds 5 --one-se", kfold(5), "k_1se", "kfold(5) + 1 se"),
    ],
)
def test_folds_choose_a_fits_k(cli, model, options, folds, which, rule):
    record = cli.json(f"fit {MODEL} {options}")
    assert record["k"] == pytest.approx(getattr(model.cross_validate(folds), which), rel=1e-5)
    assert rule in record["rule"]
    assert rule in cli.text(f"fit {MODEL} {options}")


def test_compare_gives_each_setting_to_its_scheme(cli, model):
    models = cli.json(f"compare {MODEL} --k 0,kfold:5,groups=firm blocks:3 hkb --gap 1")["models"]
    assert list(models) == ["OLS", "kfold(5, groups='firm')", "blocks(3, gap=1)", "hkb"]
    assert models["blocks(3, gap=1)"]["k"] == pytest.approx(model.fit(blocks(3, 1)).k, rel=1e-5)


def test_a_bootstrap_repeats_the_scheme(cli, model):
    record = cli.json(f"fit {MODEL} --folds 3 --bootstrap 4 --reselect --seed 1")["bootstrap"]
    expected = model.fit(kfold(3, seed=1)).bootstrap(4, reselect=True, seed=1).bse
    assert_allclose(list(record["bse"].values()), expected, rtol=1e-5)


def test_a_trace_predicts_at_each_k(cli, panel, model):
    panel[:2].to_csv("new.csv", index=False)
    record = cli.json(f"trace {MODEL} --k 0 1 --predict new.csv")["predictions"]
    assert_allclose(record["row 2"], [model.fit(k).fittedvalues[1] for k in (0, 1)], rtol=1e-9)
