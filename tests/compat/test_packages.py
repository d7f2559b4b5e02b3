import itertools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.linear_model import Ridge
from support import collinear, reference

import ridgemodels as rm
from ridgemodels._saved.model import prepared_of
from ridgemodels.compat import convert_k, crosscheck, like, lmridge
from ridgemodels.core.rules import cule

PEERS = reference("peers")["cases"]
SCALED = ["lmridge", "MASS", "genridge", "ridge", "glmnet"]
PACKAGES = ["lmridge", "lrmest", "MASS", "genridge", "ridge", "glmnet", "sklearn", "statsmodels"]
OTHERS = ["stata", "lasso2", "gretl", "sas", "matlab", "rms"]
PACKAGES += OTHERS


@pytest.mark.parametrize("case", PEERS, ids=lambda case: case["dataset"])
def test_every_field_of_the_peers_matches_r(case, case_data):
    formula, penalty, mass, ridge = case["formula"], case["lambda"], case["MASS"], case["ridge"]
    fits = {name: like(name, formula, case_data, penalty) for name in SCALED}
    assert list(fits["MASS"].params.index) == case["terms"]
    assert_allclose(fits["glmnet"].params, case["glmnet"]["coef"], rtol=1e-5)
    assert_allclose(fits["ridge"].params, ridge["coef"], rtol=1e-6)
    assert_allclose(fits["genridge"].params, mass["coef"], rtol=1e-6)

    fit = fits["MASS"]
    model, n, p = fit.model, fit.nobs, len(mass["scaled"])
    assert_allclose(fit.params, mass["coef"], rtol=1e-6)
    assert_allclose(fit.params_scaled[case["terms"][1:]] / np.sqrt(n), mass["scaled"], rtol=1e-6)
    assert_allclose(fit.ssr / (n - fit.df_model) ** 2, mass["GCV"], rtol=1e-6)
    assert_allclose(n * model.fit(k="thisted").k, mass["kHKB"], rtol=1e-6)
    assert_allclose(n * model.fit(k="lawless_wang").k * (p - 2) / p, mass["kLW"], rtol=1e-6)

    slopes = lmridge(formula, case_data, penalty).summary().coefficients[0].iloc[1:]
    assert_allclose(slopes["StdErr (Sc)"], ridge["se_scaled"], rtol=1e-6)
    pvalues = 2 * stats.norm.sf(slopes["t-value (Sc)"].abs())
    assert_allclose(pvalues, ridge["pvalues"], rtol=1e-6, atol=1e-14)
    assert_allclose(model.fit(k="cule").k, ridge["automatic_lambda"], rtol=1e-6)
    assert cule(prepared_of(model).problem.spectrum)[1] == ridge["automatic_nPCs"]


def test_mass_without_an_intercept(cement):
    # MASS 7.3-58.2: coef(lm.ridge(y ~ . - 1, cement, lambda = 0.1)), to 10 digits
    expected = [2.4104006030, 1.0831640940, 0.9573122028, 0.4572244814]
    assert_allclose(like("MASS", "y ~ . - 1", cement, 0.1).params, expected, rtol=1e-8)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("shape", [(40, 4), (8, 12), (20, 1)])
def test_like_agrees_with_live_sklearn_and_statsmodels(intercept, shape):
    data, formula = collinear(*shape), "y ~ ." if intercept else "y ~ . - 1"
    x, y = data.drop(columns="y").to_numpy(), data["y"].to_numpy()
    theirs = Ridge(alpha=2.5, fit_intercept=intercept).fit(x, y)
    expected = np.r_[[theirs.intercept_] * intercept, theirs.coef_]
    assert_allclose(like("sklearn", formula, data, 2.5).params, expected, rtol=1e-8)
    theirs = sm.OLS(y, sm.add_constant(x) if intercept else x).fit_regularized(alpha=2.5, L1_wt=0)
    assert_allclose(like("statsmodels", formula, data, 2.5).params, theirs.params, rtol=1e-8)


def test_a_formula_finds_the_callers_functions(cement):
    def double(x):
        return 2 * x

    expected = Ridge(alpha=3).fit(2 * cement[["x1"]], cement["y"]).coef_
    assert_allclose(like("sklearn", "y ~ double(x1)", cement, 3).params.iloc[1:], expected)


