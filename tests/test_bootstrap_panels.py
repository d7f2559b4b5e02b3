"""The bootstrap with effects and structured penalties, against explicit refits of its draws."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ridgemodels as rm
from ridgemodels.core.resampling import poisson_counts
from ridgemodels.resampling import crossed, partitioned

pytestmark = pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
FIRMS, YEARS, REPS, SEED = 9, 6, 2, 5


def panel():
    """Unbalanced and weighted. Firms first appear in the order of their numbers."""
    rng = np.random.default_rng(0)
    year, firm = np.divmod(np.arange(FIRMS * YEARS), FIRMS)
    x = rng.normal(size=(len(firm), 4)) + rng.normal(size=(len(firm), 1)) + firm[:, None] / 4
    data = pd.DataFrame(x, columns=list("abcd")).assign(firm=firm, year=year, half=year // 3)
    data["w"], data["g"] = rng.uniform(0.5, 2, len(firm)), np.array(list("pq"))[(firm + year) % 2]
    data["y"] = x @ [0.5, 0.3, 0.2, 0] + np.sin(firm) + year / 3 + rng.normal(size=len(firm))
    return data.drop([11, 25, 30, 47]).reset_index(drop=True)


DATA = panel()
N = len(DATA)
MATRIX = pd.DataFrame([[2.0, -1], [-1, 3]], list("ab"), list("ab"))
FREE = {"penalty_factor": {"C(firm)": 0}}
MODELS = {
    "one effect": ("y ~ a + b + c | firm", {}),
    "two effects": ("y ~ a + b + c | firm + year", {"scaling": "sd", "prior": {"a": 1}}),
    "nested effects": ("y ~ a + b + c | firm^half", {"penalty_factor": {"a": 0}}),
    "matrix": ("y ~ a + b + c", {"penalty_matrix": MATRIX}),
    "singular matrix": ("y ~ a + b + c | firm", {"penalty_matrix": MATRIX * 0 + 1}),
    "smooth": ("y ~ a + poly(b, 4, raw=TRUE)", {"smooth": {"poly(b, 4, raw=TRUE)": 2}}),
    "onehot": ("y ~ a + b + onehot(g)", {}),
}
CASES = [
    ("one effect", 0.2),
    ("two effects", 0.2),
    ("two effects", "hkb"),
    ("nested effects", "hkb"),
    ("singular matrix", "hkb"),
    ("smooth", 0.2),
    ("onehot", 0.2),
]


def fit(name, k, data=DATA, **more):
    formula, options = MODELS[name]
    return rm.ridge(formula, data, weights="w", **options, **more).fit(k=k)


def stacked(column, drawn):
    """The rows of each drawn firm or year, with a new label for every copy."""
    parts = (DATA[DATA[column] == one].assign(**{column: at}) for at, one in enumerate(drawn))
    return pd.concat(parts, ignore_index=True)


def assert_refits(name, k, tables, model=None, **scheme):
    boot = fit(name, k, **model or {}).bootstrap(REPS, seed=SEED, reselect=k == "hkb", **scheme)
    for at, table in enumerate(tables):
        again = fit(name, k, table)
        found = [*boot.params.iloc[at], boot.gof[at], boot.k[at]]
        assert_allclose(found, [*again.params, again.gof, again.k], rtol=1e-7, atol=1e-10)


@pytest.fixture
def rng():
    return np.random.default_rng(SEED)


@pytest.mark.parametrize(("name", "k"), CASES)
class TestSchemes:
    def test_pairs(self, name, k, rng):
        assert_refits(name, k, (DATA.iloc[rows] for rows in rng.integers(N, size=(REPS, N))))

    def test_clusters(self, name, k, rng):
        tables = (stacked("firm", firms) for firms in rng.integers(FIRMS, size=(REPS, FIRMS)))
        assert_refits(name, k, tables, groups="firm")

    def test_blocks_of_periods(self, name, k, rng):
        starts = rng.integers(YEARS - 1, size=(REPS, 3))
        tables = (stacked("year", (some[:, None] + [0, 1]).ravel()) for some in starts)
        assert_refits(name, k, tables, {"unit": "firm", "time": "year"}, method="block")

    @pytest.mark.parametrize("method", ["residual", "wild", "wild by firm"])
    def test_errors(self, name, k, rng, method):
        ols, root = fit(name, 0, singletons="keep"), np.sqrt(DATA["w"])
        errors, rows = (ols.resid * root).to_numpy(), N
        scheme = {"method": method}
        if method == "residual":
            drawn = (errors - errors.mean())[rng.integers(N, size=(REPS, N))]
        elif method == "wild":
            drawn = errors * np.sign(rng.random((REPS, N)) - 0.5)
        else:
            scheme = {"method": "wild", "groups": "firm"}
            drawn = errors * np.sign(rng.random((REPS, FIRMS)) - 0.5)[:, DATA["firm"]]
            if "|" in MODELS[name][0]:  # effects within the clusters call for no stretch
                rows -= (2 * FIRMS if name == "nested effects" else FIRMS) - 1
        drawn *= np.sqrt(rows / ols.df_resid)
        tables = (DATA.assign(y=ols.fittedvalues + row / root) for row in drawn)
        assert_refits(name, k, tables, **scheme)


@pytest.mark.parametrize("name", ["two effects", "matrix"])
def test_bca_absorbs_anew_without_each_cluster(name):
    boot = fit(name, 0.2).bootstrap(30, groups="firm", seed=SEED)
    left = np.array([fit(name, 0.2, DATA[DATA["firm"] != at]).params["b"] for at in range(FIRMS)])
    pull, values = left.mean() - left, boot.params["b"]
    bias = stats.norm.ppf(np.mean(values < boot.results.params["b"]))
    z = bias + stats.norm.ppf([0.1, 0.9])
    levels = stats.norm.cdf(bias + z / (1 - z * np.sum(pull**3) / (6 * np.sum(pull**2) ** 1.5)))
    assert_allclose(boot.conf_int(0.2, "bca").loc["b"], np.quantile(values, levels))


@pytest.mark.parametrize(
    ("term", "options", "k", "scaling"),
    [
        ("C(firm)", FREE, "hkb", "sd"),
        ("onehot(firm)", {}, 0.2, "correlation"),
        ("onehot(firm)", {}, 0.2, "none"),
    ],
)
def test_a_cluster_drawn_twice_has_two_dummies(term, options, k, scaling, rng):
    def fitted(data):
        return rm.ridge(f"y ~ a + b + {term}", data, weights="w", scaling=scaling, **options).fit(k)

    boot = fitted(DATA).bootstrap(REPS, groups="firm", seed=SEED, reselect=k == "hkb")
    for at, firms in enumerate(rng.integers(FIRMS, size=(REPS, FIRMS))):
        again = fitted(stacked("firm", firms))
        assert_allclose(boot.params.iloc[at][["a", "b"]], again.params[["a", "b"]], rtol=1e-7)


@pytest.mark.parametrize(("name", "k"), [("two effects", "hkb"), ("nested effects", "hkb")])
def test_dask_weighs_whole_clusters(name, k, rng):
    boot = fit(name, k, dd.from_pandas(DATA, 2)).bootstrap(
        REPS, groups="firm", seed=SEED, reselect=k == "hkb"
    )
    keys = partitioned._hash(pd.Series(range(FIRMS)))
    for at, counts in enumerate(poisson_counts(keys, int(rng.integers(1 << 63)), np.arange(REPS))):
        again = fit(name, k, stacked("firm", np.repeat(range(FIRMS), counts)))
        found = [*boot.params.iloc[at], boot.gof[at]]
        assert_allclose(found, [*again.params, again.gof], rtol=1e-6, atol=1e-9)


def test_dask_refuses_many_levels_across_what_it_draws(monkeypatch):
    monkeypatch.setattr(crossed, "MOST_LEVELS", FIRMS - 1)
    res = fit("two effects", 0.2, dd.from_pandas(DATA, 2))
    with pytest.raises(rm.RidgeError, match="hold the levels of 'firm' whole"):
        res.bootstrap(REPS)


def test_dask_absorbs_anew_from_rows(rng):
    boot = fit("one effect", 0.2, dd.from_pandas(DATA, 1)).bootstrap(REPS, seed=SEED)
    keys = np.arange(N, dtype=np.uint64)
    for at, counts in enumerate(poisson_counts(keys, int(rng.integers(1 << 63)), np.arange(REPS))):
        again = fit("one effect", 0.2, DATA.iloc[np.repeat(range(N), counts)])
        assert_allclose([*boot.params.iloc[at], boot.gof[at]], [*again.params, again.gof])


@pytest.mark.parametrize("name", ["one effect", "smooth"])
def test_reselect_repeats_the_folds_with_copies_in_one(name, rng):
    """With as many folds as years, each year is one, however they are dealt."""
    res = fit(name, rm.folds.kfold(YEARS, groups="year"))
    boot = res.bootstrap(REPS, reselect=True, seed=SEED)
    assert boot.k.nunique() > 1
    for at, rows in enumerate(rng.integers(N, size=(REPS, N))):
        model = fit(name, 0.2, DATA.iloc[rows], singletons="keep").model
        again = model.fit(k=model.cross_validate("year").k_min)
        assert_allclose([*boot.params.iloc[at], boot.k[at]], [*again.params, again.k], rtol=1e-6)


def test_reselect_repeats_rolling_origins_on_a_redrawn_response(rng):
    scheme, keys = rm.folds.rolling(start=3), {"unit": "firm", "time": "year"}
    boot = fit("matrix", scheme, **keys).bootstrap(REPS, method="wild", reselect=True, seed=SEED)
    ols = fit("matrix", 0)
    for at, signs in enumerate(np.sign(rng.random((REPS, N)) - 0.5)):
        y = ols.fittedvalues + signs * ols.resid * np.sqrt(N / ols.df_resid)
        again = fit("matrix", scheme, DATA.assign(y=y), **keys)
        assert_allclose([*boot.params.iloc[at], boot.k[at]], [*again.params, again.k], rtol=1e-6)


def test_reselected_robust_weights_draw_the_fits_clusters_with_their_rejected_rows():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(48, 2)), columns=["x", "y"]).assign(g=np.arange(48) % 8)
    data.loc[0, "y"] = 100
    res = rm.ridge("y ~ x", data, robust="bisquare").fit(k=0.1, cluster="g")
    assert res.nobs == 47
    own, named = (res.bootstrap(4, groups=g, reselect=True, seed=1) for g in (None, "g"))
    assert own.params.equals(named.params)
    assert "too small" not in own.summary().as_text()
