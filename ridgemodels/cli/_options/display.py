"""The options that say what a command shows, and where."""

import argparse

from ridgemodels.cli._formats import FORMATS, format_name
from ridgemodels.cli._syntax import Parser, Several

# For each choice of a trace's --show: the attribute, and the table's title.
TRACE_TABLES = {
    "coefficients": ("params", "coefficients in the data's units"),
    "scaled": ("params_scaled", "scaled coefficients"),
    "statistics": ("table", "statistics"),
    "vif": ("vif", "variance inflation factors"),
    "stability": ("stability", "stability of the scaled coefficients"),
}


def fit(parser: Parser) -> None:
    group = parser.add_argument_group("summary")
    _rows(group)
    _plot(group, "a plot of each lag range")


def effect(parser: Parser) -> None:
    group = parser.add_argument_group("what to show")
    add = group.add_argument
    add(
        "--show",
        choices=("summary", "sensitivity"),
        metavar="TABLE",
        help="summary (default), with the largest bound that still excludes 0; or sensitivity, "
        "the interval at each of a range of bounds",
    )
    add(
        "--bounds",
        action=Several,
        metavar="C",
        help="that range: numbers or FROM:TO:COUNT, in beta weights with --standardized-bound",
    )
    _plot(group, "a plot of the interval over the bound")


def validation(parser: Parser) -> None:
    group = parser.add_argument_group("what to show")
    group.add_argument(
        "--show",
        choices=("summary", "table", "predictions"),
        metavar="TABLE",
        help="summary (default), with the best k; table, the error at each k; or predictions, "
        "each held-out row's, at the best k or at each --k",
    )
    _grid(group)
    _plot(group, "the error's curve")


def trace(parser: Parser) -> None:
    group = parser.add_argument_group("trace")
    _grid(group)
    add = group.add_argument
    add("--component", type=int, metavar="N", help="vary only this component's k")
    add(
        "--show",
        choices=TRACE_TABLES,
        metavar="TABLE",
        help=f"{', '.join(TRACE_TABLES)} (default: the main statistics and the coefficients)",
    )
    add("--predict", metavar="FILE", help="show instead the predictions for this file's rows")
    group = parser.add_argument_group("plot")
    add = group.add_argument
    _plot(group, "a plot")
    add(
        "--kind",
        "--plot-kind",
        help="coefficients (default), which are scaled; estimates, in the data's units and with "
        "a band for --terms; mse, ssr, length, gof, cv, vif or ellipses",
    )
    add("--x", metavar="AXIS", help="the horizontal axis: k (default) or edf")
    add("--mark", "--rules", action=Several, metavar="K", help="rules or values of k to mark")
    add("--terms", action=Several, metavar="TERM", help="the coefficients to draw")
    add("--curves", action=Several, metavar="NAME", help="the statistics to draw, such as gcv")
    add("--no-band", action="store_const", const=True, help="draw estimates without intervals")


def comparison(parser: Parser) -> None:
    group = parser.add_argument_group("table")
    add = group.add_argument
    add(
        "--below",
        choices=("se", "ci", "t", "p", "none"),
        metavar="WHAT",
        help="under each coefficient: se (default), ci, t, p or none",
    )
    add("--stars", action="store_const", const=True, help="mark p < 0.1, 0.05 and 0.01")
    add("--stats", action=Several, metavar="NAME", help="the last rows, such as nobs k gcv aic")
    add("--no-effects", action="store_const", const=True, help="give fixed effects no rows")
    _rows(group)
    add("--order", action=Several, metavar="TERM", help="put these terms first")
    add("--title", metavar="TEXT", help="the table's title")
    _plot(group, "a coefficient plot")


def crosscheck(parser: Parser) -> None:
    parser.add_argument(
        "--k", "-k", action=Several, help="the number to give each package (default: 0.1)"
    )
    parser.add_argument(
        "--packages",
        action=Several,
        metavar="NAME",
        help="some of lmridge, lrmest, MASS, genridge, ridge, glmnet, sklearn, statsmodels, stata, "
        "lasso2, gretl, sas, matlab and rms (default: all)",
    )


def page(parser: Parser) -> None:
    group = parser.add_argument_group("page")
    add = group.add_argument
    add(
        "--output",
        "-o",
        metavar="FILE",
        help="the page (default: report.html, or standard output if that is not a terminal)",
    )
    add("--format", "-f", type=format_name, choices=("html",), help=argparse.SUPPRESS)
    add("--title", metavar="TEXT", help="the page's heading")
    _rows(group)


def datasets(parser: Parser) -> None:
    parser.add_argument(
        "name", metavar="NAME", nargs="*", default=[], action="store", help="a data set"
    )


def output(parser: Parser) -> None:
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
    add(
        "--tabular-only",
        action="store_true",
        help="write LaTeX's tabular alone, with no float, caption or notes",
    )
    add("--width", type=float, metavar="EMS", help="of the line that LaTeX must fit (default: 33)")


def digits(parser: Parser) -> None:
    parser.add_argument(
        "--digits",
        type=int,
        metavar="N",
        help="decimals shown, with more for small numbers (default: 4)",
    )
    decimals(parser)


def decimals(parser: Parser) -> None:
    parser.add_argument(
        "--decimals", type=int, metavar="N", help="show exactly N decimals, and no power of ten"
    )


def _plot(group: argparse._ArgumentGroup, what: str) -> None:
    group.add_argument("--plot", metavar="FILE", help=f"save {what}, as .png, .pdf or .svg")


def _rows(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--keep", action=Several, metavar="TERM", help="show only these terms")
    add("--drop", action=Several, metavar="TERM", help="hide these terms; they stay in the model")


def _grid(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--k",
        "-k",
        "--grid",
        action=Several,
        metavar="K",
        help="the grid: numbers, or FROM:TO:COUNT (default: one that suits the eigenvalues)",
    )
    add("--log", action="store_true", help="space FROM:TO:COUNT evenly on a log scale")
