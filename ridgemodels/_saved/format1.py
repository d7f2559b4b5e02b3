"""Turn the attributes that the first release pickled into format 2's state.

An old internal object arrives as a `StandIn`, or as today's class of that name with the old
attributes, so it is read only through `vars`, and never hashed or compared. Public objects inside
it are already restored. Cached results are left behind, and worked out again when asked for.
"""

from typing import Any

from ridgemodels._errors import RidgeError
from ridgemodels._saved.compared import facts_state
from ridgemodels._saved.old_names import StandIn
from ridgemodels._saved.plain import State, pick

_MOMENTS = "nobs log_weights shift factor"


def upgrade(cls: type, old: State) -> State:
    for base in cls.__mro__:
        if base.__name__ in _UPGRADES:
            return {"format": 2, **_UPGRADES[base.__name__](old)}
    raise RidgeError(f"This saved {cls.__name__} has no format number, so it is damaged.")


def _model(old: State) -> State:
    robust = None
    if old["_robust_weights"] is not None:
        robust = {"weights": old["_robust_weights"], "moments": pick(old["_moments"], _MOMENTS)}
    return {
        "design": _design(old["_design"]),
        "options": pick(old["_options"], "scaling penalize_intercept penalty_factor prior robust"),
        "penalty": pick(vars(old["_problem"])["penalty"], "intercept scaling factors prior"),
        "robust": robust,
    }


def _design(design: Any) -> State:
    old = vars(design)
    return {
        **pick(design, "response columns intercept weights"),
        "moments": pick(old["moments"], _MOMENTS),
        "counts": pick(old["counts"], "used missing weightless lacking"),
        "recipe": None if old["recipe"] is None else _recipe(old["recipe"]),
        "rows": _rows(old["rows"]),
    }


def _rows(rows: Any) -> State:
    if rows is None:
        return {"kind": "none"}
    old = vars(rows)
    if "frame" in old:
        return {
            "kind": "dask",
            **pick(rows, "frame _weights"),
            "meta": pick(old["_meta"], "frame labels"),
            "columns": sorted(old["_columns"]),
        }
    return {
        "kind": "memory",
        **pick(rows, "positions nobs weights width"),
        "table": pick(old["table"], "frame labels"),
        "columns": [_columns(one) for one in old["_columns"]],
    }


def _columns(columns: Any) -> State:
    old = vars(columns)
    if "sides" in old:
        return {"kind": "interaction", "sides": [_columns(side) for side in old["sides"]]}
    if "values" in old:
        return {"kind": "numbers", **old}
    return {"kind": "contrast" if "matrix" in old else "dummies", **old}


def _recipe(recipe: Any) -> State:
    old, formula = vars(recipe), vars(vars(recipe)["formula"])
    found: list[Any] = []

    def refer(variable: Any) -> str | int:
        if isinstance(variable, str):
            return variable
        for at, expression in enumerate(found):
            if expression is variable:
                return at
        found.append(variable)
        return len(found) - 1

    def part(one: State) -> State:
        return {
            "term": list(map(refer, one["group"])) if isinstance(one["group"], tuple) else None,
            "products": [[(refer(v), reduced) for v, reduced in p] for p in one["products"]],
            "names": one["names"],
        }

    state = {
        "text": formula["text"],
        "response": refer(formula["response"]),
        "intercept": formula["intercept"],
        "terms": [list(map(refer, term)) for term in formula["terms"]],
        "dropped": list(map(refer, formula["dropped"])),
        "codings": [
            (refer(variable), pick(coding, "name levels contrasts"))
            for variable, coding in old["codings"].items()
        ],
        "fields": [(refer(variable), fields) for variable, fields in old["fields"].items()],
        "kinds": old["_kinds"],
        "parts": [part(vars(one)) for one in old["parts"]],
    }
    return state | {"expressions": [_expression(one) for one in found]}


def _expression(expression: Any) -> State:
    values, modules = vars(expression)["user"].arguments
    states = vars(expression)["states"]
    spreads = {
        call: pick(state["spread"], "count mean squares")
        for call, state in states.items()
        if isinstance(state.get("spread"), StandIn)
    }
    return {
        **pick(expression, "name typed _code _key columns library spelling per_row categories"),
        "values": values,
        "modules": modules,
        "learned": {call: state for call, state in states.items() if call not in spreads},
        "spreads": spreads,
    }


def _fit(old: State) -> State:
    asked, restrictions = pick(old["_request"], "k estimator"), vars(old["_fixed"])["restrictions"]
    if isinstance(asked["k"], StandIn):
        asked |= {"k": None, "lost_function": vars(asked["k"])["__name__"]}
    return {
        "model": old["_model"],
        "request": asked,
        "choice": pick(old["_fixed"], "k estimator"),
        "restrictions": None if restrictions is None else pick(restrictions, "matrix target root"),
        "cov_type": pick(old["_cov_type"], "name groups lag_weights correct cluster_df"),
        "use_t": bool(old["_use_t"]),
    }


def _bootstrap(old: State) -> State:
    run = vars(old["_run"])
    replicates = {
        **pick(old["_run"], "method description reselect seed units k"),
        # GoF rode as the last coefficient.
        "params": run["values"][:, :-1],
        "gof": run["values"][:, -1],
        "failures": dict(run["failures"]),
        "constant": dict(run["constant"]),
    }
    return {"results": old["_results"], "replicates": replicates}


def _comparison(old: State) -> State:
    return {
        "columns": [_column(vars(one)) for one in old["_fits"]],
        "table": pick(old["_table"], "estimates stars below statistics digits"),
        "rows": old["_rows"],
        "alpha": old["_alpha"],
        "label": old["_label"],
    }


def _column(old: State) -> State:
    """A column's provenance is left out: it served only the notes, which are already written."""
    state = {"label": old["label"], "terms": old["terms"]}
    if isinstance(old["result"], StandIn):
        values = vars(old["result"])
        return state | {"package_fit": {"gaps": values["_gaps"], "facts": _facts(values)}}
    if old["bootstrap"] is not None:
        state["replicates"] = old["bootstrap"].__getstate__()["replicates"]
    return state | {"result": old["result"]}


def _facts(old: State) -> State:
    return facts_state({name: value for name, value in old.items() if not name.startswith("_")})


def _lmridge(old: State) -> State:
    return {"design": _design(vars(old["_fit"])["design"]), **pick(old["_fit"], "ks scaling")}


def _lrmest(old: State) -> State:
    facts = old["_facts"]
    return {
        "notes": old["_notes"],
        "gaps": old["_gaps"],
        "facts": _facts(facts),
        "provenance": {"row_labels": facts["_row_labels"], **vars(facts["_mse_scale"])},
    }


_UPGRADES = {
    "RidgeModel": _model,
    "RidgeResults": _fit,
    "BootstrapResults": _bootstrap,
    "Trace": lambda old: {"grid": old["_grid"]},
    "Comparison": _comparison,
    "LmridgeResults": _lmridge,
    "LmridgeSummary": lambda old: {},
    "LrmestResults": _lrmest,
    "Collinearity": lambda old: {"notes": old["_notes"]},
}
