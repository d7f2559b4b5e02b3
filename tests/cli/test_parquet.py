"""Folders and patterns of Parquet files, through Dask."""

import sys
from pathlib import Path

import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from ridgemodels.cli import _parquet

distributed = pytest.importorskip("distributed")
FORMULA = "y ~ x1 + x2 + firm"


@pytest.fixture
def parts(panel, tmp_path):
    (folder := tmp_path / "parts").mkdir()
    (folder / "_SUCCESS").touch()
    panel[:25].to_parquet(folder / "a.parquet")
    panel[25:].to_parquet(folder / "b.PARQUET")
    return smf.ols(FORMULA, panel).fit(cov_type="HC1")


def assert_same_fit(record, expected):
    names = list(expected.params.index)
    assert_allclose([record["params"][name] for name in names], expected.params, rtol=1e-8)
    assert_allclose([record["bse"][name] for name in names], expected.bse, rtol=1e-8)


@pytest.mark.parametrize("data", ["parts", "'parts/[ab].*'"])
def test_equals_statsmodels(cli, parts, data):
    assert_same_fit(cli.json(f"fit {data} '{FORMULA}' --k 0 --cov-type HC1"), parts)


def test_a_cluster_does_the_work(cli, parts, monkeypatch):
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        line = f"fit parts '{FORMULA}' --k 0 --cov-type HC1 --scheduler {cluster.scheduler_address}"
        assert_same_fit(cli.json(line), parts)
        assert cluster.workers[0].state.executed_count > 0
    monkeypatch.setattr(_parquet, "_CONNECT_SECONDS", 0.1)
    assert "Cannot reach a Dask scheduler" in cli.error(line)


def test_files_left_out_are_named(cli, parts):
    Path("parts/c.csv").write_text("y\n1\n")
    status, _, err = cli("fit parts y~x1")
    assert (status, "not 'c.csv'" in err) == (0, True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit empty y~x1", "no Parquet files"),
        ("fit 'parts/z*' y~x1", "No file matches"),
        ("fit '*.csv' y~x1", "Not a readable Parquet file"),
        ("fit parts y~x1 --sep ,", "--sep"),
        ("fit parts y~x1 --nobs 9", "--nobs"),
        ("fit parts y~x1 --scheduler there", "tcp://host:8786"),
        ("fit parts y~x1 -f text -o parts/a.parquet", "overwrite the input"),
        ("crosscheck parts y~x1", "rows in memory"),
    ],
)
def test_bad_input(cli, parts, line, words):
    Path("empty").mkdir()
    assert words in cli.error(line)


def test_a_truncated_part(cli, parts):
    part = Path("parts/b.PARQUET")
    part.write_bytes(part.read_bytes()[:100])
    assert "Check that the files are whole" in cli.error("fit parts y~x1")


def test_without_dask_the_message_says_how_to_install_it(cli, parts, monkeypatch):
    monkeypatch.setitem(sys.modules, "dask.dataframe", None)
    assert 'pip install ".[dask]"' in cli.error("fit parts y~x1")


def test_a_numeric_key_in_folder_names_is_a_number(cli, panel):
    panel.to_parquet("hive", partition_cols=["year"])
    expected = smf.ols("y ~ x1 + year", panel).fit()
    assert_same_fit(cli.json("fit hive 'y ~ x1 + year' --k 0"), expected)


@pytest.mark.parametrize("lacking", ["a", "b"])
def test_a_file_that_lacks_a_column(cli, panel, lacking):
    Path("parts").mkdir()
    for name, rows in {"a": panel[:25], "b": panel[25:]}.items():
        rows.drop(columns=["x2"] if name == lacking else []).to_parquet(f"parts/{name}.parquet")
    message = cli.error("fit parts 'y ~ x1 + x2'")
    assert "'x2' is in some of the files" in message
    assert f"{lacking}.parquet" in message
    assert_same_fit(cli.json("fit parts y~x1 --k 0"), smf.ols("y ~ x1", panel).fit())
