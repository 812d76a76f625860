"""The mesh for a problem in which some walls are *chosen*: the heated, or the moving ones."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, components
from ductfem.fem.adapt import (
    HIGHEST_DEGREE,
    Plan,
    Shortfall,
    affordable_degree,
    largest_gaps,
)
from ductfem.fem.fluxes import NoWallError
from ductfem.fem.work import work_limit
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.generate import Detail, Meshing, generate
from ductfem.mesh.mesh import Mesh

# A name that no user can have typed.
_CHOSEN = "\0"
# Such a problem holds several fields, at two degrees.
PLAN = Plan(share=0.35)
_LOWEST_DEGREE, _SMALL_MESH = 4, 40


def marked(outline: Outline, chosen: Mask) -> Outline:
    return replace(outline, curves=outline.curves.named([_CHOSEN], chosen))


def is_chosen(outline: Outline) -> Mask:
    return outline.curves.having(_CHOSEN)


def chosen_in_tips(meshing: Meshing) -> Floats:
    """For each cusp, the length of chosen wall that lies beyond the mesh."""
    return np.array([tip.curves.lengths() @ tip.curves.having(_CHOSEN) for tip in meshing.tips])


def passage_of_points(mesh: Mesh) -> Ints:
    return components(
        len(mesh.points), mesh.triangles[:, :2].ravel(), mesh.triangles[:, 1:].ravel()
    )


def first_mesh(
    outline: Outline, tol: float, joints_of: Callable[[Outline], Joints]
) -> tuple[Meshing, int]:
    """And its degree."""
    passage = outline.passage[outline.loop]
    if not (walled := np.isin(passage, passage[~outline.curves.free])).all():
        raise NoWallError(complex(outline.curves.start[~walled][0]))
    degree = min(HIGHEST_DEGREE, math.ceil(1.95 - math.log10(tol)))
    limit = work_limit(PLAN.share)
    settings = {"degree": degree - 2, "tol": tol, "most": limit // 25}
    meshing = generate(outline, **settings, detail=Detail.CORNERS, joints_of=joints_of)  # type: ignore[arg-type]
    # On a small mesh a degree more costs far less than a second pass.
    if len(meshing.mesh) <= _SMALL_MESH:
        degree += 1 + (meshing.lowest_exponent < 1)
    return meshing, max(_LOWEST_DEGREE, min(degree, affordable_degree(len(meshing.mesh), limit)))


def shortfall(errors: Floats, floor: float, tol: float) -> Shortfall | None:
    """`errors` are by triangle, and `floor` is what refinement cannot remove."""
    allowed, total = max(tol - floor, floor / 10), float(errors.sum())
    return (
        Shortfall(total / allowed, largest_gaps(errors, allowed / 2)) if total > allowed else None
    )
