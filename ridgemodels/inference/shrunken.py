"""The significance that a fit owes to its shrinkage."""

from dataclasses import replace

import numpy as np

from ridgemodels.core import inference
from ridgemodels.core.covariance import Covariance
from ridgemodels.core.shrinkage import ratio
from ridgemodels.inference.fit import Fit


def significant_only_shrunken(fit: Fit, alpha: float = 0.05) -> list[str]:
    """Return the slopes that the fit's tests find significant, and least squares' do not.

    Both take the same noise. Where least squares has no estimate of its own, as on wide data or
    for dependent columns, there is nothing to compare.
    """
    problem = fit.prepared.problem
    if not problem.spectrum.sigma2 > 0 or not fit.shrinks:
        return []
    only = fit.tail_areas < alpha
    only[0] = False
    if not only.any():
        return []
    plain = replace(fit.choice, k=0.0, estimator=None).solve(problem)
    errors = np.sqrt(Covariance(plain, fit.noise).measure()[0])
    only &= inference.two_sided(ratio(plain.reported, errors), fit.df) >= alpha
    if problem.deficient:
        only[problem.dependent()] = False
    return list(fit.prepared.labels[only]) if only.any() else []
