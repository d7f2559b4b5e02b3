"""Build the model that a command line describes, from rows or from a correlation matrix."""

from argparse import Namespace

import pandas as pd

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _correlation, _keywords, _uncertainty
from ridgemodels.cli._code import Name, call
from ridgemodels.cli._data import Data, second_file
from ridgemodels.cli._model_facts import effects_of


def build_model(args: Namespace, data: Data) -> tuple[rm.RidgeModel, list[str]]:
    """Return the model, and the Python that makes it as ``model`` from ``data``."""
    keywords = _keywords.model(args)
    code: list[str] = []
    if args.penalty_matrix is not None:
        keywords["penalty_matrix"], code = _penalty_matrix(args)
    if args.nobs is not None:
        model, lines = _from_correlation(args, data, keywords)
        return model, code + lines
    if not data.partitioned and _correlation.is_matrix(data.table):
        known = data.bundled and rm.datasets.correlation_nobs(data.name)
        raise RidgeError(
            f"{data.name!r} is a correlation matrix, not rows of data. Give the number of "
            f"observations behind it with --nobs {known or 'N'}."
        )
    model = rm.ridge(args.formula, data.table, **keywords)
    if args.penalize_intercept and "Intercept" not in model.terms:
        raise RidgeError("--penalize-intercept needs an intercept, and the formula removes it.")
    if args.singletons is not None and not effects_of(model):
        raise RidgeError("--singletons applies to fixed effects, as in 'y ~ x | firm'. Drop it.")
    return model, [*code, call("model = rm.ridge", args.formula, Name("data"), **_named(keywords))]


def _penalty_matrix(args: Namespace) -> tuple[pd.DataFrame, list[str]]:
    """Read the file of --penalty-matrix, and return the Python that reads it as ``penalty``."""
    name, table = args.penalty_matrix, second_file(args, "penalty_matrix")
    matrix, code = _correlation.labelled(table, "penalty")
    if matrix.shape[0] != matrix.shape[1]:
        raise RidgeError(
            f"--penalty-matrix must be square, and {name!r} has {len(table):,} rows and "
            f"{table.shape[1]:,} columns. Put the coefficients' names in its first row, and "
            "optionally in its first column too."
        )
    return matrix, [call("penalty = rm.read", name), *code]


def _named(keywords: _keywords.Keywords) -> _keywords.Keywords:
    """Put the script's variable in place of the penalty matrix."""
    return keywords | ({"penalty_matrix": Name("penalty")} if "penalty_matrix" in keywords else {})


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
    if "smooth" in keywords:
        raise RidgeError("--smooth does not go with a correlation matrix. Use --penalty-matrix.")
    shared = ("penalty_factor", "prior", "penalty_matrix")
    on_rows = [name for name in keywords if name not in shared]
    on_rows += _keywords.given(args, "bootstrap", "groups", "cluster", "maxlags", "folds")
    if _uncertainty.needs_rows(getattr(args, "cov_type", None)):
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
    return model, [*code, call(head, Name("data"), response, args.nobs, **_named(keywords))]
