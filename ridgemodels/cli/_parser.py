"""The commands, their options and their help. Nothing here imports pandas."""

import argparse
from collections.abc import Callable
from typing import Any

from ridgemodels import __version__
from ridgemodels.cli._formats import FORMATS, format_name
from ridgemodels.cli._syntax import CommandParser, Parser, Several
from ridgemodels.io.options import OPTIONS

TRACE_TABLES = ("coefficients", "scaled", "statistics", "vif", "stability")
_Options = Callable[[Parser], None]


def build_parser() -> Parser:
    """Return the parser of the whole command line. An option that was not given is None."""
    parser = Parser(
        prog="ridgemodels",
        description="Ridge regression with inference, for econometricians.",
        epilog=_examples(
            'fit longley "employed ~ ." --k hkb',
            'report longley "employed ~ ." --output report.html',
            "fit --help",
        ),
    )
    parser.add_argument("-V", "--version", action="version", version=f"%(prog)s {__version__}")
    commands: Any = parser.add_subparsers(
        title="commands",
        dest="command",
        metavar="COMMAND",
        parser_class=CommandParser,
    )

    def add(name: str, about: str, usage: str, groups: list[_Options], *examples: str) -> None:
        command = commands.add_parser(
            name,
            help=about,
            description=f"{about[0].upper()}{about[1:]}.",
            usage=f"%(prog)s {usage} [options]",
            epilog=_examples(*(f"{name} {example}".strip() for example in examples)),
        )
        for group in groups:
            group(command)

    add(
        "fit",
        "fit one model and print its summary",
        "DATA FORMULA",
        [_operands, _one_penalty, _model, _errors, _intervals, _output, _sources, _reading],
        'longley "employed ~ ." --k hkb',
        'cement "y ~ ." --k 0.01 --cov-type HC3 --format json',
        'cement "y ~ ." --k hkb --bootstrap 2000 --seed 1 --output fit.xlsx',
        'ten_factor_correlations "y ~ ." --nobs 36 --k 0.25',
    )
    add(
        "trace",
        "follow the fit along a grid of k, as a table and a plot",
        "DATA FORMULA",
        [_operands, _trace, _model, _output, _digits, _sources, _reading],
        'longley "employed ~ ." --plot trace.png',
        'cement "y ~ ." --k 0:0.1:11 --show vif',
    )
    add(
        "compare",
        "put fits with several penalties side by side",
        "DATA FORMULA",
        [_operands, _penalties, _model, _errors, _comparison, _output, _digits, _sources, _reading],
        'longley "employed ~ ."',
        'cement "y ~ ." --k 0 0.01 hkb --stars --output table.tex',
    )
    add(
        "crosscheck",
        "show what other packages report for the same k, and why",
        "DATA FORMULA",
        [_operands, _crosscheck, _output, _reading],
        'cement "y ~ ." --k 0.1',
    )
    add(
        "report",
        "write a whole analysis as one self-contained HTML page",
        "DATA FORMULA",
        [_operands, _page, _one_penalty, _model, _errors, _intervals, _sources, _reading],
        'longley "employed ~ ." --output report.html',
        'cement "y ~ ." --k hkb --bootstrap 5000 --seed 7 --output report.html',
    )
    add(
        "rules",
        "list the rules for k, or apply them all to a model",
        "[DATA FORMULA]",
        [lambda command: _operands(command, "?"), _model, _output, _digits, _sources, _reading],
        "",
        'longley "employed ~ ."',
    )
    add(
        "datasets",
        "list the bundled data sets, or describe or save one",
        "[NAME]",
        [_datasets, _output],
        "",
        "longley",
        "longley --output longley.csv",
    )
    return parser


def _examples(*lines: str) -> str:
    return "\n".join(["examples:", *(f"  ridgemodels {line}" for line in lines)])


