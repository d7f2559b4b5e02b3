"""Kinds of table and column, missing rows, weights, and arrays."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from statsmodels.regression.linear_model import WLS

import ridgemodels as rm

from_arrays = rm.RidgeModel.from_arrays


def arrow(values, kind=None):
    return pd.arrays.ArrowExtensionArray(pa.array(values, kind, from_pandas=False))


@pytest.mark.parametrize(
    "convert",
    [
        pl.from_pandas,
        lambda d: pl.from_pandas(d).with_columns(pl.col("a").fill_null(np.nan)).lazy(),
        lambda d: pl.from_pandas(d).with_columns(pl.col("i").cast(pl.Int128)),
        lambda d: pl.from_pandas(d).with_columns(pl.col("i").cast(pl.Decimal(5, 1))),
        lambda d: pl.from_pandas(d).to_dict(),
        pa.Table.from_pandas,
        pa.RecordBatch.from_pandas,
        lambda d: d.to_dict("list"),
        lambda d: d.to_records(),
        lambda d: d.convert_dtypes(),
        lambda d: d.convert_dtypes(dtype_backend="pyarrow"),
        lambda d: d.set_axis([7] * len(d)),
        lambda d: d.set_index(["GNP", "z"]),
    ],
)
def test_kinds_of_table(convert, survey, check):
    model = rm.ridge("y ~ a + i + b + g + log(x)", convert(survey))
    dummies = [(survey.g == level).mask(survey.g.isna()) for level in "qr"]
    assert model.exog_names == ["Intercept", "a", "i", "b", "g[T.q]", "g[T.r]", "log(x)"]
    check(model, survey.y, survey.a, survey.i, survey.b, *dummies, np.log(survey.x))
    fit = model.fit(k=0)
    assert_allclose(fit.predict(convert(survey)).dropna(), fit.fittedvalues, rtol=1e-12)


@pytest.mark.parametrize(
    "dtype", ["int8", "uint8", ">i2", "float16", "float32", "Int8", "int8[pyarrow]", "Sparse[int]"]
)
def test_small_types_do_not_overflow(dtype, data, check):
    age = 20.0 + 25 * data.i
    model = rm.ridge("y ~ v + I(v**2) + v:u", data.assign(v=age.astype(dtype), u=data.index % 7))
    check(model, data.y, age, age**2, age * (data.index % 7))


def test_large_integers_do_not_overflow(data, check):
    big = (data.i + 1) * 4_000_000_000
    model = rm.ridge("y ~ I(u^2) + u:v", data.assign(u=big, v=big[::-1].to_numpy()))
    check(model, data.y, big.astype(float) ** 2, big * big[::-1].to_numpy(dtype=float))


@pytest.mark.parametrize(
    "column",
    [
        pd.array([1, 0, None, 1] * 12, "Int64"),
        pd.array([True, False, None, True] * 12, "boolean"),
        np.array([True, False, None, True] * 12, object),
        [Decimal(1), Decimal(0), None, Decimal(1)] * 12,
        arrow([1.0, 0.0, np.nan, 1.0, 1.0, 0.0, None, 1.0] * 6),
        pd.arrays.FloatingArray(np.array([1, 0, np.nan, 1] * 12), np.zeros(48, bool)),
    ],
    ids=["Int64", "boolean", "object", "decimal", "Arrow NaN", "Float64 NaN"],
)
@pytest.mark.parametrize("term", ["v", "I(v > 0)", "C(v)"])
def test_every_kind_of_missing_number(column, term, data, check):
    check(rm.ridge(f"y ~ {term}", data.assign(v=column)), data.y, [1, 0, np.nan, 1] * 12)


@pytest.mark.parametrize(
    "dtype", [object, "str", "string", "string[pyarrow]", pd.ArrowDtype(pa.string())]
)
def test_numbers_as_text_are_levels_with_a_warning(dtype, data, check):
    table = data.assign(v=pd.Series(["1", "2", "3"] * 16, dtype=dtype))
    with pytest.warns(rm.RidgeWarning, match=r"'v' holds numbers .* pd\.to_numeric.* C\(\)"):
        check(rm.ridge("y ~ v", table), data.y, data.g == "q", data.g == "r")
    assert rm.ridge("y ~ C(v)", table).exog_names[1:] == ["C(v)[T.2]", "C(v)[T.3]"]
    check(rm.ridge("y ~ as.numeric(v)", table), data.y, [1, 2, 3] * 16)


@pytest.mark.parametrize(
    "values", [[1, 2, 3], ["1,5", "2,5", "3"], ["$1", "5%", "3"], [*"12345", "many"]]
)
@pytest.mark.parametrize("term", ["v", "I(v)", "lag(v)"])
def test_other_numbers_as_objects_warn(values, term, data):
    table = data.assign(v=pd.Series(values * (48 // len(values)), dtype=object))
    with pytest.warns(rm.RidgeWarning, match="pd.to_numeric"):
        rm.ridge(f"y ~ {term}", table)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (pd.date_range("2020", periods=48), "'v' holds dates"),
        (pd.date_range("2020", periods=48).date, "'v' holds dates"),
        (pd.period_range("2020", periods=48, freq="M"), "'v' holds dates"),
        (pd.to_timedelta(range(48), "D"), "'v' holds dates"),
        (np.arange(48) * 1j, "'v' holds complex"),
        ([[1], [2]] * 24, "'v' holds lists"),
        (["a"] * 48, "'v' has only one level"),
        ([1.0] * 48, "Cannot scale 'v'"),
        ([None] * 48, "no usable rows: 48 have missing values in 'v'"),
        ([1, -np.inf] * 24, "'v' is infinite in 24 of the rows, first in row 1"),
    ],
)
def test_columns_that_cannot_be_fitted(column, message, data):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ x + v", data.assign(v=column))


def test_dates_inside_calls(data, check):
    table = data.assign(t=pd.date_range("2020-01-01", periods=48))
    model = rm.ridge("y ~ I((t - t.min()).dt.days) + C(t.dt.month) + I(t > '2020-01-10')", table)
    check(model, data.y, data.index, data.index > 30, data.index > 9)
    check(rm.ridge("y ~ I(t %in% c('2020-01-02'))", table), data.y, data.index == 1)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("wages.csv", "rm.read"),
        (None, "must be a table"),
        (np.ones((3, 2)), "must be a table"),
        ({"y": [1, 2], "x": [1]}, "one value per row"),
        ({"y": {1, 2}, "x": [1, 2]}, "one value per row"),
        ({"y": [], "x": []}, "table is empty"),
        (pa.table([[1], [2], [3]], names=["y", "x", "x"]), "each once"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ x", table)


def test_levels_that_no_row_has_are_dropped(data, check):
    g = pd.Categorical(data.g, ["unused", "r", "q", "p"], ordered=True)
    table = data.assign(g=g, y=data.y.mask(data.g == "r"))
    model = rm.ridge("y ~ g", table)
    assert model.exog_names == ["Intercept", "g[T.p]"]
    check(model, table.y, data.g == "p")


def test_base_level_of_other_libraries(data):
    columns = {"y": data.y, "g": ["z", "b"] * 24}
    frame = pl.DataFrame(columns)
    ordered = pa.array(columns["g"]).dictionary_encode()
    for table, name in [
        (frame.cast({"g": pl.Categorical}), "g[T.z]"),
        (frame.cast({"g": pl.Enum(["z", "b"])}), "g[T.b]"),
        (pa.table(columns | {"g": ordered}), "g[T.b]"),
        (columns | {"g": pd.arrays.ArrowExtensionArray(ordered)}, "g[T.b]"),
    ]:
        assert rm.ridge("y ~ g", table).exog_names == ["Intercept", name]


def test_long_identifiers_stay_distinct(data):
    table = pl.DataFrame({"y": data.y, "id": [2**60, 2**60 + 1, None] * 16})
    assert rm.ridge("y ~ C(id)", table).exog_names[1:] == [f"C(id)[T.{2**60 + 1}]"]


def test_missing_rows_are_counted_or_refused(survey):
    text = str(rm.ridge("y ~ a + g", survey).fit(k=0).summary())
    assert re.search(r"\b5\b.*(dropped|missing)|(?i:dropped|missing).*\b5\b", text)
    with pytest.raises(rm.RidgeError, match="5 rows have missing values, in 'a', 'g'"):
        rm.ridge("y ~ a + g", survey, missing="raise")
    with pytest.raises(rm.RidgeError, match="Choose from 'drop', 'raise'"):
        rm.ridge("y ~ a", survey, missing="omit")


@pytest.mark.parametrize("index", [np.arange(60)[::-1], np.arange(60) // 4])
@pytest.mark.parametrize("form", ["name", "array", "series", "shuffled"])
def test_weights_and_clusters_follow_the_rows(form, index, survey):
    table = survey.assign(w=survey.x.mask(survey.index == 1).mask(survey.index == 2, 0))
    table.index = index
    give = {
        "name": lambda name: name,
        "array": lambda name: table[name].to_numpy(),
        "series": lambda name: table[name],
        "shuffled": lambda name: table[name].sample(frac=1, random_state=0),
    }[form]
    if form == "shuffled" and not table.index.is_unique:
        with pytest.raises(rm.RidgeError, match=r"index .* does not match"):
            rm.ridge("y ~ a + z - 1", table, weights=give("w"))
        return
    model = rm.ridge("y ~ a + z - 1", table, weights=give("w"))
    fit = model.fit(k=0, cov_type="cluster", cov_kwds={"groups": give("i")})
    kept = table[table.a.notna() & (table.w > 0)]
    expected = WLS(kept.y, kept[["a", "z"]], kept.w).fit(
        cov_type="cluster", cov_kwds={"groups": kept.i.to_numpy()}
    )
    assert_array_equal(fit.resid.index, kept.index)
    assert_allclose(fit.params, expected.params, rtol=1e-10)
    assert_allclose(fit.bse, expected.bse, rtol=1e-10)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("z", "weights 'z' are negative"),
        ("W", "Did you mean 'w'"),
        ("g", "hold text"),
        ([np.inf] * 48, "infinite in row 0"),
        ([0] * 48, "48 have weight 0"),
        ([1, 2], "each of the 48 rows"),
        (2.0, "each of the 48 rows"),
        (np.ones((48, 2)), "each of the 48 rows"),
        ([[1], [1, 2]] * 24, "uneven"),
        (pd.Series(1.0, range(1, 49)), "does not match"),
        (pd.Series(1.0, pd.MultiIndex.from_product([range(24), [0, 1]])), "does not match"),
    ],
)
def test_bad_weights(weights, message, data):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ x", data, weights=weights)


def test_weights_column_stays_in_dot_with_a_warning(data):
    table = data[["y", "x", "w"]]
    with pytest.warns(rm.RidgeWarning, match=r"'\. - w'"):
        assert rm.ridge("y ~ .", table, weights="w").exog_names == ["Intercept", "x", "w"]
    assert rm.ridge("y ~ . - w", table, weights="w").exog_names == ["Intercept", "x"]
    assert rm.ridge("y ~ . + w", table, weights="w").exog_names == ["Intercept", "x", "w"]


@pytest.mark.parametrize("kind", ["frame", "dict", "arrays"])
def test_later_edits_do_not_reach_a_fit(kind, data):
    table, weights = data.copy(), data.w.to_numpy(copy=True)
    columns = {name: data[name].to_numpy(copy=True) for name in ("y", "x", "z")}
    x = data[["x", "z"]].to_numpy(copy=True)
    if kind == "arrays":
        model = from_arrays(columns["y"], x, weights=weights)
    else:
        model = rm.ridge("y ~ x + I(z)", table if kind == "frame" else columns, weights=weights)
    fit = model.fit(k=0)
    table.loc[:9, ["y", "x", "z"]] = 0.0
    table.index += 1
    for array in (*columns.values(), x, weights):
        array[:9] = 1.0
    expected = WLS(data.y, data[["x", "z"]].assign(one=1), data.w).fit(cov_type="HC0")
    assert_array_equal(fit.resid.index, data.index)
    assert_allclose(fit.resid, expected.resid, atol=1e-10)
    assert_allclose(model.fit(k=0, cov_type="HC0").bse[1:], expected.bse[:2], rtol=1e-10)


def test_the_table_is_never_modified(survey, check):
    def doubled(values):
        values *= 2
        values.iloc[0] = 0
        return values

    table = survey.set_axis(survey.index[::-1]).rename(columns={"GNP": 0})
    before = table.copy()
    model = rm.ridge("y ~ doubled(x) + x", table)
    check(model, table.y, doubled(table.x.copy()), table.x)
    model.fit(k=0).predict(table)
    regressors = table[[0, "x"]]
    from_arrays(table.y, regressors)
    assert list(regressors) == [0, "x"]
    assert_frame_equal(table, before)


@pytest.mark.parametrize(
    "convert",
    [
        np.array,
        lambda x: x,
        lambda x: x.to_numpy().tolist(),
        lambda x: x.to_numpy(dtype=object, na_value=None),
        lambda x: np.ma.masked_equal(x.fillna(-9).to_numpy(), -9),
        lambda x: x.to_records(index=False),
        lambda x: x.set_axis(pd.MultiIndex.from_product([["p"], ["q", "r"]]), axis=1),
        pl.from_pandas,
    ],
)
def test_from_arrays(convert, survey, check):
    x = convert(survey[["x", "a"]])
    model = from_arrays(survey.y.to_numpy()[:, None], x)
    check(model, survey.y, survey.x, survey.a)
    fit = model.fit(k=0)
    assert_allclose(fit.predict(x).dropna(), fit.fittedvalues, rtol=1e-12)


def test_from_arrays_names_and_labels(data, check):
    y = data.y.set_axis(data.index + 100)
    model = from_arrays(y, data.x.to_numpy(), intercept=False)
    assert model.exog_names == ["x1"]
    assert_array_equal(model.fit(k=0).resid.index, y.index)
    check(model, y, data.x, intercept=False)
    unnamed = from_arrays(pd.DataFrame(data.y.to_numpy()), pd.DataFrame(data.x.to_numpy()))
    check(unnamed, data.y, data.x)


@pytest.mark.parametrize("convert", [lambda x: x, lambda x: x.to_frame(), lambda x: {"x": x}])
def test_from_arrays_aligns_the_response(convert, data, check):
    check(from_arrays(data.y[::-1], convert(data.x)), data.y, data.x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: from_arrays(d.y, d[["x", "y"]]), "also a column of X"),
        (lambda d: from_arrays(d.y[1:], d[["x"]]), "each of the 48 rows"),
        (lambda d: from_arrays(d[["y", "z"]], d[["x"]]), "each of the 48 rows"),
        (lambda d: from_arrays(d.g, d[["x"]]), "holds text"),
        (lambda d: from_arrays(d.y, d[["x", "x"]]), "several columns named 'x'"),
        (lambda d: from_arrays(d.y, d[["x", "g"]].to_numpy()), "real numbers"),
        (lambda d: from_arrays(d.y, d.x.to_numpy() * 1j), "real numbers"),
        (lambda d: from_arrays([1, 2], [[1], [1, 2]]), "rectangular"),
        (lambda d: from_arrays(d.y, np.ones((48, 2, 2))), "shape"),
        (lambda d: from_arrays(d.y, d.x, intercept="no"), "True or False"),
    ],
)
def test_bad_arrays(call, message, data):
    with pytest.raises(rm.RidgeError, match=message):
        call(data)
