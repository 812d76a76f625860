"""Cut a chain of points into the fewest lines and arcs that stay within a distance of it."""

from typing import NamedTuple

import numpy as np
import shapely

from ductfem.base.arrays import Floats, Ints, Points, as_pairs, dot
from ductfem.geometry.smoothing.rounds import fit_line_and_circle

# A piece ends at a vertex of a coarse polygon, which stays within _COARSE distances of the points.
# It spans at most _MOST_SPANNED edges, and is checked at _PROBES points on each.
_COARSE, _MOST_SPANNED, _PROBES = 0.8, 16, 6
# An edge longer than this many distances is a wall in itself, so a piece may end at its ends.
_LONG_EDGE = 20
# A line costs 1. An arc must cost less than two lines, or a polygon would win over its circle. It
# must cost hardly less, or an arc would win over a blunted corner. The cost of the squared misses
# only decides where the cuts go.
_ARC_COST, _MISS_COST = 1.9, 0.02
_STARTS_PER_CHUNK = 200


class Slack(NamedTuple):
    """How far the smoothed wall may lie from the points."""

    distance: float
    blunting: float = 0  # the distance from a corner within which the points may miss its tip


def lengths_along(z: Points) -> Floats:
    return np.concatenate([[0], abs(np.diff(z)).cumsum()])


def coarse_vertices(z: Points, distance: float) -> Ints:
    """Return the indices of the vertices of a simplified polygon, including both ends."""
    line = shapely.linestrings(np.c_[as_pairs(z), np.arange(len(z))])
    simple = shapely.simplify(line, _COARSE * distance, preserve_topology=False)
    kept = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)
    long = (abs(np.diff(z)) > _LONG_EDGE * distance).nonzero()[0]
    return np.unique(np.concatenate([kept, long, long + 1, [0, len(z) - 1]]))


def _costs(probes: Points, samples: Floats, starts: Ints, span: int, slack: Slack) -> Floats:
    """Return the cost of every piece, as (line or arc, start, edges spanned − 1).

    Each probe stands for as many points as `samples` says.
    """
    step = np.arange(span * _PROBES + 1)
    index = np.minimum(starts[:, None] * _PROBES + step, len(probes) - 1)
    z = (probes[index] - probes[index[:, :1]])[:, None]
    ends = _PROBES * np.arange(1, span + 1)
    within = step <= ends[:, None]
    distance, length = slack.distance, abs(z[:, 0, ends])
    clear = np.minimum(abs(z), abs(z - z[:, 0, ends, None])) >= 0.7 * slack.blunting
    weight = samples[index][:, None] * within * np.where(clear, 1, 0.1)
    line, circle = fit_line_and_circle(z, weight)
    offsets = abs(np.array([line.value(z), circle.offset(z)]))
    misses = offsets * within / np.where(clear, 1, 1.8) / distance
    # A line must not run out along one side of a spike and back along the other.
    along = dot(1j * line.b, z) * within
    misses[0] += np.where(np.ptp(along, axis=-1) > length + 2 * distance, 2, 0)[..., None]
    cost = np.array([1, _ARC_COST])[:, None, None] + _MISS_COST * (misses**2 * weight).sum(axis=-1)
    cost[misses.max(axis=-1) > 1] = np.inf
    cost[0, :, 0] = np.minimum(cost[0, :, 0], 2 * _ARC_COST)
    return np.asarray(cost)


def fewest_pieces(z: Points, slack: Slack) -> list[tuple[int, int, bool]]:
    """Return (first point, last point, is an arc) for each piece, by dynamic programming."""
    knots, s = coarse_vertices(z, slack.distance), lengths_along(z)
    count, span = len(knots) - 1, min(len(knots) - 1, _MOST_SPANNED)
    at = np.interp(np.arange(count * _PROBES + 1) / _PROBES, np.arange(count + 1), s[knots])
    probes, samples = np.interp(at, s, z), np.gradient(np.interp(at, s, np.arange(len(z))))
    chunks = np.array_split(np.arange(count), -(-count // _STARTS_PER_CHUNK))
    costs = np.concatenate([_costs(probes, samples, c, span, slack) for c in chunks], axis=1)

    least, came_from = np.full(count + span + 1, np.inf), np.zeros(count + span + 1, dtype=int)
    least[0] = 0
    for start, cost in enumerate(costs.min(axis=0)):
        ahead = slice(start + 1, start + 1 + span)
        better = least[start] + cost < least[ahead]
        least[ahead][better], came_from[ahead][better] = (least[start] + cost)[better], start
    pieces, end = [], count
    while end:
        start = int(came_from[end])
        is_arc = bool(costs[:, start, end - start - 1].argmin())
        pieces.append((int(knots[start]), int(knots[end]), is_arc))
        end = start
    return pieces[::-1]
