"""Stata, Parquet and R files. `files/make.R` writes the last."""

import gzip
import io
from decimal import Decimal

import numpy as np
import pandas as pd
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
