"""Smooth every loop of an outline, but less wherever walls would otherwise cross."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ductfem.base.arrays import Mask, Points, as_pairs
from ductfem.base.errors import DuctError
from ductfem.geometry.builder import Built, build, gather_strokes
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.outline import Outline
from ductfem.geometry.smoothing.chains import smooth_chain
from ductfem.geometry.smoothing.pieces import Slack

# A loop that crosses itself or another is tried again with these fractions of the slack. If all
# attempts fail, it stays as it was.
_ATTEMPTS = ((1, 1), (1, 0.3), (0.7, 0), (0.3, 0))
# A loop counts as rough if it needed a later attempt, or has more short lines, than this.
_LAST_SMOOTH, _MOST_STEPS = 2, 8
# A curved wall longer than this many distances is not a sample, and stays as it is.
_TRUE_CURVE = 20
_SAMPLES_PER_CURVE = 8
# Points at a true corner may miss its sides by this fraction of the blunting more than the rest.
_TIP_MISS = 0.15
# A turn in this range of radians is more than rounding, and more likely a facet than a corner.
_SLIGHT_TURN = (1e-4, np.radians(30))


class Frame(NamedTuple):
    """The edge of a picture, whose lower left corner is the origin. No wall may leave it."""

    width: float
    height: float

    def clipped(self, z: Points) -> Points:
        return np.asarray(z.real.clip(0, self.width) + 1j * z.imag.clip(0, self.height))

    def holds(self, curves: Curves) -> bool:
        corners = np.array(curves.bounds())
        return bool(abs(self.clipped(corners) - corners).max() < 1e-9)

    def follows(self, curves: Curves) -> Mask:
        """Return which lines run along the edge of the picture."""
        upright = (curves.chord.real == 0) & np.isin(curves.start.real, (0, self.width))
        level = (curves.chord.imag == 0) & np.isin(curves.start.imag, (0, self.height))
        return np.asarray(upright | level)


def _points(curves: Curves, samples: int) -> Points:
    """Return the start of each line, `samples` points on each curved wall, and the final end."""
    z = curves.at(np.arange(samples)[None] / samples)
    return np.append(z[curves.curved[:, None] | (np.arange(samples) == 0)], curves.end[-1])


def _stays_near(curves: Curves, z: Points, slack: Slack) -> bool:
    line = shapely.linestrings(as_pairs(_points(curves, 32)))
    shapely.prepare(line)
    reach = slack.distance + _TIP_MISS * slack.blunting
    return bool(shapely.dwithin(line, shapely.points(as_pairs(z)), reach).all())


def _smooth_run(run: Curves, closed: bool, slack: Slack, frame: Frame | None) -> Curves:
    """Smooth consecutive curves that have the same names. Return them unchanged if that fails."""
    z = _points(run, _SAMPLES_PER_CURVE)
    for shares in _ATTEMPTS:
        curves = smooth_chain(z, closed, Slack(*np.multiply(slack, shares)))
        # Where a wall meets a picture's edge, no corner was blunted that could excuse a miss.
        if frame is None or (frame.holds(curves) and (closed or _stays_near(curves, z, slack))):
            return curves.named(run.names[0])
    return run


def _smooth_loop(loop: Curves, slack: Slack, frame: Frame | None) -> Curves:
    """Smooth a loop, except for shear-free edges, long curves and the edge of the picture."""
    kept = loop.free | (loop.curved & (abs(loop.chord) > _TRUE_CURVE * slack.distance))
    if frame:
        kept |= frame.follows(loop)
    before = np.roll(np.arange(len(loop)), 1)
    starts = (kept != kept[before]) | (loop.names != loop.names[before])
    if kept.all():
        return loop
    if not starts.any():
        return _smooth_run(loop, True, slack, frame)
    order = np.roll(np.arange(len(loop)), -int(starts.argmax()))
    parts = []
    for run in np.split(order, starts[order].nonzero()[0][1:]):
        parts.append(loop[run] if kept[run[0]] else _smooth_run(loop[run], False, slack, frame))
    return concatenate(parts)


def _crossing_loops(loops: Sequence[Curves], originals: Sequence[Curves]) -> Mask:
    """Return which loops cross or nearly touch any loop, or have changed their area by half."""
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
        build(gather_strokes([loop]))
    except DuctError:
        return True
    return False


def slight_kinks(outline: Outline) -> Points:
    """Return the re-entrant corners that are slight enough to be left over from facets."""
    turn, curves = outline.joints.angle - np.pi, outline.curves
    between_walls = ~(curves.free | curves.free[outline.preceding])
    is_slight = (turn > _SLIGHT_TURN[0]) & (turn < _SLIGHT_TURN[1])
    return np.asarray(curves.start[between_walls & is_slight])


def smooth_loops(
    originals: Sequence[Curves], slack: Slack, frame: Frame | None = None
) -> tuple[Built, int]:
    """Return the smoothed outline, and the number of loops that are still rough."""
    loops, attempt = list(originals), np.zeros(len(originals), dtype=int)
    pending = np.ones(len(originals), dtype=bool)
    while True:
        for k in pending.nonzero()[0].tolist():
            loops[k] = originals[k]
            if attempt[k] < len(_ATTEMPTS):
                reduced = Slack(*np.multiply(slack, _ATTEMPTS[attempt[k]]))
                with np.errstate(all="ignore"):
                    loops[k] = _smooth_loop(originals[k], reduced, frame)
        open_to_change = attempt < len(_ATTEMPTS)
        pending = _crossing_loops(loops, originals) & open_to_change
        if not pending.any():
            try:
                built = build(gather_strokes(loops))
                break
            except DuctError:
                # Walls may cross between the points that were compared, as in a cusp.
                pending = np.array(list(map(_fails_alone, loops))) & open_to_change
                pending = pending if pending.any() else open_to_change
                if not pending.any():
                    raise
        attempt += pending
    walls = [loop[~frame.follows(loop)] for loop in loops] if frame else loops
    stepped = [_is_stepped(wall, slack.distance) for wall in walls]
    return built, int(((attempt > _LAST_SMOOTH) | stepped).sum())
