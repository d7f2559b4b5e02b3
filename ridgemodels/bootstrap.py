"""The replicates of a bootstrap, and the intervals that they give."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ridgemodels._errors import check_alpha, check_choice, listing, warn
from ridgemodels.core import intervals
from ridgemodels.core.blocks import Array
from ridgemodels.diagnostics import component_index
from ridgemodels.report.summary import Summary
from ridgemodels.resampling.schemes import Run, jackknife
from ridgemodels.views.summaries import bootstrap_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ridgemodels.results import RidgeResults

_GOF = "GoF"


class BootstrapResults:
    """The results of `RidgeResults.bootstrap` (Salmerón, García and Hortal 2024, §7).

    The intervals are about ``E[β(K)]``, not β. A replicate that could not be fitted is a row of
    NaN, is counted in `failed`, and is left out of the errors and intervals.
    """

    def __init__(self, results: "RidgeResults", run: Run) -> None:
        self._results, self._run = results, run
        self._values = run.values[:, results.model._first :]
        self._estimate = np.r_[results.params.to_numpy(), results.gof]
        self._index = pd.RangeIndex(len(run.values), name="replicate")

    @property
    def results(self) -> "RidgeResults":
        """The fit that was bootstrapped."""
        return self._results

    @property
    def method(self) -> str:
        """How the resamples were drawn."""
        return self._run.method

    @property
    def reps(self) -> int:
        """The number of replicates, failed ones included."""
        return len(self._index)

    @property
    def seed(self) -> int | None:
        """The seed that repeats this run; None if a Generator or indices were given."""
        return self._run.seed

    @property
    def failed(self) -> int:
        """The number of replicates that could not be fitted."""
        return self._run.failures.total()

    @property
    def constant(self) -> pd.Series:
        """For each penalized column that was ever constant in a resample, how often it was."""
        columns = sorted(self._run.constant)
        counts = [self._run.constant[column] for column in columns]
        return pd.Series(counts, self._results.model._labels[columns], dtype=int)

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, a row per replicate."""
        return pd.DataFrame(self._values[:, :-1].copy(), self._index, self._results.model._names)

    @property
    def gof(self) -> pd.Series:
        """Each replicate's GoF."""
        return pd.Series(self._values[:, -1].copy(), self._index, name="gof")

    @property
    def k(self) -> pd.Series | pd.DataFrame:
        """Each replicate's k; with a column per component where it differs by component."""
        k = self._run.k.copy()
        if k.ndim == 1:
            return pd.Series(k, self._index, name="k")
        return pd.DataFrame(k, self._index, component_index(k.shape[1]))

    @property
    def bse(self) -> pd.Series:
        """The standard deviation of each coefficient over the replicates."""
        return pd.Series(self._errors[:-1], self._results.model._names)

    def conf_int(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Return intervals for the coefficients, then for GoF.

        Parameters
        ----------
        alpha : float
            One less the coverage.
        method : {"percentile", "basic", "normal", "bca"}
            The replicates' quantiles; those reflected about the estimate; the estimate
            ``± z·bse``; or Efron's BCa, whose jackknife deletes rows, clusters or blocks.

        Returns
        -------
        DataFrame
            Lower ends in column 0, and upper ends in column 1.
        """
        alpha = check_alpha(alpha)
        check_choice(method, ("percentile", "basic", "normal", "bca"), "interval method")
        names = pd.Index([*self._results.model._names, _GOF])
        if method == "percentile":
            ends = intervals.percentile(self._values, alpha)
        elif method == "bca":
            ends = intervals.bca(self._values, self._estimate, self._jackknife, alpha)
            if (absent := np.isnan(ends[0])).any():
                warn(
                    f"The BCa interval of {listing(names[absent])} is NaN, because every replicate "
                    "lies on one side of the estimate. Use more replicates, or 'percentile'."
                )
        else:
            ends = getattr(intervals, method)(self._values, self._estimate, alpha)
        return pd.DataFrame(ends.T, names)

    def significant(self, alpha: float = 0.05, method: str = "percentile") -> pd.Series:
        """Say which coefficients' intervals exclude 0.

        Parameters
        ----------
        alpha, method
            As in `conf_int`.

        Returns
        -------
        Series of bool
        """
        ends = self.conf_int(alpha, method).iloc[:-1]
        return (ends[0] > 0) | (ends[1] < 0)

    def summary(self, alpha: float = 0.05, method: str = "percentile") -> Summary:
        """Return the estimates, errors and intervals, with a count of failed replicates.

        Parameters
        ----------
        alpha, method
            As in `conf_int`.

        Returns
        -------
        Summary
        """
        return bootstrap_summary(self, alpha, method)

    def plot(
        self,
        term: str | None = None,
        ax: "Axes | None" = None,
        *,
        alpha: float = 0.05,
        method: str = "percentile",
    ) -> "Axes":
        """Plot every coefficient's interval, or one quantity's replicates.

        Parameters
        ----------
        term : str, optional
            A coefficient, or "GoF", to draw as a histogram.
        ax : Axes, optional
            Where to draw; by default a new figure.
        alpha, method
            As in `conf_int`.

        Returns
        -------
        Axes
        """
        from ridgemodels.report import plots

        ends = self.conf_int(alpha, method)
        title = f"{100 * (1 - alpha):g}% {'BCa' if method == 'bca' else method} bootstrap interval"
        if term is None:
            parts = (self._results.params, ends[0].iloc[:-1], ends[1].iloc[:-1])
            frames = (part.to_frame("Bootstrap") for part in parts)
            return plots.intervals(*frames, xlabel="Coefficient", title=f"{title}s", ax=ax)
        name = term if term == _GOF else self._results.model._design.names.find(term, "plot")
        at = list(ends.index).index(check_choice(name, list(ends.index), "coefficient"))
        values = pd.Series(self._values[:, at], name=name).dropna()
        interval = (ends.iloc[at, 0], ends.iloc[at, 1])
        return plots.histogram(
            values, estimate=self._estimate[at], interval=interval, title=title, ax=ax
        )

    def __repr__(self) -> str:
        about = f"{self.reps:,} replicates ({self._run.description}), {self.failed:,} failed"
        return f"<BootstrapResults for {self._results.model.endog_names!r}: {about}>"

    @property
    def _errors(self) -> Array:
        return intervals.standard_errors(self._values)

    @cached_property
    def _jackknife(self) -> Array:
        return jackknife(self._results, self._run)[:, self._results.model._first :]
