"""Find which points lie inside closed curves."""

import numpy as np

from ductfem.base.arrays import Ints, Mask, Points, sums_by
from ductfem.core import functions as core
from ductfem.geometry.curves import Curves


def _turns(curves: Curves, points: Points) -> Ints:
    """Return rows of points, of curves, and of what each pair adds to the winding number."""
    return core.items_of(core.curves_turns(*curves.arrays, points)).reshape(-1, 3).T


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
