"""How an honest interval moves with its bound: as a table, and as a plot."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_number, listing
from ridgemodels.core.blocks import Array
from ridgemodels.inference.effect import Effect
from ridgemodels.report.drawing.sizes import MOST_PANELS
from ridgemodels.views.phrases import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TABLE_STEPS, _PLOT_STEPS = 20, 200


def sensitivity(effect: Effect, bounds: Any = None) -> pd.DataFrame:
    if bounds is not None:
        listed = bounds if pd.api.types.is_list_like(bounds) else [bounds]
        bounds = np.array([check_number(each, "Each of bounds", 0) for each in listed])
        if not len(bounds):
            raise RidgeError("bounds is empty. Give numbers such as [0.1, 0.5, 1], or none.")
    return pd.concat(
        _follow(effect, at, _grid(effect, at, _TABLE_STEPS) if bounds is None else bounds)
        for at in np.flatnonzero(effect.estimable).tolist()
    )


def _marks(effect: Effect, at: int) -> dict[str, float]:
    marks = {"smallest allowed": effect.smallest[at], "breakdown": effect.breakdown[at]}
    marks = {name: float(place) for name, place in marks.items() if 0 < place < np.inf}
    return marks if effect.bound is None else marks | {"assumed": effect.bound}


def _grid(effect: Effect, at: int, steps: int) -> Array:
    """Return bounds from 0 to a round number beyond every mark, and the marks themselves."""
    marks = list(_marks(effect, at).values())
    reach = 1.5 * max([*marks, effect.typical_bound])
    unit = 10.0 ** np.floor(np.log10(reach))
    even = np.linspace(0, np.ceil(reach / unit) * unit, steps + 1)
    return np.union1d(even[~np.isclose(even[:, None], marks, 1e-9, 0).any(axis=1)], marks)


def _follow(effect: Effect, at: int, bounds: Array) -> pd.DataFrame:
    table = effect.follow(at, bounds)
    table.insert(0, effect.bound_name, bounds)
    marks = _marks(effect, at).items()
    table["allowed"] = ~(bounds < effect.smallest[at])
    table["mark"] = [", ".join(name for name, place in marks if place == each) for each in bounds]
    return table


def plot_sensitivity(effect: Effect, term: Any, ax: "Axes | None") -> "Axes":
    from ridgemodels.report.drawing import bands
    from ridgemodels.report.drawing.canvas import panels

    shown = _shown(effect, term)
    if len(shown) > (MOST_PANELS if ax is None else 1):
        room = f"A figure holds {MOST_PANELS} coefficients" if ax is None else "ax holds one"
        raise RidgeError(
            f"{room}, and there are {len(shown):,}. Name one, as in "
            f"plot({effect.names[shown[0]]!r})."
        )
    scale = "beta weights" if effect.standardized else "scaled"
    drawn = []
    for at, home in zip(shown, [ax] if len(shown) == 1 else panels(len(shown)), strict=True):
        table = _follow(effect, at, _grid(effect, at, _PLOT_STEPS)).set_index(effect.bound_name)
        drawn.append(
            bands.band(
                table[["estimate", "conf_low", "conf_high"]],
                xlabel=f"Bound on the other coefficients ({scale})",
                ylabel=effect.names[at],
                band_label=f"{percent(effect.alpha)} interval",
                marks=_marks(effect, at),
                ax=home,
            )
        )
    return drawn[0]


def _shown(effect: Effect, term: Any) -> Array:
    """Return the positions of the coefficients to draw."""
    wanted = effect.names
    if term is not None:
        known = effect.prepared.design.names
        wanted = wanted.intersection(known.columns_of(known.find(term, "plot")))
        if wanted.empty:
            raise RidgeError(
                f"plot names {term!r}, and these results are for {listing(effect.names)}. "
                "Name it in model.effect."
            )
    shown = np.flatnonzero(effect.names.isin(wanted) & effect.estimable)
    if not len(shown):
        raise RidgeError(f"There is nothing to plot: no bound identifies {listing(wanted)}.")
    return shown
