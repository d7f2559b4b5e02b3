"""Bytes to text."""

import codecs
import re

from ridgemodels._errors import RidgeError
from ridgemodels.io._reading import Reading, excerpt
from ridgemodels.io.options import spell

# UTF-32 comes first because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_SCRIPTS = [
    *("cp1251", "cp1253", "cp1255", "cp1256", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950"),
]


def decode(data: bytes, reading: Reading) -> str:
    """Decode a text file by the user's encoding, its own mark, or a noted guess."""
    declared = reading.encoding or _unicode_form(data)
    try:
        text = data.decode(declared or "utf-8")
    except (LookupError, TypeError):
        raise RidgeError(
            f"Unknown encoding {declared!r}. Give a name such as {spell('encoding', 'cp1252')}."
        ) from None
    except UnicodeDecodeError as error:
        _refuse_binary(data[:4096].decode(declared or "latin-1", "ignore"))
        line = data[: error.start].decode(declared or "utf-8", "ignore").count("\n") + 1
        # Valid multi-byte characters before the bad byte rule out a code page.
        if declared or re.search(rb"(?s)([\xc2-\xef][\x80-\xbf].*?){4}", data[: error.start]):
            raise RidgeError(
                f"Line {line:,} is not valid {declared or 'utf-8'}: the file is truncated, or in "
                f"another encoding. Name that, as in {spell('encoding', 'cp1252')}."
            ) from None
        text = _decode_code_page(data, reading)
    if declared not in (None, "utf-8", reading.encoding):
        reading.note(f"encoding {declared}")
    _refuse_binary(text)
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.


def _unicode_form(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    even, odd = data[0:2000:2], data[1:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return name
    return None


def _decode_code_page(data: bytes, reading: Reading) -> str:
    words = [word for word in re.findall(rb"[\x40-\xff]+", data[:1_000_000]) if not word.isascii()]
    sample = b" ".join(words[:2000])
    high = [(sum(byte > 127 for byte in word), len(word)) for word in words[:2000]]
    candidates = ["cp1252", "cp1250", "mac_roman"]
    # Detectors confuse the Latin code pages on a few words, so they judge other scripts only.
    if 3 * sum(found >= max(4, length / 2) for found, length in high) > len(high):
        from charset_normalizer import from_bytes

        candidates[:0] = [
            match.encoding for match in from_bytes(sample, cp_isolation=_OTHER_SCRIPTS)
        ]
    elif re.search(rb"[a-z][\xb3\xb9\x9c\x9f][a-z]", sample):  # ł, ą, ś and ź inside a word
        candidates.insert(0, "cp1250")
    for name in candidates:
        try:
            text = data.decode(name)
        except UnicodeDecodeError:
            continue
        break  # Mac Roman, the last, decodes any byte.
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    reading.note(f"encoding {name}" + (f", which gives {excerpt(example[0])}" if example else ""))
    return text


def _refuse_binary(text: str) -> None:
    if "\0" in text or len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:4096])) > 20:
        raise RidgeError(
            "It holds binary data, and is not a text table, a workbook, or a Stata, SPSS, SAS, "
            "Parquet or R file. Save the table again in one of those formats."
        )
