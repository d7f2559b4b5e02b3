"""The options that choose k: by a number, a rule or held-out rows."""

from typing import Any

from ridgemodels.cli._syntax import Parser, Several


def one(parser: Parser) -> None:
    _penalty(
        parser,
        "a number; a rule from 'ridgemodels rules'; a scheme of folds, such as kfold:5; or one k "
        "per component, as 3=0.1,4=0.5 (default: gcv)",
        "another estimator in place of ridge, such as liu:0.5 or liu-type:k=0.1,d=0.5",
    )


def several(parser: Parser) -> None:
    _penalty(
        parser,
        "a column for each number, rule from 'ridgemodels rules', scheme of folds such as kfold:5, "
        "or set of k by component such as 3=0.1,4=0.5 (default: 0 hkb gcv)",
        "a column for each other estimator, such as liu:0.5 or stein",
    )


def validation(parser: Parser) -> None:
    add = _folds(parser, "folds", " (default: 10)")
    add(
        "--groups",
        action=Several,
        metavar="COLUMN",
        help="keep the rows of each group, such as a firm, in one random fold",
    )
    add("--seed", type=int, metavar="N", help="decides which rows share a random fold (default: 0)")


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
    _folds(parser, "choosing k by cross-validation", "")


def _folds(parser: Parser, title: str, default: str) -> Any:
    add = parser.add_argument_group(title).add_argument
    add(
        "--folds",
        metavar="FOLDS",
        help="a count of random folds; a column, to leave out one of its values at a time; or a "
        "scheme: kfold, blocks (runs of periods) or rolling (past forecasts), with any settings "
        f"as in kfold:5,groups=firm or rolling:start=80,horizon=4{default}",
    )
    add("--gap", type=int, metavar="N", help="blocks: periods left out on each side of a block")
    add("--start", type=int, metavar="N", help="rolling: periods in the first training set")
    add("--horizon", type=int, metavar="N", help="rolling: periods ahead to forecast (default: 1)")
    add("--window", type=int, metavar="N", help="rolling: train on only the last N periods")
    add(
        "--one-se",
        "--k-1se",
        action="store_const",
        const=True,
        help="take the largest k whose error is within one standard error of the least",
    )
    return add
