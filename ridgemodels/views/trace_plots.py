"""The numbers behind each plot of a trace."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_choice, listing
from ridgemodels.core.rules import RULES
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.fitting.choice import apply_rule, check_k
from ridgemodels.fitting.path import Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = ("coefficients", "mse", "ssr", "gof", "cv", "vif", "ellipses")
# A results attribute names the plot that shows it.
_ALIASES = {"params": "coefficients", "gcv": "cv", "press": "cv", "squared_length": "ssr"}
_ELLIPSES = 7


def plot_trace(path: Path, kind: str, ax: "Axes | None", x: str, rules: Any, terms: Any) -> "Axes":
    from ridgemodels.report import plots

    kind = check_choice(_ALIASES.get(kind, kind), KINDS, "kind of plot")
    check_choice(x, ("k", "edf"), "horizontal axis")
    # Positions in rising order of k; an infinite k has no place on an axis.
    order = np.argsort(path.grid)[: np.isfinite(path.grid).sum()]
    if kind == "ellipses":
        return _ellipses(path, order, terms, ax)
    if terms is not None and kind not in ("coefficients", "vif"):
        raise RidgeError(f"The {kind!r} plot shows no single coefficients. Leave out terms.")
    table = path.table
    positive = path.grid[order][path.grid[order] > 0]
    whose = "k" if path.component is None else f"k of component {path.component}"
    options: dict[str, Any] = {
        "xlabel": whose if x == "k" else "Effective degrees of freedom",
        "marks": _marks(path, rules, x),
        "logx": x == "k" and is_geometric(positive),
        "ax": ax,
    }

    def along(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.set_axis(path.k if x == "k" else pd.Index(table["edf"])).iloc[order]

    def pick(**names: str) -> pd.DataFrame:
        return along(table[list(names)].rename(columns=names))

    if kind == "coefficients":
        frame = along(path.params_scaled[_columns(path, terms)])
        return plots.paths(
            frame, ylabel="Scaled coefficient", title="Ridge trace", reference=0, **options
        )
    if kind == "vif":
        frame = along(path.vif[_columns(path, terms)])
        return plots.paths(
            frame, ylabel="VIF", title="Variance inflation", logy=True, reference=10, **options
        )
    if kind == "mse":
        frame = pick(variance="Variance", bias2="Squared bias", mse="MSE")
        return plots.curves(
            frame,
            ylabel="Scaled coefficients' error",
            title="Variance, bias and MSE",
            minimum=["MSE"],
            **options,
        )
    if kind == "ssr":
        frame = pick(ssr="Residual sum of squares", squared_length="Squared length")
        return plots.curves(
            frame, ylabel="Residual sum of squares", title="Fit and length", twin=True, **options
        )
    if kind == "gof":
        frame = pick(gof="GoF", gof_augmented="GoF of the augmented model")
        return plots.curves(frame, ylabel="GoF", title="Goodness of fit", **options)
    if path.prepared.rows.exist:
        table["press"] = path.press / path.prepared.nobs
    frame = pick(gcv="GCV", **({"press": "PRESS / n"} if "press" in table else {}))
    wide = bool(frame.max().max() > 10 * frame.min().min())
    return plots.curves(
        frame,
        ylabel="Mean squared prediction error",
        title="Cross-validation",
        logy=wide,
        minimum=list(frame),
        **options,
    )


def is_geometric(ks: np.ndarray) -> bool:
    """Whether a grid is spread more evenly on a log axis than on a linear one."""
    return len(ks) > 2 and ks[-1] > 5 * np.median(ks) and ks[-1] > 30 * ks[0]


def _columns(path: Path, terms: Any) -> list[str]:
    scaled = list(path.prepared.labels[path.problem.scaled_columns])
    if terms is None:
        return scaled
    names = path.prepared.design.names
    chosen = [
        column for name in names.find_all(terms, "terms") for column in names.columns_of(name)
    ]
    if outside := [column for column in chosen if column not in scaled]:
        raise RidgeError(
            f"{listing(outside)} is not scaled, so it has no trace. Leave it out of terms."
        )
    return chosen


def _marks(path: Path, rules: Any, x: str) -> dict[str, float]:
    spectrum = path.problem.spectrum
    if path.component is not None:
        if rules is not None and len(rules):
            raise RidgeError(
                "Rules choose one k for all components, so a component's trace cannot mark them."
            )
        return {}
    default = [
        name for name in ("hkb", "gcv") if not RULES[name].obstacle(spectrum, has_rows=False)
    ]
    marks = {}
    for rule in default if rules is None else [rules] if np.ndim(rules) == 0 else rules:
        if isinstance(rule, str):
            k = apply_rule(
                check_choice(rule, RULES, "rule for k"), path.problem, path.prepared.over_rows
            )
        else:
            k, rule = check_k(rule), f"k = {rule:g}"
        if rules is None and not path.grid.min() <= k <= path.grid.max():
            continue
        if np.ndim(k) or (np.isinf(k) and x == "k"):
            raise RidgeError(f"The rule {rule!r} gives no single finite k, so it cannot be marked.")
        marks[rule] = k if x == "k" else float(Shrinkage.ridge(spectrum, k).edf)
    return marks


def _ellipses(path: Path, order: np.ndarray, terms: Any, ax: "Axes | None") -> "Axes":
    from ridgemodels.report.plots import ellipses

    problem, stats = path.problem, path.stats
    pair = (
        _columns(path, terms)
        if terms is not None
        else list(path.stability()["movement"].nlargest(2).index)
    )
    if len(pair) != 2:
        raise RidgeError(
            f"Ellipses need exactly two coefficients; got {len(pair)}. Name two in terms."
        )
    if len(order) > _ELLIPSES:
        # Evenly spaced in effective degrees of freedom, along which the ellipses change evenly.
        edf = stats.edf[order]
        steps = np.linspace(edf[0], edf[-1], _ELLIPSES)
        order = order[np.unique(np.abs(edf[:, None] - steps).argmin(axis=0))]
    rows = path.prepared.labels.get_indexer(pair)
    roots = problem.on_scale(problem.loadings, rows) * problem.pad(stats.f[order])[:, None]
    scale = np.broadcast_to(stats.scale, path.grid.shape)[order]
    covariances = scale[:, None, None] * roots @ roots.transpose(0, 2, 1)
    title = "Covariance ellipses (one standard error)"
    return ellipses(
        path.params_scaled[pair].iloc[order], covariances, radius=1.0, title=title, ax=ax
    )
