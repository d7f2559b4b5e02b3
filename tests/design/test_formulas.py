"""What a formula means, and how a bad one is refused."""

import math
import re
import time  # noqa: F401 (a module that a formula must not take for a column)
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import ridgemodels as rm


@pytest.mark.parametrize("response", ["center(y)", "scale(y)", "log(y)", "{y + 1}", "Q('y')"])
def test_dot_leaves_out_the_response(response, data):
    assert rm.ridge(f"{response} ~ .", data[["y", "x"]]).exog_names == ["Intercept", "x"]


def test_removed_column_does_not_drop_rows(survey, check):
    check(rm.ridge("y ~ . - a", survey[["y", "x", "a"]]), survey.y, survey.x)


def test_power_of_one_term_warns(data, check):
    with pytest.warns(rm.RidgeWarning, match=r"write I\(x\^2\)"):
        check(rm.ridge("y ~ x^2", data), data.y, data.x)


def test_exp10_and_lag(data, check):
    model = rm.ridge("y ~ exp10(z) + lag(y) + lag(x, k=2) + I(lag(w, -1) > 1)", data)
    lead = (data.w > 1).astype(float).shift(-1)
    check(model, data.y, 10**data.z, data.y.shift(), data.x.shift(2), lead)


def test_lag_drops_the_row_after_a_gap_and_not_the_gap(survey, check):
    check(rm.ridge("y ~ lag(a)", survey), survey.y, survey.a.shift())


def test_lag_within_groups(data, check):
    check(rm.ridge("y ~ x.groupby(g).shift()", data), data.y, data.x.shift(3))


def test_center_ignores_missing_values(survey, check):
    check(rm.ridge("y ~ center(a)", survey), survey.y, survey.a - survey.a.mean())


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("a.fillna(0)", lambda d: d.a.fillna(0)),
        ("a.ffill()", lambda d: d.a.ffill()),
        ("np.where(a.isna(), 2, a > 1)", lambda d: np.where(d.a.isna(), 2, d.a > 1)),
        ("np.where(a > 1, x, 0)", lambda d: (d.x * (d.a > 1)).mask(d.a.isna())),
        ("(log(x - 2) > 1).astype(int)", lambda d: (d.x > 2 + math.e).where(d.x > 2)),
        ("np.select([lag(x) > 5], [z])", lambda d: (d.z * (d.x.shift() > 5))[1:].reindex(d.index)),
        ("I(x - x[z > 0].mean())", lambda d: d.x - d.x[d.z > 0].mean()),
        ("np.exp(x > 4) * z", lambda d: np.where(d.x > 4, math.e, 1) * d.z),
        ("np.logical_and(a > 1, b)", lambda d: ((d.a > 1) & d.b).mask(d.a.isna())),
        ("I(x / x.iloc[1] + x[0])", lambda d: d.x / d.x[1] + d.x[0]),
        ("I(i in {1, 2})", lambda d: d.i.isin([1, 2])),
        ("I(2 < x < 6)", lambda d: (d.x > 2) & (d.x < 6)),
        ("I(i.astype(int) ** 25)", lambda d: d.i.astype(float) ** 25),
        ("I(h.str.upper() + 'x' == 'Ux')", lambda d: d.h == "u"),
    ],
)
def test_python_spellings(term, column, survey, check):
    check(rm.ridge(f"y ~ {{{term}}}", survey), survey.y, column(survey))


