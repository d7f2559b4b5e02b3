"""Another package's fit as a native one, and its penalty in a third's terms."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, check_number
from ridgemodels.compat._inputs import means, raw_lengths, read_design
from ridgemodels.compat._packages import find_package
from ridgemodels.core.blocks import Array
from ridgemodels.design.build import Design
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.results import RidgeResults

# Penalties, or means, that agree to this share differ by rounding error alone.
_SAME = 1e-10


def like(
    package: str,
    formula: str,
    data: Any,
    penalty: float,
    *,
    weights: Any = None,
    penalty_factor: Any = None,
    **rows: Any,
) -> RidgeResults:
    """Fit the native model whose coefficients are those of another package.

    Each solves ``(X'X + kI) β = X'y`` (Hoerl and Kennard 1970, eq. 2.1). With L for its penalty,
    and ``s_y`` for the response's standard deviation on divisor n:

    | Package | scaling | k | Intercept |
    |---|---|---|---|
    | lmridge, ridge, stata, sas | correlation | L | free |
    | MASS, genridge, gretl | correlation | L / n | free |
    | lasso2 | correlation | L / (2n) | free |
    | glmnet | correlation | L / s_y | free |
    | matlab, rms | sd | L | free |
    | sklearn | none | L | free |
    | lrmest | none | L | penalized |
    | statsmodels | none | n L | penalized |

    Parameters
    ----------
    package : str
        One of the names above, each with its default scaling. "stata" is its ``elasticnet``, "sas"
        is ``proc reg``, and "gretl" is ``regls`` with ``lambda_scale=0``.
    formula, data
        As in `ridgemodels.ridge`. glmnet, MASS, rms and stata take an offset, and lasso2 takes
        absorbed effects; the others refuse them.
    penalty : float
        The number that you would give that package: its K, k, lambda or alpha.
    weights : str or array_like, optional
        For glmnet, sklearn, statsmodels, stata and sas. In the table, n is then their sum and
        ``s_y`` is weighted.
    penalty_factor : dict, optional
        As in `ridgemodels.ridge`, for glmnet, statsmodels, and lasso2, where 0 is ``notpen``.
    **rows
        `unit`, `time`, `step` and `subset`, as in `ridgemodels.ridge`.

    Returns
    -------
    RidgeResults
        `params` are in the data's units, genridge's too. All else, the standard errors
        included, follows our definitions.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> rm.compat.like("MASS", "y ~ .", rm.datasets.load("cement"), 1.3).k
    0.1
    """
    chosen, penalty = find_package(package), check_number(penalty, "penalty", 0)
    design = read_design(formula, data, weights, **rows)
    return chosen.fit(chosen.prepare(design, penalty_factor), penalty)


def convert_k(
    penalty: float,
    source: str,
    target: str,
    formula: str,
    data: Any,
    *,
    weights: Any = None,
    penalty_factor: Any = None,
    **rows: Any,
) -> float:
    """Return the penalty at which `target` gives the coefficients that `source` gives.

    In the data's units a package adds ``k s_j²`` to entry j of the diagonal of X'X, with k as in
    `like` and ``s_j`` its divisor of column j. A conversion exists where one number makes the two
    diagonals equal.

    Parameters
    ----------
    penalty : float
        In the terms of `source`.
    source, target : str
        Names of packages, as in `like`.
    formula, data, weights, penalty_factor, **rows
        As in `like`.

    Returns
    -------
    float

    Raises
    ------
    RidgeError
        If no such penalty exists; the message says why.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> rm.compat.convert_k(0.5, "lmridge", "MASS", "y ~ .", rm.datasets.load("cement"))
    6.5
    """
    pair = find_package(source), find_package(target)
    penalty = check_number(penalty, "penalty", 0)
    design = read_design(formula, data, weights, **rows)
    if source == target:
        return penalty
    models = [package.prepare(design, penalty_factor) for package in pair]
    if penalty == 0 or not (design.columns or any(m.penalize_intercept for m in models)):
        return penalty
    reasons = []
    if models[0].penalize_intercept != models[1].penalize_intercept and not _centred(design):
        shrinks, spares = (source, target) if pair[0].penalizes_intercept else (target, source)
        reasons.append(f"{shrinks} penalizes the intercept and {spares} does not")
    shares = _column_weights(models[0]) / _column_weights(models[1])
    if len(shares) and np.ptp(shares) > _SAME * shares.max():
        scaled, raw = (target, source) if pair[0].scaling == "none" else (source, target)
        reasons.append(
            f"{scaled} scales the columns and {raw} does not, and these columns differ in spread"
        )
    if reasons:
        raise RidgeError(
            f"No penalty makes {target} give the coefficients of {source}: "
            f"{'; '.join(reasons)}. Centre the response and standardize the regressors first, or "
            f"get those coefficients from rm.compat.like({source!r}, ...)."
        )
    share = float(shares.mean()) if len(shares) else 1.0
    return penalty * share * pair[0].unit(models[0]) / pair[1].unit(models[1])


def _column_weights(prepared: Prepared) -> Array:
    columns = prepared.problem.penalized_columns
    return prepared.problem.divisors(columns[columns > 0]) ** 2


def _centred(design: Design) -> bool:
    """Whether all means are 0, so that the intercept is 0 with or without a penalty."""
    lengths = raw_lengths(design)
    return bool(np.all(np.abs(means(design)) * lengths[0] <= _SAME * lengths[1:]))
