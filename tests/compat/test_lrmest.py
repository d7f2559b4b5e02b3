import inspect
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import collinear, reference

import ridgemodels as rm
from ridgemodels.compat import lrmest

CASES = reference("lrmest")["cases"]
EXACT = {"r": [1, 1.3], "R": [[1, -1, 0, 0], [0, 0, 1, 1]], "delt": [0.05, 0.1]}
STOCHASTIC = EXACT | {"dpn": [0.05, 0.02]}
AA = [0.95, 1.02, 0.85, 1.04]
quiet = pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")


@pytest.fixture(scope="module")
def cement():
    return rm.datasets.load("cement")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_every_field_matches_r(case, cement):
    name = case["function"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = getattr(lrmest, name)(case["formula"], cement, **case["args"])
    assert len(caught) <= 1

    def check(ours, theirs):
        rtol = 1e-5 if name.startswith(("og", "optimum")) else 1e-6
        assert_allclose(ours, np.array(theirs, dtype=float), rtol=rtol)

    if "table" in case:
        assert list(result.table.index) == [term.strip("()") for term in case["terms"]]
        assert list(result.table) == list(case["table"])
        check(result.table.T, list(case["table"].values()))
        check(result.mse, case["mse"])
        assert (result.press is not None) == ("press" in case)
        check(result.press or 0, case.get("press", 0))
    elif "path" in case:
        assert list(result) == ["k" if "k" in case["args"] else "d", "MSE"]
        check(result.T, [case["path"]["parameter"], case["path"]["mse"]])
    elif "grid" in case:
        check(result, case["grid"])
        check(result.index, np.atleast_1d(case["args"]["d"]))
        check(result.columns, np.atleast_1d(case["args"]["k"]))
    elif "optimum" in case:
        assert list(result) == list(case["optimum"])
        for key, expected in case["optimum"].items():
            assert list(result[key].index) == expected["estimator"]
            check(result[key].T, [expected[column] for column in ("value", "k", "d")])
    else:
        assert list(result.vif.index) == case["terms"]
        check(result.vif, case["vif"])
        check(result.condition_number, case["condition_number"])


def test_all_36_functions_are_plain_documented_definitions():
    defined = {name for name in lrmest.__all__ if inspect.isfunction(getattr(lrmest, name))}
    assert defined == {case["function"] for case in CASES}
    assert len(defined) == 36
    for name in defined:
        function = getattr(lrmest, name)
        parameters = inspect.signature(function).parameters
        assert all(f"\n{parameter} : " in function.__doc__ for parameter in parameters)
        assert all(one.kind is one.KEYWORD_ONLY for one in list(parameters.values())[2:])
    assert inspect.ismodule(rm.compat.lrmest) and inspect.isfunction(rm.compat.lmridge)


@quiet
@pytest.mark.parametrize("kind", [1, 2, 3])
def test_press_equals_refitting_without_each_row(messy, messy_arrays, kind):
    x, y = messy_arrays
    x, aa, eye = np.column_stack([np.ones(len(y)), x]), np.linspace(0.8, 1.2, 6), np.eye(6)

    def estimate(x, y, k, d):
        s = x.T @ x
        t = np.linalg.solve(s + k * eye, s)
        left, right = [(k, s - d * eye), (k, s - d * t), (1, s + d * t)][kind - 1]
        return aa * (np.linalg.solve(s + left * eye, right) @ np.linalg.solve(s, x.T @ y))

    def press(k, d):
        fits = [estimate(np.delete(x, i, 0), np.delete(y, i), k, d) for i in range(len(y))]
        return np.sum((y - np.sum(x * fits, axis=1)) ** 2)

    function, ks, ds = getattr(lrmest, f"alte{kind}"), [-0.05, 2], [0.3, -1]
    grid = function("y ~ .", messy, k=ks, d=ds, aa=aa, press=True)
    assert_allclose(grid, [[press(k, d) for k in ks] for d in ds])
    single = function("y ~ .", messy, k=2, d=0.3, aa=aa)
    assert_allclose(single.table["Estimate"], estimate(x, y, 2, 0.3))
    assert "2 rows dropped for missing values" in str(single)


def _solve_exactly(matrix, right):
    rows = np.column_stack([matrix, right])
    for i in range(len(rows)):
        rows[i] /= rows[i, i]
        for j in set(range(len(rows))) - {i}:
            rows[j] -= rows[j, i] * rows[i]
    return rows[:, len(rows) :]


@quiet
def test_longley_agrees_with_rational_arithmetic(longley):
    # X'X has a condition number above 1e19 here, so inverting it in floats gives nothing.
    exact = np.vectorize(Fraction, otypes=[object])
    x = exact(np.column_stack([np.ones(16), longley.drop(columns="employed")]))
    y, eye, k = exact(longley[["employed"]].to_numpy(float)), exact(np.eye(7)), Fraction(1, 2**20)
    s = x.T @ x
    inverse = _solve_exactly(s, eye)
    b = inverse @ x.T @ y
    s2, t = np.sum((y - x @ b) ** 2) / 9, _solve_exactly(s + k * eye, s)
    row = np.array([[0, 0, 0, 1, -1, 0, 0]])
    gain = inverse @ row.T / (row @ inverse @ row.T + Fraction(1, 4) / s2)
    mixed, covariance = b - gain @ row @ b, s2 * (inverse - gain @ row @ inverse)

    fit = lrmest.srre("employed ~ .", longley, r=0, R=row, dpn=0.25, delt=0, k=float(k))
    variances = np.diag(t @ covariance @ t.T)
    assert_allclose(fit.table["Estimate"], (t @ mixed).ravel().astype(float), rtol=1e-8)
    assert_allclose(fit.table["Standard_error"] ** 2, variances.astype(float), rtol=1e-8)
    assert_allclose(fit.mse, float(variances.sum() + np.sum((t @ b - b) ** 2)), rtol=1e-8)
    g = t @ b
    expected = g * (g.T @ s @ b) / (s2 + g.T @ s @ g)
    og = lrmest.ogre("employed ~ .", longley, k=float(k))
    assert_allclose(og.table["Estimate"], expected.ravel().astype(float), rtol=1e-8)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("rrre", STOCHASTIC | {"k": 0.3}, "Sarkar.*covariance.*restrictions"),
        ("rliu", EXACT | {"d": [0.1, 0.2]}, "bias lacks a factor"),
        ("srre", STOCHASTIC | {"k": [0.1, 0.2]}, "leaves out delt.*Özkale"),
        ("rls", EXACT, "t and p belong to the restrictions"),
        ("alte3", {"k": 0.3, "d": 0.2, "aa": AA}, "part that aa causes.*PRESS ignores aa"),
        ("ogols", {}, "MSE is not variance plus squared bias"),
        ("oglt2", {"k": 0.3, "d": [0.2, 0.5]}, "that of lte2.*only the first d"),
        ("checkm", {}, "first regressor, 'x1'"),
        (
            "optimum",
            STOCHASTIC | {"aa1": AA, "aa2": AA, "aa3": AA, "k": [0, 1], "d": [0, 1]},
            "LTE3.*first value",
        ),
    ],
)
def test_a_departure_warns_once_at_the_users_line(cement, name, arguments, message):
    with pytest.warns(rm.RidgeWarning, match=message) as caught:
        getattr(lrmest, name)("y ~ . - 1", cement, **arguments)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("ols", {}),
        ("rid", {"k": 0.3}),
        ("lte2", {"k": 0.3, "d": 0.2}),
        ("alte3", {"k": 0.3, "d": 0.2, "aa": [1, 1, 1, 1]}),
        ("alte1", {"k": [0.3, 1], "d": 0.2, "aa": AA, "press": True}),
        ("rliu", EXACT | {"delt": [0, 0], "d": [0.1, 0.2]}),
        ("srliu", STOCHASTIC | {"d": [0.1, 0.2]}),
    ],
)
def test_textbook_numbers_come_without_a_warning(name, arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        getattr(lrmest, name)("y ~ . - 1", collinear(p=4), **arguments)
    assert not caught


def test_ols_warns_of_collinearity(cement):
    with pytest.warns(rm.RidgeWarning, match="mean VIF is 155.6"):
        lrmest.ols("y ~ .", cement)


@pytest.mark.parametrize("formula", ["y ~ x1", "y ~ x1 - 1"])
def test_checkm_with_one_regressor(cement, formula):
    found = lrmest.checkm(formula, cement)
    assert_allclose([found.condition_number, found.vif["x1"]], 1)
    assert "Condition number*****`\n[1] 1\n" in str(found)


@quiet
def test_a_coefficient_that_is_fixed_has_no_error(cement):
    table = lrmest.rls("y ~ .", cement, r=1, R=[0, 1, 0, 0, 0], delt=0).table
    assert_allclose(table.loc["x1", ["Estimate", "Standard_error"]], [1, 0])


def test_press_is_undefined_for_the_only_row_of_a_level(cement):
    data = cement.assign(g=["a"] * 12 + ["b"])
    with pytest.warns(rm.RidgeWarning, match="PRESS is undefined"):
        assert np.isnan(lrmest.lte1("y ~ .", data, k=0.1, d=0.1).press)
    with pytest.raises(rm.RidgeError, match="PRESS is undefined"):
        lrmest.lte1("y ~ .", data, k=[0.1, 1], d=0.1, press=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"R": [[1, -1, 0], [0, 0, 1]]}, r"wrong shape, \(2, 3\).*4 columns"),
        ({"R": [[1, -1, 0, 0], [1]]}, "wrong shape"),
        ({"R": [[1, -1, 0, 0], [2, -2, 0, 0]]}, "linearly independent.*2\\*x1 - 2\\*x2"),
        ({"R": [1, 0, 0, 0, 0, 1, 0, np.nan]}, "entry of R"),
        ({"delt": [0]}, "delt has 1 values and r has 2"),
        ({"dpn": [1, 2, 3]}, "dpn must be"),
        ({"dpn": [[1, 2], [2, 1]]}, "dpn must be.*positive definite"),
        ({"k": "big"}, "k must be a finite number"),
        ({"k": [[1, 2]]}, "flat list"),
    ],
)
def test_bad_arguments(cement, changes, message):
    with pytest.raises(rm.RidgeError, match=message):
        lrmest.srre("y ~ . - 1", cement, **STOCHASTIC | {"k": 0.1} | changes)


