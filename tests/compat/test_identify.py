import pickle
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge
from support import collinear, reference

import ridgemodels as rm
from ridgemodels.compat import identify, lmridge, lrmest

TABLE_4 = pytest.mark.parametrize(
    "column", reference("papers")["sgh"]["table4"], ids=lambda c: f"{c['package']}-{c['k']}"
)
FORMULA = "center(logY) ~ ."
LMRIDGE, PEERS = reference("lmridge")["cases"], reference("peers")["cases"]


@TABLE_4
def test_table_4_is_reproduced(gorman_toman, column):
    if column["package"] == "lrmest":
        fit = lrmest.rid(FORMULA, gorman_toman, k=column["k"])
        table, mse = fit.table[["Estimate", "p_value"]], fit.mse
    else:
        summary = lmridge(FORMULA, gorman_toman, column["k"], "centered").summary()
        table, mse = summary.coefficients[0][["Estimate", "Pr(>|t|)"]], summary.stats["MSE"]
    assert_allclose(table.T, [column["params"], column["pvalues"]], rtol=0, atol=5e-5)
    # lmridge rounds to five decimals on its way to the four that it prints.
    held = f"{np.asarray(mse).item():.{5 if column['package'] == 'lmridge' else 12}f}"
    assert float(Decimal(held).quantize(Decimal("0.0001"), ROUND_HALF_UP)) == column["mse"]


@TABLE_4
def test_table_4_is_identified_from_its_printed_columns(gorman_toman, column):
    found = identify(FORMULA, gorman_toman, column["params"])
    if column["k"] == 0:
        assert found["matches"].all() and not found["k"].any()
        assert "Several conventions match: this is least squares" in str(found)
        return
    best = found.iloc[0]
    assert found["matches"].tolist() == [True] + [False] * 5
    assert (best["scaling"], best["penalize_intercept"]) == ("none", column["package"] == "lrmest")
    assert best["k"] == pytest.approx(column["k"], rel=1e-3)
    assert isinstance(best[column["package"]], str)
    assert "One convention matches" in str(found)


def _penalty(call):
    return float(call.split("lambda = ")[1].split(",")[0].rstrip(")"))


@pytest.mark.parametrize("package", ["MASS", "ridge", "glmnet"])
@pytest.mark.parametrize("case", PEERS[:2], ids=lambda case: case["dataset"])
def test_the_calls_have_rs_own_penalty(case, case_data, package):
    found = identify(case["formula"], case_data, np.round(case[package]["coef"], 3))
    assert found["scaling"].tolist()[:2] == ["correlation", "sd"]
    assert found["matches"].tolist()[:3] == [True, True, False]
    assert found["k"][1] == pytest.approx(found["k"][0] * (len(case_data) - 1))
    assert _penalty(found[package][0]) == pytest.approx(case["lambda"], rel=1e-3)


def test_the_python_calls_run_and_give_the_coefficients(cement):
    x, y = cement.drop(columns="y"), cement["y"]
    printed = Ridge(alpha=7, fit_intercept=False).fit(x, y).coef_.round(6)
    found = identify("y ~ . - 1", cement, printed)
    assert len(found) == 3 and found["lmridge"].isna().all()
    names = {"rm": rm, "formula": "y ~ . - 1", "data": cement, "X": x, "y": y}
    names |= {"Ridge": Ridge, "OLS": sm.OLS}
    for column, part in {
        "ridgemodels": "params",
        "statsmodels": "params",
        "sklearn": "coef_",
    }.items():
        assert_allclose(getattr(eval(found[column][0], names), part), printed, rtol=0, atol=5e-7)
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_k_is_the_minimum_of_the_largest_error(cement):
    x, y, printed = cement.drop(columns="y"), cement["y"], np.array([1.9, 1.2, 0.5, 0.6])
    with pytest.warns(rm.RidgeWarning, match="No convention matches"):
        found = identify("y ~ . - 1", cement, printed).set_index("scaling")
    assert not found["matches"].any()

    def error(k):
        return np.abs(np.linalg.solve(x.T @ x + k * np.eye(4), x.T @ y) - printed).max()

    x, y = x.to_numpy(), y.to_numpy()
    assert found.loc["none", "max_error"] == pytest.approx(error(found.loc["none", "k"]))
    assert found.loc["none", "max_error"] <= min(map(error, np.logspace(-2, 5, 2000)))


def test_unrounded_values_match(cement):
    best = identify("y ~ .", cement, LMRIDGE[2]["coef"][3]).iloc[0]
    assert best["matches"] and best["k"] == pytest.approx(1, rel=1e-9)
    assert 'scaling = "centered"' in best["lmridge"]


def test_a_few_coefficients_can_match_several_conventions(cement):
    found = identify("y ~ .", cement, {"x1": 1.0996})
    assert found["matches"].sum() > 2
    assert "Several conventions match" in found.attrs["verdict"]
    best = identify("y ~ .", cement, {"(Intercept)": 86.7702, "x4": -0.3437}).iloc[0]
    assert best["matches"] and best["k"] == pytest.approx(0.1, rel=1e-3)


def test_text_keeps_its_trailing_zeros(cement):
    assert identify("y ~ .", cement, [86.8, 1.1, 0.3, -0.3, -0.3])["matches"][0]
    with pytest.warns(rm.RidgeWarning, match="rounding allows 0.0005"):
        identify("y ~ .", cement, ["86.800", "1.100", "0.300", "-0.300", "-0.300"])


def test_wide_data_with_a_constant_column():
    data = collinear(n=8, p=12).assign(x1=3.0)
    theirs = Ridge(alpha=4).fit(data.drop(columns="y"), data["y"])
    found = identify("y ~ .", data, np.r_[theirs.intercept_, theirs.coef_].round(6))
    assert found["matches"][0] and found["k"][0] == pytest.approx(4, rel=1e-3)
    assert "not tried. Cannot scale 'x1'" in found.attrs["verdict"]


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ([1, 2], "2 values, and the model has 6 coefficients"),
        ({"x9": 1}, "'x9', which is no term"),
        ({"g": 1}, "several coefficients"),
        ({}, "at least one"),
        ({"Intercept": 1, "const": 2}, "none twice"),
        ({"x1": np.nan}, "'x1' must be a finite number"),
        ({"x1": "1,5"}, "got '1,5'"),
    ],
)
def test_bad_input(messy, params, message):
    with pytest.raises(rm.RidgeError, match=message):
        identify("y ~ .", messy, params)


def test_dummies_named_as_r_prints_them():
    data = rm.datasets.load("cement").assign(g=[*"abc" * 4, "a"], h=[4, 6] * 6 + [4])
    X = np.column_stack([data.x1, data.g == "b", data.g == "c", data.h == 6])
    slopes = Ridge(alpha=2).fit(X, data.y).coef_.round(5)
    printed = dict(zip(["x1", "gb", "gc", "factor(h)6"], slopes, strict=True))
    best = identify("y ~ x1 + g + factor(h)", data, printed).iloc[0]
    assert (best.scaling, best.penalize_intercept, best.matches) == ("none", False, True)
    assert best.k == pytest.approx(2, rel=1e-4)
