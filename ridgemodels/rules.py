"""Tables that help to choose k, and the k that meets a target."""

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, check_number, listing, reason_of
from ridgemodels.core import search
from ridgemodels.core.blocks import Array
from ridgemodels.core.problem import Problem
from ridgemodels.core.rules import RULES, NotApplicableError, OverRows, component_gain, component_k
from ridgemodels.core.shrinkage import Shrinkage
from ridgemodels.fitting.canonical import component_index
from ridgemodels.fitting.cautions import warn_of_ties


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
    for name, rule in RULES.items():
        try:
            k = rule.choose(problem, over_rows)
        except NotApplicableError as reason:
            omitted[name] = str(reason)
            continue
        except RidgeError as error:  # as where absorbed effects are too many for leverage
            omitted[name] = reason_of(error)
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
    if np.isclose(target, start, rtol=1e-13, atol=0) or (name == "max_vif" and target > start):
        return 0.0
    if not min(start, limit) <= target <= max(start, limit):
        raise RidgeError(
            f"No k gives {name} = {target:g}. The reachable range is from {start:.6g} at k = 0 "
            f"to {limit:.6g} as k grows without bound."
        )
    found = search.crossing(lambda ks: curve(ks) - target, search.log_grid(problem.spectrum, 0.5))
    if found is not None and target != limit:
        return found
    return 0.0 if abs(target - start) < abs(target - limit) else np.inf


def component_table(problem: Problem) -> pd.DataFrame:
    spectrum = problem.spectrum
    if not spectrum.df:
        raise RidgeError(
            "component_table needs the least-squares σ², and least squares fits these data "
            "exactly. See model.canonical for the eigenvalues."
        )
    warn_of_ties(spectrum.ties, "Shrinking one at a time")
    columns = {
        "eigenvalue": spectrum.eigenvalues.copy(),
        "k": component_k(spectrum),
        "mse": Shrinkage.ridge(spectrum, 0.0).mse - component_gain(spectrum),
        "always_better": spectrum.explained < spectrum.sigma2,
    }
    return pd.DataFrame(columns, component_index(spectrum.rank))
