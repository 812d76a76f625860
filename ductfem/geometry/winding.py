"""Which points lie inside closed curves, by the even-odd rule."""

import numpy as np

from ductfem.arrays import Mask, Points, cross, expand
from ductfem.geometry.curves import Curves


def encloses(curves: Curves, points: Points) -> Mask:
    """Count the chords that a ray to the right crosses, and the slivers that hold the point."""
    order = points.imag.argsort()
    heights = points.imag[order]
    reach = curves.hull().imag
    first = heights.searchsorted(reach.min(axis=1), side="left")
    curve, rank = expand(heights.searchsorted(reach.max(axis=1), side="right") - first)
    point = order[first[curve] + rank]

    z, start, end = points[point], curves.start[curve], curves.end[curve]
    chord = end - start
    side = cross(chord, z - start)
    # A point on a chord counts as a hair to the right of, and less of a hair above, where it is.
    tie = (chord.imag < 0) | ((chord.imag == 0) & (chord.real > 0))
    left = (side > 0) | ((side == 0) & tie)
    flips = ((start.imag <= z.imag) != (end.imag <= z.imag)) & (left == (chord.imag > 0))

    along = ((z - start) / chord).real
    beside = (curves.curved[curve] & (along > 0) & (along < 1)).nonzero()[0]
    bent = curves[curve[beside]]
    height = cross(bent.chord, bent.offset(bent.parameter_above(z[beside])))
    flips[beside] ^= left[beside] != (side[beside] > height)
    return np.asarray(np.bincount(point[flips], minlength=len(points)) % 2 == 1)
