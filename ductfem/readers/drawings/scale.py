"""Warn if a drawing's unit seems to be a default, or its outer loop the frame of a sheet."""

import numpy as np

from ductfem.geometry.outline import Outline
from ductfem.readers.request import Request, Unit

# These are in metres. Templates default to inches or metres, so a file that says millimetres is
# trusted up to a larger size.
_WIDEST, _WIDEST_IN_MM = 1.0, 5.0
# These are the long and short sides, in metres, of ISO A4 to A0 and of ANSI A to E.
_SHEETS = np.array(
    [(0.297, 0.21), (0.42, 0.297), (0.594, 0.42), (0.841, 0.594), (1.189, 0.841)]
    + [(0.0254 * a, 0.0254 * b) for a, b in ((11, 8.5), (17, 11), (22, 17), (34, 22), (44, 34))]
)
_WIDEST_MARGINS = 0.031


def _is_framed(outline: Outline, sides: tuple[float, float]) -> bool:
    areas = outline.loop_areas
    frame = outline.curves[outline.loop == areas.argmax()]
    if len(areas) == 1 or frame.curved.any() or (frame.chord.real * frame.chord.imag).any():
        return False
    margins = _SHEETS - sorted(sides, reverse=True)
    return bool(((margins > -1e-3) & (margins < _WIDEST_MARGINS)).all(axis=1).any())


def check_scale(request: Request, outline: Outline, file_unit: Unit | None) -> None:
    name, metres = request.unit or file_unit or ("mm", 1e-3)
    low, high = outline.curves.bounds()
    width, height = (high - low).real, (high - low).imag
    widest = _WIDEST if metres > 1e-3 else _WIDEST_IN_MM
    if file_unit and not request.unit and max(width, height) * metres > widest:
        request.warn(
            f"In the file's unit, {name}, the drawing is {max(width, height) * metres:.3g} m "
            "across. If that unit is only the CAD program's default, give the true one with unit "
            f"(--unit). If it is right, confirm it with unit={name!r}."
        )
    if not request.layers and _is_framed(outline, (width * metres, height * metres)):
        request.warn(
            "The outermost loop has the size of a drawing sheet, and was read as a wall. If it is "
            "a frame, choose the walls with layer (--layer)."
        )
