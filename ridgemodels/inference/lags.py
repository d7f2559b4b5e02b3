"""The coefficients of a distributed lag: by lag, and summed."""

from typing import Any

import numpy as np
import pandas as pd

from ridgemodels._errors import RidgeError, listing
from ridgemodels.design.build import Design
from ridgemodels.inference.fit import Fit
from ridgemodels.inference.flaws import warn_of_flaws
from ridgemodels.inference.hypotheses import Hypothesis
from ridgemodels.inference.intervals import conf_int, tidy_estimates


def ranges(design: Design) -> list[str]:
    """Return the terms that hold several lags or leads."""
    return [term for term, lags in design.lag_terms.items() if len(set(lags)) > 1]


def find_ranges(design: Design, given: Any, what: str) -> list[str]:
    """Return the terms that `given` names, or with None every range."""
    known = ranges(design)
    if not known:
        raise RidgeError(
            f"{what} needs a term with several lags, and this model has none. Write one as "
            "lag(x, 0:4)."
        )
    terms = known if given is None else design.names.find_all(given, what)
    if not terms or any(term not in known for term in terms):
        raise RidgeError(
            f"{what} needs a whole term with several lags; got {given!r}. Choose from "
            f"{listing(known)}."
        )
    return terms


def by_lag(fit: Fit, term: str, alpha: float) -> pd.DataFrame:
    """Return a term's coefficients and the ends of their intervals, by rising lag."""
    design = fit.prepared.design
    table = pd.concat([fit.params, conf_int(fit, alpha)], axis=1).loc[design.names.terms[term]]
    return table.set_axis(list(design.lag_terms[term])).sort_index()


def lag_sums(fit: Fit, terms: list[str], alpha: float, *, quiet: bool = False) -> pd.DataFrame:
    """Return each term's sum of coefficients, with its test and interval."""
    names, columns = fit.prepared.names, fit.prepared.design.names.terms
    sums = Hypothesis.read(fit, np.array([names.isin(columns[term]) for term in terms]))
    errors, flaws = sums.assess(fit)
    if not quiet:
        warn_of_flaws(flaws, [f"the sum of {term}" for term in terms], fit.cov_type.name)
    return tidy_estimates(pd.Index(terms), sums.effect, errors, fit.df, alpha)
