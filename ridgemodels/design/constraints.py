"""Linear hypotheses and restrictions: from text or matrices to ``R β = q``."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.core.blocks import Array
from ridgemodels.design.equations import Reader
from ridgemodels.design.names import Names, name_key
from ridgemodels.formula.frames import to_frame

_EQUALS_ZERO = re.compile(r"==?\s*0(?:\.0*)?\s*\Z")


def linear_system(given: Any, columns: list[str]) -> tuple[Array, Array]:
    """Read text, a list of texts, a dict of values, a matrix R, or a pair ``(R, q)``."""
    given = _joined(given)
    if isinstance(given, str):
        return _sides(Reader(columns).equations(given))
    if isinstance(given, Mapping) and given:
        reader = Reader(columns)
        return _sides(np.vstack([reader.entry(str(name), value) for name, value in given.items()]))
    pair = isinstance(given, tuple) and len(given) == 2 and not np.isscalar(given[0])
    matrix, target = given if pair else (given, 0.0)
    if isinstance(matrix, pd.Series):
        matrix = matrix.to_frame().T
    if hasattr(matrix, "columns"):
        matrix = to_frame(matrix).rename(columns=str)
        odd = matrix.columns[~matrix.columns.isin(columns) | matrix.columns.duplicated()]
        if len(odd):
            raise RidgeError(
                f"The restriction matrix has the unknown or repeated terms {listing(odd)}. "
                f"Label it with {listing(columns)}, or give a plain array."
            )
        matrix = matrix.reindex(columns=columns, fill_value=0.0)
    try:
        matrix = np.array(matrix, dtype=float, ndmin=2)
        target = np.array(target, dtype=float).ravel()
    except (TypeError, ValueError) as error:
        raise RidgeError("Give restrictions as text such as 'x1 = x2', or as (R, q).") from error
    if matrix.ndim != 2 or matrix.shape[1] != len(columns) or len(target) not in (1, len(matrix)):
        raise RidgeError(
            f"The restrictions have the wrong shape: R is {matrix.shape} and q has {len(target)} "
            f"values. R needs {len(columns)} columns ({listing(columns)}), and q a value per row."
        )
    if not (len(matrix) and np.isfinite(matrix).all() and np.isfinite(target).all()):
        raise RidgeError("The restrictions are empty, NaN or infinite. Give finite numbers.")
    return matrix, np.resize(target, len(matrix))


def _joined(given: Any) -> Any:
    """Return a list of texts as one text, and anything else as it is."""
    texts = isinstance(given, list | tuple) and given and all(isinstance(i, str) for i in given)
    return ", ".join(given) if texts else given


def _sides(system: Array) -> tuple[Array, Array]:
    """Split rows ``[R, −q]`` into R and q, which has no −0."""
    return system[:, :-1], -system[:, -1] + 0.0


def hypothesis_system(given: Any, names: Names) -> tuple[Array, Array]:
    """As `linear_system`; a term's name, alone or ``= 0``, says that all its coefficients are 0."""
    given = _joined(given)
    if not isinstance(given, str):
        return linear_system(given, names.columns)
    terms = {name_key(term): own for term, own in names.terms.items() if term not in own}
    terms |= {key[2:-1]: own for key, own in terms.items() if re.fullmatch(r"C\(\w+\)", key)}
    taken = {name_key(name) for name in names.columns}
    terms = {key: own for key, own in terms.items() if key not in taken}
    pieces = _split_at_commas(given)
    keys = [name_key(_EQUALS_ZERO.sub("", piece).strip()) for piece in pieces]
    if terms.keys().isdisjoint(keys):
        return linear_system(given, names.columns)
    place = {name: at for at, name in enumerate(names.columns)}
    systems = []
    for piece, key in zip(pieces, keys, strict=True):
        if key in terms:
            matrix = np.zeros((len(terms[key]), len(place)))
            matrix[np.arange(len(matrix)), [place[name] for name in terms[key]]] = 1.0
            systems.append((matrix, np.zeros(len(matrix))))
        else:
            systems.append(linear_system(piece, names.columns))
    matrices, targets = zip(*systems, strict=True)
    return np.vstack(matrices), np.concatenate(targets)


def _split_at_commas(text: str) -> list[str]:
    """Split at the commas that stand outside all brackets and backticks."""
    pieces, depth, quoted = [""], 0, False
    for character in text:
        if character == "`":
            quoted = not quoted
        elif not quoted:
            depth += (character in "([") - (character in ")]")
        if character == "," and not depth and not quoted:
            pieces.append("")
        else:
            pieces[-1] += character
    return [piece for piece in pieces if piece.strip()]


def describe(row: Array, target: float, columns: list[str]) -> str:
    """Write one restriction as an equation."""
    parts = [
        f"{'-' if row[at] < 0 else '+'} " + f"{abs(row[at]):g}*{columns[at]}".removeprefix("1*")
        for at in np.flatnonzero(row)
    ]
    return f"{' '.join(parts).removeprefix('+ ') or 0} = {target:g}"


def independent(matrix: Array, target: Array, columns: list[str]) -> list[int]:
    """Return the rows that do not follow from earlier ones; refuse any that contradicts them."""
    # So that neither an equation's multiplier nor a coefficient's unit decides the rank.
    heights = np.abs(matrix).max(axis=1)
    heights[heights == 0] = 1.0
    scaled, values = matrix / heights[:, None], target / heights
    widths = np.abs(scaled).max(axis=0)
    scaled = scaled[:, widths > 0] / widths[widths > 0]
    basis = np.empty((min(scaled.shape), scaled.shape[1]))
    kept: list[int] = []
    for at, row in enumerate(scaled):
        rest, known = row, basis[: len(kept)]
        for _ in range(2):  # The second pass removes the rounding error of the first.
            rest = rest - (known @ rest) @ known
        if np.linalg.norm(rest) > 1e-10 * np.linalg.norm(row):
            basis[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(at)
            continue
        mix = np.linalg.lstsq(scaled[kept].T, row, rcond=None)[0]
        matter = np.abs(mix) * np.linalg.norm(scaled[kept], axis=1) > 1e-12 * np.linalg.norm(row)
        sources = np.array(kept, dtype=int)[matter]
        implied = mix[matter] * values[sources]
        if abs(values[at] - implied.sum()) > 1e-10 * np.abs(implied).sum():
            others = [describe(matrix[i], target[i], columns) for i in sources]
            raise RidgeError(
                f"The restrictions are inconsistent: {describe(matrix[at], target[at], columns)!r} "
                + (f"contradicts {listing(others)}" if others else "cannot hold")
                + ". Remove or correct it."
            )
    if not kept:
        raise RidgeError("The restrictions say nothing about any coefficient. Name at least one.")
    return kept
