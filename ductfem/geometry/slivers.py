"""Find a solid so thin that it is probably a rounding error, although it blocks the flow."""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import cross, dot
from ductfem.geometry.boxes import BoxTree, spatial_order
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import DRAWING_TOLERANCE

_SHARES = (0.1, 0.5, 0.9)


class Sliver(NamedTuple):
    point: complex
    thickness: float
    length: float


def longest_sliver(curves: Curves, widest: float) -> Sliver | None:
    """Return the longest stretch on which two tame curves run back to back, if there is one.

    They must be nearer to each other than `widest`, and than `DRAWING_TOLERANCE` times the length
    of the stretch.
    """
    curves, longest = curves[spatial_order(curves.start)], None
    for i, j in BoxTree(curves, widest).overlapping_pairs():
        opposed = dot(curves.chord[i], curves.chord[j]) < 0
        if not opposed.any():
            continue
        first, second = curves[i[opposed]], curves[j[opposed]]
        low, high = first.parameter_above(second.end), first.parameter_above(second.start)
        length, thickness = (high - low) * abs(first.chord), np.zeros(len(low))
        is_sliver = length > 0
        for share in _SHARES:
            point = first.at(low + share * (high - low))
            across = point - second.at(second.parameter_above(point))
            # The fluid is to the left of a curve, so the solid is to its right.
            is_sliver &= cross(second.chord, across) < 0
            thickness = np.maximum(thickness, abs(across))
        is_sliver &= thickness < np.minimum(widest, DRAWING_TOLERANCE * length)
        k = int((length * is_sliver).argmax())
        if is_sliver[k] and (longest is None or length[k] > longest.length):
            middle = complex(first.at((low + high) / 2)[k])
            longest = Sliver(middle, float(thickness[k]), float(length[k]))
    return longest
