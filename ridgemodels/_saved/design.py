"""The state of a design: its evaluated columns or its Dask graph, and its moments."""

from dataclasses import replace
from typing import Any

from ridgemodels._saved.effects import effects_state, restore_effects
from ridgemodels._saved.plain import State, pick, rebuilt
from ridgemodels._saved.recipe import keep_ticks, recipe_state, restore_recipe
from ridgemodels.core.moments import Moments
from ridgemodels.design.build import Design
from ridgemodels.design.columns import Columns, Contrast, Dummies, Interaction, Numbers
from ridgemodels.design.effects import Effects
from ridgemodels.design.recipe import Recipe
from ridgemodels.design.row_set import NoRows, RowSet
from ridgemodels.design.rows import Rows
from ridgemodels.design.sample import Counts
from ridgemodels.formula.panel import Grid, Panel
from ridgemodels.formula.steps import Step
from ridgemodels.formula.table import Snapshot

_COLUMNS: dict[str, tuple[Any, str]] = {
    "numbers": (Numbers, "values"),
    "dummies": (Dummies, "codes column width"),
    "contrast": (Contrast, "codes matrix"),
}


def design_state(design: Design) -> State:
    return {
        **pick(design, "response columns intercept weights"),
        "moments": moments_state(design.moments),
        "counts": pick(design.counts, "used missing weightless lacking singletons outside"),
        "recipe": None if design.recipe is None else recipe_state(design.recipe),
        "rows": _rows_state(design.rows),
        "effects": None if design.effects is None else effects_state(design.effects),
        "panel": _panel_state(design.recipe.panel if design.recipe else None),
    }


def restore_design(state: State) -> Design:
    counts = Counts(**state["counts"])
    recipe = None if state["recipe"] is None else restore_recipe(state["recipe"])
    design = Design(
        response=state["response"],
        columns=state["columns"],
        intercept=state["intercept"],
        moments=restore_moments(state["moments"]),
        counts=counts,
        recipe=recipe,
        rows=_restore_rows(state["rows"], recipe, counts),
        weights=state["weights"],
    )
    if recipe is not None and not design.rows.lazy:
        keep_ticks(state["recipe"], recipe, design.rows.data)
    if state.get("panel") is not None:
        panel = _restore_panel(state["panel"], design.rows.data)
        vars(recipe)["panel"] = vars(design.rows)["panel"] = panel
    if state.get("effects") is None:
        return design
    return _with_effects(design, restore_effects(state["effects"]))


def _with_effects(design: Design, effects: Effects) -> Design:
    rows: Any = design.rows
    absorption = effects.absorption
    if rows.lazy:
        rows.levels, rows.absorption = effects.levels, absorption
    else:
        rows = rows.absorbing(absorption, absorption.projection.codes)
    moments = replace(design.moments, absorbed=absorption.absorbed)
    return replace(design, rows=rows, moments=moments, effects=effects)


def _panel_state(panel: Panel | None) -> State | None:
    if panel is None:
        return None
    step = None if panel.step is None else pick(panel.step, "frequency size")
    return {**pick(panel, "unit time"), "step": step, "grid": pick(panel.grid, "units times")}


def _restore_panel(state: State, table: Snapshot) -> Panel:
    step = None if state["step"] is None else Step(**state["step"])
    return Panel(table, state["unit"], state["time"], step, Grid(**state["grid"]))


def moments_state(moments: Moments) -> State:
    return pick(moments, "nobs log_weights shift factor")


def restore_moments(state: State) -> Moments:
    return Moments(**state)


def _rows_state(rows: RowSet) -> State:
    if not rows.exist:
        return {"kind": "none"}
    if rows.lazy:
        state = pick(rows, "frame _meta _weights _columns")
        meta, columns = _table_state(state["meta"]), sorted(state["columns"])
        return state | {"kind": "dask", "meta": meta, "columns": columns}
    state = pick(rows, "table positions nobs weights width _columns")
    state["offset"] = getattr(rows, "offset", None)
    columns = [_columns_state(one) for one in state["columns"]]
    return state | {"kind": "memory", "table": _table_state(state["table"]), "columns": columns}


def _restore_rows(state: State, recipe: Recipe | None, counts: Counts) -> RowSet:
    if state["kind"] == "none":
        return NoRows()
    if state["kind"] == "dask":
        from ridgemodels.design.partitions import Partitions  # imports Dask

        return rebuilt(
            Partitions,
            frame=state["frame"],
            recipe=recipe,
            _meta=_restore_table(state["meta"]),
            _weights=state["weights"],
            _columns=set(state["columns"]),
        )
    return rebuilt(
        Rows,
        table=_restore_table(state["table"]),
        counts=counts,
        positions=state["positions"],
        nobs=state["nobs"],
        weights=state["weights"],
        width=state["width"],
        offset=state.get("offset"),
        _columns=[_restore_columns(one) for one in state["columns"]],
    )


def _table_state(table: Snapshot) -> State:
    return pick(table, "frame labels")


def _restore_table(state: State) -> Snapshot:
    table = Snapshot(state["frame"])
    table.labels = state["labels"]
    return table


def _columns_state(columns: Columns) -> State:
    if isinstance(columns, Interaction):
        return {"kind": "interaction", "sides": [_columns_state(side) for side in columns.sides]}
    for kind, (cls, names) in _COLUMNS.items():
        if type(columns) is cls:
            return {"kind": kind, **pick(columns, names)}
    raise TypeError(f"{type(columns).__name__} has no saved state")


def _restore_columns(state: State) -> Columns:
    if state["kind"] == "interaction":
        return Interaction([_restore_columns(side) for side in state["sides"]])
    cls, names = _COLUMNS[state["kind"]]
    return cls(**{name: state[name] for name in names.split()})
