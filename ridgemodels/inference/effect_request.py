"""Read the arguments of `RidgeModel.effect`, and warn of what has no test."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_alpha, check_number, listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.residuals import pilot
from ridgemodels.fitting.choice import Choice
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.request import Request
from ridgemodels.inference.cov_types import CovType, read_covariance
from ridgemodels.inference.effect import Effect
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.flaws import warn_of_flaws


def make_effect(
    prepared: Prepared,
    terms: Any,
    bound: Any,
    standardized_bound: Any,
    alpha: Any,
    cov_type: Any,
    cov_kwds: Any,
    use_t: bool | None,
    cluster: Any,
) -> Effect:
    """Check the arguments of `RidgeModel.effect`, estimate, and warn of what has no test."""
    columns, alpha = _read_terms(prepared, terms), check_alpha(alpha)
    if alpha >= 0.5:
        raise RidgeError(
            f"effect needs an alpha below 0.5, as 0.05 for 95% intervals; got {alpha:g}. "
            "At so low a coverage, a noisier estimate can have a shorter interval."
        )
    given = _read_bound(prepared, bound, standardized_bound)
    kind, use_t = read_covariance(prepared, cov_type, cov_kwds, use_t, cluster)
    fit = _pilot_fit(prepared, given is not None, kind, use_t)
    effect = Effect(fit, columns, given, standardized_bound is not None, alpha)
    _warn_about(effect)
    return effect


def _read_terms(prepared: Prepared, terms: Any) -> Array:
    """Return the positions in ``[1, X]`` of the columns that `terms` names."""
    if terms is None:
        columns = np.arange(1, len(prepared.labels))
    else:
        names = prepared.design.names.find_columns(terms, "effect")
        columns = prepared.first + prepared.names.get_indexer(pd.Index(names))
    if not len(columns):
        raise RidgeError("effect has no coefficient to estimate. Name a term of the model.")
    return columns


def _read_bound(prepared: Prepared, bound: Any, standardized_bound: Any) -> float | None:
    if standardized_bound is None:
        if bound is not None:
            return check_number(bound, "bound", 0)
        if not prepared.problem.spectrum.df and prepared.problem.spectrum.rank:
            raise RidgeError(
                "Least squares fits these data exactly, so effect needs a bound on the other "
                "coefficients. Give bound, or standardized_bound in beta weights, such as 0.5."
            )
        return None
    if bound is not None:
        raise RidgeError("Give bound or standardized_bound, not both: they are one bound.")
    if prepared.scaling == "none":
        raise RidgeError(
            "standardized_bound needs scaled columns, and this model has scaling='none'. Give "
            "bound, in the data's units, or build the model with scaling='correlation'."
        )
    if prepared.penalize_intercept:
        raise RidgeError(
            "standardized_bound needs centred columns, and a penalized intercept centres nothing. "
            "Give bound, on the scale of params_scaled, or leave the intercept unpenalized."
        )
    if prepared.options.penalty_matrix is not None:
        raise RidgeError(
            "standardized_bound does not go with penalty_matrix, which measures coefficients in "
            "its own units and not as beta weights. Give bound, on the root of the penalty."
        )
    return check_number(standardized_bound, "standardized_bound", 0)


def _pilot_fit(prepared: Prepared, bounded: bool, kind: CovType, use_t: bool) -> Fit:
    """Return least squares' fit without a bound, and otherwise the pilot's."""
    problem = prepared.problem
    choice = Choice(pilot(problem).k if bounded else 0.0)
    solution = choice.solve(problem)
    if not solution.stats.scale > 0:
        raise RidgeError(
            "effect needs an estimate of the noise, and this model fits the response exactly. "
            "Remove the regressors that determine it, or penalize more of them."
        )
    if kind.name == "posterior":
        raise RidgeError(
            "effect's intervals rest on a bound and not on a prior, so cov_type='posterior' does "
            "not apply. Leave it out, or name a robust covariance."
        )
    return Fit(prepared, Request(choice.k), choice, solution, kind, use_t)


def _warn_about(effect: Effect) -> None:
    if not effect.estimable.all():
        message = (
            f"No bound identifies {listing(effect.names[~effect.estimable])}, which unpenalized "
            "columns or absorbed effects span"
        )
        remedy = "Remove the redundant columns, or penalize those that span them."
        if not effect.estimable.any():
            raise RidgeError(f"{message}. {remedy}")
        warn(f"{message}, so those results are NaN. {remedy}")
    if (dependent := effect.estimable & ~effect.identified).any():
        message = (
            f"Least squares does not identify {listing(effect.names[dependent])}, on which other "
            "columns are linearly dependent"
        )
        if not effect.identified.any():
            raise RidgeError(f"{message}. Give bound or standardized_bound.")
        warn(f"{message}, so those results are NaN. Give bound or standardized_bound.")
    warn_of_flaws(effect.flaws, effect.names, effect.pilot.cov_type.name)
