"""The `Picture` that every decoder returns, and the checks that the decoders share."""

import math
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ductfem.base.errors import DuctError
from ductfem.geometry.smoothing.pixels import MOST_PIXELS
from ductfem.readers.request import Request, Unit

Pixels = NDArray[Any]

# Formats store a resolution as whole numbers, so the sides of a square pixel may differ this much.
SAME_SIZE = 2e-3
TOO_MANY_PIXELS = f"The picture has more than {MOST_PIXELS:,} pixels. Crop it or scale it down."


class Picture(NamedTuple):
    pixels: Pixels  # (row, column, channel) as they are shown, with row 0 at the top
    stored: Pixels | None = None  # (row, column): the file's values, if a palette maps them
    spacing: tuple[float, float] = (1.0, 1.0)  # a pixel's width and height, in the file's numbers
    unit: Unit | None = None  # the unit of those numbers
    corner: complex = 0j  # where the lower left corner lies


def check_pixels(count: int) -> None:
    if count > MOST_PIXELS:
        raise DuctError(TOO_MANY_PIXELS)


def spacing_of(across: float, down: float) -> tuple[float, float]:
    """Return the size of a pixel that is 1 wide, from the resolution in each direction."""
    if not (0 < across < math.inf and 0 < down < math.inf) or abs(across / down - 1) < SAME_SIZE:
        return 1.0, 1.0
    return 1.0, across / down


def slice_index(request: Request, count: int, step: float = 1, unit: Unit | None = None) -> int:
    """Choose the picture of a stack that `slice` asks for. The first one lies at z = 0."""
    if count == 1:
        if request.slice:
            raise DuctError("The file is a single picture, with nothing to slice. Leave slice out.")
        return 0
    span = f"from 0 to {(count - 1) * step:g} {unit.name if unit else ''}".strip()
    if not request.slice or request.slice.plane.normal[2] != 1:
        raise DuctError(
            f"The file is a stack of {count} pictures. Choose one with slice (--slice z=0), where "
            f"z runs {span}."
        )
    request.plane = request.slicing_plane(unit)
    height = request.plane.height
    if not -0.5 < height / step < count - 0.5:
        raise DuctError(f"The slice misses the stack, whose z runs {span}. Move the slice.")
    index = round(height / step)
    request.note(f"Read picture {index + 1} of {count}, at z = {index * step:g}.")
    return index
