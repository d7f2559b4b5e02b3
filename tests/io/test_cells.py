"""What a column's cells become, and which rows count as data."""

import numpy as np
import pandas as pd
import pytest

import ridgemodels as rm

nan = np.nan


@pytest.mark.parametrize(
    ("cells", "expected", "said"),
    [
        (["0.1234567890123456789", "1e-320"], [0.1234567890123456789, 1e-320], ""),
        (["0.000000000000000000123", "+2"], [1.23e-19, 2], ""),
        (["1.234", "5.678"], [1.234, 5.678], ""),
        (["9007199254740993", "1"], [9007199254740993, 1], ""),
        (["Inf", "-Inf", "1"], [np.inf, -np.inf, 1], ""),
        (["−1.5", "1.0D+03"], [-1.5, 1000], ""),
        (["1.1%", "-7%", "", "0"], [0.011, -0.07, nan, 0], "as fractions"),
        (["($1,200.50)", "$3", "-$4"], [-1200.5, 3, -4], "parentheses"),
        (["1.234,5 €", "7 €"], [1234.5, 7], "dropped '€'"),
        (["12,34,567", "1"], [1234567, 1], "thousands"),
        (["#REF!", "1"], [nan, 1], "'#REF!' in 'x' as missing"),
        (["01", "12"], [1, 12], "leading zeros"),
        (["0123", "45"], [123, 45], "leading zeros"),
        (["01001", "56045"], ["01001", "56045"], "codes"),
        (["12345678901234567890123", "1"], ["12345678901234567890123", "1"], "codes"),
        (["1001", "1002", "1003", "A17", "B22"], ["1001", "1002", "1003", "A17", "B22"], "codes"),
        (["0", "1", "2", "3+"], ["0", "1", "2", "3+"], "codes"),
        (["Up", "Heat", "1917"], ["Up", "Heat", "1917"], "as text"),
        (["0x1F", "0x20"], ["0x1F", "0x20"], ""),
        (["None", "Some", "null"], ["None", "Some", "null"], ""),
        (["ZA", "NA", "BW"], ["ZA", "NA", "BW"], "kept 'NA' in 'x' as a code"),
        (["1W", "NA", "BW", "ZA"], ["1W", "NA", "BW", "ZA"], "as a code"),
        (["ZAF", "NA", "BWA"], ["ZAF", nan, "BWA"], "'NA' in 'x' as missing"),
        (["4.4 b", ": u", "5", "6.2 bep"], [4.4, nan, 5, 6.2], "dropped the flags in 'x'"),
        (["1204 p", "998 p"], [1204, 998], "flags"),
        (["1.5*", "2.5 (r)", "[x]", "3[p]"], [1.5, 2.5, nan, 3], "flags"),
        (["6.1 P", "5", "4.25 E", "3.5 EP"], [6.1, 5, 4.25, 3.5], "such as '6.1 P'"),
        (["101 E", "102 P"], ["101 E", "102 P"], ""),
        (["1 b", "2 c"], ["1 b", "2 c"], ""),
        (["2", "2,3", "1", "3"], ["2", "2,3", "1", "3"], "being lists"),
        (["1,2,4", "2,3", "1", "3"], ["1,2,4", "2,3", "1", "3"], "being codes"),
        (["2,5", "2,3", "1"], [2.5, 2.3, 1], "decimal commas"),
        (["1.5", "-999", "2.5"], [1.5, -999, 2.5], "kept -999 in 'x'"),
        (["3", "9999", "1", "5"], [3, 9999, 1, 5], "kept 9999 in 'x'"),
        (["-80", "-99", "75", "-20"], [-80, -99, 75, -20], ""),
        (["1990Q1", "2020-01-02"], ["1990Q1", "2020-01-02"], ""),
        (["a, b; c", "two\nlines", "=1+1"], ["a, b; c", "two\nlines", "=1+1"], ""),
        (["TRUE", "FALSE"], [True, False], ""),
        (["", ""], [nan, nan], ""),
    ],
)
def test_column(cells, expected, said, read):
    frame = read("i,x,j\n" + "".join(f'{i},"{cell}",1\n' for i, cell in enumerate(cells)))
    pd.testing.assert_series_equal(
        frame.x.fillna(nan), pd.Series(expected, name="x"), check_exact=True
    )
    assert said in frame.attrs["read"] if said else ";" not in frame.attrs["read"]


@pytest.mark.parametrize(
    "last",
    [
        "Central African Republic,,",
        "Notes,5,",
        "Source,5,6",
        "Total,50,60",
        "d,NA,NA",
        ",5,6",
        "*,1,2",
    ],
)
def test_last_row_of_data_is_kept(last, read):
    assert len(read(f"name,x,y\na,1,2\nb,3,5\nc,4,4\n{last}\n")) == 4


@pytest.mark.parametrize("first", ["a,,", "a,NA,NA", ",,7", "a,1990,1991"])
def test_first_row_of_data_is_kept(first, read):
    frame = read(f"name,x,y\n{first}\nb,3,5\nc,4,4\n")
    assert (list(frame), len(frame)) == (["name", "x", "y"], 3)


