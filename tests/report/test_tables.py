"""Numbers keep their digits, and names stay text, in every format."""

import csv
import io
import math
import re
import string
import subprocess
import sys
import xml.etree.ElementTree as ET

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

from ridgemodels import RidgeError
from ridgemodels.report.cells import format_numbers, format_pvalues
from ridgemodels.report.frames import frame_table
from ridgemodels.report.summary import Summary

NAMES = ["<b>x</b>", "share_%", "a|b", "I(x^2)", "=1+1", "g[T.b]", "*", "#N/A", "-x", "σ²", 'a,"b"']
COEFFICIENTS = pd.DataFrame(
    {"coef": [-3482258.634597972, 1e-9], "P>|t|": [0.00356, 1e-30]}, index=["Intercept", "x"]
)


def everywhere(name):
    """A summary with this name as title, fact, header, row label, cell and note."""
    return Summary(name, [(name, name)], pd.DataFrame({name: [name]}, index=[name]), [name])


def csv_rows(table, **options):
    return list(csv.reader(io.StringIO(table.as_csv(**options))))


def sheet(table):
    file = io.BytesIO()
    table.to_excel(file)
    return openpyxl.load_workbook(file).active


@given(st.floats(1, 10), st.integers(-300, 300), st.sampled_from([-1, 1]), st.integers(1, 10))
def test_any_number_keeps_its_significant_digits(mantissa, power, sign, digits):
    for value in sign * mantissa * 10.0 ** np.array([power, *range(-5, 11)]):
        (text,) = format_numbers([value], digits)
        assert len(re.sub(r"e.*|\D", "", text).lstrip("0")) >= digits
        assert abs(float(text) - value) <= 5.001 * 10.0**-digits * abs(value)


def test_spelling_of_numbers():
    values = [0.0, -0.0, 1.5, -0.035819, 1e-9, 3.5e6, 2e15, math.nan, -math.inf]
    expected = "0 0 1.5000 -0.03582 1.000e-09 3500000.0 2.000e+15 nan -inf"
    assert format_numbers(values) == expected.split()
    assert format_pvalues([0.25, 1e-4, 9e-5, math.nan]) == ["0.2500", "0.0001", "<0.0001", "nan"]


def test_summary_layout():
    facts = [("Response", "y"), ("Rows:", 16), ("k", 0.00036), ("Rule", "hkb")]
    summary = Summary("Ridge", facts, COEFFICIENTS, ["word " * 30])
    lines = str(summary).split("\n")
    assert [line.split() for line in lines[:10] if line[0] not in "=-"] == [
        ["Ridge"],
        ["Response:", "y", "k:", "3.600e-04"],
        ["Rows:", "16", "Rule:", "hkb"],
        ["coef", "P>|t|"],
        ["Intercept", "-3482258.6", "0.0036"],
        ["x", "1.000e-09", "<0.0001"],
    ]
    assert {len(line) for line in lines[1:10]} == {78}
    assert " ".join(lines[10:]).split() == ["word"] * 30
    assert max(map(len, lines)) == 78
    assert str(summary).isascii()
    assert repr(summary) == summary.as_text()
    assert summary._repr_html_() == summary.as_html()


def test_a_long_fact_wraps_and_loses_nothing():
    formula = "y ~ " + " + ".join(f"x{j}" for j in range(60))
    text = str(Summary("Ridge", [("Formula", formula), ("k", 1)], COEFFICIENTS, []))
    assert max(map(len, text.split("\n"))) == 78
    assert formula in " ".join(text.split())


def test_a_summary_is_a_snapshot_of_its_table():
    table = COEFFICIENTS.copy()
    summary = Summary("Ridge", [], table, [])
    table.iloc[0, 0] = 7.0
    assert "-3482258.6" in str(summary)


def test_frame_of_mixed_types():
    frame = pd.DataFrame(
        {
            "k": [0.5, math.nan],
            "count": pd.array([-3, None], dtype="Int64"),
            "ok": [True, False],
            "why": ["because", None],
        },
        index=pd.MultiIndex.from_tuples([("a", 1), ("b", 2)], names=["rule", "step"]),
    )
    table = frame_table(frame)
    assert [line.split() for line in str(table).split("\n")[3:5]] == [
        ["a", "1", "0.5000", "-3", "True", "because"],
        ["b", "2", "nan", "False"],
    ]
    assert table.as_csv() == "rule,step,k,count,ok,why\na,1,0.5,-3,True,because\nb,2,,,False,\n"
    assert list(sheet(table).values)[1] == ("a", 1, 0.5, -3, True, "because")


@pytest.mark.parametrize(
    "frame", [pd.DataFrame(), pd.DataFrame({"a": []}), pd.DataFrame(index=[1])]
)
def test_empty_frames_render(frame):
    table = frame_table(frame, title="Empty")
    texts = [str(table), table.as_markdown(), table.as_latex(), table.as_html(), table.as_csv()]
    assert all("Empty" in text for text in texts)
    assert sheet(table)["A1"].value == "Empty"