def _check_conversions(packages, formula, data):
    for source, target in itertools.pairwise([packages[0], *packages]):
        there = convert_k(0.7, source, target, formula, data)
        assert convert_k(there, target, source, formula, data) == pytest.approx(0.7, rel=1e-12)
        expected = like(source, formula, data, 0.7).params
        assert_allclose(like(target, formula, data, there).params, expected, atol=1e-12)


def test_a_converted_penalty_gives_the_same_fit_and_converts_back(messy):
    _check_conversions(SCALED, "y ~ .", messy)
    _check_conversions(["glmnet", *OTHERS], "y ~ . - g", messy)
    _check_conversions(["lrmest", "statsmodels"], "y ~ .", messy)
    _check_conversions(["lrmest", "statsmodels", "sklearn"], "y ~ . - 1", messy)
    _check_conversions(["glmnet", "sklearn"], "y ~ x1", messy)


def test_on_standardized_data_every_conversion_exists(cement):
    _check_conversions(PACKAGES, "y ~ .", (cement - cement.mean()) / cement.std())


def test_a_conversion_that_does_not_exist_says_why(cement):
    with pytest.raises(rm.RidgeError, match="lrmest penalizes the intercept and sklearn does not"):
        convert_k(1, "sklearn", "lrmest", "y ~ .", cement)
    with pytest.raises(rm.RidgeError, match="MASS scales the columns and sklearn does not"):
        convert_k(1, "sklearn", "MASS", "y ~ .", cement)
    assert convert_k(0, "lmridge", "lrmest", "y ~ .", cement) == 0


@pytest.mark.parametrize("package", ["lmridge", "ridge", "glmnet", *OTHERS])
def test_some_packages_have_no_native_equal_without_an_intercept(cement, package):
    with pytest.raises(rm.RidgeError, match=f"Without an intercept, {package} has no native equal"):
        like(package, "y ~ . - 1", cement, 1)


def test_bad_input(cement):
    with pytest.raises(rm.RidgeError, match=r"Did you mean 'MASS'.*'sklearn', 'statsmodels'"):
        like("mass", "y ~ .", cement, 1)
    with pytest.raises(rm.RidgeError, match="Unknown package 'eviews'"):
        convert_k(1, "MASS", "eviews", "y ~ .", cement)
    with pytest.raises(rm.RidgeError, match="penalty must be a finite number of at least 0"):
        like("MASS", "y ~ .", cement, -1)
    with pytest.raises(rm.RidgeError, match="no single set of coefficients"):
        crosscheck("y ~ .", collinear(n=5, p=8), 0)


def test_crosscheck_shows_each_package_and_why_it_differs(cement, tmp_path):
    case = PEERS[0]
    table = pickle.loads(pickle.dumps(crosscheck("y ~ .", cement, case["lambda"])))
    assert list(table.params) == PACKAGES
    for name in ("MASS", "ridge", "glmnet"):
        assert_allclose(table.params[name], case[name]["coef"], rtol=1e-5)
    notes = " ".join(table.notes)
    assert all(name in notes for name in PACKAGES)
    assert "divides the penalty by n" in notes and "intercept is penalized" in notes
    assert ", ".join(f"{value:.4f}" for value in case["MASS"]["scaled"]) in notes
    for form in ("text", "markdown", "latex", "html", "csv"):
        assert "statsmodels" in getattr(table, f"as_{form}")()
    table.to_excel(tmp_path / "crosscheck.xlsx")
    assert (tmp_path / "crosscheck.xlsx").stat().st_size
    ax = table.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == case["terms"]
    plt.close(ax.figure)


def test_crosscheck_says_why_a_package_is_absent(cement, messy):
    case = reference("lmridge")["cases"][4]
    table = crosscheck(case["formula"], cement, case["K"][1])
    assert set(PACKAGES) - set(table.params) == {"ridge", "glmnet", *OTHERS}
    assert_allclose(table.params["lmridge"], case["coef"][1])
    assert any(note.startswith("glmnet: not shown. Without an intercept") for note in table.notes)

    table = crosscheck("y ~ .", messy.eval("x4 = x2 + x3"), 1)
    assert set(PACKAGES) - set(table.params) == {"lrmest", "rms"}
    assert any(note.startswith("lrmest: not shown.") for note in table.notes)
    assert table.notes[-1].startswith("2 rows dropped")
