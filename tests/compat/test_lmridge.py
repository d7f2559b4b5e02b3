import pickle
import re
import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import REFERENCES, collinear, reference

import ridgemodels as rm
from ridgemodels.compat import lmridge

CASES = reference("lmridge")["cases"]


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['formula']}-{c['scaling']}")
def test_every_field_matches_r(case, case_data):
    fit = lmridge(case["formula"], case_data, case["K"], case["scaling"])
    assert list(fit.coef()) == case["terms"]
    assert list(fit.coef().index) == case["K"]
    for name in ("coef", "vif", "vcov"):
        assert_allclose(np.array(getattr(fit, name)()), case[name], rtol=1e-6, err_msg=name)
    for name in ("rstats1", "rstats2", "infocr"):
        table = getattr(fit, name)()
        assert list(table) == list(case[name])
        for label, values in case[name].items():
            expected = np.array(values, dtype=float)
            if label in ("EF", "Bias^2", "m scale"):
                expected[np.array(case["K"]) == 0] = 0  # R has 0/0 or rounding error there
            assert_allclose(table[label], expected, rtol=1e-6, err_msg=label)
    assert list(fit.kest().index) == list(case["kest"])
    assert_allclose(fit.kest(), list(case["kest"].values()), rtol=1e-6)
    summary = fit.summary()
    assert_allclose(summary.coefficients, [s["coefficients"] for s in case["summary"]], rtol=1e-6)
    assert_allclose(summary.stats["f_pvalue"], [s["f_pvalue"] for s in case["summary"]], rtol=1e-6)


def test_prints_as_r_does(cement):
    fit = lmridge("y ~ .", cement, [0.012, 0.1])
    parts = [fit, fit.summary(), fit.rstats1(), fit.rstats2(), fit.kest(), fit.vif(), fit.infocr()]
    parts.append(rm.compat.lrmest.rid("y ~ .", cement, k=0.012))
    ours = "".join(f"{part}\n" for part in map(str, parts))
    theirs = (REFERENCES / "printed_by_r.txt").read_text(encoding="utf-8")
    # We cannot know the table's name, and do not wrap the call.
    theirs = theirs.replace("data = cement", "data = data").replace(", \n    0.1))", ", 0.1))")
    assert re.sub(r"\d", "0", ours) == re.sub(r"\d", "0", theirs)
    ours, theirs = (np.array(re.findall(r"\d+\.\d+", text), float) for text in (ours, theirs))
    # R rounds to five decimals as it goes, which moves its last printed digits.
    assert_allclose(ours, theirs, rtol=3e-5, atol=1.01e-4)


@pytest.mark.parametrize("scaling", ["sc", "scaled", "centered", "non"])
def test_outputs_by_row_follow_their_matrix_formulas(messy, messy_arrays, scaling):
    raw, response = messy_arrays
    n, p = raw.shape
    x = raw - raw.mean(axis=0)
    scales = {"sc": np.linalg.norm(x, axis=0), "scaled": x.std(axis=0, ddof=1)}.get(scaling, 1)
    x, y = x / scales, response - response.mean() * (scaling != "non")
    fit = lmridge("y ~ .", messy, [0.3, 0], scaling)
    for at, k in enumerate([0.3, 0]):
        solve = np.linalg.solve(x.T @ x + k * np.eye(p), x.T)
        hat, slopes = x @ solve, solve @ y / scales
        assert_allclose(fit.hatr()[at], hat, atol=1e-12)
        assert_allclose(fit.fitted()[k], hat @ y)
        assert_allclose(fit.residuals()[k], y - hat @ y)
        assert_allclose(fit.press()[k], (y - hat @ y) / (1 - 1 / n - np.diag(hat)))
        assert_allclose(fit.predict()[k], response.mean() + (raw - raw.mean(axis=0)) @ slopes)
    assert fit.fitted().index.equals(messy.dropna().index)
    assert "2 rows dropped for missing values" in str(fit.summary())
    assert "2 rows dropped" in str(fit)


def test_predict_keeps_a_row_for_each_new_row(messy):
    fit = lmridge("y ~ .", messy, [0.1, 1])
    predicted = fit.predict(messy.drop(columns="y"))
    assert predicted.index.equals(messy.index)
    assert list(predicted.index[predicted.isna().any(axis=1)]) == ["row3"]
    assert_allclose(predicted.drop(["row3", "row7"]), fit.predict())


def test_without_an_intercept_it_centres_and_predicts_from_the_slopes(cement):
    fit = lmridge("y ~ . - 1", cement, 0.1)
    assert_allclose(fit.coef(), [CASES[0]["coef"][2][1:]])
    assert_allclose(fit.predict(cement), cement[list(fit.coef())] @ fit.coef().T)


