"""`identify` on output as other programs print it, and on output that is not ridge's."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import ElasticNet, Ridge
from support import collinear, reference

import ridgemodels as rm
from ridgemodels.compat import identify

# R 4.2: coef(MASS::lm.ridge(employed ~ ., longley, lambda = 0.1))
SCIENTIFIC = """-9.524291e+05 6.136403e+01 1.163247e-02 -1.178810e+00
-6.574919e-01 7.474160e-03 5.175734e+02"""
DEFAULTS = reference("cross_checks")["glmnet_defaults"]
DATA = {name: rm.datasets.load(name) for name in ("cement", "longley", "macro")}


def _unmatched(*arguments):
    with pytest.warns(rm.RidgeWarning, match="No convention matches"):
        found = identify(*arguments)
    assert not found["matches"].any()
    return found.attrs["verdict"]


@pytest.mark.parametrize(
    "params", [SCIENTIFIC, SCIENTIFIC.split(), np.array(SCIENTIFIC.split(), float)], ids=type
)
def test_scientific_notation(params):
    found = identify("employed ~ .", DATA["longley"], params)
    assert found["matches"].tolist() == [True, True, False, False, False, False]
    assert found["k"][0] == pytest.approx(0.1 / 16, rel=1e-6)
    assert "single" not in found.attrs["verdict"]


def test_each_value_keeps_its_own_tolerance():
    wrong = SCIENTIFIC.replace("1.163247e-02", "1.163547e-02")
    assert "for 'gnp', where rounding allows 5e-09" in _unmatched(
        "employed ~ .", DATA["longley"], wrong
    )


@pytest.mark.parametrize("shape", [(20, 3), (8, 12)])
def test_data_held_in_single_precision(shape):
    data = collinear(*shape).round(5) + 30
    stored = data.astype("float32").astype(float)
    x = stored.drop(columns="y")
    slopes = Ridge(alpha=0.25 * len(x)).fit(x / x.std(ddof=0), stored["y"]).coef_ / x.std(ddof=0)
    printed = [f"{b:.9f}" for b in [*slopes, stored["y"].mean() - slopes @ x.mean()]]
    found = identify("y ~ .", data, printed)
    assert found["matches"].sum() == 2 and found["k"][0] == pytest.approx(0.25, rel=1e-5)
    assert re.search("last value as the intercept.*single precision", found.attrs["verdict"])
    printed[0] = f"{float(printed[0]) + 1e-4:.9f}"
    assert "single" not in _unmatched("y ~ .", data, printed)


@pytest.mark.parametrize("case", DEFAULTS, ids=lambda c: f"{c['dataset']}-{c['how']}")
def test_glmnet_at_its_default_threshold(case):
    verdict = _unmatched(case["formula"], DATA[case["dataset"]], case["printed"])
    assert "glmnet" in verdict and "thresh = 1e-24, maxit = 1e8" in verdict
    ends = re.search(r"lambda (?:about|between (\S+) and) (\S+)\. ", verdict)
    low, high = float(ends[1] or ends[2]), float(ends[2])
    assert low * 0.995 <= case["lambda"] <= high * 1.005 and high < 1.2 * low


def test_other_failures_are_not_laid_to_glmnet():
    data = DATA["cement"]
    model, x = rm.ridge("y ~ .", data), data.drop(columns="y")
    net = ElasticNet(alpha=1, tol=1e-10, max_iter=100_000).fit(x, data["y"])
    for params in (
        model.fit(k=0.01).params * [1, 1, 1.02, 1, 1],
        rm.ridge("y ~ .", data.iloc[1:]).fit(k=0.01).params,
        model.fit(k={4: 1e9}).params,
        np.r_[net.intercept_, net.coef_],
    ):
        assert "glmnet" not in _unmatched("y ~ .", data, np.round(params, 5))


def test_a_few_slopes_cannot_show_an_early_stop():
    printed = dict(zip(["Intercept", "x1", "x2"], DEFAULTS[0]["printed"], strict=False))
    assert "With every slope" in _unmatched("y ~ .", DATA["cement"], printed)


def test_one_value_is_weak_evidence():
    found = identify("y ~ . - 1", DATA["cement"], {"x3": "1.500"})
    assert "One convention" in found.attrs["verdict"] and "give more" in found.attrs["verdict"]


@pytest.mark.parametrize(
    ("term", "names"),
    [
        ("factor(c)", ["factor(c)6", "factor(c)8"]),
        ("factor(c)", ["factor(c)6.0", "factor(c)8.0"]),
        ("C(c)", ["6.c", "8.c"]),
        ("cut(c, c(0, 5, 7, 9))", ["cut(c, c(0, 5, 7, 9))(5,7]", "cut(c, c(0, 5, 7, 9))(7,9]"]),
        ("I(c == 6) + I(c == 8)", ["I(c == 6)TRUE", "I(c == 8)TRUE"]),
    ],
)
def test_other_programs_names(term, names):
    data = DATA["cement"].assign(c=np.resize([4.0, 6.0, 8.0], 13))
    theirs = Ridge(alpha=2).fit(pd.get_dummies(data["c"], drop_first=True), data["y"])
    printed = pd.Series(np.r_[theirs.coef_, theirs.intercept_].round(5), [*names, "_cons"])
    found = identify(f"y ~ {term}", data, printed)
    unscaled = found.query("scaling == 'none' and not penalize_intercept").iloc[0]
    assert unscaled.matches and unscaled.k == pytest.approx(2, rel=1e-4)


def _stata_ridge(data):
    """Stata's fit at lambda 0.25, by scikit-learn."""
    x = data.drop(columns="y")
    slopes = Ridge(alpha=0.25 * len(x)).fit(x / x.std(ddof=0), data["y"]).coef_ / x.std(ddof=0)
    return np.r_[data["y"].mean() - slopes @ x.mean(), slopes]


@pytest.mark.parametrize(("column", "factor"), [("x1", 1e6), ("x2", 1e-8)])
def test_floats_typed_from_statas_powers_of_ten(column, factor):
    data = DATA["cement"].assign(x3=lambda d: d["x3"] * 300)
    data[column] = data[column] * factor
    typed = [
        float(f"{round(b, 7):.7g}" if 1e-5 <= abs(b) < 1e7 else f"{b:.2e}")
        for b in _stata_ridge(data)
    ]
    found = identify("y ~ .", data, typed)
    assert found["matches"].sum() == 2 and found["k"][0] == pytest.approx(0.25, rel=1e-5)
    typed[int(column[1])] *= 1.02
    _unmatched("y ~ .", data, typed)


@pytest.mark.parametrize("holder", [np.array, pd.Series])
@pytest.mark.parametrize("seed", range(3))
def test_coefficients_held_as_32_bit_floats(holder, seed):
    data = (collinear(2000, 6, seed, noise=0.1) * 100).round()
    found = identify("y ~ .", data, holder(_stata_ridge(data).astype("float32")))
    assert found["matches"][0] and found["k"][0] == pytest.approx(0.25, rel=1e-5)


@pytest.mark.parametrize("form", ["[{}]", "{},\n"])
@pytest.mark.parametrize("minus", ["-", "−", "–"])
def test_a_pasted_list_keeps_its_commas_and_dashes(form, minus):
    text = ", ".join(f"{b:.4f}" for b in _stata_ridge(DATA["cement"])).replace("-", minus)
    found = identify("y ~ .", DATA["cement"], form.format(text))
    assert found["matches"][0] and found["k"][0] == pytest.approx(0.25, rel=1e-3)
