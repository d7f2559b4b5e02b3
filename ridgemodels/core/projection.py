"""The weighted projection on the dummies of several factors, with no dummy ever formed.

The largest factor is eliminated exactly. The others' levels then solve ``S a = r``, where S is
the Schur complement of its diagonal block in ``D'WD``.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from ridgemodels._errors import refusal
from ridgemodels.core.blocks import Array
from ridgemodels.core.groups import sorted_by
from ridgemodels.core.semidefinite import solve_iteratively

# Up to this many levels outside the largest factor, S is factored as a dense matrix at once.
_DIRECT_LEVELS = 600
# Leverage needs the whole inverse of S.
LEVERAGE_LEVELS = 6000
_CELLS_AT_ONCE = 1 << 21


class Projection:
    """`codes` has an array for each factor, numbered from 0 with no level left out.

    A row may stand for several that share their levels, with the sum of their weights.
    """

    def __init__(self, codes: Sequence[Array], weights: Array | None) -> None:
        self.counts = [int(factor.max()) + 1 for factor in codes]
        self.codes, self.weights = codes, weights
        weights = np.ones(len(codes[0])) if weights is None else weights
        self.totals = [np.bincount(factor, weights) for factor in codes]
        self._largest, *self._others = np.argsort(np.negative(self.counts), kind="stable").tolist()
        self._starts = np.cumsum([0, *(self.counts[at] for at in self._others)])
        # The weight that each two levels share, by pair of factors.
        self._shared = {
            (a, b): sparse.csr_array((weights, (codes[a], codes[b])))
            for a, b in combinations([self._largest, *self._others], 2)
        }

    @property
    def direct(self) -> bool:
        """Whether `solve` factors S, and so is exact but for rounding."""
        return bool(self._starts[-1] <= _DIRECT_LEVELS)

    @property
    def exact_rank(self) -> bool:
        """Whether `rank` is the dummies' rank, and not an upper bound on it."""
        return len(self.counts) <= 2 or self.direct

    @cached_property
    def rank(self) -> int:
        """The dummies' rank, or a bound on it: see `exact_rank`."""
        if self.exact_rank and self._others:
            return self.counts[self._largest] + len(self._independent)
        return sum(len(levels) for levels in self.unlinked_levels(range(len(self.counts))).values())

    def unlinked_levels(self, factors: Iterable[int]) -> dict[int, Array]:
        """Return the levels of each of these factors that can add to the rank, largest first.

        A set of levels that is connected with a larger factor's loses its first level.
        """
        kept: dict[int, Array] = {}
        for at in sorted(factors, key=lambda at: -self.counts[at]):
            levels = np.arange(self.counts[at])
            if kept:
                pairs = (self.components(larger, at) for larger in kept)
                _, _, sets = max(pairs, key=lambda found: found[0])
                levels = np.delete(levels, np.unique(sets, return_index=True)[1])
            kept[at] = levels
        return kept

    def components(self, a: int, b: int) -> tuple[int, Array, Array]:
        """Return the number of connected sets of two factors' levels, and each level's set."""
        if (a, b) not in self._shared:
            count, second, first = self.components(b, a)
            return count, first, second
        shared, size = self._shared[a, b], self.counts[a] + self.counts[b]
        starts = np.pad(shared.indptr, (0, self.counts[b]), mode="edge")
        links = sparse.csr_array(
            (shared.data, shared.indices + self.counts[a], starts), (size, size)
        )
        count, labels = csgraph.connected_components(links, directed=False)
        return count, labels[: self.counts[a]], labels[self.counts[a] :]

    def linked(self, a: int, b: int, codes: Sequence[Array]) -> Array:
        """Return for which new rows a chain of fitted rows links their levels of two factors."""
        _, first, second = self.components(a, b)
        return first[codes[a]] == second[codes[b]]

    def solve(self, sums: Sequence[Array]) -> list[Array]:
        """Return coefficients by level whose dummies fit columns with these weighted sums."""
        means = sums[self._largest] / self.totals[self._largest][:, None]
        if not self._others:
            return [means]
        target = np.vstack([sums[at] for at in self._others]) - self._cross.T @ means
        if self.direct:
            solved = self._inverse @ target
            solved += self._inverse @ (target - self._schur @ solved)  # mends the rounding
        else:
            squares = sum(
                (1 / total) @ part**2 for total, part in zip(self.totals, sums, strict=True)
            )
            solved = self._iterate(target, np.sqrt(squares))
        means -= self._shares @ solved
        tables = dict(zip(self._others, np.split(solved, self._starts[1:-1]), strict=True))
        return [tables.get(at, means) for at in range(len(sums))]

    def leverage(self, codes: Sequence[Array]) -> Array:
        """Return ``d'(D'WD)⁺d`` for rows with these levels: their leverage per unit of weight."""
        largest = codes[self._largest]
        out = 1 / self.totals[self._largest][largest]
        if not self._others:
            return out
        if self._starts[-1] > LEVERAGE_LEVELS:
            raise refusal(
                f"Leverage under absorbed effects needs at most {LEVERAGE_LEVELS:,} levels outside "
                f"the largest effect, and these have {self._starts[-1]:,}",
                "Use 'gcv' or 'reml' in place of 'loocv', and 'HC1' or cluster errors in place of "
                "'HC2' or 'HC3'.",
            )
        places = [codes[at] + start for at, start in zip(self._others, self._starts, strict=False)]
        out += sum(self._inverse[i, j] for i in places for j in places)
        order = sorted_by(largest)
        ranked, step = largest[order], max(_CELLS_AT_ONCE // self._starts[-1], 1)
        for start in range(0, self.counts[self._largest], step):
            rows = order[slice(*np.searchsorted(ranked, [start, start + step]))]
            if len(rows):
                shares, local = self._shares[start : start + step], largest[rows] - start
                reach = shares @ self._inverse
                out[rows] += shares.multiply(reach).sum(axis=1)[local]
                out[rows] -= 2 * sum(reach[local, place[rows]] for place in places)
        return out

    @cached_property
    def _cross(self) -> Any:
        """The block of ``D'WD`` between the largest factor and the others."""
        parts = [self._shared[self._largest, at] for at in self._others]
        return parts[0] if len(parts) == 1 else sparse.hstack(parts, format="csr")

    @cached_property
    def _shares(self) -> Any:
        """`_cross`, as shares of each level of the largest factor."""
        cross = self._cross
        totals = np.repeat(self.totals[self._largest], np.diff(cross.indptr))
        return sparse.csr_array((cross.data / totals, cross.indices, cross.indptr), cross.shape)

    @cached_property
    def _within(self) -> Any:
        """The block of ``D'WD`` among the other factors."""

        def block(a: int, b: int) -> Any:
            if a == b:
                return sparse.diags_array(self.totals[a])
            return self._shared[a, b] if (a, b) in self._shared else self._shared[b, a].T

        return sparse.block_array(
            [[block(a, b) for b in self._others] for a in self._others]
        ).tocsr()

    @cached_property
    def _schur(self) -> Any:
        if self._cross.nnz * 4 > np.prod(self._cross.shape):  # as with years: dense is faster
            return sparse.csr_array(self._within - self._cross.toarray().T @ self._shares.toarray())
        return self._within - self._cross.T.tocsr() @ self._shares

    @cached_property
    def _independent(self) -> Array:
        """A largest set of the other factors' levels whose dummies add to the rank."""
        if len(self._others) == 1:
            return self.unlinked_levels([0, 1])[self._others[0]]
        # Weights do not change the rank, and uneven ones would blur it.
        plain = self if self.weights is None else Projection(self.codes, None)
        root = np.sqrt(plain._within.diagonal())
        unit = plain._schur.toarray() / np.outer(root, root)
        if unit.diagonal().max() < 1e-10:
            return np.zeros(0, dtype=int)
        _, pivots, rank, _ = linalg.lapack.dpstrf(unit, tol=1e-10)
        return np.sort(pivots[:rank] - 1)

    @cached_property
    def _inverse(self) -> Array:
        """A generalized inverse of S."""
        size, kept = self._starts[-1], self._independent
        out = np.zeros((size, size))
        if len(kept):
            root, failed = linalg.lapack.dpotrf(self._schur[kept][:, kept].toarray())
            if failed:
                raise refusal(
                    "The effects cannot be absorbed, because the weights are so uneven that some "
                    "levels are linked by rounding error alone",
                    "Leave out the rows of negligible weight.",
                )
            upper = linalg.lapack.dpotri(root, overwrite_c=True)[0]
            out[np.ix_(kept, kept)] = upper + np.triu(upper, 1).T
        return out

    def _iterate(self, target: Array, sizes: Array) -> Array:
        totals = self._within.diagonal()
        diagonal = totals - self._cross.multiply(self._shares).sum(axis=0)
        # Where units seldom move between levels, S has fewer entries than its factors.
        links = np.diff(self._shared[self._largest, self._others[0]].indptr).astype(float)
        formed = links @ links <= 2 * self._cross.nnz

        def times(vectors: Array) -> Array:
            if formed:
                return self._schur @ vectors
            return self._within @ vectors - self._cross.T @ (self._shares @ vectors)

        return solve_iteratively(times, lambda: self._schur, diagonal, totals, target, sizes)
