"""Write a pickle to a file, with a header that shows damage, and open one."""

import io
import os
import pickle
import struct
import zlib
from pathlib import Path
from typing import IO, Any

from ridgemodels._errors import RidgeError
from ridgemodels._saved.atomic import write_whole

FORMAT = 2
Target = str | os.PathLike[str] | IO[bytes]

# A saved file is an ordinary pickle that first pushes, and pops, 27 bytes: our name, the format,
# and the rest's length and checksum. Without those, a changed byte could be a changed number.
_MARK = pickle.PROTO + b"\x05" + pickle.SHORT_BINBYTES + b"\x1bridgemodels"
_HEADER = struct.Struct(f"<{len(_MARK)}sIQIc")


def check_format(number: int) -> None:
    if number > FORMAT:
        raise RidgeError(
            f"This was saved by a newer version of ridgemodels, in format {number}, and this "
            f"version reads formats up to {FORMAT}. Upgrade with: pip install -U ridgemodels"
        )


def save(thing: Any, target: Any) -> None:
    _check_target(target, "write", "wb")
    try:
        body = pickle.dumps(thing, protocol=5)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise RidgeError(
            f"Cannot save this {type(thing).__name__}, since it holds something that cannot be "
            f"pickled: {error}. Remove that from the table or the options, and fit again."
        ) from error
    parts = [_HEADER.pack(_MARK, FORMAT, len(body), zlib.crc32(body), pickle.POP), body]
    try:
        if isinstance(target, str | os.PathLike):
            write_whole(Path(target).expanduser(), parts)
        else:
            target.write(b"".join(parts))
    except (OSError, ValueError) as error:
        raise RidgeError(
            f"Cannot write {_name(target)}: {_reason(error)}. Check that the folder exists, has "
            "room and can be written to."
        ) from error


def load(path: Target) -> Any:
    """Open what ``save`` or ``pickle.dump`` wrote, in this or any earlier version.

    **Open only files that you trust.** A pickle can run any code as it is opened.

    Parameters
    ----------
    path : str, path or binary file
        What to read.

    Returns
    -------
    object
        The model, fit, bootstrap, trace, comparison or `compat` result that was saved.

    Raises
    ------
    RidgeError
        If the file is damaged, is in a newer format, or holds nothing of this package's.
    """
    _check_target(path, "read", "rb")
    name = _name(path)
    try:
        if isinstance(path, str | os.PathLike):
            with Path(path).expanduser().open("rb") as file:
                return _unpickle(_checked(file, name), name)
        return _unpickle(_checked(path, name), name)
    except RidgeError:
        raise
    except (OSError, ValueError, EOFError) as error:
        raise RidgeError(f"Cannot read {name}: {_reason(error)}. Check the path.") from error


def _checked(file: IO[bytes], name: str) -> IO[bytes]:
    """Return a file at the start of the pickle, which is checked if `save` wrote it."""
    start = file.read(_HEADER.size)
    if not start:
        raise RidgeError(f"Cannot open {name}: it is empty. Save the fit again.")
    if not start.startswith(_MARK):
        if not file.seekable():
            return io.BytesIO(start + file.read())
        file.seek(file.tell() - len(start))
        return file
    if len(start) == _HEADER.size:
        _, number, length, checksum, _ = _HEADER.unpack(start)
        check_format(number)
        # In pieces, since a damaged length could ask for more memory than there is.
        body = io.BytesIO()
        while piece := file.read(min(length - body.tell(), 1 << 24)):
            body.write(piece)
        if body.tell() == length and zlib.crc32(body.getbuffer()) == checksum:
            body.seek(0)
            return body
    raise RidgeError(
        f"Cannot open {name}: it is damaged or cut short. Copy it again, or save the fit again."
    )


class _Unpickler(pickle.Unpickler):
    """Notes whether a pickle names this package, and says what it needs that is not here."""

    ours = False

    def find_class(self, module: str, name: str) -> Any:
        self.ours = self.ours or module.partition(".")[0] == "ridgemodels"
        try:
            return super().find_class(module, name)
        except (ImportError, AttributeError) as error:
            if not self.ours:
                raise  # Text that begins with c or i reads as a class's name.
            raise RidgeError(
                f"The file needs {module}.{name}, which cannot be found here. Define it if it is "
                "your own; if not, install or upgrade its package. Or else the file is damaged."
            ) from error


def _unpickle(file: IO[bytes], name: str) -> Any:
    unpickler = _Unpickler(file)
    try:
        thing = unpickler.load()
    except RidgeError:
        raise
    except Exception as error:  # Bad bytes can raise nearly anything.
        if unpickler.ours:
            raise RidgeError(
                f"Cannot open {name}: it is damaged, or was saved with other versions of pandas, "
                f"NumPy or Dask ({_reason(error)}). Copy it again, or install those versions."
            ) from error
        raise RidgeError(
            f"Cannot open {name}: it is damaged, or is not a file that ridgemodels saved. "
            "To read a table of data, use rm.read."
        ) from error
    if not unpickler.ours:
        raise RidgeError(
            f"Cannot open {name}: it is a pickled {type(thing).__name__}, not something that "
            "ridgemodels saved. Open it with pickle.load."
        )
    return thing


def _check_target(target: Any, method: str, mode: str) -> None:
    if isinstance(target, io.TextIOBase):
        raise RidgeError(f"The file is open as text. Open it in binary mode, {mode!r}.")
    if not isinstance(target, str | os.PathLike) and not hasattr(target, method):
        raise RidgeError(f"Give a path or an open binary file, not {type(target).__name__}.")


def _name(target: Any) -> str:
    return repr(os.fspath(target)) if isinstance(target, str | os.PathLike) else "the file"


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).rstrip(".") or type(error).__name__