def test_custom_contrasts_without_an_intercept_span_every_level(data, check):
    model = rm.ridge("y ~ 0 + C(g, [[1, 0], [0, 1], [-1, -1]])", data)
    check(model, data.y, pd.get_dummies(data.g), intercept=False)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ y + x", "response 'y' is also on the right"),
        ("log(y) ~ x:y", "also on the right"),
        ("g ~ x", "response 'g' holds text"),
        ("poly(y, 2) ~ x", "several columns"),
        ("y ~ . - typo", "no column 'typo'"),
        ("y ~ . - log(typo)", "no column 'typo'"),
        ("y ~ X", "Did you mean 'x'"),
        ("y ~ log(X)", "Did you mean 'x'"),
        ("Y ~ x", "Did you mean 'y'"),
        ("y ~ I(z / x.size)", "no column 'x.size'"),
        ("y ~ log(x.index)", "no column 'x.index'"),
        ("y ~ I(time * x)", "no column 'time'"),
        ("y ~ Log(x)", "Did you mean 'log'"),
        ("y ~ x:offset(z)", "a term of its own"),
        ("y ~ x | g | x ~ z", "instruments are not supported"),
        ("y + x", "one '~'"),
        ("~ x", "one response"),
        ("y ~ x ~ z", "one '~'"),
        ("y ~", "nothing after"),
        ("y ~ 0", "nothing to fit"),
        ("y ~ x z", "Put one operator"),
        ("y ~ x +", "none at the end"),
        ("y ~ x - -z", "Put one operator"),
        ("y ~ ()", "Cannot read"),
        ("y ~ (x", "lacks a closing"),
        ("y ~ x)", "closes nothing"),
        ("y ~ `x", "unclosed `"),
        ("y # - z ~ x", "comments"),
        ("y ~ data$x", "without its table"),
        ("y ~ 2 * x", "I(2 * x)"),
        ("y ~ 1 / x", "I(1 / x)"),
        ("y ~ 0 + x:1", "no variable"),
        ("y ~ x:(z - z)", "no variable"),
        ("y ~ x > 1", "inside I()"),
        ("y ~ x^0.5", "I(x^0.5)"),
        ("y ~ I(x:z)", "multiply with *"),
        ("y ~ I(1)", "single value"),
        ("y ~ x.dropna().head()", "gives 5 values"),
        ("y ~ x.sort_values()", "another order"),
        ("y ~ {x.groupby(g).rolling(2).mean()}", "another order"),
        ("y ~ log(i)", "'log(i)' is infinite in 10 of the rows, first in row 0"),
        ("y / i ~ x", "'y / i' is infinite"),
        ("y ~ I(x * 9^9^9)", "is infinite"),
        ("y ~ scale(log(i))", "infinite values"),
        ("y ~ log(-x)", "no usable rows: 48 have missing values in 'log(-x)'"),
        ("y ~ log(g)", "'g' holds text"),
        ("y ~ I(g * 2)", "'g' holds text"),
        ("y ~ I(x * (i == '1'))", "compares text with numbers"),
        ("y ~ I(x * g %in% c(1, 2))", "compares text with numbers"),
        ("y ~ ifelse(g, 1, 0)", "true or false"),
        ("y ~ I(x * (z is None))", "is.na"),
        ("y ~ I(x / x[1])", "R counts rows from 1"),
        ("y ~ np.log(x, w)", "a place to write"),
        ("y ~ sqrt(x, z)", "one argument"),
        ("y ~ I(z - max(x, 0))", "pmax"),
        ("y ~ lag(x, 0.5)", "whole number"),
        ("y ~ poly(i, 5)", "distinct values"),
        ("y ~ as.numeric(factor(i))", "level numbers"),
        ("y ~ C(x > 0)", "'C(x > 0)' has only one level"),
        ("y ~ C(g, levels=3)", "levels must list"),
        ("y ~ C(g, levels=['p', 'q'])", "'r', which are not among its levels"),
        ("y ~ C(g, Treatment('s'))", "Its levels are 'p', 'q', 'r'"),
        ("y ~ C(g, [[1], [0]])", "Cannot code"),
        ("y ~ C(g, [[1], [0], [NA]])", "finite numbers"),
        ("y ~ C(g, 3)", "Cannot code"),
        ("y ~ relevel(g, 's')", "no level 's'"),
        ("y ~ relevel(factor(i), ref=2)", "R would count to the level 1"),
    ],
)
def test_refusals(formula, message, data):
    with pytest.raises(rm.RidgeError, match=re.escape(message)):
        rm.ridge(formula, data)


def test_swapped_arguments(data):
    with pytest.raises(rm.RidgeError, match="comes first"):
        rm.ridge(data, "y ~ x")


@pytest.mark.parametrize("formula", ["y ~ my var", "y ~ log(my var)", "my var ~ y", "y ~ net-pay"])
def test_unquoted_name_suggests_backticks(formula, data):
    table = data.rename(columns={"x": "my var", "z": "net-pay"})
    with pytest.raises(rm.RidgeError, match=r"`(my var|net-pay)`"):
        rm.ridge(formula, table)


def test_constant_never_stands_in_for_a_column_in_another_case(data):
    with pytest.raises(rm.RidgeError, match="Did you mean 'PI'"):
        rm.ridge("y ~ I(x * pi)", data.assign(PI=data.z))


def test_columns_named_as_functions_and_keywords(data, check):
    table = data.rename(columns={"x": "C", "z": "I", "w": "lambda", "i": "np"})
    model = rm.ridge("y ~ C + I + I(C * I) + np.log(lambda) + np + C(h)", table)
    check(model, data.y, data.x, data.z, data.x * data.z, np.log(data.w), data.i, data.h == "v")


def test_columns_named_by_numbers(data, check):
    table = pd.DataFrame({0: data.y, 1: data.x, "2020": data.z})
    check(rm.ridge("`0` ~ .", table), data.y, data.x, data.z)
    check(rm.ridge("`0` ~ 1 + log(`1`)", table), data.y, np.log(data.x))


def test_quoted_name_is_not_the_arithmetic_it_resembles(data, check):
    table = data.assign(**{"x + z": data.w})
    check(rm.ridge("y ~ I(`x + z`) + I(x + z)", table), data.y, data.w, data.x + data.z)


