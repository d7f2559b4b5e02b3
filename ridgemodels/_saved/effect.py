"""The state of honest intervals: the pilot fit, the coefficients and the bound."""

from ridgemodels._saved.fit import fit_state, restore_fit
from ridgemodels._saved.plain import State, pick
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.inference.effect import Effect


def effect_state(effect: Effect) -> State:
    return {"pilot": fit_state(effect.pilot), **pick(effect, "columns bound standardized alpha")}


def restore_effect(state: State, prepared: Prepared) -> Effect:
    fields: State = {**state, "pilot": restore_fit(state["pilot"], prepared)}
    return Effect(**fields)
