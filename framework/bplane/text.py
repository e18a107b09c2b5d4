"""The one place where a file becomes text, and where users' text is made safe to show."""

import codecs
import os
import unicodedata
from pathlib import Path

from bplane.errors import InputError

MAX_TEXT_BYTES = 64 * 2**20

# UTF-32 goes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What word processors and copies from a PDF leave behind: minus signs, and odd or hidden spaces.
_TYPOGRAPHY = {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u200b": "", "\ufeff": ""}


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text, with plain line ends, whatever encoding it was saved in."""
    source = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read the file: {cause.lower()}", source) from None
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"the file is over the limit of {MAX_TEXT_BYTES >> 20} MiB", source)
    return decode(data, source)


def decode(data: bytes, source: str) -> str:
    """Bytes as text. What is not Unicode is read as Windows-1252, which can spoil only names."""
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"the file is damaged {encoding.upper()} text", source) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise InputError("this is a binary file, not text", source)
    for odd, plain in {"\r\r\n": "\n", "\r\n": "\n", "\r": "\n", **_TYPOGRAPHY}.items():
        text = text.replace(odd, plain)
    if not text.strip():
        raise InputError("the file is empty", source)
    return text


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    even, odd = data[0:64:2], data[1:64:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return "utf-8"


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        repr(character)[1:-1]
        if unicodedata.category(character) in ("Cc", "Cf", "Cs")
        else character
        for character in text
    )
