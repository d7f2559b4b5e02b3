"""A finished bootstrap, and the errors and intervals that it gives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ridgemodels._errors import check_alpha, check_choice, listing, warn
from ridgemodels.core import intervals
from ridgemodels.core.blocks import Array
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling import reliability
from ridgemodels.resampling.jackknife import jackknife
from ridgemodels.resampling.refit import Refits

GOF = "GoF"
_MOST_LOST = 0.05


@dataclass(frozen=True, eq=False)
class Replicates:
    """`units` numbers what the jackknife deletes, by row; None rules it out.

    `cautions` name dependence that the scheme ignores. `few_units` says that there were too few
    clusters to draw from, and `own_columns` are the clusters' own dummies, by place in ``[1, X]``.
    `clusters` has the name, if any, and the number of the clusters that were drawn whole.
    """

    fit: Fit
    refits: Refits
    method: str
    description: str
    reselect: bool
    seed: int | None
    units: Array | None
    cautions: tuple[str, ...] = ()
    few_units: bool = False
    own_columns: tuple[int, ...] = ()
    clusters: tuple[tuple[str | None, int], ...] = ()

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
        return pd.Series(self.errors[:-1], self.fit.prepared.names)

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

    @property
    def errors(self) -> Array:
        """The standard error of each of `quantities`: 0 if it is held, and NaN if unreliable."""
        held, usable = self._warned
        errors = np.where(held, 0.0, np.nan)
        errors[usable] = intervals.standard_errors(self.values[:, usable])
        return errors

    def conf_int(self, alpha: float, method: str) -> pd.DataFrame:
        """Return an interval for each of `quantities`."""
        alpha = check_alpha(alpha)
        check_choice(method, ("percentile", "basic", "normal", "bca"), "interval method")
        held, usable = self._warned
        ends = np.tile(np.where(held, self.estimates, np.nan), (2, 1))
        if usable.any():
            ends[:, usable] = self._ends(usable, alpha, method)
        return pd.DataFrame(ends.T, self.quantities)

    def _ends(self, usable: Array, alpha: float, method: str) -> Array:
        values, estimates = self.values[:, usable], self.estimates[usable]
        if method == "percentile":
            return intervals.percentile(values, alpha)
        if method == "basic":
            return intervals.basic(values, estimates, alpha)
        if method == "normal":
            return intervals.normal(values, estimates, alpha)
        ends = intervals.bca(values, estimates, self._jackknife[:, usable], alpha)
        if (absent := np.isnan(ends[0])).any():
            warn(
                f"The BCa interval of {listing(self.quantities[usable][absent])} is NaN, because "
                "every replicate lies on one side of the estimate. Use more replicates, or "
                "'percentile'."
            )
        return ends

    @property
    def tested(self) -> Array:
        """Which coefficients get a test."""
        return self._warned[1][:-1] & ~self.understated

    @cached_property
    def understated(self) -> Array:
        """Which coefficients' replicates omit most of their noise, as a cluster's dummy's do."""
        prepared = self.fit.prepared
        low = np.isin(np.arange(len(prepared.labels)), self.own_columns)
        # Drawn in pairs, shrunken dummies hide nothing of a regressor that is fixed by cluster.
        has_dummies = self.method == "pairs" and self.own_columns
        if self.method in ("pairs", "wild") and not has_dummies and self._drawn is not None:
            low |= reliability.hidden(self.fit, self._drawn, self.method)
        return low[prepared.first :]

    @property
    def _drawn(self) -> Array | str | None:
        """The fitted rows' units, as codes or on Dask as a name; None if they are not known."""
        if self.units is None:
            return self.clusters[0][0] if self.clusters else None
        return self.units if len(self.units) == self.fit.prepared.nobs else None

    def significant(self, alpha: float, method: str) -> Array:
        """Return 1 where a coefficient's interval excludes 0, 0 where not, and NaN for no test."""
        lower, upper = self.params_conf_int(alpha, method).to_numpy().T
        return np.where(self.tested & ~np.isnan(lower), (lower > 0) | (upper < 0), np.nan)

    def losses(self) -> list[str]:
        """Name the coefficients that more than 5% of the replicates lack."""
        prepared = self.fit.prepared
        if not np.isnan(self.refits.params).any():
            return []
        shares = np.isnan(self.refits.params[:, prepared.first :]).mean(axis=0)
        if not (often := shares > _MOST_LOST).any():
            return []
        low, high = (f"{share:.0%}" for share in (shares[often].min(), shares[often].max()))
        cause = "the rows drawn did not determine them"
        if self.failed > _MOST_LOST * self.reps:
            cause = self.refits.failures.most_common(1)[0][0]
        return [
            f"{high if low == high else f'{low} to {high}'} of the replicates failed for "
            f"{listing(prepared.names[often], 6)}: {cause}. Their errors and intervals rest on the "
            "other replicates, which are not a random share. method='wild' keeps every row."
        ]

    def withheld(self) -> list[str]:
        """Say which quantities get no error, interval or test, and why."""
        _, scarce, flat = self._doubts
        notes = []
        if scarce.any():
            notes.append(
                "The bootstrap has too few distinct resamples for "
                f"{listing(self.quantities[scarce], 6)}, so errors and intervals are NaN. It needs "
                "more rows or clusters, or shorter blocks."
            )
        if flat.any():
            notes.append(
                f"The replicates of {listing(self.quantities[flat], 6)} differ by rounding error "
                "alone, so errors and intervals are NaN. Either the fit is exact, or what is drawn "
                "whole (a cluster, for one) settles the coefficient by itself."
            )
        return notes

    @cached_property
    def _doubts(self) -> tuple[Array, Array, Array]:
        """Which quantities are held, rest on too few resamples, or vary by rounding alone."""
        values, noise = self.values, reliability.rounding_error(self.fit)
        still = ~(np.fmax.reduce(values) - np.fmin.reduce(values) > 4 * noise)
        held = reliability.held(self.fit) & still & ~np.isnan(values).all(axis=0)
        if self.few_units or not still.all():
            scarce = (reliability.scarce(values, noise) | self.few_units) & ~held
        else:
            scarce = np.zeros_like(still)
        return held, scarce, still & ~held & ~scarce

    @cached_property
    def _warned(self) -> tuple[Array, Array]:
        """Which quantities are held, and which are usable; the others are warned of, once."""
        for message in self.withheld():
            warn(message)
        held, scarce, flat = self._doubts
        return held, ~(held | scarce | flat)

    def params_conf_int(self, alpha: float, method: str) -> pd.DataFrame:
        """Return the coefficients' intervals alone."""
        return self.conf_int(alpha, method).iloc[: len(self.fit.prepared.names)]

    @cached_property
    def _jackknife(self) -> Array:
        return self._side_by_side(jackknife(self.fit, self.units, self.reselect))

    def _side_by_side(self, refits: Refits) -> Array:
        return np.column_stack([refits.params[:, self.fit.prepared.first :], refits.gof])
