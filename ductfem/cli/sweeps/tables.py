"""Write the rows of a sweep as they come, so that an interruption loses none of them."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from ductfem.output.files.atomic import writing
from ductfem.output.files.growing import GrowingFile
from ductfem.output.files.tables import CsvRows, JsonRows, Record, Stream
from ductfem.output.formats.registry import Format

_IN_AN_OBJECT = {"opening": '{"rows": [', "closing": "]}"}


def split_targets(
    targets: Sequence[tuple[Format, Path]],
) -> tuple[list[Path], list[tuple[Format, Path]]]:
    """Return the tables, and the other files, which are saved once the sweep is complete."""
    paths = [path for _, path in targets if path.suffix.lower() in (".csv", ".json")]
    return paths, [target for target in targets if target[1] not in paths]


class Tables:
    """The tables of a sweep. `printed` is the suffix of the format that goes to stdout, if any.

    With `as_list`, a JSON file is a list of rows, and not an object that has them as "rows".
    """

    def __init__(self, paths: Sequence[Path], printed: str = "", as_list: bool = False) -> None:
        self.paths, self.printed, self._as_list = paths, printed, as_list
        self._files: list[GrowingFile] = []
        self._stdout = Stream(sys.stdout)
        self._tables: list[CsvRows | JsonRows] = []

    def __bool__(self) -> bool:
        return bool(self.paths or self.printed)

    def open(self, keys: Sequence[str], columns: Mapping[str, Sequence[str]]) -> None:
        for path in self.paths:
            self._files.append(file := GrowingFile(path))
            if path.suffix.lower() == ".csv":
                self._tables.append(CsvRows(file, columns))
            else:
                self._tables.append(JsonRows(file, keys, **{} if self._as_list else _IN_AN_OBJECT))
        if self.printed == ".json":
            self._tables.append(JsonRows(self._stdout, keys, **_IN_AN_OBJECT))
        elif self.printed:
            self._tables.append(CsvRows(self._stdout, columns))

    def add(self, row: Record) -> None:
        for table in self._tables:
            table.add(row)

    def close(self, complete: bool) -> None:
        for file in self._files:
            with writing(file.target):
                file.close(complete)
        self._stdout.close()

    def where(self) -> str:
        """Say what became of the rows of a sweep that did not finish."""
        written = " and ".join(str(file.path) for file in self._files if file.path.exists())
        kept = " and ".join(str(file.target) for file in self._files if file.path != file.target)
        return (written and f" Their rows are in {written}.") + (
            kept and f" The old {kept} is kept."
        )
