"""`Problem`: one physical problem on one mesh.

A subclass solves its equation in cached properties, and says in `estimate` how large the error is
on each triangle. `ductfem.fields.driver` then builds it on finer meshes until the error is small.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, components
from ductfem.base.caching import cached_property
from ductfem.core.library import NoWallError
from ductfem.fem.bounds import Bounds
from ductfem.fem.graded import family_for
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.fem.work import work_limit
from ductfem.fields.domain import CHOSEN, Domain
from ductfem.fields.field import Field
from ductfem.geometry.outline import Joints, Outline
from ductfem.mesh.generate import Detail, Meshing, generate
from ductfem.mesh.mesh import Mesh

HIGHEST_DEGREE = 13
# Most problems hold several fields and their duals, so they get only this share of the work limit.
_USUAL_SHARE = 0.35
_LOWEST_FIRST_DEGREE, _SMALL_MESH = 4, 40


def affordable_degree(triangles: int, limit: int) -> int:
    return min(HIGHEST_DEGREE, math.isqrt(limit // triangles))


def worst_triangles(errors: Floats, allowed: float) -> Ints:
    """Return the fewest triangles without which the errors add up to no more than `allowed`."""
    order = errors.argsort()
    return order[errors[order].cumsum() > allowed]


class Shortfall(NamedTuple):
    """The factor by which an error is still too large, and the triangles that cause it."""

    factor: float
    triangles: Ints


class Estimate(NamedTuple):
    """A relative error on each triangle, and a `floor` that refinement cannot remove."""

    errors: Floats
    floor: float = 0

    @property
    def total(self) -> float:
        return float(self.errors.sum() + self.floor)

    def shortfall(self, tol: float) -> Shortfall | None:
        # Refinement stops once the floor dominates the error.
        allowed, total = max(tol - self.floor, self.floor / 10), float(self.errors.sum())
        if total > allowed:
            return Shortfall(total / allowed, worst_triangles(self.errors, allowed / 2))
        return None


def estimate_from(bounds: Bounds) -> Estimate:
    width = bounds.lower + bounds.upper
    return Estimate(bounds.gaps / width, bounds.allowance / width)


class Plan(NamedTuple):
    """How a problem is refined."""

    share: float = _USUAL_SHARE  # of the work limit
    highest_degree: int = HIGHEST_DEGREE
    across: bool = False  # True for a field that is rough along the middle of a thin gap


@dataclass(frozen=True, eq=False)
class Problem:
    domain: Domain
    meshing: Meshing
    degree: int

    # The quadrature gets this many more points in each direction than the stiffness needs.
    extra_points: ClassVar[int] = 0
    # This is true if the domain has both fluid and solid.
    has_solid: ClassVar[bool] = False

    @staticmethod
    def joints(outline: Outline) -> Joints:
        """Return the outline's joints, each with the exponent of this problem's singularity."""
        return outline.joints

    @classmethod
    def initial(cls, domain: Domain, **settings: Any) -> Self:
        """Return the problem on its initial mesh. `settings` fill the fields of a subclass."""
        outline, limit = domain.outline, work_limit(_USUAL_SHARE)
        passage = outline.passage[outline.loop]
        if not (walled := np.bincount(passage, ~outline.curves.free)[passage] > 0).all():
            raise NoWallError(complex(outline.curves.start[~walled][0]))
        degree = min(HIGHEST_DEGREE, math.ceil(1.95 - math.log10(domain.tol)))
        sizes: dict[str, Any] = {"degree": degree - 2, "tol": domain.tol, "most": limit // 25}
        meshing = generate(
            outline, **sizes, detail=Detail.CORNERS, joints_of=cls.joints, has_solid=cls.has_solid
        )
        mesh = meshing.mesh
        # On a small mesh, a higher degree costs far less than a second pass.
        if len(mesh) <= _SMALL_MESH and mesh.lowest_exponent < 1:
            degree += 1
        # Many fans make the whole mesh fine, and a lower degree is then nearly always enough.
        elif len(mesh) > 2 * _SMALL_MESH and mesh.at_corner.sum() > len(mesh) / 5:
            degree -= 1
        degree = min(degree, affordable_degree(len(mesh), limit))
        return cls(domain, meshing, max(_LOWEST_FIRST_DEGREE, degree), **settings)

    def on_mesh(self, meshing: Meshing, degree: int) -> Self:
        return replace(self, meshing=meshing, degree=degree)

    @property
    def plan(self) -> Plan:
        return Plan()

    @cached_property
    def estimate(self) -> Estimate:
        raise NotImplementedError

    def shortfall(self) -> Shortfall | None:
        """Return None if the problem is solved well enough on this mesh."""
        return self.estimate.shortfall(self.domain.tol)

    @property
    def mesh(self) -> Mesh:
        return self.meshing.mesh

    @cached_property
    def space(self) -> Space:
        family = family_for(self.mesh.lowest_exponent)
        return Space(self.mesh, self.degree, family, self.extra_points)

    @cached_property
    def laplacian(self) -> Operator:
        """The operator −∇²."""
        return Operator(self.space)

    @property
    def walls(self) -> Mask:
        """Which of the mesh's boundary curves are walls, and not shear-free edges."""
        return ~self.mesh.boundary.curves.free

    @property
    def chosen(self) -> Mask:
        """Which of the mesh's boundary curves are chosen walls."""
        return self.mesh.boundary.curves.has_name(CHOSEN)

    @cached_property
    def chosen_in_tips(self) -> Floats:
        """The length of chosen wall in the tip of each cusp, which lies beyond the mesh."""
        return np.array([t.curves.lengths() @ t.curves.has_name(CHOSEN) for t in self.meshing.tips])

    @property
    def passage_of_curves(self) -> Ints:
        return self.domain.outline.passage[self.mesh.boundary.loop]

    @cached_property
    def passage_of_triangles(self) -> Ints:
        mesh = self.mesh
        if not self.domain.outline.passage.any():
            return np.zeros(len(mesh), dtype=int)
        part = components(len(mesh), np.arange(3 * len(mesh)) // 3, mesh.opposite_sides // 3)
        passage = np.empty(part.max() + 1, dtype=int)
        passage[part[mesh.boundary_sides // 3]] = self.passage_of_curves
        return passage[part]

    def field(self, coefficients: Floats, **properties: Any) -> Field:
        """Return a field of `space` in the section's own coordinates."""
        piecewise = self.space.piecewise(coefficients)
        return Field(piecewise, self.meshing, self.domain.frame, **properties)
