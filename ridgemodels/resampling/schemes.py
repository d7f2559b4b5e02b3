"""Run a bootstrap: from the user's options to its `Replicates`."""

from typing import Any

import numpy as np

from ridgemodels import _limits
from ridgemodels._errors import RidgeError, check_choice, check_count, warn
from ridgemodels.core.blocks import Array
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling import reliability, units
from ridgemodels.resampling.batches import drain
from ridgemodels.resampling.draws import Draws
from ridgemodels.resampling.refit import Refitter, rows_drawn
from ridgemodels.resampling.replicates import Replicates


class _Default(int):
    """Tells the default number of replicates from the same number typed out."""


DEFAULT_REPS = _Default(5000)
_MOST_DUMMY_CELLS = 250_000_000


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
    needs_rows = reselect and (fit.request.rule == "loocv" or fit.request.scheme is not None)
    if not in_memory and (method != "pairs" or indices is not None or needs_rows):
        raise RidgeError(
            "On Dask data the bootstrap gives rows or clusters Poisson weights. Other methods, "
            "indices and reselecting by 'loocv' or by folds are not supported there."
        )
    if indices is not None:
        indices = _read_indices(
            indices, reps, prepared.design.moments.nobs if reselect else prepared.nobs
        )
        reps = len(indices)
    reps = check_count(reps, "reps", 2, _limits.REPLICATES)
    _limits.check_cells(reps, len(prepared.labels), "This bootstrap", "Use fewer replicates.")
    rng, seed = _generator(seed)
    rows = rows_drawn(fit, reselect)
    drawn, name = units.clusters(fit, rows, method, groups if indices is None else False)
    if method == "block":
        drawn = units.periods(rows.in_memory("The block bootstrap", ""))
    if in_memory:
        _check_size(fit)
        refitter = Refitter(fit, reselect, reps, drawn)
        draws = Draws(refitter, method, block_length, indices)
        steps, description, length = draws.steps(rng, reps), draws.description, draws.length
        deleted, count = draws.deleted, draws.count
    else:
        from ridgemodels.resampling.partitioned import poisson_bootstrap

        refitter, deleted, length = Refitter(fit, reselect, reps), None, 1
        steps, count = poisson_bootstrap(refitter, int(rng.integers(1 << 63)), reps, drawn)
        description = "Poisson" if drawn is None else "Poisson, by cluster"
    drain(steps, reps, progress)
    out = refitter.out
    if reps - out.failures.total() < 2:
        raise RidgeError(
            f"Fewer than 2 of the {reps:,} resamples could be fitted: "
            f"{out.failures.most_common(1)[0][0]}. Use a positive k without reselect, "
            "or method='wild'."
        )
    cautions = []
    if indices is None:
        cautions = units.ignored_dependence(fit, rows, drawn, length, groups is not None)
        cautions += reliability.misjudged(fit, method, reselect, refitter.ownership.columns)
    replicates = Replicates(
        fit,
        out,
        method,
        description,
        reselect,
        seed if indices is None else None,
        deleted,
        cautions=tuple(cautions),
        few_units=count < reliability.FEWEST_UNITS,
        own_columns=refitter.ownership.untestable(fit),
        clusters=() if drawn is None or method == "block" else ((name, count),),
    )
    for message in [*cautions, *replicates.losses()]:
        warn(message)
    return replicates


def _check_options(method: str, groups: Any, block_length: Any, indices: Any) -> None:
    check_choice(method, ("pairs", "residual", "wild", "block"), "bootstrap method")
    if groups is True:
        raise RidgeError(
            "groups=True names no clusters. Give a column's name or labels, or leave it out for a "
            "clustered fit's own."
        )
    grouped = groups is not None and groups is not False
    if grouped and method not in ("pairs", "wild"):
        raise RidgeError(f"groups does not apply to method={method!r}. Use 'pairs' or 'wild'.")
    if block_length is not None and method != "block":
        raise RidgeError(f"block_length does not apply to method={method!r}. Use method='block'.")
    if indices is not None and (grouped or method in ("wild", "block")):
        raise RidgeError(
            "indices already fixes which rows are drawn. Use it with method='pairs' or "
            "'residual', and without groups."
        )


def _check_size(fit: Fit) -> None:
    """Refuse to write out dummies that are far larger than the table that they came from."""
    prepared = fit.prepared
    rows, width = prepared.nobs, len(prepared.labels)
    if rows * width <= _MOST_DUMMY_CELLS:
        return
    term, columns = max(prepared.design.names.terms.items(), key=lambda item: len(item[1]))
    if 2 * len(columns) > width:
        raise RidgeError(
            f"The bootstrap would write out the {len(columns):,} columns of {term!r} for {rows:,} "
            f"rows ({rows * width * 8 / 1e9:,.1f} GB), several times over. Absorb a factor after "
            "'|', or use the fit's own robust errors."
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
    if seed is None:
        seed = np.random.default_rng().integers(1 << 32).item()
    seed = check_count(seed, "seed", 0)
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
