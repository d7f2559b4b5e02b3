"""On awkward designs, no result depends on the order of rows or columns, or on rounding noise."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ridgemodels as rm
from ridgemodels import estimators

pytestmark = pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
seeds = st.integers(0, 10**6)


def balanced(rng):
    """Two crossed factors with equal cells, so that eigenvalues tie."""
    a, b, copies = rng.integers(3, 6), rng.integers(2, 5), rng.integers(2, 4)
    data = pd.DataFrame(np.indices((a, b, copies)).reshape(3, -1).T[:, :2], columns=["a", "b"])
    data["y"] = rng.normal(size=a)[data["a"]] * 3 + rng.normal(size=len(data))
    return data, [["C(a)", "C(b)"], ["onehot(a)", "onehot(b)"]][rng.integers(2)]


def numeric(rng, n, p):
    x = (rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) + 5) * 10 ** rng.uniform(-1, 1, p)
    data = pd.DataFrame(x).add_prefix("x")
    return data.assign(y=x[:, 0] / x[:, 0].std() * 2 + rng.normal(size=n)), list(data.columns)


def repeated(rng, n, p):
    data, terms = numeric(rng, n, p)
    return data.iloc[np.r_[:n, rng.integers(n, size=rng.integers(1, n))]], terms


def dependent(rng):
    data, terms = numeric(rng, 24, 4)
    return data.assign(copy=data["x0"], total=data["x1"] + data["x2"]), [*terms, "copy", "total"]


def orthogonal(rng):
    signs = np.indices((2,) * 4).reshape(4, -1).T
    data = pd.DataFrame(signs * rng.uniform(1, 9, 4)).add_prefix("x")
    return data.assign(y=signs @ [3, 0, 1, 2] + rng.normal(size=16)), list(data.columns)


DESIGNS = {
    "balanced": balanced,
    "orthogonal": orthogonal,
    "dependent": dependent,
    "repeated rows": lambda rng: repeated(rng, 20, 5),
    "wide with repeated rows": lambda rng: repeated(rng, 12, int(rng.integers(11, 30))),
}
REQUESTS = [
    {"k": 0},
    {"k": "reml", "cov_type": "HC3"},
    {"k": 0.3, "cov_type": "posterior"},
    {"estimator": estimators.Liu(0.5), "cov_type": "HC1"},
]


def check_order(design, seed, scaling):
    rng = np.random.default_rng(seed)
    data, terms = DESIGNS[design](rng)
    data = data.reset_index(drop=True)
    first = rm.ridge("y ~ " + " + ".join(terms), data, scaling=scaling)
    shuffled = data.iloc[rng.permutation(len(data))]
    second = rm.ridge("y ~ " + " + ".join(terms[::-1]), shuffled, scaling=scaling)
    a, b = (model.k_table().drop(columns="source") for model in (first, second))
    assert_allclose(b, a, rtol=1e-5, atol=1e-10)
    by_component = [{"k": k} for k in a.index.intersection(["generalized", "generalized_iterated"])]
    for request in REQUESTS + by_component:
        a, b = first.fit(**request), second.fit(**request)
        assert_allclose(b.tidy().loc[a.params.index], a.tidy(), 1e-5, 1e-9, err_msg=str(request))


@pytest.mark.parametrize("design", DESIGNS)
@settings(max_examples=2)
@given(seed=seeds, scaling=st.sampled_from(["correlation", "none"]))
def test_no_fit_rule_or_test_depends_on_the_order_of_rows_or_columns(design, seed, scaling):
    check_order(design, seed, scaling)


def firms(rng):
    n, unit, far = 48, 10 ** rng.uniform(-6, 6), 10 ** rng.uniform(0, 5)
    data = pd.DataFrame({"firm": rng.permutation(n) % 6, "w": rng.uniform(0.2, 3, n)})
    data["x"], data["z"] = rng.normal(size=(2, n))
    data["fixed"] = (rng.normal(size=6)[data["firm"]] + far) * unit
    data["mix"] = (data["z"] / 3 + far) * unit
    data["one"] = (data["x"] ** 2 + unit) / 3 * 3 / (data["x"] ** 2 + unit) * far + (
        far * 2.3e-16
    ) * (data["z"] > 0)
    data["never"], data["seldom"] = (data["firm"] == 0) * unit, (data["firm"] == 1) * 1.0
    return data.assign(y=data["x"] + data["z"] + data["firm"] + rng.normal(size=n))


# The formula less the column, the column, and what is not penalized.
INERT = {
    "beside dummies": ("y ~ x + z + C(firm) {}", "fixed", {"C(firm)": 0}),
    "absorbed": ("y ~ x + z {} | firm", "fixed", {}),
    "a copy of an unpenalized column": ("y ~ x + z {}", "mix", {"z": 0}),
    "constant by rounding": ("y ~ x + z {}", "one", {}),
    "an empty cell": ("y ~ x + z {}", "never:seldom", {}),
}


def check_inert(kind, seed, scaling, weights):
    formula, column, factors = INERT[kind]
    data = firms(np.random.default_rng(seed))
    options = {"penalty_factor": factors, "scaling": scaling, "weights": weights}
    without = rm.ridge(formula.format(""), data, **options)
    with pytest.warns(rm.RidgeWarning, match=f"'{column}'"):
        model = rm.ridge(formula.format(f"+ {column}"), data, **options)
    for request in [*REQUESTS, {"k": "hkb", "cluster": np.arange(48) % 12}]:
        found, expected = model.fit(**request).tidy(), without.fit(**request).tidy()
        assert found.loc[column, "estimate"] == 0
        assert found.loc[column, ["statistic", "p_value"]].isna().all()
        if request.get("cov_type") == "posterior":  # whose error is the prior's spread
            continue
        assert found.loc[column, "std_error"] == 0
        assert_allclose(found.drop(column), expected, rtol=1e-6, atol=1e-12, err_msg=str(request))


@pytest.mark.parametrize("kind", INERT)
@settings(max_examples=2)
@given(
    seed=seeds,
    scaling=st.sampled_from(["correlation", "none"]),
    weights=st.sampled_from([None, "w"]),
)
def test_a_column_that_says_nothing_has_no_test_and_changes_nothing(kind, seed, scaling, weights):
    check_inert(kind, seed, scaling, weights)


def check_repeated_column(seed, n):
    rng = np.random.default_rng(seed)
    data, _ = numeric(rng, n, 9)
    model = rm.ridge("y ~ .", data.assign(copy=data["x0"]))
    for request in ({"k": 0.01}, {"k": "reml", "cov_type": "HC1"}):
        res = model.fit(**request)
        assert np.isnan(res.t_test("x0 = copy").tvalue)
        assert res.tvalues["copy"] == pytest.approx(res.tvalues["x0"], nan_ok=True)


@settings(max_examples=4)
@given(seeds, st.sampled_from([8, 30]))
def test_a_repeated_column_has_no_test_against_its_copy(seed, n):
    check_repeated_column(seed, n)
