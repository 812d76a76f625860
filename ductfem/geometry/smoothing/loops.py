"""Smooth every loop of an outline, and less where walls would otherwise cross."""

from collections.abc import Sequence

import numpy as np
import shapely

from ductfem.arrays import Mask, Points, as_pairs
from ductfem.errors import DuctError
from ductfem.geometry.builder import Built, build, gathered
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.outline import Outline
from ductfem.geometry.smoothing.chains import smooth_chain
from ductfem.geometry.smoothing.pieces import Slack

# Shares of the slack, for a loop that crosses itself or another. Then it stays as it was.
_ATTEMPTS = ((1, 1), (1, 0.3), (0.7, 0), (0.3, 0))
# Past this attempt, or with this many short lines left, a loop is still rough.
_LAST_SMOOTH, _MOST_STEPS = 2, 8
# In distances: a curved wall longer than this is no sample, and stays as it is.
_TRUE_CURVE = 20
_SAMPLES_PER_CURVE = 8
# Radians: a turn in this range is more than rounding, and more likely a facet than a true corner.
_SLIGHT_TURN = (1e-4, np.radians(30))


def _points(curves: Curves, each: int) -> Points:
    """With `each` on a curved wall, and the last one's end."""
    z = curves.at(np.arange(each)[None] / each)
    return np.append(z[curves.curved[:, None] | (np.arange(each) == 0)], curves.end[-1])


def _smooth_loop(loop: Curves, slack: Slack) -> Curves:
    kept = loop.free | (loop.curved & (abs(loop.chord) > _TRUE_CURVE * slack.distance))
    before = np.roll(np.arange(len(loop)), 1)
    starts = kept | kept[before] | (loop.names != loop.names[before])
    if not starts.any():
        return smooth_chain(_points(loop, _SAMPLES_PER_CURVE), True, slack).named(loop.names[0])
    order = np.roll(np.arange(len(loop)), -int(starts.argmax()))
    parts = []
    for run in np.split(order, starts[order].nonzero()[0][1:]):
        z, names = _points(loop[run], _SAMPLES_PER_CURVE), loop.names[run[0]]
        parts.append(loop[run] if kept[run[0]] else smooth_chain(z, False, slack).named(names))
    return concatenate(parts)


def _crossing(loops: Sequence[Curves], originals: Sequence[Curves]) -> Mask:
    """Those that cross or nearly touch any, or have turned over."""
    rings = np.array([shapely.linestrings(as_pairs(_points(loop, 32))) for loop in loops])
    clearance = 1e-3 * min(float(abs(loop.chord).mean()) for loop in originals)
    first, second = shapely.STRtree(rings).query(rings, "dwithin", clearance)
    crossing = ~shapely.is_simple(rings)
    crossing[first[first != second]] = True
    new, old = np.array([[c.swept_areas(c.start[0]).sum() for c in g] for g in (loops, originals)])
    return np.asarray(crossing | ~(abs(new / old - 1) < 0.5))


def _is_stepped(loop: Curves, distance: float) -> bool:
    return bool((~loop.curved & (abs(loop.chord) < 3 * distance)).sum() > _MOST_STEPS)


def _fails_alone(loop: Curves) -> bool:
    try:
        build(gathered([loop]))
    except DuctError:
        return True
    return False


def slight_kinks(outline: Outline) -> Points:
    """The re-entrant corners between walls that are slight enough to be left over from facets."""
    turn, curves = outline.joints.angle - np.pi, outline.curves
    between_walls = ~(curves.free | curves.free[outline.preceding])
    return curves.start[between_walls & (turn > _SLIGHT_TURN[0]) & (turn < _SLIGHT_TURN[1])]


def smoothed_loops(originals: Sequence[Curves], slack: Slack) -> tuple[Built, int]:
    """Also how many are still rough."""
    loops, attempt = list(originals), np.zeros(len(originals), dtype=int)
    pending = np.ones(len(originals), dtype=bool)
    while True:
        for k in pending.nonzero()[0].tolist():
            loops[k] = originals[k]
            if attempt[k] < len(_ATTEMPTS):
                with np.errstate(all="ignore"):
                    own = Slack(*np.multiply(slack, _ATTEMPTS[attempt[k]]))
                    loops[k] = _smooth_loop(originals[k], own)
        open_to_change = attempt < len(_ATTEMPTS)
        pending = _crossing(loops, originals) & open_to_change
        if not pending.any():
            try:
                built = build(gathered(loops))
                break
            except DuctError:
                # Walls may cross between the points that were compared, as in a cusp.
                pending = np.array(list(map(_fails_alone, loops))) & open_to_change
                pending = pending if pending.any() else open_to_change
                if not pending.any():
                    raise
        attempt += pending
    stepped = [_is_stepped(loop, slack.distance) for loop in loops]
    return built, int(((attempt > _LAST_SMOOTH) | stepped).sum())