def test_one_regressor(cement):
    x, y = cement["x1"] - cement["x1"].mean(), cement["y"] - cement["y"].mean()
    xi = x @ y / np.linalg.norm(x)
    s2 = (y @ y - xi**2) / 12
    fit = lmridge("y ~ x1", cement, 0.5)
    assert_allclose(fit.summary().coefficients[0].loc["x1", "Estimate (Sc)"], xi / 1.5)
    assert_allclose(fit.kest()[["HKB", "mHKB", "LW"]], np.array([1, -1, -13]) * s2 / xi**2)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (collinear(n=6, p=9), "only 6 rows for 9 columns"),
        (collinear(p=2).eval("x3 = x1 + x2"), "'x1', 'x2', 'x3': linearly dependent"),
    ],
)
def test_without_least_squares_only_what_needs_it_is_refused(data, cause):
    fit = lmridge("y ~ .", data, [0.2, 0.4], "centered")
    x = data.drop(columns="y").pipe(lambda frame: frame - frame.mean()).to_numpy()
    solve = np.linalg.solve(x.T @ x + 0.2 * np.eye(x.shape[1]), x.T)
    assert_allclose(fit.coef().iloc[0, 1:], solve @ data["y"])
    assert_allclose(fit.vif().iloc[0], np.diag(solve @ solve.T))
    for name in ("summary", "rstats1", "rstats2", "kest"):
        with pytest.raises(rm.RidgeError, match=f"{name} needs .*{cause}"):
            getattr(fit, name)()
    with pytest.raises(rm.RidgeError, match=f"K = 0.*{cause}.*K > 0"):
        lmridge("y ~ .", data)
    assert any("has no mse" in note for note in rm.compare([fit]).notes)


def test_an_exact_fit_has_no_error_variance():
    fit = lmridge("y ~ .", collinear(n=5, p=4))
    for name in ("summary", "vcov", "infocr", "kest"):
        with pytest.raises(rm.RidgeError, match="exactly"):
            getattr(fit, name)()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scaling": "sd"}, "'sc', 'scaled', 'centered', 'non'"),
        ({"K": [0.1, -1]}, "K must be a finite number of at least 0; got -1"),
        ({"K": np.nan}, "K must be a finite number"),
        ({"K": "hkb"}, "got 'hkb'"),
        ({"K": []}, "a number or a flat list"),
        ({"formula": "y ~ 1"}, "needs a regressor"),
    ],
)
def test_bad_input(cement, arguments, message):
    with pytest.raises(rm.RidgeError, match=message):
        lmridge(**{"formula": "y ~ .", "data": cement} | arguments)


def test_a_fit_survives_pickling_and_edits(cement):
    fit = lmridge("y ~ .", cement, CASES[0]["K"])
    cement.loc[:, ["x1", "y"]] = 0
    for table in (fit.coef(), fit.vif(), fit.rstats2()):
        table.iloc[:] = 0.0
    for each in (fit, pickle.loads(pickle.dumps(fit))):
        assert_allclose(each.rstats2()["PRESS"], CASES[0]["rstats2"]["PRESS"])
        assert_allclose(each.coef(), CASES[0]["coef"])
        assert_allclose(each.vif(), CASES[0]["vif"])
    for output in (fit.summary(), fit.rstats2(), fit.kest()):
        assert str(pickle.loads(pickle.dumps(output))) == str(output)
    assert type(fit.coef().T) is pd.DataFrame


def test_compare_gives_a_column_per_k(cement):
    case = CASES[0]
    table = rm.compare({"R": lmridge("y ~ .", cement, case["K"])}, below="t", stars=True)
    assert list(table.params) == ["R K=0", "R K=0.012", "R K=0.1", "R K=1"]
    assert_allclose(table.params.T, case["coef"])
    assert_allclose(table.stats.loc["mse"], case["rstats1"]["MSE"])
    expected = [[row[4] < 0.05 for row in one["coefficients"]] for one in case["summary"]]
    assert table.significance().T.to_numpy().tolist() == expected
    single = rm.compare({"R": lmridge("y ~ .", cement, 0.1)}, below="ci")
    assert list(pickle.loads(pickle.dumps(single)).params) == ["R"]


def test_plots_draw_rs_numbers(cement):
    case = CASES[0]
    fit = lmridge("y ~ .", cement, case["K"])
    first_lines = {
        "trace": [one["coefficients"][1][1] for one in case["summary"]],
        "vif": [row[0] for row in case["vif"]],
        "bias": case["rstats1"]["Variance"],
        "cv": np.array(case["rstats2"]["PRESS"]) / 13,
        "info": case["infocr"]["AIC"][::-1],  # against the degrees of freedom
        "isrm": case["rstats2"]["ISRM"],
        "rplots": case["rstats2"]["DF ridge"],
    }
    for kind, expected in first_lines.items():
        ax = fit.plot(kind)
        assert_allclose(ax.lines[0].get_ydata(), expected, rtol=1e-6, err_msg=kind)
        plt.close(ax.figure)
    with pytest.raises(rm.RidgeError, match="'isrm'"):
        fit.plot("pie")


