"""Standard output and standard error, whatever their encoding and whether or not they are open."""

import os
import sys
import warnings
from contextlib import suppress
from typing import Any, TextIO

from ridgemodels._errors import RidgeError, RidgeWarning
from ridgemodels.cli._wording import in_flags


def say(message: str) -> None:
    """Print one line on standard error."""
    line = " ".join(in_flags(message).splitlines())
    if sys.stderr is not None:
        with suppress(OSError):  # there is nowhere left to report it
            _write(sys.stderr, f"ridgemodels: {line}\n", for_programs=False)


def show(text: str, *, for_programs: bool = False) -> None:
    """Print on standard output. Text `for_programs` is UTF-8 unless a terminal shows it."""
    if sys.stdout is None:
        raise BrokenPipeError
    try:
        _write(sys.stdout, text, for_programs)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RidgeError(
            f"Cannot write to standard output: {error.strerror or error}. "
            "Use --output to write somewhere else."
        ) from error


def show_warnings_as_lines() -> None:
    """Print each distinct warning once. Call this inside `warnings.catch_warnings`."""
    seen: set[str] = set()

    def show_warning(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            say(f"warning: {message}")

    warnings.simplefilter("ignore", DeprecationWarning)  # those are for programmers
    warnings.simplefilter("always", RidgeWarning)
    warnings.showwarning = show_warning


def _write(stream: TextIO, text: str, for_programs: bool) -> None:
    try:
        if for_programs and hasattr(stream, "buffer") and not stream.isatty():
            stream.flush()
            stream.buffer.write(text.encode("utf-8", "backslashreplace"))
        else:
            encoding = stream.encoding or "utf-8"
            stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Or Python would flush the rest at exit, and complain again.
        with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
