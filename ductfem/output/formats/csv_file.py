"""The answer's table, in SI."""

from pathlib import Path

from ductfem.output.answer import Answer
from ductfem.output.files.atomic import save_text
from ductfem.output.files.tables import csv_text
from ductfem.output.formats.registry import Format


def _write(answer: Answer, target: Path) -> None:
    save_text(csv_text(answer.rows()), target)


FORMAT = Format((".csv",), "{view.table_holds}", "rows", _write)
