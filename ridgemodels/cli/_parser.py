"""The commands, and the groups of options that each takes. Nothing here imports pandas."""

from collections.abc import Callable
from typing import Any

from ridgemodels import __version__
from ridgemodels.cli._options import display, inference, model, penalty
from ridgemodels.cli._syntax import CommandParser, Parser

_Options = Callable[[Parser], None]
_DATA = [model.sources, model.reading]
_ALIASES = {"cross-validate": ["cv", "cross_validate"]}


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
            aliases=_ALIASES.get(name, []),
            help=about,
            description=f"{about[0].upper()}{about[1:]}.",
            usage=f"%(prog)s {usage} [options]",
            epilog=_examples(*(f"{name} {example}".strip() for example in examples)),
        )
        command.set_defaults(command=name)
        for group in groups:
            group(command)

    tested = [model.specification, inference.errors]
    resampled = [*tested, inference.bootstrap]
    one_fit = [penalty.one, *resampled, inference.intervals]
    summary = [display.output, display.decimals, *_DATA]
    table = [display.output, display.digits, *_DATA]
    add(
        "fit",
        "fit one model and print its summary",
        "DATA FORMULA",
        [model.operands, *one_fit, inference.bound, display.fit, *summary],
        'longley "employed ~ ." --k hkb',
        'cement "y ~ ." --k 0.01 --cov-type HC3 --format json',
        'cement "y ~ ." --k hkb --bootstrap 2000 --seed 1 --output fit.xlsx',
        'grunfeld "invest ~ value + capital | firm + year" --k reml --cluster firm',
        'macro "infl ~ lag(infl, 1:8)" --time date --k rolling --start 80',
        'ten_factor_correlations "y ~ ." --nobs 36 --k 0.25',
    )
    add(
        "effect",
        "test true coefficients, allowing for shrinkage bias",
        "DATA FORMULA",
        [model.operands, inference.effect, display.effect, *tested, *summary],
        'cement "y ~ ." --terms x1 --standardized-bound 1',
        'cement "y ~ ." --terms x1 --standardized-bound 1 --show sensitivity --plot x1.png',
    )
    add(
        "cross-validate",
        "measure the error on held-out rows, and find the best k",
        "DATA FORMULA",
        [model.operands, penalty.validation, display.validation, model.specification, *summary],
        'cement "y ~ ." --folds 5 --plot curve.png',
        'grunfeld "invest ~ value + capital" --folds 5 --groups firm',
        'macro "infl ~ lag(infl, 4:11)" --time date --start 80 --horizon 4 --show predictions',
    )
    add(
        "trace",
        "follow the fit along a grid of k, as a table and a plot",
        "DATA FORMULA",
        [model.operands, display.trace, *tested, *table],
        'longley "employed ~ ." --plot trace.png',
        'longley "employed ~ ." --plot gnp.png --kind estimates --terms gnp',
        'cement "y ~ ." --k 0:0.1:11 --show vif',
    )
    columns = [penalty.several, *resampled, inference.effect_column]
    add(
        "compare",
        "put fits with several penalties side by side",
        "DATA FORMULA",
        [model.operands, *columns, display.comparison, *table],
        'longley "employed ~ ."',
        'cement "y ~ ." --k 0 0.01 hkb --stars --decimals 3 --output table.tex',
        'cement "y ~ ." --k 0 kfold:5 --effect x1 --standardized-bound 1 --below ci',
    )
    add(
        "crosscheck",
        "show what other packages report for the same k, and why",
        "DATA FORMULA",
        [
            model.operands,
            display.crosscheck,
            model.for_other_packages,
            display.output,
            model.reading,
        ],
        'cement "y ~ ." --k 0.1',
    )
    page = [display.page, display.decimals, inference.effect_section]
    add(
        "report",
        "write a whole analysis as one self-contained HTML page",
        "DATA FORMULA",
        [model.operands, *page, *one_fit, *_DATA],
        'longley "employed ~ ." --output report.html',
        'cement "y ~ ." --k hkb --bootstrap 5000 --seed 7 --output report.html',
        'cement "y ~ ." --terms x1 --standardized-bound 1 --output report.html',
    )
    add(
        "rules",
        "list the rules for k, or apply them all to a model",
        "[DATA FORMULA]",
        [lambda command: model.operands(command, "?"), model.specification, *table],
        "",
        'longley "employed ~ ."',
    )
    add(
        "datasets",
        "list the bundled data sets, or describe or save one",
        "[NAME]",
        [display.datasets, display.output],
        "",
        "longley",
        "longley --output longley.csv",
    )
    return parser


def _examples(*lines: str) -> str:
    return "\n".join(["examples:", *(f"  ridgemodels {line}" for line in lines)])
