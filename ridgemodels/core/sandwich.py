"""The middle of the sandwich ``A Ω A'``, in the problem's orthonormal coordinates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ridgemodels.core.blocks import Array, Source, cache_effect_leverage
from ridgemodels.core.parallel import add_each, sum_over_spans
from ridgemodels.core.residuals import Chunk, Residuals

# The power of 1 − h that divides each squared residual.
LEVERAGE_POWER = {"HC0": 0, "HC1": 0, "HC2": 1, "HC3": 2}
_PAIRS_AT_ONCE = 1 << 20


@dataclass
class RowTally:
    """What a pass notices of single rows.

    Of those that least squares fits exactly, `piloted` counts the ones that took a pilot residual,
    and `lost` has the others' coordinates. `top_leverage` is the largest among the rest.
    """

    piloted: int
    lost: Array
    top_leverage: float = 0.0

    @classmethod
    def none(cls, residuals: Residuals) -> "RowTally":
        return cls(0, np.zeros((0, residuals.size)))

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            self.piloted += len(chunk.exact) - len(chunk.lost)
            self.lost = np.vstack([self.lost, chunk.coordinates[:, chunk.lost].T])
            self.top_leverage = chunk.leverage.max(initial=self.top_leverage)
            yield chunk

    def __add__(self, other: "RowTally") -> "RowTally":
        lost, top = np.vstack([self.lost, other.lost]), max(self.top_leverage, other.top_leverage)
        return RowTally(self.piloted + other.piloted, lost, top)


def heteroskedastic_meat(source: Source, residuals: Residuals) -> tuple[Array, RowTally]:
    """Return ``Σ s s'``, where a row's score s is its coordinates times its residual."""

    def work(span: range) -> tuple[Any, ...]:
        seen = RowTally.none(residuals)
        scores = (chunk.scores for chunk in seen.watch(residuals.chunks(source, span)))
        return sum(part @ part.T for part in scores), seen

    if residuals.power:
        cache_effect_leverage(source)
    meat, seen = sum_over_spans(work, source, add_each)
    return meat, seen


def cluster_sums(
    source: Source, residuals: Residuals, clusterings: Sequence[tuple[Array, int]]
) -> tuple[list[Array], RowTally]:
    """For each clustering's codes and count, sum by cluster the scores, then the leverage."""
    size, counts = residuals.size, [count for _, count in clusterings]

    def work(span: range) -> tuple[Any, ...]:
        seen, totals = RowTally.none(residuals), [np.zeros((size + 1, n)) for n in counts]
        for chunk in seen.watch(residuals.chunks(source, span)):
            values = np.empty((size + 1, len(chunk.errors)))
            np.multiply(chunk.coordinates, chunk.errors, out=values[:-1])
            values[-1] = chunk.leverage
            for (codes, _), total in zip(clusterings, totals, strict=True):
                _add_by_code(total, codes[chunk.rows], values)
        return seen, *totals

    # Each range has a table of all the clusters, so together they must stay well below the data.
    most = max(source.nobs // (4 * sum(counts)), 1)
    seen, *totals = sum_over_spans(work, source, add_each, most)
    return [total.T for total in totals], seen


def _add_by_code(total: Array, codes: Array, values: Array) -> None:
    """Add each column of `values` to the column of `total` that its code names."""
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    if 4 * len(starts) < len(codes):  # rows come in runs, as in a sorted panel
        codes, values = codes[starts], np.add.reduceat(values, starts, axis=1)
    for into, row in zip(total, values, strict=True):
        np.add.at(into, codes, row)


def row_meat(
    source: Source, residuals: Residuals, times: Array, lag_weights: Array
) -> tuple[Array, Array, RowTally]:
    """Return `autocorrelated_meat` of the rows' scores, given each row's distinct time."""
    seen = RowTally.none(residuals)
    scores = ((chunk.rows, chunk.scores.T) for chunk in seen.watch(residuals.chunks(source)))
    return *autocorrelated_meat(_in_time_order(scores, times), lag_weights), seen


def hidden_by_lags(source: Source, residuals: Residuals, times: Array, lag_weights: Array) -> Array:
    """Return ``Σ_i Σ_j w(|t_i − t_j|) h_ij q_i q_j'``: what the fit takes out of `row_meat`."""
    size = residuals.unshrunk
    rows = (
        (chunk.rows, (chunk.coordinates[:size] * (chunk.leverage > 0)).T)
        for chunk in residuals.chunks(source)
    )
    hidden, _ = autocorrelated_meat(_in_time_order(rows, times), lag_weights, by_product=True)
    return np.pad(hidden, (0, residuals.size - size))


def _in_time_order(
    pieces: Iterable[tuple[slice, Array]], times: Array
) -> Iterable[tuple[Array, Array]]:
    """Turn values by range of rows into rising times and their values."""
    if (np.diff(times) > 0).all():
        return ((times[rows], values) for rows, values in pieces)
    order = np.argsort(times)
    place, ordered = np.argsort(order), np.empty(0)
    for rows, values in pieces:
        if not rows.start:
            ordered = np.empty((len(times), values.shape[1]))
        ordered[place[rows]] = values
    return [(times[order], ordered)]


def autocorrelated_meat(
    pieces: Iterable[tuple[Array, Array]], lag_weights: Array, *, by_product: bool = False
) -> tuple[Array, Array]:
    """Return Newey and West's ``Σ_i Σ_j w(|t_i − t_j|) s_i s_j'``, and the diagonal of ``Σ s s'``.

    `pieces` has rising whole times t and their scores; `lag_weights` has w(1), w(2), …
    `by_product` also weighs each pair by ``s_i's_j``.
    """
    lags, weights = len(lag_weights), np.r_[0.5, lag_weights, 0.0]
    half, squares = np.zeros(()), np.zeros(())
    times: Array = np.zeros(0, dtype=np.int64)
    window: Array = np.zeros(0)
    for new_times, scores in _shorter(pieces, min(4096, 1 + _PAIRS_AT_ONCE // (lags + 1))):
        if not len(times):  # scores of 0 stand before the first
            times, window = new_times[0] + np.arange(-lags, 0), np.zeros((scores.shape[1], lags))
        times = np.r_[times[len(times) - lags :], new_times]
        window = np.hstack([window[:, window.shape[1] - lags :], scores.T])
        # Axis 0 of `weight` and axis 1 of `earlier` run from `lags` rows back to the row itself.
        earlier = sliding_window_view(window, len(scores), axis=1)
        if np.ptp(times) < len(times):  # with no gaps all rows share their weights, which is faster
            weight = weights[lags::-1, None]
        else:
            distance = new_times - sliding_window_view(times, len(scores))
            weight = weights[np.minimum(distance, lags + 1)]
        if by_product:
            weight = weight * np.einsum("jli,ij->li", earlier, scores)
        half = half + np.einsum("jli,li->ji", earlier, weight) @ scores
        squares = squares + np.einsum("ij,ij->j", scores, scores)
    return half + half.T, squares


def _shorter(pieces: Iterable[tuple[Array, Array]], most: int) -> Iterator[tuple[Array, Array]]:
    for times, scores in pieces:
        for at in range(0, len(times), most):
            yield times[at : at + most], scores[at : at + most]
