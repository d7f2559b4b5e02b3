"""From what the user asked of `fit` to a solution; a bootstrap replicate takes the same path."""

import numbers
import pickle
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_choice, check_count, listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.problem import Problem
from ridgemodels.core.restricted import RestrictedSolution, Restrictions
from ridgemodels.core.rules import RULES
from ridgemodels.core.shrinkage import Shrinkage, Spectrum
from ridgemodels.core.solution import Solution
from ridgemodels.design import constraints
from ridgemodels.diagnostics import canonical
from ridgemodels.estimators import Estimator
from ridgemodels.estimators import __all__ as _ESTIMATORS
from ridgemodels.rules import OverRows, apply_rule


@dataclass(frozen=True)
class Fixed:
    """A penalty or an estimator with nothing left to choose."""

    k: Any
    estimator: Estimator | None
    restrictions: Restrictions | None

    def shrink(self, spectrum: Spectrum) -> Shrinkage:
        if self.estimator is not None:
            return Shrinkage(spectrum, *self.estimator._factors(spectrum.eigenvalues))
        # A resample can have other components than the fit: they take the same k_i, in order.
        k = np.r_[self.k, np.zeros(spectrum.rank)][: spectrum.rank] if np.ndim(self.k) else self.k
        return Shrinkage.ridge(spectrum, k)

    def solve(self, problem: Problem) -> Solution:
        solution = Solution(problem, self.shrink(problem.spectrum), self.k)
        if self.restrictions is None:
            return solution
        return RestrictedSolution(solution, self.restrictions)


@dataclass(frozen=True)
class Request:
    """The arguments of `fit` that decide the coefficients. `k` is None for an estimator."""

    k: Any
    estimator: Estimator | None
    restrictions: Restrictions | None

    @property
    def rule(self) -> str | None:
        if callable(self.k):
            return getattr(self.k, "__name__", "function").replace("<lambda>", "function")
        return self.k if isinstance(self.k, str) else None

    def fix(self, problem: Problem, labels: pd.Index, over_rows: OverRows) -> Fixed:
        if self.estimator is not None:
            return Fixed(None, self.estimator._settled(problem.spectrum), self.restrictions)
        rank = problem.spectrum.rank
        if isinstance(self.k, str):
            k = apply_rule(self.k, problem, over_rows)
        elif callable(self.k):
            k = _from_function(self.k(canonical(problem, labels)), rank)
        else:
            k = _penalty(self.k, rank)
        return Fixed(k, None, self.restrictions)

    def __getstate__(self) -> dict[str, Any]:
        """A fit pickles even where its function for k does not; only `reselect` needs that."""
        try:
            pickle.dumps(self.k)
        except (pickle.PicklingError, AttributeError, TypeError):
            return vars(replace(self, k=LostFunction(str(self.rule))))
        return vars(self)


class LostFunction:
    """Stands for a function that did not survive pickling."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __call__(self, _: object) -> None:
        raise RidgeError(
            "This fit was pickled without its function for k, which could not be pickled. "
            "Fit the model again to choose k anew."
        )


def request(k: Any, estimator: Any, restrictions: Restrictions | None) -> Request:
    if estimator is not None:
        if not isinstance(estimator, Estimator):
            names = listing(name for name in _ESTIMATORS if name != "Estimator")
            raise RidgeError(
                f"estimator must be made from one of {names} in rm.estimators, such as "
                f"rm.estimators.Liu(0.5); got {estimator!r}."
            )
        return Request(None, estimator, restrictions)
    if isinstance(k, str):
        k = str(check_choice(k, RULES, "rule for k"))
    elif isinstance(k, Mapping | pd.Series):
        k = dict(k.items())
    return Request(k, None, restrictions)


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
            raise RidgeError(
                f"The function for k returned {len(k)} values. It must return one number, or one "
                f"for each of the {rank} components."
            )
        k = dict(enumerate(k, start=1))
    return _penalty(k, rank)


def read_restrictions(given: Any, cov: Any, columns: list[str], size: int) -> Restrictions | None:
    """Read restrictions on the reported `columns`, and pad them to the `size` of ``[1, X]``."""
    if given is None:
        if cov is not None:
            raise RidgeError("restriction_cov was given without restrictions. Give both.")
        return None
    matrix, target = constraints.linear_system(given, columns)
    if cov is None:
        kept = constraints.independent(matrix, target, columns)
        matrix, target, root = matrix[kept], target[kept], np.zeros((len(kept), 0))
    else:
        root = covariance_root(cov, len(matrix))
    return Restrictions(np.pad(matrix, ((0, 0), (size - len(columns), 0))), target, root)


def covariance_root(cov: Any, count: int) -> Array:
    try:
        omega = np.array(cov, dtype=float)
    except (TypeError, ValueError) as error:
        raise RidgeError("restriction_cov must be a number, a list or a matrix.") from error
    if omega.shape in ((), (count,)):
        omega = np.diag(np.resize(omega, count))
    if omega.shape != (count, count):
        raise RidgeError(
            f"restriction_cov has the wrong shape, {np.shape(cov)}: for {count} restrictions give "
            f"one variance, {count} variances or a {count} × {count} matrix."
        )
    try:
        if np.isfinite(omega).all() and np.allclose(omega, omega.T, rtol=1e-10, atol=0):
            return np.linalg.cholesky(omega)
    except np.linalg.LinAlgError:
        pass
    raise RidgeError(
        "restriction_cov must be symmetric and positive definite. For exact restrictions, "
        "leave it out."
    )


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
        warn(
            f"{cause} fit interpolates the data: the design has as many independent columns as "
            "rows, and standard errors are NaN. Give a positive k."
            + (
                f" The dependent columns are {listing(labels[problem.dependent()], 6)}."
                if problem.deficient and len(labels) <= 2000
                else ""
            )
        )
    elif not solution.identified:
        warn(
            f"The design is rank deficient: {listing(labels[problem.dependent()])} are linearly "
            "dependent, so at k = 0 their coefficients are one solution of many (the shortest). "
            "Remove a redundant column, or use k > 0."
        )
    if problem.free_deficient:
        warn(
            f"The unpenalized columns {listing(labels[problem.dependent(free=True)])} are linearly "
            "dependent, so their coefficients are one solution of many. Remove one, or penalize it."
        )
