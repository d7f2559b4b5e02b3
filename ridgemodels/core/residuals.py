"""Residuals that estimate the noise, which a ridge fit's own do not: they hold its bias."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, Source, blocks, effect_leverage
from ridgemodels.core.leave_one_out import EXACT_FIT
from ridgemodels.core.problem import Problem
from ridgemodels.core.rules import RULES
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.core.solution import Solution

# Below this squared length, a row's coordinates are rounding error.
_NOTHING = 1e-18
# Absorbed effects hardly ever fit exactly a row whose own leverage is less than this.
_LEAST_OWN_LEVERAGE = 0.01


def pilot(problem: Problem) -> Solution:
    """Return the fit at the `reml` k. Its `stats.scale` is σ² where least squares has none."""
    spectrum, k = problem.spectrum, 0.0
    if spectrum.rank:
        # A residual over its own spread has a limit as k falls to 0, and this k is at that limit.
        k = max(RULES["reml"].choose(problem, None), 1e-12 * float(spectrum.eigenvalues[-1]))
    return Solution(problem, Shrinkage.ridge(spectrum, k), k)


class Dummies(Protocol):
    """An orthonormal basis of the absorbed effects' dummies."""

    @property
    def size(self) -> int: ...

    def coordinates(self, rows: Any, span: slice) -> Array:
        """Return these rows of the basis."""


@dataclass(frozen=True)
class Chunk:
    """Some rows: their `coordinates`, a column each, and their residuals.

    `leverage` is that of the coordinates which the residuals' fit does not shrink. `exact` are
    the positions of the rows that least squares fits exactly, and `lost` those of them that
    have no pilot residual either, and so have the residual 0.
    """

    rows: slice
    coordinates: Array
    errors: Array
    leverage: Array
    exact: Array
    lost: Array

    @property
    def scores(self) -> Array:
        return self.coordinates * self.errors


@dataclass(frozen=True)
class Residuals:
    """Least squares' residuals, times ``√(factor / (1 − h)^power)``.

    A row that least squares fits exactly takes the pilot's residual, over the root of its
    diagonal entry of ``(I − H)²`` and with no further factor; or 0 without `use_pilot`.
    Each copy of a repeated row takes the residual of them all, unless scores are to be `summed`.
    With `dummies`, their coordinates come before the problem's.
    """

    problem: Problem
    use_pilot: bool = True
    factor: float = 1.0
    power: int = 0
    dummies: Dummies | None = None
    summed: bool = False

    @property
    def size(self) -> int:
        """The number of coordinates."""
        return len(self.problem.coordinates) + (0 if self.dummies is None else self.dummies.size)

    @cached_property
    def _unfitted(self) -> Array:
        """The share of each component that the pilot leaves, up to a multiple."""
        g = pilot(self.problem).stats.g
        return g / g.max(initial=0.0)

    @property
    def unshrunk(self) -> int:
        """How many coordinates, from the first, the residuals' fit takes out in full."""
        spectrum = self.problem.spectrum
        return self.size if spectrum.df else self.size - spectrum.rank

    def chunks(self, source: Source, span: range | None = None) -> Iterator[Chunk]:
        problem = self.problem
        basis = problem.row_basis(problem.least_squares).T
        for rows, block in blocks(source, problem.origin, span=span):
            values = basis @ block.T
            coordinates, errors = values[:-1], values[-1]
            if self.dummies is not None:
                coordinates = np.vstack([self.dummies.coordinates(source, rows).T, coordinates])
            leverage = _squared_lengths(coordinates[: self.unshrunk])
            if problem.spectrum.df:
                exact = self._stretch(source, rows, errors, leverage)
                leverage[exact] = 0.0
            else:
                exact = np.arange(len(errors))
            errors[exact] = 0.0
            # A row that absorbed effects alone fit exactly has no bearing on any coefficient.
            exact = exact[_squared_lengths(coordinates[:, exact]) > _NOTHING]
            lost = exact
            if self.use_pilot and len(exact):
                penalized = coordinates[self.size - problem.spectrum.rank :, exact]
                has_pilot = _squared_lengths(penalized) > _NOTHING
                if has_pilot.any():
                    errors[exact[has_pilot]] = self._from_pilot(penalized[:, has_pilot])
                lost = exact[~has_pilot]
            if self.summed and problem.spectrum.repeats:
                # Least squares gives each copy its share of a leverage of 1.
                errors *= np.sqrt(_squared_lengths(values[:-1]) + effect_leverage(source, rows))
            yield Chunk(rows, coordinates, errors, leverage, exact, lost)

    def _stretch(self, source: Source, rows: slice, errors: Array, own: Array) -> Array:
        """Scale `errors` in place, and return the positions of the rows with leverage 1."""
        if self.power:
            gap = 1 - own - (effect_leverage(source, rows) if self.dummies is None else 0.0)
            exact = np.flatnonzero(gap <= EXACT_FIT)
            errors /= np.maximum(gap, EXACT_FIT) ** (self.power / 2)
        else:
            exact = self._exact_rows(source, rows, errors, own)
        errors *= 0.0 if self.problem.spectrum.noise_free else np.sqrt(self.factor)
        return exact

    def _exact_rows(self, source: Source, rows: slice, errors: Array, own: Array) -> Array:
        if source.effects is None or self.dummies is not None:
            return np.flatnonzero(1 - own <= EXACT_FIT)
        # The effects' leverage is costly, so ask only about rows that have no residual.
        likely = np.flatnonzero(own > _LEAST_OWN_LEVERAGE)
        likely = likely[errors[likely] ** 2 <= 1e-16 * self.problem.spectrum.total]
        if not len(likely):
            return likely
        try:
            gap = 1 - own[likely] - effect_leverage(source, rows.start + likely)
        except RidgeError:  # too many levels to say; such a residual is no accident
            return likely
        return likely[gap <= EXACT_FIT]

    def _from_pilot(self, penalized: Array) -> Array:
        left, problem = penalized * self._unfitted[:, None], self.problem
        response = problem.coordinates[problem.spectrum.unpenalized :]
        return response @ left / np.sqrt(_squared_lengths(left))


def _squared_lengths(columns: Array) -> Array:
    return np.einsum("ij,ij->j", columns, columns)
