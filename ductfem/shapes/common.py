"""The checks of parameters, and the last step of construction, that the named shapes share."""

import numpy as np

from ductfem.base.arrays import EPSILON
from ductfem.base.errors import DuctError
from ductfem.base.units import ANGLE, LENGTH
from ductfem.base.values import finite, positive
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import check_size
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry
from ductfem.geometry.section import Section

# Sizes that should be equal may differ by this fraction after a unit conversion and a subtraction.
ROUNDING = 16 * EPSILON


def checked_length(name: str, value: float) -> float:
    length = positive(name, value, LENGTH)
    check_size(length, name)
    return length


def checked_angle(value: float, limit: int, remedy: str = "") -> float:
    """Return the angle in degrees, if it lies strictly between 0 and `limit`."""
    angle = finite("angle", value, ANGLE)
    if not 1e-8 < angle < limit - 1e-8:
        raise DuctError(f"angle is {angle:g}°. Give degrees between 0 and {limit}{remedy}.")
    return angle


def checked_count(name: str, value: int, least: int, most: int) -> int:
    count = finite(name, value)
    if count != int(count) or not least <= count <= most:
        raise DuctError(f"{name} is {count:g}. Give a whole number from {least} to {most:,}.")
    return int(count)


def from_loops(*loops: Curves) -> Section:
    """Build a section from closed loops that each have the fluid on their left."""
    loop = np.arange(len(loops)).repeat([len(curves) for curves in loops])
    return Section(Geometry(Outline(concatenate(loops), loop)))
