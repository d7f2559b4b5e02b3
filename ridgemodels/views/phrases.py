"""Words that several summaries, plots and comparisons share."""

from collections.abc import Sequence

from ridgemodels._errors import counted
from ridgemodels.report.markup import joined

# What stands for k where it is not one number.
BY_COMPONENT, BY_COEFFICIENT = "by component", "by coefficient"


def percent(alpha: float) -> str:
    """Return the level of an interval."""
    return f"{100 * (1 - alpha):.10g}%"


def interval_method(method: str) -> str:
    return "BCa" if method == "bca" else method


def first_few(items: Sequence[str], most: int) -> str:
    """As `listing`, without quotes and keeping any markup."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return joined(", ", items[:most]) + rest


def within_bound(bound: float) -> str:
    """Return the condition under which a fit's intervals allow for its bias."""
    return f"if the true scaled coefficients lie within {bound:g} of the prior mean"


def only_shrunken(
    levels: Sequence[float],
    terms: str,
    remedy: str = "To test a true coefficient, use model.effect.",
) -> str:
    at = " or ".join(f"{100 * level:g}%" for level in levels)
    return (
        f"Significant at {at} only after shrinkage, and not by least squares: "
        + terms
        + f". {remedy}"
    )


def not_shown(count: int) -> list[str]:
    return [f"Not shown: {counted(count, 'coefficient')}."] if count else []
