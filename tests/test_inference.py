"""Sandwich covariances, bias-aware intervals and dominance, at k > 0."""

import brute
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import collinear

import ridgemodels as rm
from ridgemodels.core import blocks

N = 70
RNG = np.random.default_rng(5)
W, FIRM, YEAR = RNG.uniform(0.3, 3, N), RNG.integers(9, size=N), RNG.integers(12, size=N)


def sandwich(full, cov_type, keywords):
    """Whatever k is, the residuals, leverages and rank are least squares'."""
    ols = np.linalg.solve(full.gram, full.z.T * full.w)
    h, edf = np.diag(full.z @ ols), len(ols)
    resid = full.resid - full.z @ ols @ full.resid

    def clustered(labels):
        count = len(set(labels))
        return (labels[:, None] == labels) * count / (count - 1) * (N - 1) / (N - edf)

    lags = np.abs(np.subtract.outer(np.arange(N), np.arange(N)))
    pattern = {
        "HC0": np.eye(N),
        "HC1": np.eye(N) * N / (N - edf),
        "HC2": np.diag(1 / (1 - h)),
        "HC3": np.diag(1 / (1 - h) ** 2),
        "HAC": np.maximum(1 - lags / 21, 0),
        "cluster": clustered(FIRM),
    }[cov_type]
    if np.ndim(keywords.get("groups")) == 2:
        pattern = pattern + clustered(YEAR) - clustered(100 * FIRM + YEAR)
    return full.linear @ (pattern * np.outer(resid, resid)) @ full.linear.T


@pytest.mark.parametrize(
    ("cov_type", "keywords"),
    [
        *((f"HC{at}", {}) for at in range(4)),
        ("HAC", {"maxlags": 20}),
        ("cluster", {"groups": FIRM}),
        ("cluster", {"groups": np.c_[FIRM, YEAR]}),
    ],
)
def test_sandwich(cov_type, keywords, monkeypatch):
    monkeypatch.setattr(blocks, "block_rows", lambda source: 16)
    data = collinear(N, 4)
    full = brute.ridge(*brute.split(data), 0.2, w=W, factors=[0, 1, 1, 1])
    model = rm.ridge("y ~ .", data, weights=W, penalty_factor={"x1": 0})
    res = model.fit(k=0.2, cov_type=cov_type, cov_kwds=keywords)
    assert_allclose(res.cov_params(), sandwich(full, cov_type, keywords), rtol=1e-8)
    assert "P>|z|" in res.summary().as_text()


def test_cluster_labels_follow_dropped_rows():
    data = collinear(N, 2).assign(firm=[f"firm {at}" for at in FIRM])
    data.loc[[0, 5], ["x1", "firm"]] = np.nan
    used = data.dropna()

    def errors(table, groups):
        fit = rm.ridge("y ~ x1 + x2", table).fit(
            k=0.1, cov_type="cluster", cov_kwds={"groups": groups}
        )
        return fit.bse

    expected = errors(used, used["firm"].to_numpy())
    for groups in ("firm", ["firm"], data["firm"], data["firm"][::-1], used["firm"], list(FIRM)):
        assert_allclose(errors(data, groups), expected)


