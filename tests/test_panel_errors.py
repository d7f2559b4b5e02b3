"""Every covariance at k > 0, against n × n matrices: with effects, on wide data and on Dask."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import REFERENCES

import ridgemodels as rm
from ridgemodels.core import blocks, parallel

# With gaps in most firms, and with no row at all for 2005.
PANEL = pd.read_csv(REFERENCES / "panel_errors.csv").query("firm < 20 and year != 2005")
KINDS = {
    **{f"HC{at}": {"cov_type": f"HC{at}"} for at in range(4)},
    "firm": {"cluster": "firm"},
    "state": {"cluster": "state"},
    "two ways": {"cluster": ["firm", "year"]},
    "CR3": {"cov_type": "CR3", "cluster": "firm"},
    "HAC": {"cov_type": "HAC", "cov_kwds": {"maxlags": 2}},
    "DK": {"cov_type": "DK", "cov_kwds": {"maxlags": 2}},
}
IN_MEMORY_ONLY = ("HAC", "DK")


def onto(columns):
    return columns @ np.linalg.pinv(columns, 1e-10)


def same(labels):
    return np.equal.outer(*[np.asarray(labels)] * 2)


def is_nested(data, effect, way):
    return data.groupby(effect)[way].nunique().max() == 1


class Dense:
    """The slopes as a linear map of √w y, with the effects' dummies written out."""

    def __init__(self, data, columns, effects):
        self.data, self.effects, root = data, effects, np.sqrt(data[["w"]].to_numpy())
        self.dummies = {name: root * pd.get_dummies(data[name]).to_numpy() for name in effects}
        self.free = onto(np.hstack([root, *self.dummies.values()]))
        x = root * data[columns].to_numpy()
        self.x, self.y = x - self.free @ x, root[:, 0] * data.y.to_numpy()
        self.hat = self.free + onto(self.x)

    def linear(self, k):
        gram = self.x.T @ self.x
        return np.linalg.solve(gram + k * np.diag(np.diag(gram)), self.x.T)

    def pattern(self, kind):
        """Which products of residuals count, and by how much, before any small-sample factor."""
        data, apart = self.data, np.abs(np.subtract.outer(*[self.data.year.to_numpy()] * 2))
        if kind.startswith("HC"):
            return np.eye(len(data))
        if kind in ("HAC", "DK"):
            return np.maximum(1 - apart / 3, 0) * (same(data.firm) | (kind == "DK"))
        ways = np.atleast_1d(KINDS[kind]["cluster"])
        return np.any([same(data[way]) for way in ways], axis=0)

    def noise(self, kind):
        n, errors, pattern = len(self.y), self.y - self.hat @ self.y, self.pattern(kind)
        if kind == "HC1":
            pattern = pattern * n / (n - np.trace(self.hat))
        elif kind in ("HC2", "HC3"):
            errors /= (1 - np.diag(self.hat)) ** (0.5 if kind == "HC2" else 1)
        elif kind == "CR3":
            hat = self.hat - (onto(self.dummies["firm"]) if "firm" in self.effects else 0)
            errors = np.linalg.solve(np.eye(n) - hat * pattern, errors)
        elif "cluster" in KINDS[kind]:
            pattern = self._corrected(np.atleast_1d(KINDS[kind]["cluster"]), pattern)
        return pattern * np.outer(errors, errors)

    def _corrected(self, ways, pattern):
        data, n, used = self.data, len(self.y), self.x.shape[1] + 1
        for effect in self.effects:
            if not any(is_nested(data, effect, way) for way in ways):
                used += data[effect].nunique() - 1
        factors = [data[way].nunique() / (data[way].nunique() - 1) for way in ways]
        if self.effects or len(ways) == 1:
            return pattern * max(factors) * (n - 1) / (n - used)
        # statsmodels' rule: each part by its own count. A firm and a year make one row.
        parts = sum(factor * same(data[way]) for factor, way in zip(factors, ways, strict=True))
        return (parts - np.eye(n) * n / (n - 1)) * (n - 1) / (n - used)

    def from_pilot(self, k):
        """A fit's residuals, each over the root of its diagonal entry of (I − H)²."""
        left = np.eye(len(self.y)) - self.free - self.x @ self.linear(k)
        return left @ self.y / np.sqrt(np.diag(left @ left))


def model_of(data, columns=("x", "z"), effects=(), **options):
    formula = f"y ~ {' + '.join(columns)}" + (f" | {' + '.join(effects)}" if effects else "")
    keys = {"unit": "firm", "time": "year"} if isinstance(data, pd.DataFrame) else {}
    return rm.ridge(formula, data, weights="w", **keys, **options)


def slopes_of(res):
    return res.cov_params().drop(index="Intercept", columns="Intercept", errors="ignore")


def widened(data, count):
    extra = np.random.default_rng(0).normal(size=(len(data), count))
    extra = pd.DataFrame(extra, data.index).add_prefix("u")
    return data.join(extra), ["x", "z", *extra]


