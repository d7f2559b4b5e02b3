"""Ridge regression as a scikit-learn estimator, which needs the extra `sklearn`."""

import re
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.sparse import issparse

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils import Tags
    from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError(
        "ridgemodels.sklearn needs scikit-learn 1.6 or later. In a clone: pip install '.[sklearn]'."
    ) from error

from ridgemodels._errors import RidgeError
from ridgemodels._saved.model import prepared_of
from ridgemodels.formula.frames import to_frame
from ridgemodels.formula.lexer import quote, split_at, text_of
from ridgemodels.model import RidgeModel, ridge
from ridgemodels.results import RidgeResults

__all__ = ["RidgeRegressor"]

_NUMBERS = {"dtype": float, "accept_sparse": "csr"}
_ONE_NAME = re.compile(r"`(.+)`|([^\W\d][\w.]*)")


class RidgeRegressor(RegressorMixin, BaseEstimator):
    """Hoerl and Kennard's ``β = (X'WX + kI)⁻¹X'Wy``, for `Pipeline` and `cross_val_score`.

    With ``scaling="none"``, k is the `alpha` of scikit-learn's `Ridge`.

    Parameters
    ----------
    formula : str, optional
        Makes the regressors from X, which is then a table: ``"x1 + log(x2) + g"``. A left side
        may name `y`, or compute the response from X. Without a formula each column is a regressor.
    k : float, str, dict, callable or folds
        As in `RidgeModel.fit`.
    fit_intercept : bool
        Whether to add an intercept. In a formula, write ``- 1`` instead.
    scaling, penalty_factor, prior, robust, penalty_matrix, smooth : optional
        As in `ridge`. An array's columns are named x1, x2, …, skipping the intercept's ones.
    cov_type, cov_kwds : optional
        As in `RidgeModel.fit`, for the errors of `results_`.
    context : dict, optional
        Your own functions and values that the formula names.

    Attributes
    ----------
    results_ : RidgeResults
        The fit, with its summary, tests and bootstrap.
    coef_ : ndarray
        The slopes, in the data's units. Without a formula, a constant column beside an intercept
        gets 0.
    intercept_ : float
        The intercept, or 0 where there is none.
    k_ : float or Series
        The penalty that was used.
    """

    def __init__(
        self,
        formula: str | None = None,
        k: Any = "gcv",
        *,
        fit_intercept: bool = True,
        scaling: str = "correlation",
        penalty_factor: Mapping[str, Any] | None = None,
        prior: Mapping[str, Any] | None = None,
        robust: str | None = None,
        penalty_matrix: pd.DataFrame | None = None,
        smooth: Mapping[str, int] | None = None,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        context: Mapping[str, Any] | None = None,
    ) -> None:
        self.formula = formula
        self.k = k
        self.fit_intercept = fit_intercept
        self.scaling = scaling
        self.penalty_factor = penalty_factor
        self.prior = prior
        self.robust = robust
        self.penalty_matrix = penalty_matrix
        self.smooth = smooth
        self.cov_type = cov_type
        self.cov_kwds = cov_kwds
        self.context = context

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Choose k and fit. As everywhere in scikit-learn, rows are matched by position.

        Parameters
        ----------
        X : array_like or table
            The regressors, or the table that the formula reads.
        y : array_like of shape (n,)
            The response. It may be left out where the formula computes it from X.
        sample_weight : array_like of shape (n,), optional
            Precisions, as in `ridge`.

        Returns
        -------
        RidgeRegressor
        """
        weights = None if sample_weight is None else np.asarray(sample_weight)
        if weights is not None and not weights.any():
            raise RidgeError("Every sample weight is zero. Give some rows a positive weight.")
        options = {
            "scaling": self.scaling,
            "penalty_factor": self.penalty_factor,
            "prior": self.prior,
            "robust": self.robust,
            "penalty_matrix": self.penalty_matrix,
            "weights": weights,
        }
        if self.formula is None:
            model, slopes = self._from_columns(X, y, options)
        else:
            model, slopes = self._from_formula(self.formula, X, y, options), None
        self.results_ = model.fit(self.k, cov_type=self.cov_type, cov_kwds=self.cov_kwds)
        if self.formula is not None and y is not None:
            _check_response(self.results_, column_or_1d(y, dtype=float))
        params, self.intercept_ = self.results_.params, 0.0
        if prepared_of(model).design.shows_intercept:
            params, self.intercept_ = params.iloc[1:], float(params.iloc[0])
        self.coef_ = params.reindex(slopes, fill_value=0.0).to_numpy(copy=True)
        self.k_ = self.results_.k
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Return a prediction for each row of X; under a formula, NaN where an input is missing."""
        check_is_fitted(self)
        if self.formula is None:
            X = validate_data(self, X, reset=False, **_NUMBERS)
            return X @ self.coef_ + self.intercept_
        return np.asarray(self.results_.predict(X))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = self.formula is None
        return tags

    def _from_columns(
        self, X: Any, y: Any, options: dict[str, Any]
    ) -> tuple[RidgeModel, list[str]]:
        """Return the model, and a name for each column of X, whether or not the model has it."""
        if self.smooth is not None:
            raise RidgeError("smooth names a term of a formula. Give one, or use penalty_matrix.")
        X, y = validate_data(self, X, y, y_numeric=True, ensure_min_samples=2, **_NUMBERS)
        X = X.toarray() if issparse(X) else X
        # `from_arrays` takes the first column of ones, as `PolynomialFeatures` makes, for the
        # intercept, and does not count it.
        ones = (X == 1).all(axis=0) & bool(self.fit_intercept)
        ones &= ones.cumsum() == 1
        numbered = np.where(ones, "const", [f"x{count}" for count in np.cumsum(~ones)])
        names = getattr(self, "feature_names_in_", numbered).tolist()
        table = pd.DataFrame(X, columns=names, copy=False)
        table = table.loc[:, ones | ~self._idle(table, options["weights"])]
        return RidgeModel.from_arrays(y, table, intercept=self.fit_intercept, **options), names

    def _idle(self, table: pd.DataFrame, weights: np.ndarray | None) -> np.ndarray:
        """Find the columns that cannot be scaled, as a rare dummy in a fold that lacks its ones.

        One that an option names stays in the model, which refuses it.
        """
        rows = table.to_numpy()
        if weights is not None and weights.shape == (len(rows),):
            rows = rows[weights != 0]
        flat = (rows == (rows[0] if self.fit_intercept else 0)).all(axis=0)
        for option in (self.penalty_factor, self.prior, self.penalty_matrix):
            if isinstance(option, Mapping | pd.Series | pd.DataFrame):
                flat &= ~table.columns.isin(option.keys())
        return flat & (self.scaling != "none")

    def _from_formula(self, formula: str, X: Any, y: Any, options: dict[str, Any]) -> RidgeModel:
        if not self.fit_intercept:
            raise RidgeError("The formula decides the intercept. Write '- 1' in it to have none.")
        table = to_frame(X)
        validate_data(self, table, skip_check_array=True)
        if y is not None:
            y = column_or_1d(y, dtype=float, warn=True)
            if len(y) != len(table):
                raise RidgeError(f"y has {len(y):,} values for {len(table):,} rows of X.")
        left, right = _sides(formula)
        name = _new_response(left.strip(), table.columns)
        if name is not None:
            if y is None:
                raise RidgeError(f"The response {name!r} is not a column of X. Pass it as y.")
            table, formula = table.assign(**{name: y}), f"{quote(name)} ~ {right.strip()}"
        return ridge(formula, table, smooth=self.smooth, context=self.context, **options)


