"""The replicates of a bootstrap, and the intervals that they give."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from ridgemodels._saved.fit import fit_of
from ridgemodels._saved.plain import State
from ridgemodels._saved.replicates import replicates_state, restore_replicates
from ridgemodels._saved.saveable import Saveable
from ridgemodels.fitting.canonical import component_index
from ridgemodels.report.summary import Summary
from ridgemodels.resampling.replicates import Replicates
from ridgemodels.views.bootstrap_plots import plot_bootstrap
from ridgemodels.views.bootstrap_summary import bootstrap_summary
from ridgemodels.views.compared import Entry
from ridgemodels.views.provenance import Provenance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ResultsT = TypeVar("ResultsT")


class BootstrapResults(Saveable, Generic[ResultsT]):
    """The results of `RidgeResults.bootstrap` (Salmerón, García and Hortal 2024, §7).

    The intervals are about ``E[β(K)]``, not β. A coefficient that a resample does not determine
    is NaN in that replicate, and its error and interval rest on the others. Both are NaN where the
    replicates differ by rounding error alone, or come from too few distinct resamples.
    """

    def __init__(self, results: ResultsT, replicates: Replicates) -> None:
        self._results, self._replicates = results, replicates

    @property
    def results(self) -> ResultsT:
        """The fit that was bootstrapped."""
        return self._results

    @property
    def method(self) -> str:
        """How the resamples were drawn."""
        return self._replicates.method

    @property
    def reps(self) -> int:
        """The number of replicates, failed ones included."""
        return self._replicates.reps

    @property
    def seed(self) -> int | None:
        """The seed that repeats this run; None if a Generator or indices were given."""
        return self._replicates.seed

    @property
    def failed(self) -> int:
        """The number of replicates that gave no coefficient at all."""
        return self._replicates.failed

    @property
    def constant(self) -> pd.Series:
        """For each penalized column that was ever constant in a resample, how often it was."""
        return self._replicates.constant

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, a row per replicate; NaN where a resample does not determine one."""
        return self._replicates.params

    @property
    def gof(self) -> pd.Series:
        """Each replicate's GoF."""
        return self._replicates.gof

    @property
    def k(self) -> pd.Series | pd.DataFrame:
        """Each replicate's k; with a column per component where it differs by component."""
        k = self._replicates.refits.k.copy()
        if k.ndim == 1:
            return pd.Series(k, self._replicates.index, name="k")
        return pd.DataFrame(k, self._replicates.index, component_index(k.shape[1]))

    @property
    def bse(self) -> pd.Series:
        """The standard deviation of each coefficient over the replicates."""
        return self._replicates.bse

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
        return self._replicates.conf_int(alpha, method)

    def significant(self, alpha: float = 0.05, method: str = "percentile") -> pd.Series:
        """Say which coefficients' intervals exclude 0.

        Parameters
        ----------
        alpha, method
            As in `conf_int`.

        Returns
        -------
        Series of bool
            False for a coefficient with no test, such as one that the model holds fixed.
        """
        replicates = self._replicates
        return pd.Series(replicates.significant(alpha, method) == 1, replicates.fit.prepared.names)

    def summary(
        self,
        alpha: float = 0.05,
        method: str = "percentile",
        *,
        keep: Any = None,
        drop: Any = None,
        decimals: int | None = None,
    ) -> Summary:
        """Return the estimates, errors and intervals, with a count of failed replicates.

        Parameters
        ----------
        alpha, method
            As in `conf_int`.
        keep, drop : str or list of str, optional
            The terms or coefficients to show, in that order, or to leave out.
        decimals : int, optional
            Print this many decimals, and never a power of ten.

        Returns
        -------
        Summary
        """
        return bootstrap_summary(self._replicates, alpha, method, keep, drop, decimals)

    def plot(
        self,
        term: str | None = None,
        ax: "Axes | None" = None,
        *,
        terms: str | Iterable[str] | None = None,
        alpha: float = 0.05,
        method: str = "percentile",
    ) -> "Axes":
        """Plot the coefficients' intervals, or one quantity's replicates.

        Parameters
        ----------
        term : str, optional
            A coefficient, or "GoF", to draw as a histogram.
        ax : Axes, optional
            Where to draw; by default a new figure.
        terms : str or list of str, optional
            The terms or columns whose intervals are drawn, in this order; by default all.
        alpha, method
            As in `conf_int`.

        Returns
        -------
        Axes
        """
        return plot_bootstrap(self._replicates, term, terms, ax, alpha, method)

    def _state(self) -> State:
        return {"results": self._results, "replicates": replicates_state(self._replicates)}

    def _restore(self, state: State) -> None:
        self._results = state["results"]
        self._replicates = restore_replicates(state["replicates"], fit_of(self._results))

    def __repr__(self) -> str:
        replicates = self._replicates
        about = f"{self.reps:,} replicates ({replicates.description}), {self.failed:,} failed"
        return f"<BootstrapResults for {replicates.fit.prepared.design.response!r}: {about}>"

    def __compared__(self) -> dict[str, Entry]:
        """Offer the fit's estimates, with these replicates' errors, to `compare`."""
        fit = self._replicates.fit
        return {"": Entry(self._results, Provenance.of(fit.prepared), self._replicates, fit=fit)}
