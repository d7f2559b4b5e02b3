"""Make one resample of rows in memory: reweight, absorb and reduce the rows drawn."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ridgemodels._errors import refusal
from ridgemodels.core.absorb import absorb
from ridgemodels.core.blocks import Array, DenseSource
from ridgemodels.core.groups import not_singletons
from ridgemodels.core.moments import Moments, reduce_rows
from ridgemodels.core.problem import Problem
from ridgemodels.fitting.robust import robust_weights
from ridgemodels.fitting.validating.validation import Revalidation
from ridgemodels.inference.fit import Fit


@dataclass(frozen=True)
class Resample:
    """Distinct rows, each weighted by its count; `moments.nobs` counts the copies too.

    Where the rows are at hand, `source` holds them. `k` is what the fit's folds choose for them.
    """

    moments: Moments
    distinct: int
    source: DenseSource | None = None
    k: float | None = None


class Sampler:
    """Makes resamples of rows in memory. `values` is ``[X y]``, before effects are absorbed."""

    def __init__(self, fit: Fit, rows: Any, values: Array, reselect: bool) -> None:
        prepared = fit.prepared
        self.values, self._penalty = values, prepared.problem.penalty
        self.weights = np.ones(rows.nobs) if rows.weights is None else rows.weights
        self._codes = rows.effects.codes if rows.effects else []
        effects = prepared.design.effects
        self._drops_singletons = effects is not None and effects.singletons == "drop"
        self._robust = prepared.options.robust if reselect else None
        self._leaves_out = reselect and fit.request.rule == "loocv"
        scheme = fit.request.scheme if reselect else None
        self._folds = None if scheme is None else Revalidation(prepared, scheme)

    def moved(self, change: Array) -> "Sampler":
        """Return a sampler of the same rows, with `change` added to the response."""
        new = copy.copy(self)
        new.values = np.column_stack([self.values[:, :-1], self.values[:, -1] + change])
        return new

    def draw(self, counts: Array) -> Resample:
        weights = self.weights * counts
        if self._robust:
            weights = self._robust_weights(counts, self._robust)
        kept = np.flatnonzero(weights)
        if self._drops_singletons:
            kept = self._accompanied(kept, counts[kept])
        source = self._source(kept, weights)
        moments = replace(reduce_rows(source), nobs=int(counts[kept].sum()))
        distinct = len(kept)
        if self._codes and self._leaves_out:
            # A row alone with its copies in a level cannot be predicted, and bears on no slope.
            kept = self._accompanied(kept, None)
            source = source if len(kept) == distinct else self._source(kept, weights)
        if self._folds is None:
            return Resample(moments, distinct, source)
        return Resample(moments, distinct, source, self._folds.k(self.values, _copies(counts)))

    def _source(self, kept: Array, weights: Array) -> DenseSource:
        source = DenseSource(self.values[kept], weights[kept])
        return absorb(source, [codes[kept] for codes in self._codes]) if self._codes else source

    def _accompanied(self, kept: Array, counts: Array | None) -> Array:
        kept = kept[not_singletons([codes[kept] for codes in self._codes], counts)]
        if not len(kept):
            raise refusal("every row drawn was alone in a level of the effects")
        return kept

    def _robust_weights(self, counts: Array, norm: str) -> Array:
        """An M-estimator tells a repeated row from a heavier one, so it gets every copy."""
        chosen = _copies(counts)
        source = DenseSource(self.values[chosen], self.weights[chosen])
        found, converged = robust_weights(source, Problem(reduce_rows(source), self._penalty), norm)
        if not converged:
            raise refusal("the M-estimator did not converge")
        return self.weights * np.bincount(chosen, found, len(counts))


def _copies(counts: Array) -> Array:
    return np.repeat(np.arange(len(counts)), counts)
