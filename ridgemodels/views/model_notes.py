"""What is said of a model whatever k is."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import counted, listing
from ridgemodels.design.effects import Effects
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.views.sample_notes import sample_notes


def design_notes(prepared: Prepared) -> list[str]:
    """Say which rows were used, how they were weighted, and what is penalized."""
    design, problem, labels = prepared.design, prepared.problem, prepared.labels
    counts = design.counts
    notes = [effects_line(design.effects)] if design.effects else []
    notes += sample_notes(design)
    if counts.missing:
        lacking = listing(sorted(counts.lacking), 6)
        notes.append(f"{_rows(counts.missing)} dropped for missing values in {lacking}.")
    if counts.weightless:
        notes.append(f"{_rows(counts.weightless)} dropped for having weight 0.")
    if counts.singletons:
        notes.append(f"{_rows(counts.singletons)} dropped as singletons, alone in a level.")
    if design.weights is not None:
        notes.append(
            f"Weighted by {design.weights!r}."
            if isinstance(design.weights, str)
            else "The rows are weighted."
        )
    if (weights := prepared.robust_weights) is not None:
        name = prepared.options.robust
        notes.append(
            f"Robust ({name}) weights: {np.sum(weights < 0.5):,} are "
            f"below 0.5, and {np.sum(weights == 0):,} of those are 0."
        )
    if not design.rows.exist:
        notes.append("Fitted to a correlation matrix: the coefficients are standardized.")
    if prepared.penalize_intercept:
        notes.append("The intercept is penalized, and nothing is centred.")
    if not design.intercept and design.effects is None:
        notes.append("The model has no intercept, so R-squared is measured about 0.")
    if len(problem.free_columns):
        notes.append(f"Not penalized: {listing(labels[problem.free_columns], 6)}.")
    factors = problem.penalty.factors
    if len(other := np.flatnonzero((factors != 0) & (factors != 1))):
        notes.append(f"k is multiplied by a penalty factor for {listing(labels[other], 6)}.")
    if len(drawn := problem.prior_columns):
        notes.append(f"Shrunk toward a prior mean other than 0: {listing(labels[drawn], 6)}.")
    if len(problem.inert):
        names = listing(labels[problem.inert], 6)
        notes.append(f"Held at the prior mean, since the data say nothing of it: {names}.")
    return notes + _penalty_notes(prepared.options.penalty_matrix, prepared.options.smooth)


def _penalty_notes(matrix: pd.DataFrame | None, smooth: Mapping[Any, int]) -> list[str]:
    """Say which columns have a penalty with structure."""
    notes = []
    if matrix is not None:
        notes.append(f"k multiplies a penalty matrix for {listing(matrix.columns, 6)}.")
    for key, order in smooth.items():
        names = listing(key if isinstance(key, tuple) else [key], 6)
        notes.append(f"k penalizes differences of order {order} in the coefficients of {names}.")
    if notes:
        notes.append("Coefficients' MSE, length and bounds are measured by that penalty.")
    return notes


def effects_line(effects: Effects) -> str:
    """Name the absorbed effects, with their levels and the degrees of freedom that they take."""
    levels = zip(effects.names, effects.counts, strict=True)
    names = ", ".join(f"{name} ({counted(count, 'level')})" for name, count in levels)
    projection = effects.absorption.projection
    bound = "" if projection.exact_rank else "at most "
    return f"Absorbed effects: {names}, of rank {bound}{projection.rank:,}."


def rank_notes(prepared: Prepared) -> list[str]:
    """Say where least squares fits exactly, or is not unique."""
    problem = prepared.problem
    if not problem.spectrum.df:
        note = "Least squares fits these data exactly, so sigma-squared comes from this fit."
        if repeats := problem.spectrum.repeats:
            rows = counted(repeats, "row")
            note += f" Its degrees of freedom leave out {rows} that others repeat or determine."
        return [note]
    if problem.spectrum.noise_free:
        return [
            "The regressors determine the response exactly, so there is no noise to test against."
        ]
    missing = len(problem.penalized) - problem.spectrum.rank
    if missing and missing > np.isin(problem.inert, problem.penalized_columns).sum():
        count = len(problem.penalized_columns)
        return [f"The {count:,} penalized columns have rank {problem.spectrum.rank:,}."]
    return []


def _rows(count: int) -> str:
    return "1 row was" if count == 1 else f"{count:,} rows were"