@pytest.mark.parametrize(
    ("cov_type", "keywords", "message"),
    [
        ("cluster", {}, "needs groups"),
        ("cluster", {"groups": np.ones(13)}, "single cluster"),
        ("cluster", {"groups": [None, *range(12)]}, "missing"),
        ("cluster", {"groups": np.arange(12)}, "13 rows"),
        ("cluster", {"groups": "frim"}, "no column 'frim'"),
        ("cluster", {"groups": ["x1", "x2", "x3"]}, "one or two"),
        ("HAC", {}, "needs maxlags"),
        ("HAC", {"maxlags": -1}, "whole number"),
        ("HC1", {"groups": "x1"}, "takes none"),
    ],
)
def test_bad_covariance(cement, cov_type, keywords, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge("y ~ .", cement).fit(cov_type=cov_type, cov_kwds=keywords)


@pytest.mark.parametrize("shape", [(40, 4), (10, 14)])
@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1"])
def test_bias_aware_interval_solves_its_equation(shape, cov_type):
    data = collinear(*shape)
    full = brute.ridge(*brute.split(data), 0.3, factors=[0] + [1] * (shape[1] - 1))
    res = rm.ridge("y ~ .", data, penalty_factor={"x1": 0}).fit(k=0.3, cov_type=cov_type)
    bias_rows = (full.linear @ full.z - np.eye(shape[1] + 1))[:, 2:] / full.s[1:]
    shift = 7 * np.linalg.norm(bias_rows, axis=1) / res.bse
    ends = res.conf_int(0.1, bound=7)
    c = (ends[1] - res.params) / res.bse
    left = np.linalg.matrix_power(np.eye(shape[0]) - full.hat, 2)
    df = res.df_resid if shape[0] > shape[1] else np.trace(left) ** 2 / np.trace(left @ left)
    law = stats.t(df) if cov_type == "nonrobust" else stats.norm
    assert_allclose(law.cdf(c - shift) - law.cdf(-c - shift), 0.9, rtol=1e-9)
    assert_allclose(ends.mean(axis=1), res.params)
    assert_allclose(res.conf_int(bound=0), res.conf_int())


def test_bias_aware_interval_at_the_ends_of_k(cement):
    model = rm.ridge("y ~ .", cement)
    assert_allclose(model.fit(k=0).conf_int(bound=50), model.fit(k=0).conf_int())
    lengths = np.sqrt(cement.var() * 12)[:4]
    assert_allclose(model.fit(k=np.inf).conf_int(bound=50)[1][1:], 50 / lengths)
    with pytest.raises(rm.RidgeError, match="at least 0"):
        model.fit(k=1).conf_int(bound=-1)
    with pytest.raises(rm.RidgeError, match="between 0 and 1"):
        model.fit(k=1).conf_int(95)


@pytest.mark.parametrize("scaling", ["correlation", "none"])
def test_dominance_over_least_squares(longley, scaling):
    model = rm.ridge("employed ~ .", longley, scaling=scaling)
    form, ols, rng = model.canonical, model.fit(k=0), np.random.default_rng(0)
    verdicts = []
    for _ in range(200):
        k = form.sigma2 / form.coef**2 * 10 ** rng.uniform(-2.5, 1, 6)
        k = k[rng.random(6) < 0.7]
        terms = (form.coef**2 / (2 / k + 1 / form.eigenvalues)).dropna()
        res = model.fit(k=k)
        verdicts.append(res.dominates(ols))
        assert verdicts[-1] == (len(k) > 0 and terms.sum() <= form.sigma2)
        assert res.dominates(ols, "covariance") == (len(k) > 0)
        assert res.dominates(ols, "mse") == (res.mse < ols.mse)
        assert not ols.dominates(res) and not res.dominates(res)
    assert 40 < sum(verdicts) < 160


def test_dominance_needs_one_model(cement):
    res = rm.ridge("y ~ .", cement).fit(k=1e-4)
    assert res.dominates(rm.ridge("y ~ .", cement).fit(k=0))
    for k in (1e-5, 2e-4, 1.0):
        reversed_rows = rm.ridge("y ~ .", cement[::-1]).fit(k=k)
        assert res.dominates(reversed_rows) == res.dominates(res.model.fit(k=k))
        assert reversed_rows.dominates(res) == res.model.fit(k=k).dominates(res)
    moved = rm.ridge("y ~ .", cement.assign(y=cement["y"] + cement["x1"])).fit(k=0)
    for other in (rm.ridge("y ~ .", cement, scaling="sd").fit(k=0), moved, pd.Series()):
        with pytest.raises(rm.RidgeError, match="same rows"):
            res.dominates(other)
