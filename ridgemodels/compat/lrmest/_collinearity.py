"""`checkm`, and the warning that `ols` takes from it."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.compat._inputs import need_regressors
from ridgemodels.compat._r_text import dropped
from ridgemodels.compat.lrmest._arguments import read_model
from ridgemodels.compat.lrmest._departures import warn_once
from ridgemodels.compat.lrmest._docs import documented
from ridgemodels.compat.lrmest._results import Collinearity
from ridgemodels.core.problem import Penalty, Problem
from ridgemodels.design.build import Design


@documented
def checkm(formula: str, data: Any) -> Collinearity:
    """Measure collinearity by P, the correlations of all columns of X but the first.

    The first is left out even if it is no intercept, unless it is the only one.

    Returns
    -------
    Collinearity
        `condition_number` is ``√(λ_max/λ_min)`` of P, and `vif` is ``diag P⁻¹``.
    """
    design = read_model(formula, data)
    names, problem = _correlation_form(design)
    need_regressors(names, "checkm")
    if problem.deficient:
        dependent = listing(names[at - 1] for at in problem.dependent())
        raise RidgeError(
            f"checkm's correlation matrix is singular, so it has no VIFs: over these "
            f"{design.counts.used:,} rows, {dependent} are constant or linearly dependent. "
            "Remove some columns."
        )
    omitted = design.columns[: len(design.columns) - len(names)]
    found = [f"it leaves out the first regressor, {name!r}, as an intercept" for name in omitted]
    warn_once("checkm", found, [])
    vif = pd.Series(problem.vif(np.ones(len(names))), names, name="vif")
    condition = float(problem.singular[0] / problem.singular[-1])
    return Collinearity(condition, vif, dropped(design.counts))


def _correlation_form(design: Design) -> tuple[list[str], Problem]:
    """Decompose the correlations of the columns that lrmest takes to be the regressors."""
    count = len(design.columns)
    kept = range(int(not design.intercept and count > 1), count)
    factors = np.r_[0.0, np.ones(len(kept))]
    penalty = Penalty(True, "correlation", factors, np.zeros_like(factors))
    return design.columns[kept.start :], Problem(design.moments.select(kept), penalty)


def collinearity_remarks(design: Design) -> list[str]:
    names, problem = _correlation_form(design)
    if not names or problem.deficient:
        return []
    mean = problem.vif(np.ones(len(names))).mean()
    remark = f"There is multicollinearity: the mean VIF is {mean:,.1f}, above 10. See checkm."
    return [remark] if mean > 10 else []
