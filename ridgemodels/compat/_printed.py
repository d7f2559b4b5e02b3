"""Read coefficients as people paste them, with the error that each one's rounding allows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import Any, Self

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.compat._inputs import raw_lengths
from ridgemodels.core.blocks import Array
from ridgemodels.design.build import Design
from ridgemodels.design.names import name_key, squeeze
from ridgemodels.formula.terms import INTERCEPT

# No two programs agree beyond this share of the largest term, whatever they print.
_ARITHMETIC = 1e-10
_LARGEST = 1e150  # whose square is still finite
_INTERCEPTS = ("(Intercept)", "const", "_cons")
# A level ends at the bracket that ends its part of the name, so it may hold brackets of its own.
_LEVEL = re.compile(r"\[(?:T\.)?(.*?)\](?=:|$)")


@dataclass(frozen=True)
class Printed:
    """Values, their places in ``[1, X]``, and how far rounding may have moved each."""

    places: Array
    values: Array
    rounding: Array
    lengths: Array  # of the columns of [1, X]
    named: bool

    @property
    def tolerances(self) -> Array:
        """The rounding, or the error of arithmetic where more digits were given than it keeps."""
        lengths = self.lengths[self.places]
        return np.maximum(
            self.rounding, _ARITHMETIC * np.max(np.abs(self.values) * lengths) / lengths
        )

    def with_intercept_last(self) -> Self:
        """Return the same values, read in Stata's order."""
        return replace(self, places=np.roll(self.places, -1))


def read_printed(params: Any, design: Design) -> Printed:
    named = isinstance(params, Mapping) or (
        isinstance(params, pd.Series) and not pd.api.types.is_integer_dtype(params.index)
    )
    if named:
        names = [_column_name(key, design) for key, _ in params.items()]
        items = _items(params)
        if not names or len(set(names)) < len(names):
            raise RidgeError("params must name at least one coefficient, and none twice.")
    else:
        names, items = design.reported, _items(params)
        if len(items) != len(names):
            raise RidgeError(
                f"params has {len(items)} values, and the model has {len(names)} coefficients: "
                f"{listing(names)}. Give them all in that order, or some in a dict by name."
            )
    printed = [_decimal(item, name) for item, name in zip(items, names, strict=True)]
    values = np.array(printed, dtype=float)
    places = pd.Index(design.reported).get_indexer(names) + (not design.intercept)
    lengths = raw_lengths(design)[:-1]
    sizes = np.where(lengths > 0, lengths, lengths.max())
    # A 32-bit float's shortest spelling can show a digit more than it holds.
    steps = [abs(np.spacing(item)) if isinstance(item, np.float32) else 0 for item in items]
    rounding = np.maximum(0.5 * 10.0 ** _last_places(printed, items), steps)
    return Printed(places, values, rounding, sizes, named)


def _items(params: Any) -> list[Any]:
    """Return the values, each in its own type, which shows how many digits it has."""
    if isinstance(params, str):
        return re.sub(r"[\[\]]|,(?=\s)", " ", params).split()
    if isinstance(params, Mapping):
        return list(params.values())
    if isinstance(params, pd.Series):
        return list(params.to_numpy())
    return list(params) if pd.api.types.is_list_like(params) else [params]


def _last_places(printed: list[Decimal], items: list[Any]) -> Array:
    """Return the power of ten of each value's last printed digit.

    Text shows it. A float has lost its trailing zeros, so the column must say: it was printed to
    the most decimals that any value has, or to the most significant digits, whichever is coarser.
    Stata prints what is too small or large for its column with three digits and a power of ten.
    """
    own = np.array([int(value.as_tuple().exponent) for value in printed]).clip(-150, 150)
    first = np.array([value.adjusted() for value in printed]).clip(-150, 150)
    digits = np.array([len(value.as_tuple().digits) for value in printed])
    powers = (digits <= 3) & ((first < -5) | (first >= 7))
    finest = (own if powers.all() else own[~powers]).min()
    by_digits = np.where([bool(value) for value in printed], first + 1 - digits.max(), finest)
    guessed = np.maximum(by_digits, min(finest, 0))
    if finest >= 0:  # whole numbers, whose zeros are digits
        guessed = np.zeros_like(own)
    guessed = np.where(powers, np.minimum(own, np.maximum(guessed, first - 2)), guessed)
    return np.where([isinstance(item, str | Decimal) for item in items], own, guessed)


def _column_name(key: Any, design: Design) -> str:
    if key not in design.columns and key not in design.names.terms:
        key = _translated(str(key), design.columns)
    other_spelling = key in _INTERCEPTS and key not in design.columns
    name = design.names.find(INTERCEPT if other_spelling else key, "params")
    columns = design.names.columns_of(name)
    if len(columns) > 1:
        raise RidgeError(
            f"params names {name!r}, which has several coefficients. "
            f"Name each by itself: {listing(columns)}."
        )
    return columns[0]


def _translated(name: str, columns: list[str]) -> str:
    """Translate R's ``gb`` and Stata's ``2.g`` to ``g[T.b]`` and ``g[T.2]``, where one fits."""
    wanted = name_key(name)
    found = [column for column in columns if wanted in map(name_key, _spellings(column))]
    return found[0] if len(found) == 1 else name


def _spellings(column: str) -> list[str]:
    # R counts raw powers from 1 and we from 0, so a basis keeps our numbers.
    if re.search(r"\b(poly|bs|cr|cc)\(", column):
        return []
    short = squeeze(column)  # which spells the level 6.0 as 6
    spellings = [_LEVEL.sub(r"\1", column), _LEVEL.sub(r"\1", short), f"{column}TRUE"]
    if dummy := re.fullmatch(r"(?:(?:C|factor|onehot)\()?(\w+)\)?\[(?:T\.)?(\d+)\]", short):
        spellings.append(f"{dummy[2]}.{dummy[1]}")
    return spellings


def _decimal(item: Any, name: str) -> Decimal:
    try:
        value = Decimal(str(item).replace("−", "-").replace("–", "-"))
    except InvalidOperation:
        value = Decimal("NaN")
    if not (value.is_finite() and abs(float(value)) < _LARGEST):
        raise RidgeError(
            f"The coefficient of {name!r} must be a finite number; got {item!r}. "
            "To leave one out, give the others in a dict by name."
        )
    return value if isinstance(item, str | Decimal) else value.normalize()
