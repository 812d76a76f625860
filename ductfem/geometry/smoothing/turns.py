"""Tell a smooth bend from a corner, by how a chain of points turns from one point to the next.

Lines and arcs that are fitted to a smooth curve meet at an angle too, so the fit alone cannot
tell. At a true corner the turn is concentrated in one or two points.
"""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Points
from ductfem.geometry.smoothing.pieces import lengths_along

# Over a step of this many times noise/turn, the noise changes a turn by about a tenth.
_NOISE_STEPS = 25
# This is the median of half a fourth difference of Gaussian noise, in standard deviations.
_MEDIAN_RIPPLE = 2.8
# A single point that turns the chain by more than this is a corner, whatever its neighbours do.
_SHARP = np.radians(50)
# If a chord sags by more than this many distances, no smooth curve stays near its ends and middle.
_MOST_SAG = 1.2


def _sags(edges: Points) -> Floats:
    """Return how far the edges beside each point sag from a smooth curve through the points.

    The shorter edge counts, since the longer may be a straight wall that runs into a curve.
    """
    lengths = abs(edges)
    sags = np.pad(abs(np.angle(edges[1:] / edges[:-1])) * np.minimum(lengths[1:], lengths[:-1]), 1)
    # A short edge between two long ones cuts off the tip of the corner that those two make.
    sides = np.minimum(lengths[2:], lengths[:-2])
    tip_turns = abs(np.angle(edges[2:] / edges[:-2]))
    across_tip = np.where(sides > 3 * lengths[1:-1], tip_turns * sides, 0)
    sags[1:-2] = np.maximum(sags[1:-2], across_tip)
    sags[2:-1] = np.maximum(sags[2:-1], across_tip)
    return np.asarray(sags / 8)


class Turns:
    """The turns along a chain. A closed chain ends on its first point."""

    def __init__(self, z: Points, closed: bool, distance: float) -> None:
        # Three laps let a closed chain be followed either way from any point of the middle one.
        self._z = np.concatenate([z[:-1], z[:-1], z]) if closed else z
        self._lap = np.arange(len(z)) + (len(z) - 1 if closed else 0)
        self._along, self._distance = lengths_along(self._z), distance
        edges = np.diff(self._z)
        before, after = abs(edges[:-1]), abs(edges[1:])
        curvature = 2 * np.angle(edges[1:] / edges[:-1]) / (before + after)
        ripple = abs(np.diff(curvature, 2)) / 2 * (before * after)[1:-1]
        noise = float(np.median(ripple)) / _MEDIAN_RIPPLE if len(ripple) else 0.0
        self._noise = min(noise, distance / 2)
        self._sag = _sags(edges)

    def _windows(self, centres: Ints, step: float) -> Ints:
        """Return, round each centre, nine points of the chain that are at least `step` apart."""
        columns, along = [centres], self._along
        for _ in range(4):
            first, last = (along.take(columns[k], mode="clip") for k in (0, -1))
            back = np.minimum(along.searchsorted(first - step, side="right"), columns[0]) - 1
            ahead = np.maximum(along.searchsorted(last + step), columns[-1] + 1)
            columns = [back, *columns, ahead]
        return np.stack(columns, axis=1)

    def is_smooth_near(self, place: complex, turn: float) -> bool:
        """Return True if the points turn gradually where the fitted pieces turn all at once."""
        nearest = self._lap[abs(self._z[self._lap] - place).argmin()]
        if self._sag[nearest] > _MOST_SAG * self._distance:
            return False
        reach = 2 * self._distance / min(turn, 1)
        centres = np.flatnonzero(abs(self._along - self._along[nearest]) <= reach)
        windows = self._windows(centres, _NOISE_STEPS * self._noise / turn)
        if windows.min() < 0 or windows.max() >= len(self._z):
            return False
        return not _has_concentrated_turn(self._z[windows], turn)


def _has_concentrated_turn(windows: Points, turn: float) -> bool:
    """Return True if any row of nine points turns far more at its middle than beside it."""
    edges = np.diff(windows)
    turns = np.angle(edges[:, 1:] / edges[:, :-1])
    turns *= np.sign(turns[:, 3:4])
    if turns[:, 3].max() > _SHARP:
        return True
    before, after = abs(edges[:, :-1]), abs(edges[:, 1:])
    curvature = 2 * turns / (before + after)
    lengths = np.minimum((before + after) / 2, 2 * np.minimum(before, after))
    # The samples may have missed the tip of a corner, whose turn two of them then share.
    for first, last in ((3, 3), (2, 3), (3, 4)):
        flanks, beyond = curvature[:, [first - 1, last + 1]], curvature[:, [first - 2, last + 2]]
        # Towards the peak of a smooth bend, the curvature rises from both sides.
        rise = (flanks - beyond).min(axis=1).clip(0)
        expected = (flanks.max(axis=1) + rise).clip(0) * lengths[:, first : last + 1].sum(axis=1)
        peak = turns[:, first : last + 1].sum(axis=1)
        if (peak - expected > np.maximum(0.6 * peak, 0.5 * turn)).any():
            return True
    return False