@pytest.mark.parametrize("effects", [[], ["firm"], ["year"], ["firm", "year", "sector"]], ids=str)
def test_tall_data_in_any_order(effects, monkeypatch):
    monkeypatch.setattr(blocks, "block_rows", lambda source: 50)
    dense = Dense(PANEL, ["x", "z"], effects)
    for data in (PANEL, PANEL.sample(frac=1, random_state=1)):
        model = model_of(data, effects=effects)
        for kind, how in KINDS.items():
            expected = dense.linear(0.4) @ dense.noise(kind) @ dense.linear(0.4).T
            assert_allclose(slopes_of(model.fit(0.4, **how)), expected, rtol=1e-8, err_msg=kind)


@pytest.mark.parametrize("kind", KINDS)
def test_wide_data_takes_the_pilots_residuals_with_no_factor(kind):
    data, columns = widened(PANEL.query("firm % 2 == 0 and year < 2007"), 60)
    data["y"] += 3 * data[columns[2:12]].sum(axis=1)
    dense, model = Dense(data, columns, []), model_of(data, columns)
    errors = dense.from_pilot(model.fit("reml").k)
    expected = (
        dense.linear(2) @ (dense.pattern(kind) * np.outer(errors, errors)) @ dense.linear(2).T
    )
    res = model.fit(2, **KINDS[kind])
    assert_allclose(slopes_of(res), expected, rtol=1e-6, atol=1e-12)
    if kind == "HC1":
        assert "pilot fit at the reml k" in " ".join(res.summary().notes)


@pytest.mark.parametrize("effects", [[], ["firm", "year"]], ids=str)
def test_a_row_of_leverage_1_takes_the_pilots_residual(effects):
    data, columns = PANEL.assign(event=np.arange(len(PANEL)) == 7).astype(float), ["x", "event"]
    dense, model = Dense(data, columns, effects), model_of(data, columns, effects)
    gap = np.where(data.event, 1, 1 - np.diag(dense.hat))
    errors = (dense.y - dense.hat @ dense.y) / gap
    errors[7] = dense.from_pilot(model.fit("reml").k)[7]
    res = model.fit(0.4, cov_type="HC3")
    assert_allclose(slopes_of(res), dense.linear(0.4) * errors**2 @ dense.linear(0.4).T, rtol=1e-7)
    assert "For 1 row of leverage 1" in " ".join(res.summary().notes)


@pytest.mark.parametrize(
    ("kind", "k", "factor"),
    [("HC0", 0, 1), ("HC3", 0, 1), ("CR3", 0, 1), ("DK", 0, 1), ("HC2", 0.4, 0), ("firm", 0.4, 0)],
)
def test_a_row_with_no_pilot_residual_voids_only_its_own_coefficient(kind, k, factor):
    data = PANEL.assign(event=1.0 * (np.arange(len(PANEL)) == 7))
    model = model_of(data, ["x", "z", "event"], ["firm"], penalty_factor={"event": factor})
    res = model.fit(k, **KINDS[kind])
    with pytest.warns(rm.RidgeWarning, match="'event' is NaN.*leverage 1"):
        assert list(res.bse.isna()) == [False, False, True]
    assert "leave out 1 row of leverage 1" in " ".join(res.summary().notes)
    if k == 0:
        without = model_of(data.query("event == 0"), effects=["firm"]).fit(0, **KINDS[kind])
        assert_allclose(res.bse[:2], without.bse, rtol=1e-8)


@pytest.mark.parametrize(
    ("effects", "extra", "kinds"),
    [
        ([], 0, ["HC1", "two ways"]),
        (["firm", "year"], 0, ["HC2", "state", "CR3"]),
        ([], 150, ["firm"]),
    ],
    ids=["plain", "effects", "wide"],
)
def test_dask_with_clusters_across_partitions(effects, extra, kinds):
    data, columns = widened(PANEL.sample(frac=1, random_state=2).reset_index(drop=True), extra)
    data["state"] = "state " + data.state.astype(str)
    if not extra:
        data["event"], columns = 1.0 * (data.index == 7), [*columns, "event"]
    lazy = model_of(dd.from_pandas(data, npartitions=2), columns, effects)
    model = model_of(data, columns, effects)
    for kind in kinds:
        found, expected = (slopes_of(each.fit(0.4, **KINDS[kind])) for each in (lazy, model))
        assert_allclose(found, expected, rtol=1e-6, atol=1e-12, err_msg=kind)


@pytest.mark.parametrize("kind", IN_MEMORY_ONLY)
def test_dask_refuses_by_name(kind):
    with pytest.raises(rm.RidgeError, match=r"(HAC|Driscoll-Kraay) is not supported on Dask"):
        model_of(dd.from_pandas(PANEL, npartitions=2)).fit(**KINDS[kind])


