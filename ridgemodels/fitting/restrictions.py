"""Read `restrictions` and `restriction_cov`."""

from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.core.restricted import Restrictions
from ridgemodels.design import constraints


def read_restrictions(given: Any, cov: Any, columns: list[str], size: int) -> Restrictions | None:
    """Read restrictions on the reported `columns`, and pad them to the `size` of ``[1, X]``."""
    if given is None:
        if cov is not None:
            raise RidgeError("restriction_cov was given without restrictions. Give both.")
        return None
    matrix, target = constraints.linear_system(given, columns)
    if cov is None:
        kept = constraints.independent(matrix, target, columns)
        matrix, target, root = matrix[kept], target[kept], np.zeros((len(kept), 0))
    else:
        root = covariance_root(cov, len(matrix))
    return Restrictions(np.pad(matrix, ((0, 0), (size - len(columns), 0))), target, root)


def covariance_root(cov: Any, count: int) -> Array:
    try:
        omega = np.array(cov, dtype=float)
    except (TypeError, ValueError) as error:
        raise RidgeError("restriction_cov must be a number, a list or a matrix.") from error
    if omega.shape in ((), (count,)):
        omega = np.diag(np.resize(omega, count))
    if omega.shape != (count, count):
        raise RidgeError(
            f"restriction_cov has the wrong shape, {np.shape(cov)}: for {count} restrictions give "
            f"one variance, {count} variances or a {count} × {count} matrix."
        )
    try:
        if np.isfinite(omega).all() and np.allclose(omega, omega.T, rtol=1e-10, atol=0):
            return np.linalg.cholesky(omega)
    except np.linalg.LinAlgError:
        pass
    raise RidgeError(
        "restriction_cov must be symmetric and positive definite. For exact restrictions, "
        "leave it out."
    )
