"""Generate the initial mesh of an outline of unit size, and refine a mesh."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ductfem.base.arrays import Ints
from ductfem.core import functions as core
from ductfem.core.library import MeshingError
from ductfem.geometry.fins import match_fin_faces
from ductfem.geometry.materials import interfaces
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.cusps import Tip, trim_cusps
from ductfem.mesh.mesh import Mesh

# Heat and drag reach farther into a cusp than the flow does, so their cusps are trimmed as if the
# tolerance were this small. Heat reaches farther still if it comes through a solid.
_CUSP_TOL_OF_OTHER_FIELDS, _CUSP_TOL_WITH_SOLID = 1e-10, 1e-14
# A triangle is slender if (longest edge)²/area exceeds this.
_SLENDER = 12


class Detail(Enum):
    """What a mesh must resolve beyond what matters to Q. The values are the core's codes."""

    FLOW_RATE = 0  # nothing
    CORNERS = 1  # every corner, such as those at the ends of a long slot
    TIPS = 2  # the tips of thin solids, where the shear peaks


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
    has_solid: bool = False,
) -> Meshing:
    """Generate a mesh of up to about `most` triangles that should meet `tol` at this degree.

    Give `joints_of` for a field whose singularities differ from those of the velocity. An exponent
    of 0 from it means that the field jumps, and such a joint always gets a fan. With `has_solid`,
    the outline is one from `geometry.materials`, and its interfaces are meshed to fit together.
    """
    area = math.fsum(outline.loop_areas.tolist())
    D_h = 4 * area / outline.wetted_length
    drawn = outline
    # At this width the shear and the velocity in a tip are below the fields' own tolerance.
    of_other_fields = _CUSP_TOL_WITH_SOLID if has_solid else _CUSP_TOL_OF_OTHER_FIELDS
    width = D_h * min(tol, of_other_fields if joints_of else 1e-6) ** 0.5 / 2
    outline, cut, tips = trim_cusps(outline, width)
    if tips and (drawn.other_face >= 0).any():
        outline, parent = match_fin_faces(outline)
        cut = cut[parent]
    to_apex = np.full(len(cut), np.inf)
    for tip, index in zip(tips, cut.nonzero()[0], strict=True):
        to_apex[index] = abs(outline.curves.start[index] - tip.apex)

    # One corner of a long slot hardly changes Q, but it may dominate a temperature field.
    budget = tol * D_h**2 / 32 * (min(area, D_h**4 / area) if joints_of else area)
    slack = max(1e-3 * min(tol, 1e-6) * D_h, 1e-16)
    walls = outline.curves.start, outline.curves.bend, outline.loop, outline.other_face
    is_interface = interfaces(outline) if has_solid else np.zeros(len(cut), dtype=bool)
    joints = joints_of(outline) if joints_of else outline.joints
    sizes = degree, tol, budget, D_h, slack, detail.value, most
    handle = core.mesh_generate(*walls, is_interface, to_apex, *joints, *sizes)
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
    # Only beside a solid may the cut across a cusp be in several pieces.
    if finer.cut.sum() != len(meshing.tips) and not interfaces(finer.boundary).any():
        raise MeshingError
    return Meshing(finer, meshing.tips)
