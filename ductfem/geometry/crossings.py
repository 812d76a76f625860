"""Guess why the walls of a drawn outline cross, and tell the user what to do about it."""

import numpy as np

from ductfem.geometry.closing import Strokes
from ductfem.geometry.curves import Curves

_FEWEST_MEASURED = 6
# Noise may make a measured trace step backwards by this fraction of its length in all.
_BACKTRACKING = 0.1
# A knot counts as noise if it is under this fraction of a loop with at least this many points.
_KNOT, _FEWEST_SAMPLED = 0.03, 30


def _is_trace(loop: Curves) -> bool:
    """Return True if the points all advance along x or along y, and one line closes them."""
    if len(loop) < _FEWEST_MEASURED or loop.curved.any():
        return False
    for steps in (loop.chord.real, loop.chord.imag):
        closing = steps[abs(steps).argmax()]
        if closing and (steps / closing).clip(0).sum() < 1 + _BACKTRACKING:
            return True
    return False


def _has_knot_at(loop: Curves, point: complex) -> bool:
    """Return True if the loop passes the point twice within a short distance."""
    lengths = abs(loop.chord)
    detour = abs(loop.start - point) + abs(loop.end - point) - lengths
    passes = np.flatnonzero(detour < 1e-6 * lengths)
    if len(loop) < _FEWEST_SAMPLED or len(passes) < 2:
        return False
    way = lengths[passes[0] : passes[-1]].sum() / lengths.sum()
    return bool(min(way, 1 - way) < _KNOT)


def crossing_advice(strokes: Strokes, point: complex) -> str:
    """Return the advice for walls that cross at `point`."""
    curves, stroke = strokes
    loop = curves[stroke == stroke[abs(curves.start - point).argmin()]]
    if _is_trace(loop):
        return (
            "The points are an open trace, and the straight line that joins its ends cuts through "
            "it, as it does through a noisy baseline. Keep only the points from one edge of the "
            "channel to the other. For the ground across an open channel, give region='channel' "
            "(--region channel)."
        )
    if _has_knot_at(loop, point):
        return (
            "The outline makes a small knot there, as noise in measured points does. Remove the "
            "points of the knot, or keep fewer points, so that their spacing exceeds the noise."
        )
    return (
        "Walls may touch but not cross: check the order of the points, and that each hole lies "
        "inside its passage."
    )
