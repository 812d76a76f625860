"""Tables that are written row by row, so that the file is whole after each."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Protocol, TextIO

from ductfem.writers.records import FIGURES, Record, json_text

_PAIRS = {
    "fRe_bounds": ("fRe_lower", "fRe_upper"),
    "Q_bounds": ("Q_lower", "Q_upper"),
    "u_max_at": ("u_max_x", "u_max_y"),
}
KEYS = (*FIGURES, "passages", "holes", "unit", "warning", "message")


def _cell(value: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str) and (value[:1] in "\t\r\n" or value.lstrip()[:1] in "=+-@") and value:
        return f"'{value}"
    return value


def _line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    # A cell with a semicolon must not fall apart where that is the separator.
    csv.writer(line, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerow(map(_cell, cells))
    return line.getvalue()


def csv_text(rows: Sequence[Record]) -> str:
    """A whole table, with a column for each key that holds single values."""
    plain = (
        key for row in rows for key, v in row.items() if not isinstance(v, tuple | list | dict)
    )
    keys = list(dict.fromkeys(plain))
    return ",".join(keys) + "\n" + "".join(_line(map(row.get, keys)) for row in rows)


def discard_output(file: TextIO) -> None:
    """Python would try what is left in the buffer again as it exits, and print the failure."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), file.fileno())


class Sink(Protocol):
    def append(self, text: str, closing: str) -> None: ...

    def close(self, complete: bool) -> None: ...


class Stream:
    """A sink that may be a pipe, so its closing waits until the end."""

    def __init__(self, file: TextIO) -> None:
        self._file, self._closing = file, ""

    def append(self, text: str, closing: str) -> None:
        self._closing, length = "", None
        with suppress(OSError):
            length = os.fstat(self._file.fileno()).st_size
        try:
            # Without a buffer, a text file would not notice that it was written only in part.
            data = text.encode(self._file.encoding, "backslashreplace")
            while data:
                data = data[self._file.buffer.write(data) :]
            self._file.buffer.flush()
        except OSError:
            # If it is a file, half a row is cut off again.
            with suppress(OSError):
                if length is not None:
                    os.ftruncate(self._file.fileno(), length)
            discard_output(self._file)
            raise
        self._closing = closing

    def close(self, complete: bool) -> None:
        self._file.write(self._closing)


class CsvRows:
    def __init__(self, sink: Sink, keys: Sequence[str]) -> None:
        self._sink, self._keys = sink, list(dict.fromkeys(keys))
        sink.append(
            ",".join(name for key in self._keys for name in _PAIRS.get(key, (key,))) + "\n", ""
        )

    def add(self, row: Record) -> None:
        cells: list[object] = []
        for key in self._keys:
            value = row.get(key)
            cells += value if isinstance(value, tuple) else [value] * (1 + (key in _PAIRS))
        self._sink.append(_line(cells), "")


class JsonRows:
    """A list of objects."""

    def __init__(
        self, sink: Sink, keys: Sequence[str], *, opening: str = "[", closing: str = "]"
    ) -> None:
        self._sink, self._closing, self._comma = sink, f"\n{closing}\n", ""
        self._keys = keys
        sink.append(opening, self._closing)

    def add(self, row: Record) -> None:
        whole = row | {key: row.get(key) for key in self._keys}
        self._sink.append(f"{self._comma}\n{json_text(whole, indent=None)}", self._closing)
        self._comma = ","
