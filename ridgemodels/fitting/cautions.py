"""Warn of a fit that was returned, and needs a look."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ridgemodels._errors import listing, warn
from ridgemodels.core.problem import Problem
from ridgemodels.core.rules import RULES
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.core.solution import Solution

# A fit nearly interpolates if it leaves less than this share of the rows' degrees of freedom.
_FEW_LEFT = 0.15


def warn_about(solution: Solution, rule: str | None, labels: pd.Index) -> None:
    """Warn of a fit that is not unique, that interpolates, or that keeps nothing of the data."""
    problem = solution.problem
    if rule in RULES and solution.common_k == np.inf:
        warn(
            f"The rule {rule!r} has no finite solution here, so k is infinite and the penalized "
            "coefficients equal the prior mean: the regressors explain no more than noise would."
        )
    safer = _safer_k(solution) if rule in ("gcv", "loocv") else None
    if solution.stats.noise_df == 0:
        _warn_of_interpolation(problem, rule, safer, labels)
    elif safer is not None:
        warn(
            f"The rule {rule!r} nearly interpolates the data: k = {solution.k:.3g} leaves "
            f"{solution.stats.residual_edf:.2g} of {problem.spectrum.free_rows:,} degrees of "
            f"freedom, and such fits often predict badly. Try k='reml', which gives {safer:.3g}."
        )
    elif not solution.identified and len(loose := np.setdiff1d(problem.dependent(), problem.inert)):
        warn(
            f"The design is rank deficient: {listing(labels[loose])} are linearly "
            "dependent, so at k = 0 their coefficients are one solution of many (the shortest). "
            "Remove a redundant column, or use k > 0."
        )
    split = [tie for tie in problem.spectrum.ties if np.ptp(solution.stats.f[tie]) > 0]
    warn_of_ties(split, "Shrinking them by different amounts")
    warn_about_design(problem, labels)


def _safer_k(solution: Solution) -> float | None:
    """Return reml's k, if this fit nearly interpolates and that one does not."""
    spectrum, left = solution.problem.spectrum, solution.stats.residual_edf
    if left >= _FEW_LEFT * spectrum.free_rows:
        return None
    k = RULES["reml"].choose(solution.problem, None)
    enough = max(2 * left, 0.1 * spectrum.free_rows)
    return k if Shrinkage.ridge(spectrum, k).residual_edf > enough else None


def _warn_of_interpolation(
    problem: Problem, rule: str | None, safer: float | None, labels: pd.Index
) -> None:
    cause = f"The rule {rule!r} falls all the way to k = 0, so the" if rule else "The"
    rows = "distinct rows" if problem.spectrum.repeats else "rows"
    remedy = "Give a positive k." if safer is None else f"Try k='reml', which gives {safer:.3g}."
    message = (
        f"{cause} fit interpolates the data: the design has as many independent columns as "
        f"{rows}, and standard errors are NaN. {remedy}"
    )
    if problem.deficient and len(labels) <= 2000:
        message += f" The dependent columns are {listing(labels[problem.dependent()], 6)}."
    warn(message)


def warn_of_ties(ties: Sequence[slice], what: str) -> None:
    """Warn that `what` tells apart components that have one eigenvalue."""
    if not ties:
        return
    spans = "; ".join(f"{tie.start + 1} to {tie.stop}" for tie in ties[:3])
    more = " (and others)" if len(ties) > 3 else ""
    warn(
        f"Components {spans}{more} have tied eigenvalues, as a balanced factor gives, so which is "
        f"which is arbitrary. {what} splits a tie, and the coefficients can then change with the "
        "order of the rows or columns. Treat tied components alike, or use one k for all."
    )


def warn_about_design(problem: Problem, labels: pd.Index) -> None:
    """Warn of what no k can mend."""
    columns = problem.unidentified
    if len(named := columns[columns >= problem.penalty.first]):
        whose = "theirs and the intercept's" if len(named) < len(columns) else "theirs"
        warn(
            f"The unpenalized columns {listing(labels[named])} are linearly dependent, so their "
            f"coefficients are one solution of many, and of the standard errors {whose} are NaN. "
            "Remove one, or penalize it."
        )
