"""Stata, SPSS, SAS, Parquet and R files. `files/make.R` writes those that are stored."""

import gzip
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest

import ridgemodels as rm


def stata(data, **keywords):
    data.to_stata(buffer := io.BytesIO(), write_index=False, **keywords)
    return buffer.getvalue()


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_small_integers_are_widened(version, read, clean, assert_same, capsys):
    small = clean.astype({"x1": "int16", "x2": "int8", "x3": "int8", "x4": "int32"})
    assert_same(read(stata(small, version=version), "DATA.DTA"), clean)
    assert capsys.readouterr().err == ""


def test_stata_value_labels(read, clean, assert_same):
    coded = clean.assign(kiln=[2, 1] * 6 + [2])
    labels = {"kiln": {1: "wet", 2: "dry"}, "x2": {26: "least"}, "x3": {6: "low", 8: "low"}}
    content = stata(coded, value_labels=labels)
    kiln = pd.Categorical(["dry", "wet"] * 6 + ["dry"], ["wet", "dry"])
    assert_same(frame := read(content), clean.assign(kiln=kiln))
    assert "made categories of 'kiln'" in frame.attrs["read"]
    assert "kept 'x2', 'x3' as numbers despite value labels (26 is 'least')" in frame.attrs["read"]
    assert_same(read(content, labels=False), coded)
    assert_same(read(content, numeric="kiln"), coded)
    assert read(content, labels=True).x2[:2].tolist() == ["least", "29"]


def test_stata_strings(read):
    data = pd.DataFrame(
        {"town": ["NA", "", "b"], "zip": ["01001", "10025", "60637"], "x": ["1.5", "NA", "2"]}
    )
    frame = read(stata(data))
    assert frame.town.fillna("missing").tolist() == ["NA", "missing", "b"]
    assert frame.zip.tolist() == ["01001", "10025", "60637"]
    assert frame.x.tolist() == ["1.5", "NA", "2"]
    assert "kept 'zip', 'x' as text, as stored" in frame.attrs["read"]
    np.testing.assert_array_equal(read(stata(data), numeric="x").x, [1.5, np.nan, 2])
    with pytest.raises(rm.RidgeError, match="'oops' in row 2"):
        read(stata(data.assign(x=["1.5", "oops", "2"])), numeric="x")


def test_parquet(read, clean, assert_same):
    stored = clean.astype({"x2": "uint8", "x3": "Int16"}).assign(
        y=[Decimal(str(v)) for v in clean.y]
    )
    assert_same(read(stored.to_parquet()), clean)


def test_keywords_apply_to_typed_files(read):
    content = pd.DataFrame({"name": ["a", "b"], "id": [7, 8], "x": [-9, 1]}).to_parquet()
    expected = pd.DataFrame({"id": ["7", "8"], "x": [np.nan, 1]}, pd.Index(["a", "b"], name="name"))
    pd.testing.assert_frame_equal(read(content, row_names=True, text="id", na=-9), expected)


@pytest.mark.parametrize("name", ["cement.rds", "cement.rda"])
def test_r_data_frame(name, files, cement, assert_same):
    assert_same(rm.read(files / name), cement)


def test_r_time_series(files, cement, assert_same):
    assert_same(rm.read(files / "series.rds"), cement.astype(float))


def test_r_workspace_with_several_tables(files, cement, assert_same):
    path = files / "several.RData"
    with pytest.raises(rm.RidgeError, match=r"'cement', 'correlations'.*--object cement"):
        rm.read(path)
    assert_same(rm.read(path, object="cement"), cement)
    pd.testing.assert_frame_equal(rm.read(path, object="correlations"), cement.corr(), rtol=1e-12)
    with pytest.raises(rm.RidgeError, match="no data frame or matrix"):
        rm.read(files / "vector.rds")


def test_r_column_classes(files):
    frame = rm.read(files / "kinds.rds")
    assert frame.index.tolist() == ["a", "b", "c"]
    assert frame.loc["a"].tolist() == [
        1,
        "Zürich",
        True,
        "low",
        pd.Timestamp("2020-01-02"),
        1.5,
        -1,
        "female",
    ]
    assert frame.loc["b"].isna().tolist() == [True] * 6 + [False] * 2
    assert frame.town["c"] == "NA"
    assert frame.level.cat.categories.tolist() == ["low", "high"]


@pytest.mark.parametrize("share", [0.3, 0.6, 0.97])
def test_truncated(share, read, clean, files):
    rds = (files / "cement.rds").read_bytes()
    for whole in (
        stata(clean),
        stata(clean, version=118),
        clean.to_parquet(),
        rds,
        gzip.decompress(rds),
    ):
        with pytest.raises(rm.RidgeError, match="truncated"):
            read(whole[: int(share * len(whole))])


SURVEYS = ["survey.dta", "survey.sav", "survey.rds"]


