"""Reduce rows, once, to a small factor with the same cross-product."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array, Source, blocks, gather, unbuffered
from ridgemodels.core.levels import rows_by_level, split_of
from ridgemodels.core.linalg import column_lengths, psd_root
from ridgemodels.core.parallel import sum_over_spans

# A cross-product's relative error is about eps × cond², so this bound keeps ten digits.
CROSS_PRODUCT_CONDITION = 700.0
# Up to here, a second cross-product of the whitened rows is as accurate as QR (CholeskyQR2).
_REFINABLE_CONDITION = 1e6
# Below this many cells QR costs nothing that matters.
ALWAYS_QR = 20_000
# Absorbing leaves less than this share of a column that the effects span.
SPANNED = 1e-9

OVERFLOW = (
    "The squares of the data, times their weights, overflow or underflow double precision. "
    "Rescale the columns, or interactions, whose values are above 1e150 or all below 1e-150."
)


@dataclass(frozen=True)
class Absorbed:
    """What effects took out of the rows: their rank, and y's sum of squares about its mean.

    `sizes` are the lengths of the columns of ``[X y]`` beforehand.
    """

    rank: int
    tss: float
    sizes: Array


@dataclass(frozen=True)
class Moments:
    """All that least squares needs of some rows.

    `factor` has the cross-product of ``√w [1, X − shift, y − shift]``. Its first column is
    zero below the first row, so that row holds the means and the rest is the centred
    ``[X y]``. It has at most as many rows as the data.
    """

    nobs: int
    log_weights: float
    shift: Array
    factor: Array
    absorbed: Absorbed | None = None

    @property
    def root_weight(self) -> float:
        """The square root of the sum of the weights."""
        return float(abs(self.factor[0, 0]))

    @property
    def offset(self) -> Array:
        """The weighted means less `shift`; adding the two would lose digits."""
        return self.factor[0, 1:] / self.factor[0, 0]

    @property
    def lengths(self) -> Array:
        """The weighted lengths of the columns of ``[X y] − shift``."""
        return column_lengths(self.factor[:, 1:])

    def about(self, shift: Array) -> Array:
        """Return the factor of the same rows less another shift."""
        factor = self.factor.copy()
        factor[0, 1:] += factor[0, 0] * (self.shift - shift)
        return factor

    def select(self, columns: Sequence[int]) -> "Moments":
        """Keep these columns of X, and the response."""
        keep = np.array([*columns, len(self.shift) - 1])
        factor = _compress(self.factor[:, np.r_[0, keep + 1]])
        return replace(self, shift=self.shift[keep], factor=factor)


def merge(parts: Sequence[Moments]) -> Moments:
    """Return the moments of the parts' rows taken together."""
    shift = max(parts, key=lambda part: part.root_weight).shift
    merged = Moments(
        nobs=sum(part.nobs for part in parts),
        log_weights=sum(part.log_weights for part in parts),
        shift=shift,
        factor=_compress(np.vstack([part.about(shift) for part in parts])),
    )
    return after_absorbing(merged, parts[0].absorbed)


def after_absorbing(moments: Moments, absorbed: Absorbed | None) -> Moments:
    """Record absorbed effects, and remove the rounding error left of any mix that they span.

    That error is a share of the columns as they were, so later tests of rank could not see it.
    """
    if absorbed is None:
        return moments
    origin = np.zeros_like(moments.shift)
    factor = moments.about(origin)
    factor[:, 1:] *= column_lengths(factor[:, 1:]) > SPANNED * absorbed.sizes
    live = np.flatnonzero(factor[:, 1:-1].any(axis=0))
    columns = factor[:, live + 1]
    left, singular, _ = np.linalg.svd(columns / absorbed.sizes[live], full_matrices=False)
    noise = left[:, singular <= SPANNED]
    factor[:, live + 1] = columns - noise @ (noise.T @ columns)
    return replace(moments, shift=origin, factor=factor, absorbed=absorbed)


def from_factor(factor: Array, nobs: int, shift: Array) -> Moments:
    """Return moments from any matrix with the cross-product of ``[1, X − shift, y − shift]``."""
    return Moments(nobs, 0.0, shift, _compress(factor))


def from_correlation(corr: Array, nobs: int) -> Moments:
    """Return the moments of centred, unit-length columns with these correlations."""
    root = psd_root(corr)
    factor = np.zeros((len(root) + 1, len(corr) + 1))
    factor[0, 0], factor[1:, 1:] = np.sqrt(nobs), root
    return Moments(nobs, 0.0, np.zeros(len(corr)), factor)


