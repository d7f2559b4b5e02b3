"""What a summary says of a model's keys, subset and offset."""

from ridgemodels._errors import counted
from ridgemodels.design.build import Design
from ridgemodels.formula.panel import Keys


def sample_notes(design: Design) -> list[str]:
    if design.recipe is None:
        return []
    formula, panel, notes = design.recipe.formula, design.recipe.panel, []
    if panel is not None:
        notes.append(_keys_line(panel.keys(design.rows.in_memory("Keys", "").positions)))
    if formula.subset is not None:
        condition = getattr(formula.subset, "typed", formula.subset)
        which = f" {condition}" if isinstance(condition, str) else ""
        notes.append(f"The subset{which} leaves out {counted(design.counts.outside, 'row')}.")
    if formula.offsets:
        offsets = " + ".join(map(str, formula.offsets))
        notes.append(f"Fitted values include {offsets}; R-squared is of the response less it.")
    return notes


def _keys_line(keys: Keys) -> str:
    parts = []
    if keys.unit is not None:
        parts.append(f"unit {keys.unit_name} ({counted(int(keys.unit.max()) + 1, 'unit')})")
    if keys.periods is None:
        parts.append("no time, so lags follow each unit's rows in order")
    else:
        first, last = keys.periods[[0, -1]].astype(str)
        periods = f"{counted(len(keys.periods), 'period')}, {first} to {last}"
        parts.append(f"time {keys.time_name} ({periods}), with a step of {keys.step}")
    return f"Keys: {'; '.join(parts)}."
