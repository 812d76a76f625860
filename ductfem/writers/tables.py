"""Tables that are written row by row, so that the file is whole after each."""

import csv
from collections.abc import Sequence
from typing import TextIO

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


class CsvRows:
    def __init__(self, file: TextIO, parameters: Sequence[str]) -> None:
        self._file, self._keys = file, list(dict.fromkeys([*parameters, *KEYS]))
        # A cell with a semicolon must not fall apart where that is the separator.
        self._writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        file.write(",".join(name for key in self._keys for name in _PAIRS.get(key, (key,))) + "\n")
        file.flush()

    def add(self, row: Record) -> None:
        cells: list[object] = []
        for key in self._keys:
            value = row.get(key)
            cells += value if isinstance(value, tuple) else [_cell(value)] * (1 + (key in _PAIRS))
        self._writer.writerow(cells)
        self._file.flush()

    def close(self) -> None:
        self._file.flush()


class JsonRows:
    """A list of objects. In a file, each row is written over the closing bracket."""

    def __init__(self, file: TextIO, *, opening: str = "[", closing: str = "]", seek: bool) -> None:
        self._file, self._closing, self._seek, self._comma = file, f"\n{closing}\n", seek, ""
        self._write(opening)

    def _write(self, text: str) -> None:
        self._file.write(text)
        if self._seek:
            end = self._file.tell()
            self._file.write(self._closing)
            self._file.seek(end)
        self._file.flush()

    def add(self, row: Record) -> None:
        whole = row | {key: row.get(key) for key in (*KEYS, "shares")}
        self._write(f"{self._comma}\n{json_text(whole, indent=None)}")
        self._comma = ","

    def close(self) -> None:
        if not self._seek:
            self._file.write(self._closing)
