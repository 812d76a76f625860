"""Add points until every triangle is suitable for elements of high degree.

The rules limit an edge's length by its distance from singularities, forbid flat angles and poor
Jacobians, and keep the corner fans regular. They allow small angles, so a thin gap is filled with a
few long triangles instead of thousands of small ones.
"""

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, clipped
from ductfem.mesh.delaunay import MeshingError, triangulate
from ductfem.mesh.layout import Layout
from ductfem.mesh.mapping import jacobian_ratio
from ductfem.mesh.mesh import NEXT, PREVIOUS, Mesh
from ductfem.mesh.spacing import well_spaced

# An edge is no longer than the sum of its ends' clearances, divided by this. The error then falls
# about tenfold with each degree.
CLEARANCE_PER_LENGTH = 1.6
# A fan's triangle may be this many times longer than the fan's radius, and this wide.
_FAN_SLACK = 1.7
_WIDEST_FAN_ANGLE = np.radians(80)
_TINY_FAN = 0.1
_FLAT_ANGLE = np.radians(140)
# In a Delaunay triangulation, a path along longest edges ends at one that faces no wider angle.
_WIDE_ANGLE = np.radians(121)
_POOR_JACOBIAN = 0.35
# A triangle is thin if its height above a side is less than this fraction of that side.
_THIN = 0.25
# New points stay apart by this fraction of the pieces into which they split their edges.
_ROOM = 0.8
_SHORTEST_EDGE = 1e-14
_MAX_ROUNDS = 120
_MAX_THIN_LAYERS = 12


def _spread_clearance(layout: Layout, mesh: Mesh, length: Floats) -> Layout:
    """Lower the clearances, so that along an edge they grow by about its length at most."""
    facts = layout.facts.copy()
    clearance = facts["clearance"].copy()
    tail, head = mesh.ends
    for _ in range(2):
        np.minimum.at(clearance, head, clearance[tail] + length)
        np.minimum.at(clearance, tail, clearance[head] + length)
    facts["clearance"] = clearance
    return Layout(layout.boundary, layout.cut, layout.inner, facts, layout.has_fins)


def _facing_angles(mesh: Mesh) -> tuple[Floats, Floats]:
    """Return the angle opposite each side, measured between the chords and between the curves."""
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


def _invalid_sides(mesh: Mesh, facing: Floats) -> Mask:
    """Mark sides to split because a map is nearly singular or has two singular points."""
    singular = mesh.singular[mesh.triangles]
    invalid = singular & singular[:, NEXT]
    bent = mesh.curved.nonzero()[0]
    if len(bent) and len(bent := bent[jacobian_ratio(mesh.shape(bent)) < _POOR_JACOBIAN]):
        poor = np.zeros(len(mesh), dtype=bool)
        poor[bent] = True
        flat = (facing.reshape(-1, 3) > _FLAT_ANGLE) & poor[:, None]
        curved = np.zeros(invalid.shape, dtype=bool)
        curved.ravel()[mesh.boundary_sides] = mesh.boundary.curves.curved
        invalid |= flat | (curved & (poor & ~flat.any(axis=1))[:, None])
    if mesh.chord_areas.min() <= 0:
        invalid |= (mesh.chord_areas <= 0)[:, None] & (facing.reshape(-1, 3) > _FLAT_ANGLE)
    return invalid.ravel()


def _coarse_sides(layout: Layout, mesh: Mesh, length: Floats, facing: Floats) -> Mask:
    """Mark the sides that are too long, or face too wide an angle, for accuracy."""
    tail, head = mesh.ends
    clearance, reach = layout.facts["clearance"], layout.facts["reach"]
    radial = np.minimum(reach[tail], reach[head])
    longest = (clearance[tail] + clearance[head]) / CLEARANCE_PER_LENGTH
    longest = np.where(np.isfinite(radial), _FAN_SLACK * radial, longest)
    widest = np.full((len(mesh), 3), _FLAT_ANGLE)
    # Splitting can shrink a fan without making it narrower, and a tiny one matters little.
    sizeable = length[1::3] > _TINY_FAN * reach[mesh.triangles[:, 0]]
    widest[sizeable, 1] = _WIDEST_FAN_ANGLE
    return np.asarray((length > longest) | (facing > widest.ravel()))


