"""The options that say what the data and the model are."""

import argparse
from typing import Any

from ridgemodels.cli._syntax import Parser, Several
from ridgemodels.io.options import OPTIONS


def operands(parser: Parser, nargs: Any = None) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        nargs=nargs,
        help="a text, Excel, Stata, SPSS, SAS, Parquet or R file; - for standard input; a folder "
        "or a quoted pattern of Parquet files; or a name from 'ridgemodels datasets'",
    )
    parser.add_argument(
        "formula",
        metavar="FORMULA",
        nargs=nargs,
        help='as in R, and in quotes: "y ~ x1 + log(x2)"; "y ~ ." for all columns; '
        '"y ~ x + lag(x, 1:4) | firm + year" for lags and fixed effects',
    )


def specification(parser: Parser) -> None:
    group = parser.add_argument_group("model")
    _add_shared(group)
    add = group.add_argument
    add("--scaling", metavar="KIND", help="correlation (default), sd or none; sets the units of k")
    add("--penalize-intercept", action="store_const", const=True, help="shrink the intercept too")
    add("--prior", action=Several, metavar="TERM=X", help="shrink toward these values, not 0")
    add(
        "--smooth",
        action=Several,
        metavar="TERM=D",
        help='shrink the D-th differences of a term\'s coefficients, as in "lag(x, 0:12)=2": 1 '
        "pulls them toward one value, and 2 toward a line",
    )
    add(
        "--penalty-matrix",
        metavar="FILE",
        help="a square table S, labelled by coefficient, whose columns get the penalty k b'Sb",
    )
    add("--robust", metavar="KIND", help="downweight outliers: huber, bisquare or andrews")
    add("--missing", metavar="WHAT", help="drop (default) rows with missing values, or raise")
    add(
        "--singletons",
        metavar="WHAT",
        help="drop (default) or keep the rows that are alone in a level of a fixed effect",
    )
    _keys(parser)


def for_other_packages(parser: Parser) -> None:
    """Add the options that the other packages do not fix for themselves."""
    _add_shared(parser.add_argument_group("model"))
    _keys(parser)


def _add_shared(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--subset", metavar="TEXT", help='the rows to fit, after lags are taken: "year >= 1990"')
    add("--weights", metavar="COLUMN", help="the rows' precisions")
    add(
        "--penalty-factor",
        action=Several,
        metavar="TERM=X",
        help="multiply k for these terms; 0 leaves one unpenalized",
    )


def _keys(parser: Parser) -> None:
    add = parser.add_argument_group("panels and time series").add_argument
    add("--unit", metavar="COLUMN", help="the firm, person or country; lags stay within each")
    add("--time", metavar="COLUMN", help="the period, by which lags, HAC errors and folds move")
    add(
        "--step",
        metavar="LENGTH",
        help="of one period, where --time leaves it unclear: a number; Y, Q, M, W, B (weekdays) "
        "or D; or rank, for one step per distinct time",
    )


def sources(parser: Parser) -> None:
    add = parser.add_argument_group("correlation matrices and large data").add_argument
    add("--nobs", type=int, metavar="N", help="DATA is a correlation matrix of N observations")
    add("--scheduler", metavar="ADDRESS", help="the Dask scheduler that is to read Parquet files")


def reading(parser: Parser) -> None:
    add = parser.add_argument_group("reading a file (each overrides a guess)").add_argument
    for option in OPTIONS:
        how: dict[str, Any] = {"type": option.type, "metavar": "N" if option.type is int else "X"}
        if option.name == "quiet":
            how = {"action": "store_const", "const": True}
        elif option.type is bool:
            how = {"action": argparse.BooleanOptionalAction}
        elif option.type is list:
            how = {"action": Several, "metavar": "X"}
        add(option.flag, help=option.help.replace("%", "%%"), **how)
