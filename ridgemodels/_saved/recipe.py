"""The state of a formula, and of how its columns are coded."""

from dataclasses import asdict
from importlib import import_module
from typing import Any

from ridgemodels._saved.plain import State, pick, rebuilt
from ridgemodels.design.coding import Coding
from ridgemodels.design.recipe import Part, Recipe
from ridgemodels.design.sample import Run
from ridgemodels.formula.expression import Expression, Variable
from ridgemodels.formula.functions import Spread
from ridgemodels.formula.scope import UserObjects
from ridgemodels.formula.table import Snapshot
from ridgemodels.formula.terms import Formula, Term


def recipe_state(recipe: Recipe) -> State:
    """A variable is stored as a column's name, or as a position in "expressions"."""
    expressions: list[State] = []
    positions: dict[int, int] = {}

    def refer(variable: Variable) -> str | int:
        if isinstance(variable, str):
            return variable
        if id(variable) not in positions:
            positions[id(variable)] = len(expressions)
            expressions.append(_expression_state(variable))
        return positions[id(variable)]

    def term(variables: Term) -> list[str | int]:
        return [refer(variable) for variable in variables]

    formula = recipe.formula
    return {
        "text": formula.text,
        "response": refer(formula.response),
        "intercept": formula.intercept,
        "terms": [term(one) for one in formula.terms],
        "dropped": term(formula.dropped),
        "effects": [term(one) for one in formula.effects],
        "offsets": term(formula.offsets),
        "subset": refer(formula.subset) if isinstance(formula.subset, Variable) else formula.subset,
        "ones": formula.ones,
        "codings": [
            (refer(variable), pick(coding, "name levels contrasts"))
            for variable, coding in recipe.codings.items()
        ],
        "fields": [(refer(variable), fields) for variable, fields in recipe.fields.items()],
        **pick(recipe, "_kinds"),
        "parts": [
            {
                "term": None if isinstance(part.group, Run) else term(part.group),
                "products": [[(refer(v), reduced) for v, reduced in p] for p in part.products],
                "names": part.names,
            }
            for part in recipe.parts
        ],
        "expressions": expressions,
    }


def restore_recipe(state: State) -> Recipe:
    expressions = [_restore_expression(one) for one in state["expressions"]]

    def find(reference: str | int) -> Variable:
        return reference if isinstance(reference, str) else expressions[reference]

    def term(references: list[str | int]) -> Term:
        return tuple(map(find, references))

    formula = Formula(
        text=state["text"],
        response=find(state["response"]),
        intercept=state["intercept"],
        terms=[term(one) for one in state["terms"]],
        dropped=term(state["dropped"]),
        effects=tuple(term(one) for one in state.get("effects", [])),
        ones=state.get("ones"),
        offsets=term(state.get("offsets", [])),
        subset=find(subset) if isinstance(subset := state.get("subset"), int) else subset,
    )
    parts = [
        Part(
            group=Run(part["names"]) if part["term"] is None else term(part["term"]),
            products=[tuple((find(v), reduced) for v, reduced in p) for p in part["products"]],
            names=part["names"],
        )
        for part in state["parts"]
    ]
    return rebuilt(
        Recipe,
        formula=formula,
        codings={find(variable): _restore_coding(one) for variable, one in state["codings"]},
        fields={find(variable): fields for variable, fields in state["fields"]},
        parts=parts,
        _kinds=state["kinds"],
    )


def keep_ticks(state: State, recipe: Recipe, table: Snapshot) -> None:
    """In a state without "dates", `poly` and the like learned dates as ticks of the fitted type."""
    if all("dates" in one for one in state["expressions"]):
        return
    for expression in (v for v in recipe.formula.variables if isinstance(v, Expression)):
        columns = {name: table.raw(name) for name in expression.columns.values()}
        expression.dates = {n: v.dtype for n, v in columns.items() if v.dtype.kind in "mM"}
        for learned in expression.states.values() if expression.dates else ():
            learned["ticks"] = True


def _restore_coding(state: State) -> Coding:
    return rebuilt(Coding, name=state["name"], levels=state["levels"], contrasts=state["contrasts"])


def _expression_state(expression: Expression) -> State:
    # This sets modules apart, by name, and refuses what cannot be pickled.
    _, (values, modules) = expression.user.__reduce__()
    learned: dict[int, Any] = {}
    spreads = {}
    for call, state in expression.states.items():
        if isinstance(state.get("spread"), Spread):
            spreads[call] = asdict(state["spread"])
            state = {name: value for name, value in state.items() if name != "spread"}
        learned[call] = state
    return {
        **pick(expression, "name typed _code _key columns library spelling per_row categories"),
        "dates": expression.dates,
        "values": values,
        "modules": modules,
        "learned": learned,
        "spreads": spreads,
    }


def _restore_expression(state: State) -> Expression:
    modules = {name: import_module(path) for name, path in state["modules"].items()}
    states = {call: dict(learned) for call, learned in state["learned"].items()}
    for call, spread in state["spreads"].items():
        states.setdefault(call, {})["spread"] = Spread(**spread)
    return rebuilt(
        Expression,
        name=state["name"],
        typed=state["typed"],
        _code=state["code"],
        _key=state["key"],
        columns=state["columns"],
        library=state["library"],
        spelling=state["spelling"],
        per_row=state["per_row"],
        categories=state["categories"],
        dates=state.get("dates", {}),
        user=UserObjects(state["values"] | modules),
        states=states,
    )
