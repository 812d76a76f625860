"""The outline of the section, as a drawing that `read` takes back."""

from pathlib import Path

from ductfem.output.answer import Answer
from ductfem.output.files.atomic import replacing, save_text
from ductfem.output.formats.registry import Format


def _write(answer: Answer, target: Path) -> None:
    from ductfem.output.outlines.layers import drawing_of

    drawing = drawing_of(answer.main)
    if target.suffix.lower() == ".svg":
        from ductfem.output.outlines.svg import svg_text

        save_text(svg_text(drawing), target)
    else:
        from ductfem.output.outlines.dxf import write_dxf

        with replacing(target) as scratch:
            write_dxf(drawing, scratch)


FORMAT = Format((".dxf", ".outline.svg"), "the section's outline", "section", _write)
