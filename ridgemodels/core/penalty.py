"""What a model's options say of each column: its scale, its penalty and its prior mean."""

from dataclasses import dataclass

import numpy as np

from ridgemodels.core.blocks import Array
from ridgemodels.core.rotation import Block

SCALINGS = ("correlation", "sd", "none")


@dataclass(frozen=True)
class Penalty:
    """How columns are scaled and penalized.

    `factors` and `prior` run over ``[1, X]``: the column of ones is always column 0, and it
    keeps a zero coefficient in a model without an intercept.
    """

    intercept: bool
    scaling: str
    factors: Array
    prior: Array
    blocks: tuple[Block, ...] = ()

    @property
    def centred(self) -> bool:
        return self.intercept and self.factors[0] == 0

    @property
    def first(self) -> int:
        """The first of ``[1, X]`` that is scaled: all but a free or absent intercept are."""
        return 0 if self.intercept and not self.centred else 1

    def scales(self, lengths: Array, nobs: int | Array) -> Array:
        """Return the divisors ``s_j √c_j`` of the scaled columns, given their lengths."""
        if self.scaling == "none":
            divisors = np.ones_like(lengths)
        else:
            spread = np.sqrt(np.maximum(nobs - 1, 1)) if self.scaling == "sd" else 1.0
            divisors = lengths / spread
        for block in self.blocks:
            at = block.columns - self.first
            shared = np.sqrt(np.mean(divisors[..., at] ** 2, axis=-1, keepdims=True))
            divisors[..., at] = shared if block.divisors is None else block.divisors
        factors = self.factors[self.first :]
        return np.where(divisors > 0, divisors, 1.0) * np.sqrt(np.where(factors > 0, factors, 1.0))
