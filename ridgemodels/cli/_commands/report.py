"""``ridgemodels report``."""

import os
import sys
import warnings
from argparse import Namespace

from ridgemodels._errors import RidgeError, RidgeWarning
from ridgemodels.cli import _console, _files
from ridgemodels.cli._data import open_data
from ridgemodels.cli._formats import extension
from ridgemodels.cli._output import send
from ridgemodels.cli._report.assembly import render

_DEFAULT_FILE = "report.html"


def run(args: Namespace) -> None:
    """Write the page."""
    unnamed = args.output is None and sys.stdout is not None and sys.stdout.isatty()
    if unnamed:
        if os.path.lexists(_DEFAULT_FILE):
            raise RidgeError(f"{_DEFAULT_FILE!r} exists. To replace it, add -o {_DEFAULT_FILE}.")
        args.output = _DEFAULT_FILE
    _files.check_writable(args.output)
    if args.format is None and extension(args.output) not in ("html", ""):
        raise RidgeError(
            f"The report is a web page, and {args.output!r} is not the name of one. "
            "End --output in .html; for a PDF, print the page from a browser."
        )
    cautions: list[str] = []
    show_warning = warnings.showwarning

    def keep_warning(message: Warning | str, category: type[Warning], *where: object) -> None:
        if issubclass(category, RidgeWarning):
            cautions.append(str(message))
        show_warning(message, category, "", 0)

    # The page travels without the terminal, so it carries the warnings too.
    with warnings.catch_warnings():
        warnings.showwarning = keep_warning  # type: ignore[assignment]
        with open_data(args) as data:
            page = render(args, data, cautions)
    send(page, args.output, for_programs=True)
    if unnamed:
        _console.show(f"Wrote {_DEFAULT_FILE}. Open it in a browser.\n")
