"""Fixed decimals, raw markup, and LaTeX that lines up and fits the page."""

import io
import pickle
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridgemodels as rm
from ridgemodels.report.cells import Precision

pytestmark = pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
BETA = rm.raw(r"$\beta_1$")


@pytest.fixture(scope="module")
def model():
    return rm.ridge("y ~ .", rm.datasets.load("cement"))


@given(st.floats(-1e18, 1e18), st.integers(1, 8))
def test_fixed_decimals_round_any_number(value, decimals):
    (text,) = Precision(decimals=decimals).numbers([value])
    assert re.fullmatch(rf"-?\d+\.\d{{{decimals}}}", text)
    assert abs(float(text) - value) <= 0.5001 * 10.0**-decimals + 1e-15 * abs(value)


@pytest.mark.parametrize("below", ["se", "ci", "t", "p"])
def test_no_table_shows_a_power_of_ten_under_decimals(cement, below):
    fit = rm.ridge("y ~ .", cement.assign(x1=cement.x1 * 1e9, x2=cement.x2 / 1e12)).fit(k=2e-5)
    table = rm.compare([fit], below=below, stars=True, decimals=3)
    for shown in (table, fit.summary(decimals=3)):
        grid = str(shown).rpartition("=\n")[0].replace("[0.025", "").replace("0.975]", "")
        assert {len(part) for part in re.findall(r"\d\.(\d+)", grid)} == {3}
        assert not re.search(r"\de[-+]", grid)
        assert "times" not in shown.as_latex()
        assert re.search(r"k:? +<0.001", grid), "a small k must not read as least squares"
        assert re.search(r"Observations:? +13\b(?!\.)", grid)
    assert f"{fit.params['x2']:.3f}" in str(table)
    file = io.BytesIO()
    table.to_excel(file)
    formats = {c.number_format for c in openpyxl.load_workbook(file).active["C"]}
    assert '[<0.001]"<0.001";General' in formats
    assert "E+" not in "".join(formats)
    assert repr(float(fit.params["x1"])) in table.as_csv()


def test_bad_decimals(model):
    for options in ({"decimals": -1}, {"decimals": 2.5}, {"decimals": 2, "digits": 3}):
        with pytest.raises(rm.RidgeError, match="decimals"):
            rm.compare([model.fit()], **options)


def marked(model, name):
    return rm.compare(
        {name: model.fit(k=0.1, cov_type="HC1")},
        rename={"x1": name},
        keep=[name],
        stats={name: [name]},
        title=name,
        notes=name,
    )


def test_raw_markup_passes_everywhere_and_only_where_it_is_wrapped(model):
    source = r"<i>$a_1$</i> *b*"
    for method in ("as_latex", "as_html", "as_markdown"):
        # The title, heading, term, label, cell and note, and the heading in the covariance's note.
        assert getattr(marked(model, rm.raw(source)), method)().count(source) == 7
        assert source not in getattr(marked(model, source), method)()
    assert str(marked(model, rm.raw(source))) == str(marked(model, source))


def test_markup_for_one_format_is_text_in_the_others(model):
    table = marked(model, rm.raw("a<b", latex="$a<b$"))
    assert table.as_latex().count("$a<b$") == table.as_html().count("a&lt;b") == 7


def test_text_joined_to_markup_stays_text():
    note = "5% of " + BETA + " & more"
    summary = rm.Summary(note, [(BETA, note)], pd.DataFrame({"a": [1.0]}), [note])
    for shown in (summary, pickle.loads(pickle.dumps(summary))):
        assert shown.as_latex().count(r"5\% of $\beta_1$ \& more") == 3
        assert r"$\beta_1$:" in shown.as_latex()


def test_raw_is_never_a_formula(model):
    table, file = marked(model, rm.raw("=1+1")), io.BytesIO()
    assert table.as_csv().count("'=1+1") == 7
    table.to_excel(file)
    assert "f" not in {c.data_type for row in openpyxl.load_workbook(file).active for c in row}
    with pytest.raises(rm.RidgeError, match="raw takes text"):
        rm.raw(3)


def test_saved_tables_keep_their_markup_decimals_and_bound(model):
    fit = model.fit(k=0.1)
    table = rm.compare({BETA: fit}, rename={"x1": BETA}, decimals=1, bound=300, below="ci")
    for one in (fit.summary(decimals=1, title=BETA), table):
        pickled = pickle.dumps(one)
        assert b"ridgemodels.report" not in pickled
        loaded = pickle.loads(pickled)
        assert loaded.as_latex() == one.as_latex()
    assert loaded.significance().equals(table.significance())
    assert not table.significance().equals(rm.compare({BETA: fit}).significance())


def test_tabular_only(model):
    table = rm.compare([model.fit()], title="Mine", label="tab:a", notes="A note.")
    wide = rm.compare([model.fit(k=k / 10) for k in range(5)], below="ci")
    for shown in (table, wide, model.fit().summary(decimals=2, title="Mine")):
        source = shown.as_latex(tabular_only=True).strip()
        assert source.startswith(r"\begin{tabular}")
        assert source.endswith(r"\end{tabular}")
        assert source.count(r"\begin") == 1
        assert not re.search("Mine|tab:a|A note", source)
    with pytest.raises(rm.RidgeError, match="longtable or tabular_only"):
        table.as_latex(longtable=True, tabular_only=True)


