"""The state of a bootstrap: its replicates, as they were drawn."""

from collections import Counter

from ridgemodels._saved.plain import State, pick
from ridgemodels.inference.fit import Fit
from ridgemodels.resampling.refit import Refits
from ridgemodels.resampling.replicates import Replicates


def replicates_state(replicates: Replicates) -> State:
    refits = replicates.refits
    return {
        **pick(replicates, "method description reselect seed units"),
        **pick(replicates, "cautions few_units own_columns clusters"),
        **pick(refits, "params gof k"),
        "failures": dict(refits.failures),
        "constant": dict(refits.constant),
    }


def restore_replicates(state: State, fit: Fit) -> Replicates:
    refits = Refits(
        params=state["params"],
        gof=state["gof"],
        k=state["k"],
        failures=Counter(state["failures"]),
        constant=Counter(state["constant"]),
    )
    return Replicates(
        fit=fit,
        refits=refits,
        method=state["method"],
        description=state["description"],
        reselect=state["reselect"],
        seed=state["seed"],
        units=state["units"],
        cautions=tuple(state.get("cautions", ())),
        few_units=state.get("few_units", False),
        own_columns=tuple(state.get("own_columns", ())),
        clusters=tuple((name, count) for name, count in state.get("clusters", ())),
    )
