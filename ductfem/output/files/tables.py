"""Write JSON and CSV, either all at once or row by row."""

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TextIO

from ductfem.output.files.growing import GrowingFile

Record = dict[str, Any]


def _strict(value: object) -> object:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(value: object, indent: int | None = 2) -> str:
    """Write strict JSON. That has no infinity, so an infinite value becomes null."""
    return json.dumps(_strict(value), indent=indent, allow_nan=False)


def _cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    if isinstance(value, str) and (value[:1] in "\t\r\n" or value.lstrip()[:1] in "=+-@") and value:
        return f"'{value}"
    return value


def _line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    # A cell with a semicolon must not fall apart where that is the separator.
    csv.writer(line, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerow(map(_cell, cells))
    return line.getvalue()


def csv_text(rows: Sequence[Record]) -> str:
    """Write a whole table, with a column for each key that holds single values."""
    items = (item for row in rows for item in row.items())
    keys = dict.fromkeys(key for key, value in items if not isinstance(value, tuple | list | dict))
    return ",".join(keys) + "\n" + "".join(_line(map(row.get, keys)) for row in rows)


def discard_output(file: TextIO) -> None:
    """Drop what is left in a buffer, or Python would fail to write it again as it exits."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), file.fileno())


class Stream:
    """A sink that may be a pipe, so its closing bracket is written only at the end."""

    def __init__(self, file: TextIO) -> None:
        self._file, self._closing = file, ""

    def append(self, text: str, closing: str) -> None:
        if not hasattr(self._file, "buffer"):
            self._file.write(text)
            self._closing = closing
            return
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

    def close(self) -> None:
        self._file.write(self._closing)


class CsvRows:
    """`columns` gives the names of each key's columns. A pair of values has two."""

    def __init__(self, sink: Stream | GrowingFile, columns: Mapping[str, Sequence[str]]) -> None:
        self._sink, self._columns = sink, columns
        sink.append(",".join(name for names in columns.values() for name in names) + "\n", "")

    def add(self, row: Record) -> None:
        cells: list[object] = []
        for key, names in self._columns.items():
            value = row.get(key)
            cells += value if isinstance(value, tuple) else [value] * len(names)
        self._sink.append(_line(cells), "")


class JsonRows:
    """A JSON list, with one object for each row."""

    def __init__(
        self,
        sink: Stream | GrowingFile,
        keys: Sequence[str],
        *,
        opening: str = "[",
        closing: str = "]",
    ) -> None:
        self._sink, self._closing, self._comma = sink, f"\n{closing}\n", ""
        self._keys = keys
        sink.append(opening, self._closing)

    def add(self, row: Record) -> None:
        whole = row | {key: row.get(key) for key in self._keys}
        self._sink.append(f"{self._comma}\n{json_text(whole, indent=None)}", self._closing)
        self._comma = ","
