"""Fit each training set as the model was fitted, and forecast the rows that it holds out."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from ridgemodels._errors import listing, refusal
from ridgemodels.core.absorb import RowEffects, absorb
from ridgemodels.core.blocks import Array, Source, gather
from ridgemodels.core.fold_moments import MergedRuns, Subset
from ridgemodels.core.folds import Forecasts, Refitted
from ridgemodels.core.groups import not_singletons
from ridgemodels.core.moments import Moments, after_absorbing, merge, reduce_rows
from ridgemodels.core.problem import Problem
from ridgemodels.core.splits import Splits
from ridgemodels.core.stacked_folds import stacked_errors
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.robust import robust_weights
from ridgemodels.fitting.validating.plan import Plan

Advance = Callable[[int], object]


@dataclass
class Remarks:
    """What needs saying about the folds.

    `inert` has the folds whose training rows say nothing of a penalized column, by column.
    `deficient` has those that leave least squares without a unique fit, `unconverged` those whose
    M-estimator did not converge, and `unseen` counts held-out rows whose effects are unknown.
    """

    inert: dict[int, list[int]] = field(default_factory=dict)
    deficient: list[int] = field(default_factory=list)
    unconverged: list[int] = field(default_factory=list)
    unseen: int = 0
    scored: int = 0


@dataclass(frozen=True)
class HeldOut:
    """The forecasts, of the response as it is in the table, for these `rows` of one fold."""

    rows: Array
    forecasts: Forecasts
    response: Array


class Trainer:
    """Fits the folds of one plan, and gathers `remarks` on them."""

    def __init__(self, prepared: Prepared, plan: Plan, advance: Advance) -> None:
        self.prepared, self.plan, self.remarks = prepared, plan, Remarks()
        self.advance = advance

    def score_moments(self, by_cell: dict[int, Moments], bounds: Array) -> Refitted:
        """Score the folds from their cells' moments: a sum of squares needs no rows."""
        errors = {}
        for at, fold in stacked_errors(self.prepared.problem, by_cell, bounds):
            errors[at] = fold
            self.advance(1)
        merged = MergedRuns(by_cell, merge)
        held: list[Any] = [merged.of(runs[1:2]) for runs in bounds]
        for at, problem in self.from_moments(merged, bounds, skip=errors):
            factor = held[at].about(problem.origin)
            errors[at] = Forecasts.of(problem, factor[:, :-1]).less(factor[:, -1])
        self.remarks.scored = sum(held[at].nobs for at in errors)
        return self._scores(list(errors.values()), [held[at].root_weight ** 2 for at in errors])

    def from_moments(
        self, merged: MergedRuns[Moments], bounds: Array, skip: Container[int] = ()
    ) -> Iterator[tuple[int, Problem]]:
        """Yield each fold that has rows on both sides, with its decomposed training set."""
        for at, runs in enumerate(bounds):
            if at in skip:
                continue
            training = merged.of(runs[::2])
            if training is not None and merged.of(runs[1:2]) is not None:
                yield at, self._checked(at, self._decompose(training))
            self.advance(1)

    def score_rows(self, source: Source, splits: Splits) -> Refitted:
        errors, weights = [], []
        for fold in self.from_rows(source, splits):
            own = np.ones(len(fold.rows)) if source.weights is None else source.weights[fold.rows]
            errors.append(fold.forecasts.less(fold.response).weighted(np.sqrt(own)))
            weights.append(own.sum())
            self.remarks.scored += len(fold.rows)
        return self._scores(errors, weights)

    def from_rows(self, source: Source, splits: Splits) -> Iterator[HeldOut]:
        """Fit each training set from its rows."""
        for at, (train, held) in enumerate(splits):
            if len(train) and len(held):
                if source.effects is not None and self.plan.forecasts:
                    yield from self._with_own_effects(at, source.effects, train, held)
                else:
                    yield held_out(self.fit(at, Subset.of(source, train)), source, held)
            self.advance(1)

    def fit(self, at: int, training: Subset) -> Problem:
        """Decompose one training set, under its own robust weights if the model has any."""
        problem = self._checked(at, self._decompose(reduce_rows(training)))
        if (name := self.prepared.options.robust) is None:
            return problem
        if not problem.spectrum.df:
            raise refusal(
                f"Holding out {self.plan.name(at)} leaves the M-estimator too few rows",
                "Train on more rows, or leave out robust.",
            )
        weights, converged = robust_weights(training, problem, name)
        if not converged:
            self.remarks.unconverged.append(at)
        weights = weights if training.weights is None else weights * training.weights
        kept = Subset(training.source, training.rows[weights > 0], weights[weights > 0])
        return self._checked(at, self._decompose(reduce_rows(kept)))

    def _with_own_effects(
        self, at: int, effects: RowEffects, train: Array, held: Array
    ) -> Iterator[HeldOut]:
        """Absorb the effects from the training rows alone, and forecast the levels they know."""
        options = self.prepared.design.effects
        if options is not None and options.singletons == "drop":
            train = train[not_singletons([codes[train] for codes in effects.codes])]
        if not len(train):
            self.remarks.unseen += len(held)
            return
        window = absorb(Subset.of(effects.raw, train), [codes[train] for codes in effects.codes])
        absorption = window.effects.absorption
        levels = []
        for codes, own in zip(effects.codes, window.effects.codes, strict=True):
            level_of = np.full(codes.max() + 1, -1)
            level_of[codes[train]] = own
            levels.append(level_of[codes[held]])
        known = np.min(levels, axis=0) >= 0
        for a, b in combinations(range(len(levels)), 2):
            known &= absorption.projection.linked(a, b, levels)
        self.remarks.unseen += int(np.sum(~known))
        if known.any():
            problem = self._checked(at, Problem(reduce_rows(window), self.prepared.problem.penalty))
            rows = Subset.of(effects.raw, held[known])
            within = RowEffects(absorption, [codes[known] for codes in levels], rows)
            values = np.empty((rows.nobs, rows.width))
            within.fill(values, slice(None), np.zeros(rows.width))
            parts = zip(absorption.tables, within.codes, strict=True)
            level = absorption.shift[-1] + sum(table[codes, -1] for table, codes in parts)
            response = gather(rows, np.arange(rows.nobs))[:, -1]
            yield HeldOut(rows.rows, _forecasts(problem, values, level), response)

    def _decompose(self, moments: Moments) -> Problem:
        absorbed = self.prepared.design.moments.absorbed
        return Problem(after_absorbing(moments, absorbed), self.prepared.problem.penalty)

    def _checked(self, at: int, problem: Problem) -> Problem:
        """Refuse a training set that no k can mend, and remark on one that needs k > 0."""
        whole = self.prepared.problem
        if problem.spectrum.unpenalized < whole.spectrum.unpenalized:
            raise self._unidentified(at, problem)
        if problem.spectrum.rank < whole.spectrum.rank:
            for column in np.setdiff1d(problem.inert, whole.inert).tolist():
                self.remarks.inert.setdefault(column, []).append(at)
            if not whole.deficient:
                self.remarks.deficient.append(at)
        return problem

    def _unidentified(self, at: int, problem: Problem) -> Exception:
        whole = self.prepared.problem
        columns = problem.dependent(free=True) if len(problem.free) else whole.free[:0]
        if whole.free_deficient:
            columns = np.setdiff1d(columns, whole.dependent(free=True))
        if not len(columns):  # the unpenalized part of a penalty matrix
            columns = np.concatenate([whole.free, *(b.columns for b in whole.penalty.blocks)])
        names = listing(self.prepared.labels[np.unique(columns)], 6)
        return refusal(
            f"Holding out {self.plan.name(at)} leaves {names} unidentified: in the "
            f"{problem.spectrum.nobs:,} rows to train on, what is not penalized is constant or "
            "linearly dependent",
            "Penalize it, absorb it after a '|', or choose folds that always train on its rows.",
        )

    def _scores(self, errors: list[Forecasts], weights: list[float]) -> Refitted:
        if not errors:
            raise refusal(
                "No held-out row can be forecast, as no training set has its effects' levels",
                "Absorb fewer effects, or train on more periods.",
            )
        scores = Refitted(errors, weights)
        if not len(scores.span):
            raise refusal(
                "No penalized column varies within any training set, so every k fits alike",
                "Train on more rows.",
            )
        return scores


def held_out(problem: Problem, source: Source, rows: Array) -> HeldOut:
    """Forecast some rows. Effects that were absorbed from all rows are added back."""
    values = gather(source, rows)
    response = values[:, -1] if source.effects is None else gather(source.effects.raw, rows)[:, -1]
    return HeldOut(rows, _forecasts(problem, values, response - values[:, -1]), response)


def _forecasts(problem: Problem, values: Array, effects: Array) -> Forecasts:
    """Forecast rows of ``[X y]``, and add what their `effects` contribute."""
    rows = np.column_stack([np.ones(len(values)), values[:, :-1] - problem.origin[:-1]])
    forecasts = Forecasts.of(problem, rows)
    return replace(forecasts, level=forecasts.level + (problem.origin[-1] + effects))
