"""The output formats, and which one a command line asks for."""

from pathlib import Path

from ridgemodels._errors import RidgeError

FORMATS = ("text", "markdown", "latex", "html", "csv", "xlsx", "json")
_ALIASES = {"txt": "text", "md": "markdown", "tex": "latex", "htm": "html", "excel": "xlsx"}
# A program that opens one of these would choke on plain text.
_FOREIGN = {"doc", "docx", "dta", "gz", "jpg", "ods", "parquet", "pdf", "png", "svg", "tsv", "xls"}


def format_name(word: str) -> str:
    """Return our name for a format or an extension."""
    return _ALIASES.get(word.lower(), word.lower())


def extension(path: str | None) -> str:
    """Return a file's extension as a format's name, or nothing."""
    return format_name(Path(path or "").suffix.removeprefix("."))


def choose_format(given: str | None, output: str | None) -> str:
    """Return the format of --format, or else the one that --output's extension names."""
    named = extension(output)
    if given is None and named in _FOREIGN:
        raise RidgeError(
            f"A table cannot be saved as .{named}. End --output in .txt, .md, .tex, .html, .csv, "
            ".xlsx or .json."
            + (" A trace's picture is saved by --plot." if named in ("pdf", "png", "svg") else "")
        )
    chosen = given or (named if named in FORMATS else "text")
    if chosen == "xlsx" and named != "xlsx":
        raise RidgeError("A workbook needs a file whose name ends in .xlsx: --output table.xlsx.")
    if named == "xlsx" and chosen != "xlsx":
        raise RidgeError(f"Excel would not open {chosen} saved as {output!r}. Leave out --format.")
    return chosen