def test_other_bad_arguments(cement):
    with pytest.raises(rm.RidgeError, match="inconsistent"):
        lrmest.rls("y ~ x1 - 1", cement, r=[1, 2], R=[1, 1], delt=[0, 0])
    with pytest.raises(rm.RidgeError, match=r"aa has 4 values.*5 coefficients"):
        lrmest.alte1("y ~ .", cement, k=1, d=1, aa=AA)
    with pytest.raises(rm.RidgeError, match="press must be True or False"):
        lrmest.lte1("y ~ .", cement, k=1, d=1, press="yes")
    with pytest.raises(rm.RidgeError, match="at least two values"):
        lrmest.optimum("y ~ . - 1", cement, **STOCHASTIC, aa1=AA, aa2=AA, aa3=AA, k=1, d=[0, 1])
    with pytest.raises(rm.RidgeError, match="undefined at k = -4"):
        lrmest.rid("y ~ x - 1", {"x": [2, 0, 0], "y": [1, 2, 3]}, k=-4)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (collinear(n=6, p=9), "only 6 rows for 10 columns"),
        (collinear(n=5, p=4), "only 5 rows for as many columns"),
        (collinear(p=2).eval("x3 = x1 + x2"), "'x1', 'x2', 'x3': linearly dependent"),
    ],
)
def test_a_design_without_least_squares_is_refused(data, cause):
    with pytest.raises(rm.RidgeError, match=cause):
        lrmest.rid("y ~ .", data, k=1)


def test_checkm_refuses_dependent_columns():
    with pytest.raises(rm.RidgeError, match="'x1', 'x3' are constant or linearly dependent"):
        lrmest.checkm("y ~ .", collinear(p=2).eval("x3 = 2 * x1"))


@quiet
def test_compare_shows_no_stars_for_tests_of_restrictions(cement):
    cases = {case["id"]: case for case in CASES}
    chosen = [cases["rid-nointercept-fit"], cases["rls-nointercept-two-fit"]]
    fits = [getattr(lrmest, c["function"])(c["formula"], cement, **c["args"]) for c in chosen]
    table = rm.compare(pickle.loads(pickle.dumps(fits)), stars=True)
    assert_allclose(table.params.T, [case["table"]["Estimate"] for case in chosen])
    assert_allclose(table.stats.loc["mse"], [case["mse"] for case in chosen])
    assert table.significance().isna().all().tolist() == [False, True]
    assert any("tests the restrictions" in note for note in table.notes)
