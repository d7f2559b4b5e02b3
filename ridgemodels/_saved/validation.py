"""The state of a cross-validation: its folds, and the curve that they gave."""

from ridgemodels._saved.plain import State, pick
from ridgemodels.core.splits import Listed, Runs
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.validating.fold_labels import Dealer
from ridgemodels.fitting.validating.plan import Plan
from ridgemodels.fitting.validating.validation import Validation


def validation_state(validation: Validation) -> State:
    plan, dealer = validation.plan, validation.plan.dealer
    return {
        "curve": pick(validation, "table chosen count scored closed_form cautions"),
        "plan": pick(plan, "scheme words noun names forecasts"),
        "splits": pick(
            plan.splits, "cells bounds" if isinstance(plan.splits, Runs) else "pairs nobs"
        ),
        "dealer": dealer and pick(dealer, "count seed column labels fold_of_label"),
    }


def restore_validation(state: State, prepared: Prepared) -> Validation:
    splits = Runs(**state["splits"]) if "cells" in state["splits"] else Listed(**state["splits"])
    dealer = state["dealer"] and Dealer(**state["dealer"])
    return Validation(prepared, Plan(splits, dealer=dealer, **state["plan"]), **state["curve"])
