"""The state of a comparison's table and columns, other packages' fits among them."""

from types import SimpleNamespace

import pandas as pd

from ridgemodels._saved.fit import fit_of
from ridgemodels._saved.plain import State, pick
from ridgemodels._saved.replicates import replicates_state, restore_replicates
from ridgemodels.report.side_by_side import SideBySide
from ridgemodels.views.compared import Comparable, ComparedFit
from ridgemodels.views.package_fit import PackageFit
from ridgemodels.views.provenance import MseScale, Provenance


def table_state(table: SideBySide) -> State:
    return pick(table, "estimates stars below statistics digits decimals")


def restore_table(state: State) -> SideBySide:
    return SideBySide(**state)


def column_state(column: ComparedFit) -> State:
    state = pick(column, "label terms bound")
    result = column.result if isinstance(column.result, Comparable) else _numbers(column)
    if isinstance(result, PackageFit):
        values = dict(vars(result))
        state["package_fit"] = {"gaps": values.pop("_gaps"), "facts": facts_state(values)}
    else:
        state["result"] = result
    if column.bootstrap is not None:
        state["replicates"] = replicates_state(column.bootstrap)
    return state


def _numbers(column: ComparedFit) -> PackageFit:
    """Copy a statsmodels fit, whose own pickle evaluates its formula in the caller's frames."""
    result, df = column.result, None
    if getattr(result, "use_t", False):
        df = getattr(result, "df_resid_inference", result.df_resid)
    names = ("params", "bse", "pvalues")
    return PackageFit(df_resid=df, **{n: pd.Series(column.by_term(n), column.terms) for n in names})


def restore_column(state: State) -> ComparedFit:
    result, replicates = state.get("result"), None
    if "package_fit" in state:
        foreign = state["package_fit"]
        result = PackageFit(foreign["gaps"], **restore_facts(foreign["facts"]))
    if "replicates" in state:
        replicates = restore_replicates(state["replicates"], fit_of(result))
    column = ComparedFit(state["label"], result, replicates, state.get("bound"))
    column.terms = state["terms"]
    return column


def facts_state(facts: State) -> State:
    """Return a `PackageFit`'s values, with its model as the response's name."""
    state = dict(facts)
    if "model" in state:
        state["model"] = state["model"].endog_names
    return state


def restore_facts(state: State) -> State:
    facts = dict(state)
    if "model" in facts:
        facts["model"] = SimpleNamespace(endog_names=facts["model"])
    return facts


def provenance_state(provenance: Provenance) -> State:
    return {"row_labels": provenance.row_labels, **pick(provenance.mse_scale, "text sizes")}


def restore_provenance(state: State) -> Provenance:
    return Provenance(state["row_labels"], MseScale(state["text"], state["sizes"]))