@pytest.mark.parametrize(
    ("content", "names", "rows"),
    [
        ("country,1990,1991\na,1.5,2\nb,3,4\n", ["country", "1990", "1991"], 2),
        ("Output\ncountry,1990,1991\na,1.5,2\nb,3,4\n", ["country", "1990", "1991"], 2),
        ("Source,BLS\nRows,2\n\nx,y\n1,2\n3,4\n", ["x", "y"], 2),
        ("Source,BLS\nRows,2\nx,y,z\n1,2,3\n3,4,5\n", ["x", "y", "z"], 2),
        ("n,y\na,2\nb,4\nc,7\nMean,4.3\nStd. dev.,2.5\n", ["n", "y"], 3),
        ("state,y\nAL,20\nNY,40\nSD,70\nTotal,130\n", ["state", "y"], 3),
        ("x,y\n1,2\n3,4\nSource: BLS,2020\n", ["x", "y"], 2),
        ("g,y\nA) low,1\nB) mid,2\nC) top,\n", ["g", "y"], 3),
        ("Prices,\nx,y\n1,2\n3,4\n", ["x", "y"], 2),
        (",y\na,2\nb,4\n", ["y"], 2),
        ("name,town\nAl Li,New York\nBo Ng,San Jose\n", ["name", "town"], 2),
        ("tags,y\na;b,1\nc;d,2\n", ["tags", "y"], 2),
        ("name;town;y\nLi, Al;Rome;1,5\nNg, Bo;Oslo;2,5\n", ["name", "town", "y"], 2),
        ("full name\ty\nAl Li\t1\nBo Ng\t\n", ["full name", "y"], 2),
        ("address,kind\n12 Main St,a\n14 High St,b\n", ["address", "kind"], 2),
        ("x\t\ty\n1\t2\n3\t\t\t4\n", ["x", "y"], 2),
        ("real wage\n1,5\n2,5\n", ["real wage"], 2),
        ("x,y,,\n1,2,,see memo\n3,4,,\n5,6,,\n", ["x", "y"], 3),
        ("Country,GDP,\n,real,nominal\na,1,2\nb,3,4\n", None, 2),
        ("x,y,note,memo,flag\n1,2,,,\n3,4,,,\n", ["x", "y", "note", "memo", "flag"], 2),
    ],
)
def test_shape(content, names, rows, read):
    frame = read(content)
    assert (list(frame), len(frame)) == (names or ["Country", "real", "nominal"], rows)


@pytest.mark.parametrize("cell", ["5 K", "12 M", "3 B", "3.5 B", "33.9 S", "2.5 BP", "101 E"])
def test_a_capital_that_may_be_a_unit_or_a_code_is_no_flag(cell, read):
    with pytest.raises(rm.RidgeError, match=f"'{cell}' in line 3"):
        read(f"g,x\na,1.5\nb,{cell}\nc,2.5\nd,4.5\n")


def test_rows_of_flagged_capitals_are_data(read):
    frame = read("geo;x;y\nAT;1,5 E;2,5 P\nBE;3;4\nDE;5;1\nES;6,1 P;7,5 P\n")
    assert (frame.x.tolist(), frame.y.tolist()) == ([1.5, 3, 5, 6.1], [2.5, 4, 1, 7.5])


@pytest.mark.parametrize("keywords", [{}, {"decimal": ","}, {"thousands": "."}])
@pytest.mark.parametrize("na", [-9.5, "-9,5"])
def test_a_missing_code_may_have_either_decimal_mark(na, keywords, read):
    frame = read("x;y\n1,5;2\n-9,5;3\n2,5;4\n", na=na, **keywords)
    np.testing.assert_array_equal(frame.x, [1.5, nan, 2.5])


def test_values_can_be_edited(read):
    frame = read("x,y\n1,2.5\n")
    frame.loc[0, ["x", "y"]] = [3, 4.5]
    assert frame.to_dict("list") == {"x": [3], "y": [4.5]}


@pytest.mark.parametrize("repeats", [1, 3000])
@pytest.mark.parametrize(
    "rows",
    [
        "01.2020;1.500\n02.2020;2.250\n11.2020;950\n",
        "1990.1;1,500\n1990.2;2,250\n1990.3;3,125\n",
        "1990.01;1.500\n1990.02;2.250\n1990.12;3.125\n",
    ],
)
def test_a_period_does_not_show_the_decimal_mark(read, rows, repeats):
    with pytest.raises(rm.RidgeError, match="ambiguous"):
        read("period;y\n" + rows * repeats)


@pytest.mark.parametrize("repeats", [1, 3000])
def test_months_stay_text(read, repeats):
    found = read("month;y;x\n" + "01.2020;1.500;2,5\n10.2020;950;3\n" * repeats)
    assert found[:2].to_dict("list") == {
        "month": ["01.2020", "10.2020"],
        "y": [1500, 950],
        "x": [2.5, 3],
    }


def test_padded_points_beside_whole_numbers_may_be_thousands(read):
    text = "y\tx\n1.234\t2\n12.500\t3\n950\t4\n"
    with pytest.raises(rm.RidgeError, match="ambiguous"):
        read(text)
    assert read(text, thousands=".").y.tolist() == [1234, 12500, 950]
    assert read(text.replace("12.500", "12.501")).y.tolist() == [1.234, 12.501, 950]


def test_sas_missing_values(read):
    assert read("y,x\n1,.A\n2,3\n4,5\n5,._\n").x.isna().tolist() == [True, False, False, True]


@pytest.mark.parametrize("cells", [["1.5", *["?"] * 20], [f"{i}.5M" for i in range(8)]])
def test_text_that_may_be_numbers_is_mentioned(read, cells):
    found = read("y,x\n" + "".join(f"{i},{cell}\n" for i, cell in enumerate(cells)))
    assert "kept 'x' as text" in found.attrs["read"]
