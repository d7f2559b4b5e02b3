"""Each resampling scheme, and its jackknife, against explicit refits of the same draws."""

import brute
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import collinear

import ridgemodels as rm

N, K, REPS, SEED = 31, 0.2, 80, 5
DATA = collinear(N, 3)
X, Y = brute.split(DATA)
ROWS = np.arange(N)
WEIGHTS = 1.0 + ROWS % 3
FIRM = np.r_[np.arange(7), np.arange(N - 7) ** 2 % 7]  # of unequal sizes, and interleaved


def fit(w=None):
    return rm.ridge("y ~ .", DATA, weights=w).fit(k=K)


def refit(rows=ROWS, w=None, y=Y):
    again = brute.ridge(X[rows], y[rows], K, w=None if w is None else w[rows])
    return np.r_[again.params, again.gof]


def replicates(boot):
    return np.column_stack([boot.params, boot.gof])


@pytest.mark.parametrize("w", [None, WEIGHTS], ids=["plain", "weighted"])
class TestSchemes:
    @pytest.fixture
    def rng(self):
        return np.random.default_rng(SEED)

    def test_pairs(self, w, rng):
        expected = [refit(rows, w) for rows in rng.integers(N, size=(REPS, N))]
        assert_allclose(replicates(fit(w).bootstrap(REPS, seed=SEED)), expected, rtol=1e-7)

    def test_clusters(self, w, rng):
        expected = [
            refit(np.concatenate([ROWS[np.equal(FIRM, firm)] for firm in firms]), w)
            for firms in rng.integers(7, size=(REPS, 7))
        ]
        boot = fit(w).bootstrap(REPS, groups=FIRM, seed=SEED)
        assert_allclose(replicates(boot), expected, rtol=1e-7)

    # The default is the cube root of 31, rounded.
    @pytest.mark.parametrize(("given", "length"), [(None, 3), (1, 1), (7, 7), (N - 1, N - 1)])
    def test_moving_blocks(self, w, rng, given, length):
        blocks = np.lib.stride_tricks.sliding_window_view(ROWS, length)
        chosen = rng.integers(len(blocks), size=(REPS, int(np.ceil(N / length))))
        resamples = [blocks[some].ravel()[:N] for some in chosen]
        assert np.unique(resamples).tolist() == ROWS.tolist()
        boot = fit(w).bootstrap(REPS, method="block", block_length=given, seed=SEED)
        assert_allclose(replicates(boot), [refit(rows, w) for rows in resamples], rtol=1e-7)

    def test_residuals(self, w, rng):
        line, errors, root = least_squares(w)
        drawn = (errors - errors.mean())[rng.integers(N, size=(REPS, N))]
        boot = fit(w).bootstrap(REPS, method="residual", seed=SEED)
        expected = [refit(w=w, y=line + row / root) for row in drawn]
        assert_allclose(replicates(boot), expected, rtol=1e-7)

    @pytest.mark.parametrize("groups", [None, FIRM], ids=["rows", "clusters"])
    def test_wild(self, w, rng, groups):
        line, errors, root = least_squares(w)
        units = ROWS if groups is None else groups
        signs = np.sign(rng.random((REPS, units.max() + 1)) - 0.5)[:, units]
        boot = fit(w).bootstrap(REPS, method="wild", groups=groups, seed=SEED)
        expected = [refit(w=w, y=line + row * errors / root) for row in signs]
        assert_allclose(replicates(boot), expected, rtol=1e-7)


def least_squares(w):
    """Fitted values, weighted residuals stretched to variance σ², and the weights' roots."""
    ols = brute.ridge(X, Y, 0, w=w)
    root = np.sqrt(ols.w)
    return Y - ols.resid, root * ols.resid * np.sqrt(N / (N - 4)), root


@pytest.mark.parametrize(
    ("options", "units"),
    [
        ({}, ROWS),
        ({"method": "residual"}, ROWS),
        ({"groups": FIRM}, FIRM),
        ({"method": "wild", "groups": FIRM}, FIRM),
        ({"method": "block", "block_length": 4}, ROWS // 4),
    ],
    ids=["pairs", "residual", "clusters", "wild clusters", "blocks"],
)
def test_bca_deletes_the_units_that_are_resampled(options, units):
    boot = fit().bootstrap(300, seed=SEED, **options)
    values = replicates(boot)
    jackknife = np.array([refit(ROWS[units != unit]) for unit in np.unique(units)])
    # Efron and Tibshirani (1993), equations 14.10, 14.14 and 14.15.
    pull = jackknife.mean(axis=0) - jackknife
    acceleration = (pull**3).sum(axis=0) / (6 * (pull**2).sum(axis=0) ** 1.5)
    estimate = np.r_[boot.results.params, boot.results.gof]
    bias = stats.norm.ppf(((values < estimate).mean(0) + (values <= estimate).mean(0)) / 2)
    z = bias + stats.norm.ppf([[0.1], [0.9]])
    levels = stats.norm.cdf(bias + z / (1 - acceleration * z))
    expected = [np.quantile(column, at) for column, at in zip(values.T, levels.T, strict=True)]
    assert_allclose(boot.conf_int(0.2, "bca"), expected, rtol=1e-7)


def test_the_summary_holds_the_replicates_mean_spread_and_quantiles():
    indices = np.random.default_rng(SEED).integers(N, size=(REPS, N))
    values = np.array([refit(rows) for rows in indices])
    ends = np.quantile(values, [0.05, 0.95], axis=0)
    expected = np.column_stack([refit(), values.mean(axis=0), values.std(axis=0, ddof=1), *ends])
    assert_allclose(fit().bootstrap(indices=indices).summary(0.1).table, expected, rtol=1e-7)


@pytest.mark.parametrize("shared", [False, True], ids=["rows", "clusters"])
def test_partitions_share_poisson_weights_only_within_a_cluster(shared):
    """With four copies of a table, independent weights halve the spread, and shared ones do not."""
    table = collinear(150, 2).assign(firm=np.arange(150))
    copies = dd.from_pandas(pd.concat([table] * 4, ignore_index=True), npartitions=4)
    res = rm.ridge("y ~ x1 + x2", copies).fit(k=K)
    boot = res.bootstrap(400, groups="firm" if shared else None, seed=SEED)
    x, y = brute.split(table.drop(columns="firm"))
    counts = np.random.default_rng(SEED).poisson(1 if shared else 4, size=(400, 150))
    with np.errstate(divide="ignore", invalid="ignore"):  # brute's covariance divides by weights
        expected = np.std([brute.ridge(x, y, K, w=w).params for w in counts], axis=0)
    assert_allclose(boot.bse, expected, rtol=0.2)  # four standard errors of the ratio
