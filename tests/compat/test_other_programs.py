"""Stata, SAS, Matlab, gretl and rms; and what each package does with weights and other extras."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge
from support import GORMAN_TOMAN, collinear, reference

import ridgemodels as rm
from ridgemodels.compat import convert_k, crosscheck, identify, like, lmridge, lrmest

CASES, R = reference("other_programs")["cases"], reference("cross_checks")
PLAIN = "y ~ x1 + x2 + x3"
WEIGHTS = np.array(R["weights"])


def _data(case):
    if isinstance(case["data"], dict):
        return pd.DataFrame(case["data"])
    if case["data"] == "cement.csv":
        return rm.datasets.load("cement")
    if not (path := GORMAN_TOMAN.with_name(case["data"])).exists():
        pytest.skip(f"{case['data']} is under the GPL, and is not beside GORMAN_TOMAN_CSV")
    return pd.read_csv(path)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["package"])
def test_each_programs_own_output(case):
    name, model = case["package"], (case["formula"], _data(case))
    options = {"penalty_factor": case.get("penalty_factor")}
    fit = pickle.loads(pickle.dumps(like(name, *model, case["penalty"], **options)))
    ours = fit.params.iloc[: len(case["params"])]
    if "atol" in case:
        assert_allclose(ours, case["params"], rtol=0, atol=case["atol"])
    else:
        for value, text in zip(ours, case["params"], strict=True):
            assert round(value, len(text.partition(".")[2])) == float(text)
    assert fit.model.scaling == case["scaling"]
    table = crosscheck(*model, case["penalty"], packages=name, **options)
    assert_allclose(table.params[name], fit.params)

    best = identify(*model, dict(zip(ours.index, case["params"], strict=True)), **options).iloc[0]
    assert (best.scaling, best.penalize_intercept, best.matches) == ("correlation", False, True)
    numbers = pd.Series([best[name]]).str.findall(r"\d[\d.]*")[0]
    assert any(float(one) == pytest.approx(case["penalty"], rel=1e-4) for one in numbers)


@pytest.mark.parametrize("case", R["fits"], ids=lambda c: "-".join([c["package"], *c["uses"]]))
def test_weights_offsets_and_factors_match_r(case, cement):
    formula = f"{PLAIN} + offset(x4)" if "offset" in case["uses"] else PLAIN
    options = {name: R[name] for name in case["uses"] if name != "offset"}
    fit = like(case["package"], formula, cement, R["penalty"], **options)
    assert_allclose(fit.params, case["params"], rtol=1e-8)


def test_identify_spells_out_the_extras(cement):
    options = {"weights": WEIGHTS, "penalty_factor": R["penalty_factor"]}
    printed = np.round(R["fits"][3]["params"], 7)
    best = identify(f"{PLAIN} + offset(x4)", cement, printed, **options).iloc[0]
    assert best.dropna().index[5:].tolist() == ["ridgemodels", "glmnet"]
    start, _, end = best["glmnet"].partition(", penalty.factor = factors, ")
    assert start.startswith("glmnet(x, y, weights = w, offset = b, alpha = 0, lambda = ")
    assert float(start.split()[-1]) == pytest.approx(2, rel=1e-5)
    assert end == "thresh = 1e-24, maxit = 1e8)"


def test_weighted_python_packages_and_their_calls(cement):
    x, y = cement[["x1", "x2", "x3"]].to_numpy(), cement["y"].to_numpy()
    theirs = Ridge(alpha=2).fit(x, y, sample_weight=WEIGHTS)
    expected = np.r_[theirs.intercept_, theirs.coef_]
    assert_allclose(like("sklearn", PLAIN, cement, 2, weights=WEIGHTS).params, expected)

    names = {"WLS": sm.WLS, "y": y, "X": sm.add_constant(x), "w": WEIGHTS, "rm": rm}
    factors = np.array([1, 0, 1, 2.5])
    expected = sm.WLS(y, names["X"], WEIGHTS).fit_regularized(alpha=2 * factors, L1_wt=0).params
    options = {"weights": WEIGHTS, "penalty_factor": R["penalty_factor"]}
    assert_allclose(like("statsmodels", PLAIN, cement, 2, **options).params, expected)
    names |= options | {"factors": factors, "formula": PLAIN, "data": cement}
    best = identify(PLAIN, cement, expected.round(8), **options).iloc[0]
    for column in ("statsmodels", "ridgemodels"):
        assert_allclose(eval(best[column], names).params, expected, atol=2e-8)


@pytest.mark.parametrize("package", ["stata", "sas", "glmnet", "sklearn", "statsmodels"])
def test_whole_weights_are_repeated_rows(cement, package):
    counts = np.ceil(WEIGHTS).astype(int)
    repeated = like(package, PLAIN, cement.loc[cement.index.repeat(counts)], 0.3)
    weighted = like(package, PLAIN, cement.assign(w=counts), 0.3, weights="w")
    assert_allclose(weighted.params, repeated.params)


def test_conversions_keep_the_extras(cement):
    for target, options in {
        "sas": {"weights": WEIGHTS},
        "lasso2": {"penalty_factor": {"x1": 0}},
    }.items():
        there = convert_k(2, "glmnet", target, PLAIN, cement, **options)
        expected = like("glmnet", PLAIN, cement, 2, **options).params
        assert_allclose(like(target, PLAIN, cement, there, **options).params, expected)


@pytest.fixture
def panel():
    """Its last firm is a singleton."""
    return collinear(n=25, p=3).assign(firm=np.arange(25) // 4, year=np.arange(25) % 4)


def test_lasso2_scales_within_the_effect_and_counts_singletons(panel):
    columns = panel[["x1", "x2", "x3", "y"]]
    within = (columns - columns.groupby(panel["firm"]).transform("mean")).to_numpy()
    x, y = within[:, :3], within[:, 3]
    expected = np.linalg.solve(x.T @ x + 5 / 2 * np.diag(x.var(axis=0)), x.T @ y)
    formula = f"{PLAIN} | firm"
    assert_allclose(like("lasso2", formula, panel, 5).params, expected)
    table = crosscheck(formula, panel, 5)
    assert list(table.params) == ["lasso2"] and "absorbed effects" in table.notes[-1]
    best = identify(formula, panel, expected.round(8)).iloc[0]
    assert best.dropna().index[5:].tolist() == ["ridgemodels", "lasso2"]
    assert best.matches and best.k == pytest.approx(0.1, rel=1e-5) and "fe " in best["lasso2"]


def test_keys_and_subset_choose_the_columns_and_rows(panel):
    lagged = panel.assign(last=panel.groupby("firm")["x1"].shift()).query("firm > 0")
    keys = {"unit": "firm", "time": "year", "subset": "firm > 0"}
    ours = like("gretl", "y ~ lag(x1) + x2", panel.iloc[::-1], 2, **keys)
    assert_allclose(ours.params, like("gretl", "y ~ last + x2", lagged, 2).params)


@pytest.mark.parametrize(
    ("package", "formula", "options", "message"),
    [
        ("matlab", PLAIN, {"weights": "year"}, "With weights, matlab .*'glmnet', 'sklearn'"),
        ("rms", PLAIN, {"weights": "year"}, "With weights, rms"),
        ("sklearn", "y ~ x1 + offset(x2)", {}, r"With an offset, sklearn .*I\(y - b\)"),
        ("glmnet", "y ~ x1 | firm", {}, "With absorbed effects, glmnet .*'lasso2'"),
        ("lasso2", "y ~ x1 | firm + year", {}, "one effect only"),
        ("lasso2", PLAIN, {"penalty_factor": {"x1": 2}}, "only 0, for notpen"),
        ("MASS", PLAIN, {"penalty_factor": {"x1": 0}}, "With penalty_factor, MASS"),
        ("rms", "y ~ x1 + C(year)", {}, r"With a factor, rms .*'C\(year\)'"),
        ("stata", PLAIN, {"smooth": {"x1": 1}}, "compat takes no 'smooth'"),
        ("stata", PLAIN, {"weight": "x1"}, "Did you mean 'weights'"),
    ],
)
def test_what_a_package_lacks_is_refused_by_name(panel, package, formula, options, message):
    with pytest.raises(rm.RidgeError, match=message):
        like(package, formula, panel, 1, **options)
    with pytest.raises(rm.RidgeError, match=message):
        convert_k(1, package, "sas", formula, panel, **options)


@pytest.mark.parametrize("function", [lmridge, lrmest.ols, lrmest.checkm])
def test_lmridge_and_lrmest_refuse_effects_and_offsets(panel, function):
    for formula, what in {
        "y ~ x1 | firm": "absorbed effects",
        "y ~ x1 + offset(x2)": "an offset",
    }.items():
        with pytest.raises(rm.RidgeError, match=f"With {what}, l"):
            function(formula, panel)


def test_crosscheck_shows_those_that_can(cement, panel):
    table = crosscheck(PLAIN, cement, 2, weights=WEIGHTS)
    assert list(table.params) == ["glmnet", "sklearn", "statsmodels", "stata", "sas"]
    assert_allclose(table.params["glmnet"], R["fits"][0]["params"])
    assert sum("With weights" in note for note in table.notes) == 1
    assert list(crosscheck(PLAIN, cement, 2, packages=["sas", "MASS"]).params) == ["sas", "MASS"]
    with pytest.raises(rm.RidgeError, match=r"No package .*lasso2: With its option fe"):
        crosscheck("y ~ x1 | firm + year", panel, 1)
    with pytest.raises(rm.RidgeError, match="'x9', which is no term"):
        crosscheck(PLAIN, cement, 1, penalty_factor={"x9": 0})
    with pytest.raises(rm.RidgeError, match="at least one package"):
        crosscheck(PLAIN, cement, 1, packages=[])
