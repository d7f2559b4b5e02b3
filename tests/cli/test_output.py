"""Formats, and files that are written whole and never over the input."""

import errno
import os
import stat
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import ridgemodels as rm
from ridgemodels.cli import _pictures

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")


@pytest.mark.parametrize(
    ("file", "name"),
    [("a.md", "markdown"), ("a.TEX", "latex"), ("a.html", "html"), ("a.csv", "csv"), ("a", "text")],
)
def test_the_extension_chooses_the_format(cli, cement, file, name):
    summary = rm.ridge("y ~ .", cement).fit().summary()
    expected = getattr(summary, f"as_{name}")().rstrip("\n") + "\n"
    assert cli.text(f"fit cement y~. -o {file}") == ""
    assert Path(file).read_text(encoding="utf-8") == expected
    assert cli.text(f"fit cement y~. -f {name} -o -") == expected
    assert os.listdir() == [file]


def test_format_overrides_the_extension(cli):
    cli.text("trace cement y~. -o a.txt -f tex --longtable")
    assert r"\begin{longtable}" in Path("a.txt").read_text(encoding="utf-8")


@posix
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize(
    ("command", "file"), [("fit -o", "d.csv"), ("report -o", "d.html"), ("trace --plot", "d.png")]
)
def test_the_input_is_never_overwritten(cli, cement, command, file, link):
    data = "data.csv" if link else file
    cement.to_csv(data, index=False)
    before = Path(data).read_bytes()
    if link:
        link(data, file)
    assert "overwrite the input" in cli.error(f"{command} ./{file} {data} y~.")
    assert Path(data).read_bytes() == before


@posix
def test_nor_is_a_bundled_data_set(cli, cement, monkeypatch):
    Path("package/_data").mkdir(parents=True)
    cement.to_csv("package/_data/cement.csv")
    monkeypatch.setattr(rm.datasets, "__file__", os.path.abspath("package/datasets.py"))
    assert "overwrite the input" in cli.error("fit cement y~. -o package/_data/cement.csv")


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt, 130)]
)
def test_a_failed_write_keeps_the_old_file(cli, monkeypatch, failure, status):
    def fail(_):
        raise failure

    Path("a.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    outcome = cli("fit cement y~. -o a.txt")
    assert outcome.status == status
    assert ("No space left" in outcome.err) if status == 2 else outcome.err == ""
    assert os.listdir() == ["a.txt"]
    assert Path("a.txt").read_text() == "old"


@posix
def test_links_modes_and_pipes_survive(cli):
    Path("real.txt").touch(0o640)
    os.symlink("real.txt", "link.txt")
    cli.text("datasets -o link.txt")
    assert Path("link.txt").is_symlink()
    assert "longley" in Path("real.txt").read_text()
    assert stat.S_IMODE(os.stat("real.txt").st_mode) == 0o640

    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        cli.text("datasets -o pipe")
        assert "longley" in reader.read()


def test_a_report_is_not_poured_into_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "Wrote report.html" in cli.text("report cement y~. --bootstrap 0")
    assert "exists" in cli.error("report cement y~.")


def test_decimals_rows_and_a_bare_tabular(cli, cement):
    res = rm.ridge("y ~ .", cement).fit(0.1)
    line = "fit cement y~. --k 0.1 --keep x3 x1 x2 --drop x2 --decimals 2 -f latex --tabular-only"
    expected = res.summary(keep=["x3", "x1"], decimals=2).as_latex(tabular_only=True)
    assert cli.text(line) == expected.rstrip("\n") + "\n"


def test_a_bootstrap_keeps_the_same_rows(cli, cement):
    text = cli.text("fit cement y~. --k 0.1 --keep x3 x1 --bootstrap 9 --seed 1 -f csv")
    header, *rows = (line.split(",") for line in text.splitlines()[:4])
    assert [row[0] for row in rows] == ["x3", "x1", "GoF"]
    errors = rm.ridge("y ~ .", cement).fit(0.1).bootstrap(9, seed=1).bse
    found = [float(row[header.index("boot std err")]) for row in rows[:2]]
    assert found == pytest.approx(list(errors[["x3", "x1"]]))


def test_a_bootstrap_of_some_rows_prints_as_in_python(cli, cement):
    boot = rm.ridge("y ~ .", cement).fit(0.1).bootstrap(9, seed=1)
    text = cli.text("fit cement y~. --k 0.1 --drop x2 --bootstrap 9 --seed 1")
    assert text.endswith(f"{boot.summary(drop='x2')}\n")


@pytest.mark.parametrize(("output", "times"), [("text", 2), ("csv", 1)])
def test_a_bootstrap_names_the_folds_that_chose_k(cli, output, times):
    text = cli.text(f"fit cement y~. --folds 5 --one-se --bootstrap 9 --seed 0 -f {output}")
    assert text.count("kfold(5) + 1 se") == times


def test_a_trace_in_the_datas_units_has_a_band(cli, cement, monkeypatch):
    axes = Figure().subplots()
    monkeypatch.setattr(_pictures, "draw", lambda plot, *_: plot(ax=axes) and b"")
    band = "--kind estimates --terms x1 --cov-type HC1 --alpha 0.1"
    cli.text(f"trace cement y~. --k 0 0.1 --plot a.png {band}")
    ends = [rm.ridge("y ~ .", cement).fit(k, cov_type="HC1").conf_int(0.1) for k in (0, 0.1)]
    expected = sorted(end for table in ends for end in table.loc["x1"])
    drawn = sorted({*axes.collections[0].get_paths()[0].vertices[:, 1]})
    assert drawn == pytest.approx(expected)
