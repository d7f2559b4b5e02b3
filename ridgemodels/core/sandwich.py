"""The middle of the sandwich ``A Ω A'``, in the problem's orthonormal coordinates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridgemodels.core.blocks import Array, Source, effect_leverage
from ridgemodels.core.parallel import add_up, sum_over_spans
from ridgemodels.core.residuals import Chunk, Residuals

# The power of 1 − h that divides each squared residual.
LEVERAGE_POWER = {"HC0": 0, "HC1": 0, "HC2": 1, "HC3": 2}


@dataclass
class ExactRows:
    """The rows that least squares fits exactly, gathered during a pass.

    `piloted` counts those that took a pilot residual; `lost` has the others' coordinates.
    """

    piloted: int
    lost: Array

    @classmethod
    def none(cls, residuals: Residuals) -> "ExactRows":
        return cls(0, np.zeros((0, residuals.size)))

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            self.piloted += len(chunk.exact) - len(chunk.lost)
            self.lost = np.vstack([self.lost, chunk.coordinates[:, chunk.lost].T])
            yield chunk

    def __add__(self, other: "ExactRows") -> "ExactRows":
        return ExactRows(self.piloted + other.piloted, np.vstack([self.lost, other.lost]))


def add_each(parts: Sequence[tuple[Any, ...]]) -> tuple[Any, ...]:
    """Merge the tuples that partitions return, by adding up each place."""
    return tuple(add_up(place) for place in zip(*parts, strict=True))


class _Totals(tuple[Any, ...]):
    """What a range of rows adds up to: sums that add place by place."""

    def __add__(self, other: Any) -> "_Totals":
        return _Totals(add_each([self, other]))


def heteroskedastic_meat(source: Source, residuals: Residuals) -> tuple[Array, ExactRows]:
    """Return ``Σ s s'``, where a row's score s is its coordinates times its residual."""

    def work(span: range) -> _Totals:
        exact = ExactRows.none(residuals)
        scores = (chunk.scores for chunk in exact.watch(residuals.chunks(source, span)))
        return _Totals([sum(part @ part.T for part in scores), exact])

    if residuals.power:
        effect_leverage(source, slice(0))  # worked out once, before the threads ask for it
    meat, exact = sum_over_spans(work, source)
    return meat, exact


def cluster_sums(
    source: Source, residuals: Residuals, clusterings: Sequence[tuple[Array, int]]
) -> tuple[list[Array], ExactRows]:
    """For each clustering's codes and count, sum by cluster the scores, then the leverage."""
    size, counts = residuals.size, [count for _, count in clusterings]

    def work(span: range) -> _Totals:
        exact, totals = ExactRows.none(residuals), [np.zeros((size + 1, n)) for n in counts]
        for chunk in exact.watch(residuals.chunks(source, span)):
            values = np.empty((size + 1, len(chunk.errors)))
            np.multiply(chunk.coordinates, chunk.errors, out=values[:-1])
            values[-1] = chunk.leverage
            for (codes, _), total in zip(clusterings, totals, strict=True):
                _add_by_code(total, codes[chunk.rows], values)
        return _Totals([exact, *totals])

    # Each range has a table of all the clusters, so together they must stay well below the data.
    exact, *totals = sum_over_spans(work, source, most=max(source.nobs // (4 * sum(counts)), 1))
    return [total.T for total in totals], exact


def _add_by_code(total: Array, codes: Array, values: Array) -> None:
    """Add each column of `values` to the column of `total` that its code names."""
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    if 4 * len(starts) < len(codes):  # rows come in runs, as in a sorted panel
        codes, values = codes[starts], np.add.reduceat(values, starts, axis=1)
    for into, row in zip(total, values, strict=True):
        np.add.at(into, codes, row)


def row_meat(
    source: Source, residuals: Residuals, times: Array, lag_weights: Array
) -> tuple[Array, Array, ExactRows]:
    """Return `autocorrelated_meat` of the rows' scores, given each row's distinct time."""
    exact = ExactRows.none(residuals)
    pieces = ((times[c.rows], c.scores.T) for c in exact.watch(residuals.chunks(source)))
    if (np.diff(times) > 0).all():
        return *autocorrelated_meat(pieces, lag_weights), exact
    order = np.argsort(times)
    place = np.argsort(order)
    scores = np.empty((source.nobs, residuals.size))
    for chunk in exact.watch(residuals.chunks(source)):
        scores[place[chunk.rows]] = chunk.scores.T
    parts = 1 + source.nobs // 8192
    ordered = zip(np.array_split(times[order], parts), np.array_split(scores, parts), strict=True)
    return *autocorrelated_meat(ordered, lag_weights), exact


def autocorrelated_meat(
    pieces: Iterable[tuple[Array, Array]], lag_weights: Array
) -> tuple[Array, Array]:
    """Return Newey and West's ``Σ_i Σ_j w(|t_i − t_j|) s_i s_j'``, and the diagonal of ``Σ s s'``.

    `pieces` has rising whole times t and their scores; `lag_weights` has w(1), w(2), …
    """
    lags, weights = len(lag_weights), np.r_[1.0, lag_weights, 0.0]
    half, squares = np.zeros(()), np.zeros(())
    times, window = np.zeros(0, dtype=np.int64), None
    for new_times, scores in pieces:
        kept = min(lags, len(times))
        window = scores if window is None else np.vstack([window[len(times) - kept :], scores])
        times = np.r_[times[len(times) - kept :], new_times]
        smoothed = scores / 2
        for back in range(1, min(lags, len(times) - 1) + 1):
            first = max(back, kept)
            distance = np.minimum(times[first:] - times[first - back : -back], lags + 1)
            smoothed[first - kept :] += weights[distance, None] * window[first - back : -back]
        half = half + scores.T @ smoothed
        squares = squares + np.einsum("ij,ij->j", scores, scores)
    return half + half.T, squares
