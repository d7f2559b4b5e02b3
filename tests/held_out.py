"""Cross-validation by explicit refits, to test against."""

import numpy as np
import pandas as pd

import ridgemodels as rm

KS = [0.0, 0.02, 0.7, 30.0]


def panel(units=6, periods=14, seed=0):
    """Return an unbalanced panel with collinear regressors, weights and firm effects."""
    rng = np.random.default_rng(seed)
    firm, year = np.divmod(np.arange(units * periods), periods)
    x = rng.standard_normal((len(firm), 4)) + rng.standard_normal((len(firm), 1))
    data = pd.DataFrame(x * [1, 3, 0.2, 2] + [0, 10, -1, 0], columns=["a", "b", "c", "d"])
    data["y"] = x @ [0.4, 0.3, 0.2, 0] + rng.standard_normal(units)[firm] + rng.normal(size=len(x))
    data = data.assign(firm=[f"f{at}" for at in firm], year=2000 + year)
    data["w"] = rng.uniform(0.5, 3, len(x))
    return data[(year < 4) | (rng.random(len(x)) > 0.1)]


def refits(formula, data, pairs, ks=KS, **options):
    """Yield each fold's held-out rows, and a column of predictions for each k."""
    for train, held in pairs:
        model = rm.ridge(formula, data[train], **options)
        trace = model.trace(ks)
        yield data[held], trace.predict(data[held]).to_numpy()


def curve(folds, weights=None):
    """Return cv.glmnet's cvm and cvsd, and the predictions, from what `refits` yields."""
    means, totals, labels, predictions = [], [], [], []
    for held, predicted in folds:
        w = np.ones(len(held)) if weights is None else held[weights].to_numpy()
        means.append(
            np.average((held["y"].to_numpy()[:, None] - predicted) ** 2, axis=0, weights=w)
        )
        totals.append(w.sum())
        labels.extend(held.index)
        predictions.extend(predicted)
    cvm = np.average(means, axis=0, weights=totals)
    cvsd = np.sqrt(np.average((means - cvm) ** 2, axis=0, weights=totals) / (len(means) - 1))
    return cvm, cvsd, pd.DataFrame(np.array(predictions), labels)


def assert_equals(cv, expected, rtol=1e-8):
    cvm, cvsd, predictions = expected
    np.testing.assert_allclose(cv.table["mse"], cvm, rtol=rtol)
    np.testing.assert_allclose(cv.table["se"], cvsd, rtol=rtol)
    ours = cv.predictions(cv.table.index).dropna()
    assert set(ours.index) == set(predictions.index)
    np.testing.assert_allclose(ours.loc[predictions.index], predictions, rtol=rtol, atol=1e-9)


def by_label(labels):
    return [(np.asarray(labels != each), np.asarray(labels == each)) for each in np.unique(labels)]


def by_origin(times, start, horizon=1, window=10**6):
    periods = np.unique(times)
    return [
        (times.isin(periods[max(t - window, 0) : t]), times == periods[t + horizon - 1])
        for t in range(start, len(periods) - horizon + 1)
    ]


def by_block(times, count, gap):
    periods = np.unique(times)
    runs = np.array_split(np.arange(len(periods)), count)
    return [
        (~times.isin(periods[max(run[0] - gap, 0) : run[-1] + gap + 1]), times.isin(periods[run]))
        for run in runs
    ]
