"""The state of a fit: what was asked, and the k that it settled on."""

import pickle
from typing import Any

from ridgemodels._saved.plain import State, pick
from ridgemodels.core.restricted import Restrictions
from ridgemodels.fitting.choice import Choice
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.fitting.request import LostFunction, Request
from ridgemodels.inference.cov_types import CovType
from ridgemodels.inference.fit import Fit


def fit_state(fit: Fit) -> State:
    request, restrictions = fit.request, fit.choice.restrictions
    asked = pick(request, "k estimator")
    if not _survives(request.k):
        # A fit is saved even where its function for k cannot be: only `reselect` needs that.
        asked |= {"k": None, "lost_function": request.rule}
    return {
        "request": asked,
        "choice": pick(fit.choice, "k estimator"),
        "restrictions": None if restrictions is None else pick(restrictions, "matrix target root"),
        "cov_type": pick(fit.cov_type, "name groups lag_weights correct cluster_df group_names"),
        "use_t": fit.use_t,
    }


def restore_fit(state: State, prepared: Prepared) -> Fit:
    asked, chosen = state["request"], state["choice"]
    restrictions = None if state["restrictions"] is None else Restrictions(**state["restrictions"])
    k = LostFunction(asked["lost_function"]) if "lost_function" in asked else asked["k"]
    choice = Choice(k=chosen["k"], estimator=chosen["estimator"], restrictions=restrictions)
    return Fit(
        prepared=prepared,
        request=Request(k=k, estimator=asked["estimator"], restrictions=restrictions),
        choice=choice,
        solution=choice.solve(prepared.problem),
        cov_type=CovType(**state["cov_type"]),
        use_t=state["use_t"],
    )


def fit_of(results: Any) -> Fit:
    """Return what restored results hold."""
    return vars(results)["_fit"]


def _survives(k: Any) -> bool:
    try:
        pickle.dumps(k)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return not isinstance(k, LostFunction)
