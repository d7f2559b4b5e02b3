"""The numbers behind each plot of a trace."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_alpha, check_choice, listing
from ridgemodels.core.rules import RULES, component_k
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.fitting.choice import apply_rule, check_k
from ridgemodels.fitting.path import Path
from ridgemodels.inference.path_intervals import path_intervals
from ridgemodels.views.phrases import percent
from ridgemodels.views.plot_axes import is_geometric, named_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = ("coefficients", "estimates", "mse", "ssr", "length", "gof", "cv", "vif", "ellipses")
# A results attribute names the plot that shows it.
_ALIASES = {"params": "coefficients", "gcv": "cv", "press": "cv", "squared_length": "ssr"}
_ELLIPSES = 7
_MOST_BANDS = 10
# For each plot of statistics: its title, its y label, and each curve's name in the legend.
_CURVES = {
    "mse": (
        "Variance, bias and MSE",
        "Scaled coefficients' error",
        {"variance": "Variance", "bias2": "Squared bias", "mse": "MSE"},
    ),
    "ssr": (
        "Fit and length",
        "",
        {"ssr": "Residual sum of squares", "squared_length": "Squared length"},
    ),
    "length": (
        "Length of the coefficients",
        "Squared length",
        {"squared_length": "Squared length", "orthogonal": "Orthogonal system"},
    ),
    "gof": (
        "Goodness of fit",
        "GoF",
        {"gof": "GoF", "gof_augmented": "GoF of the augmented model"},
    ),
    "cv": (
        "Cross-validation",
        "Mean squared prediction error",
        {"gcv": "GCV", "press": "PRESS / n"},
    ),
}


def plot_trace(
    path: Path,
    kind: str,
    ax: "Axes | None",
    x: str,
    rules: Any,
    terms: Any,
    *,
    curves: Any = None,
    label: str | None = None,
    alpha: float | None = 0.05,
    **covariance: Any,
) -> "Axes":
    """`covariance` holds the options of `make_fit`, with None for those not given."""
    from ridgemodels.report import plots

    kind = check_choice(_ALIASES.get(str(kind), kind), KINDS, "kind of plot")
    check_choice(x, ("k", "edf"), "horizontal axis")
    covariance = {name: value for name, value in covariance.items() if value is not None}
    banded = kind == "estimates" and terms is not None and alpha is not None
    if not banded and (covariance or alpha not in (0.05, None)):
        raise RidgeError(
            f"{listing(covariance or ['alpha'])} would set a band, and this plot has none. Name "
            "the terms, as in plot('estimates', terms=['x'])."
        )
    if kind not in _CURVES and (curves is not None or label is not None):
        raise RidgeError(f"curves and label apply to the plots {listing(_CURVES)}. Leave them out.")
    if kind in _CURVES and terms is not None:
        raise RidgeError(f"The {kind!r} plot shows no single coefficients. Leave out terms.")
    # Positions in rising order of k; an infinite k has no place on an axis.
    order = np.argsort(path.grid)[: np.isfinite(path.grid).sum()]
    if kind == "ellipses":
        return _ellipses(path, order, terms, ax)
    overlaid = ax is not None and getattr(ax, "lines", None)
    whose = "k" if path.component is None or overlaid else f"k of component {path.component}"
    options: dict[str, Any] = {
        "xlabel": whose if x == "k" else "Effective degrees of freedom",
        "marks": _marks(path, rules, x),
        "logx": x == "k" and is_geometric(path.grid),
        "ax": ax,
    }

    def along(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.set_axis(path.k if x == "k" else pd.Index(path.stats.edf)).iloc[order]

    if kind in _CURVES:
        return _plot_curves(path, kind, along(_statistics(path, kind, curves)), label, x, options)
    if kind == "vif":
        frame = along(path.vif[_columns(path, terms)])
        return plots.paths(
            frame, ylabel="VIF", title="Variance inflation", logy=True, reference=10, **options
        )
    if kind == "coefficients":
        frame, ylabel = path.params_scaled[_columns(path, terms)], "Scaled coefficient"
    else:
        frame, ylabel = path.params[_columns(path, terms, scaled=False)], "Coefficient"
    if banded:
        if frame.shape[1] > _MOST_BANDS:
            raise RidgeError(
                f"{frame.shape[1]:,} bands would hide one another. Name at most {_MOST_BANDS} "
                "coefficients in terms, or give alpha=None for no band."
            )
        level = check_alpha(alpha)
        ends = path_intervals(path, level, covariance)
        options["bands"] = tuple(along(end[frame.columns]) for end in ends)
        ylabel += f" and {percent(level)} interval"
    ax = plots.paths(along(frame), ylabel=ylabel, title="Ridge trace", reference=0, **options)
    if banded:
        plots.footnote(ax, "The intervals ignore shrinkage bias, and each holds for its own k.")
    return ax


def _statistics(path: Path, kind: str, curves: Any) -> pd.DataFrame:
    """Return the columns that one plot draws."""
    names = list(_CURVES[kind][2])
    if kind == "cv" and not path.prepared.rows.exist:
        names.remove("press")
    if kind == "length" and path.component is not None:
        names.remove("orthogonal")
    if curves is not None:
        listed = list(curves) if pd.api.types.is_list_like(curves) else [curves]
        names = [check_choice(name, names, f"curve of the {kind!r} plot") for name in listed]

    def values(name: str) -> Any:
        if name == "press":
            return path.press / path.prepared.nobs
        if name == "orthogonal":
            # Hoerl and Kennard's yardstick: the same start, with every eigenvalue at their mean.
            spectrum = path.problem.spectrum
            even = np.full(spectrum.rank, spectrum.eigenvalues.mean())
            return Shrinkage.path(replace(spectrum, eigenvalues=even), path.grid).squared_length
        return getattr(path.stats, name)

    return pd.DataFrame({name: values(name) for name in names}, path.k)


def _plot_curves(
    path: Path, kind: str, frame: pd.DataFrame, label: str | None, x: str, options: dict[str, Any]
) -> "Axes":
    from ridgemodels.report import plots

    title, ylabel, names = _CURVES[kind]
    if path.component is not None:
        label = f"component {path.component}" if label is None else label
        options |= _component_guides(path, path.component, kind, list(frame), x)
    if frame.shape[1] == 1 and kind in ("mse", "ssr"):
        title = ylabel = names[frame.columns[0]]
    if label is not None:
        names = {key: f"{name}, {label}" for key, name in names.items()}
    return plots.curves(
        frame.rename(columns=names),
        ylabel=ylabel,
        title=title,
        twin=kind == "ssr" and frame.shape[1] == 2,
        logy=kind == "cv" and bool(frame.max().max() > 10 * frame.min().min()),
        minimum=[names[key] for key in frame if key in ("mse", "gcv", "press")],
        **options,
    )


def _component_guides(
    path: Path, component: int, kind: str, shown: list[str], x: str
) -> dict[str, Any]:
    """Mark least squares and, for the MSE, its least value's k and its limit (SGH Figs. 3, 5-7)."""
    spectrum = path.problem.spectrum
    name = {"mse": "mse", "length": "squared_length", "gof": "gof"}.get(kind)
    if name not in shown or not spectrum.df:
        return {}

    def stats(k: float) -> Shrinkage:
        return Shrinkage.ridge(spectrum, np.where(np.arange(spectrum.rank) == component - 1, k, 0))

    def place(k: float) -> float:
        return k if x == "k" else float(stats(k).edf)

    start, best = float(getattr(stats(0.0), name)), float(component_k(spectrum)[component - 1])
    guides: dict[str, Any] = {}
    if path.grid.min() == 0:
        guides["points"] = {"Least squares": (place(0.0), start)}
    if kind == "mse":
        limit = float(stats(np.inf).mse)
        guides["levels"] = {"Least squares' MSE": start, f"Limit, component {component}": limit}
        if path.grid.min() <= best <= path.grid.max() and np.isfinite(best):
            guides["marks"] = {f"k = {best:.4g}": place(best)}
    return guides


def _columns(path: Path, terms: Any, scaled: bool = True) -> list[str]:
    slopes = list(path.prepared.labels[path.problem.scaled_columns])
    if terms is None:
        return slopes
    chosen = named_columns(path.prepared, terms)
    if scaled and (outside := [column for column in chosen if column not in slopes]):
        raise RidgeError(
            f"{listing(outside)} is not scaled, so it has no trace. Leave it out of terms."
        )
    return chosen


def _marks(path: Path, rules: Any, x: str) -> dict[str, float]:
    spectrum = path.problem.spectrum
    if rules is not None:
        listed = [rules] if np.ndim(rules) == 0 else list(rules)
    elif path.component is None:
        listed = [
            one for one in ("hkb", "gcv") if not RULES[one].obstacle(spectrum, has_rows=False)
        ]
    else:
        listed = []
    if listed and path.component is not None:
        raise RidgeError(
            "Rules choose one k for all components, so a component's trace cannot mark them."
        )
    marks = {}
    for rule in listed:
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
    if terms is None:
        pair = list(path.stability()["movement"].nlargest(2).index)
    else:
        pair = _columns(path, terms)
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
