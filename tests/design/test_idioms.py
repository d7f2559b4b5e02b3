"""NumPy's and pandas' everyday code inside a formula, against the same code run on the table."""

import numpy as np
import pandas as pd
import pytest

import ridgemodels as rm


@pytest.fixture
def table(data):
    return data.assign(b=data.z > 0, c=data.i > 2)


@pytest.mark.parametrize(
    "code",
    [
        "np.cumsum(x)",
        "x / np.sum(w)",
        "np.multiply(x, w)",
        "x * np.dot(z, w)",
        "b | ~c",
        "x - x[~b].mean()",
        "x.where(b, w)",
        "x.mask(b, 0)",
    ],
)
def test_code_gives_what_it_gives_on_the_table(code, table, check):
    check(rm.ridge(f"y ~ I({code})", table), table.y, eval(code, {"np": np}, dict(table.items())))


def test_instruments_are_named_beside_a_negation(table):
    with pytest.raises(rm.RidgeError, match="instruments are not supported"):
        rm.ridge("y ~ I(b | ~c) | log(x) ~ z", table)


def test_a_logical_that_chooses_rows_in_a_function(table, check):
    def excess(values, control):
        return values - values[control].mean()

    def both(first, second):
        return first * second

    expected = excess(table.x, table.b)
    with pytest.warns(rm.RidgeWarning, match="Write b == 1"):
        rm.ridge("y ~ excess(x, b)", table)
    check(rm.ridge("y ~ excess(x, b == 1)", table), table.y, expected)
    check(rm.ridge("y ~ excess(x, control=b)", table.set_index("g")), table.y, expected)
    check(rm.ridge("y ~ both(b, c)", table), table.y, table.b & table.c)


def test_group_means_are_not_matched_to_row_labels(data, check):
    with pytest.raises(rm.RidgeError, match=r"a value for each 'i'.*transform"):
        rm.ridge("y ~ I(x - x.groupby(i).mean())", data)
    panel = data.set_index(["i", data.index.rename("row")])
    within = data.x - data.x.groupby(data.i).transform("mean")
    check(rm.ridge("y ~ I(x - x.groupby(i).mean())", panel), data.y, within)


@pytest.mark.parametrize("dtype", ["int64", "Int64", "int32[pyarrow]"])
def test_the_digits_of_a_code(dtype, data, check):
    if "pyarrow" in dtype and pd.__version__ < "3":
        pytest.skip("pandas 2 itself writes 1001.0 for an Arrow integer beside a missing one")
    county = pd.Series(np.resize([1001, 10001, 6037], 48), dtype=dtype)
    if dtype != "int64":
        county[5] = None
    model = rm.ridge("y ~ C(county.astype(str).str.zfill(5).str[:2])", data.assign(county=county))
    state = county.astype(float) // 1000
    check(model, data.y.mask(state.isna()), state == 6, state == 10)


@pytest.mark.parametrize("response", ["lead(y, 2)", "y.shift(-2)"])
def test_a_later_value_on_the_present_one(response, data, check):
    check(rm.ridge(f"{response} ~ y + x", data), data.y.shift(-2), data.y, data.x)


def test_dates_compare_with_a_quarter(data, check):
    dated = data.assign(t=pd.date_range("2015-01-31", periods=48, freq="ME"))
    check(rm.ridge("y ~ I(t >= '2016Q3')", dated), data.y, np.arange(48) >= 18)


@pytest.mark.parametrize("gap", [" ", "\N{NARROW NO-BREAK SPACE}", "'"])
def test_grouped_digits_beside_a_missing_mark_are_never_levels(gap, data):
    income = np.resize([f"1{gap}200", f"12{gap}500,50", "950", ".."], 48)
    with pytest.raises(rm.RidgeError, match=r"'\.\.' for missing values.*separators"):
        rm.ridge("y ~ income", data.assign(income=income))
