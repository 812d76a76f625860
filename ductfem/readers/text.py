"""Decode the text in a file, and quote parts of it in messages."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager

from ductfem.base.errors import DuctError

# UTF-32 comes first, because one of its byte order marks starts as that of UTF-16 does.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def excerpt(text: str) -> str:
    """Return a short, printable excerpt for a message."""
    text = text.strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def first_few(items: list[str], most: int) -> str:
    """Join at most this many items with commas, and add an ellipsis if there are more."""
    return ", ".join(items[:most]) + (", …" if len(items) > most else "")


def cause_of(error: object) -> str:
    """Return a library's error message, without the names of its exception classes."""
    text = re.sub(r"\b[\w.]*(Error|Exception)\b:? *|\(#\d+\)", "", str(error)).strip().rstrip(".")
    return text[:150] or "its structure is not as expected"


@contextmanager
def reading_as(kind: str, remedy: str) -> Iterator[None]:
    """Turn any error from a library that parses the file into a `DuctError`."""
    try:
        yield
    except (DuctError, MemoryError):
        raise
    except Exception as error:  # the libraries raise errors of many classes
        cause = cause_of(error)
        raise DuctError(f"The file cannot be read as {kind} ({cause}). {remedy}.") from None


def decode_text(data: bytes, legacy: str = "cp1252") -> str:
    """Decode text and normalise its line ends. Use `legacy` if the text is not Unicode."""
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), "utf-8-sig")
    head = data[:400]
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise DuctError(f"The {encoding} text is cut off or damaged. Save it again.") from None
        # Legacy code pages differ only in names and titles, never in numbers.
        text = data.removeprefix(codecs.BOM_UTF8).decode(legacy, errors="replace")
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise DuctError("The file is binary, not text. Check that its suffix names its format.")
    return re.sub(r"\r+\n?", "\n", text) if "\r\n" in text else text.replace("\r", "\n")
