"""A factor's levels, and the columns that stand for them."""

import inspect
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms.contrasts import Contrasts, CustomContrasts, TreatmentContrasts

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, listing, warn
from ridgemodels.core.blocks import Array
from ridgemodels.formula import dates
from ridgemodels.formula.kinds import kind_of
from ridgemodels.formula.levels import (
    factorize,
    find_level,
    spell_level,
    unseen_level,
)
from ridgemodels.formula.marks import check_categories, check_numbers, warn_of_look_alikes
from ridgemodels.formula.values import Factor


@dataclass(frozen=True)
class Seen:
    """The levels in some rows; `declared` is a categorical column's own order."""

    levels: pd.Index
    declared: tuple[Any, ...] | None
    # Whether each part's categories were in sorted order, which is no order of the user's.
    by_default: bool = False

    def __add__(self, other: "Seen") -> "Seen":
        if not len(self.levels) or not len(other.levels):
            return self if len(self.levels) else other
        declared, by_default = None, self.by_default and other.by_default
        if self.declared is not None and other.declared is not None:
            union = dict.fromkeys(self.declared + other.declared)
            declared = tuple(sorted(union) if by_default else union)
        return Seen(self.levels.append(other.levels).unique(), declared, by_default)


@dataclass(frozen=True)
class Observed:
    """A factor's values as positions in `distinct`, with −1 where one is missing."""

    codes: Array
    distinct: pd.Index
    declared: tuple[Any, ...] | None
    spec: Factor

    @classmethod
    def of(cls, factor: Factor, name: str) -> "Observed":
        values = factor.values
        spec = Factor(values.iloc[:0].copy(), factor.contrasts, factor.levels, factor.first)
        if isinstance(values.dtype, pd.CategoricalDtype):
            categories = values.cat.categories
            return cls(values.cat.codes.to_numpy(), categories, tuple(categories.tolist()), spec)
        return cls(*factorize(values, repr(name)), None, spec)

    def used(self, rows: Array | None) -> Array:
        """Return the positions in `distinct` that occur in these rows."""
        codes = self.codes if rows is None else self.codes[rows]
        return np.flatnonzero(np.bincount(codes, minlength=len(self.distinct)))

    def seen(self, rows: Array | None) -> Seen:
        return Seen(
            self.distinct[self.used(rows)], self.declared, self.distinct.is_monotonic_increasing
        )


@dataclass(frozen=True)
class Stored:
    """The contrasts that an R file holds for a factor: by column, each level's value."""

    columns: dict[str, dict[Any, float]]

    def over(self, levels: list[Any], name: str) -> Contrasts | None:
        if any(set(column) != set(levels) for column in self.columns.values()):
            warn(
                f"The contrasts saved with {name!r} are for other levels than the rows used have, "
                "so it gets dummies, as in R. To choose others, write C(g, contr.sum) or the like."
            )
            return None
        matrix = [[column[level] for column in self.columns.values()] for level in levels]
        return CustomContrasts(matrix, names=list(self.columns))


