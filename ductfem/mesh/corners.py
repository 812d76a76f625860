"""Choose the joints that get corner elements, and put a fan of points round each."""

from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, clipped, dot, expand
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.layout import Layout
from ductfem.mesh.mesh import NEXT, PREVIOUS, Mesh
from ductfem.mesh.spacing import well_spaced

# A fan's triangles are at most this wide. The error of a corner element depends on how near its far
# edge passes to the corner.
_FAN_ANGLE = np.radians(68)
# The clearance at a corner and the spacing of its ring are these fractions of the fan's radius.
_CORNER_CLEARANCE, _RING_SPACING = 0.4, 0.55
# Two fans share a point on an edge if the gap between them is below this fraction of the smaller.
_MERGE_BELOW = 0.7


def corner_errors(outline: Outline, joints: Joints, degree: int, D_h: float) -> Floats:
    """Estimate the error in Q that each joint would cause without corner elements.

    A singular term c·r^a on an element of size h causes an error of about c²·h^2a·degree^(−4a). The
    size of the term follows from the mean wall shear, which is D_h/4.
    """
    length = abs(outline.curves.chord)
    size = np.minimum(np.maximum(length, length[outline.preceding]), D_h)
    exponent = np.minimum(joints.exponent, 8)
    kink = np.minimum(abs(exponent - 1), 1) ** 2 * (1.5 / degree**2) ** (2 * exponent)
    kink *= np.maximum(exponent - 1, 1) ** (3 * exponent)
    bend = np.minimum(joints.curvature_jump * size, 1) ** 2 * (1.5 / degree**2) ** 4
    return np.asarray((D_h / 4 * size) ** 2 * (kink + bend))


def _distance_to_segment(point: Points, start: Points, chord: Points) -> Floats:
    share = clipped(dot(point - start, chord) / dot(chord, chord), 0, 1)
    return abs(start + share * chord - point)


def fan_radii(mesh: Mesh, singular: Mask) -> Floats:
    """Return how far a fan at each point can reach before it meets another fan or a wall."""
    radius = np.full(len(mesh.points), np.inf)
    tail, head = mesh.triangles, mesh.triangles[:, NEXT]
    length, share = abs(mesh.sides), np.where(singular, 0.5, 0.7)
    np.minimum.at(radius, tail.ravel(), (share[head] * length).ravel())
    np.minimum.at(radius, head.ravel(), (share[tail] * length).ravel())
    outer = mesh.neighbours < 0
    facing = mesh.triangles[:, PREVIOUS][outer]
    gap = _distance_to_segment(mesh.points[facing], mesh.corners[outer], mesh.sides[outer])
    # A corner may lie right on the chord of a wall that is still far away.
    if len(close := (gap < 1e-3 * length[outer]).nonzero()[0]):
        walls, points = mesh.boundary.curves[tail[outer][close]], mesh.points[facing[close]]
        distance = abs(walls.at(walls.parameter_nearest(points)) - points)
        gap[close] = np.maximum(gap[close], distance / 2)
    np.minimum.at(radius, facing, 0.6 * gap)
    return radius


def with_fans(layout: Layout, corners: Ints, radius: Floats) -> Layout:
    """Make these boundary points singular, and put a ring of points round each."""
    facts, boundary = layout.facts.copy(), layout.boundary
    facts["reach"][corners] = radius
    facts["clearance"][corners] = _CORNER_CLEARANCE * radius

    angle = facts["angle"][corners]
    sectors = np.ceil(angle / _FAN_ANGLE).astype(int)
    owner, rank = expand(np.maximum(sectors - 1, 0))
    leaving = boundary.curves[corners]
    chord = leaving.chord
    along = leaving.end_frames()[0][:, 0] if leaving.bend.size else chord / abs(chord)
    turn = np.exp(1j * (angle / sectors)[owner] * (rank + 1))
    ring = (leaving.start[owner] + (along * radius)[owner] * turn).astype(complex)

    length = abs(boundary.curves.chord)
    share = np.full(len(length), np.inf)
    share[corners] = radius
    first, last = share / length, share[boundary.following] / length
    # Two fans that nearly meet on an edge share one point.
    both = np.isfinite(first + last)
    merged = (both & (1 - first - last < _MERGE_BELOW * np.minimum(first, last))).nonzero()[0]
    middle = first[merged] / (first + last)[merged]
    first[merged] = last[merged] = np.inf
    from_start, from_end = (first < 0.69).nonzero()[0], (last < 0.69).nonzero()[0]
    index = np.concatenate([merged, from_start, from_end])
    t = np.concatenate([middle, first[from_start], 1 - last[from_end]])

    spaced = well_spaced(ring, _RING_SPACING * radius[owner])
    layout = replace(layout, facts=facts).split(index, t)
    return layout.with_inner(ring[spaced], (facts["clearance"][corners] + radius)[owner][spaced])