def _is_thin(mesh: Mesh, sides: Ints, length: Floats) -> Mask:
    return 2 * mesh.chord_areas[sides // 3] < _THIN * length[sides] ** 2


def _diagonal(sides: Ints, length: Floats) -> Ints:
    """Return the longer of the other two sides of each side's triangle."""
    first, edge = sides - sides % 3, sides % 3
    ahead, behind = first + NEXT[edge], first + PREVIOUS[edge]
    return np.asarray(np.where(length[ahead] > length[behind], ahead, behind))


def _sides_along_walls(mesh: Mesh, length: Floats) -> tuple[Ints, Ints]:
    """Return the inner sides that run close along a boundary side, and those boundary sides.

    It is better to split the wall than to put a point very close to it. The longest walls come
    last.
    """
    side = wall = mesh.boundary_sides
    depth, pairs = np.zeros(len(wall)), [np.zeros((2, 0), dtype=int)]
    for _ in range(_MAX_THIN_LAYERS):
        depth = depth + 2 * mesh.chord_areas[side // 3] / length[side]
        diagonal = _diagonal(side, length)
        side = mesh.opposite_sides[diagonal]
        close = (depth < _THIN * length[diagonal]) & (side != diagonal)
        close &= length[wall] > 0.5 * length[diagonal]
        if not close.any():
            break
        side, wall, depth = side[close], wall[close], depth[close]
        pairs.append(np.array([side, wall]))
    side, wall = np.concatenate(pairs, axis=1)
    order = length[wall].argsort()
    return side[order], wall[order]


def _sides_to_split(mesh: Mesh, sides: Ints, length: Floats, facing: Floats) -> Ints:
    """Return the sides to split, replacing any whose new point would crowd an old one.

    The replacement is a longer side nearby, or a wall that the side runs close along.
    """
    opposite = mesh.opposite_sides
    longest = 3 * np.arange(len(mesh)) + length.reshape(-1, 3).argmax(axis=1)
    itself = np.arange(len(opposite))
    onward = np.where(facing > _WIDE_ANGLE, longest[opposite // 3], itself)
    onward = np.where(facing[opposite] > _WIDE_ANGLE, longest[itself // 3], onward)
    onward = np.where(length[onward] > length, onward, itself)
    near_wall, wall = _sides_along_walls(mesh, length)
    onward[near_wall] = onward[opposite[near_wall]] = wall
    onward[mesh.boundary_sides] = mesh.boundary_sides
    for _ in range(20):
        reached = onward[sides]
        if (reached == sides).all():
            break
        sides, onward = reached, onward[onward]
    return np.bincount(np.minimum(sides, opposite[sides])).nonzero()[0]


def _wall_splits(
    mesh: Mesh, sides: Ints, t: Floats, length: Floats, facing: Floats
) -> tuple[Ints, Floats]:
    """Return the (curve, t) at which to split these boundary sides, starting from a proposal `t`.

    Points that face each other across a gap give right angles instead of flat ones. So a split is
    moved opposite an existing point, or else the far wall is split opposite it.
    """
    tails, curves = mesh.triangles.ravel(), mesh.boundary.curves
    thin = _is_thin(mesh, sides, length) | (facing[sides] > _WIDE_ANGLE)
    if not thin.any():
        return tails[sides], t
    walls = curves[tails[sides]]
    apex = mesh.corners[:, PREVIOUS].ravel()[sides]
    foot = walls.parameter_nearest(apex)
    clear = np.minimum(foot, 1 - foot) * length[sides] > 0.2 * abs(walls.at(foot) - apex)
    aligned = thin & clear & ((facing[sides] > _WIDE_ANGLE) | (abs(foot - 0.5) < 0.35))
    t = np.where(aligned, foot, t)

    far = _diagonal(mesh.opposite_sides[_diagonal(sides, length)], length)
    paired = thin & ~aligned & (mesh.opposite_sides[far] == far) & (far // 3 != sides // 3)
    paired &= _is_thin(mesh, far, length)
    if not paired.any():
        return tails[sides], t
    leads = np.zeros(len(length), dtype=bool)
    leads[sides[paired]] = True
    follows = paired & leads[far] & (far < sides)
    paired &= ~follows
    far_t = curves[tails[far[paired]]].parameter_nearest(walls[paired].at(t[paired]))
    usable = abs(far_t - 0.5) < 0.5 - 0.3 * np.minimum(t, 1 - t)[paired]
    index = np.concatenate([tails[sides[~follows]], tails[far[paired]][usable]])
    index, first = np.unique(index, return_index=True)
    return index, np.concatenate([t[~follows], far_t[usable]])[first]


def _with_new_points(
    layout: Layout, mesh: Mesh, sides: Ints, lengths: Floats, facing: Floats
) -> Layout:
    tail, head = mesh.ends[:, sides]
    length, clearance = lengths[sides], np.minimum(layout.facts["clearance"], 4)
    # The clearance grows linearly with distance, so a balanced split is at its geometric mean.
    near = np.minimum(clearance[tail], clearance[head] + length)
    far = np.minimum(clearance[head], clearance[tail] + length)
    near_root, far_root = np.sqrt(near + 1e-300), np.sqrt(far + 1e-300)
    t = clipped(near_root / (near_root + far_root), 1e-3, 1 - 1e-3)
    t[mesh.singular[tail] | mesh.singular[head]] = 0.5

    wall = mesh.opposite_sides[sides] == sides
    inner = (~wall).nonzero()[0]
    if len(inner):
        points = mesh.points[tail] + t * mesh.sides.ravel()[sides]
        clearance = np.minimum(near + t * length, far + (1 - t) * length)
        room = np.minimum(np.minimum(t, 1 - t) * length, clearance)
        inner = inner[well_spaced(points[inner], _ROOM * room[inner])]
        layout = layout.with_inner(points[inner], clearance[inner])
    if not wall.any():
        return layout
    return layout.split(*_wall_splits(mesh, sides[wall], t[wall], lengths, facing))


def improve(layout: Layout, most: int) -> tuple[Layout, Mesh]:
    """Refine the layout until its mesh is valid and fine enough, and return both.

    Once the mesh has `most` triangles, only its validity is improved, and not its accuracy.
    """
    for round_number in range(_MAX_ROUNDS):
        layout, mesh = triangulate(layout)
        length = abs(mesh.sides).ravel()
        layout = _spread_clearance(layout, mesh, length)
        between_chords, facing = _facing_angles(mesh)
        wanted = invalid = _invalid_sides(mesh, facing)
        if len(mesh) < most and round_number < _MAX_ROUNDS / 2:
            coarse = _coarse_sides(layout, mesh, length, facing)
            wanted = invalid | (coarse & (length > 100 * _SHORTEST_EDGE))
        if not wanted.any():
            return layout, mesh
        if len(mesh) > 2 * most:
            raise MeshingError
        if (length[invalid] < _SHORTEST_EDGE).any():
            break
        sides = _sides_to_split(mesh, wanted.nonzero()[0], length, between_chords)
        layout = _with_new_points(layout, mesh, sides, length, between_chords)
    raise MeshingError(complex(mesh.corners.ravel()[invalid][length[invalid].argmin()]))
