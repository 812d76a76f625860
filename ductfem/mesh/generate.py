"""Generate the initial mesh of an outline of unit size, and refine a mesh."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, clipped, expand
from ductfem.geometry.fins import match_fin_faces
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.corners import corner_errors, fan_radii, with_fans
from ductfem.mesh.cusps import Tip, trim_cusps
from ductfem.mesh.delaunay import MeshingError, triangulate
from ductfem.mesh.improve import CLEARANCE_PER_LENGTH, improve
from ductfem.mesh.layers import with_layers
from ductfem.mesh.layout import Layout, plain_facts
from ductfem.mesh.mesh import Mesh

# A quarter circle, which leans 45° from its chord, is still one edge.
_MAX_LEAN = np.radians(46)
_MAX_SPEED_RATIO = 2.2
# An edge turns by at most these angles on a rod, and on the other walls of a section with rods.
_ROD_TURN, _FACING_TURN = np.radians([31, 46])
# A tiny curve is the tip of a thin solid if it turns right by the first value, in radians. It
# cannot be meshed if it is shorter than the second.
_TIP_TURN, _FINEST_TIP = 0.05, 1e-11
# A fan and the grading round it add this many triangles, as measured on jagged outlines.
_TRIANGLES_PER_CORNER = 16
# The clearance of a kink, in edge lengths, is about this value divided by |exponent − 1|.
_KINK_PER_EDGE = 5e-3
# Heat and drag reach farther into a cusp than the flow does, so their cusps are trimmed as if the
# tolerance were this small.
_CUSP_TOL_OF_OTHER_FIELDS = 1e-10
# A triangle is slender if (longest edge)²/area exceeds this.
_SLENDER = 12
# Once a field's jump at a joint is subtracted, the rest has at least this exponent.
_EXPONENT_AT_JUMP = 0.5


class Detail(Enum):
    """What a mesh must resolve beyond what matters to Q."""

    FLOW_RATE = auto()  # nothing
    CORNERS = auto()  # every corner, such as those at the ends of a long slot
    TIPS = auto()  # the tips of thin solids, where the shear peaks


@dataclass(frozen=True, eq=False)
class Meshing:
    """A mesh, the layout that is needed to refine it, and its differences from the outline."""

    layout: Layout
    mesh: Mesh
    tips: tuple[Tip, ...]
    flattened: Points  # the tips of thin solids that were straightened

    @property
    def lowest_exponent(self) -> float:
        """The lowest exponent of any fan. A jump in curvature gives r² log r, and counts as 2."""
        exponents = self.layout.facts["exponent"][self.mesh.singular]
        return float(np.where(abs(exponents - 1) < 1e-9, 2, exponents).min(initial=np.inf))


def _split_uneven_curves(layout: Layout, slack: float, follow_tips: bool) -> tuple[Layout, Points]:
    """Halve curves until each turns little and has a nearly uniform parametric speed.

    A Bézier curve with a doubled control point has zero speed there, so its last tiny piece is
    straightened. The tip of a thin solid looks the same and matters as little to Q. But the wall
    shear peaks there, so `follow_tips` keeps it curved. The tips that were straightened are also
    returned.
    """
    flattened = [np.zeros(0, dtype=complex)]
    while layout.boundary.curves.bend.size:
        curves = layout.boundary.curves
        tangents = curves.probe_tangents()
        speed = abs(tangents)
        uneven = speed.max(axis=1) > _MAX_SPEED_RATIO * speed.min(axis=1)
        uneven |= abs(np.angle(tangents)).max(axis=1) > _MAX_LEAN
        # A loop needs three chords, and two curves must not share one.
        corner = layout.facts["pinched"]
        same_chord = curves.curved & corner & corner[layout.boundary.following]
        if layout.has_fins:
            ends = np.sort(np.c_[curves.start, curves.end], axis=1)
            _, which, count = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
            same_chord &= count[which.ravel()] > 1 + (layout.boundary.other_face >= 0)
        uneven |= same_chord
        loop = layout.boundary.loop
        uneven |= curves.curved & (np.bincount(loop)[loop] < 3)
        if not uneven.any():
            break
        tiny = uneven & (curves.sag() < slack) & (speed.min(axis=1) < 0.01)
        if tiny.any():
            leaving, arriving = curves.end_frames()[0].T
            tip = tiny & (np.angle(arriving / leaving) < -_TIP_TURN)
            tiny &= ~(follow_tips & tip & (abs(curves.chord) > _FINEST_TIP))
            flattened.append(curves.start[tip & tiny])
            layout = replace(layout, boundary=Outline(curves.straightened_where(tiny), loop))
        halve = (uneven & ~tiny).nonzero()[0]
        layout = layout.split(halve, np.full(len(halve), 0.5))
    return layout, np.concatenate(flattened)


def _bend_clearance(boundary: Outline) -> Floats:
    """Return the clearance at each boundary point, about the smaller radius of its two curves."""
    curves = boundary.curves
    if not curves.bend.size:
        return np.full(len(curves), np.inf)
    direction = np.angle(curves.probe_tangents())
    radius = abs(curves.chord) / np.maximum(np.ptp(direction, axis=1), 1e-9)
    # Round a rod the solution has a singularity at the centre; inside a pipe it has none.
    radius *= np.where(direction[:, -1] < direction[:, 0], 1, 1.5)
    return np.asarray(np.minimum(radius, radius[boundary.preceding]))


def _split_round_rods(layout: Layout) -> Layout:
    """Split the curves of rods and of the walls that face them, where the solution varies fast."""
    curves = layout.boundary.curves
    if not curves.bend.size:
        return layout
    direction = np.angle(curves.probe_tangents())
    turn = direction[:, -1] - direction[:, 0]
    if turn.min() > -_ROD_TURN:
        return layout
    pieces = np.ceil(np.where(turn < 0, -turn / _ROD_TURN, turn / _FACING_TURN)).astype(int)
    index, rank = expand(np.maximum(pieces - 1, 0))
    return layout.split(index, (rank + 1) / pieces[index])


def _rough_joints(errors: Floats, budget: float, most: int) -> Mask:
    """Mark up to `most` of the worst joints, so that the errors of the rest fit in the budget."""
    order = errors.argsort()
    rough = np.zeros(len(errors), dtype=bool)
    rough[order[errors[order].cumsum() > budget][::-1][:most]] = True
    return rough


def generate(
    outline: Outline,
    *,
    degree: int,
    tol: float,
    most: int,
    detail: Detail = Detail.FLOW_RATE,
    joints_of: Callable[[Outline], Joints] | None = None,
) -> Meshing:
    """Generate a mesh of up to about `most` triangles that should meet `tol` at this degree.

    Give `joints_of` for a field whose singularities differ from those of the velocity. An exponent
    of 0 from it means that the field jumps, and such a joint always gets a fan.
    """
    area, lengths = float(outline.loop_areas.sum()), outline.lengths
    D_h = 4 * area / float(lengths[~outline.curves.free].sum())
    has_fins = bool((outline.other_face >= 0).any())
    # At this width the shear and the velocity in a tip are below the fields' own tolerance.
    width = D_h * min(tol, _CUSP_TOL_OF_OTHER_FIELDS if joints_of else 1e-6) ** 0.5 / 2
    outline, cut, tips = trim_cusps(outline, width)
    if has_fins and tips:
        outline, parent = match_fin_faces(outline)
        cut = cut[parent]

    joints, length = joints_of(outline) if joints_of else outline.joints, abs(outline.curves.chord)
    at_cut = cut | cut[outline.preceding]
    jumps = (joints.exponent == 0) & ~at_cut
    exponent = np.where(joints.exponent == 0, _EXPONENT_AT_JUMP, joints.exponent)
    joints = joints._replace(exponent=exponent)
    errors = np.where(at_cut, 0, corner_errors(outline, joints, degree, D_h))
    # One corner of a long slot hardly changes Q, but it may dominate a temperature field.
    budget = tol * D_h**2 / 32 * (min(area, D_h**4 / area) if joints_of else area)
    most_fans = max(0, most - 2 * len(cut)) // _TRIANGLES_PER_CORNER
    rough = jumps | _rough_joints(errors, 0.3 * budget, most_fans)

    # A slight kink gets ordinary elements, about as large as the edges that meet there.
    linear_errors = corner_errors(outline, joints, 1, D_h)
    slight = ~at_cut & (linear_errors > 1e-3 * budget * D_h / len(errors))
    edges = clipped(_KINK_PER_EDGE / np.maximum(abs(joints.exponent - 1), 1e-9), 2, 10)
    edges = np.where((joints.curvature_jump > 0) | (tol < 1e-7), 2, edges)
    clearance = np.where(slight, edges * np.minimum(length, length[outline.preceding]), np.inf)
    # The flow may be fastest in a bend that matters little to Q, so every bend is resolved.
    bend = ~at_cut & (joints.exponent < 0.95)
    if detail is Detail.CORNERS:
        bend |= ~at_cut & (joints.exponent > 1.05)
    facts = plain_facts(np.where(bend, np.minimum(clearance, D_h / 2), clearance))
    negligible = at_cut | (~rough & (errors < 1e-12 * budget))
    facts["exponent"] = np.where(negligible, np.nan, joints.exponent)
    facts["angle"] = joints.angle
    facts["reach"][rough] = 0
    for tip, index in zip(tips, cut.nonzero()[0], strict=True):
        facts["clearance"][index] = abs(outline.curves.start[index] - tip.apex)
    order = outline.curves.start.argsort()
    repeated = (np.diff(outline.curves.start[order]) == 0).nonzero()[0]
    facts["pinched"][order[repeated]] = facts["pinched"][order[repeated + 1]] = True

    layout = Layout(outline, cut, np.zeros(0, dtype=complex), facts, has_fins)
    slack = max(1e-3 * min(tol, 1e-6) * D_h, 1e-16)
    layout, flattened = _split_uneven_curves(layout, slack, detail is Detail.TIPS)
    facts = layout.facts
    facts["clearance"] = np.minimum(facts["clearance"], _bend_clearance(layout.boundary))
    layout = _split_round_rods(layout)
    if rough.any():
        layout, mesh = triangulate(layout)
        corners = mesh.singular.nonzero()[0]
        layout = with_fans(layout, corners, fan_radii(mesh, mesh.singular)[corners])
    return Meshing(*improve(with_layers(layout, D_h), most), tips, flattened)


def _quarter(layout: Layout, mesh: Mesh, triangles: Ints) -> Layout:
    """Add a point in the middle of each edge of these triangles."""
    sides = (3 * triangles[:, None] + np.arange(3)).ravel()
    sides = np.unique(np.minimum(sides, mesh.opposite_sides[sides]))
    tail, wall = mesh.triangles.ravel()[sides], mesh.opposite_sides[sides] == sides
    half = mesh.sides.ravel()[sides[~wall]] / 2
    clearance = layout.facts["clearance"][tail[~wall]] + abs(half)
    layout = layout.with_inner(mesh.points[tail[~wall]] + half, clearance)
    return layout.split(tail[wall], np.full(wall.sum(), 0.5))


def refine_mesh(meshing: Meshing, triangles: Ints, most: int, across: bool = False) -> Meshing:
    """Make these triangles smaller, and put corner elements at any joints that they touch.

    Slender triangles only get shorter, unless `across` asks to split them across their width too.
    """
    layout, mesh = meshing.layout, meshing.mesh
    slender = mesh.slender(_SLENDER)[triangles]
    slender &= across & ~mesh.at_corner[triangles]
    slender &= ~np.isin(triangles, mesh.boundary_sides[mesh.cut] // 3)
    triangles, to_quarter = triangles[~slender], triangles[slender]
    facts = layout.facts.copy()
    vertices, length = mesh.triangles[triangles], abs(mesh.sides[triangles])
    size = length.max(axis=1, keepdims=True).repeat(3, axis=1)
    np.minimum.at(facts["clearance"], vertices, 0.3 * CLEARANCE_PER_LENGTH * size)

    touched = np.zeros(len(facts), dtype=bool)
    touched[vertices] = True
    corners = (touched & np.isfinite(facts["exponent"])).nonzero()[0]
    layout = replace(layout, facts=facts)
    if len(to_quarter):
        layout = _quarter(layout, mesh, to_quarter)
    if len(corners):
        singular = mesh.singular.copy()
        singular[corners] = True
        radius = np.maximum(fan_radii(mesh, singular)[corners], 1e-13)
        # New points have no exponent, but they renumber the points that have one.
        before, after = (np.isfinite(f["exponent"]).nonzero()[0] for f in (facts, layout.facts))
        radius *= np.where(mesh.singular[corners], 0.6, 1)
        layout = with_fans(layout, after[before.searchsorted(corners)], radius)
    layout, mesh = improve(layout, most)
    if mesh.cut.sum() != len(meshing.tips):
        raise MeshingError
    return replace(meshing, layout=layout, mesh=mesh)
