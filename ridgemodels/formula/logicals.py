"""A true-or-false column reaches other code as 1 and 0, which pandas takes for row labels."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import warn
from ridgemodels.formula.kinds import as_floats, is_logical
from ridgemodels.formula.labels import Labelling
from ridgemodels.formula.lexer import quote
from ridgemodels.formula.values import truth


def call_with_logicals(
    labels: Labelling, term: str, function: Callable[..., Any], /, *args: Any, **options: Any
) -> Any:
    """Pass such columns as numbers, or failing that as truths; warn if the two results differ."""

    def logical(value: Any) -> bool:
        name = value.name if isinstance(value, pd.Series) and value.dtype == float else None
        if not isinstance(name, str) or name not in labels.table:
            return False
        stored = labels.table.raw(name)
        return is_logical(stored) and np.array_equal(value, as_floats(stored), equal_nan=True)

    names = [value.name for value in (*args, *options.values()) if logical(value)]
    if not names:
        return labels.call(function, *args, **options)

    def as_truth(value: Any) -> Any:
        if not logical(value):
            return value.copy() if isinstance(value, pd.Series) else value
        return truth(value) if value.hasnans else value.astype(bool)

    # Prepared first, since the function may change its arguments.
    named = {name: as_truth(value) for name, value in options.items()}
    with_truths = partial(labels.call, function, *map(as_truth, args), **named)
    try:
        result = labels.call(function, *args, **options)
    except (LookupError, TypeError, ValueError):
        return with_truths()
    numpy = str(getattr(function, "__module__", "")).startswith("numpy")  # It reads no labels.
    if not numpy and _differs(result, with_truths):
        warn(
            f"In {term!r}, {names[0]!r} is passed as 1 and 0, and true and false would give "
            f"another result, as they do where it chooses rows. Write {quote(names[0])} == 1 for "
            f"true and false, or as.numeric({quote(names[0])}) to keep this one."
        )
    return result


def _differs(result: Any, other: Callable[[], Any]) -> bool:
    """Whether `other` gives different numbers. NumPy computes on booleans in half precision."""
    try:
        first, second = (np.asarray(side, dtype=float) for side in (result, other()))
        return not np.allclose(first, second, rtol=1e-3, atol=0, equal_nan=True)
    except Exception:  # The function needs numbers, or gives none.
        return False
