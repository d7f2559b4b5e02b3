"""Warn of a fit that was returned, and needs a look."""

import numpy as np
import pandas as pd

from ridgemodels._errors import listing, warn
from ridgemodels.core.problem import Problem
from ridgemodels.core.rules import RULES
from ridgemodels.core.solution import Solution


def warn_about(solution: Solution, rule: str | None, labels: pd.Index) -> None:
    """Warn of a fit that is not unique, that interpolates, or that keeps nothing of the data."""
    problem = solution.problem
    if rule in RULES and solution.common_k == np.inf:
        warn(
            f"The rule {rule!r} has no finite solution here, so k is infinite and the penalized "
            "coefficients equal the prior mean: the regressors explain no more than noise would."
        )
    if solution.stats.noise_df == 0:
        cause = f"The rule {rule!r} falls all the way to k = 0, so the" if rule else "The"
        message = (
            f"{cause} fit interpolates the data: the design has as many independent columns as "
            "rows, and standard errors are NaN. Give a positive k."
        )
        if problem.deficient and len(labels) <= 2000:
            message += f" The dependent columns are {listing(labels[problem.dependent()], 6)}."
        warn(message)
    elif not solution.identified:
        warn(
            f"The design is rank deficient: {listing(labels[problem.dependent()])} are linearly "
            "dependent, so at k = 0 their coefficients are one solution of many (the shortest). "
            "Remove a redundant column, or use k > 0."
        )
    warn_about_design(problem, labels)


def warn_about_design(problem: Problem, labels: pd.Index) -> None:
    """Warn of what no k can mend."""
    if problem.free_deficient:
        warn(
            f"The unpenalized columns {listing(labels[problem.dependent(free=True)])} are linearly "
            "dependent, so their coefficients are one solution of many. Remove one, or penalize it."
        )
