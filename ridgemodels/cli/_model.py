"""Build the model that a command line describes, from rows or from a correlation matrix."""

from argparse import Namespace

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _correlation, _keywords
from ridgemodels.cli._code import Name, call
from ridgemodels.cli._data import Data
from ridgemodels.fitting.cautions import warn_about_design
from ridgemodels.model import prepared_of
from ridgemodels.views.model_notes import design_notes, rank_notes


def build_model(args: Namespace, data: Data) -> tuple[rm.RidgeModel, list[str]]:
    """Return the model, and the Python that makes it as ``model`` from ``data``."""
    keywords = _keywords.model(args)
    if args.nobs is not None:
        return _from_correlation(args, data, keywords)
    if not data.partitioned and _correlation.is_matrix(data.table):
        known = data.bundled and rm.datasets.correlation_nobs(data.name)
        raise RidgeError(
            f"{data.name!r} is a correlation matrix, not rows of data. Give the number of "
            f"observations behind it with --nobs {known or 'N'}."
        )
    model = rm.ridge(args.formula, data.table, **keywords)
    if args.penalize_intercept and "Intercept" not in model.terms:
        raise RidgeError("--penalize-intercept needs an intercept, and the formula removes it.")
    return model, [call("model = rm.ridge", args.formula, Name("data"), **keywords)]


def model_notes(model: rm.RidgeModel) -> list[str]:
    """Return what a summary says of the model whatever k is, such as the rows dropped."""
    prepared = prepared_of(model)
    warn_about_design(prepared.problem, prepared.labels)
    return design_notes(prepared) + rank_notes(prepared)


def has_least_squares(model: rm.RidgeModel) -> bool:
    """Say whether least squares leaves residuals, as it does not on wide data."""
    return model.canonical.sigma2 >= 0  # False for NaN


def least_squares_name(args: Namespace) -> str:
    """Name the fit at k = 0."""
    return "k=0" if args.robust else "OLS" if args.weights is None else "WLS"


def _from_correlation(
    args: Namespace, data: Data, keywords: _keywords.Keywords
) -> tuple[rm.RidgeModel, list[str]]:
    if data.partitioned:
        raise RidgeError("--nobs applies to a correlation matrix in one file. Leave it out.")
    matrix, code = _correlation.labelled(data.table)
    if matrix.shape[0] != matrix.shape[1]:
        raise RidgeError(
            f"--nobs says that {data.name!r} is a correlation matrix, but it is not square: it has "
            f"{len(matrix):,} rows and {matrix.shape[1]:,} columns. For rows of data, drop --nobs."
        )
    if keywords.get("scaling") == "correlation":
        del keywords["scaling"]
    on_rows = [name for name in keywords if name not in ("penalty_factor", "prior")]
    on_rows += _keywords.given(args, "bootstrap", "groups", "maxlags")
    if str(getattr(args, "cov_type", None)).upper().startswith(("HC", "HAC", "CLUSTER")):
        on_rows.append("cov_type")
    if getattr(args, "bootstrap", None) == 0:
        on_rows.remove("bootstrap")
    _keywords.refuse(on_rows, "needs the rows of the data, not a correlation matrix. Leave it out.")

    response, regressors = _correlation.variables(args.formula, matrix)
    # A mislabelled matrix goes to the library whole, which names the labels at fault.
    sound = sorted(map(str, matrix.index)) == sorted(map(str, matrix.columns))
    if sound and regressors != [name for name in matrix.columns if name != response]:
        used = [*regressors, response]
        matrix = matrix.rename(index=str).loc[used, used]
        code += [f"used = {used!r}", "data = data.rename(index=str).loc[used, used]"]
    model = rm.RidgeModel.from_correlation(matrix, response, args.nobs, **keywords)
    head = "model = rm.RidgeModel.from_correlation"
    return model, [*code, call(head, Name("data"), response, args.nobs, **keywords)]
