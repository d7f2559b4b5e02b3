"""Invariants that hold for any data."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm
from ridgemodels.core import moments
from ridgemodels.core.blocks import DenseSource

tables = st.builds(collinear, st.integers(15, 60), st.integers(1, 8), st.integers(0, 10**6))
any_shape = st.builds(collinear, st.integers(4, 30), st.integers(1, 40), st.integers(0, 10**6))
scalings = st.sampled_from(["correlation", "sd", "none"])


def weights_for(data):
    return np.random.default_rng(len(data)).uniform(0.1, 3, len(data))


@given(any_shape, scalings)
def test_length_falls_and_residuals_rise(data, scaling):
    table = rm.ridge("y ~ .", data, scaling=scaling).trace().table
    assert (np.diff(table["squared_length"]) < 0).all()
    assert (np.diff(table["ssr"]) > 0).all()
    assert (np.diff(table["edf"]) < 0).all()


@given(tables)
def test_the_scale_of_the_weights_changes_nothing(data):
    small, large = (rm.ridge("y ~ .", data, weights=weights_for(data) * c) for c in (1, 1e12))
    columns = ["k", "edf", "gof"]
    assert_allclose(large.k_table()[columns], small.k_table()[columns], rtol=1e-6, atol=1e-12)
    assert_allclose(large.fit(k=0.1).tidy(), small.fit(k=0.1).tidy(), rtol=1e-7)


@given(tables, scalings)
def test_zero_weights_equal_dropped_rows(data, scaling):
    w = weights_for(data) * (np.arange(len(data)) % 5 > 0)
    zeroed = rm.ridge("y ~ .", data, weights=w, scaling=scaling)
    dropped = rm.ridge("y ~ .", data[w > 0], weights=w[w > 0], scaling=scaling)
    with warnings.catch_warnings(action="ignore", category=rm.RidgeWarning):
        a, b = (model.fit(k="loocv", cov_type="HC1") for model in (zeroed, dropped))
    for name in ("k", "params", "bse", "nobs", "df_resid", "press", "bic", "resid"):
        assert_allclose(getattr(a, name), getattr(b, name), rtol=1e-9, err_msg=name)


@given(any_shape, scalings, st.floats(-5, 5), st.sampled_from([1e18, np.inf]))
def test_a_huge_k_gives_the_prior_mean(data, scaling, mean, k):
    params = rm.ridge("y ~ .", data, scaling=scaling, prior={"x1": mean}).fit(k=k).params
    assert_allclose(params[1:], mean * (params.index[1:] == "x1"), atol=1e-9)
    assert params.iloc[0] == pytest.approx((data["y"] - mean * data["x1"]).mean(), abs=1e-8)


@given(any_shape, st.integers(1, 3))
def test_moments_merge_exactly(data, cut):
    values, w = data.to_numpy(), weights_for(data)
    parts = [DenseSource(values[rows], w[rows]) for rows in (slice(cut), slice(cut, None))]
    factor = moments.merge([moments.reduce_rows(p) for p in parts]).about(0 * values[0])
    full = np.c_[np.ones(len(w)), values]
    assert_allclose(factor.T @ factor, full.T * w @ full, atol=1e-8)
