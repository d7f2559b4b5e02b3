"""A model's options, checked, and turned into arrays over its columns."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_choice, check_number, listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.core.penalty import SCALINGS, Penalty
from ridgemodels.design.build import Design
from ridgemodels.fitting import penalties
from ridgemodels.fitting.robust import NORMS


@dataclass(frozen=True)
class Options:
    scaling: str = "correlation"
    penalize_intercept: bool = False
    penalty_factor: Any = None
    prior: Any = None
    robust: str | None = None
    penalty_matrix: Any = None
    smooth: Any = None

    def __post_init__(self) -> None:
        check_choice(self.scaling, SCALINGS, "scaling")
        if self.robust is not None:
            check_choice(self.robust, NORMS, "robust estimator")
        if not isinstance(self.penalize_intercept, bool | np.bool_):
            raise RidgeError(
                f"penalize_intercept must be True or False; got {self.penalize_intercept!r}."
            )
        for name in ("penalty_factor", "prior"):
            given = getattr(self, name)
            if given is not None and not isinstance(given, Mapping | pd.Series):
                raise RidgeError(
                    f"{name} must be a dict keyed by term or column, as in {{'x1': 0}}."
                )
            items = {} if given is None else {key: _copied(value) for key, value in given.items()}
            object.__setattr__(self, name, items)
        object.__setattr__(self, "penalty_matrix", penalties.checked_matrix(self.penalty_matrix))
        object.__setattr__(self, "smooth", penalties.checked_smooth(self.smooth))

    def penalty(self, design: Design) -> Penalty:
        factors, prior = np.ones(len(design.columns) + 1), np.zeros(len(design.columns) + 1)
        factors[0] = self.penalize_intercept and design.intercept
        _fill(factors, self.penalty_factor, design, "penalty_factor", 0.0)
        if factors[0] and not self.penalize_intercept:
            raise RidgeError("To give the intercept a penalty_factor, set penalize_intercept=True.")
        blocks = penalties.penalty_blocks(self.penalty_matrix, self.smooth, design, factors)
        _fill(prior, self.prior, design, "prior", -np.inf)
        if len(idle := np.flatnonzero((prior != 0) & (factors == 0))):
            names = listing(design.labels[at] for at in idle)
            warn(f"The prior mean of {names} has no effect, since only penalized columns shrink.")
        return Penalty(design.intercept, self.scaling, factors, prior, blocks)


def _copied(value: Any) -> Any:
    """Copy one entry of `penalty_factor` or `prior`. A Series keeps its labels."""
    return value.astype(object).copy() if isinstance(value, pd.Series) else np.array(value, object)


def _fill(values: Array, given: Mapping[Any, Any], design: Design, what: str, low: float) -> None:
    """Write a dict into an array over ``[1, X]``; a column's entry overrides its term's."""
    if not given:
        return
    first = len(values) - len(design.reported)
    place = {name: at for at, name in enumerate(design.reported, start=first)}
    entries = {design.names.find(key, what): value for key, value in given.items()}
    if len(entries) < len(given):
        raise RidgeError(f"{what} names one term twice, in different spellings. Keep one.")
    for name in sorted(entries, key=lambda name: name in place):
        columns, value = design.names.columns_of(name), entries[name]
        if np.shape(value) not in ((), (len(columns),)):
            raise RidgeError(
                f"{what} for {name!r} needs one number, or one for each of {listing(columns)}."
            )
        if isinstance(value, pd.Series) and len(columns) > 1:
            value = _by_label(value, columns, design, f"{what} for {name!r}")
        for column, each in zip(columns, np.resize(value, len(columns)), strict=True):
            values[place[column]] = check_number(each, f"{what} for {name!r}", low)


def _by_label(value: pd.Series, columns: list[str], design: Design, what: str) -> pd.Series:
    """Put a Series in the order of `columns`, or warn that its labels do not say how."""
    with suppress(RidgeError):
        labels = [design.names.find(label, what) for label in value.index]
        if set(labels) == set(columns):
            return value.set_axis(labels)[columns]
    if value.index.tolist() != list(range(len(value))):
        warn(
            f"{what} is labelled {listing(value.index, 6)}, which are not its columns, so the "
            f"values go in order to {listing(columns, 6)}. Label them so, or give a list."
        )
    return value
