"""Run a bootstrap: check its options, draw resamples in batches, and have them refitted."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_choice, check_count, warn
from ridgemodels.core import resampling
from ridgemodels.core.blocks import Array
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling.batches import drain, in_batches
from ridgemodels.resampling.refit import Refitter
from ridgemodels.resampling.replicates import Replicates


class _Default(int):
    """Tells the default number of replicates from the same number typed out."""


DEFAULT_REPS = _Default(5000)


def resample(
    fit: Fit,
    reps: int,
    method: str,
    groups: Any,
    block_length: int | None,
    reselect: bool,
    seed: Any,
    indices: Any,
    progress: bool | None,
) -> Replicates:
    prepared = fit.prepared
    in_memory = not prepared.rows.require("The bootstrap").lazy
    _check_options(method, groups, block_length, indices)
    if prepared.nobs < 3 or not fit.solution.stats.noise_df:
        raise RidgeError(
            "The bootstrap needs at least 3 rows, and a fit that does not interpolate them. "
            "Use a positive k, or more rows."
        )
    reselect = bool(reselect) and _can_reselect(fit, method)
    if not in_memory and (
        method != "pairs" or indices is not None or (reselect and fit.request.rule == "loocv")
    ):
        raise RidgeError(
            "On Dask data the bootstrap gives rows or clusters Poisson weights. Other methods, "
            "indices and reselecting by 'loocv' are not supported there."
        )
    if indices is not None:
        indices = _read_indices(
            indices, reps, prepared.design.moments.nobs if reselect else prepared.nobs
        )
        reps = len(indices)
    reps = check_count(reps, "reps", 2, _limits.REPLICATES)
    _limits.check_cells(reps, len(prepared.labels), "This bootstrap", "Use fewer replicates.")
    rng, seed = _generator(seed)
    refitter = Refitter(fit, reselect, reps)
    units: Array | None = None
    if in_memory:
        steps, description, units = _in_memory(
            refitter, rng, reps, method, groups, block_length, indices
        )
    else:
        from ridgemodels.resampling.partitioned import poisson_bootstrap

        steps = poisson_bootstrap(refitter, int(rng.integers(1 << 63)), reps, groups)
        description = "Poisson" if groups is None else "Poisson, by cluster"
    drain(steps, reps, progress)
    out = refitter.out
    if reps - out.failures.total() < 2:
        raise RidgeError(
            f"Fewer than 2 of the {reps:,} resamples could be fitted: "
            f"{out.failures.most_common(1)[0][0]}. Use a positive k without reselect, "
            "or method='wild'."
        )
    seed = seed if indices is None else None
    return Replicates(fit, out, method, description, reselect, seed, units)


def _in_memory(
    refitter: Refitter,
    rng: np.random.Generator,
    reps: int,
    method: str,
    groups: Any,
    block_length: int | None,
    indices: Array | None,
) -> tuple[Iterable[int], str, Array]:
    n = refitter.rows.nobs
    units, description, length = np.arange(n), method, 1
    if groups is not None:
        units = refitter.rows.clustering(groups)
        description = f"{method}, {units.max() + 1:,} clusters"
    count = int(units.max()) + 1
    if method == "block":
        length = round(n ** (1 / 3)) if block_length is None else block_length
        length = check_count(length, "block_length", 1, n - 1)
        units, description = units // length, f"blocks of {length:,}"

    def by_row(drawn: Array) -> Array:
        return drawn if groups is None else drawn[:, units]

    def counts(start: int, size: int) -> Array:
        if indices is not None:
            return resampling.to_counts(indices[start : start + size], n)
        return by_row(resampling.draw_counts(rng, size, count, length))

    if method in ("pairs", "block"):
        return in_batches(refitter, refitter.by_counts, counts, reps, 64), description, units
    # Outliers drag the mean, so centring would shift what a new M-estimate takes for the centre.
    outliers = refitter.reselect and refitter.prepared.options.robust
    residuals = _residuals(refitter, centred=method == "residual" and not outliers)

    def errors(start: int, size: int) -> Array:
        if method == "wild":
            return by_row(resampling.draw_signs(rng, size, count)) * residuals
        given = None if indices is None else indices[start : start + size]
        return residuals[resampling.draw_indices(rng, size, n) if given is None else given]

    return in_batches(refitter, refitter.by_errors, errors, reps, 8), description, units


def _residuals(refitter: Refitter, *, centred: bool) -> Array:
    """Return weighted residuals, stretched to have variance σ².

    They are least squares', and are added to its fit: adding to the ridge fit would shrink twice,
    and centre the replicates away from the estimate. Wide data has only the ridge residuals.
    """
    rows, solution = refitter.coordinates, refitter.solution
    residuals = rows[:, -1]
    if not refitter.problem.spectrum.df:
        residuals = rows[:, :-1] @ solution.unfitted(np.zeros(rows.shape[1] - 1))
    if centred:
        residuals = residuals - residuals.mean()
    stretch = np.sqrt(refitter.prepared.nobs / solution.stats.df_resid)
    return residuals * stretch


def _check_options(method: str, groups: Any, block_length: Any, indices: Any) -> None:
    check_choice(method, ("pairs", "residual", "wild", "block"), "bootstrap method")
    if groups is not None and method not in ("pairs", "wild"):
        raise RidgeError(f"groups does not apply to method={method!r}. Use 'pairs' or 'wild'.")
    if block_length is not None and method != "block":
        raise RidgeError(f"block_length does not apply to method={method!r}. Use method='block'.")
    if indices is not None and (groups is not None or method in ("wild", "block")):
        raise RidgeError(
            "indices already fixes which rows are drawn. Use it with method='pairs' or "
            "'residual', and without groups."
        )


def _can_reselect(fit: Fit, method: str) -> bool:
    request = fit.request
    request.check_repeatable()
    given = request.rule is None and request.estimator == fit.choice.estimator
    if given and not fit.prepared.options.robust:
        warn("reselect=True has no effect: this fit's k was given, not chosen by a rule.")
        return False
    if method in ("residual", "wild") and not fit.solution.problem.spectrum.df:
        raise RidgeError(
            f"method={method!r} with reselect=True needs least-squares residuals, and least "
            "squares fits these data exactly. Leave out reselect."
        )
    return True


def _generator(seed: Any) -> tuple[np.random.Generator, int | None]:
    if isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed), None
    seed = (
        int(np.random.default_rng().integers(1 << 32))
        if seed is None
        else check_count(seed, "seed", 0)
    )
    return np.random.default_rng(seed), seed


def _read_indices(given: Any, reps: int, n: int) -> Array:
    try:
        indices = np.asarray(given)
    except ValueError as error:
        raise RidgeError(
            f"indices has rows of unequal length; each needs {n:,} positions."
        ) from error
    if (
        indices.ndim != 2
        or indices.shape[1] != n
        or (reps is not DEFAULT_REPS and reps != len(indices))
    ):
        rows = "reps" if reps is DEFAULT_REPS else reps
        raise RidgeError(
            f"indices has shape {indices.shape}, and needs ({rows}, {n}): a row per replicate, "
            "and a column per fitted row."
        )
    if indices.dtype.kind not in "iuf" or not np.all(
        (indices >= 0) & (indices < n) & (indices == np.round(indices))
    ):
        raise RidgeError(
            f"indices must be whole positions from 0 to {n - 1}. R counts from 1, so subtract 1 "
            "from its indices."
        )
    return indices.astype(np.int64)
