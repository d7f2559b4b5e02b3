"""A seeded study of how often each 95% interval covers E[β(K)] and β, and how wide it is."""

from collections import defaultdict

import numpy as np
import pandas as pd

import ridgemodels as rm

N, P, CLUSTERS = 200, 6, 40
K, SAMPLES, REPLICATES = 0.05, 2000, 999
# At these coefficients, K is close to Hoerl, Kennard and Baldwin's pσ²/‖β‖².
BETA = np.array([0.5, -0.25, 0.4, 0.0, 0.2, -0.1])
GROUPS = np.arange(N) % CLUSTERS


def regressors(design: str, rng: np.random.Generator) -> np.ndarray:
    own = rng.standard_normal((N, P))
    if design == "clustered":
        own = (own + rng.standard_normal((CLUSTERS, P))[GROUPS]) / np.sqrt(2)
    return np.sqrt(0.9) * rng.standard_normal((N, 1)) + np.sqrt(0.1) * own


def errors(design: str, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    noise = rng.standard_normal(N)
    if design == "heteroskedastic":
        spread = 0.2 + np.abs(x[:, 0] - x[:, 1:].mean(axis=1)) * 3
        return noise * spread / np.sqrt(np.mean(spread**2))
    if design == "clustered":
        return (noise + rng.standard_normal(CLUSTERS)[GROUPS]) / np.sqrt(2)
    return noise


def intervals(
    model: rm.RidgeModel, design: str, bound: float, seed: int
) -> dict[str, pd.DataFrame]:
    groups = GROUPS if design == "clustered" else None
    robust = {"cov_type": "HC3"}
    if groups is not None:
        robust = {"cov_type": "cluster", "cov_kwds": {"groups": groups}, "use_t": True}
    suited = {} if design == "normal" else robust
    fit = model.fit(k=K)
    pairs = fit.bootstrap(REPLICATES, groups=groups, seed=seed, progress=False)
    wild = fit.bootstrap(REPLICATES, method="wild", groups=groups, seed=seed, progress=False)
    residual = fit.bootstrap(REPLICATES, method="residual", seed=seed, progress=False)
    return {
        "OLS": model.fit(k=0, **suited).conf_int(),
        "t": fit.conf_int(),
        "posterior": model.fit(k=K, cov_type="posterior").conf_int(),
        "HC3 or cluster": model.fit(k=K, **robust).conf_int(),
        **{
            f"pairs, {m}": pairs.conf_int(method=m)
            for m in ("percentile", "basic", "normal", "bca")
        },
        "residual, percentile": residual.conf_int(),
        "wild, percentile": wild.conf_int(),
        "bias-aware": model.fit(k=K, **suited).conf_int(bound=bound),
    }


def study(design: str) -> dict[str, str]:
    """Return, by interval: the worst slope's two coverages, and the mean width over OLS's."""
    rng = np.random.default_rng(0)
    x = regressors(design, rng)
    centred = x - x.mean(axis=0)
    gram = centred.T @ centred
    shrunk = np.linalg.solve(gram + K * np.diag(np.diag(gram)), gram @ BETA)
    bound = float(np.sqrt(np.diag(gram) @ BETA**2))
    found = defaultdict(list)
    for seed in range(SAMPLES):
        model = rm.RidgeModel.from_arrays(x @ BETA + errors(design, x, rng), x)
        for name, ends in intervals(model, design, bound, seed).items():
            found[name].append(ends.to_numpy()[1 : P + 1])
    ols_width, cells = np.diff(found["OLS"]).mean(), {}
    for name, all_ends in found.items():
        low, high = np.array(all_ends).T
        mean, true = (
            ((low <= target[:, None]) & (target[:, None] <= high)).mean(axis=1).min()
            for target in (BETA if name == "OLS" else shrunk, BETA)
        )
        cells[name] = f"{100 * mean:.1f} / {100 * true:.1f} / {(high - low).mean() / ols_width:.2f}"
    return cells


def run() -> None:
    designs = {name: study(name) for name in ("normal", "heteroskedastic", "clustered")}
    print("\nWorst coverage of E[β(K)] (%) / worst coverage of β (%) / width relative to OLS\n")
    print(f"| Interval | {' | '.join(designs)} |\n|---|---|---|---|")
    for name in designs["normal"]:
        print(f"| {name} | {' | '.join(cells[name] for cells in designs.values())} |")
