"""A joint test has as many degrees of freedom as its restrictions' covariance has rank."""

import brute
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import collinear

import ridgemodels as rm

DATA = collinear(40, 4, noise=6)
X, Y = brute.split(DATA)
SLOPES = np.eye(5)[1:]


def assert_tests(res, rows, statistic, rank, df):
    with pytest.warns(rm.RidgeWarning, match="rank"):
        f, chi2 = res.f_test(rows), res.wald_test(rows, use_f=False)
    assert (f.df_num, f.df_denom) == (rank, df)
    assert_allclose(
        [f.fvalue, f.pvalue], [statistic / rank, stats.f.sf(statistic / rank, rank, df)]
    )
    assert_allclose([chi2.statistic, chi2.pvalue], [statistic, stats.chi2.sf(statistic, rank)])


@pytest.mark.parametrize("k", [0, 0.1])
def test_a_redundant_restriction_adds_nothing(k):
    fit = brute.ridge(X, Y, k)
    pair, cov = fit.params[1:3], fit.sigma2 * fit.unit_cov[1:3, 1:3]
    rows = np.array([SLOPES[0], SLOPES[1], SLOPES[0] - 2 * SLOPES[1]])
    res = rm.ridge("y ~ .", DATA).fit(k=k)
    assert_tests(res, rows, pair @ np.linalg.solve(cov, pair), 2, 35)


def test_fewer_clusters_than_restrictions():
    firm, fit = np.arange(40) % 3, brute.ridge(X, Y, 0)
    scores = (fit.linear * fit.resid) @ np.eye(3)[firm]
    cov = (scores @ scores.T * 3 / 2 * 39 / 35)[1:, 1:]
    errors = np.sqrt(np.diag(cov))
    t = fit.params[1:] / errors
    statistic = t @ np.linalg.pinv(cov / np.outer(errors, errors), 1e-10) @ t
    model = rm.ridge("y ~ .", DATA)
    res = model.fit(k=0, cov_type="cluster", cov_kwds={"groups": firm})
    assert_tests(res, SLOPES, statistic, 2, 2)
