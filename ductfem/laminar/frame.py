"""The shift and scale between a section and the copy of unit size that is solved."""

import math
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import EPSILON, Points
from ductfem.geometry.outline import Outline


class Frame(NamedTuple):
    """position = origin + (centre + scale · unit position)."""

    origin: complex
    centre: complex
    scale: float

    @property
    def rounding(self) -> float:
        """How exactly a caller can name a point, at unit size."""
        return 4 * EPSILON * (2 + (abs(self.origin) + abs(self.centre)) / self.scale)

    def to_world(self, points: Points) -> Points:
        return np.asarray(self.origin + (self.centre + self.scale * points))

    def to_unit(self, points: Points) -> Points:
        return np.asarray((points - self.origin - self.centre) / self.scale)


def at_unit_size(outline: Outline, origin: complex = 0j) -> tuple[Outline, Frame]:
    z = outline.curves.start
    low, high = complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
    extent = max((high - low).real, (high - low).imag)
    # Scaling by a power of two is exact.
    frame = Frame(origin, (low + high) / 2, 2.0 ** math.ceil(math.log2(extent)))
    return outline.shifted_and_scaled(-frame.centre, 1 / frame.scale), frame
