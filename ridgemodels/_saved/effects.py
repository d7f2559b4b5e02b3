"""The state of absorbed effects: their levels, and how they fit each column."""

from ridgemodels._saved.plain import State, pick
from ridgemodels.core.absorb import Absorption
from ridgemodels.core.moments import Absorbed
from ridgemodels.core.projection import Projection
from ridgemodels.design.effects import Effects, Levels


def effects_state(effects: Effects) -> State:
    absorption = effects.absorption
    return {
        "singletons": effects.singletons,
        **pick(effects.levels, "terms labels"),
        **pick(absorption.projection, "codes weights"),
        **pick(absorption, "shift means tables spanned"),
        **pick(absorption.absorbed, "rank tss sizes"),
    }


def restore_effects(state: State) -> Effects:
    absorption = Absorption(
        projection=Projection(state["codes"], state["weights"]),
        shift=state["shift"],
        means=state["means"],
        tables=state["tables"],
        absorbed=Absorbed(state["rank"], state["tss"], state["sizes"]),
        spanned=state["spanned"],
    )
    return Effects(Levels(state["terms"], state["labels"]), absorption, state["singletons"])
