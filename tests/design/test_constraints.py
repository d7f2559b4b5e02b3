"""Hypotheses and restrictions as text and as matrices, and names as users type them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.regression.linear_model import OLS

import ridgemodels as rm
from ridgemodels.design.constraints import independent, linear_system

COLUMNS = ["Intercept", "x", "a", "x1", "x12", "g[T.b]", "g[T.(0, 1]]", "x:a", "I(x ** 2)"]
COLUMNS += ["my var", "x-a", "net-pay", "2020", "I(!b)", "x:a:x1", "poly(x, 2, raw=True)[0]"]


@pytest.mark.parametrize(
    ("given", "rows"),
    [
        ("x + 2*a = 1, a = 0", [({"x": 1, "a": 2}, 1), ({"a": 1}, 0)]),
        (["x", "a == 2"], [({"x": 1}, 0), ({"a": 1}, 2)]),
        ("x = a = 0", [({"x": 1, "a": -1}, 0), ({"a": 1}, 0)]),
        ("x = -1", [({"x": 1}, -1)]),
        ("x = 1e-3", [({"x": 1}, 0.001)]),
        ("(x1 - x12) / 2 + 1 = -(a * 3)", [({"x1": 0.5, "x12": -0.5, "a": 3}, -1)]),
        ("g[T.b] = g[T.(0, 1]]", [({"g[T.b]": 1, "g[T.(0, 1]]": -1}, 0)]),
        ("a : x = x1:x:a", [({"x:a": 1, "x:a:x1": -1}, 0)]),
        ("I(x^2) + I(x**2) = I(!b)", [({"I(x ** 2)": 2, "I(!b)": -1}, 0)]),
        ("poly(x,2,raw=TRUE)[0]", [({"poly(x, 2, raw=True)[0]": 1}, 0)]),
        ("(Intercept) = my var + `my var`", [({"Intercept": 1, "my var": -2}, 0)]),
        ("`x`-`a` = `x-a`", [({"x": 1, "a": -1, "x-a": -1}, 0)]),
        ("net-pay = 1", [({"net-pay": 1}, 1)]),
        ("`2020` = 2020", [({"2020": 1}, 2020)]),
        ({"2020": 1, "x-a": -2}, [({"2020": 1}, 1), ({"x-a": 1}, -2)]),
        ({"x + a": np.float64(0.5)}, [({"x": 1, "a": 1}, 0.5)]),
        (pd.Series({"a": 1, "x": -1}), [({"x": -1, "a": 1}, 0)]),
        ((pd.DataFrame({"a": [1, 0], "x": [0, 1]}), [2, 3]), [({"a": 1}, 2), ({"x": 1}, 3)]),
        ((np.eye(16)[1], 4), [({"x": 1}, 4)]),
    ],
)
def test_reading(given, rows):
    matrix, target = linear_system(given, COLUMNS)
    assert_array_equal(matrix, [[row.get(name, 0) for name in COLUMNS] for row, _ in rows])
    assert_array_equal(target, [value for _, value in rows])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("X1 = 0", "Did you mean 'x1'"),
        ("x1 2 = 0", "no coefficient"),
        ("x > 0", "no coefficient"),
        ("__import__('os') = 0", "no coefficient"),
        ("x-a = 0", "backticks"),
        ("x = 1 2", "Cannot read"),
        ("x * a = 0", "linear equations"),
        ("x**2 = 1", "linear equations"),
        ("x / 0 = 1", "linear equations"),
        ("x = 1e308 * 10", "linear equations"),
        ("x =", "Cannot read"),
        ("", "Cannot read"),
        ({}, "as text"),
        ([1, 0], "wrong shape"),
        (([[1], [1, 2]], 0), "as text"),
        ([np.nan] * 16, "finite numbers"),
        (pd.Series({"b": 1}), "unknown or repeated terms 'b'"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "unknown or repeated terms 'x'"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(rm.RidgeError, match=message):
        linear_system(given, COLUMNS)


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("x = a, a = x1, x = x1", [0, 1]),
        ("x = 0.1, a = 0.2, x + a = 0.3", [0, 1]),
        ("x + a = 1e12, x1 = 0, 2*x1 = 0", [0, 1]),
        ("1e12*x + x1 = 0, x + a = 1, a = 0", [0, 1, 2]),
        ("x = 0, x + 1e-12*a = 1", [0, 1]),
        ("1 = 1, x = 0", [1]),
    ],
)
def test_redundant_rows(text, kept):
    assert independent(*linear_system(text, COLUMNS), COLUMNS) == kept


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 0, x = 1", "'x = 1' contradicts 'x = 0'"),
        ("a = 1e12, x = 0, x = 1", "'x = 1' contradicts 'x = 0'"),
        ("x = 1, 0 = 1", "cannot hold"),
        ("x = x", "say nothing"),
    ],
)
def test_contradictions(text, message):
    with pytest.raises(rm.RidgeError, match=message):
        independent(*linear_system(text, COLUMNS), COLUMNS)


def test_tests_and_restrictions_through_a_fit(data):
    model = rm.ridge("y ~ x + z + I(x^2)", data)
    ols = OLS(data.y, np.column_stack([np.ones(48), data.x, data.z, data.x**2])).fit()
    expected = ols.f_test(([[0, 1, -1, 0], [0, 0, 0, 1]], [0, -0.001])).fvalue
    found = model.fit(k=0).wald_test("x = z, I(x^2) = -1e-3").statistic
    assert_allclose(found, expected, rtol=1e-9)
    slope = np.polyfit(data.x + data.z, data.y, 1)[0]
    restricted = model.fit(k=0, restrictions="x = z, I(x^2) = 0").params
    assert_allclose(restricted[["x", "z"]], slope, rtol=1e-9)


def test_terms_are_found_however_they_are_typed(data):
    model = rm.ridge("y ~ z + x:g + I(x^2) + I(i %% 2) + I(i %in% c(1, 2) & !z > 0)", data)
    typed = ["g : x", "I( x**2 )", "I(i%%2)", "I(i %in% c(1,2) & !z>0)"]
    assert model.drop(typed).exog_names == ["Intercept", "z"]
    with pytest.raises(rm.RidgeError, match="Did you mean 'z'"):
        model.drop("Z")
