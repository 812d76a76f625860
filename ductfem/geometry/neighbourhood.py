"""Find the boundary of the points that are further than a distance from some walls.

The walls' parallel curves are cut wherever they meet. The pieces that keep their distance from
every wall are the boundary.
"""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, dot
from ductfem.geometry.boxes import BoxTree, spatial_order
from ductfem.geometry.contacts import find_contacts, split_until_tame
from ductfem.geometry.curves import Curves
from ductfem.geometry.network import Network, connect
from ductfem.geometry.outline import Outline, TangledError, trace
from ductfem.geometry.parallel_curves import parallel_curves
from ductfem.geometry.roots import bracketed_root

_PROBES = np.array([0.02, 0.5, 0.98])
_SAMPLES = np.linspace(0, 1, 17)
# A point is too near a wall once it lacks this share of the distance.
_TOO_NEAR = 2e-9
# A loose end that is longer than this share of the distance shows that a loop has been broken.
_LONGEST_LOOSE_END = 0.02
_POINTS_AT_ONCE = 2000


def _distances(curves: Curves, points: Points) -> Floats:
    """Return each point's distance from its own tame curve."""
    t = (dot(points - curves.start, curves.chord) / abs(curves.chord) ** 2).clip(0, 1)
    distances = abs(curves.start + t * curves.chord - points)
    if (bent := curves.curved).any():
        curves, points = curves[bent], points[bent]
        sampled = abs(curves.at(_SAMPLES[None]) - points[:, None])
        nearest = _SAMPLES[sampled.argmin(axis=1)]

        def slope(t: Floats) -> Floats:
            return dot(curves.at(t) - points, curves.tangent(t))

        other = (nearest - np.sign(slope(nearest)) * _SAMPLES[1]).clip(0, 1)
        feet = curves.at(bracketed_root(slope, nearest, other))
        distances[bent] = np.minimum(abs(feet - points), sampled.min(axis=1))
    return np.asarray(distances)


def _are_within(walls: Curves, points: Points, distances: Floats) -> Mask:
    """Mark the points that are nearer to a wall than their own distance."""
    walls = walls[spatial_order(walls.start)]
    tree, are_near = BoxTree(walls, float(distances.max())), np.zeros(len(points), bool)
    for first in range(0, len(points), _POINTS_AT_ONCE):
        point, wall = tree.containing(points[first : first + _POINTS_AT_ONCE])
        point += first
        are_near[point[_distances(walls[wall], points[point]) < distances[point]]] = True
    return are_near


def _without_twins(network: Network, tolerance: float) -> Network:
    """Keep one of the pieces that coincide, or none if they face each other in a closed gap."""
    twin = network.merge_twins(tolerance)
    is_opposed = np.bincount(twin, network.tail != network.tail[twin], len(twin)) > 0
    return network[(twin == np.arange(len(twin))) & ~is_opposed]


def _without_loose_ends(network: Network, longest: float) -> Network:
    dropped = 0.0
    while len(network.pieces):
        leads_on, is_fed = np.isin(network.head, network.tail), np.isin(network.tail, network.head)
        if (kept := leads_on & is_fed).all():
            break
        lengths = abs(network.pieces.chord) * ~kept
        if (dropped := dropped + lengths.max()) > longest:
            raise TangledError(complex(network.pieces.start[lengths.argmax()]))
        network = network[kept]
    return network


def clear_of(
    walls: Curves, before: Ints, turns: Floats, distance: float, tolerance: float
) -> Outline | None:
    """Return the outline at this distance to the left of some loops, or None if there is none.

    The loops are given as for `parallel_curves`. Raise `TangledError` where rounding hides whether
    two parts of the outline meet.
    """
    moved = parallel_curves(walls, before, turns, distance)
    moved = split_until_tame(moved[moved.chord != 0], tolerance)[0]
    if not len(moved):
        return None
    moved = moved[spatial_order(moved.start)]
    contacts = list(find_contacts(moved, _following(moved), tolerance))
    network = connect(moved, contacts, tolerance)
    if not len(pieces := network.pieces):
        return None
    least = distance * (1 - _TOO_NEAR) - tolerance - 2 * pieces.deviation
    probes = pieces.at(_PROBES[None]).ravel()
    is_near = _are_within(walls, probes, least.repeat(len(_PROBES))).reshape(len(pieces), -1)
    if not len(kept := np.flatnonzero(~is_near.any(axis=1))):
        return None
    network = _without_twins(network[kept], tolerance)
    network = _without_loose_ends(network, _LONGEST_LOOSE_END * distance)
    return trace(network).merge_collinear_lines() if len(network.pieces) else None


def _following(curves: Curves) -> Ints:
    """Return the curve that starts exactly where each one ends, or −1 if there is none."""
    order = curves.start.argsort()
    found = order[curves.start[order].searchsorted(curves.end).clip(0, len(order) - 1)]
    return np.where(curves.start[found] == curves.end, found, -1)
