"""A path or standard input to bytes: opened, unpacked, and recognized by its content."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.io.options import spell

_HEAD_BYTES = 1 << 20

_PACKED: dict[bytes, tuple[str, Callable[[bytes], bytes]]] = {
    rb"\x1f\x8b": ("gzip", gzip.decompress),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bzip2", bz2.decompress),
    rb"\xfd7zXZ\x00": ("xz", lzma.decompress),
}
_SIGNATURES = {
    "excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "stata": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00",
    "parquet": rb"PAR1[\x00-\x08\x0e-\x1f]",
    "r": rb"RD[ABX][23]\r?\n|[XB]\n(\x00\x00\x00[\x02\x03]|[\x02\x03]\x00)|A\r?\n[23]\r?\n\d{6}\s",
    "spss": rb"(?s)\$FL[23]@|.{40,42}ASCII SPSS PORT FILE|.{456,470}SPSSPORT",
    "sas": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
}
_FOREIGN = {
    "an EViews workfile": rb"New MicroTSP Workfile|EViews File",
    "a gretl data file": rb"(?s)gretl-purebin|.{0,200}<(!DOCTYPE )?gretldata",
    "an SPSS file with a password": rb"(?s).{8}ENCRYPTEDSAV",
    "a SAS CPORT archive": rb"\*\*COMPRESSED\*\* ",
    "a SAS catalog of formats": rb"\x00{12}\xc2\xea\x81\x63",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an HDF5 file": rb"\x89HDF\r\n",
    "an SQLite database": rb"SQLite format 3\x00",
    "a PDF document": rb"%PDF-",
    "an Arrow (Feather) file": rb"ARROW1\x00",
    "a Zstandard archive": rb"\x28\xb5\x2f\xfd",
    "a tar archive": rb"(?s).{257}ustar[\x00 ][0 ]",
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|\?xml|html[\s>]|table[\s>])",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"',
}
# How the libraries word what they cannot do.
_ENCODING_FAULT = r"(?i)requested encoding|unsupported character set"
_LIMIT = (
    r"(?i)unsupported|not supported|zoneinfo|time ?zone|2[45]\d is not a valid RObjectType"
    r"|to float: '-?0x"  # R's text format, with hexadecimal numbers
)


@dataclass
class InputFile:
    """A file's content. A plain file stays on disk until all of it is needed."""

    head: bytes
    origin: Path | bytes

    def content(self) -> bytes:
        """Return every byte."""
        return self.origin.read_bytes() if isinstance(self.origin, Path) else self.origin

    def kind(self) -> str:
        """Name the format from the first bytes, as extensions often mislead."""
        for kind, signature in _SIGNATURES.items():
            if re.match(signature, self.head):
                return kind
        for what, signature in _FOREIGN.items():
            if re.match(signature, self.head):
                raise _foreign(what)
        return "text"


def _foreign(what: str) -> RidgeError:
    return RidgeError(
        f"It is {what}, which cannot be read. Save the table as CSV, xlsx, Stata, Parquet or R "
        f"data; if it is delimited text, pass {spell('file_format', 'text')}."
    )


def display_name(path: Any) -> str:
    """Name the input in messages, refusing what is not a path."""
    if not isinstance(path, str | os.PathLike):
        raise RidgeError(
            f"read takes the path of a file, or '-' for standard input; got {type(path).__name__}."
        )
    return "standard input" if path == "-" else repr(os.fsdecode(path))


def open_source(path: Any) -> InputFile:
    """Open a path, or standard input for ``"-"``, and undo its compression."""
    if path == "-":
        data = _standard_input()
    else:
        file = _existing(os.fsdecode(path))
        if file.suffix.lower() == ".wf2":  # Its content is compressed JSON, with no mark.
            raise _foreign("an EViews workfile")
        with file.open("rb") as stream:
            data = stream.read(_HEAD_BYTES)
            packed = data.startswith(b"PK") or any(re.match(mark, data) for mark in _PACKED)
            if len(data) == _HEAD_BYTES and file.is_file() and not packed:
                return InputFile(data, file)
            data += stream.read()
    data = _unpack(data)
    if not data:
        raise RidgeError("It is empty. Save or export the table again.")
    return InputFile(data[:_HEAD_BYTES], data)


@contextmanager
def decoding(what: str) -> Iterator[None]:
    """Turn whatever a library raises into one message, which tells its limits from damage."""
    try:
        yield
    except (RidgeError, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in a Rust reader is no Exception.
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        if isinstance(error, UnicodeError) or re.search(_ENCODING_FAULT, detail):
            message = (
                f"It is {what} whose text is not in the encoding that it declares ({detail}). "
                "Name the right one with encoding / --encoding, or save it again in UTF-8."
            )
        elif isinstance(error, NotImplementedError | RecursionError) or re.search(_LIMIT, detail):
            message = (
                f"It is {what} with a feature that cannot be read ({detail}). Save the table by "
                "itself, or in another format such as CSV."
            )
        else:
            message = (
                f"It is truncated or damaged, or is not {what} ({detail}). Download or save it "
                "again."
            )
        raise RidgeError(message) from error


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise RidgeError("Nothing is piped to it. Pipe a table in, or give a file's path.")
    data = getattr(sys.stdin, "buffer", sys.stdin).read()
    return data.encode() if isinstance(data, str) else data


def _existing(name: str) -> Path:
    if re.match(r"(https?|ftp|s3|gs)://", name):
        raise RidgeError("It is a web address. Download the file, and give its path.")
    if not name or "\0" in name:
        raise RidgeError("That is not a path. Give the path of a file.")
    file = Path(os.path.expanduser(name))
    if file.is_dir():
        raise RidgeError("It is a folder. Give the path of one file in it.")
    if not file.exists():
        folder = file.parent.absolute()
        if not folder.is_dir():
            raise RidgeError(f"The folder {str(folder)!r} does not exist. Check the path.")
        hint = suggestion(file.name, os.listdir(folder)) or " Check the path."
        raise RidgeError(f"No such file exists in {str(folder)!r}.{hint}")
    return file


def _unpack(data: bytes) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        data = _unzip(data)
    for mark, (name, decompress) in _PACKED.items():
        if re.match(mark, data):
            with decoding(f"a {name} file"):
                return decompress(data)
    return data


def _unzip(data: bytes) -> bytes:
    with decoding("a workbook or zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "word/document.xml" in names:
            raise _foreign("a Word document")
        if {*names} == {"data.xml", "data.bin"}:
            raise _foreign("a gretl data file")
        if {"[Content_Types].xml", "content.xml"} & {*names}:  # A workbook is a zip archive too.
            return data
        files = [name for name in names if not re.search(r"/$|^__MACOSX/|\.DS_Store$", name)]
        if len(files) != 1:
            raise RidgeError(
                f"It is a zip archive of {len(files)} files: {listing(files)}. "
                "Unpack it, and give the path of one."
            )
        return archive.read(files[0])
