"""The scikit-learn estimator, against scikit-learn's own checks and its Ridge."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, PolynomialFeatures, StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import ridgemodels as rm
from ridgemodels.sklearn import RidgeRegressor


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.normal(size=60), "b": rng.uniform(1, 5, 60)})
    table["g"] = np.tile(list("pqr"), 20)
    table["wage"] = np.exp(0.3 * table.a + 0.2 * table.b + rng.normal(size=60) / 4)
    return table.set_axis(rng.integers(20, size=60))  # labels that repeat, out of order


def by_hand(table):
    return np.c_[table.a, np.log(table.b), table.g == "q", table.g == "r"]


@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_checks_pass():
    outcomes = check_estimator(RidgeRegressor(), on_fail=None)
    assert len(outcomes) > 40
    assert [each["check_name"] for each in outcomes if each["status"] == "failed"] == []


@pytest.mark.parametrize("intercept", [True, False])
def test_unscaled_it_is_scikit_learns_ridge(table, intercept):
    x, weights = table[["a", "b"]], table.b.to_numpy()
    ours = RidgeRegressor(k=3.0, scaling="none", fit_intercept=intercept)
    theirs = Ridge(3.0, fit_intercept=intercept).fit(x, table.wage, weights)
    ours.fit(x, table.wage, weights)
    assert_allclose([*ours.coef_, ours.intercept_], [*theirs.coef_, theirs.intercept_], atol=1e-12)
    assert list(ours.results_.params.index[-2:]) == ["a", "b"]


@pytest.mark.parametrize("left", ["", "~", "wage ~", "`the wage` ~"])
def test_a_formula_scores_as_its_columns_do(table, left):
    ours = RidgeRegressor(f"{left} a + log(b) + g", k=2.0, scaling="none")
    scores = cross_val_score(ours, table.drop(columns="wage"), table.wage, error_score="raise")
    assert_allclose(scores, cross_val_score(Ridge(2.0), by_hand(table), table.wage))


def test_the_response_can_come_from_the_table(table):
    ours = RidgeRegressor("log(wage) ~ a + log(b) + g", k=2.0, scaling="none")
    expected = Ridge(2.0).fit(by_hand(table), np.log(table.wage)).predict(by_hand(table))
    assert_allclose(ours.fit(table).predict(table.drop(columns="wage")), expected)
    ours = pickle.loads(pickle.dumps(ours.fit(table, np.log(table.wage))))
    assert_allclose(ours.predict(table), expected)
    with pytest.raises(rm.RidgeError, match="y differs from the formula's response, 'log"):
        ours.fit(table, table.wage)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("name", [None, "const", "Intercept"])
@pytest.mark.parametrize("at", [0, 1, 2])
def test_a_column_of_ones_keeps_its_place(table, intercept, name, at):
    x = table[["a", "b"]].copy()
    x.insert(at, name, 1.0)
    x = x.to_numpy() if name is None else x
    ours = RidgeRegressor(k=3.0, scaling="none", fit_intercept=intercept).fit(x, table.wage)
    theirs = Ridge(3.0, fit_intercept=intercept).fit(x, table.wage)
    assert_allclose([*ours.coef_, ours.intercept_], [*theirs.coef_, theirs.intercept_], atol=1e-12)
    assert_allclose(ours.predict(x), theirs.predict(x))


def test_it_follows_polynomial_features(table):
    ours, theirs = (
        cross_val_score(make_pipeline(PolynomialFeatures(), last), table[["a", "b"]], table.wage)
        for last in (RidgeRegressor(k=3.0, scaling="none"), Ridge(3.0))
    )
    assert_allclose(ours, theirs)


@pytest.mark.parametrize("ones", [False, True])
@pytest.mark.parametrize("named", [False, True])
def test_a_column_that_is_constant_in_the_rows_fitted_gets_no_slope(table, named, ones):
    weights = np.arange(60) > 0
    x = pd.DataFrame({"x1": ~weights, "x2": table.a, "x3": 3.0, "x4": table.b}, dtype=float)
    x = x.assign(const=1.0)[["const", *x]] if ones else x
    ours = RidgeRegressor(k=0.5, penalty_factor={"x4": 4})
    ours.fit(x if named else x.to_numpy(), table.wage, weights)
    used = table.iloc[1:]
    divisors = used[["a", "b"]].std(ddof=0) * np.sqrt(59) * [1, 2]
    theirs = Ridge(0.5).fit(used[["a", "b"]] / divisors, used.wage)
    a, b = theirs.coef_ / divisors
    assert_allclose([*ours.coef_, ours.intercept_], [0] * ones + [0, a, 0, b, theirs.intercept_])
    with pytest.raises(rm.RidgeError, match="Cannot scale 'x3'"):
        RidgeRegressor(prior={"x3": 1}).fit(x, table.wage)


def test_it_follows_an_encoder_whose_output_is_sparse(table):
    ours, theirs = (
        cross_val_score(make_pipeline(encoder, last), table[["g"]], table.wage)
        for encoder, last in [
            (OneHotEncoder(), RidgeRegressor(k=3.0, scaling="none")),
            (OneHotEncoder(sparse_output=False), Ridge(3.0)),
        ]
    )
    assert_allclose(ours, theirs)


@pytest.mark.parametrize("left", ["", "wage ~"])
def test_a_tilde_within_a_term_does_not_split_the_formula(table, left):
    columns = table.rename(columns={"a": "a~"}).to_dict("list")
    ours = RidgeRegressor(f"{left} `a~` + I(~(b > 3))", k=2.0, scaling="none")
    theirs = Ridge(2.0).fit(np.c_[table.a, table.b <= 3], table.wage)
    assert_allclose(ours.fit(columns, table.wage).coef_, theirs.coef_)


def test_a_robust_fit_may_reject_rows(table):
    y = np.r_[100.0, table.wage[1:]]
    ours = RidgeRegressor("a + b", k=2.0, scaling="none", robust="bisquare").fit(table, y)
    weights = np.asarray(ours.results_.model.robust_weights)
    assert weights[0] == 0
    assert_allclose(ours.coef_, Ridge(2.0).fit(table[["a", "b"]], y, weights).coef_)


def test_it_works_inside_other_estimators(table):
    x, grid = table[["a", "b"]], [0.1, 10.0, 1000.0]

    def search(last, name):
        inner = TransformedTargetRegressor(last, func=np.log, inverse_func=np.exp)
        options = {f"transformedtargetregressor__regressor__{name}": grid}
        found = GridSearchCV(make_pipeline(StandardScaler(), inner), options, cv=KFold(3))
        return found.fit(x, table.wage).cv_results_["mean_test_score"]

    assert_allclose(search(RidgeRegressor(scaling="none"), "k"), search(Ridge(), "alpha"))


@pytest.mark.parametrize(
    ("options", "y", "message"),
    [
        ({"formula": "pay ~ a"}, None, "'pay' is not a column of X"),
        ({"formula": "a + b"}, [1.0, 2.0], "y has 2 values for 60 rows"),
        ({"formula": "wage ~ a", "fit_intercept": False}, None, "Write '- 1'"),
        ({"smooth": {"a": 2}}, None, "smooth names a term"),
    ],
)
def test_bad_input_is_named(table, options, y, message):
    with pytest.raises(rm.RidgeError, match=message):
        RidgeRegressor(**options).fit(table, y)
