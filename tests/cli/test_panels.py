"""Effects, keys and their errors at the command line."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import ridgemodels as rm

FORMULA = "y ~ x1 + lag(x2) | firm"
KEYED = f"panel.csv '{FORMULA}' --unit firm --time year"


def values(record):
    return list(record.values())


@pytest.fixture
def model(panel):
    return rm.ridge(FORMULA, panel, unit="firm", time="year")


def test_a_panel_at_k_0_is_least_squares_with_dummies(cli, panel):
    lagged = panel.assign(earlier=panel.groupby("firm")["x2"].shift()).query("year >= 2")
    expected = smf.ols("y ~ x1 + earlier + C(firm)", lagged).fit()
    record = cli.json(f"fit {KEYED} --k 0 --subset 'year >= 2' --step 1")
    assert_allclose(values(record["params"]), expected.params[-2:], rtol=1e-8)
    assert_allclose(values(record["bse"]), expected.bse[-2:], rtol=1e-8)
    restricted = smf.ols("y ~ C(firm)", lagged).fit()
    assert record["rsquared_within"] == pytest.approx(1 - expected.ssr / restricted.ssr)
    assert record["effects"] == {"firm": 10}


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ("--cluster firm", {"cluster": "firm"}),
        ("--cluster firm year", {"cluster": ["firm", "year"]}),
        ("--cluster firm+year --no-use-t", {"cluster": ["firm", "year"], "use_t": False}),
        ("--groups firm", {"cov_type": "cluster", "cov_kwds": {"groups": "firm"}}),
        ("--cluster firm --cov-type cr3", {"cov_type": "CR3", "cluster": "firm"}),
        ("--cov-type DK", {"cov_type": "DK"}),
        ("--cov-type DK --maxlags 2", {"cov_type": "DK", "cov_kwds": {"maxlags": 2}}),
        ("--maxlags 1", {"cov_type": "HAC", "cov_kwds": {"maxlags": 1}}),
    ],
)
def test_errors_are_the_keywords(cli, model, options, keywords):
    record = cli.json(f"fit {KEYED} --k 0.1 {options}")
    assert_allclose(values(record["conf_int"]), model.fit(0.1, **keywords).conf_int(), rtol=1e-9)


@pytest.mark.usefixtures("panel")
def test_cluster_keeps_its_released_meaning_on_a_plain_model(cli):
    record = cli.json("fit panel.csv y~x1 --k 0.1 --cluster firm")
    assert not record["use_t"]
    assert record == cli.json("fit panel.csv y~x1 --k 0.1 --groups firm")


@pytest.mark.parametrize(("option", "groups"), [("", "firm"), ("--resample-rows", False)])
def test_a_clustered_fit_resamples_its_clusters(cli, model, option, groups):
    record = cli.json(f"fit {KEYED} --k 0.1 --cluster firm --bootstrap 8 --seed 2 {option}")
    expected = model.fit(0.1).bootstrap(8, seed=2, groups=groups).bse
    assert_allclose(values(record["bootstrap"]["bse"]), expected, rtol=1e-9)


@pytest.mark.usefixtures("panel")
def test_a_bootstrap_of_two_way_clusters_warns(cli):
    status, _, err = cli(f"fit {KEYED} --k 0.1 --cluster firm year --bootstrap 8 --seed 1")
    assert status == 0
    assert "can keep only one of them whole" in err


def test_singletons(cli, panel):
    panel.assign(firm=["alone", *panel.firm[1:]]).to_csv("alone.csv", index=False)
    line = "fit alone.csv y~x1|firm --k 0.1"
    assert (cli.json(line)["nobs"], cli.json(f"{line} --singletons keep")["nobs"]) == (59, 60)


@pytest.mark.usefixtures("panel")
@pytest.mark.parametrize("command", ["trace --k 0", "rules", "compare --k 0", "effect", "cv"])
def test_every_command_takes_a_panel(cli, command):
    text = cli.text(f"{command} {KEYED} --subset 'year > 1'")
    assert "firm (10 levels)" in text
    assert "leaves out 20 rows" in " ".join(text.split())


def test_parquet_folders(cli, panel, model, tmp_path):
    pytest.importorskip("dask.dataframe")
    (tmp_path / "parts").mkdir()
    panel[:25].to_parquet("parts/a.parquet", index=False)
    panel[25:].to_parquet("parts/b.parquet", index=False)
    record = cli.json(f"fit parts '{FORMULA}' --unit firm --time year --k 0.1 --cluster w")
    assert_allclose(values(record["bse"]), model.fit(0.1, cluster="w").bse, rtol=1e-9)

    assert "with --time" in cli.error("fit parts 'y ~ lag(x1)'")

    line = "y~x1+x2 --subset 'year > 1' --folds firm --show predictions --k 0.1"
    lazy, eager = (cli.json(f"cv {data} {line}")["predictions"] for data in ("parts", "panel.csv"))
    assert lazy["row"] == eager["row"] == list(range(21, 61))
    assert_allclose(lazy["k=0.1"], eager["k=0.1"], rtol=1e-8)


def test_smooth_and_a_penalty_matrix(cli, cement):
    names = ["x1", "x2", "x3", "x4"]
    steps = np.diff(np.eye(4), axis=0)
    pd.DataFrame(steps.T @ steps, names, names).iloc[::-1].to_csv("s.csv")
    x, y = (cement[part] - cement[part].mean() for part in (names, "y"))
    expected = np.linalg.solve(x.T @ x + 50 * steps.T @ steps, x.T @ y)
    for option in ("--penalty-matrix s.csv --quiet", "--smooth x1+x2+x3+x4=1 --scaling none"):
        record = cli.json(f"fit cement y~. --k 50 {option}")
        assert_allclose(values(record["params"])[1:], expected, rtol=1e-9)
    assert "overwrite the input" in cli.error("fit cement y~. --penalty-matrix s.csv -o s.csv")


def test_a_range_of_lags_is_summed_and_drawn(cli, tmp_path):
    line = "fit macro 'infl ~ lag(unemp, 0:3)' --time date --smooth 'lag(unemp, 0:3)=2' --k 1"
    record = cli.json(f"{line} --plot lags.svg")
    total = record["lag_sum"]["lag(unemp, 0:3)"]["estimate"]
    assert total == pytest.approx(sum(values(record["params"])[1:]))
    assert "Lag" in (tmp_path / "lags.svg").read_text("utf-8")
