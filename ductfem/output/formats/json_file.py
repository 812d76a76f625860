"""Every quantity, in SI, as one JSON object."""

from pathlib import Path

from ductfem.output.answer import Answer
from ductfem.output.files.atomic import save_text
from ductfem.output.files.tables import json_text
from ductfem.output.formats.registry import Format


def _write(answer: Answer, target: Path) -> None:
    save_text(json_text(answer.record()) + "\n", target)


FORMAT = Format((".json",), "all the numbers, in SI", "record", _write)
