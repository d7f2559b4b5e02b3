"""The collinearity diagnostics."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ridgemodels._errors import listing
from ridgemodels.core.problem import Problem
from ridgemodels.fitting.canonical import Canonical, canonical
from ridgemodels.report.summary import Summary

__all__ = ["Canonical", "Diagnostics"]


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics:
    """How collinear the penalized columns are, on the model's scale of X.

    Attributes
    ----------
    eigenvalues : Series
        λ of each component with λ > 0.
    condition_indices : Series
        ``√(λ₁/λ)``.
    condition_number : float
        The largest index; infinite if the columns are exactly dependent.
    variance_proportions : DataFrame
        Belsley's share of each column's least-squares variance that is due to each component:
        a row per component, and a column per regressor, which sums to 1. Tied components share
        equally.
    vif : Series
        Least squares' variance inflation factors; infinite for a dependent column.
    expected_squared_distance, variance_squared_distance : float
        Hoerl and Kennard's ``E[L²] = σ² Σ 1/λ`` and ``Var[L²] = 2σ⁴ Σ 1/λ²``, where L is the
        distance from least squares to the true coefficients.
    dependent : list of str
        The columns that take part in an exact linear dependence.
    """

    eigenvalues: pd.Series
    condition_indices: pd.Series
    condition_number: float
    variance_proportions: pd.DataFrame
    vif: pd.Series
    expected_squared_distance: float
    variance_squared_distance: float
    dependent: list[str]

    def summary(self, *, decimals: int | None = None) -> Summary:
        """Return a table: each regressor's VIF, and the component that most inflates it.

        Parameters
        ----------
        decimals : int, optional
            Show exactly this many decimals.

        Returns
        -------
        Summary
        """
        shares = self.variance_proportions
        worst = shares.fillna(0.0).idxmax()
        table = pd.DataFrame(
            {
                "VIF": self.vif,
                "component": worst,
                "eigenvalue": self.eigenvalues[worst].to_numpy(),
                "cond. index": self.condition_indices[worst].to_numpy(),
                "variance share": shares.max(),
            }
        )
        facts: list[tuple[str, str | int | float]] = [
            ("Components", len(self.eigenvalues)),
            ("Condition number", self.condition_number),
            ("E[L^2]", self.expected_squared_distance),
            ("Var[L^2]", self.variance_squared_distance),
        ]
        notes = [
            "Each row shows the component that holds most of that coefficient's least-squares "
            "variance. A VIF above 10, or a condition index above 30, marks harmful collinearity. "
            "L is the distance from least squares to the true coefficients."
        ]
        if self.dependent:
            notes.append(f"These columns are exactly dependent: {listing(self.dependent)}.")
        return Summary("Collinearity Diagnostics", facts, table, notes, decimals=decimals)

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()


def diagnose(problem: Problem, labels: pd.Index) -> Diagnostics:
    spectrum, form = problem.spectrum, canonical(problem, labels)
    indices = np.sqrt(form.eigenvalues.iloc[0] / form.eigenvalues).rename("condition_index")
    columns = problem.penalized_columns
    spread = problem.on_scale(problem.loadings[:, spectrum.unpenalized :], columns)
    parts = pd.DataFrame(spread.T**2, form.eigenvalues.index, labels[columns])
    for tie in spectrum.ties:  # only their sum is free of the basis
        parts.iloc[tie] = np.tile(parts.iloc[tie].mean(), (tie.stop - tie.start, 1))
    dependent = labels[problem.dependent()] if problem.deficient else labels[:0]
    vif = pd.Series(problem.penalized_vif(np.ones(spectrum.rank)), parts.columns, name="vif")
    vif[dependent] = np.inf
    variances = spectrum.sigma2 / spectrum.eigenvalues
    return Diagnostics(
        eigenvalues=form.eigenvalues,
        condition_indices=indices,
        condition_number=np.inf if problem.deficient else float(indices.iloc[-1]),
        variance_proportions=parts / parts.sum(),
        vif=vif,
        expected_squared_distance=float(variances.sum()),
        variance_squared_distance=float(2 * np.sum(variances**2)),
        dependent=list(dependent),
    )
