"""Add points until every triangle is fit for elements of high degree.

The rules limit an edge's length by its distance from whatever makes the solution rough, forbid
flat angles and poor Jacobians, and keep the corner fans regular. They allow small angles, so a
thin gap is filled with a few long triangles instead of thousands of small ones.
"""

from dataclasses import replace

import numpy as np

from ductfem.arrays import Floats, Ints, Mask, best_in_group, cross
from ductfem.mesh.corners import K
from ductfem.mesh.delaunay import MeshingError, triangulate
from ductfem.mesh.layout import Layout
from ductfem.mesh.mapping import jacobian_ratio
from ductfem.mesh.mesh import NEXT, PREVIOUS, Mesh
from ductfem.mesh.spacing import well_spaced

# An edge is at most the sum of its ends' clearances over this. The error then falls about
# tenfold with each degree.
CLEARANCE_PER_LENGTH = K("CPL", 1.6)
_FAN_SLACK = K("FS", 1.7)
_WIDEST_FAN_ANGLE = np.radians(K("WFA", 80))
_FLAT_ANGLE = np.radians(K("FLAT", 140))
# In a Delaunay triangulation, longest edges lead to one with no wider angle facing it.
_WIDE_ANGLE = np.radians(121)
_POOR_JACOBIAN = K("PJ", 0.35)
_SHORTEST_EDGE = 1e-14
_MAX_ROUNDS = 120


def _spread_clearance(layout: Layout, mesh: Mesh, length: Floats) -> Layout:
    facts = layout.facts.copy()
    clearance = facts["clearance"].copy()
    tail, head = mesh.triangles.ravel(), mesh.triangles[:, NEXT].ravel()
    for _ in range(2):
        np.minimum.at(clearance, head, clearance[tail] + length)
        np.minimum.at(clearance, tail, clearance[head] + length)
    facts["clearance"] = clearance
    return replace(layout, facts=facts)


def _facing_angles(mesh: Mesh) -> tuple[Floats, Floats]:
    """For each side, the angle opposite it: between the chords, and between the curves."""
    straight = np.angle(-mesh.sides[:, NEXT] / mesh.sides[:, PREVIOUS])
    straight = np.where(straight < -1, np.pi, straight)
    curves = mesh.boundary.curves
    if not curves.bend.size:
        return straight.ravel(), straight.ravel()
    lean = np.angle(curves.tangent(np.array([[1e-4, 1 - 1e-4]])) / curves.chord[:, None])
    true, (triangle, edge) = straight.copy(), np.divmod(mesh.boundary_sides, 3)
    true[triangle, NEXT[edge]] -= lean[:, 0]
    true[triangle, PREVIOUS[edge]] += lean[:, 1]
    return straight.ravel(), true.ravel()


def _unsound_sides(mesh: Mesh, facing: Floats) -> Mask:
    """Sides to split because a map is nearly singular or a triangle has two singular points."""
    singular = mesh.singular[mesh.triangles]
    unsound = singular & singular[:, NEXT]
    bent = mesh.curved.nonzero()[0]
    if len(bent):
        poor = np.zeros(len(mesh), dtype=bool)
        poor[bent] = jacobian_ratio(mesh.shape(bent)) < _POOR_JACOBIAN
        flat = (facing.reshape(-1, 3) > _FLAT_ANGLE) & poor[:, None]
        curved = np.zeros(unsound.shape, dtype=bool)
        curved.ravel()[mesh.boundary_sides] = mesh.boundary.curves.curved
        unsound |= flat | (curved & (poor & ~flat.any(axis=1))[:, None])
    unsound |= (mesh.chord_areas <= 0)[:, None] & (facing.reshape(-1, 3) > _FLAT_ANGLE)
    return unsound.ravel()


def _coarse_sides(layout: Layout, mesh: Mesh, length: Floats, facing: Floats) -> Mask:
    """Sides to split for the sake of accuracy."""
    tail, head = mesh.triangles.ravel(), mesh.triangles[:, NEXT].ravel()
    clearance, reach = layout.facts["clearance"], layout.facts["reach"]
    radial = np.minimum(reach[tail], reach[head])
    longest = (clearance[tail] + clearance[head]) / CLEARANCE_PER_LENGTH
    longest = np.where(np.isfinite(radial), _FAN_SLACK * radial, longest)
    widest = np.full((len(mesh), 3), _FLAT_ANGLE)
    widest[mesh.at_corner, 1] = _WIDEST_FAN_ANGLE
    return (length > longest) | (facing > widest.ravel())


