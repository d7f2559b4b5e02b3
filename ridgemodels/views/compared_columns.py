"""Read any result, ours or another package's, as one column of a comparison."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.inference.shrunken import significant_only_shrunken
from ridgemodels.report.markup import as_name
from ridgemodels.report.terms import is_dummy, repeated
from ridgemodels.views.compared import Clusters, Comparable, ComparedFit, Entry
from ridgemodels.views.error_notes import overfit_notes
from ridgemodels.views.foreign_fits import foreign_entry
from ridgemodels.views.phrases import BY_COEFFICIENT, BY_COMPONENT

_COUNTS = ("nobs", "df_resid", "df_model")


class ComparedColumn:
    """One result's `coefficients`, and all else that a comparison says about it."""

    def __init__(self, label: str, entry: Entry, bound: float | None) -> None:
        self.label, self.provenance, self.bootstrap = label, entry.provenance, entry.bootstrap
        self._fit, self._foreign = entry.fit, entry.foreign
        self._original = entry.result if entry.foreign is None else entry.foreign.original
        # What the intervals of `model.effect` rest on.
        self.assumption = None if entry.foreign else getattr(entry.result, "assumption", None)
        own_tests = entry.fit is not None and entry.bootstrap is None and self.assumption is None
        self.coefficients = ComparedFit(
            label, entry.result, entry.bootstrap, bound if own_tests else None
        )
        self._own_terms = list(self.coefficients.terms)

    @property
    def effects(self) -> Sequence[str]:
        """The names of the absorbed effects."""
        if self._foreign is not None:
            return self._foreign.effects
        effects = None if self._fit is None else self._fit.prepared.design.effects
        return [] if effects is None else effects.names

    @property
    def wholes(self) -> Mapping[str, Sequence[str]]:
        """The columns of each term of its formula."""
        return {} if self._fit is None else self._fit.prepared.design.names.terms

    def has_dummies(self, factor: str) -> bool:
        orders = permutations(factor.split("^"))
        return any(is_dummy(term, order) for order in orders for term in self._own_terms)

    @property
    def clusters(self) -> Clusters:
        """The clusters behind the errors that are shown."""
        if self._foreign is not None:
            return self._foreign.clusters
        if self.bootstrap is not None:
            return self.bootstrap.clusters
        if self._fit is None or not self._fit.cov_type.clustered:
            return []
        counts = self._fit.cluster_counts
        return list(zip(self._fit.cov_type.group_names or [None] * 2, counts, strict=False))

    def statistic(self, source: str | Callable[[Any], Any]) -> Any:
        """Return a number, a text or None."""
        value = source(self._original) if callable(source) else self._named(source)
        if not pd.api.types.is_scalar(value):
            raise RidgeError(
                f"The statistic {getattr(source, '__name__', source)!r} of {self.label!r} is a "
                f"{type(value).__name__}, and a cell holds one number or text. Pass a function "
                "that gives one, as in stats={'Largest VIF': lambda fit: fit.vif.max()}."
            )
        if pd.isna(value):
            return None
        return int(value) if source in _COUNTS and float(value).is_integer() else value

    def _named(self, name: str) -> Any:
        if self._foreign is not None and name in self._foreign.statistics:
            return self._foreign.statistics[name]
        if self._original is not self.coefficients.result:
            return getattr(self._original, name, None)
        if name == "response":
            return self.coefficients.of_model("endog_names")
        if name == "cov_type" and self.bootstrap is not None:
            return f"{self.bootstrap.method} bootstrap"
        if name == "rsquared_within" and not self.effects:
            return None
        value = self.coefficients.read(name)
        if name == "k" and isinstance(value, pd.Series):
            if self.assumption is None:
                return BY_COMPONENT
            return value.iloc[0] if value.nunique(dropna=False) == 1 else BY_COEFFICIENT
        return str(value) if name == "estimator" and value is not None else value

    def offers(self, name: str) -> bool:
        return name in dir(self._original)

    def errors(self) -> str | None:
        """Name the way that its standard errors were found."""
        boot = self.bootstrap
        if boot is None:
            return self._named("cov_type")
        failed = f", of which {boot.failed:,} failed" if boot.failed else ""
        return f"{boot.method} bootstrap ({boot.reps:,} replicates{failed})"

    def error_cautions(self) -> tuple[str, ...]:
        """Say why the errors of one of our fits may be too small throughout."""
        if self._fit is None or self.bootstrap is not None:
            return ()
        return tuple(overfit_notes(self._fit))

    def shrinks(self) -> bool:
        """Say whether it is one of our fits with shrinkage bias, which its tests ignore."""
        if self.provenance is None or self.assumption is not None:
            return False
        k = self.coefficients.read("k")
        return k is None or bool(np.any(k != 0))

    def starred_only_shrunken(self, level: float) -> list[str]:
        """Return the terms with a star at this level, to which least squares would give none."""
        if self._fit is None or not self.shrinks() or self.coefficients.bound is not None:
            return []
        only = set(significant_only_shrunken(self._fit, level))
        starred = self.coefficients.significant(level) == 1
        terms = zip(self._own_terms, self.coefficients.terms, starred, strict=True)
        return [shown for own, shown, star in terms if star and own in only]

    def names_response(self) -> bool:
        """Say whether its response has the user's name: a fit of bare arrays calls any "y"."""
        return self.row_labels() is not None or self.statistic("response") not in ("y", "dependent")

    def row_labels(self) -> pd.Index | None:
        source = self._foreign or self.provenance
        return None if source is None else source.row_labels


def read_all(results: Any, bound: float | None) -> list[ComparedColumn]:
    if isinstance(results, Mapping):
        given = [(as_name(label), result) for label, result in results.items()]
    else:
        many = isinstance(results, Iterable) and not isinstance(results, str | pd.DataFrame)
        given = [(f"({j})", result) for j, result in enumerate(results if many else [results], 1)]
    columns = []
    for label, result in given:
        ours = isinstance(result, Comparable)
        parts = result.__compared__() if ours else {"": foreign_entry(label, result)}
        columns += [
            ComparedColumn(label + f" {end.strip()}" if end else label, entry, bound)
            for end, entry in parts.items()
        ]
    if not columns:
        raise RidgeError("There is nothing to compare. Give a dict or a list of fits.")
    if clashes := repeated(column.label for column in columns):
        raise RidgeError(f"Two columns would be headed {listing(clashes)}. Change one's key.")
    return columns
