"""Absorb anew, from a resample's cross-product, the effects that reach across what is drawn.

Effects within a cluster are the same under any weight for it, so the fit's absorption of them
stands. The others' dummies, less those effects, ride through the pass as further columns.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.core.linalg import psd_root
from ridgemodels.core.projection import Projection
from ridgemodels.design.effects import Effects
from ridgemodels.design.rows import Rows

# A replicate's cost grows with the square of this.
MOST_LEVELS = 200
# Up to here, in memory, the columns cost less than absorbing each resample by itself.
FEW_LEVELS = 60
_SPANNED = 1e-10


def crossed_levels(effects: Effects, nested: tuple[int, ...]) -> int:
    return sum(count for at, count in enumerate(effects.counts) if at not in nested)


@dataclass(frozen=True)
class CrossedDummies:
    """`starts` places each crossed effect's dummies, whose `lengths` are the whole sample's.

    `tables` fit them by the levels of each nested effect. Both are keyed by the effect's place.
    """

    starts: dict[int, int]
    lengths: Array
    tables: dict[int, Array]
    nested_rank: int

    @classmethod
    def of(cls, effects: Effects, nested: tuple[int, ...]) -> "CrossedDummies":
        whole = effects.absorption.projection
        crossed = [at for at in range(len(whole.counts)) if at not in nested]
        ends = np.cumsum([0, *(whole.counts[at] for at in crossed)])
        if ends[-1] > MOST_LEVELS:
            largest = effects.names[max(crossed, key=whole.counts.__getitem__)]
            raise RidgeError(
                f"On Dask data the bootstrap carries a column for each level of the effects that "
                f"reach across what it draws: at most {MOST_LEVELS}, and these have {ends[-1]:,}. "
                f"Draw clusters that hold the levels of {largest!r} whole, with groups; or use "
                "cluster errors."
            )
        weights = np.ones(len(whole.codes[0])) if whole.weights is None else whole.weights

        def sums(at: int) -> Array:
            pairs = ((whole.codes[at], whole.codes[other]) for other in crossed)
            return np.hstack([sparse.coo_array((weights, pair)).toarray() for pair in pairs])

        tables, rank = {}, 0
        if nested:
            within = Projection([whole.codes[at] for at in nested], whole.weights)
            tables = dict(zip(nested, within.solve([sums(at) for at in nested]), strict=True))
            rank = within.rank
        lengths = np.sqrt(np.concatenate([whole.totals[at] for at in crossed]))
        return cls(dict(zip(crossed, ends.tolist(), strict=False)), lengths, tables, rank)

    @property
    def width(self) -> int:
        return len(self.lengths)

    def columns(self, rows: Rows, span: slice) -> Array:
        """Return the weighted dummies of some rows, less the nested effects."""
        assert rows.effects is not None
        codes = [factor[span] for factor in rows.effects.codes]
        out = np.zeros((len(codes[0]), self.width))
        for at, start in self.starts.items():
            out[np.arange(len(out)), start + codes[at]] = 1.0
        for at, table in self.tables.items():
            out -= table[codes[at]]
        if rows.weights is not None:
            out *= np.sqrt(rows.weights[span])[:, None]
        return out / self.lengths

    def basis(self, rows: Rows) -> Array:
        """Return an orthonormal basis of all the rows' `columns`."""
        left, singular, _ = np.linalg.svd(self.columns(rows, slice(None)), full_matrices=False)
        return left[:, singular**2 > _SPANNED]

    def thin(self, rows: Rows, counts: Array) -> Array:
        """Say which resamples leave a level fewer than two rows, and so change the sample."""
        assert rows.effects is not None
        codes = [rows.effects.codes[at] for at in self.starts]
        fewest = (min(np.bincount(factor, row > 0).min() for factor in codes) for row in counts)
        return np.fromiter(fewest, float) < 2

    def partial_out(self, gram: Array) -> tuple[Array, int]:
        """Return a root of a cross-product less the dummies, which come last, and their rank."""
        size = len(gram) - self.width
        values, vectors = np.linalg.eigh(gram[size:, size:])
        kept = values > _SPANNED
        fitted = gram[:size, size:] @ vectors[:, kept] / np.sqrt(values[kept])
        # The difference carries the rounding error of the whole, so judge it against that.
        noise = _SPANNED * gram.diagonal()[:size].max()
        return psd_root(gram[:size, :size] - fitted @ fitted.T, noise), int(kept.sum())
