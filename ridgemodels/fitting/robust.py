"""Holland's robust ridge (§5): the weights that an M-estimator gives the rows."""

import warnings
from typing import Any

import numpy as np

from ridgemodels._errors import refusal
from ridgemodels.core.blocks import Array, Source
from ridgemodels.core.problem import Problem

NORMS = {"huber": "HuberT", "bisquare": "TukeyBiweight", "andrews": "AndrewWave"}
MOST_ITERATIONS = 500
_TOLERANCE = 1e-10


def norm(name: str) -> Any:
    """Return statsmodels' criterion for one of `NORMS`."""
    from statsmodels.robust import norms

    return getattr(norms, NORMS[name])()


def least_spread(problem: Problem) -> float:
    """Return a floor for the residuals' median size, which is 0 where most rows fit exactly."""
    return float(1e-8 * np.sqrt(problem.spectrum.sigma2))


def crowding(problem: Problem, rows: int) -> float:
    """Return the independent columns per row.

    The M-estimator fits about that share of the rows too closely. That draws its scale down, and
    with it the errors: beyond a half, the median residual can reach 0.
    """
    return (problem.spectrum.unpenalized + problem.spectrum.rank) / rows


def crowding_caution(name: str, share: float) -> str:
    remedy = "Leave out robust" if name == "huber" else "Try robust='huber', leave out robust"
    return (
        f"The {name} M-estimator has {share:.2f} columns per row, so it overfits, and the standard "
        f"errors may be much too small. {remedy}, or use fewer regressors."
    )


def robust_weights(source: Source, problem: Problem, name: str) -> tuple[Array, bool]:
    """Run statsmodels' RLM on the rows times √w. Return its weights, and whether it converged."""
    from statsmodels.robust.robust_linear_model import RLM

    if not problem.spectrum.df:
        raise refusal(
            "Robust ridge needs more rows than independent columns, since the M-estimator would "
            "otherwise fit every row exactly",
            "Leave out robust, or use fewer regressors.",
        )
    # An M-estimator is equivariant, so it may run on an orthonormal basis and the least-squares
    # residuals in their own unit. Its test of convergence is then free of the data's units.
    rows = problem.row_coordinates(source)
    if problem.spectrum.rss <= 1e-26 * problem.spectrum.total:
        return np.ones(source.nobs), True
    unit = max(np.median(np.abs(rows[:, -1])), least_spread(problem))
    model = RLM(rows[:, -1] / unit, rows[:, :-1] * np.sqrt(source.nobs), norm(name))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # its own complaints are all failures to converge
        fit = model.fit(maxiter=MOST_ITERATIONS, tol=_TOLERANCE, conv="coefs")
    # With more than half of the rows fitted exactly, the scale collapses to rounding error.
    if not fit.scale > 1e-9 or getattr(fit, "weights", None) is None:
        return np.where(np.abs(fit.resid) < 1e-6, 1.0, 0.0), False
    *_, before, last = fit.fit_history["params"]
    return np.asarray(fit.weights), bool(np.abs(last - before).max() <= _TOLERANCE)
