"""Choosing k: by a rule, by the user's function, or as given."""

import numbers
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_count, listing, refusal
from ridgemodels.core.problem import Problem
from ridgemodels.core.restricted import RestrictedSolution, Restrictions
from ridgemodels.core.rules import RULES, NotApplicableError, OverRows
from ridgemodels.core.shrinkage import Shrinkage, Spectrum
from ridgemodels.core.solution import Solution
from ridgemodels.estimators import Estimator, shrinkage_factors
from ridgemodels.fitting.canonical import canonical


@dataclass(frozen=True)
class Choice:
    """A penalty or an estimator with nothing left to choose."""

    k: Any
    estimator: Estimator | None = None
    restrictions: Restrictions | None = None

    def shrink(self, spectrum: Spectrum) -> Shrinkage:
        if self.estimator is not None:
            return Shrinkage(spectrum, *shrinkage_factors(self.estimator, spectrum.eigenvalues))
        # A resample can have other components than the fit: they take the same k_i, in order.
        k = np.r_[self.k, np.zeros(spectrum.rank)][: spectrum.rank] if np.ndim(self.k) else self.k
        return Shrinkage.ridge(spectrum, k)

    def solve(self, problem: Problem) -> Solution:
        solution = Solution(problem, self.shrink(problem.spectrum), self.k)
        if self.restrictions is None:
            return solution
        return RestrictedSolution(solution, self.restrictions)


def choose_k(given: Any, problem: Problem, labels: pd.Index, over_rows: OverRows) -> Any:
    """Return a float, or an array by component, for whatever `fit` takes as k."""
    if isinstance(given, str):
        return apply_rule(given, problem, over_rows)
    if callable(given):
        return _from_function(given(canonical(problem, labels)), problem.spectrum.rank)
    return _penalty(given, problem.spectrum.rank)


def apply_rule(name: str, problem: Problem, over_rows: OverRows) -> Any:
    """Return a rule's k, or say which rules apply where this one does not."""
    try:
        return RULES[name].choose(problem, over_rows)
    except NotApplicableError as reason:
        usable = [
            other
            for other, rule in RULES.items()
            if other != name and not rule.obstacle(problem.spectrum, has_rows=bool(over_rows))
        ]
        remedy = f"Give k as a number, or use one of {listing(usable, len(usable))}."
        raise refusal(f"The rule {name!r} {reason}", remedy if usable else "Use k=0.") from None


def check_k(k: Any, what: str = "k") -> float:
    k = k[()] if isinstance(k, np.ndarray) else k
    if isinstance(k, bool) or not isinstance(k, numbers.Real) or k != k:
        raise RidgeError(f"{what} must be a number of at least 0; got {k!r}.")
    if k < 0:
        raise RidgeError(f"{what} is negative ({k}). Use 0 for least squares, or more to shrink.")
    return float(k) if k <= sys.float_info.max else np.inf


def _penalty(k: Any, rank: int) -> Any:
    if isinstance(k, Mapping | pd.Series):
        ks = np.zeros(rank)
        for component, value in k.items():
            at = check_count(component, "A key of k is a component, and so", 1, rank)
            ks[at - 1] = check_k(value, f"k for component {at}")
        return ks
    if isinstance(k, list | tuple | range) or np.ndim(k):
        raise RidgeError(
            "k is a list, which could mean two things. For one fit per value, use "
            "model.trace(k=[...]); for one penalty per component, use a dict such as "
            "k={1: 0.1, 2: 0.5}."
        )
    return check_k(k)


def _from_function(k: Any, rank: int) -> Any:
    if np.ndim(k) == 1 and not isinstance(k, pd.Series):
        if len(k) != rank:
            raise refusal(
                f"The function for k returned {len(k)} values",
                f"It must return one number, or one for each of the {rank} components.",
            )
        k = dict(enumerate(k, start=1))
    return _penalty(k, rank)
