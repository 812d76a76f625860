"""From an outline of unit size to a first mesh, and from a mesh to a finer one."""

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
from ductfem.mesh.improve import CLEARANCE_PER_LENGTH, improved
from ductfem.mesh.layers import with_layers
from ductfem.mesh.layout import Layout, plain_facts
from ductfem.mesh.mesh import Mesh

# A quarter circle, which leans 45° from its chord, is still one edge.
_MAX_LEAN = np.radians(46)
_MAX_SPEED_RATIO = 2.2
# The most that an edge turns on a rod, and on the other walls of a section with rods.
_ROD_TURN, _FACING_TURN = np.radians([31, 46])
# A speck that turns right by this many radians is a tip, and none shorter than this can be meshed.
_TIP_TURN, _FINEST_TIP = 0.05, 1e-11
# What a corner's fan and the grading round it add, as measured on jagged outlines.
_TRIANGLES_PER_CORNER = 16
# A kink whose exponent is this near 1 needs a clearance of one edge, and a slighter one more.
_KINK_PER_EDGE = 5e-3
# Heat and drag reach farther into a cusp than the flow does, so less of it is cut off.
_OTHER_TIPS = 1e-10
# A triangle with more length² than this over its area is slender.
_SLENDER = 12
# The lowest exponent of what is left of a field, once its jump at a joint is taken out.
_BESIDE_A_JUMP = 0.5


class Detail(Enum):
    """What a mesh must resolve beyond what matters to Q."""

    FLOW_RATE = auto()  # nothing
    CORNERS = auto()  # every corner, such as those at the ends of a long slot
    TIPS = auto()  # the tips of thin solids, where the shear peaks


@dataclass(frozen=True, eq=False)
class Meshing:
    """A mesh, what it takes to refine it, and how it differs from the outline."""

    layout: Layout
    mesh: Mesh
    tips: tuple[Tip, ...]
    flattened: Points  # where a bend into the fluid was made straight

    @property
    def lowest_exponent(self) -> float:
        """Where only the curvature jumps, the solution goes as r² log r."""
        exponents = self.layout.facts["exponent"][self.mesh.singular]
        return float(np.where(abs(exponents - 1) < 1e-9, 2, exponents).min(initial=np.inf))