class Coding:
    """The levels of one factor in the fitted rows, in order, with its contrasts."""

    def __init__(self, name: str, spec: Factor, seen: Seen, *, bare: bool, whole: bool) -> None:
        """`bare`: not wrapped in C(). `whole`: computed from integer columns alone."""
        self.name = name
        levels = seen.levels.tolist()
        if bare and seen.declared is None and len(levels) > 1:
            check_numbers(name, levels)
        elif bare:
            check_categories(name, levels)
        _limits.check_columns(len(levels) - 1, f"The {len(levels):,} levels of {name!r}")
        if whole and all(isinstance(level, float) and level.is_integer() for level in levels):
            levels = [int(level) for level in levels]
        if len(levels) < 2:
            raise RidgeError(
                f"The factor {name!r} has only one level, {listing(levels)}, in the rows used. "
                "Remove it from the formula, or use a sample in which it varies."
            )
        warn_of_look_alikes(name, levels)
        self.levels = self._ordered(levels, spec, seen.declared)
        contrasts = spec.contrasts
        if isinstance(contrasts, Stored):
            contrasts = contrasts.over(self.levels, name)
        if isinstance(contrasts, TreatmentContrasts):
            contrasts = replace(contrasts, base=find_level(contrasts.base, self.levels))
        if inspect.isclass(contrasts):
            contrasts = contrasts()
        try:
            if contrasts is not None and not isinstance(contrasts, Contrasts):
                contrasts = CustomContrasts(contrasts)
            self.contrasts = contrasts or TreatmentContrasts()
            if not self.dummies:
                count = len(levels)
                _limits.check_cells(count, count, "This coding", "Use treatment contrasts.")
                matrix = self.matrix(True)
                if not matrix.size or not np.isfinite(matrix).all():
                    raise ValueError("contrasts need a row of finite numbers for each level")
            self.fields(True)
        except (TypeError, ValueError, IndexError) as error:
            raise RidgeError(
                f"Cannot code {name!r}: {str(error).rstrip('.')}. Its levels are "
                f"{listing(self.levels)}."
            ) from error

    def _ordered(self, levels: list[Any], spec: Factor, declared: Any) -> list[Any]:
        order = (
            declared if spec.levels is None else [find_level(one, levels) for one in spec.levels]
        )
        if order is None:
            try:
                levels.sort()
            except TypeError:
                levels.sort(key=str)
        else:
            rank = {level: at for at, level in enumerate(order)}
            if outside := [level for level in levels if level not in rank]:
                raise RidgeError(
                    f"{self.name!r} has the values {listing(outside)}, which are not among its "
                    "levels. Add them to the levels, or remove those rows."
                )
            levels.sort(key=rank.__getitem__)
        if spec.first is None:
            return levels
        first = [level for level in levels if level == find_level(spec.first, levels)]
        if not first:
            raise RidgeError(
                f"{self.name!r} has no level {spec.first!r} in the rows used. "
                f"Name one of {listing(levels)}."
            )
        if isinstance(spec.first, Real) and spec.first in range(1, len(levels) + 1):
            counted = levels[int(float(spec.first)) - 1]
            if counted != first[0]:
                raise RidgeError(
                    f"In {self.name!r}, R would count to the level {counted!r}, and Python would "
                    f"take {first[0]!r}. Put the level in quotes, as in "
                    f"ref={spell_level(first[0])!r}."
                )
        return first + [level for level in levels if level not in first]

    @property
    def dummies(self) -> bool:
        return isinstance(self.contrasts, TreatmentContrasts)

    def _scheme(self, reduced: bool) -> Any:
        """A factor that keeps all its levels has a dummy for each, whatever its contrasts."""
        return self.contrasts if reduced else TreatmentContrasts()

    def fields(self, reduced: bool) -> list[Any]:
        return list(
            self._scheme(reduced).get_coding_column_names(self.levels, reduced_rank=reduced)
        )

    def names(self, reduced: bool) -> list[str]:
        pattern = self._scheme(reduced).get_factor_format(self.levels, reduced_rank=reduced)
        return [pattern.format(name=self.name, field=field) for field in self.fields(reduced)]

    def matrix(self, reduced: bool) -> Array:
        """Return the columns' values, a row per level."""
        matrix = self._scheme(reduced).get_coding_matrix(self.levels, reduced)
        return np.asarray(matrix, dtype=float)

    @cached_property
    def _rank(self) -> dict[Any, int]:
        return {level: at for at, level in enumerate(self.levels)}

    def dummy_of_level(self, reduced: bool) -> Array:
        """Return each level's dummy column, or −1 for the base level."""
        columns = np.full(len(self.levels), -1)
        fields = self.fields(reduced)
        columns[[self._rank[field] for field in fields]] = np.arange(len(fields))
        return columns

    def level_of_value(self, observed: Observed, rows: Array | None) -> Array:
        """Map `observed.distinct` to our levels; every value in these rows must be one."""
        found = np.array([self._rank.get(v, -1) for v in observed.distinct.tolist()], dtype=int)
        used = observed.used(rows)
        if (found[used] < 0).any() and kind_of(observed.distinct) == "dates":
            labels, levels = dates.as_levels(observed.distinct, pd.Index(self.levels))
            found = levels.get_indexer(labels)
        if len(unseen := observed.distinct[used[found[used] < 0]]):
            raise unseen_level(self.name, unseen, self.levels)
        return found
