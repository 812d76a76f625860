"""Find which points lie inside closed curves."""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, cross, expand, sums_by
from ductfem.geometry.curves import Curves


def _turns(curves: Curves, points: Points) -> tuple[Ints, Ints, Floats]:
    """Return pairs (point, curve), and what each pair adds to the point's winding number.

    Count the chords that a ray to the right crosses. Then correct for a point that lies between a
    curve and its chord.
    """
    order = points.imag.argsort()
    heights = points.imag[order]
    reach = curves.hull().imag
    first = heights.searchsorted(reach.min(axis=1), side="left")
    curve, rank = expand(heights.searchsorted(reach.max(axis=1), side="right") - first)
    point = order[first[curve] + rank]

    z, start, end = points[point], curves.start[curve], curves.end[curve]
    chord = end - start
    side = cross(chord, z - start)
    # A point exactly on a chord is treated as if moved slightly right, and even less upwards.
    tie = (chord.imag < 0) | ((chord.imag == 0) & (chord.real > 0))
    left = (side > 0) | ((side == 0) & tie)
    crosses = ((start.imag <= z.imag) != (end.imag <= z.imag)) & (left == (chord.imag > 0))
    turns = crosses * np.sign(chord.imag)

    along = ((z - start) / chord).real
    close = abs(side) <= (2 * curves.sag() * abs(curves.chord))[curve]
    beside = (curves.curved[curve] & close & (along > 0) & (along < 1)).nonzero()[0]
    if len(beside):
        bent = curves[curve[beside]]
        height = cross(bent.chord, bent.offset(bent.parameter_above(z[beside])))
        turns[beside] += (side[beside] > height).astype(int) - left[beside]
    return point, curve, turns


def windings(curves: Curves, points: Points) -> Ints:
    """Return how many times the curves wind anticlockwise round each point."""
    point, _, turns = _turns(curves, points)
    return sums_by(point, turns, len(points)).astype(int)


def enclosing_loops(curves: Curves, loop: Ints, points: Points) -> tuple[Ints, Ints]:
    """Return the pairs (point, loop) in which the loop winds round the point."""
    point, curve, turns = _turns(curves, points)
    pairs, pair = np.unique(loop[curve] * len(points) + point, return_inverse=True)
    around, inside = np.divmod(pairs[sums_by(pair, turns, len(pairs)) != 0], len(points))
    return inside, around


def encloses(curves: Curves, points: Points) -> Mask:
    """Return which points lie inside the curves, by the even-odd rule."""
    return np.asarray(windings(curves, points) % 2 == 1)


def beside(curves: Curves, distance: float) -> tuple[Points, Points]:
    """Return the points at `distance` to the left and to the right of each curve's middle."""
    middle = curves.at(np.full(len(curves), 0.5))
    step = 1j * curves.chord / abs(curves.chord) * distance
    return middle + step, middle - step
