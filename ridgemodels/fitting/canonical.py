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
        Γ: a row per penalized column. Each vector's largest entry is positive.
    coef : Series
        ``ξ = Γ'β̂``, least squares in that basis, less any prior mean.
    sigma2 : float
        ``RSS / (N − r)`` of least squares; NaN where that fits exactly, as on wide data.
    """

    eigenvalues: pd.Series
    eigenvectors: pd.DataFrame
    coef: pd.Series
    sigma2: float


def canonical(problem: Problem, labels: pd.Index) -> Canonical:
    """Label a problem; `labels` name the columns of ``[1, X]``."""
    spectrum, vectors = problem.spectrum, problem.vectors
    index = component_index(spectrum.rank)
    signs = np.ones(spectrum.rank)
    if spectrum.rank:
        signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(spectrum.rank)])
    return Canonical(
        pd.Series(spectrum.eigenvalues.copy(), index, name="eigenvalue"),
        pd.DataFrame(vectors * signs, labels[problem.penalized_columns], index),
        pd.Series(spectrum.coef * signs, index, name="coef"),
        float(spectrum.sigma2),
    )
