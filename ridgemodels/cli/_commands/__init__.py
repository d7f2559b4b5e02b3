"""What each command does with its parsed options."""

from argparse import Namespace
from collections.abc import Callable

from ridgemodels.cli._commands import (
    compare,
    cross_validate,
    crosscheck,
    datasets,
    effect,
    fit,
    report,
    rules,
    trace,
)

COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "fit": fit.run,
    "effect": effect.run,
    "cross-validate": cross_validate.run,
    "trace": trace.run,
    "compare": compare.run,
    "crosscheck": crosscheck.run,
    "report": report.run,
    "rules": rules.run,
    "datasets": datasets.run,
}
