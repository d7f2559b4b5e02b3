"""A design under its options, decomposed once: all that does not depend on k."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ridgemodels._errors import RidgeError, listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.moments import Moments, reduce_rows
from ridgemodels.core.problem import Problem
from ridgemodels.core.rules import OverRows
from ridgemodels.design.build import Design
from ridgemodels.design.effects import Effects
from ridgemodels.design.recipe import Recipe
from ridgemodels.design.row_set import RowSet
from ridgemodels.fitting.degenerate import check_columns, problem_of
from ridgemodels.fitting.options import Options
from ridgemodels.fitting.robust import crowding, crowding_caution, robust_weights


@dataclass(frozen=True, eq=False)
class Prepared:
    """`rows` and `moments` are the design's, less any rows to which an M-estimator gives no weight.

    `robust_weights` has the M-estimator's weight for each of the design's rows.
    """

    design: Design
    options: Options
    rows: RowSet
    moments: Moments
    problem: Problem
    robust_weights: Array | None = None

    @cached_property
    def labels(self) -> pd.Index:
        """The names of ``[1, X]``."""
        return pd.Index(self.design.labels)

    @property
    def first(self) -> int:
        """The first of ``[1, X]`` that is reported."""
        return 0 if self.design.shows_intercept else 1

    @cached_property
    def names(self) -> pd.Index:
        """The names of the reported coefficients."""
        return self.labels[self.first :]

    @property
    def nobs(self) -> int:
        return self.moments.nobs

    @property
    def formula(self) -> str | None:
        return self.design.recipe.formula.text if self.design.recipe else None

    @property
    def scaling(self) -> str:
        return self.options.scaling

    @property
    def penalize_intercept(self) -> bool:
        return bool(self.problem.penalty.factors[0])

    @property
    def over_rows(self) -> OverRows:
        return self.rows.reduce if self.rows.exist else None

    def by_term(self, values: Array) -> pd.Series:
        """Label a copy of values that run over ``[1, X]``."""
        return pd.Series(values[self.first :].copy(), self.names.view(), copy=False)

    def recipe_for(self, what: str) -> Recipe:
        """Return how new rows are coded, or say that `what` needs rows."""
        self.rows.require(what)
        assert self.design.recipe is not None
        return self.design.recipe

    def with_penalty(self, what: str) -> "Prepared":
        """Return this, or say that `what` needs something to shrink."""
        if not self.problem.spectrum.rank:
            raise RidgeError(f"{what} needs a penalized regressor, and this model has none.")
        return self


def prepare(design: Design, options: Options) -> Prepared:
    """Decompose a design, and again under robust weights if the options ask for them."""
    if design.effects is not None:
        _check_effects(design, design.effects, options)
    problem = problem_of(design.rows, design.moments, options.penalty(design))
    check_columns(design, problem)
    if options.robust is None:
        return Prepared(design, options, design.rows, design.moments, problem)
    rows = design.rows.in_memory("Robust ridge", "Leave out robust.")
    weights, converged = robust_weights(rows, problem, options.robust)
    if not converged:
        warn(
            f"The {options.robust} M-estimator did not converge, so its last weights are used. "
            "Look at model.robust_weights; most rows may be fitted exactly, or try robust='huber'."
        )
    elif (share := crowding(problem, rows.nobs)) > 1 / 2:
        warn(crowding_caution(options.robust, share))
    rows = rows.reweighted(weights)
    moments = reduce_rows(rows)
    robust = problem_of(rows, moments, problem.penalty)
    if robust.flat_response or len(robust.inert) > len(problem.inert):
        check_columns(design, robust)
    return Prepared(design, options, rows, moments, robust, weights)


def _check_effects(design: Design, effects: Effects, options: Options) -> None:
    """Refuse what cannot go with absorbed effects, and effects that leave nothing to fit."""
    if options.penalize_intercept:
        raise RidgeError(
            "penalize_intercept does not go with absorbed effects, which take the intercept's "
            "place and are not shrunk. To shrink them, write onehot(g) among the terms."
        )
    if options.robust is not None:
        raise RidgeError(
            "robust is not supported with absorbed effects, since the M-estimator would have to "
            "fit every level anew at each step. Write C(g) among the terms, with "
            "penalty_factor={'C(g)': 0}."
        )
    names, spanned = listing(effects.names), effects.absorption.spanned
    if len(design.columns) in spanned:
        raise RidgeError(
            f"The effects {names} leave no variation in the response {design.response!r}. "
            "Absorb fewer or coarser effects."
        )
    if len(spanned) == len(design.columns):
        lost = listing(design.columns)
        raise RidgeError(
            f"The effects {names} leave no variation in any regressor: they absorb {lost}. "
            "Absorb fewer effects, or add a regressor that varies within their levels."
        )