def test_a_table_cut_into_parts_loses_no_number(model):
    table = rm.compare([model.fit(k=k / 10) for k in range(12)], decimals=4, notes="Mine.")
    source = table.as_latex()
    assert source.count(r"\begin{tabular}") > 1 == source.count("Mine.")
    assert sorted(re.findall(r"\d+\.\d{4}", source)) == sorted(
        re.findall(r"\d+\.\d{4}", str(table))
    )
    assert table.as_latex(width=120).count(r"\begin{tabular}") == 1


def compiled(folder, body, points):
    """Return pdflatex's log, and each word on the page with its left and right ends."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    start = rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs,longtable}}"
    text = "\n".join([start, r"\pagestyle{empty}\begin{document}", body, r"\end{document}"])
    (folder / "t.tex").write_text(text, encoding="utf-8")
    for command in ("pdflatex -interaction=nonstopmode t.tex", "pdftotext -bbox t.pdf"):
        subprocess.run(command.split(), cwd=folder, capture_output=True, check=True)
    page = re.sub(r"[\x00-\x08\x0b-\x1f]", "", (folder / "t.html").read_text("utf-8"))
    words = ET.fromstring(page).findall(".//{*}word")
    log = (folder / "t.log").read_text("latin-1")
    return log, [(w.text or "", float(w.get("xMin")), float(w.get("xMax"))) for w in words]


def test_wide_and_long_tables_stay_on_the_page(tmp_path, model, longley):
    panel = rm.ridge("invest ~ value + capital | firm + year", rm.datasets.load("grunfeld"))
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(200, 70)) * 10.0 ** rng.integers(-3, 6, 70))
    data = data.add_prefix("x").rename(columns={"x1": "log_household_income_" * 4})
    long = rm.ridge("x0 ~ .", data).fit(k=0.1).summary()
    tables = [rm.compare([panel.fit(k=k, cluster="firm") for k in (0, "gcv", 1)], stars=True), long]
    for one in (model, rm.ridge("employed ~ .", longley)):
        fits = {f"Ridge regression, {k}": one.fit(k=k) for k in (0, "hkb", "gcv", 1, "generalized")}
        tables.append(rm.compare(fits, below="ci", stars=True, title="Five columns"))
        assert tables[-1].as_latex().count(r"\begin{tabular}") == 1
    sources = [table.as_latex(longtable=long) for long in (False, True) for table in tables]
    sources.append("\n" + tables[2].as_latex(tabular_only=True))
    log, _ = compiled(tmp_path, "\n".join(sources), 12)  # the size with the least room
    assert not re.findall(".*(?:Overfull|too large).*", log)


def test_points_line_up_and_notes_take_the_tables_width(tmp_path, cement):
    data = cement.assign(x1=cement.x1 / 100, x3=-cement.x3 / 10)
    fit = rm.ridge("y ~ .", data).fit(k=0.01)
    table = rm.compare([fit], stars=True, decimals=3, stats=["rsquared"])
    table.notes = ["word " * 60]
    _, words = compiled(tmp_path, table.as_latex(), 10)
    # A digit is 5 points wide, a minus sign 7.78 and a bracket 3.89.
    points = [
        left + sum({"(": 3.89, "−": 7.78}.get(char, 5) for char in text.split(".")[0]) * 72 / 72.27
        for text, left, _ in words
        if re.match(r"[(−]?\d+\.\d{3}", text)
    ]
    assert len(points) == 11
    assert np.ptp(points) < 0.2
    notes, rest = ([w for w in words if (w[0] == "word") == note] for note in (True, False))
    assert min(w[1] for w in notes) == pytest.approx(min(w[1] for w in rest) - 6, abs=0.5)
    assert -25 < max(w[2] for w in notes) - max(w[2] for w in rest) < 7


def test_literal_rows_in_each_spelling(model):
    fits = [model.fit(k=0), model.fit(k=0.1)]
    expected = str(rm.compare(fits, stats={"N": "nobs", "Shrunk": ["No", "Yes"]}))
    for row in (("Shrunk", ["No", "Yes"]), ["Shrunk", "No", "Yes"]):
        assert str(rm.compare(fits, stats=[("N", "nobs"), row], drop=None)) == expected


def test_a_range_of_lags_is_kept_or_dropped_whole(cement):
    fits = [rm.ridge("y ~ x2 + lag(x1, 0:2)", cement).fit(k=1)]
    assert list(rm.compare(fits, drop="lag(x1,0:2)").params.index) == ["Intercept", "x2"]
    assert len(rm.compare(fits, keep="lag(x1, 0:2)").params) == 3


def test_one_long_statistic_leaves_the_coefficients_on_their_points(model):
    fits = [model.fit(k=k / 10) for k in range(5)]
    source = rm.compare(fits, stars=True, stats={"Size": [1e7 / 3] * 5}).as_latex(width=30)
    assert "$3333333.3$" in source and r"\phantom" in source


def test_a_bootstraps_summary_takes_keep_and_drop(model):
    boot = model.fit(k=0.1).bootstrap(20, seed=1)
    shown = boot.summary(keep=["x3", "x1", "x2"], drop="x2")
    assert shown.table.equals(boot.summary().table.loc[["x3", "x1", "GoF"]])
    assert "Not shown: 3 coefficients." in shown.notes


def test_a_literal_row_of_one_column(model):
    table = rm.compare([model.fit(k=0)], stats=[["Shrunk", "No"], ["Year", 1932], ["N", "nobs"]])
    assert table.details["(1)"].to_dict() == {"Shrunk": "No"}
    assert table.stats["(1)"].to_dict() == {"Year": 1932, "N": 13}
