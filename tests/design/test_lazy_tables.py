"""Folders of files, subsets and keys on Dask."""

import dask.dataframe as dd
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ridgemodels as rm


def test_values_line_up_with_a_parquet_folder(data, tmp_path):
    table = data.assign(x=data.x.mask(data.index % 11 == 3), **{f"u{j}": 1.0 for j in range(20)})
    for at in range(0, 48, 8):
        table[at : at + 8].to_parquet(tmp_path / f"{at:02}.parquet", index=False)
    lazy = dd.read_parquet(tmp_path)
    fit, expected = (rm.ridge("y ~ x + z", t).fit(k=0.1) for t in (lazy, table))
    assert_allclose(((lazy.y - fit.fittedvalues) ** 2).sum().compute(), expected.ssr)
    assert_allclose(fit.resid.compute(), expected.resid.reindex(table.index))


def test_values_line_up_under_repeated_labels(survey):
    lazy = dd.from_pandas(survey.set_index("i"), 2)
    fit = rm.ridge("y ~ a", lazy).fit(k=0.1)
    assert_allclose(((lazy.y - fit.fittedvalues) ** 2).sum().compute(), fit.ssr)


def test_subset_offset_cut_and_index_levels(data):
    formula = "y ~ x + cut(z, c(-Inf, 0, Inf)) + onehot(h) + offset(w)"
    lazy, eager = (
        rm.ridge(formula, table, subset="i %in% 1:4").fit(k=0.1, cluster="i")
        for table in (dd.from_pandas(data.set_index("i"), 2), data)
    )
    assert_allclose(lazy.bse, eager.bse)
    assert_allclose(lazy.fittedvalues.sum().compute(), eager.fittedvalues.sum())
    assert lazy.summary().notes == eager.summary().notes


@pytest.mark.parametrize(
    ("terms", "options", "name"),
    [
        ("x", {"unit": "g"}, "unit"),
        ("x", {"time": "i"}, "time"),
        ("x", {"subset": np.ones(48, bool)}, "subset"),
        ("x", {"subset": "x > mean(x)"}, "mean"),
        ("diff(x)", {}, "diff"),
        ("x.fillna(0, limit=1)", {}, "fillna"),
        ("cut(x, 3)", {}, "cut"),
        ("interaction(g, h)", {}, "interaction"),
    ],
)
def test_refused_by_name(terms, options, name, data):
    with pytest.raises(rm.RidgeError, match=f"{name}.*Dask"):
        rm.ridge(f"y ~ {terms}", dd.from_pandas(data, 2), **options)


def test_a_later_file_lacks_a_column(data, tmp_path):
    data.to_parquet(tmp_path / "a.parquet")
    data.drop(columns="z").to_parquet(tmp_path / "b.parquet")
    with pytest.raises(rm.RidgeError, match="lacks 'z'"):
        rm.ridge("y ~ x + z", dd.read_parquet(tmp_path))


def test_a_folder_key_of_numbers_warns(data, tmp_path):
    data.to_parquet(tmp_path, partition_cols=["i"])
    with pytest.warns(rm.RidgeWarning, match="names of the Parquet folders"):
        rm.ridge("y ~ x + i", dd.read_parquet(tmp_path))


def test_values_line_up_with_a_folder_of_few_columns(data, tmp_path):
    """Dask joins more files into a partition, the smaller the share of columns that it reads."""
    table = data[["y", "x", "z", "w", "i", "g"]]
    for at in range(0, 48, 6):
        table[at : at + 6].to_parquet(tmp_path / f"{at:02}.parquet", index=False)
    lazy = dd.read_parquet(tmp_path)
    fit = rm.ridge("y ~ x + z + w", lazy).fit(k=0.1)
    for values in (fit.fittedvalues, fit.predict(lazy)):
        assert_allclose(((lazy.y - values) ** 2).sum().compute(), fit.ssr)


def test_predict_refuses_at_once_a_table_without_an_effect(data):
    fit = rm.ridge("y ~ x | g", data).fit(k=0.1)
    with pytest.raises(rm.RidgeError, match="no column 'g', whose effects"):
        fit.predict(dd.from_pandas(data.drop(columns="g"), 2))


@pytest.mark.parametrize("terms", ["1", "x", "x + offset(w) | g"])
def test_predict_reads_no_response_or_subset(terms, data, tmp_path):
    data.to_parquet(tmp_path / "a.parquet")
    data.drop(columns=["y", "i"]).to_parquet(tmp_path / "b.parquet")
    fit = rm.ridge(f"y ~ {terms}", data, subset="i > 0").fit(k=0.1)
    assert_allclose(fit.predict(dd.read_parquet(tmp_path)).compute(), np.tile(fit.predict(data), 2))


def test_text_is_converted_on_dask(data, check):
    days = np.datetime64("2020-01-01") + np.arange(48)
    table = data.assign(text=data.i.astype(str).replace("3", "."), day=days.astype(str))
    model = rm.ridge(
        "y ~ as.numeric(text) + I(as.Date(day) > '2020-01-20')", dd.from_pandas(table, 3)
    )
    check(model, data.y, data.i.mask(data.i == 3), np.arange(48) >= 20)


def test_unknown_categories_are_compared(data, tmp_path, check):
    ranked = data.g.astype("category").cat.reorder_categories(["r", "p", "q"], ordered=True)
    data.assign(g=ranked).to_parquet(tmp_path / "all.parquet")
    lazy = dd.read_parquet(tmp_path).astype({"i": "category"})
    model = rm.ridge("y ~ I(g >= 'p')", lazy, subset="i != 2")
    check(model, data.y.mask(data.i == 2), data.g != "r")


def test_a_table_that_dask_has_categorized(data, check):
    lazy = dd.from_pandas(data, 3).categorize(["g", "h"])
    model = rm.ridge("y ~ x + h", lazy)
    check(model, data.y, data.x, data.h == "v")
    fit = model.fit(k=0)
    assert_allclose(fit.predict(lazy).compute(), data.y - fit.resid.compute())
