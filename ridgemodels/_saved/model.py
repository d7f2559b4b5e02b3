"""The state of a model: a design under its options. The decomposition is derived again."""

from typing import Any

from ridgemodels._saved.design import design_state, moments_state, restore_design, restore_moments
from ridgemodels._saved.plain import State, pick
from ridgemodels.core.penalty import Penalty
from ridgemodels.core.problem import Problem
from ridgemodels.core.rotation import Block
from ridgemodels.fitting.options import Options
from ridgemodels.fitting.prepared import Prepared


def prepared_state(prepared: Prepared) -> State:
    robust = None
    if prepared.robust_weights is not None:
        robust = {"weights": prepared.robust_weights, "moments": moments_state(prepared.moments)}
    return {
        "design": design_state(prepared.design),
        "options": pick(
            prepared.options,
            "scaling penalize_intercept penalty_factor prior robust penalty_matrix smooth",
        ),
        "penalty": pick(prepared.problem.penalty, "intercept scaling factors prior"),
        "blocks": [pick(b, "columns root divisors") for b in prepared.problem.penalty.blocks],
        "distinct_rows": prepared.problem.distinct_rows,
        "robust": robust,
    }


def restore_prepared(state: State) -> Prepared:
    design = restore_design(state["design"])
    rows, moments, weights = design.rows, design.moments, None
    if state["robust"] is not None:
        weights, moments = state["robust"]["weights"], restore_moments(state["robust"]["moments"])
        rows = rows.in_memory("Robust ridge", "").reweighted(weights)
    penalty = Penalty(**state["penalty"], blocks=tuple(Block(**b) for b in state.get("blocks", ())))
    distinct = state.get("distinct_rows")
    return Prepared(
        design=design,
        options=Options(**state["options"]),
        rows=rows,
        moments=moments,
        problem=Problem(moments, penalty, None if distinct is None else lambda: distinct),
        robust_weights=weights,
    )


def prepared_of(model: Any) -> Prepared:
    """Return what a model holds: for restored fits, which share it, and for the layers above."""
    return vars(model)["_prepared"]
