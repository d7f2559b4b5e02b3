"""Seeded studies of 95% intervals: how often they cover E[β(K)] and β, and how wide they are.

X is fixed within a design, so the exact errors and E[β(K)] follow from the normal equations.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

import ridgemodels as rm

REPLICATES = 499
# At these coefficients, k = 0.05 is close to Hoerl, Kennard and Baldwin's pσ²/‖β‖².
BETA = np.array([0.5, -0.25, 0.4, 0.0, 0.2, -0.1])


@dataclass(frozen=True)
class Design:
    """`noise` is "normal", "heteroskedastic" or "clustered", and has a mean variance of 1."""

    x: np.ndarray
    beta: np.ndarray
    k: float
    noise: str
    groups: np.ndarray | None = None

    @property
    def spread(self) -> np.ndarray:
        """Each row's standard deviation, apart from what it shares with its cluster."""
        if self.noise != "heteroskedastic":
            return np.full(len(self.x), 1.0 if self.groups is None else np.sqrt(0.5))
        apart = np.abs(self.x[:, 0] - self.x[:, 1:].mean(axis=1))
        spread = 0.2 + apart / apart.mean()
        return spread / np.sqrt(np.mean(spread**2))

    def models(self, samples: int, **options: object) -> Iterator[rm.RidgeModel]:
        rng, spread = np.random.default_rng(1), self.spread
        for _ in range(samples):
            y = self.x @ self.beta + spread * rng.standard_normal(len(spread))
            if self.groups is not None:
                y += np.sqrt(0.5) * rng.standard_normal(self.groups.max() + 1)[self.groups]
            yield rm.RidgeModel.from_arrays(y, self.x, **options)

    def exact(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the slopes' means and standard deviations."""
        centred = self.x - self.x.mean(axis=0)
        gram = centred.T @ centred
        weights = np.linalg.solve(gram + self.k * np.diag(np.diag(gram)), centred.T)
        omega = np.diag(self.spread**2)
        if self.groups is not None:
            omega += 0.5 * (self.groups[:, None] == self.groups)
        return weights @ self.x @ self.beta, np.sqrt(np.sum(weights @ omega * weights, axis=1))

    def length(self, first: int = 0) -> float:
        """Return the length of the true scaled coefficients, from `first` on."""
        scaled = self.beta * np.linalg.norm(self.x - self.x.mean(axis=0), axis=0)
        return float(np.linalg.norm(scaled[first:]))


def correlated(
    n: int, beta: np.ndarray, rho: float, k: float, noise: str, clusters: int = 0
) -> Design:
    rng = np.random.default_rng(0)
    own, groups = rng.standard_normal((n, len(beta))), None
    if clusters:
        groups = np.arange(n) % clusters
        own = (own + rng.standard_normal((clusters, len(beta)))[groups]) / np.sqrt(2)
    x = np.sqrt(rho) * rng.standard_normal((n, 1)) + np.sqrt(1 - rho) * own
    return Design(x, beta, k, noise, groups)


def dense(p: int, length: float) -> np.ndarray:
    beta = np.random.default_rng(2).standard_normal(p)
    return beta * length / np.linalg.norm(beta)


def confounded(controls: int, length: float, noise: str) -> Design:
    """The controls' sum explains half of x1, which has no effect; their effects have `length`."""
    rng = np.random.default_rng(0)
    z, even = rng.standard_normal((200, controls)), np.full(controls, controls**-0.5)
    x = np.column_stack([z @ even + rng.standard_normal(200), z])
    return Design(x, np.r_[0.0, length * even], np.nan, noise)


def covered(ends: list, target: np.ndarray | float) -> np.ndarray:
    """Return each slope's coverage in per cent, given its two ends in every sample."""
    low, high = np.moveaxis(np.array(ends), -1, 0)
    return 100 * np.mean((low <= target) & (target <= high), axis=0)


def show(title: str, rows: list[dict[str, str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(rows[0])} |\n{'|---' * len(rows[0])}|")
    for row in rows:
        print(f"| {' | '.join(row.values())} |", flush=True)


def error_rows(name: str, design: Design, kinds: list[str], samples: int) -> list[dict[str, str]]:
    errors, ends = defaultdict(list), defaultdict(list)
    for model in design.models(samples):
        for kind in kinds:
            fit = model.fit(k=design.k, cov_type=kind, cluster=design.groups)
            errors[kind].append(fit.bse.to_numpy()[1:])
            ends[kind].append(fit.conf_int().to_numpy()[1:])
    (mean, exact), rows = design.exact(), []
    for kind in kinds:
        ratios, coverage = np.mean(errors[kind], axis=0) / exact, covered(ends[kind], mean)
        row = {"Design": name, "Covariance": kind}
        row |= {"Lowest ratio": f"{ratios.min():.2f}", "Mean ratio": f"{ratios.mean():.2f}"}
        row |= {"Highest ratio": f"{ratios.max():.2f}", "Mean coverage": f"{coverage.mean():.1f}"}
        rows.append(row | {"Lowest coverage": f"{coverage.min():.1f}"})
    return rows


def errors_study(samples: int = 1000) -> None:
    """Compare the standard errors with the exact ones, and count coverage of E[β(K)]."""
    designs = {"Strong signal": correlated(200, 20 * BETA, 0.9, 1.0, "heteroskedastic")}
    for p in (50, 80):
        for noise in ("normal", "heteroskedastic"):
            designs[f"100 × {p}, {noise}"] = correlated(100, dense(p, 2), 0.5, 0.5, noise)
    rows = [r for item in designs.items() for r in error_rows(*item, ["HC1", "HC2"], samples)]
    clustered = correlated(1000, 20 * BETA, 0.9, 1.0, "clustered", 20)
    rows += error_rows("20 clusters of 50", clustered, ["cluster", "CR3"], samples)
    show("Tall data", rows)
    rows = []
    for noise, kinds in (("normal", ["nonrobust", "HC1"]), ("heteroskedastic", ["HC1"])):
        for signal, length in (("weak", 0.5), ("strong", 2)):
            design = correlated(40, dense(120, length), 0.5, 0.5, noise)
            rows += error_rows(f"40 × 120, {signal}, {noise}", design, kinds, samples)
    show("Wide data", rows)


def effect_row(controls: int, length: float, noise: str, samples: int) -> dict[str, str]:
    design, ends = confounded(controls, length, noise), defaultdict(list)
    cov_type, bound = "nonrobust" if noise == "normal" else "HC2", design.length(1)
    for model in design.models(samples, penalty_factor={"x1": 0}):
        results = {"effect": model.effect("x1", bound=bound, cov_type=cov_type)}
        results["t"] = model.fit(cov_type=cov_type)
        if controls < model.nobs:
            results["OLS"] = model.fit(k=0, cov_type=cov_type)
        for name, result in results.items():
            ends[name].append(result.conf_int().loc["x1"].to_numpy())
    row = {"Controls": str(controls), "Length": f"{length:g}", "Covariance": cov_type}
    row |= {"Ridge's t": f"{covered(ends['t'], 0):.1f}", "OLS": "none"}
    row["`effect`"] = f"{covered(ends['effect'], 0):.1f}"
    if not ends["OLS"]:
        return row | {"Mean width": "none", "Largest width": "none"}
    widths = np.diff(ends["effect"]) / np.diff(ends["OLS"])
    row["OLS"] = f"{covered(ends['OLS'], 0):.1f}"
    return row | {"Mean width": f"{widths.mean():.2f}", "Largest width": f"{widths.max():.2f}"}


def effect_study(samples: int = 400) -> None:
    """Count coverage of one true coefficient beside confounded controls."""
    # Near least squares, coverage has no slack, so the first row needs more samples to judge.
    rows = [effect_row(20, 0.3, "normal", 10 * samples)]
    cells = [(controls, 0.3, "normal") for controls in (100, 160, 300)]
    cells += [(controls, 1.0, "normal") for controls in (160, 300)]
    cells += [(controls, 0.3, "heteroskedastic") for controls in (160, 300)]
    show("Confounded controls", rows + [effect_row(*cell, samples) for cell in cells])


def intervals(
    design: Design, model: rm.RidgeModel, bound: float, seed: int
) -> dict[str, pd.DataFrame]:
    groups = design.groups
    robust = {"cov_type": "HC3"}
    if groups is not None:
        robust = {"cluster": groups}
    suited = {} if design.noise == "normal" else robust
    fit = model.fit(k=design.k)
    pairs = fit.bootstrap(REPLICATES, groups=groups, seed=seed, progress=False)
    wild = fit.bootstrap(REPLICATES, method="wild", groups=groups, seed=seed, progress=False)
    residual = fit.bootstrap(REPLICATES, method="residual", seed=seed, progress=False)
    return {
        "OLS": model.fit(k=0, **suited).conf_int(),
        "t": fit.conf_int(),
        "posterior": model.fit(k=design.k, cov_type="posterior").conf_int(),
        "HC3 or cluster": model.fit(k=design.k, **robust).conf_int(),
        **{
            f"pairs, {m}": pairs.conf_int(method=m)
            for m in ("percentile", "basic", "normal", "bca")
        },
        "residual, percentile": residual.conf_int(),
        "wild, percentile": wild.conf_int(),
        "bias-aware": model.fit(k=design.k, **suited).conf_int(bound=bound),
    }


def kinds_study(samples: int = 500) -> None:
    """Compare every kind of interval on three small designs."""
    titles = ("Lowest coverage of E[β(K)]", "Lowest coverage of β", "Width relative to OLS")
    tables = {title: defaultdict(dict) for title in titles}
    for noise, clusters in (("normal", 0), ("heteroskedastic", 0), ("clustered", 40)):
        design, found = correlated(200, BETA, 0.9, 0.05, noise, clusters), defaultdict(list)
        for seed, model in enumerate(design.models(samples)):
            for name, ends in intervals(design, model, design.length(), seed).items():
                found[name].append(ends.to_numpy()[1 : len(BETA) + 1])
        for name, ends in found.items():
            cells = (
                f"{covered(ends, BETA if name == 'OLS' else design.exact()[0]).min():.1f}",
                f"{covered(ends, BETA).min():.1f}",
                f"{np.diff(ends).mean() / np.diff(found['OLS']).mean():.2f}",
            )
            for table, cell in zip(tables.values(), cells, strict=True):
                table[name] |= {"Interval": name, noise: cell}
    for title, table in tables.items():
        show(title, list(table.values()))


def run() -> None:
    with warnings.catch_warnings():
        # gcv nearly interpolates some wide samples, which is part of what is measured.
        warnings.simplefilter("ignore", rm.RidgeWarning)
        errors_study()
        effect_study()
        kinds_study()
