"""Which joints of the outline get corner elements, and the fans of points round them."""

from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, clipped, dot, expand
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.layout import Layout
from ductfem.mesh.mesh import NEXT, PREVIOUS, Mesh
from ductfem.mesh.spacing import well_spaced

# A corner element's error is set by how near its far edge passes to the corner.
_FAN_ANGLE = np.radians(68)
# Shares of a fan's radius: the clearance at its corner, and the spacing of the ring's points.
_CORNER_CLEARANCE, _RING_SPACING = 0.4, 0.55
# Two fans share a point on an edge if less than this much of the smaller would lie between them.
_MERGE_BELOW = 0.7


def corner_errors(outline: Outline, joints: Joints, degree: int, depth: float) -> Floats:
    """The error in Q, roughly, that each joint would cause among ordinary elements.

    `depth` is the hydraulic diameter. A term c·r^a on an element of size h costs about
    c²·h^2a·degree^(−4a); its size follows from the mean wall shear, depth/4.
    """
    length = abs(outline.curves.chord)
    size = np.minimum(np.maximum(length, length[outline.preceding]), depth)
    exponent = np.minimum(joints.exponent, 8)
    kink = np.minimum(abs(exponent - 1), 1) ** 2 * (1.5 / degree**2) ** (2 * exponent)
    kink *= np.maximum(exponent - 1, 1) ** (3 * exponent)
    bend = np.minimum(joints.curvature_jump * size, 1) ** 2 * (1.5 / degree**2) ** 4
    return np.asarray((depth / 4 * size) ** 2 * (kink + bend))


def _distance_to_segment(point: Points, start: Points, chord: Points) -> Floats:
    share = clipped(dot(point - start, chord) / dot(chord, chord), 0, 1)
    return abs(start + share * chord - point)


def fan_radii(mesh: Mesh, singular: Mask) -> Floats:
    """For each point, how far a fan can reach before it meets another fan or a wall."""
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
        gap[close] = np.maximum(
            gap[close], abs(walls.at(walls.parameter_nearest(points)) - points) / 2
        )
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
    along = (
        leaving.end_frames()[0][:, 0] if leaving.bend.size else leaving.chord / abs(leaving.chord)
    )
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
