"""What the user asked of `fit`; a bootstrap replicate is asked the same."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ridgemodels import estimators
from ridgemodels._errors import RidgeError, check_choice, listing
from ridgemodels.core.problem import Problem
from ridgemodels.core.restricted import Restrictions
from ridgemodels.core.rules import RULES, OverRows
from ridgemodels.estimators import Estimator
from ridgemodels.fitting.choice import Choice, choose_k
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.validating.plan import check_called
from ridgemodels.fitting.validating.splitters import is_splitter
from ridgemodels.fitting.validating.validation import validated_k
from ridgemodels.folds import Scheme


@dataclass(frozen=True)
class LostFunction:
    """Stands for a function for k that did not survive pickling."""

    name: str


@dataclass(frozen=True)
class Request:
    """The arguments of `fit` that decide the coefficients. `k` is None for an estimator."""

    k: Any
    estimator: Estimator | None = None
    restrictions: Restrictions | None = None

    @property
    def scheme(self) -> Scheme | None:
        """The folds that choose k, if folds do."""
        return self.k if isinstance(self.k, Scheme) else None

    @property
    def rule(self) -> str | None:
        if self.scheme is not None:
            return repr(self.scheme)
        if isinstance(self.k, LostFunction):
            return self.k.name
        if callable(self.k):
            return getattr(self.k, "__name__", "function").replace("<lambda>", "function")
        return self.k if isinstance(self.k, str) else None

    def choose_for(self, prepared: Prepared) -> Choice:
        if self.scheme is not None:
            return Choice(validated_k(prepared, self.scheme), None, self.restrictions)
        return self.choose(prepared.problem, prepared.labels, prepared.over_rows)

    def choose(self, problem: Problem, labels: pd.Index, over_rows: OverRows) -> Choice:
        """Choose by anything but a `scheme`, which a resample repeats by `Revalidation`."""
        if self.estimator is not None:
            settled = estimators.settle(self.estimator, problem.spectrum)
            return Choice(None, settled, self.restrictions)
        return Choice(choose_k(self.k, problem, labels, over_rows), None, self.restrictions)

    def check_repeatable(self) -> None:
        """Refuse to choose k anew by a function that is gone."""
        if isinstance(self.k, LostFunction):
            raise RidgeError(
                "This fit was pickled without its function for k, which could not be pickled. "
                "Fit the model again to choose k anew."
            )


def read_request(k: Any, estimator: Any, restrictions: Restrictions | None) -> Request:
    if estimator is not None:
        if not isinstance(estimator, Estimator):
            names = listing(name for name in estimators.__all__ if name != "Estimator")
            raise RidgeError(
                f"estimator must be made from one of {names} in rm.estimators, such as "
                f"rm.estimators.Liu(0.5); got {estimator!r}."
            )
        return Request(None, estimator, restrictions)
    check_called(k)
    if is_splitter(k) or hasattr(type(k), "k_min"):
        raise RidgeError(
            "k takes a scheme from rm.folds. To use other folds, or a finished validation, give "
            "k=model.cross_validate(folds).k_min."
        )
    if isinstance(k, str):
        if k in ("cv", "kfold", "blocks", "rolling"):
            raise RidgeError(f"{k!r} is not a rule. Give a scheme, as in k=rm.folds.kfold(10).")
        k = str(check_choice(k, RULES, "rule for k"))
    elif isinstance(k, Mapping | pd.Series):
        k = dict(k.items())
    return Request(k, None, restrictions)
