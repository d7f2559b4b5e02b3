"""The methods that every printable table shares."""

import os
from abc import ABC, abstractmethod
from typing import IO

from ridgemodels._errors import RidgeError, check_number
from ridgemodels.report.formats import csv, html, latex, markdown, text
from ridgemodels.report.formats.latex_fit import LINE_WIDTH
from ridgemodels.report.layout import Layout


class Table(ABC):
    """A table that prints in a terminal and a notebook, and converts to six formats.

    Names stay text in all of them, unless `raw` marks them as markup. None is ever a formula.
    """

    @abstractmethod
    def _layout(self) -> Layout:
        """Return the table as people read it."""

    def _sheet_layout(self, number_formats: bool) -> Layout:
        """Return it with one number to a cell; `number_formats` says if a cell can show stars."""
        return self._layout()

    def as_text(self) -> str:
        """Return the table as plain text, which is what ``print`` shows."""
        return text.render(self._layout())

    def as_markdown(self) -> str:
        """Return the table as Markdown, with a pipe table."""
        return markdown.render(self._layout())

    def as_latex(
        self, *, longtable: bool = False, tabular_only: bool = False, width: float = LINE_WIDTH
    ) -> str:
        r"""Return the table as LaTeX, for a document with ``\usepackage{booktabs}``.

        Numbers line up on their decimal points, and notes take the table's width. To fit the page,
        a table gets smaller type, then more lines, and at last is cut into parts.

        Parameters
        ----------
        longtable : bool, default False
            Let the table run over several pages, in place of a float for each.
            This also needs ``\usepackage{longtable}``.
        tabular_only : bool, default False
            Leave out the float, caption, facts and notes, for a ``table`` of your own.
        width : float, default 33
            The line's width in ems, which is its points over the type's. The default is the
            article class's; one-inch margins at 11 points give 42.
        """
        if longtable and tabular_only:
            raise RidgeError("A longtable is no bare tabular. Give longtable or tabular_only.")
        width = check_number(width, "width, in ems,", 15)
        return latex.render(self._layout(), width, longtable, tabular_only)

    def as_html(self) -> str:
        """Return the table as an HTML fragment that needs no style sheet."""
        return html.render(self._layout())

    def as_csv(self, *, table_only: bool = False) -> str:
        """Return the table as CSV, with numbers at full precision.

        Text that starts with ``=``, ``+``, ``-`` or ``@`` gets an apostrophe in front, so that a
        spreadsheet does not run it.

        Parameters
        ----------
        table_only : bool, default False
            Leave out the title, facts and notes, which otherwise follow the table.
        """
        return csv.render(self._sheet_layout(number_formats=False), table_only)

    def to_excel(self, path: str | os.PathLike[str] | IO[bytes]) -> None:
        """Write the table to a workbook, with numbers at full precision.

        Parameters
        ----------
        path : str, path or binary file
            A name that ends in ``.xlsx``. A file of that name is replaced.
        """
        from ridgemodels.report.formats import excel  # openpyxl is slow to import

        excel.write(self._sheet_layout(number_formats=True), path)

    def __str__(self) -> str:
        return self.as_text()

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()