@pytest.mark.parametrize(
    ("names", "formula"),
    [
        ({"x": "Intercept"}, "y ~ ."),
        ({"g": "Intercept"}, "y ~ ."),
        ({"x": "g[T.q]"}, "y ~ ."),
        ({"x": "z:g"}, "y ~ . + z:g"),
    ],
)
def test_one_name_for_two_things_is_refused(names, formula, data):
    with pytest.raises(rm.RidgeError, match="both be named"):
        rm.ridge(formula, data.rename(columns=names))


def test_repeated_name_is_refused_only_where_it_is_used(data, check):
    table = data.rename(columns={"w": "z"})
    check(rm.ridge("y ~ x", table), data.y, data.x)
    for formula in ("y ~ .", "y ~ z", "y ~ exp(z)"):
        with pytest.raises(rm.RidgeError, match="several columns named 'z'"):
            rm.ridge(formula, table)


def test_names_and_cells_never_run(data, tmp_path, monkeypatch, check):
    monkeypatch.chdir(tmp_path)
    code = "open('ran', 'w')"
    names = {"x": code, "z": f"a` + {code} + `b", "w": f"{{{code}}}"}
    table = data[["y", "x", "z", "w"]].rename(columns=names)
    table["h"] = data.h.map({"u": "a", "v": code})
    model = rm.ridge("y ~ .", table)
    check(model, data.y, data.x, data.z, data.w, data.h == "v")
    fit = rm.ridge("y ~ .^2", table).fit(k=1)
    fit.predict(table)
    fit.model.drop(names["z"])
    for name in model.exog_names:
        model.fit(k=1).t_test({name: 0})
    assert not list(tmp_path.iterdir())


def test_drop_recodes_factors_and_keeps_the_rows(survey, check):
    model = rm.ridge("y ~ a + x + x:h", survey).drop(["a", "x"])
    assert model.exog_names == ["Intercept", "x:h[u]", "x:h[v]"]
    y = survey.y.mask(survey.a.isna())
    check(model, y, survey.x * (survey.h == "u"), survey.x * (survey.h == "v"))


def test_formula_after_drop_can_be_typed_again(data):
    table = data.rename(columns={"x": "my var"})
    model = rm.ridge("y ~ `my var` * z + {w + 1} + h", table)
    smaller = model.drop(["z : my var", "w+1", "(Intercept)"])
    expected = ["my var", "z", "h[u]", "h[v]"]
    assert smaller.exog_names == rm.ridge(smaller.formula, table).exog_names == expected


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ x0" + " " * 1_000_000, "1,000,000 characters"),
        ("y ~ " + "(" * 51 + "x0" + ")" * 51, "50 deep"),
        ("y ~ I(" + "+".join(["x0"] * 5000) + ")", "too many operations"),
        ("y ~ .^8", "100,000 columns"),
        ("y ~ " + "*".join(f"x{j}" for j in range(50)), "100,000 columns"),
        ("y ~ poly(x0, 1000000)", "100,000 columns"),
        ("y ~ bs(x0, df=1000000)", "100,000 columns"),
        ("y ~ C(x0):C(x1):C(x2):C(x3)", "100,000 columns"),
        ("y ~ " + ":".join(f"C(x{j} > 0)" for j in range(9)), "more than 8 factors"),
    ],
    ids=lambda text: text[:24],
)
def test_limits(formula, message):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 50))).add_prefix("x")
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge(formula, table.assign(y=table.x0**2))


@pytest.mark.parametrize(("levels", "message"), [(10**6, "100,000 columns"), (50_000, "GB")])
def test_factor_with_too_many_levels(levels, message):
    table = pd.DataFrame({"id": np.arange(levels), "y": np.arange(levels) % 7})
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ C(id)", table)


def test_long_formulas_within_the_limits(data, check):
    check(rm.ridge("y ~ " + "(" * 50 + "x" + ")" * 50, data), data.y, data.x)
    check(rm.ridge("y ~ " + " + ".join(["x"] * 5000), data), data.y, data.x)
    check(rm.ridge("y ~ I(" + " + ".join(["x"] * 150) + ")", data), data.y, 150 * data.x)


@pytest.mark.skipif(pd.__version__ < "3", reason="without copy-on-write, a snapshot is a copy")
def test_plain_columns_are_read_in_place():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(400_000, 20))).add_prefix("x")
    tracemalloc.start()
    try:
        rm.ridge("x7 ~ .", table)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < table.memory_usage().sum() / 4


def test_scattered_columns(check):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(0, 9, size=(80, 41))).add_prefix("x")
    table = table.astype({f"x{j}": "int8" for j in range(1, 41, 3)})
    names = list(rng.permutation(table.columns[1:]))
    check(rm.ridge("x0 ~ " + " + ".join(names), table), table.x0, table[names])


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("splines::bs(x1, df=4)", "Leave out 'splines::'"),
        ("cumsum(x1)", r"x\.cumsum\(\)"),
        ("factor(x1, labels=1)", "the function got an unexpected keyword argument 'labels'"),
    ],
)
def test_other_r_habits_get_a_pointer(cement, term, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge(f"y ~ {term}", cement)
