"""Write files whole or not at all, and never over the input."""

import os
from collections.abc import Iterable
from pathlib import Path

from ridgemodels._errors import RidgeError
from ridgemodels._saved.atomic import write_whole


def check_writable(*names: str | None) -> None:
    """Refuse, before any long work, files that could not be written. None and - are no files."""
    files = [name for name in names if name is not None and name != "-"]
    for name in files:
        target = _target(name)
        if not name or name.endswith(("/", os.sep)) or os.path.isdir(target):
            raise RidgeError(f"Cannot write {name!r}: it is a folder. Give the name of a file.")
        if not os.path.isdir(target.parent) and not _is_stream(name):
            raise RidgeError(f"Cannot write {name!r}: its folder does not exist. Create it first.")
        if os.path.exists(target) and not os.access(target, os.W_OK):
            raise RidgeError(f"Cannot write {name!r}: it is read-only. Choose another name.")
    if len({_target(name) for name in files}) < len(files):
        raise RidgeError(f"--output and --plot both name {files[0]!r}. Give each its own file.")


def protect(inputs: Iterable[str | Path | int], outputs: Iterable[str]) -> None:
    """Refuse an output that is an input under any name. An input may be a file descriptor."""
    sources = {_identity(source) for source in inputs} - {None}
    for name in outputs:
        if name != "-" and _identity(_target(name)) in sources:
            raise RidgeError(f"Writing {name!r} would overwrite the input. Choose another name.")


def write_file(name: str, content: bytes) -> None:
    try:
        write_whole(Path(name).expanduser(), [content])
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RidgeError(
            f"Cannot write {name!r}: {error.strerror or error}. Check the folder's permissions "
            "and free space, and close any program that has the file open."
        ) from error


def _target(name: str) -> Path:
    """Follow links, so that a link stays one and its file is what changes."""
    return Path(os.path.realpath(os.path.expanduser(name)))


def _is_stream(name: str) -> bool:
    """Say whether it is a device or a named pipe, which renaming would destroy."""
    path = os.path.expanduser(name)
    return os.path.exists(path) and not os.path.isfile(path)


def _identity(file: str | Path | int) -> tuple[int, int] | None:
    if not os.path.isfile(file):
        return None
    status = os.stat(file)
    return status.st_dev, status.st_ino