def _rss(case):
    return np.multiply(case["rstats1"]["rsigma2"], case["rstats2"]["REDF"])


def test_rplots_has_df_rss_and_press(cement):
    case = CASES[0]
    fit = lmridge("y ~ .", cement, case["K"])
    panels = fit.plot("rplots").figure.axes
    expected = [case["rstats2"]["DF ridge"], _rss(case), case["rstats2"]["PRESS"]]
    assert_allclose([ax.lines[0].get_ydata() for ax in panels], expected, rtol=1e-6)
    with pytest.raises(rm.RidgeError, match="three panels"):
        fit.plot("rplots", panels[0])
    plt.close("all")


def test_gcv_is_not_multiplied_by_n(cement):
    # R: min(kest(lmridge(y ~ ., cement, K = seq(0, 0.2, 0.01)))$GCV) is 0.486
    fit = lmridge("y ~ .", cement, np.arange(21) / 100)
    drawn = next(line for line in fit.plot("cv").lines if line.get_label() == "GCV").get_ydata()
    plt.close("all")
    assert round(min(drawn), 3) == round(fit.kest()["GCV"].min(), 3) == 0.486


@pytest.mark.parametrize("case", CASES[:5], ids=lambda case: case["scaling"])
def test_kests_series_and_the_scaled_coefficients(case, case_data):
    fit = lmridge(case["formula"], case_data, case["K"], case["scaling"])
    found, n = pickle.loads(pickle.dumps(fit.kest())), len(case_data)
    assert found.name == "k" and list(found.GCV.index) == case["K"]
    assert_allclose(found["CV"], np.divide(case["rstats2"]["PRESS"], n), rtol=1e-6)
    assert_allclose(found.GCV, _rss(case) / np.subtract(n, case["rstats2"]["DF ridge"]) ** 2)
    scaled = [[row[1] for row in one["coefficients"][-4:]] for one in case["summary"]]
    assert_allclose(fit.coef(scaled=True), scaled, rtol=1e-6)


def test_predict_does_not_round_the_coefficients():
    longley = rm.datasets.load("longley")
    fit = lmridge("employed ~ .", longley, 0.01)
    rows = np.column_stack([np.ones(16), longley.drop(columns="employed")])
    assert_allclose(fit.predict(longley), rows @ fit.coef().to_numpy().T, rtol=1e-12)


def test_kest_warns_of_a_tie_that_r_splits_by_chance():
    data = collinear(n=20, p=1).assign(g=np.resize([*"abcd"], 20))
    with pytest.warns(rm.RidgeWarning, match="tied.*differ from R's"):
        lmridge("y ~ g", data, 0.1).kest()


def test_kest_takes_rs_eigenvectors_in_an_orthogonal_design():
    case = reference("cross_checks")["factorial"]
    found = lmridge(
        "y ~ .", pd.DataFrame(case["x"]).add_prefix("x").assign(y=case["y"]), 0.1
    ).kest()
    each = case["rss"] / (len(case["y"]) - 3) / np.square(case["xi"])
    expected = [np.exp(np.log(each).mean()), np.median(each), np.sqrt(each.max())]
    assert_allclose(found[["KibGM", "KibMED", "KM3"]], expected, rtol=1e-8)


def test_a_repeated_row_of_wide_data_counts_as_in_r():
    data = collinear(n=6, p=9).iloc[[0, 1, 2, 3, 4, 5, 5]]
    x = data.to_numpy() - data.to_numpy().mean(axis=0)
    x, y = x[:, :-1], x[:, -1]
    solve = np.linalg.solve(x.T @ x + 3 * np.eye(9), x.T)
    rest = np.eye(7) - x @ solve
    expected = np.sum((rest @ y) ** 2) / np.trace(rest @ rest) * solve @ solve.T
    assert_allclose(lmridge("y ~ .", data, 3, "centered").vcov()[0], expected, rtol=1e-8)


def test_only_hatr_is_n_by_n():
    data = collinear(n=100_000, p=20)
    tracemalloc.start()
    fit = lmridge("y ~ .", data, [0, 0.1])
    str(fit.summary()), fit.rstats2(), fit.kest()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * data.to_numpy().nbytes
    with pytest.raises(rm.RidgeError, match="hatr needs a"):
        fit.hatr()
