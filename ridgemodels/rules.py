"""Choosing k: the rules by name, their table, and the k that meets a target."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_number, listing
from ridgemodels.core import search
from ridgemodels.core.blocks import Array
from ridgemodels.core.leave_one_out import press_path
from ridgemodels.core.problem import Problem
from ridgemodels.core.rules import RULES, Evidence, NotApplicableError
from ridgemodels.core.shrinkage import Shrinkage

# Applies a function to all rows and adds up the results; None where there are no rows.
OverRows = Callable[[Callable[[Any], Any]], Any] | None


def k_rules() -> pd.DataFrame:
    """List the rules that ``fit(k=...)`` accepts.

    Returns
    -------
    DataFrame
        `formula` and `source`, indexed by the rule's name. In the formulas p is the rank of the
        penalized columns, N the rows less the rank of the others, and ``v = 1/k + 1/λ``.
    """
    rows = {name: (rule.formula, rule.source) for name, rule in RULES.items()}
    return pd.DataFrame.from_dict(rows, "index", columns=["formula", "source"]).rename_axis("rule")


def evidence(problem: Problem, over_rows: OverRows) -> Evidence:
    def press(ks: Array) -> tuple[Array, Array]:
        assert over_rows is not None
        return tuple(over_rows(partial(press_path, problem=problem, ks=ks)))

    vif = partial(problem.penalized_vif, np.ones(problem.spectrum.rank))
    return Evidence(problem.spectrum, vif, press if over_rows else None)


def apply_rule(name: str, problem: Problem, over_rows: OverRows) -> Any:
    """Return a rule's k, or say which rules apply where this one does not."""
    try:
        return RULES[name].choose(evidence(problem, over_rows))
    except NotApplicableError as reason:
        usable = [
            other
            for other, rule in RULES.items()
            if other != name and not rule.obstacle(problem.spectrum, has_rows=bool(over_rows))
        ]
        remedy = f"Give k as a number, or use one of {listing(usable, len(usable))}."
        raise RidgeError(
            f"The rule {name!r} {reason}. {remedy if usable else 'Use k=0.'}"
        ) from None


class RuleTable(pd.DataFrame):
    """A DataFrame that prints in full, with why some rules are left out."""

    def _reasons(self) -> list[str]:
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.attrs.get("omitted", {}).items():
            by_reason.setdefault(reason, []).append(name)
        return [f"Left out: {', '.join(names)} ({why})." for why, names in by_reason.items()]

    def __repr__(self) -> str:
        return "\n".join([self.to_string(float_format="{:.5g}".format), *self._reasons()])

    def _repr_html_(self) -> str | None:
        table = super()._repr_html_()
        return table and table + "".join(f"<p>{line}</p>" for line in self._reasons())


def k_table(problem: Problem, over_rows: OverRows) -> pd.DataFrame:
    rows, omitted = {}, {}
    known = evidence(problem, over_rows)
    for name, rule in RULES.items():
        try:
            k = rule.choose(known)
        except NotApplicableError as reason:
            omitted[name] = str(reason)
            continue
        fit = Shrinkage.ridge(problem.spectrum, k)
        rows[name] = (np.nan if np.ndim(k) else k, fit.edf, fit.mse, fit.gof, fit.gcv, rule.source)
    columns = ["k", "edf", "mse", "gof", "gcv", "source"]
    table = RuleTable(list(rows.values()), pd.Index(list(rows), name="rule"), columns)
    table.attrs["omitted"] = omitted
    return table


def k_for(problem: Problem, targets: dict[str, float | None]) -> float:
    """Return the k at which a statistic that is monotone in k takes a value."""
    given = {name: value for name, value in targets.items() if value is not None}
    if len(given) != 1:
        raise RidgeError(f"Give k_for exactly one of {listing(targets)}; got {len(given)}.")
    [(name, value)] = given.items()
    target = check_number(value, name)

    def curve(ks: Array) -> Array:
        path = Shrinkage.path(problem.spectrum, ks)
        return (
            problem.penalized_vif(path.f).max(axis=1) if name == "max_vif" else getattr(path, name)
        )

    start, limit = curve(np.array([0.0, np.inf]))
    if np.isclose(target, start, rtol=1e-13, atol=0):
        return 0.0
    if not min(start, limit) <= target <= max(start, limit):
        raise RidgeError(
            f"No k gives {name} = {target:g}. The reachable range is from {start:.6g} at k = 0 "
            f"to {limit:.6g} as k grows without bound."
        )
    found = search.roots(lambda ks: curve(ks) - target, search.log_grid(problem.spectrum, 0.5))
    if len(found) and target != limit:
        return float(found[0])
    return 0.0 if abs(target - start) < abs(target - limit) else np.inf
