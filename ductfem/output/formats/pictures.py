"""The answer's figure."""

from pathlib import Path

from ductfem.output.answer import Answer
from ductfem.output.files.pictures import save_figure
from ductfem.output.formats.registry import Format


def _write(answer: Answer, target: Path) -> None:
    save_figure((answer.pictured or answer.main).figure(), target)


FORMAT = Format((".png", ".svg", ".pdf"), "a picture", "figure", _write)