def _sides(formula: str) -> tuple[str, str]:
    """Split a formula at its own '~', if it has one: not at one in brackets or quotes."""
    left, *rest = (text_of(words) for _, words in split_at(formula, ("~",)))
    return (left, "~".join(rest)) if rest else ("", formula)


def _new_response(left: str, columns: pd.Index) -> str | None:
    """Return the column that y is to fill, or None where the formula reads the response from X."""
    if not left:
        name = "y"
        while name in columns:
            name += "_"
        return name
    found = _ONE_NAME.fullmatch(left)
    if found is None or (name := found[1] or found[2]) in columns:
        return None
    return name


def _check_response(results: RidgeResults, y: np.ndarray) -> None:
    """Refuse a y that is not what is predicted, since every score would compare the two."""
    rows = prepared_of(results.model).design.rows.in_memory("RidgeRegressor", "Use rm.ridge.")
    response = rows.spread(results.fittedvalues.to_numpy() + results.resid.to_numpy())
    used = ~np.isnan(response)
    if not np.allclose(
        y[used], response[used], rtol=1e-6, atol=1e-9 * np.abs(response[used]).max()
    ):
        raise RidgeError(
            f"y differs from the formula's response, {results.model.endog_names!r}, so scores "
            "would compare different things. Pass that response as y, or leave out the left side."
        )
