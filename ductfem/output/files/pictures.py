"""Turn a figure into the bytes of a picture. This module does not import matplotlib."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ductfem.output.files.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOTEBOOK_DPI = 90


def render(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, but the figure is still good.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: Figure, target: Path) -> None:
    with replacing(target) as scratch:
        scratch.write_bytes(render(figure, scratch.suffix[1:]))
