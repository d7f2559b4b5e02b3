"""Confidence intervals at each k of a trace."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels.core.covariance import Noise
from ridgemodels.fitting.choice import Choice
from ridgemodels.fitting.path import Path
from ridgemodels.fitting.request import read_request
from ridgemodels.inference.fit import Fit, make_fit
from ridgemodels.inference.intervals import conf_int


@dataclass(frozen=True, eq=False)
class _Neighbour(Fit):
    """A fit that takes another's noise, which is the same at every k > 0, to spare the rows."""

    other: Fit

    @cached_property
    def noise(self) -> Noise | None:
        return self.other.noise


def path_intervals(
    path: Path, alpha: float, covariance: Mapping[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the lower and the upper ends, by k, under these options of `make_fit`."""
    prepared, ends = path.prepared, []

    def fit_at(k: float) -> Fit:
        given = k if path.component is None else {path.component: k}
        return make_fit(prepared, read_request(given, None, None), **covariance)

    base = fit_at(float(path.grid[np.isfinite(path.grid)].max(initial=0.0)))
    for k, by_component in zip(path.grid.tolist(), path.ks, strict=True):
        if k == 0:
            fit = fit_at(k)
        else:
            choice = Choice(k if path.component is None else by_component)
            solution = choice.solve(path.problem)
            fit = _Neighbour(
                prepared, base.request, choice, solution, base.cov_type, base.use_t, other=base
            )
        ends.append(conf_int(fit, alpha).to_numpy())
    lower, upper = np.moveaxis(np.array(ends), 2, 0)
    return pd.DataFrame(lower, path.k, prepared.names), pd.DataFrame(upper, path.k, prepared.names)