def test_wide_characters_keep_columns_aligned():
    table = frame_table(pd.DataFrame({"n": [1, 2, 3]}, index=["中文", "abcd", "e\u0301"]))
    assert str(table).split("\n")[3:6] == ["中文  1", "abcd  2", "e\u0301     3"]


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text(name):
    summary = everywhere(name)
    assert str(summary).count(name) == 7
    page = ET.fromstring(summary.as_html())
    assert "".join(page.itertext()).count(name) == 7
    assert page.find(".//b") is None

    fields = [field for row in csv_rows(summary) for field in row if field]
    guard = "'" if name[0] in "=-" else ""
    assert sorted(fields) == [guard + name] * 6 + [guard + name + ":"]
    cells = [cell for row in sheet(summary).rows for cell in row if cell.value is not None]
    assert sorted(cell.value for cell in cells) == [name] * 6 + [name + ":"]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize(
    ("name", "markdown", "latex"),
    [
        ("<b>x</b>", "&lt;b&gt;x&lt;/b&gt;", r"\textless{}b\textgreater{}x\textless{}/b"),
        ("share_%", r"share\_%", r"share\_\%"),
        ("armed_forces", "armed_forces", r"armed\_forces"),
        ("a|b", r"a\|b", r"a\textbar{}b"),
        ("I(x^2)", "I(x^2)", r"I(x\textasciicircum{}2)"),
        ("x^2^", r"x\^2^", r"x\textasciicircum{}2\textasciicircum{}"),
        ("[a](b)", r"\[a\](b)", "{[}a{]}(b)"),
        ("*a*", r"\*a\*", "{*}a{*}"),
        ("$a$ & b", r"\$a\$ &amp; b", r"\$a\$ \& b"),
        (r"\bf{a}", r"\\bf\{a\}", r"\textbackslash{}bf\{a\}"),
        ("a--b", "a--b", "a-{}-b"),
        ("βΩé", "βΩé", r"\ensuremath{\beta}\ensuremath{\Omega}é"),
        ("a中", "a中", r"a\ridgechar{中}{4E2D}"),
    ],
)
def test_markup_is_escaped(name, markdown, latex):
    assert everywhere(name).as_markdown().count(markdown) == 7
    for longtable, headers in ((False, 1), (True, 2)):
        source = everywhere(name).as_latex(longtable=longtable)
        assert source.count(latex) == 6 + headers
        assert source.startswith(r"\providecommand{\ridgechar}") == ("中" in name)


def test_markdown_notes_are_not_lists():
    notes = ["- a", "1. b", "    c", "0.05 level"]
    paragraphs = frame_table(COEFFICIENTS, notes=notes).as_markdown().strip().split("\n\n")
    assert paragraphs[1:] == [r"\- a", r"1\. b", "c", "0.05 level"]


def test_control_characters_are_written_out():
    table = frame_table(pd.DataFrame({"n": [1]}, index=["a\nb\x1b\u202e"]))
    shown = r"a\nb\x1b\u202e"
    assert shown in str(table)
    assert shown in table.as_html()
    assert csv_rows(table)[1][0] == sheet(table)["A2"].value == shown


@given(st.permutations(string.punctuation + "a \t\r\n\x00\u2028ą中").map("".join))
def test_any_text_leaves_the_structure_whole(name):
    table = frame_table(pd.DataFrame({"n": [1]}, index=[name]))
    assert len(str(table).splitlines()) == 5
    assert [len(row) for row in csv_rows(table)] == [2, 2]
    assert len(ET.fromstring(table.as_html()).findall(".//tbody/tr/*")) == 2
    rows = re.sub(r"\\.", "", table.as_markdown()).splitlines()
    assert [row.count("|") for row in rows] == [3, 3, 3]
    source = re.sub(r"\\[\\{}&%$#_]", "", table.as_latex().split(r"\begin{table}")[1])
    assert source.count("{") == source.count("}")
    assert [source.count(char) for char in "&%$#"] == [2, 0, 2, 0]


def test_latex_numbers_are_mathematics():
    source = frame_table(COEFFICIENTS).as_latex()
    assert r"Intercept & $-3482258.6\phantom{" in source
    assert r"x & $1.000{\times}10^{-9}$ & ${<}0.0001$ \\" in source


def test_spreadsheets_keep_every_digit():
    values = [-(0.1 + 0.2), 1e-300, -3482258.634597972]
    table = frame_table(
        pd.DataFrame({"P>|t|": np.abs(values), "b": values}), title="T", notes=["N"]
    )
    assert [float(row[2]) for row in csv_rows(table, table_only=True)[1:]] == values
    assert [row[0] for row in csv_rows(table)[4:]] == ["", "T", "N"]
    assert [row[1:] for row in list(sheet(table).values)[2:5]] == [(abs(v), v) for v in values]


def test_excel_splits_text_that_is_too_long_for_a_cell():
    formula = " + ".join(f"x{j}" for j in range(6000))
    rows = list(sheet(Summary("", [("Formula", formula)], COEFFICIENTS, [])).values)
    assert " ".join(row[1] for row in rows[:-4]) == formula


def test_bad_input(tmp_path):
    table = frame_table(COEFFICIENTS)
    with pytest.raises(RidgeError, match=r"End the file's name in \.xlsx"):
        table.to_excel(tmp_path / "table.xls")
    with pytest.raises(RidgeError, match="folder exists"):
        table.to_excel(tmp_path / "absent" / "table.xlsx")
    with pytest.raises(RidgeError, match="too large for Excel"):
        frame_table(pd.DataFrame({"a": ["x" * 40_000]})).to_excel(tmp_path / "table.xlsx")
    with pytest.raises(RidgeError, match="needs a pandas DataFrame"):
        frame_table([1, 2])


def test_tables_import_no_slow_library():
    code = "import sys, ridgemodels.report.summary, ridgemodels.comparison; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    slow = {"matplotlib", "scipy.stats", "statsmodels", "openpyxl"}
    assert not slow & set(run.stdout.decode().split())
