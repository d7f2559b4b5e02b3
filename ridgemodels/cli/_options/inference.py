"""The options of standard errors, the bootstrap and intervals."""

import argparse

from ridgemodels.cli._syntax import Parser, Several


def errors(parser: Parser) -> None:
    add = parser.add_argument_group("standard errors and intervals").add_argument
    add(
        "--cov-type",
        metavar="KIND",
        help="nonrobust (default); HC0 to HC3; cluster, or CR3 for few clusters; HAC, within any "
        "--unit; DK (Driscoll-Kraay), which needs --time; or posterior",
    )
    add(
        "--cluster",
        action=Several,
        metavar="COLUMN",
        help="cluster the errors by one or two columns. Tests use t with fixed effects, --unit, "
        "--time or CR3, and otherwise the normal unless you add --use-t",
    )
    add(
        "--groups",
        action=Several,
        metavar="COLUMN",
        help="one or two columns of cluster labels, for the errors (against the normal), and for "
        "any bootstrap and random folds",
    )
    add("--maxlags", type=int, metavar="N", help="lags of HAC or DK errors")
    add("--kernel", metavar="KIND", help="of HAC or DK errors: bartlett (default) or uniform")
    add("--use-t", action=argparse.BooleanOptionalAction, help="test against t, or the normal")
    add("--alpha", type=float, help="one less the intervals' coverage (default: 0.05)")


def bootstrap(parser: Parser) -> None:
    add = parser.add_argument_group("bootstrap").add_argument
    add(
        "--bootstrap",
        "--reps",
        type=int,
        metavar="N",
        help="bootstrap with N replicates; a clustered fit resamples its clusters",
    )
    add(
        "--method",
        "--bootstrap-method",
        type=str.lower,
        choices=("pairs", "residual", "wild", "block"),
        metavar="KIND",
        help="how to resample: pairs (default), residual, wild or block",
    )
    add(
        "--resample-rows",
        "--no-groups",
        action="store_const",
        const=True,
        help="resample single rows, although the errors are clustered",
    )
    add("--block-length", type=int, metavar="N", help="rows, or periods of --time, in a block")
    add("--reselect", action="store_const", const=True, help="choose k anew in each replicate")
    add("--seed", type=int, metavar="N", help="makes the bootstrap repeatable; seeds random folds")


def intervals(parser: Parser) -> None:
    parser.add_argument_group("kinds of interval").add_argument(
        "--interval",
        "--bootstrap-interval",
        type=str.lower,
        choices=("percentile", "basic", "normal", "bca"),
        metavar="KIND",
        help="of the bootstrap: percentile (default), basic, normal or bca",
    )


def bound(parser: Parser) -> None:
    parser.add_argument_group("allowing for shrinkage bias").add_argument(
        "--bound",
        type=float,
        metavar="C",
        help="widen the intervals so that they hold if the true scaled coefficients have a length "
        "of at most C",
    )


def effect(parser: Parser) -> None:
    _true_coefficients(parser, ["--terms", "--term"], "the terms to test (default: every slope)")


def effect_column(parser: Parser) -> None:
    _true_coefficients(
        parser, ["--effect"], "add a column with these terms, as 'ridgemodels effect' tests them"
    )


def effect_section(parser: Parser) -> None:
    _true_coefficients(
        parser, ["--terms", "--term"], "the coefficients of interest, with which the page leads"
    )


def _true_coefficients(parser: Parser, flags: list[str], about: str) -> None:
    add = parser.add_argument_group("true coefficients, allowing for shrinkage bias").add_argument
    add(*flags, action=Several, metavar="TERM", help=about)
    add(
        "--standardized-bound",
        type=float,
        metavar="C",
        help="assume that the other coefficients, as beta weights (standard deviations of y per "
        "standard deviation of x), have a root sum of squares of at most C, such as 0.5",
    )
    add(
        "--bound",
        type=float,
        metavar="C",
        help="the same bound, on the scaled coefficients. Any ridge fit that is shown then gets "
        "bias-aware intervals too",
    )
