"""Text files as programs and people save them."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import ridgemodels as rm


def csv(data, index=False, **keywords):
    return data.to_csv(index=index, lineterminator="\n", **keywords)


def grouped(data, mark):
    return data.assign(x1=[f"{value:,}".replace(",", mark) for value in data.x1])


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("data.csv"), text)
    return buffer.getvalue()


def under_names(data, row):
    return csv(data).replace("\n", f"\n{row}\n", 1)


# Each form, and what the line must say about it ("": nothing is printed).
FORMS = {
    "clean": (csv, ""),
    "bom": (lambda d: csv(d).encode("utf-8-sig"), ""),
    "utf16": (lambda d: csv(d, sep="\t").encode("utf-16"), "encoding utf-16"),
    "utf16 unmarked": (lambda d: csv(d).encode("utf-16-be"), "encoding utf-16-be"),
    "utf32": (lambda d: csv(d).encode("utf-32"), "encoding utf-32"),
    "code page": (lambda d: ("Données\n" + csv(d)).encode("cp1252"), "cp1252, which gives 'Donné"),
    "crlf": (lambda d: csv(d).replace("\n", "\r\n"), ""),
    "cr": (lambda d: csv(d).replace("\n", "\r"), ""),
    "doubled cr": (lambda d: csv(d).replace("\n", "\r\r\n"), ""),
    "no last newline": (lambda d: csv(d).strip(), ""),
    "gzip": (lambda d: gzip.compress(csv(d).encode(), mtime=0), ""),
    "bzip2": (lambda d: bz2.compress(csv(d).encode()), ""),
    "xz": (lambda d: lzma.compress(csv(d).encode()), ""),
    "zip": (lambda d: zipped(csv(d)), ""),
    "quoted": (lambda d: csv(d, quoting=1), ""),
    "spaces around cells": (lambda d: csv(d).replace(",", " , "), ""),
    "tabs": (lambda d: csv(d, sep="\t"), "tabs"),
    "semicolons": (lambda d: csv(d, sep=";"), "semicolons"),
    "bars": (lambda d: csv(d, sep="|"), "bars"),
    "aligned": (lambda d: d.to_string(index=False), "whitespace"),
    "aligned with row names": (lambda d: d.to_string(), "row names"),
    "aligned with notes": (
        lambda d: (
            f"Heat of cement as it sets, in calories\n{d.to_string(index=False)}\nSource: Woods"
        ),
        "line 16 below",
    ),
    "decimal commas": (lambda d: csv(d, sep=";", decimal=","), "decimal commas"),
    "quoted decimal commas": (lambda d: csv(d, decimal=","), "decimal commas"),
    "spaces and decimal commas": (lambda d: csv(d, sep=" ", decimal=","), "decimal commas"),
    "thousands commas": (lambda d: csv(grouped(d, ",")), "thousands separated by ','"),
    "thousands points": (lambda d: csv(grouped(d, "."), sep=";", decimal=","), "by '.'"),
    "thousands spaces": (lambda d: csv(grouped(d, "\xa0"), sep=";", decimal=","), "by spaces"),
    "thousands apostrophes": (lambda d: csv(grouped(d, "'"), sep=";"), "thousands"),
    "currency": (lambda d: csv(d.assign(x1=[f"${v:,}" for v in d.x1])), "dropped '$' from 'x1'"),
    "sep line": (lambda d: "sep=;\n" + csv(d, sep=";"), "semicolons"),
    "title": (lambda d: "Cement, 1932\n\n" + csv(d), "line 1 above the table ('Cement 1932')"),
    "padded title": (lambda d: "Cement,,,,\n,,,,\n" + csv(d), "line 1 above"),
    "export details": (lambda d: "Rows,13\nExported,2024-01-02\n" + csv(d), "lines 1 to 2 above"),
    "comments": (lambda d: "# a, b, c, d, e\n# more\n" + csv(d), "lines 1 to 2 above"),
    "savetxt": (lambda d: "# " + csv(d, sep=" "), "whitespace"),
    "group names": (lambda d: "Mix,Mix,Mix,Mix,Heat\n" + csv(d), "line 1 above"),
    "units": (lambda d: under_names(d, "(%),(%),(%),(%),(cal/g)"), "line 2 under the names"),
    "dashes for units": (lambda d: under_names(d, "-,-,-,-,-"), "line 2 under the names"),
    "empty rows": (lambda d: csv(d).replace("\n11007", "\n,,,,\n11007", 1), "1 empty row"),
    "empty columns": (lambda d: "".join(f",{line},,\n" for line in csv(d).splitlines()), ""),
    "rows end in a separator": (lambda d: csv(d).replace("\n", ",\n").replace("y,", "y"), ""),
    "footnotes": (lambda d: csv(d) + "\nSource: Woods, 1932\n* in calories\n", "16 to 17 below"),
    "padded footnote": (lambda d: csv(d) + "Provisional,,,,\n", "line 15 below"),
    "total": (lambda d: csv(d) + "Total,626,153,390,1240.5\n", "line 15 below"),
    "unlabelled total": (lambda d: csv(d) + ",626,153,390,1240.5\n", "line 15 below"),
    "pandas index": (lambda d: csv(d, index=True), "row names"),
    "row names without a cell": (lambda d: csv(d, True, index_label=False, quoting=2), "row names"),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_as_the_clean_file(form, read, clean, assert_same, capsys):
    write, said = FORMS[form]
    frame = read(write(clean), "DATA.CSV")
    assert_same(frame, clean)
    assert said in frame.attrs["read"]
    assert capsys.readouterr() == ("", frame.attrs["read"] + "\n" if said else "")


@pytest.mark.parametrize("name", ["write_csv.csv", "write_csv2.csv", "write_table.txt"])
def test_text_written_by_r(name, files, cement, assert_same):
    assert_same(rm.read(files / name), cement)


@pytest.mark.parametrize("marker", ["NA", ".", "#N/A", "", " ", "NaN", "..", "#DIV/0!", ".a"])
def test_missing_value(marker, read, clean, assert_same):
    clean.loc[3, ["x2", "y"]] = np.nan
    assert_same(read(csv(clean, na_rep=marker, float_format="%g")), clean)


def test_standard_input(monkeypatch, clean, assert_same):
    packed = gzip.compress(csv(clean).encode("utf-16"), mtime=0)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert_same(rm.read("-"), clean)


def test_quiet_keeps_the_line_but_prints_nothing(read, capsys):
    frame = read("x;y\n1;2\n", quiet=True)
    assert frame.attrs["read"].endswith("1 row and 2 columns; columns separated by semicolons.")
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("encoding", "towns"),
    [
        ("cp1252", ["Zürich", "São Paulo"]),
        ("cp1250", ["Wrocław", "Łódź"]),
        ("cp1251", ["Москва", "Нижний Новгород", "Екатеринбург", "Самара"]),
        ("cp932", ["東京都", "大阪府", "さいたま市", "ひたちなか市"]),
    ],
)
def test_code_page(encoding, towns, read):
    content = "town,y\n" + "".join(f"{town},1\n" for town in towns)
    assert list(read(content.encode(encoding)).town) == towns


@pytest.mark.parametrize(
    ("content", "keywords", "expected"),
    [
        ('x,y\n"1,234",2\n', {"decimal": ","}, {"x": [1.234], "y": [2]}),
        ('x,y\n"1,234",2\n', {"thousands": ","}, {"x": [1234], "y": [2]}),
        ("x;y\n1,234;2\n", {"thousands": "none"}, {"x": [1.234], "y": [2]}),
        ("x;y\n1.234;2\n", {"thousands": "."}, {"x": [1234], "y": [2]}),
        ("x;y\n1.234;2\n", {"decimal": "."}, {"x": [1.234], "y": [2]}),
        ("x:y\n1:2\n", {"sep": ":"}, {"x": [1], "y": [2]}),
        ("1,2\n3,4\n", {"header": 0}, {"V1": [1, 3], "V2": [2, 4]}),
        ("a,b\nx,y\n1,2\n3,4\n", {"header": 2}, {"x": [1, 3], "y": [2, 4]}),
        ("x,y\na,b\n1,2\n3,4\n", {"skip": 1}, {"x": [1, 3], "y": [2, 4]}),
        ("x,y\n1,2\n3,4\n", {"footer": 1}, {"x": [1], "y": [2]}),
        (
            "x,y\na,1\nb,2\nc,4\nTotal,7\n",
            {"footer": 0},
            {"x": [*"abc", "Total"], "y": [1, 2, 4, 7]},
        ),
        (",y\n5,2\n", {"row_names": False}, {"V1": [5], "y": [2]}),
        ("x,y\n-999.0,?\n1.5,2\n", {"na": [-999, "?"]}, {"x": [np.nan, 1.5], "y": [np.nan, 2]}),
        ("x,y\nNA,1\n007,2\n", {"text": "x"}, {"x": ["NA", "007"], "y": [1, 2]}),
        ("x,y\n0930,1\n", {"numeric": "x"}, {"x": [930], "y": [1]}),
        ("x,y\n5.5%,1\n", {"percent": "points"}, {"x": [5.5], "y": [1]}),
        (b"\xe8,y\n1,2\n", {"encoding": "cp1250"}, {"č": [1], "y": [2]}),
        ("PAR1\ty\n1\t2\n", {"file_format": "text"}, {"PAR1": [1], "y": [2]}),
    ],
)
def test_keyword_overrides_the_guess(content, keywords, expected, read):
    pd.testing.assert_frame_equal(read(content, **keywords), pd.DataFrame(expected))


def test_named_rows_become_the_index(read):
    assert list(read('"x" "y"\n"Fiat 128" 1 2\n"Volvo" 3 4\n').index) == ["Fiat 128", "Volvo"]
    assert list(read("name,x\na,1\nb,2\n", row_names=True).index) == ["a", "b"]


@pytest.mark.parametrize("labels", [[1947, 1948, 1949], [2, 5, 11]])
def test_unquoted_row_names_that_are_numbers(read, labels):
    found = read("y x\n{} 1.5 2\n{} 2.5 7\n{} 4 3\n".format(*labels))
    assert found.index.tolist() == labels
    assert found.to_dict("list") == {"y": [1.5, 2.5, 4], "x": [2, 7, 3]}


def test_an_unquoted_decimal_comma_makes_no_row_names(read):
    with pytest.raises(rm.RidgeError, match="2 names"):
        read("year,x\n2000,1,5\n2001,2,5\n2002,3,25\n")


@pytest.mark.parametrize("title", ["Table 1,Annual data,", "Source:,BLS,CPS"])
def test_names_that_look_like_units_under_a_title(read, title):
    found = read(f"{title}\nYear,Hours,Index\n1,2,3\n2,3,4\n4,4,1\n")
    assert found.to_dict("list") == {"Year": [1, 2, 4], "Hours": [2, 3, 4], "Index": [3, 4, 1]}
