"""What a result offers to a comparison, and the coefficients that are read from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling.replicates import Replicates
from ridgemodels.views.provenance import Provenance

# For each way of clustering, its name if it has one, and the number of clusters if that is known.
Clusters = Sequence[tuple[str | None, int | None]]


@dataclass(frozen=True)
class Foreign:
    """Another package's result, with the `statistics` that it names or defines otherwise."""

    original: Any
    statistics: Mapping[str, Any] = field(default_factory=dict)
    effects: Sequence[str] = ()
    clusters: Clusters = ()
    row_labels: pd.Index | None = None


@dataclass(frozen=True)
class Entry:
    """What a result offers for one column. Only this package's results have a `provenance`.

    `fit` has the column's absorbed effects and, unless there is a `bootstrap`, its clusters.
    """

    result: Any
    provenance: Provenance | None = None
    bootstrap: Replicates | None = None
    fit: Fit | None = None
    foreign: Foreign | None = None


@runtime_checkable
class Comparable(Protocol):
    """A result of this package."""

    def __compared__(self) -> Mapping[str, Entry]:
        """Return its columns, each under what follows the user's label in its heading."""


class ComparedFit:
    """One column's coefficients, from a result with statsmodels' names. What it lacks is NaN.

    With a `bound`, the intervals are the result's bias-aware ones.
    """

    def __init__(
        self, label: str, result: Any, bootstrap: Replicates | None, bound: float | None
    ) -> None:
        self.label, self.result, self.bootstrap, self.bound = label, result, bootstrap, bound
        self._gaps: dict[str, list[str]] = {}
        params = result.params
        names = params.index if isinstance(params, pd.Series) else self.of_model("exog_names")
        if names is None or len(names) != len(params):
            raise RidgeError(
                f"Cannot compare {label!r}: its coefficients have no names. "
                "Fit it from a formula or a DataFrame."
            )
        self._index = pd.Index(names)
        self.terms = [str(name) for name in names]  # as the table will call them

    def of_model(self, name: str) -> Any:
        return getattr(getattr(self.result, "model", None), name, None)

    def read(self, name: str, **arguments: Any) -> Any:
        """Return an attribute, called if there are arguments; keep the reason for a refusal."""
        try:
            value = getattr(self.result, name, None)
            return value(**arguments) if arguments and value is not None else value
        except (RidgeError, NotImplementedError) as error:
            self._gaps.setdefault(str(error), []).append(name)
            return None

    def _needed(self, name: str, **arguments: Any) -> Any:
        """As `read`, for what the table has room for, so that a blank is always explained."""
        value = self.read(name, **arguments)
        if value is None and not any(name in names for names in self._gaps.values()):
            self._gaps.setdefault("", []).append(name)
        return value

    def _in_order(self, values: Any) -> np.ndarray:
        if values is None:
            return np.full(len(self.terms), np.nan)
        if isinstance(values, pd.Series) and not values.index.equals(self._index):
            values = values.reindex(self._index)
        return np.asarray(values, dtype=float)

    def by_term(self, name: str) -> np.ndarray:
        """Return params, bse, tvalues or pvalues."""
        if self.bootstrap is None or name == "params":
            return self._in_order(self._needed(name))
        if name == "tvalues":
            errors = np.where(self.bootstrap.tested, self.by_term("bse"), np.nan)
            return self.by_term("params") / errors
        return self._in_order(self.bootstrap.bse if name == "bse" else None)

    def interval(self, alpha: float) -> list[np.ndarray]:
        """Return the lower ends, then the upper."""
        if self.bootstrap is not None:
            ends = self.bootstrap.params_conf_int(alpha, "percentile")
        elif self.bound is not None:
            ends = self._needed("conf_int", alpha=alpha, bound=self.bound)
        else:
            ends = self._needed("conf_int", alpha=alpha)
        if ends is None:
            return [self._in_order(None)] * 2
        cells = ends.iloc if isinstance(ends, pd.DataFrame) else np.asarray(ends)
        return [self._in_order(cells[:, end]) for end in (0, 1)]

    def significant(self, alpha: float) -> np.ndarray:
        """Return 1 where a coefficient differs from zero, 0 where not, and NaN without a test."""
        if self.bootstrap is not None:
            return self._in_order(self.bootstrap.significant(alpha, "percentile"))
        pvalues = self.by_term("pvalues")
        if self.bound is None:
            return np.where(np.isnan(pvalues), np.nan, pvalues < alpha)
        lower, upper = self.interval(alpha)
        return np.where(np.isnan(lower + pvalues), np.nan, (lower > 0) | (upper < 0))

    def gap_notes(self) -> list[str]:
        return [
            self.label + f" has no {', '.join(dict.fromkeys(names))}. {reason}".rstrip()
            for reason, names in self._gaps.items()
        ]