@pytest.mark.parametrize("name", [*SURVEYS, "survey.xpt", "survey.sas7bdat.gz"])
def test_a_declared_string_stays_text(name, files):
    frame = rm.read(files / name)
    np.testing.assert_array_equal(frame.wage, [1.5, 2.5, np.nan, 4, 6, 3])
    assert frame.fips.fillna("").tolist() == ["01", "02", "", "10", "20", "56"]
    numbers = rm.read(files / name, numeric="fips").fips
    np.testing.assert_array_equal(numbers, [1, 2, np.nan, 10, 20, 56])


@pytest.mark.parametrize("name", SURVEYS)
def test_labels_that_are_numbers_and_years(name, files):
    frame = rm.read(files / name)
    assert frame.age.tolist() == [25, 30, 35] * 2
    assert frame.year.tolist() == list(range(1990, 1996))
    assert frame.union.tolist() == ["no", "yes", "yes", "no", "yes", "yes"]


@pytest.mark.parametrize("name", ["survey.sav", "survey.rds"])
def test_declared_missing_values_and_ranges(name, files):
    np.testing.assert_array_equal(
        rm.read(files / name).income, [10, 20, np.nan, np.nan, 30, np.nan]
    )


def test_spss_portable(tmp_path):
    pyreadstat.write_por(data := pd.DataFrame({"Y": [1.5, 2.0], "X": [3.0, 4.0]}), tmp_path / "a")
    pd.testing.assert_frame_equal(rm.read(tmp_path / "a"), data)


def test_r_unexpanded_vectors_and_time_zones(files):
    frame = rm.read(files / "awkward.rds")
    assert frame.year.tolist() == [2006, 2005, 2004, 2003, 2002, 2001]
    assert frame.code.fillna("").tolist() == ["10", "", "30", "40", "50", "60"]
    assert frame.berlin[0].isoformat() == "2020-01-01T00:00:00+01:00"


def test_r_contrasts(files):
    frame = rm.read(files / "awkward.rds")
    # R: coef(lm(y ~ g, awkward)) and coef(lm(y ~ h, awkward))
    for name, expected in {"g": [25 / 6, -8 / 3, -2 / 3], "h": [25 / 6, 1, 2 / 3]}.items():
        np.testing.assert_allclose(rm.ridge(f"y ~ {name}", frame).fit(k=0).params, expected)


@pytest.mark.parametrize("name", SURVEYS)
def test_a_labelled_dummy_as_the_response(name, files):
    fit = rm.ridge("union ~ year", rm.read(files / name)).fit(k=0)
    expected = np.polyfit(range(1990, 1996), [0, 1, 1, 0, 1, 1], 1)
    np.testing.assert_allclose(fit.params, expected[::-1], rtol=1e-8)


def test_long_identifiers_with_gaps_keep_their_digits(read):
    pyarrow.parquet.write_table(pa.table({"id": [2**60 + 1, None]}), buffer := io.BytesIO())
    assert int(read(buffer.getvalue()).id[0]) == 2**60 + 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"New MicroTSP Workfile\0\0\0", "an EViews workfile"),
        (gzip.compress(b'<?xml version="1.0"?>\n<!DOCTYPE gretldata SYSTEM "g.dtd">'), "a gretl"),
        (b"<stata_dta><header><release>121</release></stata_dta>", "format 121"),
        (None, "a feature that cannot be read"),
    ],
    ids=["EViews", "gretl", "a later Stata", "raw bytes in R"],
)
def test_a_sound_file_is_not_called_damaged(content, message, read, files):
    with pytest.raises(rm.RidgeError, match=message) as caught:
        read(content or (files / "bytes.RData").read_bytes())
    assert "damaged" not in str(caught.value).partition(". ")[2]


@pytest.mark.parametrize("kind", ["dta", "parquet", "nullable"])
def test_na_finds_a_code_stored_in_single_precision(kind, tmp_path):
    data = pd.DataFrame({"x": [1.5, -99.99, 2.5, None]}, dtype="float32")
    if kind == "dta":
        data.to_stata(tmp_path / "data", write_index=False)
    else:
        data.astype("Float32" if kind == "nullable" else "float32").to_parquet(tmp_path / "data")
    found = rm.read(tmp_path / "data", na=[-99.99, 1e300]).x
    pd.testing.assert_series_equal(found, pd.Series([1.5, None, 2.5, None], name="x"))


def test_a_named_range_is_an_index_like_any_other(tmp_path):
    data = pd.DataFrame({"x": [1.5, 2.5]}, pd.RangeIndex(2000, 2002, name="year"))
    data.to_parquet(path := tmp_path / "data.parquet")
    assert rm.read(path, row_names=False).to_dict("list") == {"year": [2000, 2001], "x": [1.5, 2.5]}
    pd.testing.assert_frame_equal(rm.read(path, row_names=True), data)