def _operands(parser: Parser, nargs: Any = None) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        nargs=nargs,
        help="a text, Excel, Stata, Parquet or R file; - for standard input; a folder or a quoted "
        "pattern of Parquet files; or a name from 'ridgemodels datasets'",
    )
    parser.add_argument(
        "formula",
        metavar="FORMULA",
        nargs=nargs,
        help='as in R, and in quotes: "y ~ x1 + log(x2)", or "y ~ ." for all columns',
    )


def _penalty(parser: Parser, k: str, estimator: str) -> None:
    add = parser.add_argument_group("penalty").add_argument
    add("--k", "-k", action=Several, metavar="K", help=k)
    add("--estimator", action=Several, metavar="NAME", help=estimator)
    add("--restrictions", action="append", metavar="TEXT", help='such as "x1 = x2, x3 + x4 = 1"')
    add(
        "--restriction-cov",
        action=Several,
        metavar="VAR",
        help="makes the restrictions stochastic: one variance, or one for each",
    )


def _one_penalty(parser: Parser) -> None:
    _penalty(
        parser,
        "a number, a rule from 'ridgemodels rules', or one k per component as 3=0.1,4=0.5 "
        "(default: gcv)",
        "another estimator in place of ridge, such as liu:0.5 or liu-type:k=0.1,d=0.5",
    )


def _penalties(parser: Parser) -> None:
    _penalty(
        parser,
        "a column for each number, rule from 'ridgemodels rules', or set of k by component such "
        "as 3=0.1,4=0.5 (default: 0 hkb gcv)",
        "a column for each other estimator, such as liu:0.5 or stein",
    )


def _model(parser: Parser) -> None:
    add = parser.add_argument_group("model").add_argument
    add("--scaling", metavar="KIND", help="correlation (default), sd or none; sets the units of k")
    add("--penalize-intercept", action="store_const", const=True, help="shrink the intercept too")
    add(
        "--penalty-factor",
        action=Several,
        metavar="TERM=X",
        help="multiply k for these terms; 0 leaves one unpenalized",
    )
    add("--prior", action=Several, metavar="TERM=X", help="shrink toward these values, not 0")
    add("--weights", metavar="COLUMN", help="the rows' precisions")
    add("--robust", metavar="KIND", help="downweight outliers: huber, bisquare or andrews")
    add("--missing", metavar="WHAT", help="drop (default) rows with missing values, or raise")


def _errors(parser: Parser) -> None:
    add = parser.add_argument_group("standard errors and intervals").add_argument
    add(
        "--cov-type",
        metavar="KIND",
        help="nonrobust (default), HC0, HC1, HC2, HC3, cluster, HAC or posterior",
    )
    add(
        "--groups",
        "--cluster",
        action=Several,
        metavar="COLUMN",
        help="one or two columns of cluster labels, for the errors and the bootstrap",
    )
    add("--maxlags", type=int, metavar="N", help="lags of HAC errors")
    add("--kernel", metavar="KIND", help="of HAC errors: bartlett (default) or uniform")
    add("--use-t", action=argparse.BooleanOptionalAction, help="test against t, or the normal")
    add("--alpha", type=float, help="one less the intervals' coverage (default: 0.05)")
    add("--bootstrap", "--reps", type=int, metavar="N", help="bootstrap with N replicates")
    add(
        "--method",
        "--bootstrap-method",
        type=str.lower,
        choices=("pairs", "residual", "wild", "block"),
        metavar="KIND",
        help="how to resample: pairs (default), residual, wild or block",
    )
    add("--block-length", type=int, metavar="N", help="rows in a block of the block bootstrap")
    add("--reselect", action="store_const", const=True, help="choose k anew in each replicate")
    add("--seed", type=int, metavar="N", help="makes the bootstrap repeatable")


