"""An inlet as a profile for Ansys Fluent."""

import os
import re
import zlib
from pathlib import Path

import numpy as np

from ductfem.output.answer import Answer
from ductfem.output.files.atomic import save_text
from ductfem.output.formats.registry import Format

_FIELDS = ("x", "y", "z", "x-velocity", "y-velocity", "z-velocity")


def _profile_name(path: Path) -> str:
    """Name a profile after its file, since Fluent replaces a profile of the same name."""
    stem = path.stem.lower()
    name = re.sub(r"[^a-z0-9_-]", "_", stem)
    if not stem.isascii():
        name += f"_{zlib.crc32(os.fsencode(stem)):08x}"
    return name if name[0].isalpha() else f"inlet_{name}"


def _write(answer: Answer, target: Path) -> str:
    inlet, name = answer.main.result, _profile_name(target)
    columns = zip(_FIELDS, np.hstack([inlet.points, inlet.velocity]).T.tolist(), strict=True)
    fields = ("\n".join([f"({field}", *map(repr, values), ")\n"]) for field, values in columns)
    save_text(f"(({name} point {len(inlet.points)})\n{''.join(fields)})\n", target)
    return f"In Fluent, the profile in {target} is named {name}."


FORMAT = Format((".prof",), "a profile for Fluent", "is_inlet", _write)
