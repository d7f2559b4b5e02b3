"""Send a command's tables and plot where the user asked, in the format asked."""

import io
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.cli import _console, _files, _json, _keywords, _pictures
from ridgemodels.cli._formats import choose_format
from ridgemodels.report.frames import frame_table
from ridgemodels.report.table import Table


class Output:
    """The destination of one command, checked when it is made so that no work is wasted."""

    def __init__(self, args: Namespace) -> None:
        self.format = choose_format(args.format, args.output)
        self._file = args.output
        self._plot: Any = getattr(args, "plot", None)
        self._latex = {name: True for name in ("longtable", "tabular_only") if getattr(args, name)}
        self._latex |= _keywords.given(args, "width")
        self._precision = _keywords.given(args, "digits", "decimals")
        if self.format != "latex":
            _keywords.refuse(self._latex, "applies to LaTeX. Add --format latex, or leave it out.")
        if args.longtable and args.tabular_only:
            raise RidgeError("--tabular-only writes no longtable. Give it or --longtable.")
        if len(self._precision) > 1:
            raise RidgeError("--digits and --decimals each set how numbers are shown. Give one.")
        if self.format in ("csv", "json"):
            why = f"does not apply to {self.format}, which keeps every digit."
            _keywords.refuse(self._precision, why)
        _files.check_writable(args.output, self._plot)
        self.picture = None if self._plot is None else _pictures.picture_format(self._plot)

    def refuse_in_json(self, options: _keywords.Keywords) -> None:
        """Refuse options that shape a printed table, if the format is JSON."""
        if self.format == "json":
            _keywords.refuse(options, "applies to a printed table, not to JSON. Leave it out.")

    def plot(self, content: bytes) -> None:
        """Save a plot that was drawn in the format `picture`."""
        _files.write_file(self._plot, content)

    def tables(self, *tables: Table) -> None:
        """Send tables one after another. A workbook takes just one."""
        if self.format == "xlsx":
            [table], book = tables, io.BytesIO()
            table.to_excel(book)
            _files.write_file(self._file, book.getvalue())
            return
        texts = (getattr(table, f"as_{self.format}")(**self._latex) for table in tables)
        self.text("\n\n".join(text.rstrip("\n") for text in texts))

    def frame(self, frame: pd.DataFrame, title: str, notes: Sequence[str]) -> None:
        """Send a table of numbers. In CSV nothing follows the rows, for programs to read."""
        if self.format != "csv":
            self.tables(frame_table(frame, title=title, notes=notes, **self._precision))
            return
        for note in notes:
            _console.say(f"note: {note}")
        self.tables(frame_table(frame))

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
