"""Standard errors against the true spread of the estimates, in seeded simulations."""

import numpy as np
import pandas as pd
import pytest

import ridgemodels as rm


def linear_map(x, k):
    x = x - x.mean(axis=0)
    return np.linalg.solve(x.T @ x + k * np.diag((x**2).sum(axis=0)), x.T)


def shares_of_exact(x, signal, root, k, hows, reps=15):
    """Return each covariance's typical error over the exact one, for the noise ``root @ z``."""
    rng, squares = np.random.default_rng(1), np.zeros((len(hows), x.shape[1]))
    for _ in range(reps):
        model = rm.RidgeModel.from_arrays(signal + root @ rng.normal(size=root.shape[1]), x)
        squares += [model.fit(k, **how).bse.to_numpy()[1:] ** 2 for how in hows]
    return np.sqrt(squares / reps / np.sum((linear_map(x, k) @ root) ** 2, axis=1)).mean(axis=1)


def test_shrinkage_bias_is_not_counted_as_noise():
    rng, firm = np.random.default_rng(0), np.arange(400) // 10
    x = rng.normal(size=(400, 2)) + rng.normal(size=(40, 2))[firm]
    root = np.hstack([np.eye(400), np.eye(40)[firm]])
    hows = [{"cluster": firm}, {"cluster": firm, "cov_type": "CR3"}]
    assert shares_of_exact(x, 5 * x[:, 0], root, 0.3, hows) == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize("shape", [(100, 80), (40, 120)])
def test_many_regressors_do_not_hide_the_noise(shape):
    x = np.random.default_rng(0).normal(size=shape)
    root, hows = np.diag(0.5 + np.abs(x[:, 0]) / 2), [{"cov_type": "HC1"}, {"cov_type": "HC2"}]
    assert shares_of_exact(x, x[:, 1] / 4, root, 0.5, hows) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("slopes", [3, 70], ids=["tall", "wide"])
def test_effects_nested_in_clusters_of_two_rows(slopes):
    rng, firm = np.random.default_rng(0), np.arange(120) // 2
    x = pd.DataFrame(rng.normal(size=(120, slopes))).add_prefix("x")
    within = (x - x.groupby(firm).transform("mean")).to_numpy()
    tables = (x.assign(firm=firm, y=rng.normal(size=120)) for _ in range(15))
    fits = (rm.ridge(f"y ~ {' + '.join(x)} | firm", data).fit(1, cluster="firm") for data in tables)
    shares = [res.bse**2 / np.sum(linear_map(within, 1) ** 2, axis=1) for res in fits]
    assert np.sqrt(np.mean(shares)) == pytest.approx(1, abs=0.1)
