"""The canonical form, with labels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ridgemodels.core.problem import Problem


def component_index(count: int) -> pd.Index:
    return pd.RangeIndex(1, count + 1, name="component")


@dataclass(frozen=True, eq=False)
class Canonical:
    """The working problem as ``X'X = ΓΛΓ'``, over the components with λ > 0, numbered from 1.

    Attributes
    ----------
    eigenvalues : Series
        λ, largest first.
    eigenvectors : DataFrame
        Γ: a row per penalized column. Each vector's largest entry is positive. Tied eigenvalues
        fix only the span of their vectors, which are turned so that their ξ are equal and positive.
    coef : Series
        ``ξ = Γ'β̂``, least squares in that basis, less any prior mean.
    sigma2 : float
        ``RSS / (N − r)`` of least squares; NaN where that fits exactly, as on wide data.
    """

    __module__ = "ridgemodels.diagnostics"  # the documented path, which a pickle then names

    eigenvalues: pd.Series
    eigenvectors: pd.DataFrame
    coef: pd.Series
    sigma2: float


def canonical(problem: Problem, labels: pd.Index) -> Canonical:
    """Label a problem; `labels` name the columns of ``[1, X]``."""
    spectrum, vectors = problem.spectrum, problem.column_vectors
    index = component_index(spectrum.rank)
    signs = np.ones(spectrum.rank)
    if spectrum.rank:
        # Of entries that are equally large, rounding must not pick one.
        sizes = np.abs(vectors)
        largest = (sizes >= (1 - 1e-9) * sizes.max(axis=0)).argmax(axis=0)
        signs = np.sign(vectors[largest, np.arange(spectrum.rank)])
    for tie in spectrum.ties:
        signs[tie] = 1.0
    return Canonical(
        pd.Series(spectrum.eigenvalues.copy(), index, name="eigenvalue"),
        pd.DataFrame(vectors * signs, labels[problem.penalized_columns], index),
        pd.Series(spectrum.coef * signs, index, name="coef"),
        float(spectrum.sigma2),
    )
