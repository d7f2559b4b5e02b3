"""Run one command, and turn whatever ends it into an exit status."""

import sys
import warnings
from collections.abc import Sequence

from ridgemodels._errors import RidgeError
from ridgemodels.cli import _console
from ridgemodels.cli._parser import build_parser

_BAD_INPUT = 2
# As a shell reports a program that SIGINT or SIGPIPE stopped.
_INTERRUPTED, _CLOSED_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after ``ridgemodels``; by default those of this process.

    Returns
    -------
    int
        The exit status: 0, 2 for bad input, 130 after Ctrl-C, or 141 for a closed pipe.
    """
    try:
        with warnings.catch_warnings():
            _console.show_warnings_as_lines()
            _run(list(sys.argv[1:] if argv is None else argv))
    except RidgeError as error:
        _console.say(f"error: {error}")
        return _BAD_INPUT
    except MemoryError:
        _console.say(
            "error: There is not enough memory. Use fewer columns or replicates, or save the "
            "data as a folder of Parquet files, which is read a part at a time."
        )
        return _BAD_INPUT
    except BrokenPipeError:
        return _CLOSED_PIPE
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _run(words: list[str]) -> None:
    parser = build_parser()
    try:
        args = parser.parse_args(words)
    except SystemExit:  # --help or --version has answered
        return
    if args.command is None:
        parser.error('A command is needed, as in: ridgemodels fit longley "employed ~ ."')
    from ridgemodels.cli._commands import COMMANDS  # imports pandas

    COMMANDS[args.command](args)