def _intervals(parser: Parser) -> None:
    add = parser.add_argument_group("kinds of interval").add_argument
    add(
        "--interval",
        "--bootstrap-interval",
        type=str.lower,
        choices=("percentile", "basic", "normal", "bca"),
        metavar="KIND",
        help="of the bootstrap: percentile (default), basic, normal or bca",
    )
    add(
        "--bound",
        type=float,
        metavar="C",
        help="allow for shrinkage bias, if the true scaled coefficients have a length of at most C",
    )


def _trace(parser: Parser) -> None:
    add = parser.add_argument_group("trace").add_argument
    add(
        "--k",
        "-k",
        "--grid",
        action=Several,
        metavar="K",
        help="the grid: numbers, or FROM:TO:COUNT (default: one that suits the eigenvalues)",
    )
    add("--log", action="store_true", help="space FROM:TO:COUNT evenly on a log scale")
    add("--component", type=int, metavar="N", help="vary only this component's k")
    add(
        "--show",
        choices=TRACE_TABLES,
        metavar="TABLE",
        help=f"{', '.join(TRACE_TABLES)} (default: the main statistics and the coefficients)",
    )
    add = parser.add_argument_group("plot").add_argument
    add("--plot", metavar="FILE", help="save a plot, as .png, .pdf or .svg")
    add("--kind", "--plot-kind", help="coefficients (default), mse, ssr, gof, cv, vif or ellipses")
    add("--x", metavar="AXIS", help="the horizontal axis: k (default) or edf")
    add("--mark", "--rules", action=Several, metavar="K", help="rules or values of k to mark")
    add("--terms", action=Several, metavar="TERM", help="the coefficients to draw")


def _comparison(parser: Parser) -> None:
    add = parser.add_argument_group("table").add_argument
    add(
        "--below",
        choices=("se", "ci", "t", "p", "none"),
        metavar="WHAT",
        help="under each coefficient: se (default), ci, t, p or none",
    )
    add("--stars", action="store_const", const=True, help="mark p < 0.1, 0.05 and 0.01")
    add("--stats", action=Several, metavar="NAME", help="the last rows, such as nobs k gcv aic")
    add("--keep", action=Several, metavar="TERM", help="show only these terms")
    add("--drop", action=Several, metavar="TERM", help="hide these terms; they stay in the model")
    add("--order", action=Several, metavar="TERM", help="put these terms first")
    add("--title", metavar="TEXT", help="the table's title")
    add("--plot", metavar="FILE", help="save a coefficient plot, as .png, .pdf or .svg")


def _crosscheck(parser: Parser) -> None:
    parser.add_argument(
        "--k", "-k", action=Several, help="the number to give each package (default: 0.1)"
    )


def _page(parser: Parser) -> None:
    add = parser.add_argument_group("page").add_argument
    add(
        "--output",
        "-o",
        metavar="FILE",
        help="the page (default: report.html, or standard output if that is not a terminal)",
    )
    add("--format", "-f", type=format_name, choices=("html",), help=argparse.SUPPRESS)
    add("--title", metavar="TEXT", help="the page's heading")


def _datasets(parser: Parser) -> None:
    parser.add_argument(
        "name", metavar="NAME", nargs="*", default=[], action="store", help="a data set"
    )


def _output(parser: Parser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--output", "-o", metavar="FILE", help="write to this file, not to standard output")
    add(
        "--format",
        "-f",
        type=format_name,
        choices=FORMATS,
        metavar="FORMAT",
        help=f"{', '.join(FORMATS)} (default: by the extension of --output, or else text)",
    )
    add("--longtable", action="store_true", help="let a LaTeX table run over several pages")


def _digits(parser: Parser) -> None:
    parser.add_argument("--digits", type=int, metavar="N", help="decimals shown (default: 4)")


def _sources(parser: Parser) -> None:
    add = parser.add_argument_group("correlation matrices and large data").add_argument
    add("--nobs", type=int, metavar="N", help="DATA is a correlation matrix of N observations")
    add("--scheduler", metavar="ADDRESS", help="the Dask scheduler that is to read Parquet files")


def _reading(parser: Parser) -> None:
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
