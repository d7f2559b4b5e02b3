"""Ten folds beside a plain fit and scikit-learn, and a rolling origin beside a loop."""

import numpy as np
import pandas as pd
from fitting import arrays
from measure import best_times, collinear, report, report_speed
from sklearn.linear_model import Ridge, RidgeCV

import ridgemodels as rm

LAGS, ORIGINS, START = 40, 200, 200


def series(seed: int = 0) -> pd.DataFrame:
    """Return a persistent x, and a y that follows its lags."""
    rng, n = np.random.default_rng(seed), LAGS + START + ORIGINS
    x = np.convolve(rng.standard_normal(n), 0.9 ** np.arange(n))[:n]
    y = np.convolve(x, np.r_[0.0, 0.2 * 0.8 ** np.arange(LAGS)])[:n] + rng.standard_normal(n)
    return pd.DataFrame({"t": np.arange(n), "x": x, "y": y})


def rolling(data: pd.DataFrame) -> float:
    model = rm.ridge(f"y ~ lag(x, 1:{LAGS})", data, time="t")
    return model.cross_validate(rm.folds.rolling(START)).k_min


def rolling_loop(data: pd.DataFrame) -> float:
    """The leanest loop: bare arrays, and no scaler."""
    x = np.column_stack([data["x"].shift(lag) for lag in range(1, LAGS + 1)])[LAGS:]
    y, penalties = data["y"].to_numpy()[LAGS:], np.geomspace(1e-2, 1e4, 30)
    errors = [
        [
            y[t] - Ridge(alpha).fit(x[:t], y[:t]).predict(x[t : t + 1])[0]
            for t in range(START, len(y))
        ]
        for alpha in penalties
    ]
    return penalties[np.square(errors).mean(axis=1).argmin()]


def ten_folds(data: pd.DataFrame) -> float:
    return rm.ridge("y ~ .", data).cross_validate(10).k_min


def run() -> None:
    large = collinear(1_000_000, 50)
    ours, plain = best_times(
        lambda: ten_folds(large), lambda: rm.ridge("y ~ .", large).fit().params
    )
    measured = f"{ours / plain:.2f} times as long ({ours:.3g} s against {plain:.3g} s)"
    work = "Formula and 10-fold validation"
    report(f"{work}, 1,000,000 × 50", "A plain fit", measured, "3 times", ours <= 3 * plain)

    data = collinear(100_000, 50)
    x, y = arrays(data)
    (ours,) = best_times(lambda: ten_folds(data))
    peer = RidgeCV(np.geomspace(1e-3, 1e5, 100), cv=10)
    (theirs,) = best_times(lambda: peer.fit(x, y), repeats=1)
    report_speed(f"{work}, 100,000 × 50", "`RidgeCV(cv=10)`, 100 penalties", ours, theirs, 300)

    lagged = series()
    (ours,) = best_times(lambda: rolling(lagged))
    (theirs,) = best_times(lambda: rolling_loop(lagged), repeats=1)
    work = f"Formula and rolling origin, {ORIGINS} origins and {LAGS} lags"
    report_speed(work, "A loop over `Ridge`, 30 penalties", ours, theirs, 50)
