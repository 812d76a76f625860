"""Generate the initial mesh of an outline of unit size, and refine a mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ductfem.base.arrays import Ints, clipped
from ductfem.core import functions as core
from ductfem.core.library import MeshingError
from ductfem.geometry.fins import match_fin_faces
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.corners import corner_errors, rough_joints
from ductfem.mesh.cusps import Tip, trim_cusps
from ductfem.mesh.mesh import Mesh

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
    """A mesh, and the tips of the cusps that it leaves out."""

    mesh: Mesh
    tips: tuple[Tip, ...]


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
    errors, linear_errors = np.where(at_cut, 0, corner_errors(outline, joints, [degree, 1], D_h))
    # One corner of a long slot hardly changes Q, but it may dominate a temperature field.
    budget = tol * D_h**2 / 32 * (min(area, D_h**4 / area) if joints_of else area)
    most_fans = max(0, most - 2 * len(cut)) // _TRIANGLES_PER_CORNER
    rough = jumps | rough_joints(errors, 0.3 * budget, most_fans)

    # A slight kink gets ordinary elements, about as large as the edges that meet there.
    slight = linear_errors > 1e-3 * budget * D_h / len(errors)
    edges = clipped(_KINK_PER_EDGE / np.maximum(abs(joints.exponent - 1), 1e-9), 2, 10)
    edges = np.where((joints.curvature_jump > 0) | (tol < 1e-7), 2, edges)
    clearance = np.where(slight, edges * np.minimum(length, length[outline.preceding]), np.inf)
    # The flow may be fastest in a bend that matters little to Q, so every bend is resolved.
    bend = ~at_cut & (joints.exponent < 0.95)
    if detail is Detail.CORNERS:
        bend |= ~at_cut & (joints.exponent > 1.05)
    clearance = np.where(bend, np.minimum(clearance, D_h / 2), clearance)
    for tip, index in zip(tips, cut.nonzero()[0], strict=True):
        clearance[index] = abs(outline.curves.start[index] - tip.apex)
    negligible = at_cut | (~rough & (errors < 1e-12 * budget))

    walls = outline.curves.start, outline.curves.bend, outline.loop, outline.other_face
    at_joints = clearance, np.where(negligible, np.nan, joints.exponent), joints.angle, rough
    slack = max(1e-3 * min(tol, 1e-6) * D_h, 1e-16)
    handle = core.mesh_generate(*walls, *at_joints, D_h, slack, detail is Detail.TIPS, most)
    return Meshing(Mesh(handle, outline, cut), tips)


def refine_mesh(meshing: Meshing, triangles: Ints, most: int, across: bool = False) -> Meshing:
    """Make these triangles smaller, and put corner elements at any joints that they touch.

    Slender triangles only get shorter, unless `across` asks to split them across their width too.
    """
    mesh = meshing.mesh
    slender = mesh.slender(_SLENDER)[triangles]
    slender &= across & ~mesh.at_corner[triangles]
    slender &= ~np.isin(triangles, mesh.boundary_sides[mesh.cut] // 3)
    handle = core.mesh_refine(mesh.handle, triangles[~slender], triangles[slender], most)
    finer = Mesh(handle, *mesh.source)
    if finer.cut.sum() != len(meshing.tips):
        raise MeshingError
    return Meshing(finer, meshing.tips)
