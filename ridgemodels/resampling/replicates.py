"""A finished bootstrap, and the errors and intervals that it gives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ridgemodels._errors import check_alpha, check_choice, listing, warn
from ridgemodels.core import intervals
from ridgemodels.core.blocks import Array
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling.jackknife import jackknife
from ridgemodels.resampling.refit import Refits

GOF = "GoF"


@dataclass(frozen=True, eq=False)
class Replicates:
    """`units` numbers what the jackknife deletes, by row; None rules it out."""

    fit: Fit
    refits: Refits
    method: str
    description: str
    reselect: bool
    seed: int | None
    units: Array | None

    @property
    def reps(self) -> int:
        return len(self.refits.gof)

    @property
    def failed(self) -> int:
        return self.refits.failures.total()

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(self.reps, name="replicate")

    @property
    def params(self) -> pd.DataFrame:
        prepared = self.fit.prepared
        values = self.refits.params[:, prepared.first :].copy()
        return pd.DataFrame(values, self.index, prepared.names, copy=False)

    @property
    def gof(self) -> pd.Series:
        return pd.Series(self.refits.gof.copy(), self.index, name="gof")

    @property
    def bse(self) -> pd.Series:
        return self.fit.prepared.by_term(intervals.standard_errors(self.refits.params))

    @property
    def constant(self) -> pd.Series:
        columns = sorted(self.refits.constant)
        counts = [self.refits.constant[column] for column in columns]
        return pd.Series(counts, self.fit.prepared.labels[columns], dtype=int)

    @property
    def quantities(self) -> pd.Index:
        """What gets an interval: the coefficients, then GoF."""
        return pd.Index([*self.fit.prepared.names, GOF])

    @property
    def estimates(self) -> Array:
        """The fit's own value of each of `quantities`."""
        return np.r_[self.fit.params.to_numpy(), self.fit.stats.gof]

    @property
    def values(self) -> Array:
        """Each replicate's value of each of `quantities`."""
        return self._side_by_side(self.refits)

    def conf_int(self, alpha: float, method: str) -> pd.DataFrame:
        """Return an interval for each of `quantities`."""
        alpha = check_alpha(alpha)
        check_choice(method, ("percentile", "basic", "normal", "bca"), "interval method")
        if method == "percentile":
            ends = intervals.percentile(self.values, alpha)
        elif method == "bca":
            ends = intervals.bca(self.values, self.estimates, self._jackknife, alpha)
            if (absent := np.isnan(ends[0])).any():
                warn(
                    f"The BCa interval of {listing(self.quantities[absent])} is NaN, because every "
                    "replicate lies on one side of the estimate. Use more replicates, or "
                    "'percentile'."
                )
        else:
            ends = getattr(intervals, method)(self.values, self.estimates, alpha)
        return pd.DataFrame(ends.T, self.quantities)

    def params_conf_int(self, alpha: float, method: str) -> pd.DataFrame:
        """Return the coefficients' intervals alone."""
        return self.conf_int(alpha, method).iloc[: len(self.fit.prepared.names)]

    @cached_property
    def _jackknife(self) -> Array:
        return self._side_by_side(jackknife(self.fit, self.units, self.reselect))

    def _side_by_side(self, refits: Refits) -> Array:
        return np.column_stack([refits.params[:, self.fit.prepared.first :], refits.gof])
