"""Read any kind of result, ours or another package's, as one column of a comparison."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from ridgemodels._errors import (
    RidgeError,
    listing,
)
from ridgemodels.inference.fit import Fit
from ridgemodels.report.terms import repeated
from ridgemodels.resampling.replicates import Replicates
from ridgemodels.views.provenance import Provenance

Statistic = str | Callable[[Any], Any]

# For each choice of `below`: the results' attribute, the row's name, and its words in the notes.
BELOW = {
    "se": ("bse", "std err", "Standard errors"),
    "t": ("tvalues", "t", "t statistics"),
    "p": ("pvalues", "p", "p-values"),
}
STATISTIC_LABELS = {
    "response": "Response",
    "nobs": "Observations",
    "estimator": "Estimator",
    "rule": "Rule",
    "k": "k",
    "edf": "Effective df",
    "rsquared": "R-squared",
    "rsquared_adj": "Adj. R-squared",
    "gof": "GoF",
    "mse": "MSE",
    "gcv": "GCV",
    "press": "PRESS",
    "aic": "AIC",
    "bic": "BIC",
    "llf": "Log-likelihood",
    "cov_type": "Covariance",
}
BY_COMPONENT = "by component"


@dataclass(frozen=True)
class Entry:
    """What a result offers for one column. Only this package's results have a `provenance`.

    `fit` has the column's absorbed effects and, unless there is a `bootstrap`, its clusters.
    """

    result: Any
    provenance: Provenance | None = None
    bootstrap: Replicates | None = None
    fit: Fit | None = None


@runtime_checkable
class Comparable(Protocol):
    """A result of this package."""

    def __compared__(self) -> Mapping[str, Entry]:
        """Return its columns, each under what follows the user's label in its heading."""


