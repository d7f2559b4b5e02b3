"""Name the terms through which a forecast may have seen later rows."""

from ridgemodels._errors import listing
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.formula.expression import Expression
from ridgemodels.formula.functions import FUNCTIONS, ROW_WISE
from ridgemodels.formula.shifts import SHIFTS
from ridgemodels.formula.terms import Formula

# A raw `poly` goes by row, and any other shows in the state that it keeps.
_WHOLE_COLUMN = FUNCTIONS.keys() - {*ROW_WISE, *SHIFTS, "poly"}


def look_ahead_notes(prepared: Prepared) -> list[str]:
    ahead = _looking_ahead(prepared.recipe_for("Cross-validation").formula)
    if not ahead:
        return []
    return [
        f"The formula is evaluated once, so later rows went into {listing(ahead, 6)}. "
        "The held-out forecasts may look too good."
    ]


def _looking_ahead(formula: Formula) -> list[str]:
    """Return the regressors that take a lead, or learn something from their whole column."""
    variables = dict.fromkeys(variable for term in formula.terms for variable in term)
    return [
        str(variable)
        for variable in variables
        if isinstance(variable, Expression) and _sees_later(variable)
    ]


def _sees_later(expression: Expression) -> bool:
    if not _WHOLE_COLUMN.isdisjoint(expression.library.values()):
        return True
    states = expression.states.values()
    return any(min(state["lags"]) < 0 if "lags" in state else state for state in states)
