"""The keywords of `read`, from which the command line builds its flags. Imports no pandas."""

import shlex
from typing import NamedTuple

__all__ = ["FORMATS", "OPTIONS", "Option", "spell"]

FORMATS = ("text", "excel", "stata", "parquet", "r", "spss", "sas")


class Option(NamedTuple):
    """One keyword of `read`. Passing None for it is the same as leaving it out.

    Attributes
    ----------
    name : str
        The keyword.
    type : type
        ``str`` or ``int`` for a flag with one value, ``list`` for a flag that may be repeated,
        ``bool`` for a pair such as ``--labels`` and ``--no-labels``.
    help : str
        One sentence.
    """

    name: str
    type: type
    help: str

    @property
    def flag(self) -> str:
        """The keyword as the command line spells it."""
        return _flag(self.name)


OPTIONS = (
    Option("file_format", str, f"Kind of file: {', '.join(FORMATS)}."),
    Option("sheet", str, "Sheet of a workbook, by name or by position from 1."),
    Option("object", str, "Name of the data frame in an R file that holds several."),
    Option("encoding", str, "Text encoding, such as utf-8, cp1250 or shift_jis."),
    Option("sep", str, "Separator of the columns: one character, tab or whitespace."),
    Option("decimal", str, "Decimal mark: a point or a comma."),
    Option("thousands", str, "Thousands separator: a comma, point, space or apostrophe, or none."),
    Option("header", int, "Line that holds the column names, from 1; 0 if there is none."),
    Option("skip", int, "Number of rows to leave out under the names, such as a row of units."),
    Option("footer", int, "Number of non-empty rows to leave out at the end, such as footnotes."),
    Option("row_names", bool, "Whether the first column labels the rows instead of being data."),
    Option("na", list, "A further value that means missing, such as -999."),
    Option("text", list, "A column to keep as text, as it is written."),
    Option("numeric", list, "A column to read as numbers although it is codes or text."),
    Option("percent", str, "How to read a percentage: as a fraction (0.05) or in points (5)."),
    Option("labels", bool, "Whether value labels replace their codes and make categories."),
    Option("quiet", bool, "Do not print the line that says how the file was read."),
)


def spell(name: str, value: object) -> str:
    """Write a setting for a message, both as a keyword and as a flag.

    Parameters
    ----------
    name : str
        A keyword of `read`.
    value : object
        Its value.

    Returns
    -------
    str
        Such as ``decimal="," / --decimal ,``.
    """
    if isinstance(value, bool):
        return f"{name}={value} / {_flag(name if value else f'no_{name}')}"
    if not isinstance(value, str):
        return f"{name}={value} / {_flag(name)} {value}"
    literal = f'"{value}"' if value.isprintable() and not {*value} & {*'"\\'} else repr(value)
    joint = "=" if value.startswith("-") else " "
    return f"{name}={literal} / {_flag(name)}{joint}{shlex.quote(value)}"


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