def test_every_covariance_is_saved():
    model = model_of(PANEL, effects=["firm"])
    for how in (*KINDS.values(), {"cov_type": "posterior"}, {"cluster": PANEL.state.to_numpy()}):
        res = model.fit(0.4, **how)
        again = pickle.loads(pickle.dumps(res))
        assert_allclose(again.cov_params(), res.cov_params(), rtol=1e-12)
        assert again.summary().as_text() == res.summary().as_text()


@settings(max_examples=6)
@given(seed=st.integers(0, 999), kind=st.sampled_from(list(KINDS)), k=st.sampled_from([0, 0.3]))
def test_units_and_the_order_of_rows_and_columns_change_no_test(seed, kind, k):
    rng = np.random.default_rng(seed)
    data = PANEL.assign(y=rng.normal(size=len(PANEL)))
    moved = data.sample(frac=1, random_state=seed)
    moved = moved.assign(x=1e6 * moved.x + 1e8, y=1e-9 * moved.y, w=1e5 * moved.w, firm=-moved.firm)
    first = model_of(data, ["x", "z"], ["firm"]).fit(k, **KINDS[kind])
    second = model_of(moved, ["z", "x"], ["firm"]).fit(k, **KINDS[kind])
    assert_allclose(second.pvalues[::-1], first.pvalues, rtol=1e-7)
    assert_allclose(second.fvalue, first.fvalue, rtol=1e-7)


def test_cluster_is_short_for_three_options():
    model = model_of(PANEL)
    short = model.fit(0.1, cluster="firm")
    long = model.fit(0.1, cov_type="cluster", cov_kwds={"groups": "firm"}, use_t=True)
    assert short.summary().as_text() == long.summary().as_text()
    assert not model.fit(cluster="firm", use_t=False).use_t
    indexed = rm.ridge("y ~ x + z", PANEL.set_index(["firm", "year"]), weights="w")
    assert_allclose(indexed.fit(0.1, cluster="firm").bse, short.bse)


def test_long_identifiers_in_two_clusterings_keep_their_digits():
    model, columns = model_of(PANEL), {"a": 2**60 + PANEL.firm.to_numpy(), "b": PANEL.year / 2}
    expected = model.fit(0.1, cluster=["firm", "year"]).bse
    rows = list(zip(*(column.tolist() for column in columns.values()), strict=True))
    for groups in (rows, pa.table(columns), pd.DataFrame(columns)):
        assert_allclose(model.fit(0.1, cluster=groups).bse, expected)


def test_ranges_of_rows_add_up(monkeypatch):
    model, kinds = model_of(PANEL, effects=["firm"]), ("HC3", "state", "DK")
    expected = [model.fit(0.4, **KINDS[kind]).bse for kind in kinds]
    for module in (blocks, parallel):
        monkeypatch.setattr(module, "block_rows", lambda source: 4)
    assert_allclose([model.fit(0.4, **KINDS[kind]).bse for kind in kinds], expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"cov_type": "robust"}, "cov_type='HC1' here"),
        ({"cov_type": "HC1", "cluster": "firm"}, "only one of them"),
        ({"cluster": "firm", "cov_kwds": {"groups": "year"}}, "clusters once"),
        ({"cov_type": "CR3", "cluster": ["firm", "year"]}, "one clustering"),
        ({"cov_type": "DK"}, "needs the period of each row"),
        ({"cluster": True}, "Name the clusters"),
        ({"cluster": "firm + year"}, r"\['firm', 'year'\]"),
    ],
)
def test_bad_requests(how, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ x", PANEL).fit(**how)


@pytest.mark.filterwarnings("ignore:A level of")
@pytest.mark.parametrize("kind", ["HC1", "HC3", "firm", "HAC"])
def test_a_robust_prediction_has_its_effects_variance_too(kind):
    effects = ["year", "sector"] if kind == "firm" else ["firm", "year"]
    dense = Dense(PANEL, ["x", "z"], effects)
    fitted = (dense.free + dense.x @ dense.linear(0.4)) / np.sqrt(PANEL[["w"]].to_numpy())
    expected = np.sqrt(np.diag(fitted @ dense.noise(kind) @ fitted.T))
    res = model_of(PANEL, effects=effects).fit(0.4, **KINDS[kind])
    assert_allclose(res.get_prediction().se_mean, expected, rtol=1e-8)
    assert_allclose(res.get_prediction(PANEL[::-9]).se_mean, expected[::-9], rtol=1e-8)


def test_effects_whose_robust_variance_is_unknown_or_rough():
    model = model_of(PANEL, effects=["firm", "year"])
    for kind, effect in {"state": "firm", "DK": "year"}.items():
        with pytest.raises(rm.RidgeError, match=f"that of '{effect}' cannot be estimated"):
            model.fit(0.4, **KINDS[kind]).get_prediction()
    with pytest.warns(rm.RidgeWarning, match="A level of 'firm' has only"):
        model.fit(0.4, cov_type="HC1").get_prediction()