def _evenly_split(layout: Layout, slack: float, follow_tips: bool) -> tuple[Layout, Points]:
    """Halve curves until each turns little and is traced at a steady speed.

    A Bézier with a doubled control point stalls there, so its last speck is made straight. The
    tip of a thin solid looks alike, and to Q it is, but it turns and its shear peaks. Also gives
    the tips that were made straight.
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
        shares = curves.curved & corner & corner[layout.boundary.following]
        if layout.has_fins:
            ends = np.sort(np.c_[curves.start, curves.end], axis=1)
            _, which, count = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
            shares &= count[which.ravel()] > 1 + (layout.boundary.other_face >= 0)
        uneven |= shares
        loop = layout.boundary.loop
        uneven |= curves.curved & (np.bincount(loop)[loop] < 3)
        if not uneven.any():
            break
        speck = uneven & (curves.sag() < slack) & (speed.min(axis=1) < 0.01)
        if speck.any():
            leaving, arriving = curves.end_frames()[0].T
            tip = speck & (np.angle(arriving / leaving) < -_TIP_TURN)
            speck &= ~(follow_tips & tip & (abs(curves.chord) > _FINEST_TIP))
            flattened.append(curves.start[tip & speck])
            layout = replace(layout, boundary=Outline(curves.straightened_where(speck), loop))
        halve = (uneven & ~speck).nonzero()[0]
        layout = layout.split(halve, np.full(len(halve), 0.5))
    return layout, np.concatenate(flattened)


def _bend_clearance(boundary: Outline) -> Floats:
    """At each boundary point, about the radius of the tighter of its two curves."""
    curves = boundary.curves
    if not curves.bend.size:
        return np.full(len(curves), np.inf)
    direction = np.angle(curves.probe_tangents())
    radius = abs(curves.chord) / np.maximum(np.ptp(direction, axis=1), 1e-9)
    # Round a rod the solution has a singularity at the centre; inside a pipe it has none.
    radius *= np.where(direction[:, -1] < direction[:, 0], 1, 1.5)
    return np.asarray(np.minimum(radius, radius[boundary.preceding]))


def _round_rods(layout: Layout) -> Layout:
    """The solution changes fast round a rod, and then along the walls that face it too."""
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
    """The worst joints, at most `most`, so that the errors of the rest fit in the budget."""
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
    """A mesh of at most about `most` triangles, meant to meet `tol` at this degree.

    `joints_of` is for a field that is rough in other places than the velocity. Where it gives the
    exponent 0 the field jumps, and such a joint always gets a fan.
    """
    area, lengths = float(outline.loop_areas.sum()), outline.lengths
    depth = 4 * area / float(lengths[~outline.curves.free].sum())
    has_fins = bool((outline.other_face >= 0).any())
    # At this width the shear and the velocity in a tip are below the fields' own tolerance.
    width = depth * min(tol, _OTHER_TIPS if joints_of else 1e-6) ** 0.5 / 2
    outline, cut, tips = trim_cusps(outline, width)
    if has_fins and tips:
        outline, parent = match_fin_faces(outline)
        cut = cut[parent]

    joints, length = joints_of(outline) if joints_of else outline.joints, abs(outline.curves.chord)
    at_cut = cut | cut[outline.preceding]
    jumps = (joints.exponent == 0) & ~at_cut
    joints = joints._replace(
        exponent=np.where(joints.exponent == 0, _BESIDE_A_JUMP, joints.exponent)
    )
    errors = np.where(at_cut, 0, corner_errors(outline, joints, degree, depth))
    # One corner of a long slot hardly changes Q, but may rule a temperature.
    budget = tol * depth**2 / 32 * (min(area, depth**4 / area) if joints_of else area)
    rough = jumps | _rough_joints(
        errors, 0.3 * budget, max(0, most - 2 * len(cut)) // _TRIANGLES_PER_CORNER
    )

    # A slight kink is left to ordinary elements, of a size with the edges that meet there.
    slight = ~at_cut & (
        corner_errors(outline, joints, 1, depth) > 1e-3 * budget * depth / len(errors)
    )
    edges = clipped(_KINK_PER_EDGE / np.maximum(abs(joints.exponent - 1), 1e-9), 2, 10)
    edges = np.where((joints.curvature_jump > 0) | (tol < 1e-7), 2, edges)
    clearance = np.where(slight, edges * np.minimum(length, length[outline.preceding]), np.inf)
    # The flow may be fastest in a bend that matters little to Q, so every bend is resolved.
    bend = ~at_cut & (joints.exponent < 0.95)
    if detail is Detail.CORNERS:
        bend |= ~at_cut & (joints.exponent > 1.05)
    facts = plain_facts(np.where(bend, np.minimum(clearance, depth / 2), clearance))
    facts["exponent"] = np.where(
        at_cut | (~rough & (errors < 1e-12 * budget)), np.nan, joints.exponent
    )
    facts["angle"] = joints.angle
    facts["reach"][rough] = 0
    for tip, index in zip(tips, cut.nonzero()[0], strict=True):
        facts["clearance"][index] = abs(outline.curves.start[index] - tip.apex)
    order = outline.curves.start.argsort()
    repeated = (np.diff(outline.curves.start[order]) == 0).nonzero()[0]
    facts["pinched"][order[repeated]] = facts["pinched"][order[repeated + 1]] = True

    layout = Layout(outline, cut, np.zeros(0, dtype=complex), facts, has_fins)
    slack = max(1e-3 * min(tol, 1e-6) * depth, 1e-16)
    layout, flattened = _evenly_split(layout, slack, detail is Detail.TIPS)
    facts = layout.facts
    facts["clearance"] = np.minimum(facts["clearance"], _bend_clearance(layout.boundary))
    layout = _round_rods(layout)
    if rough.any():
        layout, mesh = triangulate(layout)
        corners = mesh.singular.nonzero()[0]
        layout = with_fans(layout, corners, fan_radii(mesh, mesh.singular)[corners])
    return Meshing(*improved(with_layers(layout, depth), most), tips, flattened)


def _quartered(layout: Layout, mesh: Mesh, triangles: Ints) -> Layout:
    """With a point in the middle of each of their sides."""
    sides = (3 * triangles[:, None] + np.arange(3)).ravel()
    sides = np.unique(np.minimum(sides, mesh.opposite_sides[sides]))
    tail, wall = mesh.triangles.ravel()[sides], mesh.opposite_sides[sides] == sides
    half = mesh.sides.ravel()[sides[~wall]] / 2
    clearance = layout.facts["clearance"][tail[~wall]] + abs(half)
    layout = layout.with_inner(mesh.points[tail[~wall]] + half, clearance)
    return layout.split(tail[wall], np.full(wall.sum(), 0.5))


def refined(meshing: Meshing, triangles: Ints, most: int, across: bool = False) -> Meshing:
    """With these triangles made smaller, and corner elements at any joints that they touch.

    Slender ones get only shorter, unless they are to be split `across` too.
    """
    layout, mesh = meshing.layout, meshing.mesh
    slender = mesh.slender(_SLENDER)[triangles]
    slender &= across & ~mesh.at_corner[triangles]
    slender &= ~np.isin(triangles, mesh.boundary_sides[mesh.cut] // 3)
    triangles, to_quarter = triangles[~slender], triangles[slender]
    facts = layout.facts.copy()
    vertices, length = mesh.triangles[triangles], abs(mesh.sides[triangles])
    clearance = facts["clearance"].copy()
    size = length.max(axis=1, keepdims=True).repeat(3, axis=1)
    np.minimum.at(clearance, vertices, 0.3 * CLEARANCE_PER_LENGTH * size)
    facts["clearance"] = clearance

    touched = np.zeros(len(facts), dtype=bool)
    touched[vertices] = True
    corners = (touched & np.isfinite(facts["exponent"])).nonzero()[0]
    layout = replace(layout, facts=facts)
    if len(to_quarter):
        layout = _quartered(layout, mesh, to_quarter)
    if len(corners):
        singular = mesh.singular.copy()
        singular[corners] = True
        radius = np.maximum(fan_radii(mesh, singular)[corners], 1e-13)
        # New points have no exponent, but shift the numbers of those that have.
        before, now = (np.isfinite(f["exponent"]).nonzero()[0] for f in (facts, layout.facts))
        radius *= np.where(mesh.singular[corners], 0.6, 1)
        layout = with_fans(layout, now[before.searchsorted(corners)], radius)
    layout, mesh = improved(layout, most)
    if mesh.cut.sum() != len(meshing.tips):
        raise MeshingError
    return replace(meshing, layout=layout, mesh=mesh)
