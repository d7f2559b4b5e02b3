"""Drop terms from a model, and with them their entries in its options."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.design.build import Design
from ridgemodels.fitting.penalties import matrix_columns, smooth_columns
from ridgemodels.fitting.prepared import Prepared, prepare


def without_terms(prepared: Prepared, terms: Any) -> Prepared:
    """Decompose the design less some whole terms, under what is left of the options."""
    old, options = prepared.design, prepared.options
    names = old.names.find_all(terms, "drop")
    for name in names:
        if name not in old.names.terms:
            owner = next(term for term, columns in old.names.terms.items() if name in columns)
            raise RidgeError(f"{name!r} is one column of the term {owner!r}. Drop the whole term.")
    new = old.without(names)
    options = replace(
        options,
        penalty_factor=_entries_within(options.penalty_factor, old, new),
        prior=_entries_within(options.prior, old, new),
        penalty_matrix=_matrix_within(options.penalty_matrix, old, new),
        smooth=_smooth_within(options.smooth, old, new),
    )
    return prepare(new, options)


def _entries_within(given: Mapping[Any, Any], old: Design, new: Design) -> dict[str, Any]:
    """Return the entries of `penalty_factor` or `prior` for what `new` still has."""
    entries = {old.names.find(key, "A key"): value for key, value in given.items()}
    for term, before in _recoded(old, new):
        if entries.keys() & (before - {term}) or np.ndim(entries.get(term, 0)):
            raise _no_longer_fits("its prior or penalty_factor by column", term, new)
    alive = {*new.names.terms, *new.reported}
    return {name: value for name, value in entries.items() if name in alive}


def _matrix_within(matrix: pd.DataFrame | None, old: Design, new: Design) -> pd.DataFrame | None:
    """Return the matrix less the rows and columns of what `new` no longer has."""
    if matrix is None:
        return None
    columns = pd.Index(matrix_columns(matrix, old))
    _check_coding(set(columns), old, new, "penalty_matrix")
    kept = np.flatnonzero(columns.isin(new.reported))
    return matrix.iloc[kept, kept] if len(kept) else None


def _smooth_within(smooth: Mapping[Any, int], old: Design, new: Design) -> dict[Any, int]:
    """Return the entries of `smooth` for what `new` still has."""
    kept: dict[Any, int] = {}
    for key, order in smooth.items():
        if not isinstance(key, tuple):
            if old.names.find(key, "smooth") in {*new.names.terms, *new.reported}:
                kept[key] = order
            continue
        columns = pd.Index(smooth_columns(key, old))
        _check_coding(set(columns), old, new, "smooth")
        alive = np.flatnonzero(columns.isin(new.reported))
        if (np.diff(alive) > 1).any():
            raise RidgeError(
                f"Dropping that leaves a gap among the smoothed columns {listing(columns, 6)}. "
                "Build the smaller model anew, or hold a coefficient at 0 with restrictions."
            )
        if len(alive):
            kept[tuple(columns[alive])] = order
    return kept


def _check_coding(columns: set[str], old: Design, new: Design, what: str) -> None:
    for term, before in _recoded(old, new):
        if columns & before:
            raise _no_longer_fits(what, term, new)


def _recoded(old: Design, new: Design) -> Iterator[tuple[str, set[str]]]:
    """Yield each term that stays but has other columns now, with those that it had."""
    for term, after in new.names.terms.items():
        before = old.names.terms.get(term, after)
        if before != after:
            yield term, set(before)


def _no_longer_fits(what: str, term: str, new: Design) -> RidgeError:
    return RidgeError(
        f"Dropping that gives {term!r} the columns {listing(new.names.terms[term])}, so {what} no "
        "longer fits. Build the smaller model anew."
    )