def reduce_rows(source: Source) -> Moments:
    """Read the rows once, or twice where their conditioning calls for it."""
    with np.errstate(over="ignore", invalid="ignore"):
        # Absorbing has centred the rows already.
        shift = typical_row(source) if source.effects is None else np.zeros(source.width)
        split = split_of(source)
        if split is None:
            factor = _factor(source, shift)
        else:
            factor = _centre(rows_by_level(split, shift, _factor))
    return moments_of(source, shift, factor)


def moments_of(source: Source, shift: Array, factor: Array) -> Moments:
    """Return the moments of these rows, given their `factor`."""
    log_weights = 0.0 if source.weights is None else float(np.log(source.weights).sum())
    absorbed = None if source.effects is None else source.effects.absorbed
    return after_absorbing(Moments(source.nobs, log_weights, shift, factor), absorbed)


def typical_row(source: Source) -> Array:
    """Take medians of a few rows. Being data values, they leave a constant column exactly 0."""
    count = min(source.nobs, 31 if source.width < 1000 else 3)
    if source.weights is None:
        rows = np.arange(count) * (source.nobs // count)
    else:
        rows = np.argpartition(source.weights, -count)[-count:]
    return np.sort(gather(source, rows), axis=0)[count // 2]


def _factor(source: Source, shift: Array) -> Array:
    factor = None
    if source.nobs > source.width + 1 and source.nobs * source.width > ALWAYS_QR:
        factor = cholesky_factor(source, shift, _cross_product(source, shift))
    return _by_householder(source, shift) if factor is None else factor


def _cross_product(source: Source, shift: Array, whiten: Array | None = None) -> Array:
    def work(span: range) -> Array:
        total = 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            for _, block in blocks(source, shift, span=span):
                rows = block if whiten is None else block @ whiten
                total = total + rows.T @ rows
        return np.asarray(total)

    return sum_over_spans(work, source)


def cholesky_factor(source: Source, shift: Array, gram: Array) -> Array | None:
    """Factor the rows' cross-product `gram`, or return None if ten digits would not survive."""
    if not np.isfinite(gram).all():
        raise RidgeError(OVERFLOW)
    live = np.flatnonzero(np.diag(gram))
    lengths = np.sqrt(np.diag(gram)[live])
    unit = gram[np.ix_(live, live)] / np.outer(lengths, lengths)
    spectrum = np.linalg.eigvalsh(unit)
    if spectrum[0] * _REFINABLE_CONDITION**2 < spectrum[-1]:
        return None
    upper = np.linalg.cholesky(unit).T
    if spectrum[0] * CROSS_PRODUCT_CONDITION**2 < spectrum[-1]:
        whiten = np.zeros((len(gram), len(live)))
        whiten[live] = np.linalg.inv(upper) / lengths[:, None]
        upper = np.linalg.cholesky(_cross_product(source, shift, whiten)).T @ upper
    factor = np.zeros((len(live), len(gram)))
    factor[:, live] = upper * lengths
    return factor


def _by_householder(source: Source, shift: Array) -> Array:
    factor = None
    for _, block in blocks(source, shift):
        factor = _compress(block if factor is None else np.vstack([factor, block]))
    assert factor is not None
    return factor


def _compress(rows: Array) -> Array:
    """Rotate `rows`, which it may overwrite, into the form of `Moments.factor`."""
    if len(rows) >= rows.shape[1]:
        return np.asarray(np.linalg.qr(rows, mode="r"))
    return _centre(rows)  # wide rows are already as few as they can be


@unbuffered()
def _centre(rows: Array) -> Array:
    """Reflect `rows` in place, so that the first column is 0 below the first row."""
    normal = rows[:, 0].copy()
    length = np.copysign(column_lengths(normal[:, None])[0], normal[0])
    normal[0] += length
    along = normal @ rows / (length * normal[0])
    if (normal[1:] == 1).all():  # without weights, one subtraction does
        rows[0] -= along * normal[0]
        rows[1:] -= along
    else:
        step = max(ALWAYS_QR // len(rows), 1)  # a few columns at a time, to stay in cache
        for start in range(0, len(along), step):
            rows.T[start : start + step] -= along[start : start + step, None] * normal
    rows[:, 0] = 0.0
    rows[0, 0] = -length
    return rows
