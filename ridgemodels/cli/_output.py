"""Send a command's tables where the user asked, in the format asked."""

import io
from argparse import Namespace
from typing import Any

from ridgemodels._errors import RidgeError
from ridgemodels.cli import _console, _files, _json
from ridgemodels.cli._formats import choose_format
from ridgemodels.report.table import Table


class Output:
    """The destination of one command, checked when it is made so that no work is wasted."""

    def __init__(self, args: Namespace) -> None:
        self.format = choose_format(args.format, args.output)
        self._file, self._longtable = args.output, args.longtable
        if args.longtable and self.format != "latex":
            raise RidgeError("--longtable applies to LaTeX. Add --format latex, or leave it out.")
        if getattr(args, "digits", None) is not None and self.format in ("csv", "json"):
            raise RidgeError(f"--digits does not apply to {self.format}, which keeps every digit.")
        _files.check_writable(args.output, getattr(args, "plot", None))

    def tables(self, *tables: Table) -> None:
        """Send tables one after another. A workbook takes just one."""
        if self.format == "xlsx":
            [table], book = tables, io.BytesIO()
            table.to_excel(book)
            _files.write_file(self._file, book.getvalue())
            return
        options = {"longtable": True} if self._longtable else {}
        texts = (getattr(table, f"as_{self.format}")(**options) for table in tables)
        self.text("\n\n".join(text.rstrip("\n") for text in texts))

    def json(self, record: Any) -> None:
        """Send one JSON document."""
        self.text(_json.dumps(record))

    def text(self, text: str) -> None:
        """Send text that is already in the format."""
        if self.format == "html":
            # A fragment declares no encoding.
            text = text.encode("ascii", "xmlcharrefreplace").decode("ascii")
        send(text.rstrip("\n") + "\n", self._file, for_programs=self.format != "text")


def send(text: str, file: str | None, *, for_programs: bool) -> None:
    """Write text to a file in UTF-8, or to standard output for None and ``-``."""
    if file is None or file == "-":
        _console.show(text, for_programs=for_programs)
    else:
        _files.write_file(file, text.encode("utf-8", "backslashreplace"))
