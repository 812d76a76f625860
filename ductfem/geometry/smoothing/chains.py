"""Smooth one chain of points, which is either closed, or open with its ends kept."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Points, cross
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.primitives import circular_arc, ellipse, polyline
from ductfem.geometry.smoothing.pieces import Slack, coarse_vertices, fewest_pieces
from ductfem.geometry.smoothing.rounds import Circline, fit_line_and_circle
from ductfem.geometry.smoothing.splines import fit_spline
from ductfem.geometry.smoothing.turns import Turns

# When fitted to a smooth curve, a line (False) or an arc (True) of length L may end at an angle of
# this many distance/L to the curve.
_SWAY = {False: 6.0, True: 12.0}
_SURE_CORNER = np.radians(65)
# Two pieces are the very curves that were sampled if they meet within this fraction of the
# distance, and within this angle.
_EXACT, _EXACT_ANGLE = 1e-3, 1e-4
# A piece shorter than this many distances is the blunted tip of a corner, if a corner fits there.
_BLUNT = 7.0
_SPAN_TURN = np.radians(40)
# The given points lie on the true curve, and points on the edges between them only beside it. So
# the latter get little weight, unless the edges sag so far that the curve must pass between both.
_EDGE_WEIGHTS = (0.02, 1.0)


class _Stretch(NamedTuple):
    """Consecutive points of a chain, and the line or circle that is fitted to them."""

    z: Points
    curve: Circline

    @property
    def length(self) -> float:
        return float(abs(np.diff(self.z[np.linspace(0, len(self.z) - 1, 5).astype(int)])).sum())

    def heading(self, at: Points) -> Points:
        """Return the tangent at these places, in the direction in which the points run."""
        tangents = 1j * self.curve.gradient(self.z[:-1])
        sense = np.sign((np.diff(self.z) / tangents).real.sum())
        return np.asarray(1j * sense * self.curve.gradient(at))


def _middles(z: Points) -> Points:
    return (z[1:] + z[:-1]) / 2


def _fit(z: Points, is_arc: bool, slack: Slack) -> _Stretch:
    """Fit a line or an arc. Points near the ends get little weight, as a corner may be blunted."""
    edges = abs(np.diff(z))
    weight = np.append(edges, 0) + np.append(0, edges)
    near_end = np.minimum(abs(z - z[0]), abs(z - z[-1])) < slack.blunting
    line, circle = fit_line_and_circle(z, np.where(near_end, 1e-3, 1) * weight)
    return _Stretch(z, circle if is_arc and len(z) > 2 else line)


def _fit_as_one(z: Points, slack: Slack) -> _Stretch | None:
    """Return one line or arc that fits all the points, if there is one.

    This checks every point, whereas `fewest_pieces` checks only a few.
    """
    probes = np.concatenate([z, _middles(z)])
    by_end = abs(probes[:, None] - z[[0, -1]]).min(axis=1) < slack.blunting
    for is_arc in (False, True):
        stretch = _fit(z, is_arc, slack)
        near = abs(stretch.curve.offset(probes)) <= slack.distance + by_end * slack.blunting / 2
        onward = (np.diff(z) / stretch.heading(z[:-1])).real
        if near.all() and z[0] != z[-1] and -onward[onward < 0].sum() < slack.distance:
            return stretch
    return None


def _merge_stretches(stretches: list[_Stretch], closed: bool, slack: Slack) -> list[_Stretch]:
    """Merge neighbouring stretches wherever one line or arc fits both."""
    merged: list[_Stretch] = []
    for stretch in stretches:
        if merged and (both := _fit_as_one(np.append(merged[-1].z, stretch.z[1:]), slack)):
            merged[-1] = both
        else:
            merged.append((stretch.curve.a[0] and _fit_as_one(stretch.z, slack)) or stretch)
    can_wrap = closed and len(merged) > 2
    if can_wrap and (both := _fit_as_one(np.append(merged[-1].z, merged[0].z[1:]), slack)):
        return [both, *merged[1:-1]]
    return merged


def _meet_tangentially(before: _Stretch, after: _Stretch, joint: Points, slack: Slack) -> bool:
    """Return True if the points were sampled from two tangent pieces, like a line and a fillet."""
    turn = abs(np.angle(after.heading(joint) / before.heading(joint)))[0]
    misses = abs(before.curve.offset(joint)) + abs(after.curve.offset(joint))
    return bool(misses[0] < _EXACT * slack.distance and turn < _EXACT_ANGLE)


def _corner(
    before: _Stretch, after: _Stretch, between: Points, slack: Slack, turns: Turns
) -> Points | None:
    """Return the corner at which two pieces meet, or None if they meet smoothly.

    `between` holds the points that lead from one piece to the other.
    """
    middle = between[[len(between) // 2]]
    turn = abs(np.angle(after.heading(between[-1:]) / before.heading(between[:1])))[0]
    sway = sum(_SWAY[bool(side.curve.a[0])] / side.length for side in (before, after))
    if turn < min(sway * slack.distance, _SURE_CORNER):
        return None
    # Lines that stand for a curve meet at an angle, but arcs through the same points do not.
    arcs = [_fit(side.z, True, slack).heading(middle) for side in (before, after)]
    if turn < _SURE_CORNER and abs(np.angle(arcs[1] / arcs[0])) < 0.6 * turn:
        return None
    # Where blur has blunted the corners, as in a picture, even a true one turns gradually.
    if not slack.blunting and turns.is_smooth_near(middle[0], turn):
        return None
    meeting = before.curve.meeting(after.curve, middle)
    at_meeting = abs(np.angle(after.heading(meeting) / before.heading(meeting)))[0]
    # The sharper a corner, the more of it a given blur takes off.
    reach = slack.distance + min(0.6 / np.cos(turn / 2) - 0.45, 1.65) * slack.blunting
    nearby = np.concatenate([before.z[-4:], between, after.z[:4]])
    off = np.minimum(abs(before.curve.offset(between)), abs(after.curve.offset(between))).max()
    fits = len(between) == 1 or off <= slack.distance + slack.blunting / 2
    if fits and abs(nearby - meeting).min() <= reach and at_meeting > 0.6 * turn:
        return meeting
    return middle if len(between) == 1 and (turn > _SURE_CORNER or not slack.blunting) else None


def _line_or_arc(z: Points, ends: Points, slack: Slack) -> Curves | None:
    """Return a single line or arc between the ends, if one stays near enough to the points."""
    start, end = ends
    probes = np.concatenate([z, _middles(z)])
    by_tip = abs(probes[:, None] - ends).min(axis=1) < 2 * slack.blunting
    allowed = slack.distance + by_tip * slack.blunting
    if start == end:
        return None
    local = (probes - start) / (end - start)
    if (abs(local - local.real.clip(0, 1)) * abs(end - start) <= allowed).all():
        return polyline(ends)
    crown = _fit(z, True, slack).curve.foot(z[[len(z) // 2]])[0]
    sweep = 2 * float(np.angle((end - crown) / (crown - start)))
    if not 1e-6 < abs(sweep) < 2 * np.pi - 1e-3:
        return None
    centre = (start + end) / 2 + 0.5j * (end - start) / np.tan(sweep / 2)
    turned = np.angle((probes - centre) / (start - centre) * np.exp(-0.5j * sweep))
    on_arc = turned.clip(-abs(sweep) / 2, abs(sweep) / 2) + sweep / 2
    nearest = centre + (start - centre) * np.exp(1j * on_arc)
    return circular_arc(start, end, sweep) if (abs(probes - nearest) <= allowed).all() else None


def _stations(run: list[_Stretch]) -> tuple[Floats, Floats]:
    """Return the spline parameters, from 0 to 1, of the points and of the first knots.

    They are measured along the fitted pieces, because the steps between the points are uneven.
    """
    stations, knots = [np.zeros(1)], [np.zeros(1)]
    for stretch in run:
        steps = (np.diff(stretch.z) / stretch.heading(_middles(stretch.z))).real
        along, start = np.maximum(steps, 0.2 * abs(np.diff(stretch.z))).cumsum(), stations[-1][-1]
        spans = max(2, int(np.ceil(2 * abs(stretch.curve.a[0]) * along[-1] / _SPAN_TURN)))
        spans = min(spans, max(1, len(steps) // 3))
        stations.append(start + along)
        knots.append(np.linspace(start, stations[-1][-1], spans + 1)[1:])
    return np.concatenate(stations) / knots[-1][-1], np.concatenate(knots) / knots[-1][-1]


def _fit_run(run: list[_Stretch], ends: Points, slack: Slack) -> Curves:
    """Fit the curves from one corner to the next, or round the whole loop if `ends` is empty."""
    z = np.concatenate([run[0].z[:1], *(stretch.z[1:] for stretch in run)])
    if len(ends) and (single := _line_or_arc(z, ends, slack)):
        return single
    stations, knots = _stations(run)
    if len(ends):
        # The ends of the chain may lie just round the corners.
        kept = abs(z[:, None] - ends).min(axis=1) > slack.blunting
        kept[[0, -1]], z[[0, -1]] = True, ends
        z, stations = z[kept], stations[kept]
    for edge_weight in _EDGE_WEIGHTS:
        if spline := fit_spline(z, stations, knots, ends, slack.distance, edge_weight):
            return spline
    return polyline(z)


def _circle(z: Points, slack: Slack) -> Curves | None:
    """Return the whole circle that fits a closed chain, if there is one."""
    circle = _fit(z, True, Slack(slack.distance)).curve
    if not circle.a or abs(circle.offset(np.concatenate([z, _middles(z)]))).max() > slack.distance:
        return None
    centre, radius = complex((circle.o - circle.b / (2 * circle.a))[0]), abs(0.5 / circle.a[0])
    area = cross(z[:-1] - centre, z[1:] - centre).sum() / 2
    if abs(area) < np.pi * radius**2 / 2:
        return None
    return ellipse(centre, radius, 1j * radius * np.sign(area))


def _start_at_corner(z: Points, distance: float) -> Points:
    """Return the same loop, starting at the point that is most likely to be a corner."""
    z = np.roll(z[:-1], -int(abs(z - z.mean())[:-1].argmax()))
    knots = coarse_vertices(np.append(z, z[0]), 2 * distance)[:-1]
    edges = np.roll(z[knots], -1) - z[knots]
    z = np.roll(z, -int(knots[abs(np.angle(edges * np.roll(edges, 1).conj())).argmax()]))
    return np.append(z, z[0])


def _restore_corners(
    stretches: list[_Stretch], closed: bool, slack: Slack, turns: Turns
) -> tuple[list[_Stretch], list[Points | None]]:
    """Drop the blunted tips, and return the other stretches with any corner at their starts."""
    count, corners, blunt = len(stretches), dict[int, Points | None](), set[int]()
    runs = [range(k, k + size) for size in (2, 1) for k in range(count)]
    for run in runs if count > 2 else ():
        around = [k % count for k in range(run.start - 1, run.stop + 1)]
        is_inner = closed or 0 < run.start < run.stop < count
        if blunt.intersection(around) or count - len(blunt) - len(run) < 2 or not is_inner:
            continue
        before, *parts, after = (stretches[k] for k in around)
        length, z = sum(part.length for part in parts), np.concatenate([part.z for part in parts])
        short = length < min(_BLUNT * slack.distance, before.length / 2, after.length / 2)
        if short and (tip := _corner(before, after, z, slack, turns)) is not None:
            corners[run.stop % count] = tip
            blunt |= {k % count for k in run}
    kept = [k for k in range(count) if k not in blunt]
    for k in set(kept) - corners.keys():
        corners[k] = _corner(stretches[k - 1], stretches[k], stretches[k].z[:1], slack, turns)
    return [stretches[k] for k in kept], [corners[k] for k in kept]


def _fit_runs(
    stretches: list[_Stretch], joints: dict[int, Points], end: Points | None, slack: Slack
) -> dict[int, Curves]:
    """Fit the curves from each joint to the next. `end` is the last point of an open chain."""
    first = min(joints)
    places = {**joints, first + len(stretches): joints[first] if end is None else end}
    laps = stretches + stretches
    return {
        a: _fit_run(laps[a:b], np.concatenate([places[a], places[b]]), slack)
        for a, b in pairwise(sorted(places))
    }


def _kinked_joints(runs: dict[int, Curves]) -> set[int]:
    """Return the joints at which the wall turns by more than rounding explains."""
    tangents = [curves.end_frames()[0] for curves in runs.values()]
    turns = [np.angle(tangents[k][0, 0] / tangents[k - 1][-1, 1]) for k in range(len(runs))]
    return {joint for joint, turn in zip(runs, turns, strict=True) if abs(turn) > _EXACT_ANGLE}


def smooth_chain(z: Points, closed: bool, slack: Slack) -> Curves:
    """Return smooth curves near the points `z`. A closed chain must end on its first point."""
    if closed and (circle := _circle(z, slack)):
        return circle
    z = _start_at_corner(z, slack.distance) if closed else z
    pieces = fewest_pieces(z, slack)
    stretches = [_fit(z[first : last + 1], is_arc, slack) for first, last, is_arc in pieces]
    stretches = _merge_stretches(stretches, closed, slack)
    if closed and (len(stretches) < 2 or min(stretch.length for stretch in stretches) == 0):
        return polyline(z)
    turns = Turns(z, closed, slack.distance)
    stretches, corners = _restore_corners(stretches, closed, slack, turns)
    joints = {k: corner for k, corner in enumerate(corners) if corner is not None}
    if not closed:
        joints[0] = z[:1]
    tangent_joints = {
        k: stretch.z[:1]
        for k, stretch in enumerate(stretches)
        if k not in joints and _meet_tangentially(stretches[k - 1], stretch, stretch.z[:1], slack)
    }
    # A tangent joint is kept only if the curves on both sides of it come out tangent too.
    while joints or tangent_joints:
        runs = _fit_runs(stretches, joints | tangent_joints, None if closed else z[-1:], slack)
        if not (kinked := _kinked_joints(runs) & tangent_joints.keys()):
            return concatenate(list(runs.values()))
        tangent_joints = {k: joint for k, joint in tangent_joints.items() if k not in kinked}
    return _fit_run(stretches, z[:0], slack)