def _splittable(mesh: Mesh, sides: Ints, length: Floats, facing: Floats) -> Ints:
    """For each side, itself or a longer one nearby on which a new point crowds no old one."""
    opposite = mesh.opposite_sides
    longest = 3 * np.arange(len(mesh)) + length.reshape(-1, 3).argmax(axis=1)
    own = np.arange(len(opposite))
    onward = np.where(facing > _WIDE_ANGLE, longest[opposite // 3], own)
    onward = np.where(facing[opposite] > _WIDE_ANGLE, longest[own // 3], onward)
    onward = np.where(length[onward] > length, onward, own)
    # In a thin gap, split the wall rather than put a point a hair from it.
    wall = mesh.boundary_sides
    thin = wall[2 * mesh.chord_areas[wall // 3] < K("THIN", 0.25) * length[wall] ** 2]
    beside = 3 * (thin // 3)[:, None] + np.arange(3)
    long = (length[beside] > 0.7 * length[thin, None]) & (opposite[beside] != beside)
    thin = np.broadcast_to(thin[:, None], beside.shape)
    onward[beside[long]] = onward[opposite[beside[long]]] = thin[long]
    onward[wall] = wall
    for _ in range(20):
        reached = onward[sides]
        if (reached == sides).all():
            break
        sides, onward = reached, onward[onward]
    return np.unique(np.minimum(sides, opposite[sides]))


def _with_new_points(layout: Layout, mesh: Mesh, sides: Ints, facing: Floats) -> Layout:
    tail, head = mesh.triangles.ravel()[sides], mesh.triangles[:, NEXT].ravel()[sides]
    chord = mesh.sides.ravel()[sides]
    length, facts = abs(chord), layout.facts
    # Clearance grows in proportion to the distance, so the even split is the geometric mean.
    near, far = (np.minimum(facts["clearance"][end], 4) for end in (tail, head))
    near, far = np.minimum(near, far + length), np.minimum(far, near + length)
    radial = mesh.singular[tail] | mesh.singular[head]
    near_root, far_root = np.sqrt(near + 1e-300), np.sqrt(far + 1e-300)
    t = np.where(radial, 0.5, np.clip(near_root / (near_root + far_root), 1e-3, 1 - 1e-3))

    on_wall = mesh.opposite_sides[sides] == sides
    walls, curves = sides[on_wall], mesh.boundary.curves[tail[on_wall]]
    apex = mesh.corners[:, PREVIOUS].ravel()[walls]
    foot = curves.parameter_nearest(apex)
    # Points that face each other across a gap give right angles, not flat ones.
    close = abs(cross(curves.chord, apex - curves.start)) < 0.3 * length[on_wall] ** 2
    aligned = (facing[walls] > _WIDE_ANGLE) | (close & (abs(foot - 0.5) < 0.35))
    aligned &= (foot > 0) & (foot < 1)
    wall_t = np.where(aligned, foot, t[on_wall])

    inner = ~on_wall
    t, length = t[inner], length[inner]
    points = mesh.points[tail[inner]] + t * chord[inner]
    clearance = np.minimum(near[inner] + t * length, far[inner] + (1 - t) * length)
    room = np.minimum(np.minimum(t, 1 - t) * length, clearance)
    spaced = well_spaced(points, K("ROOM", 0.8) * room)
    return layout.with_inner(points[spaced], clearance[spaced]).split(tail[on_wall], wall_t)


def improved(layout: Layout, most: int) -> tuple[Layout, Mesh]:
    """A fit mesh. Once it has `most` triangles, it is only made sound, not accurate."""
    for round_number in range(_MAX_ROUNDS):
        layout, mesh = triangulate(layout)
        length = abs(mesh.sides).ravel()
        layout = _spread_clearance(layout, mesh, length)
        between_chords, facing = _facing_angles(mesh)
        wanted = unsound = _unsound_sides(mesh, facing)
        if len(mesh) < most and round_number < _MAX_ROUNDS / 2:
            coarse = _coarse_sides(layout, mesh, length, facing)
            wanted = unsound | (coarse & (length > 100 * _SHORTEST_EDGE))
        if not wanted.any():
            mesh.__dict__["rounds"] = round_number
            return layout, mesh
        if len(mesh) > 2 * most:
            raise MeshingError
        if (length[unsound] < _SHORTEST_EDGE).any():
            break
        sides = _splittable(mesh, wanted.nonzero()[0], length, between_chords)
        layout = _with_new_points(layout, mesh, sides, between_chords)
    raise MeshingError(complex(mesh.corners.ravel()[unsound][length[unsound].argmin()]))
