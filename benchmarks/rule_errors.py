"""A seeded study of each rule's true errors, in prediction and in the coefficients."""

import warnings
from collections import defaultdict
from typing import NamedTuple

import numpy as np

import ridgemodels as rm

SAMPLES = 300
RULES = [
    "gcv",
    "loocv",
    "reml",
    "marginal_likelihood",
    "hkb",
    "hk",
    "min_mse",
    "lawless_wang",
    "kibria_gm",
]
GRID = np.r_[np.geomspace(1e-5, 1e3, 120), np.inf]


class Design(NamedTuple):
    """Regressors i and j are correlated at ``rho^|i − j|``, and the true R² is `rsquared`.

    The `nonzero` coefficients are normal draws, or with a `pattern` its powers.
    """

    n: int
    p: int
    rho: float
    rsquared: float
    nonzero: int
    pattern: int = 0


DESIGNS = {
    "A": Design(100, 10, 0.9, 0.5, 10),
    "B": Design(30, 8, 0.99, 0.9, 8),
    "C": Design(100, 10, 0.9, 0.99, 10),
    "D": Design(200, 40, 0.7, 0.7, 3),
    "E": Design(50, 40, 0.5, 0.7, 40),
    "F": Design(50, 48, 0.5, 0.7, 48),
    "G": Design(50, 100, 0.5, 0.7, 100),
    "H": Design(100, 10, 0.9, 0.5, 10, pattern=1),
    "I": Design(100, 10, 0.9, 0.5, 10, pattern=-1),
}


def sample_losses(design: Design, rng: np.random.Generator) -> tuple[dict[str, np.ndarray], bool]:
    """Return each rule's two squared errors on one sample, and whether `gcv` warned."""
    places = np.arange(design.p)
    covariance = design.rho ** np.abs(places[:, None] - places)
    beta = rng.standard_normal(design.p) * (rng.permutation(design.p) < design.nonzero)
    if design.pattern:
        beta = float(design.pattern) ** places
    beta *= np.sqrt(design.rsquared / (1 - design.rsquared) / (beta @ covariance @ beta))
    x = rng.standard_normal((design.n, design.p)) @ np.linalg.cholesky(covariance).T
    model = rm.RidgeModel.from_arrays(x @ beta + rng.standard_normal(design.n), x)

    def losses(params: np.ndarray) -> np.ndarray:
        miss = params[..., 1:] - beta
        predicting = params[..., 0] ** 2 + np.sum(miss @ covariance * miss, axis=-1)
        return np.array([predicting, np.sum(miss**2, axis=-1)])

    found = {"best": losses(model.trace(GRID).params.to_numpy()).min(axis=1)}
    warned = False
    for k in [0, *RULES] if design.p < design.n else RULES[:3]:
        with warnings.catch_warnings(record=True, action="always") as seen:
            found[f"`{k}`" if k else "least squares"] = losses(model.fit(k).params.to_numpy())
        warned |= k == "gcv" and any("reml" in str(warning.message) for warning in seen)
    return found, warned


def study(design: Design) -> tuple[dict[str, np.ndarray], str]:
    """Return each rule's mean errors over the best k's, and a line on `gcv`'s warning."""
    rng, found, warned = np.random.default_rng(0), defaultdict(list), []
    for _ in range(SAMPLES):
        losses, warning = sample_losses(design, rng)
        warned.append(warning)
        for name, pair in losses.items():
            found[name].append(pair)
    bad = np.array(found["`gcv`"])[:, 0] > 3 * np.array(found["`reml`"])[:, 0]
    line = (
        f"gcv warned in {sum(warned)} of {SAMPLES} samples, and in {np.sum(bad & warned)} of the "
        f"{bad.sum()} where its prediction error was over 3 times reml's"
    )
    best = np.mean(found.pop("best"), axis=0)
    return {name: np.mean(pairs, axis=0) / best for name, pairs in found.items()}, line


def cell(ratios: np.ndarray | None, at: int) -> str:
    if ratios is None:
        return "–"
    return f"{ratios[at]:.2f}" if ratios[at] < 10 else f"{ratios[at]:,.0f}"


def run() -> None:
    studies = {name: study(design) for name, design in DESIGNS.items()}
    for at, title in enumerate(("Prediction", "Coefficients")):
        print(f"\n| {title} | {' | '.join(studies)} |\n{'|---' * (len(studies) + 1)}|")
        for rule in studies["A"][0]:
            cells = (cell(ratios.get(rule), at) for ratios, _ in studies.values())
            print(f"| {rule} | {' | '.join(cells)} |")
    print()
    for name, (_, line) in studies.items():
        print(f"{name}: {line}.")
