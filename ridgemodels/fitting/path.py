"""One design's fits along a grid of k."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_count
from ridgemodels.core.blocks import Array
from ridgemodels.core.leave_one_out import press_path
from ridgemodels.core.shrinkage import Shrinkage, Spectrum
from ridgemodels.fitting.cautions import warn_of_ties
from ridgemodels.fitting.choice import check_k
from ridgemodels.fitting.prepared import Prepared

_STATISTICS = (
    "edf ssr rsquared rsquared_adj gof gof_augmented variance bias2 mse squared_length "
    "squared_distance gcv aic bic"
)
_PRESS_AT_ONCE = 128


class Path:
    """Labelled tables with a row per k. With a `component`, only that one's k varies.

    `ks` has a row per k: that k, or with a `component` the k of every component.
    """

    def __init__(self, prepared: Prepared, k: Any, component: int | None) -> None:
        self.prepared, self.problem = prepared, prepared.problem
        spectrum = self.problem.spectrum
        self.component = component
        if component is not None:
            self.component = check_count(component, "component", 1, spectrum.rank)
            split = [tie for tie in spectrum.ties if tie.start < self.component <= tie.stop]
            warn_of_ties(split, f"A trace of component {self.component} alone")
        self.grid = (
            _default_grid(spectrum, self.component) if k is None else read_grid(k, "a trace")
        )
        _limits.check_cells(
            len(self.grid), len(prepared.labels), "This trace", "Use fewer values of k."
        )
        self.ks = self.grid[:, None]
        if self.component is not None:
            self.ks = np.where(np.arange(spectrum.rank) == self.component - 1, self.ks, 0.0)
        self.stats = Shrinkage.ridge(spectrum, self.ks)

    @property
    def k(self) -> pd.Index:
        return pd.Index(self.grid.copy(), name="k")

    @property
    def params(self) -> pd.DataFrame:
        params = self.problem.report_params(self.problem.params(self.stats.f))
        return pd.DataFrame(params[self.prepared.first :].T, self.k, self.prepared.names)

    @property
    def params_scaled(self) -> pd.DataFrame:
        params = self.problem.params(self.stats.f)
        return self._by_scaled_column(self.problem.on_scale(params, self.problem.scaled_columns).T)

    @property
    def vif(self) -> pd.DataFrame:
        return self._by_scaled_column(self.problem.vif(self.stats.f))

    @property
    def table(self) -> pd.DataFrame:
        columns = {name: getattr(self.stats, name) for name in _STATISTICS.split()}
        return pd.DataFrame(columns | {"max_vif": self._max_vif}, self.k)

    @property
    def _max_vif(self) -> Array:
        return self.problem.penalized_vif(self.stats.f).max(axis=1)

    @cached_property
    def press(self) -> Array:
        rows = self.prepared.rows.require("PRESS")
        batches = np.split(self.ks, range(_PRESS_AT_ONCE, len(self.ks), _PRESS_AT_ONCE))
        passes = (partial(press_path, problem=self.problem, ks=ks) for ks in batches)
        return np.concatenate([rows.reduce(work)[0] for work in passes])

    def stability(self) -> pd.DataFrame:
        path = self.params_scaled.sort_index()
        signs = np.sign(path).replace(0, np.nan).ffill()
        calm = self.grid[self._max_vif < 10]
        columns = {
            "sign_changes": (signs.diff().abs() == 2).sum(),
            "first": path.iloc[0],
            "last": path.iloc[-1],
            "movement": path.max() - path.min(),
            "k_vif_under_10": calm.min() if len(calm) else np.nan,
        }
        return pd.DataFrame(columns)

    def _by_scaled_column(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self.k, self.prepared.labels[self.problem.scaled_columns])


def _default_grid(spectrum: Spectrum, component: int | None) -> Array:
    """Run from where shrinkage begins to where half of the strongest component is gone."""
    values = spectrum.eigenvalues if component is None else spectrum.eigenvalues[[component - 1]]
    top = max(values[0], 100 * values[-1] if component else 10 * values[-1])
    grid = np.geomspace(values[-1] / 100, top, 100)
    return np.r_[0.0, grid] if spectrum.df else grid


def read_grid(k: Any, what: str) -> Array:
    k = np.array(k, dtype=object)
    if k.ndim > 1 or not k.size:
        raise RidgeError(f"k for {what} must be a flat list with at least one number.")
    return np.array([check_k(value, f"Each k of {what}") for value in np.atleast_1d(k).tolist()])