class ComparedFit:
    """One column: any kind of result, read by its attributes. What it lacks is NaN or None."""

    def __init__(self, label: str, entry: Entry) -> None:
        self.label, self.provenance, self.bootstrap = label, entry.provenance, entry.bootstrap
        result = self.result = entry.result
        self._gaps: dict[str, list[str]] = {}
        params = getattr(self.result, "params", None)
        if not isinstance(params, pd.Series | np.ndarray) or params.ndim != 1:
            advice = "Call its .fit() first." if hasattr(result, "fit") else ""
            raise RidgeError(
                f"Cannot compare {label!r}: a {type(result).__name__} has no single list of "
                "coefficients (`params`). "
                + (advice or "Give fits, their bootstraps, compat fits or statsmodels results.")
            )
        names = params.index if isinstance(params, pd.Series) else self._of_model("exog_names")
        if names is None or len(names) != len(params):
            raise RidgeError(
                f"Cannot compare {label!r}: its coefficients have no names. "
                "Fit it from a formula or a DataFrame."
            )
        self._index = pd.Index(names)
        self.terms = [str(name) for name in names]  # as the table will call them

    def _of_model(self, name: str) -> Any:
        return getattr(getattr(self.result, "model", None), name, None)

    def _read(self, name: str, *arguments: Any) -> Any:
        """Return an attribute, called if there are arguments; keep the reason for a refusal."""
        try:
            value = getattr(self.result, name, None)
            return value(*arguments) if arguments and value is not None else value
        except (RidgeError, NotImplementedError) as error:
            self._gaps.setdefault(str(error), []).append(name)
            return None

    def _in_order(self, values: Any) -> np.ndarray:
        if values is None:
            return np.full(len(self.terms), np.nan)
        if isinstance(values, pd.Series) and not values.index.equals(self._index):
            values = values.reindex(self._index)
        return np.asarray(values, dtype=float)

    def by_term(self, name: str) -> np.ndarray:
        """Return params, bse, tvalues or pvalues."""
        if self.bootstrap is None or name == "params":
            return self._in_order(self._read(name))
        if name == "tvalues":
            with np.errstate(divide="ignore", invalid="ignore"):
                return self.by_term("params") / self.by_term("bse")
        return self._in_order(self.bootstrap.bse if name == "bse" else None)

    def interval_end(self, alpha: float, end: int) -> np.ndarray:
        return self._ends(alpha)[end]

    def _ends(self, alpha: float) -> list[np.ndarray]:
        if self.bootstrap is not None:
            ends = self.bootstrap.params_conf_int(alpha, "percentile")
        else:
            ends = self._read("conf_int", alpha)
        if isinstance(ends, pd.DataFrame):
            return [self._in_order(ends.iloc[:, end]) for end in (0, 1)]
        return [
            self._in_order(None if ends is None else np.asarray(ends)[:, end]) for end in (0, 1)
        ]

    def significant(self, alpha: float) -> np.ndarray:
        """Return 1 where a coefficient differs from zero, 0 where not, and NaN without a test."""
        if self.bootstrap is None:
            pvalues = self.by_term("pvalues")
            return np.where(np.isnan(pvalues), np.nan, pvalues < alpha)
        lower, upper = self._ends(alpha)
        return np.where(np.isnan(lower), np.nan, (lower > 0) | (upper < 0))

    def statistic(self, source: Statistic) -> Any:
        """Return a number, a text or None."""
        if callable(source):
            value = source(self.result)
        elif source == "response":
            value = self._of_model("endog_names")
        elif source == "nobs" and not hasattr(self.result, "nobs"):
            value = self._of_model("nobs")  # statsmodels' regularized fits leave it there
        elif source == "cov_type" and self.bootstrap is not None:
            value = f"{self.bootstrap.method} bootstrap"
        else:
            value = self._read(source)
        if source == "k" and isinstance(value, pd.Series):
            return BY_COMPONENT
        if source == "estimator" and value is not None:
            return repr(value)
        if not (value is None or np.isscalar(value)):
            raise RidgeError(
                f"The statistic {getattr(source, '__name__', source)!r} of {self.label!r} is a "
                f"{type(value).__name__}, and a cell holds one number or text. Pass a function "
                "that gives one, as in stats={'Largest VIF': lambda fit: fit.vif.max()}."
            )
        return None if pd.isna(value) else value

    def offers(self, name: str) -> bool:
        return name in STATISTIC_LABELS or name in dir(self.result)

    def errors(self) -> str | None:
        """Name the way that its standard errors were found."""
        boot = self.bootstrap
        if boot is None:
            return self._read("cov_type")
        failed = f", of which {boot.failed:,} failed" if boot.failed else ""
        return f"{boot.method} bootstrap ({boot.reps:,} replicates{failed})"

    def shrinks(self) -> bool:
        """Say whether it is one of our fits, and not plain least squares."""
        k = self._read("k")
        return self.provenance is not None and (k is None or bool(np.any(k != 0)))

    def row_labels(self) -> pd.Index | None:
        if self.provenance is not None:
            return self.provenance.row_labels
        return getattr(self._of_model("data"), "row_labels", None)

    def gap_notes(self) -> list[str]:
        return [
            f"{self.label} has no {', '.join(dict.fromkeys(names))}. {reason}".strip()
            for reason, names in self._gaps.items()
        ]


def read_all(results: Any) -> list[ComparedFit]:
    if isinstance(results, Mapping):
        given = [(str(label), result) for label, result in results.items()]
    else:
        many = isinstance(results, Iterable) and not isinstance(results, str | pd.DataFrame)
        given = [(f"({j})", result) for j, result in enumerate(results if many else [results], 1)]
    fits = []
    for label, result in given:
        parts = result.__compared__() if isinstance(result, Comparable) else {"": Entry(result)}
        fits += [
            ComparedFit(f"{label} {end.strip()}" if end else label, entry)
            for end, entry in parts.items()
        ]
    if not fits:
        raise RidgeError("There is nothing to compare. Give a dict or a list of fits.")
    if clashes := repeated(fit.label for fit in fits):
        raise RidgeError(f"Two columns would be headed {listing(clashes)}. Change one's key.")
    return fits
