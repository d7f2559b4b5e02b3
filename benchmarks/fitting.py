"""A whole formula fit with inference, beside its peers."""

import subprocess
import sys

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from measure import best_times, collinear, peak_bytes, report, report_speed
from sklearn.linear_model import Ridge, RidgeCV

import ridgemodels as rm

OLS = "statsmodels' formula OLS with summary"


def ours(formula: str, data: pd.DataFrame) -> str:
    return rm.ridge(formula, data).fit(k="gcv").summary().as_text()


def statsmodels(formula: str, data: pd.DataFrame) -> str:
    return smf.ols(formula, data).fit().summary().as_text()


def arrays(data: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    return np.ascontiguousarray(data.drop(columns="y")), data["y"].to_numpy()


def tall() -> None:
    data = collinear(1_000_000, 50)
    (x, y), formula = arrays(data), "y ~ " + " + ".join(data.columns[:-1])
    work = "Formula, GCV and summary, 1,000,000 × 50"
    own, ridge, floor = best_times(
        lambda: ours(formula, data), lambda: Ridge(1.0).fit(x, y), lambda: x.T @ x, repeats=7
    )
    report_speed(work, "scikit-learn `Ridge.fit` on ready arrays", own, ridge, 1.5)
    share = peak_bytes(lambda: ours(formula, data)) / x.nbytes
    report("The same, extra memory", "the data", f"{share:.1%}", "under 25%", share < 0.25)
    report_speed(
        "The same", OLS, own, *best_times(lambda: statsmodels(formula, data), repeats=2), 30
    )
    measured = f"{own / floor:.2f} times as long ({own:.3g} s against {floor:.3g} s)"
    report("The same", "one `X.T @ X`", measured, "within 2 times", own <= 2 * floor)

    rng = np.random.default_rng(1)
    data["g"] = (
        pd.Series([f"level {at}" for at in range(50)]).take(rng.integers(50, size=len(y))).array
    )
    data["x1"] = np.exp(data["x1"] / 10)
    for name in ("x3", "x4", "x5", "x6", "x7"):
        data.loc[rng.random(len(y)) < 0.002, name] = np.nan
    formula = formula.replace("x1 + x2 ", "np.log(x1) + I(x2**2) ") + " + g"
    times = best_times(lambda: ours(formula, data), lambda: statsmodels(formula, data), repeats=2)
    report_speed(
        "The same with 1% missing rows, a 50-level factor and two transforms", OLS, *times, 10
    )
    share = peak_bytes(lambda: ours(formula, data)) / (len(y) * 100 * 8)
    report("The same, extra memory", "the dense design", f"{share:.1%}", "under 100%", share < 1)


def wide() -> None:
    data = collinear(500, 20_000)
    x, y = arrays(data)
    own, summary, many, few = best_times(
        lambda: rm.ridge("y ~ .", data).fit(k="gcv").params,
        lambda: ours("y ~ .", data),
        lambda: RidgeCV(np.geomspace(1e-3, 1e5, 100)).fit(x, y),
        lambda: RidgeCV().fit(x, y),
        repeats=7,
    )
    report_speed("Formula and GCV, 500 × 20,000", "`RidgeCV`, 100 penalties", own, many, 1)
    report_speed("The same", "`RidgeCV`, its 3 default penalties", own, few, 1)
    report(
        "The same with a printed summary",
        "the fit alone",
        f"{summary / own:.1f} times as long",
        "none",
        True,
    )
    share = peak_bytes(lambda: ours("y ~ .", data)) / (20_000**2 * 8)
    report(
        "The same, extra memory",
        "one p × p matrix",
        f"{share:.1%}",
        "none formed",
        share < 0.5,
    )


def many_levels(levels: int, n: int = 200_000) -> None:
    data, rng = collinear(n, 5), np.random.default_rng(1)
    data["g"] = rng.integers(levels, size=n)
    data["y"] += rng.standard_normal(levels)[data["g"]]
    square = rng.standard_normal((levels, levels))
    square = square @ square.T
    *owns, floor = best_times(
        lambda: ours("y ~ x1 + x2 + x3 + x4 + x5 + C(g)", data),
        lambda: ours("y ~ x1 + x2 + x3 + x4 + x5 + onehot(g)", data),
        lambda: np.linalg.eigh(square),
        repeats=2,
    )
    work = f"Formula, GCV and summary, a penalized factor of {levels:,} levels on {n:,} rows"
    for name, own in zip((work, "The same with `onehot`"), owns, strict=True):
        measured = f"{own / floor:.2f} times as long ({own:.3g} s against {floor:.3g} s)"
        report(name, "one `eigh` of that size", measured, "within 5 times", own <= 5 * floor)


def small() -> None:
    data, formula = collinear(100, 5), "y ~ x1 + x2 + x3 + x4 + x5"
    times = best_times(
        lambda: [ours(formula, data) for _ in range(50)],
        lambda: [statsmodels(formula, data) for _ in range(50)],
        repeats=5,
    )
    report_speed("Formula, GCV and summary, 100 × 5", OLS, times[0] / 50, times[1] / 50, 1)


def start_up() -> None:
    # The package loads on first use, so time the import that a fit needs.
    codes = ("from ridgemodels import ridge", "import statsmodels.formula.api")
    works = (
        lambda code=code: subprocess.run([sys.executable, "-c", code], check=True) for code in codes
    )
    report_speed(f"`{codes[0]}`", f"`{codes[1]}`", *best_times(*works, repeats=5), 1)


def run() -> None:
    tall()
    wide()
    many_levels(2000)
    many_levels(3000)
    small()
    start_up()
