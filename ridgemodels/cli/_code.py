"""Write calls as Python source, from the very values that they are made with."""

import math
from typing import Any

import ridgemodels as rm

_WIDTH = 84


class Name(str):
    """A variable of the script, which is written without quotes."""


def call(head: str, /, *values: Any, **keywords: Any) -> str:
    """Return ``head(values, keywords)``, on several lines if it is long."""
    parts = [*map(literal, values), *(f"{key}={literal(v)}" for key, v in keywords.items())]
    line = f"{head}({', '.join(parts)})"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"{head}(", *(f"    {part}," for part in parts), ")"])


def literal(value: Any) -> str:
    """Return source that evaluates to `value`."""
    if isinstance(value, Name):
        return str(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(key)}: {literal(v)}" for key, v in value.items()) + "}"
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    if isinstance(value, rm.estimators.Estimator):
        return f"rm.estimators.{value!r}"
    if isinstance(value, rm.folds.Scheme):
        return f"rm.folds.{value!r}"
    return repr(value)


def printed(head: str, /, *values: Any, **keywords: Any) -> str:
    """Return the Python that prints what a call gives."""
    return f"print({call(head, *values, **keywords)})"
