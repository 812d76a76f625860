"""The text in a file, in whatever encoding."""

import codecs
import re

from ductfem.base.errors import DuctError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def quoted(text: str) -> str:
    """A short, printable excerpt for a message."""
    text = text.strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def cause_of(error: object) -> str:
    """A library's message, without the names of its classes of error."""
    text = re.sub(r"\b[\w.]*(Error|Exception)\b:? *|\(#\d+\)", "", str(error)).strip().rstrip(".")
    return text[:150] or "its structure is not as expected"


def decoded(data: bytes, legacy: str = "cp1252") -> str:
    """Text in any usual encoding, with plain newlines. `legacy` is for what is not Unicode."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    head = data[:400]
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise DuctError(
                f"It is cut off or damaged as {encoding} text. Save it again."
            ) from None
        # Legacy code pages differ only in names and titles, never in numbers.
        text = data.removeprefix(codecs.BOM_UTF8).decode(legacy, errors="replace")
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise DuctError("It is binary, not text. Check that its suffix names its format.")
    return re.sub(r"\r+\n?", "\n", text) if "\r\n" in text else text.replace("\r", "\n")
